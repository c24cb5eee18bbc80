"""The unit of an amount, which may stand in its cell, in a column of its own or in its header."""

import math
from typing import NamedTuple

from emissions_batch.core.answers import EVERYWHERE, Answers
from emissions_batch.core.findings.codes import ANSWERED, Question, Remark
from emissions_batch.core.values.numbers import MULTIPLIERS
from emissions_batch.core.values.text import is_blank, key
from emissions_batch.core.values.units import NO_UNIT, Unit, find_unit, is_askable, is_container, without_span


class UnitReading(NamedTuple):
    unit: str
    divisor: float
    """What the cell's value is divided by to be an amount in that unit. NaN if there is none."""
    remarks: tuple[Remark, ...]


def read_unit(field: str, default: str, answers: Answers, multiplier: int, months: int, *written: str) -> UnitReading:
    """`written` are the units in the cell, beside it, in the header and above the table.

    `months` is the period's length, or 0.
    """
    meant, asked = [], None
    for text in written:
        name = without_span(text)[0]
        if not is_blank(name) and is_askable(name):
            asked = Question("unit", EVERYWHERE, name)
            if answer := answers.find(asked):
                text = f"{answer.meaning}{key(text).removeprefix(name)}"
        meant.append(text)
    unit, divisor, code = _unit(meant[3] or default, multiplier, meant[0], meant[1], meant[2], months)
    if asked and code == "unit-unknown" and is_container(asked.typed):
        return UnitReading(unit, divisor, (Remark("unit-unknown/container", field, {"typed": asked.typed}),))
    if asked and code in ("", "unit-unknown"):
        remark = Remark("unit-unknown/name" if code else ANSWERED, field, {"typed": asked.typed}, asked)
        return UnitReading(unit, divisor, (remark,))
    return UnitReading(unit, divisor, (Remark(code, field),) if code else ())


def _unit(default: str, multiplier: int, inline: str, beside: str, header: str, months: int) -> tuple[str, float, str]:
    """The unit's name, what to divide the cell's value by to get an amount in it, and a fault code."""
    written = [without_span(name) for name in (inline, beside, header) if not is_blank(name)]
    names = [name for name, _ in written if name]  # 年产量 gives a span alone
    if not names:
        written.append(without_span(default))
    if any(span and months and span != months for _, span in written):
        return "", math.nan, "unit-span"
    if not names and default == NO_UNIT:
        return NO_UNIT, 1, ""
    found = [find_unit(name) for name in names or [written[-1][0]]]
    units: list[Unit] = [unit for unit in found if unit]
    if len(units) < len(found):
        return "", math.nan, "unit-unknown" if names else "unit-missing"
    unit, divisor = units[-1], 1.0
    if inline and len(units) > 1 and math.isclose(units[0].size * multiplier, unit.size):
        units[0], divisor = units[0]._replace(size=unit.size), multiplier  # 40万平方米 under the unit 万平方米
    elif multiplier > 1 and not inline and unit.name.startswith(tuple(MULTIPLIERS)):
        return "", math.nan, "unit-conflict"
    if any(other[1:] != unit[1:] for other in units):
        return "", math.nan, "unit-conflict"
    return unit.name, divisor, ""
