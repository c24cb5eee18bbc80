"""From stacked cells to the validated tables that the methods take."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.rules import Rules
from emissions_batch.core.answers import Answers
from emissions_batch.core.findings.flags import Findings, as_table, flag
from emissions_batch.core.frames import Array, choose, constant, mapped, where
from emissions_batch.core.schemas.base import Schema, columns, validated
from emissions_batch.core.schemas.findings import Faults
from emissions_batch.core.schemas.survey import Declarations, Materials, Shares, Stages, Treatments
from emissions_batch.core.shortcuts import rows_where, stack
from emissions_batch.core.values.periods import Period
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.cleaning.identity import identify, industry_codes
from emissions_batch.survey.cleaning.measures import (
    Measured,
    Quantity,
    is_filled,
    is_nil,
    measure,
    quantity,
    rate,
    stated_months,
    text,
)
from emissions_batch.survey.cleaning.tables import Survey
from emissions_batch.survey.forms.columns import (
    DECLARED,
    DOWNTIME,
    OWN_EFFICIENCY,
    PARAMETERS,
    TREATMENT,
    grouped,
    unit_field,
)
from emissions_batch.survey.forms.headers import unit_in
from emissions_batch.survey.forms.model import TIMES
from emissions_batch.survey.roster.sites import Site

_TEXTS = [
    *("id", "name", "region", "town", *TIMES, "industry", "borrowed"),
    *("stage", "product", "material", "process", "scale", "pollutant", "parameters"),
    *("line", "outlet", "coating", "facilities", "faulty", "category", "share"),
]
_COMBINATION = ("stage", "product", "material", "process")
_MAIN_AMOUNTS = ("product_amount", "material_amount", "amount")
_PARAMETER_NAMES = {
    "[耗用]电": grouped("", "electricity"),
    "功率": grouped("", "power"),
    "故障|事故|停运": grouped("", "downtime"),
    "^(?!.*(设施|设备|装置)).*(生产|锅炉|机组).*(时间|小时)": "production_hours",
    "运行.*(时间|小时)": grouped("", "hours"),
}


def with_named_parameters(cells: Cells) -> tuple[Cells, Findings]:
    """Form G106-1 names the inputs of k row by row; let each stand in the column that it means."""

    def meaning(name: str) -> str:
        return next((field for pattern, field in _PARAMETER_NAMES.items() if re.search(pattern, name)), "")

    findings = []
    for source in filter(cells.is_used, (f"parameter{number}" for number in PARAMETERS)):
        meanings, unused = mapped(meaning, cells[f"{source}_name"]), is_filled(cells, source)
        unit = mapped(lambda name, header: unit_in(name) or header, cells[f"{source}_name"], cells.header_unit(source))
        for field in _PARAMETER_NAMES.values():
            rows = unused & (meanings == field) & ~is_filled(cells, field)
            cells = cells.adopting(field, source, rows, unit).adopting(unit_field(field), unit_field(source), rows)
            unused &= ~rows
        findings += flag("k-parameter-unused", cells.row[unused], f"{source}_name")
    return cells, findings


def clean(
    cells: Cells, default_period: Period | None, roster: Sequence[Site], rules: Rules, answers: Answers
) -> tuple[Survey, Findings]:
    """Cells that cannot be read become the survey's `faults`; the step that needs one reports it."""
    texts, in_texts = _gathered({field: text(cells, field) for field in _TEXTS})
    texts = {field: pd.Series(column, copy=False) for field, column in texts.items()}
    texts["industry"], in_industry = industry_codes(texts["industry"], "industry", rules, answers)
    texts["borrowed"], in_borrowed = industry_codes(texts["borrowed"], "borrowed", rules, answers)
    rows, in_rows = identify(
        cells, texts, _sorted_out(in_texts)[0], default_period, roster, rules.guide.industry, answers
    )

    months = (rows["last_month"] - rows["first_month"] + 1).where(rows["year"] > 0, 0)
    metered = _metered_months(cells, months)
    amounts, in_amounts = _amounts(cells, answers, months, metered)
    treatments, in_treatments = _treatments(cells, answers, metered, amounts["production_hours"])
    declarations, in_declarations = _declarations(cells, answers, months)
    faults, others = _sorted_out(in_texts + in_amounts + in_treatments)

    everything = texts | amounts
    everything |= {
        "row": cells.row,
        "facilities_empty": cells["facilities"] == "",
        "faulty_empty": cells["faulty"] == "",
        "name": texts["share"],
        "stroked": mapped(_stroked, *(cells[field] == "/" for field in _COMBINATION)),
        "industry": choose(rows["kind"] == "stage", rows["industry_code"], texts["industry"]),
    }

    def table(kind: str, schema: type[Schema]) -> Any:
        # A sheet that lacks a column has one error, not one for each row.
        usable = (rows["kind"] == kind) & ~cells.is_held
        return validated(rows_where(usable, {name: everything[name] for name in columns(schema)}), schema)

    stages, materials, shares = table("stage", Stages), table("material", Materials), table("estimate", Shares)
    survey = Survey(rows, stages, treatments, declarations, materials, shares, faults)
    return survey, in_rows + in_industry + in_borrowed + others + in_declarations


def _stroked(*is_stroke: bool) -> str:
    return " ".join(compress(_COMBINATION, is_stroke))


