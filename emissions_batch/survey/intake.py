"""The first half of a run: read the files, each under the settings, tables and answers of its book."""

import zlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, NamedTuple

from emissions_batch.coefficients.catalog import Catalog, joined_catalog
from emissions_batch.coefficients.loading import table_sources
from emissions_batch.core.answers import Answer, Answers
from emissions_batch.core.findings.codes import InputError, Place, Problem
from emissions_batch.core.language import Text
from emissions_batch.sheets.files import Source, outer_name, real
from emissions_batch.survey.books.governing import AccountBook, Governance, governances_of
from emissions_batch.survey.books.own_sheets import with_answers_and_rosters
from emissions_batch.survey.bureau.doubles import copied_sheets, doubles
from emissions_batch.survey.bureau.sheets import BUREAU_SHEETS
from emissions_batch.survey.declared_totals import DeclaredTotal
from emissions_batch.survey.forms.headers import Vocabulary
from emissions_batch.survey.reading import FileContent, excuse_scans
from emissions_batch.survey.request import Request
from emissions_batch.survey.review.entries import ReviewEntry, SheetReach, covers, read_entries
from emissions_batch.survey.review.forms import FormIndex
from emissions_batch.survey.roster.sites import Site
from emissions_batch.survey.sorting import read_into_books

if TYPE_CHECKING:
    from emissions_batch.survey.cleaning.cells import Cells

_NOTHING = Text("没有找到可核算的调查数据。", "No survey rows were found.")


class NoSurveyError(InputError):
    """The files have no row to account. In a new folder that is no fault."""


class FileRead(NamedTuple):
    name: str
    sha256: str
    role: str
    """input, totals, roster, answers, review or settings."""
    rows: int
    """The survey rows or sites in it, or the rows that are filled in."""


@dataclass(frozen=True)
class Intake:
    """What the files hold."""

    request: Request
    cells: "Cells"
    problems: list[Problem]
    books: list[AccountBook]
    """Rows know theirs by its position here. The last has all that lies outside the others."""
    book_of: dict[str, int] = field(default_factory=dict)
    """By the name of each file, and of each member of an archive."""
    sources: list[Source] = field(default_factory=list)
    """The request's, without the coefficient tables among them."""
    hashes: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each as it was read. Blank for one that is empty, or could not be read."""
    totals: list[DeclaredTotal] = field(default_factory=list)
    review: list[ReviewEntry] = field(default_factory=list)
    index: FormIndex = field(default_factory=lambda: FormIndex([], {}))
    checksums: dict[Place, str] = field(default_factory=dict)
    """Those by which format 1 of the review sheet knows a file or a sheet."""
    files: list[FileRead] = field(default_factory=list)
    skipped_rows: int = 0
    outputs: Collection[str] = ()
    """The names of the files that are earlier results."""

    @property
    def forms(self) -> list[str]:
        """The names of the files that are surveys, or were meant to be."""
        return [file.name for file in self.files if file.role == "input"]

    @cached_property
    def batches(self) -> dict[Governance, list[int]]:
        """The books that have rows, by what governs them. If none has, the last."""
        with_rows = {self.book_of.get(block.place.file, 0) for block in self.cells.blocks}
        found: dict[Governance, list[int]] = {}
        for number in sorted(with_rows) or [len(self.books) - 1]:
            found.setdefault(self.books[number].governance, []).append(number)
        return found

    @property
    def answers(self) -> list[Answers]:
        """By book."""
        return [book.governance.answers for book in self.books]

    @cached_property
    def catalog(self) -> Catalog:
        """The tables of all batches."""
        return joined_catalog([governance.catalog for governance in self.batches])

    @cached_property
    def roster(self) -> list[Site]:
        """The sites of all rosters. Rows know theirs by its position here."""
        return list(dict.fromkeys(site for governance in governances_of(self.books) for site in governance.roster))

    @cached_property
    def table_sources(self) -> list[Source]:
        """Those of the added coefficient tables."""
        return table_sources(table for own in governances_of(self.books) for table in own.options.coefficients or ())

    @property
    def tables(self) -> list[Path]:
        return list(dict.fromkeys(source.file for source in self.table_sources))

    @property
    def protected(self) -> list[Path]:
        """Inputs and added tables: no output may replace one."""
        inputs = (source.file for source in self.sources if source.named or source.name not in self.outputs)
        return [*self.tables, *dict.fromkeys(inputs), *(package.source.path for package in self.request.shelf.seen)]

    def book_with(self, file: str) -> int:
        """What is in no book, as a table is, goes to the last."""
        return self.book_of.get(file, len(self.books) - 1)

    def is_in_package(self, file: str) -> bool:
        return any(file.startswith(f"{book.package.name}/") for book in self.request.shelf.books)

    def book_in(self, folder: Path) -> int | None:
        """The position of the book that this very folder is."""
        return next((n for n, book in enumerate(self.books) if book.folder and real(book.folder) == real(folder)), None)

    def reach_of(self, folder: Path) -> SheetReach:
        """That of a review sheet which is to lie in this folder."""
        book = self.book_in(folder)
        return SheetReach(
            folder, self.book_of if book is None else _files_of({book, len(self.books) - 1}, self.book_of)
        )

    def batch_of(self, book: int, trial: Sequence[Answer]) -> "Intake":
        """Only the rows of this book's batch, and what was said of its files, with a `trial` as for `read`."""
        old = self.books[book].governance
        new = replace(old, answers=Answers([*trial, *old.answers]))
        books = [replace(own, governance=new) if own.governance is old else own for own in self.books]
        if len(self.batches) == 1:
            return replace(self, books=books)
        files = _files_of([number for number, own in enumerate(books) if own.governance is new], self.book_of)
        return replace(
            self,
            books=books,
            cells=self.cells.only(files)[0],
            problems=[problem for problem in self.problems if problem.place.file in files],
            review=[entry for entry in self.review if entry.place.file in new.sheet_files],
        )


