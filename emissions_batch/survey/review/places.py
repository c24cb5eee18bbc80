"""Find the rows that a review entry speaks of, and tell whether they still say what its writer saw."""

import re
from collections import defaultdict
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.core.values.ids import name_key
from emissions_batch.core.values.numbers import parse_number
from emissions_batch.core.values.periods import parse_period
from emissions_batch.core.values.text import is_blank, key
from emissions_batch.sheets.grid import Array
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.forms.model import AMOUNTS, DESCRIPTIVE, TIMES, Block
from emissions_batch.survey.review.entries import ReviewEntry

_WORDS = ("id", "name", *TIMES, *DESCRIPTIVE, "pollutant", "line", "outlet")
_BEFORE_AMOUNTS = " ‖ "


class Target(NamedTuple):
    row: int
    field: str
    """"" for the row as a whole."""
    header_unit: str = ""
    """The unit that the entry's 项目 names."""


class FormRows:
    """The rows of all forms, as they were typed."""

    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        self._texts: dict[str, Array] = {}
        self._positions: dict[int, dict[int, Array]] = {}
        self._blocks_of: dict[str, list[int]] = defaultdict(list)
        for number, block in enumerate(cells.blocks):
            self._blocks_of[block.place.file].append(number)

    def text(self, row: int, field: str) -> str:
        if field not in self._texts:
            self._texts[field] = self._cells[field].to_numpy(object)
        return self._texts[field][row]

    def texts(self, field: str) -> pd.Series:
        return self._cells[field]

    def block(self, row: int) -> Block:
        return self._cells.blocks[self._cells.block[row]]

    def address(self, target: Target) -> str:
        return self.block(target.row).address(target.field, target.row - self._start(target.row))

    def under(self, entry: ReviewEntry) -> list[Target]:
        """The rows at the entry's place, whatever they say."""
        targets = []
        for number in self._blocks_of.get(entry.form.file, ()):
            block, start = self._cells.blocks[number], int(self._cells.starts[number])
            heading = entry.headings.get(block.kind)
            if entry.covers(block.place) and (heading or not entry.headings):
                field, unit = (heading.field, heading.unit) if heading else ("", "")
                rows = [start + position for position in self._numbered(number, field, entry.row_number)]
                targets += [Target(row, self._own_field(row, field), unit) for row in rows]
        return targets

    def served_by(self, target: Target) -> list[Target]:
        """The other rows that have their text from the same cell: it is merged, or they leave theirs to it."""
        start, sources = self._start(target.row), self.block(target.row).sources.get(target.field)
        rows = [] if sources is None else (start + np.flatnonzero(sources == target.row - start)).tolist()
        return [target._replace(row=row) for row in rows if row != target.row]

    def content(self, row: int) -> str:
        """A row's words, and after them its amounts. The review sheet keeps this, to notice if rows shift."""
        words, amounts = (" · ".join(filter(None, (self.text(row, f) for f in fields))) for fields in (_WORDS, AMOUNTS))
        return words + _BEFORE_AMOUNTS + amounts

    def is_as_seen(self, row: int, entry: ReviewEntry) -> bool:
        """Whether this is the row that the entry was written about. Amounts count only among rows with the same words.

        An entry that a person has just added has no content yet. The enterprise's name serves, if it is given.
        """
        if not (seen := entry.cells["content"]):
            name, own = entry.cells["enterprise"], self.text(row, "name")
            return not name or not own or name_key(name) in (name_key(own), name_key(self.text(row, "id")))
        parts = 2 if self._has_twin[row] else 1
        before, now = (key(text).split(key(_BEFORE_AMOUNTS))[:parts] for text in (seen, self.content(row)))
        return before == now

    def says_anywhere(self, row: int, typed: str) -> bool:
        return any(says_the_same(typed, self.text(row, field)) for field in self.block(row).fields)

    @cached_property
    def _has_twin(self) -> Array:
        words = pd.DataFrame({field: self._cells[field] for field in _WORDS}).assign(block=self._cells.block)
        return words.duplicated(keep=False).to_numpy()

    def _start(self, row: int) -> int:
        return int(self._cells.starts[self._cells.block[row]])

    def _numbered(self, number: int, field: str, row_number: int | None) -> list[int]:
        """Positions in a block. A cell above the table, or of a sideways form, is also found by its own row."""
        block = self._cells.blocks[number]
        everywhere = range(len(block.rows))
        if row_number is None:
            return list(everywhere)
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


@lru_cache(maxsize=4096)
def says_the_same(one: str, other: str) -> bool:
    """A spreadsheet may have turned a typed 1,000.0 into 1000, or 2026-03 into a date."""
    if key(one) == key(other) or (is_blank(one) and is_blank(other)):
        return True
    with suppress(UnreadableError):
        first, second = parse_number(one), parse_number(other)
        return (first.value, key(first.unit)) == (second.value, key(second.unit)) and abs(first.value) < 1e15
    with suppress(UnreadableError):
        return parse_period(one) == parse_period(other)
    return False
