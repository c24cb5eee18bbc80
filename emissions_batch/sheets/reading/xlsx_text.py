"""The styles and the strings of an xlsx workbook."""

import re
import sys
from functools import lru_cache
from xml.etree import ElementTree

from emissions_batch.sheets.reading.cell_text import RAISED, STRUCK, UNSTRUCK
from emissions_batch.sheets.reading.number_formats import BUILT_IN, Style

HEAD = 16_384
"""So many bytes into a sheet, its first cell has been seen."""
_RUN = re.compile(r"(<(?:\w+:)?r>\s*(<(?:\w+:)?rPr[ />].*?)??<(?:\w+:)?t(?: [^>/]*)?>)([^<]*)", re.DOTALL)
_FIRST_CELL = re.compile(rb'<c r="A1"[^>]* t="(?:s"[^>/]*><v>(\d+)|inlineStr"[^>/]*><is><t[^>]*>([^<]*))')
_STRIKE = re.compile(r"""<(?:\w+:)?strike(?!\s+val=["'](?:0|false))""")


@lru_cache(maxsize=16)
def read_styles(xml: bytes) -> tuple[Style, ...]:
    root = ElementTree.fromstring(xml)
    formats = BUILT_IN | {
        int(item.get("numFmtId", 0)): item.get("formatCode", "") for item in root.iterfind("{*}numFmts/{*}numFmt")
    }
    struck = {
        number
        for number, font in enumerate(root.iterfind("{*}fonts/*"))
        if any(strike.get("val") not in ("0", "false") for strike in font.iterfind(".//{*}strike"))
    }
    return tuple(
        Style(formats.get(int(style.get("numFmtId") or 0), ""), int(style.get("fontId") or 0) in struck)
        for style in root.iterfind("{*}cellXfs/{*}xf")
    )


def with_marked_runs(xml: bytes, has_struck_font: bool) -> bytes:
    """Rich text with its superscripts and strikethrough written into the text, which is all that calamine gives."""
    if b"rPr" not in xml or not (has_struck_font or b"superscript" in xml or b"strike" in xml):
        return xml
    text = xml.decode()

    def marked(run: re.Match[str]) -> str:
        font, words = run[2] or "", run[3]
        if "superscript" in font and "&" not in words:
            words = words.translate(RAISED)
        if not font and not text[max(run.start() - 40, 0) : run.start()].rstrip().endswith("r>"):
            return run[0]  # a first run without a font has the cell's
        return run[1] + (STRUCK if _STRIKE.search(font) else UNSTRUCK) + words

    return _RUN.sub(marked, text).encode()


def strings_starting(shared: bytes, prefix: str) -> set[int]:
    """The numbers of the plain shared strings that start with a prefix."""
    starts = re.finditer(rb"<si><t[^>]*>" + re.escape(prefix.encode()), shared)
    return {shared.count(b"<si", 0, found.start()) for found in starts}


def is_titled(xml: bytes, prefix: str, shared: set[int]) -> bool:
    """Whether A1 starts with a prefix: as one of these `shared` strings, or as text in the cell, as openpyxl has it."""
    found = _FIRST_CELL.search(xml, 0, HEAD)
    return found is not None and (int(found[1]) in shared if found[1] else found[2].startswith(prefix.encode()))


def strings_needed(xml: bytes) -> int:
    """How many of the shared strings a sheet needs, counted from the first."""
    numbers = re.findall(rb't="s"[^>/]*><v>(\d+)<', xml)
    is_sure = len(numbers) == xml.count(b'"s"') + xml.count(b"'s'")
    return max(map(int, numbers), default=-1) + 1 if is_sure else sys.maxsize


def first_strings(shared: bytes, count: int) -> bytes:
    """The shared strings up to a number. LibreOffice puts a template's thousands of list items last."""
    parts = shared.split(b"</si>", count) if count < len(shared) else []
    is_cut = len(parts) > count > 0 and b"</si>" in parts[-1]
    return shared[: -len(parts[-1])] + b"</sst>" if is_cut else shared
