"""Whether cells that we could not read look like a survey all the same."""

import re
from itertools import pairwise

from emissions_batch.core import markers
from emissions_batch.core.values.text import is_blank
from emissions_batch.core.values.units import find_unit
from emissions_batch.sheets.grid import Grid
from emissions_batch.sheets.reading.cell_text import UNCOMPUTED

_SEARCHED_ROWS = 60
_AMOUNT = re.compile(
    r"(?<!排放)(?<!产生)(?<!去除)(?<![质计含容流风测电水])量|[消年月]耗|amount|quantity|output|usage", re.I
)
_SUBJECT = re.compile(
    r"工[段序艺]|环节|产品|品[名种]|[原涂材物]料|原辅|漆|治理|除尘|污染物|stage|product|material", re.I
)
_FACILITY = re.compile(".{0,4}(治理|处理|除尘|环保)(设[施备]|技术|工艺)(名称)?")
_ENTERPRISE = re.compile("企业|厂名|公司")
_NUMBER = re.compile(r"\d[\d,.]*\s*[^\d\s]{0,4}\d?")
_TITLE = re.compile("调查|普查表|[核申填][算报]表|[月季年]报")
_NO_FORM = re.compile("通知|说明|手册|指南|模板|方案|制度|办法|的函")


def looks_like_survey(grid: Grid, stop: int = _SEARCHED_ROWS) -> bool:
    """Amounts under or beside words that surveys use, or rows with amounts and units but no header at all.

    So may a table that has nothing but formulas without their values.
    """
    rows = [grid.texts(row) for row in range(min(len(grid.rows), stop))]
    columns = [list(column) for column in zip(*rows, strict=True)]
    if len(rows) > 1 and len(columns) > 2 and {text for texts in rows for text in texts} <= {"", UNCOMPUTED}:
        return True
    return (
        _header_among(rows) is not None or _header_among(columns[:4], columns) is not None or any(map(_is_record, rows))
    )


def looks_like_treatment(grid: Grid) -> bool:
    """A small table of facilities, with something under the header that names them."""
    rows = [grid.texts(row) for row in range(min(len(grid.rows), _SEARCHED_ROWS))]
    return any(
        _FACILITY.fullmatch(header) and not is_blank(below) and not markers.INSTRUCTION.fits(below)
        for headers, texts in pairwise(rows)
        for header, below in zip(headers, texts, strict=True)
        if sum(map(bool, headers)) > 1
    ) and not markers.NOT_THE_REPORT.fits(grid.name)


def header_like_row(grid: Grid) -> int | None:
    return _header_among([grid.texts(row) for row in range(min(len(grid.rows), _SEARCHED_ROWS))])


def is_named_like_survey(name: str) -> bool:
    return _TITLE.search(name) is not None and not _NO_FORM.search(name)


def _header_among(lines: list[list[str]], all_lines: list[list[str]] | None = None) -> int | None:
    """The first line that names a subject and an amount, with a number after the amount in one of the next lines."""
    for number, texts in enumerate(lines):
        words = {place: text for place, text in enumerate(texts) if 0 < len(text) < 30}
        amounts = [place for place, text in words.items() if _AMOUNT.search(text)]
        has_subject = any(_SUBJECT.search(text) for place, text in words.items() if place not in amounts)
        has_subject |= not all_lines and any(
            map(_ENTERPRISE.search, words.values())
        )  # down the side it is a cover page
        following = (all_lines or lines)[number + 1 : number + 6]
        if has_subject and any(_NUMBER.fullmatch(line[place]) for line in following for place in amounts):
            return number
    return None


def _is_record(texts: list[str]) -> bool:
    filled = [text for text in texts if text]
    return len(filled) > 4 and any(_NUMBER.fullmatch(amount) and find_unit(unit) for amount, unit in pairwise(filled))
