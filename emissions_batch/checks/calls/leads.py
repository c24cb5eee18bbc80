"""A lead is one reason to ask about one cell: what is at stake there, and the odds that the cell is wrong.

The odds are even at a `distance` of 3 σ, and go with its square. They only rank, and are shown nowhere.
"""

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.amounts import days_covered
from emissions_batch.checks.expectation import FEWEST_PEERS
from emissions_batch.checks.stakes import Expected
from emissions_batch.core.schemas.expected import Stakes
from emissions_batch.survey.cleaning.periods import PERIOD
from emissions_batch.survey.preparation import Prepared
from emissions_batch.survey.review.applying import Reviewed

LEAD = ["row", "field", "pollutant", "reason", "effect", "odds"]
"""`effect` is in kg: by how much the total may be too high."""
TIMES_FOR_A_SIGN = 10
_EVEN_ODDS_AT = 3
_ORDINARY = 1
"""Figures within this many σ all have the same odds."""
_STEADY_SHARE = 1 / 3
"""Of the odds, where a site's other periods bear a figure out: only a habit could then make it wrong."""
_USUAL_MOVE = 0.2
"""A figure that was copied is out by about this share, even where it is just what we expect."""


def odds_at(distance: pd.Series) -> pd.Series:
    return (distance.fillna(_ORDINARY).clip(lower=_ORDINARY) / _EVEN_ODDS_AT) ** 2


def with_expectations(stakes: DataFrame[Stakes], expected: Expected, reviewed: Reviewed) -> pd.DataFrame:
    """The stakes, each with what is known of its figure. One `is_vouched` if a figure of its stage was confirmed."""
    amounts = _with_vouching(expected.amounts, reviewed)
    outlets = _with_vouching(expected.measurements[expected.measurements["field"] != "content"], reviewed)
    outlets = outlets.assign(judged_by="own", above_peers=np.nan, expected_share=np.nan, signs="")
    amounts = amounts[amounts["answers_for_all"]]
    amounts = amounts.assign(expected_share=amounts["expected_activity"] / amounts["typed"].where(amounts["typed"] > 0))
    known = ["row", "field", "judged_by", "distance", "above_peers", "signs", "is_vouched", "expected_share"]
    figures = pd.concat([amounts[known], outlets[known]]).astype({"field": "str", "signs": "str"})
    return stakes.astype({"field": "str"}).merge(figures, on=["row", "field"], validate="many_to_one")


def _with_vouching(figures: pd.DataFrame, reviewed: Reviewed) -> pd.DataFrame:
    """A correction vouches for nothing: a site that has slipped once may well do so again."""
    is_confirmed = reviewed.is_confirmed(figures["row"], figures["field"])
    return figures.assign(is_vouched=is_confirmed.groupby([figures["site"], figures["kind"]]).transform("any"))


def unexpected_figures(lines: pd.DataFrame) -> pd.DataFrame:
    """`lines` are as `with_expectations` gives them. Among a few sites, an ordinary figure needs a sign."""
    lines = lines[(lines["distance"] > _ORDINARY) | (lines["signs"] != "") | _is_among_many(lines)]
    # What we expect of a line may also rest on another k, which is no fault of its amount.
    gap = (lines["counted"] * (1 - lines["expected_share"])).fillna(lines["counted"] - lines["expected"])
    least = _USUAL_MOVE * lines["counted"]
    is_copied = lines["signs"].str.contains("same-as-last") & (gap.abs() < least)
    return lines.assign(
        reason="unexpected",
        effect=gap.mask(is_copied, np.copysign(least, gap)),
        odds=odds_at(lines["distance"]) * TIMES_FOR_A_SIGN ** lines["signs"].str.count(r"\S+"),
    )[LEAD]


def unconfirmed_figures(lines: pd.DataFrame) -> pd.DataFrame:
    """A slip that is made in every period is like no other period of its site. All of the emission is at stake."""
    lines = lines[_is_among_many(lines) & ~lines["is_vouched"]]
    odds = odds_at(lines["above_peers"]) * np.where(lines["judged_by"] == "own", _STEADY_SHARE, 1)
    return lines.assign(reason="unconfirmed", effect=lines["counted"], odds=odds)[LEAD]


def _is_among_many(lines: pd.DataFrame) -> pd.Series:
    return lines.groupby(["book", "pollutant"])["site"].transform("nunique") > FEWEST_PEERS


def idle_reports(idle: pd.DataFrame, stakes: DataFrame[Stakes], prepared: Prepared) -> pd.DataFrame:
    """A report of nothing but a 0 or 停产 has no lines. What is at stake is the site's report before, day for day."""
    reports = prepared.standing.loc[prepared.standing["site"].isin(idle["site"]), ["site", *PERIOD]].drop_duplicates()
    reports = reports.sort_values(PERIOD)
    before = reports.join(reports.groupby("site")[PERIOD].shift().add_suffix("_before"), validate="one_to_one")
    of_sites = stakes[stakes["site"].isin(idle["site"])]
    emitted = of_sites.groupby(["site", *PERIOD, "pollutant"], as_index=False)["likely"].sum()
    emitted["daily"] = emitted["likely"] / days_covered(emitted)

    idle = idle.drop_duplicates(["site", *PERIOD])
    idle = idle.merge(emitted, "left_anti", ["site", *PERIOD], validate="one_to_many")
    idle = idle[["row", "field", "site", *PERIOD]].merge(before.dropna(), on=["site", *PERIOD], validate="one_to_one")
    emitted = emitted.rename(columns={name: f"{name}_before" for name in PERIOD})
    idle = idle.merge(emitted, on=["site", *(f"{name}_before" for name in PERIOD)], validate="one_to_many")
    return idle.assign(reason="idle", effect=-idle["daily"] * days_covered(idle), odds=1.0)[LEAD]
