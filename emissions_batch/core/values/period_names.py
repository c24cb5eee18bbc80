"""The period that a title, a sheet, a file or a folder is named after."""

import re
from functools import lru_cache
from typing import NamedTuple

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.core.values.periods import Period, in_digits, parse_part

_TO = "[-~—–至到]"
_MONTH = r"(?:1[0-2]|0?[1-9])"
_DAY = (
    r"20\d\d(?:年\d\d?月\d\d?[日号]|(?P<mark>[-./_])\d\d?(?P=mark)\d\d?(?![\d月])|[01]\d[0-3]\d\d*)|\d\d?月\d\d?[日号]"
)
_WITHIN_A_YEAR = rf"(?:{_MONTH}月?{_TO})?{_MONTH}月|(?:前|第?(?:[1-4]{_TO})?)[1-4]季度|[上下]半年"
_MENTION = re.compile(
    rf"""(?<![\da-z])(?:
        20\d\d年\d\d?月\d\d?日{_TO}20\d\d年\d\d?月\d\d?日
        |(?P<day>{_DAY})
        |20\d\d(?:年\d\d?月|[-./]\d\d?){_TO}20\d\d(?:年\d\d?月|[-./]\d\d?)
        |20\d\d(?:年度?|-|_)?q[1-4](?![\da-z])
        |20\d\d(?:年度?)?(?:{_WITHIN_A_YEAR})(?!版)
        |20\d\d(?:[./]{_MONTH}-{_MONTH}|[-./_]{_MONTH}|1[0-2]|0[1-9])(?![\da-z])
        |20\d\d年(?!版|修订|第?\d+号)
        |(?P<bare>20[12]\d|203[0-5])(?![\da-z年版号#)])
        |{_WITHIN_A_YEAR}|q[1-4](?![\da-z])
    )""",
    re.VERBOSE,
)
_IN_A_WORD = re.compile(
    "(?<![年一二三四五六七八九十])[一二三四五六七八九十]+月(?![份报度底末至到统调生台数表排核月累])(?=[\u4e00-\u9fff])"
)
"""五月花家具厂 names no month."""
_WHOLE_YEAR = re.compile("年报|全年")


class Mention(NamedTuple):
    period: Period
    """Its year is 0 if the name has none."""
    text: str
    is_sure: bool
    """Not a bare number such as 2023, which may be a serial number or an industry."""
    is_yearly: bool
    """The name says that the whole year is meant."""


@lru_cache(maxsize=4096)
def mention_in(name: str) -> Mention | None:
    """None unless the name speaks of exactly one period. A date is when a form was filled in, and no period."""
    name = _IN_A_WORD.sub("|", name)
    text = in_digits(re.sub(r"(?<=[\dA-Za-z])\s+(?=[\dA-Za-z])", "|", re.sub(r"(?<=[^\W\d_])(?=20\d\d)", "|", name)))
    found = [mention for mention in _MENTION.finditer(text) if not mention["day"]]
    if any("年" in mention[0] or len(mention[0]) > 5 for mention in found):
        found = [mention for mention in found if not mention["bare"]]
    try:
        parts = [parse_part(re.sub(r"^(20\d\d)(?=[^-./_年\d]|\d\d?[月季])", r"\1年", mention[0])) for mention in found]
    except UnreadableError:
        return None
    years, months = {part.year for part in parts} - {0}, {part[1:] for part in parts if part.length < 12}
    if not parts or len(years) > 1 or len(months) > 1:
        return None
    period = Period(next(iter(years), 0), *next(iter(months), (1, 12)))
    is_sure = not all(mention["bare"] for mention in found)
    return Mention(period, " ".join(mention[0] for mention in found), is_sure, bool(_WHOLE_YEAR.search(text)))
