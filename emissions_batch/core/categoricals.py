"""Our text columns are categoricals, so that each distinct text is stored once.

Where two categoricals have different categories, pandas refuses to mix them or falls back to plain strings. These
functions do the mixing. Categories stand in order of appearance, and that is the order in which they sort.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import union_categoricals


def take_texts(texts: Sequence[str] | NDArray[Any], positions: NDArray[Any]) -> pd.Categorical:
    """`texts[positions]`, without making a string for each row."""
    numbers = {text: number for number, text in enumerate(dict.fromkeys(texts))}
    codes = np.fromiter(map(numbers.get, texts), np.int32, len(texts))
    dtype = _shared_dtype(tuple(numbers)) if len(numbers) < 100 else _dtype(numbers)
    return pd.Categorical.from_codes(codes[positions], dtype=dtype, validate=False)


def _dtype(categories: Iterable[str]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(list(categories), dtype="str"))


_shared_dtype = lru_cache(maxsize=512)(_dtype)  # most columns have the same few texts as some other


def concat_keeping_categories(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """`pd.concat(tables, ignore_index=True)` for tables with the same columns, where categoricals stay categorical."""
    tables = [table for table in tables if len(table)] or tables[:1]
    if len(tables) == 1:
        return tables[0].reset_index(drop=True)
    texts = tables[0].select_dtypes("category").columns
    joined = pd.concat([table.drop(columns=texts) for table in tables], ignore_index=True)
    joined = joined.assign(**{name: union_categoricals([table[name] for table in tables]) for name in texts})
    return joined[tables[0].columns]


def choose_text(condition: pd.Series, chosen: pd.Series | str, otherwise: pd.Series | str) -> pd.Series:
    """The `chosen` text where the condition holds, and else the other. Each is a categorical column or one text."""
    usual = pd.Series(otherwise, condition.index, "category")
    if not condition.any():
        return usual
    special = pd.Series(chosen, condition.index, "category")
    categories = usual.cat.categories.union(special.cat.categories, sort=False).astype("str")
    return usual.cat.set_categories(categories).mask(condition, special.cat.set_categories(categories))


def fill_blank(column: pd.Series) -> pd.Series:
    """The text with "" wherever it is missing, as it is after a left join."""
    with_blank = column.cat.categories.astype("str").union([""], sort=False)
    return column.cat.set_categories(with_blank).fillna("")


def in_alphabetical_order(column: pd.Series) -> pd.Series:
    """The same text, which now sorts and groups in the order of its characters."""
    return column.cat.reorder_categories(column.cat.categories.sort_values())
