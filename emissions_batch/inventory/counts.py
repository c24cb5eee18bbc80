"""What became of each row that was read."""

from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.schemas.lines import LineStatus, Outcomes
from emissions_batch.core.schemas.survey import Rows


class RowCounts(NamedTuple):
    accounted: int
    held: int
    skipped: int
    """Totals, signatures and notes, copies of rows in other files, and rows that an answer leaves out."""


def row_outcomes(
    rows: DataFrame[Rows], lines: DataFrame[LineStatus], counted: pd.Series, left_out: pd.Series, not_covered: pd.Series
) -> DataFrame[Outcomes]:
    """A row is held if any of its lines is. `counted`, `left_out` and `not_covered` are rows that have no lines."""

    def has_line(kind: pd.Series) -> pd.Series:
        return rows["row"].isin(lines.loc[kind, "row"])

    accounted = (has_line(lines["counted"]) | rows["row"].isin(counted)) & ~has_line(lines["held"])
    skipped = (has_line(lines["copied"]) | rows["row"].isin(left_out)) & ~has_line(~lines["copied"])
    outcomes = {
        "accounted": accounted,
        "held": ~accounted & ~skipped,
        "skipped": skipped,
        "not_covered": rows["row"].isin(not_covered),
        "generates": has_line(lines["counted"] & (lines["generated"] > 0)),
    }
    return Outcomes.validate(pd.DataFrame(outcomes), inplace=True)


def count_rows(outcomes: DataFrame[Outcomes], skipped_in_reading: int) -> RowCounts:
    accounted, held, skipped = (int(outcomes[name].sum()) for name in RowCounts._fields)
    return RowCounts(accounted, held, skipped + skipped_in_reading)
