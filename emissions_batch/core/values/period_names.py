"""The period that a title, a sheet, a file or a folder is named after. One grammar serves them all."""

import re
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from emissions_batch.core import markers
from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.core.values.periods import Period, in_digits, parse_part, parse_period, written_out
from emissions_batch.core.values.text import key

_TO = "[-~—–至到]"
_YEAR = r"(?:(?<!\d)20\d\d|二[〇○零][〇○零一二三四五六七八九]{2})"
_DIGITS = r"(?:1[0-2]|0?[1-9])"
_MONTH = rf"(?:{_DIGITS}|十[一二]?|[一二三四五六七八九元])"
_QUARTER = "[1-4一二三四]"
_WITHIN_A_YEAR = rf"(?:{_MONTH}月?{_TO})?{_MONTH}月|(?:前|第?(?:{_QUARTER}{_TO})?){_QUARTER}季度|[上下]半年"
_MENTION = re.compile(
    rf"""(?:{_YEAR}年)?\d\d?月\d\d?日{_TO}(?:{_YEAR}年)?(?:\d\d?月)?\d\d?日          # 2026年3月1日至31日
        |(?P<day>{_YEAR}(?:年\d\d?月\d\d?[日号]|(?P<mark>[-./_])\d\d?(?P=mark)\d\d?(?![\d月])|[01]\d[0-3]\d\d*)
            |\d\d?月\d\d?[日号])                                                    # a date is no period
        |{_YEAR}(?:年\d\d?月|[-./]\d\d?){_TO}{_YEAR}(?:年\d\d?月|[-./]\d\d?)         # 2026年1月至2026年6月
        |{_YEAR}(?:年度?|-|_)?q[1-4](?![\da-z])                                     # 2026Q1
        |(?:截[至止]到?)?{_YEAR}(?:年度?)?(?:{_WITHIN_A_YEAR})                       # 2026年3月
        |{_YEAR}(?:[./]{_DIGITS}-{_DIGITS}|[-./_]{_DIGITS}|1[0-2]|0[1-9])(?![\da-z])  # 2026.3, 202603
        |{_YEAR}年(?!第?\d+号)度?                                                   # 2026年
        |(?P<bare>(?<!\d)20(?:[12]\d|3[0-5]))(?![\da-z年号#])                       # 2026
        |(?P<yearless>(?:截[至止]到?)?(?:(?<!\d)|(?=\D))(?:{_WITHIN_A_YEAR}))        # 3月, 第一季度
        |(?<![\da-z])q[1-4](?![\da-z])""",
    re.VERBOSE,
)
_AND = r"[,、+&/和及与~—至到]"
_LEFT_OVER = re.compile(
    rf"""(?<![\da-z.]){_MONTH}(?:{_AND}|[-.])M      # 4,5月
        |(?<![\da-z])2\d[-./]M                      # 25.11月
        |[MY]份?{_AND}{_MONTH}(?![\d\u4e00-\u9fff])    # 2026年4月、5
        |[MY]份?(?:[上中下]旬|[上下]半月|第?\w周)              # 3月上旬
        |(?<![\da-z])(?:[12]\d年|\d+月|{_QUARTER}季)  # 25年, 13月, 三季报""",
    re.VERBOSE,
)
"""In a name whose months are replaced by M, or by Y where they come with their year."""
_LENGTHS = {1: markers.MONTHLY, 3: markers.QUARTERLY, 6: markers.HALF_YEARLY, 12: markers.YEARLY}


class Mention(NamedTuple):
    period: Period
    """Its year is 0 if the name has none."""
    text: str
    is_sure: bool = True
    """Not a bare number such as 2023, which may be a serial number or an industry."""
    is_yearly: bool = False
    """The name says that the whole year is meant."""
    is_whole: bool = False
    """The name says nothing else."""
    is_passing: bool = False
    """It may be part of a word (五月花), tell when something happened (3月修改), or be one of several."""
    has_rest: bool = False
    """The name has figures of time that are no part of this period: the 4 of 4,5月."""
    length: int = 0
    """The months that a name without any says that its form covers: 12 for 年报, 1 for 月报."""
    name: str = ""
    """All of it, where it has either of these."""


def mention_in(name: str) -> Mention | None:
    """None unless the name plainly speaks of one period."""
    return next((mention for mention in mentions_in(name) if not mention.is_passing), None)


@lru_cache(maxsize=4096)
def mentions_in(name: str, enterprises: tuple[str, ...] = ()) -> tuple[Mention, ...]:
    """The period that the name plainly speaks of, and then any month that it mentions in passing.

    What is part of the name of one of the `enterprises` is no period. The first mention has all else that the name
    says of time. If there is only that, it comes as a passing mention of any year.
    """
    text = written_out(key(re.sub(r"(?<=[\dA-Za-z])\s+(?=[\dA-Za-z])", "|", name)))
    for enterprise in map(key, enterprises):
        text = text.replace(enterprise, "|") if len(enterprise) > 2 else text
    found = [m for m in _MENTION.finditer(text) if not m["day"] and not _is_in_a_name(m, enterprises) and _period(m)]
    plain = [match for match in found if not _is_in_passing(match, found)]
    mentions, has_rest = _mentions(found, plain, text), _has_rest(text, plain)
    length = 0 if any(mention.period.length < 12 for mention in mentions[:1]) else _length_named(text)
    if not has_rest and not length:
        return mentions
    first, *others = mentions or [Mention(Period(0, 1, 12), name, is_passing=True)]
    return first._replace(has_rest=has_rest, length=length, name=name), *others


