"""Forms that are probably for another period, and reports that are missing."""

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.accounts import Accounts, Raised
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.language import Text
from emissions_batch.core.schemas.schedule import MisdatedRows
from emissions_batch.survey.cleaning.periods import lengths
from emissions_batch.survey.forms.model import TIMES, Block

_LISTED = Text("按企业名录，它不是一年一报", "the roster has the site report more often")
_USUAL = Text("这一年的报表多数不是年报", "most reports of that year are shorter")


def misdated_forms(accounts: Accounts) -> Raised:
    strays, repeats, rows = accounts.filings.misdated.strays, accounts.filings.misdated.repeats, accounts.rows
    findings = []
    if len(strays):
        findings += _flagged("period-stray", strays, period=strays["row"].map(rows["period"]))
    if len(repeats):
        findings += _flagged("period-repeated", repeats, other=describe(repeats["other"], rows))
    return findings


def yearly_by_folder(accounts: Accounts) -> Raised:
    """A year's folder is named after its year, so an undated form for one month would pass for the whole year's."""
    rows, cells, roster = accounts.prepared.standing, accounts.prepared.reviewed.cells, accounts.intake.roster
    is_only_in_folder = [_only_a_folder_dates(block) for block in cells.blocks]
    if not any(is_only_in_folder):
        return []
    yearly = rows[lengths(rows) == 12].query("year > 0 and not period_is_default and kind != 'estimate'")
    yearly = yearly[np.array(is_only_in_folder)[cells.block[yearly["row"]]]]
    for name in TIMES:
        yearly = yearly[cells[name][yearly.index] == ""]
    if yearly.empty:
        return []
    months = map_distinct(lambda listed: 0 if pd.isna(listed) else roster[listed].months, yearly["listed"], returns=int)
    reports = accounts.filings.reports
    share_shorter = (lengths(reports) < 12).groupby(reports["year"]).mean()
    listed, unlisted = yearly[months.between(1, 11)], yearly[(months == 0) & (yearly["year"].map(share_shorter) > 0.5)]
    return [
        *flag("period-doubted/folder", listed["row"], "period", period=listed["period"], why=_LISTED),
        *flag("period-doubted/folder", unlisted["row"], "period", period=unlisted["period"], why=_USUAL),
    ]


def _only_a_folder_dates(block: Block) -> bool:
    """And none of those calls the forms yearly, as 2026年报 does."""
    return bool(block.named) and all(name.source == "folder" and not name.mention.is_yearly for name in block.named)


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
