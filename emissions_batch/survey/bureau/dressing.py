"""The look of the bureau's workbooks, in openpyxl: headers, styles, drop-downs and instructions."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import PageSetupProperties

from emissions_batch.core.language import Text, localise
from emissions_batch.sheets.reading.formats import TEMPLATE_MARK
from emissions_batch.sheets.writing.book import A3, A4, FONT, GREY, NAVY, row_height
from emissions_batch.survey.bureau.workbooks import Revision

_HEADER, _TO_FILL_IN = "emissions-batch header", "FFFFF9E5"
_SPARE_ROWS = 1000
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
_INSTRUCTIONS = Text("填写说明", "Instructions")
_NOT_LISTED = Text(
    "列表中没有这一项，运行时可能不被采用。仍要这样填吗？", "This is not in the list, and may not be applied. Keep it?"
)


def put(cell: Any, value: object) -> None:
    """Text stays text, even if it starts with = or reads #REF!. A missing number is left blank."""
    if value == "" or (isinstance(value, float) and math.isnan(value)):
        cell.value = None
    elif isinstance(value, str):
        cell.value = _CONTROL.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
        cell.data_type = "s"
    else:
        cell.value = value


def new_sheet(workbook: Any, revision: Revision) -> Any:
    sheet = workbook.active
    workbook.properties.creator = None
    sheet.title = revision.kind.title.get(revision.lang)
    _set_up_page(sheet, A3 if sum(look.width for look in revision.looks.values()) > 280 else A4, "landscape")
    sheet.print_title_rows = "1:1"
    sheet.row_dimensions[1].height = 32
    sheet.freeze_panes = f"{get_column_letter(revision.frozen + 1)}2"
    return sheet


def _set_up_page(sheet: Any, paper: int, orientation: str) -> None:
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.paperSize, sheet.page_setup.orientation, sheet.page_setup.fitToHeight = paper, orientation, 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.oddFooter.left.text, sheet.oddFooter.right.text = "&A", "&P / &N"


def style_name(revision: Revision, column: str) -> str:
    return f"emissions-batch {revision.kind.role} {column}"


def add_styles(workbook: Any, revision: Revision) -> None:
    """One for each column. openpyxl gives a cell a named style much faster than a font, a fill and a border."""
    styles = [
        NamedStyle(
            _HEADER,
            font=Font(FONT, 10, bold=True, color="FFFFFFFF"),
            fill=PatternFill("solid", _argb(NAVY)),
            border=Border(left=Side("thin", "FFFFFFFF"), right=Side("thin", "FFFFFFFF")),
            alignment=Alignment("center", "center", wrap_text=True),
        )
    ]
    for name, look in revision.looks.items():
        is_filled_in, is_text = name == revision.kind.filled_in, look.number_format in ("General", "@")
        style = NamedStyle(
            style_name(revision, name),
            font=Font(FONT, 9 if look.is_small else 10, color=_argb(GREY) if look.is_grey else None),
            fill=PatternFill("solid", _TO_FILL_IN) if is_filled_in else None,
            border=Border(bottom=Side("thin", "FFD9D9D9")),
            alignment=Alignment("left" if is_text else "right", "center", wrap_text=is_text, indent=1),
            number_format="@" if is_filled_in else look.number_format,
        )
        styles.append(style)
    for style in (style for style in styles if style.name not in workbook.named_styles):
        style.hidden = True
        workbook.add_named_style(style)


def _argb(colour: str) -> str:
    return colour.replace("#", "FF")


def add_column(sheet: Any, revision: Revision, name: str, header_row: int, column: int) -> None:
    """Whatever a person types in it stays text. A width that was given to several columns at once is left alone."""
    header = sheet.cell(header_row, column, revision.kind.headers[name].get(revision.lang))
    header.style = _HEADER
    spans = [(size.min, size.max) for size in sheet.column_dimensions.values() if size.min != size.max]
    if not any(first <= column <= last for first, last in spans):
        size = sheet.column_dimensions[header.column_letter]
        size.width, size.number_format = revision.looks[name].width + 0.7, "@"


