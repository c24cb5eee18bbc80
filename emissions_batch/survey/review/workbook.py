"""The review workbook (核实表): the open doubts, greatest effect first, and after them every earlier entry."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.text import key
from emissions_batch.survey.bureau.sheets import REVIEW, BureauRow
from emissions_batch.survey.bureau.workbooks import BureauLine, Look, Revision
from emissions_batch.survey.review.entries import VERDICTS, ReviewEntry, as_it_stands, subject_of
from emissions_batch.survey.review.seals import read_content

REVIEW_LOOKS = {
    "enterprise": Look(22),
    "period": Look(10),
    "item": Look(16),
    "typed": Look(13),
    "expected": Look(14),
    "suggestion": Look(11),
    "change": Look(13),
    "reason": Look(16),
    "pollutant": Look(14),
    "tonnes": Look(11, "+#,##0.000;-#,##0.000;0"),
    "share": Look(11, "+#,##0.0;-#,##0.0;0"),
    "cause": Look(58, is_small=True),
    "file": Look(24, is_small=True, is_grey=True),
    "sheet": Look(11, is_small=True, is_grey=True),
    "row": Look(7, is_small=True, is_grey=True),
    "cell": Look(8, is_small=True, is_grey=True),
    "handler": Look(10),
    "date": Look(12, is_small=True),
    "withdrawn": Look(12, is_small=True),
    "registered": Look(12, is_small=True, is_grey=True),
    "content": Look(60, is_small=True, is_grey=True),
}
_OWN_CELLS = ("change", "reason", "handler", "date", "withdrawn")
_STEPS = [
    Text(
        "每行是表中一处有疑问的地方，对总量影响大的在前。“影响”为正，总量可能偏大；为负，可能偏小。",
        "Each row is one place in a form that is in doubt, the greatest effect first. A positive effect means that the"
        " total may be too high, and a negative one too low.",
    ),
    Text(
        "错误和警告之后，是约十家“值得一问”的企业：数字未必有错，但万一有错，对总量影响最大。有时间就从上往下问，填法相同。",
        'After the errors and warnings come about ten factories that are "worth a call": their figures may be right,'
        " but could move a total most. Ring them as time allows, and fill in their rows in the same way.",
    ),
    Text(
        "核实后在黄色的“改为”列填：正确的值；“核实无误”（不再提示）；“不计入”（这一行不算）；或“计入”（被跳过的行要算）。"
        "“建议”不填入就不起作用。数量可以带单位，如 1000千克；要清空一格，填“无”。",
        'In the yellow column give the right value; "confirmed" to doubt it no more; "leave out" to drop the row; or'
        ' "count" for a row that was skipped. A suggestion does not count until you enter it. An amount may have its'
        " unit, as in 1000千克. To empty a cell, give 无.",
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
        "每一条只对核实时看到的内容有效：表改名、搬家、复制，它都跟着；这一行或与它同类的行变了，它就失效，并给出警告。"
        "“核对内容”和“程序登记”就是为此记下的，请不要改动。",
        "An entry holds for what was seen. It follows a form that is renamed, moved or copied, and lapses with a"
        ' warning if its row or a like row changes. "Content as seen" and "Registered as" serve for that.',
    ),
    Text(
        "对同一格，后填的算数。要撤回一条，在“撤回”列填“是”，不要删行；这时先前的一条重新生效。",
        'Of several entries for one cell the latest counts. To withdraw one, put "yes" under Withdrawn rather than'
        " delete its row. The one before it then counts again.",
    ),
    Text(
        "再次写入本文件，会更新疑问，并保留所有填过的行，以及你加的批注、颜色、列和工作表。",
        "Writing this file again renews the doubts. It keeps every row that you have written in, and your comments,"
        " colours, columns and sheets.",
    ),
]


def revision(lines: Callable[[Sequence[BureauRow]], list[BureauLine]], note: Text | None, lang: Lang) -> Revision:
    """The `note` stands before the instructions."""
    return Revision(REVIEW, lang, REVIEW_LOOKS, lines, [note, *_STEPS] if note else _STEPS, list(VERDICTS.values()), 1)


def with_doubts(
    doubts: Sequence[dict[str, Any]], stored: Sequence[BureauLine], known: Sequence[ReviewEntry]
) -> list[BureauLine]:
    """The open doubts, and then the rows that anyone has added or written in.

    A doubt that is still open keeps its row. One is left out if it has an entry of which the run has not `known`.
    """
    known_entries = {(subject_of(entry.cells), entry.change) for entry in known if not entry.is_withdrawn}
    settled, open_rows = set(), dict[tuple[str, ...], int]()
    for number, line in enumerate(stored):
        cells: Mapping[str, Any] = line.cells
        as_read = line.row.cells if line.row else cells
        if not cells["change"]:
            open_rows.setdefault(_doubt_of(cells), number)
        elif not as_it_stands(cells)[1] and (subject_of(as_read), as_read["change"]) not in known_entries:
            settled.add(_doubt_of(cells))

    lines, taken = [], set()
    for doubt in (doubt for doubt in doubts if _doubt_of(doubt) not in settled):
        at = open_rows.pop(_doubt_of(doubt), None)
        lines.append(BureauLine(_with_number(doubt), None if at is None else stored[at].row))
        taken.add(at)
    kept = (line for number, line in enumerate(stored) if number not in taken and _is_written_in(line))
    return lines + [line._replace(cells=_with_number({**line.cells, "tonnes": "", "share": ""})) for line in kept]


def _doubt_of(cells: Mapping[str, Any]) -> tuple[str, ...]:
    """With the words of its row, so that a note does not pass to another form that has come under the same name."""
    return *subject_of(cells), key(read_content(cells)[0].partition("‖")[0])


def _is_written_in(line: BureauLine) -> bool:
    is_added = not line.cells["cause"] or not line.row
    return is_added or any(line.cells[name] for name in _OWN_CELLS) or bool(line.row and line.row.has_notes)


def _with_number(cells: Mapping[str, Any]) -> dict[str, Any]:
    return {**cells, "row": int(cells["row"]) if cells["row"].isdecimal() else cells["row"]}
