"""Call plain Python once for each distinct value of some columns, and give the results back row by row.

A million survey rows hold a few thousand different wordings, so this is what makes parsing and matching quick.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from emissions_batch.core.categoricals import take_texts

T = TypeVar("T")


def map_distinct(function: Callable[..., Any], *columns: pd.Series, returns: type = str) -> pd.Series:
    """`function(*values)` for each row of the columns, which must share their index.

    `returns` is the type of the results: str (which gives a categorical), bool, int, float or object.
    """
    results, positions = _call_for_distinct(function, columns)
    return pd.Series(_spread(results, positions, returns), columns[0].index, _dtype(returns), copy=False)


def tabulate_distinct(function: Callable[..., Any], *columns: pd.Series, returns: type) -> pd.DataFrame:
    """As `map_distinct`, for a function that returns a named tuple. The table has a column for each of its fields."""
    results, positions = _call_for_distinct(function, columns)
    table = {}
    for name, kind in returns.__annotations__.items():
        values = _spread([getattr(result, name) for result in results], positions, kind)
        table[name] = pd.Series(values, columns[0].index, _dtype(kind), copy=False)
    return pd.DataFrame(table, copy=False)


def _call_for_distinct(function: Callable[..., T], columns: Sequence[pd.Series]) -> tuple[list[T], NDArray[Any]]:
    """The result for each distinct combination, and for each row the position of its own among them."""
    if not all(column.index.equals(columns[0].index) for column in columns):
        raise ValueError("the columns are not of one table: their indexes differ")
    positions = _number_values(columns[0])
    for column in columns[1:]:
        numbers = _number_values(column)
        positions, _ = pd.factorize(positions * (numbers.max(initial=0) + 1) + numbers)
    # The numbers are given in order of appearance, so their running maximum rises at the first row of each.
    first_rows = np.flatnonzero(np.diff(np.maximum.accumulate(positions), prepend=-1))
    arguments = zip(*(_values_at(column, first_rows) for column in columns), strict=True)
    return [function(*values) for values in arguments], positions


def _number_values(column: pd.Series) -> NDArray[Any]:
    """Number a column's values in order of appearance. Missing values are equal."""
    values = column.array.codes if isinstance(column.dtype, pd.CategoricalDtype) else column.values
    return pd.factorize(values, use_na_sentinel=False)[0]


def _values_at(column: pd.Series, positions: NDArray[Any]) -> list[Any]:
    return np.asarray(column.array.take(positions), dtype=object).tolist()


def _spread(results: list[Any], positions: NDArray[Any], kind: type) -> Any:
    if kind is str:
        return take_texts(results, positions)
    return np.fromiter(results, _dtype(kind), len(results))[positions]


def _dtype(kind: type) -> type | None:
    return None if kind is str else kind if kind in (bool, int, float) else object
