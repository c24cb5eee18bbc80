"""The rules for which reports are due. schedule.py sets them beside those that have come.

A site owes the months that it has not filed, in reports as long as frequencies.py says. Each is due once it has ended.
"""

from itertools import groupby

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.schedule import KnownSites, Schedule
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.filings import Filings
from emissions_batch.inventory.frequencies import frequencies_by_year
from emissions_batch.survey.cleaning.periods import PERIOD, each_month, lengths, map_periods, within

_SITE_YEAR = ["site", "year"]
_SITE_MONTH = ["site", "year", "month"]
_LONGEST_GAP = 3
"""So many months without any form, at the turn of a year, are a gap in a routine. More are a pause between two."""


def owed_reports(filings: Filings, reported: Period | None) -> DataFrame[Schedule]:
    """Those that are due and have not come. Nothing is due that ends after the period that is being `reported`."""
    trusted = filings.reports[~filings.reports["is_stray"]]
    has_roster = filings.sites["listed"].notna().any()
    if not reported and not has_roster and len(trusted) < 2:
        return empty_table(Schedule)
    frequencies = frequencies_by_year(filings, trusted, reported)
    owed = _unfiled_reports(frequencies, filings)
    if len(owed):
        owed = owed[_has_come_due(owed, trusted, reported)]
    if reported and _is_new(reported, filings, owed):
        owed = _with_a_new_routine(owed, frequencies, filings, reported)
    return only_columns_of(owed.assign(last_row=-1, is_stray=False), Schedule)


def asks_for(reports: pd.DataFrame, period: Period) -> pd.Series:
    """Whether each report ends with the period, and is of a site that does not report more often."""
    ends_with_it = (reports["year"] == period.year) & (reports["last_month"] == period.last)
    return ends_with_it & (reports["frequency"] >= period.length)


def _unfiled_reports(frequencies: pd.DataFrame, filings: Filings) -> pd.DataFrame:
    """A report for each unbroken run of unfiled months within one of a site's periods.

    So a quarter whose January has come is owed from February, and the form that answers it overlaps nothing.
    """
    is_yearly = lengths(filings.reports) == 12
    filed_years = filings.reports.loc[is_yearly, _SITE_YEAR]
    open_years = frequencies.merge(filed_years, "left_anti", _SITE_YEAR, validate="one_to_one")
    if open_years.empty:
        return empty_table(Schedule)
    filed_months = each_month(filings.reports[~is_yearly])[_SITE_MONTH].drop_duplicates()
    months = each_month(open_years.assign(first_month=1, last_month=12))
    months = months.merge(filed_months, "left_anti", _SITE_MONTH, validate="one_to_one")
    months = months[_is_open(months, filings.sites)].sort_values(_SITE_MONTH)

    is_gap = months["month"] < months["filed_until"]
    months["frequency"] = months["frequency_in_gaps"].where(is_gap, months["frequency"])
    months["period_ends"] = map_distinct(_end_of_period, months["month"], months["frequency"], returns=int)
    is_presumed = pd.MultiIndex.from_frame(months[_SITE_MONTH]).isin(filings.misdated.presumed_months)
    months["state"] = np.where(is_presumed, "misdated", "missing")
    months["run"] = (months["month"].diff() != 1).cumsum()
    runs = months.groupby([*_SITE_YEAR, "frequency", "period_ends", "state", "run"], as_index=False)
    return runs.agg(first_month=("month", "min"), last_month=("month", "max"))


def _is_open(months: pd.DataFrame, sites: DataFrame[KnownSites]) -> pd.Series:
    """Whether each month lies within the first and the last period that the roster gives its site, if any."""
    serial = map_distinct(lambda *month: Period.of_month(*month).serial, months["year"], months["month"], returns=int)
    return ~(serial < months["site"].map(sites["opens"])) & ~(serial > months["site"].map(sites["closes"]))


def _end_of_period(month: int, frequency: int) -> int:
    return Period.of_month(0, month).widened_to(frequency).last


def _has_come_due(owed: pd.DataFrame, reports: pd.DataFrame, reported: Period | None) -> pd.Series:
    """A report is due if it ends between the first and the latest month that anyone filed, or that is reported.

    A yearly form makes the other yearly reports due, but no month, unless there is nothing else.
    """
    filed = set(map_periods(lambda period: period, reports, returns=object))
    periods = filed | set(reported.each_month() if reported else ())
    shorter = _spans([period for period in periods if period.length < 12])
    monthly = _spans([period for period in periods if period.length == 1])

    def is_due(frequency: int, *parts: int) -> bool:
        period = Period(*parts)
        if reported and not period.ends_before(reported.next):
            return False
        span = shorter.get(period.year, Period(period.year, 1, 12))
        # One quarterly form in a batch of March's does not bring in January and February.
        start = monthly.get(period.year, span).first if frequency == 1 else span.first
        return start <= period.last <= span.last or (period.length == 12 and period in filed)

    return map_distinct(is_due, owed["frequency"], *(owed[name] for name in PERIOD), returns=bool)


def _spans(periods: list[Period]) -> dict[int, Period]:
    """By year, from the first to the last month of these periods, and across a short gap into the next year.

    A year that has only one period is not drawn out to its end: that is given for the change on a year before.
    """
    spans: dict[int, Period] = {}
    for year, of_year in groupby(sorted(periods), lambda period: period.year):
        months = [month for period in of_year for month in period.months]
        span, before = Period(year, min(months), max(months)), spans.get(year - 1)
        if before and span.start.serial - before.serial - 1 <= _LONGEST_GAP:
            span = span.year_to_date
            spans[year - 1] = before if before in periods else before._replace(last=12)
        spans[year] = span
    return spans


def _is_new(reported: Period, filings: Filings, owed: pd.DataFrame) -> bool:
    """Whether nobody has filed anything of the period, and nobody owes a report for it."""
    return within(filings.reports, reported).empty and not asks_for(owed, reported).any()


def _with_a_new_routine(
    owed: pd.DataFrame, frequencies: pd.DataFrame, filings: Filings, reported: Period
) -> pd.DataFrame:
    """The period is asked of the sites off the roster, as when monthly forms follow a yearly survey.

    Not of those that have filed nothing since the year before last, nor of one whose quarter or half is still running.
    """
    sites, this_year = filings.sites, frequencies[frequencies["year"] == reported.year]
    is_lapsed = filings.reports.groupby("site")["year"].max().reindex(sites.index) < reported.year - 1
    running = this_year.loc[this_year["frequency"].between(reported.length, 12, inclusive="neither"), "site"]
    asked = sites.index[sites["listed"].isna() & ~is_lapsed & ~sites.index.isin(running)]
    new = pd.DataFrame({"site": asked, **dict(zip(PERIOD, reported, strict=True))})
    new = new.assign(frequency=reported.length, state="missing")
    replaced = within(owed[owed["site"].isin(asked)], reported)
    return pd.concat([owed.drop(replaced.index)[list(new)].astype({"state": "str"}), new], ignore_index=True)
