"""Each row's amount as a figure that can be compared with others, and what expectation.py makes of it."""

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.expectation import SERIES, expect
from emissions_batch.checks.signs import signs_of
from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.methods import MONITORING, amount_field
from emissions_batch.core.schemas.base import only_columns_of
from emissions_batch.core.schemas.expected import ExpectedAmounts
from emissions_batch.core.schemas.lines import Lines, LineStatus
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.units import find_unit
from emissions_batch.survey.cleaning.periods import PERIOD, map_periods
from emissions_batch.survey.review.applying import Reviewed

_OF_STAGE = ["row", "basis", "method", "entry", "combination", "quantity", "quantity_unit", "conversion", "activity"]
_VERDICTS = ["judged_by", "count", "is_far", "is_wide", "distance", "above_peers", "signs"]


def expected_amounts(
    lines: DataFrame[Lines], status: DataFrame[LineStatus], rows: DataFrame[Rows], reviewed: Reviewed
) -> DataFrame[ExpectedAmounts]:
    """Like rows of one report are judged together. The one that has moved most, or else the largest, is blamed."""
    has_amount = emits_mass(lines) & lines["eligible"] & ~lines["method"].isin(MONITORING)
    stages = lines.loc[has_amount, _OF_STAGE].drop_duplicates(["row", "basis"])
    stages["counted"] = (status["counted"] | status["outranked"])[stages.index]  # a replaced line still generates
    stages = stages.join(rows[["site", "industry_code", *PERIOD]], on="row", validate="many_to_one")
    stages = stages.pipe(_with_comparable_groups).assign(field=amount_field(stages))
    stages["confirmed"] = reviewed.is_confirmed(stages["row"], stages["field"])
    stages["corrected"] = reviewed.is_corrected(stages["row"], stages["field"])
    stages["figure"] = stages.groupby([*SERIES, *PERIOD], sort=False).ngroup()
    stages["typed"] = stages["activity"].where(stages["counted"], 0)

    figures = stages.drop_duplicates("figure").set_index("figure")[[*SERIES, *PERIOD, "industry", "to_base"]]
    sums = stages.groupby("figure").agg(
        total=("typed", "sum"), parts=("counted", "sum"), confirmed=("confirmed", "any"), corrected=("corrected", "any")
    )
    figures = figures.join(sums, validate="one_to_one").assign(days=days_covered(figures))
    figures = expect(figures.assign(level=np.log10(figures["total"].where(figures["total"] > 0) / figures["days"])))
    figures["expected_total"] = 10 ** figures["expected"] * figures["days"]
    figures["signs"] = signs_of(figures)
    verdicts = figures[["total", "parts", "expected_total", *_VERDICTS]]
    stages = _shared_among_rows(stages.join(verdicts, on="figure", validate="many_to_one"))
    return ExpectedAmounts.validate(only_columns_of(stages, ExpectedAmounts).astype({"judged_by": "str"}), inplace=True)


def emits_mass(lines: DataFrame[Lines]) -> pd.Series:
    return (lines["unit"] == "kg") & (lines["medium"] != "solid")


def days_covered(table: pd.DataFrame) -> pd.Series:
    """A row of unknown period is taken to cover as many as most do, and else a year."""
    days = map_periods(lambda period: period.days, table, returns=int)
    return days.where(days > 0, days[days > 0].median() if days.any() else 365)


def _with_comparable_groups(stages: pd.DataFrame) -> pd.DataFrame:
    """A `kind` of stage has one coefficient. An `industry` has the amounts of one dimension in a group like 292."""
    size = map_distinct(
        lambda name: u.size if (u := find_unit(name)) else np.nan, stages["quantity_unit"], returns=float
    )
    dimension = map_distinct(lambda name: u.dimension if (u := find_unit(name)) else "", stages["quantity_unit"])
    group = map_distinct(lambda code: code[:3], stages["industry_code"])
    return stages.assign(
        kind=stages.groupby(["method", "combination", "entry", "basis"], sort=False, dropna=False).ngroup(),
        industry=stages.groupby([group, "basis", dimension], sort=False).ngroup(),
        to_base=np.log10(size / stages["conversion"].where(stages["conversion"] > 0)),
    )


def _shared_among_rows(stages: pd.DataFrame) -> pd.DataFrame:
    """One row of a figure answers for its gap, down to an equal share. A row that does not count gets that share."""
    last = _last_of_like_rows(stages)
    towards_gap = (stages["typed"] - last) * np.sign(stages["total"] - stages["expected_total"])
    has_moved = (towards_gap > 0).groupby(stages["figure"]).transform("any")
    weight = towards_gap.fillna(0).where(has_moved, stages["typed"])
    answers = stages.index.isin(weight.groupby(stages["figure"]).idxmax()) & stages["counted"]

    equal_share = stages["expected_total"] / stages["parts"].clip(lower=1)
    least = equal_share.clip(upper=last.where(has_moved & (last > 0)))
    rest = (stages["expected_total"] - (stages["total"] - stages["typed"])).clip(lower=least)
    return stages.assign(
        expected_activity=stages["activity"].mask(answers, rest).where(stages["counted"], equal_share),
        answers_for_all=answers,
        is_far=stages["is_far"] & answers,
        is_wide=stages["is_wide"] & answers,
        signs=choose_text(answers & has_moved & (stages["typed"] == 0), "zero", stages["signs"]),
    )


def _last_of_like_rows(stages: pd.DataFrame) -> pd.Series:
    """For each of several like rows, the amount in its place in the last report, if that had as many."""
    several = stages[stages["counted"] & (stages["parts"] > 1)].sort_values(PERIOD, kind="stable")
    place = several.groupby("figure").cumcount()
    return several.groupby([*SERIES, "parts", place])["typed"].shift().reindex(stages.index)
