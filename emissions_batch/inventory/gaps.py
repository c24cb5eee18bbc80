"""Who should have reported, and has not."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.findings.flags import Findings, flag
from emissions_batch.core.schemas.base import only_columns_of
from emissions_batch.core.schemas.summaries import Coverage, MissingReports
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.sites import WHO, who_by_site
from emissions_batch.inventory.summaries import at_every_level
from emissions_batch.survey.cleaning.periods import MONTHS, each_month
from emissions_batch.survey.roster.sites import Site

_SITE_YEAR = ["site", "year"]
_SITE_MONTH = ["site", "year", "month"]


class Gaps(NamedTuple):
    missing: DataFrame[MissingReports]
    coverage: DataFrame[Coverage]
    problems: list[Problem]


def find_gaps(
    rows: DataFrame[Rows], roster: Sequence[Site], strays: pd.Series, presumed: pd.DataFrame, first_year: int
) -> tuple[Gaps, Findings]:
    """`rows` are those that stand. One that is held back has still been filed.

    The rows that are `strays` make nothing due. Before the `first_year`, the roster makes nothing due.
    The `presumed` months of sites have probably come under a wrong date, and are not listed as missing.
    """
    rows = rows.loc[rows["enterprise_id"] != "", ["row", *_SITE_YEAR, *MONTHS, *WHO, "listed"]]
    reports, known = _reports(rows[~rows["row"].isin(strays)]), _known_sites(rows, roster)
    filed = each_month(reports)[_SITE_MONTH].drop_duplicates()
    absent = each_month(_due(reports, known, first_year)).merge(filed, "left_anti", _SITE_MONTH, validate="many_to_one")
    unexplained = absent.merge(presumed, "left_anti", _SITE_MONTH, validate="many_to_one")
    missing = _by_site_and_year(unexplained, reports, known)

    late, silent = missing[missing["has_filed"]], missing[~missing["has_filed"]]
    listed = MissingReports.validate(only_columns_of(missing, MissingReports), inplace=True)
    gaps = Gaps(listed, _coverage(filed, absent, known), _never_filed(silent, roster))
    return gaps, flag("month-missing", late["row"].astype("int64"), "period", months=late["missing_months"])


def _reports(rows: pd.DataFrame) -> pd.DataFrame:
    """Each period that a site has reported, with its last `row` and its `length` in months."""
    dated = rows.loc[rows["year"] > 0, ["row", *_SITE_YEAR, *MONTHS]]
    reports = dated.drop_duplicates([*_SITE_YEAR, *MONTHS], keep="last")
    return reports.assign(length=reports["last_month"] - reports["first_month"] + 1)


def _known_sites(rows: pd.DataFrame, roster: Sequence[Site]) -> pd.DataFrame:
    """By site: who it is, where it is `listed`, and the `length` that the roster gives its reports.

    `opens` and `closes` are its first and last month, each as 12 × year + month.
    The sites of the roster that have filed nothing are numbered after those that have.
    """
    filers = who_by_site(rows).assign(listed=rows.groupby("site")["listed"].first())
    filed = set(filers["listed"].dropna())
    silent = pd.DataFrame(
        [(s.id or s.name, s.name, s.region, s.town, number) for number, s in enumerate(roster) if number not in filed],
        columns=[*WHO, "listed"],
    )
    silent.index += max(filers.index, default=0) + 1
    types = dict.fromkeys(WHO, "str") | {"listed": "Int64"}
    known = pd.concat([filers.astype(types), silent.astype(types)])
    sites = list(enumerate(roster))
    return known.assign(
        length=known["listed"].map({n: site.months for n, site in sites if site.months}),
        opens=known["listed"]
        .map({n: 12 * site.opens.year + site.opens.first for n, site in sites if site.opens})
        .astype("float64"),
        closes=known["listed"]
        .map({n: 12 * site.closes.year + site.closes.last for n, site in sites if site.closes})
        .astype("float64"),
    )


def _due(reports: pd.DataFrame, known: pd.DataFrame, first_year: int) -> pd.DataFrame:
    """The periods that each site owes."""
    due = _report_lengths(reports, known, first_year).merge(pd.DataFrame({"last_month": range(1, 13)}), how="cross")
    due = due[due["last_month"] % due["length"] == 0]
    due["first_month"] = due["last_month"] - due["length"] + 1
    is_before = 12 * due["year"] + due["last_month"] < due["site"].map(known["opens"])
    is_after = 12 * due["year"] + due["first_month"] > due["site"].map(known["closes"])
    return due[_has_come_due(due, reports) & ~is_before & ~is_after]


def _report_lengths(reports: pd.DataFrame, known: pd.DataFrame, first_year: int) -> pd.DataFrame:
    """How long a site's reports are in each year: as the roster says, or else as its shortest month or quarter."""
    habits = reports.groupby(_SITE_YEAR, as_index=False)["length"].min()
    unlisted = habits[habits["length"].isin([1, 3]) & habits["site"].map(known["length"]).isna()]
    listed = known["length"].dropna().astype("int64").rename_axis("site").reset_index()
    years = reports.loc[reports["year"] >= first_year, ["year"]].drop_duplicates()
    return pd.concat([unlisted, listed.merge(years, how="cross")])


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
    missing = missing.join(known[[*WHO, "listed"]], on="site", validate="many_to_one")
    last_rows = reports[["row", *_SITE_YEAR]].drop_duplicates(_SITE_YEAR, keep="last")
    missing = missing.merge(last_rows, "left", _SITE_YEAR, validate="one_to_one")
    return missing.assign(has_filed=missing["row"].notna())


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


def _coverage(filed: pd.DataFrame, absent: pd.DataFrame, known: pd.DataFrame) -> DataFrame[Coverage]:
    months = pd.concat([filed.assign(due=1, filed=1), absent[_SITE_MONTH].assign(due=1, filed=0)])
    months = months.join(known["region_code"].astype("category"), on="site", validate="many_to_one")
    keys = ["region_code", "year", "month"]
    counties = months.groupby(keys, as_index=False)[["due", "filed"]].sum()
    levels = at_every_level(counties).groupby(["level", *keys], as_index=False)[["due", "filed"]].sum()
    return Coverage.validate(levels, inplace=True)
