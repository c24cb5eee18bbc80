"""The area that a run speaks of: the smallest that holds all its sites."""

from functools import partial
from typing import NamedTuple

import pandas as pd

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.values import regions

_BELOW = {"": "province", "province": "city", "city": "county", "county": "town"}


class Area(NamedTuple):
    level: str
    """county, city or province; "" for several provinces, or where no region is known."""
    code: str

    @property
    def name(self) -> str:
        return regions.full_name(self.code) if self.code else ""

    @property
    def short_name(self) -> str:
        return regions.name(self.code, self.level) if self.code else ""

    @property
    def part_level(self) -> str:
        return _BELOW[self.level]

    @property
    def levels(self) -> tuple[str, ...]:
        """Its own and those below it. Any above would only repeat its figures."""
        return regions.LEVELS[regions.LEVELS.index(self.level or "province") :]

    def parts_of(self, sites: pd.DataFrame) -> pd.Series:
        """The name of the part in which each site lies, by its `region_code` and `town`; "" if that is not known."""
        return map_distinct(partial(_part, self.part_level), sites["region_code"], sites["town"])


def area_of(codes: pd.Series) -> Area:
    """Sites of unknown region are taken to lie within it."""
    known = [code for code in codes.unique() if code != regions.UNKNOWN]
    for level in reversed(regions.LEVELS):
        if len(units := {regions.parent(code, level) for code in known}) == 1:
            return Area(level, units.pop())
    return Area("", "")


def _part(level: str, code: str, town: str) -> str:
    if level == "town":
        return town
    return "" if code == regions.UNKNOWN else regions.name(regions.parent(code, level), level)
