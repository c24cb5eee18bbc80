"""What the report says of the months that were handed in: how they have changed, and how the year adds up."""

import pandas as pd

from emissions_batch.core.language import Text
from emissions_batch.core.values.numbers import tonnes
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.month_report import MonthReport
from emissions_batch.model import Inventory
from emissions_batch.report.labels import HEADERS, WASTE, in_a_row
from emissions_batch.report.month.live import Live
from emissions_batch.report.month.page import ReportSheet, signed
from emissions_batch.report.results.revisions import REVISIONS

_MOST_NAMED, _MOST_ROWS = 4, 8
_REVISED = Text(
    "已上报的{months}有修订，涉及 {count:,} 家企业：{amounts}（见“{sheet}”）。",
    "What was handed in for {months} has been revised, at {count:,} enterprises: {amounts} (see {sheet}).",
)
_NOT_REVISED = Text(
    "与最近一次上报相比，已上报的{months}没有修订。", "Nothing that was last handed in for {months} has been revised."
)
_CHANGES = (Text("{name}调减 {t} 吨", "{name} down {t} t"), Text("{name}调增 {t} 吨", "{name} up {t} t"))
_NO_MASS = Text("各污染物的合计不变", "no total has changed")
_AND_MORE = Text("{amounts}等", "{amounts} and more")
_HEADERS = [
    HEADERS["pollutant"],
    Text("已上报数", "As handed in"),
    Text("＋往期修订", "+ revisions"),
    Text("＋此后各月", "+ months since"),
    Text("＝年初至今", "= year to date"),
]


def revision_lines(inventory: Inventory, report: MonthReport) -> list[Text]:
    """One sentence for the year that is being reported, and one for any before it that has changed."""
    revisions, year = inventory.revisions, report.month.year
    if not revisions:
        return []
    lines = []
    if revisions.handed_in and not (revisions.changes["year"] == year).any():
        lines.append(_NOT_REVISED.format(months=revisions.handed_in.in_months()))
    for own_year, changes in revisions.changes.groupby("year"):
        masses = _masses_in_order(changes, inventory, report)
        sums = masses.groupby("pollutant", sort=False)["change"].sum().round(6)
        named = [_CHANGES[bool(kg > 0)].format(name=name, t=tonnes(abs(kg))) for name, kg in sums.items() if kg]
        amounts = in_a_row(named[:_MOST_NAMED], "，") if named else _NO_MASS
        handed_in = revisions.handed_in if own_year == year else None
        line = _REVISED.format(
            months=(handed_in or Period(own_year, 1, 12)).in_months(),
            count=len(changes.drop_duplicates(["region_code", "enterprise_id"])),
            amounts=_AND_MORE.format(amounts=amounts) if named[_MOST_NAMED:] else amounts,
            sheet=REVISIONS,
        )
        lines.insert(0 if handed_in else len(lines), line)
    return lines


def _masses_in_order(table: pd.DataFrame, inventory: Inventory, report: MonthReport) -> pd.DataFrame:
    """The main pollutants first, and the others as the tables list them."""
    names = dict.fromkeys([*report.main_pollutants["pollutant"], *inventory.catalog.pollutants])
    place = {name: number for number, name in enumerate(names)}
    return table[table["unit"] == "kg"].sort_values("pollutant", key=lambda own: own.map(place), kind="stable")


def write_reconciliation(page: ReportSheet, inventory: Inventory, report: MonthReport) -> None:
    """The main pollutants, and any other that has been revised."""
    revisions = inventory.revisions
    if not revisions or not revisions.handed_in:
        return
    figures = _masses_in_order(revisions.figures, inventory, report)
    figures = figures[figures["pollutant"].isin(report.main_pollutants["pollutant"]) | (figures["revised"] != 0)]
    if figures.empty:
        return
    page.heading(Text("年初至今与已上报数的核对（吨）", "The year to date, reconciled with what was handed in (t)"))
    page.header(_HEADERS, [1, 2, 2, 2, 2])
    for own in figures.head(_MOST_ROWS).itertuples():
        page.text(0, WASTE.format(name=own.pollutant) if own.amount_kind == "generated" else own.pollutant)
        parts = [
            page.number(1, Live(own.handed_in / 1000), "tonnes", 2),
            page.number(3, Live(own.revised / 1000), "tonnes", 2, **signed(own.revised)),
            page.number(5, Live(own.since / 1000), "tonnes", 2),
        ]
        page.number(7, Live(own.year_to_date / 1000, "+".join(part.formula for part in parts)), "tonnes", 2, bold=True)
        page.row += 1
