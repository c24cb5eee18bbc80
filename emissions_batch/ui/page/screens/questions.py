"""The open questions, to be answered many at once. Answers go into the folder's answers workbook."""

from flask import Blueprint, render_template, request
from werkzeug import Response

from emissions_batch.core.answers import TOPICS, identity
from emissions_batch.core.findings.codes import InputError, Question
from emissions_batch.core.language import Text
from emissions_batch.survey.bureau.sheets import ANSWERS
from emissions_batch.survey.questions.checking import choices_for, meaning_of
from emissions_batch.survey.questions.sheet import StoredRow, as_answer
from emissions_batch.ui.page.keeping import keep_answers, rows_of_sheet, sheet_of
from emissions_batch.ui.page.running import Run
from emissions_batch.ui.page.screens.queue import INVALID
from emissions_batch.ui.page.screens.totals import masses
from emissions_batch.ui.page.state import desk, go, latest_run, paged, state

views = Blueprint("questions", __name__)
_OUTDATED = Text(
    "这一页是上一次核算的，回答未保存。请重新作答。",
    "That page was of an earlier run. Nothing was saved: answer again.",
)
_NONE_TICKED = Text("没有勾选任何已选好回答的问题。", "No ticked question has an answer.")
_WITHDRAWN = Text("已撤回这个回答，问题回到“待办”。", "The answer was withdrawn, and its question is open again.")
_NOT_ANSWERED = Text("没有撤回：对照表中已经没有这个回答。", "Nothing was withdrawn: that answer is no longer there.")
_SAVED = Text("已写入对照表：{count} 项。", "Written to the answers workbook: {count}.")


def _stored(run: Run) -> list[StoredRow]:
    rows = rows_of_sheet(run.folder, ANSWERS, sheet_of(run.folder, ANSWERS))
    return list(map(as_answer, rows))


@views.get("/questions")
def index() -> str:
    run = latest_run()
    return render_template(
        "questions.html", run=run, questions=paged(run.questions, 20), totals=masses(run.inventory), topics=TOPICS
    )


@views.get("/answered")
def answered() -> str:
    run = latest_run()
    return render_template(
        "answered.html", run=run, answers=paged([row for row in _stored(run) if row.answer]), topics=TOPICS
    )


@views.post("/answer")
def answer() -> Response:
    """An answer that is not valid does not take the others with it."""
    run, form = latest_run(), request.form
    given, refused = {}, []
    for number in form.getlist("one", int) or form.getlist("ticked", int):
        text = form.get(f"other-{number}", "").strip() or form.get(f"answer-{number}", "")
        if (question := _question(run, number)) and text:
            choices = choices_for(question, run.inventory.intake.catalog)
            if choices and meaning_of(text, choices):
                given[question] = text
            else:
                refused.append(INVALID.format(answer=text, typed=question.typed))
    if refused and not given:
        raise InputError(refused[0])
    for reason in refused:
        desk().say(reason, "error")
    if not given:
        desk().say(_NONE_TICKED, "warning")
        return go("questions.index")
    keep_answers(run.folder, run.inventory, run.questions, given, state().lang)
    desk().say(_SAVED.format(count=len(given)))
    desk().runner.start()
    return go("running.progress", then="questions")


def _question(run: Run, number: int) -> Question | None:
    """The form holds each question whole, so it stays good while runs come and go. A bare number is one run's."""
    names = [f"{name}-{number}" for name in Question._fields]
    if all(name in request.form for name in names):
        return Question(*(request.form[name] for name in names))
    if request.form.get("run") != run.id:
        raise InputError(_OUTDATED)
    return run.questions["question"].get(number)


@views.post("/withdraw")
def withdraw() -> Response:
    run, question = latest_run(), Question(*(request.form[name] for name in Question._fields))
    if not any(row.answer and identity(row.question) == identity(question) for row in _stored(run)):
        raise InputError(_NOT_ANSWERED)
    keep_answers(run.folder, run.inventory, run.questions, {question: ""}, state().lang)
    if "X-Card" not in request.headers:
        desk().say(_WITHDRAWN)
    desk().runner.start()
    return go("running.progress", then="questions")
