"""Names that may be one enterprise's: 甲林木业 and 佛山市顺德区甲林木业有限公司. Likeness only asks."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from emissions_batch.core.values import regions
from emissions_batch.core.values.ids import name_key

_UNIT = "省|市|区|县|镇|乡|街道"
_OWNERSHIP = r"(?:\([^()]*(?:个体|合伙|独资)[^()]*\))?"
_LEGAL_FORM = re.compile(
    rf"(?:制品|制造|加工|实业)?{_OWNERSHIP}(?:(?:股份|集团)?有限(?:责任)?)?(?:公司|厂|经营部)?{_OWNERSHIP}$"
)
_LONGEST_GAP = 4
_NUMBERING = re.compile("[\\da-z一二三四五六七八九十(]|分[厂公]|车间")
"""What tells two works of one enterprise apart."""


class Name(NamedTuple):
    places: frozenset[str]
    """Those that it starts with, but for its own county and what holds that."""
    core: str
    """What is left without any place and without the legal form."""
    is_limited: bool
    """It has 有限, as a name that is written in full does."""


class Bearer(NamedTuple):
    name: Name
    region: str
    has_id: bool


def parts_of(name: str, region: str) -> Name:
    own, pattern = _places_in(region)
    places, core = [], re.sub(rf"\({pattern.pattern}\)", "", name_key(name))
    while (found := pattern.match(core)) and len(core) - found.end() > 2:
        places.append(re.sub(f"(?:{_UNIT})$", "", found[0]))
        core = core[found.end() :]
    return Name(frozenset(places).difference(own), _LEGAL_FORM.sub("", core, count=1), "有限" in core)


@cache
def _places_in(region: str) -> tuple[list[str], re.Pattern[str]]:
    """The region's own places, which may go without their 市 or 区, and the pattern of any place."""
    own = re.findall(rf"(.{{2,}}?)(?:{_UNIT})", regions.full_name(region)) if regions.is_listed(region) else []
    return own, re.compile(
        "(?:" + "|".join([*(f"{re.escape(place)}(?:{_UNIT})?" for place in own), f".{{2,3}}?(?:{_UNIT})"]) + ")"
    )


def like_names(bearers: Sequence[Bearer]) -> Iterator[tuple[int, int]]:
    """The positions of a shorter name and of a fuller one. Each is looked up by its core, so not all are compared."""
    by_core = defaultdict(list)
    for number, bearer in enumerate(bearers):
        by_core[bearer.name.core].append(number)
    all_have_ids = all(bearer.has_id for bearer in bearers)
    for number, full in enumerate(bearers):
        for core in [full.name.core] * (len(full.name.core) > 1) if all_have_ids else _shortened(full.name.core):
            for other in by_core.get(core, ()):
                if other != number and _may_be_short_for(bearers[other], full):
                    yield other, number


def _shortened(core: str) -> Iterator[str]:
    """The core; its start (甲林 of 甲林木业); its end, after a village; and both (宏达家具 of 宏达竹藤家具)."""
    yield from (core[:end] for end in range(2, len(core) + 1) if not _NUMBERING.search(core[end:]))
    yield from (core[start:] for start in range(2, len(core) - 3) if not _NUMBERING.search(core[:start]))
    for start in range(2, len(core) - 2):
        ends = range(start + 1, min(start + _LONGEST_GAP, len(core) - 2) + 1)
        yield from (core[:start] + core[end:] for end in ends if not _NUMBERING.search(core[start:end]))


def _may_be_short_for(short: Bearer, full: Bearer) -> bool:
    """Two towns may each have a 宏发家具厂. Between two ids, only a place or a legal form may be lacking."""
    places = short.name.places, full.name.places
    if not regions.may_be_same(short.region, full.region) or not (places[0] <= places[1] or places[1] <= places[0]):
        return False
    if short.name.core == full.name.core:
        return True
    return not short.has_id and not (short.name.is_limited and full.name.core[:2] == short.name.core[:2])
