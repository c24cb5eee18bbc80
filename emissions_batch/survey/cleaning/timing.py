"""Each row's period: from its cells, else from the nearest name that has one, else from --period."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from emissions_batch.core.distinct import map_distinct, tabulate_distinct
from emissions_batch.core.findings.codes import Remark, UnreadableError
from emissions_batch.core.findings.flags import Findings, flag, flag_remarks
from emissions_batch.core.language import Text, listing
from emissions_batch.core.values.period_names import Mention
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
    period_is_default: bool = False


def find_periods(cells: Cells, texts: Mapping[str, pd.Series], default: Period | None) -> tuple[pd.DataFrame, Findings]:
    """The `period`, `year`, `first_month`, `last_month`, `to_date` and `period_is_default` of each row."""
    contexts = list(dict.fromkeys((block.named, block.to_date) for block in cells.blocks))
    numbers = {context: number for number, context in enumerate(contexts)}
    context = pd.Series(np.array([numbers[block.named, block.to_date] for block in cells.blocks], int)[cells.block])

    def when(number: int, industry: str, *typed: str) -> _When:
        names, is_running = contexts[number]
        names = tuple(name for name in names if name.mention.is_sure or name.mention.text != industry)
        resolve = partial(_resolved, dict(zip(TIMES, typed, strict=True)), names, is_running)
        found = resolve(default)
        return found._replace(period_is_default=bool(default) and found.period != resolve(None).period)

    found = tabulate_distinct(when, context, texts["industry"], *(texts[name] for name in TIMES), returns=_When)
    findings = flag_remarks(cells.row[~cells.is_held], found.pop("remarks"))
    used = found.pop("used")
    if any(names for names, _ in contexts):
        table = found.assign(row=cells.row, context=context, used=used, block=cells.block)[~cells.is_held]
        findings += _sources(table) + _disagreements(table, cells, [names for names, _ in contexts], default)
    return found, findings


def _resolved(typed: dict[str, str], names: tuple[Named, ...], is_running: bool, default: Period | None) -> _When:
    def failed(*remarks: Remark) -> _When:
        return _When("", *UNKNOWN, False, (), list(remarks))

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
        period = min(period, part, key=lambda item: item.length)._replace(year=period.year or part.year)

    is_whole_year = any("全年" in text or is_to_date(text) for text in typed.values())
    used: list[Named] = []
    if period.length == 12 and not is_whole_year and (months := _months_named(names, has_cell=bool(typed["period"]))):
        is_same_year = months.mention.period.overlaps(period)
        period, used = (months.mention.period._replace(year=period.year), [months]) if is_same_year else (period, [])
    if not period.year and (year := next((name for name in names if name.mention.period.year), None)):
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
    return _When(str(period), *period, to_date and period.first == 1, tuple(dict.fromkeys(used)), [])


def _nests(a: Period, b: Period) -> bool:
    return a.overlaps(b) and max(a.last, b.last) - min(a.first, b.first) < max(a.length, b.length)


def _months_named(names: tuple[Named, ...], has_cell: bool) -> Named | None:
    """The nearest name with months. A yearly form may lie in any month's folder, but has no sheet named 3月."""
    if any(name.mention.is_yearly and name.mention.period.length == 12 for name in names if name.source != "folder"):
        names = tuple(name for name in names if name.source in ("title", "sheet"))
    shorter = [name for name in names if name.mention.period.length < 12 and not (has_cell and name.source == "folder")]
    within = [
        name for name in shorter if name.source == "sheet" and _nests(name.mention.period, shorter[0].mention.period)
    ]
    return min([*shorter[:1], *within], key=lambda name: name.mention.period.length, default=None)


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
    option = [Named("option", Mention(default, str(default), True, False))] if default else []
    periods = table[table["year"] > 0].drop_duplicates(["block", "period"])
    periods = periods.assign(name=[[*contexts[number], *option] for number in periods["context"]])
    pairs = periods.explode("name", ignore_index=True).dropna(subset="name")
    if pairs.empty:
        return []

    def matters(name: Named, used: tuple[Named, ...]) -> bool:
        return name.mention.is_sure and (bool(used) or name.source not in ("folder", "option"))

    def scope(name: Named, block: int) -> object:
        place = cells.blocks[block].place
        return name, {"title": block, "sheet": place}.get(name.source, place.file)

    def fits(name: Named, *period: int) -> bool:
        return name.mention.period.overlaps(Period(*period))

    pairs = pairs[map_distinct(matters, pairs["name"], pairs["used"], returns=bool)]
    period = pairs["year"], pairs["first_month"], pairs["last_month"]
    pairs["fits"] = map_distinct(fits, pairs["name"], *period, returns=bool)
    pairs["scope"] = pd.factorize(map_distinct(scope, pairs["name"], pairs["block"], returns=object))[0]
    wrong = pairs[~pairs.groupby("scope")["fits"].transform("any")].drop_duplicates("scope")
    other = map_distinct(_described, wrong["name"], returns=object)
    return flag("period-disagrees", wrong["row"], "period", period=wrong["period"], other=other)
