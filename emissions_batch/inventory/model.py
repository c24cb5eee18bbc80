"""Everything that a run found. Summaries that not every command needs are computed when they are first asked for."""

from dataclasses import dataclass
from functools import cached_property

from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core.schemas.findings import Causes, Located
from emissions_batch.core.schemas.lines import EstimateSteps, Ledger
from emissions_batch.core.schemas.summaries import (
    Audit,
    Enterprises,
    Industries,
    Monthly,
    Names,
    Potential,
    Regions,
    RetiredForms,
    SurveyedEstimates,
    Totals,
    Towns,
    Trend,
)
from emissions_batch.inventory import monthly, summaries
from emissions_batch.inventory.audit.potential import reduction_potential
from emissions_batch.inventory.causes import by_cause
from emissions_batch.inventory.counts import RowCounts
from emissions_batch.inventory.gaps import Gaps
from emissions_batch.survey.intake import Intake, Request


@dataclass(frozen=True)
class Inventory:
    intake: Intake
    counts: RowCounts
    ledger: DataFrame[Ledger]
    enterprises: DataFrame[Enterprises]
    estimates: DataFrame[SurveyedEstimates]
    estimate_steps: DataFrame[EstimateSteps]
    gaps: Gaps
    names: DataFrame[Names]
    retired: DataFrame[RetiredForms]
    audit: DataFrame[Audit]
    findings: DataFrame[Located]

    @property
    def request(self) -> Request:
        return self.intake.request

    @property
    def catalog(self) -> Catalog:
        return self.request.catalog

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
    def totals(self) -> DataFrame[Totals]:
        return summaries.by_year(self.industries)

    @cached_property
    def monthly(self) -> DataFrame[Monthly]:
        return monthly.by_month(self.ledger, self.gaps.coverage)

    @cached_property
    def trend(self) -> DataFrame[Trend]:
        return monthly.trend(self.monthly)

    @cached_property
    def potential(self) -> DataFrame[Potential]:
        return reduction_potential(self.ledger, self.enterprises, self.catalog)

    @cached_property
    def causes(self) -> DataFrame[Causes]:
        return by_cause(self.findings)

    def count(self, severity: str) -> int:
        return int((self.findings["severity"] == severity).sum())
