"""Each row's period: from its cells, else from the nearest name that has one, else from --period."""

import posixpath
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct, tabulate_distinct
from emissions_batch.core.findings.codes import Remark, UnreadableError
from emissions_batch.core.findings.flags import Findings, flag, flag_remarks
from emissions_batch.core.language import Text, listing
from emissions_batch.core.values.period_names import Mention, month_of
from emissions_batch.core.values.periods import UNKNOWN, Period, is_to_date, parse_part
from emissions_batch.core.values.text import is_cell_error
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.forms.model import TIMES, Named

_SOURCES = {
    "title": Text("标题", "the title"),
    "sheet": Text("工作表名", "the sheet's name"),
    "file": Text("文件名", "the file's name"),
    "folder": Text("文件夹名", "the folder's name"),
    "option": Text("--period", "--period"),
}


class _When(NamedTuple):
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


def find_periods(cells: Cells, texts: Mapping[str, pd.Series], default: Period | None) -> tuple[pd.DataFrame, Findings]:
    """The `period`, `year`, `first_month`, `last_month`, `to_date` and `period_is_default` of each row."""
    contexts = list(dict.fromkeys((block.named, block.to_date) for block in cells.blocks))
    numbers = {context: number for number, context in enumerate(contexts)}
    context = pd.Series(np.array([numbers[block.named, block.to_date] for block in cells.blocks], int)[cells.block])

    def when(number: int, industry: str, day: str, is_witnessed: bool, *typed: str) -> _When:
        names, is_running = contexts[number]
        names = tuple(name for name in names if name.mention.is_sure or name.mention.text != industry)
        resolve = partial(_resolved, dict(zip(TIMES, typed, strict=True)), day, names, is_running, is_witnessed)
        found = resolve(default)
        return found._replace(period_is_default=bool(default) and found.period != resolve(None).period)

    def resolve_all(is_witnessed: pd.Series) -> pd.DataFrame:
        typed = (texts[name] for name in TIMES)
        return tabulate_distinct(when, context, texts["industry"], days, is_witnessed, *typed, returns=_When)

    days = _days_of_ledgers(cells, texts)
    found = resolve_all(pd.Series(False, context.index))
    if found["guess"].notna().any():
        found = resolve_all(_has_witness(found, cells))
    in_doubt = _undated_among_dated(found, cells, texts) + _guesses(found, cells)
    findings = flag_remarks(cells.row[~cells.is_held], found.pop("remarks")) + in_doubt
    used = found.pop("used")
    if any(names for names, _ in contexts):
        table = found.assign(row=cells.row, context=context, used=used, block=cells.block, industry=texts["industry"])
        table = table[~cells.is_held]
        findings += _sources(table) + _disagreements(table, cells, [names for names, _ in contexts], default)
    return found.drop(columns="guess"), findings


def _days_of_ledgers(cells: Cells, texts: Mapping[str, pd.Series]) -> pd.Series:
    """A column of dates tells the months only if an enterprise has several. One date may be when it was filled in."""
    if not cells.is_used("day"):
        return cells["day"]
    days = cells["day"].where(cells["day"] != "").groupby([cells.block, texts["id"], texts["name"]])
    return choose_text(days.transform("nunique") > 1, cells["day"], "")


def _resolved(
    typed: dict[str, str],
    day: str,
    names: tuple[Named, ...],
    is_running: bool,
    is_witnessed: bool,
    default: Period | None,
) -> _When:
    def failed(*remarks: Remark) -> _When:
        return _When("", *UNKNOWN, False, (), list(remarks), guess)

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
    return _When(str(period), *period, to_date and period.first == 1, tuple(dict.fromkeys(used)), [], guess)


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


