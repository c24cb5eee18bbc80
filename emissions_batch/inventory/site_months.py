"""Each site, month by month. A month is numbered `at` 12 × year + month."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.schemas.lines import Ledger
from emissions_batch.core.schemas.summaries import SiteMonths
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.summaries import sum_by
from emissions_batch.survey.cleaning.periods import MONTHS, each_month

_SITE_MONTH = ["site", "year", "month"]


def site_states(months: DataFrame[SiteMonths], held_rows: DataFrame[Rows]) -> pd.DataFrame:
    """The `state` of each `site` in each month that has come or is due: accounted, held or missing."""
    held = each_month(held_rows[["site", "year", *MONTHS]].drop_duplicates())[_SITE_MONTH].drop_duplicates()
    found = months.merge(held, "left", _SITE_MONTH, indicator=True, validate="one_to_one")
    state = pd.Series("accounted", found.index).mask(found["_merge"] == "both", "held").where(found["filed"], "missing")
    return found[["site"]].assign(at=12 * found["year"] + found["month"], state=state)


def site_amounts(ledger: DataFrame[Ledger]) -> pd.DataFrame:
    """What each `site` generated and emitted of each pollutant in each month (`at`)."""
    keys = ["site", "pollutant", "unit"]
    months = each_month(sum_by(ledger[ledger["year"] > 0], [*keys, "year", *MONTHS], ["generated", "emitted"]))

    def share(year: int, first: int, last: int, month: int) -> float:
        return Period(year, first, last).share_in(Period(year, month, month))

    shares = map_distinct(share, *(months[name] for name in ("year", *MONTHS, "month")), returns=float)
    months[["generated", "emitted"]] = months[["generated", "emitted"]].mul(shares, axis=0)
    return sum_by(months.assign(at=12 * months["year"] + months["month"]), [*keys, "at"], ["generated", "emitted"])
