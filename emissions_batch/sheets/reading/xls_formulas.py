"""Which cells of an xls workbook are formulas. xlrd gives only their saved values, so this walks the records."""

import struct
from io import BytesIO
from typing import NamedTuple

import olefile

_FORMULA, _END, _UNCALCULATED, _SHEET = 0x06, 0x0A, 0x5E, 0x85
_ASKS_FOR_CALCULATION = 0x02


class SheetFormulas(NamedTuple):
    cells: dict[tuple[int, int], bool]
    """By row and column: whether it asks to be calculated on opening."""
    is_pending: bool
    """The sheet says that it was saved without being calculated."""


def formulas_in(data: bytes) -> list[SheetFormulas]:
    """For each worksheet in turn. Nothing for the layouts that are older than Excel 5."""
    stream = _workbook_stream(data)
    starts = [struct.unpack_from("<I", body)[0] for kind, body in _records(stream, 0) if kind == _SHEET and not body[5]]
    return [_of_sheet(_records(stream, start)) for start in starts]


def _workbook_stream(data: bytes) -> bytes:
    if data.startswith(b"\x09"):
        return data
    with olefile.OleFileIO(BytesIO(data)) as container:
        name = next((name for name in ("Workbook", "Book") if container.exists(name)), None)
        return container.openstream(name).read() if name else b""


def _records(stream: bytes, position: int) -> list[tuple[int, bytes]]:
    """Those that we look at, from a position to the end of its sheet."""
    found = []
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        if kind == _END:
            break
        if kind in (_FORMULA, _UNCALCULATED, _SHEET):
            found.append((kind, stream[position + 4 : position + 4 + size]))
        position += 4 + size
    return found


def _of_sheet(records: list[tuple[int, bytes]]) -> SheetFormulas:
    formulas = (struct.unpack_from("<HH10xH", body) for kind, body in records if kind == _FORMULA)
    cells = {(row, column): bool(flags & _ASKS_FOR_CALCULATION) for row, column, flags in formulas}
    return SheetFormulas(cells, any(kind == _UNCALCULATED for kind, _ in records))
