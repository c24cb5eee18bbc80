"""The factories that are most worth a call, each with one cell.

A lead's rank is the error that it leaves in the total on average: its effect as a share of that total, times the chance
that the cell is wrong. This is the score of selective editing in official statistics.
"""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.calls.leads import idle_reports, unconfirmed_figures, unexpected_figures, with_expectations
from emissions_batch.checks.calls.reasons import with_reasons
from emissions_batch.checks.calls.treatments import changed_treatments
from emissions_batch.checks.stakes import Expected, weighing_in_totals
from emissions_batch.core.schemas.base import as_table_of, empty_table
from emissions_batch.core.schemas.findings import RunFindings
from emissions_batch.core.schemas.review import Doubts
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.reconciling import Reconciled
from emissions_batch.survey.cleaning.periods import PERIOD, share_in
from emissions_batch.survey.forms.model import AMOUNTS, IDENTIFYING
from emissions_batch.survey.preparation import Prepared
from emissions_batch.survey.review.places import Target

CALLS = 10
"""For each book."""
SEVERITY = "call"
_ODDS_TO_RING_AGAIN = 0.3


def worth_a_call(
    period: Period, prepared: Prepared, reconciled: Reconciled, expected: Expected, findings: DataFrame[RunFindings]
) -> DataFrame[Doubts]:
    """The first is most worth it. They have the shape of doubts, since they are listed and settled as those are."""
    rows = prepared.standing.assign(part=share_in(prepared.standing, period))
    rows = rows[rows["part"] > 0]
    stakes = expected.stakes.join(rows[["book", "part"]], on="row", how="inner", validate="many_to_one")
    leads = _leads(rows, stakes[~stakes["held"]], prepared, reconciled, expected)
    if leads.empty:
        return empty_table(Doubts)
    leads = _still_open(leads, rows, stakes.loc[stakes["counted"] > 0, "site"], prepared, findings)
    leads = leads.join(rows[["site", "book", "part"]], on="row", validate="many_to_one")

    weighing = weighing_in_totals(stakes).astype({"pollutant": "str"})
    totals = (weighing["likely"] * weighing["part"]).groupby([weighing["book"], weighing["pollutant"]]).sum()
    total = leads.join(totals.rename("total"), on=["book", "pollutant"], validate="many_to_one")["total"]
    leads["share"] = leads["effect"] * leads["part"] / total.where(total > 0, (leads["effect"] * leads["part"]).abs())
    leads["score"] = leads["share"].abs() * leads["odds"] / (1 + leads["odds"])

    ranked = leads[leads["score"] > 0].sort_values(["score", "site"], ascending=[False, True], kind="stable")
    calls = ranked.drop_duplicates("site").groupby("book").head(CALLS).reset_index(drop=True)
    return _as_doubts(with_reasons(calls, expected, prepared), prepared)


def _leads(
    rows: pd.DataFrame, stakes: pd.DataFrame, prepared: Prepared, reconciled: Reconciled, expected: Expected
) -> pd.DataFrame:
    """`rows` and `stakes` are the period's."""
    lines, counting = with_expectations(stakes, expected, prepared.reviewed), reconciled.status["counted"]
    lines = lines[(lines["counted"] > 0) | lines["signs"].str.contains("zero")]
    leads = [
        unexpected_figures(lines),
        unconfirmed_figures(lines),
        changed_treatments(reconciled.lines[counting], rows["row"], prepared),
    ]
    if len(idle := rows.loc[rows["row"].isin(prepared.idle), ["row", "site", *PERIOD]]):
        forms = prepared.reviewed.forms
        fields = [next((name for name in AMOUNTS if forms.text(row, name)), "") for row in idle["row"]]
        leads.append(idle_reports(idle.assign(field=fields), expected.stakes, prepared))
    return pd.concat(leads, ignore_index=True).astype({"field": "str", "pollutant": "str"})


def _still_open(
    leads: pd.DataFrame, rows: pd.DataFrame, working: pd.Series, prepared: Prepared, findings: DataFrame[RunFindings]
) -> pd.DataFrame:
    """Without the cells that are settled, or are doubts.

    A site that has been rung comes again only on good odds, and if it is among the `working` ones.
    """
    reviewed = prepared.reviewed
    doubted = findings.loc[findings["severity"] != "notice", ["row", "field"]].astype({"field": "str"})
    leads = leads.merge(doubted.drop_duplicates(), "left_anti", ["row", "field"], validate="many_to_one")
    entries = reviewed.applied[reviewed.applied["action"].isin(["confirmed", "corrected"])]
    rung = rows.loc[rows["row"].isin(entries.loc[~entries["field"].isin(IDENTIFYING), "row"]), "site"]
    site = leads["row"].map(rows["site"])
    is_weak = (leads["odds"] < _ODDS_TO_RING_AGAIN) | (leads["reason"] == "unconfirmed")
    is_needless = site.isin(rung) & (is_weak | ~site.isin(working))
    cells = leads["row"], leads["field"]
    return leads[~is_needless & ~reviewed.is_confirmed(*cells) & ~reviewed.is_corrected(*cells)]


def _as_doubts(calls: pd.DataFrame, prepared: Prepared) -> DataFrame[Doubts]:
    forms = prepared.reviewed.forms
    whose = ["enterprise_id", "enterprise_name", "period", "source_file", "source_sheet"]
    targets = list(map(Target, calls["row"], calls["field"]))
    calls = calls.join(prepared.survey.rows[whose], on="row", validate="many_to_one").assign(
        severity=SEVERITY,
        cell=[forms.address(target) for target in targets],
        value=[forms.text(target.row, target.field) for target in targets],
        **dict.fromkeys(["suggestion", "code", "topic", "scope", "typed"], ""),
    )
    return as_table_of(calls, Doubts)
