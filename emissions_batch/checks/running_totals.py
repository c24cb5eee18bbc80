"""Monthly amounts that are probably totals since January."""

import pandas as pd

from emissions_batch.checks.accounts import Accounts, Raised
from emissions_batch.core import markers
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import flag
from emissions_batch.survey.cleaning.periods import lengths

RUNNING_SPREAD, RUNNING_SPREAD_OF_THREE = 2.5, 1.5
"""Running totals rise by steps within this ratio of each other. Any three months after New Year may rise as well."""


def running_totals(accounts: Accounts) -> Raised:
    """Months whose amounts grow by like steps from the start of the year, or whose remark calls them totals."""
    amounts, rows = accounts.expected.amounts, accounts.rows
    is_month = (lengths(rows) == 1) & (rows["year"] > 0) & ~rows["to_date"]
    if not is_month.any():
        return []
    monthly = amounts[amounts["row"].map(is_month) & (amounts["typed"] > 0)]
    monthly = monthly.join(rows["remark"], on="row", validate="many_to_one")
    keys = ["site", "kind", "year"]
    is_remarked = map_distinct(markers.RUNNING_TOTAL.fits, monthly["remark"], returns=bool)
    remarked = monthly[is_remarked & (monthly["first_month"] > 1)].sort_values("first_month", kind="stable")
    growing = [_growing_by_like_steps(monthly, keys)] if monthly["first_month"].nunique() >= 3 else []
    doubted = pd.concat([*growing, remarked.drop_duplicates(keys, keep="last")], ignore_index=True)
    return flag("running-totals", doubted["row"], doubted["field"])


def _growing_by_like_steps(monthly: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The last `row` and `field` of each such series.

    If last December was no total of twelve such steps, the site reports plain months, and has only picked up again.
    """
    months = monthly.groupby([*keys, "first_month"], as_index=False).agg(
        {"typed": "sum", "row": "first", "field": "first"}
    )
    before = months.groupby(keys)[["typed", "first_month"]].shift(fill_value=0)
    months["step"] = (months["typed"] - before["typed"]) / (months["first_month"] - before["first_month"])
    series = months.groupby(keys, as_index=False).agg(
        row=("row", "last"),
        field=("field", "last"),
        count=("row", "size"),
        least_step=("step", "min"),
        greatest_step=("step", "max"),
        first=("typed", "first"),
        last=("typed", "last"),
    )
    december = months.loc[months["first_month"] == 12, [*keys, "typed"]].rename(columns={"typed": "december"})
    series = series.merge(december.assign(year=december["year"] + 1), "left", keys, validate="one_to_one")
    spread = pd.Series(RUNNING_SPREAD, series.index).mask(series["count"] == 3, RUNNING_SPREAD_OF_THREE)
    is_steady = series["greatest_step"] <= spread * series["least_step"]
    was_plain = series["december"] < 6 * series["least_step"]
    return series[(series["count"] >= 3) & is_steady & (series["last"] >= 2 * series["first"]) & ~was_plain]
