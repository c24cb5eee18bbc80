"""XML Spreadsheet 2003, which web systems export under the name .xls."""

import datetime as dt
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from emissions_batch.sheets.grid import Grid, from_cells
from emissions_batch.sheets.reading.cell_text import UNCOMPUTED, TextRun, from_runs
from emissions_batch.sheets.reading.number_formats import Style, as_seen

_NAMED_FORMATS = {"Percent": "0%", "Fixed": "0.00", "Short Date": "yyyy-mm-dd", "Long Date": "yyyy-mm-dd"}


def is_xml2003(text: str) -> bool:
    return "urn:schemas-microsoft-com:office:spreadsheet" in text[:4096] and not re.search("(?i)<html", text[:4096])


def read_xml2003(text: str) -> list[Grid]:
    root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    for element in root.iter():  # exporters put the prefix on elements, on attributes, on both or on neither
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    styles: dict[str | None, Style] = {}
    for style in root.iter("Style"):
        styles[style.get("ID")] = _style(style, styles.get(style.get("Parent"), Style()))
    return [_sheet(sheet, styles) for sheet in root.iter("Worksheet")]


def _style(element: Element, style: Style) -> Style:
    for item in element.iter("NumberFormat"):
        written = item.get("Format", "")
        is_name = re.fullmatch(r"[A-Z][a-z]+([ /][A-Z][a-z]+)?", written)
        style = style._replace(number_format=_NAMED_FORMATS.get(written, "" if is_name else written))
    for font in element.iter("Font"):
        style = style._replace(struck=font.get("StrikeThrough") == "1")
    return style


def _sheet(sheet: Element, styles: dict[str | None, Style]) -> Grid:
    column_styles: dict[int, str | None] = {}
    column, hidden_columns = -1, set[int]()
    for item in sheet.iter("Column"):
        first = int(item.get("Index", column + 2)) - 1
        column = first + min(int(item.get("Span", 0)), 16_384)
        column_styles |= dict.fromkeys(range(first, column + 1), item.get("StyleID"))
        hidden_columns.update(range(first, column + 1) if item.get("Hidden") == "1" else ())
    cells, merged, hidden, row = {}, [], set(), -1
    for line in sheet.iter("Row"):
        row, column = int(line.get("Index", row + 2)) - 1, -1
        if line.get("Hidden") == "1":
            hidden.add(row)
        for cell in line.iter("Cell"):
            column = int(cell.get("Index", column + 2)) - 1
            style = styles.get(cell.get("StyleID") or line.get("StyleID") or column_styles.get(column), Style())
            cells[row, column] = as_seen(_value(cell), style)
            down, across = int(cell.get("MergeDown", 0)), int(cell.get("MergeAcross", 0))
            if down or across:
                merged.append((row, column, row + down, column + across))
            column += across
        row += int(line.get("Span", 0))
    grid = from_cells(cells)
    grid.name, grid.merged, grid.hidden_rows = sheet.get("Name", ""), merged, hidden
    grid.hidden = "Hidden" in sheet.findtext("WorksheetOptions/Visible", "")
    grid.hidden_columns, grid.hides_zeros = hidden_columns, sheet.find("WorksheetOptions/DoNotDisplayZeros") is not None
    return grid


def _value(cell: Element) -> str | float | dt.date:
    data = cell.find("Data")
    if data is None:
        return UNCOMPUTED if cell.get("Formula") else ""
    text, kind = from_runs(_runs(data, TextRun(""))) if len(data) else data.text or "", data.get("Type")
    try:
        if kind == "Number":
            return float(text)
        if kind == "DateTime":
            moment = dt.datetime.fromisoformat(text)
            is_duration = moment.year < 1902  # 300:00 is stored as noon of 12 January 1900
            days = (moment - dt.datetime(1899, 12, 31)) / dt.timedelta(1)
            return days + (days >= 60) if is_duration else moment.date()
    except ValueError:  # exporters declare a type for the whole column
        return text
    return {"1": "TRUE", "0": "FALSE"}.get(text, text) if kind == "Boolean" else text


def _runs(element: Element, font: TextRun) -> Iterator[TextRun]:
    font = TextRun("", font.struck or element.tag == "S", font.raised or element.tag == "Sup")
    yield font._replace(text=element.text or "")
    for child in element:
        yield from _runs(child, font)
        yield font._replace(text=child.tail or "")
