"""xlsb: calamine for the values, and a walk over the records of [MS-XLSB] for what calamine leaves out."""

import struct
from collections.abc import Iterator
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineWorkbook
from xlrd import error_text_from_code

from emissions_batch.sheets.grid import Grid, from_corrected_rows
from emissions_batch.sheets.limits import enforce
from emissions_batch.sheets.package import packed, part_of_kind, relationships
from emissions_batch.sheets.reading.cell_text import STRUCK, TextRun, from_runs
from emissions_batch.sheets.reading.number_formats import BUILT_IN, Style
from emissions_batch.sheets.reading.xlsx import calamine_errors

_ROW, _SHARED_CELL, _STRING, _FONT, _FORMAT, _STYLE = 0, 7, 19, 43, 44, 47
_SETTINGS, _SHEET, _MERGED, _BEGIN_CELL_STYLES = 153, 156, 176, 617
_COLUMNS, _VIEW, _SHOWS_ZEROS = 60, 137, 0x10
_FILLED_CELLS, _ERRORS, _BOOLEANS = range(2, 12), (3, 11), (4, 10)
_ROW_IS_HIDDEN, _FONT_IS_STRUCK, _SUPERSCRIPT = 0x10, 0x08, 1


def read_xlsb(package: ZipFile, workbook_part: str) -> list[Grid]:
    links = relationships(package, workbook_part)
    styles_part, strings_part = part_of_kind(links, "styles"), part_of_kind(links, "sharedStrings")
    styles, fonts = _styles(package.read(styles_part) if styles_part else b"")
    rich = _rich_strings(package.read(strings_part) if strings_part else b"", fonts)
    sheets, from_1904 = {}, False
    for kind, body in _records(package.read(workbook_part)):
        from_1904 |= kind == _SETTINGS and bool(body[0] & 1)
        if kind == _SHEET:
            link, end = _string(body, 8)
            if links[link][0] == "worksheet":
                part = links[link][1]
                sheets[part] = (_string(body, end)[0], bool(body[0]), _BinarySheet(package.read(part), styles, rich))
    plain = packed(
        (name, bytes(sheets[name][2].data) if name in sheets else package.read(name))
        for name in package.namelist()
        if name != styles_part  # without styles calamine leaves dates as numbers
    )
    with calamine_errors():
        book = CalamineWorkbook.from_filelike(plain)

    grids = []
    for name, hidden, sheet in sheets.values():
        with calamine_errors():
            rows = book.get_sheet_by_name(name).to_python(False)
        grid = from_corrected_rows(rows, sheet.corrections, from_1904)
        grid.rows, grid.columns = np.array(sheet.rows, int)[grid.rows], np.array(sheet.columns, int)[grid.columns]
        grid.name, grid.hidden, grid.merged, grid.hidden_rows = name, hidden, sheet.merged, sheet.hidden_rows
        grid.hidden_columns, grid.hides_zeros = sheet.hidden_columns, sheet.hides_zeros
        grids.append(grid)
    return grids