def _has_rest(text: str, plain: list[re.Match[str]]) -> bool:
    """Whether it has several periods, a figure that is listed with its period, or one that fits no period: 25年."""
    periods = [period for match in plain if not match["bare"] and (period := _period(match))]
    are_several = any(not one.overlaps(other) for one, other in combinations(periods, 2))
    marks = {match.span(): "Y" if p.year else "M" for match in plain if (p := _period(match)) and p.length < 12}
    without = _MENTION.sub(lambda match: marks.get(match.span(), "|"), text)
    return are_several or _LEFT_OVER.search(without) is not None


def _length_named(text: str) -> int:
    """The shortest counts: 2026年度月报 is a month's."""
    return next((length for length, marker in _LENGTHS.items() if marker.fits(text)), 0)


def _mentions(found: list[re.Match[str]], plain: list[re.Match[str]], text: str) -> tuple[Mention, ...]:
    if any("年" in match[0] or len(match[0]) > 5 for match in plain):
        plain = [match for match in plain if not match["bare"]]
    joined = _joined(plain, text)
    if joined and joined.period.length < 12:
        return (joined,)
    months = [(period, match[0]) for match in found if (period := _period(match)) and period.length < 12]
    passing = [Mention(period, words, is_passing=True) for period, words in months[:1]]
    return (*([joined] if joined else []), *passing)


def months_in_digits(name: str, is_folder: bool) -> tuple[Mention, ...]:
    """A folder 03, or 2603 in a name, may be a month or any other number. So it is one only in passing."""
    if is_folder and re.fullmatch(_DIGITS, name):
        return (Mention(Period.of_month(0, int(name)), name, is_sure=False, is_passing=True),)
    found = re.search(r"(?<![\dA-Za-z])(2\d)(1[0-2]|0[1-9])(?![\dA-Za-z])", name)
    if not found or mentions_in(name):
        return ()
    return (Mention(Period.of_month(2000 + int(found[1]), int(found[2])), found[0], is_sure=False, is_passing=True),)


def month_of(day: str) -> Period | None:
    """The month of a date in a ledger: 2026-03-05, 3月5日 or 3.5. A bare day has none."""
    found = re.fullmatch(rf"({_DIGITS})[月./-]\d\d?[日号]?", in_digits(day))
    try:
        return parse_part(found[1]) if found else parse_period(day)
    except UnreadableError:
        return None


def _period(match: re.Match[str]) -> Period | None:
    try:
        return parse_part(re.sub(r"^(20\d\d)(?=[^-./_年\d]|\d\d?[月季])", r"\1年", in_digits(match[0])))
    except UnreadableError:
        return None


def _is_in_a_name(match: re.Match[str], enterprises: tuple[str, ...]) -> bool:
    """With the character before or after it, the mention is a piece of an enterprise's name: 九月生 of 九月生态木业."""
    pieces = {match.string[max(match.start() - 1, 0) : match.end()], match.string[match.start() : match.end() + 1]}
    return any(piece in key(enterprise) for piece in pieces - {match[0]} for enterprise in enterprises)


def _is_in_passing(match: re.Match[str], others: list[re.Match[str]]) -> bool:
    """A month in Chinese numerals, or beside 2026年度, must end its word, or go on with one that forms use."""
    before, after = match.string[: match.start()], match.string[match.end() :]
    if markers.PASSING.fits(after):
        return True
    if not match["yearless"] or not match[0].endswith("月"):
        return False
    if re.search("[a-z]$", before) and re.match(r"\d\d", match[0]):  # A12月 may be A1's February
        return True
    is_wary = not match[0][-2].isdigit() or any(other[0].endswith("年度") for other in others)
    return is_wary and not markers.AFTER_A_MONTH.fits(after)


def _joined(matches: list[re.Match[str]], text: str) -> Mention | None:
    """A year and a month may stand apart. Two different years or months give nothing."""
    parts = [period for match in matches if (period := _period(match))]
    years, months = {part.year for part in parts} - {0}, {part[1:] for part in parts if part.length < 12}
    if not parts or len(years) > 1 or len(months) > 1:
        return None
    return Mention(
        Period(next(iter(years), 0), *next(iter(months), (1, 12))),
        " ".join(match[0] for match in matches),
        is_sure=not all(match["bare"] for match in matches),
        is_yearly=markers.WHOLE_YEAR.fits(text),
        is_whole=not re.sub(r"[份度\W_]", "", _MENTION.sub("", text)),
    )
