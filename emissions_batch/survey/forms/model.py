"""What reading a sheet yields: cell text by field."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from emissions_batch.core.findings.codes import Place, Problem, Question
from emissions_batch.core.values.period_names import Mention
from emissions_batch.sheets.grid import Array, cell_name

AMOUNTS = ("product_amount", "material_amount", "amount", "value", "pieces")
DESCRIPTIVE = ("stage", "product", "material", "process", "share")
TIMES = ("period", "year", "quarter", "month")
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
    lacks_industry: Problem | None = None
    """An error that holds the table back, unless there is a roster."""
    answered: list[Question] = field(default_factory=list)
    """The headers whose meaning came from an answer."""

    def column(self, name: str) -> Array:
        """A field's codes, to read or to change. All empty if the table lacks it."""
        return self.codes[:, self.fields.index(name)] if name in self.fields else np.zeros(len(self.rows), np.int32)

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

    def report(self, code: str, place: Place, value: str = "", **details: object) -> None:
        self.problems.append(Problem(code, place, value, details))

    def settle_industry(self, has_roster: bool) -> None:
        """With a roster, a table needs no industry column."""
        for block in self.blocks:
            if block.lacks_industry and has_roster:
                self.problems.remove(block.lacks_industry)
            block.held |= bool(block.lacks_industry) and not has_roster
