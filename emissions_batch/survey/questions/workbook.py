"""The answers workbook (对照表): the open questions, and all that its earlier version held."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core.answers import TOPICS, identity
from emissions_batch.core.findings.codes import Place, Question
from emissions_batch.core.language import Lang, Text, localise
from emissions_batch.sheets.grid import column_letter
from emissions_batch.sheets.reading.formats import TEMPLATE_MARK
from emissions_batch.sheets.writing.book import GREY, Book
from emissions_batch.survey.bureau.sheets import ANSWERS
from emissions_batch.survey.bureau.workbooks import BureauLine, Look, add_sheet, rows_in_file
from emissions_batch.survey.questions.checking import choices_for
from emissions_batch.survey.questions.choices import Choices
from emissions_batch.survey.questions.sheet import StoredRow, as_answer

_LOOKS = {
    "topic": Look(12),
    "scope": Look(20),
    "typed": Look(38),
    "suggestion": Look(38),
    "answer": Look(38),
    "rows": Look(9, "count", {"align": "center"}),
    "first": Look(28),
    "remark": Look(18),
    "reason": Look(64, changes={"font_color": GREY, "font_size": 9}),
}
_LISTS = "Lists"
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
    return [as_answer(row) for row in rows_in_file(ANSWERS, path)]


def write_questions(
    questions: pd.DataFrame, stored: Sequence[StoredRow], catalog: Catalog, lang: Lang, path: Path
) -> None:
    book, lines = Book(lang), _lines(questions, stored, catalog, lang)
    sheet = add_sheet(book, ANSWERS, _LOOKS, [BureauLine(line.cells, line.extra) for line in lines])
    sheet.freeze_panes(1, 3)
    lists: dict[tuple[str, ...], int] = {}
    for row, line in enumerate(lines, 1):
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


def _lines(questions: pd.DataFrame, stored: Sequence[StoredRow], catalog: Catalog, lang: Lang) -> list[_Line]:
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
    column = list(ANSWERS.headers).index("answer")
    source = f"={_LISTS}!$A${list_row}:${column_letter(length - 1)}${list_row}"
    rule = {"validate": "list", "source": source, "error_type": "warning", "error_message": _NOT_LISTED.get(lang)}
    sheet.data_validation(row, column, row, column, rule)
