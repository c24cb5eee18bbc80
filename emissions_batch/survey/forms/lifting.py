"""Lift the data rows of one table off its sheet."""

import re
from collections.abc import Collection
from contextlib import suppress

import numpy as np

from emissions_batch.core.findings.codes import Place, Problem, UnreadableError
from emissions_batch.core.language import row_numbers
from emissions_batch.core.values.ids import tidy_id
from emissions_batch.core.values.periods import parse_period
from emissions_batch.sheets.grid import Array, Grid, column_letter
from emissions_batch.survey.forms import filling
from emissions_batch.survey.forms.columns import KINDS, POLLUTANT, REFERENCE
from emissions_batch.survey.forms.commas import split_lines
from emissions_batch.survey.forms.contacts import contacts_of
from emissions_batch.survey.forms.fields import choose_columns, label_columns, unread_columns
from emissions_batch.survey.forms.headers import IGNORED
from emissions_batch.survey.forms.layout import Section
from emissions_batch.survey.forms.marks import ASIDE, DITTO, MENTIONS_VOID, NO_MARK, SAMPLE, VOID, mark_of, marks_of
from emissions_batch.survey.forms.model import ADDITIVE, AMOUNTS, Block, SheetContent
from emissions_batch.survey.forms.parts import without_of_which
from emissions_batch.survey.forms.sideways import Turned
from emissions_batch.survey.forms.skipping import sort_rows, under_asides
from emissions_batch.survey.forms.striking import Strikes, find_strikes
from emissions_batch.survey.forms.table import FormTable
from emissions_batch.survey.forms.unseen import hidden_columns, stale_cells
from emissions_batch.survey.forms.voiding import void_rows

_NEEDED: dict[str, list[tuple[str, ...]]] = {
    "stage": [
        ("id", "name"),
        ("industry", "borrowed"),
        ("stage", "process", "product", "material"),
        ("product_amount", "material_amount"),
    ],
    "material": [("id", "name"), ("material", "coating"), ("amount",)],
    "estimate": [("region",), ("category",), ("share",), ("value", "pieces")],
}
"""A table needs a column for one field of each of these groups."""
_NEEDED_FOR_OUTLETS: list[tuple[str, ...]] = [("id", "name"), ("pollutant",)]


