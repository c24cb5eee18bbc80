"""The month in a few plain sentences, ready to paste into a memo."""

import math
from typing import Any

from emissions_batch.core.language import Lang, Text, listing
from emissions_batch.core.schemas.schedule import LACKING
from emissions_batch.inventory.month_report import MonthReport
from emissions_batch.model import Inventory
from emissions_batch.report.soundness import not_covered_line, tonnes

_NAMED = 12
_FILED = Text(
    "{month}，{area}应报企业 {due:,} 家，已报 {filed:,} 家。",
    "In {month}, {filed:,} of the {due:,} enterprises that were due{area} filed.",
)
_EMITTED = Text("{pollutant}排放 {t} 吨", "{pollutant}: {t} t emitted")
_ON_MONTH = Text("比上月{change}", "{change} on the month before")
_ALIKE = Text("{raw}（可比口径{change}）", "{raw} ({change} like for like)")
_ON_YEAR = Text("比上年同月{change}", "{change} on a year before")
_TO_DATE = Text("年初至今 {t} 吨", "{t} t in the year to date")
_NOTHING = Text("本月没有可核算的排放量。", "No emission could be accounted for the month.")
_LACKING = Text(
    "以上不含 {count:,} 家企业未报或暂缓的部分{estimate}。",
    "This leaves out what {count:,} enterprises have not filed or have held back{estimate}.",
)
_ESTIMATE = Text("，估计约有{amounts}", ", estimated at {amounts}")
_WHO_LACKS = {
    "missing": Text("未报 {count:,} 家：{names}。", "Not filed ({count:,}): {names}."),
    "misdated": Text(
        "报表疑似写错统计期而未计入本月 {count:,} 家：{names}。",
        "Probably filed under another date, and not in the month ({count:,}): {names}.",
    ),
    "held": Text(
        "有数据因错误暂缓 {count:,} 家：{names}。", "Held back by errors, in whole or part ({count:,}): {names}."
    ),
}
_ALL_IN = Text("应报企业都已报送并核算。", "Every enterprise that is due has filed, and is accounted.")
_UNESTIMATED = Text(
    "其中 {count:,} 家没有完整的往月数据，不在估算之中。",
    "{count:,} of them have no whole earlier month, and are not estimated.",
)
_NOT_YET = Text(
    "{count:,} 家季报或年报企业本月尚未到报送期，不在本月数中。",
    "{count:,} quarterly or yearly reporters are not yet due for the month, and are not in its figures.",
)
_UNPLACED = Text(
    "另有 {count:,} 项错误涉及读不出的文件或统计期不明的行，可能属于本月。",
    "{count:,} more errors concern unread files or rows of unknown period, which may be the month's.",
)
_EARLIER = Text(
    "以往月份还有 {count:,} 项错误或警告未解决，可能影响比较和累计数。",
    "{count:,} errors and warnings are still open from earlier months, and may bear on the comparisons.",
)


def headlines(inventory: Inventory, report: MonthReport, lang: Lang) -> list[str]:
    due, missing, lacking = len(report.states), len(report.sites("missing")), len(report.sites(*LACKING))
    main = report.main_pollutants
    area = Text(inventory.area.name, f" in {inventory.area.name}" if inventory.area.name else "")
    lines = [_FILED.format(month=report.month.in_words(), area=area, due=due, filed=due - missing)]
    lines += [_of_pollutant(own, report) for own in main.itertuples()] or [_NOTHING]
    if lacking:
        amount = Text("{name} {t} 吨", "{t} t of {name}")
        estimated = main[main["estimated_missing"] > 0].itertuples()
        amounts = [amount.format(name=own.pollutant, t=tonnes(own.estimated_missing)) for own in estimated]
        estimate = _ESTIMATE.format(amounts=_joined(amounts, "、")) if amounts else ""
        lines.append(_LACKING.format(count=lacking, estimate=estimate))
    return [line.get(lang) for line in lines]


def _of_pollutant(own: Any, report: MonthReport) -> Text:
    clauses = [_EMITTED.format(pollutant=own.pollutant, t=tonnes(own.emitted))]
    comparisons = [(_ON_MONTH, own.previous_month, own.like_for_like)]
    comparisons += [(_ON_YEAR, own.same_month_last_year, own.like_for_like_last_year)]
    for wording, before, like_for_like in (comparison for comparison in comparisons if comparison[1] > 0):
        raw = _change(own.emitted / before - 1)
        clause = wording.format(change=raw)
        is_worth_saying = not math.isnan(like_for_like) and _change(like_for_like) != raw
        clauses.append(_ALIKE.format(raw=clause, change=_change(like_for_like)) if is_worth_saying else clause)
    if own.year_to_date > own.emitted:
        clauses.append(_TO_DATE.format(t=tonnes(own.year_to_date)))
    return Text("{clauses}。", "{clauses}.").format(clauses=_joined(clauses, "，"))


def _change(fraction: float) -> Text:
    if round(fraction, 3) == 0:
        return Text("持平", "level")
    words = Text("上升 {p}", "up {p}") if fraction > 0 else Text("下降 {p}", "down {p}")
    return words.format(p=f"{abs(fraction):.1%}")


def _joined(texts: list[Text], mark: str) -> Text:
    return Text(mark.join(text.zh for text in texts), ", ".join(text.en for text in texts))


def whose_data_is_lacking(inventory: Inventory, report: MonthReport, lang: Lang) -> list[str]:
    lines = [
        wording.format(count=len(sites), names=listing(inventory.sites.loc[sites, "name"], _NAMED))
        for state, wording in _WHO_LACKS.items()
        if len(sites := report.sites(state))
    ]
    lines = lines or ([_ALL_IN] if len(report.states) else [])
    counts = {
        _UNESTIMATED: report.unestimated,
        _NOT_YET: report.not_yet_due,
        _UNPLACED: inventory.unplaced_errors,
        _EARLIER: inventory.count_earlier("error", "warning"),
    }
    lines += [wording.format(count=count) for wording, count in counts.items() if count]
    return [line.get(lang) for line in filter(None, [*lines, not_covered_line(inventory)])]
