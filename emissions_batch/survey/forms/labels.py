"""Labels beside a table that stand for its columns: 治理设施：活性炭吸附. Who and when are read in details.py."""

import math
import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from emissions_batch.core import markers
from emissions_batch.core.answers import Answers
from emissions_batch.core.findings.codes import Place, Problem
from emissions_batch.core.values.text import is_blank
from emissions_batch.sheets.grid import Grid
from emissions_batch.survey.forms.columns import KINDS
from emissions_batch.survey.forms.details import FIELDS, Detail, labelled_in, may_be_value
from emissions_batch.survey.forms.headers import IGNORED, Vocabulary, column_question
from emissions_batch.survey.forms.model import AMOUNTS, BESIDE, DESCRIPTIVE

_COULD_MATTER = re.compile(
    r"^(?!.*(?:说明|要求|注意|单位|[人员]$))"
    r".*(?:治理|处理|除尘|净化|吸附|环保设|k值|运行率|效率|回用|停[运用]|故障|含量|系数|参照|[产用耗]量|倍数|涂料类)",
    re.IGNORECASE,
)
GROUP = ""
"""The name of the label that a heading such as 一、下料车间 stands as. It has no value."""
_LONGEST_LABEL = 20
_NOT_LABELS = (*FIELDS, *BESIDE, "remark", "unit", IGNORED)
_ADDING_UP = (*AMOUNTS, "carbon_amount", "volume", "recovered", "generated", "emitted")


class ColumnLabel(NamedTuple):
    name: str
    value: Detail
    row: int
    is_below: bool = False
    """No row follows it."""


def labels_in(grid: Grid, row: int, vocabulary: Vocabulary, needs_colon: bool) -> dict[str, ColumnLabel]:
    """By name, those that we know as a column, and those that look as if they could change a number."""

    def matters(name: str) -> bool:
        known = [heading for kind in KINDS if (heading := vocabulary.heading(kind, name))]
        if known:
            return any(heading.field not in (*_NOT_LABELS, "share", "category", "value") for heading in known)
        return len(name) <= _LONGEST_LABEL and bool(_COULD_MATTER.search(name))

    texts = grid.texts(row)
    found = {
        name: ColumnLabel(name, Detail(value.strip("_ "), grid.address(row, column)), row)
        for name, value, column in _pairs(texts, vocabulary, needs_colon)
        if matters(name) and not markers.INSTRUCTION.fits(value)
    }
    first, *others = filter(None, texts)
    is_heading = not others and any(marker.fits(first) for marker in (markers.HEADING, markers.WORKSHOP))
    return found or ({GROUP: ColumnLabel(GROUP, Detail("", ""), row)} if is_heading else {})


def is_row_of_labels(texts: list[str], vocabulary: Vocabulary) -> bool:
    """Headers and other texts take turns in it, where a table's header has headers side by side."""
    are_known = [any(vocabulary.heading(kind, text) for kind in KINDS) for text in texts if text]
    return len(are_known) > 3 and are_known == [True, False] * (len(are_known) // 2)


def still_serving(
    old: dict[str, ColumnLabel], new: dict[str, ColumnLabel], vocabulary: Vocabulary
) -> dict[str, ColumnLabel]:
    """What was said under one heading, production line or stage ends at the next."""

    def divides(name: str) -> bool:
        heading = vocabulary.heading("stage", name)
        return name == GROUP or (heading is not None and heading.field in ("line", *DESCRIPTIVE))

    ended_from = min((old[name].row for name in old.keys() & new.keys() if divides(name)), default=math.inf)
    return {name: label for name, label in old.items() if label.row < ended_from}


def _pairs(texts: list[str], vocabulary: Vocabulary, needs_colon: bool) -> Iterator[tuple[str, str, int]]:
    """Each label with its value and that value's column."""
    cells = [(text, column) for column, text in enumerate(texts) if text]
    is_taken = False
    for (text, column), (following, beside) in zip(cells, [*cells[1:], ("", 0)], strict=False):
        is_value, is_taken = is_taken, False
        labelled = labelled_in(text)[1]
        yield from ((name, value, column) for name, value in labelled if value)
        name = labelled[-1][0] if labelled and not labelled[-1][1] else "" if labelled or needs_colon else text
        if name and not is_value:
            is_taken = may_be_value(following, vocabulary) or is_blank(following)
            if labelled or (is_taken and following):
                yield name, following if is_taken else "", beside


def telling_notes(grid: Grid, place: Place) -> list[Problem]:
    """A warning at each sentence, alone on its row, that would change the figures if we could read it."""
    codes = grid.codes[np.count_nonzero(grid.codes, axis=1) == 1].max(axis=1, initial=0)
    problems = []
    for code in np.unique(codes).tolist():
        if _is_telling(text := grid.values[code]):
            cell = grid.address(*np.argwhere(grid.codes == code)[0].tolist())
            problems.append(Problem("column-suspect/note", place._replace(cell=cell), text))
    return problems


def _is_telling(text: str) -> bool:
    """A text under a label of its own is left to `labels_in`, unless that label is such as 备注."""
    if not markers.TELLS_OF_FIGURES.fits(text) or markers.INSTRUCTION.fits(text.rstrip("。")):
        return False
    labelled = labelled_in(text)[1]
    return not labelled or markers.SIGNATURE.fits(labelled[0][0])


class TableShape(NamedTuple):
    kind: str
    filled: Collection[str]
    """The fields for which its rows have their own cells."""
    rows: int
    is_one_report: bool


def serve(
    labels: Iterable[ColumnLabel], table: TableShape, place: Place, vocabulary: Vocabulary, answers: Answers
) -> tuple[dict[str, Detail], list[Problem]]:
    """What the labels give to a table, by field; and a warning for each that matters and cannot be used."""
    details, problems = {}, []
    for name, value, _, is_below in (label for label in labels if not is_blank(label.value.text)):
        (heading,) = vocabulary.answered(table.kind, [vocabulary.heading(table.kind, name)], [name], answers)
        here = place._replace(cell=value.cell)
        if not heading:
            if _COULD_MATTER.search(name):
                question = column_question(table.kind, name)
                problems.append(Problem("column-suspect/label", here, name, question=question, rows=table.rows))
        elif not _is_needed(heading.field, name, value.text, table):
            continue
        elif is_below or not _can_serve(heading.field, table):
            problems.append(Problem("column-suspect/placed", here, name))
        else:
            details[heading.field] = value._replace(heading=heading)
    return details, problems


def _is_needed(field: str, name: str, value: str, table: TableShape) -> bool:
    """Above the rows' own amounts, an amount is their total. 主要产品 and a list of products describe the factory."""
    if field in (*DESCRIPTIVE, "scale", "pollutant"):
        is_profile = name.startswith("主要") or bool(re.search("[、，,；;]", value))
        return field not in table.filled and not (is_profile and set(DESCRIPTIVE) & set(table.filled))
    return field not in _NOT_LABELS and not (field.rpartition(":")[2] in _ADDING_UP and field in table.filled)


def _can_serve(field: str, table: TableShape) -> bool:
    """One output may serve several stages, as a merged cell does. No other amount can be shared."""
    if field in ("product_amount", "material_amount"):
        return table.is_one_report
    return table.rows == 1 or field.rpartition(":")[2] not in _ADDING_UP
