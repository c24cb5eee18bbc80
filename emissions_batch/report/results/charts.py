"""The overview's charts, which answer a director's questions, and the sheet that holds their figures."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.language import Lang, Text
from emissions_batch.inventory.monthly import MONTHS, over_the_year
from emissions_batch.model import Inventory
from emissions_batch.report.labels import HEADERS, pollutant_label, shown, word
from emissions_batch.report.results.summaries import Summaries
from emissions_batch.sheets.writing.book import FONT, SERIES, Book
from emissions_batch.sheets.writing.table import Table

_DATA = Text("图表数据", "Chart data")
_NOTE = Text(
    "总览各图的数据：排放量，单位为吨。地区、行业和企业的数值随台账重算；名次和各月的数值是运行时的。",
    "The overview's charts show these emissions, in tonnes. Those of places, industries and enterprises follow the"
    " ledger; the ranking and the months are the run's.",
)
_HEADING = Text("{pollutant}排放量（{year}，吨）", "{pollutant} emitted ({year}, t)")
_TITLES = {
    "province": Text("排放最多的省份", "Largest provinces"),
    "city": Text("排放最多的地市", "Largest cities"),
    "county": Text("排放最多的区县", "Largest counties"),
    "town": Text("排放最多的乡镇", "Largest towns"),
    "industry": Text("排放最多的行业", "Largest industries"),
    "enterprise": Text("排放最多的企业", "Largest enterprises"),
    "month": Text("各月排放（季报、年报按天分摊）", "By month (longer periods spread by days)"),
}
_LARGEST, _CHARTED = 8, 6


class Bars(NamedTuple):
    kind: str
    names: list[str]
    tonnes: list[float]
    formulas: list[str]


class PollutantCharts(NamedTuple):
    heading: Text
    figures: list[Bars]


def sections(book: Book, inventory: Inventory, tables: Summaries) -> list[PollutantCharts]:
    """One for each of the first pollutants that were emitted in the latest year."""
    totals, lang = inventory.totals, book.lang
    charted = totals[(totals["year"] == totals["year"].max()) & (totals["unit"] == "kg") & (totals["emitted"] > 0)]
    leaders, months = _leaders(book, inventory, tables, totals["year"].max()), inventory.trend
    return [
        PollutantCharts(
            _HEADING.format(
                pollutant=pollutant_label(total.pollutant, inventory.catalog.pollutants, lang),
                year=word("year", total.year, lang),
            ),
            leaders[total.pollutant] + _by_month(rows_of(months, total), lang),
        )
        for total in charted.head(_CHARTED).itertuples()
    ]


def rows_of(table: pd.DataFrame, total: Any) -> pd.DataFrame:
    """Those of a total's year and pollutant."""
    return table[(table["year"] == total.year) & (table["pollutant"] == total.pollutant)]


def largest(table: pd.DataFrame, year: int, count: int = _LARGEST) -> pd.DataFrame:
    """The rows that emit most of each pollutant."""
    rows = table[(table["year"] == year) & table["emitted"].notna()]
    return rows.sort_values("emitted", ascending=False, kind="stable").groupby("pollutant").head(count)


def _leaders(book: Book, inventory: Inventory, tables: Summaries, year: int) -> dict[str, list[Bars]]:
    """For each pollutant: the largest places and industries, where it has several, and the largest enterprises."""
    figures: dict[str, list[Bars]] = defaultdict(list)

    def add(kind: str, rows: pd.DataFrame, names: Any, source: Table, fewest: int) -> None:
        formulas = source.value_at(rows.index.to_numpy(), "emitted").to_pylist()
        found: dict[str, Bars] = defaultdict(lambda: Bars(kind, [], [], []))
        for pollutant, name, emitted, formula in zip(rows["pollutant"], names, rows["emitted"], formulas, strict=True):
            found[pollutant].names.append(name)
            found[pollutant].tonnes.append(emitted / 1000)
            found[pollutant].formulas.append(f"{formula}/1000")
        for pollutant, figure in found.items():
            if len(figure.names) >= fewest:
                figures[pollutant].append(figure)

    level = inventory.area.part_level
    if level != "town":
        rows = largest(inventory.regions[inventory.regions["level"] == level], year)
        add(level, rows, shown(rows, ["region_name"], book.lang)["region_name"], tables.regions, fewest=2)
    elif tables.towns:
        rows = largest(inventory.towns, year)
        add(level, rows, shown(rows, ["town"], book.lang)["town"], tables.towns, fewest=2)
    rows = largest(inventory.industries, year)
    names = map_distinct("{} {}".format, rows["industry_code"], rows["industry_name"])
    add("industry", rows, names, tables.industries, fewest=2)
    rows = largest(inventory.enterprises, year)
    names = map_distinct(lambda name, code: name or code, rows["enterprise_name"], rows["enterprise_id"])
    add("enterprise", rows, names, tables.enterprises, fewest=1)
    return figures


def _by_month(rows: pd.DataFrame, lang: Lang) -> list[Bars]:
    if not (rows["reported"] > 0).any():
        return []
    tonnes = over_the_year(rows["month"], rows["emitted"] / 1000)
    return [Bars("month", [HEADERS[month].get(lang) for month in MONTHS], tonnes, [""] * 12)]


def chart(book: Book, figure: Bars, first_row: int) -> Any:
    """`first_row` is where `write_chart_data` puts the figure."""
    is_months, last_row = figure.kind == "month", first_row + len(figure.names) - 1
    drawn = book.column_chart(_TITLES[figure.kind], lying=not is_months, from_zero=True)
    decimals = int(np.clip(2 - np.floor(np.log10(np.nanmax(figure.tonnes))), 1, 9))
    labels = {"value": not is_months, "num_format": "#,##0." + "0" * decimals, "font": {"name": FONT, "size": 10}}
    names, values = ([_DATA.get(book.lang), first_row, column, last_row, column] for column in (2, 3))
    drawn.add_series(
        {"categories": names, "values": values, "fill": {"color": SERIES[0]}, "gap": 50, "data_labels": labels}
    )
    drawn.set_legend({"none": True})
    return drawn


def first_rows(charted: list[PollutantCharts]) -> Iterator[int]:
    row = 3
    for figure in (figure for section in charted for figure in section.figures):
        yield row
        row += len(figure.names)


def write_chart_data(book: Book, charted: list[PollutantCharts]) -> None:
    if not charted:
        return
    widths = [44.0, 40.0, 48.0, 16.0]
    sheet = book.sheet(_DATA.get(book.lang), widths, landscape=False)
    sheet.hide()
    book.title(sheet, _DATA)
    book.paragraph(sheet, 1, _NOTE, widths)
    headers = [HEADERS["pollutant"], Text("图", "Chart"), Text("名称", "Name"), Text("排放量(吨)", "Emitted (t)")]
    book.put_row(sheet, 2, headers, "header")
    figures = ((section.heading, figure) for section in charted for figure in section.figures)
    for first, (heading, figure) in zip(first_rows(charted), figures, strict=True):
        for row, (name, tonnes, formula) in enumerate(zip(*figure[1:], strict=True), first):
            book.put_row(sheet, row, [heading, _TITLES[figure.kind], name], "text")
            book.put(sheet, row, 3, tonnes, "tonnes", formula)
