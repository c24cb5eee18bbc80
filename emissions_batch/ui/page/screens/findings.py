"""Findings by cause, the places of one cause, and the marked copies."""

from pathlib import Path

from flask import Blueprint, render_template, request
from werkzeug import Response

from emissions_batch.core.findings.codes import InputError, Place
from emissions_batch.core.language import Text
from emissions_batch.inventory.causes import by_cause, of_same_cause
from emissions_batch.report.marks import mark_writers
from emissions_batch.report.output import Writer
from emissions_batch.ui.page.state import current_run, download_zip, latest_run, paged, state

views = Blueprint("findings", __name__)
_NOTHING = Text("没有需要标注的单元格。", "No cell needs a mark.")


@views.get("/findings")
def index() -> str:
    run, position = latest_run(), request.args.get("cause", -1, type=int)
    is_one = 0 <= position < len(run.inventory.findings)
    inventory = run.inventory
    found = of_same_cause(inventory.findings, position) if is_one else by_cause(inventory.findings)
    if file := request.args.get("file"):
        names = inventory.findings["source_file"].astype("str") + "/"  # a package has those of its files
        found = inventory.findings[names.str.startswith(f"{run.folder.prefix}{file}/")]
        is_one = True
    return render_template("findings.html", run=run, found=paged(found, 25), is_one=is_one, place=Place)


@views.get("/marked")
def marked() -> Response:
    run = current_run()

    def writers_in(folder: Path) -> dict[Path, Writer]:
        writers, _ = mark_writers(folder, [run.folder.path], run.inventory, state().lang)
        if not writers:
            raise InputError(_NOTHING)
        return writers

    return download_zip(Text("标注副本.zip", "marked copies.zip").get(state().lang), writers_in)
