"""Questions about two things: are these one site, and which of these forms counts?

The question's own words name both, so an answer can be checked, and applied, without the surveys.
"""

import re
from typing import NamedTuple

from emissions_batch.core.findings.codes import Question

_BETWEEN = " | "
_SAME, _COUNTS = "同一家：{}", "以此为准：{}"


class NamedSite(NamedTuple):
    """A site, as a question names it."""

    id: str
    region: str

    def __str__(self) -> str:
        return f"{self.id}（{self.region}）"


def site_question(name: str, first: NamedSite, second: NamedSite) -> Question:
    return Question("enterprise", name, _BETWEEN.join(map(str, sorted((first, second)))))


def form_question(enterprise_id: str, period: str, first: str, second: str) -> Question:
    return Question("form", f"{enterprise_id} {period}".strip(), _BETWEEN.join(sorted((first, second))))


def sides_of(question: Question) -> list[str]:
    sides = [side.strip() for side in question.typed.split(_BETWEEN.strip())]
    return sides if len(sides) == 2 else []


def choosing(question: Question, side: str) -> str:
    """The answer that picks one side."""
    return (_SAME if question.topic == "enterprise" else _COUNTS).format(side)


def member_from(side: str) -> NamedSite | None:
    found = re.fullmatch(r"(.+)[(（](\w+)[)）]", side)
    return NamedSite(found[1], found[2]) if found else None
