"""Whether each material of the Guangdong guide counts as oil-based or as water-based."""

from functools import partial
from typing import NamedTuple

import pandas as pd

from emissions_batch.coefficients.matching.guide import coating_question, is_vague, read_material, type_spelt_out
from emissions_batch.core import markers
from emissions_batch.core.answers import EVERYWHERE, WAIVED
from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct, tabulate_distinct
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
    is_shown: bool
    """Its name, a stated type or an answer shows that it is a coating or an auxiliary."""
    is_unlike: bool
    """It has a stated type, but the name of something else."""
    is_contrary: bool
    """It has a stated type, and its name spells out the other."""
    is_answered: bool
    waived_at: str
    """The cell of an answer that it is none of these."""
    question: Question | None


class Coatings(NamedTuple):
    types: pd.Series
    is_waived: pd.Series


def coating_types(materials: pd.DataFrame, setting: Setting) -> tuple[Coatings, Findings]:
    """oil, water or "". A stated type comes first; an auxiliary follows its `line_id`; a coating has its name."""
    rules, typed = (
        setting.catalog.rules,
        choose_text(materials["coating"] == "", materials["material"], materials["coating"]),
    )
    vague = map_distinct(partial(is_vague, rules=rules), typed, returns=bool)
    scope = choose_text(vague, materials["enterprise_id"], EVERYWHERE)
    words = tabulate_distinct(
        partial(_words, setting), materials["material"], materials["coating"], scope, returns=_CoatingWords
    ).astype({"named": "str", "own": "str", "answer": "str"})
    table = materials[["row", "line_id", "material", "held"]].join(words, validate="one_to_one")
    table = table.pipe(_with_type_of_line).pipe(_with_coating)
    return Coatings(table["coating"], table["is_waived"]), _doubts(table)


def _with_type_of_line(table: pd.DataFrame) -> pd.DataFrame:
    """The type that all the coatings of a production line have: "" if it is unknown, and missing if they differ.

    A name that shows nothing, such as 胶合板, has a say only on a line without any other coating.
    """
    settled = table["own"].mask(table["own"] == "", table["answer"])
    is_coating = ~table["follows"] & (table["waived_at"] == "")
    has_shown = (is_coating & table["is_shown"]).groupby(table["line_id"]).transform("any")
    table = table.assign(has_say=is_coating & (table["is_shown"] | ~has_shown))
    coatings = settled.where(table["has_say"]).groupby(table["line_id"])
    return table.assign(settled=settled, of_line=coatings.transform("first").where(coatings.transform("nunique") == 1))


def _with_coating(table: pd.DataFrame) -> pd.DataFrame:
    """An answer counts only where the type is unknown, or where an auxiliary's name contradicts its line."""
    coating = table["own"].mask(table["follows"], table["of_line"].fillna(""))
    contradicts = table["follows"] & (coating != "") & (table["named"] != "") & (table["named"] != coating)
    is_answered = ((coating == "") | contradicts) & table["is_answered"]
    coating = coating.mask(is_answered & (table["answer"] != ""), table["answer"])
    is_waived = is_answered & (table["waived_at"] != "")
    return table.assign(
        coating=coating, contradicts=contradicts & ~is_answered, is_answered=is_answered, is_waived=is_waived
    )


def _doubts(table: pd.DataFrame) -> Findings:
    """A thinner that only waits for its line's coating shares that coating's question, and needs none of its own."""
    row, follows, is_unknown = table["row"], table["follows"], (table["coating"] == "") & ~table["is_waived"]
    of_coating = table["question"].where(table["has_say"] & (table["settled"] == ""))
    waits_for = of_coating.groupby(table["line_id"]).transform("first")
    question = table["question"].mask(follows & (table["of_line"] == "") & is_unknown, waits_for)
    is_unclear, details = is_unknown & ~table["held"], {"material": table["material"], "question": question}
    return [
        *flag("coating-unclear", row[is_unclear & table["is_shown"]], "coating", **details),
        *flag("coating-unclear/name", row[is_unclear & ~table["is_shown"]], "material", **details),
        *flag("row-doubted/name", row[table["is_unlike"] & ~is_unknown & ~table["is_waived"]], "material"),
        *flag("coating-disagrees", row[table["is_contrary"]], "coating", material=table["material"]),
        *flag("answer-waives-row", row[table["is_waived"]], "material", place=table["waived_at"]),
        *flag("coating-follows-line", row[table["contradicts"]], "material", question=question),
        *flag(ANSWERED, row[table["is_answered"]], "coating", question=question),
    ]


def _words(setting: Setting, name: str, stated: str, scope: str) -> _CoatingWords:
    """An answer for one enterprise beats one for all."""
    rules, question = setting.catalog.rules, coating_question(stated or name, scope)
    material, of_stated = read_material(name, rules), read_material(stated, rules).coating
    answer = setting.answers.find(question) or setting.answers.find(coating_question(question.typed))
    answered = read_material(answer.meaning, rules).coating if answer and isinstance(answer.meaning, str) else ""
    return _CoatingWords(
        named=material.shown_coating,
        own=of_stated if stated else material.shown_coating,
        answer=answered,
        follows=material.auxiliary and not stated,
        is_shown=material.is_shown or bool(stated or answered or not name),
        is_unlike=bool(stated) and markers.NO_COATING.fits(name) and not material.is_shown,
        is_contrary={of_stated, type_spelt_out(name, rules)} == {"oil", "water"},
        is_answered=bool(answer),
        waived_at=str(answer.place) if answer and answer.meaning == WAIVED else "",
        question=question if question.typed else None,
    )
