"""What an unquoted comma, as in 1,200, does to a line of a text file."""

import re
from collections.abc import Mapping

import numpy as np

from emissions_batch.sheets.grid import Array, Grid
from emissions_batch.survey.forms.layout import Section
from emissions_batch.survey.forms.model import AMOUNTS

_THOUSANDS, _HUNDREDS = re.compile(r"[1-9]\d{0,2}"), re.compile(r"\d{3}(\.\d+)?\D*")
_BARE_NUMBER = re.compile(r"[\d.]+")


def split_lines(grid: Grid, section: Section, rows: Array, columns: Mapping[str, int]) -> list[tuple[str, str, Array]]:
    """As faults of a block. If every line has one field more than the header, it may only end in a comma."""
    if grid.widths is None:
        return []
    widths = grid.widths[grid.rows[rows]]
    header = grid.widths[grid.rows[section.header_row : section.header_row + section.header_rows]].max()
    beyond = grid.codes[rows][:, grid.columns >= header].any(axis=1)
    is_too_long = (widths > header) & (beyond | (widths > widths.min()))
    faults = [("row-too-long", list(columns)[-1], np.flatnonzero(is_too_long))]
    are_all_wider, remark = bool((widths > header).all()), columns.get("remark", -1)
    for field, column in columns.items():
        if field in AMOUNTS and column + 1 < len(grid.columns) and (are_all_wider or remark > column):
            may_be_split = _fit(_THOUSANDS, grid, rows, column) & _fit(_HUNDREDS, grid, rows, column + 1)
            # The cells after it then move up one: a bare number lands under 备注, or every line has a field too many.
            has_moved = np.full(len(rows), are_all_wider and may_be_split.all())
            if remark > column:
                has_moved |= _fit(_BARE_NUMBER, grid, rows, remark)
            faults.append(("row-doubted/comma", field, np.flatnonzero(may_be_split & has_moved & ~is_too_long)))
    return faults


def _fit(pattern: re.Pattern[str], grid: Grid, rows: Array, column: int) -> Array:
    codes = grid.codes[rows, column]
    return np.isin(codes, [code for code in np.unique(codes).tolist() if pattern.fullmatch(grid.values[code])])
