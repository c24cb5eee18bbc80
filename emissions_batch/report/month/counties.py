"""In a city's report: what each county handed in, and which have not."""

import math

import pandas as pd

from emissions_batch.core.language import Text, listing
from emissions_batch.core.values import regions
from emissions_batch.inventory.month_report import MonthReport
from emissions_batch.model import Inventory
from emissions_batch.report.labels import UNKNOWN, WORDS
from emissions_batch.report.month.live import Live
from emissions_batch.report.month.page import ReportSheet
from emissions_batch.report.month.terms import terms_of
from emissions_batch.sheets.writing.book import AMBER, PALE

_HANDED_IN = Text("{the}已有 {count} 个区县上报{others}。", "Counties that have handed in {the}: {count}{others}.")
_OTHERS = Text("，{names}尚未上报", "; these have not: {names}")
_STATE, _THEN, _NOW = Text("上报日期", "Handed in"), Text("上报数", "As handed in"), Text("本表计入", "Counted here")
_NOT_YET, _ONLY = Text("未上报", "not handed in"), Text("未上报（报至 {period}）", "not yet (last: {period})")
_NOTE = Text(
    "“本表计入”与“上报数”不同的，是上报之后有修订，或本次另有规则；未上报的区县，计入的只是手头已有的报表。",
    "Where the two differ, the county has revised its figures since, or this run has further rules."
    " Of a county that has not handed in, only the forms at hand are counted.",
)


def _name(code: str) -> Text | str:
    return UNKNOWN if code == regions.UNKNOWN else regions.name(code)


def counties_line(inventory: Inventory, report: MonthReport) -> Text | None:
    if inventory.counties is None:
        return None
    counties = inventory.counties.drop_duplicates("region_code")
    lacking = [code for code in counties.loc[~counties["has_handed_in"], "region_code"] if regions.is_county(code)]
    names = listing(map(_name, lacking), 30)
    others = _OTHERS.format(names=Text(names.zh.replace("；", "、"), names.en)) if lacking else ""
    return terms_of(report.month).fill(_HANDED_IN, count=int(counties["has_handed_in"].sum()), others=others)


def write_counties(page: ReportSheet, inventory: Inventory, report: MonthReport) -> None:
    if inventory.counties is None:
        return
    main, table = report.main_pollutants["pollutant"].tolist(), inventory.counties
    page.heading(Text("各区县上报情况（吨）", "What the counties handed in (t)"))
    if main:
        page.header(["", *main], [3, *[2] * len(main)])
    page.header([WORDS["level"]["county"], _STATE, *[_THEN, _NOW] * len(main)], [1, 2, *[1, 1] * len(main)])

    def write_amounts(own: pd.DataFrame, **look: object) -> None:
        sums = own.groupby("pollutant")[["handed_in", "now"]].sum(min_count=1).reindex(main) / 1000
        for column, (then, now) in zip(range(3, 9, 2), sums.itertuples(index=False), strict=False):
            differs = not math.isnan(then) and not math.isclose(then, now, rel_tol=1e-9)
            page.number(column, Live(then), "tonnes", 1, **look)
            page.number(column + 1, Live(now), "tonnes", 1, **look | ({"bg_color": AMBER} if differs else {}))
        page.row += 1

    page.text(0, Text("合计", "Total"), bold=True, bg_color=PALE)
    page.text(1, "", span=2, bg_color=PALE)
    write_amounts(table, bold=True, bg_color=PALE)
    for code, own in table.groupby("region_code"):
        has_handed_in, period, date = own.iloc[0][["has_handed_in", "period", "date"]]
        page.text(0, _name(code))
        if has_handed_in or not regions.is_county(code):
            page.text(1, date, span=2)
        else:
            page.text(1, _ONLY.format(period=period) if period else _NOT_YET, span=2, font_color="#C00000")
        write_amounts(own)
    page.paragraph(_NOTE, "note")
