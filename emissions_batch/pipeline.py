"""A run from top to bottom: read, clean, account, remove double counting, summarise, check."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.effect import problems_of_run
from emissions_batch.core.answers import Answers
from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.findings.flags import Findings, unneeded
from emissions_batch.core.schemas.base import validated
from emissions_batch.core.schemas.findings import Located
from emissions_batch.core.schemas.lines import EstimateSteps, Ledger, Lines
from emissions_batch.core.schemas.summaries import Audit, Enterprises, Industries, Monthly, Regions, Towns
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.shortcuts import joined_to, stack
from emissions_batch.inventory import monthly, summaries
from emissions_batch.inventory.audit.declared import audit_declared
from emissions_batch.inventory.audit.plausibility import check_plausibility
from emissions_batch.inventory.audit.potential import reduction_potential
from emissions_batch.inventory.causes import by_cause
from emissions_batch.inventory.citations import cite_answers
from emissions_batch.inventory.counts import RowCounts, count_rows, row_outcomes
from emissions_batch.inventory.gaps import Gaps, find_gaps, missing_stages
from emissions_batch.inventory.overlaps import reconcile
from emissions_batch.methods.coefficient import account_stages
from emissions_batch.methods.estimate import Estimates, estimate_regions
from emissions_batch.methods.guangdong import account_materials
from emissions_batch.methods.setting import Setting
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.cleaning.clean import clean, with_named_parameters
from emissions_batch.survey.cleaning.corrections import Corrections, correct, overlap_warnings
from emissions_batch.survey.cleaning.locating import applied_answers, locate
from emissions_batch.survey.cleaning.tables import Survey
from emissions_batch.survey.cleaning.to_date import into_months
from emissions_batch.survey.intake import Intake


@dataclass(frozen=True)
class Inventory:
    """Everything that a run found."""

    intake: Intake
    cells: Cells
    counts: RowCounts
    ledger: DataFrame[Ledger]
    enterprises: DataFrame[Enterprises]
    estimates: pd.DataFrame
    estimate_steps: DataFrame[EstimateSteps]
    gaps: Gaps
    names: pd.DataFrame
    """Each `enterprise_id` with every `name` that its forms or the roster give it."""
    retired: pd.DataFrame
    """Each form that an answer has retired: source_file, enterprise_id, the answer's place, and its rows."""
    audit: DataFrame[Audit]
    findings: DataFrame[Located]

    @property
    def catalog(self) -> Catalog:
        return self.intake.catalog

    @cached_property
    def regions(self) -> DataFrame[Regions]:
        return summaries.by_region(self.enterprises)

    @cached_property
    def towns(self) -> DataFrame[Towns]:
        return summaries.by_town(self.enterprises)

    @cached_property
    def industries(self) -> DataFrame[Industries]:
        return summaries.by_industry(self.ledger, self.catalog.rules.industries)

    @cached_property
    def totals(self) -> pd.DataFrame:
        return summaries.sum_by(self.industries, ["year", "pollutant", "unit"])

    @cached_property
    def monthly(self) -> DataFrame[Monthly]:
        return monthly.by_month(self.ledger, self.gaps.coverage)

    @cached_property
    def trend(self) -> pd.DataFrame:
        return monthly.trend(self.monthly)

    @cached_property
    def potential(self) -> pd.DataFrame:
        return reduction_potential(self.ledger, self.enterprises, self.catalog)

    @cached_property
    def causes(self) -> pd.DataFrame:
        return by_cause(self.findings)

    def count(self, severity: str) -> int:
        return int((self.findings["severity"] == severity).sum())


class Accounted(NamedTuple):
    survey: Survey
    lines: DataFrame[Lines]
    estimates: Estimates
    not_asked: pd.DataFrame
    waived: pd.Series
    corrections: Corrections


