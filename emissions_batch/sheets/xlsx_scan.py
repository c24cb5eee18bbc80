"""What calamine does not tell about an xlsx sheet, found by searching the sheet's XML.

calamine gives error cells and uncomputed formulas as blanks and TRUE as 1, knows nothing of number formats or hidden
rows, and allocates the whole rectangle up to the farthest cell.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from io import BytesIO
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from emissions_batch.sheets.grid import RAISED, UNCOMPUTED, Area, changes_meaning, column_letter, column_number
from emissions_batch.sheets.grid import formatted_text as formatted

PERCENT_FORMATS = {9: "0%", 10: "0.00%"}
_CELL = rb'<c r="([A-Z]+)(\d+)"'
_ERROR_OR_BOOLEAN = re.compile(_CELL + rb'[^>]* t="([eb])"[^>/]*>(?:<f[^>]*>(?:[^<]*</f>)?)?(?:<v>([^<]*))?')
_FORMULA = re.compile(_CELL + rb"([^>/]*)><f[^>]*>(?:[^<]*</f>)?(<v[^>]*>)?([^<]*)")
_HIDDEN_ROW = re.compile(rb'<row r="(\d+)"[^>]* hidden="(?:1|true)"')
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")
_FAR_RIGHT = re.compile(rb'<c r="(?:[A-Z]{3}|[E-Z][A-Z])\d+"[^>/]*>')
_IRREGULAR = re.compile(rb'<(?:c(?! r=")[\s>/]|row(?! r=")[\s>/])')
_RUN = re.compile(
    r"(<(?:\w+:)?vertAlign val=.superscript.(?:(?!</(?:\w+:)?r>).)*?<(?:\w+:)?t(?: [^>]*)?>)([^<&]*)", re.S
)


@dataclass
class Scan:
    corrections: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    sparse: bool = False
    """A cell lies so far from the others that the rectangle around them must not be allocated."""


@lru_cache(maxsize=16)
def meaningful_formats(styles: bytes) -> dict[bytes, str]:
    """The number formats that change how a number reads, by style index."""
    root = ElementTree.fromstring(styles)
    formats = PERCENT_FORMATS | {
        int(item.get("numFmtId", 0)): item.get("formatCode", "") for item in root.iterfind("{*}numFmts/{*}numFmt")
    }
    used = (formats.get(int(style.get("numFmtId") or 0), "") for style in root.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % index: code for index, code in enumerate(used) if changes_meaning(code)}


def with_raised_digits(xml: bytes) -> bytes:
    """Rich-text superscripts as superscript characters, so that 10⁵ does not flatten to 105."""
    return _RUN.sub(lambda run: run[1] + run[2].translate(RAISED), xml.decode()).encode()


def strings_starting(shared: bytes, prefix: str) -> set[int]:
    """The numbers of the plain shared strings that start with a prefix."""
    starts = re.finditer(rb"<si><t[^>]*>" + re.escape(prefix.encode()), shared)
    return {shared.count(b"<si", 0, found.start()) for found in starts}


def first_string(xml: bytes) -> int | None:
    """The number of the shared string in A1."""
    found = re.search(rb'<c r="A1"[^>]* t="s"[^>/]*><v>(\d+)', xml[:16384])
    return int(found[1]) if found else None


def scan(xml: bytes, formats: dict[bytes, str], never_calculated: bool) -> Scan:
    """`never_calculated`: the writer asks for calculation on opening, so its zeros may be placeholders."""
    merged = [
        (int(top) - 1, column_number(left.decode()), int(bottom) - 1, column_number(right.decode()))
        for left, top, right, bottom in _MERGED.findall(xml, max(xml.rfind(b"sheetData"), 0))
    ]
    start, end = xml.find(b"<sheetData>"), xml.rfind(b"</sheetData>")
    if start < 0 or _IRREGULAR.search(xml, start, end) or re.search(rb">\s+<[cfv]", xml[start : start + 4096]):
        xml = b"".join(_regular(xml))
    else:
        xml = xml[start:end]
    found = Scan(merged=merged, sparse=_is_sparse(xml))
    if b" hidden=" in xml:
        found.hidden_rows = {int(row) - 1 for row in _HIDDEN_ROW.findall(xml)}
    for letters, row, text in (*_formatted(xml, formats), *_errors(xml), *_uncomputed(xml, never_calculated)):
        found.corrections[int(row) - 1, column_number(letters.decode())] = text
    return found


def _formatted(xml: bytes, formats: dict[bytes, str]) -> Iterator[tuple[bytes, bytes, str]]:
    if formats:
        pattern = rb'(?: t="n")? s="(%s)"(?![^>]* t="[^n])[^>/]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]+)'
        for letters, row, style, value in re.findall(_CELL + pattern % b"|".join(formats), xml):
            yield letters, row, formatted(float(value), formats[style])


def _errors(xml: bytes) -> Iterator[tuple[bytes, bytes, str]]:
    if b' t="e"' in xml or b' t="b"' in xml:
        for letters, row, kind, value in _ERROR_OR_BOOLEAN.findall(xml):
            boolean = "TRUE" if value == b"1" else "FALSE"
            yield letters, row, boolean if kind == b"b" else value.decode() or "#VALUE!"


def _uncomputed(xml: bytes, never_calculated: bool) -> Iterator[tuple[bytes, bytes, str]]:
    formulas = _FORMULA.findall(xml) if b"<f" in xml else []
    placeholders = never_calculated and all(formula[4] in (b"", b"0") for formula in formulas)
    for letters, row, attributes, value_tag, value in formulas:
        empty_text = value_tag and b't="str"' in attributes
        if placeholders if value else not empty_text and b"inlineStr" not in attributes:
            yield letters, row, UNCOMPUTED


def _is_sparse(xml: bytes) -> bool:
    last = re.compile(_CELL).match(xml, max(xml.rfind(b'<c r="', 0, max(xml.rfind(b"</c>"), 0)), 0))
    if not last:
        return False
    # A filled row takes well over 50 bytes, so rows past this bound are mostly gap.
    return int(last[2]) > 20_000 + len(xml) // 50 or _FAR_RIGHT.search(xml) is not None


def _regular(xml: bytes) -> Iterator[bytes]:
    """The cells of an unusually written sheet (prefixes, indents, no addresses), the way Excel writes them."""
    number = 0
    for _, row in ElementTree.iterparse(BytesIO(xml)):
        if row.tag.rpartition("}")[2] != "row":
            continue
        number, column = int(row.get("r", number + 1)), -1
        parts = [f'<row r="{number}" hidden="{row.get("hidden", 0)}">']
        for cell in row.iterfind("{*}c"):
            column = column_number(cell.attrib["r"].rstrip("0123456789")) if "r" in cell.attrib else column + 1
            value = cell.findtext("{*}v")
            if len(cell):
                parts += [
                    f'<c r="{column_letter(column)}{number}" s="{cell.get("s", 0)}" t="{cell.get("t", "n")}">',
                    "" if cell.find("{*}f") is None else "<f/>",
                    "</c>" if value is None else f"<v>{escape(value.strip())}</v></c>",
                ]
        row.clear()
        yield "".join(parts).encode()
