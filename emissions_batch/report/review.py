"""A run's review workbook, as `--review`, the API and the page write it."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

from emissions_batch.core.findings.codes import Place, plain_message
from emissions_batch.core.language import Lang, Text
from emissions_batch.model import Inventory
from emissions_batch.survey.bureau.sheets import BureauRow
from emissions_batch.survey.bureau.workbooks import BureauLine, Revision
from emissions_batch.survey.forms.headers import Vocabulary
from emissions_batch.survey.review.entries import ReviewEntry
from emissions_batch.survey.review.listing import review_lines
from emissions_batch.survey.review.naming import Namer
from emissions_batch.survey.review.registering import said_by, with_states, with_turns
from emissions_batch.survey.review.workbook import revision, with_doubts

Edit = Callable[[Sequence[BureauLine]], list[BureauLine]]
_EARLIER = Text(
    "本表只列 {month} 的疑点。以往月份还有 {count:,} 项未解决，不指定月份即可全部列出。",
    "Only the doubts of {month} are listed. {count:,} are still open from earlier months: name no month to list all.",
)


def namer_of(inventory: Inventory, folder: Path) -> Namer:
    return Namer(inventory.reviewed, inventory.chase_list, inventory.intake.reach_of(folder))


def _listed_for(inventory: Inventory, books: Collection[int], namer: Namer, lang: Lang) -> list[dict[str, Any]]:
    """The doubts of these books, and after them the calls."""
    tables = (inventory.of_books(table, books) for table in (inventory.doubts, inventory.calls))
    return [line for table in tables for line in review_lines(table, namer, lang)]


def faults_of_entries(inventory: Inventory, lang: Lang) -> dict[ReviewEntry, str]:
    """What the run found at the entries' own cells."""
    entries = {entry.place: entry for entry in inventory.intake.review}
    found = inventory.findings[inventory.findings["source_file"].isin({place.file for place in entries})]
    return {
        entries[place]: plain_message(own.code, getattr(own, f"cause_{lang}"), lang)
        for own in found.itertuples()
        if (place := Place(own.source_file, own.source_sheet, own.cell)) in entries and own.severity != "notice"
    }


def review_revision(
    inventory: Inventory, lang: Lang, folder: Path, books: Collection[int], edit: Edit = list
) -> Revision:
    """For a sheet that lies in `folder`, and lists the doubts and the calls of these books.

    The page gives an `edit`, which adds or withdraws entries.
    """
    namer, vocabulary = namer_of(inventory, folder), Vocabulary(inventory.intake.catalog.pollutant_names())
    doubts = _listed_for(inventory, books, namer, lang)
    known = {problem.place for problem in inventory.reviewed.matches.problems}  # those are worked out anew
    faults = {
        said_by(own.cells): text for own, text in faults_of_entries(inventory, lang).items() if own.place not in known
    }

    def lines(stored: Sequence[BureauRow]) -> list[BureauLine]:
        entries = with_states(edit(with_turns(stored, lang)), namer, vocabulary, faults, lang)
        return with_doubts(doubts, entries, inventory.intake.review)

    earlier = inventory.findings[inventory.findings["is_earlier"] & (inventory.findings["severity"] != "notice")]
    count = len(inventory.of_books(earlier, books))
    return revision(lines, _EARLIER.format(month=inventory.reported, count=count) if count else None, lang)
