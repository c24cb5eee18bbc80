"""What a form states once, above its table: the enterprise's details, and a unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from emissions_batch.core.values.period_names import mention_in
from emissions_batch.core.values.text import key
from emissions_batch.core.values.units import find_unit, without_span
from emissions_batch.sheets.grid import Grid
from emissions_batch.survey.forms.columns import KINDS
from emissions_batch.survey.forms.headers import Vocabulary
from emissions_batch.survey.forms.marks import mark_of
from emissions_batch.survey.forms.model import TIMES

UNITS = "units"
"""The name of the detail 单位：吨."""
TITLE = "title"
"""The name of a title that speaks of a period."""
_FIELDS = ("id", "name", "region", "town", "industry", *TIMES)
_NO_TITLE = re.compile(r"(日期|时间|[:：]|有效期至?)\||\|.*(。|[:：](?<!单位[:：])|[合总小]计)")
"""In a cell, after the one on its left and a bar: a label, a sentence or a total."""
_LABELLED = re.compile(r"(?:^|(?<=[\s;；,，]))([^\s:：;；,，]+)\s*[:：]")
_UNIT_LINE = re.compile(
    r"单\s*位\s*[:：为]\s*((?:[^\s()（）;；。:：]+(?:\s+|$|(?=[()（）;；。])))+)|[(（]([^()（）:：]+)[)）]$"
)


class Detail(NamedTuple):
    text: str
    cell: str


def details_in(grid: Grid, row: int, vocabulary: Vocabulary) -> dict[str, Detail]:
    """Details as label and value, in one cell (企业名称：某厂) or in two."""
    found = _details(tuple(grid.texts(row)), vocabulary)
    return {name: Detail(text, grid.address(row, column)) for name, (text, column) in found.items()}


@lru_cache(maxsize=512)  # the forms of a batch have the same titles and headers
def _details(texts: tuple[str, ...], vocabulary: Vocabulary) -> dict[str, tuple[str, int]]:
    """Each detail's text and column."""

    def field_of(label: str) -> str:
        heading = vocabulary.heading("stage", label)
        return heading.field if heading and heading.field in _FIELDS else ""

    def is_value(text: str) -> bool:
        is_label = text.endswith((":", "：")) or mark_of(text) or re.search(r"[^\d\s][:：]", text)
        return bool(text) and not is_label and not any(vocabulary.heading(kind, text) for kind in KINDS)

    cells = [(text, column) for column, text in enumerate(texts) if text]
    found: dict[str, tuple[str, int]] = {}
    for (text, column), (following, beside) in zip(cells, [*cells[1:], ("", 0)], strict=False):
        if name := field_of(text):
            if is_value(following):
                found[name] = following, beside
            continue
        parts = _LABELLED.split(text)
        for label, value in zip(parts[1::2], parts[2::2], strict=True):
            if (name := field_of(label)) and (value := value.strip(" \u3000\n\t_;；,，")):
                found[name] = re.sub(r"[(（][盖公]章[)）]", "", value), column
        is_bare_label = re.fullmatch(r"(计量|金额|数量)?单位[:：]?", text)
        if units := _units_in(f"单位：{following}" if is_bare_label else text, is_title=len(cells) == 1):
            found[UNITS] = units, column
    titles = [
        (text, column)
        for (text, column), (before, _) in zip(cells, [("", 0), *cells], strict=False)
        if len(cells) < 5 and not field_of(before) and not _NO_TITLE.search(f"{before}|{text}")
        if (mention := mention_in(text)) and mention.is_sure
    ]
    return found | ({TITLE: titles[0]} if len(titles) == 1 else {})


def _units_in(text: str, is_title: bool) -> str:
    """吨 from 单位：吨 or from a title's closing （吨）. Several are joined by 、. 单位：某厂 gives none."""
    for found in _UNIT_LINE.finditer(text):
        names = [key(name) for name in re.split(r"[、,，\s]+", found[1] or (found[2] if is_title else "")) if name]
        if units := [name for name in names if find_unit(without_span(name)[0])]:
            return "、".join(units)
    return ""
