"""Tables whose rows have a `first_month` and a `last_month`."""

import numpy as np
import pandas as pd

from emissions_batch.frames import Array
from emissions_batch.shortcuts import positions_in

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
    first = positions_in(others, others, keys)
    taken = np.zeros(len(others) + 1, np.int64)  # the last stands for keys that `others` lacks
    np.bitwise_or.at(taken, first, _as_bits(others))
    return pd.Series(taken[positions_in(table, others, keys)] & _as_bits(table) > 0, table.index)


def _as_bits(table: pd.DataFrame) -> Array:
    """One bit for each month of a row's period."""
    return 2 ** (table["last_month"].to_numpy() + 1) - 2 ** table["first_month"].to_numpy()


def overlap(pairs: pd.DataFrame) -> pd.Series:
    """For a table joined to itself with the suffix _other."""
    return (pairs["first_month"] <= pairs["last_month_other"]) & (pairs["first_month_other"] <= pairs["last_month"])
