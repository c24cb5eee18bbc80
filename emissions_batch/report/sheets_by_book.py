"""`--ask` and `--review` write to the book that a form belongs to, since no other's sheet would govern it."""

from collections import defaultdict
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from pandera.typing import DataFrame

from emissions_batch.core.answers import identity
from emissions_batch.core.language import Lang
from emissions_batch.core.schemas.findings import BookQuestions
from emissions_batch.model import Inventory
from emissions_batch.report.review import review_revision
from emissions_batch.sheets.files import real
from emissions_batch.survey.bureau.sheets import ANSWERS, REVIEW, BureauSheet
from emissions_batch.survey.bureau.workbooks import Revision
from emissions_batch.survey.intake import Intake
from emissions_batch.survey.questions.workbook import questions_revision


class SheetsToWrite(NamedTuple):
    revisions: dict[Path, Revision]
    counts: dict[Path, int]
    """Of the questions or the doubts in each."""
    calls: dict[Path, int]


def question_sheets(inventory: Inventory, questions: DataFrame[BookQuestions], path: Path, lang: Lang) -> SheetsToWrite:
    sheets = SheetsToWrite({}, {}, {})
    for file, books in _books_by_file(ANSWERS, path, inventory.intake).items():
        if len(own := questions_of(books, questions)) or file == path or file.exists():
            sheets.revisions[file] = questions_revision(own, inventory.intake.catalog, lang)
            sheets.counts[file] = len(own)
    return sheets


def review_sheets(inventory: Inventory, path: Path, lang: Lang) -> SheetsToWrite:
    sheets = SheetsToWrite({}, {}, {})
    for file, books in _books_by_file(REVIEW, path, inventory.intake).items():
        counts = [len(inventory.of_books(table, books)) for table in (inventory.doubts, inventory.calls)]
        if any(counts) or file == path or file.exists():
            sheets.revisions[file] = review_revision(inventory, lang, file.parent, books)
            sheets.counts[file], sheets.calls[file] = counts
    return sheets


def questions_of(books: Collection[int], questions: DataFrame[BookQuestions]) -> DataFrame[BookQuestions]:
    """Each once."""
    own = questions[questions["book"].isin(books)]
    return own[~own["question"].map(identity).duplicated()].reset_index(drop=True)


def _books_served_from(folder: Path, intake: Intake) -> list[int]:
    """Those whose doubts go into a sheet in this folder. A package is never written to.

    In a folder with forms a sheet governs no package. In one without, such as a city's, it governs all.
    """
    book, last = intake.book_in(folder), len(intake.books) - 1
    if book is not None:
        return [book, last]
    forms = {block.place.file for block in intake.cells.blocks}
    holds_forms = any(
        real(own) == real(folder) for s in intake.books[last].sources if s.name in forms for own in s.found_in
    )
    return [number for number, own in enumerate(intake.books) if own.is_loose or (own.in_package and not holds_forms)]


def _books_by_file(kind: BureauSheet, path: Path, intake: Intake) -> dict[Path, list[int]]:
    """The file that was named takes what it would govern, and a run's only folder wherever that file lies.

    Any other book has its own sheet, or gets one of the same name.
    """
    folders = [number for number, book in enumerate(intake.books) if book.folder]
    served = _books_served_from(path.parent, intake)
    files = defaultdict(list, {path: [*served, *folders] if len(folders) == 1 else served})
    names = {file.name for file in intake.files if file.role == kind.role}
    for number in (number for number in folders if number not in files[path]):
        book = intake.books[number]
        own = (source.path for source in book.sources if source.name in names and source.path.suffix.lower() == ".xlsx")
        nearest = sorted(own, key=lambda file: file.name != path.name)
        files[nearest[0] if nearest else (book.folder or Path()) / path.name].append(number)
    with_rows = {number for books in intake.batches.values() for number in books}
    if len(folders) > 1 and with_rows.isdisjoint(files[path]) and not path.exists():
        del files[path]  # it only gave the others their name
    return dict(files)
