"""Warn of a figure that is both unlikely and matters to its county's total, and name the slip that would explain it."""

import math
from typing import Any

import pandas as pd

from emissions_batch.checks.accounts import Accounts, Raised
from emissions_batch.checks.signs import in_words
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import flag
from emissions_batch.core.language import Text
from emissions_batch.core.values.numbers import about, percent, plain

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


def _weightiest(lines: pd.DataFrame, effect: pd.Series, keys: list[str]) -> pd.DataFrame:
    """Of the lines that one cell bears on, that whose pollutant's total it moves most, with that `share`."""
    weighed = lines.assign(share=effect.abs() / lines["total"])
    return weighed.sort_values("share", ascending=False, kind="stable").drop_duplicates(keys).sort_index()


def unlikely_amounts(accounts: Accounts) -> Raised:
    lines, amounts, rows = accounts.expected.suspects, accounts.expected.amounts, accounts.rows
    if not (lines["is_far"] | lines["is_wide"]).any():
        return []
    effect = lines["counted"] * (1 - lines["expected_activity"] / lines["activity"])
    doubted = _weightiest(lines, effect, ["row", "basis"])
    weighs = doubted["is_wide"] & (doubted["share"] >= WEIGHS) & (doubted["sites"] >= MANY_SITES)
    doubted = doubted[(doubted["is_far"] & (doubted["share"] >= MATTERS)) | weighs]
    of_stage = amounts[["row", "basis", "field", "quantity", "quantity_unit", "judged_by", "count", "signs"]]
    doubted = doubted.merge(of_stage, on=["row", "basis"], validate="one_to_one")

    ratio = doubted["activity"] / doubted["expected_activity"]
    # A differenced amount is not the one in the cell, so no value can be suggested for it.
    suggestion = map_distinct(_without_slip, doubted["quantity"].mask(doubted["row"].map(rows["to_date"])), ratio)
    details: dict[str, Any] = {
        "ratio": map_distinct(_ratio_in_words, ratio),
        "count": doubted["count"].astype("int64"),
        "expected_value": map_distinct(about, doubted["quantity"] / ratio, doubted["quantity_unit"]),
        "slip": map_distinct(_likely_slips, ratio, doubted["signs"], returns=object),
        "suggestion": suggestion,
        "pollutant": doubted["pollutant"],
        "percent": map_distinct(percent, doubted["share"]),
    }
    return [
        finding
        for basis, code in _CODES.items()
        for finding in flag(code, doubted.loc[doubted["judged_by"] == basis, "row"], doubted["field"], **details)
    ]


def odd_operating_rates(accounts: Accounts) -> Raised:
    suspects = accounts.expected.suspects
    lines = suspects[suspects["k_is_odd"]]
    if lines.empty:
        return []
    with_usual_k = (1 - lines["efficiency"] * lines["expected_k"]) / (1 - lines["efficiency"] * lines["k"])
    doubted = _weightiest(lines, lines["counted"] * (1 - with_usual_k), ["row", "k_field"])
    doubted = doubted[doubted["share"] >= MATTERS]
    is_typed = doubted["k_method"] == "typed"
    tenfold = (10 * doubted["k"]).where(is_typed & doubted["k"].between(0.05, 0.1))
    details = {
        "k": map_distinct(about, doubted["k"]),
        "expected_value": map_distinct(lambda k: f"k = {about(k)}", doubted["expected_k"]),
        "suggestion": map_distinct(lambda k: "" if math.isnan(k) else plain(k), tenfold),
        "pollutant": doubted["pollutant"],
        "percent": map_distinct(percent, doubted["share"]),
    }
    return [
        *flag("k-near-zero", doubted.loc[is_typed, "row"], doubted["k_field"], **details),
        *flag("k-near-zero/computed", doubted.loc[~is_typed, "row"], doubted["k_field"], **details),
    ]


def _places_out(ratio: float) -> int:
    """By how many places a slip would have moved the decimal point. Under fivefold is no such slip."""
    gap = math.log10(ratio)
    return round(gap) if abs(gap) >= math.log10(5) else 0


def _likely_slips(ratio: float, signs: str) -> Text:
    slip = _SLIPS.get(abs(_places_out(ratio)), "")
    return Text("{signs}{slip}", "{signs}{slip}").format(signs=in_words(signs), slip=slip)


def _without_slip(quantity: float, ratio: float) -> str:
    places = _places_out(ratio)
    return plain(quantity / 10**places) if abs(places) in _SLIPS and not math.isnan(quantity) else ""


def _ratio_in_words(ratio: float) -> str:
    return about(ratio) if ratio > 1 else f"1/{about(1 / ratio)}"
