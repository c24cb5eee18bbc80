"""How often each site reports: the number of months that one of its reports covers."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.schemas.schedule import KnownSites, Schedule
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.filings import Filings
from emissions_batch.survey.cleaning.periods import map_periods

_SITE_YEAR = ["site", "year"]
_OCTOBER = 10


def frequencies_by_year(filings: Filings, reports: DataFrame[Schedule], reported: Period | None) -> pd.DataFrame:
    """A row for each `site` and `year` in which it must report. `reports` are those whose dates we trust.

    `filed_until` is the last month that it has filed that year, or 0. After that it goes on at its `frequency`, and a
    month that it has left out before that is owed at its `frequency_in_gaps`.
    """
    reports = reports.assign(frequency=map_periods(_frequency_of, reports, returns=int))
    habits, listed = _habits(reports), filings.sites[filings.sites["listed"].notna()]
    unlisted = habits[~habits["site"].isin(listed.index)]
    roster_years = set(reports.loc[reports["year"] >= filings.misdated.first_year, "year"])
    if reported:
        unlisted = pd.concat([unlisted, _going_on(unlisted, reported.year)]).drop_duplicates(_SITE_YEAR)
        roster_years.add(reported.year)
    if listed.empty or not roster_years:
        return unlisted
    usual = _usual_frequencies(listed, habits, reports, reported)
    return pd.concat([unlisted, _of_listed_sites(listed, sorted(roster_years), habits, usual)])


def _frequency_of(period: Period) -> int:
    """A run of months that is no quarter, half or year, such as January with February, is a monthly reporter's."""
    return period.length if period.length in (3, 6, 12) and period == period.widened_to(period.length) else 1


def _habits(reports: pd.DataFrame) -> pd.DataFrame:
    """A site goes on as its latest report of the year. In the gaps before that, it reported as its shortest one."""
    in_order = reports.sort_values(["year", "last_month", "frequency"], ascending=[True, True, False])
    return in_order.groupby(_SITE_YEAR, as_index=False).agg(
        frequency=("frequency", "last"), frequency_in_gaps=("frequency", "min"), filed_until=("last_month", "last")
    )


def _going_on(habits: pd.DataFrame, year: int) -> pd.DataFrame:
    """Off the roster, a site that filed for the last quarter of a year is taken to go on in the next, as it did.

    But after a year of nothing but yearly forms, they go on as those of them do that have filed since.
    """
    before = habits[habits["year"] == year - 1]
    since = habits.loc[(habits["year"] == year) & habits["site"].isin(before["site"]), "frequency"]
    if len(since) and (before["frequency_in_gaps"] == 12).all():
        before = before.assign(frequency=since.mode().min())
    return before[before["filed_until"] >= _OCTOBER].assign(year=year, filed_until=0)


def _usual_frequencies(
    listed: DataFrame[KnownSites], habits: pd.DataFrame, reports: pd.DataFrame, reported: Period | None
) -> pd.Series:
    """By listed site: as the roster says, else as its own forms do, else as most listed sites or most forms do."""
    known = listed["frequency"].fillna(habits.groupby("site")["frequency"].last())
    for others in (known.dropna(), reports["frequency"]):
        if len(others):
            return known.fillna(others.mode().min())
    return known.fillna(_frequency_of(reported) if reported else 1)  # a roster alone, with no frequency at all


def _of_listed_sites(
    listed: DataFrame[KnownSites], years: list[int], habits: pd.DataFrame, usual: pd.Series
) -> pd.DataFrame:
    """The roster's word comes first, then the site's habit in that year, then what is usual for it."""
    table = pd.MultiIndex.from_product([listed.index, years], names=_SITE_YEAR).to_frame(index=False)
    table = table.merge(habits, "left", _SITE_YEAR, validate="one_to_one")
    for name in ("frequency", "frequency_in_gaps"):
        table[name] = table["site"].map(listed["frequency"]).fillna(table[name]).fillna(table["site"].map(usual))
    return table.fillna({"filed_until": 0}).astype("int64")
