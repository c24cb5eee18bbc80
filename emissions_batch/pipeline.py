"""A run from top to bottom. survey/intake.py has read the files; report/ writes what this returns."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.accounts import Accounts
from emissions_batch.checks.audit.auditing import audit
from emissions_batch.checks.gathering import gather_findings
from emissions_batch.checks.registry import run_checks
from emissions_batch.checks.stakes import expect_figures
from emissions_batch.core.answers import Answer
from emissions_batch.core.schemas.findings import BookQuestions
from emissions_batch.inventory.accounting import account
from emissions_batch.inventory.corrections import record_corrections
from emissions_batch.inventory.filings import gather_filings, period_to_report
from emissions_batch.inventory.ledger import build_ledger
from emissions_batch.inventory.reconciling import reconcile
from emissions_batch.inventory.records import own_records
from emissions_batch.inventory.schedule import chase_list, draw_up, with_doubts
from emissions_batch.inventory.sites import all_names
from emissions_batch.inventory.summaries import by_enterprise
from emissions_batch.model import Inventory
from emissions_batch.survey.cleaning.locating import locate
from emissions_batch.survey.intake import Intake, read
from emissions_batch.survey.outlines import shelf_without_outdated
from emissions_batch.survey.preparation import correct_and_clean
from emissions_batch.survey.questions import asking


def compute(intake: Intake) -> Inventory:
    """Each stage takes what those above it gave, and changes none of it."""
    # Correct, clean and account each row by itself; then reconcile, so that nothing counts twice.
    prepared = correct_and_clean(intake)
    if shelf := shelf_without_outdated(prepared.standing, intake):
        return compute(read(replace(intake.request, shelf=shelf)))
    accounted = account(prepared, intake)
    reconciled = reconcile(accounted, prepared)
    rows, standing = prepared.survey.rows, prepared.standing

    # Schedule: who has filed, and who owes which period.
    filings = gather_filings(prepared, reconciled.outcomes, intake)
    reported = period_to_report(intake.request, filings)
    schedule = draw_up(filings, reported)
    arrears = chase_list(schedule, filings.sites, reported)

    # Check the figures against what we would expect, and the packages against what they hold.
    expected = expect_figures(prepared, accounted, reconciled)
    records = own_records(intake, rows)
    accounts = Accounts(intake, prepared, accounted, reconciled, filings, arrears, expected, records)
    doubts = run_checks(accounts)

    # Summarise what counts, and audit what was declared against it.
    names = all_names(standing, intake.roster)
    corrections = record_corrections(prepared.reviewed.applied, prepared.reviewed.forms, rows, names)
    ledger = build_ledger(
        reconciled, reconciled.status["counted"], accounted.catalog, rows, intake.answers, corrections
    )
    enterprises = by_enterprise(ledger, reconciled.status, reconciled.outcomes, standing)
    audited = audit(accounts, ledger, enterprises, names)
    findings = gather_findings(accounts, [*doubts, *audited.findings], reported)

    return Inventory(
        intake=intake,
        prepared=prepared,
        catalog=accounted.catalog,
        regional=accounted.estimates,
        reconciled=reconciled,
        filings=filings,
        reported=reported,
        schedule=with_doubts(schedule, findings, rows),
        chase_list=arrears,
        expected=expected,
        names=names,
        corrections=corrections,
        ledger=ledger,
        enterprises=enterprises,
        audit=audited.table,
        findings=findings,
        own_records=records,
    )


def open_questions(inventory: Inventory) -> DataFrame[BookQuestions]:
    """The run's questions, and those that it would raise next if our suggestions were taken as answers."""
    intake, parts = inventory.intake, []
    for governance, books in intake.batches.items():
        findings = inventory.findings
        if len(intake.batches) > 1:
            findings = inventory.of_books(findings, books)
        regions = inventory.rows[inventory.rows["book"].isin(books)].drop_duplicates("site")["region_code"].tolist()
        outcome = findings, inventory.reviewed.problems
        asked = asking.open_questions(outcome, _Trials(intake, books[0]), governance.catalog, regions)
        parts.append(asked.assign(book=books[0]))
    questions = pd.concat(parts, ignore_index=True).sort_values("rows", ascending=False, kind="stable")
    return BookQuestions.validate(questions.reset_index(drop=True), inplace=True)


class _Trials:
    """Accounts one book's batch again. Each trial is the one before with further answers at its end."""

    def __init__(self, intake: Intake, book: int) -> None:
        self._intake, self._book, self._tried = intake, book, 0

    def __call__(self, trial: Sequence[Answer]) -> asking.Outcome:
        if any(answer.question.topic == "column" for answer in trial[self._tried :]):  # these change the reading
            self._intake = read(self._intake.request, trial=trial)
        self._tried = len(trial)
        answered = self._intake.batch_of(self._book, trial)
        prepared = correct_and_clean(answered)
        reviewed, findings = prepared.reviewed, account(prepared, answered).findings
        located = locate(reviewed.unsettled(findings), reviewed.problems, reviewed.cells, prepared.survey.rows)
        return located, reviewed.problems