def _has_witness(found: pd.DataFrame, cells: Cells) -> pd.Series:
    """Another form in the folder is for the guessed months, or its name too plainly gives months."""
    folder = cells.of_block([posixpath.dirname(block.place.file) for block in cells.blocks])
    form = cells.of_block([str(block.place) for block in cells.blocks])
    dated = found.assign(folder=folder).loc[found["guess"].isna(), ["folder", "first_month", "last_month"]]
    beside = set(dated.drop_duplicates().itertuples(index=False, name=None))
    is_plain = map_distinct(lambda guess: bool(guess) and not guess.mention.is_passing, found["guess"], returns=bool)
    is_usual = is_plain & (form.where(is_plain).groupby(folder).transform("nunique") > 1)

    def is_beside(folder: str, guess: Named | None) -> bool:
        return guess is not None and (folder, *guess.mention.period[1:]) in beside

    return is_usual | map_distinct(is_beside, folder, found["guess"], returns=bool)


def _guesses(found: pd.DataFrame, cells: Cells) -> Findings:
    def meant(guess: Named, year: int) -> str:
        return str(guess.mention.period._replace(year=year))

    guessed = found[found["guess"].notna() & (found["year"] > 0) & ~cells.is_held]
    other = map_distinct(_described, guessed["guess"], returns=object)
    suggestion = map_distinct(meant, guessed["guess"], guessed["year"])
    rows = cells.row[guessed.index]
    return flag("period-doubted", rows, "period", period=guessed["period"], other=other, suggestion=suggestion)


def _undated_among_dated(found: pd.DataFrame, cells: Cells, texts: Mapping[str, pd.Series]) -> Findings:
    """A row that states no period is given a whole year, while others of its table state months."""
    is_stated = (texts["period"] != "") | (texts["quarter"] != "") | (texts["month"] != "")
    is_short = found["last_month"] - found["first_month"] < 11
    is_doubted = ~is_stated & ~is_short & (found["year"] > 0) & ~cells.is_held
    if not is_doubted.any():
        return []
    is_doubted &= (is_short & (found["year"] > 0)).groupby(cells.block).transform("any")
    return flag("period-doubted/blank", cells.row[is_doubted], "period", period=found["period"])


def _described(*names: Named) -> Text:
    return listing(
        Text("{source}“{text}”", '{source} "{text}"').format(source=_SOURCES[n.source], text=n.mention.text)
        for n in names
    )


def _sources(table: pd.DataFrame) -> Findings:
    named = table[table["used"].astype(bool)].drop_duplicates(["block", "period"])
    source = map_distinct(lambda used: _described(*used), named["used"], returns=object)
    return flag("period-from-name", named["row"], "period", period=named["period"], source=source)


def _disagreements(
    table: pd.DataFrame, cells: Cells, contexts: list[tuple[Named, ...]], default: Period | None
) -> Findings:
    """A name that fits none of the rows that it stands over. A folder and --period yield to a cell in silence."""
    option = [Named("option", Mention(default, str(default)))] if default else []
    periods = table[table["year"] > 0].drop_duplicates(["block", "period"])
    periods = periods.assign(name=[[*contexts[number], *option] for number in periods["context"]])
    pairs = periods.explode("name", ignore_index=True).dropna(subset="name")
    if pairs.empty:
        return []

    def matters(name: Named, used: tuple[Named, ...], industry: str) -> bool:
        if not name.mention.is_sure:
            return name.mention.text != industry and any(not other.mention.is_sure for other in used)
        return not name.mention.is_passing and (bool(used) or name.source not in ("folder", "option"))

    def scope(name: Named, block: int) -> object:
        place = cells.blocks[block].place
        return name, {"title": block, "sheet": place}.get(name.source, place.file)

    def fits(name: Named, *period: int) -> bool:
        return name.mention.period.overlaps(Period(*period))

    pairs = pairs[map_distinct(matters, pairs["name"], pairs["used"], pairs["industry"], returns=bool)]
    period = pairs["year"], pairs["first_month"], pairs["last_month"]
    pairs["fits"] = map_distinct(fits, pairs["name"], *period, returns=bool)
    pairs["scope"] = pd.factorize(map_distinct(scope, pairs["name"], pairs["block"], returns=object))[0]
    wrong = pairs[~pairs.groupby("scope")["fits"].transform("any")].drop_duplicates("scope")
    other = map_distinct(_described, wrong["name"], returns=object)
    return flag("period-disagrees", wrong["row"], "period", period=wrong["period"], other=other)
