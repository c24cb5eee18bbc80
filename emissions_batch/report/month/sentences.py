"""The period in a few plain sentences, ready to paste into a memo."""

import math
from typing import Any

from emissions_batch.core.language import Lang, Text, listing
from emissions_batch.core.schemas.schedule import LACKING
from emissions_batch.core.values.numbers import percent, tonnes
from emissions_batch.inventory.month_report import MonthReport
from emissions_batch.inventory.turnover import not_yet_due
from emissions_batch.model import Inventory
from emissions_batch.report.labels import in_a_row
from emissions_batch.report.month.comings import comings_line
from emissions_batch.report.month.counties import counties_line
from emissions_batch.report.month.methods import changed_method_lines
from emissions_batch.report.month.revised import revision_lines
from emissions_batch.report.month.terms import Baseline, comparisons, months_lacking, terms_of
from emissions_batch.report.soundness import not_covered_line, uncorrected_line

_NAMED = 12
_FILED = Text(
    "{month}，{area}应报企业 {due:,} 家，已报 {filed:,} 家{partly}。",
    "In {month}, {filed:,} of the {due:,} enterprises that were due{area} filed{partly}.",
)
_EMITTED = Text("{pollutant}排放 {t} 吨", "{pollutant}: {t} t emitted")
_PARTLY = Text("，另有 {count:,} 家只报了部分月份", ", and {count:,} more filed only some months")
_ON = Text("比{name}{change}", "{change} on {name}")
_ONLY_ALIKE = Text("按可比口径比{name}{change}", "{change} on {name} like for like")
_GAPS = Text("{gaps}，总量不宜直接比较。", "The totals cannot be compared as they stand: {gaps}.")
_ONLY_SOME = Text("{gap}。", "So far, {gap}.")
_ALL_SPREAD = Text(
    "以上全部由{longer}按天分摊得出，不反映{the}的实际生产。",
    "All of this is spread by days from {longer} reports, and does not show what was made in {the}.",
)
_ALIKE = Text("{raw}（可比口径{change}）", "{raw} ({change} like for like)")
_TO_DATE = Text("年初至今 {t} 吨", "{t} t in the year to date")
_NOTHING = Text("{the}没有可核算的排放量。", "No emission could be accounted for {the}.")
_LACKING = Text(
    "以上不含 {count:,} 家企业未报或暂缓的部分{estimate}。",
    "This leaves out what {count:,} enterprises have not filed or have held back{estimate}.",
)
_ESTIMATE = Text("，估计约有{amounts}", ", estimated at {amounts}")
_WHO_LACKS = {
    "missing": Text("未报 {count:,} 家：{names}。", "Not filed ({count:,}): {names}."),
    "misdated": Text(
        "报表疑似写错统计期而未计入{the} {count:,} 家：{names}。",
        "Probably filed under another date, and not in {the} ({count:,}): {names}.",
    ),
    "held": Text(
        "有数据因错误暂缓 {count:,} 家：{names}。", "Held back by errors, in whole or part ({count:,}): {names}."
    ),
}
_NOT_ALL_FILED = Text("未报或未报齐 {count:,} 家：{names}。", "Not filed, or not for every month ({count:,}): {names}.")
_ALL_IN = Text("应报企业都已报送并核算。", "Every enterprise that is due has filed, and is accounted.")
_UNESTIMATED = Text(
    "其中 {count:,} 家所缺的月份之前没有完整数据，这部分不在估算之中。",
    "{count:,} of them lack months that have no whole one before them; those are not estimated.",
)
_NOT_YET = Text(
    "{count:,} 家{longer}企业{the}尚未到报送期，不在{the}数中。",
    "{count:,} {longer} reporters are not yet due for {the}, and are not in its figures.",
)
_UNPLACED = Text(
    "另有 {count:,} 项错误涉及读不出的文件或统计期不明的行，可能属于{the}。",
    "{count:,} more errors concern unread files or rows of unknown period, which may be {the}'s.",
)
_EARLIER = Text(
    "以往月份还有 {count:,} 项错误或警告未解决，可能影响比较和累计数。",
    "{count:,} errors and warnings are still open from earlier months, and may bear on the comparisons.",
)


