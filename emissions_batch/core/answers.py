"""Answers, and how the readers look them up."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from emissions_batch.core.findings.codes import ANSWERED, Place, Question, Remark
from emissions_batch.core.language import Text
from emissions_batch.core.values.text import key

EVERYWHERE = "所有"
TOPICS = {
    "combination": Text("组合", "Combination"),
    "technology": Text("治理技术", "Technology"),
    "pollutant": Text("污染物", "Pollutant"),
    "coating": Text("涂料类型", "Coating type"),
    "unit": Text("单位", "Unit"),
    "region": Text("行政区划", "Region"),
    "industry": Text("行业", "Industry"),
    "column": Text("表头", "Column header"),
    "enterprise": Text("企业", "Enterprise"),
    "form": Text("报表", "Form"),
}
# Users' files hold these words: changing one changes the answers format.
ASSUMED = Text("按程序的假定", "as you assumed")
IGNORE = Text("忽略此列", "ignore this column")
UNTREATED = Text("无治理", "no treatment")
WAIVED = Text("不核算", "do not account")
ALL = Text("全部相加", "add them all")
DISTINCT = Text("不是同一家", "not the same")
BOTH = Text("两份都计入", "both count")
Meaning = str | Text
"""A handbook term, or one of the fixed answers."""


class Answer(NamedTuple):
    question: Question
    meaning: Meaning
    place: Place

    def remark(self, field: str) -> Remark:
        """Records that the answer was applied to a row."""
        return Remark(ANSWERED, field, question=self.question)


def identity(question: Question) -> Question:
    """The form in which two questions are compared."""
    return Question(question.topic, key(question.scope), key(question.typed))


class Answers:
    """Valid answers, at most one for each question."""

    def __init__(self, answers: Iterable[Answer] = ()) -> None:
        self._answers = {identity(answer.question): answer for answer in answers}

    def __iter__(self) -> Iterator[Answer]:
        return iter(self._answers.values())

    def __len__(self) -> int:
        return len(self._answers)

    def find(self, question: Question) -> Answer | None:
        return self._answers.get(identity(question))


def asking(question: Question, remarks: Iterable[Remark], doubts: Iterable[Remark]) -> list[Remark]:
    """The remarks, with the question attached to those that it would settle."""
    doubts = list(doubts)
    return [replace(remark, question=question) if remark in doubts else remark for remark in remarks]
