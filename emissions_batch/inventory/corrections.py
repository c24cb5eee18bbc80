"""The record of what the review sheet has done: by entry for the results, and by line for the ledger."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.categoricals import concat_keeping_categories, fill_blank
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.schemas.base import empty_table
from emissions_batch.core.schemas.review import Applied, Corrections
from emissions_batch.core.schemas.summaries import Names
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.ids import name_key, tidy_id
from emissions_batch.survey.cleaning.to_date import RUNNING_TOTALS
from emissions_batch.survey.review.places import FormRows


def record_corrections(
    applied: DataFrame[Applied], forms: FormRows, rows: DataFrame[Rows], names: DataFrame[Names]
) -> DataFrame[Corrections]:
    """A row that is left out was never given its enterprise, so that is found here by what it typed."""
    if applied.empty:
        return empty_table(Corrections)
    applied = applied.join(rows[["enterprise_id", "period", "source_row"]], on="row", validate="many_to_one")
    is_left_out = (applied["row"] >= 0) & ((applied["action"] == "left_out") | (applied["enterprise_id"] == ""))
    ids = dict(zip(map(name_key, names["name"]), names["enterprise_id"], strict=True)) if is_left_out.any() else {}

    def typed_enterprise(row: int) -> str:
        name = forms.text(row, "name")
        return tidy_id(forms.text(row, "id")) or ids.get(name_key(name), name)

    typed = map_distinct(typed_enterprise, applied.loc[is_left_out, "row"]).astype("str")
    applied = applied.assign(
        enterprise_id=fill_blank(applied["enterprise_id"]).astype("str").mask(is_left_out, typed).astype("category"),
        period=fill_blank(applied["period"]),
        source_row=applied["source_row"].fillna(0).astype("int64"),
    )
    return Corrections.validate(applied, inplace=True)


def in_words(item: str, typed: str, corrected: str, reason: str, entry: str) -> str:
    """产品产量 约50 → 50（电话核实；核实表.xlsx [核实表] G2）"""
    source = "；".join(filter(None, (reason, entry)))
    return " ".join(f"{item} {typed} → {corrected}（{source}）".split())


def cite_corrections(ledger: pd.DataFrame, corrections: DataFrame[Corrections]) -> pd.Series:
    """For each ledger line, the entries about its row, one to a line of text."""
    if corrections.empty:
        return pd.Series("", ledger.index, "category")
    words = map_distinct(in_words, *(corrections[name] for name in ("item", "typed", "corrected", "reason", "entry")))
    by_row = (words.astype(object) + "\n").groupby(corrections["row"]).sum().astype("str").str.rstrip("\n")
    return fill_blank(by_row.astype("category").reindex(ledger["row"])).set_axis(ledger.index)


def with_next_months(corrections: DataFrame[Corrections], rows: DataFrame[Rows]) -> DataFrame[Corrections]:
    """A corrected running total is subtracted from the next one, so it stands at that row too, under its period."""
    later = rows.loc[rows["row_before"] >= 0, ["row", "row_before"]]
    if corrections.empty or later.empty:
        return corrections
    of_amounts = corrections[(corrections["action"] == "corrected") & corrections["field"].isin(RUNNING_TOTALS)]
    carried = of_amounts.rename(columns={"row": "row_before"}).merge(later, on="row_before", validate="many_to_many")
    carried["item"] = map_distinct("{} {}".format, carried["period"], carried["item"])
    return concat_keeping_categories([corrections, carried[corrections.columns]])


def changing(corrections: DataFrame[Corrections]) -> DataFrame[Corrections]:
    """Those that the emissions of their rows rest on."""
    return corrections[corrections["action"].isin(["corrected", "counted"])]
