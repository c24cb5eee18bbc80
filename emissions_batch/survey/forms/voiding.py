"""Rows, sheets and files that are marked 作废, and so do not count."""

import re
from collections.abc import Sequence

import numpy as np

from emissions_batch.core import markers
from emissions_batch.sheets.grid import Array
from emissions_batch.survey.forms.marks import DITTO, MENTIONS_VOID, NO_MARK, VOID, mark_of
from emissions_batch.survey.forms.model import last_where


def void_mark(names: Sequence[str], titles: Sequence[str]) -> int:
    """VOID, MENTIONS_VOID or NO_MARK for a whole sheet, from its title and the names of it, its file and folders."""
    marks = set(map(mark_of, [*names, *(title for title in titles if len(title) < 30)]))
    if VOID in marks or any(map(markers.VOID_NAME.fits, names)):
        return VOID
    return MENTIONS_VOID if MENTIONS_VOID in marks else NO_MARK


def void_rows(codes: Array, headers: Sequence[str], values: Sequence[str], marks: Array) -> tuple[Array, Array]:
    """Which rows are void, and which only mention the word, or say 同上 under it."""
    found = marks[codes]
    for column in (column for column, header in enumerate(headers) if "作废" in header):
        found[[markers.YES.fits(values[code]) for code in codes[:, column].tolist()], column] = VOID
    is_void, mentions = np.asarray((found == VOID).any(axis=1)), (found == MENTIONS_VOID).any(axis=1)
    for column in np.flatnonzero((found == VOID).any(axis=0) & (found == DITTO).any(axis=0)).tolist():
        above = last_where(found[:, column] != DITTO)
        # Under 甲厂（作废） it repeats the name.
        is_bare = [not re.match(r".+[(（]", values[code]) for code in codes[above, column].tolist()]
        mentions |= (found[above, column] == VOID) & is_bare
    return is_void, mentions & ~is_void
