"""What calamine does not tell about an xlsx sheet, found by searching the sheet's XML.

calamine gives error cells and uncomputed formulas as blanks and TRUE as 1, knows nothing of styles or hidden rows,
and allocates the whole rectangle up to the farthest cell.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from html import escape
from io import BytesIO
from xml.etree import ElementTree

import numpy as np

from emissions_batch.sheets.grid import Area, Array, column_letter, column_number
from emissions_batch.sheets.limits import LIMITS, MIB, enforce
from emissions_batch.sheets.reading.cell_text import STRUCK, UNCOMPUTED
from emissions_batch.sheets.reading.number_formats import Style, changes_meaning, hides_zero

_ALL_COLUMNS = 16_384
_CELL = rb'<c r="([A-Z]+)(\d+)"'
_ANY_FORMULA = rb"(?:<f[^>]*>(?:[^<]*</f>)?)?"
_FILLED = re.compile(_CELL + rb"([^>/]*>(?!</c>).*?</c>)", re.DOTALL)
_ERROR_OR_BOOLEAN = re.compile(_CELL + rb'[^>]* t="([eb])"[^>/]*>' + _ANY_FORMULA + rb"(?:<v>([^<]*))?")
_FORMULA = re.compile(_CELL + rb"([^>/]*)><f[^>]*>(?:[^<]*</f>)?(<v[^>]*>)?([^<]*)")
_OCTOBER = rb"<v>(?:19|20)\d\d\.(?:1|09999\d*|10000\d*)</v>"
_OCTOBER_CELL = re.compile(_CELL + rb'[^>]*? s="(\d+)"[^>/]*>' + _ANY_FORMULA + _OCTOBER)
_HIDDEN_ROW = re.compile(rb'<row r="(\d+)"[^>]* hidden="(?:1|true)"')
_COLUMNS = re.compile(rb"<(?:\w+:)?col [^>]*>")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")
_FAR_RIGHT = re.compile(rb'<c r="(?:[A-Z]{3}|[E-Z][A-Z])\d+"[^>/]*>')
_LAST_VALUE = re.compile(rb".*(?:<is|<v(?!></v>|/>))", re.DOTALL)
_HINT = b"hint|"
"""In the formulas of the template's column of hints."""
_IRREGULAR = re.compile(rb'<(?:c(?! r=")[\s>/]|row(?! r=")[\s>/])')


class Zeros(Enum):
    """What the saved value 0 of a formula is."""

    REAL = auto()
    DOUBTFUL = auto()
    """A placeholder if no formula of the sheet has another value."""
    PLACEHOLDERS = auto()
    """Nothing was calculated, so any other saved value may be stale."""


