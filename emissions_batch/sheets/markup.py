"""HTML tables and XML Spreadsheet 2003, which web systems export under the name .xls."""

from collections.abc import Iterable
from itertools import product
from typing import Any, NamedTuple
from xml.etree import ElementTree

import lxml.html

from emissions_batch.sheets.grid import RAISED, UNCOMPUTED, Area, Grid, changes_meaning, formatted_text, from_cells
from emissions_batch.sheets.limits import enforce

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"


class _Cell(NamedTuple):
    text: str
    rows: int
    columns: int


def read_markup(text: str) -> list[Grid]:
    text = text.lstrip()
    if text.startswith("<?xml"):
        text = text.partition("?>")[2]
    return _read_spreadsheet_xml(text) if _SS[1:-1] in text[:4096] and "<Worksheet" in text else _read_html(text)


def _read_html(text: str) -> list[Grid]:
    document = lxml.html.document_fromstring(text, lxml.html.HTMLParser(huge_tree=True))
    for element in document.iter("sup"):
        element.text = (element.text or "").translate(RAISED)
    grids = []
    for number, table in enumerate(document.xpath("//table[not(.//table)]"), 1):
        rows = list(table.iter("tr"))
        grid = _lay_out([_html_cell(cell) for cell in row.iter("td", "th")] for row in rows)
        grid.name = f"table {number}"
        grid.hidden_rows = {i for i, row in enumerate(rows) if "display:none" in row.get("style", "").replace(" ", "")}
        grids.append(grid)
    return grids


def _html_cell(cell: Any) -> _Cell:
    rows, columns = (int(span) if (span := cell.get(name, "")).isdigit() else 1 for name in ("rowspan", "colspan"))
    exact = cell.get("x:num") or cell.get("sdval")  # Excel and LibreOffice keep the unrounded value here
    shown = " ".join(cell.text_content().split())
    if exact and shown.endswith("%"):
        shown = formatted_text(float(exact), "0%")
    elif exact and "." in exact:
        shown = exact
    return _Cell(shown, max(rows, 1), max(columns, 1))


def _lay_out(rows: Iterable[list[_Cell]]) -> Grid:
    cells: dict[tuple[int, int], str] = {}
    merged: list[Area] = []
    repeats = 0
    for row, items in enumerate(rows):
        column = 0
        for item in items:
            while (row, column) in cells:
                column += 1
            if item.rows > 1 or item.columns > 1:
                repeats += item.rows * item.columns
                enforce("repeated", repeats)
                merged.append((row, column, row + item.rows - 1, column + item.columns - 1))
                cells |= dict.fromkeys(product(range(row, row + item.rows), range(column, column + item.columns)), "")
            cells[row, column] = item.text
    grid = from_cells(cells)
    grid.merged = merged
    return grid


def _read_spreadsheet_xml(text: str) -> list[Grid]:
    root = ElementTree.fromstring(text)
    formats = {
        style.get(_SS + "ID"): number_format.get(_SS + "Format", "").replace("Percent", "0%")
        for style in root.iter(_SS + "Style")
        for number_format in style.iter(_SS + "NumberFormat")
    }
    grids = []
    for sheet in root.iter(_SS + "Worksheet"):
        cells, merged, hidden, row = {}, [], set(), -1
        for line in sheet.iter(_SS + "Row"):
            row, column = int(line.get(_SS + "Index", row + 2)) - 1, -1
            if line.get(_SS + "Hidden") == "1":
                hidden.add(row)
            for cell in line.iter(_SS + "Cell"):
                column = int(cell.get(_SS + "Index", column + 2)) - 1
                cells[row, column] = _xml_value(cell, formats.get(cell.get(_SS + "StyleID"), ""))
                down, across = int(cell.get(_SS + "MergeDown", 0)), int(cell.get(_SS + "MergeAcross", 0))
                if down or across:
                    merged.append((row, column, row + down, column + across))
                column += across
        grid = from_cells(cells)
        grid.name, grid.merged, grid.hidden_rows = sheet.get(_SS + "Name", ""), merged, hidden
        grids.append(grid)
    return grids


def _xml_value(cell: ElementTree.Element, number_format: str) -> str | float:
    data = cell.find(_SS + "Data")
    if data is None:
        return UNCOMPUTED if cell.get(_SS + "Formula") else ""
    text, kind = "".join(data.itertext()), data.get(_SS + "Type")
    if kind == "Number" and text:
        return formatted_text(float(text), number_format) if changes_meaning(number_format) else float(text)
    if kind == "Boolean":
        return "TRUE" if text == "1" else "FALSE"
    return text[:10] if kind == "DateTime" else text
