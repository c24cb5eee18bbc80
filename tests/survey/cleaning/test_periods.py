"""Tables of periods."""

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from emissions_batch.survey.cleaning.periods import MONTHS, shares_a_month

PERIODS = st.sampled_from([(1, 1), (3, 3), (4, 4), (12, 12), (1, 3), (4, 6), (7, 12), (1, 12), (0, 0)])
ROWS = st.lists(st.tuples(st.integers(0, 2), PERIODS).map(lambda row: (row[0], *row[1])), max_size=6)


@settings(max_examples=60)
@given(ROWS, ROWS)
def test_a_row_shares_a_month_if_any_period_of_its_site_overlaps_it(rows, others):
    expected = [any(site == s and first <= b and a <= last for s, a, b in others) for site, first, last in rows]
    tables = (pd.DataFrame(part, columns=["site", *MONTHS]) for part in (rows, others))
    assert shares_a_month(*tables, ["site"]).tolist() == expected
