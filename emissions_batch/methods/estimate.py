"""The Guangdong guide's regional estimate: emitted = activity × F × Σ facility share × (1 − η)."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.matching.guide import coating_question, read_material
from emissions_batch.coefficients.rules import Rules
from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import Findings, flag, require
from emissions_batch.core.schemas.base import only_columns_of
from emissions_batch.core.schemas.findings import Faults
from emissions_batch.core.schemas.lines import EstimateSteps, EstimateTotals
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.numbers import show
from emissions_batch.core.values.text import key
from emissions_batch.methods.guangdong import outside_province, with_efficiency
from emissions_batch.methods.setting import Setting
from emissions_batch.survey.cleaning.copies import across_sheets
from emissions_batch.survey.cleaning.tables import Survey

_CATEGORIES = dict.fromkeys(("涂料类型", "涂料", "coatingtype", "coating"), "coating")
_CATEGORIES |= dict.fromkeys(("治理设施", "治理技术", "facility", "treatmentfacilities"), "facility")


class Estimates(NamedTuple):
    totals: DataFrame[EstimateTotals]
    steps: DataFrame[EstimateSteps]
    copied_rows: pd.Series


def estimate_regions(survey: Survey, setting: Setting) -> tuple[Estimates, Findings]:
    """An estimate is one region in one period. A fault in any of its rows holds all of it back."""
    if survey.shares.empty:
        return Estimates(EstimateTotals.empty(), EstimateSteps.empty(), survey.shares["row"]), []
    rules, faults = setting.catalog.rules, survey.faults
    whose = survey.rows[["site", "region_code", "period", "held"]]
    shares = survey.shares.join(whose, on="row", validate="one_to_one")
    shares["estimate"] = shares.groupby(["region_code", "period"], sort=False).ngroup()
    shares, in_rows = _sorted_into_categories(shares, survey)
    shares, in_activity = _with_activity(shares, faults)
    shares, in_factor = _with_factor(shares, setting)
    shares, in_efficiency = _with_facility_efficiency(shares, faults, setting)
    shares["held"] = _in_any_row(shares, shares["held"])
    unequal, in_totals = _unequal_totals(shares)

    steps = _steps(shares[~shares["held"] & ~unequal & ~shares["copied"]])
    findings = outside_province(shares, rules.guide) + in_rows + in_activity + in_factor + in_efficiency + in_totals
    return Estimates(_totals(steps, survey.rows, rules), steps, shares.loc[shares["copied"], "row"]), findings


def _in_any_row(shares: pd.DataFrame, holds: pd.Series) -> pd.Series:
    """For each share, whether something holds in any row of its estimate."""
    return holds.groupby(shares["estimate"]).transform("any")


def _sorted_into_categories(shares: pd.DataFrame, survey: Survey) -> tuple[pd.DataFrame, Findings]:
    """A breakdown that stands on two sheets counts once, or not at all if they differ."""
    shares = shares.assign(category=map_distinct(lambda text: _CATEGORIES.get(key(text), ""), shares["category"]))
    figures = [map_distinct(key, shares["name"]), "value", "pieces", "efficiency"]
    items = shares[["row"]].assign(
        subject=shares.groupby(["estimate", "category"]).ngroup(),
        figures=shares.groupby(figures, dropna=False).ngroup(),
    )
    repeats, in_copies = across_sheets(items, survey.rows, "share")
    unreadable, in_cells = require(survey.faults, shares["row"], "share", "value")
    unknown = shares["category"] == ""
    shares = shares.assign(copied=repeats["copied"], held=shares["held"] | repeats["conflict"] | unknown | unreadable)
    return shares, flag("estimate-category", shares.loc[unknown, "row"], "category") + in_copies + in_cells


def _with_activity(shares: pd.DataFrame, faults: DataFrame[Faults]) -> tuple[pd.DataFrame, Findings]:
    """Value is used where every row gives it, and else pieces."""
    by_value = ~_in_any_row(shares, shares["value"].isna())
    activity = shares["value"].where(by_value, shares["pieces"])
    unreadable, findings = require(faults, shares["row"], "pieces", where=~by_value)
    held = shares["held"] | unreadable
    lacking = _in_any_row(shares, activity.isna()) & shares["value"].isna()
    findings += flag("estimate-activity", shares.loc[lacking & ~held, "row"], "value")
    basis = choose_text(by_value, "value", "pieces")
    return shares.assign(basis=basis, activity=activity, held=held | activity.isna()), findings


def _with_factor(shares: pd.DataFrame, setting: Setting) -> tuple[pd.DataFrame, Findings]:
    is_coating, names = shares["category"] == "coating", shares["name"]
    factor = map_distinct(partial(_factor, setting), names, shares["basis"], returns=float).where(is_coating)
    unclear = is_coating & factor.isna() & ~shares["held"]
    question = map_distinct(coating_question, names[unclear], returns=object)
    findings = flag("coating-unclear", shares.loc[unclear, "row"], "share", material=names, question=question)
    return shares.assign(factor=factor, held=shares["held"] | unclear), findings


def _factor(setting: Setting, name: str, basis: str) -> float:
    rules = setting.catalog.rules
    if not read_material(name, rules).coating and (answer := setting.answers.find(coating_question(name))):
        name = str(answer.meaning)
    factor = rules.guide.factors.get((basis, read_material(name, rules).coating if basis == "value" else "any"))
    return factor.value if factor else np.nan


def _with_facility_efficiency(
    shares: pd.DataFrame, faults: DataFrame[Faults], setting: Setting
) -> tuple[pd.DataFrame, Findings]:
    is_facility = shares["category"] == "facility"
    facilities = shares.assign(facilities=shares["name"], faulty="")[is_facility]
    facilities, findings = with_efficiency(facilities, "share", faults, setting)
    unreadable, in_cells = require(faults, shares["row"], "efficiency", where=is_facility)
    held = shares["held"] | unreadable | facilities["held"].reindex(shares.index, fill_value=False)
    return shares.assign(efficiency=facilities["efficiency"].reindex(shares.index), held=held), findings + in_cells


def _unequal_totals(shares: pd.DataFrame) -> tuple[pd.Series, Findings]:
    """The two breakdowns must have the same total. By pieces the coating makes no difference, and may be left out."""

    def total(category: str) -> pd.Series:
        counted = (shares["category"] == category) & ~shares["copied"]
        return shares["activity"].where(counted, 0).groupby(shares["estimate"]).transform("sum")

    coated, treated = total("coating"), total("facility")
    needs_no_coating = (shares["basis"] == "pieces") & ~_in_any_row(shares, shares["category"] == "coating")
    unequal = ~shares["held"] & ~((treated > 0) & (needs_no_coating | np.isclose(coated, treated, rtol=1e-6, atol=0)))
    first = unequal & ~shares["estimate"].duplicated()
    totals = {"coating": map_distinct(show, coated[first]), "facility": map_distinct(show, treated[first])}
    return unequal, flag("estimate-totals", shares.loc[first, "row"], "value", **totals)


def _steps(shares: pd.DataFrame) -> DataFrame[EstimateSteps]:
    share = shares["activity"] / shares.groupby(["estimate", "category"])["activity"].transform("sum")
    steps = only_columns_of(shares.assign(share=share), EstimateSteps)
    return EstimateSteps.validate(steps.reset_index(drop=True), inplace=True)


def _totals(steps: DataFrame[EstimateSteps], rows: DataFrame[Rows], rules: Rules) -> DataFrame[EstimateTotals]:
    terms = steps.assign(
        activity=steps["activity"].where(steps["category"] == "facility"),
        factor=steps["share"] * steps["factor"],
        passing=steps["share"] * (1 - steps["efficiency"]),
    )
    totals = terms.groupby("estimate", as_index=False).agg(
        {"row": "first", "basis": "first", "activity": "sum", "factor": "sum", "passing": "sum"}
    )
    totals["factor"] = totals["factor"].where(totals["basis"] == "value", rules.guide.factors["pieces", "any"].value)
    totals["generated"] = totals["activity"] * totals["factor"]
    totals["emitted"] = totals["generated"] * totals["passing"]
    whose = rows[["region_code", "period", "year", "first_month", "last_month"]]
    totals = totals.join(whose, on="row", validate="one_to_one").astype({"region_code": "str", "period": "str"})
    return EstimateTotals.validate(totals.sort_values(["region_code", "period"], ignore_index=True), inplace=True)
