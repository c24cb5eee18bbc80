"""The ruled tables of a PDF with a text layer, each with the lines of text above it."""

from collections.abc import Iterable, Sequence
from io import BytesIO
from statistics import median
from typing import Any

import pdfplumber
from pdfminer.pdfdocument import PDFEncryptionError

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.sheets.grid import Grid, from_cells
from emissions_batch.sheets.limits import enforce
from emissions_batch.sheets.reading.cell_text import RAISED, cell_text

Char = dict[str, Any]
_SMALLER = 0.85
"""A superscript is at most this share of the size of its line, and ends above its foot."""
_NARROWEST = 4
"""Points. Word draws a rule as several thin rectangles."""
_LEAST_CHARACTERS = 50


def read_pdf(data: bytes) -> list[Grid]:
    """Each grid is named after its page. The last has no cells, only the text after the last table."""
    grids: list[Grid] = []
    captions: list[str] = []
    characters = 0
    try:
        document = pdfplumber.open(BytesIO(data))
    except Exception as error:
        if any(isinstance(cause, PDFEncryptionError) for cause in (error, *error.args)):
            raise UnreadableError("file-encrypted") from error
        raise
    with document:
        enforce("pages", len(document.pages))
        for page in document.pages:
            chars = _without_doubles(page.chars)
            characters += len(chars)
            settings = {"snap_tolerance": _NARROWEST, "join_tolerance": _NARROWEST}
            tables = [table for table in page.find_tables(settings) if len(table.columns) > 2] if chars else []
            first_row = 0
            for table in sorted(tables, key=lambda table: table.bbox[1]):
                _, top, _, bottom = table.bbox
                captions += _lines([char for char in chars if _middle(char) < top])
                grid = _table(table.cells, [char for char in chars if top <= _middle(char) <= bottom], first_row)
                grid.name, grid.captions, captions = f"第{page.page_number}页", captions, []
                grids.append(grid)
                chars, first_row = [char for char in chars if _middle(char) > bottom], first_row + len(table.rows)
            captions += _lines(chars)
            page.close()
    if characters < _LEAST_CHARACTERS:
        raise UnreadableError("file-scanned")
    rest = from_cells({})
    rest.captions = captions
    return [*grids, rest]


def _table(boxes: Sequence[tuple[float, float, float, float]], chars: list[Char], first_row: int) -> Grid:
    lefts, tops = (sorted({box[axis] for box in boxes}) for axis in (0, 1))
    cells, merged = {}, []
    for left, top, right, bottom in boxes:
        row, column = first_row + tops.index(top), lefts.index(left)
        inside = [c for c in chars if left <= (c["x0"] + c["x1"]) / 2 < right and top <= _middle(c) < bottom]
        cells[row, column] = "\n".join(_lines(inside))
        down, across = sum(top < y < bottom - 1 for y in tops), sum(left < x < right - 1 for x in lefts)
        if down or across:
            merged.append((row, column, row + down, column + across))
    grid = from_cells(cells)
    grid.merged = merged
    return grid


def _lines(chars: list[Char]) -> list[str]:
    """Characters belong to a line if they overlap its height by much."""
    lines: list[list[Char]] = []
    for char in sorted(
        (char for char in chars if char["text"].strip()), key=lambda char: (-round(char["size"]), char["top"])
    ):
        line = next((line for line in lines if _shared_height(char, line[0]) > 0.4 * _height(char)), None)
        if line is None:
            lines.append([char])
        else:
            line.append(char)
    usual = median(char["size"] for char in chars) if chars else 0
    texts = (
        _line(sorted(line, key=lambda char: char["x0"]), usual)
        for line in sorted(lines, key=lambda line: line[0]["top"])
    )
    return [text for text in map(cell_text, texts) if text]


def _line(chars: list[Char], usual_size: float) -> str:
    body = max(chars, key=lambda char: char["size"])
    is_wrapped_power = body["size"] <= _SMALLER * usual_size  # nothing but the superscript fell on this line
    parts = []
    for before, char in zip([chars[0], *chars], chars, strict=False):
        is_raised = char["size"] <= _SMALLER * body["size"] and char["bottom"] < body["bottom"] - 0.1 * _height(body)
        gap = " " if char["x0"] - before["x1"] > 0.2 * body["size"] and not is_raised else ""
        parts.append(gap + (char["text"].translate(RAISED) if is_raised or is_wrapped_power else char["text"]))
    return "".join(parts)


def _without_doubles(chars: Iterable[Char]) -> list[Char]:
    """Some producers print a character twice, almost in one place, to make it bold."""
    kept: list[Char] = []
    places: dict[tuple[str, int, int], Char] = {}
    for char in chars:
        x, y = round(char["x0"]), round(char["top"])
        near = (places.get((char["text"], x + dx, y + dy)) for dx in (-1, 0, 1) for dy in (-1, 0, 1))
        if not any(other and abs(other["x0"] - char["x0"]) < 0.1 * char["size"] for other in near):
            places[char["text"], x, y] = char
            kept.append(char)
    return kept


def _middle(char: Char) -> float:
    return (char["top"] + char["bottom"]) / 2


def _height(char: Char) -> float:
    return char["bottom"] - char["top"]


def _shared_height(a: Char, b: Char) -> float:
    return min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
