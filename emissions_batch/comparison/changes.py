"""Why two results differ: each change split into activity, coefficient, treatment, reuse and coverage."""

from itertools import combinations
from math import factorial, prod
from typing import NamedTuple

import numpy as np
import pandas as pd

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.core.frames import alphabetical, constant, group_ids, mapped, numbers
from emissions_batch.core.shortcuts import arrays, stack
from emissions_batch.core.values.periods import parse_period
from emissions_batch.core.values.units import Unit, find_unit
from emissions_batch.inventory.summaries import at_every_level, named, sum_by

FACTORS = ["activity", "coefficient", "treatment", "reuse"]
PARTS = [f"from_{name}" for name in (*FACTORS, "coverage")]
_SUBJECT = ["enterprise_id", "region_code", "years", "pollutant", "unit", "amount_kind"]
_STAGE = ["combination", "industry_code", "technology_used"]
_PAIRED_BY = (
    [*_STAGE, *FACTORS],
    [*_STAGE, "activity"],
    _STAGE,
    ["combination", "activity"],
    ["combination"],
    ["stage", "basis", "industry_code"],  # the same stage with another material or process
)


class Comparison(NamedTuple):
    enterprises: pd.DataFrame
    regions: pd.DataFrame
    totals: pd.DataFrame
    same_periods: bool
    unread: tuple[int, int] = (0, 0)
    """Of the old and the new results."""


class Stored(NamedTuple):
    """What a results workbook gives back."""

    lines: pd.DataFrame
    """With `amount`: what was emitted or, for solid waste, generated."""
    incomplete: set[tuple[str, str]]
    """The id and region of each enterprise that has rows held back."""
    unread: int
    """Errors that belong to no enterprise, such as a file that could not be read."""


def compare_results(old: Stored, new: Stored) -> Comparison:
    """Each enterprise also says on which side errors `held_back` some of its rows: old, new, both or neither."""
    found = compare_ledgers(old.lines, new.lines)

    def side(*site: str) -> str:
        return ("", "old", "new", "both")[(site in old.incomplete) + 2 * (site in new.incomplete)]

    held_back = mapped(side, found.enterprises["enterprise_id"], found.enterprises["region_code"])
    return found._replace(enterprises=found.enterprises.assign(held_back=held_back), unread=(old.unread, new.unread))


def compare_ledgers(old: pd.DataFrame, new: pd.DataFrame) -> Comparison:
    """Ledgers that share a period are a revision, and pair period by period. Others pair stage by stage.

    So do two months beside the same yearly reports.
    """
    lines = _factored(stack([old.assign(is_new=False), new.assign(is_new=True)]))
    periods = [set(ledger["period"].unique()) for ledger in (old, new)]
    shared = periods[0] & periods[1]
    own = [side - shared for side in periods]
    is_next = all(own) and min(map(_length, shared), default=13) > max(map(_length, own[0] | own[1]))
    by_stage = lines["period"].isin(own[0] | own[1] if is_next or not shared else [])
    years = [sorted({period[:4] for period in side}) for side in own]
    span = " → ".join(dict.fromkeys(years[0] + years[1])) if all(len(side) == 1 for side in years) else ""
    lines["years"] = mapped(lambda period, is_free: (is_free and span) or period[:4], lines["period"], by_stage)
    same_periods = bool(shared) and not is_next
    if by_stage.any():
        lines = stack([lines[~by_stage], _without_periods(lines[by_stage].reset_index(drop=True))])

    lines = _with_parts(lines)
    lines = lines.assign(**{name: alphabetical(lines[name]) for name in ("enterprise_id", "region_code", "years")})
    amounts = ["old", "new", *PARTS]
    enterprises = sum_by(lines, _SUBJECT, amounts)
    names = lines.sort_values("is_new", kind="stable").drop_duplicates(_SUBJECT[:2], keep="last")[
        [*_SUBJECT[:2], "enterprise_name"]
    ]
    enterprises = enterprises.merge(names, on=_SUBJECT[:2], validate="many_to_one")
    regions = named(sum_by(at_every_level(enterprises), ["level", *_SUBJECT[1:]], amounts))
    totals = sum_by(enterprises, _SUBJECT[2:], amounts)
    order = totals.assign(is_volume=totals["unit"] != "kg", is_waste=totals["amount_kind"] != "emitted")
    tables = [enterprises, regions, totals.loc[order.sort_values(["is_volume", "is_waste"]).index]]
    enterprises, regions, totals = (table.assign(change=table[PARTS].sum(axis=1)) for table in tables)
    return Comparison(enterprises, regions, totals, same_periods)


