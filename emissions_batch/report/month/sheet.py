"""The monthly report's sheet. The first page has the totals and how sound they are, the second where they arise."""

import math
from itertools import dropwhile

from emissions_batch.core.language import Text
from emissions_batch.inventory.month_report import MonthReport
from emissions_batch.model import Inventory
from emissions_batch.report.labels import HEADERS
from emissions_batch.report.month.live import Live, LiveSums
from emissions_batch.report.month.page import CHANGE, WIDTHS, ReportSheet
from emissions_batch.report.month.rankings import write_largest, write_movers, write_parts
from emissions_batch.report.month.sentences import headlines, whose_data_is_lacking
from emissions_batch.report.results.checks import alert
from emissions_batch.report.results.overview import method_caveats
from emissions_batch.sheets.writing.book import GREY, SERIES, Book, pixels

_TITLE = Text("{area}{month}工业污染物排放月报", "{area} Industrial emissions in {month}")
_BYLINE = Text("编制单位：{compiler}　　编制日期：{date}", "Compiled by {compiler} on {date}")
_SIGNATURES = Text(
    "制表：＿＿＿＿＿＿　　审核：＿＿＿＿＿＿　　签发：＿＿＿＿＿＿",
    "Prepared by ____________     Checked by ____________     Signed by ____________",
)
_TOTALS = [
    Text("本月", "This month"),
    Text("上月", "Month before"),
    Text("环比", "Change"),
    Text("可比环比", "Like for like"),
    Text("上年同月", "A year before"),
    Text("同比", "Change"),
    Text("可比同比", "Like for like"),
    HEADERS["year_to_date"],
]
_TOTALS_NOTE = Text(
    "“可比”只计两个月都已核算的企业，不受迟报的影响。季报、年报按天分摊到各月。“—”表示没有数据，不是 0。",
    "Like for like counts only the enterprises accounted in both months, so a late form is no reduction."
    " Quarters and years are spread by days. A dash is not reported, not 0.",
)
_MORE = Text("另有 {count} 种污染物见“月度清单”。", " {count} more pollutants are under Monthly.")
_WASTE = Text("{name}（产生量）", "{name} (generated)")
_SOUNDNESS = {
    "allocated": Text("季报年报\n分摊", "Spread from longer periods"),
    "stated": Text("依据\n填报系数", "On stated coefficients"),
    "corrected": Text("依据\n核实更正", "On corrections"),
    "too_high": Text("待核实\n可能多计", "In doubt: too high by"),
    "too_low": Text("待核实\n可能少计", "In doubt: too low by"),
}
_ESTIMATED = Text("未报、暂缓的估算量\n（吨，未计入）", "Estimated for what is lacking (t, not in the total)")
_LIVE_NOTE = Text(
    "各表的排放量是对“核算台账”的公式，随台账的修改重算；文字、名次、变化原因和数据质量是编制时的。",
    "The tables' emissions are formulas over the Ledger, and follow edits to it. The sentences, rankings, causes and"
    " soundness are the run's.",
)
_MOST_POLLUTANTS, _CHART_ROWS = 12, 11


def write_month_report(book: Book, inventory: Inventory, report: MonthReport, sums: LiveSums) -> None:
    page, request = ReportSheet(book, Text("月报", "Monthly report")), inventory.request
    title = _TITLE.format(area=inventory.area.name, month=report.month.in_words()).get(book.lang).strip()
    page.paragraph(title, "title", align="center", font_size=18)
    page.sheet.set_row(0, 40)
    byline = _BYLINE.format(compiler=request.options.compiler or "＿" * 12, date=request.started.date())
    page.paragraph(byline, align="center", indent=0, font_color=GREY)
    book.put(page.sheet, page.row, 0, "", "heading", alert(book.lang), font_color="#C00000")
    page.row += 1

    page.heading(Text("概况", "In brief"))
    page.paragraph("\n".join(headlines(inventory, report, book.lang)))
    _write_totals(page, report, sums)
    _write_chart(page, report, sums)
    _write_soundness(page, inventory, report)

    second_page = page.row
    write_parts(page, inventory, report, sums)
    write_largest(page, inventory, report, sums)
    write_movers(page, inventory, report, sums)
    page.row += 1
    page.paragraph(_LIVE_NOTE, "note")
    page.paragraph(_SIGNATURES, valign="bottom", align="center", indent=0)
    page.sheet.set_row(page.row - 1, 44)
    page.sheet.print_area(0, 0, page.row - 1, len(WIDTHS) - 1)
    book.break_pages(page.sheet, [second_page] if len(report.main_pollutants) else [], WIDTHS, landscape=False)


