"""The findings by cause: each distinct one once, with its count and its first place."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import codes
from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.findings import Causes, Located
from emissions_batch.core.values.text import key


def by_cause(findings: DataFrame[Located]) -> DataFrame[Causes]:
    """The first finding of each cause. The gravest come first, and among them the commonest."""
    if findings.empty:
        return empty_table(Causes)
    cause = _number_causes(findings)
    counted = only_columns_of(findings, Located).assign(count=cause.groupby(cause).transform("size"))
    counted["position"] = findings.index
    first = counted[~cause.duplicated()]
    first = first.assign(effect=map_distinct(_effect, first["code"]))
    first = first.sort_values(["severity", "count"], ascending=[True, False], kind="stable", ignore_index=True)
    return Causes.validate(first, inplace=True)


def of_same_cause(findings: DataFrame[Located], position: int) -> DataFrame[Located]:
    cause = _number_causes(findings)
    return findings[cause == cause[position]]


def _number_causes(findings: DataFrame[Located]) -> pd.Series:
    """Findings share a cause if one answer would mend them, if they say the same, or if only particulars differ."""
    is_particular = map_distinct(lambda code: codes()[code].one_cause, findings["code"], returns=bool)
    keys = findings[["code", "scope"]].assign(
        typed=map_distinct(key, findings["typed"]),
        wording=findings["cause_zh"].where(~is_particular & (findings["topic"] == "")),
    )
    return keys.groupby(list(keys), dropna=False).ngroup()


def _effect(code: str) -> str:
    entry = codes()[code]
    return "held" if entry.severity == "error" else "possible" if entry.changes_numbers else "none"
