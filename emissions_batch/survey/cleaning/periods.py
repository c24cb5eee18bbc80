"""`Period`'s arithmetic for whole tables, whose rows have a `year`, a `first_month` and a `last_month`."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.values.periods import Period

MONTHS = ["first_month", "last_month"]
PERIOD = ["year", *MONTHS]


def period_of(row: Any) -> Period:
    """That of one row of `itertuples`."""
    return Period(row.year, row.first_month, row.last_month)


def map_periods(function: Callable[[Period], Any], table: pd.DataFrame, returns: type = str) -> pd.Series:
    """`function` of each row's period."""
    return map_distinct(lambda *parts: function(Period(*parts)), *(table[name] for name in PERIOD), returns=returns)


def lengths(table: pd.DataFrame) -> pd.Series:
    """In months."""
    return table["last_month"] - table["first_month"] + 1


def serials(table: pd.DataFrame) -> pd.Series:
    """Each row's last month, as `Period.serial` counts it."""
    return map_periods(lambda period: period.serial, table, returns=int)


def each_month(table: pd.DataFrame) -> pd.DataFrame:
    """Each row once for every `month` of its period."""
    numbered = table.reset_index(drop=True)
    repeated = numbered.take(numbered.index.repeat(lengths(table)))
    return repeated.assign(month=repeated["first_month"] + repeated.groupby(level=0).cumcount()).reset_index(drop=True)


def share_in(table: pd.DataFrame, period: Period) -> pd.Series:
    """The part of each row's days that lies in a period."""
    return map_periods(lambda row_period: row_period.share_in(period), table, returns=float)


def within(table: pd.DataFrame, period: Period, amounts: Sequence[str] = ()) -> pd.DataFrame:
    """The rows that reach into a period, with only that part of their amounts, by days."""
    share = share_in(table, period)
    return table.assign(**{name: table[name] * share for name in amounts})[share > 0]


def spread_by_days(table: pd.DataFrame, amounts: Sequence[str]) -> pd.DataFrame:
    """Each dated row once for every `month` of its period, with that month's `share` of its days and its amounts."""

    def share_of_month(year: int, first: int, last: int, month: int) -> float:
        return Period(year, first, last).share_in(Period.of_month(year, month))

    months = each_month(table[table["year"] > 0])
    share = map_distinct(share_of_month, *(months[name] for name in (*PERIOD, "month")), returns=float)
    return months.assign(share=share, **{name: months[name] * share for name in amounts})


def shares_a_month(table: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> pd.Series:
    """Whether each row's period overlaps that of a row of `others` with the same keys."""
    if table.empty or others.empty:
        return pd.Series(False, table.index)
    spans = others[[*keys, *MONTHS]].drop_duplicates()
    numbered = table[[*keys, *MONTHS]].reset_index(names="position")
    pairs = numbered.merge(spans, on=keys, suffixes=("", "_other"), validate="many_to_many")
    return pd.Series(table.index.isin(pairs["position"][overlap(pairs)]), table.index)


def overlap(pairs: pd.DataFrame) -> pd.Series:
    """For a table joined to itself with the suffix _other."""
    return (pairs["first_month"] <= pairs["last_month_other"]) & (pairs["first_month_other"] <= pairs["last_month"])
