"""What each row emits, beside what we would expect of it, and the expected totals against which a doubt is weighed."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.amounts import days_covered, emits_mass, expected_amounts
from emissions_batch.checks.consensus import Consensus, find_consensus, usual_figures
from emissions_batch.checks.expected_measurements import expected_measurements
from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core.categoricals import concat_keeping_categories
from emissions_batch.core.methods import BALANCE, amount_field
from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.expected import ExpectedAmounts, ExpectedMeasurements, Stakes, Suspects
from emissions_batch.core.schemas.lines import Lines, LineStatus
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.inventory.accounting import Accounted
from emissions_batch.inventory.potential import best_efficiencies
from emissions_batch.inventory.reconciling import Reconciled
from emissions_batch.survey.cleaning.periods import PERIOD, each_month, lengths
from emissions_batch.survey.preparation import Prepared
from emissions_batch.survey.review.applying import IsConfirmed

K_NEAR_ZERO = 0.15
_OF_LINE = ["row", "method", "basis", "entry", "pollutant", "activity", "coefficient", "factor", "generated", "emitted"]
_OF_TREATMENT = ["technology", "technology_used", "efficiency", "k", "k_method", "k_field", "reuse_rate"]


class Expected(NamedTuple):
    amounts: DataFrame[ExpectedAmounts]
    suspects: DataFrame[Suspects]
    stakes: DataFrame[Stakes]
    consensus: Consensus | None
    """None if no row's own coefficient counts."""
    measurements: DataFrame[ExpectedMeasurements]


def expect_figures(prepared: Prepared, accounted: Accounted, reconciled: Reconciled) -> Expected:
    lines, status, catalog = reconciled.lines, reconciled.status, accounted.catalog
    rows, is_confirmed = prepared.survey.rows, prepared.reviewed.is_confirmed
    amounts = expected_amounts(lines, status, rows, prepared.reviewed)
    consensus = find_consensus(lines[status["counted"]], prepared.survey, catalog) if catalog.stated else None
    usual = usual_figures(consensus, is_confirmed) if consensus else pd.DataFrame()
    measured = expected_measurements(lines, status, rows, prepared.reviewed)
    expected = _expected_lines(lines, status, amounts, rows, is_confirmed, catalog, usual, measured)
    stakes = _as_stakes(expected, rows, reconciled.outcomes["held"])
    return Expected(amounts, _suspects(expected, stakes), stakes, consensus, measured)


def _suspects(lines: pd.DataFrame, stakes: DataFrame[Stakes]) -> DataFrame[Suspects]:
    suspects = lines[lines["is_far"] | lines["is_wide"] | lines["k_is_odd"]]
    if suspects.empty:
        return empty_table(Suspects)
    totals = expected_totals(suspects, stakes, ["region_code"]).astype("float64")
    return Suspects.validate(only_columns_of(suspects.join(totals, validate="one_to_one"), Suspects), inplace=True)


def _expected_lines(
    lines: DataFrame[Lines],
    status: DataFrame[LineStatus],
    amounts: DataFrame[ExpectedAmounts],
    rows: DataFrame[Rows],
    is_confirmed: IsConfirmed,
    catalog: Catalog,
    usual: pd.DataFrame,
    measured: DataFrame[ExpectedMeasurements],
) -> pd.DataFrame:
    """The columns of Stakes for each line that emits a mass, with those of its stage and its k that say why.

    `usual` has the coefficient or the efficiency that is expected of each line that states an odd one.
    """
    is_at_stake = emits_mass(lines) & (lines["eligible"] | status["held"])
    emitting = lines.loc[is_at_stake, _OF_LINE + _OF_TREATMENT].join(
        status[["counted", "held", "is_alternative"]], validate="one_to_one"
    )
    emitting = emitting.rename(columns={"counted": "is_counted"})
    emitting["states_odd"] = emitting.index.isin(usual.index)
    emitting.update(usual)
    emitting["per_activity"] = emitting["coefficient"] * emitting["factor"]
    if (is_balance := emitting["method"] == BALANCE).any():  # at most, all of its material is emitted
        emitting.loc[is_balance, "per_activity"] = (emitting["generated"] / emitting["activity"]).fillna(1)
    emitting = emitting.join(measured[["expected", "likely"]].add_suffix("_measured"), validate="one_to_one")
    of_stage = amounts[["row", "basis", "expected_activity", "is_far", "is_wide"]]
    emitting = emitting.merge(of_stage, "left", ["row", "basis"], validate="many_to_one")
    emitting = emitting.assign(**{name: emitting[name].eq(True) for name in ("is_far", "is_wide")})
    emitting = emitting.join(rows[["site", "region_code", *PERIOD]], on="row", validate="many_to_one")
    emitting = _with_expected_k(emitting, is_confirmed)

    def emission(activity: pd.Series) -> pd.Series:
        passing = (1 - emitting["efficiency"].fillna(0) * emitting["expected_k"].fillna(0)) * (
            1 - emitting["reuse_rate"]
        )
        return emitting["per_activity"] * activity * passing

    best = best_efficiencies(emitting, catalog)
    is_idle = (emitting["technology"] != "") & (emitting["efficiency"] * emitting["k"].fillna(0) == 0)
    is_unsure = emitting["is_far"] | ~emitting["is_counted"]
    expected_activity = emitting["expected_activity"].fillna(emitting["activity"].where(emitting["k_is_odd"]))
    counted = emitting["emitted"].where(emitting["is_counted"], 0)
    expected = emission(expected_activity.mask(emitting["states_odd"] & ~is_unsure, emitting["activity"]))
    likely = emission(emitting["expected_activity"].where(is_unsure).fillna(emitting["activity"]))
    return emitting.assign(
        field=amount_field(emitting),
        counted=counted,
        expected=emitting["expected_measured"].fillna(expected),
        likely=emitting["likely_measured"].fillna(likely),
        removable=(counted * best).where(is_idle, 0),
    )


