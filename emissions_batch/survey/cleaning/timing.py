"""The periods of all rows, with their witnesses and doubts. dating.py has the rules for one row."""

import posixpath
from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct, tabulate_distinct
from emissions_batch.core.findings.flags import Findings, flag, flag_remarks
from emissions_batch.core.language import Text, listing
from emissions_batch.core.values.period_names import Mention
from emissions_batch.core.values.periods import Period
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.cleaning.dating import When, resolve_period
from emissions_batch.survey.cleaning.periods import PERIOD, lengths, map_periods
from emissions_batch.survey.forms.model import DESCRIPTIVE, TIMES, Named

_SOURCES = {
    "title": Text("标题", "the title"),
    "sheet": Text("工作表名", "the sheet's name"),
    "file": Text("文件名", "the file's name"),
    "folder": Text("文件夹名", "the folder's name"),
    "option": Text("--period", "--period"),
}


def find_periods(cells: Cells, texts: Mapping[str, pd.Series], default: Period | None) -> tuple[pd.DataFrame, Findings]:
    """The `period`, `year`, `first_month`, `last_month`, `to_date` and `period_is_default` of each row."""
    contexts = list(dict.fromkeys((block.named, block.to_date) for block in cells.blocks))
    numbers = {context: number for number, context in enumerate(contexts)}
    context = pd.Series(np.array([numbers[block.named, block.to_date] for block in cells.blocks], int)[cells.block])

    def when(number: int, industry: str, day: str, is_witnessed: bool, *typed: str) -> When:
        names, is_running = contexts[number]
        names = tuple(name for name in names if name.mention.is_sure or name.mention.text != industry)
        resolve = partial(resolve_period, dict(zip(TIMES, typed, strict=True)), day, names, is_running, is_witnessed)
        found = resolve(default)
        return found._replace(period_is_default=bool(default) and found.period != resolve(None).period)

    def resolve_all(is_witnessed: pd.Series) -> pd.DataFrame:
        typed = (texts[name] for name in TIMES)
        return tabulate_distinct(when, context, texts["industry"], days, is_witnessed, *typed, returns=When)

    days = _days_of_ledgers(cells, texts)
    found = resolve_all(pd.Series(False, context.index))
    if found["guess"].notna().any():
        found = resolve_all(_has_witness(found, cells))
    in_doubt = _undated_among_dated(found, cells, texts) + _guesses(found, cells) + _said_against(found, cells)
    findings = flag_remarks(cells.row[~cells.is_held], found.pop("remarks")) + in_doubt
    used = found.pop("used")
    if any(names for names, _ in contexts):
        table = found.assign(row=cells.row, context=context, used=used, block=cells.block, industry=texts["industry"])
        table = table[~cells.is_held]
        names = [names for names, _ in contexts]
        findings += _sources(table) + _disagreements(table, cells, names, default) + _dragged_down(table, cells, names)
    return found.drop(columns=["guess", "against"]), findings


def _days_of_ledgers(cells: Cells, texts: Mapping[str, pd.Series]) -> pd.Series:
    """A column of dates tells the months only if an enterprise has several. One date may be when it was filled in."""
    if not cells.is_used("day"):
        return cells["day"]
    days = cells["day"].where(cells["day"] != "").groupby([cells.block, texts["id"], texts["name"]])
    return choose_text(days.transform("nunique") > 1, cells["day"], "")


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


def _said_against(found: pd.DataFrame, cells: Cells) -> Findings:
    def described(name: Named) -> Text:
        return _described(name._replace(mention=name.mention._replace(text=name.mention.name)))

    doubted = found[found["against"].notna() & ~cells.is_held]
    other = map_distinct(described, doubted["against"], returns=object)
    return flag("period-doubted/rest", cells.row[doubted.index], "period", period=doubted["period"], other=other)


def _undated_among_dated(found: pd.DataFrame, cells: Cells, texts: Mapping[str, pd.Series]) -> Findings:
    """A row that states no period is given a whole year, while others of its table state months."""
    is_stated = (texts["period"] != "") | (texts["quarter"] != "") | (texts["month"] != "")
    is_short = lengths(found) < 12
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
    named = table[table["used"].astype(bool)].drop_duplicates(["block", "used"])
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
        if name.mention.is_passing:
            return False
        if not name.mention.is_sure:
            return name.mention.text != industry and any(not other.mention.is_sure for other in used)
        return bool(used) or name.source not in ("folder", "option")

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
    details = {"period": wrong["period"], "other": map_distinct(_described, wrong["name"], returns=object)}
    when = (wrong[name] for name in PERIOD)
    is_stale = map_distinct(
        partial(_is_stale, contexts), wrong["name"], wrong["context"], wrong["used"], *when, returns=bool
    )
    return [
        *flag("period-disagrees", wrong.loc[~is_stale, "row"], "period", **details),
        *flag("period-disagrees/stale", wrong.loc[is_stale, "row"], "period", **details),
    ]


def _is_stale(
    contexts: list[tuple[Named, ...]], name: Named, context: int, used: tuple[Named, ...], *when: int
) -> bool:
    """A form that is used again keeps its old name. Two other signs must agree on the later period."""
    period, old = Period(*when), name.mention.period
    names = [own for own in contexts[context] if own.mention.period[1:] == period[1:] and not own.mention.is_passing]
    signs = sum(own.mention.period.overlaps(period) for own in names) + (not set(used) & set(names))
    is_earlier = old._replace(year=old.year or (period.previous.year if old.first > 6 else period.year)).ends_before(
        period
    )
    return name.source in ("file", "sheet") and is_earlier and signs > 1


def _dragged_down(table: pd.DataFrame, cells: Cells, contexts: list[tuple[Named, ...]]) -> Findings:
    """Excel's fill handle counts a date up: under the title 3月, rows for April and May follow one for March.

    A ledger outgrows its name too, but gives the same stage again.
    """
    table = table[table["year"] > 0]
    table = table[table.groupby("block")["period"].transform("nunique") > 1]
    if table.empty:
        return []

    def fitting(context: int, *when: int) -> Named | None:
        sure = [name for name in contexts[context] if name.mention.is_sure and not name.mention.is_passing]
        return next((name for name in sure if name.mention.period.overlaps(Period(*when))), None)

    def is_within(name: Named | None, *when: int) -> bool:
        return name is None or name.mention.period.overlaps(Period(*when))

    when, end = [table[name] for name in PERIOD], map_periods(lambda period: period.serial, table, returns=int)
    first = table.groupby("block")[["period", *PERIOD]].transform("first")
    name = map_distinct(fitting, table["context"], *(first[name] for name in PERIOD), returns=object)
    is_later = ~map_distinct(is_within, name, *when, returns=bool) & (
        end > end.groupby(table["block"]).transform("first")
    )
    words = [cells[field][table.index] for field in ("id", "name", *DESCRIPTIVE, "line", "pollutant", "outlet")]
    is_ledger = (
        (table.groupby(["block", *words])["period"].transform("nunique") > 1).groupby(table["block"]).transform("any")
    )
    is_titled = map_distinct(lambda own: own is not None and own.source == "title", name, returns=bool)
    later = table[is_later & (is_titled | ~is_ledger)]
    other = map_distinct(_described, name[later.index], returns=object)
    details = {"period": later["period"], "other": other, "suggestion": first["period"]}
    return flag("period-disagrees/later", later["row"], "period", **details)
