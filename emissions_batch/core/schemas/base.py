"""What all schemas share. Text is categorical and never missing ("" is blank). A number not reported is NaN.

A step hands its table over with `Schema.validate(table, inplace=True)`. Nothing is coerced, so `inplace` changes
nothing and only spares a copy. A failure is our bug, never the user's: their mistakes have become findings by then.
"""

from functools import cache
from typing import Any

import pandas as pd
import pandera.pandas as pa

Category = pa.Category


class Schema(pa.DataFrameModel):
    class Config:
        strict = True


def amount() -> Any:
    return pa.Field(ge=0, nullable=True)


def rate() -> Any:
    """A fraction."""
    return pa.Field(in_range={"min_value": 0, "max_value": 1}, nullable=True)


@cache
def column_types(schema: type[Schema]) -> dict[str, str]:
    """The schema's columns in their order, each with its type as `astype` takes it."""
    return {name: str(column.dtype) for name, column in schema.to_schema().columns.items()}


def empty_table(schema: type[Schema]) -> pd.DataFrame:
    """What a step returns when it has nothing to look at. It is made once, from the schema's own types."""
    return _empty_table(schema).copy(deep=False)


@cache
def _empty_table(schema: type[Schema]) -> pd.DataFrame:
    types = column_types(schema)
    no_texts = pd.CategoricalDtype(pd.Index([], dtype="str"))
    columns = {name: pd.Series(dtype=no_texts if dtype == "category" else dtype) for name, dtype in types.items()}
    return pd.DataFrame(columns)


def only_columns_of(table: pd.DataFrame, schema: type[Schema]) -> pd.DataFrame:
    """The table without a step's working columns."""
    return table[list(column_types(schema))]


def as_table_of(table: pd.DataFrame, schema: type[Schema]) -> pd.DataFrame:
    """Only the schema's columns, in its types, and validated. For a table whose types follow from what is in it."""
    return schema.validate(only_columns_of(table, schema).astype(column_types(schema)), inplace=True)
