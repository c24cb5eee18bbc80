"""Tell level text that is laid over a PDF page from the text of its tables."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import median, mode
from typing import Any

from emissions_batch.sheets.reading.pdf_text import Box, Char

_PALE = 0.55
"""Of the lightness of white."""
_LARGE = 20
"""Points. No table is set in such type."""


def without_watermarks(chars: Sequence[Char], cells: Sequence[Box]) -> list[Char]:
    """A watermark has a colour or size of its own, and takes no notice of the table.

    Being pale is not enough: a header may be white on a dark ground, and a figure may be grey.
    """
    chars = [char for char in chars if char.size < _LARGE or not _is_pale(char.colour)]
    cell_of = {char: cell for char in chars if (cell := next((c for c in cells if c.holds(char.box)), None))}
    if not cell_of:
        return chars
    body = [char for char in cell_of if not _is_pale(char.colour)] or list(cell_of)
    usual_colour, usual_size = mode(char.colour for char in body), median(char.size for char in body)
    contents = defaultdict(list)
    for char, cell in cell_of.items():
        contents[cell].append(char)

    def intrudes(char: Char, cell: Box) -> bool:
        if char.size >= _LARGE:
            return True
        if char.colour == usual_colour and char.size < 1.3 * usual_size:
            return False
        if _is_pale(char.colour) and any(not _is_pale(other.colour) for other in contents[cell]):
            return True
        crosses_rule = cell.shared(char.box)[0] < 0.75 * char.box.width or cell.shared(char.box)[1] < 0.7 * char.size
        return crosses_rule or any(
            _style(other) != _style(char) and overprints(char, other) for other in contents[cell]
        )

    watermarks = {_style(char) for char, cell in cell_of.items() if intrudes(char, cell)}
    return [char for char in chars if _style(char) not in watermarks]


def overprints(a: Char, b: Char) -> bool:
    """Punctuation other than a point does not count: it is set closer than its width."""
    width, height = a.box.shared(b.box)
    is_over = width > 0.35 * min(a.box.width, b.box.width) and height > 0.5 * min(a.box.height, b.box.height)
    return is_over and all(char.text.isalnum() or char.text == "." for char in (a, b))


def _style(char: Char) -> tuple[object, ...]:
    return char.colour, round(char.size, 1), char.quarters


def _is_pale(colour: tuple[Any, ...]) -> bool:
    """The colour is a grey, RGB, CMYK, or the name of a pattern."""
    if not colour or not all(isinstance(part, int | float) for part in colour):
        return False
    if len(colour) == 4:
        colour = tuple((1 - ink) * (1 - colour[3]) for ink in colour[:3])
    return sum(colour) / len(colour) >= _PALE
