"""The ledger lines that an auditor is to check. Amounts are in kg."""

import pandera.pandas as pa

from emissions_batch.core.schemas.base import Schema


class SampledLines(Schema):
    """By pollutant, in the order of the ledger."""

    line: int
    pollutant: str
    reason: str = pa.Field(isin=["corrected", "stated", "large", "drawn"])
    share: float = pa.Field(gt=0, le=1)  # of the line's days that fall in the period
    emitted: float = pa.Field(ge=0)  # in the period


class Draws(Schema):
    """How one pollutant's lines were drawn."""

    pollutant: str
    lines: int  # that it has in the period
    emitted: float = pa.Field(gt=0)
    interval: float = pa.Field(gt=0, nullable=True)  # both are missing where every line that emits is taken
    start: float = pa.Field(ge=0, nullable=True)
