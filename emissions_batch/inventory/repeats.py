"""One amount that a form gives twice: in a merged cell, for a stage and for its pollutants, or for each outlet."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.model import Entry
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.frames import group_ids, mapped, where
from emissions_batch.core.schemas.survey import Rows, Stages
from emissions_batch.core.shortcuts import arrays

_OUTLET = re.compile(r"D[AW]\d|排放口|排气筒|烟囱", re.IGNORECASE)
_TREATMENT = ["efficiency", "k", "reuse_rate"]


def count_once(
    lines: pd.DataFrame, stages: DataFrame[Stages], rows: DataFrame[Rows], entries: Sequence[Entry]
) -> tuple[pd.DataFrame, Findings]:
    """Whether each line `repeats` another, which counts instead, or is `unclear` and held back."""
    outcome = pd.DataFrame({"repeats": False, "unclear": False}, lines.index)
    lines = lines.assign(subject_of_entry=group_ids(lines["site"], lines["period"], lines["entry"]))
    merged = stages[(stages["product_cell"] != stages["row"]) | (stages["material_cell"] != stages["row"])]
    shares_a_cell = lines["row"].isin(merged[["row", "product_cell", "material_cell"]].to_numpy().ravel())
    meets_again = lines["subject_of_entry"].duplicated(keep=False)
    lines = lines[lines["entry"].notna() & ~lines["held"] & (shares_a_cell | meets_again)]
    if lines.empty:
        return outcome, []
    more = stages.set_index("row")[["product_cell", "material_cell", "line", "outlet", "pollutant"]]
    lines = lines.join(more.rename(columns={"pollutant": "asked"}), on="row").join(rows[["sheet", "remark"]], on="row")
    lines["field"] = lines["basis"].cat.rename_categories(lambda basis: f"{basis}_amount")
    lines["treatment"] = group_ids(*arrays(lines, _TREATMENT))

    findings: Findings = []
    for rule in (_merged, _within_a_stage, _for_each_outlet):
        repeats, unclear, found = rule(lines, rows, entries)
        outcome.loc[repeats, "repeats"] = outcome.loc[unclear, "unclear"] = True
        lines, findings = lines.drop(repeats.union(unclear)), findings + found
    return outcome, findings


_Outcome = tuple[pd.Index, pd.Index, Findings]


def _merged(lines: pd.DataFrame, rows: DataFrame[Rows], entries: Sequence[Entry]) -> _Outcome:
    """One cell may serve several stages. Within one it counts once, if it does not matter which row has it."""
    lines = lines[lines["basis"] != "carbon"]
    lines = lines.assign(
        cell=lines["product_cell"].where(lines["basis"] == "product", lines["material_cell"]),
        step=mapped(
            lambda entry: f"{entries[entry].combination.stage}|{entries[entry].combination.process}", lines["entry"]
        ),
        result=group_ids(
            lines["entry"], lines["coefficient"], lines["activity"], lines["treatment"], lines["subject_of_entry"]
        ),
    )
    same = lines.groupby(["basis", "cell", "step", "pollutant", "label"])
    # A row that differs in one pollutant is unclear in all.
    unclear = lines["row"].isin(lines["row"][same["result"].transform("nunique") > 1])
    repeats = ~unclear & (same.cumcount() > 0)
    first = same["row"].transform("first")[repeats]
    findings = flag("amount-merged", lines["row"][unclear], lines["field"])
    findings += flag("amount-counted-once", lines["row"][repeats], lines["field"], other=describe(first, rows))
    return lines.index[repeats], lines.index[unclear], findings


def _within_a_stage(lines: pd.DataFrame, rows: DataFrame[Rows], entries: Sequence[Entry]) -> _Outcome:
    """A row for one pollutant is within the row for its whole stage, and a 所有 row within the process that has it."""
    is_own = where(
        lambda entry, name: name.endswith(str(entries[entry].combination)), lines["entry"], lines["combination"]
    )
    lines = lines.assign(precision=2 * (lines["asked"] != "") + is_own).reset_index(names="at")
    is_widest = lines["precision"] == lines.groupby("subject_of_entry")["precision"].transform("min")
    pairs = lines.merge(lines[~is_widest], on="subject_of_entry", suffixes=("", "_other"))
    pairs = pairs[(pairs["precision"] < pairs["precision_other"]) & ~_are_told_apart(pairs)]
    pairs["is_same"] = np.isclose(pairs["activity"], pairs["activity_other"], rtol=1e-9, atol=0)
    pairs = pairs.sort_values("is_same", ascending=False, kind="stable").drop_duplicates("at")
    removes = (pairs["efficiency"] * pairs["k"] > 0) | (pairs["reuse_rate"] > 0)
    agrees = ~removes | (pairs["treatment"] == pairs["treatment_other"])

    findings = []
    cases = {
        "amount-counted-once": pairs["is_same"] & agrees,
        "amount-repeated/unclear": pairs["is_same"] & ~agrees,
        "amount-repeated/within": ~pairs["is_same"],
    }
    for code, chosen in cases.items():
        findings += flag(code, pairs["row"][chosen], pairs["field"], other=describe(pairs["row_other"][chosen], rows))
    repeats, unclear, _ = (pd.Index(pairs["at"][chosen]) for chosen in cases.values())
    return repeats, unclear, findings


def _are_told_apart(pairs: pd.DataFrame) -> pd.Series:
    apart = pd.Series(False, pairs.index)
    for name in ("line", "remark"):
        own, other = pairs[name], pairs[f"{name}_other"]
        apart |= (own != "") & (other != "") & (own != other)
    return apart


def _for_each_outlet(lines: pd.DataFrame, rows: DataFrame[Rows], entries: Sequence[Entry]) -> _Outcome:
    """The same stage and amount with another outlet or facility: the whole output twice, or two equal halves."""
    lines = lines[lines["activity"] > 0]
    # A remark that names an outlet tells no two lines apart.
    remark = mapped(lambda text: "" if _OUTLET.search(text) else text, lines["remark"])
    stage = [lines[name] for name in ("sheet", "subject_of_entry", "activity", "product", "material", "line")]
    lines = lines.assign(
        stage=group_ids(*stage, remark), way=group_ids(lines["treatment"], lines["outlet"], lines["remark"])
    )
    first = lines.groupby("stage")[["row", "way"]].transform("first")
    again = lines[lines["way"] != first["way"]].drop_duplicates("row")
    other = describe(first["row"][again.index], rows)
    return pd.Index([]), pd.Index([]), flag("amount-repeated", again["row"], again["field"], other=other)
