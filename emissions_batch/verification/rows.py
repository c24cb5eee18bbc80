"""The rows of a sheet that differ from their fingerprints, in words."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from emissions_batch.core.language import Text, row_numbers
from emissions_batch.core.values.numbers import show
from emissions_batch.report.labels import HEADERS, in_a_row
from emissions_batch.report.results.ledger import IDENTITY, LEDGER, WATCHED, as_run
from emissions_batch.sheets.reading.values import Rows
from emissions_batch.sheets.writing.table import FIRST_ROW

_ROW = Text("{sheet} {row}（{about}）：{what}。", "{sheet}, {row} ({about}): {what}.")
_CHANGED_OR_ADDED = Text("被改动，或是后加的", "changed or added")
_FIGURE = Text("{header} {then} → {now}", "{header} {then} → {now}")
_LINE_GONE = Text("{sheet}：序号 {number} 的行被删除了。", "{sheet}: line No. {number} was deleted.")
_ROWS_GONE = Text("{sheet}：原来的{rows}被改动或删除了。", "{sheet}: what was written as {rows} is changed or deleted.")
_ROWS_DIFFER = Text("{sheet}：{rows}也与写出时不同。", "{sheet} differs too, in {rows}.")
_NAMING_A_LINE = ("enterprise_name", "enterprise_id", "period", "stage", "pollutant")
HEADER_ROW = FIRST_ROW - 2


class EditedSheet(NamedTuple):
    name: str
    rows: Rows
    unknown: list[int]
    gone: list[int]
    """These two are as in Mismatch."""
    has_results: bool
    """Whether the workbook has the results of its formulas."""


def row_by_row(sheet: EditedSheet) -> Iterator[Text]:
    yield from (_row_in_words(sheet, row) for row in sheet.unknown)
    if numbers := _deleted_lines(sheet):
        yield from (_LINE_GONE.format(sheet=sheet.name, number=number) for number in numbers)
    elif len(sheet.gone) > len(sheet.unknown):
        yield _ROWS_GONE.format(sheet=sheet.name, rows=_numbered(sheet.gone))


def in_brief(sheet: EditedSheet) -> Iterator[Text]:
    """For a sheet whose totals follow an edited ledger."""
    if sheet.unknown or sheet.gone:
        yield _ROWS_DIFFER.format(sheet=sheet.name, rows=_numbered(sheet.unknown or sheet.gone))


def _deleted_lines(sheet: EditedSheet) -> list[int]:
    """The ledger was written in the order of its numbers, which stand in its first column."""
    if sheet.name not in LEDGER:
        return []
    return sorted({row - HEADER_ROW for row in sheet.gone if row > HEADER_ROW} - {cells[0] for cells in sheet.rows})


def _numbered(rows: list[int]) -> Text:
    return row_numbers(row + 1 for row in rows)


def _row_in_words(sheet: EditedSheet, row: int) -> Text:
    """A row of the ledger or of the coefficients has hidden copies, which tell what its figures were."""
    rows = sheet.rows
    by_header = dict(zip(rows[HEADER_ROW], rows[row], strict=True)) if row > HEADER_ROW else {}
    cells = {name: by_header[text] for name, header in HEADERS.items() for text in header if text in by_header}
    changes = [
        _FIGURE.format(header=HEADERS[name], then=_shown(cells[as_run(name)] or 0.0), now=_shown(cells[name]))
        for name in (*IDENTITY, *WATCHED)
        if name in cells and as_run(name) in cells and (sheet.has_results or cells[name] != "")
        if _shown(cells[name] or 0.0) != _shown(cells[as_run(name)] or 0.0)
    ]
    naming = [cells[name] for name in _NAMING_A_LINE if name in cells] if "enterprise_id" in cells else rows[row]
    about = " ".join([_shown(cell)[:40] for cell in naming if cell != ""][:6])
    what = in_a_row(changes, "，") if changes else _CHANGED_OR_ADDED
    return _ROW.format(sheet=sheet.name, row=_numbered([row]), about=about, what=what)


def _shown(cell: Any) -> str:
    return show(cell) if isinstance(cell, float) else str(cell) or "—"
