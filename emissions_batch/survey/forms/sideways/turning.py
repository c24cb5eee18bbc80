"""A grid put together from the cells of another, in which each cell remembers where it stands on the sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from emissions_batch.sheets.grid import SHEET_WIDTH, Array, Grid
from emissions_batch.sheets.limits import enforce
from emissions_batch.survey.forms.columns import KINDS
from emissions_batch.survey.forms.headers import IGNORED, Vocabulary

NO_CELL = -1


class RepeatedColumn(NamedTuple):
    name: str
    """The header without its number or month."""
    group: str
    """That number or month; "" if the column serves all groups."""


def field_of(header: str, vocabulary: Vocabulary) -> str:
    """On any kind of sheet."""
    fields = (found.field for kind in KINDS if (found := vocabulary.heading(kind, header)))
    return min(fields, key=lambda name: name == IGNORED, default="")


@dataclass
class Turned(Grid):
    """Its `rows` and `columns` only tell which cells are neighbours."""

    origins: Array = field(default_factory=lambda: np.zeros((0, 0), np.int64))
    """The id of each cell on the sheet."""
    numbers: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    """The sheet's row number that stands for each row."""

    def cell_ids(self, rows: Any, columns: Any) -> Any:
        return self.origins[rows, columns]

    def row_numbers(self, rows: Array) -> Array:
        return self.numbers[rows]


class Turner:
    """Collects the rows of the upright table."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self._values = grid, list(grid.values)
        self.codes, self.ids = grid.codes.copy(), grid.all_cell_ids()
        """The sheet's cells, with each merged cell repeated over its area."""
        for rows, columns in grid.merged_areas():
            for table in (self.codes, self.ids):
                table[rows, columns] = table[rows.start, columns.start]
        self._parts: list[tuple[Array, Array, Array]] = []

    def text(self, row: int, column: int) -> str:
        return self._values[self.codes[row, column]]

    def code(self, text: str) -> int:
        self._values.append(text)
        return len(self._values) - 1 if text else 0

    def keep(self, row: int) -> None:
        """A row of titles or details, as it stands."""
        self._parts.append((self.grid.codes[[row]], self.ids[[row]], np.array([2])))

    def add_header(self, texts: Sequence[str], ids: Sequence[int]) -> None:
        self._parts.append((np.array([list(map(self.code, texts))]), np.array([ids]), np.array([2])))

    def add_rows(self, rows: Array, columns: Array, adjacent: Array) -> Array:
        """The cells at these positions; NO_CELL gives an empty one. Returns their codes, which may be changed."""
        is_cell = (rows != NO_CELL) & (columns != NO_CELL)
        codes, ids = self.codes[rows, columns] * is_cell, self.ids[rows, columns]
        leading = ids[np.arange(len(ids)), is_cell.argmax(axis=1)]
        self._parts.append((codes, np.where(is_cell, ids, leading[:, None]), np.where(adjacent, 1, 2)))
        return codes

    def turned(self) -> Turned:
        width = max(codes.shape[1] for codes, _, _ in self._parts)
        enforce("cells", width * sum(len(codes) for codes, _, _ in self._parts))

        def stacked(which: int, mode: Any) -> Array:
            return np.concatenate(
                [np.pad(p[which], ((0, 0), (0, width - p[which].shape[1])), mode) for p in self._parts]
            )

        codes, origins = stacked(0, "constant").astype(np.int32), stacked(1, "edge")
        rows = np.concatenate([steps for _, _, steps in self._parts]).cumsum()
        struck = {row * SHEET_WIDTH + column: text for (row, column), text in self.grid.struck.items()}
        return Turned(
            codes,
            self._values,
            rows,
            np.arange(width),
            self.grid.name,
            hidden_rows=self.grid.hidden_rows,
            hidden_columns=self.grid.hidden_columns,
            stale=self.grid.stale,
            hidden=self.grid.hidden,
            struck={
                (int(rows[row]), column): struck[origins[row, column]]
                for row, column in np.argwhere(np.isin(origins, list(struck))).tolist()
            },
            origins=origins,
            numbers=origins[np.arange(len(codes)), (codes > 0).argmax(axis=1)] // SHEET_WIDTH + 1,
        )
