"""The printed furniture of a handbook table: titles, continuations and footnotes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from emissions_batch.coefficients.reading.cells import marks_in, narrow_digits
from emissions_batch.coefficients.reading.table_headers import NEEDED, header_of, is_cut_header
from emissions_batch.coefficients.reading.titles import industries_of
from emissions_batch.core.findings.codes import Place, Problem
from emissions_batch.core.language import listing
from emissions_batch.core.values.text import key
from emissions_batch.sheets.grid import Caption, Grid, column_letter

_FOOTNOTE = re.compile(r"\s*(注|备注|说明|\\?\*|[①-⑳¹²³⁴-⁹]|<sup>|[\d０-９]{1,2}\s*[:：.、)）]|[-—\s]*\d{1,3}[-—\s]*$)")
_MARKED_NOTE = re.compile(
    r"(?:^|(?<=[。；;：:\s]))([①-⑳]|\*\d?|^\d(?=\s*[:：.、)）\s])|(?<=注[:：])\d(?=[.、]))[\s:：.、)）]*"
)
_SOURCE = re.compile(r"\s*(来源|版本|出处)\s*[:：]\s*")
_NUMBER = re.compile(r"[\d.]+%?|/")
_UNIT = re.compile(r"[克吨米]\s*/[^/]{1,8}-\s*(产\s*品|原\s*料)\s*$")
_UNIT_AND_FIGURE = re.compile(r"[克吨米]\s*/[^/]{1,8}-\s*(产\s*品|原\s*料)\s+\d")
_PROSE_OR_TITLE = re.compile(r"^\s*(注|备注|说明|[*①-⑳])|[。，]|系数表|续表|行业|手册")
_WIDEST = 64


@dataclass(eq=False)
class PrintedTable:
    """A table with all its continuations."""

    industries: tuple[str, ...]
    edition: str = ""


class Row(NamedTuple):
    table: PrintedTable
    title: str
    cells: dict[str, str]
    origin: Place
    addresses: dict[str, str]
    starts_page: bool
    """It is the first row of its sheet or page, or the first under a header."""
    column_marks: tuple[str, ...]
    """The footnote marks on the headers of the coefficient and its unit."""

    def place(self, name: str) -> Place:
        return self.origin._replace(cell=self.addresses.get(name) or self.addresses["coefficient"])


@dataclass
class Footnote:
    mark: str
    text: str


class Unread(NamedTuple):
    """A line within a table that is neither data, a title nor a footnote."""

    problem: Problem


def read_rows(file: str, grids: Sequence[Grid], problems: list[Problem]) -> list[Row | Footnote | Unread]:
    """What every table holds, in order, with merged cells repeated in each row that they cover."""
    reader = _Reader(problems)
    pages = [_spread(grid) for grid in grids]
    for ((above, _), (below, _)), grid in zip(pairwise(pages), grids[1:], strict=True):
        if above and below and grid.captions is not None and is_cut_header(above[-1], below[0]):
            below[0] = [start + end for start, end in zip(above.pop(), below[0], strict=True)]
    items = [
        item
        for grid, page in zip(grids, pages, strict=True)
        for item in reader.read(Place(file, grid.name), grid, *page)
    ]
    return items if any(isinstance(item, Row) for item in items) else []


class _Reader:
    def __init__(self, problems: list[Problem]) -> None:
        self._problems = problems
        self._table: PrintedTable | None = None
        self._title = self._edition = ""
        self._columns: dict[str, int] = {}
        self._marks: tuple[str, ...] = ()
        self._lines: list[str] = []
        """Those since the last row that may be a title."""
        self._footnote: Footnote | None = None
        self._is_new_sheet = False

    def read(
        self, origin: Place, grid: Grid, rows: list[list[str]], sources: dict[tuple[int, int], str]
    ) -> Iterator[Row | Footnote | Unread]:
        is_document = grid.captions is not None
        self._is_new_sheet = not is_document
        if not is_document:
            self._lines, self._edition = [], ""
        for caption in grid.captions or ():
            if self._is_lost_row(caption):
                yield Unread(Problem("table-row-unread/loose", origin._replace(sheet=caption.page), caption.text))
            else:
                yield from self._note(caption.text)
        self._lines = self._lines[-3:]
        efficiency_before = self._columns.get("efficiency") if is_document else None
        if rows and not (self._columns and not self._lines and self._runs_on(rows[:4], is_document)):
            self._columns = {}
        starts_page = True
        for row, texts in enumerate(rows):
            number, distinct = grid.rows[row] + 1, list(dict.fromkeys(filter(None, texts)))
            here = origin._replace(cell=f"{column_letter(texts.index(distinct[0]))}{number}")
            if columns := header_of(texts):
                self._start(here, columns, texts, is_document)
                starts_page, efficiency_before = True, None
            elif self._is_prose(texts, distinct, starts_page):
                yield from self._note("".join(distinct), here)
            elif self._columns:
                if any(map(industries_of, self._lines)):  # a new title without a new header
                    self._name_table(here, is_document=False)
                if self._table:
                    where = self._realigned(here, texts)
                    cells = {name: texts[where[name]] if name in where else "" for name in self._columns}
                    addresses = {
                        name: sources.get((row, c)) or f"{column_letter(c)}{number}" for name, c in where.items()
                    }
                    addresses = {"coefficient": here.cell} | addresses
                    yield Row(self._table, self._title, cells, origin, addresses, starts_page, self._marks)
                starts_page, self._footnote, self._lines, self._is_new_sheet = False, None, [], False
            elif self._table and _has_figures(texts, efficiency_before):  # under no header that we know
                yield Unread(Problem("table-row-unread", here, " ".join("".join(text.split()) for text in distinct)))
            if self._columns:
                end = grid.rows[row + 1] if row + 1 < len(grid.rows) else np.inf
                loose = (text for place, text in grid.loose.items() if grid.rows[row] <= place < end)
                yield from (Unread(Problem("table-row-unread/loose", here, text)) for text in loose)

    def _is_lost_row(self, caption: Caption) -> bool:
        is_like_row = (caption.is_loose and self._columns) or _UNIT_AND_FIGURE.search(caption.text)
        return bool(is_like_row) and not _PROSE_OR_TITLE.search(caption.text)

    def _runs_on(self, rows: list[list[str]], is_document: bool) -> bool:
        """Whether a page with no header goes on with the table before it."""
        figures = [texts[self._columns[name]] for texts in rows for name in ("coefficient", "efficiency")]
        fits = all(not any(texts[max(self._columns.values()) + 3 :]) for texts in rows)
        return fits and (any(_NUMBER.match(text) for text in figures) or (is_document and not any(figures)))

    def _is_prose(self, texts: list[str], distinct: list[str], starts_page: bool) -> bool:
        if not self._columns:
            return len(distinct) <= 2
        first = texts.index(distinct[0])
        if first >= self._columns["pollutant"] or (starts_page and first > 0 and texts.count(distinct[0]) == 1):
            return len(distinct) == 1 and bool(re.search("续|系数表", distinct[0]))
        return len(distinct) == 1 or (len(distinct) == 2 and bool(_FOOTNOTE.fullmatch(distinct[0].rstrip(":："))))

    def _note(self, line: str, place: Place | None = None) -> Iterator[Footnote | Unread]:
        is_title = re.search(r"(系数表|续表?\s*\d*)[)）]?\s*([(（].*)?$", line) and not re.search(
            "[。，,]\\D|^[注①-⑳*]", line
        )
        if source := _SOURCE.match(line):
            self._edition = line[source.end() :]
        elif not is_title and _FOOTNOTE.match(line):
            parts = _MARKED_NOTE.split(narrow_digits(line[:1]) + line[1:])
            for mark, text in zip(parts[1::2], parts[2::2], strict=True):
                self._footnote = Footnote(mark.removeprefix("*") or "*", text.strip())
                yield self._footnote
        elif not is_title and self._footnote and not industries_of(line[:6]):
            self._footnote.text += line
        elif "。" not in line:
            if place and self._columns and not re.search("表|行业|手册", line) and not industries_of(line):
                yield Unread(Problem("table-row-unread", place, line))
            self._lines, self._footnote = [*self._lines, line], None

    def _start(self, place: Place, columns: dict[str, int], texts: list[str], is_document: bool) -> None:
        after = columns.get("pollutant", len(texts)) + 1
        if "category" not in columns and texts[after : after + 1] == [""] and after + 1 in columns.values():
            # 污染物指标 spans the category and the name, and its cell is not merged
            columns["category"], columns["pollutant"] = after - 1, after
        missing = [header for name, header in NEEDED.items() if name not in columns]
        is_titled = any("系数表" in line for line in self._lines[-1:])
        self._columns, self._footnote = {}, None
        if is_document and not is_titled and (missing or not (self._table or any(map(industries_of, self._lines)))):
            self._lines = []  # a table of the handbook's worked example
        elif missing:
            self._problems.append(Problem("table-columns", place, details={"columns": listing(missing)}))
        else:
            self._columns = columns
            self._marks = tuple(mark for name in ("unit", "coefficient") for mark in marks_in(texts[columns[name]]))
            self._name_table(place, is_document)

    def _name_table(self, place: Place, is_document: bool) -> None:
        """Take the industry from the nearest title, else from the sheet's name, else from the table being continued."""
        titled = [(line, codes) for line in self._lines if (codes := industries_of(line))]
        title, name = self._lines[-1] if self._lines else self._title, place.sheet or place.file.rpartition("/")[2]
        of_sheet = (
            industries_of(name) if self._is_new_sheet and not re.match(r"(?i)(sheet|table|page|表|第)", name) else ()
        )
        if titled:
            title, industries = titled[-1]
        elif of_sheet:
            title, industries = title if self._lines else name, of_sheet
        elif self._table and (not self._lines or "续" in title):
            industries = self._table.industries
            if self._is_new_sheet:
                self._problems.append(Problem("table-continued", place, self._title))
        else:
            title, industries = title or name, ()
        if not industries:
            self._problems.append(Problem("table-industry", place, title))
            self._table = None
        elif not self._table or self._table.industries != industries or (self._is_new_sheet and self._edition):
            self._table = PrintedTable(industries, self._edition)
        self._title, self._lines, self._is_new_sheet = " ".join(title.split()), [], False

    def _realigned(self, place: Place, texts: list[str]) -> dict[str, int]:
        """Text copied from a PDF loses its leading empty cells: a technology and its efficiency slip left."""
        filled = [column for column, text in enumerate(texts) if text]
        slipped = len(filled) in (2, 3) and filled[0] < self._columns["technology"]
        # A number under 产污系数 is a coefficient, unless the name before it stands in the unit's column.
        slipped = slipped and (filled[1] != self._columns["coefficient"] or filled[0] == self._columns["unit"])
        slipped = slipped and (len(filled) == 2 or key(texts[filled[2]]).startswith("k="))
        if slipped and _NUMBER.fullmatch(texts[filled[1]]) and not re.search(r"/[吨立平公千]", texts[filled[0]]):
            self._problems.append(Problem("table-cells-slipped", place, texts[filled[0]]))
            return dict(zip(("technology", "efficiency", "k_formula"), filled, strict=False))
        return self._columns


