"""OpenDocument spreadsheets. Read from their XML, since calamine drops their errors, percentages and merged cells."""

from itertools import product
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from emissions_batch.findings.codes import UnreadableError
from emissions_batch.sheets.grid import RAISED, UNCOMPUTED, Area, Grid, cell_text, formatted_text, from_cells
from emissions_batch.sheets.limits import enforce

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)
_VALUE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def read_ods(package: ZipFile) -> list[Grid]:
    if "META-INF/manifest.xml" in package.namelist() and b"encryption-data" in package.read("META-INF/manifest.xml"):
        raise UnreadableError("file-encrypted")
    grids, hidden_styles, raised_styles = [], set(), set()
    table = _Table()
    with package.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == _STYLE + "style":
                if any(child.get(_TABLE + "display") == "false" for child in element):
                    hidden_styles.add(element.attrib[_STYLE + "name"])
                if any(child.get(_STYLE + "text-position", "0")[0] in "s123456789" for child in element):
                    raised_styles.add(element.attrib[_STYLE + "name"])
            elif element.tag == _TEXT + "span" and element.get(_TEXT + "style-name") in raised_styles:
                element.text = (element.text or "").translate(RAISED)
            elif element.tag == _TEXT + "s":
                element.text = " "
            elif element.tag == _TABLE + "table-row":
                table.add(element)
                element.clear()
            elif element.tag == _TABLE + "table":
                grid = from_cells(table.cells)
                grid.name, grid.merged, grid.hidden_rows = element.get(_TABLE + "name", ""), table.merged, table.hidden
                grid.hidden = element.get(_TABLE + "style-name") in hidden_styles
                grids.append(grid)
                table = _Table()
    return grids


class _Table:
    def __init__(self) -> None:
        self.cells: dict[tuple[int, int], Any] = {}
        self.merged: list[Area] = []
        self.hidden: set[int] = set()
        self._row = self._repeats = 0

    def add(self, row: Element) -> None:
        rows = range(self._row, self._row + int(row.get(_TABLE + "number-rows-repeated", 1)))
        self._row, column = rows.stop, 0
        for cell in row:
            columns = range(column, column + int(cell.get(_TABLE + "number-columns-repeated", 1)))
            column = columns.stop
            if not (value := _value(cell)):
                continue
            self._repeats += len(rows) * len(columns) - 1
            enforce("repeated", self._repeats)
            self.cells.update(dict.fromkeys(product(rows, columns), value))
            down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
            if down or across:
                self.merged.append((rows[0], columns[0], rows[0] + down, columns[0] + across))
            if row.get(_TABLE + "visibility", "visible") != "visible":
                self.hidden.update(rows)


def _value(cell: Element) -> str:
    kind = cell.get(_OFFICE + "value-type")
    shown = "\n".join("".join(paragraph.itertext()) for paragraph in cell.iterfind(_TEXT + "p"))
    if cell.get(_VALUE_TYPE) == "error":
        return shown or "#VALUE!"
    if kind in ("float", "currency", "percentage"):
        value = float(cell.attrib[_OFFICE + "value"])
        if kind == "percentage" or shown.endswith("%"):
            return formatted_text(value, "0%" if kind == "percentage" else '0"%"')
        return cell_text(value).zfill(len(shown) if shown.isdigit() else 0)
    if kind == "date":
        return cell.attrib[_OFFICE + "date-value"][:10]
    return UNCOMPUTED if not kind and not len(cell) and cell.get(_TABLE + "formula") else shown
