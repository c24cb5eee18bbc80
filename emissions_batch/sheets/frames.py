"""A DataFrame as a sheet: the cells that `to_excel` would give it, without an index that has no name."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from emissions_batch.sheets.files import Source
from emissions_batch.sheets.reading.cell_text import cell_text

_MADE_UP_HEADER = re.compile(r"Unnamed: (\d+_level_\d+|[1-9]\d*)")
"""What pandas' readers put for an empty header. The first column's stays: it is known as a saved index."""
_REPEATED_HEADER = re.compile(r"(.+)\.\d+")
_CALENDAR_PERIODS = ("D", "M", "Q-DEC", "Y-DEC")


def as_source(frame: pd.DataFrame, name: str) -> Source:
    """It counts as a file that was named as an input."""
    levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
    headers = _header_rows(frame.columns)
    headers = [[*map(str, levels), *row] for row in headers] if headers else []
    columns = [*(frame.index.get_level_values(level) for level in levels), *(column for _, column in frame.items())]
    return Source(Path(name), name, named=True, direct=True, texts=[*headers, *zip(*map(_texts, columns), strict=True)])


def labels_by_row(frame: pd.DataFrame) -> dict[int, Any]:
    """The index's label for each row number of the sheet."""
    return dict(enumerate(frame.index, len(_header_rows(frame.columns)) + 1))


def _header_rows(columns: pd.Index) -> list[list[str]]:
    """None if the columns are only numbered, as after `header=None`. A repeated header comes back as it was typed."""
    if columns.inferred_type == "integer":
        return []

    def typed(header: str, row: list[str]) -> str:
        repeated = _REPEATED_HEADER.fullmatch(header)
        return "" if _MADE_UP_HEADER.fullmatch(header) else repeated[1] if repeated and repeated[1] in row else header

    rows = [_texts(columns.get_level_values(level)) for level in range(columns.nlevels)]
    return [[typed(header, row) for header in row] for row in rows]


def _texts(column: pd.Series | pd.Index) -> list[str]:
    if column.dtype == object:  # its values may be of any types, among which True equals 1
        return [_text(value) for value in column]
    positions, values = pd.factorize(column.array, use_na_sentinel=False)
    return np.array([_text(values[position]) for position in range(len(values))], object)[positions].tolist()


def _text(value: Any) -> str:
    """An integer keeps all its digits, which a spreadsheet's number does not. A truth value is no number."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, bool | int | np.integer):
        return str(value)
    if isinstance(value, float | np.floating):
        return cell_text(float(str(value)))  # a float32's 0.8 stays 0.8
    if isinstance(value, pd.Period) and value.freqstr not in _CALENDAR_PERIODS:  # a fiscal 2026Q1 may lie in 2025
        return f"{value.start_time.date()}~{value.end_time.date()}"
    return cell_text(value)
