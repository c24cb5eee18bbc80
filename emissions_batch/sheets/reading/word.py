"""The tables of a .docx document, each with the paragraphs above it. The last grid has only the text after them."""

from io import BytesIO
from typing import Any

import docx
from docx.oxml.ns import qn

from emissions_batch.sheets.grid import Area, Grid, from_cells
from emissions_batch.sheets.reading.cell_text import TextRun, cell_text, from_runs


def read_docx(data: bytes) -> list[Grid]:
    grids: list[Grid] = []
    captions: list[str] = []
    for block in docx.Document(BytesIO(data)).element.body.xpath(
        ".//*[self::w:p or self::w:tbl][not(ancestor::w:tbl)]"
    ):
        if block.tag == qn("w:tbl"):
            grid = _table(block)
            grid.name, grid.captions, captions = f"表{len(grids) + 1}", captions, []
            grids.append(grid)
        elif text := cell_text(_text(block)):
            captions.append(text)
    rest = from_cells({})
    rest.captions = captions
    return [*grids, rest]


def all_tables(data: bytes) -> list[Grid]:
    """Those within other tables too."""
    return [_table(table) for table in docx.Document(BytesIO(data)).element.body.iter(qn("w:tbl"))]


def _table(table: Any) -> Grid:
    cells: dict[tuple[int, int], str] = {}
    areas: dict[tuple[int, int], Area] = {}
    above: dict[int, tuple[int, int]] = {}  # the cell that each column's vertical merge starts in
    for row, line in enumerate(table.xpath("./w:tr | ./w:sdt/w:sdtContent/w:tr")):
        column = line.grid_before
        for cell in line.xpath("./w:tc | ./w:sdt/w:sdtContent/w:tc"):
            start = above.get(column) if cell.vMerge == "continue" else None
            if start and areas[start][2] == row - 1:
                areas[start] = (*start, row, areas[start][3])
            else:
                above[column] = row, column
                cells[row, column] = "\n".join(map(_text, cell.xpath("./w:p | ./w:sdt/w:sdtContent/w:p")))
                areas[row, column] = (row, column, row, column + cell.grid_span - 1)
            column += cell.grid_span
    grid = from_cells(cells)
    grid.merged = list(areas.values())
    return grid


def _text(paragraph: Any) -> str:
    """A paragraph's text, equations included, with superscripts kept raised."""
    parts = []
    for text in paragraph.iter(qn("w:t"), qn("m:t")):
        run = text.getparent()
        position = run.find(f"{qn('w:rPr')}/{qn('w:vertAlign')}")
        raised = run.getparent().tag == qn("m:sup") or (
            position is not None and position.get(qn("w:val")) == "superscript"
        )
        strike = run.find(f"{qn('w:rPr')}/{qn('w:strike')}")
        struck = strike is not None and strike.get(qn("w:val")) not in ("0", "false")
        parts.append(TextRun(text.text or "", struck, raised))
    return from_runs(parts)
