"""A run's review workbook, as `--review`, the API and the page write it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from emissions_batch.core.language import Lang, Text
from emissions_batch.model import Inventory
from emissions_batch.survey.bureau.sheets import BureauRow
from emissions_batch.survey.bureau.workbooks import BureauLine, Revision
from emissions_batch.survey.review.entries import subject_of
from emissions_batch.survey.review.listing import review_lines
from emissions_batch.survey.review.matching import version_of
from emissions_batch.survey.review.workbook import revision, with_doubts

_APPLIED = Text("已采用。", "Applied.")
_EARLIER = Text(
    "本表只列 {month} 的疑点。以往月份还有 {count:,} 项未解决，不指定月份即可全部列出。",
    "Only the doubts of {month} are listed. {count:,} are still open from earlier months: name no month to list all.",
)


def open_lines(inventory: Inventory, lang: Lang) -> list[dict[str, Any]]:
    return review_lines(inventory.doubts, inventory.reviewed, inventory.intake.versions, lang)


def review_revision(
    inventory: Inventory, lang: Lang, folder: Path, edit: Callable[[list[BureauLine]], list[BureauLine]] = list
) -> Revision:
    """`folder` is where the sheet lies."""
    paths = inventory.intake.paths
    doubts = [line | {"file": paths.written(line["file"], folder)} for line in open_lines(inventory, lang)]

    def lines(stored: Sequence[BureauRow]) -> list[BureauLine]:
        return with_doubts(doubts, edit(_as_the_run_found_them(stored, inventory, lang)))

    return revision(lines, _earlier(inventory), lang)


def _earlier(inventory: Inventory) -> Text | None:
    count = inventory.count_earlier("error", "warning")
    return _EARLIER.format(month=inventory.month, count=count) if count else None


def _as_the_run_found_them(stored: Sequence[BureauRow], inventory: Inventory, lang: Lang) -> list[BureauLine]:
    """Each entry says whether it was applied. One that a person added gets the content of its place, to be held to."""
    matches, forms = inventory.reviewed.matches, inventory.reviewed.forms
    applied = {entry.place: (entry, -1) for entry, _ in matches.settled}
    applied |= {use.entry.place: (use.entry, use.target.row) for use in reversed(matches.uses)}
    changes: dict[tuple[str, ...], dict[str, str]] = {}
    for entry, row in applied.values():
        content = version_of(entry.form, inventory.intake.versions) if entry.is_whole else ""
        content = forms.content(row) if entry.row_number is not None and row >= 0 else content
        changes[_identity(entry.cells)] = {"cause": _APPLIED.get(lang), "content": entry.cells["content"] or content}
    entries = {entry.place: entry for entry in inventory.intake.review}
    for problem in (problem for problem in matches.problems if problem.place in entries):
        changes[_identity(entries[problem.place].cells)] = {"cause": problem.cause.get(lang)}
    return [BureauLine(row.cells | changes.get(_identity(row.cells), {}), row) for row in stored]


def _identity(cells: dict[str, str]) -> tuple[str, ...]:
    return *subject_of(cells), cells["change"], cells["content"]