class Lifter:
    def __init__(
        self,
        grid: Grid,
        place: Place,
        content: SheetContent,
        void: int,
        sample: int,
        wanted: Collection[int | None],
    ) -> None:
        """`void` and `sample` are the sheet's own marks. The blocks, and all that is said of them, go to `content`."""
        self.void, self.sample, self.wanted = void, sample, wanted
        self.grid, self.place, self.content, self.marks = grid, place, content, marks_of(grid.values)
        self.codes = grid.codes.copy()
        """With each merged cell repeated down its first column."""
        self.origins = grid.origins if isinstance(grid, Turned) else None
        """The id of the cell that gives each text, where one cell may serve several rows."""
        self.is_spanning = np.zeros(len(grid.rows), bool)
        if grid.merged:
            self.origins = grid.all_cell_ids()
            for rows, columns in grid.merged_areas():
                self.is_spanning[rows.start] |= columns.stop - columns.start > 1
                for table in (self.codes, self.origins):
                    table[rows, columns.start] = table[rows.start, columns.start]

    def lift(self, run: list[Section]) -> None:
        section, grid, content = run[0], self.grid, self.content
        rows = np.concatenate([np.arange(part.start, part.stop) for part in run])
        if not len(rows) and not grid.struck:
            return
        columns, problems = choose_columns(grid, section, self.codes[rows], self.place)
        if _is_untouched(section, self.codes[rows], columns):
            content.problems.append(_not_filled(section, self.place))
            content.skipped += int(self.codes[rows].any(axis=1).sum())
            return
        strikes, asides = find_strikes(grid, run, columns), rows if self.sample == ASIDE else under_asides(grid, rows)
        rows = rows[grid.codes[rows][:, list(columns.values())].any(axis=1)]
        if strikes.withdrawn:
            rows = rows[~np.isin(grid.rows[rows], strikes.withdrawn)]
            self._skip("rows-skipped/struck", [row + 1 for row in strikes.withdrawn])
        rows, doubts, forced = self._data_rows(section, rows, columns, strikes, asides)
        if not len(rows):
            return
        needed = _NEEDED_FOR_OUTLETS if _is_of_outlets(columns) else _NEEDED[section.kind]
        missing = [names for names in needed if not set(names) & {*columns, *section.details}]
        lacks_amount = any(set(names) & set(AMOUNTS) for names in missing)
        content.problems += problems + unread_columns(grid, section, self.codes[rows], self.place, lacks_amount)

        block = self._block(section, rows, columns)
        self._fill_in(block, section, self._adjacent(run, rows, strikes), _added_rows(section, self.codes[rows]))
        for code, doubted in doubts.items():
            block.faults += _at_their_amounts(
                block, code, np.flatnonzero(np.isin(rows, doubted)) if len(doubted) else doubted
            )
        block.faults += [
            *split_lines(grid, section, rows, columns),
            *((*found, np.flatnonzero(np.isin(grid.rows[rows], struck))) for found, struck in strikes.cells.items()),
        ]
        block.faults += stale_cells(grid, rows, columns)
        content.problems += hidden_columns(grid, block, rows, columns)
        block.faults = [fault for fault in block.faults if len(fault[2])]
        block.contacts = contacts_of(block, grid, section, self.codes[rows])
        block.forced = np.flatnonzero(np.isin(rows, forced)).tolist() if forced else []
        block.held = any(problem.severity == "error" for problem in problems)
        self._note_missing_columns(block, section, missing)
        content.blocks.append(block)

    def _data_rows(
        self, section: Section, rows: Array, columns: dict[str, int], strikes: Strikes, asides: Array
    ) -> tuple[Array, dict[str, Array], list[int]]:
        """The rows that count; those in doubt, by finding code; and those that count only because they are wanted."""
        grid, forced = self.grid, list[int]()

        def without(rows: Array, code: str, is_skipped: Array, all_are_wanted: bool = False) -> Array:
            if not is_skipped.any():
                return rows
            is_wanted = self._is_wanted(rows) | all_are_wanted
            forced.extend(rows[is_skipped & is_wanted].tolist())
            self._skip(code, grid.row_numbers(rows[is_skipped & ~is_wanted]).tolist())
            return rows[~is_skipped | is_wanted]

        is_void, mentions_void = void_rows(self.codes[rows], section.header_texts, grid.values, self.marks)
        doubts = {"row-void-unclear": rows[mentions_void | (self.void == MENTIONS_VOID)]}
        self._write_dittos_of_withdrawn_rows(rows[is_void], strikes, list(columns.values()))
        rows = without(rows, "rows-skipped/void", is_void | (self.void == VOID), None in self.wanted)
        rows = without(rows, "rows-skipped/sample", np.full(len(rows), self.sample == SAMPLE), None in self.wanted)
        if not len(rows):
            return rows, doubts, forced

        table = FormTable(self.codes[rows], grid.codes[rows] > 0, columns, self.content.values, self.marks)
        sorting, standing = sort_rows(table, label_columns(section, columns), self.is_spanning[rows]), rows
        for code, is_skipped in sorting.skipped.items():
            standing = without(standing, code, is_skipped[rows.searchsorted(standing)])
        sorting.doubted["row-doubted/aside"] |= np.isin(rows, asides)
        return standing, doubts | {code: rows[is_doubted] for code, is_doubted in sorting.doubted.items()}, forced

    def _write_dittos_of_withdrawn_rows(self, void: Array, strikes: Strikes, read: list[int]) -> None:
        """同上 repeats what stands above it, also where that row is struck out or marked void."""
        grid, values = self.grid, self.content.values
        withdrawn = sorted({*strikes.withdrawn, *grid.rows[void].tolist()})
        for row in np.flatnonzero(np.isin(grid.rows - 1, withdrawn)).tolist() if withdrawn else ():
            above = int(grid.rows[row]) - 1
            for column in (column for column in read if self.marks[self.codes[row, column]] == DITTO):
                text = values[self.codes[row - 1, column]] if grid.rows[row - 1] == above else ""
                text = grid.struck.get((above, int(grid.columns[column])), text)
                if text and mark_of(text) != DITTO:
                    self.codes[row, column] = len(values)
                    values.append(re.sub(r"[(（][^(（]*作废[)）]", "", text))
                    self.marks = np.append(self.marks, np.full(len(values) - len(self.marks), NO_MARK, np.int8))

    def _fill_in(self, block: Block, section: Section, adjacent: Array, is_added: Array) -> None:
        dittoed = filling.write_out_dittos(block, self.marks)
        without_of_which(block.codes, self.content.values, self.marks)
        for name, sources in dittoed.items():
            block.note_sources(name, sources)
        filling.inherit(block, adjacent, self.content)
        filling.inherit_times(block, adjacent, self.content)
        filling.write_out_idleness(block, self.content)
        filling.note_dittoed_amounts(block, dittoed)
        filling.add_details(block, section.details, self.content)
        filling.write_out_standstill(block, self.content)
        filling.spread_over_lines(block, adjacent, self.content)
        filling.complete_added_materials(block, is_added, self.content)
        filling.add_statuses(block, self.content)

    def _is_wanted(self, rows: Array) -> Array:
        numbers = [number for number in self.wanted if number]
        return np.isin(self.grid.row_numbers(rows), numbers) if numbers else np.zeros(len(rows), bool)

    def _block(self, section: Section, rows: Array, columns: dict[str, int]) -> Block:
        grid, positions = self.grid, list(columns.values())
        block = Block(
            section.kind,
            self.place,
            grid.row_numbers(rows),
            list(columns),
            self.codes[rows][:, positions],
            cells={name: column_letter(int(grid.columns[column])) for name, column in columns.items()},
            units={h.field: h.unit for column, h in enumerate(section.headings) if h and column in positions},
            answered=[h.question for h in section.headings if h and h.question and h.field != IGNORED],
            to_date=any(h.to_date for column, h in enumerate(section.headings) if h and column in positions),
        )
        if self.origins is None:
            return block
        if isinstance(grid, Turned):
            block.origins = {name: self.origins[rows, column] for name, column in columns.items()}
        for name, column in columns.items():
            _, first, which, counts = np.unique(self.origins[rows, column], True, True, True)
            is_shared = (counts[which] > 1) & (block.column(name) > 0)
            if is_shared.any():
                block.shared[name] = np.where(is_shared, first[which], np.arange(len(rows)))
                block.note_sources(name, block.shared[name])
            if name in ADDITIVE:
                block.faults.append(("amount-merged", name, np.flatnonzero(is_shared)))
            elif is_shared.any() and name.endswith(("_amount", ":generated", ":emitted", "volume", "recovered")):
                block.repeats[name] = first[which]
        block.faults.sort(key=lambda fault: fault[1])
        return block

    def _adjacent(self, run: list[Section], rows: Array, strikes: Strikes) -> Array:
        """Whether each row directly follows the one before, with at most a repeated header or a struck row between."""
        numbers = self.grid.rows[rows]
        numbers = numbers - np.searchsorted(sorted(strikes.unnamed), numbers)
        adjacent = np.diff(numbers, prepend=-2) == 1
        if run[1:]:
            adjacent |= np.isin(rows, [part.start for part in run[1:]])
        adjacent[0] = False
        return adjacent

    def _skip(self, code: str, numbers: list[int]) -> None:
        if numbers:
            self.content.report(
                code, self.place._replace(cell=f"A{min(numbers)}"), rows=row_numbers(sorted(set(numbers)))
            )
            self.content.skipped += len(numbers)

    def _note_missing_columns(self, block: Block, section: Section, missing: list[tuple[str, ...]]) -> None:
        for names in missing:
            headers = [column.header.zh for column in (*KINDS[section.kind], POLLUTANT) if column.field in names]
            place = self.place._replace(cell=self.grid.address(section.header_row, 0))
            self.content.report("column-missing", place, columns=" / ".join(headers), column=headers[0])
            block.missing[names] = self.content.problems[-1]


