"""The Guangdong guide's enterprise method: emitted = mass × f × (1 − η), for each material on each line."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import VOCS
from emissions_batch.coefficients.matching.guide import read_facilities
from emissions_batch.coefficients.rules import Guide
from emissions_batch.core.findings.codes import Remark, has_error
from emissions_batch.core.findings.flags import Findings, flag, flag_remarks, is_faulty, require
from emissions_batch.core.frames import by_field, choose, constant, group_ids, mapped, numbers, tabulated, where
from emissions_batch.core.schemas.base import from_records
from emissions_batch.core.schemas.findings import Faults
from emissions_batch.core.schemas.lines import Lines
from emissions_batch.core.shortcuts import any_alike, is_first, joined_to
from emissions_batch.core.values.regions import UNKNOWN
from emissions_batch.core.values.text import key
from emissions_batch.core.values.units import NO_UNIT, conversion
from emissions_batch.methods.coatings import coating_types
from emissions_batch.methods.lines import with_amounts
from emissions_batch.methods.setting import Setting
from emissions_batch.survey.cleaning.tables import Survey

METHOD = "guangdong"
_FIXED = {"method": METHOD, "pollutant": VOCS, "medium": "gas", "unit": "kg", "basis": "material", "k_method": "guide"}


class _Factor(NamedTuple):
    process: str
    coefficient: float
    coefficient_unit: str
    citation: str
    coefficient_cell: str


class _Efficiency(NamedTuple):
    efficiency: float
    working: str
    failed: bool
    remarks: list[Remark]


def account_materials(survey: Survey, setting: Setting) -> tuple[DataFrame[Lines], Findings]:
    if survey.materials.empty:
        return from_records([], Lines), []
    guide, faults = setting.catalog.rules.guide, survey.faults
    lines = joined_to(survey.materials, survey.rows, ["site", "period", "region_code"])
    lines["line_key"] = mapped(key, lines["line"])
    lines["line_id"] = group_ids(lines["site"], lines["period"], lines["line_key"])
    lines["held"], in_cells = require(faults, lines["row"], "line", "material", "coating", "amount", "efficiency")

    coating, in_coatings = coating_types(lines, setting)
    lines = lines.assign(**by_field(partial(_factor, guide), _Factor, coating))
    lines, in_mass = _with_mass(lines, faults, guide)
    unanswered = lines["facilities_empty"] & lines["efficiency"].isna()
    in_part = _stated_for_part(lines)
    lines, in_facilities = with_efficiency(lines, "facilities", faults, setting)
    is_treated_line = any_alike(lines["efficiency"] > 0, lines["line_id"])
    blank = flag("facility-blank", lines["row"][unanswered & is_treated_line], "facilities")

    lines = lines.assign(
        stage=lines["line"],
        technology=lines["facilities"],
        combination=mapped(partial(_combination, guide), lines["line_key"], lines["material"]),
        factor=1.0,
        k=1.0,
        reuse_rate=0.0,
        held=lines["held"] | (coating == ""),
        **{name: constant(text, len(lines)) for name, text in _FIXED.items()},
    )
    out_of_scope = outside_province(lines, guide) + _other_industries(lines, guide)
    return with_amounts(lines), out_of_scope + in_cells + in_coatings + in_mass + in_facilities + blank + in_part


def with_efficiency(
    table: pd.DataFrame, field: str, faults: DataFrame[Faults], setting: Setting
) -> tuple[pd.DataFrame, Findings]:
    """A measured `efficiency`, else that of the `facilities` in series, of which the `faulty` count 0.

    `field` is the survey's column of facilities.
    """

    def read(installed: str, faulty: str) -> _Efficiency:
        found = read_facilities(installed, faulty, setting.catalog.rules, setting.answers)
        remarks = [replace(remark, field=remark.field.replace("facilities", field)) for remark in found.remarks]
        return _Efficiency(found.efficiency, found.working, has_error(remarks), remarks)

    listed, row = table["efficiency"].isna(), table["row"]
    found = tabulated(read, _Efficiency, table["facilities"], table["faulty"])
    unreadable, findings = require(faults, row, field, "faulty", where=listed)
    table = table.assign(
        efficiency=table["efficiency"].fillna(found["efficiency"]),
        technology_used=choose(listed, found["working"], "实测"),
        held=table["held"] | unreadable | (listed & found["failed"]),
    )
    return table, findings + flag_remarks(row[listed & ~unreadable], found["remarks"])


def outside_province(table: pd.DataFrame, guide: Guide) -> Findings:
    outside = where(lambda code: code != UNKNOWN and not code.startswith(guide.province), table["region_code"])
    return flag("outside-guangdong", table["row"][outside & is_first(table, ["site"])], "region")


def _other_industries(lines: pd.DataFrame, guide: Guide) -> Findings:
    other = where(lambda code: code and not (len(code) > 2 and guide.industry.startswith(code)), lines["industry"])
    return flag("industry-not-furniture", lines.loc[other, ["row", "site"]].drop_duplicates("site")["row"], "industry")


def _stated_for_part(lines: pd.DataFrame) -> Findings:
    """A fault or a measured efficiency belongs to the facilities, so all rows that share them should have it."""
    shared, treated = [lines["line_id"], lines["facilities"]], lines["facilities"] != ""
    is_measured = lines["efficiency"].notna()
    no_fault = lines["faulty_empty"] & ~is_measured & any_alike(lines["faulty"] != "", *shared)
    no_measure = ~is_measured & ~lines["held"] & any_alike(is_measured, *shared)
    return [
        *flag("facility-blank/part", lines["row"][treated & no_fault], "faulty"),
        *flag("facility-blank/part", lines["row"][treated & no_measure], "efficiency"),
    ]


def _with_mass(lines: pd.DataFrame, faults: DataFrame[Faults], guide: Guide) -> tuple[pd.DataFrame, Findings]:
    unit = choose(lines["quantity_unit"] == NO_UNIT, "千克", lines["quantity_unit"])
    lines = lines.assign(quantity_unit=unit, conversion=numbers(lambda name: conversion(name, "千克"), unit))
    row, unreadable = lines["row"], is_faulty(faults, lines["row"], "amount")
    missing, wrong = lines["quantity"].isna() & ~unreadable, lines["quantity"].notna() & lines["conversion"].isna()
    details = {"needed": "千克", "unit": lines["quantity_unit"], "coefficient": guide.factors["mass", "oil"].printed}
    findings = flag("amount-missing", row[missing], "amount", **details)
    findings += flag("unit-dimension", row[wrong], "amount", **details)
    return lines.assign(held=lines["held"] | missing | wrong), findings


def _factor(guide: Guide, coating: str) -> _Factor:
    if found := guide.factors.get(("mass", coating)):
        return _Factor(found.name, found.value, found.printed, found.source, str(found.place))
    return _Factor("", math.nan, "", "", "")


def _combination(guide: Guide, line: str, material: str) -> str:
    return f"{guide.industry} {' | '.join(filter(None, (line, key(material))))}"
