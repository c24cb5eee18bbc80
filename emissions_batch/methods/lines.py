"""The arithmetic that every ledger line shares, whatever its method."""

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.frames import constant
from emissions_batch.core.schemas.base import columns
from emissions_batch.core.schemas.lines import Lines
from emissions_batch.core.shortcuts import arrays


def balance(lines: pd.DataFrame) -> pd.DataFrame:
    """Removed, reused and emitted, from `generated`, `efficiency`, `k` and `reuse_rate`. No k, no removal."""
    generated, efficiency, k, reuse_rate = arrays(lines, ("generated", "efficiency", "k", "reuse_rate"))
    removed = generated * efficiency * np.nan_to_num(k)
    reused = (generated - removed) * reuse_rate
    return pd.DataFrame({"removed": removed, "reused": reused, "emitted": generated - removed - reused}, lines.index)


def with_amounts(lines: pd.DataFrame) -> DataFrame[Lines]:
    """Complete a method's columns to a Lines table: blanks for what it has no use for, and the amounts."""
    blanks = {"category": constant("", len(lines)), "Int64": pd.Series(pd.NA, lines.index, "Int64")}
    table = {
        name: lines[name].values if name in lines else blanks.get(dtype, np.nan)
        for name, dtype in columns(Lines).items()
    }
    lines = pd.DataFrame(table, lines.index, copy=False)

    lines["activity"] = lines["quantity"] * lines["conversion"]
    lines["generated"] = lines["coefficient"] * lines["activity"] * lines["factor"]
    is_waste = lines["medium"] == "solid"  # it is only generated
    for name, amounts in balance(lines).items():
        lines[name] = amounts.mask(is_waste)
    lines["emitted_fugitive"] = np.minimum(lines["generated"] * (1 - lines["capture"]), lines["emitted"])
    lines["emitted_stack"] = lines["emitted"] - lines["emitted_fugitive"]
    return lines
