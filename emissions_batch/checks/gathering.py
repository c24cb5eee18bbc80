"""The findings of all stages as one table, without those that the review sheet or an answer has settled."""

from dataclasses import replace

from pandera.typing import DataFrame

from emissions_batch.checks.accounts import Accounts, Raised
from emissions_batch.coefficients.effect import problems_of_run
from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.schemas.findings import RunFindings
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.subjects import with_subjects
from emissions_batch.survey.cleaning.locating import locate
from emissions_batch.survey.cleaning.rivals import still_open


def gather_findings(accounts: Accounts, raised: Raised, reported: Period | None) -> DataFrame[RunFindings]:
    """`raised` are those of the checks and the audits."""
    reviewed, standing, rows = accounts.prepared.reviewed, accounts.prepared.standing, accounts.rows
    entries, industries = accounts.accounted.catalog.entries, standing["industry_code"].unique()
    tables_used = {entries[number].place.file for number in accounts.reconciled.status["entry"].dropna().unique()}
    catalogs = dict.fromkeys(governance.catalog for governance in accounts.intake.batches)
    at_rows = [
        *accounts.reconciled.findings,
        *(finding for finding in raised if not isinstance(finding, Problem)),
    ]
    elsewhere = [
        *_excusing_blank_forms(still_open(reviewed.problems, rows, standing), standing),
        *(finding for finding in raised if isinstance(finding, Problem)),
        *(problem for catalog in catalogs for problem in problems_of_run(tables_used, industries, catalog)),
    ]
    located = reviewed.at_their_entries(locate(reviewed.unsettled(at_rows), elsewhere, reviewed.cells, rows))
    return with_subjects(located, rows, accounts.intake.forms, accounts.chase_list, reported)


def _excusing_blank_forms(problems: list[Problem], standing: DataFrame[Rows]) -> list[Problem]:
    """A form that was sent out often lies in the folder beside the one that came back."""
    whose = {problem.enterprise_id for problem in problems if problem.code == "form-not-filled"} - {""}
    if not whose:
        return problems
    reports = standing.loc[standing["enterprise_id"].isin(whose) & (standing["kind"] != "outlet")]
    filed = set(zip(reports["enterprise_id"], reports["enterprise_name"], reports["period"], strict=True))
    return [
        replace(own, code="form-not-filled/filed")
        if own.code == "form-not-filled" and (own.enterprise_id, own.value, own.details["period"]) in filed
        else own
        for own in problems
    ]
