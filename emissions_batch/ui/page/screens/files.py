"""The folder's files: what each was taken for, uploading, dating, and setting aside."""

import datetime as dt
from typing import Any

import pandas as pd
from flask import Blueprint, abort, render_template, request, send_file
from werkzeug import Response

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text, listing
from emissions_batch.core.values.text import key
from emissions_batch.sheets.files import display_name, size_and_time
from emissions_batch.sheets.locks import patiently
from emissions_batch.survey.books.packages import looks_like_package
from emissions_batch.ui.page.deciding import dating_entries, keep_entries
from emissions_batch.ui.page.folder import Folder
from emissions_batch.ui.page.overview import undated_rows
from emissions_batch.ui.page.running import Run
from emissions_batch.ui.page.state import desk, go, go_back, latest_run, paged, period_given, run_if_any, state

views = Blueprint("files", __name__)
_STORED = Text("已放入 {count} 个文件。", "Files stored: {count}.")
_SAME = Text("这些文件已经在文件夹中：{names}", "These files are in the folder already: {names}")
_RENAMED = Text(
    "已有同名但内容不同的文件，所以另存为：{names}。同一期的两份表，会在“待办”里请你选定一份。",
    "Other files had these names, so they were stored as {names}. To do asks which of two rival forms counts.",
)
_NOT_STORED = Text(
    "“{name}”未能保存（{reason}）。请稍后再放入一次。",
    '"{name}" could not be stored ({reason}). Put it in again later.',
)
_SET_ASIDE = Text("已移出：{names}。可在“已移出”中放回。", "Set aside: {names}. They can be brought back.")
_BROUGHT_BACK = Text("已放回：{name}。", "Brought back: {name}.")
_DATED = Text("已把 {count} 份表记为 {period}。", "Forms that now count for {period}: {count}.")


@views.get("/files")
def index() -> str:
    """`show` narrows the list to the last upload's files, the faulty ones, or those that are set aside."""
    run, show, wanted = run_if_any(), request.args.get("show", ""), key(request.args.get("q", ""))
    folder = desk().folder
    aside = [display_name(path.relative_to(folder.set_aside)) for path in folder.files_in(folder.set_aside)]
    files = _listed(folder, run)
    rosters = [file["name"] for file in files if file.get("role") == "roster"]
    undated = [file for file in files if file.get("undated")]
    narrowed = {
        "new": lambda file: file["container"] in desk().uploaded,
        "faulty": lambda file: file.get("error") or file.get("warning"),
    }
    files = list(filter(narrowed.get(show), files)) if show != "aside" else [{"name": name} for name in aside]
    files = [file for file in files if not wanted or wanted in key(_searched(file))]
    return render_template(
        "files.html", run=run, files=paged(files, 50), show=show, aside=len(aside), rosters=rosters, undated=undated
    )


def _listed(folder: Folder, run: Run | None) -> list[dict[str, Any]]:
    """The latest first. The members of an archive are listed one by one, each with the archive as its `container`."""
    sources = (source for source in folder.inputs() if not folder.is_record(source.path))
    times = {source.name.removeprefix(folder.prefix): size_and_time(source.path)[1] for source in sources}
    known = run.overview.files.to_dict("index") if run else {}
    files, read = [], set()
    for path, facts in known.items():
        name = container = path.removeprefix(folder.prefix)
        while container not in times and "/" in container:
            container = container.rpartition("/")[0]
        if container in times:
            files.append(facts | {"name": name, "container": container})
            read.add(container)
    files += [{"name": name, "container": name} for name in times if name not in read]
    for file in files:
        file["time"] = dt.datetime.fromtimestamp(times[file["container"]] / 1e9)
    return sorted(files, key=lambda file: file["time"].replace(second=0, microsecond=0), reverse=True)


def _searched(file: dict[str, Any]) -> str:
    return "|".join(file.get(name, "") for name in ("name", "enterprise_name", "enterprise_id", "first_period"))


@views.post("/upload")
def upload() -> Response:
    """Earlier results go to the folder of results."""
    is_results = request.args.get("to") == "results"
    folder, stored, same, renamed = desk().folder, set(), [], []
    for file in filter(None, request.files.getlist("files")):
        try:
            with folder.received(file.filename or "", file.stream) as received:
                path, is_new = folder.keep(received, folder.results if is_results else folder.path)
        except InputError as error:
            desk().tell(error)
            continue
        except OSError as error:
            desk().say(_NOT_STORED.format(name=file.filename, reason=error.strerror), "error")
            continue
        stored.add(folder.name_of(path))
        if not is_new:
            same.append(path.name)
        elif path.name != received.name and not looks_like_package(path):
            renamed.append(path.name)
    desk().say(_STORED.format(count=len(stored - set(same))))
    for text, names in ((_SAME, same), (_RENAMED, renamed)):
        if names:
            desk().say(text.format(names=listing(names)), "warning")
    if is_results:
        return go("results.index")
    desk().uploaded = stored
    if stored:
        desk().runner.start()
    return go("files.index", show="new")


@views.post("/date")
def date() -> Response:
    """The ticked forms that state no period get one, as review entries."""
    run, period = latest_run(), period_given()
    names = [run.folder.prefix + name for name in request.form.getlist("name")]
    rows = run.inventory.rows.loc[undated_rows(run.inventory)]
    rows = rows[rows["source_file"].isin(names)]
    if len(rows):
        entries = dating_entries(run.folder, run.inventory, pd.Series(str(period), rows.index), state().lang)
        keep_entries(run.folder, run.inventory, entries, state().lang)
        desk().runner.start()
    desk().say(_DATED.format(count=rows["source_file"].nunique(), period=period))
    return go_back()


@views.post("/set-aside")
def set_aside() -> Response:
    folder, moved = desk().folder, []
    try:
        for name in request.form.getlist("name"):
            folder.move(name, folder.path, folder.set_aside)
            moved.append(name)
    finally:
        if moved:
            desk().say(_SET_ASIDE.format(names=listing(moved)))
            desk().runner.start()
    return go_back()


@views.post("/bring-back")
def bring_back() -> Response:
    folder = desk().folder
    path = folder.move(request.form.get("name", ""), folder.set_aside, folder.path)
    desk().say(_BROUGHT_BACK.format(name=folder.name_of(path)))
    desk().runner.start()
    return go_back()


@views.get("/file")
def fetch() -> Response:
    """Any file of the folder. For a member of an archive, the archive."""
    folder, name = desk().folder, request.args.get("name", "")
    for path in folder.files_in(folder.path):
        if f"{name}/".startswith(f"{folder.name_of(path)}/"):
            return patiently(send_file, path, as_attachment=True)
    abort(404)
