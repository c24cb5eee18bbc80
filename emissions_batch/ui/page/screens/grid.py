"""Enterprises down and months across, each month with its state and its emission."""

from flask import Blueprint, render_template, request

from emissions_batch.core.values.ids import name_key
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.schedule import states_by_month
from emissions_batch.survey.cleaning.periods import within
from emissions_batch.ui.page.overview import STATE_NAMES, months_of
from emissions_batch.ui.page.periods import as_reported, last_completed
from emissions_batch.ui.page.running import Run
from emissions_batch.ui.page.state import latest_run, paged, period_given

views = Blueprint("grid", __name__)


def emitted_pollutants(run: Run) -> list[str]:
    totals = run.inventory.totals
    return list(dict.fromkeys(totals.loc[(totals["unit"] == "kg") & totals["emitted"].notna(), "pollutant"]))


def chosen_pollutant(offered: list[str]) -> str:
    wanted = request.args.get("pollutant", "")
    return wanted if wanted in offered else next(iter(offered), "")


def _period_asked_for(run: Run) -> Period:
    """A bare `year` means the reported period, if it has that, and else all its months."""
    if request.args.get("period"):
        return as_reported(period_given())
    reported = run.month or last_completed(run.folder)
    year = request.args.get("year", reported.year, int)
    return Period(year, 1, 12) if year != reported.year and 1990 <= year <= 2100 else reported


@views.get("/grid")
def index() -> str:
    """A `state` is looked for, and `order` goes by the emissions, in one period. The grid shows its year."""
    run, wanted = latest_run(), request.args
    inventory, sites, pollutants = run.inventory, run.overview.sites, emitted_pollutants(run)
    period = _period_asked_for(run)

    listed = sites
    for name in ("part", "industry"):
        listed = listed[listed[name] == wanted[name]] if wanted.get(name) else listed
    if text := name_key(wanted.get("q", "")):
        listed = listed[[text in name_key(words) for words in listed["name"] + " " + listed["enterprise_id"]]]
    if wanted.get("state"):
        months = states_by_month(within(inventory.schedule, period))
        is_such = (months["state"] == wanted["state"]) & months["month"].isin(period.months)
        listed = listed[listed.index.isin(months.loc[is_such, "site"])]
    if wanted.get("order") == "largest":
        amounts = inventory.history.amounts_in(period)
        emitted = amounts[amounts["pollutant"] == chosen_pollutant(pollutants)].set_index("site")["emitted"]
        listed = listed.loc[emitted.reindex(listed.index).sort_values(ascending=False, kind="stable").index]

    page, names = paged(listed), inventory.catalog.rules.industries
    cells = months_of(inventory, page.rows.index, chosen_pollutant(pollutants))
    return render_template(
        "grid.html",
        run=run,
        sites=page,
        period=period,
        months=period.widened_to(12).each_month(),
        cells={(cell.site, Period.of_month(cell.year, cell.month)): cell for cell in cells.itertuples()},
        state_names=STATE_NAMES,
        pollutants=pollutants,
        pollutant=chosen_pollutant(pollutants),
        places=sorted(set(sites["part"]) - {""}),
        industries={code: f"{code} {names.get(code, '')}" for code in sorted(set(sites["industry"]) - {""})},
    )
