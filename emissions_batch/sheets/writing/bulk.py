"""Write the rows of long sheets straight into a workbook that XlsxWriter has made.

No maintained library writes formulas with cached values column by column, and cell by cell is ten times slower. So
XlsxWriter writes each such sheet with one row of formatted blanks, and this module replaces that row with XML that
Arrow's string kernels build. A property test holds the cells equal to what XlsxWriter would have written.
"""

import re
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from io import BytesIO
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZIP64_LIMIT, ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from isal import isal_zlib

from emissions_batch.sheets.grid import Array, column_letter
from emissions_batch.sheets.writing.texts import as_text, categories_of, joined, or_else, texts

_STRINGS = "xl/sharedStrings.xml"
_ROWS_AT_ONCE = 4096
_BUILDERS, _CHUNKS_AHEAD = 2, 4
_LONGEST_CELL = 250
"""Bytes of XML. No row of ours averages more."""
_MOST_LINKS = 65_530
_LONGEST_TEXT = 32_767
_NEEDS_ESCAPING = re.compile("_x[0-9A-Fa-f]{4}_|[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_Build = Callable[[], bytes | memoryview]
"""Makes the next piece of a part's XML."""


class RowNumber:
    """In a formula: the number of the row that the formula is on."""


class BulkColumn(NamedTuple):
    values: Any
    """A categorical of text, or an array of numbers. "" and NaN leave the cell empty."""
    formula: Sequence[Any] = ()
    """The pieces of each cell's formula, of which the values are the results: text, RowNumber, or Arrow text arrays.
    Where a piece is null, the cell holds the plain value."""
    links: Any = None
    """The place in the workbook that each cell leads to, as an Arrow text array; null for none."""
    ruled: bool = False
    """Whether a missing number keeps its cell's format."""
    is_hidden: bool = False
    """Its cells then need no format."""


class BulkRows(NamedTuple):
    sheet: int
    """The sheet's position in the workbook, from 0."""
    first_row: int
    """The row of formatted blanks, as Excel numbers it. It must be the sheet's last."""
    columns: Sequence[BulkColumn]
    span: range
    """The part of the columns that goes on this sheet."""
    heights: Any = None
    """Of each row, in points; None leaves the sheet's default."""


class _Chunk(NamedTuple):
    part: str
    is_huge: bool
    data: Future[Any]


def write_with_rows(workbook: bytes, sheets: Sequence[BulkRows], path: Path) -> None:
    """Other threads build the next few chunks while this one compresses. Both Arrow and ISA-L release the GIL."""
    with (
        ZipFile(BytesIO(workbook)) as source,
        ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as target,
        ThreadPoolExecutor(_BUILDERS) as builders,
    ):
        chunks = (_Chunk(name, is_huge, builders.submit(build)) for name, is_huge, build in _parts(source, sheets))
        for (name, is_huge), own in groupby(_asked_ahead(chunks), key=lambda chunk: chunk[:2]):
            with target.open(name, "w", force_zip64=is_huge) as part:
                # ISA-L deflates four times as fast as zlib. zipfile has no option for it, and without this uses zlib.
                part._compressor = isal_zlib.compressobj(1, wbits=-15)  # type: ignore[attr-defined]
                for chunk in own:
                    part.write(chunk.data.result())


def _parts(source: ZipFile, sheets: Sequence[BulkRows]) -> Iterator[tuple[str, bool, _Build]]:
    by_part = {f"xl/worksheets/sheet{rows.sheet + 1}.xml": rows for rows in sheets}
    strings = _Strings(source.read(_STRINGS))
    for name in source.namelist():
        if name in by_part:
            rows = by_part[name]
            builds = list(_sheet(source.read(name), rows, strings))
            # Zip64 must be chosen beforehand, and some programs refuse it: a part that may need it is measured.
            may_be_huge = len(rows.span) * len(rows.columns) * _LONGEST_CELL > ZIP64_LIMIT
            is_huge = may_be_huge and sum(len(build()) for build in builds) > ZIP64_LIMIT
            yield from ((name, is_huge, build) for build in builds)
        elif name != _STRINGS:
            yield name, False, partial(bytes, source.read(name))
    yield _STRINGS, False, strings.xml


def _asked_ahead(chunks: Iterator[_Chunk]) -> Iterator[_Chunk]:
    coming = deque(islice(chunks, _CHUNKS_AHEAD))
    while coming:
        coming.extend(islice(chunks, 1))
        yield coming.popleft()


def _sheet(xml: bytes, rows: BulkRows, strings: "_Strings") -> Iterator[_Build]:
    start, end = xml.index(b'<row r="%d"' % rows.first_row), xml.index(b"</sheetData>")
    styles = re.findall(r' s="(\d+)"', xml[start:end].decode().partition(">")[2])
    last = b"%d" % (rows.first_row + len(rows.span) - 1)
    yield lambda: re.sub(rb'(<dimension ref="[A-Z]+\d+:[A-Z]+)\d+', rb"\g<1>" + last, xml[:start])
    columns = [
        _ColumnXml(column_letter(i), *pair, strings) for i, pair in enumerate(zip(styles, rows.columns, strict=True))
    ]
    yield from (partial(_rows_xml, rows, columns, first) for first in range(0, len(rows.span), _ROWS_AT_ONCE))
    yield lambda: re.sub(rb"(?=<printOptions|<pageMargins)", _links(rows), xml[end:], count=1)


def _links(rows: BulkRows) -> bytes:
    """Cells past Excel's limit for a sheet have none."""
    links = [
        f'<hyperlink ref="{column_letter(number)}{row}" location="{place}"/>'
        for number, column in enumerate(rows.columns)
        if column.links is not None
        for row, place in enumerate(column.links[rows.span.start : rows.span.stop].to_pylist(), rows.first_row)
        if place
    ]
    return f"<hyperlinks>{''.join(links[:_MOST_LINKS])}</hyperlinks>".encode() if links else b""


def _rows_xml(rows: BulkRows, columns: list["_ColumnXml"], start: int) -> memoryview:
    span = rows.span[start : start + _ROWS_AT_ONCE]
    numbers = texts(np.arange(len(span)) + rows.first_row + start)
    cells = [piece for column in columns for piece in column.pieces(slice(span.start, span.stop), numbers)]
    start_tag = ['<row r="', numbers, '">']
    if rows.heights is not None:
        heights = as_text(pa.array(rows.heights[span.start : span.stop]))
        start_tag[2:] = '" ht="', heights, '" customHeight="1">'
    return _end_to_end(joined(*start_tag, *cells, "</row>"))


class _ColumnXml:
    """The XML of one column's cells. It is left in pieces where it can be, so that each byte is copied only once."""

    def __init__(self, letter: str, style: str, column: BulkColumn, strings: "_Strings") -> None:
        self._open, self._style = f'<c r="{letter}', ('"' if column.is_hidden else f'" s="{style}"')
        self._formula: list[Any] = [piece if piece is RowNumber else _escaped_piece(piece) for piece in column.formula]
        self._texts, self._is_ruled = None, column.ruled
        if isinstance(column.values, pd.Categorical):
            self._values = column.values.codes
            names = categories_of(column.values)
            is_used = np.bincount(self._values, minlength=len(names)) > 0
            self._texts = strings.numbers(names, is_used & (np.asarray(pc.utf8_length(names)) > 0))
            self._results = _escaped_piece(names) if self._formula else names
        else:
            self._values = np.asarray(column.values, float)

    def pieces(self, rows: slice, numbers: Any) -> list[Any]:
        start, values = [self._open, numbers, self._style], self._values[rows]
        formula = [numbers if p is RowNumber else p if isinstance(p, str) else p[rows] for p in self._formula]
        if self._texts is not None:
            plain = [' t="s"><v>', self._texts.take(values)]
            if formula:
                computed = joined(' t="str"><f>', *formula, "</f><v>", self._results.take(values))
                plain = [pc.coalesce(computed, joined(*plain))]
            return _unless_null(*start, *plain, "</v></c>")
        content = [">", *(_unless_null("<f>", *formula, "</f>") if formula else ()), "<v>", _digits(values), "</v></c>"]
        return [*start, or_else(joined(*content), "/>")] if self._is_ruled else _unless_null(*start, *content)


def _unless_null(*pieces: Any) -> list[Any]:
    """The same pieces, but with nothing for the rows in which one is null."""
    arrays = [piece for piece in pieces if not isinstance(piece, str)]
    if any(array.null_count == len(array) for array in arrays):
        return []
    return [or_else(joined(*pieces), "")] if any(array.null_count for array in arrays) else list(pieces)


def _digits(values: Array) -> Any:
    """Null where there is no number. Whole numbers are much quicker to write as such."""
    is_missing = ~np.isfinite(values)
    given = values[~is_missing]
    if (given == given.round()).all() and (abs(given) < 1e9).all():
        return texts(np.where(is_missing, 0, values).astype(np.int64), is_missing)
    return as_text(pa.array(values, mask=is_missing))


class _Strings:
    """The shared strings that XlsxWriter wrote, and ours after them. A text in two columns is simply there twice."""

    def __init__(self, xml: bytes) -> None:
        self._xml, self._count = xml, xml.count(b"<si>")
        self._ours: list[Any] = []

    def numbers(self, names: Any, is_wanted: Array) -> Any:
        """Adds the wanted texts. Returns the number of each, as text; null for the others."""
        self._ours.append(names.filter(is_wanted))
        first, self._count = self._count, self._count + int(is_wanted.sum())
        return texts(first + np.cumsum(is_wanted) - 1, ~is_wanted)

    def xml(self) -> bytes:
        items = (joined('<si><t xml:space="preserve">', _as_stored(own), "</t></si>") for own in self._ours if len(own))
        ours = b"".join(map(_end_to_end, items))
        theirs = re.sub(rb' count="\d+" uniqueCount="\d+"', b"", self._xml, count=1)  # both are optional
        return theirs.removesuffix(b"</sst>") + ours + b"</sst>"


def _as_stored(names: Any) -> Any:
    """Excel spells a control character _x0007_, and so must escape a text that looks like that."""

    def escape(found: re.Match[str]) -> str:
        return "_x005F" + found[0] if len(found[0]) > 1 else f"_x{ord(found[0]):04X}_"

    names = pc.utf8_slice_codeunits(names, 0, _LONGEST_TEXT)
    if pc.any(pc.match_substring_regex(names, _NEEDS_ESCAPING.pattern)).as_py():
        names = pa.array([_NEEDS_ESCAPING.sub(escape, name) for name in names.to_pylist()], pa.string())
    return _escaped_piece(names)


def _end_to_end(column: Any) -> memoryview:
    """The bytes of a column of texts that `joined` has just made."""
    return memoryview(column.buffers()[2])[: pc.sum(pc.binary_length(column)).as_py()]


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _escaped_piece(piece: Any) -> Any:
    if isinstance(piece, str):
        return _escaped(piece)
    data = bytes(piece.buffers()[2] or b"")
    for character in (character for character in "&<>" if character.encode() in data):
        piece = pc.replace_substring(piece, character, _escaped(character))
    return piece
