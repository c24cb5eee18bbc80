"""Fonts such as Symbol draw their own signs at the codes of ordinary letters, or at those codes plus F000."""

import re

UNKNOWN = "\ufffd"
"""Stands for something printed that we cannot read. Left out, it could leave another number behind."""
_OFFSET = 0xF000
_SYMBOL = {ord(same): same for same in " !#%&()+,./0123456789:;<=>?[]_{|}"} | {
    0x2A: "*",
    0x2D: "-",
    0x61: "α",
    0x62: "β",
    0x67: "γ",
    0x68: "η",
    0x6D: "μ",
    0x72: "ρ",
    0x7E: "~",
    0xA3: "≤",
    0xB0: "°",
    0xB1: "±",
    0xB3: "≥",
    0xB4: "×",
    0xB7: "•",
    0xB8: "÷",
    0xBB: "≈",
    0xBE: "—",
    0xD7: "·",
}
_SIGNS = {
    "symbol": _SYMBOL,
    "wingdings2": dict(enumerate("①②③④⑤⑥⑦⑧⑨⑩", 0x6A)),
    "wingdings3": {},
    "wingdings": dict(enumerate("①②③④⑤⑥⑦⑧⑨⑩", 0x81)),
    "webdings": {},
    "mtextra": {},
}


def from_private_use(text: str, font: str) -> str:
    """Private-use characters as the signs that they show. If the font has no signs of its own, Symbol's are shown."""
    signs = _SIGNS[_family(font) or "symbol"]
    return re.sub("[\ue000-\uf8ff]", lambda found: signs.get(ord(found[0]) - _OFFSET, UNKNOWN), text)


def from_font_codes(text: str, font: str) -> str:
    """Word also stores a sign as the letter that has its code: ´ in Symbol is ×."""
    if _family(font):
        text = re.sub("[!-\xff]", lambda found: chr(ord(found[0]) + _OFFSET), text)
    return from_private_use(text, font)


def _family(font: str) -> str:
    """A PDF names a font as ABCDEF+SymbolMT."""
    name = re.sub(r".*\+|[\s-]", "", font).lower()
    return next((family for family in _SIGNS if name.startswith(family)), "")
