"""The cells of all the surveys of a run, stacked: one categorical column of text for each field."""

from collections.abc import Sequence
from copy import copy

import numpy as np
import pandas as pd

from emissions_batch.core.frames import choose, constant, labels, objects
from emissions_batch.sheets.grid import Array
from emissions_batch.survey.forms.model import Block, SheetContent


class Cells:
    def __init__(self, sheets: Sequence[SheetContent]) -> None:
        self.blocks: list[Block] = [block for sheet in sheets for block in sheet.blocks]
        sizes = [len(block.rows) for block in self.blocks]
        self.starts = np.cumsum([0, *sizes])
        self.block = np.repeat(np.arange(len(sizes)), sizes)
        self.source_row = np.concatenate([np.zeros(0, np.int64), *(block.rows for block in self.blocks)])
        self.row = pd.Series(np.arange(len(self.block)))
        self.is_held = np.array([block.held for block in self.blocks], bool)[self.block]
        """Whether a fault of its table's layout holds each row back."""
        self._adopted: dict[str, list[tuple[str, Array]]] = {}
        self._header_units: dict[str, pd.Categorical] = {}

        fields = {name: i for i, name in enumerate(dict.fromkeys(n for block in self.blocks for n in block.fields))}
        codes = np.zeros((len(fields), len(self)), np.int32)
        values, start = [""], 0
        for sheet in sheets:
            for block in sheet.blocks:
                shifted = np.where(block.codes > 0, block.codes + np.int32(len(values)), 0)
                codes[[fields[name] for name in block.fields], start : start + len(block.rows)] = shifted.T
                start += len(block.rows)
                block.codes = block.codes[:0].copy()  # a million rows are not worth holding twice
            values += sheet.values
            sheet.values = []
        texts = np.array(values, object)
        self._columns = {}
        for name, i in fields.items():
            ids, used = pd.factorize(codes[i])
            self._columns[name] = labels(texts[used], ids)

    def __len__(self) -> int:
        return len(self.block)

    def __getitem__(self, field: str) -> pd.Categorical:
        return self._columns[field] if field in self._columns else constant("", len(self))

    def is_used(self, field: str) -> bool:
        """Whether any survey has the column, and anything in it."""
        return field in self._columns and any(np.asarray(self._columns[field].categories))

    @property
    def fields(self) -> list[str]:
        return list(self._columns)

    def of_block(self, texts: Sequence[str]) -> pd.Categorical:
        """One text for each block, repeated for its rows."""
        return labels(texts, self.block)

    def header_unit(self, field: str) -> pd.Categorical:
        if field in self._header_units:
            return self._header_units[field]
        return self.of_block([block.units.get(field, "") for block in self.blocks])

    def unit_above(self, field: str) -> pd.Categorical:
        return self.of_block([block.units_above.get(field, "") for block in self.blocks])

    def first_row_of(self, field: str) -> Array:
        """For each row, the first row that the same cell serves: itself, unless the amount is merged or dittoed."""
        first = np.arange(len(self))
        for start, block in zip(self.starts, self.blocks, strict=False):
            if field in block.repeats:
                first[start : start + len(block.rows)] = start + block.repeats[field]
        return first

    def adopting(self, field: str, source: str, rows: Array, header_unit: pd.Categorical | str = "") -> "Cells":
        """The same cells, but with another column's standing for a field in the flagged rows."""
        other = copy(self)
        other._header_units = self._header_units | {field: choose(rows, header_unit, self.header_unit(field))}
        other._columns = self._columns | {field: choose(rows, self[source], self[field])}
        other._adopted = self._adopted | {field: [*self._adopted.get(field, ()), (source, rows)]}
        return other

    def addresses(self, field: str, rows: Array) -> pd.Categorical:
        """Where a field is in some rows. If the sheet has no such column, the row's first cell."""

        def located(block: int) -> str:
            cells = self.blocks[block].cells
            return cells.get(field) or next(iter(cells.values()))

        cells = zip(objects(located, self.block[rows]), self.source_row[rows].tolist(), strict=True)
        addresses = [f"{letters}{number}" if letters.isalpha() else letters for letters, number in cells]
        for at in np.flatnonzero(np.array([bool(block.origins) for block in self.blocks])[self.block[rows]]).tolist():
            block = self.block[rows[at]]  # it was turned upright, so each cell has an address of its own
            addresses[at] = self.blocks[block].address(field, rows[at] - self.starts[block])
        found = labels(addresses, np.arange(len(rows)))
        for source, adopted in self._adopted.get(field, ()):
            found = choose(adopted[rows], self.addresses(source, rows), found)
        return found
