"""The findings by cause: each distinct one once, with its count and its first place."""

from typing import Any

import pandas as pd

from emissions_batch.core.findings.codes import codes
from emissions_batch.core.frames import group_ids, mapped, where
from emissions_batch.core.values.text import key


def by_cause(findings: pd.DataFrame) -> pd.DataFrame:
    """The first finding of each cause, with `count`, `effect` and its `position`. Gravest, then commonest, first."""
    causes = _grouped(findings)
    first = findings.assign(count=causes["row"].transform("size"), position=range(len(findings)))
    first = first[causes.cumcount() == 0]
    first["effect"] = mapped(_effect, first["code"])
    return first.sort_values(["severity", "count"], ascending=[True, False], kind="stable", ignore_index=True)


def of_same_cause(findings: pd.DataFrame, position: int) -> pd.DataFrame:
    numbers = _grouped(findings).ngroup()
    return findings[numbers == numbers.iloc[position]]


def _grouped(findings: pd.DataFrame) -> Any:
    """Findings share a cause if one answer would mend them, if they say the same, or if only particulars differ."""
    is_particular = where(lambda code: codes()[code].one_cause, findings["code"])
    wording = findings["cause_zh"].where(~is_particular & (findings["topic"] == ""))
    return findings.groupby(group_ids(findings["code"], findings["scope"], mapped(key, findings["typed"]), wording))


def _effect(code: str) -> str:
    found = codes()[code]
    return "held" if found.severity == "error" else "possible" if found.changes_numbers else "none"
