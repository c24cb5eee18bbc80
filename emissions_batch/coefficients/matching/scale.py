"""Scale classes (≥1500头/天, 10～50万吨/年) and the capacities that fall in them."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from emissions_batch.core.values.numbers import MULTIPLIERS
from emissions_batch.core.values.text import key
from emissions_batch.core.values.units import find_unit

_N = r"(\d+(?:\.\d+)?)"
_U = r"([^\d<>≤≥~\-]*(?:(?<=m)[23][^\d<>≤≥~\-]*)?)"
_WORDS = {
    "大于等于|大于或等于|不小于|不低于|>=|≧|⩾": "≥",
    "小于等于|小于或等于|不大于|不超过|<=|≦|⩽": "≤",
    "大于": ">",
    "小于": "<",
    r"(?<=[^\d\x00-\x7f])-[^\d/]+(?=/|$)": "",  # 吨-原料/天
    "[-—–至到〜]": "~",
    r"^\(([\d.~]+)\);?": r"\1",
    r"\(含[\d.]+[^()]*\)": "(含)",
    "^规模|^产能": "",
    "/日$|/d$": "/天",
    "/a$": "/年",
    r"(?<=\d),(?=\d{3})": "",
}
_PHRASES = {
    r"(.+?)(?:及|\(含\))以上|(.+?)以上\(含\)": r"≥\1\2",
    r"(.+?)(?:及|\(含\))以下|(.+?)以下\(含\)": r"≤\1\2",
    "(.+)以上": r">\1",
    "(.+)以下": r"<\1",
    r"([<>≤≥]?)年[^\d<>≤≥]*(.+?)(?:/年)?": r"\1\2/年",
    r"([<>≤≥]?)日[^\d<>≤≥]*(.+?)(?:/天)?": r"\1\2/天",
    r"([\d.]+[^<≤/]*[<≤]日[^<≤]*[<≤].+?)(?:/天)?": r"\1/天",
    r"([<>≤≥]?)[^\d<>≤≥]+([<>≤≥]?\d.*)": r"\1\2",  # 炭化室4.3~5.5m
}


class _Bound(NamedTuple):
    value: float
    included: bool | None
    """None where a range such as 10～50 does not say."""


class _Class(NamedTuple):
    low: _Bound
    high: _Bound
    measure: tuple[str, str]


def fit(label: str, answer: str) -> int:
    """How a survey's 规模等级 fits a class: 2 surely, 1 on a bound that the class leaves unsaid, 0 not at all."""
    if key(label) == key(answer):
        return 2
    label, answer = _tidy(label), _tidy(answer)
    scale, capacity = _parse(label), re.fullmatch(_N + _U, answer)
    if label == answer or (scale and scale == _parse(answer)):
        return 2
    if not scale or not capacity:
        return 0
    value, measure = _measured(capacity[1], capacity[2])
    if not capacity[2] and not re.search("[万亿]", label):  # a bare number is in the unit of the class
        value, measure = _measured(capacity[1], re.split(_N + "(?![/]|$)", label)[-1])
    if measure != scale.measure:
        return 0
    for bound in (scale.low, scale.high):
        if math.isclose(value, bound.value):
            return 1 if bound.included is None else 2 * bound.included
    return 2 * (scale.low.value < value < scale.high.value)


@lru_cache(maxsize=4096)
def _tidy(text: str) -> str:
    text = key(text)
    for pattern, replacement in _WORDS.items():
        text = re.sub(pattern, replacement, text)
    for pattern, replacement in _PHRASES.items():
        text = re.sub(f"^(?:{pattern})$", replacement, text)
    return text


def _parse(label: str) -> _Class | None:
    if found := re.fullmatch(f"[^\\d<>≤≥]*([<>≤≥]){_N}{_U}", label):
        value, measure = _measured(found[2], found[3])
        bound = _Bound(value, found[1] in "≤≥")
        if found[1] in ">≥":
            return _Class(bound, _Bound(math.inf, False), measure)
        return _Class(_Bound(-math.inf, False), bound, measure)
    if found := re.fullmatch(f"{_N}{_U}~{_N}{_U}", label):
        (low, low_unit, high, unit), ends = found.groups(), (None, None)
        return _range(low, low_unit, high, unit, ends)
    if found := re.fullmatch(f"{_N}{_U}([<≤])[^\\d<≤]+([<≤]){_N}{_U}", label):
        return _range(found[1], found[2], found[5], found[6], (found[3] == "≤", found[4] == "≤"))
    return None


def _range(low: str, low_unit: str, high: str, unit: str, included: tuple[bool | None, bool | None]) -> _Class:
    if low_unit in ("", "万", "亿"):
        low_unit = low_unit + unit.lstrip("万亿") if low_unit else unit
    top, measure = _measured(high, unit)
    return _Class(_Bound(_measured(low, low_unit)[0], included[0]), _Bound(top, included[1]), measure)


def _measured(number: str, unit_text: str) -> tuple[float, tuple[str, str]]:
    """A capacity in base units, with its dimension and its span of time (a year unless stated)."""
    name, _, span = unit_text.partition("/")
    scale = 1 if find_unit(name) else MULTIPLIERS.get(name[:1], 1)  # 万千升, 万担
    name = name[scale > 1 :]
    unit = find_unit(name)
    return float(number) * scale * (unit.size if unit else 1), (unit.dimension if unit else name, span or "年")
