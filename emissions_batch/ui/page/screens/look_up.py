"""Looking up a coefficient, showing it in its table, and adding a handbook."""

import re

from flask import Blueprint, render_template, request
from werkzeug import Response

from emissions_batch.coefficients.loading import shipped_source
from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text
from emissions_batch.report.handbook_block import handbook_block
from emissions_batch.report.look_up import HEADERS, entry_row, find_entries, find_rules
from emissions_batch.sheets.files import outer_name
from emissions_batch.sheets.reading.formats import read_source
from emissions_batch.ui.page import handbooks
from emissions_batch.ui.page.keeping import keep_tables
from emissions_batch.ui.page.receiving import arriving
from emissions_batch.ui.page.state import desk, go, latest_run, paged, state, uploads

views = Blueprint("look_up", __name__)
_LETTER_APART = re.compile(r"(?<!\S)[A-Ta-tＡ-Ｔａ-ｔ]\s+(?=\d{2,4}\b)")
"""The C of C 2120."""
_NO_CELL = Text("现在的系数表中没有 {place}。", "The tables no longer have {place}.")


@views.get("/look-up")
def index() -> str:
    words = _LETTER_APART.sub("", request.args.get("words", "")).split()
    catalog = desk().catalog()
    found = paged(find_entries(catalog.entries, words, catalog) if words else [], 20)
    return render_template(
        "look_up.html",
        columns=HEADERS,
        found=found,
        rows=[(entry.citation, entry_row(entry, catalog, state().lang)) for entry in found.rows],
        rules=find_rules(catalog, words) if words else [],
        tables=handbooks.added_tables(desk()),
    )


@views.get("/table-cell")
def block() -> str:
    """`place` is a cell of a coefficient table, as a working cites it."""
    run = latest_run()
    catalog, cited = run.inventory.catalog, request.args.get("place", "")
    sources = {source.name: source for source in (shipped_source(), *run.inventory.intake.table_sources)}
    if place := catalog.places.get(cited):
        documents = read_source(sources[outer_name(place.file, sources)], documents=True)
        grids = [grid for document in documents if document.name == place.file for grid in document.grids]
        if shown := handbook_block(grids, place, catalog):
            return render_template("handbook_block.html", run=run, place=place, shown=shown)
    raise InputError(_NO_CELL.format(place=cited))


@views.post("/handbook")
def add_handbook() -> Response:
    """With `enable`, the tables that lie unused in the folder are put in force."""
    if "enable" in request.form:
        keep_tables(desk().folder, state().lang)
    else:
        with arriving(desk(), uploads(), "tables") as arrivals:
            for arrival in arrivals:
                handbooks.add_handbook(desk(), arrival.path, state().lang)
    desk().runner.start_if_changed()
    return go("look_up.index")
