"""Monetary-unit sampling, on ledgers that have only the columns which it reads."""

import hashlib

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.sampling import draw_sample, seed_of

MARCH, HALFWAY = Period(2026, 3, 3), "80000000" * 8


def sample(seed=HALFWAY, corrected=(), stated=(), months=(3, 3), **emitted):
    ledger = pd.DataFrame([(name, kg) for name, own in emitted.items() for kg in own], columns=["pollutant", "emitted"])
    ledger = ledger.astype({"emitted": float}).assign(year=2026, first_month=months[0], last_month=months[1])
    departures = [(line, "corrected") for line in corrected] + [(line, "stated") for line in stated]
    return draw_sample(ledger, pd.DataFrame(departures, columns=["line", "kind"]), MARCH, list(emitted), seed)


def reasons(drawn):
    return drawn.lines.groupby("reason")["line"].agg(list).to_dict()


def test_a_worked_example():
    """Without the line of 1,000 kg, 270 kg are left for 27 lines. So the points are at 5, 15, 25 kg and so on."""
    drawn = sample(a=[1000] + [2] * 135)
    assert reasons(drawn) == {"large": [0], "drawn": list(range(3, 136, 5))}
    assert drawn.draws.iloc[0].tolist() == ["a", 136, 1270, 10, 5]


def test_the_weightiest_corrected_and_stated_lines_are_taken_however_small():
    drawn = sample(a=[0, *range(1, 10), *[1000] * 100], corrected=range(1, 9), stated=[0, 8, 9])
    assert (reasons(drawn)["corrected"], reasons(drawn)["stated"]) == ([3, 4, 5, 6, 7, 8], [0, 9])
    assert len(drawn.lines) == 28 + 8


def test_what_a_rare_pollutant_cannot_use_goes_to_the_others():
    drawn = sample(a=[1] * 100, b=[5, 0, 5], c=[1] * 100)
    assert drawn.lines.groupby("pollutant").size().to_dict() == {"a": 13, "b": 2, "c": 13}
    assert drawn.draws["interval"].isna().tolist() == [False, True, False]


def test_a_quarters_line_counts_by_its_days():
    assert sample(a=[90], months=(1, 3)).lines[["share", "emitted"]].iloc[0].tolist() == pytest.approx([31 / 90, 31])


def test_a_line_is_drawn_as_often_as_its_share_of_the_interval():
    """The interval is 280 / 28 = 10 kg. Starts that are evenly spread hit a line of 3 kg in 30% of the samples."""
    seeds = [f"{int((step + 0.5) / 20 * 16**8):08x}" for step in range(20)]
    counts = pd.concat(sample(seed, a=[3, 1] * 70).lines["line"] for seed in seeds).value_counts()
    assert counts.sort_index().tolist() == [6, 2] * 70


def test_the_seed_is_the_hash_of_the_sorted_hashes():
    assert seed_of(["b", "a", "b"]) == hashlib.sha256(b"ab").hexdigest()


@settings(max_examples=40)
@given(
    st.lists(st.lists(st.floats(1e-3, 1e6), min_size=30, max_size=90), min_size=1, max_size=3),
    st.binary(min_size=32, max_size=32),
    st.sets(st.integers(0, 29)),
    st.sets(st.integers(0, 90)),
)
def test_it_has_20_to_40_lines_and_all_that_reach_the_interval(amounts, seed, corrected, stated):
    drawn = sample(seed.hex(), corrected, stated, **dict(zip("abc", amounts, strict=False)))
    assert 20 <= drawn.lines["line"].nunique() == len(drawn.lines) <= 40
    intervals = [interval for own, interval in zip(amounts, drawn.draws["interval"], strict=True) for _ in own]
    emitted = [kg for own in amounts for kg in own]
    assert {line for line, kg in enumerate(emitted) if not kg < intervals[line]} <= {*drawn.lines["line"]}
