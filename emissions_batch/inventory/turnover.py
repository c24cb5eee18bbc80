"""Who came and went since the period before, and who is absent only because its report is not yet due.

All follows from the schedule and the roster. A site that owes a report is still there, and was there when it owed one.
"""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.schedule import LACKING, KnownSites, Schedule
from emissions_batch.core.schemas.summaries import Movers, Turnover
from emissions_batch.core.values.ids import name_key
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.extent import kinds_of
from emissions_batch.inventory.history import History
from emissions_batch.survey.cleaning.periods import map_periods, within

_CREDIT_CODE_LENGTH = 18


def not_yet_due(period: Period, schedule: DataFrame[Schedule], sites: DataFrame[KnownSites]) -> pd.Index:
    """The open sites whose quarter or year is still running when the period ends, and that have not filed it early."""
    reports = schedule.assign(ends=map_periods(lambda report: report.serial, schedule, returns=int))
    latest = reports[reports["ends"] < period.serial].sort_values("ends").groupby("site")[["frequency", "ends"]].last()
    latest = latest.reindex(sites.index)
    frequency = sites["frequency"].fillna(latest["frequency"])
    months_run = period.last % frequency.where(frequency.isin([3, 6, 12]))
    # One that neither filed nor owed the report before the running one has left, unless it is listed and has had none.
    goes_on = (latest["ends"] >= period.serial - months_run) | (latest["ends"].isna() & sites["listed"].notna())
    is_open = ~(sites["opens"] > period.serial) & ~(sites["closes"] < period.serial)
    is_absent = ~sites.index.isin(within(schedule, period.end)["site"])
    return sites.index[(months_run > 0) & goes_on & is_open & is_absent]


def has_one_before(period: Period, schedule: DataFrame[Schedule]) -> bool:
    """Whether anything was filed for the period before."""
    return bool((within(schedule[~schedule["is_stray"]], period.previous)["last_row"] >= 0).any())


def turnover(period: Period, schedule: DataFrame[Schedule], sites: DataFrame[KnownSites]) -> DataFrame[Turnover]:
    """If nothing was filed for the period before, only the roster's dates within this one tell."""
    trusted = schedule[~schedule["is_stray"]]
    if has_one_before(period, schedule):
        came, went = _came(period, trusted, sites), _went(period, trusted, sites)
    else:
        own = sites[sites.index.isin(within(trusted, period)["site"])]
        came, went = own["opens"] > period.start.serial, own["closes"] < period.serial
        came, went = came[came], went[went]
    if came.empty and went.empty:
        return empty_table(Turnover)
    was_there = sites.index.isin(within(schedule, period.previous)["site"])
    is_both = sites.index.isin(came.index) & sites.index.isin(went.index)
    came, went = came.drop(sites.index[is_both & was_there]), went.drop(sites.index[is_both & ~was_there])

    same = _same_enterprises(sites.loc[went.index], sites.loc[came.index])
    # In the same place, and with no opening on the roster, it has only got another id.
    same = same[same["has_moved"] | same["site"].map(sites["opens"]).isna()]
    moves = same.loc[same["has_moved"], ["site", "former"]]
    opened = came.index[came & ~came.index.isin(same["site"])]
    closed = went.index[went & ~went.index.isin(same["former"])]
    changes = [
        pd.DataFrame({"site": closed, "former": -1, "cause": "closed"}),
        pd.DataFrame({"site": opened, "former": -1, "cause": "opened"}),
        moves.assign(cause="moved"),
    ]
    table = pd.concat(changes, ignore_index=True).astype({"site": "int64", "former": "int64", "cause": "str"})
    reports = pd.concat([within(schedule, period.previous), within(schedule, period)])
    lacking = reports[reports["state"].isin(LACKING)]
    table["is_whole"] = ~table["site"].isin(lacking["site"]) & ~table["former"].isin(lacking["site"])
    return Turnover.validate(table, inplace=True)


