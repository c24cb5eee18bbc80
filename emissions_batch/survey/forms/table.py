"""The rows under one header, with what the rules about totals and parts ask of them."""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.core.markers import Marker
from emissions_batch.core.values.numbers import parse_number
from emissions_batch.sheets.grid import Array
from emissions_batch.survey.forms.marks import DITTO, FILLER, NO_MARK, SAMPLE, SIGNATURE, TOTAL
from emissions_batch.survey.forms.model import AMOUNTS, BESIDE, DESCRIPTIVE, TIMES, last_where

_WHO_AND_WHEN = ("id", "name", *TIMES, "day")
_NO_WORDS = np.isin(np.arange(16), [FILLER, SAMPLE, TOTAL, SIGNATURE])


class FormTable:
    """Each array has a row for each of the table's. Columns are positions in the grid."""

    def __init__(self, codes: Array, own: Array, columns: dict[str, int], values: list[str], marks: Array) -> None:
        """`codes` have the merged cells written out, and `own` says which cells are really filled."""
        self.codes, self.own, self.columns, self._values = codes, own, columns, values
        self.marks = np.where(own, marks[codes], NO_MARK)
        self.remark_mark = np.full(len(codes), NO_MARK)
        """A remark may be prose, so its mark is kept apart from the others."""
        if "remark" in columns:
            self.remark_mark = self.marks[:, columns["remark"]].copy()
            self.marks[:, columns["remark"]] = NO_MARK
        self.leading = own.argmax(axis=1)
        self.first_mark = self.marks[np.arange(len(codes)), self.leading]
        self.plain = (codes > 0) & ~_NO_WORDS[self.marks]
        """The cells that say something, and are no stroke and no word such as 合计."""
        self.read = [column for name, column in columns.items() if name not in BESIDE]
        """A row with nothing in these is empty."""
        self.has_amount, self.is_described = self.has(AMOUNTS), self.has((*DESCRIPTIVE, "pollutant", "category"))

    def __len__(self) -> int:
        return len(self.codes)

    def of(self, fields: Iterable[str]) -> list[int]:
        return [self.columns[name] for name in fields if name in self.columns]

    def has(self, fields: Iterable[str]) -> Array:
        return np.asarray(self.plain[:, self.of(fields)].any(axis=1))

    def has_own(self, fields: Iterable[str]) -> Array:
        columns = self.of(fields)
        return np.asarray((self.plain[:, columns] & self.own[:, columns]).any(axis=1))

    def fits(self, field: str, marker: Marker) -> Array:
        if field not in self.columns:
            return np.zeros(len(self), bool)
        codes = self.codes[:, self.columns[field]]
        return np.isin(codes, [code for code in np.unique(codes).tolist() if marker.fits(self._values[code])])

    def text(self, row: int, column: int) -> str:
        return self._values[self.codes[row, column]]

    def number(self, row: int, column: int) -> float:
        try:
            return parse_number(self.text(row, column)).value
        except UnreadableError:
            return math.nan

    @cached_property
    def stated(self) -> Array:
        """The codes of the enterprise and the time, where the row itself states them."""
        columns = self.of(_WHO_AND_WHEN)
        is_stated = self.plain[:, columns] & self.own[:, columns] & (self.marks[:, columns] != DITTO)
        return np.where(is_stated, self.codes[:, columns], 0)

    @cached_property
    def whose(self) -> Array:
        """The same, with each gap filled from above."""
        filled = [column[last_where(column > 0)] for column in self.stated.T]
        return np.column_stack(filled) if filled else self.stated

    def shares_a_report(self, rows: Array, others: Array) -> Array:
        """Which of `rows` have the enterprise and the time of one of the `others`. All three are masks."""
        if not rows.any():
            return rows
        reports = np.unique(np.column_stack([self.whose, np.zeros(len(self))]), axis=0, return_inverse=True)[1]
        return rows & np.isin(reports, reports[others])


def is_close(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-4, abs_tol=1e-9)  # a total may be rounded
