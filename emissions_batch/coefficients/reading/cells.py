"""The cells of a handbook table: coefficients, their units, efficiencies and k formulas."""

import re
from functools import lru_cache

from emissions_batch.coefficients.model import Coefficient, CoefficientUnit, Combination
from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.core.values.numbers import parse_number
from emissions_batch.core.values.text import is_blank, key, narrow, without_footnotes
from emissions_batch.core.values.units import Unit, find_unit

_WITH_PARAMETER = re.compile(
    r"(?:(?P<constant>[\d.]+)\+)?(?P<slope>.*?)[×*]?(?P<name>[A-Z]{1,2}[a-z]{0,3})(?:\+(?P<after>[\d.]+))?"
)
_TERM = re.compile(r"([-+]?\d+(?:\.\d+)?)[×*]?([A-Z]{1,2}[a-z]{0,3})?")
_CONSUMED = re.compile("[焊涂辅物]料|焊[丝条材膏锡]|锡膏|油[墨漆]|.{1,3}剂|树脂|[燃原]?煤")
"""What a stage uses up, unless its product is called so."""
_RAISED_MARK = re.compile(r"(?<![A-Za-z米⁻⁰¹²³⁴-⁹])(?<!10)(?<!10\s)(?<!1\n0)[¹²³⁴-⁹]\s*$")


@lru_cache(maxsize=4096)
def name_of(text: str) -> str:
    """A name without footnote marks, and without the line breaks and spaces that a narrow column put in it."""
    return re.sub(r"(?<![A-Za-z])\s+|\s+(?![A-Za-z])|\n", "", without_footnotes(text))


@lru_cache(maxsize=4096)
def read_coefficient(text: str) -> tuple[Coefficient, bool]:
    """The coefficient, and whether its power of ten had been flattened."""
    text = re.sub(r"(?<=[×xX*]10)\s+", "", text.replace("\n", ""))  # a narrow column breaks a number anywhere
    text = re.sub(r"(?<=[\d.])\s+(?=[×xX*^])|(?<=[×xX*^])\s+", "", without_footnotes(text))
    try:
        if found := _WITH_PARAMETER.fullmatch(re.sub(r"\s", "", text)):
            slope = parse_number(found["slope"] or "1")
            constant = float(found["constant"] or 0) + float(found["after"] or 0)
            number, coefficient = slope, Coefficient(constant, slope.value, found["name"])
        else:
            number = parse_number(text)
            coefficient = Coefficient(number.value)
    except ValueError:
        raise UnreadableError("table-coefficient") from None
    if number.unit or number.value < 0:
        raise UnreadableError("table-coefficient")
    return coefficient, number.flattened


@lru_cache(maxsize=1024)
def read_unit(text: str, combination: Combination) -> CoefficientUnit:
    """Read 克/公斤-涂料: an amount, per a unit, of the product or of a material."""
    amount, per, noun = split_unit(text)
    if not (basis := basis_of(noun, combination)):
        raise UnreadableError("table-basis")
    return CoefficientUnit(name_of(text), amount, per, basis)


def split_unit(text: str) -> tuple[Unit, Unit, str]:
    """克/公斤-涂料 as 克, 公斤 and 涂料."""
    numerator, _, denominator = key(name_of(text)).replace("每", "/").partition("/")
    denominator = denominator.removeprefix("(")
    amount = find_unit(numerator)
    for end in range(len(denominator), 0, -1):
        if amount and (per := find_unit(denominator[:end])):
            return amount, per, denominator[end:].strip("-—–·.()")
    raise UnreadableError("table-unit")


def basis_of(noun: str, combination: Combination) -> str:
    """product or material; "" if the noun of a unit does not tell."""
    if re.fullmatch("产品.*|成品|产量", noun):
        return "product"
    if re.fullmatch("原料.*|燃料.*|原辅料|原辅?材料", noun):
        return "material"
    named = [basis for basis in ("product", "material") if noun and noun in key(getattr(combination, basis))]
    if not named and _CONSUMED.fullmatch(noun):
        return "material"
    return named[0] if len(named) == 1 else ""


@lru_cache(maxsize=4096)
def read_efficiency(text: str) -> tuple[float | None, tuple[tuple[str, float], ...]]:
    """A fraction, and what each parameter adds to it."""
    bare = without_footnotes(re.sub(r"[①-⑳]\s*$", "", text))
    if is_blank(bare) and text:
        return None, ()
    if re.search(r"[①-⑳]\s*\d", text):  # 88③85④ are two figures
        raise UnreadableError("table-efficiency")
    terms = [_TERM.fullmatch(term) for term in re.findall(r"[-+]?[^-+]+", narrow(bare).replace("−", "-"))]
    slopes = tuple((term[2], round(float(term[1]) / 100, 14)) for term in terms if term and term[2])
    if slopes and all(terms):
        return round(sum(float(term[1]) for term in terms if term and not term[2]) / 100, 12), slopes
    try:
        number = parse_number(bare)
    except UnreadableError:
        raise UnreadableError("table-efficiency") from None
    if number.unit not in ("", "%") or not 0 <= number.value <= 100:
        raise UnreadableError("table-efficiency")
    return round(number.value / 100, 12), ()


@lru_cache(maxsize=4096)
def marks_in(text: str) -> list[str]:
    """The footnote marks in a cell: ① for ①, 1 for *1 or a raised ¹, * for a bare star."""
    raised = _RAISED_MARK.search(text)
    starred = [number or "*" for number in re.findall(r"\*(\d?)(?=\s*[①-⑳]*\s*$)", narrow_digits(text))]
    return [*re.findall("[①-⑳]", text), *starred, *([narrow(raised[0])] if raised and not starred else [])]


def narrow_digits(text: str) -> str:
    return text.translate(str.maketrans("¹²³⁴⁵⁶⁷⁸⁹＊", "123456789*"))
