"""Both audits as one table: of the amounts that rows declare, and of the totals that enterprises do."""

from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.accounts import Accounts, Raised
from emissions_batch.checks.audit.declared import audit_declared
from emissions_batch.checks.audit.totals import audit_totals
from emissions_batch.core.schemas.base import column_types, empty_table, only_columns_of
from emissions_batch.core.schemas.lines import Ledger
from emissions_batch.core.schemas.summaries import Audit, Enterprises, Names


class Audited(NamedTuple):
    table: DataFrame[Audit]
    findings: Raised


def audit(
    accounts: Accounts, ledger: DataFrame[Ledger], enterprises: DataFrame[Enterprises], names: DataFrame[Names]
) -> Audited:
    intake, catalog = accounts.intake, accounts.accounted.catalog
    lines, in_lines = audit_declared(accounts.survey, ledger, accounts.reconciled.outcomes["accounted"], catalog)
    totals, in_totals = audit_totals(intake.totals, ledger, enterprises, names, intake.request.period, catalog)
    return Audited(_in_order([table for table in (lines, totals) if len(table)]), [*in_lines, *in_totals])


def _in_order(tables: list[pd.DataFrame]) -> DataFrame[Audit]:
    """The mismatches first, and of those the largest."""
    if not tables:
        return empty_table(Audit)
    table = pd.concat(tables).astype(column_types(Audit))
    table = table.assign(is_volume=table["unit"] != "kg", size=table["difference"].abs())
    table = table.sort_values(["agrees", "is_volume", "size"], ascending=[True, True, False], ignore_index=True)
    return Audit.validate(only_columns_of(table, Audit), inplace=True)
