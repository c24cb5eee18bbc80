"""Write a minimal xlsb workbook, after [MS-XLSB]. LibreOffice reads this format but cannot write it."""

import struct
from zipfile import ZipFile

_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def _record(kind, body=b""):
    def seven_bits(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + seven_bits(value >> 7)

    return seven_bits(kind) + seven_bits(len(body)) + body


def _string(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _links(*links):
    items = (
        f'<Relationship Id="rId{n}" Type="{_OFFICE}/{kind}" Target="{to}"/>' for n, (kind, to) in enumerate(links, 1)
    )
    return (
        "<Relationships"
        f' xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{"".join(items)}</Relationships>'
    )


def _cell(column, value):
    if value == "#REF!":
        return _record(3, struct.pack("<IIB", column, 0, 0x17))
    if isinstance(value, str) and not value.endswith("%"):
        return _record(6, struct.pack("<II", column, 2 * value.startswith("~")) + _string(value.removeprefix("~")))
    is_percent = isinstance(value, str)
    return _record(5, struct.pack("<IId", column, is_percent, float(value[:-1]) / 100 if is_percent else value))


def write_xlsb(path, rows, hidden=(), merged=()):
    """`rows` is {row: {column: value}}, from 0. "85%" becomes a number formatted as a percentage, "~x" struck text."""
    sheet = _record(129) + _record(148, struct.pack("<4I", 0, 0, 0, 0)) + _record(145)
    for number, cells in rows.items():
        sheet += _record(0, struct.pack("<IIHBBBI", number, 0, 300, 0, 0x10 * (number in hidden), 0, 0))
        sheet += b"".join(_cell(column, value) for column, value in cells.items() if value not in ("", None))
    sheet += _record(146) + _record(177, struct.pack("<I", len(merged)))
    sheet += b"".join(_record(176, struct.pack("<4I", *area)) for area in merged) + _record(178) + _record(130)
    entry = _record(156, struct.pack("<II", 0, 1) + _string("rId1") + _string("调查"))
    formats = b"".join(_record(47, struct.pack("<3H10x", 0, *style)) for style in ((0, 0), (9, 0), (0, 1)))
    fonts = b"".join(_record(43, struct.pack("<3H15x", 220, flags, 400) + _string("宋体")) for flags in (0, 8))
    fonts = _record(611, struct.pack("<I", 2)) + fonts + _record(612)
    types = '<Default Extension="bin" ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"/>'
    types += '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    with ZipFile(path, "w") as package:
        package.writestr(
            "[Content_Types].xml",
            f'<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">{types}</Types>',
        )
        package.writestr("_rels/.rels", _links(("officeDocument", "xl/workbook.bin")))
        package.writestr(
            "xl/_rels/workbook.bin.rels", _links(("worksheet", "worksheets/sheet1.bin"), ("styles", "styles.bin"))
        )
        package.writestr(
            "xl/workbook.bin",
            _record(131) + _record(143) + entry + _record(144) + _record(157, bytes(26)) + _record(132),
        )
        package.writestr(
            "xl/styles.bin",
            _record(278) + fonts + _record(617, struct.pack("<I", 3)) + formats + _record(618) + _record(279),
        )
        package.writestr("xl/worksheets/sheet1.bin", sheet)
    return path
