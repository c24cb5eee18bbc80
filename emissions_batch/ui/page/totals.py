"""Totals in tonnes, the charts, and who has not filed."""

import pandas as pd
from flask import Blueprint, render_template, request

from emissions_batch.inventory.model import Inventory
from emissions_batch.inventory.monthly import MONTHS
from emissions_batch.report.labels import HEADERS, pollutant_label, shown
from emissions_batch.report.results.charts import largest, rows_of
from emissions_batch.report.results.overview import caveats, counts_line
from emissions_batch.report.soundness import direction
from emissions_batch.ui.page.state import latest_run, paged, state

views = Blueprint("totals", __name__)
_LARGEST = 12


def masses(inventory: Inventory) -> pd.DataFrame:
    totals = inventory.totals[inventory.totals["unit"] == "kg"].sort_values("year", ascending=False, kind="stable")
    labels = [pollutant_label(name, inventory.catalog.pollutants, state().lang) for name in totals["pollutant"]]
    return totals.assign(label=labels)


@views.get("/totals")
def index() -> str:
    run = latest_run()
    inventory, totals = run.inventory, masses(run.inventory)
    emitted = totals.dropna(subset="emitted")
    wanted = request.args.get("chart", -1, type=int)
    charted = next(iter((emitted.loc[[wanted]] if wanted in emitted.index else emitted).itertuples()), None)
    regions, months = [], []
    if charted:
        counties = largest(rows_of(inventory.regions.query("level == 'county'"), charted), charted.year, _LARGEST)
        names = shown(counties, ["region_name"], state().lang)["region_name"]
        regions = list(zip(names, counties["emitted"], strict=True))
        by_month = rows_of(inventory.trend, charted)
        months = [(HEADERS[MONTHS[row.month - 1]], row.emitted) for row in by_month.itertuples()]
    return render_template(
        "totals.html",
        run=run,
        counts=counts_line(inventory),
        caution=direction(inventory),
        notes=caveats(inventory)[::-1],  # the draft edition first
        totals=totals,
        charted=charted,
        regions=regions,
        months=months,
        missing=paged(inventory.gaps.missing, 20),
    )
