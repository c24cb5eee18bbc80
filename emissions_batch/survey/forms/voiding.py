"""Rows, sheets and files that are marked 作废, and so do not count."""

import re
from collections.abc import Sequence

import numpy as np

from emissions_batch.core.values.text import key
from emissions_batch.sheets.grid import Array

VOID, UNCLEAR = 1, 2
_OF_ANOTHER = "(原|旧|[上前]一?[行条张份表次]|[之此以]前|[不未非勿没])[^,;。]*作废|作废(原|旧|[上前之此以](?!行$))"
_OF_ITSELF = r"(^|[-_,;:。(已]|[此本该][行条表份]|[错误复]了?)作废|作废[)。!]*$|^\(?(无效(数据)?|void)\)?$"


def void_word(text: str) -> int:
    """VOID if the text withdraws what it stands on, 0 if it withdraws something else or nothing, else UNCLEAR."""
    if "作" not in text and "无效" not in text and text.lower() != "void":
        return 0
    text = key(text)
    if re.search(_OF_ANOTHER, text) or text == "是否作废":
        return 0
    return VOID if re.search(_OF_ITSELF, text) else UNCLEAR * ("作废" in text)


def void_words(values: Sequence[str]) -> Array:
    return np.fromiter(map(void_word, values), np.int8, len(values))


def void_rows(codes: Array, headers: Sequence[str], values: Sequence[str], words: Array) -> tuple[Array, Array]:
    """Which rows are void, and which only mention the word. `words` is the `void_word` of each value."""
    found = words[codes] if words.any() else np.zeros((len(codes), 1), np.int8)
    is_void = np.asarray((found == VOID).any(axis=1))
    for column in (column for column, header in enumerate(headers) if "作废" in header):
        is_void |= [key(values[code]) in ("是", "y", "yes", "true", "1", "√") for code in codes[:, column].tolist()]
    return is_void, (found == UNCLEAR).any(axis=1) & ~is_void
