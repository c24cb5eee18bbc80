"""Forms that are probably for another period, and reports that are missing."""

import pandas as pd

from emissions_batch.checks.accounts import Accounts, Raised
from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.findings.flags import describe, flag


def misdated_forms(accounts: Accounts) -> Raised:
    def leads(suspects: pd.DataFrame) -> dict[str, pd.Series]:
        return {"expected_value": suspects["meant"], "suggestion": suspects["meant"]}

    strays, repeats = accounts.filings.misdated.strays, accounts.filings.misdated.repeats
    findings = flag("period-stray", strays["row"], "period", period=strays["period"], **leads(strays))
    if len(repeats):
        other = describe(repeats["other"], accounts.rows)
        findings += flag("period-repeated", repeats["row"], "period", other=other, **leads(repeats))
    return findings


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
