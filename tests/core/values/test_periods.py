"""The month arithmetic."""

import pytest

from emissions_batch.core.values.periods import parse_period


@pytest.mark.parametrize(
    ("before", "after"),
    [("2026-03", "2026-04"), ("2025-12", "2026-01"), ("2026Q1", "2026Q2"), ("2025Q4", "2026Q1"), ("2025", "2026")],
)
def test_neighbours_have_the_same_length(before, after):
    before, after = parse_period(before), parse_period(after)
    assert (before.next, after.previous) == (after, before)
    assert after.start.serial - before.serial == 1
    assert (before.ends_before(after), after.ends_before(before), after.ends_before(after)) == (True, False, False)


def test_a_neighbour_stays_within_one_year():
    assert str(parse_period("2026年4-10月").next) == "2026-11~2026-12"
    assert str(parse_period("2026年4-10月").previous) == "2026Q1"


def test_the_periods_round_a_month():
    may = parse_period("2026-05")
    assert [str(may.widened_to(length)) for length in (1, 3, 6, 12)] == ["2026-05", "2026Q2", "2026-01~2026-06", "2026"]
    assert (str(may.year_before), str(may.year_to_date)) == ("2025-05", "2026-01~2026-05")
    months = may.twelve_months()
    assert (len(months), str(months[0]), months[-1]) == (12, "2025-06", may)
    assert parse_period("2026-12").twelve_months() == parse_period("2026").each_month()
