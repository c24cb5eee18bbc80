"""Tables whose rows have a `first_month` and a `last_month`."""

import numpy as np
import pandas as pd

MONTHS = ["first_month", "last_month"]


def each_month(table: pd.DataFrame) -> pd.DataFrame:
    """Each row once for every `month` of its period."""
    first = table["first_month"].to_numpy()
    lengths = table["last_month"].to_numpy() - first + 1
    repeated = table.take(np.repeat(np.arange(len(table)), lengths)).reset_index(drop=True)
    return repeated.assign(month=np.arange(len(repeated)) + np.repeat(first + lengths - lengths.cumsum(), lengths))


def shares_a_month(table: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> pd.Series:
    """Whether each row's period overlaps that of a row of `others` with the same keys."""
    if table.empty or others.empty:
        return pd.Series(False, table.index)
    spans = others[[*keys, *MONTHS]].drop_duplicates()
    pairs = table[[*keys, *MONTHS]].reset_index(names="at").merge(spans, on=keys, suffixes=("", "_other"))
    return pd.Series(table.index.isin(pairs["at"][overlap(pairs)]), table.index)


def overlap(pairs: pd.DataFrame) -> pd.Series:
    """For a table joined to itself with the suffix _other."""
    return (pairs["first_month"] <= pairs["last_month_other"]) & (pairs["first_month_other"] <= pairs["last_month"])