def _has_figures(texts: list[str], efficiency: int | None) -> bool:
    """A coefficient's unit, or a name and a number where the table before had its technologies and efficiencies."""
    is_technology = efficiency and _NUMBER.fullmatch(texts[efficiency]) and not texts[0] and texts[efficiency - 1]
    return bool(is_technology) or any(map(_UNIT.search, texts))


def _spread(grid: Grid) -> tuple[list[list[str]], dict[tuple[int, int], str]]:
    """The rows by the sheet's own columns, which a continuation shares; and the address that each merged cell has."""
    codes, sources = grid.codes.copy(), dict[tuple[int, int], str]()
    for rows, columns in grid.merged_areas():
        codes[rows, columns] = codes[rows.start, columns.start]
        covered = product(range(rows.start, rows.stop), grid.columns[columns].tolist())
        sources |= dict.fromkeys(covered, grid.address(rows.start, columns.start))
    wide, near = np.zeros((len(codes), _WIDEST), np.int32), grid.columns < _WIDEST
    wide[:, grid.columns[near]] = codes[:, near]
    wide[~wide.any(axis=1), 0] = codes.max(axis=1, initial=0)[~wide.any(axis=1)]  # a note far to the right
    return [[grid.values[code] for code in row] for row in wide.tolist()], sources
