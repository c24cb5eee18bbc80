"""The arithmetic that every ledger line shares, whatever its method."""

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.schemas.base import column_types, only_columns_of
from emissions_batch.core.schemas.lines import OPTIONAL_IN_LINES, Lines


def balance(lines: pd.DataFrame) -> pd.DataFrame:
    """Removed, reused and emitted, from `generated`, `efficiency`, `k` and `reuse_rate`. No k means no removal."""
    generated = lines["generated"]
    removed = generated * lines["efficiency"] * lines["k"].fillna(0)
    reused = (generated - removed) * lines["reuse_rate"]
    return pd.DataFrame({"removed": removed, "reused": reused, "emitted": generated - removed - reused}, copy=False)


def with_amounts(lines: pd.DataFrame) -> DataFrame[Lines]:
    """Complete a method's columns to a Lines table."""
    lines = lines.pipe(_with_blanks).pipe(_with_generated).pipe(_with_balance).pipe(_with_stack_and_fugitive)
    return only_columns_of(lines, Lines)


def _with_blanks(lines: pd.DataFrame) -> pd.DataFrame:
    """The optional columns that the method has no use for are blank."""
    blanks = {
        name: pd.Series("" if dtype == "category" else np.nan, lines.index, dtype)
        for name, dtype in column_types(Lines).items()
        if name in OPTIONAL_IN_LINES and name not in lines
    }
    return lines.assign(**blanks)


def _with_generated(lines: pd.DataFrame) -> pd.DataFrame:
    activity = lines["quantity"] * lines["conversion"]
    return lines.assign(activity=activity, generated=lines["coefficient"] * activity * lines["factor"])


def _with_balance(lines: pd.DataFrame) -> pd.DataFrame:
    """Solid waste has a generated amount only."""
    is_waste = lines["medium"] == "solid"
    return lines.assign(**{name: amounts.mask(is_waste) for name, amounts in balance(lines).items()})


def _with_stack_and_fugitive(lines: pd.DataFrame) -> pd.DataFrame:
    """Where the enterprise's own capture counts, what escapes it is fugitive and the rest leaves by the stack."""
    fugitive = np.minimum(lines["generated"] * (1 - lines["capture"]), lines["emitted"])
    return lines.assign(emitted_fugitive=fugitive, emitted_stack=lines["emitted"] - fugitive)
