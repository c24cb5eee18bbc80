"""A run from top to bottom: clean, account, remove double counting, check, summarise."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.effect import problems_of_run
from emissions_batch.core.answers import Answer, Answers
from emissions_batch.core.categoricals import concat_keeping_categories
from emissions_batch.core.findings.flags import Findings, unneeded
from emissions_batch.core.schemas.findings import OpenQuestions
from emissions_batch.core.schemas.lines import Ledger, Lines, NotAsked
from emissions_batch.inventory import summaries
from emissions_batch.inventory.audit.declared import audit_declared
from emissions_batch.inventory.audit.plausibility import check_plausibility
from emissions_batch.inventory.citations import cite_answers
from emissions_batch.inventory.counts import count_rows, row_outcomes
from emissions_batch.inventory.gaps import find_gaps
from emissions_batch.inventory.ledger import make_ledger
from emissions_batch.inventory.missing_stages import missing_stages
from emissions_batch.inventory.model import Inventory
from emissions_batch.inventory.overlaps import reconcile
from emissions_batch.inventory.sites import all_names
from emissions_batch.methods.coefficient import account_stages
from emissions_batch.methods.estimate import Estimates, estimate_regions
from emissions_batch.methods.guangdong import account_materials
from emissions_batch.methods.setting import Setting
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.cleaning.clean import clean, with_named_parameters
from emissions_batch.survey.cleaning.locating import applied_answers, locate
from emissions_batch.survey.cleaning.rivals import Rivals, overlap_warnings, retired_forms, settle_rivals, still_open
from emissions_batch.survey.cleaning.tables import Survey
from emissions_batch.survey.cleaning.to_date import into_months
from emissions_batch.survey.intake import Intake, read
from emissions_batch.survey.questions import asking


class Accounted(NamedTuple):
    """Each row, cleaned and computed by itself."""

    cells: Cells
    survey: Survey
    rivals: Rivals
    estimates: Estimates
    not_asked: DataFrame[NotAsked]
    left_out: pd.Series
    """The rows that rightly have no lines: copies of an estimate's, and those that an answer waives or retires."""
    findings: Findings


def compute(intake: Intake) -> Inventory:
    catalog = intake.request.catalog
    lines, accounted = account(intake)
    survey, rivals, estimates = accounted.survey, accounted.rivals, accounted.estimates
    rows, standing = survey.rows, survey.rows.drop(rivals.retired["row"])

    status, in_overlaps = reconcile(lines, survey, catalog.entries)
    ledger = make_ledger(lines, status["counted"], rows, list(catalog.pollutants))
    ledger["answers"] = cite_answers(ledger, applied_answers(accounted.findings), intake.answers)
    ledger = Ledger.validate(ledger, inplace=True)
    del lines  # from here on the ledger and the status serve, and the largest table need not be held twice
    outcomes = row_outcomes(rows, status, estimates.steps["row"], accounted.left_out)

    gaps, in_gaps = find_gaps(standing, intake.roster)
    audit, in_audit = audit_declared(survey, ledger, outcomes["accounted"], catalog)
    findings = [
        *accounted.findings,
        *in_overlaps,
        *overlap_warnings(rivals, rows, outcomes["skipped"]),
        *check_plausibility(survey, standing, status[~status["copied"]], accounted.not_asked, ledger, catalog),
        *in_gaps,
        *missing_stages(ledger, rows[outcomes["held"]], catalog.entries),
        *in_audit,
    ]
    problems = [
        *still_open(intake.problems, rows, standing),
        *gaps.problems,
        *problems_of_run(status["entry"].dropna().unique(), rows["industry_code"].unique(), catalog),
    ]
    return Inventory(
        intake=intake,
        counts=count_rows(outcomes, intake.skipped_rows),
        ledger=ledger,
        enterprises=summaries.by_enterprise(ledger, status[status["held"]], standing, outcomes["held"][standing.index]),
        estimates=summaries.surveyed_totals(estimates.totals, ledger, catalog.rules.guide.industry),
        estimate_steps=estimates.steps,
        gaps=gaps,
        names=all_names(standing, intake.roster),
        retired=retired_forms(rivals, rows),
        audit=audit,
        findings=locate(findings, problems, accounted.cells, rows),
    )


def account(intake: Intake) -> tuple[DataFrame[Lines], Accounted]:
    """Clean the cells and apply the three methods. Only these steps need a cell or raise a question."""
    request, answers = intake.request, intake.answers
    cells, in_parameters = with_named_parameters(intake.cells)
    survey, in_survey = clean(cells, request.period, intake.roster, request.catalog.rules, answers)
    survey, rivals = settle_rivals(survey, answers)
    survey, in_months = into_months(survey)
    retired = rivals.retired["row"]
    in_survey = [found[~found["row"].isin(retired)] for found in in_survey]

    setting = Setting(request.catalog, answers, request.assume_k, request.own_efficiency)
    stages, in_stages = account_stages(survey, setting)
    materials, in_materials = account_materials(survey, setting)
    estimates, in_estimates = estimate_regions(survey, setting)
    lines = concat_keeping_categories([stages.lines, materials])
    lines["held"] |= lines["row"].map(survey.rows["held"])

    findings = in_parameters + in_survey + rivals.findings + in_months + in_stages + in_materials + in_estimates
    findings += unneeded(survey.faults, findings)
    left_out = pd.concat([estimates.copied_rows, stages.waived, retired])
    accounted = Accounted(cells, survey, rivals, estimates, stages.not_asked, left_out, findings)
    return Lines.validate(lines, inplace=True), accounted


def open_questions(inventory: Inventory) -> DataFrame[OpenQuestions]:
    """The run's questions, and those that it would raise next if our suggestions were taken as answers."""
    intake, tried = inventory.intake, 0

    def try_answers(trial: Sequence[Answer]) -> asking.Outcome:
        nonlocal intake, tried
        if any(answer.question.topic == "column" for answer in trial[tried:]):  # these change how files are read
            intake = read(intake.request, trial=trial)
        tried = len(trial)
        _, accounted = account(replace(intake, answers=Answers([*trial, *intake.answers])))
        return locate(accounted.findings, intake.problems, accounted.cells, accounted.survey.rows), intake.problems

    batch = inventory.enterprises.drop_duplicates("site")["region_code"].tolist()
    return asking.open_questions((inventory.findings, intake.problems), try_answers, inventory.catalog, batch)
