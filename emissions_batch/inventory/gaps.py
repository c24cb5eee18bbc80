"""Who should have reported, and has not."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.findings.flags import Findings, flag
from emissions_batch.core.schemas.base import only_columns_of
from emissions_batch.core.schemas.summaries import Coverage, KnownSites, MissingReports, SiteMonths
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.sites import CONTACT, WHO, known_sites
from emissions_batch.inventory.summaries import at_every_level
from emissions_batch.survey.cleaning.periods import MONTHS, each_month
from emissions_batch.survey.roster.sites import Site

_SITE_YEAR = ["site", "year"]
_SITE_MONTH = ["site", "year", "month"]


class Gaps(NamedTuple):
    missing: DataFrame[MissingReports]
    coverage: DataFrame[Coverage]
    problems: list[Problem]
    sites: DataFrame[KnownSites]
    months: DataFrame[SiteMonths]


def find_gaps(
    rows: DataFrame[Rows],
    roster: Sequence[Site],
    strays: pd.Series,
    presumed: pd.DataFrame,
    first_year: int,
    month: Period | None,
) -> tuple[Gaps, Findings]:
    """`rows` are those that stand. One that is held back has still been filed.

    The rows that are `strays` make nothing due. Before the `first_year`, the roster makes nothing due.
    The `presumed` months of sites have probably come under a wrong date, and are not listed as missing.
    The `month` that is being reported is due, even if nobody has filed it.
    """
    rows = rows.loc[rows["enterprise_id"] != "", ["row", *_SITE_YEAR, *MONTHS, *WHO, *CONTACT, "listed"]]
    reports, known = _reports(rows[~rows["row"].isin(strays)]), known_sites(rows, roster)
    filed = each_month(reports)[_SITE_MONTH].drop_duplicates()
    due = each_month(_due(reports, known, first_year, month))
    absent = due.merge(filed, "left_anti", _SITE_MONTH, validate="many_to_one")
    unexplained = absent.merge(presumed, "left_anti", _SITE_MONTH, validate="many_to_one")
    missing = _in_order_of_chasing(_by_site_and_year(unexplained, reports, known), unexplained, month)

    late, silent = missing[missing["has_filed"]], missing[~missing["has_filed"]]
    months = pd.concat([filed.assign(filed=True), absent[_SITE_MONTH].assign(filed=False)], ignore_index=True)
    gaps = Gaps(
        missing=MissingReports.validate(only_columns_of(missing, MissingReports), inplace=True),
        coverage=_coverage(months, known),
        problems=_never_filed(silent[silent["listed"].notna()], roster),
        sites=known,
        months=SiteMonths.validate(months, inplace=True),
    )
    late = pd.concat([late, _last_seen(silent[silent["listed"].isna()], reports)], ignore_index=True)
    return gaps, flag("month-missing", late["row"].astype("int64"), "period", months=late["missing_months"])


def latest_month(rows: DataFrame[Rows]) -> Period | None:
    """The latest that has a monthly report, or else with which a quarter's ends."""
    length = rows["last_month"] - rows["first_month"] + 1
    for own in (rows[(rows["year"] > 0) & (length <= longest)] for longest in (1, 11)):
        if len(own):
            year, month = own[["year", "last_month"]].sort_values(["year", "last_month"]).iloc[-1].tolist()
            return Period(year, month, month)
    return None


def _reports(rows: pd.DataFrame) -> pd.DataFrame:
    """Each period that a site has reported, with its last `row` and its `length` in months."""
    dated = rows.loc[rows["year"] > 0, ["row", *_SITE_YEAR, *MONTHS]]
    reports = dated.drop_duplicates([*_SITE_YEAR, *MONTHS], keep="last")
    return reports.assign(length=reports["last_month"] - reports["first_month"] + 1)


def _due(reports: pd.DataFrame, known: pd.DataFrame, first_year: int, month: Period | None) -> pd.DataFrame:
    """The periods that each site owes."""
    spans = reports[["year", *MONTHS, "length"]].drop_duplicates()
    if month:
        spans = pd.concat([spans, pd.DataFrame([(*month, 1)], columns=spans.columns)])
    lengths = _report_lengths(reports, known, spans.loc[spans["year"] >= first_year, "year"], month)
    due = lengths.merge(pd.DataFrame({"last_month": range(1, 13)}), how="cross")
    due = due[due["last_month"] % due["length"] == 0]
    due["first_month"] = due["last_month"] - due["length"] + 1
    is_before = 12 * due["year"] + due["last_month"] < due["site"].map(known["opens"])
    is_after = 12 * due["year"] + due["first_month"] > due["site"].map(known["closes"])
    return due[_has_come_due(due, spans) & ~is_before & ~is_after]


