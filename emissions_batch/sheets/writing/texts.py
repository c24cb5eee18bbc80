"""Columns of text for formulas and XML, built by Arrow."""

from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from emissions_batch.sheets.grid import Array

_TO_TEXT = pc.CastOptions(pa.string())


def texts(integers: Array, blank: Array | None = None) -> Any:
    return as_text(pa.array(np.asarray(integers, np.int64), mask=blank))


def categories_of(values: Any) -> Any:
    """The distinct texts of a categorical."""
    names = pa.array(values.categories.astype("str"))
    return (names.combine_chunks() if isinstance(names, pa.ChunkedArray) else names).cast(pa.string())


def as_text(numbers: Any) -> Any:
    return pc.call_function("cast", [numbers], _TO_TEXT)


def or_else(column: Any, text: str) -> Any:
    """The text in place of each null."""
    return pc.call_function("coalesce", [column, _scalar(text)])


def joined(*pieces: Any) -> Any:
    """Each row's pieces, end to end. A piece is one text for all rows, or an Arrow array. A null makes the row null."""
    runs = groupby(pieces, key=lambda piece: isinstance(piece, str))
    arguments = [item for is_text, run in runs for item in ([_scalar("".join(run))] if is_text else list(run))]
    return pc.call_function("binary_join_element_wise", [*arguments, _scalar("")])


@lru_cache(maxsize=1024)
def _scalar(text: str) -> Any:
    """Arrow takes longer to convert a text than to join a short column."""
    return pa.scalar(text, pa.string())
