"""Working on each distinct value once. The index arithmetic that makes this quick stays in here."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[Any]
T = TypeVar("T")


def group_ids(*columns: Any) -> Array:
    """Number the distinct combinations of the columns, in order of first appearance. Missing values are equal."""
    ids, size = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        codes, count = _numbered(bare(column))
        if size * count >= 2**62:
            ids, seen = pd.factorize(ids)
            size = len(seen)
        ids, size = ids * count + codes, size * count
    return pd.factorize(ids)[0]


def bare(column: Any) -> Any:
    """A column's array, without its index."""
    return column.values if isinstance(column, pd.Series | pd.Index) else column


def _numbered(values: Any) -> tuple[Array, int]:
    """A number for each value, and how many numbers there may be. Small integers are their own numbers."""
    if isinstance(values, pd.Categorical):
        return values.codes + np.int64(1), len(values.categories) + 1
    values = np.asarray(values)
    if values.dtype.kind == "b":
        return values, 2
    if values.dtype.kind == "i" and values.min(initial=0) == 0 and (most := int(values.max(initial=0))) < 2**24:
        return values, most + 1
    codes, seen = pd.factorize(values, use_na_sentinel=False)
    return codes, len(seen)


def per_distinct(function: Callable[..., T], *columns: Any) -> tuple[list[T], Array]:
    """Call a function once for each distinct combination. Row i's result is `results[ids[i]]`."""
    ids = group_ids(*columns)
    first = firsts(ids)
    samples = (_values_at(bare(column), first) for column in columns)
    return [function(*arguments) for arguments in zip(*samples, strict=True)], ids


def firsts(ids: Array) -> Array:
    """Where each of the `group_ids` first stands."""
    highest = np.maximum.accumulate(ids)
    return highest.searchsorted(np.arange(highest[-1] + 1 if len(ids) else 0))


def _values_at(values: Any, positions: Array) -> list[Any]:
    if isinstance(values, pd.Categorical) and (codes := values.codes[positions]).min(initial=0) >= 0:
        return np.asarray(values.categories)[codes].tolist()
    return values[positions].tolist()


def tabulated(function: Callable[..., Any], result: type, *columns: Any) -> pd.DataFrame:
    """A function's result for each row, as a table with a column for each field of the named tuple `result`.

    The first column is a Series, and gives the table its index.
    """
    return pd.DataFrame(by_field(function, result, *columns), columns[0].index, copy=False)


def by_field(function: Callable[..., Any], result: type, *columns: Any) -> dict[str, Any]:
    """The columns of `tabulated`, as bare arrays."""
    results, ids = per_distinct(function, *columns)
    table = {}
    for name, kind in result.__annotations__.items():
        values = [getattr(found, name) for found in results]
        plain = kind if kind in (bool, int, float) else object
        table[name] = labels(values, ids) if kind is str else np.fromiter(values, plain, len(values))[ids]
    return table


def labels(values: Sequence[str] | Array, ids: Array) -> pd.Categorical:
    """`values[ids]` as a categorical."""
    numbers = {value: number for number, value in enumerate(dict.fromkeys(values))}
    codes = np.fromiter(map(numbers.__getitem__, values), np.min_scalar_type(-len(numbers) - 1), len(values))
    dtype = (_remembered_categories if len(numbers) < 100 else _categories)(tuple(numbers))
    return pd.Categorical.from_codes(codes[ids], dtype=dtype, validate=False)


def _categories(names: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(names, dtype="str"))


_remembered_categories = lru_cache(maxsize=512)(_categories)  # most columns have the same few texts as another


def end_to_end(parts: Sequence[pd.Categorical]) -> pd.Categorical:
    """One after the other, with the categories in that order too."""
    codes = [part.codes for part in parts]
    if all(part.dtype is parts[0].dtype for part in parts):
        return pd.Categorical.from_codes(np.concatenate(codes), dtype=parts[0].dtype, validate=False)
    names = [np.asarray(part.categories) for part in parts]
    starts = np.cumsum([0, *map(len, names)], dtype=np.int32)
    ids = np.concatenate([np.where(own < 0, -1, own + start) for own, start in zip(codes, starts, strict=False)])
    return _with_gaps(labels(np.concatenate(names), np.arange(starts[-1])), ids)


def _with_gaps(values: pd.Categorical, positions: Array) -> pd.Categorical:
    """`values[positions]`, and missing where a position is -1."""
    return pd.Categorical.from_codes(
        np.append(values.codes, np.int8(-1))[positions], dtype=values.dtype, validate=False
    )


def mapped(function: Callable[..., str], *columns: Any) -> pd.Categorical:
    """A function's text for each row. `numbers`, `where` and `objects` do the same for other kinds of result."""
    return labels(*per_distinct(function, *columns))


def numbers(function: Callable[..., float], *columns: Any) -> Array:
    results, ids = per_distinct(function, *columns)
    return np.array(results, dtype=float)[ids]


def where(test: Callable[..., object], *columns: Any) -> Array:
    results, ids = per_distinct(test, *columns)
    return np.array([bool(result) for result in results], dtype=bool)[ids]


def objects(function: Callable[..., object], *columns: Any) -> Array:
    results, ids = per_distinct(function, *columns)
    return np.fromiter(results, object, len(results))[ids]


def constant(text: str, length: int) -> pd.Categorical:
    return labels([text], np.zeros(length, np.int8))


def filled(column: pd.Series) -> pd.Series:
    """Text with "" where a join found nothing."""
    return (column if "" in column.cat.categories else column.cat.add_categories([""])).fillna("")


def alphabetical(column: Any) -> pd.Categorical:
    """Text that sorts and groups in the order of its characters, not of its first appearance."""
    values = bare(column)
    names = np.asarray(values.categories)
    order = names.argsort()
    return _with_gaps(labels(names[order], order.argsort()), values.codes)


def choose(condition: Any, chosen: Any, otherwise: Any) -> pd.Categorical:
    """`np.where` for two columns of text. Either may be one text for all rows."""
    size = len(condition)
    parts = [constant(p, size) if isinstance(p, str) else bare(p) for p in (otherwise, chosen)]
    return end_to_end(parts)[np.arange(size) + size * bare(condition)]
