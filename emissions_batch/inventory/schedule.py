"""The one table of who owes which period, and the ways in which outputs select from it."""

from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.findings import RunFindings
from emissions_batch.core.schemas.schedule import LACKING, STATE, ChaseList, KnownSites, Schedule, SiteMonths
from emissions_batch.core.schemas.summaries import Coverage
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.filings import Filings
from emissions_batch.inventory.owing import asks_for
from emissions_batch.inventory.owing_by_book import owed_by_books
from emissions_batch.inventory.summaries import at_every_level
from emissions_batch.survey.cleaning.periods import PERIOD, each_month, map_periods, period_of, within

_REPORT = ["site", *PERIOD]
_SITE_YEAR = ["site", "year"]


class ToSend(NamedTuple):
    periods: dict[int, Period]
    """By site, the report that its form is for."""
    filed: int
    """The sites that need none, since their report has come."""
    owing_parts: set[int]
    """Those that owe shorter periods within this one, and get their forms for those."""


def draw_up(filings: Filings, reported: Period | None) -> DataFrame[Schedule]:
    """The reports that have come, and those that are due by the end of the period that is being `reported`."""
    schedule = pd.concat([filings.reports, owed_by_books(filings, reported)]).astype({"state": STATE})
    return Schedule.validate(schedule.sort_values(_REPORT, ignore_index=True), inplace=True)


def with_doubts(
    schedule: DataFrame[Schedule], findings: DataFrame[RunFindings], rows: DataFrame[Rows]
) -> DataFrame[Schedule]:
    """A report with an open warning about one of its rows is in doubt, unless it is lacking anyway."""
    warnings = findings.loc[(findings["severity"] == "warning") & (findings["about"] == "form"), "row"]
    if warnings.empty:
        return schedule
    doubted_rows = rows[rows["row"].isin(warnings)]
    is_doubted = pd.MultiIndex.from_frame(schedule[_REPORT]).isin(pd.MultiIndex.from_frame(doubted_rows[_REPORT]))
    state = schedule["state"].mask(is_doubted & ~schedule["state"].isin(LACKING), "doubt")
    return Schedule.validate(schedule.assign(state=state), inplace=True)


def states_in(schedule: DataFrame[Schedule], period: Period) -> pd.Series:
    """By site, the gravest state of its reports in a month, a quarter or a year. A site with none is not due."""
    return within(schedule, period).groupby("site")["state"].min()


def states_by_month(schedule: DataFrame[Schedule]) -> DataFrame[SiteMonths]:
    """The same for each month."""
    months = each_month(schedule).groupby([*_SITE_YEAR, "month"], as_index=False)["state"].min()
    return SiteMonths.validate(months, inplace=True)


def to_send(schedule: DataFrame[Schedule], period: Period) -> ToSend:
    """The last month of a quarter or a year brings the forms for those too."""
    reports = within(schedule, period)
    missing = reports[reports["state"] == "missing"]
    is_asked = asks_for(missing, period)
    return ToSend(
        periods={report.site: period_of(report) for report in missing[is_asked].itertuples()},
        filed=reports["site"].nunique() - missing["site"].nunique(),
        owing_parts=set(missing.loc[~is_asked, "site"]),
    )


def chase_list(
    schedule: DataFrame[Schedule], sites: DataFrame[KnownSites], reported: Period | None
) -> DataFrame[ChaseList]:
    """Those that owe the reported period come first, and then each town's stand together."""
    missing = schedule[schedule["state"] == "missing"]
    if missing.empty:
        return empty_table(ChaseList)
    missing = missing.assign(
        period=map_periods(str, missing).astype("str"),
        owes_month=missing.index.isin(within(missing, reported).index) if reported else False,
    )
    arrears = missing.groupby(_SITE_YEAR, as_index=False).agg(
        missing_months=("period", ", ".join), owes_month=("owes_month", "any")
    )
    arrears = arrears.join(sites, on="site", validate="many_to_one")

    filed = schedule[(schedule["last_row"] >= 0) & ~schedule["is_stray"]]
    last_rows = filed.groupby(_SITE_YEAR)["last_row"].max()
    of_year = arrears[_SITE_YEAR].join(last_rows, on=_SITE_YEAR, validate="one_to_one")["last_row"]
    of_latest = arrears["site"].map(filed.groupby("site")["last_row"].last())
    last_row = of_year.fillna(of_latest).fillna(arrears["last_row"]).astype("int64")

    arrears = arrears.assign(has_filed=of_year.notna(), last_row=last_row, has_no_town=arrears["town"] == "")
    order = ["owes_month", "region_code", "has_no_town", "town"]
    arrears = arrears.sort_values(order, ascending=[False, True, True, True], kind="stable", ignore_index=True)
    return ChaseList.validate(only_columns_of(arrears, ChaseList), inplace=True)


def coverage(schedule: DataFrame[Schedule], sites: DataFrame[KnownSites]) -> DataFrame[Coverage]:
    """How many sites of each region are due in each month, and how many of them have filed."""
    months = states_by_month(schedule)
    months = months.assign(due=1, filed=(months["state"] != "missing").astype("int64"))
    months = months.join(sites["region_code"].astype("category"), on="site", validate="many_to_one")
    keys = ["region_code", "year", "month"]
    counties = months.groupby(keys, as_index=False)[["due", "filed"]].sum()
    levels = at_every_level(counties).groupby(["level", *keys], as_index=False)[["due", "filed"]].sum()
    return Coverage.validate(levels, inplace=True)
