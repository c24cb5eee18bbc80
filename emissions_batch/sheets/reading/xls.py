"""Excel 97–2003 workbooks (and WPS .et files), through xlrd, which gives formats, fonts, errors and hidden rows."""

import struct
from io import BytesIO, StringIO
from typing import Any

import xlrd

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.sheets.grid import Grid, from_rows
from emissions_batch.sheets.reading.cell_text import UNCOMPUTED, UNSEEN_ZERO, TextRun, from_runs
from emissions_batch.sheets.reading.number_formats import BUILT_IN, Style, as_seen
from emissions_batch.sheets.reading.wrappers import refuse_outlook_mail
from emissions_batch.sheets.reading.xls_formulas import SheetFormulas, formulas_in

_SUPERSCRIPT = 1
_DEFAULT_PASSWORD = "VelvetSweatshop"
"""Excel encrypts a write-protected workbook with this documented password, and opens it without asking."""


def read_xls(data: bytes) -> list[Grid]:
    book, data = _opened(data)
    styles = [_style(book, xf) for xf in book.xf_list]
    grids, formulas = [], dict(enumerate(formulas_in(data)))
    for sheet in book.sheets():
        rows = [
            [_value(book, sheet, styles, row, column) for column in range(sheet.row_len(row))]
            for row in range(sheet.nrows)
        ]
        stale = _settle_formulas(rows, formulas.get(sheet.number, SheetFormulas({}, False)), not sheet.show_zero_values)
        grid = from_rows(rows)
        grid.name, grid.hidden, grid.widths, grid.stale = sheet.name, bool(sheet.visibility), None, stale
        grid.merged = [(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells]
        grid.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
        grid.hidden_columns = {column for column, info in sheet.colinfo_map.items() if info.hidden or not info.width}
        grid.hides_zeros = not sheet.show_zero_values
        grids.append(grid)
    return grids


def _settle_formulas(rows: list[list[Any]], formulas: SheetFormulas, hides_zeros: bool) -> set[tuple[int, int]]:
    """Replace the zeros that are no result in `rows`, and return the cells whose results may be stale.

    Some programs ask for calculation on opening whatever they have saved. That counts only if they saved just zeros.
    """
    results = {(row, column) for row, column in formulas.cells if rows[row][column] not in (0, "0", UNSEEN_ZERO)}
    has_none = not any(rows[row][column] for row, column in results)
    for (row, column), asks in formulas.cells.items():
        if (row, column) in results:
            continue
        if formulas.is_pending or (asks and has_none):
            rows[row][column] = UNCOMPUTED
        elif hides_zeros or rows[row][column] == UNSEEN_ZERO:
            rows[row][column] = ""
    return {(row, column) for row, column in results if formulas.is_pending and rows[row][column]}


def without_write_protection(data: bytes) -> bytes:
    """An encrypted xls or xlsx file that Excel opens without a password, as a plain one."""
    import msoffcrypto  # slow to import, and seldom needed

    plain = BytesIO()
    try:
        file = msoffcrypto.OfficeFile(BytesIO(data))
        file.load_key(password=_DEFAULT_PASSWORD)
        if file.format == "xls97":
            _absorb_padding(file.data.workbook.getbuffer())
        file.decrypt(plain)
    except Exception as error:  # a real password, or a method that the library lacks
        raise UnreadableError("file-encrypted") from error
    return plain.getvalue()


def _absorb_padding(records: memoryview) -> None:
    """msoffcrypto-tool fails on the one to three bytes that may follow the last record, so make them part of it."""
    start = end = 0
    while end + 4 <= len(records):
        start, end = end, end + 4 + struct.unpack_from("<H", records, end + 2)[0]
    struct.pack_into("<H", records, start + 2, len(records) - start - 4)


def _opened(data: bytes, may_be_encrypted: bool = True) -> tuple[Any, bytes]:
    """The workbook, and its file without any write protection."""
    # PHP exporters let two streams share a sector, or write a bare stream of records with no styles or code page.
    options = {"file_contents": data, "ragged_rows": True, "logfile": StringIO(), "ignore_workbook_corruption": True}
    try:
        if data.startswith(b"\x09"):
            return _bare_stream(options), data
        return xlrd.open_workbook(**options, formatting_info=True), data
    except xlrd.XLRDError as error:
        if "encrypted" in str(error) and may_be_encrypted:
            return _opened(without_write_protection(data), may_be_encrypted=False)
        if "find workbook" in str(error):  # another Office document, such as a .doc
            refuse_outlook_mail(data)
            raise UnreadableError("file-not-spreadsheet") from error
        raise


def _bare_stream(options: dict[str, Any]) -> Any:
    try:
        return xlrd.open_workbook(**options, encoding_override="utf-8")
    except UnicodeDecodeError:
        return xlrd.open_workbook(**options, encoding_override="gb18030")


def _style(book: Any, xf: Any) -> Style:
    written = getattr(book.format_map.get(xf.format_key), "format_str", None)
    return Style(written or BUILT_IN.get(xf.format_key, ""), _in_font(book, xf.font_index, "").struck)


def _in_font(book: Any, number: int, text: str) -> TextRun:
    if number >= len(book.font_list):
        return TextRun(text)
    font = book.font_list[number]
    return TextRun(text, bool(font.struck_out), font.escapement == _SUPERSCRIPT)


def _value(book: Any, sheet: Any, styles: list[Style], row: int, column: int) -> Any:
    kind, value = sheet.cell_type(row, column), sheet.cell_value(row, column)
    if kind == xlrd.XL_CELL_ERROR:
        value = xlrd.error_text_from_code.get(value, "#VALUE!")
    elif kind == xlrd.XL_CELL_BOOLEAN:
        value = "TRUE" if value else "FALSE"
    elif runs := sheet.rich_text_runlist_map.get((row, column)):
        ends = [*(start for start, _ in runs[1:]), len(value)]
        parts = (_in_font(book, font, value[start:end]) for (start, font), end in zip(runs, ends, strict=True))
        value = value[: runs[0][0]] + from_runs(parts)
    number = sheet.cell_xf_index(row, column) if book.formatting_info else len(styles)
    return as_seen(value, styles[number], bool(book.datemode)) if number < len(styles) else value
