"""Sort the packages among a run's files: which are books, which are outdated, and which are only records."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from emissions_batch.core.findings.codes import Place, Problem
from emissions_batch.sheets.archives import MANIFEST, RECORD
from emissions_batch.sheets.files import Source
from emissions_batch.survey.books.manifest import RESULTS, PackedBook
from emissions_batch.survey.books.packages import Package, looks_like_package, open_package


class BookInPackage(NamedTuple):
    package: Package
    position: int

    @property
    def packed(self) -> PackedBook:
        return self.package.manifest.books[self.position]

    @property
    def is_main(self) -> bool:
        return self.package.manifest.is_main(self.packed)

    @property
    def sources(self) -> list[Source]:
        """Its own files, and the other sheets that govern it."""
        paths = dict.fromkeys([*self.packed.files, *self.packed.sheets, *self.packed.other_sheets])
        return list(map(self.package.member, paths))


class Shelf(NamedTuple):
    books: Sequence[BookInPackage] = ()
    """Those that count."""
    records: Sequence[Package] = ()
    """Those in an input folder's 结果/, and those that a folder of the run has outdated."""
    seen: Sequence[Package] = ()
    """All that could be opened."""
    problems: Sequence[Problem] = ()

    def without(self, outdated: Collection[BookInPackage], problems: Sequence[Problem]) -> "Shelf":
        """A package whose main book is among the `outdated` becomes a record."""
        books = _with_forms([book for book in self.books if book not in outdated])
        spent = (book.package for book in outdated if book.is_main)
        return Shelf(books, list(dict.fromkeys([*self.records, *spent])), self.seen, [*self.problems, *problems])


def shelve(sources: Sequence[Source], first_year: int = 0) -> tuple[list[Source], Shelf]:
    """The other files, and the packages. Books of packages from before the `first_year` are passed over.

    A package that lies anywhere else is left to the readers, which refuse it.
    """
    sources, problems = _without_unpacked(sources)
    others, inputs, records = [], list[Package](), list[Package]()
    for source in sources:
        is_in_place = source.direct or source.path.parent.name == RESULTS
        if not (is_in_place and source.path.suffix.lower() == ".zip" and looks_like_package(source.path)):
            others.append(source)
        elif source.direct or source.path.parent.parent in source.found_in:
            opened = open_package(source, in_full=False)
            if isinstance(opened, Problem):
                problems.append(opened)
            else:
                (inputs if source.direct else records).append(opened)
    books, sound_inputs = _latest_books(inputs, problems)
    records = _sound_records(records, problems)
    books = _with_forms([book for book in books if not book.packed.outline.ends_before(first_year)])
    return others, Shelf(books, records, [*sound_inputs, *records], problems)


def _without_unpacked(sources: Sequence[Source]) -> tuple[list[Source], list[Problem]]:
    """An unpacked package would give its forms without the sheets that govern them."""
    marks = [source for source in sources if source.path.name in (MANIFEST, RECORD) and source.depth > 1]
    folders = {mark.path.parent.parent: mark.name.rpartition("/")[0].rpartition("/")[0] or "." for mark in marks}
    if not folders:
        return list(sources), []
    problems = [
        Problem("package-misplaced/unpacked", Place(name))
        for folder, name in folders.items()
        if folder.parent.name != RESULTS or any(folder in mark.found_in for mark in marks)
    ]
    return [source for source in sources if folders.keys().isdisjoint(source.path.parents)], problems


def _is_sound(package: Package, problems: list[Problem]) -> bool:
    opened = open_package(package.source, in_full=True)
    if isinstance(opened, Problem) and opened not in problems:
        problems.append(opened)
    return isinstance(opened, Package)


def _latest_books(packages: Sequence[Package], problems: list[Problem]) -> tuple[list[BookInPackage], list[Package]]:
    """Of several packages of one book the latest counts. Returns those books, and the packages that are sound."""
    sound = [package for package in packages if _is_sound(package, problems)]
    counting: list[BookInPackage] = []
    for book in sorted(_books_in(sound), key=_time_of, reverse=True):
        others = (other for other in counting if other.package is not book.package)
        later = next((other for other in others if _follows(other, book)), None)
        if not later:
            counting.append(book)
        elif book.is_main:
            problems.append(
                Problem("package-superseded", Place(book.package.name), details={"later": later.package.name})
            )
    return sorted(counting, key=lambda book: (book.package.name, book.position)), sound


def _follows(later: BookInPackage, book: BookInPackage) -> bool:
    """A county that has mended its months or its regions is known by the record in its folder."""
    if later.packed.outline.continues(book.packed.outline):
        return True
    is_replaced = book.package.manifest.hand_in.time in later.package.manifest.replaces
    return is_replaced and book.is_main and later.is_main and book.packed.outline.is_about([later.packed.outline])


def _sound_records(records: Sequence[Package], problems: list[Problem]) -> list[Package]:
    """A year's records are many and large. Only those that are still needed are checked in full."""
    while damaged := [record for record in still_needed(records) if not _is_sound(record, problems)]:
        records = [record for record in records if record not in damaged]
    return list(records)


def still_needed(records: Sequence[Package]) -> list[Package]:
    """Without those whose months and sites a later one in the same folder has too."""
    needed: list[Package] = []
    for record in sorted(records, key=lambda package: package.manifest.hand_in.time, reverse=True):
        period, outline = record.manifest.hand_in.reported, record.manifest.outline
        beside = (own.manifest for own in needed if own.source.path.parent == record.source.path.parent)
        if not any(own.hand_in.covers(period) and outline.is_about([own.outline]) for own in beside):
            needed.append(record)
    return needed


def _books_in(packages: Sequence[Package]) -> Iterator[BookInPackage]:
    for package in packages:
        yield from (BookInPackage(package, position) for position in range(len(package.manifest.books)))


def _with_forms(books: Sequence[BookInPackage]) -> list[BookInPackage]:
    """One without dated reports cannot be known again, and counts only while a main book of its package does."""
    current = {book.package for book in books if book.is_main}
    return [book for book in books if book.packed.outline.months or book.package in current]


def _time_of(book: BookInPackage) -> tuple[dt.datetime, dt.timedelta]:
    """A county's package and its city's have the very same book. The one that was written first is the original."""
    return book.packed.as_of, book.packed.as_of - book.package.manifest.hand_in.time
