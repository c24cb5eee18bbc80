"""Totals in tonnes, the charts, and who has not filed."""

import pandas as pd
from flask import Blueprint, render_template, request

from emissions_batch.model import Inventory
from emissions_batch.report.labels import pollutant_label
from emissions_batch.report.month.terms import comparisons, like_for_like
from emissions_batch.report.results.overview import caveats, counts_line
from emissions_batch.report.soundness import direction
from emissions_batch.ui.page.screens.grid import chosen_pollutant, emitted_pollutants
from emissions_batch.ui.page.state import latest_run, paged, state

views = Blueprint("totals", __name__)
_LARGEST = 10


def masses(inventory: Inventory) -> pd.DataFrame:
    totals = inventory.totals[inventory.totals["unit"] == "kg"].sort_values("year", ascending=False, kind="stable")
    labels = [pollutant_label(name, inventory.catalog.pollutants, state().lang) for name in totals["pollutant"]]
    return totals.assign(label=labels)


@views.get("/totals")
def index() -> str:
    """The charts are of the reported month, or else of the latest year."""
    run = latest_run()
    inventory, report, pollutants = run.inventory, run.report, emitted_pollutants(run)
    totals = masses(inventory)
    wanted = totals["pollutant"].get(request.args.get("chart", -1, type=int))
    pollutant = wanted if wanted in pollutants else chosen_pollutant(pollutants)
    year = report.month.year if report else totals["year"].max()
    if report:
        amounts = inventory.history.amounts_in(report.month)
    else:
        amounts = inventory.enterprises[inventory.enterprises["year"] == year]
    emitted = amounts[amounts["pollutant"] == pollutant].set_index("site")["emitted"]
    sites = run.overview.sites.join(emitted, how="inner", validate="one_to_one").sort_values("emitted", ascending=False)
    trend = inventory.trend[(inventory.trend["year"] == year) & (inventory.trend["pollutant"] == pollutant)]
    return render_template(
        "totals.html",
        run=run,
        counts=counts_line(inventory),
        caution=direction(inventory),
        notes=caveats(inventory)[::-1],  # the draft edition first
        figures=report.figures.query("unit == 'kg' and year_to_date.notna()") if report else None,
        is_comparable=report and not comparisons(inventory, report.month)[0].gap,
        like_for_like=like_for_like,
        totals=totals,
        pollutant=pollutant,
        year=year,
        places=sites.groupby("part")["emitted"].sum().nlargest(_LARGEST),
        largest=sites.dropna(subset="emitted").head(_LARGEST),
        trend=trend,
        missing=paged(inventory.chase_list, 20),
    )
