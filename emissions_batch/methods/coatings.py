"""Whether each material of the Guangdong guide counts as oil-based or as water-based."""

from functools import partial
from typing import NamedTuple

import pandas as pd

from emissions_batch.coefficients.matching.guide import coating_question, read_material
from emissions_batch.core.distinct import tabulate_distinct
from emissions_batch.core.findings.codes import ANSWERED, Question
from emissions_batch.core.findings.flags import Findings, flag
from emissions_batch.methods.setting import Setting


class _CoatingWords(NamedTuple):
    """Each type is oil, water, or "" where the words do not tell."""

    named: str
    own: str
    """The stated type if there is one, else the name's."""
    answer: str
    follows: bool
    """An auxiliary without a stated type."""
    is_answered: bool
    question: Question | None


def coating_types(materials: pd.DataFrame, setting: Setting) -> tuple[pd.Series, Findings]:
    """oil, water or "". A stated type comes first; an auxiliary follows its `line_id`; a coating has its name."""
    words = tabulate_distinct(
        partial(_words, setting), materials["material"], materials["coating"], returns=_CoatingWords
    ).astype({"named": "str", "own": "str", "answer": "str"})
    table = materials[["row", "line_id", "material", "held"]].join(words, validate="one_to_one")
    table = table.pipe(_with_type_of_line).pipe(_with_coating)
    return table["coating"], _doubts(table)


def _with_type_of_line(table: pd.DataFrame) -> pd.DataFrame:
    """The type that all the coatings of a production line have: "" if it is unknown, and missing if they differ."""
    settled = table["own"].mask(table["own"] == "", table["answer"])
    coatings = settled.mask(table["follows"]).groupby(table["line_id"])
    return table.assign(settled=settled, of_line=coatings.transform("first").where(coatings.transform("nunique") == 1))


def _with_coating(table: pd.DataFrame) -> pd.DataFrame:
    """An answer counts only where the type is unknown, or where an auxiliary's name contradicts its line."""
    coating = table["own"].mask(table["follows"], table["of_line"].fillna(""))
    contradicts = table["follows"] & (coating != "") & (table["named"] != "") & (table["named"] != coating)
    is_answered = ((coating == "") | contradicts) & table["is_answered"]
    coating = coating.mask(is_answered & (table["answer"] != ""), table["answer"])
    return table.assign(coating=coating, contradicts=contradicts & ~is_answered, is_answered=is_answered)


def _doubts(table: pd.DataFrame) -> Findings:
    """A thinner that only waits for its line's coating shares that coating's question, and needs none of its own."""
    row, follows, is_unknown = table["row"], table["follows"], table["coating"] == ""
    of_coating = table["question"].where(~follows & (table["settled"] == ""))
    waits_for = of_coating.groupby(table["line_id"]).transform("first")
    question = table["question"].mask(follows & (table["of_line"] == "") & is_unknown, waits_for)
    unclear = row[is_unknown & ~table["held"]]
    return [
        *flag("coating-unclear", unclear, "coating", material=table["material"], question=question),
        *flag("coating-follows-line", row[table["contradicts"]], "material", question=question),
        *flag(ANSWERED, row[table["is_answered"]], "coating", question=question),
    ]


def _words(setting: Setting, name: str, stated: str) -> _CoatingWords:
    rules, question = setting.catalog.rules, coating_question(name, stated)
    material, answer = read_material(name, rules), setting.answers.find(question)
    return _CoatingWords(
        named=material.coating,
        own=read_material(stated, rules).coating if stated else material.coating,
        answer=read_material(answer.meaning, rules).coating if answer and isinstance(answer.meaning, str) else "",
        follows=material.auxiliary and not stated,
        is_answered=bool(answer),
        question=question if question.typed else None,
    )
