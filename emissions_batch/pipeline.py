"""A run from top to bottom: clean, account, remove double counting, check, summarise."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.audit.declared import audit_declared, in_audit_order
from emissions_batch.checks.audit.totals import audit_totals
from emissions_batch.checks.consensus import check_statements
from emissions_batch.checks.missing_stages import missing_stages
from emissions_batch.checks.periods import misdated_forms, missing_reports
from emissions_batch.checks.plausibility import check_plausibility
from emissions_batch.checks.stakes import as_stakes, expected_lines, expected_stages
from emissions_batch.checks.sums import possible_totals
from emissions_batch.checks.unlikely import unlikely_figures
from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.effect import problems_of_run
from emissions_batch.core.answers import Answer, Answers
from emissions_batch.core.categoricals import choose_text, concat_keeping_categories
from emissions_batch.core.findings.flags import Findings, unneeded
from emissions_batch.core.schemas.findings import OpenQuestions
from emissions_batch.core.schemas.lines import Ledger, Lines, LineStatus, NotAsked
from emissions_batch.core.schemas.review import Stakes
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.inventory import summaries
from emissions_batch.inventory.citations import cite_answers
from emissions_batch.inventory.corrections import cite_corrections, record_corrections, still_not_counted
from emissions_batch.inventory.counts import count_rows, row_outcomes
from emissions_batch.inventory.filings import Filings, filed_reports, latest_month
from emissions_batch.inventory.ledger import move_into_ledger
from emissions_batch.inventory.misdating import (
    find_misdated,
)
from emissions_batch.inventory.overlaps import reconcile
from emissions_batch.inventory.schedule import chase_list, draw_up, with_doubts
from emissions_batch.inventory.sheets import media_of, possible_samples
from emissions_batch.inventory.sites import all_names, known_sites
from emissions_batch.inventory.subjects import with_subjects
from emissions_batch.methods.coefficient import account_stages
from emissions_batch.methods.estimate import Estimates, estimate_regions
from emissions_batch.methods.guangdong import account_materials
from emissions_batch.methods.setting import Setting
from emissions_batch.model import Inventory
from emissions_batch.survey.cleaning.clean import clean, with_named_parameters
from emissions_batch.survey.cleaning.idle import idle_rows, months_to_come
from emissions_batch.survey.cleaning.locating import applied_answers, locate
from emissions_batch.survey.cleaning.rivals import Rivals, overlap_warnings, retired_forms, settle_rivals, still_open
from emissions_batch.survey.cleaning.tables import Survey
from emissions_batch.survey.cleaning.to_date import into_months
from emissions_batch.survey.intake import Intake, read
from emissions_batch.survey.questions import asking
from emissions_batch.survey.review.applying import Reviewed, apply_review


class Accounted(NamedTuple):
    """Each row, cleaned and computed by itself."""

    reviewed: Reviewed
    survey: Survey
    standing: DataFrame[Rows]
    """The rows that are not retired by an answer, left out by the review sheet, or for a month still to come."""
    rivals: Rivals
    estimates: Estimates
    not_asked: DataFrame[NotAsked]
    left_out: pd.Series
    """The rows that rightly have no lines: those that do not stand, are waived or idle, or copy an estimate's."""
    not_covered: pd.Series
    """Those of them whose industry has no table, and is answered as not accounted."""
    catalog: Catalog
    """The tables, with the entries for the coefficients that rows state."""
    findings: Findings


def compute(intake: Intake) -> Inventory:
    lines, accounted = account(intake)
    catalog = accounted.catalog
    survey, reviewed, estimates = accounted.survey, accounted.reviewed, accounted.estimates
    rows, standing = survey.rows, accounted.standing

    status, in_overlaps = reconcile(lines, survey, catalog.entries)
    outcomes = row_outcomes(rows, status, estimates.steps["row"], accounted.left_out, accounted.not_covered)
    stakes, in_figures = _check_figures(lines, status, outcomes, accounted, catalog)
    in_overlaps += _check_rival_forms(lines, outcomes, accounted)
    names = all_names(standing, intake.roster)
    corrections = record_corrections(reviewed, rows, names)

    ledger = move_into_ledger(lines, status["counted"], rows, list(catalog.pollutants))
    ledger["answers"] = cite_answers(ledger, applied_answers(accounted.findings), intake.answers)
    ledger["corrections"] = cite_corrections(ledger, corrections)
    ledger = Ledger.validate(ledger, inplace=True)

    misdated = find_misdated(standing, rows, accounted.rivals, reviewed)
    filings = Filings(
        known_sites(standing, intake.roster), filed_reports(standing, outcomes, misdated.strays["row"]), misdated
    )
    month = intake.request.month or (latest_month(filings) if intake.request.finds_month else None)
    schedule = draw_up(filings, month)
    arrears = chase_list(schedule, filings.sites, month)
    late, silent = missing_reports(arrears, intake.roster)
    in_periods = misdated_forms(misdated, rows) + late + missing_stages(ledger, rows[outcomes["held"]], catalog.entries)
    enterprises = summaries.by_enterprise(
        ledger, status[status["held"]], standing, outcomes["held"][standing.index], accounted.not_covered
    )
    audit, in_audit = audit_declared(survey, ledger, outcomes["accounted"], catalog)
    totals, in_totals = audit_totals(intake.totals, ledger, enterprises, names, intake.request.period, catalog)
    findings = reviewed.unsettled(accounted.findings + in_overlaps + in_figures + in_periods + in_audit)
    problems = [
        *still_open(reviewed.problems, rows, standing),
        *still_not_counted(reviewed, outcomes["accounted"]),
        *silent,
        *in_totals,
        *problems_of_run(status["entry"].dropna().unique(), standing["industry_code"].unique(), catalog),
    ]
    located = locate(findings, problems, reviewed.cells, rows)
    located = with_subjects(located, rows, intake.forms, arrears, month)
    doubted = located.loc[(located["severity"] == "warning") & (located["about"] == "form"), "row"]
    return Inventory(
        intake=intake,
        catalog=catalog,
        counts=count_rows(outcomes, intake.skipped_rows),
        ledger=ledger,
        enterprises=enterprises,
        estimates=summaries.surveyed_totals(estimates.totals, ledger, catalog.rules.guide.industry),
        estimate_steps=estimates.steps,
        month=month,
        filings=filings,
        schedule=with_doubts(schedule, rows[rows["row"].isin(doubted)]),
        chase_list=arrears,
        names=names,
        retired=retired_forms(accounted.rivals, rows),
        audit=in_audit_order(audit, totals),
        findings=located,
        survey=survey,
        outcomes=outcomes,
        stakes=stakes,
        reviewed=reviewed,
        corrections=corrections,
    )


