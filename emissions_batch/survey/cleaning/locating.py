"""Give the findings of all steps their file, sheet, cell, value and wording."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.findings.codes import ANSWERED, SEVERITIES, Problem, Question, Remark, codes
from emissions_batch.core.findings.flags import Findings, as_table
from emissions_batch.core.frames import by_field, labels, mapped, tabulated, where
from emissions_batch.core.schemas.findings import Flagged, Located
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.shortcuts import is_first, selected, stack
from emissions_batch.survey.cleaning.cells import Cells

_NO_QUESTION = Question("", "", "")
_PLACE = ["source_file", "source_sheet", "cell"]


class _Wording(NamedTuple):
    code: str
    value: str
    cause_zh: str
    cause_en: str
    topic: str
    scope: str
    typed: str


def locate(findings: Findings, problems: Sequence[Problem], cells: Cells, rows: DataFrame[Rows]) -> DataFrame[Located]:
    """Errors first, then in the order of the files. `problems` are the findings that concern no single row."""
    flagged = as_table(findings)
    flagged = flagged[where(lambda remark: remark.code != ANSWERED, flagged["remark"])]
    fields = flagged.groupby(mapped(lambda remark: remark.field, flagged["remark"]))
    parts = [_of_problems(problems), *(_in_field(field, found, cells, rows) for field, found in fields)]
    found = stack(parts).sort_values("order", kind="stable")
    found = selected(found, is_first(found, ["code", "row", *_PLACE, "cause_zh"]), found.columns.drop("order"))
    found["severity"] = mapped(lambda code: codes()[code].severity, found["code"]).set_categories(list(SEVERITIES))
    return found.sort_values(["severity", "row"], kind="stable", ignore_index=True)


def applied_answers(findings: Findings) -> pd.DataFrame:
    """The row and the question of each answer that was applied."""
    flagged = as_table(findings)
    applied = flagged[where(lambda remark: remark.code == ANSWERED, flagged["remark"])]
    questions = tabulated(lambda remark: remark.question, Question, applied["remark"])
    return questions.assign(row=applied["row"]).drop_duplicates()


def _in_field(field: str, found: DataFrame[Flagged], cells: Cells, rows: DataFrame[Rows]) -> pd.DataFrame:
    def wording(remark: Remark, value: str) -> _Wording:
        cause = codes()[remark.code].cause.format(value=value, **remark.details)
        return _Wording(remark.code, value, *cause, *(remark.question or _NO_QUESTION))

    row = found["row"].to_numpy()
    columns = by_field(wording, _Wording, found["remark"], cells[field][row]) | {
        "source_file": rows["source_file"].array[row],
        "source_sheet": rows["source_sheet"].array[row],
        "cell": cells.addresses(field, row),
        "enterprise_id": rows["enterprise_id"].array[row],
    }
    return pd.DataFrame(columns | {"row": row, "order": found.index.to_numpy()}, copy=False)


def _of_problems(problems: Sequence[Problem]) -> pd.DataFrame:
    records = [(p.code, p.value, *p.cause, *(p.question or _NO_QUESTION), *p.place, p.enterprise_id) for p in problems]
    names, positions = [*_Wording._fields, *_PLACE, "enterprise_id"], np.arange(len(records))
    table = {name: labels([record[number] for record in records], positions) for number, name in enumerate(names)}
    return pd.DataFrame(table | {"row": np.full(len(records), -1), "order": np.zeros(len(records), np.int64)})
