"""Administrative divisions (GB/T 2260), from the table that python-stdnum carries and our overrides of it."""

import csv
import re
from collections import defaultdict
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

from stdnum import numdb

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.core.language import listing
from emissions_batch.core.values.text import key

UNKNOWN = "unknown"
LEVELS = ("province", "city", "county")
_OVERRIDES = Path(__file__).with_name("region_overrides.csv")
_LATELY = "2020"
_DATED_NAME = re.compile(r"(?:\[\d*-(?P<until>\d*)\])?(?P<name>.+)")
"""stdnum gives a name that has not always held with its years: [1986-2010]崇文区."""
_SUFFIX = re.compile("(?<=..)(省|市|区|县|地区|(?:壮族|回族|维吾尔)?自治区|特别行政区)$")
_TOWN = re.compile("(.+?)(?:镇|乡|街道)")
_PLAIN_TOWN = re.compile(".{1,2}[^路街道门桥里村园区族]")
"""After a name without its 区 or 县, only this is surely a town of its own: 顺德龙江镇, but not 北京东路街道."""


class _Divisions(NamedTuple):
    names: dict[str, str]
    retired: dict[str, str]
    """The year in which a code went out of use."""


def _listed() -> dict[str, tuple[str, str]]:
    """Each code that stdnum knows, with its latest name and the year in which it was retired or ""."""
    listed = {}
    for _, province, _, _, units in numdb.get("cn/loc").prefixes:
        for _, rest, _, properties, _ in units:
            if latest := _DATED_NAME.fullmatch(properties["county"].split(",")[-1]):
                listed[province + rest] = (latest["name"], latest["until"] or "")
    return listed


@cache
def _divisions() -> _Divisions:
    table = _listed()
    with _OVERRIDES.open(encoding="utf-8") as overrides:
        table |= {row["code"]: (row["name"], row["retired"]) for row in csv.DictReader(overrides)}
    return _Divisions(
        {code: own for code, (own, _) in table.items() if own},
        {code: year for code, (own, year) in table.items() if own and year},
    )


def _table() -> dict[str, str]:
    """Each code's name."""
    return _divisions().names


def parse_region(text: str) -> str:
    """The six-digit code of a 2-, 4-, 6-, 9- or 12-digit code, or of a name. No part of the cell may say otherwise."""
    text = re.sub(r"(?<=\d),", "", key(text))
    if found := re.fullmatch(r"(\D*)(\d{6})(?:\d{3}){0,2}(?:\.0+)?(\D*)|(\d\d|\d{4})", text):
        codes = {(found[2] or found[4]).ljust(6, "0")}
        parts = [(found[1] or "") + (found[3] or "")]
        if not all(map(_is_possible, codes)) or "邮" in parts[0]:
            raise UnreadableError("region-unreadable")
    else:
        codes, parts = _named(text), re.split("[/,、;]", text)
    for named in map(_named, filter(None, parts)) if len(codes) == 1 else ():
        if named and not any(contains(a, b) or contains(b, a) for a in codes for b in named) and not _is_renamed(codes):
            codes = codes | named
    if len(codes) > 1:
        candidates = listing(f"{code} {full_name(code)}" for code in sorted(codes))
        raise UnreadableError("region-ambiguous", candidates=candidates, codes=tuple(sorted(codes)))
    if not codes:
        raise UnreadableError("region-unreadable")
    return next(iter(codes))


def settled_by(text: str, city: str, province: str) -> str:
    """A name with its city or province in front, if that makes it one place: 江北区 of 宁波市."""
    if len(_named(key(text))) > 1:
        return next((above + text for above in (city, province) if len(_named(key(above + text))) == 1), text)
    return text


def town_in(text: str) -> str:
    """The town that a region's cell goes on to: the first nine digits of a long code, or 龙江镇 in 顺德区龙江镇."""
    text = re.sub("[-/,、>()]", "", key(text))
    named = next((text[end:] for end in range(len(text) - 1, 1, -1) if _is_town_after(text[:end], text[end:])), "")
    coded = re.search(r"(?<!\d)\d{6}(?!000)\d{3}(?=\d{3}(?!\d)|(?!\d))", text)
    return coded[0] if coded else "" if named and _is_name(text) else named


def _is_name(text: str) -> bool:
    return any(text in names for names in _names())


def _is_town_after(above: str, town: str) -> bool:
    return _TOWN.fullmatch(town) is not None and _is_name(above)


