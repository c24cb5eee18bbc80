"""What strikethrough means for a table's rows."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from emissions_batch.sheets.grid import Grid
from emissions_batch.survey.forms.layout import Section
from emissions_batch.survey.forms.model import AMOUNTS, DESCRIPTIVE, IDENTIFYING

_DEFINING = (*IDENTIFYING, *DESCRIPTIVE, "pollutant", "borrowed", "coating")
"""Where one of these is struck out and not replaced, the whole row may be meant."""


@dataclass
class Strikes:
    """Rows are numbered as in `Grid.rows`."""

    withdrawn: list[int] = field(default_factory=list)
    """The stage and its amounts are struck out."""
    unnamed: list[int] = field(default_factory=list)
    """The withdrawn rows that name no enterprise, so that the next row may continue the one before."""
    cells: dict[tuple[str, str], list[int]] = field(default_factory=lambda: defaultdict(list))
    """By finding code and field, the other rows with a cell that is struck out whole."""


def find_strikes(grid: Grid, run: list[Section], columns: dict[str, int]) -> Strikes:
    strikes = Strikes()
    if not grid.struck:
        return strikes
    fields = {int(grid.columns[column]): name for name, column in columns.items()}
    ends = np.append(grid.rows, np.iinfo(np.int64).max)  # a row that is struck out whole is not among grid.rows
    in_table = [range(ends[part.start - 1] + 1, ends[part.stop]) for part in run]
    struck: dict[int, set[str]] = defaultdict(set)
    for row, column in grid.struck:
        if column in fields and any(row in rows for rows in in_table):
            struck[row].add(fields[column])
    for row, names in struck.items():
        position = int(grid.rows.searchsorted(row))
        standing = {name for name, column in columns.items() if ends[position] == row and grid.codes[position, column]}
        if not standing & {*AMOUNTS, *DESCRIPTIVE}:
            strikes.withdrawn.append(row)
            if not (names | standing) & {"id", "name"}:
                strikes.unnamed.append(row)
        else:
            for name in sorted(names - {"remark"}):
                strikes.cells["cell-struck/row" if name in _DEFINING else "cell-struck", name].append(row)
    return strikes
