"""The sites that opened, closed or moved: their table, and their sentence."""

import math
from typing import Any

import pandas as pd

from emissions_batch.core.language import Text
from emissions_batch.core.values import regions
from emissions_batch.core.values.numbers import tonnes
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.month_report import MonthReport
from emissions_batch.inventory.turnover import has_one_before, turnover_changes
from emissions_batch.model import Inventory
from emissions_batch.report.labels import HEADERS, in_a_row
from emissions_batch.report.month.live import Live, LiveSums
from emissions_batch.report.month.page import WIDTHS, ReportSheet
from emissions_batch.report.month.terms import terms_of
from emissions_batch.sheets.writing.book import PALE, row_height

CHANGES = {"closed": Text("关停", "closed"), "opened": Text("新增", "opened"), "moved": Text("搬迁", "moved")}
_HEADING = Text("新增、关停和搬迁的企业（排放量，吨）", "Who opened, closed or moved (t emitted)")
_DATED = {
    "opened": Text("{month} 起新增", "opened {month}"),
    "closed": Text("{month} 后关停", "closed after {month}"),
}
_UNDATED = {
    "opened": Text("新增应报", "opened: newly due"),
    "closed": Text("关停或不再应报", "closed, or not due"),
}
_MOVE = Text("搬迁：{old}→{new}", "moved: {old}→{new}")
_LACKS = Text("{change}，缺报或暂缓", "{change}; a report is lacking")
_OTHERS, _TOTAL = Text("其余 {count:,} 家", "{count:,} others"), Text("合计", "Total")
_SENTENCE = Text("与{the_one_before}相比，{who}，{amounts}。", "Against {the_one_before}, {who}: {amounts}.")
_WITHIN = Text("{the}内{who}。", "Within {the}, {who}.")
_UNKNOWN = Text("其中 {count:,} 家报表不全，增减量未计", "the effect of {count:,} with a report lacking is not counted")
_WHO = Text("{change} {count:,} 家（{names}）", "{count:,} {change} ({names})")
_LESS, _MORE = Text("{name}因此减少 {t} 吨", "{t} t less {name}"), Text("{name}因此增加 {t} 吨", "{t} t more {name}")
_EVEN = Text("{name}增减相抵", "no more or less {name} in all")
_MOST_ROWS, _MOST_POLLUTANTS, _NAMED = 6, 3, 2
_WORTH_SAYING = 0.01
"""Of a pollutant's total."""


def comings_line(inventory: Inventory, report: MonthReport) -> Text | None:
    """If one of them has changed a total noticeably, or may have."""
    changes, pollutants = _ranked(inventory, report)
    if changes.empty:
        return None
    if not has_one_before(report.month, inventory.schedule):
        return terms_of(report.month).fill(_WITHIN, who=_who(changes, inventory.sites))
    amounts = turnover_changes(report.month, changes, inventory.history).astype({"pollutant": "str"})
    totals = (
        report.masses.astype({"pollutant": "str"}).set_index("pollutant")[["emitted", "previous_month"]].max(axis=1)
    )
    noticed = amounts.loc[
        amounts["change"].abs() > _WORTH_SAYING * totals.reindex(amounts["pollutant"]).to_numpy(), "pollutant"
    ]
    net = amounts.groupby("pollutant")["change"].sum().round(9)
    said = [
        (_MORE if net[name] > 0 else _LESS if net[name] else _EVEN).format(name=name, t=tonnes(abs(net[name])))
        for name in pollutants
        if name in set(noticed)
    ]
    if unknown := int((~changes["is_whole"]).sum()):
        said.append(_UNKNOWN.format(count=unknown))
    if not said:
        return None
    return terms_of(report.month).fill(_SENTENCE, who=_who(changes, inventory.sites), amounts=in_a_row(said, "，"))


def _who(changes: pd.DataFrame, sites: pd.DataFrame) -> Text:
    who = []
    for cause, change in CHANGES.items():
        if len(names := sites.loc[changes.loc[changes["cause"] == cause, "site"], "name"]):
            first, is_cut = names.head(_NAMED), len(names) > _NAMED
            listed = Text("、".join(first) + "等" * is_cut, ", ".join(first) + ", …" * is_cut)
            who.append(_WHO.format(change=change, count=len(names), names=listed))
    return in_a_row(who, "、")


