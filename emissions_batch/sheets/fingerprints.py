"""A number for each row of a workbook, by which we can tell later whether the row is as we wrote it.

A hash would not do: a spreadsheet program computes the formulas again, and their last digits may then differ. So each
cell gives a number that moves smoothly with its value, and a row's fingerprint is the weighted sum of these. It changes
with any text, and with the eighth digit of any figure. Results hold these numbers, so the sum is part of their format.
"""

import re
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from emissions_batch.sheets.grid import Array

_STEPS, _MODULUS, _TOLERANCE = 10**8, 2**32, 2
"""A sum is kept as the remainder of a whole number of steps. Two that are within the tolerance are the same."""
_HEX_PER_CELL = 32_000
_NOT_KEPT = re.compile(r"_x[0-9A-Fa-f]{4}_|[\s\x00-\x1f\ufffe\uffff]")
"""What programs store in different ways."""


def of_numbers(numbers: Array) -> Array:
    """asinh is like a logarithm, but passes smoothly through 0. A missing number is an empty cell."""
    return np.where(np.isfinite(numbers), 100 + np.arcsinh(1000 * numbers), 0)


@lru_cache(maxsize=2**16)  # ids and names stand on several sheets
def of_text(text: str) -> float:
    if "_x" in text or not text.isprintable():
        text = _NOT_KEPT.sub("", text)
    return zlib.crc32(text.replace(" ", "").encode(errors="replace")) / _MODULUS * 100


def weight(column: Any) -> Any:
    """Each column has another, so that two cells cannot change places."""
    return 1 + column / 64


def of_cells(cells: Sequence[Any]) -> Array:
    """Texts and numbers, in any mixture."""
    texts = {cell: of_text(str(cell)) for cell in set(cells) if not isinstance(cell, float | int | np.number)}
    numbers = np.array([np.nan if cell in texts else cell for cell in cells], float)
    return of_numbers(numbers) + np.array([texts.get(cell, 0.0) for cell in cells])


def rounded(sums: Array) -> Array:
    return (np.round(sums * _STEPS).astype(np.int64) % _MODULUS).astype(np.uint32)


@dataclass
class SheetPrints:
    """One sheet's, by row."""

    whole: Array
    without_formulas: Array
    """For a workbook that a library has saved, which drops the results of formulas."""
    passed_over: list[int] = field(default_factory=list)
    """A long table's hidden columns. Some change when it is sorted, and the others show in its totals."""
    is_filled_in: bool = False
    """Some rows are the reader's to fill in. They have no fingerprint, so only the others are looked for."""


class Mismatch(NamedTuple):
    """Rows count from 0. A row that was changed is in both lists."""

    unknown: list[int]
    """Of the sheet as it is now."""
    gone: list[int]
    """Of the sheet as it was written."""


def mismatch(written: Array, now: Array) -> Mismatch:
    """The order of the rows does not matter, nor do empty ones."""
    left, unknown = Counter(written[written > 0].tolist()), []
    for row, own in enumerate(now.tolist()):
        near = ((own + step) % _MODULUS for step in sorted(range(-_TOLERANCE, _TOLERANCE + 1), key=abs))
        if found := own if left[own] > 0 else next((other for other in near if left[other] > 0), 0):
            left[found] -= 1
        elif own:
            unknown.append(row)
    return Mismatch(unknown, [row for row, own in enumerate(written.tolist()) if left[own] > 0])


def as_rows(sheets: dict[str, SheetPrints]) -> Iterator[list[str]]:
    """The cells of the hidden sheet that holds them. A long sheet takes several rows."""
    for name, own in sheets.items():
        digits = np.column_stack([own.whole, own.without_formulas]).astype(">u4").tobytes().hex()
        about = [name, " ".join(map(str, own.passed_over)), "filled in" if own.is_filled_in else ""]
        yield from ([*about, digits[start : start + _HEX_PER_CELL]] for start in range(0, len(digits), _HEX_PER_CELL))


def from_rows(rows: Sequence[Sequence[Any]]) -> dict[str, SheetPrints]:
    """Raises ValueError if they have been damaged."""
    digits: dict[tuple[str, ...], str] = {}
    for *about, own in (map(str, row[:4]) for row in rows):
        digits[tuple(about)] = digits.get(tuple(about), "") + own
    sheets = {}
    for (name, passed_over, is_filled_in), own in digits.items():
        whole, without_formulas = np.frombuffer(bytes.fromhex(own), ">u4").reshape(-1, 2).T
        sheets[name] = SheetPrints(whole, without_formulas, list(map(int, passed_over.split())), bool(is_filled_in))
    return sheets
