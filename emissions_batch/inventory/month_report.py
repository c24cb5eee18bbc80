"""The month that is being reported, beside the month before it and the same month a year before."""

from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.schemas.base import only_columns_of
from emissions_batch.core.schemas.changes import StoredLines
from emissions_batch.core.schemas.lines import STATED, Ledger
from emissions_batch.core.schemas.summaries import MonthFigures
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.changes import compare_ledgers
from emissions_batch.survey.cleaning.periods import share_in


class MonthReport(NamedTuple):
    month: Period
    figures: DataFrame[MonthFigures]
    states: pd.DataFrame
    """Those of `site_states`."""
    not_yet_due: int
    """Sites that are in the month before only by a quarter or a year that has ended."""
    unestimated: int
    """Sites that are missing or held back, and have no earlier month to go by."""

    @property
    def at(self) -> int:
        return _at(self.month)

    def sites(self, state: str) -> pd.Series:
        return _sites(self.states, state, self.at)

    def alike(self, months_before: int) -> pd.Series:
        """The sites that are accounted both in the month and so many months before."""
        return _alike(self.states, self.at, self.at - months_before)


def month_report(
    month: Period,
    ledger: DataFrame[Ledger],
    states: pd.DataFrame,
    amounts: pd.DataFrame,
    corrected_rows: pd.Series,
    effects: pd.DataFrame,
) -> MonthReport:
    """`states` and `amounts` are those of site_months.py, and `effects` those of the open doubts."""
    now = _at(month)

    def total(at: int) -> pd.Series:
        return amounts[amounts["at"] == at].groupby("pollutant")["emitted"].sum(min_count=1)

    is_to_date = amounts["at"].between(12 * month.year + 1, now)
    shown = amounts[is_to_date | amounts["at"].isin([now - 1, now - 12])]
    figures = shown.groupby("pollutant")[["unit"]].first()
    estimates, unestimated = _estimates(amounts, states, now)
    figures = figures.assign(
        generated=amounts[amounts["at"] == now].groupby("pollutant")["generated"].sum(),
        emitted=total(now),
        previous_month=total(now - 1),
        same_month_last_year=total(now - 12),
        year_to_date=amounts[is_to_date].groupby("pollutant")["emitted"].sum(min_count=1),
        like_for_like=_move(amounts, states, now - 1, now) - 1,
        like_for_like_last_year=_move(amounts, states, now - 12, now) - 1,
        estimated_missing=estimates,
        sites=amounts[(amounts["at"] == now) & (amounts["emitted"] > 0)].groupby("pollutant")["site"].nunique(),
    ).join(_soundness(ledger, corrected_rows, effects, month), validate="one_to_one")
    is_emitted = shown.groupby("pollutant")["emitted"].count() > 0
    if len(estimates) or not unestimated:
        figures["estimated_missing"] = figures["estimated_missing"].fillna(0).where(is_emitted)
    figures = figures.fillna({"sites": 0}).astype({"sites": "int64"}).reset_index()

    before = states.loc[states["at"] == now - 1, "site"]
    longer = ledger.loc[ledger["last_month"] > ledger["first_month"], "site"]
    not_yet_due = (before.isin(longer) & ~before.isin(states.loc[states["at"] == now, "site"])).sum()
    return MonthReport(month, MonthFigures.validate(figures, inplace=True), states, int(not_yet_due), unestimated)


def _at(month: Period) -> int:
    return 12 * month.year + month.first


def _sites(states: pd.DataFrame, state: str, at: int) -> pd.Series:
    return states.loc[(states["at"] == at) & (states["state"] == state), "site"]


def _alike(states: pd.DataFrame, one: int, other: int) -> pd.Series:
    sites = _sites(states, "accounted", one)
    return sites[sites.isin(_sites(states, "accounted", other))]


