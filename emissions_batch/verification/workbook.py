"""Hold each row of a results workbook against its fingerprint, and say what differs."""

from collections.abc import Iterator
from io import BytesIO
from typing import Any, NamedTuple
from zipfile import is_zipfile

import numpy as np

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text, row_numbers
from emissions_batch.core.values.numbers import show
from emissions_batch.report.labels import FORMAT_LABEL, HEADERS, in_a_row
from emissions_batch.report.results.ledger import IDENTITY, LEDGER, WATCHED, as_run
from emissions_batch.sheets import fingerprints
from emissions_batch.sheets.fingerprints import Mismatch, SheetPrints
from emissions_batch.sheets.grid import Array
from emissions_batch.sheets.reading.values import Rows, SheetValues
from emissions_batch.sheets.writing.book import FINGERPRINTS
from emissions_batch.sheets.writing.table import FIRST_ROW

_NOT_RESULTS = Text(
    "{name} 不是上报包，也不是 xlsx 格式的结果工作簿。", "{name} is neither a package nor a results workbook in xlsx."
)
_NO_PRINTS = Text(
    "隐藏的“{sheet}”表被删除或改动了，无法逐行核对。",
    "The hidden sheet {sheet} was deleted or changed, so no row can be checked.",
)
_SHEET_GONE = Text("“{sheet}”表被删除或改了名。", "The sheet {sheet} was deleted or renamed.")
_SHEET_ADDED = Text("“{sheet}”表是后加的，或改了名。", "The sheet {sheet} was added or renamed.")
_ROW = Text("{sheet} {row}（{about}）：{what}。", "{sheet}, {row} ({about}): {what}.")
_CHANGED_OR_ADDED = Text("被改动，或是后加的", "changed or added")
_FIGURE = Text("{header} {then} → {now}", "{header} {then} → {now}")
_LINE_GONE = Text("{sheet}：序号 {number} 的行被删除了。", "{sheet}: line No. {number} was deleted.")
_ROWS_GONE = Text("{sheet}：原来的{rows}被改动或删除了。", "{sheet}: what was written as {rows} is changed or deleted.")
_ROWS_DIFFER = Text("{sheet}：{rows}也与写出时不同。", "{sheet} differs too, in {rows}.")
_NAMING_A_LINE = ("enterprise_name", "enterprise_id", "period", "stage", "pollutant")
_HEADER_ROW = FIRST_ROW - 2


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
    has_results = sum(len(own.with_results.gone) - len(own.without_results.gone) for own in checks.values()) <= 0
    found = {sheet: own.with_results if has_results else own.without_results for sheet, own in checks.items()}
    ledgers = [sheet for sheet in checks if sheet.startswith(LEDGER)]
    differences = [
        text for sheet in ledgers for text in _in_ledger(sheet, checks[sheet].rows, found[sheet], has_results)
    ]
    is_in_brief = bool(differences) and has_results  # the totals follow the ledger
    for sheet in (sheet for sheet in checks if sheet not in ledgers):
        differences += _in_other(sheet, checks[sheet].rows, found[sheet], has_results, is_in_brief)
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
    return _SheetCheck(rows if any(own.unknown or own.gone for own in found) else [], *found)


def _in_ledger(sheet: str, rows: Rows, found: Mismatch, has_results: bool) -> Iterator[Text]:
    yield from (_row_in_words(sheet, rows, row, has_results) for row in found.unknown)
    numbers = [row[0] for row in rows[FIRST_ROW - 1 :] if isinstance(row[0], float)]
    if sheet in LEDGER:
        gone = {row - _HEADER_ROW for row in found.gone if row > _HEADER_ROW} - {*numbers}
        yield from (_LINE_GONE.format(sheet=sheet, number=number) for number in sorted(gone))
        if gone:
            return
    if len(found.gone) > len(found.unknown):
        yield _ROWS_GONE.format(sheet=sheet, rows=_numbered(found.gone))


def _in_other(sheet: str, rows: Rows, found: Mismatch, has_results: bool, is_in_brief: bool) -> Iterator[Text]:
    if is_in_brief and found.unknown:
        yield _ROWS_DIFFER.format(sheet=sheet, rows=_numbered(found.unknown))
    else:
        yield from (_row_in_words(sheet, rows, row, has_results) for row in found.unknown)
    if len(found.gone) > len(found.unknown):
        yield _ROWS_GONE.format(sheet=sheet, rows=_numbered(found.gone))


def _numbered(rows: list[int]) -> Text:
    return row_numbers(row + 1 for row in rows)


def _row_in_words(sheet: str, rows: Rows, row: int, has_results: bool) -> Text:
    """A row of the ledger or of the coefficients has hidden copies, which tell what its figures were."""
    by_header = dict(zip(rows[_HEADER_ROW], rows[row], strict=True)) if row > _HEADER_ROW else {}
    cells = {name: by_header[text] for name, header in HEADERS.items() for text in header if text in by_header}
    changes = [
        _FIGURE.format(header=HEADERS[name], then=_shown(cells[as_run(name)] or 0.0), now=_shown(cells[name]))
        for name in (*IDENTITY, *WATCHED)
        if name in cells and as_run(name) in cells and (has_results or cells[name] != "")
        if _shown(cells[name] or 0.0) != _shown(cells[as_run(name)] or 0.0)
    ]
    naming = [cells[name] for name in _NAMING_A_LINE if name in cells] if "enterprise_id" in cells else rows[row]
    about = " ".join([_shown(cell)[:40] for cell in naming if cell != ""][:6])
    what = in_a_row(changes, "，") if changes else _CHANGED_OR_ADDED
    return _ROW.format(sheet=sheet, row=_numbered([row]), about=about, what=what)


def _shown(cell: Any) -> str:
    return show(cell) if isinstance(cell, float) else str(cell) or "—"
