"""The open questions, to be answered many at once. Answers go into the folder's answers workbook."""

from flask import Blueprint, render_template, request
from werkzeug import Response

from emissions_batch.core.answers import TOPICS
from emissions_batch.core.findings.codes import InputError, Question
from emissions_batch.core.language import Text
from emissions_batch.survey.bureau.sheets import ANSWERS
from emissions_batch.survey.questions.checking import meaning_of
from emissions_batch.survey.questions.sheet import StoredRow
from emissions_batch.survey.questions.workbook import stored_rows
from emissions_batch.ui.page.keeping import keep_answers, sheet_of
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
_SAVED = Text("已写入对照表：{count} 项。", "Written to the answers workbook: {count}.")


def _stored(run: Run) -> list[StoredRow]:
    path = sheet_of(run.folder, ANSWERS)
    run.folder.require_inside(path)
    return stored_rows(path) if path.suffix.lower() == ".xlsx" else []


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
    run, form = latest_run(), request.form
    if form.get("run") != run.id:
        raise InputError(_OUTDATED)
    given = {}
    for asked in run.questions[
        run.questions.index.isin(form.getlist("one", int) or form.getlist("ticked", int))
    ].itertuples():
        if text := form.get(f"other-{asked.Index}", "").strip() or form.get(f"answer-{asked.Index}", ""):
            if not meaning_of(text, asked.choices):
                raise InputError(INVALID.format(answer=text, typed=asked.question.typed))
            given[asked.question] = text
    if not given:
        desk().say(_NONE_TICKED, "warning")
        return go("questions.index")
    return _save(run, given)


@views.post("/withdraw")
def withdraw() -> Response:
    return _save(latest_run(), {Question(*(request.form[name] for name in Question._fields)): ""})


def _save(run: Run, given: dict[Question, str]) -> Response:
    keep_answers(run.folder, run.inventory, run.questions, given, state().lang)
    if "X-Card" not in request.headers:
        desk().say(_SAVED.format(count=len(given)))
    desk().runner.start()
    return go("running.progress", then="questions")
