"""What a number format makes of a value. Rounding is left out: 36.4 shown as 36 stays 36.4."""

import datetime as dt
import math
import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from emissions_batch.sheets.reading.cell_text import STRUCK, UNSEEN_ZERO, cell_text

BUILT_IN = {
    2: "0.00",
    4: "#,##0.00",
    9: "0%",
    10: "0.00%",
    39: "#,##0.00",
    40: "#,##0.00",
    45: "mm:ss",
    46: "[h]:mm:ss",
}
BUILT_IN |= dict.fromkeys((*range(14, 18), 22, *range(27, 32), 36, *range(50, 55), 57, 58), "yyyy-mm-dd")
BUILT_IN |= dict.fromkeys((*range(18, 22), *range(32, 36), 55, 56), "h:mm")
"""The formats that a workbook names by number alone, as far as they matter here. From 27 up they are East Asian."""
TWO_VALUES = re.compile(r"(.*)（存储值 (\S+)）")
"""The text of a cell that shows one number and stores another."""

_TOKEN = re.compile(r'"[^"]*"|[\\!_*].|\[[^]]*\]|general|g/通用格式|am/pm|e[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+\.?\d*)\]")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
_ORNAMENTS = " \u00a0¥￥$€£"
_SCALES = {"亿": 10**8, "千万": 10**7, "百万": 10**6, "万": 10**4, "千": 10**3, "k": 10**3}
_SHOWN_NUMBER = re.compile(r"([^\d.]*?)(\d[\d,]*(?:\.(\d+))?)(\D*|\s*[a-z]+[23])")


class Style(NamedTuple):
    number_format: str = ""
    struck: bool = False


class _FormatSection(NamedTuple):
    """One of a format's parts between semicolons."""

    condition: tuple[str, float] | None
    date: str
    """Its letters for date and time."""
    prefix: str
    digits: tuple[str, ...]
    """From the first placeholder to the last. Literal text among them starts with a quotation mark."""
    suffix: str
    scale: Decimal
    """The stored value divided by the shown one."""


def as_seen(value: Any, style: Style, from_1904: bool = False) -> str:
    """The text of a cell with a style. `from_1904` is the workbook's date system."""
    if isinstance(value, dt.date):
        value, from_1904 = value.toordinal() - dt.date(1899, 12, 30).toordinal(), False
        style = style if _sections(style.number_format)[0].date else style._replace(number_format="yyyy-mm-dd")
    if value == 0 and hides_zero(style):
        value = UNSEEN_ZERO
    elif isinstance(value, int | float):
        value = _number(value, style.number_format, from_1904)
    elif isinstance(value, str) and value and not value.startswith("#"):
        around = next((part for part in _sections(style.number_format) if part.digits == ("@",)), None)
        value = around.prefix + value + around.suffix if around else value
    return STRUCK * style.struck + (value if isinstance(value, str) else cell_text(value))


def changes_meaning(style: Style) -> bool:
    """Whether any cell with this style must go through `as_seen`. Under other styles only a 2026.10 must."""
    parts = _sections(style.number_format)
    shown = [part for number, part in enumerate(parts) if number == 0 or parts[0].condition or part.digits == ("@",)]
    return (
        style.struck
        or hides_zero(style)
        or any(
            part.date or part.prefix or part.suffix or part.scale != 1 or _is_pattern(part) or not part.digits
            for part in shown
        )
    )


def hides_zero(style: Style) -> bool:
    """As 0;-0;;@ does."""
    parts = _sections(style.number_format)
    return len(parts) > 2 and not parts[0].condition and not (parts[2].digits or parts[2].prefix or parts[2].suffix)


def reconciled(value: float, shown: str) -> str:
    """For formats that keep the shown text beside the value: that text, with the value's full precision."""
    found = _SHOWN_NUMBER.fullmatch(shown.strip(_ORNAMENTS))
    if not value and not shown:
        return UNSEEN_ZERO
    if value < 0 or (not value and not found) or re.fullmatch(r"#+|[\d.]+E[-+]\d+|[\d ]+/\d{1,3}", shown):
        return cell_text(value)
    if not found:
        return shown or _two_values("", value)
    prefix, digits, decimals, suffix = found[1], found[2].replace(",", ""), len(found[3] or ""), found[4].strip()
    for scale in (Decimal(1), _named_scale(suffix)):
        if abs(value / float(scale) - float(digits)) <= 0.5000001 * 10**-decimals:
            is_exact = scale == 1 and value == float(digits) and (not decimals or _is_october(value))
            return prefix + (digits if is_exact and value < 1e15 else _divided(value, scale)) + suffix
    is_year = re.fullmatch(r"(19|20)\d\d", digits) and abs(1900 + value / 365.25 - int(digits)) < 6
    return shown if is_year or "月" in suffix else _two_values(shown, value)


def _number(value: float, number_format: str, from_1904: bool) -> str:
    part = _section_for(value, _sections(number_format))
    if part.date:
        return _date(value, part.date, from_1904)
    if value < 0 or not math.isfinite(value) or value >= 1e15 or (not value and not part.digits):
        return cell_text(value) + ("%" if "%" in part.suffix else "")
    if not part.digits:
        return part.prefix if part.prefix and part.condition else _two_values(part.prefix, value)
    if part.scale not in (1, _named_scale(part.suffix)):
        return _two_values(_divided(value, part.scale) + part.suffix, value) if value else "0"
    if part.scale == 1 and _is_pattern(part) and float(value).is_integer():
        return part.prefix + _filled_in(int(value), part.digits) + part.suffix
    pads_month = _is_october(value) and "".join(part.digits).endswith(".00")
    return part.prefix + _divided(value, part.scale) + ("0" if pads_month else "") + part.suffix


def _section_for(value: float, parts: tuple[_FormatSection, ...]) -> _FormatSection:
    if not parts[0].condition:
        return parts[0]  # the others are for negatives, zero and text
    for part in parts:
        if not part.condition or _COMPARISONS.get(part.condition[0], operator.ne)(value, part.condition[1]):
            return part
    return _sections("")[0]


def _date(value: float, letters: str, from_1904: bool) -> str:
    if not 0 <= value < 2_900_000:
        return "#VALUE!"
    if letters.startswith("[") or (value < 1 and not set(letters) & set("yd")):
        minutes, seconds = divmod(round(value * 86_400), 60)
        return f"{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    day = (dt.date(1904, 1, 1) if from_1904 else dt.date(1899, 12, 30)) + dt.timedelta(int(value + 1e-8))
    return str(day.year) if set(letters) == {"y"} else cell_text(day)


def _filled_in(number: int, pattern: tuple[str, ...]) -> str:
    """202603 in 0000"年"00, or 7 in 000."""
    rest, shown = str(number), ""
    for token in reversed(pattern):
        if token.startswith('"'):
            shown = token[1:] + shown
        else:
            shown, rest = (rest[-1:] or ("0" if token == "0" else "")) + shown, rest[:-1]
    return rest + shown


def _is_pattern(part: _FormatSection) -> bool:
    """Whether whole numbers are padded, or broken up by text."""
    is_whole = not {".", ",", "/", "e+", "e-", "general", "@"} & set(part.digits)
    return is_whole and (part.digits.count("0") > 1 or any(token.startswith('"') for token in part.digits))


def _is_october(value: float) -> bool:
    return re.fullmatch(r"(19|20)\d\d\.1", cell_text(value)) is not None


def _named_scale(suffix: str) -> Decimal:
    """The scale that the text after a number makes up for: 万 in 万吨."""
    if suffix.startswith("%"):
        return Decimal("0.01")
    return Decimal(next((scale for name, scale in _SCALES.items() if suffix.startswith(name)), 1))


def _divided(value: float, scale: Decimal) -> str:
    return cell_text(value) if scale == 1 else f"{(Decimal(f'{value:.15g}') / scale).normalize():f}"


def _two_values(shown: str, stored: float) -> str:
    return f"{shown}（存储值 {cell_text(stored)}）"


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> tuple[_FormatSection, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format or "General"):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(map(_section, parts))


def _section(written: list[str]) -> _FormatSection:
    condition = next((found for token in written if (found := _CONDITION.fullmatch(token))), None)
    tokens = [token for token in map(_understood, written) if token]
    if condition and not tokens:
        tokens = ["general"]
    places = [number for number, token in enumerate(tokens) if token in ("0", "#", "?", "general", "@")]
    first, end = (places[0], places[-1] + 1) if places else (len(tokens), len(tokens))
    first -= bool(places) and tokens[first - 1 : first] == ["."]
    digits = tuple(tokens[first:end])

    # A comma after the digits divides by 1000, and a decimal point that is mere text by ten for each digit after it.
    scale = Decimal(1000) ** tokens[end:].count(",") / 100 ** tokens.count("%")
    if '".' in digits:
        scale *= 10 ** sum(token in ("0", "#", "?") for token in digits[digits.index('".') :])
        if digits == ("0",) * 4 + ('".', "0", "0"):  # no scale, but 202603 as 2026.03
            scale = Decimal(1)

    def text(part: list[str]) -> str:
        return "".join(token.removeprefix('"') for token in part if token[0] in '"%/').strip(_ORNAMENTS)

    date = "".join(token for token in tokens if token in ("y", "m", "d", "h", "s", "["))
    return _FormatSection(
        (condition[1], float(condition[2])) if condition else None,
        date if not digits or "s" in date else "",
        text(tokens[:first]),
        digits,
        text(tokens[end:]),
        scale,
    )


def _understood(token: str) -> str:
    """A token in lower case; literal text after a quotation mark; "[" for elapsed time; "" for colours and spacing."""
    lower = token.lower().replace("g/通用格式", "general")
    if len(token) > 1 and token[0] in '"\\!':
        return '"' + (token[1:-1] if token[0] == '"' else token[1])
    if len(token) > 1 and token[0] in "[_*":
        return "[" if re.fullmatch(r"\[(h+|m+|s+)\]", lower) else ""
    return lower if len(token) > 1 or lower in "0#?.,%/@ymdhs" else '"' + token
