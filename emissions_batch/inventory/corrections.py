"""The record of what the review sheet has done: by entry for the results, and by line for the ledger."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.categoricals import fill_blank
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.schemas.review import Corrections
from emissions_batch.core.schemas.summaries import Names
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.ids import name_key, tidy_id
from emissions_batch.survey.review.applying import Reviewed


def record_corrections(reviewed: Reviewed, rows: DataFrame[Rows], names: DataFrame[Names]) -> DataFrame[Corrections]:
    """A row that is left out was never given its enterprise, so that is found here by what it typed."""
    found = reviewed.applied.join(rows[["enterprise_id", "period", "source_row"]], on="row", validate="many_to_one")
    is_left_out = (found["action"] == "left_out") & (found["row"] >= 0)
    ids = dict(zip(map(name_key, names["name"]), names["enterprise_id"], strict=True)) if is_left_out.any() else {}

    def typed_enterprise(row: int) -> str:
        name = reviewed.forms.text(row, "name")
        return tidy_id(reviewed.forms.text(row, "id")) or ids.get(name_key(name), name)

    typed = map_distinct(typed_enterprise, found.loc[is_left_out, "row"]).astype("str")
    found = found.assign(
        enterprise_id=fill_blank(found["enterprise_id"]).astype("str").mask(is_left_out, typed).astype("category"),
        period=fill_blank(found["period"]),
        source_row=found["source_row"].fillna(0).astype("int64"),
    )
    return Corrections.validate(found, inplace=True)


def in_words(item: str, typed: str, corrected: str, reason: str, entry: str) -> str:
    """产品产量 约50 → 50（电话核实；核实表.xlsx [核实表] G2）"""
    source = "；".join(filter(None, (reason, entry)))
    return " ".join(f"{item} {typed} → {corrected}（{source}）".split())


def cite_corrections(ledger: pd.DataFrame, corrections: DataFrame[Corrections]) -> pd.Series:
    """For each ledger line, the entries about its row, one to a line of text."""
    words = map_distinct(in_words, *(corrections[name] for name in ("item", "typed", "corrected", "reason", "entry")))
    by_row = (words.astype(object) + "\n").groupby(corrections["row"]).sum().astype("str").str.rstrip("\n")
    return fill_blank(by_row.astype("category").reindex(ledger["row"])).set_axis(ledger.index)


def still_not_counted(reviewed: Reviewed, is_accounted: pd.Series) -> list[Problem]:
    """计入 lifts a row that was passed over. It cannot count one that has an error, or that repeats another."""
    uses = [use for use in reviewed.matches.uses if use.entry.action == "counted" and use.reach == "cell"]
    failed = {use.entry.place: use.entry for use in uses if not is_accounted[use.target.row]}
    return [entry.problem("review-not-counted") for entry in failed.values()]


def changed_rows(corrections: DataFrame[Corrections]) -> pd.Series:
    """Those whose emissions rest on the review sheet."""
    return corrections.loc[corrections["action"].isin(["corrected", "counted"]), "row"]
