"""Links as HYPERLINK formulas. Unlike a cell's own, these sort with their rows, and a sheet may have any number."""

import math
import re

_LONGEST_TARGET = 255
_LONGEST_LITERAL, _LONGEST_LABEL = 120, 3000
"""Excel takes 255 UTF-16 units between quotes, and 8,192 in a formula."""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")


def link_target(file: str, sheet: str, cell: str) -> str:
    """`file` is a path from the workbook's folder, or blank for the workbook itself. A CSV file has no sheet."""
    on_sheet = "'" + sheet.replace("'", "''") + "'!" if sheet else ""
    return f"{file}#{on_sheet}{cell}" if cell else file


def hyperlink(target: str, label: str | float) -> str:
    """Blank if there is no target, or the label cannot stand in a formula. The cell then keeps its plain value."""
    shown = literal(label)
    return f"HYPERLINK({_quoted(target)},{shown})" if shown and 0 < len(target) <= _LONGEST_TARGET else ""


def literal(value: str | float) -> str:
    """The value as a formula spells it; blank if it cannot."""
    if not isinstance(value, str):
        return "" if math.isnan(value) else repr(float(value))
    if len(value) > _LONGEST_LABEL or _NOT_IN_XML.search(value):
        return ""
    pieces = (value[start : start + _LONGEST_LITERAL] for start in range(0, len(value), _LONGEST_LITERAL))
    return "&".join(map(_quoted, pieces))


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
