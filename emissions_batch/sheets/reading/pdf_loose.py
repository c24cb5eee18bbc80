"""Numbers that are printed among a table's rows, but in none of its cells.

These tests look at the text alone, so they also catch a layout whose rules we have misread.
"""

import re
from bisect import bisect
from collections.abc import Sequence

from emissions_batch.sheets.reading.pdf_text import Box, Char, around, text_of

_FIGURE = re.compile(r"[<>≤≥]?\d[\d.,\s×xX*^eE+\-−~～%⁰¹²³⁴-⁹⁻⁺①-⑳]*(?:[A-Z][a-z]{0,3})?")
_PAGE_NUMBER = re.compile(r"[-—–\s]*\d{1,3}[-—–\s]*")
_MARGIN = 0.13
"""The share of a page's height that a running head or foot may take."""


def is_loose_row(line: Sequence[Char], table: Sequence[Box], sheet: Box, is_near: bool, is_outermost: bool) -> bool:
    """Whether a line after a table has a figure that stands apart, beyond the first third, where the names are.

    A figure that has the line to itself counts only if it `is_near`, and is no page number, which `is_outermost`.
    """
    pieces, box, area = _pieces(line), around(char.box for char in line), around(table)
    figures = [
        n for n, (text, at) in enumerate(pieces) if _FIGURE.fullmatch(text) and at.x > area.left + area.width / 3
    ]
    is_in_margin = min(box.bottom - sheet.top, sheet.bottom - box.top) < _MARGIN * sheet.height
    if is_in_margin and len(pieces) <= 3:  # a running head or foot, unless it keeps to the columns
        return any(n and _are_neighbours(pieces[n - 1][1], pieces[n][1], table) for n in figures)
    if len(pieces) == 1:
        return bool(figures) and is_near and not (is_outermost and _PAGE_NUMBER.fullmatch(pieces[0][0]))
    return bool(figures)


def is_loose_beside(line: Sequence[Char], area: Box) -> bool:
    """Whether text at the height of a table's rows has a figure. One far out in the margin numbers the page."""
    return any(
        _FIGURE.fullmatch(text) and not (_PAGE_NUMBER.fullmatch(text) and area.shared(place)[0] < -2 * line[0].size)
        for text, place in _pieces(line)
    )


def _are_neighbours(first: Box, second: Box, table: Sequence[Box]) -> bool:
    """Whether each lies within a column, and these are next to each other, as a technology and its efficiency do."""
    edges = sorted({cell.left for cell in table})
    columns = [bisect(edges, x) for x in (first.left, first.right, second.left, second.right)]
    return columns[0] == columns[1] == columns[2] - 1 == columns[3] - 1


def _pieces(line: Sequence[Char]) -> list[tuple[str, Box]]:
    """The parts of a line that wider gaps than those of prose set apart."""
    size, pieces = max(char.size for char in line), [[line[0]]]
    for char in line[1:]:
        if char.box.left - pieces[-1][-1].box.right > 0.8 * size:
            pieces.append([])
        pieces[-1].append(char)
    return [(text_of(piece), around(char.box for char in piece)) for piece in pieces]
