"""Read sheets that are laid out as the handbooks print their tables."""

import re
from collections.abc import Callable, Sequence
from typing import TypeVar

from emissions_batch.coefficients.cells import name_of, read_coefficient, read_efficiency, read_k_formula, read_unit
from emissions_batch.coefficients.model import FIELDS, Combination, Entry, Technology
from emissions_batch.coefficients.printed import Row, read_rows
from emissions_batch.findings.codes import Problem, UnreadableError
from emissions_batch.sheets.grid import Grid
from emissions_batch.values.numbers import show
from emissions_batch.values.text import is_blank, key

T = TypeVar("T")
_INHERITED = (*FIELDS, "category", "pollutant", "unit", "technology", "k_formula")


def read_tables(file: str, grids: Sequence[Grid], problems: list[Problem]) -> list[Entry]:
    """The entries of all the tables in one file. Faults are added to `problems`."""
    builder = _Builder(problems)
    for row in read_rows(file, grids, problems):
        builder.add(row)
    return builder.entries


class _Builder:
    def __init__(self, problems: list[Problem]) -> None:
        self.entries: list[Entry] = []
        self._problems = problems
        self._above: dict[str, str] = {}
        self._table: object = None
        self._block: object = None
        self._entry: Entry | None = None
        self._medium = ""

    def add(self, row: Row) -> None:
        if self._table != row.table:
            self._table, self._above, self._block, self._entry = row.table, {}, None, None
        typed = {name: name_of(text) for name, text in row.cells.items() if text}
        if set(typed) <= {"technology", "k_formula"} and "technology" in typed and self._continue_name(row):
            return
        cells = self._above | typed
        if "category" in typed and "pollutant" not in typed and typed["category"] != self._above.get("category"):
            cells["pollutant"] = "/"
        if "technology" not in typed and "efficiency" not in typed:
            cells["technology"] = "/"
        if not self._is_complete(row, cells):
            return
        combination = Combination(*(cells.get(name, "/") for name in FIELDS))
        block = (combination.identity, cells.get("category"), key(cells.get("pollutant", "/")), key(cells["unit"]))
        printed = row.cells.get("coefficient", "")
        if block != self._block or (printed and printed != self._above.get("printed")):
            if combination != Combination(*(self._above.get(name, "/") for name in FIELDS)):
                self._medium = ""
            self._block, self._entry = block, self._start(row, cells, combination)
        self._above = {name: cells[name] for name in _INHERITED if name in cells} | {
            "printed": printed or self._above.get("printed", "")
        }
        if self._entry:
            self._add_technology(self._entry, row, cells)

    def _is_complete(self, row: Row, cells: dict[str, str]) -> bool:
        for name in row.cells:
            text = cells.get(name)
            if text is None and name in ("product", "material", "process", "unit"):
                self._report("table-cell-empty", row, name)
                return False
            if text and name in (*FIELDS, "pollutant") and key(text).count("(") != key(text).count(")"):
                self._report("table-name-broken", row, name)
                return False
        return True

    def _continue_name(self, row: Row) -> bool:
        """A page break can leave the end of a technology's name on a row of its own."""
        if not self._entry or not self._entry.technologies:
            return False
        last, rest = self._entry.technologies[-1], name_of(row.cells["technology"])
        if rest == last.name or (row.after_header and last.name.endswith(rest)):
            return True
        if not row.after_header:
            return False
        self._entry.technologies[-1] = last._replace(name=last.name + rest)
        self._above["technology"] = last.name + rest
        self._report("table-name-joined", row, "technology", name=last.name + rest)
        return True

    def _start(self, row: Row, cells: dict[str, str], combination: Combination) -> Entry | None:
        printed = row.cells["coefficient"]
        if printed and is_blank(name_of(printed)):
            self._report("table-no-coefficient", row, "coefficient")
            return None
        found = self._read(row, "coefficient", lambda: read_coefficient(printed))
        unit = self._read(row, "unit", lambda: read_unit(cells["unit"], combination))
        category, pollutant = cells.get("category", "/"), cells.get("pollutant", "/")
        if is_blank(pollutant) and not re.search("固|危", category):
            self._report("table-cell-empty", row, "pollutant")
        elif found and unit:
            if found[1]:
                self._report(
                    "table-power-flattened", row, "coefficient", number=show(found[0].constant or found[0].slope)
                )
            name = category if is_blank(pollutant) else pollutant
            if name.endswith(("废水量", "废气量")):  # these head the water and the gas pollutants of a block
                self._medium = _medium_of(name)
            medium = _medium_of(category) or "?" + (self._medium or _medium_of(row.cells.get("k_formula", "")))
            place, table = row.place("coefficient"), row.table
            self.entries.append(Entry(table.industries, combination, name, medium, found[0], unit, place, row.title))
            self.entries[-1].edition = table.edition
            return self.entries[-1]
        return None

    def _add_technology(self, entry: Entry, row: Row, cells: dict[str, str]) -> None:
        name = cells.get("technology", "/")
        if is_blank(name):
            if self._read(row, "efficiency", lambda: read_efficiency(row.cells.get("efficiency") or "/")):
                self._report("table-cell-empty", row, "technology")
            return
        efficiency = self._read(row, "efficiency", lambda: read_efficiency(row.cells.get("efficiency", "")))
        if efficiency is not None and not entry.k_formula:
            entry.k_formula = self._read(row, "k_formula", lambda: read_k_formula(cells.get("k_formula", ""))) or ""
        listed = next((item for item in entry.technologies if key(item.name) == key(name)), None)
        if listed is None:
            entry.technologies.append(Technology(name, efficiency, row.place("efficiency").cell))
        elif listed.efficiency != efficiency:
            self._report("table-conflict", row, "efficiency", other=entry.place._replace(cell=listed.cell))

    def _read(self, row: Row, name: str, reader: Callable[[], T]) -> T | None:
        try:
            return reader()
        except UnreadableError as error:
            self._report(error.code, row, name)
            return None

    def _report(self, code: str, row: Row, name: str, /, **details: object) -> None:
        problem = Problem(code, row.place(name), row.cells.get(name) or self._above.get(name, ""), details)
        if problem not in self._problems[-20:]:  # a merged cell is met once for each of its rows
            self._problems.append(problem)


def _medium_of(text: str) -> str:
    media = {"固|危": "solid", "[废污]水|水污染": "water", "[废烟大]气": "gas"}
    return next((medium for pattern, medium in media.items() if re.search(pattern, text)), "")
