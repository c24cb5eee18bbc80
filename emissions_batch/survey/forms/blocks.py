"""Lift the data rows of each table off its sheet."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from emissions_batch.core.answers import Answers
from emissions_batch.core.findings.codes import Place
from emissions_batch.core.language import row_numbers
from emissions_batch.core.values.period_names import mention_in
from emissions_batch.sheets.grid import Array, Grid, column_letter
from emissions_batch.survey.forms import filling
from emissions_batch.survey.forms.columns import KINDS
from emissions_batch.survey.forms.fields import choose_columns, unread_columns
from emissions_batch.survey.forms.headers import IGNORED, Vocabulary
from emissions_batch.survey.forms.layout import Section, find_sections
from emissions_batch.survey.forms.marks import marks_of
from emissions_batch.survey.forms.model import Block, Named, SheetContent
from emissions_batch.survey.forms.resemblance import looks_like_survey
from emissions_batch.survey.forms.sideways import Turned, upright
from emissions_batch.survey.forms.skipping import Sorter, without_of_which
from emissions_batch.survey.forms.striking import Strikes, find_strikes
from emissions_batch.survey.forms.voiding import VOID, void_rows, void_word, void_words

Label = tuple[str, str]
"""Whose name it is (file or folder), and the name."""
_NEEDED = {
    "stage": [
        ("id", "name"),
        ("industry", "borrowed"),
        ("stage", "process", "product", "material"),
        ("product_amount", "material_amount"),
    ],
    "material": [("id", "name"), ("material", "coating"), ("amount",)],
    "estimate": [("region",), ("category",), ("share",), ("value", "pieces")],
}
_ADDITIVE = ("amount", "value", "pieces", "carbon_amount")
"""Amounts that are summed over rows: repeating a merged one would count it twice."""


def read_sheet(
    file: str,
    grid: Grid,
    vocabulary: Vocabulary,
    answers: Answers,
    path: Sequence[Label] = (),
    wanted: Collection[int | None] = (),
) -> SheetContent | None:
    """None if the sheet is no survey. `path` has the names of the file and its folders, the nearest first.

    The rows whose numbers are `wanted` are lifted though they look like totals or are marked void. None among these
    numbers lifts every row that is marked void.
    """
    sections = find_sections(grid, vocabulary)
    if turned := upright(grid, sections, vocabulary):
        grid, sections = turned, find_sections(turned, vocabulary)
    if not sections:
        return None
    for section in sections if answers else ():
        section.headings = vocabulary.answered(section.kind, section.headings, section.header_texts, answers)
    place, content = Place(file, grid.name), SheetContent(list(grid.values))
    if sections[0].header_row > 1 and looks_like_survey(grid, stop=sections[0].header_row):
        content.report("sheet-not-read/above", place._replace(cell=grid.address(sections[0].header_row, 0)))
    labels = [("sheet", grid.name), *path]
    titles = grid.texts(0) if sections[0].header_row else []
    is_void = VOID in map(void_word, [*(name for _, name in labels), *(text for text in titles if len(text) < 30)])
    lifter = _Lifter(grid, place, content, is_void, wanted)
    for run in _runs(sections):
        lifter.lift(run)
    for block in content.blocks:
        block.named += tuple(Named(source, mention) for source, name in labels if (mention := mention_in(name)))
    rows = [row for block in content.blocks for row in block.rows.tolist()] if grid.hidden_rows else []
    if hidden := sorted({row for row in rows if row - 1 in grid.hidden_rows}):
        content.report("rows-hidden", place._replace(cell=f"A{hidden[0]}"), rows=row_numbers(hidden))
    if grid.hidden and content.blocks:
        content.report("sheet-hidden", place)
    return content


def _runs(sections: list[Section]) -> Iterator[list[Section]]:
    """A header that is merely repeated, page after page, does not start a new table."""
    run = [sections[0]]
    for section in sections[1:]:
        if (section.headings, section.details) != (run[0].headings, run[0].details):
            yield run
            run = []
        run.append(section)
    yield run


class _Lifter:
    def __init__(
        self, grid: Grid, place: Place, content: SheetContent, is_void: bool, wanted: Collection[int | None]
    ) -> None:
        self.is_void, self.wanted = is_void, wanted
        self.grid, self.place, self.content, self.marks = grid, place, content, marks_of(grid)
        self.void_words = void_words(grid.values)
        self.codes = grid.codes.copy() if grid.merged else grid.codes
        """With each merged cell repeated down its first column."""
        self.origins = grid.origins if isinstance(grid, Turned) else None
        """The id of the cell that gives each text, where one cell may serve several rows."""
        if grid.merged:
            self.origins = grid.all_cell_ids()
            for rows, columns in grid.merged_areas():
                for table in (self.codes, self.origins):
                    table[rows, columns.start] = table[rows.start, columns.start]

    def lift(self, run: list[Section]) -> None:
        section, grid, content = run[0], self.grid, self.content
        rows = np.concatenate([np.arange(part.start, part.stop) for part in run])
        if not len(rows) and not grid.struck:
            return
        columns, problems = choose_columns(grid, section, self.codes[rows], self.place)
        strikes = find_strikes(grid, run, columns)
        rows = rows[grid.codes[rows][:, list(columns.values())].any(axis=1)]
        if strikes.withdrawn:
            rows = rows[~np.isin(grid.rows[rows], strikes.withdrawn)]
            self._skip("rows-skipped/struck", [row + 1 for row in strikes.withdrawn])
        if not len(rows):
            return
        is_void, in_doubt = void_rows(self.codes[rows], section.header_texts, grid.values, self.void_words)
        is_void |= self.is_void
        unvoided = rows[is_void & (self._is_wanted(rows) | (None in self.wanted))]
        is_void &= ~np.isin(rows, unvoided)
        self._skip("rows-skipped/void", grid.row_numbers(rows[is_void]).tolist())
        rows, in_doubt = rows[~is_void], in_doubt[~is_void]
        if not len(rows):
            return
        sorting = Sorter(self.codes[rows], grid.codes[rows] > 0, columns, grid.values, self.marks).sort()
        forced = np.concatenate([unvoided, rows[sorting.skip & self._is_wanted(rows)]])
        for skipped in (sorting.skip, sorting.unmarked_part):
            skipped &= ~self._is_wanted(rows)
        self._skip("rows-skipped", grid.row_numbers(rows[sorting.skip & ~sorting.unmarked_part]).tolist())
        self._skip("rows-skipped/parts", grid.row_numbers(rows[sorting.unmarked_part]).tolist())
        counts = ~sorting.skip
        rows = rows[counts]
        if not len(rows):
            return
        content.problems += problems + unread_columns(grid, section, self.codes[rows], self.place)

        block = self._block(section, rows, columns)
        adjacent = self._adjacent(run, rows, strikes)
        dittoed = filling.write_out_dittos(block, self.marks)
        without_of_which(block.codes, content.values, self.marks)
        for name, sources in dittoed.items():
            block.note_sources(name, sources)
        filling.inherit(block, adjacent, content)
        filling.note_dittoed_amounts(block, dittoed)
        filling.add_details(block, section.details, content)
        filling.spread_over_lines(block, adjacent, content)

        amount = next((name for name in block.fields if name.endswith(("amount", "value"))), "id")
        block.faults += [
            ("row-total", amount, np.flatnonzero(sorting.unsummed[counts])),
            ("row-part", amount, np.flatnonzero(sorting.possible_part[counts])),
            ("row-void-unclear", "remark", np.flatnonzero(in_doubt[counts])),
            ("row-too-long", list(columns)[-1], self._overlong(section, rows)),
            *((*found, np.flatnonzero(np.isin(grid.rows[rows], struck))) for found, struck in strikes.cells.items()),
        ]
        block.faults = [fault for fault in block.faults if len(fault[2])]
        block.forced = np.flatnonzero(np.isin(rows, forced)).tolist() if len(forced) else []
        block.held = any(problem.severity == "error" for problem in problems)
        self._note_missing_columns(block, section)
        content.blocks.append(block)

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
            block.note_sources(name, np.where(is_shared, first[which], np.arange(len(rows))))
            if name in _ADDITIVE:
                block.faults.append(("amount-merged", name, np.flatnonzero(is_shared)))
            elif is_shared.any() and name in ("product_amount", "material_amount"):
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

    def _note_missing_columns(self, block: Block, section: Section) -> None:
        missing = [names for names in _NEEDED[section.kind] if not set(names) & set(block.fields)]
        for names in missing:
            headers = [column.header.zh for column in KINDS[section.kind] if column.field in names]
            place = self.place._replace(cell=self.grid.address(section.header_row, 0))
            self.content.report("column-missing", place, columns=" / ".join(headers), column=headers[0])
            block.missing[names] = self.content.problems[-1]

    def _overlong(self, section: Section, rows: Array) -> Array:
        """Lines of a text file with more fields than the header: an unquoted comma has shifted their cells."""
        if self.grid.widths is None:
            return rows[:0]
        widths = self.grid.widths[self.grid.rows[rows]]
        header = self.grid.widths[self.grid.rows[section.header_row : section.header_row + section.header_rows]].max()
        beyond = self.grid.codes[rows][:, self.grid.columns >= header].any(axis=1)
        return np.flatnonzero((widths > header) & (beyond | (widths > widths.min())))
