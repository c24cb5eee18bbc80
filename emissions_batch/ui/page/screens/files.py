"""The folder's files: what each was taken for, uploading, dating, and setting aside."""

import datetime as dt
from pathlib import Path
from typing import Any

import pandas as pd
from flask import Blueprint, abort, render_template, request, send_file
from werkzeug import Response

from emissions_batch.core.language import Text, listing
from emissions_batch.core.values.text import key
from emissions_batch.sheets.files import display_name, find_files, size_and_time
from emissions_batch.sheets.locks import patiently
from emissions_batch.survey.bureau.doubles import TITLES
from emissions_batch.ui.page import moving
from emissions_batch.ui.page.deciding import dating_entries, keep_entries
from emissions_batch.ui.page.folder import Folder
from emissions_batch.ui.page.new_year import year_of
from emissions_batch.ui.page.overview import rows_to_date, undated_rows
from emissions_batch.ui.page.receiving import arriving, put_in_forms, store
from emissions_batch.ui.page.running import Run
from emissions_batch.ui.page.state import (
    desk,
    go,
    go_back,
    latest_run,
    own_name,
    paged,
    period_given,
    run_if_any,
    state,
    uploads,
)

views = Blueprint("files", __name__)
_NONE_TICKED = Text("没有勾选任何表，什么都没有改。", "No form was ticked, so nothing was changed.")
_NOT_DATED = Text(
    "没有改记：{names}。文件已不在，或者含有几期；含几期的，请在企业页上逐格更正。",
    "Not dated: {names}. A file may be gone, or have several periods: correct those on the enterprise's page.",
)
_DATED_ALREADY = Text("已经是 {period}，没有改动。", "That is for {period} already. Nothing was changed.")
_DATED = Text("已把 {count} 份表记为 {period}。", "Forms that now count for {period}: {count}.")


@views.get("/files")
def index() -> str:
    """`show` narrows the list to the last upload's files, the faulty ones, or those that are set aside."""
    run, show, wanted = run_if_any(), request.args.get("show", ""), key(request.args.get("q", ""))
    folder = desk().folder
    aside = [
        {"name": display_name(path.relative_to(folder.set_aside)), "time": _saved_at(path)}
        for path in folder.files_in(folder.set_aside)
    ]
    aside.sort(key=lambda file: str(file["time"]), reverse=True)
    files = _listed(folder, run)
    several = {title: paths for role, title in TITLES.items() if len(paths := folder.sheets(role)) > 1}
    undated = [file for file in files if file.get("undated")]
    narrowed = {
        "new": lambda file: file["container"] in desk().uploaded,
        "untouched": lambda file: file.get("is_untouched") and file.get("warning"),
        "bureau": lambda file: file.get("role") in TITLES,
        "faulty": lambda file: file.get("error") or file.get("warning"),
    }
    files = list(filter(narrowed.get(show), files)) if show != "aside" else aside
    files = [file for file in files if not wanted or wanted in key(_searched(file))]
    return render_template(
        "files.html", run=run, files=paged(files, 50), show=show, aside=len(aside), several=several, undated=undated
    )


def _listed(folder: Folder, run: Run | None) -> list[dict[str, Any]]:
    """The latest first. The members of an archive are listed one by one, each with the archive as its `container`."""
    sources = (source for source in folder.inputs() if not folder.is_record(source.path))
    times = {source.name.removeprefix(folder.prefix): _saved_at(source.path) for source in sources}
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
    roles = {folder.name_of(path): role for role in TITLES for path in folder.sheets(role)}
    roles |= dict.fromkeys(map(folder.name_of, desk().tables()), "table")
    for file in files:
        file |= {"role": roles[file["container"]]} if file["container"] in roles else {}
        file["time"] = times[file["container"]]
    return sorted(files, key=lambda file: file["time"].replace(second=0, microsecond=0), reverse=True)


def _saved_at(path: Path) -> dt.datetime:
    return dt.datetime.fromtimestamp(size_and_time(path)[1] / 1e9)


def _searched(file: dict[str, Any]) -> str:
    return "|".join(file.get(name, "") for name in ("name", "enterprise_name", "enterprise_id", "first_period"))


@views.post("/upload")
def upload() -> Response:
    """Earlier results go to the folder of results."""
    folder = desk().folder
    if request.args.get("to") == "results":
        with arriving(desk(), uploads(), "results") as arrivals:
            store(desk(), [arrival._replace(target=folder.results) for arrival in arrivals])
        return go("results.index")
    if not (stored := put_in_forms(desk(), uploads(), state().lang)):
        return go("files.index")
    desk().uploaded = set(map(folder.name_of, stored))
    desk().runner.start_if_changed()
    return go("files.index", show="new")


@views.post("/date")
def date() -> Response:
    """The named forms get a period, as review entries: their first, or another."""
    run, names = latest_run(), request.form.getlist("name")
    if not names:
        desk().say(_NONE_TICKED, "warning")
        return go_back()
    period, files = period_given(year=year_of(run.folder)), [run.folder.prefix + name for name in names]
    rows = rows_to_date(run.inventory, files)
    if others := [name for name, file in zip(names, files, strict=True) if file not in set(rows["source_file"])]:
        desk().say(_NOT_DATED.format(names=listing(others)), "warning")
    is_as_it_is = (rows["period"] == str(period)) & ~rows["row"].isin(undated_rows(run.inventory))
    if len(rows) and is_as_it_is.all() and not desk().runner.progress:
        desk().say(_DATED_ALREADY.format(period=period))
    elif len(rows):
        entries = dating_entries(run.folder, run.inventory, pd.Series(str(period), rows.index), state().lang)
        kept = keep_entries(run.folder, run.inventory, entries, state().lang)
        desk().runner.start()
        if reasons := [entry.why_not for entry in kept if entry.why_not]:
            desk().say("\n".join(dict.fromkeys(reasons)), "warning")
        else:
            desk().say(_DATED.format(count=rows["source_file"].nunique(), period=period))
    return go_back()


@views.post("/set-aside")
def set_aside() -> Response:
    moving.set_aside(desk(), request.form.getlist("name"), state().lang)
    return go_back()


@views.post("/bring-back")
def bring_back() -> Response:
    moving.bring_back(desk(), request.form.get("name", ""), state().lang)
    return go_back()


@views.get("/file")
def fetch() -> Response:
    """Any file of the folder. For a member of an archive, the archive."""
    folder, name = desk().folder, desk().folder.prefix + request.args.get("name", "")
    for source in find_files([folder.path]):
        if f"{name}/".startswith(f"{source.name}/"):
            folder.require_inside(source.path)
            return patiently(send_file, source.path, as_attachment=True, download_name=own_name(source.path.name))
    abort(404)
