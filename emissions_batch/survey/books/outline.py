"""A book is known by whose reports it holds and for when. Its folder may be renamed, copied or zipped."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from emissions_batch.core.values import regions
from emissions_batch.core.values.ids import name_key


@dataclass(frozen=True)
class Outline:
    months: dict[str, int] = field(default_factory=dict)
    """How many sites have filed for each month, such as 2026-03."""
    sites: list[tuple[str, str, str]] = field(default_factory=list)
    """The region, the id and the name of each."""

    @cached_property
    def year(self) -> int:
        """That of most reports; 0 if none is dated."""
        years = Counter[int]()
        for month, count in self.months.items():
            years[int(month[:4])] += count
        return max(years, key=lambda year: (years[year], year), default=0)

    @cached_property
    def county(self) -> str:
        """That of at least three in four of the sites whose county is known; else blank."""
        known = Counter(region for region, _, _ in self.sites if regions.is_county(region))
        return next((county for county, count in known.items() if 4 * count >= 3 * known.total()), "")

    def in_year(self, year: int) -> "Outline":
        return Outline(
            {month: count for month, count in self.months.items() if month.startswith(f"{year}-")}, self.sites
        )

    def ends_before(self, year: int) -> bool:
        return bool(self.months) and int(max(self.months)[:4]) < year

    def continues(self, earlier: "Outline") -> bool:
        """Whether this is the same book: it has most of the other's months again, and they share half their sites."""
        again = sum(min(count, self.months.get(month, 0)) for month, count in earlier.months.items())
        if 2 * again <= sum(earlier.months.values()):
            return False
        shared = max(len(self._ids & earlier._ids), len(self._names & earlier._names))
        return 2 * shared >= min(len(self.sites), len(earlier.sites))

    def is_about(self, others: Sequence["Outline"]) -> bool:
        """Whether they are of its county, or have half its sites, even under another region's code."""
        if self.county and any(other.county == self.county for other in others):
            return True
        known = {site[1:] for other in others for site in other.sites}
        return 2 * sum(site[1:] in known for site in self.sites) >= len(self.sites)

    def lacks_reports_of(self, other: "Outline") -> bool:
        return any(self.months.get(month, 0) < count for month, count in other.months.items())

    @cached_property
    def _ids(self) -> set[tuple[str, str]]:
        """An id may be a serial number, which tells nothing outside its county."""
        return {(region, number) for region, number, _ in self.sites if regions.is_county(region)}

    @cached_property
    def _names(self) -> set[tuple[str, str]]:
        return {(region, name_key(name or number)) for region, number, name in self.sites}
