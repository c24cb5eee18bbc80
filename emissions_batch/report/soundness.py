"""How far a run's totals can be trusted, in sentences for the overview, the page and the terminal."""

import pandas as pd

from emissions_batch.core.language import Text, listing
from emissions_batch.core.values.numbers import show
from emissions_batch.inventory.model import Inventory

_TOO_LOW = Text(
    "有数据因错误未计入，下列总量偏小；见“问题汇总”。",
    "Errors held data back, so the totals below are too low; see Findings by cause.",
)
_EITHER_WAY = Text(
    "有数据因错误未计入，而另有存疑的数值可能使总量偏大；见“问题汇总”。",
    "Errors held data back, while figures in doubt may make the totals too high; see Findings by cause.",
)
_TOO_HIGH = Text(
    "有存疑的数值，总量可能偏大；见“问题汇总”。",
    "Figures in doubt may make the totals too high; see Findings by cause.",
)
_CORRECTED = Text(
    "依据核实表更正的排放量：{amounts}。", "Emissions that rest on corrections in the review sheet: {amounts}."
)
_IN_DOUBT = {
    "too_high": Text("尚待核实，可能多计：{amounts}。", "Still in doubt, and perhaps too much: {amounts}."),
    "too_low": Text("尚待核实，可能少计：{amounts}。", "Still in doubt, and perhaps lacking: {amounts}."),
}


def direction(inventory: Inventory) -> Text | None:
    """Totals are called too low only if, for every pollutant, the open doubts do not outweigh what is held back."""
    found = inventory.soundness
    may_be_too_high = (found["too_high"] > found["too_low"]).any()
    if inventory.count("error"):
        return _EITHER_WAY if may_be_too_high else _TOO_LOW
    return _TOO_HIGH if may_be_too_high else None


def tonnes_lines(inventory: Inventory) -> list[Text]:
    """How many tonnes rest on corrections, and how many are still in doubt in each direction."""
    found, has_several_years = inventory.soundness, inventory.ledger["year"].nunique() > 1
    return [
        line.format(amounts=_amounts(found[found[column] > 0], column, has_several_years))
        for column, line in ({"corrected": _CORRECTED} | _IN_DOUBT).items()
        if found[column].any()
    ]


def _amounts(found: pd.DataFrame, column: str, with_year: bool) -> Text:
    amounts = []
    for year, pollutant, kg in found[["year", "pollutant", column]].itertuples(index=False):
        name = f"{year} {pollutant}" if with_year and year else pollutant
        amounts.append(Text("{name} {t} 吨", "{name} {t} t").format(name=name, t=show(float(f"{kg / 1000:.4g}"))))
    return listing(amounts)
