"""Names that may be one enterprise's: 甲林木业 and 佛山市顺德区甲林木业有限公司. Likeness only asks."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from emissions_batch.core.values import regions
from emissions_batch.core.values.ids import name_key

_UNIT = "省|市|区|县|镇|乡|街道"
_LEGAL_FORM = re.compile(
    r"(?:\([^()]*(?:个体|合伙|独资)[^()]*\))?(?:(?:股份|集团)?有限(?:责任)?)?(?:公司|(?:加工|制品)?厂|经营部)?"
    r"(?:\([^()]*(?:个体|合伙|独资)[^()]*\))?$"
)
_NUMBERING = re.compile("[\\da-z一二三四五六七八九十(]|分[厂公]|车间")
"""What tells two works of one enterprise apart."""


class Name(NamedTuple):
    places: frozenset[str]
    core: str
    """What is left without those and without the legal form."""
    has_form: bool


class Bearer(NamedTuple):
    name: Name
    region: str
    has_id: bool


def parts_of(name: str, region: str) -> Name:
    pattern, text = _places_in(region), name_key(name)
    places, core = [], re.sub(rf"\({pattern.pattern}\)", "", text)
    while (found := pattern.match(core)) and len(core) - found.end() > 2:
        places.append(re.sub(f"(?:{_UNIT})$", "", found[0]))
        core = core[found.end() :]
    bare = _LEGAL_FORM.sub("", core, count=1)
    return Name(frozenset(places), bare, bare != core)


@cache
def _places_in(region: str) -> re.Pattern[str]:
    """The region's own places may go without their 市 or 区."""
    own = re.findall(rf"(.{{2,}}?)(?:{_UNIT})", regions.full_name(region)) if regions.is_listed(region) else []
    return re.compile(
        "(?:" + "|".join([*(f"{re.escape(place)}(?:{_UNIT})?" for place in own), f".{{2,3}}?(?:{_UNIT})"]) + ")"
    )


def like_names(bearers: Sequence[Bearer]) -> Iterator[tuple[int, int]]:
    """The positions of a shorter name and of a fuller one. Each is looked up by its core, so not all are compared."""
    by_core = defaultdict(list)
    for number, bearer in enumerate(bearers):
        by_core[bearer.name.core].append(number)
    for number, full in enumerate(bearers):
        for core in _shortened(full.name.core):
            for other in by_core.get(core, ()):
                if other != number and _may_be_short_for(bearers[other], full):
                    yield other, number


def _shortened(core: str) -> Iterator[str]:
    """The core; its start, as 甲林 is of 甲林木业; and its end, after what may be a village."""
    yield from (core[:end] for end in range(2, len(core) + 1) if not _NUMBERING.search(core[end:]))
    yield from (core[start:] for start in range(2, len(core) - 3) if not _NUMBERING.search(core[:start]))


def _may_be_short_for(short: Bearer, full: Bearer) -> bool:
    """Two towns may each have a 宏发家具厂. Between two ids, only a place or a legal form may be lacking."""
    places = short.name.places, full.name.places
    if not regions.may_be_same(short.region, full.region) or not (places[0] <= places[1] or places[1] <= places[0]):
        return False
    if short.name.core == full.name.core:
        return True
    return not short.has_id and not (short.name.has_form and full.name.core.startswith(short.name.core))