def read(
    request: Request,
    parallel: bool = False,
    advance: Callable[[int], None] = lambda files: None,
    trial: Sequence[Answer] = (),
    may_be_empty: bool = False,
) -> Intake:
    """`trial` are suggestions to be taken as answers, for a look at the questions that would follow.

    Where it `may_be_empty`, a roster without any survey will do.
    """
    sources, by_source, books, problems = read_into_books(request, parallel, advance)
    books, in_sheets = with_answers_and_rosters(books, by_source, trial)
    numbers = {source.name: number for number, book in enumerate(books) for source in book.sources}
    contents = [content for source in sources for content in by_source[source.name]]
    book_of = {own.name: numbers.get(outer_name(own.name, by_source), len(books) - 1) for own in contents}
    governed_by = {name: books[number].governance for name, number in book_of.items()}

    index = FormIndex(sources, {own.name: own.versions for own in contents}, governed_by, _waiting(request))
    review = _review_entries(sources, by_source, books, book_of, index)
    live = [entry for entry in review if not entry.is_withdrawn and not entry.fault]
    contents = _read_again(contents, sources, governed_by, live, request, parallel)
    excuse_scans(contents)
    _settle_missing_columns(contents, live, governed_by)
    _refuse_stray_reviews(contents, sources, index)

    sheets = [sheet for content in contents for sheet in content.sheets]
    files = [file for content in contents for file in roles_of(content)]
    problems = [*request.shelf.problems, *problems, *in_sheets]
    problems += doubles(((file.name, file.role, file.rows) for file in files), sources)
    problems += [problem for content in contents for problem in _problems_of(content)]
    if not any(sheet.blocks for sheet in sheets) and not (may_be_empty and books[-1].governance.roster):
        raise NoSurveyError(_NOTHING, problems)
    from emissions_batch.survey.cleaning.cells import Cells  # only now is pandas needed

    return Intake(
        request=request,
        cells=Cells(sheets, book_of),
        problems=problems,
        books=books,
        book_of=book_of,
        sources=sources,
        hashes={outer_name(own.name, by_source): own.archive_sha256 or own.sha256 for own in contents},
        totals=[total for content in contents for total in content.totals],
        review=review,
        index=index,
        checksums={place: checksum for content in contents for place, checksum in _checksums(content).items()},
        files=files,
        skipped_rows=sum(sheet.skipped for sheet in sheets),
        outputs={content.name for content in contents if content.is_output},
    )


def _files_of(books: Collection[int], book_of: Mapping[str, int]) -> set[str]:
    return {name for name, number in book_of.items() if number in books}


def _waiting(request: Request) -> set[Place]:
    packages = dict.fromkeys(book.package for book in request.shelf.books)
    return {Place(f"{own.name}/{file}", sheet, cell) for own in packages for file, sheet, cell in own.manifest.waiting}


def _review_entries(
    sources: Sequence[Source],
    contents: Mapping[str, Sequence[FileContent]],
    books: Sequence[AccountBook],
    book_of: Mapping[str, int],
    index: FormIndex,
) -> list[ReviewEntry]:
    """A book's review sheet governs its own forms, and those outside any book."""
    entries = []
    for source in sources:
        if rows := [row for content in contents[source.name] for row in content.bureau.get("review", ())]:
            governed = [number for number, book in enumerate(books) if source.name in book.governance.sheet_files]
            reach = SheetReach(source.path.parent, _files_of({*governed, len(books) - 1}, book_of))
            catalog = joined_catalog([books[number].governance.catalog for number in governed])
            entries += read_entries(rows, reach, index, Vocabulary(catalog.pollutant_names()))
    return entries


