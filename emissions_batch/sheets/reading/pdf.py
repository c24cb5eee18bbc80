"""The ruled tables of a PDF with a text layer, each with the lines of text above it."""

import re
from collections.abc import Sequence
from io import BytesIO
from itertools import combinations, pairwise
from statistics import median, mode

import pdfplumber
from pdfminer.pdfdocument import PDFEncryptionError
from pdfplumber.page import Page

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.sheets.grid import Caption, Grid, from_cells
from emissions_batch.sheets.limits import enforce
from emissions_batch.sheets.reading.cell_text import SIDE_BY_SIDE
from emissions_batch.sheets.reading.pdf_loose import is_loose_beside, is_loose_row
from emissions_batch.sheets.reading.pdf_rules import find_tables, read_rules
from emissions_batch.sheets.reading.pdf_text import Box, Char, around, lines_of, read_chars, text_of, texts_of
from emissions_batch.sheets.reading.pdf_watermarks import overprints, without_watermarks
from emissions_batch.sheets.reading.symbol_fonts import UNKNOWN

_LEAST_CHARACTERS = 50
_NEAR_LINES = 3
"""As many lines as a row may take."""
_CELL_MARGINS = 12
"""Points, left and right together."""


def read_pdf(data: bytes) -> list[Grid]:
    """Each grid is named after its page. The last has no cells, only the text after the last table."""
    reader = _PageReader()
    try:
        document = pdfplumber.open(BytesIO(data))
    except Exception as error:
        if any(isinstance(cause, PDFEncryptionError) for cause in (error, *error.args)):
            raise UnreadableError("file-encrypted") from error
        raise
    with document:
        enforce("pages", len(document.pages))
        for page in document.pages:
            reader.read(page)
            page.close()
    if reader.characters < _LEAST_CHARACTERS:
        raise UnreadableError("file-scanned")
    rest = from_cells({})
    rest.captions = reader.captions
    return [*reader.grids, rest]


class _PageReader:
    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self.captions: list[Caption] = []
        self.characters = 0
        self._table: list[Box] = []
        """The cells of the last table, as long as its rows may go on."""

    def read(self, page: Page) -> None:
        name, (sheet, tables, chars) = f"第{page.page_number}页", _upright(page)
        self.characters += len(chars)
        areas = [around(table) for table in tables]
        crosswise = {char for char in chars if char.quarters and not any(area.holds(char.box) for area in areas)}
        self.captions += [Caption(text, name) for text in texts_of([char for char in chars if char in crosswise])]
        chars = [char for char in chars if char not in crosswise]
        printed = around(char.box for char in chars) if chars else sheet
        first_row = 0
        for table, area in zip(tables, areas, strict=True):
            self._add_captions([char for char in chars if char.box.y < area.top], name, sheet, printed)
            others = [other for other in areas if other != area]  # two tables may stand side by side
            level = [char for char in chars if area.top <= char.box.y < area.bottom]
            own = [char for char in level if not any(other.holds(char.box) for other in others)]
            grid = _grid(table, own, first_row)
            grid.name, grid.captions, self.captions, self._table = name, self.captions, [], table
            self.grids.append(grid)
            taken = set(own)
            chars = [char for char in chars if char.box.y >= area.top and char not in taken]
            first_row += len({cell.top for cell in table})
        has_loose_rows = self._add_captions(chars, name, sheet, printed)
        if chars and not tables and not has_loose_rows:
            self._table = []

    def _add_captions(self, chars: Sequence[Char], page: str, sheet: Box, printed: Box) -> bool:
        """Returns whether any of the lines is a loose row."""
        usual = median(char.size for char in chars) if chars else 0
        captions = []
        for number, line in enumerate(lines_of(chars)):
            box = around(char.box for char in line)
            is_outermost = min(box.top - printed.top, printed.bottom - box.bottom) < box.height / 2
            is_loose = bool(self._table) and is_loose_row(line, self._table, sheet, number < _NEAR_LINES, is_outermost)
            captions.append(Caption(text_of(line, usual), page, is_loose))
        self.captions += [caption for caption in captions if caption.text]
        return any(caption.is_loose for caption in captions)


def _upright(page: Page) -> tuple[Box, list[list[Box]], list[Char]]:
    """The sheet, its tables' cells and its characters, turned so that most of the text among the rules is upright."""
    chars, rules, sheet = read_chars(page.chars), read_rules(page), Box(*page.bbox)
    if not chars:
        return sheet, [], []
    ruled = around(rules or [sheet])
    quarters = mode(char.quarters for char in [char for char in chars if ruled.holds(char.box)] or chars)
    tables = find_tables(page, [rule.turned(quarters) for rule in rules])
    cells = [cell for table in tables for cell in table]
    return sheet.turned(quarters), tables, without_watermarks([char.turned(quarters) for char in chars], cells)


def _grid(boxes: Sequence[Box], chars: Sequence[Char], first_row: int) -> Grid:
    lefts, tops = sorted({box.left for box in boxes}), sorted({box.top for box in boxes})
    cells, merged, placed = {}, [], set()
    digits = [char for char in chars if re.fullmatch(r"[\d.]", char.text)]
    joints = [
        (a.box, b.box) for a, b in pairwise(digits) if abs(b.box.left - a.box.right) + abs(b.box.y - a.box.y) < 0.3
    ]
    for box in boxes:
        row, column = first_row + tops.index(box.top), lefts.index(box.left)
        inside = [char for char in chars if box.holds(char.box)]
        is_cut = any(box.holds(a) != box.holds(b) for a, b in joints)  # a number runs over the rule
        cells[row, column] = _cell(box, inside) + UNKNOWN * is_cut
        placed.update(inside)
        down, across = sum(box.top < y < box.bottom - 1 for y in tops), sum(box.left < x < box.right - 1 for x in lefts)
        if down or across:
            merged.append((row, column, row + down, column + across))
    grid = from_cells(cells)
    grid.merged = merged
    for line in lines_of(char for char in chars if char not in placed):
        if is_loose_beside(line, around(boxes)):
            grid.loose[first_row + sum(top <= line[0].box.y for top in tops) - 1] = text_of(line)
    return grid


def _cell(box: Box, chars: Sequence[Char]) -> str:
    """Digits that do not make one number are kept from being read as one."""
    lines = texts_of(chars)
    if any(overprints(a, b) for a, b in combinations(chars, 2) if a.text.isdigit() or b.text.isdigit()):
        return "\n".join(lines) + UNKNOWN
    if any(all(re.fullmatch(r"[\d.]+", line) for line in pair) for pair in pairwise(lines)):
        spare = box.width - _CELL_MARGINS - around(char.box for char in chars).width
        if spare > chars[0].size:  # no lack of room broke the line: a rule between two figures is missing
            return SIDE_BY_SIDE.join(lines)
    return "\n".join(lines)
