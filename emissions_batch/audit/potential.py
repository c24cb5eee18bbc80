"""Where to act: what each enterprise would cut at k = 1, and with the best listed technology."""

import numpy as np
import pandas as pd

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.frames import labels
from emissions_batch.inventory.summaries import sum_by
from emissions_batch.methods.lines import balance


def reduction_potential(ledger: pd.DataFrame, enterprises: pd.DataFrame, catalog: Catalog) -> pd.DataFrame:
    """Enterprises with something to cut, ranked within each year and pollutant."""
    options = [[(item.efficiency or 0, item.name) for item in entry.technologies] for entry in catalog.entries]
    options.append([(item.value, item.name) for item in catalog.rules.guide.facilities.values()])  # entry -1
    best = [max(listed, default=(0, "")) for listed in options]

    keys = ["year", "pollutant", "site"]
    lines = ledger.loc[
        (ledger["unit"] == "kg") & ledger["emitted"].notna(),
        [*keys, "entry", "generated", "emitted", "efficiency", "reuse_rate"],
    ]
    generated, efficiency, reuse_rate = (lines[name].to_numpy() for name in ("generated", "efficiency", "reuse_rate"))
    highest = np.maximum(np.array([value for value, _ in best], float)[lines["entry"]], efficiency)
    for name, rate in (("cut_at_full_k", efficiency), ("cut_with_best", highest)):
        lines[name] = lines["emitted"] - balance(generated, rate, np.ones(len(lines)), reuse_rate)[2]
    lines["best_technology"] = labels(
        [*(name for _, name in best), ""], np.where(highest > efficiency, lines["entry"] % len(best), -1)
    )

    table = sum_by(lines, keys, ["emitted", "cut_at_full_k", "cut_with_best"])
    gain = (lines["cut_with_best"] - lines["cut_at_full_k"]).to_numpy()
    leading = lines[[*keys, "best_technology"]].iloc[gain.argsort(kind="stable")].drop_duplicates(keys, keep="last")
    table = table.merge(leading, on=keys, validate="one_to_one")
    table = table[table["cut_with_best"] > 1e-9 * table["emitted"]]
    table = table.sort_values(["year", "pollutant", "cut_with_best"], ascending=[True, True, False], ignore_index=True)
    by_pollutant = table.groupby(["year", "pollutant"])
    table["rank"] = by_pollutant.cumcount() + 1
    table["rank_at_full_k"] = (
        by_pollutant["cut_at_full_k"].rank(method="min", ascending=False).where(table["cut_at_full_k"] > 0)
    )
    names = enterprises.drop_duplicates("site").set_index("site")[["enterprise_id", "enterprise_name", "region_name"]]
    return table.join(names, on="site")
