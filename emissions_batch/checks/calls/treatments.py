"""Rows that emit more or less for each unit than in their last period, as when a facility is left blank."""

from typing import Any

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.amounts import emits_mass
from emissions_batch.checks.calls.leads import LEAD, TIMES_FOR_A_SIGN
from emissions_batch.core.methods import MONITORING, of_guide
from emissions_batch.core.schemas.lines import Lines
from emissions_batch.survey.cleaning.periods import PERIOD
from emissions_batch.survey.forms.columns import OWN_EFFICIENCY, TREATMENT, grouped, groups_serving
from emissions_batch.survey.preparation import Prepared
from emissions_batch.survey.review.applying import Reviewed

_SERIES = ["site", "method", "combination", "pollutant", "label"]
_OF_THE_GUIDE = ["facilities", "faulty", "efficiency", "coating", "content"]
_UNGROUPED = ["reuse_rate", "production_hours", "stated_efficiency", "coefficient", "parameters", "content"]
_ODDS, _CHANGED = 0.3, 1.15
"""Meters give another k in every period, so the emission for each unit must change by this many times."""


def changed_treatments(lines: DataFrame[Lines], asked: pd.Series, prepared: Prepared) -> pd.DataFrame:
    """Leads for the `asked` rows, among lines that count. Each also has the `row_before`."""
    lines = lines[emits_mass(lines) & ~lines["method"].isin(MONITORING)]
    removed = (lines["efficiency"] * lines["k"]).fillna(0)
    rate = lines["coefficient"].fillna(lines["content"]) * (1 - removed) * (1 - lines["reuse_rate"])
    lines = lines[["row", *_SERIES[1:], "medium", "emitted"]].assign(
        is_of_guide=of_guide(lines), removed=removed, rate=rate
    )
    lines = _beside_the_last(lines.join(prepared.survey.rows[["site", *PERIOD]], on="row", validate="many_to_one"))

    times = lines["rate"] / lines["rate_before"]
    is_gone = (lines["removed"] == 0) & (lines["removed_before"] > 0)
    leads = lines.assign(
        reason=is_gone.map({True: "treatment-gone", False: "treatment-changed"}),
        effect=lines["emitted"] * (1 - 1 / times),
        odds=_ODDS * TIMES_FOR_A_SIGN ** is_gone.astype("int64"),
    )
    leads = leads[
        lines["row"].isin(asked) & (lines["emitted"] > 0) & (is_gone | ~times.between(1 / _CHANGED, _CHANGED))
    ]
    fields = pd.Series([_cell_that_differs(own, prepared.reviewed) for own in leads.itertuples()], leads.index, "str")
    return leads.assign(field=fields).loc[fields != "", [*LEAD, "row_before"]]


def _beside_the_last(lines: pd.DataFrame) -> pd.DataFrame:
    """Each line beside the one in its place in the last report, unless like rows have only changed places.

    Like rows that all have one rate, as a daily ledger's do, stand for their whole report.
    """
    reports = lines.groupby([*_SERIES, *PERIOD])
    lines = lines.assign(report=reports.ngroup(), place=reports.cumcount(), whole=reports["emitted"].transform("sum"))
    reports = lines.groupby("report").agg(
        **{name: (name, "first") for name in _SERIES},
        rows=("row", "size"),
        rates=("rate", "nunique"),
        sum=("rate", "sum"),
    )
    before = reports.reset_index().groupby(_SERIES)[["report", "rows", "rates", "sum"]].shift()
    are_uniform = (reports["rates"] == 1) & (before["rates"] == 1)
    are_paired = (reports["rows"] == before["rows"]) & ((reports["sum"] - before["sum"]).abs() > 1e-9)
    lines["report_before"] = lines["report"].map(before["report"].where(are_uniform | are_paired))
    lines["emitted"] = lines["emitted"].mask(lines["report"].map(are_uniform), lines["whole"])

    earlier = lines[["report", "row", "rate", "removed"]].add_suffix("_before").assign(place=lines["place"])
    compared = lines.dropna(subset="report_before").astype({"report_before": "int64"})
    return compared.merge(earlier, on=["report_before", "place"], validate="one_to_one")


def _cell_that_differs(change: Any, reviewed: Reviewed) -> str:
    """The first cell that says something else than last time. Blank if the clerk has seen to the row's treatment."""
    cells, groups = reviewed.cells, groups_serving(change.pollutant, change.medium)
    fields = [grouped(group, column.field) for column in (*TREATMENT, *OWN_EFFICIENCY) for group in groups]
    fields = list(filter(cells.is_used, _OF_THE_GUIDE if change.is_of_guide else [*fields, *_UNGROUPED]))
    if any((change.row, field) in reviewed.corrections for field in fields):
        return ""
    return next((own for own in fields if cells[own].iat[change.row] != cells[own].iat[change.row_before]), "")
