"""Numbers as people type them: 1,200, １２, 1.2万, 2.34×10³, 85%, 40 万平方米, 300:00."""

import math
import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

from emissions_batch.core.findings.codes import UnreadableError

MULTIPLIERS = {"亿": 10**8, "千万": 10**7, "百万": 10**6, "万": 10**4}
_RAISED_POWER = re.compile(r"(?<=10)\s*([⁻⁺]?[⁰¹²³⁴-⁹]+)|(?<=１０)([⁻⁺]?[⁰¹²³⁴-⁹]+)")
_NUMBER = re.compile(
    r"""(?P<digits>[-+]?(?:[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?|[1-9]\d{0,2}(?:\ \d{3})+(?:\.\d*)?|\d+\.?\d*|\.\d+))
        (?:[eE](?P<exponent>[-+]?\d{1,3})
          |\s*[×xX*]\s*10\s*(?P<caret>\^)?\s*\(?(?P<power>[-+]?\d{1,2})\)?)?
        \s*(?P<multiplier>亿|千万|百万|万)?
        \s*(?P<unit>[^\d.,+\-~×*^'\s].*)?""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)


class Number(NamedTuple):
    value: float
    """With the multiplier applied."""
    step: float
    """The size of the last digit that was written."""
    multiplier: int
    unit: str
    flattened: bool
    """The power of ten was not raised: 1.20×105."""


def parse_number(text: str) -> Number:
    text = _RAISED_POWER.sub(lambda found: "^" + (found[1] or found[2]), text)
    if re.search(r"\d\s*[⁰¹²³⁴-⁹①-⑳]", text):  # NFKC would turn the mark into one more digit
        raise UnreadableError("number-unreadable")
    text = re.sub(r"[\u200b-\u200f\u202a-\u202e\ufeff]", "", unicodedata.normalize("NFKC", text))
    if time := re.fullmatch(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?", text):
        return Number(int(time[1]) + int(time[2]) / 60 + int(time[3] or 0) / 3600, 1 / 60, 1, "小时", False)
    found = _NUMBER.fullmatch(text.replace("−", "-").replace("–", "-").strip().removeprefix("'"))
    if not found:
        raise UnreadableError("number-unreadable")
    digits = re.sub("[, ]", "", found["digits"])
    multiplier = MULTIPLIERS.get(found["multiplier"], 1)
    scale = Decimal(10) ** int(found["exponent"] or found["power"] or 0) * multiplier
    value = float(Decimal(digits) * scale)
    if not math.isfinite(value) or abs(value) > 1e30:
        raise UnreadableError("number-unreadable")
    step = float(scale / 10 ** len(digits.partition(".")[2]))
    return Number(value, step, multiplier, found["unit"] or "", bool(found["power"] and not found["caret"]))


def tonnes(kg: float) -> str:
    """As the workbook's cells show it: to the kilogram, and below 0.1 t to the gram. A trace keeps three digits."""
    value = kg / 1000 * (1 + 1e-14)  # a half may lie just below the middle in binary, and a spreadsheet rounds it up
    if not 0.01 <= abs(kg) < math.inf:
        return about(value)
    return f"{value:,.3f}" if abs(kg) >= 100 else re.sub("0{1,3}$", "", f"{value:.6f}")


def percent(share: float) -> str:
    """A share of a total, or a change in one, without the per cent sign."""
    return f"{100 * share:z,.1f}"


def plain(value: float) -> str:
    """A number as a person would type it into a cell."""
    return show(value).replace(",", "")


def about(value: float, unit: str = "") -> str:
    """To three digits."""
    return f"{show(float(f'{value:.3g}'))} {unit}".strip()


def about_percent(share: float) -> str:
    """To two digits, without the sign."""
    return show(float(f"{100 * share:.2g}"))


def show(value: float) -> str:
    """A number within a sentence: no exponent, no floating-point dust."""
    return f"{Decimal(f'{value:.10g}'):,f}" if math.isfinite(value) else "—"
