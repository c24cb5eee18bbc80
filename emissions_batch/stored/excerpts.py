"""Parts of a long sheet's XML, so that only what is needed is parsed. XML of another shape stays whole."""

from collections.abc import Iterable, Iterator
from typing import IO

import pyarrow as pa
import pyarrow.compute as pc

_CELL, _ROW_END = b'<c r="', b"</row>"
_CHUNK = 2**22


def top_rows(file: IO[bytes]) -> bytes:
    xml = file.read(2**16)
    if b"</sheetData>" in xml or xml.count(_ROW_END) < 10:
        return xml + file.read()
    return xml[: xml.rindex(_ROW_END)] + _ROW_END + b"</sheetData></worksheet>"


def only_columns(file: IO[bytes], letters: Iterable[str]) -> bytes:
    """These columns, and the last cell of each row, with the values of formulas in place of the formulas."""
    starts = pa.array([f"{letter}{digit}"[:2].encode() for letter in letters for digit in "123456789"])
    parts = []
    for xml in _whole_rows(file):
        pieces = pc.split_pattern(pa.array([xml]), _CELL).flatten()
        before, cells = pieces[:1], pieces[1:]
        is_wanted = pc.is_in(pc.binary_slice(cells, 0, 2), starts)
        is_within_row = pc.or_(pc.ends_with(cells, "</c>"), pc.ends_with(cells, '"/>'))
        cells = cells.filter(pc.or_(is_wanted, pc.invert(is_within_row)))
        kept = pa.concat_arrays([before, cells])
        joined = pc.binary_join(pa.ListArray.from_arrays([0, len(kept)], kept), _CELL)
        # A 0 keeps its formula: it may be a placeholder, which the reader must see.
        parts.append(pc.replace_substring_regex(joined, r"<f>[^<]*</f>(<v>(?:[1-9]|0\.0*[1-9]))", r"\1")[0].as_py())
    return b"".join(parts)


def _whole_rows(file: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := file.read(_CHUNK):
        rows, end, rest = (rest + chunk).rpartition(_ROW_END)
        yield rows + end
    yield rest
