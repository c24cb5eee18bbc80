"""Questions about two things: are these one site, and which of these forms counts?

The question's own words name both, so an answer can be checked, and applied, without the surveys.
"""

import re
from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from emissions_batch.core.answers import Answer, Answers
from emissions_batch.core.findings.codes import Question, UnreadableError
from emissions_batch.core.values.periods import Period, parse_period
from emissions_batch.core.values.text import key

_BETWEEN = " | "
_SAME, _COUNTS = "同一家：{}", "以此为准：{}"
SHORTER = "其中各期的报表"
"""The side that stands for all the shorter forms within a longer one's period. Users' files hold these words."""


class NamedSite(NamedTuple):
    """A site, as a question names it."""

    id: str
    region: str

    def __str__(self) -> str:
        return f"{self.id}（{self.region}）"


def site_question(name: str, first: NamedSite, second: NamedSite) -> Question:
    return Question("enterprise", name, _BETWEEN.join(map(str, sorted((first, second)))))


def between(first: str, second: str) -> str:
    return _BETWEEN.join(sorted((first, second)))


def form_question(enterprise_id: str, period: str, forms: str) -> Question:
    return Question("form", f"{enterprise_id} {period}".strip(), forms)


def longer_question(enterprise_id: str, period: Period, form: str) -> Question:
    """A form for this period, against all the shorter ones within it."""
    return form_question(enterprise_id, str(period), form + _BETWEEN + SHORTER)


def is_about_longer(question: Question) -> bool:
    return question.topic == "form" and SHORTER in sides_of(question)


class FormAnswers:
    """The answers about forms. Each holds for the months of its scope, and for no others."""

    def __init__(self, answers: Answers) -> None:
        self._answers = answers
        self._periods: dict[str, set[Period]] = defaultdict(set)
        for question in (answer.question for answer in answers if answer.question.topic == "form"):
            with suppress(UnreadableError):
                self._periods[key(question.typed)].add(parse_period(question.scope.rpartition(" ")[2]))

    def find(self, enterprise_id: str, forms: str, month: Period) -> Answer | None:
        """The narrowest counts."""
        periods = sorted(
            (p for p in self._periods.get(key(forms), ()) if p.overlaps(month)), key=lambda p: (p.length, p)
        )
        scopes = map(str, periods) if month.year else [""]
        return next(filter(None, (self._answers.find(form_question(enterprise_id, s, forms)) for s in scopes)), None)

    def find_longer(self, enterprise_id: str, form: str, period: Period) -> Answer | None:
        """Only that very period will do: a quarter's form may have the same name as the year's."""
        return self._answers.find(longer_question(enterprise_id, period, form))


def sides_of(question: Question) -> list[str]:
    sides = [side.strip() for side in question.typed.split(_BETWEEN.strip())]
    return sides if len(sides) == 2 else []


def choosing(question: Question, side: str) -> str:
    """The answer that picks one side."""
    return (_SAME if question.topic == "enterprise" else _COUNTS).format(side)


def member_from(side: str) -> NamedSite | None:
    found = re.fullmatch(r"(.+)[(（](\w+)[)）]", side)
    return NamedSite(found[1], found[2]) if found else None
