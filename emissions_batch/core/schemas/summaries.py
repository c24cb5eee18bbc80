"""Totals of the ledger, and the audit. A year is 0 where the period is not known."""

import pandera.pandas as pa

from emissions_batch.core.schemas.base import Category, Schema, amount
from emissions_batch.core.schemas.lines import Amounts


class Enterprises(Amounts):
    """A site whose lines were all held back has blank amounts, and a blank pollutant if none is known."""

    site: int
    enterprise_id: Category
    enterprise_name: Category
    region_code: Category
    region_name: Category
    town: Category  # "" if it is not known
    year: int
    complete: bool  # no error held anything back


class Regions(Amounts):
    level: Category  # province, city or county
    region_code: Category
    region_name: Category
    year: int
    enterprises: int  # with an amount of this pollutant
    incomplete: int  # enterprises


class Towns(Amounts):
    region_code: Category  # the county
    region_name: Category
    town: Category  # "" for the rest of the county
    year: int
    enterprises: int
    incomplete: int


class Industries(Amounts):
    industry_code: Category
    industry_name: Category
    year: int
    enterprises: int


class Monthly(Schema):
    level: Category
    region_code: Category
    region_name: Category
    year: int
    month: int
    pollutant: Category
    unit: Category
    generated: float = amount()
    emitted: float = amount()
    allocated: float = amount()  # the part of emitted that was spread from longer periods
    allocated_generated: float = amount()
    due: int  # sites whose report for the month is due, or has come, whatever their pollutants
    filed: int


class Audit(Schema):
    """One ledger line with a declared amount. Amounts are in the line's unit."""

    line: int
    amount_kind: Category  # which of the two is shown as declared and computed
    declared: float = amount()
    computed: float = amount()
    difference: float = pa.Field(nullable=True)
    tolerance: float = amount()
    declared_generated: float = amount()
    declared_emitted: float = amount()
    agrees: bool
    likely_cause: Category
    cause_detail: Category
