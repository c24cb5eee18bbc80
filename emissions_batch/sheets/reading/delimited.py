"""CSV and tab-separated text, in the encodings and separators of Chinese Windows."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator
from io import BytesIO, TextIOWrapper
from itertools import islice

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.sheets.grid import Grid, from_rows
from emissions_batch.sheets.limits import MIB, enforce, exceeded

_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_SEPARATORS = ",\t;|，；"
_KEPT_AS_TEXT = re.compile(r'="(.*)"')  # how exporters stop Excel from reading an id as a number


def without_padding(data: bytes) -> bytes:
    """The text without the NULs with which exporters fill up a buffer or a field."""
    if b"\0" not in data:
        return data
    if not data.startswith(codecs.BOM_UTF16_LE) and not re.search(rb'\0[^\0,\t;|"\r\n]', data):
        return data.replace(b"\0", b"")
    width = 4 if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)) else 2
    text = data.rstrip(b"\0")
    return text + bytes(-len(text) % width)


def find_encoding(data: bytes) -> str:
    candidates = [encoding for mark, encoding in _MARKS.items() if data.startswith(mark)][:1]
    head = data[:4096]
    if not candidates and b"\0" in head:
        candidates = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    best = 0
    for encoding in candidates or ["utf-8", "gb18030"]:
        decoder, start = codecs.getincrementaldecoder(encoding)(), 0
        try:
            for start in range(0, len(data), MIB):
                if "\0" in decoder.decode(data[start : start + MIB], final=start + MIB >= len(data)):
                    raise UnreadableError("file-not-spreadsheet")
        except UnicodeDecodeError as error:
            best = max(best, start + error.start)
        else:
            return encoding
    raise UnreadableError("file-encoding", line=data.count(b"\n", 0, best) + 1)


def read_delimited(data: bytes, encoding: str) -> Grid:
    stream = TextIOWrapper(BytesIO(data), encoding, newline="")
    head = stream.read(65536).splitlines()
    stream.seek(0)
    declared = re.fullmatch(r'"?sep=(.)"?', head[0]) if head else None
    if declared:
        stream.readline()  # Excel does not count this line as a row either
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda candidate: _fields(head, candidate))
    enforce("columns", max((line.count(separator) for line in head), default=0) / 20)  # before a long line is split
    try:
        grid = _parsed(_tidied(stream, separator) if b'"' in data else stream, separator)
    except UnreadableError as error:
        if error.code != "file-quotes":
            raise
        stream.seek(0)
        grid = _parsed(_requoted(_tidied(islice(stream, int(bool(declared)), None), separator), separator), separator)
    if '="'.encode(encoding)[-2:] in data:
        grid.values = [found[1] if (found := _KEPT_AS_TEXT.fullmatch(value)) else value for value in grid.values]
    return grid


def _parsed(lines: Iterable[str], separator: str) -> Grid:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return from_rows(reader)
    except csv.Error as error:
        if "field limit" in str(error):
            raise exceeded("length") from error
        raise UnreadableError("file-quotes", line=reader.line_num) from error


def _requoted(lines: Iterable[str], separator: str) -> Iterator[str]:
    """An exporter may leave a field unquoted that starts with a word in quotation marks: "十四五"技改."""
    edge = re.escape(separator)
    other = f'[^"{edge}\r\n]'
    bare = re.compile(f'(?:^|(?<={edge}))(?:"{other}+"{other}+)+(?:"{other}+")?(?={edge}|\r?$)')
    return (bare.sub(lambda found: '"' + found[0].replace('"', '""') + '"', line) for line in lines)


def _tidied(lines: Iterable[str], separator: str) -> Iterator[str]:
    """Without the tabs, spaces and backticks that exporters put outside a field's quotation marks."""
    marks, edge = "[ `]+" if separator == "\t" else "[ `\t]+", re.escape(separator)
    outside = re.compile(f'(?<="){marks}(?={edge}|\r?$)|(?:^|(?<={edge})){marks}(?=")')
    return (outside.sub("", line) if '"' in line else line for line in lines)


def _fields(lines: list[str], separator: str) -> int:
    """How many fields a separator makes of the first lines. A stray line of prose cannot outweigh a table."""
    if separator == "\t":  # a tab beside another separator only keeps Excel from reading a number
        lines = [re.sub(r'\t(?="?[,;|])|([,;|]"?)\t', r"\1", line) for line in lines[:50]]
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    widths = sorted(map(len, islice(rows, 50)), reverse=True)
    return sum(width - 1 for width in widths[1:] or widths)
