"""Which months a total holds, in words."""

from itertools import groupby

from emissions_batch.core.language import Text
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.extent import Extent, Reporters, extents_of_years
from emissions_batch.model import Inventory
from emissions_batch.report.labels import HEADERS, in_a_row

_ONLY = Text("{name}只含{months}", "{name} covers only {months}")
_MIXED = Text("{name}的数据中，{parts}", "{name} covers {parts}")
_PART = Text("按{kind}报送的 {count:,} 家{months}", "{months} for those that report {kind} ({count:,})")
_KINDS = {1: Text("月", "monthly"), 3: Text("季", "quarterly"), 12: Text("年", "yearly")}
_SOME, _SHORT, _ALL_YEAR = (
    Text("含{months}", "{months}"),
    Text("只含{months}", "only {months}"),
    Text("全年", "all year"),
)


def months_line(inventory: Inventory, until: Period | None = None) -> Text | None:
    """Of each year that the forms cover only in part, which months: 2026年只含1–3月。"""
    extents = extents_of_years(inventory.schedule, inventory.sites, until) if until else inventory.extents
    lines = [which_months(extent, extent.period.in_words()) for extent in extents if extent.is_partial]
    return Text("{lines}。", "{lines}.").format(lines=in_a_row(lines, "；", "; ")) if lines else None


def which_months(extent: Extent, name: Text) -> Text:
    """A clause about a period, which is called by this name."""
    if len({reporters.months for reporters in extent.reporters}) == 1:
        return _ONLY.format(name=name, months=_months(extent.reporters[0].months))
    return _MIXED.format(name=name, parts=in_a_row(map(_part, extent.reporters), "，"))


def _part(reporters: Reporters) -> Text:
    months = (_SHORT if reporters.are_short else _SOME).format(months=_months(reporters.months))
    return _PART.format(kind=_KINDS[reporters.frequency], count=reporters.sites, months=months)


def _months(months: tuple[int, ...]) -> Text:
    """1–3、5月; Jan–Mar, May."""
    if len(months) == 12:
        return _ALL_YEAR
    runs = ([month for _, month in run] for _, run in groupby(enumerate(months), lambda pair: pair[1] - pair[0]))
    ends = [sorted({run[0], run[-1]}) for run in runs]
    return Text(
        "、".join("–".join(map(str, run)) for run in ends) + "月",
        ", ".join("–".join(HEADERS[f"month_{month}"].en for month in run) for run in ends),
    )
