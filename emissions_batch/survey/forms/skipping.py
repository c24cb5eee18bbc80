"""Which rows under a header are data. A row is skipped on a whole cell or on two signs, and doubted on one.

The signs are a word (合计, 本年累计, 一、), a label that we do not read, a lack of words of its own, and an amount
that is the sum of its neighbours. That last sign alone is looked for once the rows are computed, in inventory/sums.py.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from emissions_batch.core import markers
from emissions_batch.sheets.grid import Array, Grid
from emissions_batch.sheets.reading.cell_text import UNCOMPUTED
from emissions_batch.survey.forms.marks import ASIDE, HEADING, SAMPLE, SIGNATURE, TOTAL
from emissions_batch.survey.forms.model import AMOUNTS, DESCRIPTIVE, last_where
from emissions_batch.survey.forms.parts import find_parts
from emissions_batch.survey.forms.table import FormTable, is_close

_REACH = 500
"""How many rows above or below a total are tried as what it sums."""
_NAMING = (*DESCRIPTIVE, "pollutant", "category", "coating", "line", "outlet")


class Sorting(NamedTuple):
    """Each array has a truth value for each row of the table."""

    skipped: dict[str, Array]
    doubted: dict[str, Array]
    """Both by finding code."""


def sort_rows(table: FormTable, label_columns: list[int], is_spanning: Array) -> Sorting:
    """`label_columns` should hold serial numbers. The rows that are `is_spanning` have a cell merged across."""
    is_total = (table.first_mark == TOTAL) | (table.marks[:, table.read] == TOTAL).any(axis=1)
    skip = (is_total & ~table.is_described) | _is_no_record(table, is_spanning)
    is_open = ~skip & table.has_amount

    # Last year's figure or a running total is an aside only beside the period's own.
    in_label = np.asarray((table.marks[:, label_columns] == ASIDE).any(axis=1))
    in_words = (table.marks[:, table.of(_NAMING)] == ASIDE).any(axis=1) | (table.remark_mark == ASIDE)
    is_aside = table.shares_a_report(is_open & (in_label | in_words), is_open & ~in_label & ~in_words)
    borrows = _borrows_its_words(table, is_open & ~is_total)
    skip |= is_aside & (in_label | ~table.is_described)

    is_blank = borrows & ~table.has_own([*_NAMING, "remark", *_facilities(table)])
    is_heading = (table.first_mark == HEADING) & is_open
    is_item = ~skip & ~is_total & ~is_aside & ~is_heading
    is_remarked = (table.remark_mark == TOTAL) & is_open
    for row in np.flatnonzero(~skip & (is_total | is_aside | is_heading | is_blank | is_remarked)).tolist():
        is_worded = is_total[row] or is_aside[row] or is_heading[row]
        may_repeat_one = is_worded or not table.is_described[row]
        skip[row] = _is_sum(table, row, is_item, fewest=1 if may_repeat_one else 2, alike_only=is_remarked[row])
        is_item[row] &= not skip[row]

    parts = find_parts(table, skip)
    doubted = {
        "row-total": is_total & is_item.any(),
        "row-part": parts.possible,
        "row-doubted/aside": is_aside | (is_open & table.fits("remark", markers.CALLS_IT_A_SAMPLE)),
        "row-doubted/label": _has_odd_label(table, label_columns, is_open & ~skip) & ~is_total & ~is_aside,
        "row-doubted/wordless": borrows,
    }
    return Sorting({"rows-skipped": skip | parts.marked, "rows-skipped/parts": parts.unmarked}, doubted)


def _is_no_record(table: FormTable, is_spanning: Array) -> Array:
    """Strokes, samples, signatures, notes and headings."""
    filled = (table.plain & table.own)[:, table.read].sum(axis=1)
    skip = (filled == 0) | (table.remark_mark == SAMPLE)
    for row in np.flatnonzero(table.first_mark == SAMPLE).tolist():
        skip[row] |= table.leading[row] not in table.read
    for row in np.flatnonzero(~skip & (table.first_mark == SIGNATURE)).tolist():
        skip[row] = _is_signature(table, row)
    for row in np.flatnonzero(~skip & (filled == 1)).tolist():
        column = next(column for column in table.read if table.plain[row, column] and table.own[row, column])
        text, is_alone = table.text(row, column), table.own[row].sum() == 1
        heads_others = is_spanning[row] and table.own[row + 1 : row + 2, column].any()
        is_note = markers.NOTE.fits(text) and not (text == UNCOMPUTED and column in table.of(AMOUNTS))
        skip[row] = (is_alone and is_note) or (
            column not in table.of(AMOUNTS)
            and (heads_others or markers.HEADING.fits(text) or markers.GROUP_NAME.fits(text))
        )
    return skip


def under_asides(grid: Grid, rows: Array) -> Array:
    """Those of a table's rows that stand under a heading such as 上年同期情况. A heading is alone on its row."""
    codes = grid.codes[rows]
    is_heading, heads_aside = np.count_nonzero(codes, axis=1) == 1, np.zeros(len(rows), bool)
    for row in np.flatnonzero(is_heading).tolist():
        heads_aside[row] = markers.HEADS_AN_ASIDE.fits(grid.values[codes[row].max()])
    return np.asarray(rows[heads_aside[last_where(is_heading)]])


