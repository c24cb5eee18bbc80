"""OpenDocument spreadsheets. Read from their XML, since calamine drops their errors, percentages and merged cells."""

import re
from collections.abc import Iterator
from itertools import product
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.sheets.grid import Area, Grid, from_cells
from emissions_batch.sheets.limits import enforce
from emissions_batch.sheets.reading.cell_text import STRUCK, UNCOMPUTED, TextRun, from_runs
from emissions_batch.sheets.reading.number_formats import Style, as_seen, reconciled

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)
_VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_Styles = dict[str | None, dict[str, str]]
"""The properties of each style, its parent's included."""


def read_ods(package: ZipFile) -> list[Grid]:
    if "META-INF/manifest.xml" in package.namelist() and b"encryption-data" in package.read("META-INF/manifest.xml"):
        raise UnreadableError("file-encrypted")
    grids = []
    styles: _Styles = {}
    table = _OdsTable(styles)
    for element in _elements(package):
        if element.tag == _STYLE + "style":
            own = {name: value for child in element for name, value in child.attrib.items()}
            styles[element.get(_STYLE + "name")] = styles.get(element.get(_STYLE + "parent-style-name"), {}) | own
        elif element.tag == _TABLE + "table-column":
            repeats = min(int(element.get(_TABLE + "number-columns-repeated", 1)), 16_384)
            if element.get(_TABLE + "visibility", "visible") != "visible":
                table.hidden_columns.update(range(len(table.column_styles), len(table.column_styles) + repeats))
            table.column_styles += [element.get(_TABLE + "default-cell-style-name")] * repeats
        elif element.tag == _TABLE + "table-row":
            table.add(element)
            element.clear()
        elif element.tag == _TABLE + "table":
            grid = from_cells(table.cells)
            grid.name, grid.merged, grid.hidden_rows = element.get(_TABLE + "name", ""), table.merged, table.hidden
            grid.hidden = styles.get(element.get(_TABLE + "style-name"), {}).get(_TABLE + "display") == "false"
            grid.hidden_columns = table.hidden_columns
            grids.append(grid)
            table = _OdsTable(styles)
    return grids


def _elements(package: ZipFile) -> Iterator[Element]:
    for part in ["styles.xml", "content.xml"] if "styles.xml" in package.namelist() else ["content.xml"]:
        with package.open(part) as content:
            yield from (element for _, element in ElementTree.iterparse(content))


class _OdsTable:
    def __init__(self, styles: _Styles) -> None:
        self.cells: dict[tuple[int, int], Any] = {}
        self.merged: list[Area] = []
        self.hidden: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.column_styles: list[str | None] = []
        self._styles = styles
        self._row = self._repeats = 0

    def add(self, row: Element) -> None:
        rows = range(self._row, self._row + int(row.get(_TABLE + "number-rows-repeated", 1)))
        self._row, column = rows.stop, 0
        for cell in row:
            columns = range(column, column + int(cell.get(_TABLE + "number-columns-repeated", 1)))
            column = columns.stop
            style = cell.get(_TABLE + "style-name") or row.get(_TABLE + "default-cell-style-name")
            style = style or next(iter(self.column_styles[columns[0] : columns[0] + 1]), None)
            if not (value := self._value(cell, self._styles.get(style, {}))):
                continue
            self._repeats += len(rows) * len(columns) - 1
            enforce("repeated", self._repeats)
            self.cells.update(dict.fromkeys(product(rows, columns), value))
            down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
            if down or across:
                self.merged.append((rows[0], columns[0], rows[0] + down, columns[0] + across))
            if row.get(_TABLE + "visibility", "visible") != "visible":
                self.hidden.update(rows)

    def _value(self, cell: Element, style: dict[str, str]) -> str:
        kind = cell.get(_OFFICE + "value-type")
        paragraphs = [list(self._runs(paragraph, style)) for paragraph in cell.iterfind(_TEXT + "p")]
        shown = "\n".join("".join(run.text for run in runs) for runs in paragraphs)
        if cell.get(_VALUE_TYPE) == "error":
            text = shown or "#VALUE!"
        elif kind in ("float", "currency", "percentage"):
            value = float(cell.attrib[_OFFICE + "value"])
            is_bare = kind == "percentage" or not paragraphs
            text = as_seen(value, Style("0%" if kind == "percentage" else "")) if is_bare else reconciled(value, shown)
        elif kind == "date":
            text = shown if re.fullmatch(r"\d{4}年?度?", shown) else cell.attrib[_OFFICE + "date-value"][:10]
        elif not kind and not len(cell) and cell.get(_TABLE + "formula"):
            text = UNCOMPUTED
        else:
            return "\n".join(map(from_runs, paragraphs))
        return STRUCK * _run("", style).struck + text

    def _runs(self, element: Element, style: dict[str, str]) -> Iterator[TextRun]:
        style = style | self._styles.get(element.get(_TEXT + "style-name", ""), {})
        if text := {_TEXT + "s": " ", _TEXT + "line-break": "\n"}.get(element.tag, element.text):
            yield _run(text, style)
        for child in element:
            yield from self._runs(child, style)
            if child.tail:
                yield _run(child.tail, style)


def _run(text: str, style: dict[str, str]) -> TextRun:
    struck = (
        style.get(_STYLE + "text-line-through-type", style.get(_STYLE + "text-line-through-style", "none")) != "none"
    )
    return TextRun(text, struck, style.get(_STYLE + "text-position", "0")[0] in "s123456789")
