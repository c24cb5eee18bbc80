"""Apply every method to the rows of its kind."""

from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core.categoricals import concat_keeping_categories
from emissions_batch.core.findings.flags import Findings, unneeded
from emissions_batch.core.schemas.lines import Lines, NotAsked
from emissions_batch.methods.coefficient import account_stages
from emissions_batch.methods.estimate import Estimates, estimate_regions
from emissions_batch.methods.guangdong import account_materials
from emissions_batch.methods.setting import Setting
from emissions_batch.survey.intake import Intake
from emissions_batch.survey.preparation import Prepared


class Accounted(NamedTuple):
    """Each row, computed by itself."""

    lines: DataFrame[Lines]
    estimates: Estimates
    not_asked: DataFrame[NotAsked]
    left_out: pd.Series
    """The rows that rightly have no lines: those that do not stand, are waived or idle, or copy an estimate's."""
    not_covered: pd.Series
    """Those of them whose industry has no table, and is answered as not accounted."""
    catalog: Catalog
    """The tables, with the entries for the coefficients that rows state."""
    findings: Findings
    """All so far, since only the methods can tell which unreadable cells matter."""


def account(prepared: Prepared, intake: Intake) -> Accounted:
    survey, catalog, options = prepared.survey, intake.request.catalog, intake.request.options
    setting = Setting(
        catalog, intake.answers, options.assume_k, bool(options.own_efficiency), bool(options.stated_coefficients)
    )
    stages, in_stages = account_stages(survey, setting)
    materials, in_materials = account_materials(survey, setting)
    estimates, in_estimates = estimate_regions(survey, setting)

    lines = concat_keeping_categories([stages.lines, materials.lines])
    lines["held"] |= lines["row"].map(survey.rows["held"])
    findings = prepared.findings + in_stages + in_materials + in_estimates
    return Accounted(
        lines=Lines.validate(lines, inplace=True),
        estimates=estimates,
        not_asked=stages.not_asked,
        left_out=pd.concat([estimates.copied_rows, stages.waived, materials.waived, prepared.idle, prepared.set_aside]),
        not_covered=stages.not_covered,
        catalog=stages.catalog,
        findings=findings + unneeded(survey.faults, findings),
    )
