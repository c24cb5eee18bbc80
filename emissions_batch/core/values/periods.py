"""Years, quarters and months, in any usual spelling."""

import calendar
import datetime as dt
import re
from typing import NamedTuple

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.core.language import Text
from emissions_batch.core.values.text import key

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name: n for n, full in enumerate(_MONTH_NAMES.split(), 1) for name in (full, full[:3])}
_DIGITS = str.maketrans("〇○零一二三四五六七八九", "000123456789")
_YEAR = r"(?P<year>\d{4})"
_TO = "[-~—–至到]"
_TO_DATE = re.compile(r"截[至止]到?(.+?)[底末]?|(.+?)[底末止]?\(?累计\)?")
_DAY = re.compile(r"(\d{4})(?:[-/.年]|(?=\d{4}$))(\d\d?)(?:[-/.月]|(?<=\d{6}))(\d\d?)[日号]?")
_FIGURES = r"[\d一二三四五六七八九十]+"
_ON_A_LINE = re.compile(rf"(?:(?<=[年第])[_(]*|^[_(]+|(?=\d{{4}}[_)]+年))({_FIGURES})[_)]+(?=[年月季])")
_SHORT_YEAR = re.compile(rf"(?<![\da-z])(?=[12]\d年度?第?{_FIGURES}(?:{_TO}{_FIGURES})?[月季])(\d\d)")
_SINGLE = [
    _YEAR + r"(?:\.0|年|年度|年?全年|年?\(全年\))?",
    _YEAR + r"(?:年度?|[-/._])?(?:q0?(?P<quarter>\d)|第?(?P<ordinal>\d)季度?)",
    r"q(?P<quarter>\d)[-/]?" + _YEAR,
    _YEAR + r"(?:年?(?P<half>[上下])半年|-?h(?P<half_number>[12]))",
    _YEAR + r"(?:(?:[-/._m]|年度?)(?P<month>\d\d?)月?份?|(?P<packed>\d\d))",
    _YEAR + r"(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
    _YEAR + r"年(?P<month>\d\d?)月(?P<day>\d\d?)[日号]?",
    _YEAR + r"(?P<month>\d\d)(?P<day>\d\d)",
    r"(?P<month>\d\d?)[-/]" + _YEAR,
    r"(?P<name>[a-z]{3,9})-?(?P<year>\d{4}|\d\d)",
]


