"""The review workbook (核实表): the open doubts, greatest effect first, and after them every earlier entry."""

from collections.abc import Callable, Sequence
from typing import Any

from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.text import key
from emissions_batch.survey.bureau.sheets import REVIEW, BureauRow
from emissions_batch.survey.bureau.workbooks import BureauLine, Look, Revision
from emissions_batch.survey.review.entries import VERDICTS, subject_of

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
    "tonnes": Look(11, "+#,##0.000;-#,##0.000;0"),
    "share": Look(11, "+#,##0.0;-#,##0.0;0"),
    "cause": Look(58, is_small=True),
    "file": Look(24, is_small=True, is_grey=True),
    "sheet": Look(11, is_small=True, is_grey=True),
    "row": Look(7, is_small=True, is_grey=True),
    "cell": Look(8, is_small=True, is_grey=True),
    "content": Look(46, is_small=True, is_grey=True),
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


def revision(lines: Callable[[Sequence[BureauRow]], list[BureauLine]], note: Text | None, lang: Lang) -> Revision:
    """The `note` stands before the instructions."""
    return Revision(REVIEW, lang, _LOOKS, lines, [note, *_STEPS] if note else _STEPS, list(VERDICTS.values()), 1)


def with_doubts(doubts: Sequence[dict[str, Any]], stored: Sequence[BureauLine]) -> list[BureauLine]:
    """An earlier row stays if anyone has added it or written in it. It takes its doubt's place if that is open."""
    earlier: dict[tuple[str, ...], list[tuple[BureauLine, dict[str, Any]]]] = {}
    for line in stored:
        cells = {**(line.row.cells if line.row else {"cause": ""}), **line.cells}
        if any(cells[name] for name in _OWN_CELLS) or (line.row and line.row.has_notes) or not cells["cause"]:
            earlier.setdefault(subject_of(cells), []).append((line, cells))
    lines = []
    for doubt in doubts:
        rows = earlier.get(subject_of(doubt), [])
        same = [(line, cells) for line, cells in rows if key(cells["content"]) in ("", key(doubt["content"]))]
        lines += [BureauLine(doubt | {name: cells[name] for name in _OWN_CELLS}, line.row) for line, cells in same]
        rows[:] = [row for row in rows if row not in same]
        if not same:
            lines.append(BureauLine(doubt))
    kept = {id(line) for rows in earlier.values() for line, _ in rows}
    return lines + [
        line._replace(cells={**line.cells, "tonnes": "", "share": ""}) for line in stored if id(line) in kept
    ]
