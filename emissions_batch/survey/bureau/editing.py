"""Edit one of the bureau's workbooks in place, so that what people have added to it stays: comments, colours,
columns and sheets. A row is moved whole, as Excel moves it in sorting."""

import re
import warnings
from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from lxml import etree
from openpyxl import Workbook, load_workbook
from openpyxl.comments import Comment
from openpyxl.formula.translate import Translator
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.filters import AutoFilter

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text, localise
from emissions_batch.sheets.grid import Grid
from emissions_batch.sheets.reading.cell_text import UNCOMPUTED, cell_text
from emissions_batch.sheets.reading.formats import Document, may_hold_data
from emissions_batch.sheets.writing.book import row_height
from emissions_batch.survey.bureau import dressing
from emissions_batch.survey.bureau.sheets import BUREAU_SHEETS, BureauRow, find_header, read_rows
from emissions_batch.survey.bureau.workbooks import BureauLine, Revision

_PARTS_NOT_KEPT = re.compile(r"xl/(embeddings|richData|activeX|ctrlProps|slicers)/|vbaProject|\.[ew]mf$")
_DRAWINGS_NOT_KEPT = re.compile(rb"<(xdr:)?(sp|cxnSp|grpSp)[ >]|<etc:cellImage[ >]")
_FONT_ORDER = (
    "b",
    "i",
    "strike",
    "condense",
    "extend",
    "outline",
    "shadow",
    "u",
    "vertAlign",
    "sz",
    "color",
    "name",
    "family",
    "charset",
    "scheme",
)
_WOULD_LOSE = Text(
    "{path} 含有文本框、形状、嵌入单元格的图片或其他嵌入对象，写入会把它们丢掉，所以没有写入。"
    "请把它们改成批注或浮动图片，或移到别的文件。",
    "{path} has a text box, a shape, a picture within a cell or another embedded object, which writing would lose."
    " Nothing was written. Make it a comment or a floating picture, or move it to another file.",
)
_SHARED = Text(
    "{path} 的工作表“{sheet}”也要用于核算，其中有公式，写入会丢掉公式的值，所以没有写入。请把它移到单独的文件。",
    'The sheet "{sheet}" of {path} is used in accounting too, and writing would lose the values of its formulas.'
    " Nothing was written. Move that sheet to a file of its own.",
)


class _OwnSheet(NamedTuple):
    """One sheet of the workbook that is of the kind being written."""

    sheet: Any
    header_row: int
    columns: dict[str, int]
    """By the keys of the headers. Rows and columns count from 1 here, as in openpyxl."""
    rows: list[BureauRow]


def revised(revision: Revision, document: Document | None) -> bytes:
    """The workbook after the change. Without a `document`, a new one."""
    if document:
        workbook = _opened(document)
        found = (_table_in(revision, workbook, document, grid) for grid in document.grids if may_hold_data(grid))
        tables = [table for table in found if table]
    else:
        workbook = Workbook()
        tables = [_OwnSheet(dressing.new_sheet(workbook, revision), 1, {}, [])]
    dressing.add_styles(workbook, revision)
    lines = revision.lines([row for table in tables for row in table.rows])

    for table in tables:  # new rows go to the first
        own = [
            line for line in lines if (line.row.place.sheet if line.row else tables[0].sheet.title) == table.sheet.title
        ]
        _add_missing_columns(revision, table)
        _arrange(table, own)
        for number, line in enumerate(own, table.header_row + 1):
            _write(revision, table, number, line)
        choices = {number: line.choices for number, line in enumerate(own, table.header_row + 1) if line.choices}
        dressing.add_drop_downs(table.sheet, revision, table.header_row, table.columns, choices)
        _extend_filter(table)
        _translate(revision, table)
    dressing.add_instructions(workbook, revision)
    return _saved(workbook)


def _saved(workbook: Any) -> bytes:
    """openpyxl gives a font's properties in an order that Excel takes, but Microsoft's validator does not."""
    workbook.save(saved := BytesIO())
    with ZipFile(saved) as package, ZipFile(mended := BytesIO(), "w", ZIP_DEFLATED) as copy:
        styles = etree.fromstring(package.read("xl/styles.xml"))
        for font in styles.iter("{*}font"):
            font[:] = sorted(font, key=lambda element: _FONT_ORDER.index(etree.QName(element).localname))
        for name in package.namelist():
            copy.writestr(name, etree.tostring(styles) if name == "xl/styles.xml" else package.read(name))
    return mended.getvalue()


def _opened(document: Document) -> Any:
    package = ZipFile(BytesIO(document.xlsx))
    drawings = (package.read(name) for name in package.namelist() if re.search(r"(drawing\d+|cellimages)\.xml$", name))
    if any(map(_PARTS_NOT_KEPT.search, package.namelist())) or any(map(_DRAWINGS_NOT_KEPT.search, drawings)):
        raise InputError(_WOULD_LOSE.format(path=document.name))
    with warnings.catch_warnings(action="ignore"):  # of Excel's own form of our drop-downs, which are written anew
        return load_workbook(BytesIO(document.xlsx), rich_text=True)


