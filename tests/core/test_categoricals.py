import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emissions_batch.core.categoricals import choose_text, concat_keeping_categories, fill_blank, in_alphabetical_order
from emissions_batch.core.distinct import map_distinct

TEXTS = st.lists(st.sampled_from(["", "乙", "甲", "b", "a"]), max_size=12)


def column(texts):
    return map_distinct(str, pd.Series(texts, range(10, 10 + len(texts)), object))


@settings(max_examples=40)
@given(TEXTS, TEXTS)
def test_concatenated_text_stays_categorical(texts, others):
    tables = [pd.DataFrame({"text": column(own), "size": [len(text) for text in own]}) for own in (texts, others)]
    joined = concat_keeping_categories(tables)
    assert joined["text"].dtype == "category"
    assert list(joined.itertuples(name=None)) == [(n, text, len(text)) for n, text in enumerate(texts + others)]


@pytest.mark.parametrize("count", [99, 100, 127, 128, 129, 32_767, 32_768])
def test_many_texts_keep_their_own_codes(count):
    texts = [str(number) for number in range(count)]
    others = [f"{text}号" for text in texts]
    tables = [column(own).to_frame("text") for own in (texts, others)]
    assert concat_keeping_categories(tables)["text"].tolist() == texts + others


@given(TEXTS)
def test_alphabetical_text_sorts_by_its_characters(texts):
    ordered = in_alphabetical_order(column(texts))
    assert ordered.tolist() == texts
    assert ordered.sort_values().tolist() == sorted(texts)


@given(TEXTS)
def test_text_is_chosen_row_by_row(texts):
    own = column(texts)
    assert choose_text(own == "", "无", own).tolist() == [text or "无" for text in texts]
    assert choose_text(own != "", own, column(["无"] * len(texts))).tolist() == [text or "无" for text in texts]


def test_what_a_join_did_not_find_is_blank():
    assert fill_blank(column(["甲"]).reindex([9, 10])).tolist() == ["", "甲"]
    assert fill_blank(column([]).reindex([9])).tolist() == [""]
