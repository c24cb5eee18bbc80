"""The finding codes of codes.toml, and single findings that are not tied to survey rows."""

import dataclasses
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from emissions_batch.core.language import Lang, Text

SEVERITIES = {"error": Text("错误", "error"), "warning": Text("警告", "warning"), "notice": Text("提示", "notice")}
ANSWERED = "answered"
"""Stands where a finding would, had its question not been answered. The ledger cites it; it is no finding."""
_FILE = Path(__file__).with_name("codes.toml")
_ASK = Text(
    "也可用 --ask 写出对照表，回答一次，所有这样填的行就都解决了。",
    "Or write the questions out with --ask: one answer mends all such rows at once.",
)


class Code(NamedTuple):
    severity: str
    cause: Text
    cure: Text
    bureau_cure: Text
    """What the bureau can do besides, with its flags and its own sheets. It may be empty."""
    one_cause: bool
    changes_numbers: bool
    stake: str
    suggests: str
    page: tuple[str, ...]


@cache
def codes() -> dict[str, Code]:
    entries = tomllib.loads(_FILE.read_text(encoding="utf-8"))
    return {
        name: Code(
            entry["severity"],
            Text(entry["zh"][0], entry["en"][0]),
            Text(entry["zh"][1], entry["en"][1]),
            Text("".join(entry["zh"][2:]), "".join(entry["en"][2:])),
            entry.get("one_cause", False),
            entry.get("changes_numbers", entry["severity"] != "notice"),
            entry.get("stake", "held" if entry["severity"] == "error" else "distance"),
            entry.get("suggests", ""),
            tuple(entry.get("page", ())),
        )
        for name, entry in entries.items()
    }


def public_code(name: str) -> str:
    """`field-disagrees/basis` is a graver case of `field-disagrees`, and is exported under that code."""
    return name.partition("/")[0]


def cure(code: str, lang: Lang, is_question: bool = False) -> str:
    """All that can be done, as the terminal and the results say it."""
    ways = [codes()[code].cure, codes()[code].bureau_cure, *([_ASK] if is_question else [])]
    return ("" if lang == "zh" else " ").join(filter(None, (way.get(lang) for way in ways)))


def message(code: str, cause: str, lang: Lang, is_question: bool = False) -> str:
    """A finding's cause, followed by its cure."""
    return f"{cause} {cure(code, lang, is_question)}"


def plain_message(code: str, cause: str, lang: Lang) -> str:
    """The same for a reader who has no command line: no flags and no commands."""
    return f"{cause} {codes()[code].cure.get(lang)}"


class Question(NamedTuple):
    """One thing in doubt. However many rows hold these words, a person answers once."""

    topic: str
    """combination, technology, pollutant, coating, unit, region, industry, column, enterprise or form."""
    scope: str
    """Where the answer holds: an industry, a pollutant, a kind of sheet, or 所有."""
    typed: str


class Place(NamedTuple):
    file: str
    sheet: str = ""
    cell: str = ""

    def __str__(self) -> str:
        return " ".join(part for part in (self.file, self.sheet and f"[{self.sheet}]", self.cell) if part)


@dataclass(frozen=True)
class Problem:
    """One finding about a file, a sheet or a cell of a coefficient table."""

    code: str
    place: Place
    value: str = ""
    details: Mapping[str, object] = field(default_factory=dict)
    question: Question | None = None
    rows: int = 0
    """How many survey rows the question concerns."""
    enterprise_id: str = ""

    @property
    def severity(self) -> str:
        return codes()[self.code].severity

    @property
    def cause(self) -> Text:
        return codes()[self.code].cause.format(value=self.value, **self.details)

    def describe(self, lang: Lang, is_plain: bool = False) -> str:
        if is_plain:
            return f"{self.place}: {plain_message(self.code, self.cause.get(lang), lang)}"
        return f"{self.place}: {message(self.code, self.cause.get(lang), lang)} ({public_code(self.code)})"


@dataclass(frozen=True, eq=False)
class Remark:
    """A finding about one field of every row that holds the same words."""

    code: str
    field: str
    details: Mapping[str, object] = dataclasses.field(default_factory=dict)
    question: Question | None = None
    """What a person could answer to settle it."""

    @property
    def severity(self) -> str:
        return "" if self.code == ANSWERED else codes()[self.code].severity


def has_error(remarks: Iterable[Remark]) -> bool:
    return any(remark.severity == "error" for remark in remarks)


class InputError(Exception):
    """A mistake in the inputs or options, or a failure to read or write, that stops all.

    No output has been touched, unless the message names those that were.
    """

    def __init__(self, text: Text, problems: Sequence[Problem] = ()) -> None:
        super().__init__(text, problems)
        self.text, self.problems = text, problems

    def describe(self, lang: Lang, is_plain: bool = False) -> str:
        return "\n".join([self.text.get(lang), *(problem.describe(lang, is_plain) for problem in self.problems)])

    def __str__(self) -> str:
        return self.describe("en")


class UnreadableError(ValueError):
    """A file or a cell that cannot be read, with the finding code that says why."""

    def __init__(self, code: str, **details: object) -> None:
        super().__init__(code)
        self.code, self.details = code, details
