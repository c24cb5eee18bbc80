"""Findings by cause, the places of one cause, and the marked copies."""

from pathlib import Path
from zipfile import ZipFile

from flask import Blueprint, render_template, request
from werkzeug import Response

from emissions_batch.core.findings.codes import InputError, Place, cure
from emissions_batch.core.language import Text
from emissions_batch.inventory.causes import of_same_cause
from emissions_batch.report.marks import mark_writers
from emissions_batch.report.output import write_outputs
from emissions_batch.ui.page.state import current_run, download, latest_run, paged, state

views = Blueprint("findings", __name__)
_NOTHING = Text("没有需要标注的单元格。", "No cell needs a mark.")


@views.get("/findings")
def index() -> str:
    run, position = latest_run(), request.args.get("cause", -1, type=int)
    is_one = 0 <= position < len(run.inventory.findings)
    found = of_same_cause(run.inventory.findings, position) if is_one else run.inventory.causes
    return render_template("findings.html", run=run, found=paged(found, 25), is_one=is_one, place=Place, cure=cure)


@views.get("/marked")
def marked() -> Response:
    """As a zip that is not kept: in the folder, the copies would be read as surveys."""
    run = current_run()

    def write(path: Path) -> None:
        copies = path.with_name("copies")
        writers, _ = mark_writers(copies, [run.folder.path], run.inventory, state().lang)
        if not writers:
            raise InputError(_NOTHING)
        write_outputs(writers)
        with ZipFile(path, "w") as archive:
            for copy in writers:
                archive.write(copy, copy.relative_to(copies))

    return download(Text("标注副本.zip", "marked copies.zip").get(state().lang), write)
