"""What a form states once, above its table: the enterprise's details, a unit, and the period in its title."""

import re
from functools import lru_cache
from typing import NamedTuple

from emissions_batch.core import markers
from emissions_batch.core.values.period_names import Mention, mention_in, mentions_in
from emissions_batch.core.values.text import key
from emissions_batch.core.values.units import find_unit, without_span
from emissions_batch.sheets.grid import Grid
from emissions_batch.survey.forms.columns import KINDS
from emissions_batch.survey.forms.headers import Heading, Vocabulary
from emissions_batch.survey.forms.marks import HEADING, NO_MARK, mark_of
from emissions_batch.survey.forms.model import TIMES

UNITS = "units"
"""The name of the detail 单位：吨."""
TITLE = "title"
"""The name of the lines that speak of a period without a label."""
FIELDS = ("id", "name", "region", "town", "city", "province", "industry", "idle", *TIMES)
_LABELLED = re.compile(r"(?:^|(?<=[\s;；,，(（]))([^\s:：;；,，(（]+(?:[(（][^:：(（]*[)）])?)\s*[:：]")
_UNIT_LINE = re.compile(
    r"单\s*位\s*[:：为]\s*((?:[^\s()（）;；。:：]+(?:\s+|$|(?=[()（）;；。])))+)|[(（]([^()（）:：]+)[)）]$"
)
_DATE_AFTER_A_NAME = re.compile(r"(?<=\S)(?=[\s(（]*20\d\d\s*年|\s+(?:\d+|年)\s*月|\s+20\d\d[-./])")
_NUMBERING = re.compile(r"^\s*(?:附?[件表]\s*[\d一二三四五六七八九十]*\s*[:：]|[一二三四五六七八九十]+、)")
_AS_TITLE, _AS_DATELINE, _AS_NOTE = range(3)
"""The ranks of the lines that mention a period, the best first."""


class Detail(NamedTuple):
    text: str
    cell: str
    rank: int = 0
    """Of two labels for one field the lower rank counts: 企业名称 beats 填报单位."""
    mentions: tuple[Mention, ...] = ()
    """A title's."""
    heading: Heading | None = None
    """That of a label which stands for a column."""


def details_in(grid: Grid, row: int, vocabulary: Vocabulary) -> dict[str, Detail]:
    """Details as label and value, in one cell (企业名称：某厂) or in two."""
    found = _details(tuple(grid.texts(row)), row == 0, vocabulary)
    return {name: detail._replace(cell=grid.address(row, column)) for name, (detail, column) in found.items()}


def with_details(old: dict[str, Detail], new: dict[str, Detail]) -> dict[str, Detail]:
    """The details of two lines of one form. All their periods are kept, so that a disagreement shows."""
    found = old | {name: detail for name, detail in new.items() if name not in old or detail.rank <= old[name].rank}
    if TITLE in old and TITLE in new:
        first, second = sorted([old[TITLE], new[TITLE]], key=lambda title: title.rank)
        found[TITLE] = first._replace(mentions=first.mentions + second.mentions)
    return found


def is_title(detail: Detail) -> bool:
    """Among the data, a note that mentions a period dates nothing."""
    return not all(mention.is_passing for mention in detail.mentions)


