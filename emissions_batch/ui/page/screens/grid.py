"""Enterprises down and months across, each month with its state and its emission."""

from flask import Blueprint, render_template, request

from emissions_batch.core.values.ids import name_key
from emissions_batch.ui.page.overview import STATES
from emissions_batch.ui.page.running import Run
from emissions_batch.ui.page.state import latest_run, paged

views = Blueprint("grid", __name__)


def emitted_pollutants(run: Run) -> list[str]:
    totals = run.inventory.totals
    return list(dict.fromkeys(totals.loc[(totals["unit"] == "kg") & totals["emitted"].notna(), "pollutant"]))


def chosen_pollutant(offered: list[str]) -> str:
    wanted = request.args.get("pollutant", "")
    return wanted if wanted in offered else next(iter(offered), "")


@views.get("/grid")
def index() -> str:
    """A `state` is looked for in the reported month, if the year has it, and else in any month of the year."""
    run, wanted = latest_run(), request.args
    sites, states, amounts = run.overview.sites, run.overview.states, run.inventory.site_amounts
    years = sorted({*((states["at"] - 1) // 12), *([run.month.year] if run.month else [])})
    year = wanted.get("year", run.month.year if run.month else max(years, default=0), int)
    months = range(12 * year + 1, 12 * year + 13)
    now = run.report.at if run.report else 0
    states, pollutants = states[states["at"].isin(months)], emitted_pollutants(run)
    amounts = amounts[amounts["at"].isin(months) & (amounts["pollutant"] == chosen_pollutant(pollutants))]

    found = sites
    for name in ("part", "industry"):
        found = found[found[name] == wanted[name]] if wanted.get(name) else found
    if text := name_key(wanted.get("q", "")):
        found = found[[text in name_key(own) for own in found["name"] + " " + found["enterprise_id"]]]
    if wanted.get("state"):
        such = states[(states["state"] == wanted["state"]) & ((states["at"] == now) | (now not in months))]
        found = found[found.index.isin(such["site"])]
    if wanted.get("order") == "largest":
        sums = (amounts[amounts["at"] == now] if now in months else amounts).groupby("site")["emitted"].sum()
        found = found.loc[sums.reindex(found.index).sort_values(ascending=False, kind="stable").index]

    page, names = paged(found), run.inventory.catalog.rules.industries
    states, amounts = (
        table[table["site"].isin(page.rows.index)].set_index(["site", "at"]) for table in (states, amounts)
    )
    return render_template(
        "grid.html",
        run=run,
        sites=page,
        year=year,
        years=years,
        now=now,
        months=months,
        states=states["state"].to_dict(),
        amounts=amounts["emitted"].to_dict(),
        state_names=STATES,
        pollutants=pollutants,
        pollutant=chosen_pollutant(pollutants),
        places=sorted(set(sites["part"]) - {""}),
        industries={code: f"{code} {names.get(code, '')}" for code in sorted(set(sites["industry"]) - {""})},
    )
