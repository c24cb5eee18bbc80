"""Read the files and sort them into books. Each needs the other: settings turn up among the files, yet may name tables
whose pollutants the reading must know.

So the files that are named like settings are read first. Only if others name tables is anything read twice.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.loading import load_catalog
from emissions_batch.core.answers import Answers
from emissions_batch.core.findings.codes import Problem
from emissions_batch.sheets.files import Source, find_files, outer_name, real
from emissions_batch.survey.books.governing import AccountBook, Governance, find_books, governances_of
from emissions_batch.survey.reading import FileContent
from emissions_batch.survey.request import Request

_NAMED_LIKE_SETTINGS = re.compile("设置|settings", re.IGNORECASE)
_Pollutants = frozenset[tuple[str, str]]


class Sorted(NamedTuple):
    sources: list[Source]
    """Without the coefficient tables that lie among the forms."""
    contents: dict[str, list[FileContent]]
    """By the name of their source."""
    books: list[AccountBook]
    problems: list[Problem]


def read_into_books(request: Request, parallel: bool, advance: Callable[[int], None]) -> Sorted:
    reader, asked = _BookReader(request, parallel), Governance(request.catalog, request.options, request.period)
    sources = _without_tables(request.sources, [asked])
    likely = [source for source in request.files if source.direct and _NAMED_LIKE_SETTINGS.search(source.path.name)]
    reader.read([AccountBook(asked, sources=likely)], likely, lambda files: None)
    for progress in (advance, lambda files: None):
        books, _ = find_books(sources, request.shelf.books, reader.contents, asked, reader.catalog_with)
        sources = _without_tables(sources, governances_of(books))
        reader.read(books, sources, progress)
    books, problems = find_books(sources, request.shelf.books, reader.contents, asked, reader.catalog_with)
    return Sorted(sources, reader.contents, books, problems)


def _without_tables(sources: Sequence[Source], governances: Sequence[Governance]) -> list[Source]:
    named = [table for governance in governances for table in governance.options.table_paths]
    tables = {real(source.path) for source in find_files(named)}
    return [source for source in sources if not tables or real(source.path) not in tables]


class _BookReader:
    def __init__(self, request: Request, parallel: bool) -> None:
        self._request, self._parallel = request, parallel
        self._catalogs = {_key(request.options.coefficients or ()): request.catalog}
        self._read_with: dict[str, _Pollutants] = {}
        self.contents: dict[str, list[FileContent]] = {}

    def catalog_with(self, tables: Sequence[Path | Source]) -> Catalog:
        if _key(tables) not in self._catalogs:
            self._catalogs[_key(tables)] = load_catalog(tables).require_sound()
        return self._catalogs[_key(tables)]

    def read(self, books: Sequence[AccountBook], sources: Sequence[Source], advance: Callable[[int], None]) -> None:
        """Each source that has not yet been read with the pollutants of its book."""
        of_books = [frozenset(book.governance.catalog.pollutant_names().items()) for book in books]
        needed = {source.name: own for book, own in zip(books, of_books, strict=True) for source in book.sources}
        unread: dict[_Pollutants, list[Source]] = defaultdict(list)
        for source in sources:
            pollutants = needed.get(source.name, of_books[-1])
            if self._read_with.get(source.name) == pollutants:
                advance(1)
            else:
                unread[pollutants].append(source)
        for pollutants, some in unread.items():
            self.contents |= {source.name: [] for source in some}
            self._read_with |= {source.name: pollutants for source in some}
            for content in self._request.reader(some, dict(pollutants), Answers(), self._parallel, advance):
                self.contents[outer_name(content.name, self.contents)].append(content)


def _key(tables: Sequence[Path | Source]) -> tuple[Path | str, ...]:
    return tuple(table.name if isinstance(table, Source) else table for table in tables)