def account(intake: Intake) -> tuple[DataFrame[Lines], Accounted]:
    """Correct and clean the cells, and apply the three methods. Only these steps need a cell or raise a question."""
    request, answers = intake.request, intake.answers
    cells, in_parameters = with_named_parameters(intake.cells)
    reviewed = apply_review(cells, intake.review, intake.problems, intake.versions)
    survey, in_survey = clean(reviewed.cells, request.period, intake.roster, request.catalog.rules, answers)
    to_come, in_to_come = months_to_come(survey, reviewed.cells)
    survey, rivals = settle_rivals(survey.without(to_come), answers, absent=to_come)
    idle = idle_rows(survey)
    survey, in_months = into_months(survey.without(idle))
    retired = pd.concat([rivals.retired["row"], reviewed.left_out, to_come])
    in_survey = [found[~found["row"].isin(retired)] for found in in_survey]

    options = request.options
    setting = Setting(
        request.catalog, answers, options.assume_k, bool(options.own_efficiency), bool(options.stated_coefficients)
    )
    stages, in_stages = account_stages(survey, setting)
    materials, in_materials = account_materials(survey, setting)
    estimates, in_estimates = estimate_regions(survey, setting)
    lines = concat_keeping_categories([stages.lines, materials.lines])
    lines["held"] |= lines["row"].map(survey.rows["held"])

    findings = in_parameters + in_survey + in_to_come + rivals.findings + in_months
    findings += in_stages + in_materials + in_estimates
    findings += unneeded(survey.faults, findings)
    accounted = Accounted(
        reviewed=reviewed,
        survey=survey,
        standing=survey.rows[~survey.rows["row"].isin(retired)],
        rivals=rivals,
        estimates=estimates,
        not_asked=stages.not_asked,
        left_out=pd.concat([estimates.copied_rows, stages.waived, materials.waived, idle, retired]),
        not_covered=stages.not_covered,
        catalog=stages.catalog,
        findings=findings,
    )
    return Lines.validate(lines, inplace=True), accounted


def _check_figures(
    lines: DataFrame[Lines],
    status: DataFrame[LineStatus],
    outcomes: pd.DataFrame,
    accounted: Accounted,
    catalog: Catalog,
) -> tuple[DataFrame[Stakes], Findings]:
    """Expect, then compare."""
    survey, is_confirmed = accounted.survey, accounted.reviewed.is_confirmed
    stages = expected_stages(lines, status, survey.rows, is_confirmed)
    usual, in_statements = check_statements(lines, status["counted"], survey, is_confirmed, catalog)
    expected = expected_lines(lines, status, stages, survey.rows, is_confirmed, catalog, usual)
    stakes = as_stakes(expected, survey.rows, outcomes["held"])
    standing_lines = status[~status["copied"]]
    findings = check_plausibility(survey, accounted.standing, standing_lines, accounted.not_asked, stages, catalog)
    findings += possible_totals(lines, status["counted"], survey, catalog.rules)
    findings += possible_samples(lines, accounted.standing)
    return stakes, findings + in_statements + unlikely_figures(stages, expected, stakes, survey.rows)


def _check_rival_forms(lines: DataFrame[Lines], outcomes: pd.DataFrame, accounted: Accounted) -> Findings:
    """A form that is held back may be so by its rival, and is asked about whatever its medium."""
    rows, rivals = accounted.survey.rows, accounted.rivals
    if rivals.open_pairs.empty:
        return []
    own = accounted.standing[accounted.standing["site"].isin(rivals.open_pairs["site"])]
    media = choose_text(outcomes["held"][own.index], "", media_of(lines, own))
    return overlap_warnings(rivals, rows, outcomes["skipped"], media)


def open_questions(inventory: Inventory) -> DataFrame[OpenQuestions]:
    """The run's questions, and those that it would raise next if our suggestions were taken as answers."""
    intake, tried = inventory.intake, 0

    def try_answers(trial: Sequence[Answer]) -> asking.Outcome:
        nonlocal intake, tried
        if any(answer.question.topic == "column" for answer in trial[tried:]):  # these change how files are read
            intake = read(intake.request, trial=trial)
        tried = len(trial)
        _, accounted = account(replace(intake, answers=Answers([*trial, *intake.answers])))
        reviewed = accounted.reviewed
        findings = locate(
            reviewed.unsettled(accounted.findings), reviewed.problems, reviewed.cells, accounted.survey.rows
        )
        return findings, reviewed.problems

    batch = inventory.enterprises.drop_duplicates("site")["region_code"].tolist()
    return asking.open_questions(
        (inventory.findings, inventory.reviewed.problems), try_answers, inventory.request.catalog, batch
    )
