"""The totals up to the end of a period, for tables that are handed in while later forms have already come."""

from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.schemas.base import empty_table
from emissions_batch.core.schemas.lines import AMOUNTS, Ledger, LineStatus, Outcomes
from emissions_batch.core.schemas.summaries import Enterprises, Regions, Totals, Towns
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.summaries import by_enterprise, by_region, by_town, sum_by
from emissions_batch.survey.cleaning.periods import share_in


class SoFar(NamedTuple):
    until: Period
    shares: pd.Series
    """Of each of the ledger's lines, the part that counts."""
    enterprises: DataFrame[Enterprises]
    """An error in a later month makes none of them incomplete."""
    regions: DataFrame[Regions]
    towns: DataFrame[Towns]
    totals: DataFrame[Totals]


def so_far(
    until: Period, ledger: DataFrame[Ledger], outcomes: DataFrame[Outcomes], rows: DataFrame[Rows]
) -> SoFar | None:
    """`rows` are those that stand. None if none of them reaches past the period."""
    of_rows = _shares(rows, until)
    if (of_rows == 1).all():
        return None
    shares = _shares(ledger, until)
    lines = ledger.assign(**{name: ledger[name] * shares for name in AMOUNTS})[shares > 0]
    enterprises = by_enterprise(lines, empty_table(LineStatus), outcomes, rows[of_rows > 0])
    totals = Totals.validate(sum_by(lines, ["year", "pollutant", "unit"]), inplace=True)
    return SoFar(until, shares, enterprises, by_region(enterprises), by_town(enterprises), totals)


def _shares(table: pd.DataFrame, until: Period) -> pd.Series:
    """Longer periods count by their days. Earlier years count in full, as do rows without a period."""
    return share_in(table, until.year_to_date).mask(table["year"] < until.year, 1.0)
