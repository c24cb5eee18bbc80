"""k, the share of the time for which a facility really runs."""

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.findings.flags import Findings, flag, require
from emissions_batch.core.frames import labels, mapped, where
from emissions_batch.core.schemas.findings import Faults
from emissions_batch.core.values.numbers import show
from emissions_batch.methods.facilities import field_of

_METHODS = ("", "typed", "power", "power_by_production", "hours", "table", "assumed", "own", "unknown")
_INPUTS = {
    "power": ["electricity", "power", "hours"],
    "power_by_production": ["electricity", "power", "production_hours"],
    "hours": ["hours", "production_hours"],
}


def with_operating_rate(
    lines: pd.DataFrame, faults: DataFrame[Faults], assume_k: float | None
) -> tuple[pd.DataFrame, Findings]:
    """A typed k, else the table's formula, else the other one. A computed k over 1 becomes 1."""
    capacity = lines["power"] * lines["hours"]
    by_power = lines["electricity"] / capacity.where(capacity > 0)
    by_hours = lines["hours"] / lines["production_hours"].where(lines["production_hours"] > 0)
    is_by_hours = by_hours.notna() & ((lines["k_formula"] == "hours") | by_power.isna())
    is_typed, removes = lines["k_group"].notna(), lines["efficiency"] > 0
    by_production = lines["electricity"] / (lines["power"] * lines["production_hours"]).where(lambda most: most > 0)
    is_by_production = by_production.notna() & (lines["k_formula"] == "power_by_production")
    computed = by_power.mask(is_by_hours, by_hours).mask(is_by_production, by_production)
    computed = lines["k_constant"].fillna(computed).mask(is_typed)
    k = lines["k"].fillna(computed.clip(upper=1))

    unreadable, findings = _unreadable_inputs(lines, by_power.isna(), by_hours.isna(), faults)
    unknown = k.isna() & removes & ~unreadable
    ways = {  # the first that applies
        "own": unknown & lines["is_own"],
        "unknown" if assume_k is None else "assumed": unknown,
        "table": computed.notna() & lines["k_constant"].notna(),
        "power_by_production": computed.notna() & is_by_production,
        "hours": computed.notna() & is_by_hours,
        "power": computed.notna(),
        "typed": is_typed,
    }
    method = labels(_METHODS, np.select(list(ways.values()), list(map(_METHODS.index, ways))))
    k = k.mask(method == "own", 1).mask(method == "assumed", assume_k or 0)

    row = lines["row"]
    is_over = removes & ~unreadable & (computed > 1 + 1e-9)
    for name, inputs in _INPUTS.items() if is_over.any() else ():
        over = is_over & (method == name)
        field = field_of(lines["meter_group"], inputs[0])
        findings += flag("k-over-one", row[over], field, k=mapped(show, computed[over].round(3)))
    field = field_of(lines["meter_group"].fillna(lines["technology_group"]), "k")
    findings += flag("k-missing", row[(method == "unknown") & (lines["quantity"] != 0)], field)
    is_other = removes & (lines["k_formula"] == "other") & where(_INPUTS.__contains__, method)
    findings += flag("k-formula-other", row[is_other], field, formula=lines["k_printed"])
    findings += flag("k-assumed", row[method == "assumed"], field, k=show(assume_k or 0))

    used = {
        name: lines[name].where(where(lambda way, name=name: name in _INPUTS.get(way, ()), method))
        for name in ("electricity", "power", "hours", "production_hours")
    }
    return lines.assign(k=k, k_method=method, held=lines["held"] | unreadable, **used), findings


def _unreadable_inputs(
    lines: pd.DataFrame, power_fails: pd.Series, hours_fails: pd.Series, faults: DataFrame[Faults]
) -> tuple[pd.Series, Findings]:
    """An unreadable cell is an error: it never falls through to the next way to k."""
    if faults.empty:
        return pd.Series(False, lines.index), []
    row, hours_first = lines["row"], lines["k_formula"] == "hours"
    electricity, power, hours = (field_of(lines["meter_group"], name) for name in _INPUTS["power"])

    def of_formula(by_hours: pd.Series, tried: pd.Series) -> tuple[pd.Series, Findings]:
        in_hours, found = require(faults, row, hours, "production_hours", where=tried & by_hours)
        in_power, more = require(faults, row, electricity, power, hours, where=tried & ~by_hours)
        return in_hours | in_power, found + more

    in_typed, findings = require(faults, row, field_of(lines["k_group"], "k"))
    computes = (lines["efficiency"] > 0) & lines["k_group"].isna() & lines["k_constant"].isna()
    in_first, first = of_formula(hours_first, computes)
    in_second, second = of_formula(~hours_first, computes & ~in_first & power_fails.mask(hours_first, hours_fails))
    in_downtime, third = require(
        faults, row, field_of(lines["meter_group"], "downtime"), where=computes & lines["hours"].isna()
    )
    return in_typed | in_first | in_second | in_downtime, findings + first + second + third
