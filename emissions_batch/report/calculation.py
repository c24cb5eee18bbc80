"""The printable calculation sheet of `explain`."""

from pathlib import Path

from emissions_batch import __version__
from emissions_batch.core.language import Lang, Text, localise
from emissions_batch.report.working import Working
from emissions_batch.sheets.writing.book import GREY, PALE, Book, row_height

_WIDTHS: list[float] = [18, 58, 46]
_PAGE_HEIGHT = 1020
"""In points before scaling to the page's width; a section that would cross it starts a new page."""
_NOTE = Text(
    "计算过程不取整，数值显示到 10 位有效数字。emissions-batch {version}",
    "Nothing is rounded between steps; numbers show ten significant digits. emissions-batch {version}",
)


def write_calculation(working: Working, lang: Lang, path: Path) -> None:
    book = Book(lang, "calculation")
    sheet = book.sheet(Text("核算过程", "Calculation").get(lang), _WIDTHS, landscape=False)
    book.title(sheet, Text("核算过程：{name}", "Calculation: {name}").format(name=working.title))
    book.paragraph(sheet, 1, _NOTE.format(version=__version__), _WIDTHS)
    book.put_row(sheet, 2, [Text("步骤", "Step"), Text("计算", "Working"), Text("依据", "Source")], "header")
    sheet.repeat_rows(2)
    sheet.freeze_panes(3, 0)
    row, used, breaks = 3, 70.0, []
    for section in working.sections:
        heights = [
            max(row_height(str(localise(c, lang)), w) for c, w in zip(step, _WIDTHS, strict=True))
            for step in section.steps
        ]
        used += 20 + sum(heights)
        if used > _PAGE_HEIGHT and row > 3:
            breaks.append(row)
            used = 40 + sum(heights)
        book.paragraph(sheet, row, section.title, _WIDTHS, "heading", bg_color=PALE)
        for line, (step, height) in enumerate(zip(section.steps, heights, strict=True), row + 1):
            book.put_row(sheet, line, [step.label, step.working], "prose")
            book.put(sheet, line, 2, step.source, "prose", font_size=9, font_color=GREY)
            sheet.set_row(line, height)
        row += 1 + len(heights)
    book.break_pages(sheet, breaks, _WIDTHS, landscape=False)
    book.save(path)
