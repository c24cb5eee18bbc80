"""One column of cell text to one column of values. A cell that cannot be read gives NaN, and an error finding."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from emissions_batch.core.answers import Answers
from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.core.findings.flags import Findings, flag, flag_remarks
from emissions_batch.core.frames import Array, by_field, constant, labels, mapped, numbers, where
from emissions_batch.core.values.numbers import IDLE, parse_number
from emissions_batch.core.values.text import is_blank, is_cell_error, key
from emissions_batch.core.values.units import NO_UNIT, conversion, without_span
from emissions_batch.sheets.reading.cell_text import UNCOMPUTED
from emissions_batch.sheets.reading.number_formats import TWO_VALUES
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.cleaning.units import UnitReading, read_unit
from emissions_batch.survey.forms.columns import unit_field

_NOT_ZERO = re.compile("[1-9]")


class Measured(NamedTuple):
    values: Any
    findings: Findings


class Quantity(NamedTuple):
    values: Array
    findings: Findings
    unit: pd.Categorical
    step: Array
    """The size of the last digit written."""


class _CellNumber(NamedTuple):
    value: float = np.nan
    step: float = 1.0
    multiplier: int = 1
    """万 or 亿, already applied to the value."""
    suffix: str = ""
    fault: str = ""
    """A finding code."""


def text(cells: Cells, field: str) -> Measured:
    """A text column, with the marks for "nothing" made blank."""
    column = cells[field]
    if not cells.is_used(field):
        return Measured(column, [])
    names = column.categories.tolist()
    faults = labels([_cell_fault(name) if name[:1] in "#E" else "" for name in names], column.codes)
    return Measured(
        labels(["" if is_blank(name) else name for name in names], column.codes), _flag(cells, faults, field)
    )


def quantity(
    cells: Cells, field: str, answers: Answers, months: Any = 0, default: str = "", is_idle: Any = False
) -> Quantity:
    """An amount and its unit. With `months`, the length of each row's period, 吨/年 must speak of that length.

    The 0 of a row that `is_idle` needs no unit.
    """
    if not cells.is_used(field):
        return Quantity(np.full(len(cells), np.nan), [], constant("", len(cells)), np.full(len(cells), np.nan))
    found = _numbers(cells[field])
    given = ~np.isnan(found["value"])
    written = (
        found["multiplier"],
        np.broadcast_to(months, len(cells)),
        found["suffix"],
        cells[unit_field(field)],
        cells.header_unit(field),
        cells.unit_above(field),
    )

    def read(is_given: bool, needs_none: bool, *words: Any) -> UnitReading:
        fallback = NO_UNIT if needs_none else default
        return read_unit(field, fallback, answers, *words) if is_given else UnitReading("", np.nan, ())

    units = by_field(read, UnitReading, given, np.broadcast_to(is_idle, len(cells)), *written)
    findings = _flag(cells, found["fault"], field) + flag_remarks(cells.row, pd.Series(units["remarks"]))
    return Quantity(found["value"] / units["divisor"], findings, units["unit"], found["step"] / units["divisor"])


def stated_months(cells: Cells, field: str) -> Array:
    """12 for an amount per year, and so on; 0 if its unit names no length of time; NaN for an empty cell."""
    units = _numbers(cells[field])["suffix"], cells[unit_field(field)], cells.header_unit(field)
    months = numbers(lambda *written: max(without_span(unit)[1] for unit in written), *units)
    return np.where(is_filled(cells, field), months, np.nan)


def measure(cells: Cells, field: str, unit: str, answers: Answers, months: Any = 0) -> Measured:
    """An amount converted to one unit, which is also the unit of a bare number."""
    if not cells.is_used(field):
        return Measured(np.full(len(cells), np.nan), [])
    found = quantity(cells, field, answers, months, default=unit)
    converted = found.values * numbers(lambda own: conversion(own, unit), found.unit)
    unfit = ~np.isnan(found.values) & np.isnan(converted)
    return Measured(converted, found.findings + flag("unit-unfit", cells.row[unfit], field))


def rate(cells: Cells, field: str, percent: bool) -> Measured:
    """A fraction from a percentage column, or from a ratio column (k)."""
    if not cells.is_used(field):
        return Measured(np.full(len(cells), np.nan), [])
    found, row = _numbers(cells[field]), cells.row
    value, signed = found["value"], found["suffix"] == "%"
    bare_percent = ~signed & (percent | (cells.header_unit(field) == "%"))
    is_fraction = bare_percent & (value > 0) & (value <= 1)
    value = np.where((signed | bare_percent) & ~is_fraction, (value / 100).round(14), value)
    strange = (~signed & (found["suffix"] != "")) | (found["multiplier"] > 1)
    findings = [
        *_flag(cells, found["fault"], field),
        *flag("number-unreadable", row[strange], field),
        *flag("percent-range" if percent else "k-range", row[~strange & (value > 1)], field),
        *flag(
            "percent-fraction", row[is_fraction], field, percent=mapped(lambda v: f"{100 * v:g}", value[is_fraction])
        ),
    ]
    return Measured(np.where(strange | (value > 1), np.nan, value), findings)


def is_filled(cells: Cells, field: str) -> Array:
    """Whether anything stands in each cell, readable or not."""
    if not cells.is_used(field):
        return np.zeros(len(cells), bool)
    return where(lambda name: name[:1].isdigit() or not is_blank(name), cells[field])


def is_nil(cells: Cells, field: str) -> Array:
    """Whether each cell is empty, or says that there was none."""
    if not cells.is_used(field):
        return np.ones(len(cells), bool)
    return where(_is_nil, cells[field])


def _is_nil(name: str) -> bool:
    return len(name) < 8 and not _NOT_ZERO.search(name) and (is_blank(name) or _number(name).value == 0)


def _numbers(column: pd.Categorical) -> dict[str, Any]:
    """The fields of a _CellNumber, by cell. Amounts are nearly all distinct, so Arrow parses the plain ones at once."""
    names = np.asarray(column.categories)
    texts = pa.array(names, pa.string())
    is_plain = np.asarray(pc.match_substring_regex(texts, r"^[0-9]{1,15}(\.[0-9]+)?$"))
    plain, others = texts.filter(is_plain), [_number(name) for name in names[~is_plain]]
    point = np.asarray(pc.find_substring(plain, "."))
    value, step = np.empty(len(names)), np.empty(len(names))
    value[is_plain] = plain.cast(pa.float64())
    step[is_plain] = 10.0 ** np.where(point < 0, 0, point + 1 - np.asarray(pc.binary_length(plain)))
    value[~is_plain], step[~is_plain] = [found.value for found in others], [found.step for found in others]
    details, which = [_CellNumber(), *others], (np.cumsum(~is_plain) * ~is_plain)[column.codes]
    return {
        "value": value[column.codes],
        "step": step[column.codes],
        "multiplier": np.array([found.multiplier for found in details])[which],
        "suffix": labels([found.suffix for found in details], which),
        "fault": labels([found.fault for found in details], which),
    }


def _number(name: str) -> _CellNumber:
    if is_blank(name):
        return _CellNumber()
    if IDLE.fullmatch(name):
        return _CellNumber(0.0)
    if TWO_VALUES.fullmatch(name):
        return _CellNumber(fault="cell-two-values")
    try:
        number = parse_number(name)
    except UnreadableError as error:
        return _CellNumber(fault=_cell_fault(name) or error.code)
    if number.flattened or number.value < 0:
        return _CellNumber(fault="number-unreadable" if number.flattened else "number-negative")
    return _CellNumber(abs(number.value), number.step, number.multiplier, key(number.unit))


def _cell_fault(name: str) -> str:
    return "cell-uncomputed" if name == UNCOMPUTED else "cell-error" if is_cell_error(name) else ""


def _flag(cells: Cells, faults: pd.Categorical, field: str) -> Findings:
    """`faults` holds a finding code for each row, or ""."""
    return [
        found for code in sorted(faults.categories) if code for found in flag(code, cells.row[faults == code], field)
    ]