def _table_in(revision: Revision, workbook: Any, document: Document, grid: Grid) -> _OwnSheet | None:
    """None for any other sheet. openpyxl saves formulas without their values, so one that we read must have none."""
    sheet, header = workbook[grid.name], find_header(revision.kind, grid)
    if not header:
        is_read = "报送频次" in grid.values or any(find_header(kind, grid) for kind in BUREAU_SHEETS.values())
        if is_read and any(cell.data_type == "f" for row in sheet for cell in row):
            raise InputError(_SHARED.format(path=document.name, sheet=grid.name))
        return None
    columns = {name: int(grid.columns[column]) + 1 for name, column in header.columns.items()}
    table = _OwnSheet(sheet, int(grid.rows[header.row]) + 1, columns, [])
    width = sheet.max_column
    for row in read_rows(revision.kind, document.name, grid) or ():
        cells = [sheet.cell(row.number, column) for column in range(1, width + 1)]
        is_marked = any(cell.comment or cell.hyperlink for cell in cells)
        is_struck = sheet.cell(row.number, columns[revision.kind.filled_in]).font.strike
        table.rows.append(row._replace(has_notes=bool(row.has_notes or is_marked or is_struck)))
        for name, column in columns.items():
            _keep_value_of_formula(cells[column - 1], row.cells[name])
    return table


def _keep_value_of_formula(cell: Any, text: str) -> None:
    """=109000/1000 becomes 109, with the formula in a comment."""
    if cell.data_type == "f" and text != UNCOMPUTED:
        notes = [cell.comment.text] if cell.comment else []
        formula = getattr(cell.value, "text", cell.value)  # an array formula is an object
        cell.comment = Comment("\n".join([*notes, str(formula)]), cell.comment.author if cell.comment else "")
        dressing.put(cell, text)


def _add_missing_columns(revision: Revision, table: _OwnSheet) -> None:
    used = (cell.column for row in table.sheet for cell in row if cell.value is not None or cell.comment)
    last = max(used, default=0)
    for column, name in enumerate((name for name in revision.kind.headers if name not in table.columns), last + 1):
        table.columns[name] = column
        dressing.add_column(table.sheet, revision, name, table.header_row, column)


def _arrange(table: _OwnSheet, lines: Sequence[BureauLine]) -> None:
    """Move each row to the place of its line, and leave room for the new ones.

    A row that was not read, being struck out or just a comment, comes last. The other rows are deleted.
    """
    sheet, first, last = table.sheet, table.header_row + 1, table.sheet.max_row
    read = {row.number for row in table.rows}
    unread = [
        row[0].row
        for row in sheet.iter_rows(min_row=first)
        if row[0].row not in read and any(cell.value is not None or cell.comment for cell in row)
    ]
    order = [*(line.row.number if line.row else None for line in lines), *unread]
    for area in [area for area in sheet.merged_cells.ranges if area.max_row >= first]:
        sheet.unmerge_cells(area.coord)

    is_filtered = bool(sheet.auto_filter.filterColumn) or any(own.autoFilter for own in sheet.tables.values())
    sizes = {number: sheet.row_dimensions.pop(number) for number in list(sheet.row_dimensions) if number >= first}
    # By way of the empty rows below, so that no row is moved onto another.
    width, below = sheet.max_column, max(last, table.header_row + len(order)) + 1
    moves = [(old, new) for new, old in enumerate(order, first) if old]
    for old, new in moves:
        sheet.move_range(CellRange(None, 1, old, width, old), rows=below + new - old)
    sheet.delete_rows(first, below)
    for old, new in moves:
        for column in range(1, width + 1):
            _mend_references(sheet.cell(new, column), old)
        if old in sizes:
            sheet.row_dimensions[new].height = sizes[old].height
            sheet.row_dimensions[new].hidden = sizes[old].hidden and not is_filtered


def _mend_references(cell: Any, old_row: int) -> None:
    if cell.data_type == "f" and isinstance(cell.value, str):
        cell.value = Translator(cell.value, f"{cell.column_letter}{old_row}").translate_formula(cell.coordinate)
    if cell.hyperlink:
        cell.hyperlink.ref = cell.coordinate


def _write(revision: Revision, table: _OwnSheet, number: int, line: BureauLine) -> None:
    """A cell that already says the right thing is not touched."""
    before: Mapping[str, str] = line.row.cells if line.row else {}
    heights = [table.sheet.row_dimensions[number].height or 0]
    for name, column in table.columns.items():
        cell, value = table.sheet.cell(number, column), localise(line.cells.get(name, ""), revision.lang)
        if cell.value is None and not cell.has_style:
            cell.style = dressing.style_name(revision, name)
        if name in line.cells and cell_text(value) != before.get(name, ""):
            dressing.put(cell, value)
            heights.append(row_height(value if isinstance(value, str) else "", revision.looks[name].width))
    table.sheet.row_dimensions[number].height = max(heights) or None


def _translate(revision: Revision, table: _OwnSheet) -> None:
    """Our headers and the sheet's name follow the language, unless a formula or an Excel table may refer to them."""
    sheet, kind = table.sheet, revision.kind
    for name, column in table.columns.items() if not sheet.tables else ():
        sheet.cell(table.header_row, column).value = kind.headers[name].get(revision.lang)
    others = (cell for other in sheet.parent.worksheets if other is not sheet for row in other for cell in row)
    if sheet.title in kind.title and not any(cell.data_type == "f" for cell in others):
        sheet.title = kind.title.get(revision.lang)


def _extend_filter(table: _OwnSheet) -> None:
    """To all the rows, and with none of them filtered out. An Excel table has a filter of its own."""
    sheet = table.sheet
    last = max(sheet.max_row, table.header_row + 1)
    own = [own for own in sheet.tables.values() if CellRange(own.ref).min_row == table.header_row]
    for excel_table in own:
        excel_table.ref = re.sub(r"\d+$", str(last), excel_table.ref)
        excel_table.autoFilter, excel_table.sortState = AutoFilter(excel_table.ref), None
    if not own:
        sheet.auto_filter = AutoFilter(f"A{table.header_row}:{get_column_letter(sheet.max_column)}{last}")
