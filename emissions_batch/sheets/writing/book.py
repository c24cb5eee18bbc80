"""What all our workbooks share: the look, the page set-up, and cells in which text stays text."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_range_abs

from emissions_batch import __version__
from emissions_batch.core.language import Lang, Text, localise
from emissions_batch.core.values.text import display_width
from emissions_batch.sheets.reading.formats import OUTPUT_MARK
from emissions_batch.sheets.writing.links import hyperlink
from emissions_batch.sheets.writing.pages import BOTTOM_MARGIN, SIDE_MARGIN, TOP_MARGIN, paginate

if TYPE_CHECKING:
    from emissions_batch.sheets.writing.bulk import BulkRows

EDITED = {"bg_color": "#C00000", "font_color": "white"}
NAVY, PALE, GREY, AMBER, RED, GREEN = "#1F4E79", "#DDEBF7", "#666666", "#FFE699", "#F8CBAD", "#E2EFDA"
SERIES = ("#2E75B6", "#ED7D31", "#70AD47", "#7F7F7F", "#FFC000")
FINGERPRINTS = Text("校验值", "Fingerprints")
FONT = "微软雅黑"
ROW_HEIGHT = 18
A4, A3 = 9, 8
LINK = {"font_color": "#0563C1", "underline": 1}
CHANGE_IN_TONNES = "+#,##0.000###;-#,##0.000###;0"
_RULED = {"bottom": 1, "bottom_color": "#D9D9D9"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15, "font_color": NAVY},
    "heading": {"bold": True, "font_size": 11, "font_color": NAVY},
    "note": {"font_color": GREY, "text_wrap": True, "valign": "top"},
    "header": {
        "bold": True,
        "font_color": "white",
        "bg_color": NAVY,
        "align": "center",
        "text_wrap": True,
        "border": 1,
        "border_color": "white",
    },
    "text": _RULED | {"num_format": "@", "align": "left", "indent": 1},
    "source": _RULED | {"num_format": "@", "font_size": 9, "align": "left", "indent": 1},
    "narrow": _RULED | {"num_format": "@", "align": "left", "shrink": True},
    "prose": _RULED | {"num_format": "General", "text_wrap": True, "align": "left", "indent": 1},
    "count": _RULED | {"num_format": "#,##0"},
    "number": _RULED,
    # Small amounts keep their digits instead of showing as 0.00.
    "amount": _RULED | {"num_format": "[=0]0;[<0.01]0.00E+00;#,##0.00"},
    "signed": _RULED | {"num_format": "[>=0.01]#,##0.00;[<=-0.01]-#,##0.00;0.0#####"},
    "tonnes": _RULED | {"num_format": "[>=0.1]#,##0.000;[>=0.00001]0.000000;General"},
    "change": _RULED | {"num_format": CHANGE_IN_TONNES},
    "relative": _RULED | {"num_format": "+0.0#%;-0.0#%;0.0%"},
    "percent": _RULED | {"num_format": "0.0%"},
    "exact": _RULED | {"num_format": "#,##0.000000###"},
    "ratio": _RULED | {"num_format": "0.000"},
    "key": _RULED | {"font_color": "#A6A6A6"},
}


class Label(NamedTuple):
    """How a column of a long table is headed and formatted."""

    header: Text
    style: str = ""
    """By default, text or amount."""


class Book:
    def __init__(self, lang: Lang, output_kind: str = "", labels: Mapping[str, Label] | None = None) -> None:
        """`output_kind` marks the workbook as ours, so that a later run does not take it for a survey."""
        self.lang, self.labels = lang, labels or {}
        self.reworded: Callable[[Mapping[str, Any]], Mapping[str, Any]] = lambda columns: {}
        """Given a long table's columns, those that are to be written otherwise."""
        self.rows: list[BulkRows] = []
        self.watched: list[tuple[str, float]] = []
        """Sums of figures that nobody should type over: each as a formula, and as it was written."""
        self._buffer = BytesIO()
        self._styles: dict[object, Any] = {}
        self._heights: dict[tuple[str, int], float] = {}
        self._landscape: set[str] = set()
        self._cells: dict[str, dict[tuple[int, int], tuple[Any, bool]]] = defaultdict(dict)
        self._open_rows: dict[str, set[int]] = defaultdict(set)
        self.workbook = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self.workbook.set_properties({"comments": f"emissions-batch {__version__}"})
        if output_kind:
            self.workbook.set_custom_property(OUTPUT_MARK, output_kind)

    def style(self, name: str, **changes: Any) -> Any:
        key = (name, *sorted(changes.items()))
        if key not in self._styles:
            base = {"font_name": FONT, "font_size": 10, "valign": "vcenter"}
            self._styles[key] = self.workbook.add_format(base | _STYLES.get(name, {}) | changes)
        return self._styles[key]

    def sheet(self, name: str, widths: Sequence[float] = (), landscape: bool = True, paper: int = A4) -> Any:
        sheet = self.workbook.add_worksheet(name)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.set_default_row(ROW_HEIGHT)
        sheet.set_paper(paper)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(SIDE_MARGIN, SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN)
        sheet.set_footer("&L&A&R&P / &N")
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        if landscape:
            sheet.set_landscape()
            self._landscape.add(name)
        return sheet

    def set_height(self, sheet: Any, row: int, points: float) -> None:
        sheet.set_row(row, points)
        self._heights[sheet.name, row] = points

    def break_pages(
        self, sheet: Any, widths: Sequence[float], starts: Sequence[int], end: int, header: int | None = None
    ) -> None:
        """Print the rows above `end`, one page wide. A new page may begin at any of the rows in `starts`.

        Fitting to pages would override the breaks, so the sheet gets a scale. The row `header` is on every page.
        """
        heights = [self._heights.get((sheet.name, row), ROW_HEIGHT) for row in range(end)]
        repeated = 0 if header is None else heights[header]
        scale, breaks = paginate(widths, heights, starts, sheet.name in self._landscape, repeated)
        sheet.print_area(0, 0, end - 1, len(widths) - 1)
        sheet.set_print_scale(scale)
        sheet.center_horizontally()
        sheet.set_h_pagebreaks(breaks[:1023])  # Excel's limit
        if header is not None:
            sheet.repeat_rows(header)

    def put(
        self, sheet: Any, row: int, column: int, value: object, style: str, formula: str = "", **changes: Any
    ) -> None:
        """Write one cell. Only `formula` is ever a formula; a missing number is left blank."""
        value, cell_format = localise(value, self.lang), self.style(style, **changes)
        self._cells[sheet.name][row, column] = value, bool(formula)
        if (value == "" and not formula) or (isinstance(value, float) and math.isnan(value)):
            sheet.write_blank(row, column, None, cell_format)
        elif formula:
            sheet.write_formula(row, column, formula, cell_format, value)
        elif isinstance(value, str):
            write_text(sheet, row, column, value, cell_format)
        else:
            sheet.write_number(row, column, value, cell_format)

    def link(self, sheet: Any, row: int, column: int, label: str | float, style: str, target: str, **look: Any) -> None:
        """A cell that leads to the target, if there is one."""
        formula = hyperlink(target, label)
        self.put(sheet, row, column, label, style, formula, **(LINK if formula else {}) | look)

    def put_across(
        self, sheet: Any, row: int, column: int, span: int, value: object, style: str, formula: str = "", **changes: Any
    ) -> None:
        """One cell across `span` columns."""
        if span > 1:
            sheet.merge_range(row, column, row, column + span - 1, "", self.style(style, **changes))
        self.put(sheet, row, column, value, style, formula, **changes)

    def put_row(self, sheet: Any, row: int, values: list[Any], style: str, **changes: Any) -> None:
        for column, value in enumerate(values):
            self.put(sheet, row, column, value, style, **changes)

    def paragraph(
        self, sheet: Any, row: int, text: Text | str, widths: list[float], style: str = "note", **changes: Any
    ) -> None:
        """Text across the first columns, in a row high enough to show it."""
        self.put_across(sheet, row, 0, len(widths), text, style, **changes)
        height = row_height(str(localise(text, self.lang)), sum(widths))
        self.set_height(sheet, row, height)

    def title(self, sheet: Any, text: Text | str, row: int = 0) -> None:
        self.put(sheet, row, 0, text, "title")
        self.set_height(sheet, row, 30)

    def instructions(self, mark: str, title: Text, steps: Sequence[Text], widths: list[float]) -> Any:
        """A sheet of numbered steps. `mark`, in A1, tells the readers to pass over it."""
        sheet = self.sheet(Text("填写说明", "Instructions").get(self.lang), widths, landscape=False)
        self.paragraph(sheet, 0, mark, widths)
        self.title(sheet, title, row=1)
        for number, step in enumerate(steps, 1):
            self.paragraph(sheet, number + 1, f"{number}. {step.get(self.lang)}", widths, "prose")
        return sheet

    def column_chart(self, title: Text | str, subtype: str = "", lying: bool = False, from_zero: bool = False) -> Any:
        """A `lying` one has bars, which leave room for long names."""
        chart = self.workbook.add_chart(
            {"type": "bar" if lying else "column"} | ({"subtype": subtype} if subtype else {})
        )
        font = {"name": FONT, "size": 10}
        chart.set_title({"name": localise(title, self.lang), "name_font": font | {"size": 11, "bold": True}})
        chart.set_legend({"position": "bottom", "font": font})
        chart.set_chartarea({"border": {"color": "#D9D9D9"}})
        values: dict[str, Any] = {
            "num_font": font,
            "num_format": "General",
            "major_gridlines": {"visible": True, "line": {"color": "#E7E6E6"}},
        }
        values |= {"min": 0} if from_zero else {}
        names = {"num_font": font, "label_position": "low", "reverse": lying}
        chart.set_x_axis(values | {"visible": False, "major_gridlines": {"visible": False}} if lying else names)
        chart.set_y_axis(names if lying else values)
        return chart

    def watch(self, sheet: Any, rows: range, columns: range) -> None:
        """Add an area of figures to the `watched`, once its cells have been written."""
        cells = self._cells[sheet.name]
        values = (value for (row, column), (value, _) in cells.items() if row in rows and column in columns)
        total = sum(value for value in values if not isinstance(value, str) and not math.isnan(value))
        self.watched.append((f"SUM('{sheet.name}'!{xl_range_abs(rows[0], columns[0], rows[-1], columns[-1])})", total))

    def leave_open(self, sheet: Any, *rows: int) -> None:
        """These rows are to be filled in, or follow what is filled in. They get no fingerprints."""
        self._open_rows[sheet.name].update(rows)

    def add_fingerprints(self) -> None:
        """A last, hidden sheet, by which any later change to the others can be found."""
        from emissions_batch.sheets.writing.fingerprinting import as_table, sheet_prints  # it needs pandas

        tables = {rows.sheet: rows for rows in self.rows}
        prints = {
            sheet.name: sheet_prints(self._cells[sheet.name], tables.get(sheet.index), self._open_rows[sheet.name])
            for sheet in self.workbook.worksheets()
        }
        hidden = self.workbook.add_worksheet(FINGERPRINTS.get(self.lang))
        hidden.hide()
        self.rows.append(table := as_table(prints, hidden.index))
        self.put_row(hidden, 0, [""] * len(table.columns), "text")

    def save(self, path: Path) -> None:
        self.workbook.close()
        if self.rows:
            from emissions_batch.sheets.writing.bulk import write_with_rows  # the template is written without pandas

            write_with_rows(self._buffer.getvalue(), self.rows, path)
        else:
            path.write_bytes(self._buffer.getvalue())


def write_text(sheet: Any, row: int, column: int, text: str, cell_format: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for rich-text XML
        sheet.write_rich_string(row, column, text[0], cell_format, text[1:], cell_format)
    else:
        sheet.write_string(row, column, text, cell_format)


def row_height(text: str, width: float) -> float:
    lines = sum(math.ceil(max(display_width(line), 1) / (0.95 * width - 2)) for line in text.split("\n"))
    return min(15 * lines + 5, 409)
