"""The rules for which reports are due. schedule.py sets them beside those that have come.

A site owes the months that it has not filed, in reports as long as its `frequency`. Each is due once it has ended.
"""

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.schedule import KnownSites, Schedule
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.filings import Filings
from emissions_batch.survey.cleaning.periods import PERIOD, each_month, lengths, map_periods, within

_SITE_YEAR = ["site", "year"]
_SITE_MONTH = ["site", "year", "month"]


def owed_reports(filings: Filings, reported: Period | None) -> DataFrame[Schedule]:
    """Those that are due and have not come. Nothing is due that ends after the period that is being `reported`."""
    trusted = filings.reports[~filings.reports["is_stray"]]
    has_roster = filings.sites["listed"].notna().any()
    if not reported and not has_roster and not trusted["year"].duplicated().any():
        return empty_table(Schedule)  # a year's only report makes no other due
    owed = _unfiled_reports(_frequencies(filings, trusted, reported), filings)
    if len(owed):
        owed = owed[_has_come_due(owed, trusted, reported) & _is_while_open(owed, filings.sites)]
    if reported and not len(within(filings.reports, reported)) and not asks_for(owed, reported).any():
        owed = _with_a_new_routine(owed, filings, reported)
    return only_columns_of(owed.assign(last_row=-1, is_stray=False), Schedule)


def asks_for(reports: pd.DataFrame, period: Period) -> pd.Series:
    """Whether each report ends with the period, and is of a site that does not report more often."""
    ends_with_it = (reports["year"] == period.year) & (reports["last_month"] == period.last)
    return ends_with_it & (reports["frequency"] >= period.length)


def _frequencies(filings: Filings, reports: pd.DataFrame, reported: Period | None) -> pd.DataFrame:
    """Each `site` and `year` in which it must report, with its `frequency` and the one `usual` `until` a month.

    A site off the roster must report in each year in which it has filed. If it filed in the last quarter before the
    reported year, it is taken to go on.
    """
    sites, habits = filings.sites, _habits(reports)
    unlisted = habits[habits["site"].map(sites["listed"]).isna()]
    years = set(reports.loc[reports["year"] >= filings.misdated.first_year, "year"])
    if reported:
        going_on = unlisted[(unlisted["year"] == reported.year - 1) & (unlisted["until"] > 9)]
        unlisted = pd.concat([unlisted, going_on.assign(year=reported.year, until=0)]).drop_duplicates(_SITE_YEAR)
        years.add(reported.year)
    listed = sites[sites["listed"].notna()]
    if listed.empty or not years:
        return unlisted
    return pd.concat([unlisted, _of_listed_sites(listed, sorted(years), habits, reports, reported)])


def _habits(reports: pd.DataFrame) -> pd.DataFrame:
    """A site goes on as its latest report of the year. In the gaps before that, it reported as its shortest one."""
    reports = reports.assign(frequency=map_periods(_frequency_of, reports, returns=int))
    in_order = reports.sort_values(["year", "last_month", "frequency"], ascending=[True, True, False])
    return in_order.groupby(_SITE_YEAR, as_index=False).agg(
        frequency=("frequency", "last"), usual=("frequency", "min"), until=("last_month", "last")
    )


def _frequency_of(period: Period) -> int:
    """A run of months that is no quarter, half or year, such as January with February, is a monthly reporter's."""
    return period.length if period.length in (3, 6, 12) and period == period.widened_to(period.length) else 1


def _of_listed_sites(
    listed: DataFrame[KnownSites],
    years: list[int],
    habits: pd.DataFrame,
    reports: pd.DataFrame,
    reported: Period | None,
) -> pd.DataFrame:
    """As the roster says; else as the site's own forms do; else as most listed sites do; else as most forms do."""
    by_own_forms = habits.groupby("site")["frequency"].last()
    known = listed["frequency"].fillna(by_own_forms)
    commonest = [*known.mode(), *map_periods(_frequency_of, reports, returns=int).mode()]
    last_resort = commonest[0] if commonest else _frequency_of(reported) if reported else 1

    table = pd.MultiIndex.from_product([listed.index, years], names=_SITE_YEAR).to_frame(index=False)
    table = table.merge(habits, "left", _SITE_YEAR, validate="one_to_one")
    stated, otherwise = table["site"].map(listed["frequency"]), table["site"].map(known).fillna(last_resort)
    lengths_of_reports = {name: stated.fillna(table[name]).fillna(otherwise) for name in ("frequency", "usual")}
    return table.assign(**lengths_of_reports, until=table["until"].fillna(0)).astype("int64")


