"""k, the share of the time for which a facility really runs."""

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import Findings, flag, require
from emissions_batch.core.schemas.findings import Faults
from emissions_batch.core.values.numbers import show
from emissions_batch.methods.facilities import field_of
from emissions_batch.survey.forms.columns import grouped

_FORMULAS = {
    "power": ["electricity", "power", "hours"],
    "power_by_production": ["electricity", "power", "production_hours"],
    "hours": ["hours", "production_hours"],
}
"""The inputs of each way to compute k."""
_METHODS = pd.CategoricalDtype(["", "typed", *_FORMULAS, "table", "assumed", "own", "unknown"])


def with_operating_rate(
    lines: pd.DataFrame, faults: DataFrame[Faults], assume_k: float | None
) -> tuple[pd.DataFrame, Findings]:
    """A typed k, else the table's formula, else the other one. A computed k over 1 becomes 1."""
    lines = _with_k_by_each_formula(lines)
    unreadable, in_cells = _unreadable_inputs(lines, faults)
    lines = lines.assign(k_unreadable=unreadable, held=lines["held"] | unreadable)
    lines = lines.pipe(_with_computed_k).pipe(_with_typed_or_computed_k).pipe(_with_fallback_k, assume_k)
    return lines.pipe(_with_k_field).pipe(_without_unused_inputs), in_cells + _doubts(lines, assume_k)


def _with_k_by_each_formula(lines: pd.DataFrame) -> pd.DataFrame:
    def ratio(actual: pd.Series, full: pd.Series) -> pd.Series:
        return actual / full.where(full > 0)

    return lines.assign(
        k_by_power=ratio(lines["electricity"], lines["power"] * lines["hours"]),
        k_by_power_by_production=ratio(lines["electricity"], lines["power"] * lines["production_hours"]),
        k_by_hours=ratio(lines["hours"], lines["production_hours"]),
    )


def _with_computed_k(lines: pd.DataFrame) -> pd.DataFrame:
    """The first of these that the row has the inputs for, with its name as `k_method`."""
    formula = lines["k_formula"]
    in_order = [
        ("table", lines["k_constant"]),
        ("power_by_production", lines["k_by_power_by_production"].where(formula == "power_by_production")),
        ("hours", lines["k_by_hours"].where(formula == "hours")),
        ("power", lines["k_by_power"]),
        ("hours", lines["k_by_hours"]),
    ]
    computed, method = pd.Series(np.nan, lines.index), pd.Series("", lines.index, _METHODS)
    for name, k in in_order:
        method = method.mask(computed.isna() & k.notna(), name)
        computed = computed.fillna(k)
    return lines.assign(k_computed=computed, k_method=method)


def _with_typed_or_computed_k(lines: pd.DataFrame) -> pd.DataFrame:
    is_typed = lines["k_group"].notna()
    return lines.assign(
        k=lines["k"].where(is_typed, lines["k_computed"].clip(upper=1)),
        k_method=lines["k_method"].mask(is_typed, "typed"),
    )


def _with_fallback_k(lines: pd.DataFrame, assume_k: float | None) -> pd.DataFrame:
    """With no way to k, it is 1 under own efficiencies, else the assumed one, else unknown: nothing is removed."""
    is_open = lines["k"].isna() & (lines["efficiency"] > 0) & ~lines["k_unreadable"]
    is_own = is_open & lines["is_own"]
    method, k = ("unknown", np.nan) if assume_k is None else ("assumed", assume_k)
    return lines.assign(
        k=lines["k"].mask(is_open, k).mask(is_own, 1),
        k_method=lines["k_method"].mask(is_open, method).mask(is_own, "own"),
    )


def _with_k_field(lines: pd.DataFrame) -> pd.DataFrame:
    def field(method: str, k_group: str, meter_group: str) -> str:
        if method == "typed":
            return grouped(k_group, "k")
        return grouped(meter_group, _FORMULAS[method][0]) if method in _FORMULAS else ""

    return lines.assign(k_field=map_distinct(field, lines["k_method"], lines["k_group"], lines["meter_group"]))


def _without_unused_inputs(lines: pd.DataFrame) -> pd.DataFrame:
    """The ledger shows a meter reading only where k was computed from it."""
    inputs = {}
    for name in ("electricity", "power", "hours", "production_hours"):
        formulas = [formula for formula, needed in _FORMULAS.items() if name in needed]
        inputs[name] = lines[name].where(lines["k_method"].isin(formulas))
    return lines.assign(**inputs)


def _doubts(lines: pd.DataFrame, assume_k: float | None) -> Findings:
    row, method, removes = lines["row"], lines["k_method"], lines["efficiency"] > 0
    is_over_one = removes & ~lines["k_unreadable"] & (lines["k_computed"] > 1 + 1e-9)
    computed = map_distinct(show, lines.loc[is_over_one, "k_computed"].round(3))
    findings = []
    for formula, inputs in _FORMULAS.items():
        field = field_of(lines["meter_group"], inputs[0])
        findings += flag("k-over-one", row[is_over_one & (method == formula)], field, k=computed)

    field = field_of(lines["meter_group"].fillna(lines["technology_group"]), "k")
    is_other_formula = removes & (lines["k_formula"] == "other") & method.isin(_FORMULAS)
    findings += flag("k-missing", row[(method == "unknown") & (lines["quantity"] != 0)], field)
    findings += flag("k-formula-other", row[is_other_formula], field, formula=lines["k_printed"])
    return findings + flag("k-assumed", row[method == "assumed"], field, k=show(assume_k or 0))


def _unreadable_inputs(lines: pd.DataFrame, faults: DataFrame[Faults]) -> tuple[pd.Series, Findings]:
    """An unreadable cell is an error: it never falls through to the next way to k.

    So the inputs of the table's formula are required, and those of the other formula only where that one fails.
    """
    row, hours_first = lines["row"], lines["k_formula"] == "hours"
    electricity, power, hours = (field_of(lines["meter_group"], name) for name in _FORMULAS["power"])

    def of_formula(by_hours: pd.Series, tried: pd.Series) -> tuple[pd.Series, Findings]:
        in_hours, found = require(faults, row, hours, "production_hours", where=tried & by_hours)
        in_power, more = require(faults, row, electricity, power, hours, where=tried & ~by_hours)
        return in_hours | in_power, found + more

    in_typed, findings = require(faults, row, field_of(lines["k_group"], "k"))
    computes = (lines["efficiency"] > 0) & lines["k_group"].isna() & lines["k_constant"].isna()
    first_fails = lines["k_by_power"].mask(hours_first, lines["k_by_hours"]).isna()
    in_first, first = of_formula(hours_first, computes)
    in_second, second = of_formula(~hours_first, computes & ~in_first & first_fails)
    downtime = field_of(lines["meter_group"], "downtime")
    in_downtime, third = require(faults, row, downtime, where=computes & lines["hours"].isna())
    return in_typed | in_first | in_second | in_downtime, findings + first + second + third