def account(cells: Cells, intake: Intake, answers: Answers) -> tuple[Accounted, Findings]:
    """Clean the cells and apply the three methods. Only these steps need a cell or raise a question."""
    setting = Setting(intake.catalog, answers, intake.assume_k, intake.own_efficiency)
    survey, in_survey = clean(cells, intake.period, intake.roster, intake.catalog.rules, answers)
    survey, corrections = correct(survey, answers)
    survey, in_months = into_months(survey)
    stages, in_stages = account_stages(survey, setting)
    materials, in_materials = account_materials(survey, setting)
    estimates, in_estimates = estimate_regions(survey, setting)

    lines = validated(stack([stages.lines, materials]), Lines)
    lines["held"] |= lines["row"].map(survey.rows["held"])
    in_survey = [found[~found["row"].isin(corrections.retired["row"])] for found in in_survey]
    findings = in_survey + corrections.findings + in_months + in_stages + in_materials + in_estimates
    accounted = Accounted(survey, lines, estimates, stages.not_asked, stages.waived, corrections)
    return accounted, findings + unneeded(survey.faults, findings)


def compute(intake: Intake) -> Inventory:
    """The intake's sheets are used up."""
    catalog = intake.catalog
    cells, in_parameters = with_named_parameters(Cells(intake.sheets))
    (survey, lines, estimates, not_asked, waived, corrections), in_accounting = account(cells, intake, intake.answers)
    rows, retired = survey.rows, corrections.retired
    standing = rows.drop(retired["row"])

    status, in_overlaps = reconcile(lines, survey, catalog.entries)
    whole = dict(lines.items())
    lines = lines[["row", "entry", "combination", "pollutant", "label", "unit"]].join(status)
    ledger = summaries.make_ledger(whole, status["counted"], rows, list(catalog.pollutants))
    ledger["answers"] = cite_answers(ledger, applied_answers(in_accounting), intake.answers)
    outcomes = row_outcomes(
        rows, lines, estimates.steps["row"], pd.concat([estimates.copied_rows, waived, retired["row"]])
    )
    in_overlaps += overlap_warnings(corrections, rows, outcomes["skipped"])

    in_plausibility = check_plausibility(survey, standing, lines[~lines["copied"]], not_asked, ledger, catalog)
    gaps, in_months = find_gaps(standing, intake.roster)
    in_months += missing_stages(ledger, rows[outcomes["held"]], catalog.entries)
    audit, in_audit = audit_declared(survey, ledger, outcomes["accounted"], catalog)
    findings = in_parameters + in_accounting + in_overlaps + in_plausibility + in_months + in_audit
    problems = (
        _still_open(intake.problems, rows, standing)
        + gaps.problems
        + problems_of_run(lines["entry"].dropna().unique(), rows["industry_code"].unique(), catalog)
    )
    return Inventory(
        intake=intake,
        cells=cells,
        counts=count_rows(outcomes, intake.skipped_rows),
        ledger=ledger,
        enterprises=summaries.by_enterprise(ledger, lines[lines["held"]], standing, outcomes["held"][standing.index]),
        estimates=summaries.surveyed_totals(estimates.totals, ledger, catalog.rules.guide.industry),
        estimate_steps=estimates.steps,
        gaps=gaps,
        names=summaries.all_names(standing, intake.roster),
        retired=joined_to(retired, rows, ["source_file", "enterprise_id"])
        .groupby(["source_file", "enterprise_id", "place"])
        .size()
        .reset_index(name="rows"),
        audit=audit,
        findings=locate(findings, problems, cells, rows),
    )


def _still_open(problems: list[Problem], rows: DataFrame[Rows], standing: DataFrame[Rows]) -> list[Problem]:
    """What is wrong with a sheet no longer matters once all its rows are retired."""
    if len(standing) == len(rows):
        return problems
    before, now = (
        set(table[["source_file", "source_sheet"]].drop_duplicates().itertuples(index=False, name=None))
        for table in (rows, standing)
    )
    gone = before - now
    return [problem for problem in problems if problem.place[:2] not in gone]