class _BinarySheet:
    """One sheet, with its rows and columns renumbered without gaps so that a stray cell costs no memory."""

    def __init__(self, data: bytes, styles: dict[int, Style], rich: dict[int, str]) -> None:
        self.data = bytearray(data)
        self.columns = sorted({_integer(body) for kind, body in _records(data) if kind in _FILLED_CELLS})
        self.rows: list[int] = []
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.hides_zeros = False
        self.merged: list[tuple[int, int, int, int]] = []
        self.corrections: dict[tuple[int, int], Style | str] = {}
        enforce("columns", len(self.columns))
        position = {column: index for index, column in enumerate(self.columns)}
        for kind, body in _records(self.data):
            if kind == _ROW:
                self.rows.append(_integer(body))
                if body[11] & _ROW_IS_HIDDEN:
                    self.hidden_rows.add(self.rows[-1])
                struct.pack_into("<I", body, 0, len(self.rows) - 1)
            elif kind in _FILLED_CELLS:
                place = len(self.rows) - 1, position[_integer(body)]
                struct.pack_into("<I", body, 0, place[1])
                style = styles.get(_integer(body, 4) & 0xFFFFFF, Style())
                if text := _own_reading(kind, body, rich):
                    self.corrections[place] = STRUCK * style.struck + text
                elif any(style):
                    self.corrections[place] = style
            elif kind == _COLUMNS and body[16] & 1:
                self.hidden_columns.update(range(_integer(body), min(_integer(body, 4) + 1, 16_384)))
            elif kind == _VIEW:
                self.hides_zeros = not body[0] & _SHOWS_ZEROS
            elif kind == _MERGED:
                top, bottom, left, right = struct.unpack_from("<4I", body)
                self.merged.append((top, left, bottom, right))
        enforce("cells", len(self.rows) * len(self.columns))


def _own_reading(kind: int, body: memoryview, rich: dict[int, str]) -> str:
    if kind in _ERRORS:
        return error_text_from_code.get(body[8], "#VALUE!")
    if kind in _BOOLEANS:
        return "TRUE" if body[8] else "FALSE"
    return rich.get(_integer(body, 8), "") if kind == _SHARED_CELL else ""


def _styles(data: bytes) -> tuple[dict[int, Style], dict[int, TextRun]]:
    """The cell styles, and each font as an empty run, by their numbers."""
    formats, in_cell_styles = dict(BUILT_IN), False
    styles: dict[int, Style] = {}
    fonts: dict[int, TextRun] = {}
    for kind, body in _records(data):
        in_cell_styles |= kind == _BEGIN_CELL_STYLES
        if kind == _FORMAT:
            formats[struct.unpack_from("<H", body)[0]] = _string(body, 2)[0]
        elif kind == _FONT:
            fonts[len(fonts)] = TextRun("", bool(body[2] & _FONT_IS_STRUCK), body[6] == _SUPERSCRIPT)
        elif kind == _STYLE and in_cell_styles:
            number_format, font = struct.unpack_from("<2H", body, 2)
            styles[len(styles)] = Style(formats.get(number_format, ""), fonts.get(font, TextRun("")).struck)
    return styles, fonts


def _rich_strings(data: bytes, fonts: dict[int, TextRun]) -> dict[int, str]:
    """The shared strings whose parts have fonts of their own, by their numbers."""
    found = {}
    for number, body in enumerate(body for kind, body in _records(data) if kind == _STRING):
        if body[0] & 1:
            text, end = _string(body, 1)
            runs = list(struct.iter_unpack("<2H", body[end + 4 : end + 4 + 4 * _integer(body, end)]))
            starts = [*(start for start, _ in runs), len(text)]
            parts = (
                fonts.get(font, TextRun(""))._replace(text=text[start:stop])
                for (start, font), stop in zip(runs, starts[1:], strict=True)
            )
            found[number] = text[: starts[0]] + from_runs(parts)
    return found


def _records(data: bytes | bytearray) -> Iterator[tuple[int, memoryview]]:
    view, position = memoryview(data), 0
    while position < len(data):
        header = []
        for _ in ("kind", "size"):  # both are written seven bits to a byte, low bits first
            value = shift = 0
            while data[position] & 0x80:
                value, shift, position = value | (data[position] & 0x7F) << shift, shift + 7, position + 1
            header.append(value | data[position] << shift)
            position += 1
        yield header[0], view[position : position + header[1]]
        position += header[1]


def _integer(body: memoryview, offset: int = 0) -> int:
    return struct.unpack_from("<I", body, offset)[0]


def _string(body: memoryview, offset: int) -> tuple[str, int]:
    end = offset + 4 + 2 * _integer(body, offset)
    return bytes(body[offset + 4 : end]).decode("utf-16-le"), end
