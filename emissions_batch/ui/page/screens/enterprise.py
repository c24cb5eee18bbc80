"""One enterprise: its months, its rows as submitted, its corrections and its working."""

from functools import partial

import pandas as pd
from flask import Blueprint, render_template, request
from werkzeug import Response

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text
from emissions_batch.core.values.ids import name_key
from emissions_batch.core.values.periods import UNKNOWN, Period
from emissions_batch.inventory.changes import period_or_unknown
from emissions_batch.inventory.schedule import states_in
from emissions_batch.report.calculation import write_calculation
from emissions_batch.report.working import Working, explain
from emissions_batch.survey.cleaning.periods import MONTHS, period_of
from emissions_batch.ui.page.overview import STATE_NAMES, months_of
from emissions_batch.ui.page.rows import submitted_tables
from emissions_batch.ui.page.running import Run
from emissions_batch.ui.page.screens.entries import shown_entries
from emissions_batch.ui.page.screens.grid import chosen_pollutant
from emissions_batch.ui.page.state import download, latest_run, paged, state

views = Blueprint("enterprise", __name__)


@views.get("/enterprise")
def index() -> Response | str:
    """`name` is an id or a name. Part of one gives a list to choose from, and a region its estimate."""
    run, wanted, lang = latest_run(), request.args.get("name", "").strip(), state().lang
    inventory, sites = run.inventory, run.overview.sites
    if "workbook" in request.args:
        name = Text("核算过程.xlsx", "calculation.xlsx").get(lang)
        return download(name, partial(write_calculation, explain(inventory, wanted or "?", lang), lang))
    if wanted in {*sites["enterprise_id"], *inventory.corrections["enterprise_id"]} - {""}:
        return _page(run, wanted)
    names = pd.concat([inventory.names, sites[["enterprise_id", "name"]]]).drop_duplicates()
    keys = names["name"].map(name_key)
    if (exact := names[keys == name_key(wanted)])["enterprise_id"].nunique() == 1 and wanted:
        return _page(run, exact["enterprise_id"].iloc[0])
    found = names[[name_key(wanted) in text for text in names["enterprise_id"].map(name_key) + " " + keys]]
    if len(found):
        return render_template("enterprises.html", run=run, found=paged(found))
    return render_template("estimate.html", run=run, working=explain(inventory, wanted or "?", lang))


def _page(run: Run, enterprise: str) -> str:
    inventory, lang = run.inventory, state().lang
    sites = run.overview.sites[run.overview.sites["enterprise_id"] == enterprise]
    corrections = inventory.corrections[inventory.corrections["enterprise_id"] == enterprise]
    rows = inventory.rows[
        (inventory.rows["enterprise_id"] == enterprise) | inventory.rows["row"].isin(corrections["row"])
    ]
    reports = rows.drop_duplicates("period").sort_values(["year", *MONTHS[::-1]])
    periods = {own.period: period_of(own) for own in reports.itertuples()}
    period, unfiled = _chosen_period(periods, run.month)
    shown = paged(rows.loc[rows["period"] == period, "row"].tolist(), 40)

    amounts = inventory.history.amounts[inventory.history.amounts["site"].isin(sites.index)].query("unit == 'kg'")
    pollutants = list(dict.fromkeys(amounts.dropna(subset="emitted")["pollutant"]))
    by_month = months_of(inventory, sites.index, chosen_pollutant(pollutants)).groupby(["year", "month"])
    months = [
        (Period.of_month(*month), its_state, emitted)
        for month, its_state, emitted in by_month.agg({"state": "min", "emitted": "sum"}).tail(15).itertuples()
    ]
    return render_template(
        "enterprise.html",
        run=run,
        enterprise=enterprise,
        sites=list(sites.itertuples()),
        periods=periods,
        period=period,
        unfiled=unfiled,
        unfiled_state=_state_in(run, sites.index, unfiled) if unfiled else None,
        shown=shown,
        tables=list(submitted_tables(inventory, shown.rows, run.folder.path, lang)),
        months=months,
        state_names=STATE_NAMES,
        pollutants=pollutants,
        pollutant=chosen_pollutant(pollutants),
        entries=[entry for entry in shown_entries(run, lang) if entry.enterprise_id == enterprise],
        working=None if period is None else _working(run, enterprise, period),
    )


def _chosen_period(periods: dict[str, Period], month: Period | None) -> tuple[str | None, Period | None]:
    """The report that is asked for, or the latest within that period. If there is none, that period comes second.

    Where none is asked for, it is the report of the reported period, or else the latest.
    """
    wanted = request.args.get("period")
    if wanted in periods:
        return wanted, None
    asked = period_or_unknown(wanted) if wanted else month or UNKNOWN  # an entry's period is as it was typed
    holding = [name for name, own in periods.items() if UNKNOWN not in (own, asked) and own.overlaps(asked)]
    if wanted and asked != UNKNOWN and not holding:
        return None, asked
    return next(reversed(holding or periods), None), None


def _state_in(run: Run, sites: pd.Index, period: Period) -> str | None:
    """None if nothing is due."""
    states = states_in(run.inventory.schedule, period)
    return next(iter(states[states.index.isin(sites)].sort_values()), None)


def _working(run: Run, enterprise: str, period: str) -> Working | None:
    try:
        return explain(run.inventory, enterprise, state().lang, period)
    except InputError:  # it has not filed, or all its rows are left out
        return None
