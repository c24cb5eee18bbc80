"""Titles and names that give another period than the rows under them."""

from functools import partial

import pandas as pd

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import Findings, flag
from emissions_batch.core.language import Text, listing
from emissions_batch.core.values.period_names import Mention
from emissions_batch.core.values.periods import Period
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.cleaning.periods import PERIOD, serials
from emissions_batch.survey.forms.model import DESCRIPTIVE, Named

_SOURCES = {
    "title": Text("标题", "the title"),
    "sheet": Text("工作表名", "the sheet's name"),
    "file": Text("文件名", "the file's name"),
    "folder": Text("文件夹名", "the folder's name"),
    "option": Text("--period", "--period"),
}


def described(*names: Named) -> Text:
    return listing(
        Text("{source}“{text}”", '{source} "{text}"').format(source=_SOURCES[n.source], text=n.mention.text)
        for n in names
    )


def disagreements(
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
    details = {"period": wrong["period"], "other": map_distinct(described, wrong["name"], returns=object)}
    when = (wrong[name] for name in PERIOD)
    signs = wrong["name"], wrong["context"], wrong["used"]
    is_stale = map_distinct(partial(_is_stale, contexts), *signs, *when, returns=bool)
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
    old = old._replace(year=old.year or (period.previous.year if old.first > 6 else period.year))
    return name.source in ("file", "sheet") and old.ends_before(period) and signs > 1


def dragged_down(table: pd.DataFrame, cells: Cells, contexts: list[tuple[Named, ...]]) -> Findings:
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

    when, end = [table[name] for name in PERIOD], serials(table)
    first = table.groupby("block")[["period", *PERIOD]].transform("first")
    name = map_distinct(fitting, table["context"], *(first[name] for name in PERIOD), returns=object)
    is_later = end > end.groupby(table["block"]).transform("first")
    is_later &= ~map_distinct(is_within, name, *when, returns=bool)
    words = [cells[field][table.index] for field in ("id", "name", *DESCRIPTIVE, "line", "pollutant", "outlet")]
    comes_again = table.groupby(["block", *words])["period"].transform("nunique") > 1
    is_ledger = comes_again.groupby(table["block"]).transform("any")
    is_titled = map_distinct(lambda own: own is not None and own.source == "title", name, returns=bool)
    later = table[is_later & (is_titled | ~is_ledger)]
    other = map_distinct(described, name[later.index], returns=object)
    details = {"period": later["period"], "other": other, "suggestion": first["period"]}
    return flag("period-disagrees/later", later["row"], "period", **details)
