"""One queue of what needs a person, and the route by which a question in it is answered."""

from collections.abc import Sequence

import pandas as pd
from flask import Blueprint, render_template, request
from werkzeug import Response

from emissions_batch.core.answers import TOPICS, identity
from emissions_batch.core.findings.codes import InputError, Question
from emissions_batch.core.language import Text
from emissions_batch.report.review import faults_of_entries
from emissions_batch.survey.questions.checking import choices_for, meaning_of
from emissions_batch.survey.questions.pairs import sides_of
from emissions_batch.survey.review.entries import VERDICTS
from emissions_batch.ui.page.deciding import dating_entries, keep_entries
from emissions_batch.ui.page.keeping import keep_answers
from emissions_batch.ui.page.rivals import rivalry_of, rows_of_rivals
from emissions_batch.ui.page.running import Run
from emissions_batch.ui.page.state import desk, go_back, latest_run, paged, period_given, state

views = Blueprint("queue", __name__)
_REDATED = Text("已把 {side} 记为 {period}。", "{side} now counts for {period}.")
_ANSWERED = Text("已回答：{answer}。", "Answered: {answer}.")
_GONE = Text("这份表已经不在这一期了。", "That form is no longer in this period.")
INVALID = Text(
    "“{answer}”不是“{typed}”的有效回答，未保存。", '"{answer}" is no valid answer for "{typed}". Nothing was saved.'
)


@views.get("/queue")
def index() -> str:
    run = latest_run()
    needed, is_in_package = run.open_tasks(state().lang), run.inventory.intake.is_in_package
    tasks = paged([*needed, *run.open_calls(state().lang)], 15)
    forms = [
        task
        for task in tasks.rows
        if task.asked and task.asked.question.topic == "form" and sides_of(task.asked.question)
    ]
    return render_template(
        "queue.html",
        run=run,
        tasks=tasks,
        is_done=not needed and not run.sheet_faults,
        rivals={task.key: rivalry_of(run, task.asked.question, state().lang) for task in forms},
        topics=TOPICS,
        verdicts=VERDICTS,
        warned=sum(not is_in_package(entry.place.file) for entry in faults_of_entries(run.inventory, state().lang)),
    )


@views.post("/settle")
def settle() -> Response | str:
    """An answer; or, for one of two rival forms, the period that it is really for."""
    run, form, lang = latest_run(), request.form, state().lang
    question = Question(*(form.get(name, "") for name in Question._fields))
    if side := form.get("side"):
        rows = rows_of_rivals(run, question).get(side)
        if rows is None or rows.empty:
            raise InputError(_GONE)
        entries = dating_entries(run.folder, run.inventory, pd.Series(str(period_given()), rows.index), lang)
        handles = [("entry", own.handle) for own in keep_entries(run.folder, run.inventory, entries, lang)]
        said = _REDATED.format(side=side, period=period_given())
        return settled(run, identity(question), [said], "entries.retract", handles)
    answer = form.get("verdict") or form.get("other", "").strip() or form.get("answer", "")
    choices = choices_for(question, run.inventory.intake.catalog)
    if not choices or not meaning_of(answer, choices):
        raise InputError(INVALID.format(answer=answer, typed=question.typed))
    keep_answers(run.folder, run.inventory, run.questions, {question: answer}, lang)
    said = _ANSWERED.format(answer=answer)
    return settled(run, identity(question), [said], "questions.withdraw", list(question._asdict().items()))


def settled(
    run: Run, task: object, said: Sequence[Text | str], undo: str, fields: Sequence[tuple[str, str]]
) -> Response | str:
    """A card of the queue is told what was done, and which `fields` to post to the route that can `undo` it."""
    run.settled.add(task)
    desk().runner.start()
    if "X-Card" in request.headers:
        return render_template("settled.html", said=said, undo=undo, fields=fields)
    for text in said:
        desk().say(text)
    return go_back()
