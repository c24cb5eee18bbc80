"""The one form that every file format is read into."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from emissions_batch.sheets.limits import enforce
from emissions_batch.sheets.reading.cell_text import STRUCK, UNSEEN_ZERO, cell_text
from emissions_batch.sheets.reading.number_formats import Style, as_seen

Array = NDArray[Any]
Area = tuple[int, int, int, int]
"""First row, first column, last row and last column, counted from 0."""
SHEET_WIDTH = 2**20
"""More columns than any file has."""


class Caption(NamedTuple):
    """A paragraph of a Word file, or a line of a PDF, outside its tables."""

    text: str
    page: str = ""
    is_loose: bool = False
    """It is set out like a row of the table before it."""


@dataclass
class Grid:
    """A sheet's cells as text, with its empty rows and columns left out.

    Each distinct text is stored once in `values`, and `codes` points into it; code 0 is the empty cell.
    """

    codes: Array
    values: list[str]
    rows: Array
    """Where each row of `codes` is on the sheet, from 0."""
    columns: Array
    name: str = ""
    merged: list[Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    hidden: bool = False
    hides_zeros: bool = False
    stale: set[tuple[int, int]] = field(default_factory=set)
    """The formulas whose saved value may be out of date, by their place on the sheet."""
    struck: dict[tuple[int, int], str] = field(default_factory=dict)
    """The cells that are struck out whole, by their place on the sheet. In `codes` they are empty."""
    widths: Array | None = None
    """Delimited text only: the number of fields on each line of the file."""
    captions: list[Caption] | None = None
    """Word and PDF tables only: the paragraphs between this table and the one before."""
    loose: dict[int, str] = field(default_factory=dict)
    """PDF tables only: figures that are level with a row but in no cell, by the row's place on the sheet."""

    def texts(self, row: int) -> list[str]:
        return [self.values[code] for code in self.codes[row].tolist()]

    def address(self, row: int, column: int) -> str:
        return cell_name(int(self.cell_ids(row, column)))

    def cell_ids(self, rows: Any, columns: Any) -> Any:
        """One number for each cell's place on the sheet."""
        return self.rows[rows] * SHEET_WIDTH + self.columns[columns]

    def all_cell_ids(self) -> Array:
        return self.cell_ids(np.arange(len(self.rows))[:, None], np.arange(len(self.columns)))

    def row_numbers(self, rows: Array) -> Array:
        """As Excel shows them."""
        return self.rows[rows] + 1

    def merged_areas(self) -> Iterator[tuple[slice, slice]]:
        """The part of `codes` that each merged cell with text covers."""
        for top, left, bottom, right in self.merged:
            rows, columns = self.rows.searchsorted([top, bottom + 1]), self.columns.searchsorted([left, right + 1])
            kept = rows[0] < rows[1] and columns[0] < columns[1]
            if kept and self.codes[rows[0], columns[0]]:
                yield slice(*rows.tolist()), slice(*columns.tolist())


def cell_name(cell_id: int) -> str:
    row, column = divmod(cell_id, SHEET_WIDTH)
    return f"{column_letter(column)}{row + 1}"


