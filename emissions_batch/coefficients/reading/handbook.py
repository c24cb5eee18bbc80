"""Read sheets that are laid out as the handbooks print their tables."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

from emissions_batch.coefficients.model import FIELDS, Coefficient, CoefficientUnit, Combination, Entry, Technology
from emissions_batch.coefficients.reading.cells import marks_in, name_of, read_coefficient, read_efficiency, read_unit
from emissions_batch.coefficients.reading.k_formulas import read_k_formula
from emissions_batch.coefficients.reading.page_breaks import mend_page_breaks
from emissions_batch.coefficients.reading.printed import Footnote, Row, read_rows
from emissions_batch.core.findings.codes import Problem, UnreadableError
from emissions_batch.core.values.numbers import show
from emissions_batch.core.values.text import is_blank, key
from emissions_batch.core.values.units import Unit
from emissions_batch.sheets.grid import Grid
from emissions_batch.sheets.reading.symbol_fonts import UNKNOWN

T = TypeVar("T")
_INHERITED = (*FIELDS, "category", "pollutant", "unit", "technology", "k_formula")
_NO_UNIT = Unit("", "", 1)


def read_tables(file: str, grids: Sequence[Grid], problems: list[Problem]) -> list[Entry]:
    """The entries of all the tables in one file. Faults are added to `problems`, and set their entries aside."""
    builder = _Builder(problems)
    for item in mend_page_breaks(read_rows(file, grids, problems), problems):
        if isinstance(item, Row):
            builder.add(item)
        elif isinstance(item, Footnote):
            builder.explain(item)
        else:
            builder.doubt(item.problem)
    return builder.entries


class _Builder:
    def __init__(self, problems: list[Problem]) -> None:
        self.entries: list[Entry] = []
        self._problems = problems
        self._above: dict[str, str] = {}
        """The cells that a blank one repeats, as printed."""
        self._table: object = None
        self._block: object = None
        self._entry: Entry | None = None
        self._medium = ""
        self._formulas: set[str] = set()
        self._unread: Problem | None = None
        self._marked: defaultdict[str, list[tuple[Entry, str]]] = defaultdict(list)
        """By footnote mark: the entries, and the technologies, that wait for its text."""

    def add(self, row: Row) -> None:
        if self._table != row.table:
            self._table, self._above, self._block, self._entry, self._unread = row.table, {}, None, None, None
            self._marked.clear()
        typed = {name: text for name, text in row.cells.items() if name_of(text)}
        printed = self._above | typed
        if "category" in typed and "pollutant" not in typed and typed["category"] != self._above.get("category"):
            printed["pollutant"] = "/"
        if "technology" not in typed and "efficiency" not in typed:
            printed["technology"] = "/"
        if next(name for name in FIELDS if name in row.cells) in typed:
            self._unread = None
        cells = {name: name_of(text) for name, text in printed.items()}
        combination = Combination(*(cells.get(name, "/") for name in FIELDS))
        block = (
            combination.identity,
            cells.get("category"),
            key(cells.get("pollutant", "/")),
            key(cells.get("unit", "")),
        )
        figure = row.cells.get("coefficient", "")
        if block != self._block or (figure and figure != self._above.get("figure")):
            if not isinstance(self._block, tuple) or self._block[0] != block[0]:
                self._medium = ""
            self._block, self._entry = block, self._start(row, cells, combination)
            if self._entry:
                marked = (printed.get(name, "") for name in (*FIELDS, "pollutant", "unit", "coefficient"))
                self._mark(self._entry, "", [*row.column_marks, *(mark for text in marked for mark in marks_in(text))])
        self._above = {name: printed[name] for name in _INHERITED if name in printed}
        self._above["figure"] = figure or printed.get("figure", "")
        if self._entry:
            self._add_technology(self._entry, row, printed)

    def explain(self, footnote: Footnote) -> None:
        for entry, technology in self._marked.pop(footnote.mark, ()):
            entry.footnotes.setdefault(technology, []).append(footnote.text)

    def doubt(self, problem: Problem) -> None:
        """An unread line may be part of the block above it, or name the stage of those below."""
        self._problems.append(problem)
        self._unread = problem
        if self._entry:
            self._entry.fault = self._entry.fault or problem

    def _mark(self, entry: Entry, technology: str, marks: list[str]) -> None:
        for mark in dict.fromkeys(marks):
            self._marked[mark].append((entry, technology))

    def _start(self, row: Row, cells: dict[str, str], combination: Combination) -> Entry | None:
        figure = row.cells["coefficient"]
        if figure and is_blank(name_of(figure)):
            self._problems.append(Problem("table-no-coefficient", row.place("coefficient"), figure))
            return None
        category, pollutant = cells.get("category", "/"), cells.get("pollutant", "/")
        name = category if is_blank(pollutant) else pollutant
        if name.endswith(("废水量", "废气量")):  # these head the water and the gas pollutants of a block
            self._medium = _medium_of(name)
        medium = _medium_of(category) or "?" + (self._medium or _medium_of(row.cells.get("k_formula", "")))
        unread = CoefficientUnit(cells.get("unit", ""), _NO_UNIT, _NO_UNIT, "product")
        entry = Entry(
            row.table.industries, combination, name, medium, Coefficient(0), unread, row.place("coefficient"), row.title
        )
        entry.edition, entry.label, entry.fault = row.table.edition, name, self._unread
        entry.printed = {"coefficient": figure, "unit": cells.get("unit", "")}
        self.entries.append(entry)

        for field in row.cells:
            text = key(cells.get(field, ""))
            if not text and field in ("product", "material", "process", "unit"):
                self._fail(entry, "table-cell-empty", row, field)
            elif field in (*FIELDS, "pollutant") and text.count("(") != text.count(")"):
                self._fail(entry, "table-name-broken", row, field)
            elif field in (*FIELDS, "category", "pollutant", "unit") and UNKNOWN in text:
                self._fail(entry, "table-row-unread/sign", row, field)
        if is_blank(pollutant) and not re.search("固|危", category):
            self._fail(entry, "table-cell-empty", row, "pollutant")
        if found := self._read(entry, row, "coefficient", lambda: read_coefficient(figure)):
            entry.coefficient, is_flattened = found
            if is_flattened:
                details = {"number": show(found[0].constant or found[0].slope)}
                self._problems.append(Problem("table-power-flattened", row.place("coefficient"), figure, details))
        if unread.text:
            entry.unit = self._read(entry, row, "unit", lambda: read_unit(unread.text, combination)) or unread
        return entry

    def _add_technology(self, entry: Entry, row: Row, printed: dict[str, str]) -> None:
        name, figure = name_of(printed.get("technology", "/")), row.cells.get("efficiency", "")
        efficiency, slopes = self._read(
            entry, row, "efficiency", lambda: read_efficiency(figure or ("/" if is_blank(name) else ""))
        ) or (None, ())
        if is_blank(name):
            if efficiency:
                self._fail(entry, "table-cell-empty", row, "technology")
            return
        if UNKNOWN in name:
            self._fail(entry, "table-row-unread/sign", row, "technology")
        place = row.place("efficiency")
        formula, page = read_k_formula(printed.get("k_formula", "")), place.sheet * (place.sheet != entry.place.sheet)
        if formula.kind == "other" and efficiency and formula.text not in self._formulas:
            self._formulas.add(formula.text)
            self._problems.append(Problem("table-k-formula", row.place("k_formula"), formula.text))
        item = Technology(name, efficiency, place.cell, slopes, formula, figure, page)
        listed = next((other for other in entry.technologies if key(other.name) == key(name)), None)
        if listed and (listed.efficiency, listed.slopes) != (efficiency, slopes):
            marked = "".join(printed["technology"].split())  # 湿法① and 湿法② are two
            if marked == name or any(other.name == marked for other in entry.technologies):
                self._fail(entry, "table-conflict", row, "efficiency", other=entry.place._replace(cell=listed.cell))
            item, listed = item._replace(name=marked), None
        if not listed:
            entry.technologies.append(item)
            self._mark(entry, item.name, [*marks_in(printed["technology"]), *marks_in(figure)])

    def _read(self, entry: Entry, row: Row, name: str, reader: Callable[[], T]) -> T | None:
        try:
            return reader()
        except UnreadableError as error:
            self._fail(entry, error.code, row, name)
            return None

    def _fail(self, entry: Entry, code: str, row: Row, name: str, /, **details: object) -> None:
        problem = Problem(code, row.place(name), row.cells.get(name) or self._above.get(name, ""), details)
        entry.fault = entry.fault or problem
        is_inherited = not row.cells.get(name) and name in self._above
        if not is_inherited and problem not in self._problems[-20:]:  # a merged cell is met once for each of its rows
            self._problems.append(problem)


def _medium_of(text: str) -> str:
    media = {"固|危": "solid", "[废污]水|水污染": "water", "[废烟大]气": "gas"}
    return next((medium for pattern, medium in media.items() if re.search(pattern, text)), "")