def _came(period: Period, schedule: DataFrame[Schedule], sites: DataFrame[KnownSites]) -> pd.Series:
    """By site that seems to have come, whether we can be sure.

    We are if the roster says so, or if at least half of its county's sites that report as often were there before.
    Otherwise it is rather the earlier forms that were not given.
    """
    before, now = within(schedule, period.previous), within(schedule, period)
    own = sites[sites.index.isin(now["site"])]
    kinds = kinds_of(now.groupby("site")["frequency"].min())
    was_there = pd.Series(own.index.isin(before["site"]), own.index)
    had_filed = pd.Series(own.index.isin(before.loc[before["last_row"] >= 0, "site"]), own.index)
    peers = [own["region_code"], kinds]
    is_usual = (was_there.groupby(peers).transform("mean") >= 0.5) & had_filed.groupby(peers).transform("any")
    from_the_start = own.index.isin(within(before, period.previous.start)["site"])
    is_dated = (own["opens"] > period.previous.start.serial) & ~from_the_start
    is_new = ~own.index.isin(before["site"]) & own["opens"].isna()
    return (is_dated | is_usual)[is_dated | is_new]


def _went(period: Period, schedule: DataFrame[Schedule], sites: DataFrame[KnownSites]) -> pd.Series:
    """By site that seems to have gone, whether we can be sure.

    We are if the roster says so, or if others of its county go on. Otherwise the county's forms were not given.
    """
    before, now = within(schedule, period.previous), within(schedule, period)
    own = sites[sites.index.isin(before["site"]) | sites.index.isin(now["site"])]
    is_dated = (own["closes"] < period.serial) & ~own.index.isin(within(now, period.end)["site"])
    last = schedule.groupby("site").tail(1)
    last = last[map_periods(lambda report: report.ends_before(period), last, returns=bool)]
    has_ended = own.index.isin(last["site"]) & ~own.index.isin(not_yet_due(period, schedule, sites))
    fell_silent = own.index.isin(last.loc[last["last_row"] < 0, "site"]) & own["listed"].isna()
    others_go_on = own["region_code"].isin(sites.loc[now["site"], "region_code"])
    return (is_dated | others_go_on)[is_dated | (has_ended & ~fell_silent & own["closes"].isna())]


def _same_enterprises(went: DataFrame[KnownSites], came: DataFrame[KnownSites]) -> pd.DataFrame:
    """Each `former` site with the same enterprise's `site`, if unique; and whether it `has_moved` county or town."""
    old, new = (_identities(sites) for sites in (went, came))
    pairs = old.merge(new, on="identity", suffixes=("_old", ""), validate="many_to_many")
    in_another_town = (pairs["town_old"] != pairs["town"]) & (pairs["town_old"] != "") & (pairs["town"] != "")
    pairs["has_moved"] = (pairs["region_code_old"] != pairs["region_code"]) | in_another_town
    pairs = pairs.rename(columns={"site_old": "former"})[["site", "former", "has_moved"]].drop_duplicates()
    return pairs[~pairs["site"].duplicated(keep=False) & ~pairs["former"].duplicated(keep=False)]


def _identities(sites: DataFrame[KnownSites]) -> pd.DataFrame:
    """A row for each site's name, and one for its credit code."""
    sites = sites.reset_index(names="site")
    by_name = sites.assign(identity=map_distinct(name_key, sites["enterprise_name"]).astype("str"))
    by_code = sites.assign(identity=sites["enterprise_id"])[sites["enterprise_id"].str.len() == _CREDIT_CODE_LENGTH]
    both = pd.concat([by_name, by_code])
    return both.loc[both["identity"] != "", ["identity", "site", "region_code", "town"]]


def turnover_changes(period: Period, changes: DataFrame[Turnover], history: History) -> DataFrame[Movers]:
    """What each made of the change on the period before. For one with a report lacking, that is not known."""
    whole = changes[changes["is_whole"]]
    if whole.empty:
        return empty_table(Movers)
    moved = whole[whole["former"] >= 0].set_index("former")["site"]
    before, now = history.amounts_in(period.previous), history.amounts_in(period)
    amounts = pd.concat([before.assign(change=-before["emitted"]), now.assign(change=now["emitted"])])
    amounts = amounts[(amounts["unit"] == "kg") & amounts["change"].notna()]
    amounts["site"] = amounts["site"].replace(moved.to_dict())
    sums = amounts.groupby(["site", "pollutant"], as_index=False)["change"].sum()
    return Movers.validate(only_columns_of(sums.merge(whole, on="site", validate="many_to_one"), Movers), inplace=True)