def _length(period: str) -> int:
    try:
        return parse_period(period).length
    except UnreadableError:  # it is unknown
        return 12


def _with_parts(lines: pd.DataFrame) -> pd.DataFrame:
    """A pair's change is split among the factors, and stands on its new line. A line without a pair is coverage."""
    pairs = _pairs(lines)
    old, new = (lines.loc[pairs[side], FACTORS].set_axis(pairs["new"]) for side in ("old", "new"))
    is_paired = lines.index.isin(pairs["old"]) | lines.index.isin(pairs["new"])
    return lines.join(shapley(old, new).add_prefix("from_").reindex(lines.index, fill_value=0)).assign(
        from_coverage=lines["amount"].where(lines["is_new"], -lines["amount"]).mask(is_paired, 0),
        old=lines["amount"].mask(lines["is_new"]),
        new=lines["amount"].where(lines["is_new"]),
    )


def shapley(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Each factor's part in the change of a product: its effect, averaged over every order of changing the factors."""
    count, step = len(old.columns), (new - old).mask(np.isclose(old, new, rtol=1e-13, atol=0), 0)
    parts = pd.DataFrame(0.0, old.index, old.columns)
    for factor in old:
        others = [other for other in old if other != factor]
        for size in range(count):
            weight = factorial(size) * factorial(count - 1 - size) / factorial(count)
            for changed in combinations(others, size):
                rest = prod((new if other in changed else old)[other] for other in others)
                parts[factor] += weight * step[factor] * rest
    return parts


def _factored(lines: pd.DataFrame) -> pd.DataFrame:
    """amount = activity × coefficient × treatment × reuse, with activity in base units whatever was typed."""

    def unit(name: str) -> Unit:
        return find_unit(name) or Unit(name, name, 1)

    size = numbers(lambda name: unit(name).size, lines["quantity_unit"])
    return lines.assign(
        dimension=mapped(lambda name: unit(name).dimension, lines["quantity_unit"]),
        activity=lines["quantity"] * size,
        coefficient=lines["coefficient"] * lines["factor"] * lines["conversion"] / size,
        treatment=1 - lines["efficiency"] * lines["k"],
        reuse=1 - lines["reuse_rate"],
    )


def _without_periods(lines: pd.DataFrame) -> pd.DataFrame:
    """Sum each stage over its periods and production lines, with the weighted factors that give the same total."""
    stage = pd.Series(group_ids(*arrays(lines, ("is_new", *_SUBJECT, *_STAGE, "dimension"))))
    merged = lines[~stage.duplicated()].reset_index(drop=True)
    products = lines[FACTORS].cumprod(axis=1).groupby(stage).sum()  # activity, × coefficient, × treatment, × reuse
    before = products.shift(axis=1)
    merged[FACTORS] = (products / before).where(before > 0, merged[FACTORS])
    return merged.assign(
        activity=products["activity"], amount=lines["amount"].groupby(stage).sum(), period=constant("", len(merged))
    )


def _pairs(lines: pd.DataFrame) -> pd.DataFrame:
    """The index of each `old` line that has a `new` counterpart, the most alike first."""
    scope = group_ids(*arrays(lines, (*_SUBJECT, "period", "dimension")))
    left = lines.assign(scope=scope).sort_values(FACTORS, kind="stable")
    found = []
    for names in _PAIRED_BY:
        keys = left[["is_new"]].assign(key=group_ids(*arrays(left, ("scope", *names))))
        keys["turn"] = keys.groupby(["key", "is_new"]).cumcount()
        old, new = keys[~keys["is_new"]].reset_index(names="old"), keys[keys["is_new"]].reset_index(names="new")
        found.append(old.merge(new, on=["key", "turn"], validate="one_to_one")[["old", "new"]])
        left = left.drop(pd.concat([found[-1]["old"], found[-1]["new"]]))
    return pd.concat(found)
