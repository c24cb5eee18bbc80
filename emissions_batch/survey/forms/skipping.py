"""Which rows under a header are no data: totals, parts of the row above, samples, signatures and notes."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.core.values.numbers import parse_number
from emissions_batch.sheets.grid import Array
from emissions_batch.survey.forms.marks import DITTO, LABEL, NO_MARK, OF_WHICH, PART, SAMPLE, TOTAL
from emissions_batch.survey.forms.model import AMOUNTS, DESCRIPTIVE, IDENTIFYING

_PROSE = re.compile(r"[。，；：:]|^\d[.、]\D|表[)）]?$|^#\s|年.*月.*日$|^\d{4}-\d\d-\d\d$|^[一二三四五六七八九十]+、")
"""A cell alone on its row that is a sentence, a title or a date."""
_REACH = 500
"""How many rows above or below a total are tried as what it sums."""


@dataclass
class Sorting:
    """For each row of a table."""

    skip: Array
    unsummed: Array
    """It says that it is a total, names a stage, and is not the sum of its neighbours."""
    unmarked_part: Array
    """Skipped, since with the 其中 row above it makes up that row's whole."""
    possible_part: Array
    """Counted, though it follows a 其中 row and could be another part."""


class Sorter:
    def __init__(self, codes: Array, own: Array, columns: dict[str, int], values: list[str], marks: Array) -> None:
        """`codes` are the table's rows with merged cells written out, and `own` those that are really filled."""
        self._codes, self._own, self._columns, self._values = codes, own, columns, values
        self._marks = np.where(own, marks[codes], NO_MARK)
        self._remarked_total = np.zeros(len(codes), bool)
        if "remark" in columns:
            self._remarked_total = self._marks[:, columns["remark"]] == TOTAL
            self._marks[:, columns["remark"]] = NO_MARK
        self._leading = own.argmax(axis=1)
        self._first_mark = self._marks[np.arange(len(codes)), self._leading]
        self._plain = (codes > 0) & ((self._marks == NO_MARK) | (self._marks == DITTO) | (self._marks == PART))
        self._amounts, self._descriptive = self._of(AMOUNTS), self._of(DESCRIPTIVE)

    def sort(self) -> Sorting:
        read = list(self._columns.values())
        described = np.asarray(self._plain[:, self._descriptive].any(axis=1))
        has_amount = np.asarray(self._plain[:, self._amounts].any(axis=1))
        is_total = (self._first_mark == TOTAL) | (self._marks[:, read] == TOTAL).any(axis=1)
        skip = (is_total & ~described) | ~(self._plain & self._own)[:, read].any(axis=1)
        for row in np.flatnonzero(~skip & (self._first_mark == SAMPLE)).tolist():
            skip[row] = self._leading[row] not in read
        for row in np.flatnonzero(~skip & (self._first_mark == LABEL)).tolist():
            skip[row] = self._is_signature(row, described[row], has_amount[row])
        for row in np.flatnonzero(~skip & (self._own.sum(axis=1) == 1)).tolist():
            skip[row] = _PROSE.search(self._text(row, self._leading[row])) is not None

        # A row with nothing but amounts may be a total too, and so may one whose remark says so.
        is_bare = has_amount & ~self._plain[:, self._descriptive + self._of(IDENTIFYING)].any(axis=1)
        is_item, unsummed = ~skip & ~is_total, np.zeros(len(skip), bool)
        for row in np.flatnonzero(~skip & (is_total | is_bare | self._remarked_total)).tolist():
            skip[row] = self._is_sum(row, is_item, fewest=1 if is_total[row] else 2)
            is_item[row] &= ~skip[row]
            unsummed[row] = is_total[row] and not skip[row] and is_item.any()
        sorting = Sorting(skip, unsummed, np.zeros(len(skip), bool), np.zeros(len(skip), bool))
        self._sort_parts(sorting)
        return sorting

    def _of(self, fields: Iterable[str]) -> list[int]:
        return [self._columns[name] for name in fields if name in self._columns]

    def _text(self, row: int, column: int) -> str:
        return self._values[self._codes[row, column]]

    def _number(self, row: int, column: int) -> float:
        try:
            return parse_number(self._text(row, column)).value
        except UnreadableError:
            return math.nan

    def _is_signature(self, row: int, is_described: bool, has_amount: bool) -> bool:
        """A stage with an amount is data, unless that is just a name and a telephone number among several labels."""
        labels = [
            n for n in np.flatnonzero(self._marks[row] == LABEL).tolist() if re.search("[:：]", self._text(row, n))
        ]
        if is_described and has_amount:
            return len(set(labels) & set(self._columns.values())) > 1
        return not is_described or bool(labels) or self._leading[row] in self._columns.values()

    def _is_sum(self, row: int, is_item: Array, fewest: int) -> bool:
        """Whether an amount is the sum of the nearest rows on one side, or of the nearest that have the same words."""
        words = [column for column in self._descriptive if self._plain[row, column]]
        for side in (np.arange(row - 1, max(row - _REACH, -1), -1), np.arange(row + 1, len(is_item))[:_REACH]):
            items = side[is_item[side]]
            alike = items[(self._codes[items][:, words] == self._codes[row, words]).all(axis=1)]
            for column in self._amounts:
                total = self._number(row, column)
                for summed in (alike, items) if total >= 0 else ():
                    own = summed[self._own[summed, column]].tolist()
                    for count, so_far in enumerate(accumulate(self._number(item, column) for item in own), 1):
                        if count >= fewest and _is_close(so_far, total):
                            return True
                        if not so_far <= total:
                            break
        return False

    def _sort_parts(self, sorting: Sorting) -> None:
        """其中 rows are within the row above. Under a total, which is skipped, they are the data."""
        is_part = (self._marks == PART).any(axis=1) & ~sorting.skip
        row = 0
        for first in np.flatnonzero(is_part).tolist():
            whole = first - 1
            if first < row or whole < 0 or is_part[whole] or sorting.skip[whole] or not self._continues(first, whole):
                continue
            row = first
            while row < len(is_part) and is_part[row]:
                row += 1
            sorting.skip[first:row] = True
            column = next((column for column in self._amounts if self._codes[first, column]), None)
            if column is None:
                continue
            rest, end = self._number(whole, column) - sum(self._number(n, column) for n in range(first, row)), row
            while rest > 1e-9 and end < len(is_part) and not sorting.skip[end] and self._is_like(end, first, whole):
                rest, end = rest - self._number(end, column), end + 1
                if _is_close(self._number(whole, column) - rest, self._number(whole, column)):
                    sorting.skip[row:end] = sorting.unmarked_part[row:end] = True
                    break
                sorting.possible_part[end - 1] = rest > 0 and not is_part[end : end + 1].any()

    def _continues(self, row: int, above: int) -> bool:
        """Whether a row names no other enterprise, period, line or stage than the one above."""
        columns = self._of((*IDENTIFYING, "stage"))
        own = self._codes[row, columns]
        return bool(((own == 0) | (own == self._codes[above, columns]) | (self._marks[row, columns] != NO_MARK)).all())

    def _is_like(self, row: int, part: int, whole: int) -> bool:
        """Forms often write 其中 on the first part only. A row with its own serial number is not one."""
        return self._continues(row, whole) and self._leading[row] >= self._leading[part]


def without_of_which(codes: Array, values: list[str], marks: Array) -> None:
    """Take 其中 off the names in rows that count."""
    for code in sorted(set(codes[marks[codes] == PART].tolist())):
        name = OF_WHICH.sub("", values[code], count=1)
        codes[codes == code] = len(values) if name else 0
        values.append(name)


def _is_close(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-4, abs_tol=1e-9)  # a total may be rounded
