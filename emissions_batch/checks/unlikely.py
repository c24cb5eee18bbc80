"""Warn of a figure that is both unlikely and matters to its county's total, and name the slip that would explain it."""

import math
from typing import Any

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.stakes import expected_totals
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import Findings, flag
from emissions_batch.core.language import Text
from emissions_batch.core.schemas.review import Stakes
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.numbers import plain, show

MATTERS = 0.005
"""A figure that is far from what we expect must move its county's total by this share."""
WEIGHS, MANY_SITES = 0.05, 20
"""One that is only wide of it must move the total by this share, and the total must have so many sites."""
_CODES = {
    "own": "quantity-unlike-history",
    "peers": "quantity-unlike-peers",
    "industry": "quantity-unlike-peers/industry",
}
_SLIPS = {
    1: Text("可能是小数点错了一位。", " A decimal point may be one place out."),
    2: Text("可能是小数点错了两位。", " A decimal point may be two places out."),
    3: Text("可能差了 1,000 倍，如千克与吨填混。", " It may be out by 1,000, as with kilograms for tonnes."),
    4: Text("可能差了 10,000 倍，如多了或少了“万”。", " It may be out by 10,000, as with a 万 too many or too few."),
}


def unlikely_figures(
    stages: pd.DataFrame, lines: pd.DataFrame, stakes: DataFrame[Stakes], rows: DataFrame[Rows]
) -> Findings:
    """`stages` and `lines` are those of `expected_stages` and `expected_lines`."""
    suspects = lines[lines["is_far"] | lines["is_wide"] | lines["k_is_odd"]]
    if suspects.empty:
        return []
    suspects = suspects.join(expected_totals(suspects, stakes, ["region_code"]), validate="one_to_one")
    return _amounts(suspects, stages, rows) + _operating_rates(suspects[suspects["k_is_odd"]])


def _weightiest(lines: pd.DataFrame, effect: pd.Series, keys: list[str]) -> pd.DataFrame:
    """Of the lines that one cell bears on, that whose pollutant's total it moves most, with that `share`."""
    weighed = lines.assign(share=effect.abs() / lines["total"])
    return weighed.sort_values("share", ascending=False, kind="stable").drop_duplicates(keys).sort_index()


def _amounts(lines: pd.DataFrame, stages: pd.DataFrame, rows: DataFrame[Rows]) -> Findings:
    effect = lines["counted"] * (1 - lines["expected_activity"] / lines["activity"])
    found = _weightiest(lines, effect, ["row", "basis"])
    weighs = found["is_wide"] & (found["share"] >= WEIGHS) & (found["sites"] >= MANY_SITES)
    found = found[(found["is_far"] & (found["share"] >= MATTERS)) | weighs]
    of_stage = stages[["row", "basis", "field", "quantity", "quantity_unit", "judged_by", "count"]]
    found = found.merge(of_stage, on=["row", "basis"], validate="one_to_one")

    ratio = found["activity"] / found["expected_activity"]
    # A differenced amount is not the one in the cell, so no value can be suggested for it.
    suggestion = map_distinct(_without_slip, found["quantity"].mask(found["row"].map(rows["to_date"])), ratio)
    details: dict[str, Any] = {
        "ratio": map_distinct(_ratio_in_words, ratio),
        "count": found["count"].astype("int64"),
        "expected_value": map_distinct(_about, found["quantity"] / ratio, found["quantity_unit"]),
        "slip": map_distinct(lambda own: _SLIPS.get(abs(_places_out(own)), ""), ratio, returns=object),
        "suggestion": suggestion,
        "pollutant": found["pollutant"],
        "percent": map_distinct(_percent, found["share"]),
    }
    return [
        finding
        for basis, code in _CODES.items()
        for finding in flag(code, found.loc[found["judged_by"] == basis, "row"], found["field"], **details)
    ]


def _operating_rates(lines: pd.DataFrame) -> Findings:
    with_usual_k = (1 - lines["efficiency"] * lines["expected_k"]) / (1 - lines["efficiency"] * lines["k"])
    found = _weightiest(lines, lines["counted"] * (1 - with_usual_k), ["row", "k_field"])
    found = found[found["share"] >= MATTERS]
    is_typed = found["k_method"] == "typed"
    tenfold = (10 * found["k"]).where(is_typed & found["k"].between(0.05, 0.1))
    details = {
        "k": map_distinct(_about, found["k"]),
        "expected_value": map_distinct(lambda k: f"k = {_about(k)}", found["expected_k"]),
        "suggestion": map_distinct(lambda k: "" if math.isnan(k) else plain(k), tenfold),
        "pollutant": found["pollutant"],
        "percent": map_distinct(_percent, found["share"]),
    }
    return [
        *flag("k-near-zero", found.loc[is_typed, "row"], found["k_field"], **details),
        *flag("k-near-zero/computed", found.loc[~is_typed, "row"], found["k_field"], **details),
    ]


def _places_out(ratio: float) -> int:
    """By how many places a slip would have moved the decimal point. Under fivefold is no such slip."""
    gap = math.log10(ratio)
    return round(gap) if abs(gap) >= math.log10(5) else 0


def _without_slip(quantity: float, ratio: float) -> str:
    places = _places_out(ratio)
    return plain(quantity / 10**places) if abs(places) in _SLIPS and not math.isnan(quantity) else ""


def _about(value: float, unit: str = "") -> str:
    return f"{show(float(f'{value:.3g}'))} {unit}".strip()


def _percent(share: float) -> str:
    return show(float(f"{100 * share:.2g}"))


def _ratio_in_words(ratio: float) -> str:
    return _about(ratio) if ratio > 1 else f"1/{_about(1 / ratio)}"
