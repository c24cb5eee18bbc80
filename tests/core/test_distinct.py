import math
from typing import NamedTuple

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emissions_batch.core.distinct import map_distinct, tabulate_distinct

ROWS = st.lists(
    st.tuples(
        st.sampled_from(["", "乙", "甲", None]), st.sampled_from([-1, 0, 2**62]), st.sampled_from([0.5, math.nan])
    ),
    max_size=12,
)


@settings(max_examples=40)
@given(ROWS)
def test_each_row_gets_its_own_result_and_each_combination_one_call(rows):
    table = pd.DataFrame(rows, range(10, 10 + len(rows)), ["text", "whole", "amount"])
    table, calls = table.astype({"text": "category", "whole": "int64", "amount": "float64"}), []

    def describe(*values):
        calls.append(values)
        return repr(values)

    found = map_distinct(describe, table["text"], table["whole"], table["amount"])
    assert found.to_dict() == {index: repr(tuple(values)) for index, *values in table.itertuples()}
    assert (found.dtype, len(calls)) == ("category", len(table.drop_duplicates()))


def test_columns_of_different_tables_are_refused():
    with pytest.raises(ValueError, match="indexes differ"):
        map_distinct(max, pd.Series([1, 2]), pd.Series([1, 2], [1, 0]))


class Parts(NamedTuple):
    first: str
    length: int
    letters: list[str]


@pytest.mark.parametrize("texts", [["ab", "c", "ab"], []])
def test_a_named_tuple_gives_a_typed_column_for_each_field(texts):
    found = tabulate_distinct(lambda t: Parts(t[0], len(t), list(t)), pd.Series(texts, dtype="str"), returns=Parts)
    assert found.dtypes.astype(str).tolist() == ["category", "int64", "object"]
    assert found.to_numpy().tolist() == [[text[0], len(text), list(text)] for text in texts]


def test_the_result_can_be_changed_without_changing_its_source():
    source = pd.Series([1.0, 2.0])
    found = map_distinct(lambda value: value, source, returns=float)
    found[0] = 5
    assert source.tolist() == [1, 2]
