"""Who owes which period, and what has become of each report."""

import pandas as pd
import pandera.pandas as pa

from emissions_batch.core.schemas.base import Category, Schema, amount

STATES = {
    "missing": "it is due, and has not come",
    "misdated": "it has probably come, but under another date, so it does not count here",
    "held": "an error holds back some or all of it",
    "doubt": "it counts, with an open warning about one of its rows",
    "uncovered": "it has an industry that is answered as not accounted",
    "filed": "it counts",
    "idle": "it says that nothing was made",
}
"""The gravest first. Where several reports of a site reach into a period, the site has the first of their states."""
STATE = pd.CategoricalDtype(list(STATES), ordered=True)
LACKING = ["missing", "misdated", "held"]
"""The states in which a site's figures are not whole."""


class KnownSites(Schema):
    """Every site that has filed or is on the roster. Its index is the site."""

    enterprise_id: str
    enterprise_name: str
    name: str  # the one to show: its name, or else its id
    region_code: str
    town: str
    industry: str  # that of its last row, or else the roster's
    contact: str
    phone: str
    last_row: int  # -1 if it has filed nothing
    listed: pd.Int64Dtype = pa.Field(nullable=True)  # its position in the roster, which gives the rest
    frequency: float = amount()  # the months that each of its reports covers
    opens: float = amount()  # its first and its last month, each as a Period's `serial`
    closes: float = amount()


class Schedule(Schema):
    """One report of one site, which has come or is due. A report that is due overlaps no other of its site."""

    site: int
    year: int = pa.Field(gt=0)
    first_month: int = pa.Field(ge=1)
    last_month: int = pa.Field(le=12)
    frequency: int = pa.Field(gt=0)  # its length in months, or that of the period of which it is the unfiled rest
    state: Category = pa.Field(isin=list(STATES))
    last_row: int  # of those that it has; -1 if it has not come
    is_stray: bool  # its date is in doubt, so it makes nothing due

    class Config:
        unique = ("site", "year", "first_month", "last_month")


class ChaseList(Schema):
    """One site and year in which a report is missing, in the order of chasing. Its index numbers these arrears."""

    site: int
    enterprise_id: str
    enterprise_name: str
    region_code: str
    town: str
    year: int
    missing_months: str  # the periods, as a list in words
    has_filed: bool  # anything in that year
    owes_month: bool  # something of the period that is being reported
    contact: str
    phone: str
    last_row: int  # of that year, or else the site's last; -1 if it has none
    listed: pd.Int64Dtype = pa.Field(nullable=True)


class SiteMonths(Schema):
    """The schedule month by month."""

    site: int
    year: int
    month: int
    state: Category


class MisdatedRows(Schema):
    """Rows whose report is probably for another period than it says."""

    row: int
    meant: str  # that period, or ""
    other: int  # a row of the form whose date it repeats; -1 if it stands alone in time
