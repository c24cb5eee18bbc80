"""A sample of a period's lines, drawn in proportion to what they emit, as auditors draw monetary units."""

import hashlib
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.schemas.base import as_table_of
from emissions_batch.core.schemas.lines import Departures, Ledger
from emissions_batch.core.schemas.sample import Draws, SampledLines
from emissions_batch.core.values.periods import Period
from emissions_batch.survey.cleaning.periods import share_in

_BY_SIZE, _DEPARTING = 28, 12
"""How many lines are taken by their emission; and at most how many more, for a correction or a figure of their own."""
_KINDS = ("corrected", "stated")
_DIGITS = 8
"""Of the seed, for each pollutant's start."""


class Sample(NamedTuple):
    period: Period
    seed: str
    draws: DataFrame[Draws]
    lines: DataFrame[SampledLines]


def seed_of(hashes: Iterable[str]) -> str:
    """The SHA-256 of the inputs' own, sorted and joined. No file's name or place bears on it."""
    return hashlib.sha256("".join(sorted(set(hashes))).encode()).hexdigest()


def draw_sample(
    ledger: DataFrame[Ledger], departures: DataFrame[Departures], period: Period, pollutants: Sequence[str], seed: str
) -> Sample:
    """Each of the `pollutants` must have been emitted in the period."""
    share = share_in(ledger, period)
    lines = ledger[["pollutant"]].assign(line=ledger.index, share=share, emitted=ledger["emitted"] * share)
    lines = lines[(share > 0) & lines["pollutant"].isin(pollutants)].astype({"pollutant": "str"})

    reason = _weightiest_departing(lines, departures, _DEPARTING // (len(_KINDS) * len(pollutants)))
    others = lines[reason.isna() & (lines["emitted"] > 0)]
    sizes, draws = _shared_out(others["pollutant"].value_counts().reindex(pollutants, fill_value=0)), []
    for number, pollutant in enumerate(pollutants):
        emitted = others.loc[others["pollutant"] == pollutant, "emitted"]
        large, interval = _large_lines(emitted, sizes[pollutant])
        start = interval * int(seed[_DIGITS * number : _DIGITS * (number + 1)], 16) / 16**_DIGITS
        reason[large] = "large"
        reason[_hit(emitted.drop(large), start, interval, sizes[pollutant] - len(large))] = "drawn"
        of_pollutant = lines.loc[lines["pollutant"] == pollutant, "emitted"]
        draws.append((pollutant, len(of_pollutant), of_pollutant.sum(), interval, start))

    chosen = lines.assign(reason=reason).dropna(subset="reason")
    chosen = chosen.sort_values("pollutant", key=lambda names: names.map(pollutants.index), kind="stable")
    table = pd.DataFrame(draws, columns=["pollutant", "lines", "emitted", "interval", "start"])
    return Sample(period, seed, as_table_of(table, Draws), as_table_of(chosen.reset_index(drop=True), SampledLines))


def _weightiest_departing(lines: pd.DataFrame, departures: DataFrame[Departures], count: int) -> pd.Series:
    """For so many lines of each pollutant and kind of departure, that kind. For the others, nothing."""
    reason = pd.Series(np.nan, lines.index, "str")
    for kind in _KINDS:
        departing = lines[lines["line"].isin(departures.loc[departures["kind"] == kind, "line"]) & reason.isna()]
        largest_first = departing.sort_values("emitted", ascending=False, kind="stable")
        reason[largest_first.groupby("pollutant").head(count).index] = kind
    return reason


def _shared_out(available: pd.Series) -> dict[str, int]:
    """Equal parts of the sample. What a pollutant with few lines cannot use goes to the others."""
    sizes: dict[str, int] = {}
    for pollutant, count in available.sort_values(kind="stable").items():
        sizes[pollutant] = min(count, (_BY_SIZE - sum(sizes.values())) // (len(available) - len(sizes)))
    return sizes


def _large_lines(emitted: pd.Series, size: int) -> tuple[pd.Index, float]:
    """The lines that reach the interval, and the interval: what the others emit, for each line still to be drawn.

    Taking a large line out narrows the interval, which may make the next one large as well.
    """
    if len(emitted) <= size:
        return emitted.index, math.nan
    largest_first, taken = emitted.sort_values(ascending=False, kind="stable"), 0
    while True:
        interval = largest_first.iloc[taken:].sum() / (size - taken)
        if largest_first.iloc[taken] < interval or taken == size - 1:
            return largest_first.index[:taken], interval
        taken += 1


def _hit(emitted: pd.Series, start: float, interval: float, count: int) -> pd.Index:
    """With the emissions laid end to end, the lines that hold the start, and each point an interval further on."""
    points = start + interval * np.arange(count)
    return emitted.index[emitted.cumsum().searchsorted(points, side="right").clip(max=len(emitted) - 1)]