def _unfiled_reports(frequencies: pd.DataFrame, filings: Filings) -> pd.DataFrame:
    """A report for each unbroken run of unfiled months within one of a site's periods.

    So a quarter whose January has come is owed from February, and the form that answers it overlaps nothing.
    """
    is_yearly = lengths(filings.reports) == 12
    open_years = frequencies.merge(
        filings.reports.loc[is_yearly, _SITE_YEAR], "left_anti", _SITE_YEAR, validate="one_to_one"
    )
    if open_years.empty:
        return empty_table(Schedule)
    filed = each_month(filings.reports[~is_yearly])[_SITE_MONTH].drop_duplicates()
    months = each_month(open_years.assign(first_month=1, last_month=12))
    months = months.merge(filed, "left_anti", _SITE_MONTH, validate="one_to_one").sort_values(_SITE_MONTH)
    months["frequency"] = months["usual"].where(months["month"] < months["until"], months["frequency"])
    months["period_ends"] = map_distinct(_end_of_period, months["month"], months["frequency"], returns=int)
    is_presumed = pd.MultiIndex.from_frame(months[_SITE_MONTH]).isin(filings.misdated.presumed_months)
    months["state"] = np.where(is_presumed, "misdated", "missing")
    months["run"] = (months["month"].diff() != 1).cumsum()
    runs = months.groupby([*_SITE_YEAR, "frequency", "period_ends", "state", "run"], as_index=False)
    return runs.agg(first_month=("month", "min"), last_month=("month", "max"))


def _end_of_period(month: int, frequency: int) -> int:
    return Period.of_month(0, month).widened_to(frequency).last


def _has_come_due(owed: pd.DataFrame, reports: pd.DataFrame, reported: Period | None) -> pd.Series:
    """A report is due if it ends between the first and the latest month that anyone filed, or that is reported.

    A yearly form makes the other yearly reports due, but no month, unless there is nothing else.
    """
    filed = reports[PERIOD].drop_duplicates()
    if reported:
        filed = pd.concat([filed, pd.DataFrame(reported.each_month(), columns=PERIOD)], ignore_index=True)
    year, length = owed["year"], lengths(filed)
    shorter, monthly = filed[length < 12].groupby("year"), filed[length == 1].groupby("year")
    start = year.map(shorter["first_month"].min()).fillna(1)
    end = year.map(shorter["last_month"].max()).fillna(12)
    # One quarterly form in a batch of March's does not bring in January and February.
    start = start.mask(owed["frequency"] == 1, year.map(monthly["first_month"].min()).fillna(start))
    has_yearly = year.isin(filed.loc[length == 12, "year"])
    is_due = owed["last_month"].between(start, end) | ((lengths(owed) == 12) & has_yearly)
    if reported:
        is_due &= map_periods(lambda period: period.ends_before(reported.next), owed, returns=bool)
    return is_due


def _is_while_open(owed: pd.DataFrame, sites: DataFrame[KnownSites]) -> pd.Series:
    is_before = map_periods(lambda period: period.serial, owed, returns=int) < owed["site"].map(sites["opens"])
    is_after = map_periods(lambda period: period.start.serial, owed, returns=int) > owed["site"].map(sites["closes"])
    return ~is_before & ~is_after


def _with_a_new_routine(owed: pd.DataFrame, filings: Filings, reported: Period) -> pd.DataFrame:
    """Nobody has filed the period, and nobody reports by such periods, as when monthly forms follow a yearly survey.

    It is then asked of every site off the roster, unless that has filed nothing since the year before last.
    """
    sites = filings.sites
    latest_year = filings.reports.groupby("site")["year"].max().reindex(sites.index)
    asked = sites.index[sites["listed"].isna() & ~(latest_year < reported.year - 1)]
    new = pd.DataFrame({"site": asked}).assign(
        **dict(zip(PERIOD, reported, strict=True)), frequency=reported.length, state="missing"
    )
    replaced = within(owed[owed["site"].isin(asked)], reported)
    return pd.concat([owed.drop(replaced.index)[list(new)].astype({"state": "str"}), new], ignore_index=True)
