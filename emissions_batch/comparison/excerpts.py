"""Parts of a long sheet's XML, so that only what is needed is parsed. XML of another shape stays whole."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from string import ascii_uppercase, digits
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from emissions_batch.sheets.grid import Grid, column_number, scatter
from emissions_batch.sheets.writing.texts import joined, texts

_ROW_END = b"</row>"
_CHUNK = 2**22
_WIDTH = len(ascii_uppercase)


def top_rows(file: IO[bytes]) -> bytes:
    xml = file.read(2**16)
    if b"</sheetData>" in xml or xml.count(_ROW_END) < 10:
        return xml + file.read()
    return xml[: xml.rindex(_ROW_END)] + _ROW_END + b"</sheetData></worksheet>"


class DistinctCells:
    """Some columns of one sheet. Few of a ledger's cells differ, so the reader gets a sheet that has each just once."""

    def __init__(self, letters: Iterable[str]) -> None:
        self._letters = list(letters)
        self._cells: Any = None

    def excerpt(self, file: IO[bytes]) -> bytes:
        parts = [self._wanted(xml) for xml in _whole_rows(file)]
        if any(part is None for part in parts) or not any(map(len, parts)):
            file.seek(0)
            return file.read()
        self._cells = pa.concat_tables(parts).unify_dictionaries().combine_chunks()
        return _sheet_of(self._cells["content"].chunk(0).dictionary)

    def restored(self, excerpt: Grid) -> Grid:
        """From the grid of the excerpt, that of the columns."""
        if self._cells is None:
            return excerpt
        content = self._cells["content"].chunk(0)
        code_of = np.zeros(len(content.dictionary) + _WIDTH, np.int32)
        code_of[excerpt.rows[:, None] * _WIDTH + excerpt.columns] = excerpt.codes
        codes = code_of[content.indices]
        rows = self._cells["row"].to_numpy() - 1
        columns = np.array([column_number(letter) for letter in self._letters])[self._cells["column"].to_numpy()]
        is_filled = codes > 0
        return replace(
            scatter(rows[is_filled], columns[is_filled], codes[is_filled], excerpt.values), name=excerpt.name
        )

    def _wanted(self, xml: bytes) -> Any:
        """Each wanted cell's `row`, `column` and `content`: all after its address. None if some cell has no address."""
        cells = pc.split_pattern(pa.array([xml]), b"<c ").flatten()[1:]
        if b"<c>" in xml or pc.any(pc.invert(pc.starts_with(cells, 'r="'))).as_py():
            return None
        starts = pa.array([f"{letter}{digit}"[:2].encode() for letter in self._letters for digit in digits])
        cells = cells.filter(pc.is_in(pc.binary_slice(cells, 3, 5), starts)).cast(pa.string())
        pieces = pc.split_pattern(cells, '"', max_splits=2)
        address, content = pc.list_element(pieces, 1), pc.list_element(pieces, 2)
        content = pc.list_element(pc.split_pattern(content, _ROW_END.decode(), max_splits=1), 0)
        table = {
            "row": pc.ascii_ltrim(address, ascii_uppercase).cast(pa.int32()),
            "column": pc.index_in(pc.ascii_rtrim(address, digits), pa.array(self._letters)),
            # That there is a formula matters, since its value may be a placeholder. What it says does not.
            "content": pc.replace_substring_regex(content, "<f[^>/]*>[^<]*</f>", "<f>0</f>").dictionary_encode(),
        }
        return pa.table(table).drop_null()


def _sheet_of(contents: Any) -> bytes:
    """A sheet with these cells, row after row."""
    row, column = np.divmod(np.arange(len(contents)), _WIDTH)
    numbers = texts(row + 1)
    starts = pc.if_else(column == 0, joined('</row><row r="', numbers, '">'), "")
    cells = joined(starts, '<c r="', pa.array(list(ascii_uppercase)).take(column), numbers, '"', contents)
    rows = "".join(cells.to_pylist()).encode().removeprefix(_ROW_END)
    return b"<worksheet><sheetData>%s</row></sheetData></worksheet>" % rows


def _whole_rows(file: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := file.read(_CHUNK):
        rows, end, rest = (rest + chunk).rpartition(_ROW_END)
        yield rows + end
