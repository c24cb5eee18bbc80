"""What enterprises declared, beside what we computed."""

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core.findings.flags import Findings, flag
from emissions_batch.core.frames import choose, constant, filled, mapped, numbers, objects
from emissions_batch.core.schemas.base import columns, from_records, validated
from emissions_batch.core.schemas.lines import Ledger
from emissions_batch.core.schemas.summaries import Audit
from emissions_batch.core.shortcuts import is_first, looked_up, selected, stack
from emissions_batch.core.values.numbers import show
from emissions_batch.core.values.units import find_unit, result_factor
from emissions_batch.inventory.audit.slips import CAUSES, KINDS, likely_causes, misfit
from emissions_batch.survey.cleaning.tables import Survey
from emissions_batch.survey.forms.columns import grouped

RELATIVE_TOLERANCE = 0.001
"""On top of half the last declared digit: people round between steps, as the handbooks' own examples do."""
_NEEDED = [
    *("row", "entry", "basis", "unit", "quantity_unit", "conversion", "activity", "coefficient", "factor", *KINDS),
    *("technology_used", "efficiency", "in_series", "k", "reuse_rate", "own_capture", "own_removal"),
]


def audit_declared(
    survey: Survey, ledger: DataFrame[Ledger], accounted: pd.Series, catalog: Catalog
) -> tuple[DataFrame[Audit], Findings]:
    """One row for each ledger line with a declared amount, largest differences first. `accounted` is by row."""
    if survey.declarations.empty:
        return from_records([], Audit), []
    figures, findings = _beside_their_lines(survey, ledger, accounted)
    table = selected(ledger, ledger.index.isin(figures["line"]), _NEEDED)
    counts = is_first(figures, ["line", "amount_kind"])
    for kind in KINDS:
        own = figures[(figures["amount_kind"] == kind) & counts].set_index("line")
        for name in ("declared", "tolerance", "field"):
            table[f"{name}_{kind}"] = own[name]
    generated_differs, emitted_differs = (misfit(table, kind, table[kind]) > 1 for kind in KINDS)
    differs = generated_differs | emitted_differs
    causes = likely_causes(table[differs], survey.stages, catalog).reindex(table.index)

    # The emitted amount is the one shown, unless it is absent or only the generated amount is wrong.
    shows_emitted = table["declared_emitted"].notna() & (emitted_differs | ~generated_differs)

    def shown(prefix: str) -> pd.Series:
        return table[f"{prefix}emitted"].where(shows_emitted, table[f"{prefix}generated"])

    audit = table.assign(
        line=table.index,
        amount_kind=choose(shows_emitted, "emitted", "generated"),
        declared=shown("declared_"),
        computed=shown(""),
        difference=shown("declared_") - shown(""),
        tolerance=shown("tolerance_"),
        agrees=~differs,
        likely_cause=filled(causes["cause"]),
        cause_detail=filled(causes["detail"]),
    )
    wrong = audit[["row", "unit", "computed", "likely_cause"]].assign(field=shown("field_").astype("str"))
    wrong = wrong[differs].sort_values("field", kind="stable")
    computed = mapped(lambda value: show(float(f"{value:.6g}")), wrong["computed"])
    cause = objects(CAUSES.get, wrong["likely_cause"])
    findings += flag(
        "declared-differs", wrong["row"], wrong["field"], computed=computed, unit=wrong["unit"], cause=cause
    )
    audit = audit.assign(is_volume=audit["unit"] != "kg", size=audit["difference"].abs())
    audit = audit.sort_values(["agrees", "is_volume", "size"], ascending=[True, True, False], ignore_index=True)
    return validated(audit[list(columns(Audit))], Audit), findings


def _beside_their_lines(
    survey: Survey, ledger: DataFrame[Ledger], accounted: pd.Series
) -> tuple[pd.DataFrame, Findings]:
    """Each declared figure with its ledger `line` and its `tolerance`, in that line's unit."""
    declarations = survey.declarations
    lines = selected(ledger, ledger["row"].isin(declarations["row"]), ["row", "pollutant", "unit", "emitted"])
    lines = lines.drop_duplicates(["row", "pollutant"], keep=False)  # a figure for several parts fits no one line
    lines = lines.rename(columns={"unit": "result_unit"}).reset_index(names="line")
    # Columns without a prefix speak of the row's only line, or of its only pollutant beside a reference volume.
    weighed = lines["result_unit"] == "kg"
    by_row = weighed.groupby(lines["row"])
    is_whole = lines["row"].map(accounted) | lines["row"].isin(survey.stages["row"][survey.stages["pollutant"] != ""])
    only = is_whole & ((by_row.transform("size") == 1) | (weighed & (by_row.transform("sum") == 1)))
    targets = stack([lines.assign(group=lines["pollutant"]), lines.assign(group=constant("", len(lines)))[only]])
    figures = declarations.assign(field=mapped(grouped, declarations["group"], declarations["amount_kind"]))
    figures = figures.assign(**looked_up(figures, targets, ["row", "group"]))

    scale = numbers(
        _to_result_unit, figures["unit"], figures["result_unit"], figures["unit_from_header"] & (figures["group"] == "")
    )
    declared, step = figures["declared"] * scale, figures["step"] * scale
    step = step.mask(
        (declared == 0) & (figures["step"] >= 1), step.clip(upper=1)
    )  # a bare 0 t must not pass for 499 kg
    usable = declared.notna() & ((figures["amount_kind"] == "generated") | figures["emitted"].notna())
    lost = ~usable & (figures["declared"] > 0) & figures["row"].map(accounted)
    findings = flag("declared-unmatched", figures["row"][lost], figures["field"])
    figures = figures.assign(declared=declared, tolerance=step / 2 + RELATIVE_TOLERANCE * declared)
    figures = selected(figures, usable, ["line", "amount_kind", "declared", "tolerance", "field"])
    return figures.assign(line=figures["line"].astype("int64")), findings


def _to_result_unit(unit: str, result_unit: object, is_default: bool) -> float:
    found = find_unit(unit)
    if not found or not isinstance(result_unit, str):
        return np.nan
    # The shared column is headed 千克 for every pollutant, and nobody weighs a volume.
    return 1 if is_default and unit == "千克" else result_factor(found, result_unit) or np.nan
