"""Starting a run, the folder's settings, and how far a run has come."""

import shutil

from flask import Blueprint, g, jsonify, render_template, request
from werkzeug import Response

from emissions_batch.coefficients.loading import load_catalog
from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text, listing
from emissions_batch.core.values.text import narrow
from emissions_batch.report.template.example_county import example_county
from emissions_batch.survey.settings import SWITCHES, Options
from emissions_batch.ui.page.desk import EXAMPLE, OWN, Desk
from emissions_batch.ui.page.folder import Folder
from emissions_batch.ui.page.keeping import keep_options, keep_tables, kept_options
from emissions_batch.ui.page.running import Dating
from emissions_batch.ui.page.state import desk, go, go_back, period_given, run_if_any, state

views = Blueprint("running", __name__)
_BAD_K = Text("k 应是 0 到 1 之间的数，而不是“{k}”。", 'k must be a number from 0 to 1, not "{k}".')
_KEPT, _UNCHANGED = Text("设置已保存。", "The settings were saved."), Text("设置没有改动。", "No setting was changed.")
_TABLES_GONE = Text(
    "这些系数表已不在文件夹中，已从设置里去掉：{names}",
    "These tables are gone, and the settings no longer name them: {names}",
)
_SCREENS = ("home", "grid", "queue", "files", "totals", "questions", "findings", "results")


@views.get("/settings")
def settings() -> str:
    try:
        options = kept_options(desk().folder)
    except InputError as error:  # as when its file is held
        desk().tell(error)
        options = Options()
    return render_template("settings.html", options=options)


@views.post("/run")
def run() -> Response:
    """Keeps the options. A `period` is given to the forms that lack one now."""
    typed = narrow(request.form.get("assume_k", "")).strip()
    try:
        assume_k = float(typed) if typed else None
    except ValueError:
        assume_k = -1
    if assume_k is not None and not 0 <= assume_k <= 1:
        raise InputError(_BAD_K.format(k=typed))
    period = request.form.get("period", "").strip() and str(period_given())
    options: dict[str, str | float | bool | None] = {"assume_k": assume_k}
    options |= {name: name in request.form for name in SWITCHES}
    options |= {"compiler": request.form["compiler"].strip()} if "compiler" in request.form else {}
    is_changed = keep_options(desk().folder, options, state().lang)
    if gone := keep_tables(desk().folder, state().lang):
        desk().say(_TABLES_GONE.format(names=listing(gone)), "warning")
    elif not period:
        desk().say(_KEPT if is_changed else _UNCHANGED)
    desk().runner.start(Dating(period, state().lang) if period else None)
    return go("running.progress", then=request.form.get("then"))


@views.post("/refresh")
def refresh() -> Response:
    """Account for the folder as it is now. An address that names none leaves the example."""
    _show(state().desks[request.args.get("folder", OWN)])
    desk().runner.start()
    return go_back() if "stay" in request.form else go("home.index")


@views.post("/example")
def example() -> Response:
    """It has a folder of its own, so that made-up figures never mix with real ones. Each try starts afresh."""
    desks = state().desks
    folder = Folder(desks[OWN].folder.scratch / EXAMPLE)
    desks[OWN].folder.require_inside(folder.path)
    if EXAMPLE in desks:
        desks[EXAMPLE].runner.cancel()
    shutil.rmtree(folder.path, ignore_errors=True)
    for name, table in example_county(load_catalog()).items():
        (folder.path / name).parent.mkdir(parents=True, exist_ok=True)
        table.to_csv(folder.path / name, index=False, encoding="utf-8-sig", float_format="%.10g")
    _show(state().open(EXAMPLE, folder))
    desk().runner.start()
    return go("running.progress", then=request.form.get("then"))


def _show(chosen: Desk) -> None:
    g.desk, state().shown = chosen, chosen.name


@views.get("/progress")
def progress() -> Response | str:
    runner, then = desk().runner, request.args.get("then")
    if running := runner.progress:
        return render_template("progress.html", progress=running)
    if runner.failure or not runner.latest:
        return go("home.index")
    return go(f"{then if then in _SCREENS else 'totals'}.index")


@views.get("/status")
def status() -> Response:
    """Open screens ask for this, to learn when their figures are out of date and when there are new ones."""
    run, runner, failure = run_if_any(), desk().runner, desk().runner.failure
    reason = desk().folder.shorten(failure.describe(state().lang, is_plain=True)) if failure else ""
    return jsonify(busy=bool(runner.progress), run=run.id if run else "", failure=reason)


@views.post("/cancel")
def cancel() -> Response:
    desk().runner.cancel()
    return go("home.index")
