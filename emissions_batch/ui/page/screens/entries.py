"""Every entry of the review sheet, whatever has become of it, and the routes by which one is made and withdrawn."""

from collections.abc import Mapping
from typing import NamedTuple

from flask import Blueprint, render_template, request
from werkzeug import Response

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.text import key
from emissions_batch.report.review import faults_of_entries
from emissions_batch.survey.bureau.sheets import REVIEW
from emissions_batch.survey.review.entries import VERDICTS, action_of, as_it_stands, subject_of
from emissions_batch.survey.review.matching import STATES
from emissions_batch.survey.review.places import meaning
from emissions_batch.survey.review.registering import handles_of
from emissions_batch.ui.page.deciding import handler, keep_entries, require_standing, withdraw_entries
from emissions_batch.ui.page.keeping import rows_of_sheet, sheet_of
from emissions_batch.ui.page.running import Run
from emissions_batch.ui.page.screens.queue import settled
from emissions_batch.ui.page.state import desk, go_back, latest_run, paged, run_if_any, state

views = Blueprint("entries", __name__)
_POSTED = ("enterprise", "period", "item", "typed", "change", "reason", "file", "sheet", "row", "cell", "content")
_SEARCHED = ("enterprise", "period", "file", "item", "typed", "change", "reason", "handler", "date")
_BLANK = Text("请填写要改成什么。要清空这一格，填“无”。", "Say what to change it to. To empty the cell, give 无.")
_UNCHANGED = Text(
    "这一格现在就是这样，没有更正。要记下它没有错，请点“核实无误”。",
    "The cell says that already, so nothing was corrected. To record that it is right, confirm it.",
)
_NAMED = Text("以后的核实都记在 {name} 名下。", "Further entries get the name {name}.")
_SAID = {
    "corrected": Text("已把{item}更正为 {change}。", "{item} was corrected to {change}."),
    "confirmed": Text("已记为核实无误。", "It was confirmed."),
    "left_out": Text("已记为不计入。", "It was left out."),
    "counted": Text("已记为计入。", "It was counted."),
}
_WITHDRAWN = Text(
    "已撤回。如果同一处先前还有一条，现在按那一条核算。",
    "Withdrawn. If that place has an earlier entry, it counts again.",
)
_NOT_FOUND = Text(
    "没有撤回：这一条已经撤回过，或已在别处改动。", "Nothing was withdrawn: that entry already is, or has been edited."
)


class ShownEntry(NamedTuple):
    cells: Mapping[str, str]
    state: str
    """One of STATES; blank without a run."""
    warning: str
    enterprise_id: str
    review_file: str
    is_handed_in: bool = False
    """It is in a package."""

    @property
    def handle(self) -> str:
        return handles_of(self.cells)[0]


def shown_entries(run: Run, lang: Lang) -> list[ShownEntry]:
    """The latest first."""
    inventory, matches = run.inventory, run.inventory.reviewed.matches
    faults, whose = faults_of_entries(inventory, lang), dict[str, str]()
    for table in (inventory.corrections, inventory.past_entries):
        first = table.drop_duplicates("entry")
        whose |= dict(zip(first["entry"], first["enterprise_id"], strict=True))
    by_name = dict(zip(inventory.names["name"], inventory.names["enterprise_id"], strict=True))
    return [
        ShownEntry(
            cells=entry.cells,
            state=own,
            warning=faults.get(entry, ""),
            enterprise_id=whose.get(str(entry.place)) or by_name.get(entry.cells["enterprise"], ""),
            review_file=entry.place.file.removeprefix(run.folder.prefix),
            is_handed_in=inventory.intake.is_in_package(entry.place.file),
        )
        for entry, own in reversed(matches.states.items())
    ]


@views.get("/entries")
def index() -> str:
    """`show` is a state, or `warned`."""
    run, show, wanted = run_if_any(), request.args.get("show", ""), key(request.args.get("q", ""))
    entries = shown_entries(run, state().lang) if run else _without_a_run()
    entries = [own for own in entries if show in ("", own.state) or (show == "warned" and own.warning)]
    entries = [
        own for own in entries if wanted in key("|".join([own.enterprise_id, *(own.cells[n] for n in _SEARCHED)]))
    ]
    return render_template("entries.html", run=run, entries=paged(entries), states=STATES)


