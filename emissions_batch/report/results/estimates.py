"""The regional estimate's sheet: every step as a formula, beside the surveyed total."""

from typing import Any

import pandas as pd

from emissions_batch.core.language import Text
from emissions_batch.model import Inventory
from emissions_batch.sheets.writing.book import PALE, Book

_WIDTHS: list[float] = [48, 18, 12, 18, 20]
_NOTE = Text(
    "木质家具制造业的挥发性有机物，依{source}。估算值与调查值并列对照，不相加。",
    "VOCs of wooden furniture making, by {source}."
    " An estimate stands beside the surveyed total and is never added to it.",
)
ACTIVITY = {"value": Text("产值(万元)", "Output value (万元)"), "pieces": Text("产量(件)", "Pieces")}
PER = {"value": Text("千克/万元", "kg/万元"), "pieces": Text("千克/件", "kg/piece")}
_SHARE = Text("权重", "Share")


def write_estimates(book: Book, inventory: Inventory) -> None:
    if inventory.regional.totals.empty:
        return
    title = Text("区域估算", "Regional estimate")
    sheet = book.sheet(title.get(book.lang), _WIDTHS, landscape=False)
    book.title(sheet, title)
    book.paragraph(
        sheet, 1, _NOTE.format(source=inventory.catalog.rules.guide.factors["pieces", "any"].source), _WIDTHS
    )
    row, steps = 3, inventory.regional.steps.groupby("estimate")
    for estimate in inventory.estimates.itertuples():
        row = _write_estimate(book, sheet, row, estimate, steps.get_group(estimate.estimate)) + 1


def _write_estimate(book: Book, sheet: Any, row: int, estimate: Any, steps: pd.DataFrame) -> int:
    def result(label: Text, value: float, formula: str = "", style: str = "amount", **look: Any) -> str:
        nonlocal row
        book.put_row(sheet, row, [label, "", "", ""], "text", bg_color=PALE, **look)
        book.put(sheet, row, 4, value, style, formula, bg_color=PALE, **look)
        row += 1
        return f"E{row}"

    def breakdown(category: str, headers: list[Text]) -> tuple[int, int]:
        nonlocal row
        book.put_row(sheet, row, headers, "header")
        own = steps[steps["category"] == category]
        first, last = row + 2, row + 1 + len(own)
        for row, step in enumerate(own.itertuples(), first - 1):
            line = row + 1
            book.put(sheet, row, 0, step.name or "/", "text")
            book.put(sheet, row, 1, step.activity, "amount", font_color="#0000FF")
            book.put(sheet, row, 2, step.share, "percent", f"B{line}/SUM(B{first}:B{last})")
            if category == "coating":
                book.put(sheet, row, 3, step.factor, "number", font_color="#0000FF")
                book.put(sheet, row, 4, step.share * step.factor, "ratio", f"C{line}*D{line}")
            else:
                book.put(sheet, row, 3, step.efficiency, "percent", font_color="#0000FF")
                book.put(sheet, row, 4, step.share * (1 - step.efficiency), "ratio", f"C{line}*(1-D{line})")
        row = last
        return first, last

    per, activity, formula = PER[estimate.basis], ACTIVITY[estimate.basis], ""
    book.put(sheet, row, 0, f"{estimate.region_name} {estimate.region_code}  {estimate.period}", "heading")
    row += 1
    if estimate.basis == "value":
        headers = [
            Text("涂料类型", "Coating type"),
            activity,
            _SHARE,
            Text("系数({per})", "Factor ({per})").format(per=per),
        ]
        formula = "SUM(E{}:E{})".format(*breakdown("coating", [*headers, Text("权重×系数", "Share × factor")]))
    factor = result(
        Text("行业产污系数 F（{per}）", "Generation factor F ({per})").format(per=per),
        estimate.factor,
        formula,
        "ratio",
    )
    headers = [
        Text("治理设施", "Facilities"),
        activity,
        _SHARE,
        Text("效率 η", "Efficiency η"),
        Text("权重×(1−η)", "Share × (1 − η)"),
    ]
    first, last = breakdown("facility", headers)
    passing = result(Text("Σ 权重×(1−η)", "Σ share × (1 − η)"), estimate.passing, f"SUM(E{first}:E{last})", "ratio")
    label = Text("行业排放系数 = F×Σ（{per}）", "Emission factor = F × Σ ({per})").format(per=per)
    emission = result(label, estimate.factor * estimate.passing, f"{factor}*{passing}", "ratio")
    total = result(activity, estimate.activity, f"SUM(B{first}:B{last})")
    result(Text("估算产生量(千克)", "Estimated generation (kg)"), estimate.generated, f"{total}*{factor}")
    emitted = result(
        Text("估算排放量(千克)", "Estimated emission (kg)"), estimate.emitted, f"{total}*{emission}", bold=True
    )
    label = Text("已调查的 {count} 家木质家具企业的排放量(千克)", "Emission of the {count} surveyed makers (kg)")
    surveyed = result(label.format(count=estimate.enterprises), estimate.surveyed, bold=True)
    if estimate.emitted:
        result(
            Text("调查值 / 估算值", "Surveyed / estimated"),
            estimate.surveyed / estimate.emitted,
            f"{surveyed}/{emitted}",
            "percent",
        )
    return row