@dataclass
class Scan:
    corrections: dict[tuple[int, int], Style | str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    hides_zeros: bool = False
    stale: set[tuple[int, int]] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    places: tuple[Array, Array] | None = None
    """Where each row and column really is, if the gaps between them were closed."""


def scan(xml: bytes, styles: tuple[Style, ...], zeros: Zeros) -> tuple[bytes, Scan]:
    """The sheet as calamine is to read it, and what must be added to that reading."""
    found, tail = Scan(), max(xml.rfind(b"sheetData"), 0)
    found.merged = [
        (int(top) - 1, column_number(left.decode()), int(bottom) - 1, column_number(right.decode()))
        for left, top, right, bottom in _MERGED.findall(xml, tail)
    ]
    if re.compile(rb'sheetCalcPr fullCalcOnLoad="(?:1|true)').search(xml, tail):
        zeros = Zeros.PLACEHOLDERS
    head = xml[: max(xml.find(b"sheetData"), 0)]
    found.hidden_columns = set(_hidden_columns(head))
    found.hides_zeros = re.search(rb"""showZeros=["'](?:0|false)""", head) is not None
    start, end = xml.find(b"<sheetData>"), xml.rfind(b"</sheetData>")
    rows = _without_blank_end(xml[start + len(b"<sheetData>") : end])
    if start < 0 or _IRREGULAR.search(rows) or re.search(rb">\s+<[cfv]", xml[start : start + 4096]):
        xml = b"".join(_regular(xml))
    else:
        xml = rows
    if b" hidden=" in xml:
        found.hidden_rows = {int(row) - 1 for row in _HIDDEN_ROW.findall(xml)}
    formulas = _FORMULA.findall(xml) if b"<f" in xml else []
    if zeros == Zeros.PLACEHOLDERS:
        found.stale = {_place(letters, row) for letters, row, *_, value in formulas if value not in (b"", b"0", b"0.0")}
    if _is_sparse(xml):
        xml, found.places = _without_gaps(xml)
        formulas = _FORMULA.findall(xml)

    styled = {_place(letters, row): style for letters, row, style in _styled(xml, styles)}
    found.corrections |= styled
    if found.hides_zeros or any(map(hides_zero, set(styled.values()))):
        links = (_place(letters, row) for letters, row, *_, value in formulas if value in (b"0", b"0.0"))
        found.corrections |= {at: "" for at in links if found.hides_zeros or hides_zero(styled.get(at, Style()))}
    for letters, row, text in (*_errors(xml), *_uncomputed(formulas, zeros)):
        place = _place(letters, row)
        found.corrections[place] = STRUCK * styled.get(place, Style()).struck + text
    return b"<worksheet><sheetData>%s</sheetData></worksheet>" % xml, found


def is_untouched(xml: bytes) -> bool:
    """Whether a form's sheet has its drop-downs, texts in its first row, and nothing below."""
    start, end = xml.find(b'<sheetData><row r="1"'), xml.rfind(b"</sheetData>")
    if start < 0 or end - start > MIB or b"<dataValidation " not in xml[end:]:
        return False
    first, _, rest = _without_blank_end(xml[start:end]).partition(b"</row>")
    return not rest and first.count(b"<v") == first.count(b't="s"')


def _without_blank_end(rows: bytes) -> bytes:
    """Below the last value a saved template has hundreds of rows of formats and of formulas that show nothing.

    They go only if none of those formulas could have had a value: each is saved as an empty text, or is our own hint.
    """
    last_value = _LAST_VALUE.match(rows)
    end = rows.find(b"</row>", last_value.end()) if last_value else -1
    if end < 0:
        return rows
    rest = rows[end:]
    shown_blank = min(rest.count(b't="str"><f'), rest.count(b"</f><v></v>") + rest.count(b"</f><v/>"))
    is_blank = rest.count(b"<f") in (shown_blank, rest.count(_HINT)) and b't="e"' not in rest
    return rows[: end + len(b"</row>")] if is_blank else rows


def _hidden_columns(head: bytes) -> Iterator[int]:
    for column in _COLUMNS.findall(head) if b"hidden=" in head or b'width="0"' in head else ():
        said = dict(re.findall(rb"""(\w+)=["']([^"']*)""", column))
        if said.get(b"hidden") in (b"1", b"true") or said.get(b"width") == b"0":
            yield from range(int(said[b"min"]) - 1, min(int(said[b"max"]), _ALL_COLUMNS))


def _place(letters: bytes, row: bytes) -> tuple[int, int]:
    return int(row) - 1, column_number(letters.decode())


@lru_cache(maxsize=16)
def _notable(styles: tuple[Style, ...]) -> bytes:
    return b"|".join(b"%d" % number for number, style in enumerate(styles) if changes_meaning(style))


def _styled(xml: bytes, styles: tuple[Style, ...]) -> Iterator[tuple[bytes, bytes, Style]]:
    """Trying a pattern on every cell takes long, so each is tried only where its rare part has been found."""
    notable = rb' s="(%s)"' % _notable(styles)
    cells = (
        re.findall(_CELL + rb"[^>]*?%s[^>/]*>" % notable, xml) if _notable(styles) and re.search(notable, xml) else []
    )
    starts = (xml.rfind(b'<c r="', 0, value.start()) for value in re.finditer(_OCTOBER, xml))
    cells += [cell.groups() for start in starts if (cell := _OCTOBER_CELL.match(xml, start))]
    for letters, row, number in cells:
        if int(number) < len(styles):
            yield letters, row, styles[int(number)]
    if styles and changes_meaning(styles[0]):  # the style of the cells that name none
        for letters, row in re.findall(_CELL + rb'(?![^>]* s=")[^>/]*>', xml):
            yield letters, row, styles[0]


def _errors(xml: bytes) -> Iterator[tuple[bytes, bytes, str]]:
    if b' t="e"' in xml or b' t="b"' in xml:
        for letters, row, kind, value in _ERROR_OR_BOOLEAN.findall(xml):
            boolean = "TRUE" if value == b"1" else "FALSE"
            yield letters, row, boolean if kind == b"b" else value.decode() or "#VALUE!"


def _uncomputed(formulas: list[tuple[bytes, ...]], zeros: Zeros) -> Iterator[tuple[bytes, bytes, str]]:
    if zeros == Zeros.DOUBTFUL and all(formula[4] in (b"", b"0", b"0.0") for formula in formulas):
        zeros = Zeros.PLACEHOLDERS
    for letters, row, attributes, value_tag, value in formulas:
        is_text = (value_tag and b't="str"' in attributes) or b"inlineStr" in attributes
        is_placeholder = zeros == Zeros.PLACEHOLDERS and value in (b"0", b"0.0")
        if is_placeholder or not (value or is_text):
            yield letters, row, UNCOMPUTED


def _is_sparse(xml: bytes) -> bool:
    """Whether a cell lies so far from the others that the rectangle around them must not be allocated."""
    last = re.compile(_CELL).match(xml, max(xml.rfind(b'<c r="', 0, max(xml.rfind(b"</c>"), 0)), 0))
    if not last:
        return False
    # A filled row takes well over 50 bytes, so rows past this bound are mostly gap.
    return int(last[2]) > 20_000 + len(xml) // 50 or _FAR_RIGHT.search(xml) is not None


def _without_gaps(xml: bytes) -> tuple[bytes, tuple[Array, Array]]:
    """The filled cells with their rows and columns renumbered, and the true numbers."""
    cells = [(*_place(letters, row), rest) for letters, row, rest in _FILLED.findall(xml)]
    cells = _without_bare_headers(cells)
    rows, columns = (sorted({cell[axis] for cell in cells}) for axis in (0, 1))
    enforce("columns", len(columns))
    enforce("cells", len(rows) * len(columns))
    numbers = {row: number for number, row in enumerate(rows, 1)}
    letters = {column: column_letter(number).encode() for number, column in enumerate(columns)}
    moved = (b'<c r="%s%d"%s' % (letters[column], numbers[row], rest) for row, column, rest in cells)
    return b"<row>%s</row>" % b"".join(moved), (np.array(rows, int), np.array(columns, int))


def _without_bare_headers(cells: list[tuple[int, int, bytes]]) -> list[tuple[int, int, bytes]]:
    """A table that is made over whole rows heads every column of the sheet: 列1 to 列16384, with nothing below."""
    filled = Counter(column for _, column, _ in cells)
    if len(filled) <= LIMITS["columns"][0]:
        return cells
    last = max((column for column, count in filled.items() if count > 1), default=_ALL_COLUMNS)
    return [cell for cell in cells if cell[1] <= last + 100]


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
            inline = "".join(t.text or "" for path in ("{*}is/{*}t", "{*}is/{*}r/{*}t") for t in cell.iterfind(path))
            if len(cell):
                parts += [
                    f'<c r="{column_letter(column)}{number}" s="{cell.get("s", 0)}" t="{cell.get("t", "n")}">',
                    "" if cell.find("{*}f") is None else "<f/>",
                    "" if value is None else f"<v>{escape(value.strip(), quote=False)}</v>",
                    f'<is><t xml:space="preserve">{escape(inline, quote=False)}</t></is></c>' if inline else "</c>",
                ]
        row.clear()
        yield "".join([*parts, "</row>"]).encode()
