"""Where to act: what each enterprise would cut at k = 1, and with the best listed technology."""

from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core.frames import choose, group_ids, tabulated
from emissions_batch.core.schemas.lines import Ledger
from emissions_batch.core.schemas.summaries import Enterprises
from emissions_batch.core.shortcuts import selected, with_first
from emissions_batch.inventory.summaries import sum_by
from emissions_batch.methods.lines import balance


class _Best(NamedTuple):
    efficiency: float
    technology: str


def reduction_potential(
    ledger: DataFrame[Ledger], enterprises: DataFrame[Enterprises], catalog: Catalog
) -> pd.DataFrame:
    """Enterprises with something to cut, ranked within each year and pollutant."""
    entries, facilities = catalog.entries, catalog.rules.guide.facilities.values()

    def best_for(entry: int) -> _Best:
        if pd.isna(entry):
            return max(_Best(item.value, item.name) for item in facilities)
        return max(
            (_Best(item.efficiency or 0, item.name) for item in entries[entry].technologies), default=_Best(0, "")
        )

    keys = ["year", "pollutant", "site"]
    weighed = (ledger["unit"] == "kg") & ledger["emitted"].notna()
    lines = selected(ledger, weighed, [*keys, "entry", "generated", "emitted", "efficiency", "reuse_rate"]).assign(
        k=1.0
    )
    best = tabulated(best_for, _Best, lines["entry"])
    is_better = best["efficiency"] > lines["efficiency"]
    with_best = lines.assign(efficiency=lines["efficiency"].mask(is_better, best["efficiency"]))
    lines["cut_at_full_k"] = lines["emitted"] - balance(lines)["emitted"]
    lines["cut_with_best"] = lines["emitted"] - balance(with_best)["emitted"]
    lines["best_technology"] = choose(is_better, best["technology"], "")
    lines["gain"] = lines["cut_with_best"] - lines["cut_at_full_k"]

    table = sum_by(lines, keys, ["emitted", "cut_at_full_k", "cut_with_best"])
    table = with_first(table, lines.sort_values("gain", kind="stable")[::-1], ["best_technology"], keys)
    table = table[table["cut_with_best"] > 1e-9 * table["emitted"]]
    table = table.sort_values(["year", "pollutant", "cut_with_best"], ascending=[True, True, False], ignore_index=True)
    by_pollutant = table.groupby(group_ids(table["year"], table["pollutant"]))
    table["rank"] = by_pollutant.cumcount() + 1
    table["rank_at_full_k"] = (
        by_pollutant["cut_at_full_k"].rank(method="min", ascending=False).where(table["cut_at_full_k"] > 0)
    )
    return with_first(table, enterprises, ["enterprise_id", "enterprise_name", "region_name"], ["site"])
