"""Administrative divisions (GB/T 2260), from the table that python-stdnum carries."""

import re
from collections import defaultdict
from functools import cache
from itertools import product
from typing import NamedTuple

from stdnum import numdb

from emissions_batch.findings.codes import UnreadableError
from emissions_batch.language import listing
from emissions_batch.values.text import narrow

UNKNOWN = "unknown"
LEVELS = ("province", "city", "county")
_SUFFIX = re.compile("(?<=..)(省|市|区|县|地区|(?:壮族|回族|维吾尔)?自治区|特别行政区)$")


class _Division(NamedTuple):
    name: str
    retired: str
    """The year in which the code went out of use, or ""."""


@cache
def _table() -> dict[str, _Division]:
    table = {}
    for _, province, _, _, children in numdb.get("cn/loc").prefixes:
        for _, rest, _, properties, _ in children:
            if latest := re.fullmatch(r"(?:\[\d*-(\d*)\])?(.+)", properties["county"].split(",")[-1]):
                table[province + rest] = _Division(latest[2], latest[1] or "")
    return table


def parse_region(text: str) -> str:
    """The six-digit code of a 2-, 4-, 6-, 9- or 12-digit code, or of a name."""
    text = narrow(text)
    if found := re.fullmatch(r"\D*(\d{6})(?:\d{3}){0,2}(?:\.0+)?\D*|(\d\d|\d{4})", re.sub(r"(?<=\d),", "", text)):
        code = (found[1] or found[2]).ljust(6, "0")
        if code[:2] + "0000" in _table():
            return code
        raise UnreadableError("region-unreadable")
    text = re.sub("[-/,、>]", "", text)
    ends = range(len(text), 1, -1) if re.search("(镇|乡|街道)$", text) else [len(text)]
    codes = next(filter(None, (names.get(text[:end]) for end in ends for names in _names())), set())
    if len(codes) > 1:
        raise UnreadableError("region-ambiguous", candidates=listing(f"{c} {full_name(c)}" for c in sorted(codes)))
    if not codes:
        raise UnreadableError("region-unreadable")
    return next(iter(codes))


def retired_in(code: str) -> str:
    return _table()[code].retired if code in _table() else ""


def is_listed(code: str) -> bool:
    return code in _table()


def parent(code: str, level: str) -> str:
    """The unit at a level that holds a code. Every code has one at every level, so the levels add up alike."""
    if code == UNKNOWN or level == "county":
        return code
    if level == "province" or _is_municipality(code):
        return code[:2] + "0000"
    return code if code[2:4] == "90" else code[:4] + "00"  # a county directly under its province stands as a city


def contains(outer: str, code: str) -> bool:
    if outer != UNKNOWN and _is_municipality(outer) and outer.endswith("00") and code[:4] == outer[:4]:
        return True
    return any(parent(code, level) == outer for level in LEVELS)


def name(code: str, level: str = "county") -> str:
    """A unit's name. A city that stands in for its unnamed counties is marked so, lest it be read as the total."""
    if code == UNKNOWN:
        return UNKNOWN
    if code not in _table():
        above = next(unit for unit in (parent(code, "city"), parent(code, "province")) if unit in _table())
        return f"{_table()[above].name}（{code}）"
    own = _table()[code].name
    if own == "市辖区":
        return _table()[parent(code, "city")].name + own
    if level == "county" and code in _parents("county"):
        return f"{own}（未分县区）"
    if level == "city" and code in _parents("city") and not _is_municipality(code):
        return f"{own}（未分地市）"
    return own


def full_name(code: str) -> str:
    path = dict.fromkeys(parent(code, level) for level in LEVELS)
    return "".join(_table()[unit].name for unit in path if unit in _table()) if is_listed(code) else name(code)


def _is_municipality(code: str) -> bool:
    return _table()[code[:2] + "0000"].name.endswith("市")


@cache
def _parents(level: str) -> set[str]:
    """The codes that have current units below them, as seen from a level."""
    current = [code for code, division in _table().items() if not division.retired]
    return {
        unit for code in current for above in LEVELS[: LEVELS.index(level)] if (unit := parent(code, above)) != code
    }


@cache
def _names() -> tuple[dict[str, set[str]], ...]:
    """Current names with any of their parents in front; then the same with suffixes left off; then retired names."""
    full, short, retired = (defaultdict[str, set[str]](set) for _ in range(3))
    for code, division in _table().items():
        if code[:2] + "0000" not in _table() or division.name in ("市辖区", "县"):
            continue
        above = [_table()[u].name for u in dict.fromkeys(parent(code, v) for v in LEVELS) if u != code and is_listed(u)]
        for parts in product(*(("", unit, _SUFFIX.sub("", unit)) for unit in above)):
            (retired if division.retired else full)["".join(parts) + division.name].add(code)
            if not division.retired:
                short["".join(parts) + _SUFFIX.sub("", division.name)].add(code)
    return full, short, retired
