"""A sheet that is written from the top down, in headings, paragraphs and small tables."""

import math
from collections.abc import Sequence
from typing import Any

from emissions_batch.core.language import Text, localise
from emissions_batch.core.values.text import display_width
from emissions_batch.report.month.live import Live
from emissions_batch.sheets.grid import column_letter
from emissions_batch.sheets.writing.book import Book

WIDTHS = [21.0, *[9.25] * 8]
CHANGE = {"num_format": "+0.0%;-0.0%;0.0%"}
_TABLE_ROW = 16
_NUMERALS = [*"一二三四五六七八九十", "十一", "十二"]


def signed(kg: float) -> dict[str, Any]:
    """The look of a change by this much, in tonnes. A small one keeps its digits."""
    return {"num_format": "+#,##0.000;-#,##0.000;0" if abs(kg) >= 100 else "+0.000000;-0.000000;0"}


class ReportSheet:
    def __init__(self, book: Book, name: Text) -> None:
        self.book, self.sheet, self.row = book, book.sheet(name.get(book.lang), WIDTHS, landscape=False), 0
        self._sections: list[int] = []
        self.sheet.set_footer("&C&P")

    def set_height(self, row: int, points: float) -> None:
        self.book.set_height(self.sheet, row, points)

    def finish(self) -> None:
        """What has been written is printed. A page begins with a heading."""
        self.book.break_pages(self.sheet, WIDTHS, self._sections, self.row)
        self.book.watch(self.sheet, range(self.row), range(1, len(WIDTHS)))

    def heading(self, text: Text) -> None:
        self._sections.append(self.row)
        number = len(self._sections)
        numbered = Text(f"{_NUMERALS[number - 1]}、{text.zh}", f"{number}. {text.en}")
        self.book.put(self.sheet, self.row, 0, numbered, "heading", valign="bottom", font_size=12)
        self.set_height(self.row, 26)
        self.row += 1

    def paragraph(self, text: Text | str, style: str = "prose", **changes: Any) -> None:
        self.book.paragraph(self.sheet, self.row, text, WIDTHS, style, bottom=0, **changes)
        self.row += 1

    def header(self, names: Sequence[Text | str], spans: Sequence[int] = ()) -> None:
        """Each name takes as many columns as its span, or one."""
        column, lines = 0, 1
        for number, name in enumerate(names):
            span = spans[number] if spans else 1
            self.text(column, name, "header", span)
            room = sum(WIDTHS[column : column + span]) - 1
            parts = str(localise(name, self.book.lang)).split("\n")
            lines, column = max(lines, sum(math.ceil(display_width(part) / room) for part in parts)), column + span
        self.set_height(self.row, 6 + 15 * lines)
        self.row += 1

    def text(self, column: int, text: Text | str, style: str = "text", span: int = 1, **changes: Any) -> None:
        if style == "text":
            changes = changes | {"shrink": True}
            self.set_height(self.row, _TABLE_ROW)
        self.book.put_across(self.sheet, self.row, column, span, text, style, **changes)

    def number(self, column: int, number: Live, style: str = "tonnes", span: int = 1, **changes: Any) -> Live:
        """Writes a dash for what is not known. Returns the number as a reference to its cell."""
        if span > 1:
            self.text(column, "", style, span, **changes)
        if math.isnan(number.value):
            self.book.put(self.sheet, self.row, column, "—", style, align="right", **changes)
        else:
            self.book.put(self.sheet, self.row, column, number.value, style, number.formula, shrink=True, **changes)
        return number.at(f"{column_letter(column)}{self.row + 1}")
