"""Who owes a report that ends with a period."""

import pandas as pd

from emissions_batch.core.values.periods import Period
from emissions_batch.model import Inventory


def due_sites(inventory: Inventory, period: Period) -> tuple[dict[int, Period], int]:
    """The period that each site is asked for, and how many more have filed theirs already.

    A site reports as often as the roster says, or else as it last did. The last month of a quarter or a year brings
    those reports due too. If nobody is known to report as often as the period, all that are off the roster are asked.
    """
    sites, months = inventory.gaps.sites, inventory.gaps.months
    rows = inventory.rows[inventory.rows["site"].isin(sites.index)]
    rows = rows.assign(length=(rows["last_month"] - rows["first_month"] + 1).where(rows["year"] > 0))
    latest = rows.sort_values(["year", "last_month", "length"], ascending=[True, True, False])
    latest = latest.drop_duplicates("site", keep="last").set_index("site").reindex(sites.index)
    is_lapsed = latest["year"].between(1, period.year - 2)
    is_free = sites["listed"].isna() & ~is_lapsed
    habit = latest["length"].where(latest["length"].isin([1, 3, 12]), period.length).where(is_free)
    length = sites["length"].fillna(habit)
    if not (length == period.length).any():
        length = length.mask(is_free, period.length)

    end, start = 12 * period.year + period.last, 12 * period.year + period.last - length + 1
    ends_now = (length == period.length) | ((length > period.length) & (period.last % length == 0))
    is_due = ends_now & ~(end < sites["opens"]) & ~(start > sites["closes"])
    has_filed = _has_filed(sites.index, months, period)
    asked = length[is_due & ~has_filed].astype("int64")
    periods = {site: Period(period.year, period.last - own + 1, period.last) for site, own in asked.items()}
    return periods, int((is_due & has_filed).sum())


def _has_filed(sites: pd.Index, months: pd.DataFrame, period: Period) -> pd.Series:
    filed = months[months["filed"] & (months["year"] == period.year) & (months["month"] == period.last)]
    return pd.Series(sites.isin(filed["site"]), sites)
