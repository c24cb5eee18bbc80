"""The marker that each text of a sheet fits, as a number, so that a whole grid's marks fit in an array."""

import re
from functools import lru_cache

import numpy as np

from emissions_batch.core import markers
from emissions_batch.core.values.text import key
from emissions_batch.sheets.grid import Array
from emissions_batch.sheets.reading.cell_text import UNSEEN_ZERO

NO_MARK, VOID, MENTIONS_VOID, DITTO, FILLER, SAMPLE, PART, TOTAL, SIGNATURE, ASIDE, HEADING = range(11)
_MARKERS = {
    VOID: markers.VOID,
    MENTIONS_VOID: markers.MENTIONS_VOID,
    DITTO: markers.DITTO,
    FILLER: markers.FILLER,
    SAMPLE: markers.SAMPLE,
    PART: markers.OF_WHICH,
    TOTAL: markers.TOTAL,
    SIGNATURE: markers.SIGNATURE,
    ASIDE: markers.ASIDE,
    HEADING: markers.HEADING,
}
"""The first that fits counts."""
_ANY = re.compile("|".join(f"(?:{marker.pattern.pattern})" for marker in _MARKERS.values()))


def mark_of(text: str) -> int:
    return _mark_in_words(text) if text and not (text[-1].isdigit() and text.isascii()) else NO_MARK


@lru_cache(maxsize=4096)
def _mark_in_words(text: str) -> int:
    if text == UNSEEN_ZERO:
        return FILLER
    if not _ANY.fullmatch(key(text)):
        return NO_MARK
    return next(mark for mark, marker in _MARKERS.items() if marker.fits(text))


def marks_of(values: list[str]) -> Array:
    return np.fromiter(map(mark_of, values), np.int8, len(values))
