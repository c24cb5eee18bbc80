"""The period that the page reports: the clerk's choice, which outlasts a restart, or else the latest."""

import datetime as dt
from collections.abc import Iterable

from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.changes import period_or_unknown
from emissions_batch.model import Inventory
from emissions_batch.survey.cleaning.periods import PERIOD, period_of
from emissions_batch.ui.page.folder import Folder
from emissions_batch.ui.page.keeping import own_books
from emissions_batch.ui.page.new_year import year_of


def chosen_period(folder: Folder) -> Period | None:
    period = period_or_unknown(folder.remembered("period"))
    return as_reported(period) if period.year else None


def keep_period(folder: Folder, period: Period | None) -> None:
    folder.remember("period", str(period or ""))


def as_reported(period: Period) -> Period:
    """Any other run of months stands for its last."""
    return period if period.is_reportable else period.end


def last_completed(folder: Folder, length: int = 1) -> Period:
    """The month, quarter or year that has just ended, or the nearest in the year that the folder is named after."""
    today = dt.date.today()
    period = Period.of_month(today.year, today.month).widened_to(length).previous
    year = year_of(folder) or period.year
    if year == period.year:
        return period
    return Period.of_month(year, 1 if year > period.year else 12).widened_to(length)


def first_period(folder: Folder, inventory: Inventory) -> Period | None:
    """Where the latest reports would mislead: they are last year's, or there are only packages or a roster."""
    rows = inventory.rows[inventory.rows["year"] > 0]
    packages = [book.package.manifest.hand_in.reported for book in inventory.request.shelf.books if book.is_main]
    year = inventory.reported.year if inventory.reported else rows["year"].max()
    if packages and year == year_of(folder) - 1:
        return Period.of_month(year_of(folder), 1)
    if rows["book"].isin(own_books(inventory)).any():
        return None
    if packages:  # they may have the first forms of the next month too
        ends = [period.serial for period in packages]
        return max(packages, key=lambda period: (ends.count(period.serial), period.serial, period.first))
    shortest = min((site.months or 1 for site in inventory.intake.roster), default=0)
    return as_reported(last_completed(folder, shortest)) if shortest else None


def periods_by_year(years: Iterable[int]) -> dict[int, list[Period]]:
    """For a picker: the latest year first, and each with its months, its quarters and itself."""
    return {
        year: [Period(year, first, first + length - 1) for length in (1, 3, 12) for first in range(1, 13, length)]
        for year in sorted(set(years), reverse=True)
        if 1990 <= year <= 2100
    }


def later_reports(inventory: Inventory) -> tuple[Period, int] | None:
    """Of the periods after the reported one, that which has the most reports, and how many."""
    reports, reported = inventory.filings.reports, inventory.reported
    if not reported:
        return None
    counts = reports[~reports["is_stray"]].groupby(PERIOD, as_index=False).size()
    later = [(as_reported(period_of(own)), own.size) for own in counts.itertuples()]
    return max((own for own in later if reported.ends_before(own[0])), key=lambda own: own[1], default=None)


def late_forms(folder: Folder, inventory: Inventory) -> list[str]:
    """The files with reports for last year, where the folder has that year as a package."""
    rows = inventory.rows[inventory.rows["year"] == year_of(folder) - 1]
    is_own = rows["book"].isin(own_books(inventory))
    return [] if is_own.all() else rows.loc[is_own, "source_file"].unique().tolist()
