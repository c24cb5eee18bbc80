"""Handing in, saving the results workbook, verifying either, and comparing two."""

from functools import partial
from pathlib import Path

from flask import Blueprint, abort, render_template, request, send_file
from werkzeug import Response

from emissions_batch.comparison.results import Stored, compare_results
from emissions_batch.comparison.stored import read_results
from emissions_batch.comparison.workbook import cautions_of, write_changes
from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text
from emissions_batch.inventory.changes import PARTS
from emissions_batch.report.packing import package_name, write_package
from emissions_batch.report.results.workbook import write_results
from emissions_batch.sheets.files import display_name, size_and_time
from emissions_batch.sheets.locks import patiently
from emissions_batch.survey.books.packages import Package
from emissions_batch.survey.request import reported_period
from emissions_batch.ui.page.handing_in import packages_in_results
from emissions_batch.ui.page.running import Run
from emissions_batch.ui.page.state import (
    current_run,
    desk,
    download,
    go,
    own_name,
    paged,
    period_given,
    run_if_any,
    state,
)
from emissions_batch.verification import verifying

views = Blueprint("results", __name__)
_NAME = Text("{area} {period} 结果", "{area} {period} results")
_NOW = "now"
"""Stands for the latest run among the saved results, whose names all start with their folder's."""


def _saved() -> dict[str, Path]:
    """The latest first."""
    folder = desk().folder
    paths = sorted(folder.files_in(folder.results), key=lambda path: -size_and_time(path)[1])
    return {folder.name_of(path): path for path in paths if folder.is_saved_results(path)}


def _stem(run: Run) -> str:
    years = sorted(set(run.inventory.ledger["year"].unique()) - {0})
    name = _NAME.format(
        area=run.inventory.area.short_name,
        period=run.month or "-".join(map(str, dict.fromkeys([*years[:1], *years[-1:]]))),
    )
    return own_name(" ".join(name.get(state().lang).split()))


@views.get("/results")
def index() -> str:
    """Comparing starts from the last results that were handed in before this run's own."""
    run, saved = run_if_any(), _saved()
    own = set(run.saved.values()) if run else set()
    earlier = next((name for name, path in saved.items() if path not in own), None)
    packages = packages_in_results(desk().folder)
    if run:  # it has checked the latest in full
        problems = {problem.place.file: problem for problem in run.inventory.request.shelf.problems}
        packages = [problems.get(own.name, own) if isinstance(own, Package) else own for own in packages]
    return render_template("results.html", run=run, saved=list(saved), earlier=earlier, now=_NOW, packages=packages)


@views.post("/hand-in")
def hand_in() -> Response:
    """Until a file changes, a second click fetches the same package."""
    folder, period, lang = desk().folder, period_given(), state().lang
    package, files = desk().handed_in.get((period, lang), (None, None))
    if not package or files != sorted(folder.fingerprint()):
        before = current_run().fingerprint
        inventory = desk().runner.account_for(reported_period(str(period), None) or period)
        with folder.temporary() as temporary:
            write_package(inventory, lang, path := temporary / own_name(package_name(inventory, lang)))
            package, _ = folder.keep(path, folder.results)
        desk().handed_in[period, lang] = package, sorted([*before, (display_name(package), *size_and_time(package))])
        desk().runner.start()
    return patiently(send_file, package, as_attachment=True)


@views.post("/save")
def save() -> Response:
    """Results that are saved again get a new name, so the earlier ones, and what an auditor has done in them, stay."""
    run, lang = current_run(), state().lang
    if lang not in run.saved or not run.saved[lang].exists():
        with run.folder.temporary() as folder:
            write_results(run.inventory, lang, False, path := folder / f"{_stem(run)}.xlsx")
            run.saved[lang], _ = run.folder.keep(path, run.folder.results)
    return patiently(send_file, run.saved[lang], as_attachment=True)


@views.post("/verify")
def verify() -> Response:
    """The dropped files are not kept."""
    lines = list[tuple[str, Text | str]]()
    for file in filter(None, request.files.getlist("files")):
        try:
            with desk().folder.received(file.filename or "", file.stream) as path:
                verdict = verifying.verify(path, path.name)
        except InputError as error:
            lines.append(("message warning", error.describe(state().lang, is_plain=True)))
        else:
            lines.append(("message error" if verdict.differences else "message notice", verdict.summary))
            lines += [("", difference) for difference in verdict.differences]
    desk().verified = lines
    return go("results.verified")


@views.get("/verify")
def verified() -> str:
    return render_template("verified.html", run=run_if_any(), lines=paged(desk().verified, 200))


def _read(name: str) -> Stored:
    if name != _NOW:
        return read_results(_saved().get(name) or abort(404))
    run = current_run()
    with run.folder.temporary() as folder:
        write_results(run.inventory, state().lang, False, path := folder / "now.xlsx")
        return read_results(path)


@views.get("/compare")
def compare() -> Response | str:
    names = [request.args.get(side, "") for side in ("old", "new")]
    comparison = compare_results(_read(names[0]), _read(names[1]), is_plain=True)
    names = [Text("当前的数据", "the present figures").get(state().lang) if name == _NOW else name for name in names]
    if "workbook" in request.args:
        write = partial(write_changes, comparison, names[0], names[1], state().lang)
        return download(Text("变化分析.xlsx", "changes.xlsx").get(state().lang), write)
    totals, sites = (table[table["unit"] == "kg"] for table in (comparison.totals, comparison.enterprises))
    sites = sites[sites["change"] != 0].sort_values("change", key=abs, ascending=False).head(15)
    warnings = cautions_of(comparison)
    return render_template("changes.html", totals=totals, sites=sites, causes=PARTS, warnings=warnings, names=names)