def _is_of_outlets(columns: Collection[str]) -> bool:
    """Whether a table has monitoring's figures, and no column for what was made or used."""
    has_figures = not {":emitted", "flow", "volume", "emission_hours"}.isdisjoint(columns)
    is_monitored = "concentration" in columns or ("method" in columns and has_figures)
    return is_monitored and {"product_amount", "material_amount"}.isdisjoint(columns)


def _is_untouched(section: Section, codes: Array, columns: dict[str, int]) -> bool:
    """Whether one of the forms that we send out has come back without any amount."""
    idle, amounts = section.details.get("idle"), [columns[name] for name in AMOUNTS if name in columns]
    if _is_of_outlets(columns):  # they may not have been monitored, or another file may have their figures
        return False
    return idle is not None and not filling.says_idle(idle.text) and bool(amounts) and not codes[:, amounts].any()


def _not_filled(section: Section, place: Place) -> Problem:
    """With the name as its value. No row will say whose form it is, or for when."""
    given, name, period = (
        section.details[own].text if own in section.details else "" for own in ("id", "name", "period")
    )
    with suppress(UnreadableError):
        period = str(parse_period(period))
    return Problem("form-not-filled", place, name, {"period": period}, enterprise_id=tidy_id(given) or name)


def _added_rows(section: Section, codes: Array) -> Array:
    """On a form that we sent out, those without a figure of last time."""
    references = [column for column, text in enumerate(section.header_texts) if text in REFERENCE]
    return np.asarray(~codes[:, references].any(axis=1) & bool(references))


def _at_their_amounts(block: Block, code: str, positions: Array) -> list[tuple[str, str, Array]]:
    """A doubt about a whole row stands at the first amount that the row gives."""
    fields, faults = [name for name in AMOUNTS if name in block.fields] or ["id"], []
    for name in fields if len(positions) else ():
        is_here = (block.column(name)[positions] > 0) | (name == fields[-1])
        faults.append((code, name, positions[is_here]))
        positions = positions[~is_here]
    return faults