@lru_cache(maxsize=512)  # the forms of a batch have the same titles and headers
def _details(texts: tuple[str, ...], is_first_line: bool, vocabulary: Vocabulary) -> dict[str, tuple[Detail, int]]:
    """Each detail with its column."""
    cells = _with_dates_joined([(text, column) for column, text in enumerate(texts) if text])
    found: dict[str, tuple[Detail, int]] = {}
    loose: list[tuple[str, int]] = []  # the texts that are neither a label nor a label's value

    def add(heading: Heading, value: str, column: int) -> None:
        value, *date = _DATE_AFTER_A_NAME.split(value, maxsplit=1) if heading.field == "name" else [value]
        loose.extend((text, column) for text in date)
        if heading.field not in found or heading.rank <= found[heading.field][0].rank:
            found[heading.field] = Detail(re.sub(r"[(（][盖公]章[)）]", "", value), "", heading.rank), column

    is_taken = False
    for (text, column), (following, beside) in zip(cells, [*cells[1:], ("", 0)], strict=False):
        is_value, is_taken = is_taken, False
        if heading := _heading_of(text, vocabulary):
            says_no = heading.field == "idle" and following.lower() == "no"  # elsewhere, that heads the row numbers
            if is_taken := says_no or may_be_value(following, vocabulary):
                add(heading, following, beside)
            continue
        start, labelled = labelled_in(text)
        for label, value in labelled:
            if (heading := _heading_of(label, vocabulary)) and value:
                add(heading, value, column)
            elif len(label) > 4 and markers.FORM_TITLE.fits(label):  # 产排污月报表：2026年3月
                start += value + label
        if not is_value:
            loose.append((start.rstrip("(（"), column))
            is_taken = _is_another_label(text, is_labelled=bool(labelled)) and not markers.FORM_TITLE.fits(following)
        is_bare_label = re.fullmatch(r"(计量|金额|数量)?单位[:：]?", text)
        if units := _units_in(f"单位：{following}" if is_bare_label else text, is_title=len(cells) == 1):
            found[UNITS] = Detail(units, ""), column
    titles = [(title, column) for text, column in loose if (title := _title(text, is_first_line and len(cells) == 1))]
    is_header = len(cells) > 6 or sum(bool((own := mention_in(text)) and own.is_whole) for text, _ in cells) > 1
    return found | ({TITLE: min(titles, key=lambda item: item[0].rank)} if titles and not is_header else {})


def labelled_in(text: str) -> tuple[str, list[tuple[str, str]]]:
    """What a cell says before its first label, and then each label with its value."""
    start, *parts = _LABELLED.split(_NUMBERING.sub("", text))
    return start, [
        (label, value.strip(" \u3000\n\t_;；,，")) for label, value in zip(parts[::2], parts[1::2], strict=True)
    ]


def _with_dates_joined(cells: list[tuple[str, int]]) -> list[tuple[str, int]]:
    """Printed forms give each part of a date a cell: 2026, 年, 4, 月."""
    joined: list[tuple[str, int]] = []
    for text, column in cells:
        last = joined[-1][0] if joined else ""
        is_unit = text in ("年", "月", "日", "月份", "季度") and re.fullmatch(r"[\d年月]*\d", last)
        if is_unit or (text.isdecimal() and len(text) < 3 and re.fullmatch(r"\d+年(\d+月)?", last)):
            joined[-1] = last + text, joined[-1][1]
        else:
            joined.append((text, column))
    return joined


def _heading_of(label: str, vocabulary: Vocabulary) -> Heading | None:
    heading = vocabulary.heading("stage", label)
    return heading if heading and heading.field in FIELDS else None


def may_be_value(text: str, vocabulary: Vocabulary) -> bool:
    is_label = text.endswith((":", "：")) or mark_of(text) not in (NO_MARK, HEADING) or re.search(r"[^\d\s][:：]", text)
    return bool(text) and not is_label and not any(vocabulary.heading(kind, text) for kind in KINDS)


def _is_another_label(text: str, is_labelled: bool) -> bool:
    """Such as 停产月份 or 填报日期：. The period in the next cell is its value, and not the form's."""
    return text.endswith((":", "：")) if is_labelled else not markers.FORM_TITLE.fits(text)


def _title(text: str, is_first_line: bool) -> Detail | None:
    """A title names the form, or is its first line. A dateline is a period and no more. All else is a note."""
    mentions = tuple(mention for mention in mentions_in(text) if mention.is_sure)
    if not mentions:
        return None
    if (bare := mention_in(re.sub(r"(?<=\S)[(（].*", "", text))) and bare.is_whole:
        return Detail(text, "", _AS_DATELINE, mentions)
    if markers.FORM_TITLE.fits(text) or (is_first_line and not markers.NOTE.fits(text)):
        return Detail(text, "", _AS_TITLE, mentions)
    return Detail(
        text, "", _AS_NOTE, tuple(mention._replace(is_passing=True, has_rest=False, length=0) for mention in mentions)
    )


def _units_in(text: str, is_title: bool) -> str:
    """吨 from 单位：吨 or from a title's closing （吨）. Several are joined by 、. 单位：某厂 gives none."""
    for found in _UNIT_LINE.finditer(text):
        names = [key(name) for name in re.split(r"[、,，\s]+", found[1] or (found[2] if is_title else "")) if name]
        if units := [name for name in names if find_unit(without_span(name)[0])]:
            return "、".join(units)
    return ""