def _with_expected_k(lines: pd.DataFrame, is_confirmed: IsConfirmed) -> pd.DataFrame:
    """A k near zero is expected to be the site's usual one, else that of others with the technology, else 1.

    A plain 0 says that the facility stood still, and is believed unless the site has run it in another period. Once a
    low k is confirmed, that facility's are all believed. An idle row needs no k, and is given the usual one.
    """
    runs = lines[lines["is_counted"] & (lines["efficiency"] > 0) & (lines["k_field"] != "")]
    k = lines["k"]
    if (lacks_k := (lines["activity"] == 0) & (lines["k_field"] == "") & (lines["efficiency"] > 0)).any():
        k = k.mask(lacks_k, runs["k"].reindex(lines.index).groupby([lines["site"], lines["entry"]]).transform("median"))
    is_low = runs["k"] < K_NEAR_ZERO
    if not is_low.any():
        return lines.assign(k_is_odd=False, expected_k=k)
    facility = [runs["site"], runs["entry"], runs["technology_used"]]
    of_facility = runs["k"].mask(is_low).groupby(facility).transform("median")
    others = runs["k"].mask(is_low).groupby(runs["technology_used"]).transform("median")
    is_believed = (is_low & is_confirmed(runs["row"], runs["k_field"])).groupby(facility).transform("any")
    is_odd = is_low & ~is_believed & ((runs["k"] > 0) | of_facility.notna())
    expected = of_facility.fillna(others).fillna(1)[is_odd].reindex(lines.index)
    return lines.assign(k_is_odd=expected.notna(), expected_k=expected.fillna(k))


def _as_stakes(lines: pd.DataFrame, rows: DataFrame[Rows], is_held: pd.Series) -> DataFrame[Stakes]:
    """`is_held` is by row. A held row that found no coefficient is expected to emit as its site's other rows do.

    Failing those, as its industry's do.
    """
    stakes = only_columns_of(lines, Stakes)
    unknown = rows.loc[is_held & ~rows["row"].isin(stakes.loc[stakes["likely"].notna(), "row"])]
    has_peers = unknown["kind"].isin(["stage", "material"])
    unknown = unknown.loc[has_peers, ["row", "site", "industry_code", "region_code", *PERIOD]]
    if unknown.empty:
        return Stakes.validate(stakes, inplace=True)
    usual = stakes[stakes["counted"] > 0].join(rows["industry_code"], on="row", validate="many_to_one")
    usual["daily"] = usual["likely"] / days_covered(usual)

    def like(some: pd.DataFrame, key: str) -> pd.DataFrame:
        medians = usual.groupby([key, "pollutant"], as_index=False)["daily"].median()
        return some.merge(medians, on=key, validate="many_to_many")

    by_site = like(unknown, "site")
    guessed = pd.concat(
        [by_site, like(unknown[~unknown["row"].isin(by_site["row"])], "industry_code")], ignore_index=True
    )
    expected = guessed["daily"] * days_covered(guessed)
    guessed = guessed.assign(
        field=pd.Series("", guessed.index, "category"),
        counted=0.0,
        expected=expected,
        likely=expected,
        removable=0.0,
        held=True,
        is_alternative=False,
    )
    known = stakes[~stakes["row"].isin(guessed["row"])]
    return Stakes.validate(concat_keeping_categories([known, only_columns_of(guessed, Stakes)]), inplace=True)


def weighing_in_totals(stakes: pd.DataFrame) -> pd.DataFrame:
    """Those that count, and those that would if they were not held back. Of lines in conflict, only one would."""
    return stakes[(stakes["counted"] > 0) | (stakes["held"] & ~stakes["is_alternative"])]


def expected_totals(wanted: pd.DataFrame, stakes: DataFrame[Stakes], within: Sequence[str] = ()) -> pd.DataFrame:
    """For each wanted pollutant and PERIOD: the `total` that is likely right, and how many `sites` it has.

    Longer periods count by their months. `within` are further columns that must agree, such as the county's.
    """
    keys = [*within, "pollutant", "year"]
    weighing = weighing_in_totals(stakes)
    periods = weighing.groupby([*keys, "first_month", "last_month"], as_index=False).agg(
        total=("likely", "sum"), sites=("site", "nunique")
    )
    periods["total"] /= lengths(periods)
    months = each_month(periods).groupby([*keys, "month"], as_index=False)[["total", "sites"]].sum()
    asked = each_month(wanted[[*keys, "first_month", "last_month"]].reset_index(names="position"))
    totals = asked.merge(months, "left", [*keys, "month"], validate="many_to_one")
    return totals.groupby("position").agg(total=("total", "sum"), sites=("sites", "max")).reindex(wanted.index)
