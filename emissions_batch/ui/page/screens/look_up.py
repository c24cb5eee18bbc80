"""Looking up a coefficient, showing it in its table, and adding a handbook."""

from flask import Blueprint, render_template, request
from werkzeug import Response

from emissions_batch.coefficients.loading import load_catalog, shipped_source
from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text
from emissions_batch.report.handbook_block import handbook_block
from emissions_batch.report.look_up import HEADERS, entry_row, find_entries, find_rules
from emissions_batch.report.tables import write_tables
from emissions_batch.sheets.files import display_name, outer_name
from emissions_batch.sheets.reading.formats import read_source
from emissions_batch.ui.page.keeping import keep_tables
from emissions_batch.ui.page.receiving import arriving
from emissions_batch.ui.page.state import desk, go, latest_run, paged, state, uploads

views = Blueprint("look_up", __name__)
_ADDED = Text(
    "已添加 {name}：{count} 个系数。请下载它，对照手册核对；需要改正的，在文件夹中改。",
    "Added {name}, with {count} coefficients. Fetch it and check it against the handbook; mend it in the folder.",
)
_NO_TABLE = Text("{name} 中没有可用的系数表，未添加。", "{name} holds no table that can be used, and was not added.")
_NO_CELL = Text("现在的系数表中没有 {place}。", "The tables no longer have {place}.")
_SHOWN_PROBLEMS = 20


@views.get("/look-up")
def index() -> str:
    words = request.args.get("words", "").split()
    catalog = desk().catalog()
    found = paged(find_entries(catalog.entries, words, catalog) if words else [], 20)
    return render_template(
        "look_up.html",
        columns=HEADERS,
        found=found,
        rows=[(entry.citation, entry_row(entry, catalog, state().lang)) for entry in found.rows],
        rules=find_rules(catalog, words) if words else [],
        tables=[desk().folder.name_of(path) for path in desk().folder.files_in(desk().folder.tables)],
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
    """A PDF or a Word file is kept as the workbook that `coefficients -o` makes of it."""
    folder = desk().folder
    with arriving(desk(), uploads(), "tables") as arrivals:
        for path in (arrival.path for arrival in arrivals):
            catalog, prefix = load_catalog([path]), f"{display_name(path.parent)}/"
            for problem in catalog.problems[:_SHOWN_PROBLEMS]:
                desk().say(problem.describe(state().lang, is_plain=True).replace(prefix, ""), problem.severity)
            is_document = path.suffix.lower() in (".pdf", ".docx")
            if catalog.fatal_problems or (is_document and not catalog.added):
                desk().say(_NO_TABLE.format(name=path.name), "error")
                continue
            kept = path.with_suffix(".xlsx") if is_document else path
            if is_document:
                write_tables(catalog.added, catalog.problems, {}, state().lang, kept)
            kept, _ = folder.keep(kept, folder.tables)
            keep_tables(folder, state().lang)
            desk().say(_ADDED.format(name=folder.name_of(kept), count=len(catalog.added)))
    return go("look_up.index")
