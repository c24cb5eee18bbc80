"""The tables of a .docx document, each with the paragraphs above it. The last grid has only the text after them."""

from collections.abc import Iterator
from io import BytesIO
from typing import Any

import docx
from docx.oxml.ns import qn

from emissions_batch.sheets.grid import Area, Caption, Grid, from_cells
from emissions_batch.sheets.reading.cell_text import SIDE_BY_SIDE, cell_text
from emissions_batch.sheets.reading.symbol_fonts import UNKNOWN
from emissions_batch.sheets.reading.word_text import TextReader, parts

_PARAGRAPH, _TABLE, _ROW, _CELL = map(qn, ("w:p", "w:tbl", "w:tr", "w:tc"))
_WIDE = 8
"""A table of so many columns is never just the layout of one cell."""


def read_docx(data: bytes) -> list[Grid]:
    document = docx.Document(BytesIO(data))
    reader = TextReader(document.styles.element)
    grids: list[Grid] = []
    captions: list[Caption] = []
    for block in _blocks(document.element.body):
        if block.tag == _TABLE:
            grid = _table(block, reader)
            grid.name, grid.captions, captions = f"表{len(grids) + 1}", captions, []
            grids.append(grid)
        elif (text := cell_text(reader.text(block))).strip(UNKNOWN):  # a picture is no caption
            captions.append(Caption(text.replace("\n", " ")))
    rest = from_cells({})
    rest.captions = captions
    return [*grids, rest]


def all_tables(data: bytes) -> list[Grid]:
    """Frames too."""
    document = docx.Document(BytesIO(data))
    reader = TextReader(document.styles.element)
    return [_table(table, reader) for table in document.element.body.iter(_TABLE)]


def _blocks(holder: Any) -> Iterator[Any]:
    """Paragraphs and tables in reading order, with those in text boxes. A frame gives what it holds."""
    for block in parts(holder, _PARAGRAPH, _TABLE):
        if block.tag == _PARAGRAPH:
            yield block
        if block.tag == _PARAGRAPH or _is_frame(block):
            yield from _blocks(block)
        else:
            yield block


def _is_frame(table: Any) -> bool:
    """Whether it only lays out the page around another table."""
    inner = max(map(_width, table.iterdescendants(_TABLE)), default=0)
    return inner > 0 and inner >= min(_width(table), _WIDE)


def _width(table: Any) -> int:
    return max((len(list(parts(row, _CELL))) for row in parts(table, _ROW)), default=0)


def _table(table: Any, reader: TextReader) -> Grid:
    cells: dict[tuple[int, int], str] = {}
    areas: dict[tuple[int, int], Area] = {}
    above: dict[int, tuple[int, int]] = {}  # the cell that each column's vertical merge starts in
    is_frame = _is_frame(table)
    for row, line in enumerate(parts(table, _ROW)):
        column = line.grid_before
        for cell in parts(line, _CELL):
            start = above.get(column) if cell.vMerge == "continue" else None
            if start and areas[start][2] == row - 1:
                areas[start] = (*start, row, areas[start][3])
            else:
                above[column] = row, column
                cells[row, column] = _cell(cell, reader, with_tables=not is_frame)
                areas[row, column] = (row, column, row, column + cell.grid_span - 1)
            column += cell.grid_span
    grid = from_cells(cells)
    grid.merged = list(areas.values())
    return grid


def _cell(cell: Any, reader: TextReader, with_tables: bool = True) -> str:
    lines = []
    for block in parts(cell, _PARAGRAPH, _TABLE):
        if block.tag == _PARAGRAPH:
            lines.append(reader.text(block))
            if with_tables:
                lines += filter(cell_text, (_cell(box, reader) for box in parts(block, qn("w:txbxContent"))))
        elif with_tables:
            lines.append(SIDE_BY_SIDE.join(filter(cell_text, (_cell(inner, reader) for inner in parts(block, _CELL)))))
    return "\n".join(lines)
