"""Rewrite one of the bureau's workbooks: first read all that it holds, then write that back with what is new."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text, localise
from emissions_batch.sheets.files import display_name
from emissions_batch.sheets.reading.formats import may_hold_data, read_file
from emissions_batch.sheets.writing.book import A3, A4, Book, row_height
from emissions_batch.survey.bureau.sheets import BureauRow, BureauSheet, read_rows

_TO_FILL_IN = {"bg_color": "#FFF9E5", "num_format": "@"}
_NOT_OURS = Text(
    "{path} 不是{title}，或还含有其他工作表，不会被覆盖。请换一个文件名，或把其他工作表移走。",
    "{path} is no {role} workbook, or holds other sheets too, and will not be overwritten."
    " Choose another name, or move those sheets out.",
)


class Look(NamedTuple):
    width: float
    style: str = "prose"
    changes: Mapping[str, Any] = {}


class BureauLine(NamedTuple):
    cells: Mapping[str, object]
    extra: Mapping[tuple[int, str], str] = {}


def rows_in_file(kind: BureauSheet, path: Path) -> list[BureauRow]:
    """What a file that is about to be rewritten holds. Any file that we could not write back whole is refused."""
    if not path.is_file():
        return []
    documents = list(read_file(path, display_name(path)))
    grids = [grid for document in documents for grid in document.grids if may_hold_data(grid)]
    sheets = [read_rows(kind, display_name(path), grid) for grid in grids]
    if not sheets or None in sheets or not documents[0].xlsx:
        problems = [document.problem for document in documents if document.problem]
        raise InputError(_NOT_OURS.format(path=path, title=kind.title, role=kind.role), problems)
    return [row for rows in sheets for row in rows or ()]


def add_sheet(book: Book, kind: BureauSheet, looks: Mapping[str, Look], lines: Sequence[BureauLine]) -> Any:
    """A sheet of these lines, with the user's own columns after ours. Whatever a person types below them stays text."""
    extra = list(dict.fromkeys(column for line in lines for column in line.extra))
    columns = [*(looks[name] for name in kind.headers), *[Look(18)] * len(extra)]
    filled_in = list(kind.headers).index(kind.filled_in)
    columns[filled_in] = columns[filled_in]._replace(changes=_TO_FILL_IN)
    sheet = book.sheet(kind.title.get(book.lang), paper=A3 if sum(look.width for look in columns) > 280 else A4)
    for number, look in enumerate(columns):
        sheet.set_column(number, number, look.width, book.style("", num_format="@"))
    book.put_row(sheet, 0, [*kind.headers.values(), *(header for _, header in extra)], "header")
    sheet.set_row(0, 32)
    sheet.repeat_rows(0)
    sheet.autofilter(0, 0, max(len(lines), 1), len(columns) - 1)
    for row, line in enumerate(lines, 1):
        values = [*(line.cells.get(name, "") for name in kind.headers), *(line.extra.get(c, "") for c in extra)]
        heights = []
        for number, (value, look) in enumerate(zip(values, columns, strict=True)):
            book.put(sheet, row, number, value, look.style, **look.changes)
            text = localise(value, book.lang)
            heights.append(row_height(text if isinstance(text, str) else "", look.width))
        sheet.set_row(row, max(heights))
    return sheet
