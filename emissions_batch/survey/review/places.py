"""The rows of all forms as they were typed, and which of them lie at the place that a review entry names."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from emissions_batch.core.findings.codes import Place, UnreadableError
from emissions_batch.core.values.numbers import parse_number
from emissions_batch.core.values.periods import parse_period
from emissions_batch.core.values.text import is_blank, key
from emissions_batch.sheets.grid import Array
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.forms.columns import unit_field
from emissions_batch.survey.forms.model import AMOUNTS, DESCRIPTIVE, TIMES, Block
from emissions_batch.survey.review.entries import ReviewEntry, covers

_WORDS = ("id", "name", *TIMES, *DESCRIPTIVE, "pollutant", "line", "outlet")


class Target(NamedTuple):
    row: int
    field: str
    """"" for the row as a whole."""
    header_unit: str = ""
    """The unit that the entry's 项目 names."""


class FormRows:
    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self._texts: dict[str, Array] = {}
        self._positions: dict[int, dict[int, Array]] = {}
        self._saying: dict[tuple[int, str], dict[str, list[Target]]] = {}
        self._blocks_of: dict[str, list[int]] = defaultdict(list)
        for number, block in enumerate(cells.blocks):
            self._blocks_of[block.place.file].append(number)

    def text(self, row: int, field: str) -> str:
        if field not in self._texts:
            self._texts[field] = self.cells[field].to_numpy(object)
        return self._texts[field][row]

    def texts(self, field: str) -> pd.Series:
        return self.cells[field]

    def unit(self, row: int, field: str) -> str:
        """That of a figure: in its own column, in its header, or above the table."""
        block = self.block(row)
        own = self.text(row, unit_field(field)) if unit_field(field) in block.fields else ""
        return own or block.units.get(field) or block.units_above.get(field, "")

    def block(self, row: int) -> Block:
        return self.cells.blocks[self.cells.block[row]]

    def number(self, row: int) -> int:
        """As Excel shows it."""
        return int(self.cells.source_row[row])

    def address(self, target: Target) -> str:
        return self.block(target.row).address(target.field, target.row - self._start(target.row))

    def tables_in(self, form: Place) -> list[int]:
        """The numbers of its blocks."""
        return [n for n in self._blocks_of.get(form.file, ()) if covers(form, self.cells.blocks[n].place)]

    def rows_in(self, form: Place) -> Iterator[int]:
        for number in self.tables_in(form):
            yield from range(self.cells.starts[number], self.cells.starts[number + 1])

    def target(self, entry: ReviewEntry, row: int) -> Target | None:
        """The cell that the entry's 项目 names in this row. None if that kind of sheet has no such item."""
        if not entry.headings:
            return Target(row, "")
        heading = entry.headings.get(self.block(row).kind)
        return Target(row, self._own_field(row, heading.field), heading.unit) if heading else None

    def under(self, entry: ReviewEntry, form: Place) -> Iterator[Target]:
        """The cells at the entry's place in this form, whatever they say."""
        for number in self.tables_in(form):
            heading, start = entry.headings.get(self.cells.blocks[number].kind), int(self.cells.starts[number])
            positions = self._numbered(number, heading.field if heading else "", entry.row_number)
            yield from filter(None, (self.target(entry, start + position) for position in positions))

    def saying(self, table: int, field: str, text: str) -> list[Target]:
        """The cells of one block's column that say this. Each column is looked through only once."""
        if (table, field) not in self._saying:
            by_text = defaultdict(list)
            for row in range(self.cells.starts[table], self.cells.starts[table + 1]):
                own = self._own_field(row, field)
                by_text[meaning(self.text(row, own))].append(Target(row, own))
            self._saying[table, field] = by_text
        return self._saying[table, field].get(meaning(text), [])

    def sharing(self, target: Target) -> list[int]:
        """The rows that have this very cell: it is merged, or stands beside several months of a sideways form.

        A cell above the table is shared by the rows of one report only, so that no list moves with one enterprise.
        """
        if not self.block(target.row).cells.get(target.field, "A").isalpha():
            return self._report_of(target.row)
        start, first = self._start(target.row), self.block(target.row).shared.get(target.field)
        return [target.row] if first is None else (start + np.flatnonzero(first == first[target.row - start])).tolist()

    def _report_of(self, row: int) -> list[int]:
        named_by = "id" if self.text(row, "id") else "name"
        rows = (own.row for own in self.saying(int(self.cells.block[row]), named_by, self.text(row, named_by)))
        return [own for own in rows if all(self.text(own, field) == self.text(row, field) for field in TIMES)]

    def served_by(self, target: Target) -> list[int]:
        """The rows that have their text from this cell by 同上, or by leaving theirs blank. A merge serves too."""
        start, sources = self._start(target.row), self.block(target.row).sources.get(target.field)
        return [] if sources is None else (start + np.flatnonzero(sources == target.row - start)).tolist()

    def in_words(self, row: int, with_units: bool = True) -> str:
        """A row's words, and after them its amounts. Format 1 of the review sheet has this without the units."""
        words = (self.text(row, field) for field in _WORDS)
        amounts = (
            f"{self.text(row, field)} {self.unit(row, field) * with_units}".strip()
            for field in AMOUNTS
            if self.text(row, field)
        )
        return f"{' · '.join(filter(None, words))} ‖ {' · '.join(amounts)}"

    def _start(self, row: int) -> int:
        return int(self.cells.starts[self.cells.block[row]])

    def _numbered(self, number: int, field: str, row_number: int | None) -> range | list[int]:
        """Positions in a block. A cell above the table, or of a sideways form, is also found by its own row."""
        block = self.cells.blocks[number]
        everywhere = range(len(block.rows))
        if row_number is None:
            return everywhere
        if number not in self._positions:
            self._positions[number] = pd.Series(block.rows).groupby(block.rows).indices
        if row_number in self._positions[number]:
            return self._positions[number][row_number].tolist()
        if field not in block.origins and block.cells.get(field, "A").isalpha():
            return []
        return [position for position in everywhere if row_of(block.address(field, position)) == row_number]

    def _own_field(self, row: int, field: str) -> str:
        """The template's 颗粒物k值 is a form's plain k值, if that is filled and the form has no column for 颗粒物."""
        group, _, name = field.partition(":")
        is_unprefixed = name and group and field not in self.block(row).fields and self.text(row, f":{name}")
        return f":{name}" if is_unprefixed else field


def row_of(cell: str) -> int | None:
    found = re.search(r"\d+$", cell)
    return int(found[0]) if found else None


@lru_cache(maxsize=65536)
def meaning(text: str) -> str:
    """Equal for texts that say the same. A spreadsheet may turn 1,000.0 into 1000, or 2026-03 into a date."""
    if is_blank(text):
        return ""
    if not any(map(str.isdigit, text)):
        return key(text)
    with suppress(UnreadableError):
        number = parse_number(text)
        if abs(number.value) < 1e15:
            return f"{number.value!r}{key(number.unit)}"
    with suppress(UnreadableError):
        return str(parse_period(text))
    return key(text)
