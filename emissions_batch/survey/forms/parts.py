"""Rows that start with 其中 (of which) are within the row above. Under a total, which is skipped, they are the data."""

import re
from typing import NamedTuple

import numpy as np

from emissions_batch.sheets.grid import Array
from emissions_batch.survey.forms.marks import NO_MARK, PART
from emissions_batch.survey.forms.model import AMOUNTS, IDENTIFYING
from emissions_batch.survey.forms.table import FormTable, is_close


class Parts(NamedTuple):
    marked: Array
    unmarked: Array
    """With the 其中 row above them, these rows make up that row's whole."""
    possible: Array
    """These follow a 其中 row, and could be further parts."""


def find_parts(table: FormTable, skip: Array) -> Parts:
    parts = Parts(*np.zeros((3, len(table)), bool))
    is_part, row = (table.marks == PART).any(axis=1) & ~skip, 0
    for first in np.flatnonzero(is_part).tolist():
        whole = first - 1
        if first < row or whole < 0 or is_part[whole] or skip[whole] or not _continues(table, first, whole):
            continue
        row = first
        while row < len(table) and is_part[row]:
            row += 1
        parts.marked[first:row] = True
        column = next((column for column in table.of(AMOUNTS) if table.codes[first, column]), None)
        if column is None:
            continue
        rest, end = table.number(whole, column) - sum(table.number(n, column) for n in range(first, row)), row
        while rest > 1e-9 and end < len(table) and not skip[end] and _is_like(table, end, first, whole):
            rest, end = rest - table.number(end, column), end + 1
            if is_close(table.number(whole, column) - rest, table.number(whole, column)):
                parts.unmarked[row:end] = True
                break
            parts.possible[end - 1] = rest > 0 and not is_part[end : end + 1].any()
    return parts


def _continues(table: FormTable, row: int, above: int) -> bool:
    """Whether a row names no other enterprise, period, line or stage than the one above."""
    columns = table.of((*IDENTIFYING, "stage"))
    own = table.codes[row, columns]
    return bool(((own == 0) | (own == table.codes[above, columns]) | (table.marks[row, columns] != NO_MARK)).all())


def _is_like(table: FormTable, row: int, part: int, whole: int) -> bool:
    """Forms often write 其中 on the first part only. A row with its own serial number is not one."""
    return _continues(table, row, whole) and table.leading[row] >= table.leading[part]


def without_of_which(codes: Array, values: list[str], marks: Array) -> None:
    """Take 其中 off the names in rows that count."""
    for code in sorted(set(codes[marks[codes] == PART].tolist())):
        name = re.sub(r"^.*?中[\s)）:：,，]*", "", values[code])
        codes[codes == code] = len(values) if name else 0
        values.append(name)
