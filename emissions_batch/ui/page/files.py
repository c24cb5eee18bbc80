"""The first page: templates, the folder's files, and starting a run."""

from functools import partial

from flask import Blueprint, abort, render_template, request, send_file
from werkzeug import Response

from emissions_batch.coefficients.model import covers
from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text, listing
from emissions_batch.core.values.text import narrow
from emissions_batch.report.output import write_outputs
from emissions_batch.report.template.example import example_records
from emissions_batch.report.template.roster import write_roster
from emissions_batch.report.template.workbook import write_template
from emissions_batch.survey.settings import Options
from emissions_batch.ui.page.folder import Folder
from emissions_batch.ui.page.keeping import keep_options, keep_tables, kept_options
from emissions_batch.ui.page.running import Dating
from emissions_batch.ui.page.state import download, go, paged, state

views = Blueprint("files", __name__)
_STORED = Text("已放入 {count} 个文件。", "Files stored: {count}.")
_SAME = Text("这些文件已经在文件夹中：{names}", "These files are in the folder already: {names}")
_RENAMED = Text(
    "已有同名但内容不同的文件，所以另存为：{names}。如果是更正，核算后请在“待答问题”中选定以哪份为准。",
    "Other files had these names, so they were stored as {names}. If one is a correction, say under Questions,"
    " after the run, which counts.",
)
_BAD_K = Text("k 应是 0 到 1 之间的数，而不是“{k}”。", 'k must be a number from 0 to 1, not "{k}".')


@views.get("/")
def index() -> str:
    folder = state().folder
    names = [folder.name_of(source.path) for source in folder.inputs()]
    try:
        options = kept_options(folder)
    except InputError as error:  # the page must still open, to say so
        state().say(error.describe(state().lang), "error")
        options = Options()
    return render_template("files.html", files=paged(names, 8), industries=_industries(), options=options)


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


@views.post("/upload")
def upload() -> Response:
    """Earlier results go to the folder of results."""
    folder, is_results = state().folder, request.args.get("to") == "results"
    stored, same, renamed = 0, [], []
    for file in filter(None, request.files.getlist("files")):
        try:
            with folder.received(file.filename or "", file.stream) as received:
                path, is_new = folder.keep(received, folder.results if is_results else folder.path)
        except InputError as error:
            state().say(error.describe(state().lang), "error")
            continue
        stored += is_new
        if not is_new:
            same.append(path.name)
        elif path.name != received.name:
            renamed.append(path.name)
    state().say(_STORED.format(count=stored))
    for text, names in ((_SAME, same), (_RENAMED, renamed)):
        if names:
            state().say(text.format(names=listing(names)), "warning")
    return go("results.index" if is_results else "files.index")


@views.get("/file")
def fetch() -> Response:
    """Saved results and added tables."""
    folder = state().folder
    offered = {folder.name_of(path): path for own in (folder.results, folder.tables) for path in folder.files_in(own)}
    return send_file(offered.get(request.args.get("name", "")) or abort(404), as_attachment=True)


@views.post("/run")
def run() -> Response:
    typed = narrow(request.form.get("assume_k", "")).strip()
    try:
        assume_k = float(typed) if typed else None
    except ValueError:
        assume_k = -1
    if assume_k is not None and not 0 <= assume_k <= 1:
        raise InputError(_BAD_K.format(k=typed))
    shared, period = state(), request.form.get("period", "").strip()
    switches = {name: name in request.form for name in ("own_efficiency", "stated_coefficients")}
    keep_options(shared.folder, assume_k, switches, shared.lang)
    keep_tables(shared.folder, shared.lang)
    shared.runner.start(shared.folder, Dating(period, shared.lang) if period else None)
    return go("files.progress")


@views.post("/example")
def example() -> Response:
    """It has a folder of its own, so that made-up figures never mix with real ones."""
    folder = Folder(state().folder.scratch / "example")
    state().folder.require_inside(folder.path)
    write = partial(write_template, state().catalog(), "zh", example_records())
    write_outputs({(path := folder.path / "示例.xlsx"): write}, vetted=[path])
    state().runner.start(folder)
    return go("files.progress")


@views.get("/progress")
def progress() -> Response | str:
    runner = state().runner
    if running := runner.progress:
        return render_template("progress.html", progress=running)
    if runner.failure or not runner.latest:
        return go("files.index")
    return go("questions.index" if request.args.get("then") == "questions" else "totals.index")


@views.post("/cancel")
def cancel() -> Response:
    state().runner.cancel()
    return go("files.index")
