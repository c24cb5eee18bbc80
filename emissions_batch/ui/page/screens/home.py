"""The month: send, receive, check, hand in."""

import datetime as dt
from functools import partial
from pathlib import Path

from flask import Blueprint, render_template, request
from werkzeug import Response

from emissions_batch.coefficients.model import covers
from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text
from emissions_batch.core.values.periods import Period
from emissions_batch.report.month.sentences import headlines
from emissions_batch.report.output import Writer
from emissions_batch.report.sending.forms import forms_for
from emissions_batch.report.sending.workbook import write_form
from emissions_batch.report.template.roster import write_roster
from emissions_batch.report.template.workbook import write_template
from emissions_batch.ui.page.screens.results import saved_for
from emissions_batch.ui.page.state import current_run, download, download_zip, go_back, period_given, run_if_any, state

views = Blueprint("home", __name__)
_NOBODY = Text("{period}没有应报而未报的企业。", "No enterprise still owes {period}.")
_FORMS = Text("{period} 发给企业的表.zip", "forms for {period}.zip")


@views.get("/")
def index() -> str:
    run, today = run_if_any(), dt.date.today()
    month = state().runner.month or (run and run.month) or Period.of_month(today.year, today.month).previous
    shown = {"run": run, "month": month, "industries": _industries()}
    if not run:
        return render_template("home.html", **shown)
    inventory, report = run.inventory, run.report
    tasks = [task for task in run.open_tasks(state().lang) if not task.is_earlier]
    return render_template(
        "home.html",
        **shown,
        to_send={period: len(inventory.to_send(period).periods) for period in (month, month.next)},
        counts=report.states.value_counts().to_dict() if report else {},
        undated=int((run.overview.files["undated"] > 0).sum()),
        tasks=tasks,
        errors=sum(task.lines[0]["severity"] == "error" for task in tasks),
        earlier=sum(task.is_earlier for task in run.open_tasks(state().lang)),
        sentences=headlines(inventory, report, state().lang) if report else [],
        saved=saved_for(run),
    )


def _industries() -> dict[str, str]:
    """The classes that have a table, by code."""
    catalog = state().catalog()
    tables = tuple({code for entry in catalog.entries for code in entry.industries})
    names, guide = catalog.rules.industries, catalog.rules.guide.industry
    codes = {code for code in (*names, *tables) if len(code) == 4 and covers(tables, code)} | {guide}
    return {code: names.get(code, "") for code in sorted(codes)}


@views.get("/template")
def template() -> Response:
    catalog, chosen = state().catalog().require_sound(), request.args.getlist("industry")
    industries = [code for code in _industries() if code in chosen]
    write = partial(write_template, catalog, state().lang, {}, industries=industries)
    return download(Text("调查表.xlsx", "survey.xlsx").get(state().lang), write)


@views.get("/roster")
def roster() -> Response:
    return download(Text("企业名录.xlsx", "roster.xlsx").get(state().lang), partial(write_roster, state().lang))


@views.post("/month")
def choose_month() -> Response:
    runner = state().runner
    runner.month = period_given("month").end
    if runner.latest:
        runner.start(runner.latest.folder)
    return go_back()


@views.get("/send")
def send() -> Response:
    """The filled-in forms of those who have not filed a period."""
    run, period, lang = current_run(), period_given(), state().lang
    forms, governance_of = forms_for(run.inventory, run.inventory.to_send(period), period), run.inventory.governance_of
    if not forms:
        raise InputError(_NOBODY.format(period=period.in_words()))

    def writers_in(folder: Path) -> dict[Path, Writer]:
        return {
            folder / path: partial(write_form, form, governance_of(form.who.Index).catalog, lang)
            for path, form in forms.items()
        }

    return download_zip(_FORMS.format(period=period).get(lang), writers_in)
