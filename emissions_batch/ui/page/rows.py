"""A form's rows as they were submitted, each cell with what a review entry about it must say."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from emissions_batch.core.findings.codes import Place, plain_message
from emissions_batch.core.language import Lang
from emissions_batch.model import Inventory
from emissions_batch.report.review import namer_of
from emissions_batch.survey.forms.model import IDENTIFYING, Block
from emissions_batch.survey.review.listing import item_of, needs_shares
from emissions_batch.survey.review.places import Target


class ShownCell(NamedTuple):
    typed: str
    corrected: str | None
    severity: str
    doubt: str
    entry: dict[str, str]


class ShownRow(NamedTuple):
    number: int
    cells: dict[str, ShownCell]
    """By field."""
    is_left_out: bool
    entry: dict[str, str]


class ShownTable(NamedTuple):
    place: Place
    headers: dict[str, str]
    """By field."""
    rows: list[ShownRow]
    common: list[str]
    """The fields that say who or when, and are the same throughout the sheet. One entry corrects all its rows."""
    has_lost: bool
    """An answer has chosen another form in place of these rows."""


def submitted_tables(inventory: Inventory, rows: Sequence[int], folder: Path, lang: Lang) -> Iterator[ShownTable]:
    """One for each of the forms' tables. The columns that are left blank come last, and so do rows that have lost."""
    reviewed, forms, namer = inventory.reviewed, inventory.reviewed.forms, namer_of(inventory, folder)
    faults = inventory.findings[inventory.findings["row"].isin(rows)].query("about == 'form' and severity != 'notice'")
    doubts = {(fault.row, fault.field): fault for fault in faults[::-1].itertuples()}
    applied = inventory.corrections[inventory.corrections["row"].isin(rows)]
    changes = {(own.row, own.field): own.corrected for own in applied[applied["action"] == "corrected"].itertuples()}
    left_out = set(applied.loc[applied["action"] == "left_out", "row"])
    lost = set(inventory.prepared.rivals.retired["row"])

    def shown_row(row: int, block: Block, fields: Sequence[str], common: Sequence[str]) -> ShownRow:
        whose = {"enterprise": forms.text(row, "name"), "period": inventory.rows["period"].iat[row]}
        cells = {}
        for field in fields:
            target, doubt, item = Target(row, field), doubts.get((row, field)), item_of(row, field, reviewed)
            is_share = needs_shares(target, doubt.code if doubt else "", reviewed)
            place = namer.alike(target) if field in common else namer.cell(target, is_share)
            cells[field] = ShownCell(
                typed=forms.text(row, field),
                corrected=changes.get((row, field)),
                severity=doubt.severity if doubt else "",
                doubt=plain_message(doubt.code, getattr(doubt, f"cause_{lang}"), lang) if doubt else "",
                entry=whose | place | {"item": item.get(lang) if item else "", "typed": forms.text(row, field)},
            )
        return ShownRow(forms.number(row), cells, row in left_out, whose | namer.cell(Target(row, "")))

    in_order = sorted(rows, key=lambda row: (row in lost, row))
    for (has_lost, _), together in groupby(in_order, lambda row: (row in lost, reviewed.cells.block[row])):
        own = list(together)
        block, marked = forms.block(own[0]), [field for row, field in (*doubts, *changes) if row in own]
        fields = [field for field in block.fields if any(forms.text(row, field) for row in own)]
        items = {
            field: item_of(own[0], field, reviewed)
            for field in dict.fromkeys([*fields, *marked, *block.fields])
            if field
        }
        headers = {field: _header(item.get(lang), block, field) for field, item in items.items() if item}
        common = _common_fields(inventory, block.place, headers)
        shown = [shown_row(row, block, list(headers), common) for row in own]
        yield ShownTable(block.place, headers, shown, common, has_lost)


def _common_fields(inventory: Inventory, sheet: Place, fields: Iterable[str]) -> list[str]:
    rows, forms = inventory.rows, inventory.reviewed.forms
    is_own = (rows["source_file"] == sheet.file) & (rows["source_sheet"] == sheet.sheet)
    if rows.loc[is_own, "enterprise_id"].nunique() > 1:
        return []
    as_typed = [field for field in fields if field in IDENTIFYING and forms.texts(field)[is_own].nunique() == 1]
    # A production line that is left blank is each row's to name.
    as_typed = [field for field in as_typed if field != "line" or forms.texts(field)[is_own].iat[0]]
    corrections, own = inventory.reviewed.corrections, rows.loc[is_own, "row"].tolist()
    return [field for field in as_typed if len({corrections.get((row, field)) for row in own}) == 1]


def _header(item: str, block: Block, field: str) -> str:
    """With the unit that the form's own header or its unit line gives."""
    unit = block.units.get(field) or block.units_above.get(field)
    return f"{item}({unit})" if unit and "(" not in item else item
