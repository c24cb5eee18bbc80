"""Working on each distinct value once. The index arithmetic that makes this quick stays in here."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[Any]
T = TypeVar("T")
_TEXT = pd.StringDtype("python", np.nan)
"""Categories go to Python functions one by one, so Arrow would only convert them to and fro."""


def keep_names_in_python() -> None:
    """Store column names, like all other text, as Python strings: each operation on a table then starts sooner.

    This sets an option of pandas for the whole process, so it is for the command and not for the API.
    """
    pd.set_option("mode.string_storage", "python")


def group_ids(*columns: Any) -> Array:
    """Number the distinct combinations of the columns, in order of first appearance. Missing values are equal."""
    ids, size = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        values = getattr(column, "array", column)
        if isinstance(values, pd.Categorical):
            codes, count = values.codes.astype(np.int64) + 1, len(values.categories) + 1
        else:
            codes, distinct = pd.factorize(np.asarray(column), use_na_sentinel=False)
            count = len(distinct)
        if size * count >= 2**62:
            ids, distinct = pd.factorize(ids)
            size = len(distinct)
        ids, size = ids * count + codes, size * count
    return pd.factorize(ids)[0]


def per_distinct(function: Callable[..., T], *columns: Any) -> tuple[list[T], Array]:
    """Call a function once for each distinct combination. Row i's result is `results[ids[i]]`."""
    ids = group_ids(*columns)
    first = _first_with(np.arange(ids.max(initial=-1) + 1), ids)
    samples = (_values_at(getattr(column, "array", column), first) for column in columns)
    return [function(*arguments) for arguments in zip(*samples, strict=True)], ids


def _first_with(wanted: Array, ids: Array) -> Array:
    """Where each wanted number first stands among `group_ids`; their length, if it does not."""
    return np.maximum.accumulate(ids).searchsorted(wanted)


def _values_at(values: Any, positions: Array) -> list[Any]:
    if isinstance(values, pd.Categorical) and (codes := values.codes[positions]).min(initial=0) >= 0:
        return np.asarray(values.categories)[codes].tolist()
    return values[positions].tolist()


def tabulated(function: Callable[..., Any], result: type, *columns: Any) -> pd.DataFrame:
    """A function's result for each row, as a table with a column for each field of the named tuple `result`.

    The first column is a Series, and gives the table its index.
    """
    results, ids = per_distinct(function, *columns)
    table = {}
    for name, kind in result.__annotations__.items():
        values = [getattr(found, name) for found in results]
        plain = kind if kind in (bool, int, float) else object
        table[name] = labels(values, ids) if kind is str else np.fromiter(values, plain, len(values))[ids]
    return pd.DataFrame(table, columns[0].index, copy=False)


def labels(values: Sequence[str] | Array, ids: Array) -> pd.Categorical:
    """`values[ids]` as a categorical."""
    numbers = {value: number for number, value in enumerate(dict.fromkeys(values))}
    codes = np.fromiter(map(numbers.__getitem__, values), np.min_scalar_type(-len(numbers) - 1), len(values))
    dtype = (_remembered_categories if len(numbers) < 100 else _categories)(tuple(numbers))
    return pd.Categorical.from_codes(codes[ids], dtype=dtype, validate=False)


def _categories(names: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(names, dtype=_TEXT))


_remembered_categories = lru_cache(maxsize=512)(_categories)  # most columns have the same few texts as another


def _joined(parts: Sequence[pd.Categorical]) -> pd.Categorical:
    """One after the other, with the categories in that order too."""
    codes = [part.codes for part in parts]
    if all(part.dtype is parts[0].dtype for part in parts):
        return pd.Categorical.from_codes(np.concatenate(codes), dtype=parts[0].dtype, validate=False)
    names = [np.asarray(part.categories) for part in parts]
    starts = np.cumsum([0, *map(len, names)], dtype=np.int32)
    ids = np.concatenate([np.where(own < 0, -1, own + start) for own, start in zip(codes, starts, strict=False)])
    return labels(np.concatenate(names), np.arange(starts[-1])).take(ids, allow_fill=True)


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
    values = getattr(column, "array", column)
    names = np.asarray(values.categories)
    order = names.argsort()
    return labels(names[order], order.argsort()).take(values.codes, allow_fill=True)


def choose(condition: Any, chosen: Any, otherwise: Any) -> pd.Categorical:
    """`np.where` for two columns of text. Either may be one text for all rows."""
    size = len(condition)
    parts = [constant(p, size) if isinstance(p, str) else getattr(p, "array", p) for p in (otherwise, chosen)]
    return _joined(parts)[np.arange(size) + size * np.asarray(condition)]


def stack(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate frames with the same columns. Categoricals stay categoricals."""
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    if len(frames) == 1:
        return frames[0].reset_index(drop=True)
    return pd.DataFrame({name: _stacked([frame[name] for frame in frames]) for name in frames[0]}, copy=False)


def _stacked(columns: Sequence[pd.Series]) -> Any:
    parts = [column.values for column in columns]
    if all(isinstance(part, pd.Categorical) for part in parts):
        return _joined(parts)
    if all(isinstance(part, np.ndarray) and part.dtype == parts[0].dtype != object for part in parts):
        return np.concatenate(parts)
    return pd.concat(columns, ignore_index=True)


def is_among(table: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> pd.Series:
    """Whether each row's keys are those of some row of `others`."""
    if table.empty or others.empty:
        return pd.Series(False, table.index)
    return pd.Series(positions_in(table, others, keys) >= 0, table.index)


def positions_in(table: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> Array:
    """For each row, the position of the first row of `others` with the same keys, or -1."""
    ids = group_ids(*(_stacked([others[name], table[name]]) for name in keys))
    first = _first_with(ids[len(others) :], ids[: len(others)])
    return np.where(first < len(others), first, -1)


def looked_up(table: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The other columns of `others` for each row of `table`, as a many-to-one left merge would give them."""
    if group_ids(*(others[name] for name in keys)).max(initial=-1) + 1 < len(others):
        raise AssertionError(f"{keys} are not unique")
    positions = positions_in(table, others, keys)
    found = {name: others[name].array.take(positions, allow_fill=True) for name in others if name not in keys}
    return pd.DataFrame(found, table.index, copy=False)


def sums(table: pd.DataFrame, keys: Sequence[str], amounts: Sequence[str]) -> pd.DataFrame:
    """`groupby(keys, as_index=False)[amounts].sum(min_count=1)`, without its MultiIndex. Keys are never missing."""
    columns = [table[name].values for name in keys]
    ids = group_ids(*columns)
    first = _first_with(np.arange(ids.max(initial=-1) + 1), ids)
    order = np.lexsort([getattr(column, "codes", column)[first] for column in reversed(columns)])
    totals = table[list(amounts)].groupby(ids, sort=False).sum(min_count=1)
    found = {name: column[first[order]] for name, column in zip(keys, columns, strict=True)}
    return pd.DataFrame(found | {name: totals[name].to_numpy()[order] for name in amounts}, copy=False)
