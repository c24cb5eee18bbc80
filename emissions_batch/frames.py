"""Working on each distinct value once. The index arithmetic that makes this quick stays in here."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.extensions import take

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
        codes, count = _numbered(_array(column))
        if size * count >= 2**62:
            ids, seen = pd.factorize(ids)
            size = len(seen)
        ids, size = ids * count + codes, size * count
    return pd.factorize(ids)[0]


def sorted_ids(*columns: Any) -> Array:
    """`groupby(columns).ngroup()`: the combinations are numbered in the order in which they sort. None is missing."""
    ids = group_ids(*columns)
    return _order(columns, _firsts(ids)).argsort()[ids]


def _order(columns: Sequence[Any], positions: Array) -> Array:
    """The order in which the rows at some positions sort."""
    return np.lexsort([getattr(values, "codes", values)[positions] for values in map(_array, reversed(columns))])


def _array(column: Any) -> Any:
    return column.values if isinstance(column, pd.Series | pd.Index) else column


def _numbered(values: Any) -> tuple[Array, int]:
    """A number for each value, and how many numbers there may be. Small integers are their own numbers."""
    if isinstance(values, pd.Categorical):
        return values.codes + np.int64(1), len(values.categories) + 1
    values = np.asarray(values)
    if values.dtype.kind in "bi" and values.min(initial=0) == 0 and (most := int(values.max(initial=0))) < 2**24:
        return values, most + 1
    codes, seen = pd.factorize(values, use_na_sentinel=False)
    return codes, len(seen)


def per_distinct(function: Callable[..., T], *columns: Any) -> tuple[list[T], Array]:
    """Call a function once for each distinct combination. Row i's result is `results[ids[i]]`."""
    ids = group_ids(*columns)
    first = _firsts(ids)
    samples = (_values_at(_array(column), first) for column in columns)
    return [function(*arguments) for arguments in zip(*samples, strict=True)], ids


def _firsts(ids: Array) -> Array:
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
    return pd.CategoricalDtype(pd.Index(names, dtype=_TEXT))


_remembered_categories = lru_cache(maxsize=512)(_categories)  # most columns have the same few texts as another


def _end_to_end(parts: Sequence[pd.Categorical]) -> pd.Categorical:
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
    values = _array(column)
    names = np.asarray(values.categories)
    order = names.argsort()
    return _with_gaps(labels(names[order], order.argsort()), values.codes)


def choose(condition: Any, chosen: Any, otherwise: Any) -> pd.Categorical:
    """`np.where` for two columns of text. Either may be one text for all rows."""
    size = len(condition)
    parts = [constant(p, size) if isinstance(p, str) else _array(p) for p in (otherwise, chosen)]
    return _end_to_end(parts)[np.arange(size) + size * _array(condition)]


def stack(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate frames with the same columns. Categoricals stay categoricals."""
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    if len(frames) == 1:
        return frames[0].reset_index(drop=True)
    return pd.DataFrame({name: _stacked([frame[name] for frame in frames]) for name in frames[0]}, copy=False)


def _stacked(columns: Sequence[pd.Series]) -> Any:
    parts = [column.values for column in columns]
    if all(isinstance(part, pd.Categorical) for part in parts):
        return _end_to_end(parts)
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
    first = _firsts(ids)[ids[len(others) :]]
    return np.where(first < len(others), first, -1)


def looked_up(table: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The other columns of `others` for each row of `table`, as a many-to-one left merge would give them."""
    if group_ids(*(others[name] for name in keys)).max(initial=-1) + 1 < len(others):
        raise AssertionError(f"{keys} are not unique")
    positions = positions_in(table, others, keys)
    found = {name: take(others[name].values, positions, allow_fill=True) for name in others if name not in keys}
    return pd.DataFrame(found, table.index, copy=False)


def sums(table: pd.DataFrame, keys: Sequence[str], amounts: Sequence[str]) -> pd.DataFrame:
    """`groupby(keys, as_index=False)[amounts].sum(min_count=1)`, without its MultiIndex. Keys are never missing."""
    columns = [table[name].values for name in keys]
    ids = group_ids(*columns)
    first = _firsts(ids)
    order = _order(columns, first)
    found = {name: column[first[order]] for name, column in zip(keys, columns, strict=True)}
    values = [table[name].values for name in amounts]
    totals = pd.DataFrame(np.array(values, float).T, copy=False).groupby(ids, sort=False).sum(min_count=1).to_numpy()
    for name, own, total in zip(amounts, values, totals[order].T, strict=True):
        found[name] = total if own.dtype.kind == "f" else total.astype(np.int64)
    return pd.DataFrame(found, copy=False)


def joined_to(table: pd.DataFrame, others: pd.DataFrame, names: Sequence[str], on: str = "row") -> pd.DataFrame:
    """`table.join(others[names], on=on)`, where the index of `others` has each of the keys once."""
    positions = others.index.get_indexer(table[on].values)
    if (positions < 0).any():
        raise KeyError(f"some {on} is missing")
    return table.assign(**{name: others[name].values[positions] for name in names})


def selected(table: pd.DataFrame, chosen: Any, names: Iterable[str]) -> pd.DataFrame:
    """`table.loc[chosen, names]`."""
    positions = np.flatnonzero(_array(chosen))
    return pd.DataFrame({name: table[name].values[positions] for name in names}, table.index[positions], copy=False)


def rows_where(chosen: Any, columns: Mapping[str, Any]) -> pd.DataFrame:
    """`pd.DataFrame(columns)[chosen]`, numbered anew."""
    positions = np.flatnonzero(_array(chosen))
    return pd.DataFrame({name: _array(column)[positions] for name, column in columns.items()}, copy=False)


def is_first(table: pd.DataFrame, keys: Sequence[str]) -> Array:
    """`~table.duplicated(keys)`."""
    ids = group_ids(*(table[name] for name in keys))
    return _firsts(ids)[ids] == np.arange(len(ids))


def is_last(table: pd.DataFrame, keys: Sequence[str]) -> Array:
    """`~table.duplicated(keys, keep="last")`."""
    ids = group_ids(*(table[name].values[::-1] for name in keys))
    return (_firsts(ids)[ids] == np.arange(len(ids)))[::-1]


def distinct(table: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """`table[keys].drop_duplicates()`."""
    return selected(table, is_first(table, keys), keys)


def records(table: pd.DataFrame) -> Iterator[Any]:
    """`table.itertuples()`, which compiles a new class each time."""
    columns = {name: column.tolist() for name, column in [("Index", table.index), *table.items()]}
    return (SimpleNamespace(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True))


def any_alike(flags: pd.Series, *keys: Any) -> pd.Series:
    """`flags.groupby(keys).transform("any")`."""
    ids = group_ids(*keys)
    return pd.Series(np.bincount(ids, flags)[ids] > 0, flags.index)
