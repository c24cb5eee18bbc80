"""The reports that have come. What is due follows from these and the roster, never from today's date."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.matching.tables import has_table
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.schemas.base import only_columns_of
from emissions_batch.core.schemas.lines import Outcomes
from emissions_batch.core.schemas.schedule import STATE, KnownSites, Schedule
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.periods import UNKNOWN, Period
from emissions_batch.inventory.book_sites import BookSites, all_sites, sites_by_book
from emissions_batch.inventory.misdating import Misdated, find_misdated
from emissions_batch.inventory.sites import known_sites
from emissions_batch.survey.cleaning.periods import PERIOD, lengths, map_periods, period_of
from emissions_batch.survey.intake import Intake
from emissions_batch.survey.preparation import Prepared
from emissions_batch.survey.request import Request


class Filings(NamedTuple):
    """All that a schedule is drawn up from, whichever period is being reported."""

    sites: DataFrame[KnownSites]
    reports: DataFrame[Schedule]
    """Those that have come."""
    misdated: Misdated
    books: Sequence[BookSites] = ()
    """Each of the run's, if their rosters must be kept apart."""


def gather_filings(prepared: Prepared, outcomes: DataFrame[Outcomes], intake: Intake) -> Filings:
    reporting = _reporting(prepared, intake)
    misdated = find_misdated(prepared, reporting)
    reports = _filed_reports(reporting, outcomes, misdated.strays["row"])
    (governance, numbers), *others = intake.batches.items()
    is_under_a_new_roster = intake.books[numbers[0]].in_package and intake.books[-1].governance.roster
    if len(numbers) == 1 and not others and not is_under_a_new_roster:
        return Filings(known_sites(prepared.standing, intake.roster, set(governance.roster)), reports, misdated)
    books = sites_by_book(prepared.standing, misdated.strays["row"], intake)
    return Filings(all_sites(books), reports, misdated, books)


def _reporting(prepared: Prepared, intake: Intake) -> DataFrame[Rows]:
    """Monitoring does not file a site's form for it. It is a report only where nothing else is to be expected.

    That is at a site which has sent nothing else, unless the roster gives it an industry that we can account.
    """
    rows, table = prepared.standing, prepared.survey.measurements
    is_outlet = rows["kind"] == "outlet"
    if not is_outlet.any():
        return rows

    def owes_a_form(listed: int, book: int) -> bool:
        industry = "" if pd.isna(listed) else intake.roster[listed].industry
        catalog = intake.books[book].governance.catalog
        return has_table(catalog, industry) or industry == catalog.rules.guide.industry

    has_forms = rows["site"].isin(rows.loc[~is_outlet, "site"])
    is_blank = rows["row"].isin(table.loc[~table["has_figures"], "row"])
    expects_a_form = has_forms | map_distinct(owes_a_form, rows["listed"], rows["book"], returns=bool)
    return rows[~(is_outlet & (is_blank | expects_a_form))]


def _filed_reports(rows: DataFrame[Rows], outcomes: DataFrame[Outcomes], strays: pd.Series) -> DataFrame[Schedule]:
    """A site's standing rows for one period are one report. One that is held back has still been filed."""
    dated = rows.loc[(rows["enterprise_id"] != "") & (rows["year"] > 0), ["row", "site", *PERIOD]]
    dated = dated.join(outcomes[["held", "not_covered", "idle"]], validate="one_to_one")
    by_report = dated.assign(is_stray=dated["row"].isin(strays)).groupby(["site", *PERIOD], as_index=False)
    reports = by_report.agg({"row": "max", "held": "any", "not_covered": "any", "idle": "all", "is_stray": "any"})
    reports = reports.rename(columns={"row": "last_row"})
    state = pd.Series("filed", reports.index).case_when(
        [(reports["held"], "held"), (reports["not_covered"], "uncovered"), (reports["idle"], "idle")]
    )
    return only_columns_of(reports.assign(frequency=lengths(reports), state=state.astype(STATE)), Schedule)


def period_to_report(request: Request, filings: Filings) -> Period | None:
    """The one that the request names, or the latest if it asks for that."""
    if request.reported or not request.finds_month:
        return request.reported
    latest = latest_period(filings)
    if not latest.year:
        return None
    return latest if latest.is_reportable else latest.end


def latest_period(filings: Filings) -> Period:
    """The latest month that has monthly reports; else the latest quarter or the like; else the latest year.

    A few early forms do not count, and neither does a single one where the period before has more.
    """
    reports = filings.reports[~filings.reports["is_stray"]]
    reports = reports[map_periods(filings.misdated.calendar.is_well_filed, reports, returns=bool)]
    for longest in (1, 11, 12):
        counts = reports[lengths(reports) <= longest].groupby(PERIOD, as_index=False).size()
        in_order = list(counts.sort_values(["year", "last_month", "first_month"]).itertuples())
        if len(in_order) > 1 and in_order[-1].size == 1 < in_order[-2].size:
            return period_of(in_order[-2])
        if in_order:
            return period_of(in_order[-1])
    return UNKNOWN
