"""One cell as the text that a person sees in it: without exporters' marks, and without what is struck out."""

import datetime as dt
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

UNCOMPUTED = "#UNCOMPUTED!"
"""Stands for a formula that was saved without its value."""
UNSEEN_ZERO = "（存储值 0）"
"""Stands for a typed 0 that is shown blank. A formula's is simply blank: that is how a link to an empty cell looks."""
_DASHES = "-\u2010\u2011\u2012–—―−﹣－"
RAISED = str.maketrans("0123456789０１２３４５６７８９+＋" + _DASHES, "⁰¹²³⁴⁵⁶⁷⁸⁹" * 2 + "⁺⁺" + "⁻" * len(_DASHES))
SIDE_BY_SIDE = " | "
"""Between the texts of several cells that are read as one, so that 2 and 5 do not become 25."""
STRUCK, UNSTRUCK = "\ufdd0", "\ufdd1"
"""The readers put these where strikethrough starts and ends. Unicode reserves them for such use."""

_PADDING = " \t\r\n\u00a0\u2002\u2003\u2009\u202f\u3000\x1a`"
_INVISIBLE = "\0\u00ad\u034f\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2069\u3164\ufe00-\ufe0f\ufeff"
_ESCAPED_CONTROL = re.compile("_x(00[01][0-9A-Fa-f])_")
_NO_ANSWER = re.compile(r"[(（](?:空|空白|跳过|未填写?|未作答|(?i:null|blank|skipped))[)）]")
_MAY_HAVE_MARKS = re.compile(f"[{_INVISIBLE}{STRUCK}{UNSTRUCK}_(（]")


class TextRun(NamedTuple):
    """A part of a cell's text with a font of its own."""

    text: str
    struck: bool = False
    raised: bool = False


def from_runs(runs: Iterable[TextRun]) -> str:
    """Superscripts stay raised, so that 10⁵ does not flatten to 105."""
    return "".join(
        (STRUCK if run.struck else UNSTRUCK) + (run.text.translate(RAISED) if run.raised else run.text) for run in runs
    )


def cell_text(value: Any) -> str:
    """Numbers too long for Excel's 15 digits keep an exponent, which shows the loss.

    A cell that is struck out whole keeps its text, after a STRUCK.
    """
    if type(value) is str:
        return _unmarked(value) if _MAY_HAVE_MARKS.search(value) else value.strip(_PADDING)
    if isinstance(value, int | float):
        if abs(value) >= 1e15:
            return f"{value:.14E}"
        return str(int(value)) if float(value).is_integer() else repr(value)
    if isinstance(value, dt.date):
        return f"{value.year:04}-{value.month:02}-{value.day:02}"
    return "" if value is None else str(value)


@lru_cache(maxsize=1024)
def _unmarked(text: str) -> str:
    text = _ESCAPED_CONTROL.sub(lambda found: chr(int(found[1], 16)), text)
    text = re.sub(f"[{_INVISIBLE}]", "", text)
    standing = re.sub(f"{STRUCK}[^{UNSTRUCK}]*|{UNSTRUCK}", "", text).strip(_PADDING)
    if standing:
        return "" if _NO_ANSWER.fullmatch(standing) else standing
    struck = re.sub(f"[{STRUCK}{UNSTRUCK}]", "", text).strip(_PADDING)
    return struck and STRUCK + struck