def headlines(inventory: Inventory, report: MonthReport, lang: Lang) -> list[str]:
    due, missing, lacking = len(report.states), len(report.sites("missing")), len(report.sites(*LACKING))
    period, main, terms = report.month, report.main_pollutants, terms_of(report.month)
    area = Text(inventory.area.name, f" in {inventory.area.name}" if inventory.area.name else "")
    partly = _PARTLY.format(count=report.partly_filed) if report.partly_filed else ""
    lines = [_FILED.format(month=period.in_words(), area=area, due=due, filed=due - missing, partly=partly)]
    lines += filter(None, [uncorrected_line(inventory), counties_line(inventory, report)])

    own_gap = months_lacking(inventory, period, terms.the)
    compared = [earlier for earlier in comparisons(inventory, period) if (main[earlier.total] > 0).any()]
    lines += [_of_pollutant(own, compared, not own_gap) for own in main.itertuples()] or [terms.fill(_NOTHING)]
    if gaps := list(filter(None, [own_gap, *(earlier.gap for earlier in compared)])):
        lines.append(_GAPS.format(gaps=in_a_row(gaps, "；", "; ")) if compared else _ONLY_SOME.format(gap=own_gap))
    if len(main) and (main["allocated"] >= main["emitted"] * (1 - 1e-9)).all():
        lines.append(terms.fill(_ALL_SPREAD))
    lines += changed_method_lines(inventory, report) + revision_lines(inventory, report)
    if comings := comings_line(inventory, report):
        lines.append(comings)
    if lacking:
        amount = Text("{name} {t} 吨", "{t} t of {name}")
        estimated = main[main["estimated_missing"] > 0].itertuples()
        amounts = [amount.format(name=own.pollutant, t=tonnes(own.estimated_missing)) for own in estimated]
        estimate = _ESTIMATE.format(amounts=in_a_row(amounts, "、")) if amounts else ""
        lines.append(_LACKING.format(count=lacking, estimate=estimate))
    if waiting := len(not_yet_due(period, inventory.schedule, inventory.sites)):
        lines.append(terms.fill(_NOT_YET, count=waiting))
    return [line.get(lang) for line in lines]


def _of_pollutant(own: Any, compared: list[Baseline], has_all_months: bool) -> Text:
    clauses = [_EMITTED.format(pollutant=own.pollutant, t=tonnes(own.emitted))]
    for earlier in compared:
        before, fraction = getattr(own, earlier.total), getattr(own, earlier.like_for_like)
        alike = None if math.isnan(fraction) else _change(fraction)
        if before > 0 and has_all_months and not earlier.gap:
            raw = _change(own.emitted / before - 1)
            clause = _ON.format(name=earlier.name, change=raw)
            clauses.append(_ALIKE.format(raw=clause, change=alike) if alike and alike != raw else clause)
        elif alike:
            clauses.append(_ONLY_ALIKE.format(name=earlier.name, change=alike))
    if own.year_to_date > own.emitted:
        clauses.append(_TO_DATE.format(t=tonnes(own.year_to_date)))
    return Text("{clauses}。", "{clauses}.").format(clauses=in_a_row(clauses, "，"))


def _change(fraction: float) -> Text:
    if round(fraction, 3) == 0:
        return Text("持平", "level")
    words = Text("上升 {p}", "up {p}") if fraction > 0 else Text("下降 {p}", "down {p}")
    return words.format(p=f"{percent(abs(fraction))}%")


def whose_data_is_lacking(inventory: Inventory, report: MonthReport, lang: Lang) -> list[str]:
    terms = terms_of(report.month)
    wordings = _WHO_LACKS | ({"missing": _NOT_ALL_FILED} if report.partly_filed else {})
    lines = [
        terms.fill(wording, count=len(sites), names=listing(inventory.sites.loc[sites, "name"], _NAMED))
        for state, wording in wordings.items()
        if len(sites := report.sites(state))
    ]
    lines = lines or ([_ALL_IN] if len(report.states) else [])
    counts = {
        _UNESTIMATED: report.unestimated,
        _UNPLACED: inventory.unplaced_errors,
        _EARLIER: inventory.count_earlier("error", "warning"),
    }
    lines += [terms.fill(wording, count=count) for wording, count in counts.items() if count]
    return [line.get(lang) for line in filter(None, [*lines, not_covered_line(inventory)])]
