"""Months or years across columns: 1月, 2月, 3月, alone, under an amount's header, or over several."""

import re

from emissions_batch.core.values.period_names import mention_in
from emissions_batch.core.values.periods import Period
from emissions_batch.core.values.text import key
from emissions_batch.survey.forms.headers import Vocabulary
from emissions_batch.survey.forms.model import AMOUNTS
from emissions_batch.survey.forms.sideways.turning import RepeatedColumn, field_of

UNTOLD = "各月数量"
"""The header of amounts under bare months, where nothing says what they are. It is then asked about."""
_TOTAL = re.compile(r"[-(]?((全年|年度?|本年)?[合总小累]计|全年|月?平?均值?)\)?")


def month_in(header: str, years: bool = False) -> tuple[str, str] | None:
    """The period in a header, as written there, and the rest of the header. With `years`, only a year counts."""
    mention = mention_in(header) if len(header) < 40 else None
    if re.fullmatch(r"20\d\d-\d\d-01", header):  # a date that is shown as its month
        return header[:7], ""
    if not mention or years != (mention.period.length == 12 and "月" not in mention.text):
        return None
    return mention.text, re.sub(rf"[-_(]?{re.escape(mention.text)}份?\)?[-_]?", "", key(header), count=1)


def by_period(
    headers: list[tuple[str, str]], titles: str, vocabulary: Vocabulary, years: bool
) -> list[RepeatedColumn | None] | None:
    """Each column with its period as its group, or None for a total. `headers` are the upper and the lower one."""
    columns: list[RepeatedColumn | None] = []
    for upper, lower in headers:
        if found := month_in(lower, years):
            names = [upper + found[1], found[1]]
        elif found := month_in(upper, years):
            names = [found[1] + lower]
        else:
            names = [upper + lower, lower]
        name = next((name for name in names if field_of(name, vocabulary)), names[-1])
        is_total = (
            not found and _TOTAL.search(key(upper + lower)) and field_of(lower, vocabulary) not in ("period", "year")
        )
        columns.append(None if is_total else RepeatedColumn(name, found[0] if found else ""))
    periods = {column.group: _period(column.group) for column in columns if column and column.group}
    if len(periods) < 2:
        return None

    fields = {field_of(column.name, vocabulary) for column in columns if column and not column.group}
    unnamed = _what_is_counted(fields, titles)
    columns = [c._replace(name=unnamed + c.name) if c and c.group and c.name[:1] in ("", "(") else c for c in columns]
    monthly = {field_of(column.name, vocabulary) for column in columns if column and column.group} - {""}
    if len(fields - {""}) < 2 and not monthly & set(AMOUNTS):
        return None
    if years and fields & monthly:  # the years are only there to compare the period's own amount with
        return None

    def is_sum(column: RepeatedColumn) -> bool:
        """A year's amount beside its months, or a quarter's among them."""
        if not column.group:
            return field_of(column.name, vocabulary) in monthly
        whole = periods[column.group]
        parts = [part for part in periods.values() if part.length < whole.length and part.overlaps(whole)]
        return {month for part in parts for month in part.months} >= set(whole.months)

    return [None if column is None or is_sum(column) else column for column in columns]


def _period(text: str) -> Period:
    mention = mention_in(text)
    return mention.period if mention else Period(0, 1, 12)


def _what_is_counted(fields: set[str], titles: str) -> str:
    if not fields & {"stage", "process", "industry", "product"}:
        return "用量" if fields & {"material", "coating"} else UNTOLD
    clues = [
        ("product_unit" in fields, "material_unit" in fields),
        ("产量" in titles, re.search("用量|耗量", titles) is not None),
        ("product" in fields, "material" in fields),
    ]
    return next(("产品产量" if product else "原料用量" for product, material in clues if product != material), UNTOLD)
