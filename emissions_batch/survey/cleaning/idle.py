"""Rows with nothing to account: those that are not filled in, and a month in which the site stood still."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.cleaning.measures import is_filled, is_nil
from emissions_batch.survey.cleaning.periods import map_periods, serials
from emissions_batch.survey.cleaning.tables import Survey
from emissions_batch.survey.forms.filling import says_idle
from emissions_batch.survey.forms.model import AMOUNTS


def with_strokes_as_zeros(cells: Cells) -> Cells:
    """On a form of ours, a row whose amounts are strokes (/) stood idle. An outlet's only was not measured.

    The cells as typed stay for the review sheet to quote.
    """
    if not cells.is_used("idle"):
        return cells
    amounts = [field for field in AMOUNTS if field != "concentration"]
    has_none = pd.concat([is_nil(cells, field) for field in amounts], axis=1).all(axis=1) & (cells["idle"] != "")
    is_idle = map_distinct(says_idle, cells["idle"], returns=bool)
    struck = {field: (cells[field] != "") & ~is_filled(cells, field) for field in AMOUNTS}
    zeros = {field: own & (is_idle | (has_none & (field in amounts))) for field, own in struck.items()}
    return cells.with_texts(
        {field: dict.fromkeys(cells.row[own], "0") for field, own in zeros.items() if own.any()}, {}
    )


def unfilled_rows(survey: Survey, cells: Cells) -> tuple[pd.Series, Findings]:
    """The rows without an amount that are no report: they are still to come, or another file has them filled in."""
    rows = survey.rows
    has_amount = pd.concat([is_filled(cells, field) for field in (*AMOUNTS, "carbon_amount")], axis=1).any(axis=1)
    has_amount |= (rows["kind"] == "outlet") & rows["row"].isin(survey.measurements.query("has_figures")["row"])
    if has_amount.all():
        return rows["row"][:0], []
    later = _months_to_come(rows, has_amount)
    others = _left_to_another_copy(rows.drop(later.index), has_amount, cells)
    first, once = later.drop_duplicates(["source_file", "site"]), others.drop_duplicates("source_file")
    findings = flag("rows-skipped/to-come", first["row"], "period", period=first["period"])
    findings += flag("rows-skipped/copy", once["row"], "id", other=describe(once["row_other"], rows))
    return pd.concat([later["row"], others["row"]]), findings


def _months_to_come(rows: DataFrame[Rows], has_amount: pd.Series) -> pd.DataFrame:
    """They lie after the last month for which their file gives the site any amount. Once due, they are chased."""
    starts = map_periods(lambda period: period.start.serial, rows, returns=int)
    ends = serials(rows).where(has_amount & (rows["year"] > 0))
    reached = ends.groupby([rows["source_file"], rows["site"], rows["kind"]]).transform("max")
    return rows[~has_amount & (starts > reached)]


def _left_to_another_copy(rows: pd.DataFrame, has_amount: pd.Series, cells: Cells) -> pd.DataFrame:
    """Each town fills in its own rows of one list. A report that is all blank gives way to the same rows elsewhere.

    If those are blank in every copy, the first stays, and is an error. Each comes with that `row_other`.
    """
    rows = rows[(rows["enterprise_id"] != "") & rows["site"].isin(rows.loc[~has_amount, "site"])]
    words = {name: cells[name] for name in ("stage", "product", "material", "process", "line", "pollutant")}
    rows = rows[["row", "site", "period", "kind", "source_file"]].assign(has_amount=has_amount, **words).loc[rows.index]
    report = [rows[name] for name in ("source_file", "site", "period")]
    is_blank = ~rows["has_amount"].groupby(report).transform("any")
    is_wordless = (rows[list(words)] == "").all(axis=1)

    filled_first = rows.sort_values("has_amount", ascending=False, kind="stable")
    of_site, of_words = (
        filled_first.groupby(["site", "period", *keys])["row"].transform("first") for keys in ([], ["kind", *words])
    )
    other = of_words.mask(is_wordless, of_site).reindex(rows.index)
    is_elsewhere = other.map(rows["source_file"].astype("str")) != rows["source_file"].astype("str")
    return rows.assign(row_other=other)[is_blank & is_elsewhere.groupby(report).transform("all")]


def idle_rows(survey: Survey) -> pd.Series:
    """The rows that give 0 or 停产 and name no stage or material. They are a report, and have no lines."""
    stages, materials = survey.stages, survey.materials
    is_nil = stages[["product_amount", "material_amount", "carbon_amount"]].max(axis=1) == 0
    is_wordless = (stages[["stage", "product", "material", "process", "pollutant"]] == "").all(axis=1)
    names_none = (materials["material"] == "") & (materials["coating"] == "")
    idle = pd.concat([stages["row"][is_nil & is_wordless], materials["row"][names_none & (materials["quantity"] == 0)]])
    return idle[~idle.isin(survey.faults["row"]) & ~idle.map(survey.rows["held"])]
