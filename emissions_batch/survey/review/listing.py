"""The open doubts in the terms of the review sheet: each with the place and the content that an entry must quote."""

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
from emissions_batch.survey.review.naming import Namer
from emissions_batch.survey.review.places import Target


def review_lines(doubts: DataFrame[Doubts], namer: Namer, lang: Lang) -> list[dict[str, Any]]:
    """The cells of each doubt's row, by the keys of the sheet's headers. `path` is as the run names the form."""
    reviewed = namer.reviewed
    doubts = _once_for_each_cell(_with_whole_sheets(_at_their_forms(doubts, reviewed), reviewed), reviewed)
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
            "path": doubt.source_file,
            "severity": doubt.severity,
            "codes": doubt.codes,
            "enterprise_id": doubt.enterprise_id,
            "code": doubt.code,
            "question": Question(doubt.topic, doubt.scope, doubt.typed),
        }
        | (_at_row(doubt, namer, lang) if doubt.row >= 0 else _at_sheet(doubt, namer))
        for doubt in doubts.itertuples()
    ]


def _at_their_forms(doubts: DataFrame[Doubts], reviewed: Reviewed) -> pd.DataFrame:
    """A correction that cannot be read is an error at its entry, but what is in doubt is the form's cell."""
    places = [
        reviewed.forms.block(row).place if row >= 0 else Place(file, sheet)
        for row, file, sheet in zip(doubts["row"], doubts["source_file"], doubts["source_sheet"], strict=True)
    ]
    return doubts.assign(source_file=[own.file for own in places], source_sheet=[own.sheet for own in places])


def _with_whole_sheets(doubts: pd.DataFrame, reviewed: Reviewed) -> pd.DataFrame:
    """A doubt about who or when is listed once (`is_whole`) if every row of its sheet with that text has it."""
    keys = ["source_file", "source_sheet", "field", "value", "codes", "suggestion"]
    doubts, cells = doubts.assign(is_whole=False), reviewed.cells
    for field, own in doubts[doubts["field"].isin(IDENTIFYING) & (doubts["row"] >= 0)].groupby("field"):
        sheet = cells.of_block([str(block.place) for block in cells.blocks])
        alike = own["row"].map(cells.row.groupby([sheet, cells[field]]).transform("size"))
        doubts.loc[own.index, "is_whole"] = (alike > 1) & (alike == own.groupby(keys)["row"].transform("nunique"))
    return _added_up(doubts, doubts[doubts["is_whole"]], keys)


def _once_for_each_cell(doubts: pd.DataFrame, reviewed: Reviewed) -> pd.DataFrame:
    """So is a doubt about a merged cell, unless each of its rows needs its own share (`is_share`)."""
    forms, first_rows, shares = reviewed.forms, {}, []
    for doubt in doubts[(doubts["row"] >= 0) & ~doubts["is_whole"]].itertuples():
        target = Target(doubt.row, doubt.field)
        if len(rows := forms.sharing(target)) > 1:
            if needs_shares(target, doubt.codes, reviewed):
                shares.append(doubt.Index)
            else:
                first_rows[doubt.Index] = rows[0]
    doubts = doubts.assign(is_share=doubts.index.isin(shares), first_row=pd.Series(first_rows, dtype="float64"))
    return _added_up(doubts, doubts[doubts["first_row"].notna()], ["first_row", "field", "value"])


def needs_shares(target: Target, codes: str, reviewed: Reviewed) -> bool:
    """`codes` are those of the findings at this cell."""
    return "amount-merged" in codes or reviewed.sealer.must_be_split(target)


def _added_up(doubts: pd.DataFrame, some: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Of `some` doubts that are equal in `keys` the first stays, with the effect of all on its pollutant."""
    if not some.duplicated(keys).any():
        return doubts
    doubts, is_same = doubts.copy(), some["pollutant"] == some.groupby(keys)["pollutant"].transform("first")
    sums = some.assign(effect=some["effect"].where(is_same), share=some["share"].where(is_same)).groupby(keys)
    doubts.loc[some.index, ["effect", "share"]] = sums[["effect", "share"]].transform("sum", min_count=1)
    doubts = doubts.drop(some.index[some.duplicated(keys)])
    return doubts.sort_values("share", key=abs, ascending=False, kind="stable")


def _at_row(doubt: Any, namer: Namer, lang: Lang) -> dict[str, Any]:
    """A field that no header of the template names, such as a numbered parameter's, is listed by its row."""
    item = item_of(doubt.row, doubt.field, namer.reviewed)
    cells, target = (
        {"item": localise(item, lang) or "", "typed": doubt.value},
        Target(doubt.row, doubt.field * bool(item)),
    )
    if doubt.is_whole and item:
        return cells | namer.alike(target)
    place = namer.cell(target, doubt.is_share)
    is_in_the_form = (doubt.row, doubt.field) not in namer.reviewed.corrections
    return cells | place | ({"cell": doubt.cell} if is_in_the_form else {})


def item_of(row: int, field: str, reviewed: Reviewed) -> Text | None:
    """The template's header, with the form's own unit in place of the template's."""
    column = column_of(field, reviewed.forms.block(row).kind)
    if not column or not column.unit.zh:
        return column.title if column else None
    unit = reviewed.cells[unit_field(field)].iat[row] or reviewed.cells.header_unit(field).iat[row]
    return column._replace(unit=Text(unit, unit)).title if unit and key(unit) != key(column.unit.zh) else column.title


def _at_sheet(doubt: Any, namer: Namer) -> dict[str, Any]:
    """A warning at a header is listed by its cell. An error holds the whole sheet back, and is listed as that."""
    sheet = Place(doubt.source_file, doubt.source_sheet)
    if doubt.field:  # the sheet lacks this column, and a value for all its rows mends that
        return {"item": doubt.field, "typed": ""} | namer.whole(sheet)
    if doubt.cell and doubt.severity == "warning":
        return {"item": "", "typed": doubt.value} | namer.whole(sheet._replace(cell=doubt.cell))
    return {"item": "", "typed": ""} | namer.whole(sheet)


def _with_typed_unit(doubt: Any) -> str:
    """An amount whose unit stands in its own cell needs it in the suggestion too."""
    if doubt.field not in AMOUNTS or not doubt.suggestion or not doubt.expected:
        return doubt.suggestion
    try:
        has_unit = bool(parse_number(doubt.value).unit)
    except UnreadableError:
        has_unit = False
    return doubt.suggestion + doubt.expected.rpartition(" ")[2] if has_unit else doubt.suggestion
