"""Excel 97–2003 workbooks (and WPS .et files), through xlrd, which gives formats, errors and hidden rows."""

from io import StringIO
from typing import Any

import xlrd

from emissions_batch.findings.codes import UnreadableError
from emissions_batch.sheets.grid import RAISED, Grid, formatted_text, from_rows

_SUPERSCRIPT = 1


def read_xls(data: bytes) -> list[Grid]:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise UnreadableError("file-encrypted")
    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=StringIO())
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise UnreadableError("file-encrypted") from error
        if "find workbook" in str(error):  # another Office document, such as a .doc
            raise UnreadableError("file-not-spreadsheet") from error
        raise
    grids = []
    for sheet in book.sheets():
        grid = from_rows(
            [_value(book, sheet, row, column) for column in range(sheet.row_len(row))] for row in range(sheet.nrows)
        )
        grid.name, grid.hidden, grid.widths = sheet.name, bool(sheet.visibility), None
        grid.merged = [(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells]
        grid.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
        grids.append(grid)
    return grids


def _value(book: Any, sheet: Any, row: int, column: int) -> Any:
    kind, value = sheet.cell_type(row, column), sheet.cell_value(row, column)
    if kind == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(value, "#VALUE!")
    if kind == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if value else "FALSE"
    if kind == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(value, book.datemode) if 0 <= value < 2_900_000 else "#VALUE!"
    if kind == xlrd.XL_CELL_NUMBER:
        number_format = book.format_map.get(book.xf_list[sheet.cell_xf_index(row, column)].format_key)
        return formatted_text(value, getattr(number_format, "format_str", None) or "")
    runs = sheet.rich_text_runlist_map.get((row, column), [])
    for (start, font), (end, _) in zip(runs, [*runs[1:], (len(value), 0)], strict=False):
        if book.font_list[font].escapement == _SUPERSCRIPT:
            value = value[:start] + value[start:end].translate(RAISED) + value[end:]
    return value
