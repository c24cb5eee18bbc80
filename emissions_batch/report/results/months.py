"""The monthly inventory's sheets: region by month, the trend, and who has not reported."""

import numpy as np
import pyarrow.compute as pc

from emissions_batch.core.language import Text
from emissions_batch.inventory.monthly import MONTHS, month_table, over_the_year
from emissions_batch.model import Inventory
from emissions_batch.report.labels import HEADERS, WORDS, pollutant_label, shown, word
from emissions_batch.report.month.terms import terms_of
from emissions_batch.sheets.writing.book import GREY, PALE, SERIES, Book, Label
from emissions_batch.sheets.writing.pages import pixels
from emissions_batch.sheets.writing.table import Table

_NOTE = Text(
    "季报和年报按天数分摊到各月，“其中分摊”列出这一部分。“年初至今”算到有月报或季报的最后一个月。"
    "空白表示没有数据。本表是运行时的数值，不随台账的修改重算。",
    'Quarterly and yearly rows are spread over months by days; "of which spread" shows that part.'
    " Year to date runs to the last month of any monthly or quarterly row. A blank is not reported."
    " These are the run's values: they do not follow edits to the ledger.",
)
_TREND_NOTE = Text(
    "全部地区的合计。某月偏低时，请先查看是否有企业缺报。",
    "All regions together. Where a month looks low, first see whether a form is missing.",
)
_MISSING_NOTE = Text(
    "这些企业应报而未报（按乡镇排列），所列各期的总量因此偏小。应报的各期以企业名录为准；名录没有写的，按它最近的报法。",
    "By town, the reports that are due and have not come, so those periods' totals are too low. The roster says how"
    " often a site reports; where it does not, the site's latest report does.",
)
_REPORTED = Text("按月填报", "reported by month")
_CHARTED = 6


def write_months(book: Book, inventory: Inventory) -> None:
    if not len(inventory.monthly):
        return
    monthly = inventory.monthly[inventory.monthly["level"].isin(inventory.area.levels)]
    wide, lang = month_table(monthly, inventory.ledger, inventory.coverage), book.lang
    names = [
        "pollutant",
        "unit",
        "year",
        "level",
        "region_name",
        "item",
        *MONTHS,
        "to_month",
        "year_to_date",
        "year_total",
        "latest_change",
        "region_code",
    ]
    table = Table(book, Text("月度清单", "Monthly"), _NOTE, shown(wide, names, lang, inventory.catalog.pollutants))
    sums = pc.if_else(np.asarray(wide["year_total"].notna()), "SUM(", None)
    table.formulas["year_total"] = [sums, "{month_1}:{month_12})"]
    minor = ",".join(f'{{item}}="{WORDS["item"][name].get(lang)}"' for name in ("allocated", "change", "due", "filed"))
    counts = ",".join(f'{{item}}="{WORDS["item"][name].get(lang)}"' for name in ("due", "filed"))
    table.highlights.append(("", f"OR({counts})", {"num_format": "#,##0", "font_color": GREY}))
    table.highlights += [("", f"OR({minor})", {"font_color": GREY}), ("", f"NOT(OR({minor}))", {"bg_color": PALE})]
    table.write(frozen=6)
    _write_trend(book, inventory)


def write_missing(book: Book, inventory: Inventory) -> None:
    if len(missing := inventory.chase_list):
        names = ["enterprise_id", "enterprise_name", "region_code", "year", "missing_months", "has_filed"]
        names += [name for name in ("owes_month", "town", "contact", "phone") if any(missing[name])]
        columns = shown(missing, names, book.lang)
        labels = {}
        if inventory.reported and inventory.reported.length > 1:
            labels["owes_month"] = Label(terms_of(inventory.reported).fill(Text("{the}未报", "Owes for {the}")))
        Table(book, Text("缺报企业", "Missing reports"), _MISSING_NOTE, columns, labels).write()


def _write_trend(book: Book, inventory: Inventory) -> None:
    title, widths = Text("月度趋势", "Monthly trend"), [14.0] + [10.0] * 12
    sheet = book.sheet(title.get(book.lang), widths)
    book.title(sheet, title)
    book.paragraph(sheet, 1, _TREND_NOTE, widths)
    row, starts = 2, []
    series = list(inventory.trend.groupby(["year", "pollutant"]))
    for (year, pollutant), months in sorted(series, key=lambda item: -item[0][0])[:_CHARTED]:
        starts.append(row)
        name = (
            f"{pollutant_label(pollutant, inventory.catalog.pollutants, book.lang)} {year}"
            f" ({word('unit', 'kg', book.lang)})"
        )
        chart = book.column_chart(name, "stacked", from_zero=True)
        top = row + 10
        book.put_row(sheet, top, ["", *(HEADERS[month] for month in MONTHS)], "header")
        for offset, (label, column) in enumerate(
            ((WORDS["item"]["allocated"], "allocated"), (_REPORTED, "reported")), 1
        ):
            book.put_row(
                sheet, top + offset, [np.nan, *over_the_year(months["month"], months[column])], "amount", shrink=True
            )
            book.put(sheet, top + offset, 0, label, "text", shrink=True)
            cells = {
                "categories": [sheet.name, top, 1, top, 12],
                "values": [sheet.name, top + offset, 1, top + offset, 12],
            }
            chart.add_series(
                cells
                | {
                    "name": [sheet.name, top + offset, 0],
                    "fill": {"color": ("#BFBFBF", SERIES[0])[offset - 1]},
                    "gap": 60,
                }
            )
        chart.set_size({"width": pixels(widths) - 8, "height": 24 * 10 - 8})
        sheet.insert_chart(row, 0, chart, {"description": name})
        row = top + 4
    book.break_pages(sheet, widths, starts[1:], row)