def _is_signature(table: FormTable, row: int) -> bool:
    """A stage with an amount is data, unless that is just a name and a telephone number among several labels."""
    signed = np.flatnonzero(table.marks[row] == SIGNATURE).tolist()
    labels = {column for column in signed if set(":：") & set(table.text(row, column))}
    if table.is_described[row] and table.has_amount[row]:
        return len(labels & set(table.read)) > 1
    return not table.is_described[row] or bool(labels) or table.leading[row] in table.read


def _facilities(table: FormTable) -> list[str]:
    return [name for name in table.columns if name.endswith(("technology", "facilities"))]


def _borrows_its_words(table: FormTable, is_open: Array) -> Array:
    """It names no stage or material, or leaves all to merged cells, while another row of its report names one."""
    shows_itself = table.is_described & table.has_own([*_NAMING, *_facilities(table)])
    return table.shares_a_report(is_open & ~shows_itself, shows_itself & is_open) & ~_starts_a_report(table)


def _starts_a_report(table: FormTable) -> Array:
    """A stage that is merged over several months has a month of its own on each row."""
    return table.is_described & table.stated.any(axis=1) & (table.whose != np.roll(table.whose, 1, axis=0)).any(axis=1)


def _has_odd_label(table: FormTable, label_columns: list[int], is_open: Array) -> Array:
    """Words where the other rows have a serial number, or nothing."""
    is_odd = np.zeros(len(table), bool)
    for column in label_columns:
        codes, first_rows = np.unique(table.codes[:, column], return_index=True)
        texts = (table.text(row, column) for row in first_rows.tolist())
        odd = codes[[not (text.isdecimal() or markers.SERIAL.fits(text)) for text in texts]]
        is_odd |= np.isin(table.codes[:, column], odd) & table.plain[:, column] & (table.marks[:, column] != HEADING)
    return is_odd & is_open & (is_open & ~is_odd).any()


def _is_sum(table: FormTable, row: int, is_item: Array, fewest: int, alike_only: bool) -> bool:
    """Whether an amount is the sum of the nearest rows on one side, or of the nearest that have the same words.

    A row that names its enterprise or its time can only sum rows that have the same.
    """
    words = [column for column in table.of(DESCRIPTIVE) if table.plain[row, column]]
    stated = table.stated[row]
    summable = table.of([name for name in AMOUNTS if name != "concentration"]) or table.of([":emitted", "volume"])
    for side in (np.arange(row - 1, max(row - _REACH, -1), -1), np.arange(row + 1, len(table))[:_REACH]):
        items = side[is_item[side] & ((table.whose[side] == stated) | (stated == 0)).all(axis=1)]
        alike = items[(table.codes[items][:, words] == table.codes[row, words]).all(axis=1)]
        for summed in [alike] if alike_only else [alike, items]:
            if any(_adds_up(table, row, column, summed, fewest) for column in summable):
                return True
    return False


def _adds_up(table: FormTable, row: int, column: int, items: Array, fewest: int) -> bool:
    total, filled = table.number(row, column), items[table.own[items, column]].tolist()
    for count, so_far in enumerate(accumulate(table.number(item, column) for item in filled), 1):
        if count >= fewest and is_close(so_far, total):
            return True
        if not so_far <= total:
            break
    return False
