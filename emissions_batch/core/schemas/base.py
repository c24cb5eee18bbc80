"""What all schemas share. Text is categorical and never missing ("" is blank). A number not reported is NaN."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaError

from emissions_batch.core.frames import labels
from emissions_batch.core.shortcuts import arrays

Category = pa.Category
_DTYPES = {Category: "category", int: "int64", pd.Int64Dtype: "Int64", float: "float64", bool: "bool", object: "object"}


class Schema(pa.DataFrameModel):
    class Config:
        strict = True


def amount() -> Any:
    return pa.Field(ge=0, nullable=True)


def rate() -> Any:
    """A fraction."""
    return pa.Field(in_range={"min_value": 0, "max_value": 1}, nullable=True)


@cache
def columns(schema: type[Schema]) -> dict[str, str]:
    """The name and type of each column."""
    return {name: _DTYPES[annotation.raw_annotation] for name, (annotation, _) in schema.__fields__.items()}


def validated(frame: pd.DataFrame, schema: type[Schema]) -> pd.DataFrame:
    """A failure here is our bug, never the user's: their mistakes have become findings by now."""
    if frame.empty:
        return frame
    try:
        return _in_one_pass(schema).validate(frame, inplace=True)
    except SchemaError:
        return schema.validate(frame, inplace=True)  # column by column, which names the column and its values


@cache
def _in_one_pass(schema: type[Schema]) -> pa.DataFrameSchema:
    """The same rules as checks of the whole table. Setting up a validation for each column costs more than it does."""
    if schema.__checks__:
        return schema.to_schema()
    fields = {name: field for name, (_, field) in schema.__fields__.items()}

    def columns_fit(frame: pd.DataFrame) -> bool:
        return sorted(frame) == sorted(fields) and all(
            column.dtype == columns(schema)[name] and _values_fit(column, fields[name])
            for name, column in zip(fields, arrays(frame, fields), strict=True)
        )

    return pa.DataFrameSchema(checks=[pa.Check(columns_fit, ignore_na=False), *schema.__root_checks__])


def _values_fit(values: Any, field: Any) -> bool:
    """Any other check than those of `amount` and `rate` is left to the column's own validation."""
    for check in field.checks:
        if check.name not in ("greater_than_or_equal_to", "in_range"):
            return False
        low, high = check.statistics["min_value"], check.statistics.get("max_value", np.inf)
        if ((values < low) | (values > high)).any():
            return False
    return field.nullable or not pd.isna(values).any()


def from_records(records: list[dict[str, Any]], schema: type[Schema]) -> pd.DataFrame:
    def column(name: str, dtype: str) -> Any:
        values = [record[name] for record in records]
        return labels(values, np.arange(len(values))) if dtype == "category" else pd.array(values, dtype)

    return validated(pd.DataFrame({name: column(name, dtype) for name, dtype in columns(schema).items()}), schema)
