"""Monitoring and mass balances that count, but are hard to believe."""

from collections import defaultdict

import pandas as pd

from emissions_batch.checks.accounts import Accounts, Raised
from emissions_batch.core import markers
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import describe, flag
from emissions_batch.core.methods import BALANCE, MONITORING, of_guide
from emissions_batch.core.values.numbers import about
from emissions_batch.core.values.text import key
from emissions_batch.methods.outlets import outlet_key, permit_code
from emissions_batch.survey.cleaning.periods import MONTHS, overlap

_SUBJECT = ("id", "name", "stage", "pollutant")
_LEAST_WASTEWATER = 100
"""In tonnes. Less than this under 排放总量 may as well be the pollutant's own mass."""


def unlikely_measurements(accounts: Accounts) -> Raised:
    table = accounts.expected.measurements
    doubted, too_long = table[table["far_from"] != ""], table[table["period_hours"].notna()]
    amounts = {name: map_distinct(about, doubted[name]) for name in ("emitted", "expected")}
    details = {"pollutant": doubted["pollutant"], "count": doubted["count"].fillna(0).astype("int64"), **amounts}
    is_own = doubted["far_from"] == "own"
    return [
        *flag("measured-unlike/history", doubted.loc[is_own, "row"], doubted["field"], **details),
        *flag("measured-unlike", doubted.loc[~is_own, "row"], doubted["field"], **details),
        *flag("hours-exceed-period", too_long["row"], "emission_hours", hours=too_long["period_hours"].astype("int64")),
    ]


def odd_volumes(accounts: Accounts) -> Raised:
    """排放总量 is the gas or the water, but people also put the pollutant there."""
    table = accounts.survey.measurements
    if table.empty:
        return []
    table = table[table["row"].isin(_monitored(accounts).dropna(subset="volume")["row"]) & (table["volume"] > 0)]
    by_flow = table["flow"] * table["emission_hours"]
    differs = (by_flow > 2 * table["volume"]) | (2 * by_flow < table["volume"])
    is_little = table["volume_is_weighed"] & (table["volume"] < _LEAST_WASTEWATER) & by_flow.isna()
    return [
        *flag("measured-unlike/volume", table.loc[differs, "row"], "volume", by_flow=map_distinct(about, by_flow)),
        *flag("measured-unlike/tonnes", table.loc[is_little, "row"], "volume"),
    ]


def unnamed_outlets(accounts: Accounts) -> Raised:
    """A row without an outlet's code may speak of the same one as another sheet's row, or another method's."""
    if accounts.survey.measurements.empty:
        return []
    lines = _monitored(accounts)[["row", "method", "pollutant", "stage", "outlet", "combination"]]
    lines = lines.join(accounts.rows[["site", "year", *MONTHS, "sheet"]], on="row", validate="many_to_one")
    lines["stage"] = map_distinct(key, lines["stage"])
    lines["has_code"] = map_distinct(permit_code, lines["combination"]) != ""
    keys = ["site", "year", "pollutant", "stage"]
    pairs = lines[~lines["has_code"]].merge(lines, on=keys, suffixes=("", "_other"), validate="many_to_many")
    pairs = pairs[(pairs["outlet"] == "") | pairs["has_code_other"]]  # two names are two outlets
    is_apart = (pairs["sheet"] != pairs["sheet_other"]) | (pairs["method"] != pairs["method_other"])
    pairs = pairs[overlap(pairs) & is_apart].drop_duplicates("row")
    return flag("measured-beside/outlet", pairs["row"], "outlet", other=describe(pairs["row_other"], accounts.rows))


def unfit_stages(accounts: Accounts) -> Raised:
    """An outlet that stood still while its stage worked, and what may be a boiler's dust in place of a stage's."""
    if (typed := accounts.survey.measurements).empty:
        return []
    lines = _monitored(accounts).join(accounts.rows[["site", "period"]], on="row", validate="many_to_one")
    is_idle = (lines["volume"] == 0) & (lines["cross_check"] > 0)
    is_flue_gas = lines["pollutant"].isin(["二氧化硫", "氮氧化物"]) & lines["cross_check"].isna()
    burns = is_flue_gas.groupby([lines[name] for name in ("site", "period", "combination")]).transform("any")
    names_none = lines["row"].isin(typed.loc[(typed[["stage", "process", "line"]] == "").all(axis=1), "row"])
    is_guessed = burns & names_none & (lines["pollutant"] == "颗粒物") & lines["cross_check"].notna()
    return [
        *flag("measured-unlike/idle", lines.loc[is_idle, "row"], "concentration"),
        *flag("measured-unplaced/boiler", lines.loc[is_guessed, "row"], "stage", stage=lines["stage"]),
    ]


def outlets_left_out(accounts: Accounts) -> Raised:
    """A stage's coefficient comes back only once all its outlets are left out. Such rows are known by their text."""
    reviewed, rows = accounts.prepared.reviewed, accounts.rows
    if reviewed.left_out.empty or accounts.survey.measurements.empty:
        return []

    def subject(row: int) -> tuple[str, ...]:
        number, name, stage, pollutant = (key(reviewed.forms.text(row, field)) for field in _SUBJECT)
        return (
            name or number,
            rows.at[row, "period"],
            stage,
            accounts.accounted.catalog.pollutant(pollutant) or pollutant,
        )

    counting: dict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
    for line in _monitored(accounts).dropna(subset="cross_check").itertuples():
        counting[subject(line.row)][line.combination] = line.row
    lacking = {}
    for row in reviewed.left_out:
        outlet = reviewed.forms.text(row, "outlet")
        others = counting.get(subject(row)) if outlet and not markers.INLET.fits(outlet) else None
        if others and outlet_key(outlet) not in others:
            lacking[min(others.values())] = outlet
    outlets = pd.Series(lacking, dtype="str")
    return flag("outlet-left-out", outlets.index.to_series(), "outlet", outlet=outlets)


def repeated_balances(accounts: Accounts) -> Raised:
    """Coefficients need a row for spraying and one for drying, and people fill in a balance on both."""
    if accounts.survey.measurements.empty:
        return []
    lines = accounts.lines
    is_balance = accounts.reconciled.status["counted"] & (lines["method"] == BALANCE) & (lines["generated"] > 0)
    lines = lines[is_balance & ~of_guide(lines)].join(
        accounts.rows[["site", "period"]], on="row", validate="many_to_one"
    )
    lots = lines.groupby(["site", "period", "pollutant", "material", "activity", "content"])
    first = lots["row"].transform("first")[lots["combination"].transform("first") != lines["combination"]]
    again = lines.loc[first.index, "row"]
    return flag("measured-beside/balance", again, "material_amount", other=describe(first, accounts.rows))


def _monitored(accounts: Accounts) -> pd.DataFrame:
    return accounts.lines[accounts.reconciled.status["counted"] & accounts.lines["method"].isin(MONITORING)]
