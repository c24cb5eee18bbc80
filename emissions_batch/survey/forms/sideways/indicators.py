"""Indicators down the side and a column for each stage, as form G106-1 is printed. Each column becomes a row."""

import re
from collections.abc import Iterator

import numpy as np

from emissions_batch.core import markers
from emissions_batch.core.values.period_names import mention_in
from emissions_batch.core.values.text import is_blank, key
from emissions_batch.sheets.grid import Grid
from emissions_batch.survey.forms.details import details_in
from emissions_batch.survey.forms.headers import IGNORED, Vocabulary, is_unit
from emissions_batch.survey.forms.layout import SEARCHED_ROWS, is_numbering
from emissions_batch.survey.forms.marks import ASIDE, FILLER, SAMPLE, SIGNATURE, TOTAL, mark_of
from emissions_batch.survey.forms.model import AMOUNTS
from emissions_batch.survey.forms.sideways.months import month_in
from emissions_batch.survey.forms.sideways.turning import Turned, Turner, field_of

_LABEL_COLUMNS = 4
_CORNER = re.compile("(指标|项目|填报项目?|调查项目?)(名称)?|名称|item|indicator")
_NO_STAGE = re.compile("(指标)?代码|[序编]号|(填[写报])?说明|备注|code")


def from_indicators(grid: Grid, vocabulary: Vocabulary) -> Turned | None:
    def fields(column: int) -> set[str]:
        return {field_of(grid.values[code], vocabulary) for code in grid.codes[:SEARCHED_ROWS, column].tolist()}

    found = {column: fields(column) - {"", IGNORED} for column in range(min(_LABEL_COLUMNS, len(grid.columns) - 1))}
    column = max(found, key=lambda column: len(found[column]), default=None)
    if column is None or not found[column] & set(AMOUNTS) or len(found[column]) < 2:
        return None
    form = _Form(Turner(grid), column, vocabulary)
    stages = [form.add(head, rows, shared) for head, rows, shared in form.pieces()]
    return form.turner.turned() if any(stages) else None


class _Form:
    def __init__(self, turner: Turner, column: int, vocabulary: Vocabulary) -> None:
        self.turner, self._column, self._vocabulary = turner, column, vocabulary
        self._labels, band = [], ""
        for row in range(len(turner.codes)):
            label = turner.text(row, column)
            band = (turner.text(row, column - 1) or (band if label else "")) if column else ""
            self._labels.append(band + label if band != label and field_of(band + label, vocabulary) else label or band)

    def pieces(self) -> Iterator[tuple[int | None, list[int], int]]:
        """The row of column heads, the rows of indicators, and how many of those the piece before has too.

        Where an indicator comes again, such as the next pollutant, those above it still hold. Details are kept.
        """
        grid, head, shared, above = self.turner.grid, None, 0, set[str]()
        rows: list[int] = []
        for row, label in enumerate(self._labels):
            field, details = field_of(label, self._vocabulary), details_in(grid, row, self._vocabulary)
            is_pair = np.count_nonzero(grid.codes[row]) == 2 or len(details) > 1
            is_detail = bool(details) and (not field or (is_pair and (not rows or field in above)))
            if is_detail or _CORNER.fullmatch(key(label)):
                if rows:
                    yield head, rows, shared
                rows, shared, head = [], 0, head if is_detail else row
                if is_detail:
                    above |= details.keys()
                    self.turner.keep(row)
            elif field not in ("", IGNORED) and label in (labels := [self._labels[known] for known in rows]):
                yield head, rows, shared
                shared = labels.index(label)
                rows = [*rows[:shared], row]
            elif (mark_of(label) == SIGNATURE and not field) or (is_numbering(grid.texts(row)) and not field):
                continue
            elif field or rows or head is not None:
                rows.append(row)
            else:
                self.turner.keep(row)
        if rows:
            yield head, rows, shared

    def add(self, head: int | None, rows: list[int], shared: int) -> bool:
        """Returns whether any column is filled."""
        turner, labels, columns = self.turner, [self._labels[row] for row in rows], []
        for column in range(self._column + 1, turner.codes.shape[1]):
            title = "" if head is None else key(turner.text(head, column))
            texts = [turner.grid.values[turner.grid.codes[row, column]] for row in rows]
            filled = [text for text in texts if not is_blank(text)]
            if title in ("单位", "计量单位", "unit") or (filled and not title and all(map(is_unit, filled))):
                labels = [
                    label if is_blank(unit) else f"{label}({unit})" for label, unit in zip(labels, texts, strict=True)
                ]
            elif not (
                _NO_STAGE.fullmatch(title)
                or mark_of(title) == SAMPLE
                or is_numbering(filled)
                or all(map(is_blank, texts[shared:]))
            ):
                columns.append(column)
        if head is not None:
            labels, rows = [self._meaning_of_heads(head, columns, labels), *labels], [head, *rows]
        if columns:
            turner.add_header(labels, turner.ids[rows, self._column].tolist())
            codes = turner.add_rows(np.array([rows]), np.array(columns)[:, None], np.ones(len(columns), bool))
            for number, column in enumerate(columns if head is not None else ()):
                if key(turner.text(rows[0], column)) == "报告期":  # at the start of a row it would label a period
                    codes[number, 0] = turner.code("本期")
        return bool(columns)

    def _meaning_of_heads(self, head: int, columns: list[int], labels: list[str]) -> str:
        """Heads that only number the columns are harmless. Others name the months or the stages, or are asked about."""
        heads = [self.turner.text(head, column) for column in columns]
        if all(map(_is_label, heads)):
            return "序号"
        if all(month_in(text) or _is_label(text) for text in heads):
            return "月份"
        if all(month_in(text, years=True) or _is_label(text) for text in heads):
            return "年份"
        has_stage = any(field_of(label, self._vocabulary) in ("stage", "line") for label in labels)
        if any(markers.SERIAL.fits(text) and not markers.WORKSHOP.fits(text) for text in heads):
            return "序号"  # the others are then labels that we do not read
        return self._labels[head] if has_stage else "工段名称"


def _is_label(head: str) -> bool:
    is_known = markers.SERIAL.fits(head) or mark_of(head) in (TOTAL, ASIDE, SAMPLE, FILLER) or key(head) in ("", "n")
    return is_known and not mention_in(head)
