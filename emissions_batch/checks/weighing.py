"""What each open finding could do to a total. Every output that speaks of tonnes in doubt sums these effects."""

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.stakes import expected_totals
from emissions_batch.core.distinct import map_distinct, tabulate_distinct
from emissions_batch.core.findings.codes import codes
from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.expected import Stakes
from emissions_batch.core.schemas.findings import RunFindings
from emissions_batch.core.schemas.review import Effects, SlippedReports
from emissions_batch.core.schemas.schedule import ChaseList
from emissions_batch.core.schemas.summaries import Shortfalls
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.periods import Period, parse_period
from emissions_batch.survey.cleaning.periods import PERIOD

_GROSS = 0.5
"""A slip puts a report out by at least this share of the greater of what it says and what we expected."""


def weigh_forms(
    findings: DataFrame[RunFindings], stakes: DataFrame[Stakes], rows: DataFrame[Rows]
) -> DataFrame[Effects]:
    doubts = findings.query("severity != 'notice' and about == 'form' and row >= 0").reset_index(names="finding")
    return _as_effects(_of_rows(doubts, stakes, rows)) if len(doubts) else empty_table(Effects)


def weigh_missing_reports(
    findings: DataFrame[RunFindings],
    stakes: DataFrame[Stakes],
    arrears: DataFrame[ChaseList],
    shortfalls: DataFrame[Shortfalls],
) -> DataFrame[Effects]:
    doubts = findings.query("severity != 'notice' and arrear >= 0").reset_index(names="finding")
    if doubts.empty:
        return empty_table(Effects)
    return _as_effects(_of_missing_reports(doubts, arrears, shortfalls, stakes))


def _as_effects(effects: pd.DataFrame) -> DataFrame[Effects]:
    if effects.empty:
        return empty_table(Effects)
    effects = effects.astype({"pollutant": "str"}).reset_index(drop=True)
    effects["share"] = effects["effect"] / effects["total"].where(effects["total"] > 0)
    return Effects.validate(only_columns_of(effects, Effects), inplace=True)


def slipped_reports(
    effects: DataFrame[Effects], findings: DataFrame[RunFindings], stakes: DataFrame[Stakes], rows: DataFrame[Rows]
) -> DataFrame[SlippedReports]:
    """Those that an open doubt about their figures could halve or double."""
    about_figures = [name for name, code in codes().items() if code.stake in ("distance", "twice")]
    effects = effects[effects["finding"].isin(findings.index[findings["code"].isin(about_figures)])]
    if (effects := effects[effects["effect"] != 0]).empty:
        return empty_table(SlippedReports)
    keys = ["site", *PERIOD, "pollutant"]
    effects = effects.drop_duplicates(["row", "pollutant", "effect"])  # several doubts about a row may say the same
    of_rows = effects.join(rows["site"], on="row", validate="many_to_one")
    reports = of_rows.groupby(keys, as_index=False)["effect"].sum()
    lines = stakes[stakes["site"].isin(reports["site"])].astype({"pollutant": "str"})
    reports = reports.join(lines.groupby(keys)["counted"].sum(), on=keys, validate="one_to_one")
    greater = np.maximum(reports["counted"], reports["counted"] - reports["effect"])
    slipped = reports[reports["effect"].abs() >= _GROSS * greater]
    return SlippedReports.validate(slipped[["site", *PERIOD]].drop_duplicates(), inplace=True)


def _of_rows(doubts: pd.DataFrame, stakes: DataFrame[Stakes], rows: DataFrame[Rows]) -> pd.DataFrame:
    """What is at stake depends on the code: see codes.toml. A misdated row is lacking in the period that is meant."""
    doubts = doubts[["finding", "row", "suggestion"]].assign(
        stake=map_distinct(lambda code: codes()[code].stake, doubts["code"]),
        weighed=doubts["like_row"].where(doubts["like_row"] >= 0, doubts["row"]),
    )
    lines = doubts.merge(stakes.rename(columns={"row": "weighed"}), on="weighed", validate="many_to_many")
    is_borrowed = lines["weighed"] != lines["row"]
    lines.loc[is_borrowed, PERIOD] = rows.loc[lines.loc[is_borrowed, "row"], PERIOD].to_numpy()
    by_stake = {
        "held": -lines["likely"].where(lines["held"], 0),
        # A line that adds nothing to the total, such as an idle or a copied one, is no distance from anything.
        "distance": lines["counted"] - lines["expected"].mask(lines["counted"] == 0, 0),
        "twice": lines["counted"],
        "treatment": lines["removable"],
        "missing": -lines["likely"],
        "misdated": -lines["likely"],
    }
    lines["effect"] = np.select([lines["stake"] == stake for stake in by_stake], list(by_stake.values()), 0.0)
    lines["is_alternative"] &= lines["stake"] == "held"
    is_redated = (lines["stake"] == "misdated") & (lines["suggestion"] != "")
    meant = tabulate_distinct(parse_period, lines.loc[is_redated, "suggestion"], returns=Period)
    lines.loc[is_redated, PERIOD] = meant.to_numpy()
    effects = lines.dropna(subset="effect").groupby(["finding", "row", "pollutant", *PERIOD], as_index=False)
    effects = effects.agg({"effect": "sum", "is_alternative": "all"})
    total = expected_totals(_undated_as_latest(effects, stakes), stakes)["total"]
    return effects.assign(total=total, is_missing_report=False)


def _of_missing_reports(
    doubts: pd.DataFrame, arrears: DataFrame[ChaseList], shortfalls: DataFrame[Shortfalls], stakes: DataFrame[Stakes]
) -> pd.DataFrame:
    """The estimates of all the months that a site owes in a year, as the report of each month would give them."""
    doubts = doubts[["finding", "row", "arrear"]].join(arrears[["site", "year"]], on="arrear", validate="one_to_one")
    months = doubts.merge(shortfalls[shortfalls["unit"] == "kg"], on=["site", "year"], validate="one_to_many")
    months = months.assign(first_month=months["month"], last_month=months["month"]).astype({"pollutant": "str"})
    months["total"] = expected_totals(months, stakes)["total"]
    effects = months.groupby(["finding", "row", "pollutant", "year"], as_index=False).agg(
        first_month=("month", "min"), last_month=("month", "max"), estimate=("estimate", "sum"), total=("total", "sum")
    )
    return effects.assign(effect=-effects["estimate"], is_missing_report=True, is_alternative=False)


def _undated_as_latest(effects: pd.DataFrame, stakes: DataFrame[Stakes]) -> pd.DataFrame:
    """A form without a period is weighed against the latest one. Among the undated alone it could be 100%."""
    if (effects["year"] > 0).all():
        return effects
    latest = stakes[PERIOD].drop_duplicates().sort_values(["year", "last_month", "first_month"]).iloc[-1]
    return effects.assign(**{name: effects[name].where(effects["year"] > 0, latest[name]) for name in PERIOD})
