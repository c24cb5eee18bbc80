"""Where several sheets speak of one subject: copies count once, and conflicting figures not at all."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.language import row_numbers
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.survey.cleaning.periods import serials


def across_sheets(items: pd.DataFrame, rows: DataFrame[Rows], field: str) -> tuple[pd.DataFrame, Findings]:
    """Whether each item is `copied` or in `conflict`. Items have a `row`, a `subject` and a number for their `figures`.

    A sheet copies the first sheet on a subject if it gives the same figures, each as often, in any order. An
    item in conflict `is_alternative` unless it is on that first sheet.
    """
    items = items.join(rows["sheet"], on="row", validate="many_to_one")
    items["original"] = items.groupby("subject")["row"].transform("first")
    items["is_first"] = items["sheet"] == items["original"].map(rows["sheet"])
    if items["is_first"].all():
        return pd.DataFrame({"copied": False, "conflict": False, "is_alternative": False}, items.index), []

    def counts_differ(*keys: str) -> pd.Series:
        on_this_sheet = items.groupby([*keys, "sheet"])["row"].transform("size")
        return on_this_sheet != items.groupby(list(keys))["is_first"].transform("sum")

    items["differs"] = counts_differ("subject") | counts_differ("subject", "figures")
    items["differs"] = items.groupby(["subject", "sheet"])["differs"].transform("any")
    items["conflict"] = items.groupby("subject")["differs"].transform("any")
    items["copied"] = ~items["is_first"] & ~items.groupby("row")["conflict"].transform("any")
    items["is_alternative"] = items["conflict"] & ~items["is_first"]
    findings = _conflicts(items[items["conflict"]], rows, field) + _copies(items[items["copied"]], rows, field)
    return items[["copied", "conflict", "is_alternative"]], findings


def _conflicts(items: pd.DataFrame, rows: DataFrame[Rows], field: str) -> Findings:
    """A row that differs names the first one, and the others name the last that differs."""
    rival = items["row"].where(items["differs"]).groupby(items["subject"]).transform("last")
    once = items.assign(other=items["original"].where(items["differs"], rival)).drop_duplicates("row")
    places = {"here": describe(once["row"], rows), "other": describe(once["other"].astype("int64"), rows)}
    return flag("rows-conflict", once["row"], field, **places)


def _copies(items: pd.DataFrame, rows: DataFrame[Rows], field: str) -> Findings:
    """One finding for each pair of sheets."""
    if items.empty:
        return []
    copies = items.drop_duplicates("row").join(rows["source_row"], on="row", validate="one_to_one")
    copies["original_sheet"] = copies["original"].map(rows["sheet"])
    pairs = (
        copies.groupby(["sheet", "original_sheet"])
        .agg(row=("row", "first"), original=("original", "first"), numbers=("source_row", list))
        .reset_index()
    )
    details = {"rows": pairs["numbers"].map(row_numbers), "other": describe(pairs["original"], rows)}
    is_kept = _is_kept_on(pairs, rows)
    return [
        *flag("rows-copied", pairs.loc[~is_kept, "row"], field, **details),
        *flag("rows-copied/kept", pairs.loc[is_kept, "row"], field, **details),
    ]


def _is_kept_on(pairs: pd.DataFrame, rows: DataFrame[Rows]) -> pd.Series:
    """Whether one of two files goes on to the site's later periods, or both are copies of a list that was filled on."""
    rows = rows[rows["source_file"].isin(rows.loc[[*pairs["row"], *pairs["original"]], "source_file"])]
    end = serials(rows)
    sheets = rows.groupby("sheet")["site"].agg(sites=frozenset, size="size")
    rows = rows.assign(
        file=rows["source_file"].astype("str"),
        goes_on=end < end.groupby([rows["source_file"], rows["site"]]).transform("max"),
    ).join(sheets, on="sheet", validate="many_to_one")
    own, other = (rows.loc[pairs[name]].set_axis(pairs.index) for name in ("row", "original"))
    is_list = (own["sites"] == other["sites"]) & (own["sites"].map(len) > 1) & (pairs["numbers"].map(len) < own["size"])
    return (own["file"] != other["file"]) & (own["goes_on"] | other["goes_on"] | is_list)
