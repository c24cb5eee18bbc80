"""Tables whose rows have a `first_month` and a `last_month`."""

import pandas as pd

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.values.periods import Period

MONTHS = ["first_month", "last_month"]


def each_month(table: pd.DataFrame) -> pd.DataFrame:
    """Each row once for every `month` of its period."""
    lengths = table["last_month"] - table["first_month"] + 1
    numbered = table.reset_index(drop=True)
    repeated = numbered.take(numbered.index.repeat(lengths))
    return repeated.assign(month=repeated["first_month"] + repeated.groupby(level=0).cumcount()).reset_index(drop=True)


def share_in(table: pd.DataFrame, period: Period) -> pd.Series:
    """The part of each row's days that lies in a period. The rows have a `year` too."""
    when = table["year"], table["first_month"], table["last_month"]
    return map_distinct(lambda *own: Period(*own).share_in(period), *when, returns=float)


def shares_a_month(table: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> pd.Series:
    """Whether each row's period overlaps that of a row of `others` with the same keys."""
    if table.empty or others.empty:
        return pd.Series(False, table.index)
    spans = others[[*keys, *MONTHS]].drop_duplicates()
    own = table[[*keys, *MONTHS]].reset_index(names="at")
    pairs = own.merge(spans, on=keys, suffixes=("", "_other"), validate="many_to_many")
    return pd.Series(table.index.isin(pairs["at"][overlap(pairs)]), table.index)


def overlap(pairs: pd.DataFrame) -> pd.Series:
    """For a table joined to itself with the suffix _other."""
    return (pairs["first_month"] <= pairs["last_month_other"]) & (pairs["first_month_other"] <= pairs["last_month"])
