"""Forms that are probably for another period, and reports that are missing."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.accounts import Accounts, Raised
from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.schemas.schedule import MisdatedRows


def misdated_forms(accounts: Accounts) -> Raised:
    strays, repeats, rows = accounts.filings.misdated.strays, accounts.filings.misdated.repeats, accounts.rows
    findings = []
    if len(strays):
        findings += _flagged("period-stray", strays, period=strays["row"].map(rows["period"]))
    if len(repeats):
        findings += _flagged("period-repeated", repeats, other=describe(repeats["other"], rows))
    return findings


def _flagged(code: str, suspects: DataFrame[MisdatedRows], **details: pd.Series) -> Findings:
    return flag(
        code, suspects["row"], "period", expected_value=suspects["meant"], suggestion=suspects["meant"], **details
    )


def missing_reports(accounts: Accounts) -> Raised:
    """A finding stands at the site's last row, or at its row of the roster if it has filed nothing that year."""
    arrears = accounts.chase_list
    if arrears.empty:
        return []
    is_silent = ~arrears["has_filed"] & arrears["listed"].notna()
    late = arrears[~is_silent].reset_index(names="arrear")
    in_roster = [
        Problem(
            "report-missing",
            accounts.intake.roster[site.listed].place,
            site.enterprise_name or site.enterprise_id,
            {"months": site.missing_months, "arrear": site.Index},
            enterprise_id=site.enterprise_id,
        )
        for site in arrears[is_silent].itertuples()
    ]
    in_forms = flag("month-missing", late["last_row"], "period", months=late["missing_months"], arrear=late["arrear"])
    return [*in_forms, *in_roster]