def add_drop_downs(
    sheet: Any, revision: Revision, header_row: int, columns: Mapping[str, int], by_row: Mapping[int, Sequence[Any]]
) -> None:
    """They replace those of the column that is filled in."""
    if not revision.choices and not by_row:
        return
    column = columns[revision.kind.filled_in]
    letter, rules = get_column_letter(column), sheet.data_validations
    rules.dataValidation = [r for r in rules.dataValidation if any(area.min_col != column for area in r.sqref.ranges)]
    if revision.choices:
        words = ",".join(choice.get(revision.lang) for choice in revision.choices)
        area = f"{letter}{header_row + 1}:{letter}{sheet.max_row + _SPARE_ROWS}"
        rules.append(DataValidation("list", f'"{words}"', allow_blank=True, sqref=area))
    rows_by_list: dict[tuple[str, ...], list[int]] = {}
    for row, choices in by_row.items():
        rows_by_list.setdefault(tuple(str(localise(choice, revision.lang)) for choice in choices), []).append(row)
    for source, rows in zip(_write_lists(sheet, list(rows_by_list)), rows_by_list.values(), strict=True):
        rule = DataValidation("list", source, allow_blank=True, sqref=" ".join(f"{letter}{row}" for row in rows))
        rule.showErrorMessage, rule.errorStyle, rule.error = True, "warning", _NOT_LISTED.get(revision.lang)
        rules.append(rule)


def _write_lists(sheet: Any, lists: Sequence[Sequence[str]]) -> list[str]:
    """On a hidden sheet, because Excel allows only 255 characters in a list that is written out. Gives their places."""
    if not lists:
        return []
    workbook, mark = sheet.parent, f"{TEMPLATE_MARK} lists"
    hidden = _marked_sheet(workbook, mark) or workbook.create_sheet("Lists")
    hidden.sheet_state, hidden["A1"] = "hidden", mark
    known = {tuple(str(text) for text in texts if text): row for row, texts in enumerate(hidden.values, 1)}
    for choices in lists:
        row = known.setdefault(tuple(choices), hidden.max_row + 1)
        for column, choice in enumerate(choices, 1):
            put(hidden.cell(row, column), choice)
    rows = [known[tuple(choices)] for choices in lists]
    return [
        f"{hidden.title}!$A${row}:${get_column_letter(len(choices))}${row}"
        for row, choices in zip(rows, lists, strict=True)
    ]


def add_instructions(workbook: Any, revision: Revision) -> None:
    """A sheet of numbered steps. The mark in its A1 tells the readers to pass over it."""
    if not revision.steps:
        return
    kind, lang, mark = revision.kind, revision.lang, f"{TEMPLATE_MARK} {revision.kind.role}"
    sheet = _marked_sheet(workbook, mark)
    if not sheet:
        sheet = workbook.create_sheet(_INSTRUCTIONS.get(lang), 1)
        _set_up_page(sheet, A4, "portrait")
        sheet.column_dimensions["A"].width = sheet.column_dimensions["B"].width = 50
    lines = [
        (f"{mark} {kind.format_version}", Font(FONT, 9, color=_argb(GREY))),
        (f"{kind.title.get(lang)} {_INSTRUCTIONS.get(lang)}", Font(FONT, 15, bold=True, color=_argb(NAVY))),
        *((f"{number}. {step.get(lang)}", Font(FONT, 10)) for number, step in enumerate(revision.steps, 1)),
    ]
    for row, (text, font) in enumerate(lines, 1):
        cell = sheet.cell(row, 1, text)
        cell.font, cell.alignment = font, Alignment(vertical="center", wrap_text=True)
        sheet.merge_cells(f"A{row}:B{row}")
        sheet.row_dimensions[row].height = max(row_height(text, 100), 2 * font.size)
    after = sheet.cell(len(lines) + 1, 1)
    if str(after.value).startswith(f"{len(revision.steps) + 1}. "):  # the last time there was one step more
        after.value = None


def _marked_sheet(workbook: Any, mark: str) -> Any:
    return next((sheet for sheet in workbook.worksheets if str(sheet["A1"].value).startswith(mark)), None)
