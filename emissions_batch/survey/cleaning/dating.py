"""The period of one row: from its cells, else from the nearest name that has one, else from --period."""

from typing import NamedTuple

from emissions_batch.core.findings.codes import Remark, UnreadableError
from emissions_batch.core.values.period_names import month_of
from emissions_batch.core.values.periods import UNKNOWN, Period, is_to_date, parse_part
from emissions_batch.core.values.text import is_cell_error
from emissions_batch.survey.forms.model import TIMES, Named


class When(NamedTuple):
    period: str
    year: int
    first_month: int
    last_month: int
    to_date: bool
    used: tuple[Named, ...]
    """The names that it rests on."""
    remarks: list[Remark]
    guess: Named | None = None
    """A name whose months are only one sign. Without a witness, the row is not given them."""
    period_is_default: bool = False
    against: Named | None = None
    """A name that says more of time than the period takes up, or calls the form one of another length."""


def resolve_period(
    typed: dict[str, str],
    day: str,
    names: tuple[Named, ...],
    is_running: bool,
    is_witnessed: bool,
    default: Period | None,
) -> When:
    def failed(*remarks: Remark) -> When:
        return When("", *UNKNOWN, False, (), list(remarks), guess)

    guess = None
    if any(map(is_cell_error, typed.values())):
        return failed()
    period, fields = Period(0, 1, 12), [name for name in TIMES if typed[name]]
    for field in fields:
        try:
            part = parse_part(typed[field], {"quarter": "季度", "month": "月"}.get(field, "?"))
        except UnreadableError as error:
            return failed(Remark(error.code, field))
        if not _nests(period, part):
            return failed(Remark("period-unreadable", field))
        period = _narrower(period, part)
    if day and (month := month_of(day)) and _nests(period, month):
        period = _narrower(period, month)

    is_whole_year = any("全年" in text or is_to_date(text) for text in typed.values())
    used: list[Named] = []
    if period.length == 12 and not is_whole_year and (months := _months_named(names, bool(typed["period"]), period)):
        if _is_one_sign(months, names, bool(typed["period"]), default) and not is_witnessed:
            guess = months
        else:
            period, used = _narrower(period, months.mention.period), [months]
    if not period.year and (year := _year_named(names)):
        period, used = period._replace(year=year.mention.period.year), [*used, year]
    if default and not fields and period.length == 12 and default.overlaps(period):
        is_yearly = any(name.mention.is_yearly for name in names)
        period, used = (period, used) if is_yearly and period.year else (default, [])
    period = period._replace(year=period.year or (default.year if default else 0))
    if not period.year:
        if period.length == 12:
            return failed(Remark("period-missing", "period"))
        months_text = f"{period.first}-{period.last}" if period.length > 1 else period.first
        return failed(Remark("period-unreadable/year", fields[-1] if fields else "period", {"months": months_text}))

    to_date = is_running or any(map(is_to_date, [*typed.values(), *(name.mention.text for name in used)]))
    period = period._replace(first=1) if is_running else period
    guess = guess if period.length == 12 else None
    is_told = (period.length < 12 and not any(name.mention.period.length < 12 for name in used)) or is_whole_year
    against = None if is_told or guess or (period == default and not fields) else _against(period, names, used)
    when = When(str(period), *period, to_date and period.first == 1, tuple(dict.fromkeys(used)), [], guess)
    return when._replace(against=against)


def _against(period: Period, names: tuple[Named, ...], used: list[Named]) -> Named | None:
    """For a period whose months no cell gives. The names beyond those that give all of it have no say."""
    if period.length < 12:
        months, year = names.index(used[0]), names.index(used[-1])
        names = (
            *names[: months + 1],
            *(own for own in names[months + 1 : year + 1] if own.mention.period.length == 12),
        )
    # A yearly form may have a sheet or a title for each month. A folder says only when a form came.
    is_own = any(name.source in ("title", "sheet") and name.mention.period.length < 12 for name in used)
    lengths = [name for name in names if name.mention.length and name.source != "folder" and not is_own]
    other_length = [name for name in lengths[:1] if name.mention.length != period.length]
    return next(iter([*(name for name in names if name.mention.has_rest), *other_length]), None)


def _narrower(a: Period, b: Period) -> Period:
    return min(a, b, key=lambda period: period.length)._replace(year=a.year or b.year)


def _nests(a: Period, b: Period) -> bool:
    return a.overlaps(b) and max(a.last, b.last) - min(a.first, b.first) < max(a.length, b.length)


def _months_named(names: tuple[Named, ...], has_cell: bool, year: Period) -> Named | None:
    """The nearest name with months. A yearly form may lie in any month's folder, but has no sheet named 3月.

    A month in passing comes last, and counts for nothing against a cell or a name that says that the year is meant.
    """
    own = [name.mention for name in names if name.source != "folder" and name.mention.period.length == 12]
    if any(mention.is_yearly for mention in own):
        names = tuple(name for name in names if name.source in ("title", "sheet"))
    says_year = has_cell or any(mention.is_yearly or mention.text.endswith("年度") for mention in own)
    shorter = [name for name in names if name.mention.period.length < 12 and not (has_cell and name.source == "folder")]
    # 2912 is December 2029 only beside that year.
    years = {0, *(name.mention.period.year for name in names if not name.mention.is_passing)}
    shorter = [name for name in shorter if name.mention.is_sure or name.mention.period.year in years]
    plain = [name for name in shorter if not name.mention.is_passing]
    within = [name for name in plain if name.source == "sheet" and _nests(name.mention.period, plain[0].mention.period)]
    found = min([*plain[:1], *within], key=lambda name: name.mention.period.length, default=None)
    found = found or next(iter([] if says_year else shorter), None)
    return found if found and found.mention.period.overlaps(year) else None


def _is_one_sign(months: Named, names: tuple[Named, ...], has_cell: bool, default: Period | None) -> bool:
    """A month in passing, or one among other words of a name where the cell says the year, unless another agrees."""
    others = [name.mention.period for name in names if name != months and not name.mention.is_passing]
    if any(other[1:] == months.mention.period[1:] for other in [*others, *filter(None, [default])]):
        return False
    return months.mention.is_passing or (has_cell and months.source != "title" and not months.mention.is_whole)


def _year_named(names: tuple[Named, ...]) -> Named | None:
    """The nearest name that says 2026年. Of bare numbers the outermost: an inner one may be an industry."""
    dated = [name for name in names if name.mention.period.year and not name.mention.is_passing]
    return next((name for name in dated if name.mention.is_sure), dated[-1] if dated else None)