def _move(amounts: pd.DataFrame, states: pd.DataFrame, start: int, end: int) -> pd.Series:
    """By pollutant, the later month's emission over the earlier one's, among the sites that are accounted in both."""
    own = amounts[amounts["site"].isin(_alike(states, start, end))]
    before, after = (own[own["at"] == at].groupby("pollutant")["emitted"].sum() for at in (start, end))
    return after.reindex(before.index, fill_value=0) / before.where(before > 0)


def _estimates(amounts: pd.DataFrame, states: pd.DataFrame, now: int) -> tuple[pd.Series, int]:
    """By pollutant, what the missing and the held sites probably lack; and how many of them we cannot estimate.

    Each is expected to have moved, since its latest whole month, as the sites did that have both months.
    """
    lacking = states.loc[(states["at"] == now) & (states["state"] != "accounted"), "site"]
    earlier = states[states["site"].isin(lacking) & (states["state"] == "accounted") & (states["at"] < now)]
    latest = earlier.groupby("site", as_index=False)["at"].max()
    own = amounts.merge(latest, on=["site", "at"], validate="many_to_one").dropna(subset="emitted")
    own["move"] = 1.0
    for at, lines in own.groupby("at"):
        moves = _move(amounts, states, at, now).reindex(lines["pollutant"]).fillna(1)
        own.loc[lines.index, "move"] = moves.to_numpy()
    counted = amounts[amounts["at"] == now].set_index(["site", "pollutant"])["emitted"].rename("counted")
    own = own.join(counted, on=["site", "pollutant"], validate="one_to_one")
    lacks = (own["emitted"] * own["move"] - own["counted"].fillna(0)).clip(lower=0)
    return lacks.groupby(own["pollutant"]).sum(), len(lacking) - len(latest)


def _soundness(
    ledger: DataFrame[Ledger], corrected_rows: pd.Series, effects: pd.DataFrame, month: Period
) -> pd.DataFrame:
    """Several doubts about one row count once in each direction."""
    share = share_in(ledger, month)
    emitted = (ledger["emitted"] * share)[share > 0]
    parts = {
        "allocated": share < 1,
        "stated": ledger["method"] == STATED,
        "corrected": ledger["row"].isin(corrected_rows),
    }
    sums = pd.DataFrame({name: emitted.where(is_such, 0) for name, is_such in parts.items()})
    effect = effects["effect"] * share_in(effects, month)
    doubts = effects.assign(too_high=effect.clip(lower=0), too_low=(-effect).clip(lower=0))
    doubts = doubts.groupby(["pollutant", "row"])[["too_high", "too_low"]].max().groupby("pollutant").sum()
    sums = sums.groupby(ledger["pollutant"]).sum()
    return sums.assign(**doubts.reindex(sums.index, fill_value=0))


def movers(report: MonthReport, ledger: DataFrame[Ledger]) -> pd.DataFrame:
    """Each `site`'s change on the month before, split as `compare` splits it, among the sites that have both months.

    A report that spans both is left out: its months differ only in their days.
    """
    own = ledger[ledger["site"].isin(report.alike(1)) & (ledger["unit"] == "kg") & ledger["emitted"].notna()]
    own = own[share_in(own, report.month) * share_in(own, report.month.previous) == 0]

    def lines_of(month: Period) -> DataFrame[StoredLines]:
        share = share_in(own, month)
        lines = own.assign(quantity=own["quantity"] * share, amount=own["emitted"] * share, k=own["k"].fillna(0))
        texts = {"period": "", "amount_kind": "emitted"}
        lines = lines.assign(**{name: pd.Series(text, own.index, "category") for name, text in texts.items()})
        lines["enterprise_id"] = map_distinct(str, lines["site"])  # one id may have several sites
        return only_columns_of(lines[share > 0], StoredLines)

    if own.empty:
        return pd.DataFrame()
    changes = compare_ledgers(lines_of(report.month.previous), lines_of(report.month)).enterprises
    return changes.assign(site=changes["enterprise_id"].astype("str").astype("int64"))
