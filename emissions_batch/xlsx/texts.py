"""Columns of text for formulas and XML, built by Arrow."""

from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from emissions_batch.sheets.grid import Array


def texts(integers: Array, blank: Array | None = None) -> Any:
    return pa.array(np.asarray(integers), pa.int64(), mask=blank).cast(pa.string())


def joined(*pieces: Any) -> Any:
    """Each row's pieces, end to end. A piece is one text for all rows, or an Arrow array. A null makes the row null."""
    runs = groupby(pieces, key=lambda piece: isinstance(piece, str))
    arguments = [item for is_text, run in runs for item in ([_scalar("".join(run))] if is_text else list(run))]
    return pc.call_function("binary_join_element_wise", [*arguments, _scalar("")])


@lru_cache(maxsize=1024)
def _scalar(text: str) -> Any:
    """Arrow takes longer to convert a text than to join a short column."""
    return pa.scalar(text, pa.string())
