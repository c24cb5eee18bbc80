"""How a step says what it found. Each returns its findings; `survey.locating` gives them their cells at the end."""

from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.findings.codes import Place, Question, Remark
from emissions_batch.core.frames import objects
from emissions_batch.core.language import Text
from emissions_batch.core.schemas.findings import Faults, Flagged
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.shortcuts import is_among

Findings = list[DataFrame[Flagged]]
Field: TypeAlias = str | pd.Series
"""The field of a survey cell: one for all rows, or a Series with each row's own."""


def flag(code: str, rows: pd.Series, field: Field, /, **details: Any) -> Findings:
    """One finding for each of `rows`, a selection from a table's `row` column.

    The details fill the code's wording, and `question` is the finding's question. Each is one value, a column of
    the same table, or an array as long as the selection.
    """
    if rows.empty:
        return []
    details["field"] = field
    varying = {
        name: value.loc[rows.index] if isinstance(value, pd.Series) else value
        for name, value in details.items()
        if isinstance(value, pd.Series | np.ndarray | pd.Categorical)
    }

    def remark(_: bool, *values: Any) -> Remark:
        own = details | dict(zip(varying, values, strict=True))
        name, question = own.pop("field"), own.pop("question", None)
        return Remark(code, name, own, question if isinstance(question, Question) else None)

    return [
        pd.DataFrame({"row": rows.to_numpy(), "remark": objects(remark, np.zeros(len(rows), bool), *varying.values())})
    ]


def flag_remarks(rows: pd.Series, remarks: pd.Series, field: Field | None = None) -> Findings:
    """The findings in a column that holds each row's remarks. `field` replaces the one that they name."""
    has_any = remarks.to_numpy().astype(bool)
    if not has_any.any() or (found := remarks[has_any & remarks.index.isin(rows.index)].explode()).empty:
        return []
    placed = found.to_numpy()
    if field is not None:
        fields = field.loc[found.index] if isinstance(field, pd.Series) else np.full(len(found), field, object)
        placed = objects(lambda remark, name: replace(remark, field=name), placed, fields)
    return [pd.DataFrame({"row": rows.loc[found.index].to_numpy(), "remark": placed})]


def as_table(findings: Findings) -> DataFrame[Flagged]:
    if not findings:
        return pd.DataFrame({"row": np.zeros(0, np.int64), "remark": np.zeros(0, object)})
    return pd.concat(findings, ignore_index=True)


def require(
    faults: DataFrame[Faults], rows: pd.Series, *fields: Field, where: Any = True
) -> tuple[pd.Series, Findings]:
    """Which rows cannot be read in fields that they need (only `where` they do), and the errors that say so."""
    unreadable, findings = pd.Series(False, rows.index), []
    for field in fields if len(faults) else ():
        needed = pd.DataFrame({"row": rows, "field": field})[np.broadcast_to(where, len(rows))]
        needed = needed[needed["row"].isin(faults["row"])].astype({"field": "str"})
        found = needed.reset_index(names="at").merge(faults.astype({"field": "str"}), on=["row", "field"])
        unreadable |= rows.index.isin(found["at"])
        findings += [found[["row", "remark"]]] * bool(len(found))
    return unreadable, findings


def is_faulty(faults: DataFrame[Faults], rows: pd.Series, field: str) -> pd.Series:
    """Which rows cannot be read in a field. Unlike `require`, this raises no error."""
    return rows.isin(faults["row"].values[faults["field"].values == field])


def unneeded(faults: DataFrame[Faults], findings: Findings) -> Findings:
    """A notice for each unreadable cell that no step has required."""
    if faults.empty:
        return []
    required = as_table(findings)
    idle = faults[~is_among(faults, required[required["remark"].isin(faults["remark"])], ["row", "remark"])]
    return flag("cell-not-needed", idle["row"], idle["field"])


def describe(numbers: pd.Series, rows: DataFrame[Rows]) -> pd.Series:
    """Rows as a message names them: file, sheet and row number."""
    place = (rows[name].loc[numbers] for name in ("source_file", "source_sheet", "source_row"))
    return pd.Series(objects(row_name, *place), numbers.index)


def row_name(file: str, sheet: str, row: int) -> Text:
    return Text("{place} 第 {row} 行", "{place} row {row}").format(place=Place(file, sheet), row=row)