def _refuse_stray_reviews(contents: Sequence[FileContent], sources: Sequence[Source], index: FormIndex) -> None:
    """One whose entries fit the forms beside it shows that its folder is a book, which the run does not know."""
    paths = {source.name: source.path for source in sources}
    for content in (content for content in contents if content.stray_review):
        folder = content.name.rpartition("/")[0]
        beside = {other.name for other in contents if other.has_rows and other.name.startswith(f"{folder}/")}
        entries = read_entries(
            content.stray_review, SheetReach(paths[content.name].parent, beside), index, Vocabulary({})
        )
        if any(entry.possible_forms for entry in entries if not entry.is_withdrawn):
            content.problems = [
                replace(problem, code="review-misplaced/book", value=folder)
                if problem.code == "review-misplaced"
                else problem
                for problem in content.problems
            ]


def _read_again(
    contents: Sequence[FileContent],
    sources: Sequence[Source],
    governed_by: Mapping[str, Governance],
    review: Sequence[ReviewEntry],
    request: Request,
    parallel: bool,
) -> list[FileContent]:
    """Some files are read once more: those with a header that an answer explains, or a row that is to be counted."""
    counting = [entry for entry in review if entry.action == "counted"]
    wanted = {(form.file, form.sheet, entry.row_number) for entry in counting for form in entry.possible_forms}
    names = {file for file, _, _ in wanted} | {
        content.name
        for content in contents
        for sheet in content.sheets
        for asked in (*sheet.presumed, *(problem.question for problem in sheet.problems))
        if asked and governed_by[content.name].answers.find(asked)
    }
    by_name, again = {source.name: source for source in sources}, dict[str, FileContent]()
    for governance in dict.fromkeys(governed_by[name] for name in names):
        outer = {outer_name(name, by_name) for name in names if governed_by[name] is governance}
        stale = [
            by_name[name]._replace(
                wanted=frozenset(row for row in wanted if PurePosixPath(row[0]).is_relative_to(name))
            )
            for name in sorted(outer)
        ]
        pollutants = governance.catalog.pollutant_names()
        again |= {
            own.name: own for own in request.reader(stale, pollutants, governance.answers, parallel, lambda _: None)
        }
    return [again.get(content.name, content) for content in contents]


def _settle_missing_columns(
    contents: Sequence[FileContent], review: Sequence[ReviewEntry], governed_by: Mapping[str, Governance]
) -> None:
    corrections: dict[str, list[tuple[Place, ReviewEntry]]] = {}
    for entry in (entry for entry in review if entry.action == "corrected"):
        for form in entry.possible_forms:
            corrections.setdefault(form.file, []).append((form, entry))
    for content in contents:
        for sheet in (sheet for sheet in content.sheets if sheet.blocks):
            own = [entry for form, entry in corrections.get(content.name, ()) if covers(form, sheet.blocks[0].place)]
            supplied = {heading.field for entry in own for heading in entry.headings.values()}
            sheet.settle_missing_columns(supplied | {"industry"} if governed_by[content.name].roster else supplied)


def _checksums(content: FileContent) -> dict[Place, str]:
    checksums = {
        sheet.blocks[0].place: zlib.crc32("\0".join(sheet.values).encode(errors="replace"))
        for sheet in content.sheets
        if sheet.blocks
    }
    of_file = f"{sum(checksums.values()):08x}" if checksums else content.sha256[:8]
    return {Place(content.name): of_file} | {place: f"{checksum:08x}" for place, checksum in checksums.items()}


def _problems_of(content: FileContent) -> list[Problem]:
    """A form of several sheets that is not filled in at all is said so once. One with a filled sheet has been filed."""
    problems = [*content.problems, *(problem for sheet in content.sheets for problem in sheet.problems)]
    problems += [problem for role, rows in content.bureau.items() for problem in copied_sheets(role, rows)]
    blank = [problem for problem in problems if problem.code == "form-not-filled"]
    if content.has_rows:
        return [Problem("form-not-filled/sheet", own.place) if own in blank else own for own in problems]
    return [problem for problem in problems if problem not in blank[1:]]


def roles_of(content: FileContent) -> list[FileRead]:
    """One of the bureau's workbooks may have several roles. An earlier output has none."""
    counts = {
        role: sum(bool(row.cells[BUREAU_SHEETS[role].filled_in]) for row in rows)
        for role, rows in content.bureau.items()
    }
    if content.roster is not None:
        counts["roster"] = len(content.roster)
    if content.totals and not content.sheets:
        counts["totals"] = len({(total.place.sheet, total.row) for total in content.totals})
    if not counts and not content.is_output:
        counts["input"] = sum(s.skipped + sum(len(block.rows) for block in s.blocks) for s in content.sheets)
    return [FileRead(content.name, content.sha256, role, rows) for role, rows in counts.items()]
