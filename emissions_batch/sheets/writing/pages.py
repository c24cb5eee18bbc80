"""How a sheet that is laid out by hand falls onto A4 pages."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN = 0.4, 0.5, 0.7
"""In inches."""
_SHORT_SIDE, _LONG_SIDE, _POINTS_PER_INCH = 595, 842, 72
_POINTS_PER_PIXEL = 0.8
"""Of a column's width. A digit of Calibri 11 takes 7 pixels on the screen, and 5.6 points on paper."""
_SPARE = 0.03
"""Of the page, since columns and rows print a little differently from printer to printer."""
_SMALLEST_SCALE = 91
"""To save a page, no sheet is scaled down further. A font of 10 points then still prints at 9."""


class Pagination(NamedTuple):
    scale: int
    """In per cent."""
    breaks: list[int]
    """The first row of each page but the first."""


def pixels(widths: Sequence[float]) -> float:
    """How wide these columns are together. Widths count in digits of Calibri; on Linux, Carlito stands in for it."""
    return sum(7 * width + 5 for width in widths)


def paginate(
    widths: Sequence[float], heights: Sequence[float], starts: Sequence[int], landscape: bool, repeated: float = 0
) -> Pagination:
    """One page wide, on as few pages as stay legible, and otherwise as large as can be.

    A page begins only at one of the rows in `starts`. All but the first have headers that are `repeated` points high.
    """
    across, down = (_LONG_SIDE, _SHORT_SIDE) if landscape else (_SHORT_SIDE, _LONG_SIDE)
    across_room = (1 - _SPARE) * (across - 2 * SIDE_MARGIN * _POINTS_PER_INCH)
    down_room = (1 - _SPARE) * (down - (TOP_MARGIN + BOTTOM_MARGIN) * _POINTS_PER_INCH)
    largest = int(min(100, 100 * across_room / (pixels(widths) * _POINTS_PER_PIXEL)))
    parts = {start: sum(heights[start:end]) for start, end in pairwise([0, *starts, len(heights)])}

    def at_scale(scale: int) -> Pagination:
        room, used, breaks = down_room * 100 / scale, 0.0, []
        for start, height in parts.items():
            if used and used + height > room:
                breaks.append(start)
                used = repeated
            used += height
        return Pagination(scale, breaks)

    scales = range(largest, min(largest, _SMALLEST_SCALE) - 1, -1)
    return min(map(at_scale, scales), key=lambda pagination: len(pagination.breaks))
