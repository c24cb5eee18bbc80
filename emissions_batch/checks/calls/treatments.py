"""Stages whose treatment removes another share than in their last period."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.amounts import emits_mass
from emissions_batch.checks.calls.leads import LEAD, TIMES_FOR_A_SIGN
from emissions_batch.core.methods import MONITORING, of_guide
from emissions_batch.core.schemas.lines import Lines
from emissions_batch.survey.cleaning.periods import PERIOD
from emissions_batch.survey.forms.columns import TREATMENT, grouped, groups_serving
from emissions_batch.survey.preparation import Prepared

_SERIES = ["site", "combination", "pollutant"]
_ODDS, _CHANGED = 0.3, 1.15
"""Meters give another k in every period. What passes the treatment must change by this many times."""


def changed_treatments(lines: DataFrame[Lines], asked: pd.Series, prepared: Prepared) -> pd.DataFrame:
    """Leads for the `asked` rows, among lines that count. Each also has the `row_before`."""
    lines = lines[emits_mass(lines) & ~lines["method"].isin(MONITORING) & (lines["generated"] > 0)]
    lines = lines[["row", "combination", "pollutant", "medium", "generated", "emitted"]].assign(
        is_of_guide=of_guide(lines), passing=(lines["emitted"] / lines["generated"]).round(6)
    )
    lines = lines.join(prepared.survey.rows[["site", *PERIOD]], on="row", validate="many_to_one")
    changed = _beside_the_last(lines)
    changed = changed[changed["row"].isin(asked)]
    fields = [_cell_that_differs(own, prepared) for own in changed.itertuples()]
    is_gone = changed["most"] == 1
    is_gone &= changed["passing"] > changed["passing_before"]
    leads = changed.assign(
        field=pd.Series(fields, changed.index, "str"),
        reason=is_gone.map({True: "treatment-gone", False: "treatment-changed"}),
        effect=changed["emitted"] - changed["generated"] * changed["passing_before"],
        odds=_ODDS * TIMES_FOR_A_SIGN ** is_gone.astype("int64"),
    )
    return leads.loc[leads["field"] != "", [*LEAD, "row_before"]]


def _beside_the_last(lines: pd.DataFrame) -> pd.DataFrame:
    """Like rows of one report are taken together. If only their shares of the output have changed, no treatment has."""
    periods = lines.sort_values(["passing", "emitted"]).groupby([*_SERIES, *PERIOD], as_index=False)
    periods = periods.agg(
        best_row=("row", "first"),
        worst_row=("row", "last"),
        least=("passing", "min"),
        most=("passing", "max"),
        generated=("generated", "sum"),
        emitted=("emitted", "sum"),
        medium=("medium", "first"),
        is_of_guide=("is_of_guide", "first"),
    )
    periods["passing"] = periods["emitted"] / periods["generated"]
    before = periods.groupby(_SERIES)[["best_row", "worst_row", "least", "most", "passing"]].shift()
    has_risen = periods["passing"] > _CHANGED * before["passing"]
    has_risen |= (periods["least"] == 1) & (before["most"] < 1)  # however little the facility removed
    has_fallen = _CHANGED * periods["passing"] < before["passing"]
    differs = (periods["least"] != before["least"]) | (periods["most"] != before["most"])
    periods = periods.assign(
        row=periods["worst_row"].where(has_risen, periods["best_row"]),
        row_before=before["best_row"].where(has_risen, before["worst_row"]),
        passing_before=before["passing"],
    )
    return periods[(has_risen | has_fallen) & differs].astype({"row_before": "int64"})


def _cell_that_differs(change: pd.Series, prepared: Prepared) -> str:
    """The first of a row's treatment that says something else than last time. Blank if the clerk has seen to it."""
    cells, reviewed = prepared.reviewed.cells, prepared.reviewed
    groups = groups_serving(change.pollutant, change.medium)
    fields = [grouped(group, column.field) for column in TREATMENT for group in groups]
    fields = (
        ["facilities", "faulty", "efficiency"] if change.is_of_guide else [*fields, "reuse_rate", "production_hours"]
    )
    for field in filter(cells.is_used, fields):
        if (change.row, field) in reviewed.corrections:
            return ""
        if cells[field].iat[change.row] != cells[field].iat[change.row_before]:
            return field
    return ""
