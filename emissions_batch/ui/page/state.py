"""What the page's views share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

from flask import abort, current_app, redirect, request, send_file, url_for
from werkzeug import Response

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.loading import load_catalog
from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Lang, Text
from emissions_batch.report.output import Writer
from emissions_batch.ui.page.folder import Folder
from emissions_batch.ui.page.running import Run, Runner

_STALE = Text("核算之后文件有变化，请先重新核算。", "Files have changed since the run. Run again first.")
_RUN_FIRST = Text("请先核算。", "Run first.")


@dataclass
class State:
    """One person uses the page, so there are no sessions."""

    folder: Folder
    key: str
    port: int
    lang: Lang
    runner: Runner = field(default_factory=Runner)
    messages: list[tuple[str, Text | str]] = field(default_factory=list)
    """To be shown once, each with its severity."""
    _catalog: tuple[object, Catalog] | None = None

    def say(self, text: Text | str, severity: str = "notice") -> None:
        self.messages.append((severity, text))

    def catalog(self) -> Catalog:
        tables = [(path, path.stat().st_mtime_ns) for path in self.folder.files_in(self.folder.tables)]
        if not self._catalog or self._catalog[0] != tables:
            self._catalog = tables, load_catalog(self.folder.coefficients())
        return self._catalog[1]


def state() -> State:
    return current_app.extensions["state"]


def go(endpoint: str, **arguments: Any) -> Response:
    return redirect(url_for(endpoint, **arguments), 303)


def latest_run() -> Run:
    """Without one, the request ends on the first page."""
    runner = state().runner
    if runner.progress:
        abort(go("files.progress"))
    if not runner.latest:
        state().say(_RUN_FIRST)
        abort(go("files.index"))
    return runner.latest


def current_run() -> Run:
    """No file is made from a run that the folder has outdated."""
    run = latest_run()
    if run.is_stale:
        raise InputError(_STALE)
    return run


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


def download(name: str, write: Writer) -> Response:
    """A file that is not kept in the folder."""
    with state().folder.temporary() as folder:
        write(path := folder / f"download{Path(name).suffix}")
        return send_file(BytesIO(path.read_bytes()), as_attachment=True, download_name=name)
