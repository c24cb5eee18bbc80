"""What counts in a table though a person does not see it there: hidden rows and columns, and formulas."""

import numpy as np

from emissions_batch.core.findings.codes import Place, Problem
from emissions_batch.sheets.grid import SHEET_WIDTH, Array, Grid, cell_name, column_letter
from emissions_batch.sheets.reading.cell_text import UNCOMPUTED
from emissions_batch.survey.forms.model import BESIDE, Block

_WITHOUT_EFFECT = ("remark", *BESIDE)


def hidden_columns(grid: Grid, block: Block, rows: Array, columns: dict[str, int]) -> list[Problem]:
    """One warning for each hidden column that is read and filled, at its first such cell."""
    if not grid.hidden_columns:
        return []
    read = [column for name, column in columns.items() if name not in _WITHOUT_EFFECT]
    cells, codes = grid.cell_ids(rows[:, None], np.array(read)).ravel(), grid.codes[rows][:, read].ravel()
    hidden = np.flatnonzero(np.isin(cells % SHEET_WIDTH, list(grid.hidden_columns)) & (codes > 0))
    numbers, first = np.unique(cells[hidden] % SHEET_WIDTH, return_index=True)
    return [
        Problem(
            "column-hidden",
            block.place._replace(cell=cell_name(int(cells[at]))),
            grid.values[codes[at]],
            {"letter": column_letter(number)},
        )
        for number, at in zip(numbers.tolist(), hidden[first].tolist(), strict=True)
    ]


def uncomputed_above(grid: Grid, header_row: int, place: Place) -> list[Problem]:
    """A title or a label that is a formula without a value may have said who, when, or in which unit."""
    if UNCOMPUTED not in grid.values:
        return []
    cells = np.argwhere(grid.codes[:header_row] == grid.values.index(UNCOMPUTED)).tolist()
    return [Problem("cell-uncomputed/above", place._replace(cell=grid.address(*cell))) for cell in cells[:1]]


def stale_cells(grid: Grid, rows: Array, columns: dict[str, int]) -> list[tuple[str, str, Array]]:
    """As faults of a block."""
    if not grid.stale:
        return []
    names = [name for name in columns if name not in _WITHOUT_EFFECT]
    cells = grid.cell_ids(rows[:, None], np.array([columns[name] for name in names], np.int64))
    is_stale = np.isin(cells, [row * SHEET_WIDTH + column for row, column in grid.stale])
    return [("cell-stale", names[at], np.flatnonzero(is_stale[:, at])) for at in np.flatnonzero(is_stale.any(axis=0))]
