"""The answers workbook (对照表): the open questions, and every row that someone has written in."""

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core.answers import TOPICS, identity
from emissions_batch.core.findings.codes import Place, Question
from emissions_batch.core.language import Lang, Text
from emissions_batch.survey.bureau.sheets import ANSWERS, BureauRow
from emissions_batch.survey.bureau.workbooks import BureauLine, Look, Revision
from emissions_batch.survey.questions.checking import choices_for
from emissions_batch.survey.questions.sheet import as_answer

ANSWER_LOOKS = {
    "topic": Look(12),
    "scope": Look(20),
    "typed": Look(38),
    "suggestion": Look(38),
    "answer": Look(38),
    "rows": Look(9, "#,##0"),
    "first": Look(28),
    "remark": Look(18),
    "reason": Look(64, is_small=True, is_grey=True),
}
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


def questions_revision(
    questions: pd.DataFrame, catalog: Catalog, lang: Lang, given: Mapping[Question, str] = {}
) -> Revision:
    """An answer that is `given` replaces the one in the file, and a blank one withdraws it."""
    return Revision(ANSWERS, lang, ANSWER_LOOKS, partial(_lines, questions, catalog, given), _STEPS, frozen=3)


def _lines(
    questions: pd.DataFrame, catalog: Catalog, given: Mapping[Question, str], stored: Sequence[BureauRow]
) -> list[BureauLine]:
    """The open questions first. An earlier row stays if anyone has written in it."""
    answers = {identity(question): {"answer": text} for question, text in given.items()}
    earlier: dict[Question, list[BureauRow]] = {}
    for row in stored:
        earlier.setdefault(identity(as_answer(row).question), []).append(row)

    lines = []
    for asked in questions.itertuples():
        cells = _named(asked.question) | {
            "suggestion": asked.choices.suggestion,
            "rows": asked.rows,
            "first": str(Place(asked.source_file, asked.source_sheet, asked.cell)),
            "reason": Text(asked.cause_zh, asked.cause_en),
            **answers.get(identity(asked.question), {}),
        }
        rows: Sequence[BureauRow | None] = earlier.pop(identity(asked.question), []) or [None]
        lines += [BureauLine(cells, row, asked.choices.offered) for row in rows]

    for row in (row for rows in earlier.values() for row in rows):
        question = as_answer(row).question
        changes = answers.get(identity(question), {})
        if (row.cells | changes)["answer"] or row.cells["remark"] or row.has_notes or question.topic not in TOPICS:
            lines.append(BureauLine(changes, row, _offered(question, catalog)))

    known = {identity(own) for own in (*questions["question"], *(as_answer(row).question for row in stored))}
    new = {question: text for question, text in given.items() if text and identity(question) not in known}
    return lines + [BureauLine(_named(own) | {"answer": new[own]}, None, _offered(own, catalog)) for own in new]


def _named(question: Question) -> dict[str, object]:
    return question._asdict() | {"topic": TOPICS.get(question.topic, question.topic)}


def _offered(question: Question, catalog: Catalog) -> Sequence[Text | str]:
    choices = choices_for(question, catalog)
    return choices.offered if choices else ()
