"""What reading a sheet yields: cell text by field."""

from collections.abc import Set
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from emissions_batch.core.findings.codes import Place, Problem, Question
from emissions_batch.core.values.period_names import Mention
from emissions_batch.sheets.grid import Array, cell_name

AMOUNTS = ("product_amount", "material_amount", "amount", "value", "pieces", "concentration")
"""Any of these makes a row one of data."""
ADDITIVE = ("amount", "value", "pieces", "carbon_amount")
"""The amounts whose rows add up, so that one cell cannot serve several."""
DESCRIPTIVE = ("stage", "product", "material", "process", "share")
TIMES = ("period", "year", "quarter", "month")
BESIDE = ("day", "submitted", "city", "province", "idle")
"""These only help to place a row, and alone make none."""
IDENTIFYING = ("id", "name", "region", "town", "industry", *TIMES, "line")


class Named(NamedTuple):
    """A period outside the table's cells."""

    source: str
    """title, sheet, file or folder."""
    mention: Mention


@dataclass
class Block:
    """The data rows of one table."""

    kind: str
    place: Place
    rows: Array
    """Row numbers as Excel shows them."""
    fields: list[str]
    codes: Array
    cells: dict[str, str]
    """Each field's column letter, or the full address where it comes from a detail above the table."""
    units: dict[str, str]
    """The units in the headers."""
    units_above: dict[str, str] = field(default_factory=dict)
    """Those from a line above the table. They serve amounts that have no other."""
    origins: dict[str, Array] = field(default_factory=dict)
    """In a form that was turned upright: the id of each row's cell on the sheet, by field."""
    repeats: dict[str, Array] = field(default_factory=dict)
    """For an amount that one cell gives to several rows: the position of the first of them, for each row."""
    faults: list[tuple[str, str, Array]] = field(default_factory=list)
    """Finding code, field, and positions in `rows`."""
    named: tuple[Named, ...] = ()
    """The nearest first."""
    to_date: bool = False
    """Its amounts are running totals since January."""
    held: bool = False
    missing: dict[tuple[str, ...], Problem] = field(default_factory=dict)
    """Fields of which it needs one and has none, with the error that holds it back unless another source gives one."""
    sources: dict[str, Array] = field(default_factory=dict)
    """For a field that is merged, dittoed or left to the row above: the position of the row that has the cell."""
    shared: dict[str, Array] = field(default_factory=dict)
    """For a field in which one cell is several rows' own, as a merged one is: the position of the first of them."""
    forced: list[int] = field(default_factory=list)
    """The positions of the rows that were lifted only because they were wanted."""
    answered: list[Question] = field(default_factory=list)
    """The headers whose meaning came from an answer."""
    contacts: dict[str, list[str]] = field(default_factory=dict)
    """The `contact` and the `phone`, if it gives them: one for each row, or one for all."""

    def column(self, name: str) -> Array:
        """A field's codes, to read or to change. All empty if the table lacks it."""
        return self.codes[:, self.fields.index(name)] if name in self.fields else np.zeros(len(self.rows), np.int32)

    def note_sources(self, name: str, sources: Array) -> None:
        own = np.arange(len(self.rows))
        if (sources != own).any():
            self.sources[name] = self.sources.get(name, own)[sources]

    def address(self, name: str, position: int) -> str:
        """Where a field is in one row. If the table has no such column, the row's first cell."""
        name = name if name in self.cells else next(iter(self.cells))
        if not self.cells[name].isalpha():
            return self.cells[name]
        if name in self.origins:
            return cell_name(int(self.origins[name][position]))
        return f"{self.cells[name]}{self.rows[position]}"


@dataclass
class SheetContent:
    values: list[str]
    blocks: list[Block] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    skipped: int = 0
    presumed: list[Question] = field(default_factory=list)
    """The headers that were read without a question, though an answer may give them another meaning."""
    cover: str | None = None
    """The name of the cover sheet that serves it."""

    def report(self, code: str, place: Place, value: str = "", **details: object) -> None:
        self.problems.append(Problem(code, place, value, details))

    def settle_missing_columns(self, supplied: Set[str]) -> None:
        """A table needs no column for a field that the roster or the review sheet has `supplied`."""
        for block in self.blocks:
            for names, problem in block.missing.items():
                if supplied.isdisjoint(names):
                    block.held = True
                else:
                    self.problems.remove(problem)


def last_where(chosen: Array) -> Array:
    """For each row, the nearest chosen one at or above it; the first row if there is none."""
    return np.maximum.accumulate(np.where(chosen, np.arange(len(chosen)), 0))
