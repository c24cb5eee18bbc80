"""Tables of periods."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emissions_batch.core.values.periods import Period
from emissions_batch.survey.cleaning.periods import MONTHS, PERIOD, shares_a_month, spread_by_days, within

PERIODS = st.sampled_from([(1, 1), (3, 3), (4, 4), (12, 12), (1, 3), (4, 6), (7, 12), (1, 12), (0, 0)])
ROWS = st.lists(st.tuples(st.integers(0, 2), PERIODS).map(lambda row: (row[0], *row[1])), max_size=6)


@settings(max_examples=60)
@given(ROWS, ROWS)
def test_a_row_shares_a_month_if_any_period_of_its_site_overlaps_it(rows, others):
    expected = [any(site == s and first <= b and a <= last for s, a, b in others) for site, first, last in rows]
    tables = (pd.DataFrame(part, columns=["site", *MONTHS]) for part in (rows, others))
    assert shares_a_month(*tables, ["site"]).tolist() == expected


def test_amounts_are_spread_by_days_and_an_undated_row_is_in_no_month():
    """The first quarter of a leap year has 31 + 29 + 31 = 91 days."""
    table = pd.DataFrame([(2024, 1, 3), (2024, 2, 2), (0, 0, 0)], columns=PERIOD).assign(kg=[91.0, 5.0, 7.0])
    months = spread_by_days(table, ["kg"]).groupby("month")["kg"].sum()
    assert months.to_dict() == pytest.approx({1: 31, 2: 34, 3: 31})
    assert within(table, Period(2024, 2, 6), ["kg"])["kg"].tolist() == pytest.approx([60, 5])
