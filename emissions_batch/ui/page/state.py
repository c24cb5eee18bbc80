"""What the page's views share."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from io import BytesIO
from itertools import chain, repeat
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode, urlsplit
from zipfile import ZipFile

from flask import abort, current_app, g, redirect, request, send_file, url_for
from werkzeug import Response

from emissions_batch.core.findings.codes import InputError, UnreadableError
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.periods import Period, parse_part, parse_period
from emissions_batch.report.output import Writer, write_outputs
from emissions_batch.sheets.locks import patiently
from emissions_batch.ui.page.desk import OWN, Desk
from emissions_batch.ui.page.folder import Folder
from emissions_batch.ui.page.made_up import marked
from emissions_batch.ui.page.receiving import Upload
from emissions_batch.ui.page.running import Run, Runner

_STALE = Text(
    "文件有变化，正在重新核算。等右上角显示“已是最新”后再试。",
    'Files have changed, and are being accounted again. Try once the corner says "Up to date".',
)
_RUN_FIRST = Text(
    "还没有可核算的数据。请先放入报表或企业名录。", "There is nothing to account yet. Put in forms or a roster."
)
_NOT_DONE = Text("现在没有核算结果，刚才的操作没有执行。", "There are no figures just now, so that was not done.")
_BAD_PERIOD = Text(
    "“{text}”不是统计期。请写成 2026-03、2026Q1 或 2026。", '"{text}" is no period. Write 2026-03, 2026Q1 or 2026.'
)


class State:
    """One person uses the page, so there are no sessions."""

    def __init__(self, folder: Folder, key: str, port: int, lang: Lang) -> None:
        self.key, self.port, self.lang = key, port, lang
        self.desks: dict[str, Desk] = {}
        self.open(OWN, folder)
        self.shown = OWN
        """The desk of an address that names none."""
        self.posting = Lock()
        """One change is made at a time, so the second click of a double one finds what the first has done."""

    def open(self, name: str, folder: Folder) -> Desk:
        self.desks[name] = Desk(name, Runner(folder, lambda: self.lang))
        return self.desks[name]


def state() -> State:
    return current_app.extensions["state"]


def desk() -> Desk:
    """The one that the request is about.

    Every link and form names its folder, so a screen that was left open acts on the folder that it shows.
    """
    return g.desk


def go(endpoint: str, **arguments: Any) -> Response:
    return redirect(url_for(endpoint, **arguments), 303)


def run_if_any() -> Run | None:
    """The latest run. Another is started in the background if one is needed."""
    run = desk().runner.latest
    desk().runner.start_if_needed()
    return run


def latest_run() -> Run:
    """While another is under way, the last one's figures are shown. Without any, the request ends on another page."""
    run = run_if_any()
    if run:
        return run
    runner = desk().runner
    if request.method == "POST":
        desk().say(_NOT_DONE, "error")
    if runner.progress:
        abort(go("running.progress", then=request.blueprint))
    if not runner.unread and not runner.failure:
        desk().say(_RUN_FIRST)
    abort(go("home.index"))


def current_run() -> Run:
    """No file is made from a run that the folder has outdated."""
    run = latest_run()
    if desk().runner.progress or run.is_stale:
        raise InputError(_STALE)
    return run


def screen_before() -> str | None:
    """The address of the screen from which a form was posted, with its choices."""
    address = urlsplit(request.referrer or "")
    is_ours = address.netloc == request.host and re.fullmatch(r"/[a-z-]*", address.path) and "key=" in address.query
    query = urlencode(dict(parse_qsl(address.query)) | {"folder": desk().name})
    return f"{address.path}?{query}" if is_ours else None


def go_back() -> Response:
    return redirect(screen_before() or url_for("home.index"), 303)


def uploads() -> list[Upload]:
    """`folders` has the path of each file's folder, where a whole folder was dropped."""
    files, folders = request.files.getlist("files"), chain(request.form.getlist("folders"), repeat(""))
    return [Upload(file.filename, file.stream, own) for file, own in zip(files, folders, strict=False) if file.filename]


def period_given(name: str = "period", year: int = 0) -> Period:
    """With a `year`, 3月 will do."""
    text = request.values.get(name, "")
    try:
        period = parse_part(text) if year and text.strip() else parse_period(text)
        return period._replace(year=period.year or year)
    except UnreadableError:
        raise InputError(_BAD_PERIOD.format(text=text)) from None


class Page(NamedTuple):
    rows: Any
    number: int
    pages: int
    total: int


def paged(rows: Sequence[Any] | Any, size: int = 50) -> Page:
    """The part of a list or a DataFrame that the address asks for."""
    pages = max(math.ceil(len(rows) / size), 1)
    number = min(max(request.args.get("page", 1, type=int), 1), pages)
    return Page(rows[(number - 1) * size : number * size], number, pages, len(rows))


def own_name(name: str) -> str:
    """A file that is made or fetched in the example says so, wherever it ends up."""
    return marked(name, state().lang) if desk().is_example else name


def download(name: str, write: Writer) -> Response:
    """A file that is not kept in the folder."""
    with desk().folder.temporary() as folder:
        write(path := folder / f"download{Path(name).suffix}")
        return send_file(BytesIO(patiently(path.read_bytes)), as_attachment=True, download_name=own_name(name))


def download_zip(name: str, writers_in: Callable[[Path], Mapping[Path, Writer]]) -> Response:
    """`writers_in` says what to write below a folder. Kept among the surveys, such files would be read as forms."""

    def write(path: Path) -> None:
        folder = path.with_name("files")
        write_outputs(writers := writers_in(folder))
        with ZipFile(path, "w") as archive:
            for file in writers:
                patiently(archive.write, file, file.relative_to(folder))

    return download(name, write)
