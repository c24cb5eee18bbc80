"""Take the fingerprints of a workbook's rows from the cells that were written to it."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from emissions_batch.core.categoricals import take_texts
from emissions_batch.sheets.fingerprints import SheetPrints, as_rows, of_cells, of_numbers, of_text, rounded, weight
from emissions_batch.sheets.grid import Array
from emissions_batch.sheets.writing.bulk import BulkColumn, BulkRows

_Cells = Mapping[tuple[int, int], tuple[Any, bool]]
"""By row and column: the value, and whether a formula gives it."""


def sheet_prints(cells: _Cells, table: BulkRows | None, open_rows: Collection[int]) -> SheetPrints:
    """`cells` are those that were written one by one, and `table` has the sheet's long rows."""
    rows, columns = np.array(list(cells)).T
    values, are_formulas = zip(*cells.values(), strict=True)
    passed_over = [number for number, column in enumerate(table.columns) if column.is_hidden] if table else []
    parts = of_cells(values) * weight(columns) * ~np.isin(columns, passed_over) * ~np.isin(rows, list(open_rows))
    size = table.first_row - 1 + len(table.span) if table else 0
    whole, computed = (np.bincount(rows, own, size) for own in (parts, parts * are_formulas))
    if table:
        own_rows = slice(table.first_row - 1, size)
        for number, column in enumerate(table.columns):
            if not column.is_hidden:
                part = _of_column(column.values[table.span.start : table.span.stop]) * weight(number)
                whole[own_rows] += part
                if column.formula:
                    computed[own_rows] += part * _has_formula(column, table.span)
    return SheetPrints(rounded(whole), rounded(whole - computed), passed_over, bool(open_rows))


def as_table(prints: dict[str, SheetPrints], sheet: int) -> BulkRows:
    """What the hidden sheet holds, from its first row."""
    rows = list(as_rows(prints))
    columns = [BulkColumn(take_texts(cells, np.arange(len(rows)))) for cells in zip(*rows, strict=True)]
    return BulkRows(sheet, 1, columns, range(len(rows)))


def _of_column(values: Any) -> Array:
    if not isinstance(values, pd.Categorical):
        return of_numbers(values)
    return np.fromiter(map(of_text, np.asarray(values.categories)), float)[values.codes]


def _has_formula(column: BulkColumn, span: range) -> Array:
    has_formula = np.ones(len(span), bool)
    for piece in (piece for piece in column.formula if isinstance(piece, pa.Array | pa.ChunkedArray)):
        has_formula &= np.asarray(piece[span.start : span.stop].is_valid())
    return has_formula
