"""Everything that a run found. Summaries that not every command needs are computed when they are first asked for."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.calls.ranking import worth_a_call
from emissions_batch.checks.doubts import open_doubts
from emissions_batch.checks.stakes import Expected
from emissions_batch.checks.weighing import slipped_reports, weigh_forms, weigh_missing_reports
from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.schemas.base import empty_table
from emissions_batch.core.schemas.findings import Causes, RunFindings
from emissions_batch.core.schemas.lines import Departures, Ledger, Outcomes
from emissions_batch.core.schemas.records import CountyHandIns
from emissions_batch.core.schemas.review import Corrections, Doubts, Effects, Soundness, YearlySoundness
from emissions_batch.core.schemas.schedule import ChaseList, KnownSites, Schedule
from emissions_batch.core.schemas.summaries import (
    Audit,
    Coverage,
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
    Turnover,
)
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory import monthly, summaries
from emissions_batch.inventory.area import Area, area_of
from emissions_batch.inventory.causes import by_cause
from emissions_batch.inventory.corrections import record_corrections
from emissions_batch.inventory.counties import county_hand_ins
from emissions_batch.inventory.counts import RowCounts, count_rows
from emissions_batch.inventory.departures import departures
from emissions_batch.inventory.extent import Extent, extents_of_years
from emissions_batch.inventory.filings import Filings, latest_period
from emissions_batch.inventory.history import History
from emissions_batch.inventory.ledger import build_ledger, is_replaced
from emissions_batch.inventory.month_report import MonthReport, month_report
from emissions_batch.inventory.potential import reduction_potential
from emissions_batch.inventory.reconciling import Reconciled
from emissions_batch.inventory.records import RunRecord, earlier_records, record_of
from emissions_batch.inventory.revisions import RevisionReport, revise
from emissions_batch.inventory.sampling import Sample, draw_sample, seed_of
from emissions_batch.inventory.schedule import ToSend, coverage, draw_up, to_send
from emissions_batch.inventory.soundness import of_years, soundness
from emissions_batch.inventory.turnover import turnover
from emissions_batch.methods.estimate import Estimates
from emissions_batch.survey.books.governing import Governance
from emissions_batch.survey.books.outline import Outline
from emissions_batch.survey.books.packages import Package
from emissions_batch.survey.cleaning.rivals import retired_forms
from emissions_batch.survey.cleaning.tables import Survey
from emissions_batch.survey.intake import Intake
from emissions_batch.survey.outlines import outline_of
from emissions_batch.survey.preparation import Prepared
from emissions_batch.survey.request import Request
from emissions_batch.survey.review.applying import Reviewed
from emissions_batch.survey.review.record import past_entries


@dataclass(frozen=True)
class Inventory:
    intake: Intake
    prepared: Prepared
    catalog: Catalog
    """The request's, with the entries for the coefficients that rows state."""
    regional: Estimates
    reconciled: Reconciled
    filings: Filings
    reported: Period | None
    """The request's month, quarter or year; or the latest, where it asks for that."""
    schedule: DataFrame[Schedule]
    chase_list: DataFrame[ChaseList]
    expected: Expected
    names: DataFrame[Names]
    corrections: DataFrame[Corrections]
    ledger: DataFrame[Ledger]
    enterprises: DataFrame[Enterprises]
    audit: DataFrame[Audit]
    findings: DataFrame[RunFindings]
    own_records: list[Package]
    """The packages that its folders have handed in."""

    @property
    def request(self) -> Request:
        return self.intake.request

    @property
    def reviewed(self) -> Reviewed:
        return self.prepared.reviewed

    @property
    def survey(self) -> Survey:
        return self.prepared.survey

    @property
    def rows(self) -> DataFrame[Rows]:
        return self.survey.rows

    @property
    def outcomes(self) -> DataFrame[Outcomes]:
        return self.reconciled.outcomes

    @cached_property
    def replaced(self) -> DataFrame[Ledger]:
        """The lines that measured ones count in place of. They are in no total."""
        if not self.reconciled.status["outranked"].any():
            return self.ledger[:0]
        chosen = is_replaced(self.reconciled)
        return build_ledger(self.reconciled, chosen, self.catalog, self.rows, self.intake.answers, self.corrections)

    @property
    def counts(self) -> RowCounts:
        return count_rows(self.outcomes, self.intake.skipped_rows)

    @property
    def retired(self) -> DataFrame[RetiredForms]:
        return retired_forms(self.prepared.rivals, self.rows)

    @property
    def sites(self) -> DataFrame[KnownSites]:
        return self.filings.sites

    def of_books(self, table: pd.DataFrame, books: Collection[int]) -> pd.DataFrame:
        """The findings, doubts or calls of these books. Each goes by its `row`, or else by its `source_file`."""
        of_file = map_distinct(self.intake.book_with, table["source_file"], returns=int)
        return table[table["row"].map(self.rows["book"]).fillna(of_file).astype("int64").isin(books)]

    def governance_of(self, site: int) -> Governance:
        """That of its latest form, or else of the roster that lists it."""
        last_row, listed = self.sites.loc[site, ["last_row", "listed"]]
        if last_row >= 0:
            return self.intake.books[self.rows["book"].iat[last_row]].governance
        return self.intake.books[self.intake.book_with(self.intake.roster[listed].place.file)].governance

    def to_send(self, period: Period) -> ToSend:
        """Who gets a form: just those who would be chased if this period were being reported."""
        return to_send(self.schedule if period == self.reported else draw_up(self.filings, period), period)

    @cached_property
    def area(self) -> Area:
        return area_of(self.sites["region_code"])

    @cached_property
    def coverage(self) -> DataFrame[Coverage]:
        return coverage(self.schedule, self.sites)

    @cached_property
    def extents(self) -> list[Extent]:
        """Which months of each year the forms cover."""
        return extents_of_years(self.schedule, self.sites)

    @cached_property
    def history(self) -> History:
        slipped = slipped_reports(self._effects_in_forms, self.findings, self.expected.stakes, self.rows)
        return History(self.schedule, self.ledger, slipped)

    @cached_property
    def month_report(self) -> MonthReport | None:
        return month_report(self.reported, self.history, self.soundness) if self.reported else None

    @cached_property
    def turnover(self) -> DataFrame[Turnover]:
        """Who opened, closed or moved in the reported period."""
        return turnover(self.reported, self.schedule, self.sites) if self.reported else empty_table(Turnover)

    @cached_property
    def outlines(self) -> list[Outline]:
        """By book."""
        standing = self.prepared.standing
        return [outline_of(standing[standing["book"] == number]) for number in range(len(self.intake.books))]

    @cached_property
    def record(self) -> RunRecord:
        """What a package keeps of this run, for later ones to be set against."""
        return record_of(self.ledger, self.prepared, self.outcomes["accounted"], self.intake)

    @cached_property
    def revisions(self) -> RevisionReport | None:
        """None unless a period is being reported, and some of the months up to its end have been handed in."""
        earlier = earlier_records(self.own_records, self.intake, self.rows, self.reported) if self.reported else []
        return revise(earlier, self.record, self.outlines, self.reported) if self.reported and earlier else None

    @cached_property
    def counties(self) -> DataFrame[CountyHandIns] | None:
        """For a city whose counties hand in to it."""
        if not self.reported or self.area.level != "city" or not self.request.shelf.seen:
            return None
        return county_hand_ins(self.area.code, self.reported, self.ledger, self.outlines, self.intake)

    @property
    def compiler(self) -> str | None:
        """That of the settings which govern all; else of the latest year's books, if they agree."""
        *books, loose = self.intake.books
        if loose.compiler or len(books) <= 1:
            return loose.compiler or next((book.compiler for book in books), None)
        latest = max(outline.year for outline in self.outlines[:-1])
        current = (book for book, outline in zip(books, self.outlines, strict=False) if outline.year == latest)
        names = {own.in_package.package.manifest.compiler if own.in_package else own.compiler for own in current}
        return names.pop() if len(names) == 1 else None

    @cached_property
    def estimates(self) -> DataFrame[SurveyedEstimates]:
        return summaries.surveyed_totals(self.regional.totals, self.ledger, self.catalog.rules.guide.industry)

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
        return monthly.by_month(self.ledger, self.coverage)

    @cached_property
    def trend(self) -> DataFrame[Trend]:
        return monthly.trend(self.monthly)

    @cached_property
    def potential(self) -> DataFrame[Potential]:
        return reduction_potential(self.ledger, self.enterprises, self.catalog)

    @cached_property
    def causes(self) -> DataFrame[Causes]:
        return by_cause(self.findings[~self.findings["is_earlier"]])

    @cached_property
    def past_entries(self) -> DataFrame[Corrections]:
        """Those of the review sheet that were not applied. They stay on the record."""
        return record_corrections(past_entries(self.reviewed.matches), self.reviewed.forms, self.rows, self.names)

    @cached_property
    def departures(self) -> DataFrame[Departures]:
        return departures(self.ledger, self.corrections, self.rows)

    @cached_property
    def sample(self) -> Sample | None:
        """Of the reported period's lines. None if nothing was emitted in it."""
        report = self.month_report
        if not report or report.main_pollutants.empty:
            return None
        seed, pollutants = seed_of(file.sha256 for file in self.intake.files), report.main_pollutants["pollutant"]
        return draw_sample(self.ledger, self.departures, report.month, pollutants.tolist(), seed)

    @cached_property
    def doubts(self) -> DataFrame[Doubts]:
        return self.doubts_among(self.findings[~self.findings["is_earlier"]])

    @cached_property
    def calls(self) -> DataFrame[Doubts]:
        """Those of the reported period, or else of the latest."""
        period = self.reported or latest_period(self.filings)
        return worth_a_call(period, self.prepared, self.reconciled, self.expected, self.findings)

    def doubts_among(self, findings: DataFrame[RunFindings]) -> DataFrame[Doubts]:
        return open_doubts(findings, self.effects, self.rows)

    @cached_property
    def _effects_in_forms(self) -> DataFrame[Effects]:
        return weigh_forms(self.findings, self.expected.stakes, self.rows)

    @cached_property
    def effects(self) -> DataFrame[Effects]:
        """Those of the missing reports rest on their estimate, which passes over the slips in the forms."""
        if (missing := self.schedule[self.schedule["state"] == "missing"]).empty:
            return self._effects_in_forms
        shortfalls, _ = self.history.shortfalls_of(missing)
        of_missing = weigh_missing_reports(self.findings, self.expected.stakes, self.chase_list, shortfalls)
        return Effects.validate(pd.concat([self._effects_in_forms, of_missing], ignore_index=True), inplace=True)

    @cached_property
    def soundness(self) -> DataFrame[Soundness]:
        return soundness(self.ledger, self.departures, self.effects)

    @cached_property
    def yearly_soundness(self) -> DataFrame[YearlySoundness]:
        return of_years(self.soundness)

    @property
    def may_be_too_high(self) -> bool:
        """Whether, for some pollutant and year, the doubts that add outweigh all that is lacking."""
        return bool((self.yearly_soundness["too_high"] > self.yearly_soundness["too_low"]).any())

    @property
    def uses_own_efficiencies(self) -> bool:
        return any(governance.options.own_efficiency for governance in self.intake.batches)

    def count(self, severity: str) -> int:
        return int((self.findings["severity"] == severity).sum())

    def count_earlier(self, *severities: str) -> int:
        """Of those that bear only on periods before the reported one."""
        return int((self.findings["severity"].isin(severities) & self.findings["is_earlier"]).sum())

    @property
    def unplaced_errors(self) -> int:
        """Those of unread files and undated rows, which may be the reported period's."""
        errors = self.findings[(self.findings["severity"] == "error") & ~self.findings["is_earlier"]]
        return int((~(errors["row"].map(self.rows["year"]) > 0)).sum())
