"""xlsb: calamine for the values, and a walk over the records of [MS-XLSB] for what calamine leaves out."""

import struct
from collections.abc import Iterator
from io import BytesIO
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineWorkbook
from xlrd import error_text_from_code

from emissions_batch.sheets.grid import Grid, changes_meaning, formatted_text, from_corrected_rows
from emissions_batch.sheets.limits import enforce
from emissions_batch.sheets.package import part_of_kind, relationships, repacked
from emissions_batch.sheets.xlsx import calamine_errors
from emissions_batch.sheets.xlsx_scan import PERCENT_FORMATS

_ROW, _FORMAT, _STYLE, _SHEET, _MERGED, _BEGIN_CELL_STYLES = 0, 44, 47, 156, 176, 617
_FILLED_CELLS, _ERRORS, _BOOLEANS = range(2, 12), (3, 11), (4, 10)
_ROW_IS_HIDDEN = 0x10


def read_xlsb(package: ZipFile, workbook_part: str) -> list[Grid]:
    links = relationships(package, workbook_part)
    styles = part_of_kind(links, "styles")
    formats = _formats(package.read(styles)) if styles else []
    sheets = []
    for kind, body in _records(package.read(workbook_part)):
        if kind == _SHEET:
            link, end = _string(body, 8)
            if links[link][0] == "worksheet":
                part = links[link][1]
                sheets.append((_string(body, end)[0], bool(body[0]), part, _Sheet(package.read(part), formats)))
    data = repacked(package, {part: bytes(sheet.data) for _, _, part, sheet in sheets})

    grids = []
    for name, hidden, _, sheet in sheets:
        with calamine_errors():
            rows = CalamineWorkbook.from_filelike(BytesIO(data)).get_sheet_by_name(name).to_python(False)
        for (row, column), number_format in sheet.formatted.items():
            if row < len(rows) and column < len(rows[row]) and isinstance(value := rows[row][column], int | float):
                sheet.corrections.setdefault((row, column), formatted_text(value, number_format))
        grid = from_corrected_rows(rows, sheet.corrections)
        grid.rows, grid.columns = np.array(sheet.rows, int)[grid.rows], np.array(sheet.columns, int)[grid.columns]
        grid.name, grid.hidden, grid.merged, grid.hidden_rows = name, hidden, sheet.merged, sheet.hidden_rows
        grids.append(grid)
    return grids


class _Sheet:
    """One sheet, with its rows and columns renumbered without gaps so that a stray cell costs no memory."""

    def __init__(self, data: bytes, formats: list[str]) -> None:
        self.data = bytearray(data)
        self.columns = sorted({_integer(body) for kind, body in _records(data) if kind in _FILLED_CELLS})
        self.rows: list[int] = []
        self.hidden_rows: set[int] = set()
        self.merged: list[tuple[int, int, int, int]] = []
        self.corrections: dict[tuple[int, int], str] = {}
        self.formatted: dict[tuple[int, int], str] = {}
        enforce("columns", len(self.columns))
        position = {column: index for index, column in enumerate(self.columns)}
        for kind, body in _records(self.data):
            if kind == _ROW:
                self.rows.append(_integer(body))
                if body[11] & _ROW_IS_HIDDEN:
                    self.hidden_rows.add(self.rows[-1])
                struct.pack_into("<I", body, 0, len(self.rows) - 1)
            elif kind in _FILLED_CELLS:
                place, style = (len(self.rows) - 1, position[_integer(body)]), _integer(body, 4) & 0xFFFFFF
                struct.pack_into("<I", body, 0, place[1])
                if kind in _ERRORS:
                    self.corrections[place] = error_text_from_code.get(body[8], "#VALUE!")
                elif kind in _BOOLEANS:
                    self.corrections[place] = "TRUE" if body[8] else "FALSE"
                elif style < len(formats) and changes_meaning(formats[style]):
                    self.formatted[place] = formats[style]
            elif kind == _MERGED:
                top, bottom, left, right = struct.unpack_from("<4I", body)
                self.merged.append((top, left, bottom, right))
        enforce("cells", len(self.rows) * len(self.columns))


def _formats(styles: bytes) -> list[str]:
    """The number format of each cell style."""
    codes, formats, in_cell_styles = dict(PERCENT_FORMATS), [], False
    for kind, body in _records(styles):
        in_cell_styles |= kind == _BEGIN_CELL_STYLES
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", body)[0]] = _string(body, 2)[0]
        elif kind == _STYLE and in_cell_styles:
            formats.append(codes.get(struct.unpack_from("<H", body, 2)[0], ""))
    return formats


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
