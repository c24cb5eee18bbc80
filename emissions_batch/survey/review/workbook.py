"""The review workbook (核实表): the open doubts, greatest effect first, and after them every earlier entry."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.text import key
from emissions_batch.sheets.reading.formats import TEMPLATE_MARK
from emissions_batch.sheets.writing.book import GREY, Book
from emissions_batch.survey.bureau.sheets import REVIEW, BureauRow
from emissions_batch.survey.bureau.workbooks import BureauLine, Look, add_sheet
from emissions_batch.survey.review.entries import VERDICTS, subject_of

_SMALL = {"font_color": GREY, "font_size": 9}
_LOOKS = {
    "enterprise": Look(22),
    "period": Look(10),
    "item": Look(16),
    "typed": Look(13),
    "expected": Look(14),
    "suggestion": Look(11),
    "change": Look(13),
    "reason": Look(16),
    "pollutant": Look(14),
    "tonnes": Look(11, "tonnes", {"num_format": "+#,##0.000;-#,##0.000;0"}),
    "share": Look(11, "tonnes", {"num_format": "+#,##0.0;-#,##0.0;0"}),
    "cause": Look(58, changes={"font_size": 9}),
    "file": Look(24, changes=_SMALL),
    "sheet": Look(11, changes=_SMALL),
    "row": Look(7, changes=_SMALL),
    "cell": Look(8, changes=_SMALL),
    "content": Look(46, changes=_SMALL),
}
_OWN_CELLS = ("change", "reason")
_STEPS = [
    Text(
        "每行是表中一处有疑问的地方，对总量影响大的在前。“影响”为正，总量可能偏大；为负，可能偏小。",
        "Each row is one place in a form that is in doubt, the greatest effect first. A positive effect means that the"
        " total may be too high, and a negative one too low.",
    ),
    Text(
        "核实后在黄色的“改为”列填：正确的值；“核实无误”（不再提示）；“不计入”（这一行不算）；或“计入”（被跳过的行要算）。"
        "“建议”不填入就不起作用。数量可以带单位，如 1000千克；要清空一格，填 /。",
        'In the yellow column give the right value; "confirmed" to doubt it no more; "leave out" to drop the row; or'
        ' "count" for a row that was skipped. A suggestion does not count until you enter it. An amount may have its'
        " unit, as in 1000千克. To empty a cell, give /.",
    ),
    Text(
        "可以自己加行：填文件、工作表、行号、项目（模板的表头）、填报值和改为。不填行号指整张工作表，再不填工作表指整个文件。",
        "You may add rows: give the file, sheet, row, item (the template's header), typed value and the change. Without"
        " a row the whole sheet is meant, and without a sheet too the whole file.",
    ),
    Text(
        "把本文件直接放在调查表所在的文件夹中。以后每次运行都会采用，企业的原表不会被改动。",
        "Keep this file directly in the survey folder. Every later run applies it, and the forms are never changed.",
    ),
    Text(
        "原表的内容变了，或行的位置变了，这一条就失效，并给出警告。“核对内容”就是为此记下的，请不要改动。",
        'If the form later says something else, or its rows shift, the entry lapses with a warning. "Content as seen"'
        " is kept for that: leave it as it is.",
    ),
    Text(
        "再次用 --review 写入本文件，会更新疑问，并保留所有填过的行。",
        "Writing this file again with --review renews the doubts, and keeps every row that you have written in.",
    ),
]


def write_review(
    doubts: Sequence[dict[str, Any]], stored: Sequence[BureauRow], note: Text | None, lang: Lang, path: Path
) -> None:
    """The `note` stands before the instructions."""
    book, lines = Book(lang), _lines(doubts, stored)
    sheet = add_sheet(book, REVIEW, _LOOKS, lines)
    sheet.freeze_panes(1, 1)
    column, verdicts = list(REVIEW.headers).index("change"), [verdict.get(lang) for verdict in VERDICTS.values()]
    sheet.data_validation(
        1, column, len(lines) + 1000, column, {"validate": "list", "source": verdicts, "show_error": False}
    )
    steps = [note, *_STEPS] if note else _STEPS
    book.instructions(f"{TEMPLATE_MARK} review 1", Text("核实表 填写说明", "How to review"), steps, [50.0, 50.0])
    book.save(path)


def _lines(doubts: Sequence[dict[str, Any]], stored: Sequence[BureauRow]) -> list[BureauLine]:
    """An earlier row stays if anyone has added it or written in it. It takes its doubt's place if that is open."""
    earlier: dict[tuple[str, ...], list[BureauRow]] = {}
    for row in stored:
        if any(row.cells[name] for name in _OWN_CELLS) or any(row.extra.values()) or not row.cells["cause"]:
            earlier.setdefault(subject_of(row.cells), []).append(row)
    lines = []
    for doubt in doubts:
        rows = earlier.get(subject_of(doubt), [])
        same = [row for row in rows if key(row.cells["content"]) in ("", key(doubt["content"]))]
        lines += [BureauLine(doubt | {name: row.cells[name] for name in _OWN_CELLS}, row.extra) for row in same]
        rows[:] = [row for row in rows if row not in same]
        if not same:
            lines.append(BureauLine(doubt))
    kept = {id(row) for rows in earlier.values() for row in rows}
    return lines + [BureauLine(_with_numbers(row.cells), row.extra) for row in stored if id(row) in kept]


def _with_numbers(cells: dict[str, str]) -> dict[str, object]:
    """A doubt that is no longer open has no effect."""
    return {**cells, "row": int(cells["row"]) if cells["row"].isdecimal() else cells["row"], "tonnes": "", "share": ""}
