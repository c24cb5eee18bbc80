"""Forms that are probably for another period, and reports that are missing."""

from collections.abc import Sequence

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.schemas.schedule import ChaseList
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.inventory.misdating import Misdated
from emissions_batch.survey.roster.sites import Site


def misdated_forms(misdated: Misdated, rows: DataFrame[Rows]) -> Findings:
    def leads(suspects: pd.DataFrame) -> dict[str, pd.Series]:
        return {"expected_value": suspects["meant"], "suggestion": suspects["meant"]}

    strays, repeats = misdated.strays, misdated.repeats
    findings = flag("period-stray", strays["row"], "period", period=strays["period"], **leads(strays))
    if len(repeats):
        other = describe(repeats["other"], rows)
        findings += flag("period-repeated", repeats["row"], "period", other=other, **leads(repeats))
    return findings


def missing_reports(arrears: DataFrame[ChaseList], roster: Sequence[Site]) -> tuple[Findings, list[Problem]]:
    """A finding stands at the site's last row, or at its row of the roster if it has filed nothing that year."""
    is_silent = ~arrears["has_filed"] & arrears["listed"].notna()
    late = arrears[~is_silent]
    return flag(
        "month-missing", late["last_row"], "period", months=late["missing_months"], arrear=late.index.to_series()
    ), [
        Problem(
            "report-missing",
            roster[site.listed].place,
            site.enterprise_name or site.enterprise_id,
            {"months": site.missing_months, "arrear": site.Index},
            enterprise_id=site.enterprise_id,
        )
        for site in arrears[is_silent].itertuples()
    ]
