"""The periods of all rows, with their witnesses and doubts. dating.py has the rules for one row."""

import posixpath
from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct, tabulate_distinct
from emissions_batch.core.findings.flags import Findings, flag, flag_remarks
from emissions_batch.core.language import Text
from emissions_batch.core.values.periods import Period
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.cleaning.dating import When, resolve_period
from emissions_batch.survey.cleaning.disagreements import described, disagreements, dragged_down
from emissions_batch.survey.cleaning.periods import lengths
from emissions_batch.survey.forms.model import TIMES, Named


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
        findings += _sources(table) + disagreements(table, cells, names, default) + dragged_down(table, cells, names)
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
    other = map_distinct(described, guessed["guess"], returns=object)
    suggestion = map_distinct(meant, guessed["guess"], guessed["year"])
    rows = cells.row[guessed.index]
    return flag("period-doubted", rows, "period", period=guessed["period"], other=other, suggestion=suggestion)


def _said_against(found: pd.DataFrame, cells: Cells) -> Findings:
    def in_full(name: Named) -> Text:
        return described(name._replace(mention=name.mention._replace(text=name.mention.name)))

    doubted = found[found["against"].notna() & ~cells.is_held]
    other = map_distinct(in_full, doubted["against"], returns=object)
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


def _sources(table: pd.DataFrame) -> Findings:
    named = table[table["used"].astype(bool)].drop_duplicates(["block", "used"])
    source = map_distinct(lambda used: described(*used), named["used"], returns=object)
    return flag("period-from-name", named["row"], "period", period=named["period"], source=source)
