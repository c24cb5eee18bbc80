"""The cells of all the surveys of a run, stacked: one categorical column of text for each field."""

from collections.abc import Callable, Container, Mapping, Sequence, Set
from copy import copy
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from emissions_batch.core.categoricals import choose_text, take_texts
from emissions_batch.sheets.grid import Array
from emissions_batch.survey.forms.columns import is_declared
from emissions_batch.survey.forms.model import Block, SheetContent


class Cells:
    """Every Series that this gives has one value for each row of the run, and the row's number as its index."""

    def __init__(self, sheets: Sequence[SheetContent], book_of: Mapping[str, int] = {}) -> None:
        # The blocks are kept for their layout alone: a million rows of cells are not worth holding twice.
        self.blocks: list[Block] = [replace(b, codes=b.codes[:0].copy()) for sheet in sheets for b in sheet.blocks]
        self._number_rows()
        self.book = pd.Series(np.array([book_of.get(b.place.file, 0) for b in self.blocks], np.int64)[self.block])
        self.is_held = pd.Series(np.array([block.held for block in self.blocks], bool)[self.block])
        """Whether a fault of its table's layout holds each row back."""
        self._columns = _stacked_columns(sheets, len(self))
        self._adopted: dict[str, list[tuple[str, pd.Series]]] = {}
        self._header_units: dict[str, pd.Series] = {}
        self._own_cells: Set[tuple[int, str]] = frozenset()
        self.faults = [
            (code, field, start + positions)
            for start, block in zip(self.starts, self.blocks, strict=False)
            for code, field, positions in block.faults
        ]
        """What the reading of the forms found about single rows: a finding code, its field, and those rows."""

    def _number_rows(self) -> None:
        sizes = [len(block.rows) for block in self.blocks]
        self.starts = np.cumsum([0, *sizes])
        self.block = np.repeat(np.arange(len(sizes)), sizes)
        self.source_row = np.concatenate([np.zeros(0, np.int64), *(block.rows for block in self.blocks)])
        self.row = pd.Series(np.arange(len(self.block)))
        self._blank = pd.Series("", self.row.index, "category")

    def __len__(self) -> int:
        return len(self.block)

    def __getitem__(self, field: str) -> pd.Series:
        """Blank if no survey has the column. A field that none could have is a slip in our code."""
        if field not in self._columns and not is_declared(field):
            raise KeyError(f"{field!r} is not declared in survey/forms/columns.py")
        return self._columns.get(field, self._blank)

    def is_used(self, field: str) -> bool:
        """Whether any survey has the column, and anything in it."""
        return self[field] is not self._blank and any(self[field].cat.categories)

    @property
    def fields(self) -> list[str]:
        return list(self._columns)

    def of_block(self, texts: Sequence[str]) -> pd.Series:
        """One text for each block, repeated for its rows."""
        return pd.Series(take_texts(texts, self.block)) if any(texts) else self._blank

    def header_unit(self, field: str) -> pd.Series:
        if field in self._header_units:
            return self._header_units[field]
        return self.of_block([block.units.get(field, "") for block in self.blocks])

    def unit_above(self, field: str) -> pd.Series:
        return self.of_block([block.units_above.get(field, "") for block in self.blocks])

    def first_row_of(self, field: str) -> pd.Series:
        """For each row, the first row that the same cell serves: itself, unless the amount is merged or dittoed."""
        first = self._rows_named([block.repeats.get(field) for block in self.blocks])
        shared = np.flatnonzero(first != np.arange(len(self))).tolist()
        own = [row for row in shared if (row, field) in self._own_cells]
        first[own] = own
        return pd.Series(first)

    def _rows_named(self, positions: Sequence[Array | None]) -> Array:
        """From each block's positions within itself to the run's row numbers. Without any, each row names itself."""
        rows = np.arange(len(self))
        for start, own in zip(self.starts, positions, strict=False):
            if own is not None:
                rows[start : start + len(own)] = start + own
        return rows

    def contact(self, field: str) -> pd.Series:
        """Each row's `contact` or `phone`."""
        found = self.of_block([block.contacts.get(field, [""])[0] for block in self.blocks])
        own = {
            start + position: text
            for start, block in zip(self.starts.tolist(), self.blocks, strict=False)
            for position, text in enumerate(block.contacts.get(field, ()))
            if position
        }
        return _replaced(found, own) if own else found

    def forced_rows(self) -> set[int]:
        """Those that were lifted only because they were wanted."""
        return {int(start) + at for start, block in zip(self.starts, self.blocks, strict=False) for at in block.forced}

    def adopting(self, field: str, source: str, rows: pd.Series, header_unit: pd.Series | str = "") -> "Cells":
        """The same cells, but with another column's standing for a field in the rows that are True."""
        other = copy(self)
        other._header_units = self._header_units | {field: choose_text(rows, header_unit, self.header_unit(field))}
        other._columns = self._columns | {field: choose_text(rows, self[source], self[field])}
        other._adopted = self._adopted | {field: [*self._adopted.get(field, ()), (source, rows)]}
        return other

    def with_texts(
        self, texts: Mapping[str, Mapping[int, str]], header_units: Mapping[str, Mapping[int, str]]
    ) -> "Cells":
        """The same cells, but with other texts and other units in the header, each given by field and row."""
        other = copy(self)
        other._columns = self._columns | {field: _replaced(self[field], own) for field, own in texts.items()}
        other._header_units = self._header_units | {
            field: _replaced(self.header_unit(field), own) for field, own in header_units.items()
        }
        return other

    def with_own_cells(self, cells: Set[tuple[int, str]]) -> "Cells":
        """The same cells, but these, each a row and a field, no longer share their amount with a row above."""
        other = copy(self)
        other._own_cells = cells
        return other

    def excusing(self, is_excused: Callable[[str, str, int], bool]) -> "Cells":
        """The same cells, without the faults whose code, field and row pass this test."""
        other = copy(self)
        other.faults = [
            (code, field, rows[[not is_excused(code, field, row) for row in rows.tolist()]])
            for code, field, rows in self.faults
        ]
        return other

    def with_faults(self, faults: Sequence[tuple[str, str, int]]) -> "Cells":
        """The same cells, with further faults: each a finding code, its field and a row."""
        other = copy(self)
        other.faults = [*self.faults, *((code, field, np.array([row])) for code, field, row in faults)]
        return other

    def leaving_out(self, rows: Sequence[int]) -> "Cells":
        """The same cells, but these rows are held back and name no enterprise, so that they bear on no other row."""
        other = self.with_texts({field: dict.fromkeys(rows, "") for field in ("id", "name")}, {})
        other.is_held = self.is_held | self.row.isin(rows)
        return other

    def only(self, files: Container[str]) -> tuple["Cells", pd.Series]:
        """The rows of some files, numbered from 0; and for each of them, its number here."""
        is_kept = np.array([block.place.file in files for block in self.blocks], bool)
        numbers = np.flatnonzero(is_kept[self.block])
        new_number = np.full(len(self), -1)
        new_number[numbers] = np.arange(len(numbers))

        def part(column: pd.Series) -> pd.Series:
            return column.take(numbers).reset_index(drop=True)

        other = copy(self)
        other.blocks = list(compress(self.blocks, is_kept))
        other._number_rows()
        other.book, other.is_held = part(self.book), part(self.is_held)
        other._columns = {name: part(own).cat.remove_unused_categories() for name, own in self._columns.items()}
        other._header_units = {name: part(own) for name, own in self._header_units.items()}
        other._adopted = {name: [(source, part(rows)) for source, rows in own] for name, own in self._adopted.items()}
        other._own_cells = {(int(new_number[row]), name) for row, name in self._own_cells}
        other.faults = [(code, name, new_number[rows][new_number[rows] >= 0]) for code, name, rows in self.faults]
        return other, pd.Series(numbers)

    def addresses_of(self, fields: pd.Series, rows: pd.Series) -> pd.Series:
        """The cell of each row's own field, or the one above that it is merged with or left to. Blank for none."""
        found = pd.Series("", rows.index, "str")
        for field, own in rows[fields != ""].groupby(fields):
            distinct = own.drop_duplicates()
            giving = distinct.map(pd.Series(self._rows_named([block.sources.get(field) for block in self.blocks])))
            found[own.index] = own.map(self.addresses(field, giving).astype("str").set_axis(distinct))
        return found

    def addresses(self, field: str, rows: pd.Series) -> pd.Series:
        """Where a field is in the rows with these numbers. If the sheet has no such column, the row's first cell."""
        blocks = self.block[rows]
        places = zip(blocks.tolist(), (rows - self.starts[blocks]).tolist(), strict=True)
        addresses = [self.blocks[block].address(field, position) for block, position in places]
        found = pd.Series(addresses, rows.index, "str").astype("category")
        for source, is_adopted in self._adopted.get(field, ()):
            found = choose_text(rows.map(is_adopted), self.addresses(source, rows), found)
        return found


def _replaced(column: pd.Series, texts: Mapping[int, str]) -> pd.Series:
    given = pd.Series(texts, dtype="str").astype("category").reindex(column.index)
    return choose_text(given.notna(), given, column)


def _stacked_columns(sheets: Sequence[SheetContent], size: int) -> dict[str, pd.Series]:
    """Each sheet numbers its own texts from 1. Here the sheets' texts are laid end to end, and the numbers shifted."""
    names = dict.fromkeys(name for sheet in sheets for block in sheet.blocks for name in block.fields)
    fields = {name: number for number, name in enumerate(names)}
    codes: Array = np.zeros((len(fields), size), np.int32)
    values, start = [""], 0
    for sheet in sheets:
        for block in sheet.blocks:
            shifted = np.where(block.codes > 0, block.codes + np.int32(len(values)), 0)
            codes[[fields[name] for name in block.fields], start : start + len(block.rows)] = shifted.T
            start += len(block.rows)
        values += sheet.values
    texts, columns = np.array(values, object), {}
    for name, number in fields.items():
        positions, used = pd.factorize(codes[number])
        columns[name] = pd.Series(take_texts(texts[used], positions))
    return columns