def _gathered(read: Mapping[str, Measured | Quantity]) -> tuple[dict[str, Any], Findings]:
    table = {name: column.values for name, column in read.items()}
    return table, [found for column in read.values() for found in column.findings]


def _sorted_out(findings: Findings) -> tuple[DataFrame[Faults], Findings]:
    """The errors among the findings about single cells, and the rest."""
    table = as_table(findings)
    is_error = where(lambda remark: remark.severity == "error", table["remark"])
    faults = table[is_error].reset_index(drop=True)
    return faults.assign(field=mapped(lambda remark: remark.field, faults["remark"])), [table[~is_error]]


def _metered_months(cells: Cells, months: pd.Series) -> pd.Series:
    """The length of time that the inputs of k must speak of: the period, unless they all name one other length."""
    fields = [f for f in cells.fields if f.rpartition(":")[2] in ("electricity", "hours", "production_hours")]
    spans = [np.full(len(cells), np.nan), *(stated_months(cells, field) for field in filter(cells.is_used, fields))]
    longest, shortest = np.fmax.reduce(spans), np.fmin.reduce(spans)
    return months.mask((longest > 0) & (longest == shortest), longest).astype("int64")


def _amounts(cells: Cells, answers: Answers, months: pd.Series, metered: pd.Series) -> tuple[dict[str, Any], Findings]:
    is_idle = np.all([is_nil(cells, field) for field in _MAIN_AMOUNTS], axis=0)
    product, material, used = (quantity(cells, field, answers, months, is_idle=is_idle) for field in _MAIN_AMOUNTS)
    table, findings = _gathered(
        {
            "product_amount": product,
            "material_amount": material,
            "carbon_amount": measure(cells, "carbon_amount", "千克", answers, months),
            "production_hours": measure(cells, "production_hours", "小时", answers, metered),
            "reuse_rate": rate(cells, "reuse_rate", percent=True),
            "quantity": used,
            "efficiency": rate(cells, "efficiency", percent=True),
            "value": measure(cells, "value", "万元", answers, months),
            "pieces": measure(cells, "pieces", "件", answers, months),
        }
    )
    units = {"product_unit": product.unit, "material_unit": material.unit, "quantity_unit": used.unit}
    units |= {f"{name}_cell": cells.first_row_of(f"{name}_amount") for name in ("product", "material")}
    return table | units | {"carbon_unit": choose(np.isnan(table["carbon_amount"]), "", "千克")}, findings


def _groups(cells: Cells, fields: list[str]) -> list[str]:
    """The prefixes under which any of the fields stands."""
    found = (field.rpartition(":") for field in cells.fields)
    return list(dict.fromkeys(group for group, colon, name in found if colon and name in fields)) or [""]


def _treatments(
    cells: Cells, answers: Answers, metered: pd.Series, production_hours: Array
) -> tuple[DataFrame[Treatments], Findings]:
    meters = [column for column in (*TREATMENT, DOWNTIME) if column.type == "number"]
    parts, findings = [], []
    for group in _groups(cells, [column.field for column in (*TREATMENT, DOWNTIME, *OWN_EFFICIENCY)]):
        field = partial(grouped, group)
        table, found = _gathered(
            {
                "technology": text(cells, field("technology")),
                "k": rate(cells, field("k"), percent=False),
                **{c.field: measure(cells, field(c.field), c.unit.zh, answers, metered) for c in meters},
                **{c.field: rate(cells, field(c.field), percent=True) for c in OWN_EFFICIENCY},
            }
        )
        typed, running = cells[field("technology")], production_hours - table.pop("downtime")
        table["hours"] = np.where(np.isnan(table["hours"]) & (running >= 0), running, table["hours"])
        found += flag("downtime-too-long", cells.row[running < 0], field("downtime"))
        has = {f"has_{name}": is_filled(cells, field(name)) for name in ("k", "capture", "removal")}
        has["has_meters"] = np.any([is_filled(cells, field(column.field)) for column in meters], axis=0)
        table |= {
            "row": cells.row,
            "group": constant(group, len(cells)),
            # 无 in a pollutant's own column is an answer, and must not give way to the 废水 group.
            "technology": choose(typed == "无", typed, table["technology"]),
            "technology_empty": typed == "",
        }
        parts.append(rows_where(np.any([table["technology"] != "", *has.values()], axis=0), table | has))
        findings += found
    return validated(stack(parts), Treatments), findings


def _declarations(cells: Cells, answers: Answers, months: pd.Series) -> tuple[DataFrame[Declarations], Findings]:
    """An unreadable declaration holds nothing back, so it is a warning and no fault."""
    parts, findings = [], []
    for group in _groups(cells, [column.field for column in DECLARED]):
        for column in DECLARED:
            field = grouped(group, column.field)
            found = quantity(cells, field, answers, months)
            table = {
                "row": cells.row,
                "group": constant(group, len(cells)),
                "amount_kind": constant(column.field, len(cells)),
                "declared": found.values,
                "unit": found.unit,
                "step": found.step,
                "unit_from_header": cells.header_unit(field) != "",
            }
            parts.append(rows_where(~np.isnan(found.values), table))
            findings += found.findings
    faults, others = _sorted_out(findings)
    return validated(stack(parts), Declarations), others + flag("declared-unreadable", faults["row"], faults["field"])