def _without_a_run() -> list[ShownEntry]:
    folder = desk().folder
    stored = rows_of_sheet(folder, REVIEW, sheet_of(folder, REVIEW))
    rows = [row.cells for row in reversed(stored) if as_it_stands(row.cells)[0]]
    return [ShownEntry(cells, "withdrawn" * as_it_stands(cells)[1], "", "", "") for cells in rows]


@views.post("/correct")
def correct() -> Response | str:
    """The form holds the whole entry, so it stays good while runs come and go.

    With `withdraw`, all that has been entered about that cell is withdrawn.
    """
    run, form, lang = latest_run(), request.form, state().lang
    entry = {name: form.get(name, "") for name in _POSTED} | {"change": form.get("change", "").strip()}
    if "withdraw" in form:
        withdraw_entries(run.folder, run.inventory, lambda cells: _is_about(cells, entry), lang)
        desk().runner.start()
        return go_back()
    require_standing(run.folder, run.inventory, entry)
    if not form.get("verdict") and entry["change"] and entry["change"] == form.get("standing"):
        raise InputError(_UNCHANGED)
    offered = form["offered"] if "offered" in form else _suggested(run, entry)
    standing = form.get("standing", entry["typed"])
    entries = _entries_meant(entry, form.get("verdict", ""), offered, standing)
    entries = [own | {name: form[name] for name in ("handler", "date") if form.get(name)} for own in entries]
    kept = keep_entries(run.folder, run.inventory, entries, lang)
    said = [
        done.why_not or _SAID[action_of(own["change"])].format(item=own["item"], change=own["change"])
        for own, done in zip(entries, kept, strict=True)
    ]
    return settled(run, subject_of(entry), said, "entries.retract", [("entry", own.handle) for own in kept])


def _is_about(cells: Mapping[str, object], entry: Mapping[str, str]) -> bool:
    """The `entry` need not give the cell's address."""
    return subject_of(cells) == subject_of({**entry, "cell": entry["cell"] or cells["cell"]})


def _suggested(run: Run, entry: Mapping[str, str]) -> str:
    lines = (line for task in run.open_tasks(state().lang) for line in task.lines)
    return next((line["suggestion"] for line in lines if _is_about(line, entry)), "")


def _entries_meant(entry: dict[str, str], verdict: str, offered: str, standing: str) -> list[dict[str, str]]:
    """A value that is typed before 核实无误 is the one that is confirmed. What we had `offered` in the box is not."""
    value = entry["change"]
    if not verdict and not value:
        raise InputError(_BLANK)
    is_typed = value and value != offered.strip() and meaning(value) != meaning(standing)
    if verdict and action_of(verdict) == "confirmed" and is_typed and action_of(value) == "corrected":
        return [entry, entry | {"typed": value, "change": VERDICTS["confirmed"].get(state().lang)}]
    return [entry | {"change": verdict or value}]


@views.post("/retract")
def retract() -> Response:
    """Withdraw single entries, by their handles."""
    handles, run = set(request.form.getlist("entry")), run_if_any()
    folder, inventory = desk().folder, run.inventory if run else None
    file = request.form.get("review_file", "")
    if withdraw_entries(folder, inventory, lambda cells: not handles.isdisjoint(handles_of(cells)), state().lang, file):
        desk().runner.start()
        if "X-Card" not in request.headers:
            desk().say(_WITHDRAWN)
    elif "X-Card" in request.headers:
        raise InputError(_NOT_FOUND)
    else:
        desk().say(_NOT_FOUND, "warning")
    return go_back()


@views.post("/handler")
def name_handler() -> Response:
    desk().folder.remember("handler", request.form.get("handler", "").strip())
    desk().say(_NAMED.format(name=handler(desk().folder)))
    return go_back()
