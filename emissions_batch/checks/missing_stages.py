"""A stage that a monthly reporter leaves out of one month."""

import pandas as pd

from emissions_batch.checks.accounts import Accounts, Raised
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import flag
from emissions_batch.survey.cleaning.periods import MONTHS, PERIOD, each_month

_SITE_YEAR = ["site", "year"]
_SITE_MONTH = ["site", "year", "month"]


def missing_stages(accounts: Accounts) -> Raised:
    """A stage is the same with another material. A row that is held back may be the missing one."""
    if not accounts.filings.reports.duplicated(_SITE_YEAR).any() or (steps := _steps(accounts)).empty:
        return []
    held_rows = accounts.rows[accounts.reconciled.outcomes["held"]]
    present = each_month(steps[[*_SITE_YEAR, "step", *MONTHS]].drop_duplicates())[[*_SITE_MONTH, "step"]]
    held = each_month(held_rows[[*_SITE_YEAR, *MONTHS]])[_SITE_MONTH]
    gaps = (
        _expected(steps, present)
        .merge(present.drop_duplicates(), "left_anti", [*_SITE_MONTH, "step"], validate="one_to_one")
        .merge(held.drop_duplicates(), "left_anti", _SITE_MONTH, validate="many_to_one")
    )
    return flag("stage-missing", gaps["row"], "period", stage=gaps["step"])


def _steps(accounts: Accounts) -> pd.DataFrame:
    """The rows of the sites that have three reports in a year, each with its `step`: its table's stage and process."""
    entries = accounts.accounted.catalog.entries

    def step(entry: int, line: str) -> str:
        names = () if pd.isna(entry) else (entries[entry].combination.stage, entries[entry].combination.process)
        return " ".join(name for name in names if name.strip("/")) or line

    rows = accounts.lines.loc[accounts.reconciled.status["counted"], ["row", "entry", "stage"]].drop_duplicates("row")
    rows = rows.join(accounts.rows[["site", *PERIOD]], on="row", validate="one_to_one").sort_values([*PERIOD, "row"])
    rows = rows[rows.groupby(_SITE_YEAR)["last_month"].transform("nunique") > 2]
    return rows.assign(step=map_distinct(step, rows["entry"], rows["stage"]))


def _expected(steps: pd.DataFrame, present: pd.DataFrame) -> pd.DataFrame:
    """A monthly report should have a step if it lies between two that do, or is the latest and follows two that do."""
    monthly = steps[(steps["first_month"] == steps["last_month"]) & (steps["year"] > 0)]
    filed = monthly.assign(month=monthly["last_month"])[["row", *_SITE_MONTH]].drop_duplicates(_SITE_MONTH, keep="last")
    filed["is_latest"] = filed["month"] == filed.groupby(_SITE_YEAR)["month"].transform("max")
    spans = present.groupby([*_SITE_YEAR, "step"], as_index=False).agg(start=("month", "min"), end=("month", "max"))
    pairs = filed.merge(spans, on=_SITE_YEAR, validate="many_to_many")
    is_between = pairs["month"].between(pairs["start"], pairs["end"])
    is_next = pairs["is_latest"] & (pairs["month"] == pairs["end"] + 1) & (pairs["end"] > pairs["start"])
    return pairs[is_between | is_next]
