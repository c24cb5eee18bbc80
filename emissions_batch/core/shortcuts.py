"""Quicker forms of pandas' operations on tables, whose setting up costs more than a short table's work.

Most name the pandas expression that they equal, and tests/test_shortcuts.py holds them to it.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import take

from emissions_batch.core.frames import Array, bare, end_to_end, firsts, group_ids


def array(table: pd.DataFrame, name: str) -> Any:
    """`table[name].values`, to be read only. pandas' way to it without making a Series is private, and may go."""
    if not hasattr(table, "_get_column_array"):
        return table[name].values
    return table._get_column_array(table.columns.get_loc(name))


def arrays(table: pd.DataFrame, names: Iterable[str]) -> list[Any]:
    return [array(table, name) for name in names]


def selected(table: pd.DataFrame, chosen: Any, names: Iterable[str]) -> pd.DataFrame:
    """`table.loc[chosen, names]`."""
    positions = np.flatnonzero(bare(chosen))
    return pd.DataFrame({name: array(table, name)[positions] for name in names}, table.index[positions], copy=False)


def rows_where(chosen: Any, columns: Mapping[str, Any]) -> pd.DataFrame:
    """`pd.DataFrame(columns)[chosen]`, numbered anew."""
    positions = np.flatnonzero(bare(chosen))
    return pd.DataFrame({name: bare(column)[positions] for name, column in columns.items()}, copy=False)


def is_first(table: pd.DataFrame, keys: Sequence[str]) -> Array:
    """`~table.duplicated(keys)`."""
    ids = group_ids(*arrays(table, keys))
    return firsts(ids)[ids] == np.arange(len(ids))


def is_last(table: pd.DataFrame, keys: Sequence[str]) -> Array:
    """`~table.duplicated(keys, keep="last")`."""
    ids = group_ids(*(column[::-1] for column in arrays(table, keys)))
    return (firsts(ids)[ids] == np.arange(len(ids)))[::-1]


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


def sorted_ids(*columns: Any) -> Array:
    """`groupby(columns).ngroup()`: the combinations are numbered in the order in which they sort. None is missing."""
    ids = group_ids(*columns)
    return _order(columns, firsts(ids)).argsort()[ids]


def sums(table: pd.DataFrame, keys: Sequence[str], amounts: Sequence[str]) -> pd.DataFrame:
    """`groupby(keys, as_index=False)[amounts].sum(min_count=1)`, without its MultiIndex. Keys are never missing."""
    columns = arrays(table, keys)
    ids = group_ids(*columns)
    first = firsts(ids)
    order = _order(columns, first)
    found = {name: column[first[order]] for name, column in zip(keys, columns, strict=True)}
    values = arrays(table, amounts)
    totals = pd.DataFrame(np.array(values, float).T, copy=False).groupby(ids, sort=False).sum(min_count=1).to_numpy()
    for name, own, total in zip(amounts, values, totals[order].T, strict=True):
        found[name] = total if own.dtype.kind == "f" else total.astype(np.int64)
    return pd.DataFrame(found, copy=False)


def _order(columns: Sequence[Any], positions: Array) -> Array:
    """The order in which the rows at some positions sort."""
    return np.lexsort([getattr(values, "codes", values)[positions] for values in map(bare, reversed(columns))])


def joined_to(table: pd.DataFrame, others: pd.DataFrame, names: Sequence[str], on: str = "row") -> pd.DataFrame:
    """`table.join(others[names], on=on)`, where the index of `others` has each of the keys once."""
    return _with_rows(table, others, names, others.index.get_indexer(array(table, on)), on)


def with_first(table: pd.DataFrame, others: pd.DataFrame, names: Sequence[str], keys: list[str]) -> pd.DataFrame:
    """`table.merge(others.drop_duplicates(keys)[[*keys, *names]], on=keys)`, where every row finds one."""
    return _with_rows(table, others, names, positions_in(table, others, keys), keys)


def _with_rows(
    table: pd.DataFrame, others: pd.DataFrame, names: Sequence[str], positions: Array, key: object
) -> pd.DataFrame:
    if (positions < 0).any():
        raise KeyError(f"some {key} is missing")
    return table.assign(**{name: array(others, name)[positions] for name in names})


def looked_up(table: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The other columns of `others` for each row of `table`, as a many-to-one left merge would give them."""
    if group_ids(*arrays(others, keys)).max(initial=-1) + 1 < len(others):
        raise AssertionError(f"{keys} are not unique")
    positions = positions_in(table, others, keys)
    found = {name: take(array(others, name), positions, allow_fill=True) for name in others if name not in keys}
    return pd.DataFrame(found, table.index, copy=False)


def is_among(table: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> pd.Series:
    """Whether each row's keys are those of some row of `others`."""
    if table.empty or others.empty:
        return pd.Series(False, table.index)
    return pd.Series(positions_in(table, others, keys) >= 0, table.index)


def positions_in(table: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> Array:
    """For each row, the position of the first row of `others` with the same keys, or -1."""
    ids = group_ids(*(_stacked([others, table], name) for name in keys))
    first = firsts(ids)[ids[len(others) :]]
    return np.where(first < len(others), first, -1)


def stack(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate frames with the same columns. Categoricals stay categoricals."""
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    if len(frames) == 1:
        return frames[0].reset_index(drop=True)
    return pd.DataFrame({name: _stacked(frames, name) for name in frames[0]}, copy=False)


def _stacked(frames: Sequence[pd.DataFrame], name: str) -> Any:
    parts = [array(frame, name) for frame in frames]
    if all(isinstance(part, pd.Categorical) for part in parts):
        return end_to_end(parts)
    if all(isinstance(part, np.ndarray) and part.dtype == parts[0].dtype != object for part in parts):
        return np.concatenate(parts)
    return pd.concat([frame[name] for frame in frames], ignore_index=True)
