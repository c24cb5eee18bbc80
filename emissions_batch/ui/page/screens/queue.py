"""One queue of what needs a person, and the routes by which a doubt is settled, here or on an enterprise's page."""

import pandas as pd
from flask import Blueprint, render_template, request
from werkzeug import Response

from emissions_batch.core.answers import TOPICS, identity
from emissions_batch.core.findings.codes import InputError, Question
from emissions_batch.core.language import Text
from emissions_batch.survey.bureau.sheets import REVIEW
from emissions_batch.survey.questions.checking import choices_for, meaning_of
from emissions_batch.survey.questions.pairs import sides_of
from emissions_batch.survey.review.entries import VERDICTS, subject_of
from emissions_batch.ui.page.keeping import dating_entries, keep_answers, keep_entries
from emissions_batch.ui.page.rivals import rivals_of, rows_of_rivals
from emissions_batch.ui.page.running import Run
from emissions_batch.ui.page.state import go_back, latest_run, paged, period_given, state

views = Blueprint("queue", __name__)
_BLANK = Text("请填写要改成什么。要清空这一格，填 /。", "Say what to change it to. To empty the cell, give /.")
_GONE = Text("这份表已经不在这一期了。", "That form is no longer in this period.")
INVALID = Text(
    "“{answer}”不是“{typed}”的有效回答，未保存。", '"{answer}" is no valid answer for "{typed}". Nothing was saved.'
)


@views.get("/queue")
def index() -> str:
    run = latest_run()
    tasks = paged(run.open_tasks(state().lang), 15)
    forms = [
        task
        for task in tasks.rows
        if task.asked and task.asked.question.topic == "form" and sides_of(task.asked.question)
    ]
    return render_template(
        "queue.html",
        run=run,
        tasks=tasks,
        rivals={task.key: rivals_of(run, task.asked.question, state().lang) for task in forms},
        topics=TOPICS,
        verdicts=VERDICTS,
    )


@views.post("/correct")
def correct() -> Response:
    """The form holds the whole entry, so it stays good while runs come and go. `verdict` beats a typed `change`."""
    run, form = latest_run(), request.form
    entry = {name: form.get(name, "") for name in REVIEW.headers}
    entry["change"] = "" if "withdraw" in form else form.get("verdict") or entry["change"].strip()
    if not entry["change"] and "withdraw" not in form:
        raise InputError(_BLANK)
    keep_entries(run.folder, run.inventory, [entry], state().lang)
    return _settled(run, subject_of(entry) if entry["change"] else None)


@views.post("/settle")
def settle() -> Response:
    """An answer; or, for one of two rival forms, the period that it is really for."""
    run, form, lang = latest_run(), request.form, state().lang
    question = Question(*(form.get(name, "") for name in Question._fields))
    if side := form.get("side"):
        rows = rows_of_rivals(run, question).get(side)
        if rows is None or rows.empty:
            raise InputError(_GONE)
        entries = dating_entries(run.folder, run.inventory, pd.Series(str(period_given()), rows.index), lang)
        keep_entries(run.folder, run.inventory, entries, lang)
        return _settled(run, identity(question))
    answer = form.get("verdict") or form.get("other", "").strip() or form.get("answer", "")
    choices = choices_for(question, run.inventory.request.catalog)
    if not choices or not meaning_of(answer, choices):
        raise InputError(INVALID.format(answer=answer, typed=question.typed))
    keep_answers(run.folder, run.inventory, run.questions, {question: answer}, lang)
    return _settled(run, identity(question))


def _settled(run: Run, task: object) -> Response:
    run.settled.add(task)
    state().runner.start(run.folder)
    return go_back()
