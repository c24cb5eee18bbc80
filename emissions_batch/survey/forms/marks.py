"""Words on a form that are no data: dittos, totals, the labels of signatures and notes, strokes, "of which"."""

import re
from functools import lru_cache

import numpy as np

from emissions_batch.sheets.grid import Array, Grid

NO_MARK, DITTO, PART, TOTAL, LABEL, FILLER, SAMPLE = range(7)
"""Numbers, so that a whole grid's marks fit in an array. Their order means nothing."""
OF_WHICH = re.compile(r"[#(（]?\s*其\s*中\s*[)）]?\s*[:：,，]?\s*")
_MARKS = re.compile(
    r"(?P<ditto>(?:同\s*上|同前|同左|〃|″|\"|”|ditto)$)"
    r"|(?P<filler>(?:[-—–/／\\%…无]+|[(（]?以下空白[)）]?)$)"
    r"|(?P<sample>[(（]?(?:填[写报])?(?:[示样范举]?例|例如)\d?[)）:：]?$)"
    f"|(?P<part>{OF_WHICH.pattern})"
    r"|(?P<total>(?:.{0,60}(?:[合总小共]\s*计|汇\s*总)(?:[)）]|\s*[(（].*[)）])?|.{0,60}\s(?:计数|平均值|Total)|总?(?:计数|平均值)"
    r"|(?i:(?:grand |sub)?totals?))\s*[:：]?$|[合总小]\s*计\s*[-—:：\s])"
    r"|(?P<label>(?:填[表报]|制表|审核|复核|[单统]..?负责|负责|联系|报出|签[字名章]|盖章|法定代表)[^:：]{0,5}(?:[:：]|$)"
    r"|(?:注|备注|说明|填表说明|数据来源|(?i:notes?|source))\s*\d?\s*(?:[:：]|$)|第\s*\d+\s*页)"
)
_MARK_OF = {"ditto": DITTO, "part": PART, "total": TOTAL, "label": LABEL, "filler": FILLER, "sample": SAMPLE}


def mark_of(text: str) -> int:
    return _mark_in_words(text) if text and not (text[-1].isdigit() and text.isascii()) else NO_MARK


@lru_cache(maxsize=4096)
def _mark_in_words(text: str) -> int:
    found = _MARKS.match(text)
    return _MARK_OF[found.lastgroup or ""] if found else NO_MARK


def marks_of(grid: Grid) -> Array:
    """The mark of each distinct text."""
    return np.fromiter(map(mark_of, grid.values), np.int8, len(grid.values))