def write_comings(page: ReportSheet, inventory: Inventory, report: MonthReport, sums: LiveSums) -> None:
    changes, pollutants = _ranked(inventory, report)
    if changes.empty:
        return
    terms, periods = terms_of(report.month), (report.month.previous, report.month)
    left = len(WIDTHS) - 2 * len(pollutants)
    spans = [left // 2, left - left // 2]
    page.heading(_HEADING)
    if pollutants:
        page.header(["", *pollutants], [left, *[2] * len(pollutants)])
    names = [HEADERS["enterprise_name"], Text("变动", "What changed"), *[terms.before, terms.this] * len(pollutants)]
    page.header(names, [*spans, *[1] * 2 * len(pollutants)])
    columns = [(pollutant, when) for pollutant in pollutants for when in periods]

    def write(name: Text, change: Text, amounts: list[Live], **look: object) -> list[Live]:
        texts, rooms = (name, change), (sum(WIDTHS[: spans[0]]), sum(WIDTHS[spans[0] : left]))
        for column, text, span in zip((0, spans[0]), texts, spans, strict=True):
            page.text(column, text, "prose", span, **look)
        heights = (row_height(text.get(page.book.lang), room + 2) for text, room in zip(texts, rooms, strict=True))
        page.set_height(page.row, max(heights) - 2)
        cells = [page.number(column, amount, "tonnes", 1, **look) for column, amount in enumerate(amounts, left)]
        page.row += 1
        return cells

    shown, blank = changes if len(changes) <= _MOST_ROWS else changes.head(_MOST_ROWS - 1), Text("", "")
    rows = []
    for own in shown.itertuples():
        name = inventory.sites.loc[own.site, "name"]
        amounts = [sums.of_sites(*column, [own.site, own.former]) for column in columns]
        rows.append(write(Text(name, name), _what_changed(own, inventory.sites, report.month), amounts))
    if len(others := changes.drop(shown.index)):
        counts = others["cause"].value_counts()
        count = Text("{change} {count:,}", "{count:,} {change}")
        kinds = [count.format(change=CHANGES[cause], count=counts[cause]) for cause in CHANGES if cause in counts]
        amounts = [sums.of_sites(*column, [*others["site"], *others["former"]]) for column in columns]
        rows.append(write(_OTHERS.format(count=len(others)), in_a_row(kinds, "、"), amounts))
    if len(rows) > 1:
        write(_TOTAL, blank, [_sum(cells) for cells in zip(*rows, strict=True)], bold=True, bg_color=PALE)


def _sum(cells: tuple[Live, ...]) -> Live:
    known = [cell.value for cell in cells if not math.isnan(cell.value)]
    return Live(sum(known) if known else math.nan, f"SUM({cells[0].formula}:{cells[-1].formula})")


def _ranked(inventory: Inventory, report: MonthReport) -> tuple[pd.DataFrame, list[str]]:
    """The changes, with the largest share of any total first; and the pollutants to show, the main ones first."""
    changes = inventory.turnover
    if changes.empty:
        return changes, []
    amounts = pd.concat(map(inventory.history.amounts_in, (report.month.previous, report.month)), ignore_index=True)
    amounts = amounts[(amounts["unit"] == "kg") & (amounts["emitted"] > 0)].astype({"pollutant": "str"})
    amounts["share"] = amounts["emitted"] / amounts.groupby("pollutant")["emitted"].transform("sum")
    theirs = amounts[amounts["site"].isin([*changes["site"], *changes["former"]])]
    shares = theirs.groupby("site")["share"].max()
    weight = pd.concat([changes[name].map(shares) for name in ("site", "former")], axis=1).max(axis=1)
    emitted = theirs.groupby("pollutant")["share"].max().sort_values(ascending=False).index
    main = [name for name in report.main_pollutants["pollutant"] if name in emitted]
    pollutants = list(dict.fromkeys([*main, *emitted]))[:_MOST_POLLUTANTS]
    return changes.loc[weight.sort_values(ascending=False, kind="stable").index], pollutants


def _what_changed(own: Any, sites: pd.DataFrame, period: Period) -> Text:
    site = sites.loc[own.site]
    if own.cause == "moved":
        former = sites.loc[own.former]
        is_near = former["region_code"] == site["region_code"]
        old, new = (at["town"] if is_near else regions.name(at["region_code"]) + at["town"] for at in (former, site))
        change = _MOVE.format(old=old, new=new)
    elif math.isnan(serial := site["opens" if own.cause == "opened" else "closes"]):
        change = _UNDATED[own.cause]
    else:
        change = _DATED[own.cause].format(month=Period.of_serial(int(serial)))
    if own.cause == "opened" and site["closes"] < period.serial:
        change = in_a_row([change, _DATED["closed"].format(month=Period.of_serial(int(site["closes"])))], "，")
    return change if own.is_whole else _LACKS.format(change=change)
