"""The reports that have come. What is due follows from these and the roster, never from today's date."""

from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.schemas.base import only_columns_of
from emissions_batch.core.schemas.lines import Outcomes
from emissions_batch.core.schemas.schedule import STATE, KnownSites, Schedule
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.misdating import Misdated
from emissions_batch.survey.cleaning.periods import PERIOD, lengths, map_periods


class Filings(NamedTuple):
    """All that a schedule is drawn up from, whichever period is being reported."""

    sites: DataFrame[KnownSites]
    reports: DataFrame[Schedule]
    """Those that have come."""
    misdated: Misdated


def filed_reports(rows: DataFrame[Rows], outcomes: DataFrame[Outcomes], strays: pd.Series) -> DataFrame[Schedule]:
    """A site's standing rows for one period are one report. One that is held back has still been filed."""
    dated = rows.loc[(rows["enterprise_id"] != "") & (rows["year"] > 0), ["row", "site", *PERIOD]]
    dated = dated.join(outcomes[["held", "not_covered", "generates"]], validate="one_to_one")
    by_report = dated.assign(is_stray=dated["row"].isin(strays)).groupby(["site", *PERIOD], as_index=False)
    reports = by_report.max().rename(columns={"row": "last_row"})  # the maximum of truth values is "any"
    state = pd.Series("idle", reports.index).case_when(
        [(reports["held"], "held"), (reports["not_covered"], "uncovered"), (reports["generates"], "filed")]
    )
    return only_columns_of(reports.assign(frequency=lengths(reports), state=state.astype(STATE)), Schedule)


def latest_month(filings: Filings) -> Period | None:
    """The latest that has a monthly report, or else with which a quarter's ends."""
    reports = filings.reports[~filings.reports["is_stray"]]
    for longest in (1, 11):
        if len(short := reports[lengths(reports) <= longest]):
            return map_periods(lambda period: period.end, short, returns=object).max()
    return None
