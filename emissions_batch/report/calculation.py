"""The printable calculation sheet of `explain`."""

from pathlib import Path

from emissions_batch import __version__
from emissions_batch.core.language import Lang, Text, localise
from emissions_batch.report.working import Working
from emissions_batch.sheets.writing.book import GREY, PALE, Book, row_height

_WIDTHS: list[float] = [18, 58, 46]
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
    sheet.freeze_panes(3, 0)
    row, starts = 3, []
    for section in working.sections:
        starts.append(row)
        book.paragraph(sheet, row, section.title, _WIDTHS, "heading", bg_color=PALE)
        for line, step in enumerate(section.steps, row + 1):
            book.put_row(sheet, line, [step.label, step.working], "prose")
            book.put(sheet, line, 2, step.source, "prose", font_size=9, font_color=GREY)
            cells = zip(step, _WIDTHS, strict=True)
            book.set_height(sheet, line, max(row_height(str(localise(cell, lang)), width) for cell, width in cells))
        row += 1 + len(section.steps)
    book.break_pages(sheet, _WIDTHS, starts[1:], row, header=2)
    book.save(path)
