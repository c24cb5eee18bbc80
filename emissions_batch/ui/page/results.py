"""Saving the results workbook, and comparing two."""

import datetime as dt
from functools import partial
from pathlib import Path

from flask import Blueprint, abort, render_template, request, send_file
from werkzeug import Response

from emissions_batch.comparison.results import compare_results
from emissions_batch.comparison.stored import read_results
from emissions_batch.comparison.workbook import cautions_of, write_changes
from emissions_batch.core.language import Text
from emissions_batch.inventory.changes import PARTS
from emissions_batch.report.results.workbook import write_results
from emissions_batch.ui.page.state import current_run, download, state

views = Blueprint("results", __name__)
_NAME = Text("{example}结果 {time}.xlsx", "{example}results {time}.xlsx")


def _saved() -> dict[str, Path]:
    """The latest first."""
    folder = state().folder
    paths = sorted(folder.files_in(folder.results), key=lambda path: -path.stat().st_mtime_ns)
    return {folder.name_of(path): path for path in paths}


@views.get("/results")
def index() -> str:
    return render_template("results.html", run=state().runner.latest, saved=list(_saved()))


@views.post("/save")
def save() -> Response:
    """Each run's results get a new name, so earlier ones, and what an auditor has done in them, stay."""
    run, lang = current_run(), state().lang
    if lang not in run.saved or not run.saved[lang].exists():
        example = "" if run.folder is state().folder else Text("示例", "example ")
        name = _NAME.format(example=example, time=f"{dt.datetime.now():%Y-%m-%d %H%M%S}").get(lang)
        with run.folder.temporary() as folder:
            write_results(run.inventory, lang, False, folder / name)
            run.saved[lang], _ = run.folder.keep(folder / name, run.folder.results)
    return send_file(run.saved[lang], as_attachment=True)


@views.get("/compare")
def compare() -> Response | str:
    saved, names = _saved(), [request.args.get(side, "") for side in ("old", "new")]
    old, new = (read_results(saved.get(name) or abort(404)) for name in names)
    comparison = compare_results(old, new)
    if "workbook" in request.args:
        write = partial(write_changes, comparison, names[0], names[1], state().lang)
        return download(Text("变化分析.xlsx", "changes.xlsx").get(state().lang), write)
    totals = comparison.totals[comparison.totals["unit"] == "kg"]
    return render_template("changes.html", totals=totals, causes=PARTS, warnings=cautions_of(comparison), names=names)
