"""The month: send, receive, check, hand in."""

from functools import partial
from pathlib import Path

from flask import Blueprint, render_template, request
from werkzeug import Response

from emissions_batch.coefficients.model import covers
from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text, listing
from emissions_batch.core.values.periods import UNKNOWN
from emissions_batch.inventory.changes import period_or_unknown
from emissions_batch.report.month.sentences import headlines
from emissions_batch.report.output import Writer
from emissions_batch.report.sending.forms import forms_for
from emissions_batch.report.sending.workbook import write_form
from emissions_batch.report.template.roster import write_roster
from emissions_batch.report.template.workbook import write_template
from emissions_batch.report.working import finding_step
from emissions_batch.survey.books.shelving import BookInPackage
from emissions_batch.ui.page.handing_in import handed_in, periods_to_hand_in
from emissions_batch.ui.page.new_year import last_year, take_over
from emissions_batch.ui.page.periods import (
    as_reported,
    chosen_period,
    keep_period,
    last_completed,
    late_forms,
    later_reports,
)
from emissions_batch.ui.page.running import Run
from emissions_batch.ui.page.state import (
    current_run,
    desk,
    download,
    download_zip,
    go,
    period_given,
    run_if_any,
    state,
)

views = Blueprint("home", __name__)
_NOBODY = Text("{period}没有应报而未报的企业。", "No enterprise still owes {period}.")
_TAKEN_OVER = Text(
    "已沿用：{files}。请看一看企业名录，今年有没有增减。",
    "Taken over: {files}. See whether the roster is right for this year.",
)
_NOTHING_TO_TAKE = Text("上年没有企业名录、对照表或设置。", "Last year had no roster, answers or settings.")
_NO_LONGER = Text(
    "已经沿用过，或已有自己的企业名录，没有再沿用。",
    "That has been done, or the folder has its own roster. Nothing more was taken over.",
)
_CHANGED = Text("文件刚有变化，这一次没有沿用。", "Files have just changed, so nothing was taken over this time.")
_CAME_ALONG = Text(
    "上年最后的上报包 {name} 也已放入，用于环比、同比和给企业填好的表。",
    "Last year's last package, {name}, came along, for the comparisons and the filled-in forms.",
)
_NO_HISTORY = Text(
    "上年没有上报包。要有环比和同比，请先在上年的文件夹上报，再把上报包放进来。",
    "Last year has no package. For the comparisons, hand it in from its own folder, and put the package in here.",
)
_OUTDATED = Text(
    "上年的文件夹在那次上报之后又有改动，这个上报包里没有。要用最新的数，请在上年的文件夹重新上报，再把上报包拖到这里。",
    "Last year's folder has changed since, and that package lacks those changes. Hand it in again, and drop that here.",
)
_FORMS = Text("{period} 发给企业的表.zip", "forms for {period}.zip")


@views.get("/")
def index() -> str:
    run = run_if_any()
    month = (run and run.month) or chosen_period(desk().folder) or last_completed(desk().folder)
    last = _last_year()
    offer = last.package.source.path.name if isinstance(last, BookInPackage) else last and last.name
    shown = {"run": run, "month": month, "industries": _industries(), "last_year": offer}
    if not run:
        return render_template("home.html", **shown)
    inventory, report = run.inventory, run.report
    of_packages = inventory.findings.query("severity != 'notice' and code.str.startswith('package-')")
    tasks = [task for task in run.open_tasks(state().lang) if not task.is_earlier]
    return render_template(
        "home.html",
        **shown,
        to_send={period: len(run.to_send(period).periods) for period in (month, month.next) if run.month},
        late_forms=listing(late, 3) if (late := late_forms(run.folder, inventory)) else None,
        later=later_reports(inventory),
        owes_parts=bool(run.to_send(month).owing_parts),
        counts=report.states.value_counts().to_dict() if report else {},
        undated=int((run.overview.files["undated"] > 0).sum()),
        untouched=_untouched(run),
        tasks=tasks,
        calls=len(run.open_calls(state().lang)),
        errors=sum(task.lines[0]["severity"] == "error" for task in tasks),
        earlier=sum(task.is_earlier for task in run.open_tasks(state().lang)),
        sentences=headlines(inventory, report, state().lang) if report else [],
        handed={period: handed_in(inventory, period) for period in periods_to_hand_in(inventory)},
        of_packages=[finding_step(found, state().lang, is_plain=True) for found in of_packages.itertuples()],
    )


def _untouched(run: Run) -> int:
    """How many forms for the reported period came back blank, of sites that have sent no other."""
    files = run.overview.files.query("is_untouched and warning > 0")
    periods = map(period_or_unknown, files["first_period"])
    return sum(own == UNKNOWN or own.overlaps(run.month or own) for own in periods)


def _last_year() -> BookInPackage | Path | None:
    run = desk().runner.latest
    return None if desk().is_example else last_year(desk().folder, run.inventory if run else None)


@views.post("/take-over")
def take_over_last_year() -> Response:
    run = desk().runner.latest
    if run and run.is_stale:
        desk().say(_CHANGED, "warning")
    elif not (last := _last_year()):
        desk().say(_NO_LONGER)
    else:
        taken = take_over(desk().folder, last, state().lang)
        desk().say(_TAKEN_OVER.format(files=listing(taken.files)) if taken.files else _NOTHING_TO_TAKE)
        if isinstance(last, Path):
            desk().say(_CAME_ALONG.format(name=taken.history) if taken.history else _NO_HISTORY)
        if taken.is_outdated:
            desk().say(_OUTDATED, "warning")
        if desk().folder.fingerprint():
            desk().runner.start()
    return go("running.progress", then="home")


def _industries() -> dict[str, str]:
    """The classes that have a table, by code."""
    catalog = desk().catalog()
    tables = tuple({code for entry in catalog.entries for code in entry.industries})
    names, guide = catalog.rules.industries, catalog.rules.guide.industry
    codes = {code for code in (*names, *tables) if len(code) == 4 and covers(tables, code)} | {guide}
    return {code: names.get(code, "") for code in sorted(codes)}


@views.get("/template")
def template() -> Response:
    catalog, chosen = desk().catalog().require_sound(), request.args.getlist("industry")
    industries = [code for code in _industries() if code in chosen]
    write = partial(write_template, catalog, state().lang, {}, industries=industries)
    return download(Text("调查表.xlsx", "survey.xlsx").get(state().lang), write)


@views.get("/roster")
def roster() -> Response:
    return download(Text("企业名录.xlsx", "roster.xlsx").get(state().lang), partial(write_roster, state().lang))


@views.post("/month")
def choose_month() -> Response:
    """A month, a quarter or a year; or `latest`. No screen is shown until its figures are that period's."""
    is_latest = request.form.get("month") == "latest"
    keep_period(desk().folder, None if is_latest else as_reported(period_given("month")))
    desk().runner.start()
    return go("running.progress", then=request.form.get("then", "home"))


@views.get("/send")
def send() -> Response:
    """The filled-in forms of those who have not filed a period."""
    run, period, lang = current_run(), period_given(), state().lang
    forms, governance_of = forms_for(run.inventory, run.to_send(period), period), run.inventory.governance_of
    if not forms:
        raise InputError(_NOBODY.format(period=period.in_words()))

    def writers_in(folder: Path) -> dict[Path, Writer]:
        return {
            folder / path: partial(write_form, form, governance_of(form.who.Index).catalog, lang)
            for path, form in forms.items()
        }

    return download_zip(_FORMS.format(period=period).get(lang), writers_in)
