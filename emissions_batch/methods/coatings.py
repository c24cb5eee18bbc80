"""Whether each material of the Guangdong guide counts as oil-based or as water-based."""

from functools import partial
from typing import NamedTuple

import pandas as pd

from emissions_batch.coefficients.matching.guide import coating_question, read_material
from emissions_batch.core.findings.codes import ANSWERED, Question
from emissions_batch.core.findings.flags import Findings, flag
from emissions_batch.core.frames import tabulated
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
    words = tabulated(partial(_words, setting), _CoatingWords, materials["material"], materials["coating"])
    named, own, answer = (words[name].astype("str") for name in ("named", "own", "answer"))
    follows, line = words["follows"], materials["line_id"]

    settled = own.mask(own == "", answer)
    coatings = settled.mask(follows).groupby(line)
    of_line = coatings.transform("first").where(coatings.transform("nunique") == 1)
    coating = own.mask(follows, of_line.fillna(""))
    contradicts = follows & (coating != "") & (named != "") & (named != coating)
    is_answered = ((coating == "") | contradicts) & words["is_answered"]
    coating = coating.mask(is_answered & (answer != ""), answer)

    row, unclear = materials["row"], (coating == "") & ~materials["held"]
    if not (unclear | contradicts | is_answered).any():
        return coating, []

    # A thinner that only waits for its line's coating needs no question of its own.
    waits_for = words["question"].where(~follows & (settled == "")).groupby(line).transform("first")
    question = words["question"].mask(follows & (of_line == "") & (coating == ""), waits_for)
    return coating, [
        *flag("coating-unclear", row[unclear], "coating", material=materials["material"], question=question),
        *flag("coating-follows-line", row[contradicts & ~is_answered], "material", question=question),
        *flag(ANSWERED, row[is_answered], "coating", question=question),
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
