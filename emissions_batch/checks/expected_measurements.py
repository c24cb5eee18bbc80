"""What we would expect of each measured line: as its outlet emits in other periods, or else our own figure."""

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.amounts import days_covered, emits_mass
from emissions_batch.checks.expectation import SERIES, expect
from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.methods import BALANCE, MEASURED_METHODS, amount_field
from emissions_batch.core.schemas.base import as_table_of, empty_table
from emissions_batch.core.schemas.expected import ExpectedMeasurements
from emissions_batch.core.schemas.lines import Lines, LineStatus
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.survey.cleaning.periods import PERIOD
from emissions_batch.survey.review.applying import Reviewed

FAR_FROM_OURS = 10
"""Times, either way. A handbook's figure is an industry's mean, and sound monitoring is often a few times off it."""


def expected_measurements(
    lines: DataFrame[Lines], status: DataFrame[LineStatus], rows: DataFrame[Rows], reviewed: Reviewed
) -> DataFrame[ExpectedMeasurements]:
    """Once one figure of an outlet or a material is confirmed, ours has no more say against any of them."""
    lines = lines[lines["method"].isin(MEASURED_METHODS) & emits_mass(lines)]
    if lines.empty:
        return empty_table(ExpectedMeasurements)
    lines = lines.join(rows[["site", *PERIOD]], on="row", validate="many_to_one")
    is_balance = lines["method"] == BALANCE
    lines = lines.assign(
        counted=status["counted"],
        field=choose_text(is_balance, "content", amount_field(lines)),
        kind=lines.groupby(["site", "pollutant", "combination"], sort=False).ngroup(),
        days=days_covered(lines),
    )
    lines["confirmed"] = reviewed.is_confirmed(lines["row"], lines["field"])
    lines["corrected"] = reviewed.is_corrected(lines["row"], lines["field"])
    lines = lines.join(_by_other_periods(lines[~is_balance]), validate="one_to_one")

    emitted, ours = lines["emitted"], lines["cross_check"]
    is_far_from_own = lines["is_far"].eq(True) & lines["counted"]
    is_far_from_ours = (emitted > FAR_FROM_OURS * ours) | (FAR_FROM_OURS * emitted < ours)
    is_far_from_ours &= lines["counted"] & ~lines.groupby("kind")["confirmed"].transform("any")
    hours = lines["emission_hours"].where(lines["counted"])
    has_too_many = (hours > 24 * lines["days"]) & (lines["year"] > 0)

    by_own = lines["usual"] + lines["emitted_fugitive"].fillna(0)
    within_period = emitted - lines["monitored"] * (1 - 24 * lines["days"] / hours)
    doubted = pd.Series(np.nan, lines.index).case_when(
        [(is_far_from_own, by_own), (is_far_from_ours, ours), (has_too_many, within_period)]
    )
    table = lines.assign(
        far_from=choose_text(is_far_from_own, "own", choose_text(is_far_from_ours, "ours", "")),
        period_hours=(24 * lines["days"]).where(has_too_many),
        expected=doubted.fillna(by_own.fillna(ours).mask(is_balance)),
        likely=doubted.fillna(emitted.fillna(by_own).mask(is_balance)),
    )
    return as_table_of(table, ExpectedMeasurements)


def _by_other_periods(lines: pd.DataFrame) -> pd.DataFrame:
    """For each monitored line: its `usual` amount, the `count` of periods that say so, and whether it `is_far`.

    An outlet is judged as a stage's amount is, but has no peers.
    """
    keys = [*SERIES, *PERIOD]
    lines = lines.assign(total=lines["monitored"].where(lines["counted"]))
    figures = lines.groupby(keys, as_index=False).agg(
        {"total": "sum", "days": "first", "confirmed": "any", "corrected": "any"}
    )
    level = np.log10(figures["total"].where(figures["total"] > 0) / figures["days"])
    figures = expect(figures.assign(level=level, industry=figures["kind"], to_base=0.0)).set_index(keys)
    figures["usual"] = 10 ** figures["expected"] * figures["days"]
    found = lines[keys].join(
        figures[["usual", "total", "count", "is_far", "distance"]], on=keys, validate="many_to_one"
    )
    share = (lines["total"] / found["total"]).fillna(1)  # the days of a ledger share their period's
    return found[["count", "is_far", "distance"]].assign(usual=found["usual"] * share)
