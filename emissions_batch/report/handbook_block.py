"""The rows of a coefficient table around one of its cells, merged as its own file has them."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.model import Entry
from emissions_batch.core.findings.codes import Place
from emissions_batch.sheets.grid import Grid


class BlockCell(NamedTuple):
    text: str
    rows: int
    columns: int
    is_cited: bool


class HandbookBlock(NamedTuple):
    title: str
    """The table's, with the block's combination. A block may run on from a page that is not shown."""
    head: list[list[BlockCell]]
    rows: list[list[BlockCell]]
    notes: list[str]


def handbook_block(grids: Sequence[Grid], place: Place, catalog: Catalog) -> HandbookBlock | None:
    """`grids` are those of the place's file. A table without combinations is shown whole."""
    grid = next((grid for grid in grids if grid.name == place.sheet and _row_of(place) in grid.rows), None)
    if not grid:
        return None
    entries = [entry for entry in catalog.entries if any(own[:2] == place[:2] for own in entry.places)]
    cited = next((entry for entry in entries if place in entry.places), None)
    if not cited:
        return HandbookBlock("", [], _laid_out(grid, range(len(grid.rows)), place.cell), [])

    def rows_of(chosen: Iterable[Entry]) -> list[int]:
        """Positions in the grid, in order. A page may have other tables too."""
        numbers = {_row_of(own) for entry in chosen for own in entry.places if own[:2] == place[:2]}
        return [row for row, number in enumerate(grid.rows) if number in numbers]

    of_table = [entry for entry in entries if entry.title == cited.title]
    every, table = rows_of(entries), rows_of(of_table)
    of_block = [entry for entry in of_table if entry.combination == cited.combination]
    block = rows_of(of_block)
    top = max((row + 1 for row in every if row < table[0]), default=0)
    return HandbookBlock(
        title=f"{cited.citation}：{cited.combination}",
        head=_laid_out(grid, range(top, table[0]), ""),
        rows=_laid_out(grid, range(block[0], block[-1] + 1), place.cell),
        notes=list(dict.fromkeys(note for entry in of_block for notes in entry.footnotes.values() for note in notes)),
    )


def _row_of(place: Place) -> int:
    """On its sheet, from 0."""
    return int(re.sub(r"\D", "", place.cell)) - 1


def _laid_out(grid: Grid, rows: range, cited: str) -> list[list[BlockCell]]:
    """A merged cell that reaches beyond these rows keeps its text, and spans those of them that it covers."""
    columns = range(len(grid.columns))
    cells = {(row, column): (row, column) for row in rows for column in columns}
    for own_rows, own_columns in grid.merged_areas():
        covered = ((row, column) for row in range(own_rows.start, own_rows.stop) for column in columns[own_columns])
        cells |= {cell: (own_rows.start, own_columns.start) for cell in covered if cell in cells}
    areas: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for cell, origin in cells.items():
        areas.setdefault(origin, []).append(cell)

    laid_out: dict[int, list[BlockCell]] = {row: [] for row in rows}
    for origin, area in areas.items():
        (top, left), (bottom, right) = area[0], area[-1]
        is_cited = any(grid.address(*cell) == cited for cell in area)
        laid_out[top].append(BlockCell(grid.values[grid.codes[origin]], bottom - top + 1, right - left + 1, is_cited))
    return list(laid_out.values())
