"""What a package keeps of a run, and how a later run differs from it."""

import pandera.pandas as pa

from emissions_batch.core.schemas.base import Schema, amount

CAUSES = ["late", "form", "correction", "rules"]


class RecordedAmounts(Schema):
    """One site's sum of one pollutant in one report. Packages hold these columns: changing one changes their format."""

    book: int
    region_code: str
    enterprise_id: str
    enterprise_name: str
    year: int
    first_month: int
    last_month: int
    pollutant: str
    unit: str
    generated: float = amount()
    emitted: float = amount()


class RecordedRows(Schema):
    """Each row that was read, by digests that tell later why its site's figures changed. Packages hold these too."""

    region_code: str
    enterprise_id: str  # "" for a row that is left out
    year: int
    first_month: int
    last_month: int
    to_date: bool
    accounted: bool
    sheet: int  # of all its sheet's cells, whatever we make of them
    typed: int  # of its own fields
    corrections: int  # of what the review sheet does to it; 0 if nothing


class Revisions(Schema):
    """One site's amount in one month that was handed in, and is now another. A blank is not reported."""

    month: str
    year: int
    region_code: str
    enterprise_id: str
    enterprise_name: str
    pollutant: str
    unit: str
    amount_kind: str  # emitted or, for solid waste, generated
    handed_in: float = amount()
    now: float = amount()
    change: float
    cause: str = pa.Field(isin=CAUSES)


class Reconciliation(Schema):
    """One pollutant in the year that is being reported. handed_in + revised + since = year_to_date."""

    pollutant: str
    unit: str
    amount_kind: str
    handed_in: float = pa.Field(ge=0)
    revised: float
    since: float = pa.Field(ge=0)  # in the months that have not been handed in
    year_to_date: float = pa.Field(ge=0)
    revised_earlier: float  # in the years before, which are no part of these


class CountyHandIns(Schema):
    """One county and pollutant in the period that is being reported, in kg. A county with no figures has one row."""

    region_code: str
    has_handed_in: bool  # this period
    period: str  # the one that it handed in, or else its latest; "" if none
    date: str
    pollutant: str
    handed_in: float = amount()
    now: float = amount()