def _report_lengths(reports: pd.DataFrame, known: pd.DataFrame, years: pd.Series, month: Period | None) -> pd.DataFrame:
    """How long a site's reports are in each year: as the roster says, or else as its shortest month or quarter.

    A site that filed in the last quarter of the year before the reported month is taken to go on.
    """
    habits = reports.groupby(_SITE_YEAR, as_index=False).agg({"length": "min", "last_month": "max"})
    if month:
        going_on = habits[(habits["year"] == month.year - 1) & (habits["last_month"] > 9)].assign(year=month.year)
        habits = pd.concat([habits, going_on]).drop_duplicates(_SITE_YEAR)
    unlisted = habits[habits["length"].isin([1, 3]) & habits["site"].map(known["length"]).isna()]
    listed = known["length"].dropna().astype("int64").rename_axis("site").reset_index()
    every_year = listed.merge(years.drop_duplicates().to_frame(), how="cross")
    return pd.concat([unlisted.drop(columns="last_month"), every_year])


def _has_come_due(periods: pd.DataFrame, reports: pd.DataFrame) -> pd.Series:
    """A period is due once it has ended, by the latest month or quarter that anyone filed, and is not before the first.

    A yearly form makes no month due, unless there is nothing else.
    """
    year = periods["year"]
    shorter, monthly = reports[reports["length"] < 12].groupby("year"), reports[reports["length"] == 1].groupby("year")
    start = year.map(shorter["first_month"].min()).fillna(1)
    end = year.map(shorter["last_month"].max()).fillna(12)
    # One quarterly form in a batch of March's does not bring in January and February.
    start = start.mask(periods["length"] == 1, year.map(monthly["first_month"].min()).fillna(start))
    has_yearly = year.isin(reports.loc[reports["length"] == 12, "year"])
    return periods["last_month"].between(start, end) | ((periods["length"] == 12) & has_yearly)


def _by_site_and_year(absent: pd.DataFrame, reports: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """The `missing_months` in words, who owes them, and the last `row` that the site has filed in that year."""
    periods = absent[[*_SITE_YEAR, *MONTHS]].drop_duplicates().sort_values([*_SITE_YEAR, "first_month"])
    names = map_distinct(lambda *period: str(Period(*period)), periods["year"], *(periods[name] for name in MONTHS))
    periods["missing_months"] = names.astype("str")
    missing = periods.groupby(_SITE_YEAR, as_index=False)["missing_months"].agg(", ".join)
    missing = missing.join(known[[*WHO, *CONTACT, "listed"]], on="site", validate="many_to_one")
    last_rows = reports[["row", *_SITE_YEAR]].drop_duplicates(_SITE_YEAR, keep="last")
    missing = missing.merge(last_rows, "left", _SITE_YEAR, validate="one_to_one")
    return missing.assign(has_filed=missing["row"].notna())


def _in_order_of_chasing(missing: pd.DataFrame, absent: pd.DataFrame, month: Period | None) -> pd.DataFrame:
    """Those that owe the reported month come first, and then each town's stand together."""
    now = absent[(absent["year"] == month.year) & (absent["month"] == month.first)] if month else absent[:0]
    is_now = missing["site"].isin(now["site"]) & missing["year"].isin(now["year"])
    order = missing.assign(owes_month=is_now, has_no_town=missing["town"] == "")
    keys = ["owes_month", "region_code", "has_no_town", "town"]
    return order.sort_values(keys, ascending=[False, True, True, True], kind="stable", ignore_index=True)


def _last_seen(silent: pd.DataFrame, reports: pd.DataFrame) -> pd.DataFrame:
    """A site off the roster that has filed nothing this year is pointed to by its last `row` of the year before."""
    last = reports.sort_values(["year", "last_month"]).drop_duplicates("site", keep="last").set_index("site")["row"]
    return silent.assign(row=silent["site"].map(last))


def _never_filed(silent: pd.DataFrame, roster: Sequence[Site]) -> list[Problem]:
    """With no row of its own to point to, such a finding stands at the site's row in the roster."""
    return [
        Problem(
            "report-missing",
            roster[site.listed].place,
            site.enterprise_name or site.enterprise_id,
            {"months": site.missing_months},
            enterprise_id=site.enterprise_id,
        )
        for site in silent.itertuples()
    ]


def _coverage(months: pd.DataFrame, known: pd.DataFrame) -> DataFrame[Coverage]:
    months = months.assign(due=1).astype({"filed": "int64"})
    months = months.join(known["region_code"].astype("category"), on="site", validate="many_to_one")
    keys = ["region_code", "year", "month"]
    counties = months.groupby(keys, as_index=False)[["due", "filed"]].sum()
    levels = at_every_level(counties).groupby(["level", *keys], as_index=False)[["due", "filed"]].sum()
    return Coverage.validate(levels, inplace=True)
