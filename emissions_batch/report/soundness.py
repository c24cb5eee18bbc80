"""How far a run's totals can be trusted, in sentences for the overview, the page and the terminal."""

import pandas as pd

from emissions_batch.core.language import Text, listing
from emissions_batch.core.methods import MEASURED_METHODS, METHODS
from emissions_batch.core.values.numbers import tonnes
from emissions_batch.model import Inventory

_TOO_LOW = Text(
    "有数据因错误未计入，下列总量偏小；见“问题汇总”。",
    "Errors held data back, so the totals below are too low; see Findings by cause.",
)
_EITHER_WAY = Text(
    "有数据因错误未计入，而另有存疑的数值可能使总量偏大；见“问题汇总”。",
    "Errors held data back, while figures in doubt may make the totals too high; see Findings by cause.",
)
_UNCORRECTED = Text(
    "子文件夹里的核实表没有生效，下列总量不可用；见“问题汇总”。",
    "A review sheet in a subfolder was not applied, so the totals below cannot be used; see Findings by cause.",
)
_TOO_HIGH = Text(
    "有存疑的数值，总量可能偏大；见“问题汇总”。",
    "Figures in doubt may make the totals too high; see Findings by cause.",
)
_CORRECTED = Text(
    "依据核实表更正的排放量：{amounts}。", "Emissions that rest on corrections in the review sheet: {amounts}."
)
_STATED = Text(
    "按企业填报的系数核算、未经系数手册核对的排放量：{amounts}。",
    "Emissions that rest on coefficients stated in the forms, unchecked against any handbook: {amounts}.",
)
_BY_METHOD = {
    method: Text("按{name}核算的排放量：{{amounts}}。", "Emissions by {name}: {{amounts}}.").format(
        name=METHODS[method].name
    )
    for method in reversed(MEASURED_METHODS)
}
_NOT_COVERED = Text(
    "未覆盖（没有系数表，不在总量中）：行业 {industries}，共 {count:,} 家企业。",
    "Not covered, for want of a table, and not in the totals: industry {industries}, at {count:,} enterprises.",
)
_IN_DOUBT = {
    "too_high": Text("尚待核实，可能多计：{amounts}。", "Still in doubt, and perhaps too much: {amounts}."),
    "too_low": Text("尚待核实，可能少计：{amounts}。", "Still in doubt, and perhaps lacking: {amounts}."),
}


def direction(inventory: Inventory) -> Text | None:
    if inventory.count("error"):
        return uncorrected_line(inventory) or (_EITHER_WAY if inventory.may_be_too_high else _TOO_LOW)
    return _TOO_HIGH if inventory.may_be_too_high else None


def uncorrected_line(inventory: Inventory) -> Text | None:
    return _UNCORRECTED if (inventory.findings["code"] == "review-misplaced/book").any() else None


def not_covered_line(inventory: Inventory) -> Text | None:
    uncovered = inventory.enterprises[inventory.enterprises["not_covered"] != ""]
    industries = sorted({code for codes in uncovered["not_covered"].unique() for code in codes.split("、")})
    line = _NOT_COVERED.format(industries="、".join(industries), count=uncovered["site"].nunique())
    return line if industries else None


def tonnes_lines(inventory: Inventory) -> list[Text]:
    """What is not covered, and how many tonnes are measured, stated, corrected or in doubt."""
    years, has_several_years = inventory.yearly_soundness, inventory.ledger["year"].nunique() > 1
    lines = [
        line.format(amounts=_amounts(years[years[column] > 0], column, has_several_years))
        for column, line in (_BY_METHOD | {"stated": _STATED, "corrected": _CORRECTED} | _IN_DOUBT).items()
        if years[column].any()
    ]
    return [*filter(None, [not_covered_line(inventory)]), *lines]


def _amounts(years: pd.DataFrame, column: str, with_year: bool) -> Text:
    amounts = []
    for year, pollutant, kg in years[["year", "pollutant", column]].itertuples(index=False):
        name = f"{year} {pollutant}" if with_year and year else pollutant
        if not year and years["year"].any():
            name = Text("{name}（统计期不明）", "{name} (undated)").format(name=name)
        amounts.append(Text("{name} {t} 吨", "{name} {t} t").format(name=name, t=tonnes(kg)))
    return listing(amounts, 24)