class Period(NamedTuple):
    """Whole months within one year. All month arithmetic is here; survey/cleaning/periods.py applies it to tables."""

    year: int
    first: int
    last: int
    """Months, counted from 1."""

    @classmethod
    def of_month(cls, year: int, month: int) -> "Period":
        return cls(year, month, month)

    @classmethod
    def of_serial(cls, serial: int) -> "Period":
        """The month that has this `serial`."""
        year, month = divmod(serial - 1, 12)
        return cls.of_month(year, month + 1)

    def __str__(self) -> str:
        if self.first == self.last:
            return f"{self.year}-{self.first:02}" if self.year else ""
        if (self.first, self.last) == (1, 12):
            return str(self.year)
        if self.first % 3 == 1 and self.last == self.first + 2:
            return f"{self.year}Q{self.last // 3}"
        return f"{self.year}-{self.first:02}~{self.year}-{self.last:02}"

    def overlaps(self, other: "Period") -> bool:
        """A year of 0 is any year."""
        is_same_year = self.year == other.year or not (self.year and other.year)
        return is_same_year and self.first <= other.last and other.first <= self.last

    @property
    def length(self) -> int:
        return self.last - self.first + 1

    @property
    def months(self) -> range:
        return range(self.first, self.last + 1)

    @property
    def days(self) -> int:
        return sum(calendar.monthrange(self.year, m)[1] for m in self.months) if self.year else 0

    @property
    def start(self) -> "Period":
        """Its first month."""
        return Period.of_month(self.year, self.first)

    @property
    def end(self) -> "Period":
        """Its last month."""
        return Period.of_month(self.year, self.last)

    @property
    def serial(self) -> int:
        """Its last month as one number, which rises by 1 from December to January as it does within a year."""
        return 12 * self.year + self.last

    @property
    def previous(self) -> "Period":
        """The period of the same length before it, or as much of that as one year holds."""
        year, last = (self.year - 1, 12) if self.first == 1 else (self.year, self.first - 1)
        return Period(year, max(last - self.length + 1, 1), last)

    @property
    def next(self) -> "Period":
        """The period of the same length after it, or as much of that as one year holds."""
        year, first = (self.year + 1, 1) if self.last == 12 else (self.year, self.last + 1)
        return Period(year, first, min(first + self.length - 1, 12))

    @property
    def year_before(self) -> "Period":
        return self._replace(year=self.year - 1)

    @property
    def year_to_date(self) -> "Period":
        return self._replace(first=1)

    def each_month(self) -> list["Period"]:
        return [Period.of_month(self.year, month) for month in self.months]

    def twelve_months(self) -> list["Period"]:
        """Those that end with its last."""
        return [*Period(self.year - 1, self.last + 1, 12).each_month(), *self.year_to_date.each_month()]

    def widened_to(self, length: int) -> "Period":
        """The month (1), quarter (3), half (6) or year (12) of the calendar in which this period ends."""
        first = self.last - (self.last - 1) % length
        return Period(self.year, first, first + length - 1)

    @property
    def is_reportable(self) -> bool:
        """Whether it is a month, a quarter or a year."""
        return self.length in (1, 3, 12) and self == self.widened_to(self.length)

    def ends_before(self, other: "Period") -> bool:
        """Whether it is over when the other begins."""
        return self.serial < other.start.serial

    def in_words(self) -> Text:
        if self.length == 1:
            return Text(f"{self.year}年{self.first}月", f"{_MONTH_NAMES.split()[self.first - 1].title()} {self.year}")
        if "Q" in str(self):
            return Text(f"{self.year}年第{self.last // 3}季度", str(self))
        return Text(f"{self.year}年" + ("" if self.length == 12 else f"{self.first}-{self.last}月"), str(self))

    def in_months(self) -> Text:
        """As a run of months, even if they make up a quarter or a year."""
        if self.length == 1:
            return self.in_words()
        return Text(f"{self.year}年{self.first}-{self.last}月", f"{self.start}~{self.end}")

    def share_in(self, other: "Period") -> float:
        """The part of this period's days that lies in the other."""
        common = Period(self.year, max(self.first, other.first), min(self.last, other.last))
        return common.days / self.days if self.year and self.year == other.year else float(self == other)


UNKNOWN = Period(0, 0, 0)


def parse_period(text: str) -> Period:
    text = in_digits(re.sub(r"[ T]\d\d?:\d\d(:\d\d(\.\d+)?)?$", "", text)).removeprefix("'")
    text = re.sub(r"(?<=\d),(?=\d{3}(?!\d))|(?<=[a-z]),", "", text)  # 2,026 is a year, but 1,2月 is not December
    if to_date := _TO_DATE.fullmatch(text):
        return parse_period(to_date[1] or to_date[2])._replace(first=1)
    if re.fullmatch(r"\d{4}\.1", text):
        raise UnreadableError("period-ambiguous")
    if re.fullmatch(r"[3-6]\d{4}", text):  # a date that has lost its format
        text = str(dt.date(1899, 12, 30) + dt.timedelta(int(text)))
    period = _single(text) or _range(text)
    if not period or not (1990 <= period.year <= 2100 and 1 <= period.first <= period.last <= 12):
        raise UnreadableError("period-unreadable")
    return period


