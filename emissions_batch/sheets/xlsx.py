"""xlsx and xlsm: calamine for the values, and openpyxl for the sheets that calamine cannot take."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from emissions_batch.findings.codes import UnreadableError
from emissions_batch.sheets.grid import Grid, from_cells, from_corrected_rows
from emissions_batch.sheets.package import part_of_kind, relationships, repacked
from emissions_batch.sheets.xlsx_scan import (
    Scan,
    first_string,
    meaningful_formats,
    scan,
    strings_starting,
    with_raised_digits,
)


def read_xlsx(data: bytes, package: ZipFile, workbook_part: str, skipped_title: str) -> list[Grid]:
    """Sheets whose A1 starts with `skipped_title` may be left out, which saves parsing them."""
    links = relationships(package, workbook_part)
    workbook = ElementTree.fromstring(package.read(workbook_part))
    styles, strings = part_of_kind(links, "styles"), part_of_kind(links, "sharedStrings")
    formats = meaningful_formats(package.read(styles)) if styles else {}
    never_calculated = workbook.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
    shared = package.read(strings) if strings else b""
    rich_parts = [strings] if b"superscript" in shared else []
    skipped = strings_starting(shared, skipped_title)
    sheets = []
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        link = next(value for name, value in sheet.attrib.items() if name.endswith("}id"))
        kind, part = links[link] if link else ("", "")
        if kind == "worksheet":
            xml = package.read(part)
            if first_string(xml) in skipped:
                continue
            if b"superscript" in xml:
                rich_parts.append(part)
            sheets.append((sheet.attrib["name"], sheet.get("state", "visible"), scan(xml, formats, never_calculated)))
    if rich_parts:
        data = repacked(package, {part: with_raised_digits(package.read(part)) for part in rich_parts})

    grids = []
    book = None
    for name, state, found in sheets:
        try:
            with calamine_errors():
                book = book or CalamineWorkbook.from_filelike(BytesIO(data))
                rows = None if found.sparse else book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        except UnreadableError:
            book = rows = None
        grid = _read_with_openpyxl(data, name, found) if rows is None else from_corrected_rows(rows, found.corrections)
        grid.name, grid.hidden = name, state != "visible"
        grid.merged, grid.hidden_rows = found.merged, found.hidden_rows
        grids.append(grid)
    return grids


@contextmanager
def calamine_errors() -> Iterator[None]:
    """Turn calamine's failures into ours. A Rust panic is no Exception, and prints its own trace."""
    try:
        with _quiet_stderr():
            yield
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:
        raise UnreadableError("file-damaged", reason=str(error)) from error


@contextmanager
def _quiet_stderr() -> Iterator[None]:
    if sys.__stderr__ is None:  # a windowed Python has none
        yield
        return
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as null:
            os.dup2(null.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def _read_with_openpyxl(data: bytes, name: str, found: Scan) -> Grid:
    import openpyxl  # slow to import, and seldom needed

    cells: dict[tuple[int, int], Any] = {}
    with warnings.catch_warnings(action="ignore"):
        sheet: Any = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True)[name]
        sheet.reset_dimensions()  # some writers declare A1 for a full sheet
        for row, values in enumerate(sheet.iter_rows(values_only=True)):
            cells.update(((row, column), value) for column, value in enumerate(values) if value is not None)
    return from_cells(cells | found.corrections)
