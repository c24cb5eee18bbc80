"""The answers workbook (对照表): the open questions, and all that its earlier version held."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core.answers import TOPICS, identity
from emissions_batch.core.findings.codes import InputError, Place, Question
from emissions_batch.core.language import Lang, Text, localise
from emissions_batch.sheets.files import display_name
from emissions_batch.sheets.grid import column_letter
from emissions_batch.sheets.reading.formats import TEMPLATE_MARK, may_hold_data, read_file
from emissions_batch.sheets.writing.book import GREY, Book, row_height
from emissions_batch.survey.questions.checking import choices_for
from emissions_batch.survey.questions.choices import Choices
from emissions_batch.survey.questions.sheet import HEADERS, StoredRow, read_answers

if TYPE_CHECKING:
    import pandas as pd

_WIDTHS = {
    "topic": 12,
    "scope": 20,
    "typed": 38,
    "suggestion": 38,
    "answer": 38,
    "rows": 9,
    "first": 28,
    "remark": 18,
    "reason": 64,
}
_LISTS, _ANSWER_COLOUR = "Lists", "#FFF9E5"
_NOT_OURS = Text(
    "{path} 不是对照表，或还含有其他工作表，不会被覆盖。请给 --ask 换一个文件名，或把其他工作表移走。",
    "{path} is no answers workbook, or holds other sheets too, and will not be overwritten."
    " Give --ask another name, or move those sheets out.",
)
_NOT_LISTED = Text(
    "列表中没有这一项，运行时可能不被采用。仍要这样填吗？", "This is not in the list, and may not be applied. Keep it?"
)
_STEPS = [
    Text(
        "每行是一个程序无法确定的写法。在黄色的“按此核算”列作答：从下拉列表中选，或照抄“建议”。建议未经作答不起作用。",
        "Each row is one wording that the program cannot settle. Answer in the yellow column: choose from its"
        " drop-down, or copy the suggestion. A suggestion does not count until it is an answer.",
    ),
    Text(
        "把本文件直接放在调查表所在的文件夹中（不要放进子文件夹）。以后每次运行都会采用这些回答。",
        "Keep this file directly in the survey folder, not in a subfolder. Every later run applies its answers.",
    ),
    Text(
        "组合的“填报内容”依次是：工段 | 产品 | 原料 | 工艺。请不要改动前三列；“备注”可以随意填写。",
        "A combination is typed as stage | product | material | process. Leave the first three columns as they are;"
        " the remark is yours.",
    ),
    Text(
        "“按程序的假定”：确认“为何要问”中所说的算法。“不核算”：这些行不计入。数量或名称本身填错的，请更正调查表。",
        '"as you assumed" confirms what "Why we ask" describes; "do not account" leaves the rows out.'
        " Where an amount or a name is simply wrong, correct the survey instead.",
    ),
    Text(
        "再次用 --ask 写入本文件，会加上新的问题，并保留所有回答和备注。",
        "Asking into this file again adds the new questions, and keeps every answer and remark.",
    ),
]


class _Line(NamedTuple):
    question: Question
    choices: Choices | None
    cells: dict[str, Any]
    extra: dict[tuple[int, str], str]


def stored_rows(path: Path) -> list[StoredRow]:
    """What a file that is about to be rewritten holds. Any file that we could not write back whole is refused."""
    if not path.is_file():
        return []
    documents = list(read_file(path, display_name(path)))
    grids = [grid for document in documents for grid in document.grids if may_hold_data(grid)]
    sheets = [read_answers(display_name(path), grid) for grid in grids]
    if not sheets or None in sheets or not documents[0].xlsx:
        raise InputError(_NOT_OURS.format(path=path), [d.problem for d in documents if d.problem])
    return [row for rows in sheets for row in rows or ()]


def write_questions(
    questions: "pd.DataFrame", stored: Sequence[StoredRow], catalog: Catalog, lang: Lang, path: Path
) -> None:
    book, lines = Book(lang), _lines(questions, stored, catalog, lang)
    extra = list(dict.fromkeys(column for line in lines for column in line.extra))
    widths = [*_WIDTHS.values(), *[18] * len(extra)]
    sheet = book.sheet(Text("对照表", "Answers").get(lang), widths)
    book.put_row(sheet, 0, [*HEADERS.values(), *(header for _, header in extra)], "header")
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 3)
    sheet.repeat_rows(0)
    sheet.autofilter(0, 0, max(len(lines), 1), len(widths) - 1)
    lists: dict[tuple[str, ...], int] = {}
    for row, line in enumerate(lines, 1):
        values = [
            localise(value, lang) for value in (*map(line.cells.get, HEADERS), *(line.extra.get(c, "") for c in extra))
        ]
        book.put_row(sheet, row, values, "prose")
        for name, style, look in (
            ("answer", "prose", {"bg_color": _ANSWER_COLOUR, "num_format": "@"}),
            ("rows", "count", {"align": "center"}),
            ("reason", "prose", {"font_color": GREY, "font_size": 9}),
        ):
            book.put(sheet, row, list(HEADERS).index(name), line.cells[name], style, **look)
        sheet.set_row(row, max(row_height(str(value), width) for value, width in zip(values, widths, strict=True)))
        if line.choices and line.choices.offered:
            offered = tuple(str(localise(choice, lang)) for choice in line.choices.offered)
            _add_drop_down(sheet, row, lists.setdefault(offered, len(lists) + 2), len(offered), lang)
    book.instructions(f"{TEMPLATE_MARK} answers 1", Text("对照表 填写说明", "How to answer"), _STEPS, [50.0, 50.0])
    hidden = book.sheet(_LISTS)
    book.put(hidden, 0, 0, f"{TEMPLATE_MARK} lists", "note")
    for offered, number in lists.items():
        book.put_row(hidden, number - 1, list(offered), "text")
    hidden.hide()
    book.save(path)


def _lines(questions: "pd.DataFrame", stored: Sequence[StoredRow], catalog: Catalog, lang: Lang) -> list[_Line]:
    """The open questions first. An earlier row stays if anyone has written in it."""
    earlier: dict[Question, list[StoredRow]] = {}
    for row in stored:
        if row.answer or row.cells["remark"] or any(row.extra.values()) or row.question.topic not in TOPICS:
            earlier.setdefault(identity(row.question), []).append(row)
    lines = []
    for asked in questions.itertuples():
        cells = _named(asked.question) | {
            "suggestion": asked.choices.suggestion,
            "rows": asked.rows,
            "first": str(Place(asked.source_file, asked.source_sheet, asked.cell)),
            "reason": getattr(asked, f"cause_{lang}"),
        }
        kept = [(row.answer, row.cells["remark"], row.extra) for row in earlier.pop(identity(asked.question), ())]
        for answer, remark, extra in kept or [("", "", {})]:
            lines.append(_Line(asked.question, asked.choices, cells | {"answer": answer, "remark": remark}, extra))
    for row in (row for rows in earlier.values() for row in rows):
        count = row.cells["rows"]
        cells = row.cells | _named(row.question) | {"rows": int(count) if count.isdecimal() else count}
        lines.append(_Line(row.question, choices_for(row.question, catalog), cells, row.extra))
    return lines


def _named(question: Question) -> dict[str, Any]:
    return question._asdict() | {"topic": TOPICS.get(question.topic, question.topic)}


def _add_drop_down(sheet: Any, row: int, list_row: int, length: int, lang: Lang) -> None:
    """The lists are on a sheet, because Excel allows only 255 characters in one that is written out."""
    column = list(HEADERS).index("answer")
    source = f"={_LISTS}!$A${list_row}:${column_letter(length - 1)}${list_row}"
    rule = {"validate": "list", "source": source, "error_type": "warning", "error_message": _NOT_LISTED.get(lang)}
    sheet.data_validation(row, column, row, column, rule)