@cache
def column_letter(column: int) -> str:
    return (column_letter(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


@cache
def column_number(letters: str) -> int:
    return ((column_number(letters[:-1]) + 1) * 26 if letters[:-1] else 0) + ord(letters[-1]) - 65


def from_rows(rows: Iterable[Sequence[Any]]) -> Grid:
    """A grid from rows that start at the first row and column of the sheet."""
    lengths: list[int] = []

    def measured() -> Iterator[Sequence[Any]]:
        total = 0
        for row in rows:
            lengths.append(len(row))
            total += len(row)
            if not len(lengths) % 1024:
                enforce("rows", len(lengths))
                enforce("cells", total)
            yield row

    flat, values = _encode(chain.from_iterable(measured()))
    enforce("rows", len(lengths))
    widths = np.array(lengths, dtype=np.int64)
    if len(widths) and widths.min() == widths.max():
        codes = flat.reshape(len(widths), widths[0])
        kept_rows, kept_columns = np.flatnonzero(codes.any(axis=1)), np.flatnonzero(codes.any(axis=0))
        enforce("columns", len(kept_columns))
        return Grid(codes[kept_rows][:, kept_columns], values, kept_rows, kept_columns, widths=widths)
    filled, ends = np.flatnonzero(flat), widths.cumsum()
    row_of = ends.searchsorted(filled, side="right")
    grid = scatter(row_of, filled - (ends - widths)[row_of], flat[filled], values)
    grid.widths = widths
    return grid


def from_cells(cells: Mapping[tuple[int, int], Any]) -> Grid:
    flat, values = _encode(cells.values())
    places = np.array(list(cells), dtype=np.int64).reshape(-1, 2)[flat > 0]
    return scatter(places[:, 0], places[:, 1], flat[flat > 0], values)


def from_corrected_rows(
    rows: list[list[Any]], corrections: Mapping[tuple[int, int], Style | str], from_1904: bool
) -> Grid:
    """A grid from a library's bare values, with the style of some cells, and our own reading of those it gets wrong."""
    seen = cache(as_seen)
    for (row, column), found in corrections.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = found if isinstance(found, str) else seen(rows[row][column], found, from_1904)
    grid = from_rows(rows)
    grid.widths = None
    return grid


def as_shown(grid: Grid, tells_zeros: bool) -> Grid:
    """The grid without what lies under a merged cell, and with the cells that are struck out whole moved to `struck`.

    If it `tells_zeros`, a 0 that is shown blank is UNSEEN_ZERO. Otherwise it is 0.
    """
    zero = UNSEEN_ZERO if tells_zeros and grid.hides_zeros else "0"
    if zero != "0" or (not tells_zeros and UNSEEN_ZERO in grid.values):
        grid = replace(grid, values=[zero if text in ("0", UNSEEN_ZERO) else text for text in grid.values])
    marked = [code for code, text in enumerate(grid.values) if text.startswith(STRUCK)]
    if not marked and not grid.merged:
        return grid
    codes = _without_covered_cells(grid)
    is_struck = np.isin(codes, marked) if marked else np.zeros(codes.shape, bool)
    struck = {
        (int(grid.rows[row]), int(grid.columns[column])): grid.values[codes[row, column]][1:]
        for row, column in np.argwhere(is_struck).tolist()
    }
    codes[is_struck] = 0
    rows, columns = codes.any(axis=1), codes.any(axis=0)
    return replace(
        grid, codes=codes[rows][:, columns], rows=grid.rows[rows], columns=grid.columns[columns], struck=struck
    )


def _without_covered_cells(grid: Grid) -> Array:
    """Exporters and the format painter merge cells and leave their values. Only the first cell of a merge is seen."""
    codes, areas = grid.codes.copy(), np.array(grid.merged, np.int64).reshape(-1, 4)
    rows = grid.rows.searchsorted(areas[:, ::2] + [0, 1]).tolist()
    columns = grid.columns.searchsorted(areas[:, 1::2] + [0, 1]).tolist()
    for area, (top, bottom), (left, right) in zip(grid.merged, rows, columns, strict=True):
        if top < bottom and left < right:
            first = codes[top, left] if (grid.rows[top], grid.columns[left]) == area[:2] else 0
            codes[top:bottom, left:right] = 0
            codes[top, left] = first
    return codes


def _encode(cells: Iterable[Any]) -> tuple[Array, list[str]]:
    seen: defaultdict[Any, int] = defaultdict(count(1).__next__, {"": 0})
    flat = np.fromiter(map(seen.__getitem__, cells), np.int32)
    texts = list(map(cell_text, seen))
    seen = defaultdict(count(1).__next__, {"": 0})
    recode = np.fromiter(map(seen.__getitem__, texts), np.int32)
    enforce("length", max(map(len, seen)))
    return recode[flat], list(seen)


def scatter(rows: Array, columns: Array, codes: Array, values: list[str]) -> Grid:
    kept_rows, kept_columns = np.unique(rows), np.unique(columns)
    enforce("rows", len(kept_rows))
    enforce("columns", len(kept_columns))
    enforce("cells", len(kept_rows) * len(kept_columns))
    dense = np.zeros((len(kept_rows), len(kept_columns)), np.int32)
    dense[kept_rows.searchsorted(rows), kept_columns.searchsorted(columns)] = codes
    return Grid(dense, values, kept_rows, kept_columns)
