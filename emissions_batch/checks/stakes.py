"""What each row emits, beside what we would expect of it, and the expected totals against which a doubt is weighed."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.expectation import SERIES, expect
from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core.categoricals import concat_keeping_categories
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.schemas.base import only_columns_of
from emissions_batch.core.schemas.lines import Lines, LineStatus
from emissions_batch.core.schemas.review import Stakes
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.units import find_unit
from emissions_batch.inventory.potential import best_for
from emissions_batch.survey.cleaning.periods import PERIOD, each_month, lengths, map_periods

IsConfirmed = Callable[[pd.Series, pd.Series], pd.Series]
"""Whether each cell, given by its row and its field, is confirmed."""
K_NEAR_ZERO = 0.15
_OF_STAGE = ["row", "basis", "method", "entry", "combination", "quantity", "quantity_unit", "activity"]
_OF_LINE = ["row", "basis", "entry", "pollutant", "activity", "coefficient", "factor", "emitted"]
_OF_TREATMENT = ["technology", "technology_used", "efficiency", "k", "k_method", "k_field", "reuse_rate"]


def expected_stages(
    lines: DataFrame[Lines], status: DataFrame[LineStatus], rows: DataFrame[Rows], is_confirmed: IsConfirmed
) -> pd.DataFrame:
    """One row for each amount that gives an emission, with its `field`, its `expected_activity` and the grounds.

    Like rows of one report are judged together. If their sum is too high, the largest is taken for the cause.
    """
    stages = lines.loc[_emits_mass(lines), _OF_STAGE].drop_duplicates(["row", "basis"]).join(status["counted"])
    stages = stages.join(rows[["site", "industry_code", *PERIOD]], on="row", validate="many_to_one")
    stages = stages.pipe(_with_comparable_groups).assign(field=map_distinct(_field, stages["method"], stages["basis"]))
    stages["confirmed"] = is_confirmed(stages["row"], stages["field"])
    stages["figure"] = stages.groupby([*SERIES, *PERIOD], sort=False).ngroup()
    stages["typed"] = stages["activity"].where(stages["counted"], 0)

    figures = stages.drop_duplicates("figure").set_index("figure")[[*SERIES, *PERIOD, "industry", "to_base"]]
    sums = stages.groupby("figure").agg(
        total=("typed", "sum"), parts=("counted", "sum"), confirmed=("confirmed", "any")
    )
    figures = figures.join(sums, validate="one_to_one").assign(days=_days(figures))
    figures = expect(figures.assign(level=np.log10(figures["total"].where(figures["total"] > 0) / figures["days"])))
    figures["expected_total"] = 10 ** figures["expected"] * figures["days"]
    found = figures[["total", "parts", "expected_total", "basis", "count", "is_far", "is_wide"]]
    found = found.rename(columns={"basis": "judged_by"})
    return _shared_among_rows(stages.join(found, on="figure", validate="many_to_one"))


def _emits_mass(lines: DataFrame[Lines]) -> pd.Series:
    return (lines["unit"] == "kg") & (lines["medium"] != "solid")


def _field(method: str, basis: str) -> str:
    return "amount" if method == "guangdong" else f"{basis}_amount"


def _days(table: pd.DataFrame) -> pd.Series:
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
        kind=stages.groupby(["combination", "entry", "basis"], sort=False, dropna=False).ngroup(),
        industry=stages.groupby([group, "basis", dimension], sort=False).ngroup(),
        to_base=np.log10(size * stages["quantity"] / stages["activity"].where(stages["activity"] > 0)),
    )


def _shared_among_rows(stages: pd.DataFrame) -> pd.DataFrame:
    """The largest row of a figure answers for its gap, down to an equal share. A row that does not count gets that."""
    is_largest = stages.index.isin(stages.groupby("figure")["typed"].idxmax()) & (stages["typed"] > 0)
    equal_share = stages["expected_total"] / stages["parts"].clip(lower=1)
    rest = (stages["expected_total"] - (stages["total"] - stages["typed"])).clip(lower=equal_share)
    expected = stages["activity"].mask(is_largest, rest).where(stages["counted"], equal_share)
    return stages.assign(
        expected_activity=expected, is_far=stages["is_far"] & is_largest, is_wide=stages["is_wide"] & is_largest
    )


def expected_lines(
    lines: DataFrame[Lines],
    status: DataFrame[LineStatus],
    stages: pd.DataFrame,
    rows: DataFrame[Rows],
    is_confirmed: IsConfirmed,
    catalog: Catalog,
    usual: pd.DataFrame,
) -> pd.DataFrame:
    """The columns of Stakes for each line that emits a mass, with those of its stage and its k that say why.

    `usual` has the coefficient or the efficiency that is expected of each line that states an odd one.
    """
    found = lines.loc[_emits_mass(lines), _OF_LINE + _OF_TREATMENT].join(status[["counted", "held"]])
    found = found.rename(columns={"counted": "is_counted"})
    found["states_odd"] = found.index.isin(usual.index)
    found.update(usual)
    of_stage = stages[["row", "basis", "expected_activity", "is_far", "is_wide"]]
    found = found.merge(of_stage, "left", ["row", "basis"], validate="many_to_one")
    found = found.join(rows[["site", "region_code", *PERIOD]], on="row", validate="many_to_one")
    found = _with_expected_k(found, is_confirmed)

    def emission(activity: pd.Series) -> pd.Series:
        passing = (1 - found["efficiency"].fillna(0) * found["expected_k"].fillna(0)) * (1 - found["reuse_rate"])
        return found["coefficient"] * found["factor"] * activity * passing

    best = map_distinct(lambda entry: best_for(entry, catalog).efficiency, found["entry"], returns=float)
    is_idle = (found["technology"] != "") & (found["efficiency"] * found["k"].fillna(0) == 0)
    is_unsure = found["is_far"] | ~found["is_counted"]
    expected_activity = found["expected_activity"].fillna(found["activity"].where(found["k_is_odd"]))
    counted = found["emitted"].where(found["is_counted"], 0)
    return found.assign(
        counted=counted,
        expected=emission(expected_activity.mask(found["states_odd"] & ~is_unsure, found["activity"])),
        likely=emission(found["expected_activity"].where(is_unsure).fillna(found["activity"])),
        removable=(counted * best).where(is_idle, 0),
    )


def _with_expected_k(lines: pd.DataFrame, is_confirmed: IsConfirmed) -> pd.DataFrame:
    """A k near zero is expected to be the site's usual one, else that of others with the technology, else 1.

    A plain 0 says that the facility stood still, and is believed unless the site has run it in another period. Once a
    low k is confirmed, that facility's are all believed.
    """
    runs = lines[lines["is_counted"] & (lines["efficiency"] > 0) & (lines["k_field"] != "")]
    is_low = runs["k"] < K_NEAR_ZERO
    facility = [runs["site"], runs["entry"], runs["technology_used"]]
    own = runs["k"].mask(is_low).groupby(facility).transform("median")
    others = runs["k"].mask(is_low).groupby(runs["technology_used"]).transform("median")
    is_believed = (is_low & is_confirmed(runs["row"], runs["k_field"])).groupby(facility).transform("any")
    is_odd = is_low & ~is_believed & ((runs["k"] > 0) | own.notna())
    expected = own.fillna(others).fillna(1)[is_odd].reindex(lines.index)
    return lines.assign(k_is_odd=expected.notna(), expected_k=expected.fillna(lines["k"]))


def as_stakes(lines: pd.DataFrame, rows: DataFrame[Rows], is_held: pd.Series) -> DataFrame[Stakes]:
    """`is_held` is by row. A held row that found no coefficient is expected to emit as its site's other rows do.

    Failing those, as its industry's do.
    """
    stakes = only_columns_of(lines, Stakes)
    unknown = rows.loc[is_held & ~rows["row"].isin(stakes.loc[stakes["likely"].notna(), "row"])]
    unknown = unknown.loc[unknown["kind"] != "estimate", ["row", "site", "industry_code", "region_code", *PERIOD]]
    if unknown.empty:
        return Stakes.validate(stakes, inplace=True)
    usual = stakes[stakes["counted"] > 0].join(rows["industry_code"], on="row", validate="many_to_one")
    usual["daily"] = usual["likely"] / _days(usual)

    def like(some: pd.DataFrame, key: str) -> pd.DataFrame:
        medians = usual.groupby([key, "pollutant"], as_index=False)["daily"].median()
        return some.merge(medians, on=key, validate="many_to_many")

    by_site = like(unknown, "site")
    guessed = pd.concat(
        [by_site, like(unknown[~unknown["row"].isin(by_site["row"])], "industry_code")], ignore_index=True
    )
    expected = guessed["daily"] * _days(guessed)
    guessed = guessed.assign(counted=0.0, expected=expected, likely=expected, removable=0.0, held=True)
    known = stakes[~stakes["row"].isin(guessed["row"])]
    return Stakes.validate(concat_keeping_categories([known, only_columns_of(guessed, Stakes)]), inplace=True)


def expected_totals(wanted: pd.DataFrame, stakes: DataFrame[Stakes], within: Sequence[str] = ()) -> pd.DataFrame:
    """For each wanted pollutant and PERIOD: the `total` that is likely right, and how many `sites` it has.

    Longer periods count by their months. `within` are further columns that must agree, such as the county's.
    """
    keys = [*within, "pollutant", "year"]
    own = stakes[(stakes["counted"] > 0) | stakes["held"]]
    periods = own.groupby([*keys, "first_month", "last_month"], as_index=False).agg(
        total=("likely", "sum"), sites=("site", "nunique")
    )
    periods["total"] /= lengths(periods)
    months = each_month(periods).groupby([*keys, "month"], as_index=False)[["total", "sites"]].sum()
    asked = each_month(wanted[[*keys, "first_month", "last_month"]].reset_index(names="at"))
    found = asked.merge(months, "left", [*keys, "month"], validate="many_to_one")
    return found.groupby("at").agg(total=("total", "sum"), sites=("sites", "max")).reindex(wanted.index)
