"""Which months of a period the forms cover. A total of three months is not a year's, and is no base for a change."""

from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.schemas.schedule import KnownSites, Schedule
from emissions_batch.core.values.periods import Period
from emissions_batch.survey.cleaning.periods import MONTHS, within


class Reporters(NamedTuple):
    """The sites whose shortest report of a year is for a month, for a quarter or for the year."""

    frequency: int
    sites: int
    months: tuple[int, ...]
    """Those that any of them has filed."""
    are_short: bool
    """Whether they lack a month. One that others have filed, and in which the roster has all of these shut, is none."""


class Extent(NamedTuple):
    period: Period
    reporters: list[Reporters]
    """Those that have filed anything of it, the most frequent first."""

    @property
    def is_partial(self) -> bool:
        return any(reporters.are_short for reporters in self.reporters)


def kinds_of(frequencies: pd.Series) -> pd.Series:
    """1, 3 or 12. Two months go with the months, and a half-year with the quarters."""
    return pd.cut(frequencies, [0, 2, 11, 12], labels=[1, 3, 12]).astype("int64")


def extent_of(period: Period, schedule: DataFrame[Schedule], sites: DataFrame[KnownSites], last: int = 12) -> Extent:
    """What was filed for months after the `last` is passed over."""
    filed = schedule[(schedule["last_row"] >= 0) & (schedule["year"] == period.year)]
    filed = filed.assign(kind=kinds_of(filed.groupby("site")["frequency"].transform("min")))
    counted = period._replace(last=min(period.last, last))
    has_gap, found = len(_months_of(filed, counted)) < period.length, []
    for frequency, reports in within(filed, counted).groupby("kind"):
        months, own = _months_of(reports, counted), sites.loc[reports["site"].unique(), ["opens", "closes"]]
        unfiled = (month.serial for month in period.each_month() if month.first not in months)
        are_short = has_gap or any((~(own["opens"] > month) & ~(own["closes"] < month)).any() for month in unfiled)
        found.append(Reporters(frequency, len(own), months, are_short))
    return Extent(period, found)


def _months_of(reports: pd.DataFrame, period: Period) -> tuple[int, ...]:
    spans = reports[MONTHS].drop_duplicates().to_numpy()
    return tuple(month for month in period.months if any(first <= month <= last for first, last in spans))


def extents_of_years(
    schedule: DataFrame[Schedule], sites: DataFrame[KnownSites], until: Period | None = None
) -> list[Extent]:
    """Of each year that has a form, up to the end of a period."""
    years = sorted(map(int, schedule.loc[schedule["last_row"] >= 0, "year"].unique()))
    return [
        extent_of(Period(year, 1, 12), schedule, sites, until.last if until and year == until.year else 12)
        for year in years
        if not until or year <= until.year
    ]


def few_sites_in(earlier: Period, period: Period, schedule: DataFrame[Schedule], sites: DataFrame[KnownSites]) -> int:
    """How many have filed for an earlier period, if it knows nothing of half or more of the later one's sites; else 0.

    That is so when last year's folder has only the yearly reporters. Sites that the roster opens since do not count.
    """
    before, now = within(schedule, earlier), sites.loc[within(schedule, period)["site"].unique()]
    is_unknown = ~now.index[~(now["opens"] > earlier.serial)].isin(before["site"])
    is_thin = is_unknown.any() and is_unknown.mean() >= 0.5
    return before.loc[before["last_row"] >= 0, "site"].nunique() if is_thin else 0