def _write_totals(page: ReportSheet, report: MonthReport, sums: LiveSums) -> None:
    figures, month = report.masses, report.month
    page.heading(Text("排放量（吨）", "Emissions (t)"))
    page.header([HEADERS["pollutant"], *_TOTALS])
    shown = figures.sort_values("sites", ascending=False, kind="stable").head(_MOST_POLLUTANTS).sort_index()
    comparisons = [(2, month.previous, "with_month_before"), (5, month.year_before, "with_year_before")]
    for own in shown.itertuples():
        is_waste = all(map(math.isnan, (own.year_to_date, own.previous_month, own.same_month_last_year)))
        name, kind = own.pollutant, "generated" if is_waste else "emitted"
        page.text(0, _WASTE.format(name=name) if is_waste else name)
        now = page.number(1, sums.tonnes(name, month, kind), bold=True)
        for column, earlier, key in comparisons:
            before = page.number(column, sums.tonnes(name, earlier, kind))
            page.number(column + 1, now.change_on(before), "percent", **CHANGE)
            alike_now, alike_before = (sums.tonnes(name, when, kind, **{key: 1}) for when in (month, earlier))
            page.number(column + 2, alike_now.change_on(alike_before), "percent", **CHANGE)
        page.number(8, sums.tonnes(name, month.year_to_date, kind))
        page.row += 1
    more = _MORE.format(count=len(figures) - len(shown)) if len(shown) < len(figures) else ""
    page.paragraph(Text("{note}{more}", "{note}{more}").format(note=_TOTALS_NOTE, more=more), "note")


def _write_chart(page: ReportSheet, report: MonthReport, sums: LiveSums) -> None:
    """Up to twelve months of the main pollutants. Its figures stand to the right of the printed page.

    A pollutant that is under a twentieth of the largest would not show beside it, and is left out.
    """
    main, book, left = report.main_pollutants, page.book, len(WIDTHS) + 1
    names = main.loc[main["emitted"] >= main["emitted"].max() / 20, "pollutant"].tolist()
    months = report.month.twelve_months()
    amounts = {month: [sums.tonnes(name, month) for name in names] for month in months}
    months = list(dropwhile(lambda month: all(math.isnan(amount.value) for amount in amounts[month]), months))
    if len(months) < 2:
        return
    top, last = page.row, page.row + len(months)
    page.sheet.set_column(left, left + len(names), 14)
    chart = book.column_chart(Text("各月排放量（吨）", "Emissions by month (t)"), from_zero=True)
    for row, month in enumerate(months, top + 1):
        book.put(page.sheet, row, left, str(month), "key")
        for column, amount in enumerate(amounts[month], left + 1):
            book.put(page.sheet, row, column, amount.value, "tonnes", amount.formula, font_color=GREY)
    for number, name in enumerate(names, 1):
        book.put(page.sheet, top, left + number, name, "key", align="right")
        cells = [[page.sheet.name, top + 1, column, last, column] for column in (left, left + number)]
        chart.add_series(
            {"name": name, "categories": cells[0], "values": cells[1], "fill": {"color": SERIES[number - 1]}, "gap": 60}
        )
    chart.set_size({"width": pixels(WIDTHS) - 8, "height": 24 * _CHART_ROWS - 8})
    page.sheet.insert_chart(top, 0, chart, {"x_offset": 2, "y_offset": 4, "description": "、".join(names)})
    page.row += _CHART_ROWS


def _write_soundness(page: ReportSheet, inventory: Inventory, report: MonthReport) -> None:
    page.heading(Text("数据质量", "How sound it is"))
    rests_on = [line.get(page.book.lang) for line in method_caveats(inventory)]
    if lines := whose_data_is_lacking(inventory, report, page.book.lang) + rests_on:
        page.paragraph("\n".join(lines))
    main = report.main_pollutants
    if main.empty:
        return
    page.header([Text("占本月排放量的比例", "Share of the month"), *_SOUNDNESS.values(), _ESTIMATED], [1] * 6 + [3])
    for own in main.itertuples():
        page.text(0, own.pollutant)
        for column, name in enumerate(_SOUNDNESS, 1):
            page.number(column, Live(getattr(own, name) / own.emitted), "percent")
        page.text(6, "", span=2)
        page.number(8, Live(own.estimated_missing / 1000))
        page.row += 1