def _named(text: str) -> set[str]:
    """The codes that a name can mean. A town counts only after its county or city: 龙江镇 is not in 龙江县."""
    text = re.sub("[-/,、>()]", "", text)
    full, short, retired = _names()
    if found := full.get(text) or short.get(text) or retired.get(text):
        return found
    for end in range(len(text) - 1, 1, -1):
        above, town = text[:end], _TOWN.fullmatch(text[end:])
        if town and (found := full.get(above) or retired.get(above)):
            return found
        if town and _PLAIN_TOWN.fullmatch(town[1]) and (found := short.get(above)):
            return found
    return set()


def _is_possible(code: str) -> bool:
    """Most postcodes (528300) fail this: they name a city that does not exist."""
    return code[:2] + "0000" in _table() and code[:4] in _cities()


def _is_renamed(codes: set[str]) -> bool:
    """An old or unlisted code may rightly stand beside today's name."""
    return any(retired_in(code) or not is_listed(code) for code in codes)


def is_plausible(code: str) -> bool:
    """Whether an unlisted code is where development zones are numbered, or follows its city's districts."""
    return code[4] in "467" or code[4:] == "01" or any(is_listed(str(int(code) - back)) for back in (1, 2))


def is_shorthand(text: str) -> bool:
    """Whether a cell could as well be a town's name without its 镇, or the postcode of a county."""
    text = key(text)
    if text.isdigit():
        return len(text) == 6 and text.endswith("00")
    return len(text) < 4 and text in _names()[1] and text not in _names()[0]


def names_within(province: str) -> dict[str, str]:
    """The current units of a province, by code."""
    return {code: own for code, own in _table().items() if code[:2] == province[:2] and not retired_in(code)}


def retired_in(code: str) -> str:
    return _divisions().retired.get(code, "")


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


def is_county(code: str) -> bool:
    """Whether it is known, and has no units below it."""
    return code != UNKNOWN and not (code.endswith("00") and _has_units(code))


def counties_in(city: str) -> list[str]:
    """Those of today."""
    codes = (code for code, own in _table().items() if own != "市辖区" and not retired_in(code))
    return sorted(code for code in codes if is_county(code) and parent(code, "city") == city)


def may_be_same(a: str, b: str) -> bool:
    """Whether two codes could stand for one place: one holds the other, or is unknown."""
    return UNKNOWN in (a, b) or contains(a, b) or contains(b, a)


def name(code: str, level: str = "county") -> str:
    """A unit's name. A city that stands in for its unnamed counties is marked so, lest it be read as the total."""
    if code == UNKNOWN:
        return UNKNOWN
    if code not in _table():
        above = next(unit for unit in (parent(code, "city"), parent(code, "province")) if unit in _table())
        return f"{_table()[above]}（{code}）"
    own = _table()[code]
    if own == "市辖区":
        return _table()[parent(code, "city")] + own
    if level == "county" and code.endswith("00") and _has_units(code):
        return f"{own}（未分县区）"
    if level == "city" and code.endswith("0000") and _has_units(code) and not _is_municipality(code):
        return f"{own}（未分地市）"
    return own


def full_name(code: str) -> str:
    path = dict.fromkeys(parent(code, level) for level in LEVELS)
    return "".join(_table()[unit] for unit in path if unit in _table()) if is_listed(code) else name(code)


def _is_municipality(code: str) -> bool:
    return _table()[code[:2] + "0000"].endswith("市")


@cache
def _cities() -> set[str]:
    return {code[:4] for code in _table()}


@cache
def _has_units(code: str) -> bool:
    """Whether any current unit lies below a province or city."""
    return any(unit != code and code in (parent(unit, "province"), parent(unit, "city")) for unit in names_within(code))


@cache
def _names() -> tuple[dict[str, set[str]], ...]:
    """Current names with any of their parents in front; then the same with suffixes left off; then retired names."""
    full, short, retired = (defaultdict[str, set[str]](set) for _ in range(3))
    for code, official in _table().items():
        if code[:2] + "0000" not in _table() or official in ("市辖区", "县"):
            continue
        own, parents = key(official), dict.fromkeys(parent(code, level) for level in LEVELS)
        above = [key(_table()[u]) for u in parents if u != code and is_listed(u)]
        for parts in product(*(("", unit, _SUFFIX.sub("", unit)) for unit in above)):
            (retired if retired_in(code) else full)["".join(parts) + own].add(code)
            if not retired_in(code):
                short["".join(parts) + _SUFFIX.sub("", own)].add(code)
    for text, codes in retired.items():
        # People go on writing a name that was retired lately: it beats older namesakes, and rivals distant ones.
        if lately := {code for code in codes if retired_in(code) >= _LATELY}:
            retired[text] = lately
            for names, written in ((full, text), (short, _SUFFIX.sub("", text))):
                if written in names and not {code[:4] for code in lately} & {code[:4] for code in names[written]}:
                    names[written] |= lately
    return full, short, retired
