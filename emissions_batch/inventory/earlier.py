"""Which findings belong to earlier months than the one that is being reported."""

from pathlib import PurePosixPath

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import codes
from emissions_batch.core.schemas.findings import Located
from emissions_batch.core.schemas.schedule import ChaseList
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.period_names import mention_in
from emissions_batch.core.values.periods import Period

_ABOUT_GAPS = ("month-missing", "report-missing")


def with_the_month_first(
    findings: DataFrame[Located], rows: DataFrame[Rows], missing: DataFrame[ChaseList], month: Period | None
) -> tuple[DataFrame[Located], int]:
    """The findings with the earlier ones last, and how many come before those.

    One about a whole file goes by the file's latest row, or else by its name and folders. A doubt about a date is
    never earlier, since the form may be this month's.
    """
    if not month:
        return findings, len(findings)
    now = 12 * month.year + month.first
    ends = (12 * rows["year"] + rows["last_month"]).where(rows["year"] > 0, now)
    of_files = ends.groupby(rows["source_file"].astype("str")).max()
    named = map_distinct(lambda file: _named_end(file, month), findings["source_file"], returns=float)
    end = findings["row"].map(ends).fillna(findings["source_file"].astype("str").map(of_files)).fillna(named)

    is_about_date = map_distinct(lambda code: codes()[code].stake == "misdated", findings["code"], returns=bool)
    owes = findings["enterprise_id"].isin(missing.loc[missing["owes_month"], "enterprise_id"])
    is_earlier = ((end < now) & ~is_about_date).mask(findings["code"].isin(_ABOUT_GAPS), ~owes)
    return pd.concat([findings[~is_earlier], findings[is_earlier]], ignore_index=True), int((~is_earlier).sum())


def _named_end(file: str, month: Period) -> float:
    """The last month of the nearest period that a path names. A month without a year is the latest such."""
    path = PurePosixPath(file)
    mentions = filter(None, map(mention_in, [path.stem, *reversed(path.parts[:-1])]))
    period = next((mention.period for mention in mentions if mention.period.length < 12), month)
    return 12 * (period.year or month.year - (period.first > month.first + 1)) + period.last
