"""The rules drawn on a PDF page, and the cells that they make."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from pdfplumber.page import Page

from emissions_batch.sheets.reading.pdf_text import Box, around, box_of

_NEAR = 4
"""Points. Word draws a rule as several thin rectangles."""
_HAIRLINE = 1.6
_NARROWEST_COLUMN = 12


def read_rules(page: Page) -> list[Box]:
    """Each rule as a box without thickness. Shading and letters that are drawn as outlines are no rules."""
    shapes = [*page.lines, *page.rects, *page.curves]
    shades = {str(shape["non_stroking_color"]) for shape in shapes if shape["fill"] and _thickness(shape) > _NEAR}
    strokes = []
    for shape in shapes:
        is_shade = str(shape["non_stroking_color"]) in shades  # Word fills a cell's margins with thin strips
        if _thickness(shape) <= (_HAIRLINE if is_shade and not shape["stroke"] else _NEAR):
            strokes.append(box_of(shape))
        elif shape["stroke"]:
            strokes += _sides(shape)
    across = _joined(box for box in strokes if box.width >= box.height)
    down = _joined(box.turned(1) for box in strokes if box.height >= box.width)
    return [*across, *(box.turned(3) for box in down)]


def find_tables(page: Page, rules: Sequence[Box]) -> list[list[Box]]:
    """The cells of each table of three columns or more, from the top down. A frame around a table is left out."""
    tables: list[list[Box]] = []
    for group in _groups(rules):
        down, across = [rule for rule in group if rule.height], [rule for rule in group if rule.width]
        if len(down) < 2:
            continue
        outline = _outline(down, around(group))
        settings = {
            "vertical_strategy": "explicit",
            "horizontal_strategy": "explicit",
            "explicit_vertical_lines": [_line(rule) for rule in (*down, *outline) if not rule.width],
            "explicit_horizontal_lines": [_line(rule) for rule in (*across, *outline) if not rule.height],
            "snap_tolerance": _NEAR,
            "join_tolerance": _NEAR,
        }
        found = page.find_tables(settings)
        tables += [[Box(*cell) for cell in table.cells] for table in found if len(table.columns) > 2]
    areas = [around(table) for table in tables]
    inner = [table for table in tables if not any(_encloses(cell, area) for cell in table for area in areas)]
    return sorted(inner, key=lambda table: around(table).top)


def _encloses(outer: Box, inner: Box) -> bool:
    return around([outer, inner]) == outer


def _thickness(shape: dict[str, Any]) -> float:
    return min(shape["width"], shape["height"])


def _sides(shape: dict[str, Any]) -> list[Box]:
    """The strokes of a shape that is made of level and upright lines only."""
    if shape["object_type"] == "rect":
        return _border(box_of(shape))
    points = shape["pts"]
    sides = [around([Box(*start, *start), Box(*end, *end)]) for start, end in pairwise(points)]
    return sides if all(min(side.width, side.height) < 1 for side in sides) else []


def _border(box: Box) -> list[Box]:
    return [
        box._replace(right=box.left),
        box._replace(left=box.right),
        box._replace(bottom=box.top),
        box._replace(top=box.bottom),
    ]


def _joined(strokes: Iterable[Box]) -> list[Box]:
    """Level strokes that continue one another, as one rule."""
    levels: list[list[Box]] = []
    for stroke in sorted(strokes, key=lambda stroke: stroke.y):
        if levels and stroke.y - levels[-1][0].y <= _NEAR:
            levels[-1].append(stroke)
        else:
            levels.append([stroke])
    rules: list[Box] = []
    for level in levels:
        y = max(level, key=lambda stroke: stroke.width).y
        for stroke in sorted(level):
            if rules and rules[-1].top == y and stroke.left <= rules[-1].right + _NEAR:
                rules[-1] = rules[-1]._replace(right=max(rules[-1].right, stroke.right))
            else:
                rules.append(Box(stroke.left, y, stroke.right, y))
    return [rule for rule in rules if rule.width > _NEAR]


def _groups(rules: Sequence[Box]) -> list[list[Box]]:
    groups: list[list[Box]] = []
    for rule in rules:
        met = [group for group in groups if any(_belong_together(rule, other) for other in group)]
        groups = [group for group in groups if group not in met]
        groups.append([rule, *(other for group in met for other in group)])
    return groups


def _belong_together(a: Box, b: Box) -> bool:
    """They touch, or stand side by side: a row between two page breaks may have no level rule at all."""
    is_abreast = a.height and b.height and abs(a.top - b.top) < 1 and abs(a.bottom - b.bottom) < 1
    return bool(is_abreast) or min(a.shared(b)) >= -_NEAR


def _outline(down: Sequence[Box], extent: Box) -> list[Box]:
    """A table may lack its side borders, and at a page break its top or bottom. It ends where its rules end."""
    ruled = around(down)
    left = extent.left if ruled.left - extent.left > _NARROWEST_COLUMN else ruled.left
    right = extent.right if extent.right - ruled.right > _NARROWEST_COLUMN else ruled.right
    return _border(Box(left, extent.top, right, extent.bottom))


def _line(rule: Box) -> dict[str, Any]:
    """As pdfplumber describes a line."""
    place = {"x0": rule.left, "x1": rule.right, "top": rule.top, "doctop": rule.top, "bottom": rule.bottom}
    return {"object_type": "line", "width": rule.width, "height": rule.height, **place}