def parse_part(text: str, bare: str = "月") -> Period:
    """Like parse_period, but the year may be left out, and is then 0. `bare` is what a bare number counts."""
    plain = in_digits(text)
    if re.match(r"\D{0,3}\d{4}|\D.*\d\d$|\d\d?[-/]\d{4}", plain):
        return parse_period(text)
    plain = re.sub(r"(?<=\d)\.0$", "", plain)
    if plain in _MONTHS:
        return Period(0, _MONTHS[plain], _MONTHS[plain])
    if to_date := _TO_DATE.fullmatch(plain):
        return parse_part(to_date[1] or to_date[2])._replace(first=1)
    if plain[-1:].isdigit() and not plain.startswith("q"):
        plain += bare
    return parse_period(f"2000年{plain}")._replace(year=0)


def is_to_date(text: str) -> bool:
    """Whether a period is written as "so far": 1-3月 or 截至3月, but not 第一季度."""
    text = in_digits(text)
    from_january = rf"(?:^|^\d{{4}}\D*)0?1(?:月(?:1日)?)?{_TO}|前\d"
    is_range = re.search(from_january, text) and not any(re.fullmatch(pattern, text) for pattern in _SINGLE)
    return bool(is_range or _TO_DATE.fullmatch(text))


def in_digits(text: str) -> str:
    text = written_out(key(text)).replace("元月", "1月")
    return re.sub("十([一二])?", lambda found: "1" + (found[1] or "0"), text).translate(_DIGITS)


def written_out(text: str) -> str:
    """Without the lines and brackets that a printed form has around its figures, and with 2025年11月 for 25年11月."""
    return _SHORT_YEAR.sub(r"20\1", _ON_A_LINE.sub(r"\1", text))


def _single(text: str) -> Period | None:
    found = next(filter(None, (re.fullmatch(pattern, text) for pattern in _SINGLE)), None)
    if not found:
        return None
    parts = {name: value for name, value in found.groupdict().items() if value}
    year = int(parts["year"]) + 2000 * (len(parts["year"]) == 2)
    if quarter := parts.get("quarter") or parts.get("ordinal"):
        return Period(year, 3 * int(quarter) - 2, 3 * int(quarter))
    if half := parts.get("half") or parts.get("half_number"):
        return Period(year, 1, 6) if half in "上1" else Period(year, 7, 12)
    if parts.keys() == {"year"}:
        return Period(year, 1, 12)
    month = _MONTHS.get(parts["name"], 0) if "name" in parts else int(parts.get("month") or parts["packed"])
    return Period(year, month, month) if 1 <= int(parts.get("day", 1)) <= 31 else None


def _range(text: str) -> Period | None:
    """Whole months within one year: 2026年1-6月, 2026.1-6, 2026-01~2026-06, 2026年3月1日至31日."""
    if found := re.fullmatch(rf"(\d{{4}})(?:年度?|[-/.]|(?=\d\d\D))(\d\d?)月?{_TO}(\d\d?)月?份?", text):
        return Period(*map(int, found.groups()))
    if found := re.fullmatch(rf"(\d{{4}})年度?(?:前|第?(\d){_TO})(\d)季度?", text):
        return Period(int(found[1]), 3 * int(found[2] or 1) - 2, 3 * int(found[3]))
    splits = (_from_to(text[: mark.start()], text[mark.end() :]) for mark in re.finditer(_TO, text))
    return next(filter(None, splits), None)


def _from_to(first: str, last: str) -> Period | None:
    """The end may leave out the start's year, and its month too. Days must be the first and the last of a month."""
    if start := _DAY.fullmatch(first):
        ends = re.findall(r"\d+", last) if re.fullmatch(r"[\d年月日号./-]+", last) else []
        ends = list(packed.groups()) if (packed := _DAY.fullmatch(last)) else ends
        year, month, day = map(int, [*start.groups()[: max(3 - len(ends), 0)], *ends][:3])
        whole = Period(int(start[1]), int(start[2]), month)
        is_whole = year == whole.year and int(start[3]) == 1 and 1 <= month <= 12
        return whole if is_whole and day == Period.of_month(year, month).days else None
    start_month, end_month = _single(first), _single(last)
    if start_month and end_month and start_month.year == end_month.year and not _DAY.fullmatch(last):
        return Period(start_month.year, start_month.first, end_month.last)
    return None
