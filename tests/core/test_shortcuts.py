"""The short cuts give what pandas gives."""

import math

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emissions_batch.core import frames, shortcuts

TEXTS = st.sampled_from(["", "乙", "甲", "b", "a"])
ROWS = st.lists(st.tuples(TEXTS, st.integers(0, 2), st.sampled_from([0.0, 0.1, 2.5, math.nan])), max_size=12)
KEYS = ["text", "whole"]


def table(rows):
    frame = pd.DataFrame(rows, range(10, 10 + len(rows)), [*KEYS, "amount"]).astype({"whole": int, "amount": float})
    return frame.assign(text=frames.mapped(str, frame["text"]))


def plain(frame):
    return frame.astype({"text": object}).reset_index(drop=True)


@settings(max_examples=40)
@given(ROWS)
def test_sums_are_those_of_groupby(rows):
    expected = table(rows).groupby(KEYS, as_index=False)[["amount"]].sum(min_count=1)
    pd.testing.assert_frame_equal(plain(shortcuts.sums(table(rows), KEYS, ["amount"])), plain(expected))


@settings(max_examples=40)
@given(ROWS, ROWS)
def test_looking_up_is_a_left_merge(rows, other_rows):
    left, right = table(rows), table(other_rows).drop_duplicates(KEYS)
    expected = plain(left)[KEYS].merge(plain(right), how="left", on=KEYS, indicator=True)
    found = shortcuts.looked_up(left, right, KEYS)
    pd.testing.assert_frame_equal(found, expected[["amount"]].set_axis(left.index))
    assert shortcuts.is_among(left, right, KEYS).tolist() == (expected["_merge"] == "both").tolist()


def test_looking_up_refuses_keys_that_repeat():
    with pytest.raises(AssertionError, match="not unique"):
        shortcuts.looked_up(table([("a", 1, 0.0)]), table([("a", 1, 1.0), ("a", 1, 2.0)]), KEYS)


@settings(max_examples=40)
@given(ROWS, ROWS)
def test_stacking_is_concatenation(rows, other_rows):
    stacked = shortcuts.stack([table(rows), table(other_rows)])
    assert stacked["text"].dtype == "category"
    pd.testing.assert_frame_equal(plain(stacked), plain(table(rows + other_rows)))


@given(ROWS)
def test_alphabetical_text_sorts_by_its_characters(rows):
    texts, ordered = [row[0] for row in rows], frames.alphabetical(table(rows)["text"])
    assert ordered.tolist() == texts
    assert ordered.sort_values().tolist() == sorted(texts)


@pytest.mark.parametrize("count", [99, 100, 127, 128, 129, 32_767, 32_768])
def test_many_texts_keep_their_own_codes(count):
    texts = [str(number) for number in range(count)]
    one = pd.DataFrame({"text": frames.mapped(str, pd.Series(range(count)))})
    other = pd.DataFrame({"text": frames.mapped(lambda text: f"{text}号", one["text"])})
    assert shortcuts.stack([one, other])["text"].tolist() == texts + [f"{text}号" for text in texts]


@settings(max_examples=40)
@given(st.lists(st.tuples(st.sampled_from([-1, 0, 3, 2**24, 2**62]), st.booleans(), st.integers(0, 2)), max_size=12))
def test_groups_are_numbered_as_groupby_does(rows):
    frame = pd.DataFrame(rows, columns=["a", "b", "c"]).astype({"a": "int64", "b": bool, "c": "int8"})
    columns = [frame[name] for name in frame]
    assert frames.group_ids(*columns).tolist() == frame.groupby(list(frame), sort=False).ngroup().tolist()
    assert shortcuts.sorted_ids(*columns).tolist() == frame.groupby(list(frame)).ngroup().tolist()


@settings(max_examples=40)
@given(ROWS)
def test_selections_are_those_of_pandas(rows):
    frame = table(rows)
    chosen = frame["amount"] > 0
    pd.testing.assert_frame_equal(shortcuts.selected(frame, chosen, KEYS), frame.loc[chosen, KEYS])
    pd.testing.assert_frame_equal(shortcuts.rows_where(chosen, dict(frame)), frame[chosen].reset_index(drop=True))
    assert shortcuts.is_first(frame, KEYS).tolist() == (~frame.duplicated(KEYS)).tolist()
    assert shortcuts.is_last(frame, KEYS).tolist() == (~frame.duplicated(KEYS, keep="last")).tolist()
    pd.testing.assert_frame_equal(shortcuts.distinct(frame, KEYS), frame[KEYS].drop_duplicates())
    assert [vars(row) for row in shortcuts.records(frame[KEYS])] == [row._asdict() for row in frame[KEYS].itertuples()]
    expected = chosen.groupby([frame["text"], frame["whole"]]).transform("any")
    assert shortcuts.any_alike(chosen, frame["text"], frame["whole"]).to_dict() == expected.to_dict()


@settings(max_examples=40)
@given(ROWS)
def test_joining_is_that_of_pandas(rows):
    others = pd.DataFrame({"name": pd.Categorical(["丙", "甲", "乙"]), "size": [5, 6, 7]}, [2, 0, 1])
    found = shortcuts.joined_to(table(rows), others, ["name", "size"], on="whole")
    pd.testing.assert_frame_equal(found, table(rows).join(others, on="whole"), check_index_type=False)


def test_joining_refuses_a_key_that_is_missing():
    with pytest.raises(KeyError, match="whole"):
        shortcuts.joined_to(table([("a", 1, 0.0)]), pd.DataFrame({"size": [5]}), ["size"], on="whole")


@settings(max_examples=40)
@given(ROWS)
def test_the_first_alike_is_a_merge_without_duplicates(rows):
    keys = table(rows)[KEYS][::-1]
    expected = plain(keys).merge(plain(table(rows)).drop_duplicates(KEYS), how="left", on=KEYS)
    pd.testing.assert_frame_equal(plain(shortcuts.with_first(keys, table(rows), ["amount"], KEYS)), expected)


def test_no_other_row_stands_in_for_a_first_that_is_missing():
    with pytest.raises(KeyError, match="missing"):
        shortcuts.with_first(table([("a", 1, 0.0)]), table([("b", 1, 1.0)]), ["amount"], KEYS)


@pytest.mark.parametrize("has_private_way", [True, False])
def test_arrays_are_the_values_of_the_columns(has_private_way, monkeypatch):
    frame = table([("甲", 1, 0.1), ("a", 2, 2.5)]).assign(nullable=pd.array([7, None], "Int64"))
    if not has_private_way:
        monkeypatch.delattr(pd.DataFrame, "_get_column_array", raising=False)
    names = ["nullable", "amount", "text"]
    found = dict(zip(names, shortcuts.arrays(frame, names), strict=True))
    pd.testing.assert_frame_equal(pd.DataFrame(found, frame.index), frame[names])
    with pytest.raises(KeyError):
        shortcuts.array(frame, "absent")
