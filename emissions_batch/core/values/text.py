"""Names as people type them, reduced to what they mean."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache

from rapidfuzz import fuzz

_BRACKETS = str.maketrans("【】[]〔〕{}", "()()()()")
_NOISE = re.compile(r"[\s\u200b-\u200f\u202a-\u202e\u2060\ufeff]+")
_HAN = "[\u3400-\u9fff]+"
_ALSO_SIMPLIFIED = frozenset("後乾於")
"""Traditional forms that GB 2312 holds too, in other senses."""
_BLANKS = frozenset({"", "/", "\\", "-", "--", "—", "——", "–", "―", "−", "无", "不涉及", "n/a", "nan", "null"})
_CELL_ERROR = re.compile(r"#(?:[A-Z/0_]+[!?]|N/A|#+)|Err:\d{3}")
_FOOTNOTE = re.compile(r"[①-⑳]|\*+[\d⁰¹²³⁴-⁹]?\s*$|\[\d\]\s*$")
_RAISED_FOOTNOTE = re.compile(r"(?<![A-Za-z米⁻⁰¹²³⁴-⁹])(?<!10)[¹²³⁴-⁹]\s*$")


def narrow(text: str) -> str:
    """Half-width characters, one kind of bracket, and no spaces or line breaks."""
    return _NOISE.sub("", unicodedata.normalize("NFKC", text)).translate(_BRACKETS)


@lru_cache(maxsize=65536)
def key(text: str) -> str:
    """The form in which two names are compared."""
    return _simplified(narrow(text)).casefold()


def _simplified(text: str) -> str:
    """Nearly all text is in GB 2312 already, and needs no converter."""
    if _ALSO_SIMPLIFIED.isdisjoint(text) and text.encode("gb2312", "ignore").decode("gb2312") == text:
        return text
    return re.sub(_HAN, lambda found: _converter()(found[0]), text)


@cache
def _converter() -> Callable[[str], str]:
    from opencc import OpenCC

    return OpenCC("t2s").convert


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or holds one of the marks that people write for "nothing here"."""
    return len(text) < 8 and key(text) in _BLANKS


def is_cell_error(text: str) -> bool:
    return _CELL_ERROR.fullmatch(text) is not None


@lru_cache(maxsize=4096)
def without_footnotes(text: str) -> str:
    return _RAISED_FOOTNOTE.sub("", _FOOTNOTE.sub("", text)).strip()


def split(text: str, separators: str) -> list[str]:
    """Split at any of the separators, except within brackets."""
    if set(separators).isdisjoint(text):
        return [text.strip()] if text.strip() else []
    parts, depth = [""], 0
    for character in text:
        depth += (character in "(（") - (character in ")）")
        if character in separators and depth <= 0:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts if part.strip()]


def alternatives(text: str) -> list[str]:
    """The names in a listed cell such as 锯切/切削/旋切."""
    return split(text, "/、,;／，；")


@lru_cache(maxsize=4096)
def display_width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(character) in "WFA" else 1 for character in text)


def similarity(a: str, b: str) -> float:
    """From 0 to 100. It only ever ranks suggestions."""
    return fuzz.ratio(a, b)
