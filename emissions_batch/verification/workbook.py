"""Hold each row of a results workbook against its fingerprint, and say what differs."""

from collections.abc import Sequence
from io import BytesIO
from typing import NamedTuple
from zipfile import is_zipfile

import numpy as np

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text
from emissions_batch.report.labels import FORMAT_LABEL, HEADERS
from emissions_batch.report.results.checks import ALERT_CELL, CHECKS
from emissions_batch.report.results.ledger import LEDGER, as_run
from emissions_batch.sheets import fingerprints
from emissions_batch.sheets.fingerprints import Mismatch, SheetPrints
from emissions_batch.sheets.grid import Array
from emissions_batch.sheets.reading.values import Rows, SheetValues
from emissions_batch.sheets.writing.book import FINGERPRINTS
from emissions_batch.sheets.writing.table import FIRST_ROW
from emissions_batch.verification.rows import HEADER_ROW, EditedSheet, in_brief, row_by_row

_NOT_RESULTS = Text(
    "{name} 不是上报包，也不是 xlsx 格式的结果工作簿。", "{name} is neither a package nor a results workbook in xlsx."
)
_NO_PRINTS = Text(
    "隐藏的“{sheet}”表被删除或改动了，无法逐行核对。",
    "The hidden sheet {sheet} was deleted or changed, so no row can be checked.",
)
_SHEET_GONE = Text("“{sheet}”表被删除或改了名。", "The sheet {sheet} was deleted or renamed.")
_SHEET_ADDED = Text("“{sheet}”表是后加的，或改了名。", "The sheet {sheet} was added or renamed.")
_OTHER_COLUMNS = Text(
    "“{sheet}”表增删或移动了列，无法逐行核对。",
    "{sheet} has gained, lost or moved columns, so its rows cannot be checked.",
)


class WorkbookCheck(NamedTuple):
    differences: list[Text]
    has_results: bool = True
    """False if it was saved without the results of its formulas. Only the other cells were then checked."""


class _SheetCheck(NamedTuple):
    rows: Rows
    with_results: Mismatch
    without_results: Mismatch


def check_workbook(data: bytes, name: str) -> WorkbookCheck | None:
    """None if an earlier version wrote it, which took no fingerprints. Raises UnreadableError."""
    if not is_zipfile(BytesIO(data)):
        raise InputError(_NOT_RESULTS.format(name=name))
    book = SheetValues(data)
    hidden = next((sheet for sheet in book.names if sheet in FINGERPRINTS), "")
    try:
        written = fingerprints.from_rows(book.rows(hidden)) if hidden else {}
    except ValueError:
        written = {}
    if not written:
        return _without_fingerprints(book, name)

    checks = {sheet: _check(book.rows(sheet), own) for sheet, own in written.items() if sheet in book.names}
    # Whichever of the two kinds of fingerprint fits more rows tells how it was saved.
    has_results = sum(len(own.with_results.gone) - len(own.without_results.gone) for own in checks.values()) <= 0
    edited = [
        EditedSheet(sheet, own.rows, *(own.with_results if has_results else own.without_results), has_results)
        for sheet, own in checks.items()
    ]
    moved = [sheet.name for sheet in edited if _has_other_columns(sheet, written[sheet.name])]
    differences = [_OTHER_COLUMNS.format(sheet=sheet) for sheet in moved]
    differences += _in_words([sheet for sheet in edited if sheet.name not in moved])
    differences += [_SHEET_GONE.format(sheet=sheet) for sheet in written if sheet not in book.names]
    added = (sheet for sheet in book.names if sheet not in (*written, hidden) and book.rows(sheet, 1))
    return WorkbookCheck(differences + [_SHEET_ADDED.format(sheet=sheet) for sheet in added], has_results)


def _without_fingerprints(book: SheetValues, name: str) -> WorkbookCheck | None:
    tops = {cell for sheet in book.names for row in book.rows(sheet, FIRST_ROW) for cell in row}
    if not tops.isdisjoint(HEADERS[as_run("quantity")]):  # the version that wrote this column took fingerprints
        return WorkbookCheck([_NO_PRINTS.format(sheet=FINGERPRINTS)])
    if tops.isdisjoint(FORMAT_LABEL):
        raise InputError(_NOT_RESULTS.format(name=name))
    return None


def _check(rows: Rows, written: SheetPrints) -> _SheetCheck:
    sums: Array = np.zeros(len(rows))
    for column, cells in enumerate(zip(*rows, strict=True)):
        if column not in written.passed_over:
            sums += fingerprints.of_cells(cells) * fingerprints.weight(column)
    found = [
        fingerprints.mismatch(own, fingerprints.rounded(sums)) for own in (written.whole, written.without_formulas)
    ]
    if written.is_filled_in:
        found = [own._replace(unknown=[]) for own in found]
    return _SheetCheck(rows, *found)


def _in_words(sheets: Sequence[EditedSheet]) -> list[Text]:
    """The ledger first. What only follows from an edit is given in brief, and the workbook's own alerts not at all."""
    ledgers = [sheet for sheet in sheets if sheet.name.startswith(LEDGER)]
    checks = [sheet for sheet in sheets if sheet.name in CHECKS]
    alert = _alert(checks[0].rows) if checks else ""
    others = [_without_alerts(sheet, alert) for sheet in sheets if sheet not in (*ledgers, *checks)]

    differences = [text for sheet in ledgers for text in row_by_row(sheet)]
    describe = in_brief if differences and ledgers[0].has_results else row_by_row
    differences += [text for sheet in others for text in describe(sheet)]
    if not (differences and alert):
        differences += [text for sheet in checks for text in row_by_row(sheet)]
    return differences


def _alert(checks: Rows) -> str:
    """What the workbook now says in red, if anything."""
    row, column = ALERT_CELL
    return str(checks[row][column]) if len(checks) > row and len(checks[row]) > column else ""


def _without_alerts(sheet: EditedSheet, alert: str) -> EditedSheet:
    showing = {row for row in sheet.unknown if alert and alert in sheet.rows[row]}
    unknown, gone = ([row for row in rows if row not in showing] for rows in (sheet.unknown, sheet.gone))
    return sheet._replace(unknown=unknown, gone=gone)


def _has_other_columns(sheet: EditedSheet, written: SheetPrints) -> bool:
    """Then the header differs, and so does every row under it."""
    rows = {*np.flatnonzero(written.without_formulas[HEADER_ROW:]) + HEADER_ROW}
    return HEADER_ROW in rows and len(rows) > 1 and rows <= {*sheet.gone}
