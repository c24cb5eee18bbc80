"""The open doubts in the terms of the review sheet: each with the place and the content that an entry must quote."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.findings.codes import Place, Question, UnreadableError
from emissions_batch.core.language import Lang, Text, localise
from emissions_batch.core.schemas.review import Doubts
from emissions_batch.core.values.numbers import parse_number
from emissions_batch.core.values.text import key
from emissions_batch.survey.forms.columns import unit_field
from emissions_batch.survey.forms.model import AMOUNTS, IDENTIFYING
from emissions_batch.survey.review.applying import Reviewed
from emissions_batch.survey.review.entries import VERDICTS
from emissions_batch.survey.review.items import column_of
from emissions_batch.survey.review.matching import version_of
from emissions_batch.survey.review.places import row_of


def review_lines(
    doubts: DataFrame[Doubts], reviewed: Reviewed, versions: Mapping[Place, str], lang: Lang
) -> list[dict[str, Any]]:
    """The cells of each doubt's row, by the keys of the sheet's headers. `file` is as the run names the form."""
    doubts = _with_whole_sheets(doubts, reviewed)
    return [
        {
            "enterprise": doubt.enterprise_name or doubt.enterprise_id,
            "period": doubt.period,
            "expected": doubt.expected,
            "suggestion": localise(VERDICTS.get(doubt.suggestion) or _with_typed_unit(doubt), lang),
            "pollutant": doubt.pollutant,
            "tonnes": doubt.effect / 1000,
            "share": 100 * doubt.share,
            "cause": getattr(doubt, f"cause_{lang}"),
            "file": doubt.source_file,
            "sheet": doubt.source_sheet,
            "severity": doubt.severity,
            "codes": doubt.codes,
            "enterprise_id": doubt.enterprise_id,
            "code": doubt.code,
            "question": Question(doubt.topic, doubt.scope, doubt.typed),
        }
        | (_at_row(doubt, reviewed, lang) if doubt.row >= 0 else _at_sheet(doubt, versions))
        for doubt in doubts.itertuples()
    ]


def _with_whole_sheets(doubts: DataFrame[Doubts], reviewed: Reviewed) -> pd.DataFrame:
    """A doubt about who or when is listed once (`is_whole`) if every row of its sheet with that text has it."""
    keys = ["source_file", "source_sheet", "field", "value", "codes", "suggestion"]
    doubts, cells = doubts.assign(is_whole=False), reviewed.cells
    for field, own in doubts[doubts["field"].isin(IDENTIFYING) & (doubts["row"] >= 0)].groupby("field"):
        sheet = cells.of_block([str(block.place) for block in cells.blocks])
        alike = own["row"].map(cells.row.groupby([sheet, cells[field]]).transform("size"))
        doubts.loc[own.index, "is_whole"] = (alike > 1) & (alike == own.groupby(keys)["row"].transform("nunique"))
    whole = doubts[doubts["is_whole"]]
    # The first row names the pollutant that is most affected; the sheet's effect is that of all its rows on it.
    is_same = whole["pollutant"] == whole.groupby(keys)["pollutant"].transform("first")
    sums = whole.assign(effect=whole["effect"].where(is_same), share=whole["share"].where(is_same)).groupby(keys)
    doubts.loc[whole.index, ["effect", "share"]] = sums[["effect", "share"]].transform("sum", min_count=1)
    doubts = doubts.drop(whole.index[whole.duplicated(keys)])
    return doubts.sort_values("share", key=abs, ascending=False, kind="stable")


def _at_row(doubt: Any, reviewed: Reviewed, lang: Lang) -> dict[str, Any]:
    """A field that no header of the template names, such as a numbered parameter's, is listed by its row."""
    item = item_of(doubt.row, doubt.field, reviewed)
    place = {"item": localise(item, lang) or "", "typed": doubt.value}
    if doubt.is_whole and item:
        return place | {"row": "", "cell": "", "content": ""}
    number = int(reviewed.cells.source_row[doubt.row])
    return place | {"row": number, "cell": doubt.cell, "content": reviewed.forms.content(doubt.row)}


def item_of(row: int, field: str, reviewed: Reviewed) -> Text | None:
    """The template's header, with the form's own unit in place of the template's."""
    column = column_of(field, reviewed.forms.block(row).kind)
    if not column or not column.unit.zh:
        return column.title if column else None
    unit = reviewed.cells[unit_field(field)].iat[row] or reviewed.cells.header_unit(field).iat[row]
    return column._replace(unit=Text(unit, unit)).title if unit and key(unit) != key(column.unit.zh) else column.title


def _at_sheet(doubt: Any, versions: Mapping[Place, str]) -> dict[str, Any]:
    """A warning at a header is listed by its cell. An error holds the whole sheet back, and is listed as that."""
    if doubt.field:  # the sheet lacks this column, and a value for all its rows mends that
        return {"item": doubt.field, "typed": "", "row": "", "cell": "", "content": ""}
    if doubt.cell and doubt.severity == "warning":
        return {"item": "", "typed": doubt.value, "row": row_of(doubt.cell), "cell": doubt.cell, "content": ""}
    version = version_of(Place(doubt.source_file, doubt.source_sheet), versions)
    return {"item": "", "typed": "", "row": "", "cell": "", "content": version}


def _with_typed_unit(doubt: Any) -> str:
    """An amount whose unit stands in its own cell needs it in the suggestion too."""
    if doubt.field not in AMOUNTS or not doubt.suggestion or not doubt.expected:
        return doubt.suggestion
    try:
        has_unit = bool(parse_number(doubt.value).unit)
    except UnreadableError:
        has_unit = False
    return doubt.suggestion + doubt.expected.rpartition(" ")[2] if has_unit else doubt.suggestion
