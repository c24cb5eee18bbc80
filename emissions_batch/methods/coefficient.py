"""The coefficient method: one ledger line for each stage and pollutant."""

from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.findings.flags import Findings, flag, is_faulty, require
from emissions_batch.core.frames import choose, constant, numbers
from emissions_batch.core.schemas.findings import Faults
from emissions_batch.core.schemas.lines import Lines
from emissions_batch.core.shortcuts import is_first, selected
from emissions_batch.core.values.parameters import parameter_in
from emissions_batch.core.values.units import NO_UNIT
from emissions_batch.methods.lines import with_amounts
from emissions_batch.methods.lookup import look_up
from emissions_batch.methods.setting import Setting
from emissions_batch.methods.treatment import with_treatment
from emissions_batch.survey.cleaning.tables import Survey

METHOD = "coefficient"
_ONLY_FOR_REPEATS = ["line", "outlet", "product_cell", "material_cell"]


class StageLines(NamedTuple):
    lines: DataFrame[Lines]
    not_asked: pd.DataFrame
    """Row, combination and pollutant: what the stages of single-pollutant rows emit besides."""
    waived: pd.Series
    """The rows that an answer leaves out."""


def account_stages(survey: Survey, setting: Setting) -> tuple[StageLines, Findings]:
    (stages, uses), in_matching = look_up(survey.stages, survey.faults, setting)
    stages["one_pollutant"] = stages.pop("pollutant") != ""
    lines = stages.drop(columns=_ONLY_FOR_REPEATS).merge(uses[uses["asked"]], on="match", validate="many_to_many")

    lines, in_quantity = with_quantity(lines, survey.faults)
    lines, in_coefficient = with_coefficient(lines)
    lines, in_treatment = with_treatment(lines, survey.treatments, survey.faults, setting)
    lines, in_reuse = with_reuse(lines, survey.faults)
    lines["stage"] = choose(lines["stage"] == "", lines["table_stage"], lines["stage"])
    lines["method"] = constant(METHOD, len(lines))

    others = selected(uses, ~uses["asked"] & uses["treatable"], ["match", "combination", "pollutant", "label"])
    not_asked = stages[["row", "match"]].merge(others, on="match", validate="many_to_many").drop(columns="match")
    idle_carbon = _carbon_not_counted(stages, lines, survey.faults)
    findings = in_matching + idle_carbon + in_quantity + in_coefficient + in_treatment + in_reuse
    return StageLines(with_amounts(lines), not_asked, stages["row"][stages["waived"]]), findings


def with_quantity(lines: pd.DataFrame, faults: DataFrame[Faults]) -> tuple[pd.DataFrame, Findings]:
    """The coefficient's unit says whether product or material counts. Across dimensions it is an error."""
    by_product, by_material = lines["basis"] == "product", lines["basis"] == "material"
    quantity = (
        lines["carbon_amount"].mask(by_product, lines["product_amount"]).mask(by_material, lines["material_amount"])
    )
    unit = choose(by_product, lines["product_unit"], choose(by_material, lines["material_unit"], lines["carbon_unit"]))
    unit = choose(unit == NO_UNIT, lines["per"], unit)
    lines = lines.assign(quantity=quantity, quantity_unit=unit, held=(quantity * lines["conversion"]).isna())

    field = lines["basis"].cat.rename_categories(lambda basis: f"{basis}_amount")
    unreadable, findings = require(faults, lines["row"], field)
    details = {"needed": lines["per"], "unit": lines["quantity_unit"], "coefficient": lines["coefficient_unit"]}
    is_stuck = lines["held"] & ~lines["set_aside"] & ~unreadable
    for code, wrong in (("amount-missing", quantity.isna()), ("unit-dimension", quantity.notna())):
        found = selected(lines, is_stuck & wrong, ["row", "basis"])
        findings += flag(code, found["row"][is_first(found, ["row", "basis"])], field, **details)
    return lines, findings


def with_coefficient(lines: pd.DataFrame) -> tuple[pd.DataFrame, Findings]:
    """constant + slope × parameter, where the table prints one such as 19S."""
    open_lines = selected(
        lines, (lines["parameter"] != "") & ~lines["set_aside"], ["row", "parameters", "parameter", "slope"]
    )
    alone = open_lines.groupby("row")["parameter"].transform("nunique") == 1
    term = open_lines["slope"] * numbers(parameter_in, open_lines["parameters"], open_lines["parameter"], alone)
    coefficient = lines["constant"] + term.reindex(lines.index, fill_value=0)
    findings = flag("parameter-missing", lines["row"][coefficient.isna()], "parameters", name=lines["parameter"])
    return lines.assign(coefficient=coefficient, held=lines["held"] | coefficient.isna()), findings


def with_reuse(lines: pd.DataFrame, faults: DataFrame[Faults]) -> tuple[pd.DataFrame, Findings]:
    """Reuse counts for wastewater and its pollutants only."""
    is_water = lines["medium"] == "water"
    unreadable, findings = require(faults, lines["row"], "reuse_rate", where=is_water)
    reuse_rate = lines["reuse_rate"].fillna(0).where(is_water, 0)
    return lines.assign(reuse_rate=reuse_rate, held=lines["held"] | unreadable), findings


def _carbon_not_counted(stages: pd.DataFrame, lines: pd.DataFrame, faults: DataFrame[Faults]) -> Findings:
    row = stages["row"]
    has_carbon = (stages["carbon_amount"] > 0) | is_faulty(faults, row, "carbon_amount")
    is_counted = row.isin(lines["row"][lines["basis"] == "carbon"])
    return flag("carbon-not-counted", row[has_carbon & ~is_counted], "carbon_amount")
