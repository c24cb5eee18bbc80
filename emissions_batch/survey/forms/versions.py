"""A form is known by what its cells say. Its name, its formatting and saving it again make no difference."""

import hashlib
from collections.abc import Iterable

from emissions_batch.sheets.grid import Grid
from emissions_batch.sheets.reading.formats import Document, may_hold_data

WHOLE_FILE = None


def digest(parts: Iterable[object], length: int = 12) -> str:
    """Review sheets hold these, so a change to what goes into one changes the review format."""
    return hashlib.sha256("\0".join(map(str, parts)).encode(errors="replace")).hexdigest()[:length]


def versions_of(document: Document) -> dict[str | None, str]:
    """By the sheet's name, and for the WHOLE_FILE. One that has no sheets goes by its bytes."""
    sheets: dict[str | None, str] = {grid.name: _version(grid) for grid in document.grids if may_hold_data(grid)}
    if not sheets:
        return {WHOLE_FILE: document.sha256[:12]} if document.data else {}
    return sheets | {WHOLE_FILE: digest(sorted(sheets.values()))}


def _version(grid: Grid) -> str:
    found = hashlib.sha256("\0".join(grid.values).encode(errors="replace"))
    for numbers in (grid.codes, grid.rows, grid.columns):
        found.update(numbers.astype("<i4").tobytes())
    found.update(str(sorted(map(list, grid.merged))).encode())
    return found.hexdigest()[:12]
