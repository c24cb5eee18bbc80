"""What needs a person: the open questions and the doubts of the review sheet as one list, greatest effect first."""

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from emissions_batch.core.answers import identity
from emissions_batch.core.findings.codes import Place, Question, public_code
from emissions_batch.core.language import Lang
from emissions_batch.model import Inventory
from emissions_batch.report.review import namer_of
from emissions_batch.sheets.files import display_name
from emissions_batch.survey.bureau.doubles import TITLES
from emissions_batch.survey.questions.pairs import is_about_longer, sides_of
from emissions_batch.survey.review.entries import subject_of
from emissions_batch.survey.review.listing import review_lines
from emissions_batch.ui.page.keeping import own_books
from emissions_batch.ui.page.overview import UNDATED

_ELSEWHERE = ("form-not-filled", *UNDATED)
"""Blank and undated forms are dealt with where the forms are received, as missing ones are."""
_OF_RIVALS = ("period-repeated", "rows-conflict")


class Task(NamedTuple):
    key: object
    """The identity of its question, or the subject of its review entry."""
    lines: list[dict[str, Any]]
    """The review sheet's rows that it would settle, the weightiest first."""
    asked: Any = None
    """Its row of OpenQuestions, if it is a question."""
    is_earlier: bool = False
    """It is only about months before the one that is being reported."""

    @property
    def tonnes(self) -> float:
        return self._sum("tonnes")

    @property
    def share(self) -> float:
        """In per cent."""
        return self._sum("share")

    def _sum(self, name: str) -> float:
        """Over the lines that bear most on the same pollutant as the first. Of two rival forms, one is at stake."""
        alike = ("pollutant", "code", "path") if self.asked and self.asked.question.topic == "form" else ("pollutant",)
        known = [line[name] for line in self.lines if all(line[key] == self.lines[0][key] for key in alike)]
        known = [value for value in known if not math.isnan(value)]
        return sum(known) if known else math.nan


def list_tasks(inventory: Inventory, questions: pd.DataFrame, folder: Path, lang: Lang) -> list[Task]:
    """The month's come before the earlier ones. An error whose effect is not known, such as an unread file, is first.

    A question stands once for all its rows. Two rival forms are never earlier, since one may be this month's.
    """
    asked: dict[object, Any] = {identity(own.question): own for own in questions.itertuples()}
    rivalries = defaultdict(list)
    for question in questions["question"]:
        if question.topic == "form":
            rivalries[question.scope.rpartition(" ")[0]].append(question)
    tasks: dict[object, Task] = {}
    for line, is_earlier in _lines(inventory, folder, lang):
        question = _rivalry_of(line, rivalries[line["enterprise_id"]]) or line["question"]
        key = identity(question) if identity(question) in asked else subject_of(line)
        tasks.setdefault(key, Task(key, [], asked.get(key), is_earlier and question.topic != "form")).lines.append(line)

    def rank(task: Task) -> tuple[bool, float]:
        unknown = math.inf if task.lines[0]["severity"] == "error" else 0
        return task.is_earlier, -(unknown if math.isnan(task.share) else abs(task.share))

    return sorted(tasks.values(), key=rank)


def sheet_faults(inventory: Inventory, folder: Path) -> list[pd.DataFrame]:
    """What is wrong with the roster or the settings, or with having two of a sheet: the findings by file and code.

    So is a file with the name of one of the bureau's sheets that cannot be read. No entry settles these.
    """
    files = [file.name for file in inventory.intake.files if file.role in ("roster", "settings")]
    found = inventory.findings[inventory.findings["severity"] != "notice"]
    is_in_a_sheet = (found["about"] == "other") & found["source_file"].isin(files)
    found = found[is_in_a_sheet | (found["code"] == "bureau-file-twice") | _is_of_an_unread_sheet(found, folder)]
    found = found[[not inventory.intake.is_in_package(file) for file in found["source_file"]]] if len(found) else found
    return [some for _, some in found.groupby(["source_file", "code"], sort=False)]


def _is_of_an_unread_sheet(findings: pd.DataFrame, folder: Path) -> pd.Series:
    names = [display_name(folder / f"{title.zh}.xlsx") for title in TITLES.values()]
    return findings["source_file"].isin(names) & (findings["severity"] == "error") & (findings["source_sheet"] == "")


def list_calls(inventory: Inventory, folder: Path, lang: Lang) -> list[Task]:
    calls = inventory.of_books(inventory.calls, own_books(inventory))
    return [Task(subject_of(line), [line]) for line in review_lines(calls, namer_of(inventory, folder), lang)]


def _lines(inventory: Inventory, folder: Path, lang: Lang) -> Iterator[tuple[dict[str, Any], bool]]:
    """The review sheet's rows, and then those that it would have for the earlier months."""
    findings = inventory.findings[
        (inventory.findings["about"] == "form") & ~inventory.findings["code"].isin(_ELSEWHERE)
    ]
    findings = inventory.of_books(findings[~_is_of_an_unread_sheet(findings, folder)], own_books(inventory))
    for is_earlier, some in findings.groupby("is_earlier"):
        for line in review_lines(inventory.doubts_among(some), namer_of(inventory, folder), lang):
            yield line, bool(is_earlier)


def _rivalry_of(line: dict[str, Any], questions: list[Question]) -> Question | None:
    """Choosing between two forms settles the rows on which they disagree, and a doubt about the date of one.

    Choosing between a longer form and its shorter ones settles the longer rows that are held back.
    """
    longer = [own for own in questions if is_about_longer(own)]
    if line["code"] == "period-overlap":
        return next((own for own in longer if own.scope.endswith(f" {line['period']}")), None)
    questions = [own for own in questions if own not in longer]
    if public_code(line["code"]) not in _OF_RIVALS:
        return None
    names = (line["path"], str(Place(line["path"], line["sheet"])))
    such = [
        own for own in questions if any(name.endswith(tuple(f"/{side}" for side in sides_of(own))) for name in names)
    ]
    return next((own for own in such if own.scope.endswith(f" {line['period']}")), next(iter(such), None))
