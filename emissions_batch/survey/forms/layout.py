"""Find the tables on a sheet: their headers, the details above them, and which rows are data."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise, zip_longest

import numpy as np

from emissions_batch.core.values.period_names import Mention
from emissions_batch.core.values.periods import Period
from emissions_batch.core.values.text import is_blank, key
from emissions_batch.core.values.units import without_span
from emissions_batch.sheets.grid import Grid
from emissions_batch.sheets.reading.cell_text import UNCOMPUTED
from emissions_batch.survey.forms.details import TITLE, UNITS, Detail, details_in, is_title, labelled_in, with_details
from emissions_batch.survey.forms.headers import IGNORED, Heading, Vocabulary, is_bare_unit, is_unit
from emissions_batch.survey.forms.labels import GROUP, ColumnLabel, is_row_of_labels, labels_in, still_serving
from emissions_batch.survey.forms.model import AMOUNTS, TIMES
from emissions_batch.survey.forms.resemblance import header_like_row

SEARCHED_ROWS = 60
_LABEL = re.compile(r"([^\d:：]+)(?:[:：]|$)")


@dataclass
class Section:
    """One table of a sheet. Rows and columns are positions in the grid."""

    kind: str
    header_row: int
    headings: list[Heading | None]
    header_texts: list[str]
    details: dict[str, Detail]
    start: int
    stop: int = 0
    header_rows: int = 1
    is_guess: bool = False
    """Too few of its headers are known."""
    labels: dict[str, ColumnLabel] = field(default_factory=dict)

    def columns_by_field(self) -> dict[str, int]:
        """Of several columns for one field, the last."""
        return {heading.field: column for column, heading in enumerate(self.headings) if heading}


def find_sections(grid: Grid, vocabulary: Vocabulary) -> list[Section]:
    finder = _Finder(grid, vocabulary)
    first = next(filter(None, map(finder.header_at, range(min(len(grid.rows), SEARCHED_ROWS)))), None)
    first = first or finder.likely_header()
    if first is None:
        return []
    for row in range(first.header_row):
        first.details = with_details(first.details, finder.details_in(row))
        first.labels |= labels_in(grid, row, vocabulary, needs_colon=finder.is_band(row, first))
    sections = [first]
    for row in finder.unusual_rows(first):
        last = sections[-1]
        if row < last.start:
            continue
        if section := finder.header_at(row):
            # A unit line speaks of one kind of table, and the enterprise's details of all.
            is_same_table = last.start == row or last.kind == section.kind
            section.details = {name: item for name, item in last.details.items() if is_same_table or name != UNITS}
            if last.start == row or last.headings == section.headings:
                section.labels = last.labels
        else:
            details = finder.details_between(row)
            labels = finder.labels_between(row, details)
            is_heading = labels.keys() == {GROUP}
            if not details and (not labels or (is_heading and last.labels.keys() <= {GROUP})):
                last.labels = last.labels if last.start < row else last.labels | labels
                continue
            is_under_header = row == last.header_row + last.header_rows
            if last.start == row and not is_heading and not (is_under_header and TITLE in details):
                last.details, last.start = with_details(last.details, details), row + 1
                last.labels = last.labels | labels
                continue
            kept = {} if details.keys() & {"id", "name"} else still_serving(last.labels, labels, vocabulary)
            start = row if is_heading and not details else row + 1  # a heading is listed among the skipped rows
            section = replace(last, details=_after(last.details, details), labels=kept | labels, start=start)
        last.stop = row
        sections.append(section)
    sections[-1].stop = len(grid.rows)
    _note_labels_below(sections, grid)
    return sections


def _note_labels_below(sections: list[Section], grid: Grid) -> None:
    """A label that no row of data follows may have been meant for the table above it."""
    for number, (above, below) in enumerate(pairwise(sections), 2):
        new = {name: own for name, own in below.labels.items() if name and above.labels.get(name) != own}
        is_passed_on = any(own.labels == below.labels for own in sections[number : number + 1])
        amounts = [n for n, own in enumerate(below.headings) if own and own.field in AMOUNTS]
        if new and not is_passed_on and not grid.codes[below.start : below.stop][:, amounts].any():
            below.labels = above.labels
            above.labels = above.labels | {name: own._replace(is_below=True) for name, own in new.items()}


def _after(old: dict[str, Detail], new: dict[str, Detail]) -> dict[str, Detail]:
    """A period serves until the next one. Another enterprise inherits nothing else but the unit."""
    times = {*TIMES, TITLE}
    ended = times - {"year"} if new.keys() & {"period", "year", TITLE} else set()
    if new.keys() & {"id", "name"}:
        ended |= old.keys() - times - {UNITS}
    if TITLE in new and not new[TITLE].mentions[0].period.year:  # 3月 keeps the year of a label or a title above
        ended -= {"period"}
        years = [m.period.year for m in old[TITLE].mentions if not m.is_passing] if TITLE in old else []
        kept = tuple(Mention(Period(year, 1, 12), str(year)) for year in years if year)[:1]
        new = new | {TITLE: new[TITLE]._replace(mentions=new[TITLE].mentions + kept)}
    return {name: detail for name, detail in old.items() if name not in ended} | new


class _Finder:
    def __init__(self, grid: Grid, vocabulary: Vocabulary) -> None:
        self._grid, self._vocabulary = grid, vocabulary
        self._areas: dict[int, list[tuple[slice, slice]]] = {}
        for rows, columns in grid.merged_areas():
            for row in range(rows.start, min(rows.stop, rows.start + 3)):
                self._areas.setdefault(row, []).append((rows, columns))

    def header_at(self, row: int) -> Section | None:
        if np.count_nonzero(self._grid.codes[row]) < 2:
            return None
        details = self.details_in(row)
        if len(details.keys() - {TITLE}) > 1 or ("period" in details and details["period"].text[0].isdigit()):
            return None
        if is_row_of_labels(self._grid.texts(row), self._vocabulary):
            return None
        top = self._spread(row)
        kind, headings, known = self._vocabulary.read(top)
        texts, start = list(top), row + 1
        if start < len(self._grid.rows) and self._grid.rows[start] == self._grid.rows[row] + 1:
            bottom = self._spread(start)
            if not any(text[:1].isdigit() for text in bottom):
                both = self._vocabulary.read(top, bottom)
                alone = self._vocabulary.read(bottom)
                if both[2] > max(known, alone[2]) or (
                    both[2] >= max(known, alone[2], 3) and self._refines(both[1], headings, alone[1])
                ):
                    (kind, headings, known), start = both, start + 1
                    texts = [
                        upper if upper == lower else upper + lower for upper, lower in zip(top, bottom, strict=True)
                    ]
        if known < 3 and not (known == 2 and all(h for h, text in zip(headings, texts, strict=True) if text)):
            return None
        header_rows = start - row
        while start < len(self._grid.rows):
            below = self._grid.texts(start)
            if with_units := self._with_units(headings, below):
                headings, header_rows = with_units, start - row + 1
            elif not is_numbering(below):
                break
            start += 1
        return Section(kind, row, headings, texts, {}, start, header_rows=header_rows)

    def _with_units(self, headings: list[Heading | None], texts: list[str]) -> list[Heading | None] | None:
        """None unless these texts are a row of units. A row with nothing but a cell under 单位 is one of data."""
        units = units_in_row(texts)
        served = [own for n, own in enumerate(headings) if own and n in units]
        if not served or any(own.field.endswith("unit") for own in served):
            return None
        return [
            own._replace(unit=key(units[n]) + own.unit) if own and n in units and not without_span(own.unit)[0] else own
            for n, own in enumerate(headings)
        ]

    def likely_header(self) -> Section | None:
        """A header of which too little is known. Its table will be held back, and its columns asked about."""
        row = header_like_row(self._grid)
        if row is None:
            return None
        kind, headings, _ = self._vocabulary.read(self._spread(row), any_kind=True)
        return Section(kind, row, headings, list(self._spread(row)), {}, row + 1, is_guess=True) if kind else None

    @staticmethod
    def _refines(both: list[Heading | None], top: list[Heading | None], bottom: list[Heading | None]) -> bool:
        """Whether two rows together say more of some column: a unit, or a pollutant. A heading says no more."""
        return both != bottom and any(joined and joined != upper for joined, upper in zip_longest(both, top))

    def _spread(self, row: int) -> tuple[str, ...]:
        texts = self._grid.texts(row)
        for rows, columns in self._areas.get(row, ()):
            texts[columns] = [self._grid.values[self._grid.codes[rows.start, columns.start]]] * len(texts[columns])
        return tuple(texts)

    def details_in(self, row: int) -> dict[str, Detail]:
        return details_in(self._grid, row, self._vocabulary)

    def details_between(self, row: int) -> dict[str, Detail]:
        """Among the data, a period is a title only where it stands alone."""
        found = self.details_in(row)
        is_alone = found.keys() != {TITLE} or np.count_nonzero(self._grid.codes[row]) == 1
        return {name: detail for name, detail in found.items() if name != TITLE or (is_alone and is_title(detail))}

    def is_band(self, row: int, section: Section) -> bool:
        """Whether a row may name groups of the columns right below it, and so has no labels without a colon."""
        filled = np.flatnonzero(self._grid.codes[row])
        is_spread = len(filled) > 1 and np.diff(filled).min() > 1
        return row == section.header_row - 1 and bool(is_spread) and not self.details_in(row).keys() - {TITLE}

    def labels_between(self, row: int, details: dict[str, Detail]) -> dict[str, ColumnLabel]:
        """Among the data, a row of labels starts with one. It needs colons, unless its shape or a name tells."""
        texts = self._grid.texts(row)
        first, *others = filter(None, texts)
        if details or is_row_of_labels(texts, self._vocabulary):
            return labels_in(self._grid, row, self._vocabulary, needs_colon=False)
        return labels_in(self._grid, row, self._vocabulary, True) if labelled_in(first)[1] or not others else {}

    def unusual_rows(self, first: Section) -> Iterator[int]:
        """The rows below the first header that may be another header, or another enterprise's details."""
        grid = self._grid
        if first.start >= len(grid.rows):
            return
        is_header_word = np.zeros(len(grid.values), bool)
        is_header_word[grid.codes[first.header_row : first.start]] = True
        leading = grid.codes[np.arange(len(grid.rows)), (grid.codes > 0).argmax(axis=1)]
        for code in set(leading.tolist()):
            if label := _LABEL.match(grid.values[code]):
                heading = self._vocabulary.heading("stage", label[1])
                is_header_word[code] |= heading is not None and (heading.field != IGNORED or "序号" in label[1])
                is_header_word[code] |= self._vocabulary.heading("material", label[1]) is not None and not heading
        is_header_word[0] = False
        candidates = is_header_word[leading] | (is_header_word[grid.codes].sum(axis=1) > 1)
        candidates |= np.count_nonzero(grid.codes, axis=1) < 3  # a title, perhaps with a unit
        if UNCOMPUTED in grid.values:  # a template's unused rows hold only a formula without a value
            candidates &= ((grid.codes > 0) & (grid.codes != grid.values.index(UNCOMPUTED))).any(axis=1)
        yield from (np.flatnonzero(candidates[first.start :]) + first.start).tolist()


def units_in_row(texts: list[str]) -> dict[int, str]:
    """By column, if the row has units and nothing else but dashes and the like."""
    said = {n: text for n, text in enumerate(texts) if not (is_blank(text) or is_bare_unit(text) or text == "无量纲")}
    units = {n: text.strip("()（）") for n, text in said.items()}
    return units if all(map(is_unit, units.values())) else {}


def is_numbering(texts: list[str]) -> bool:
    """A row of column codes: an official form's 甲 乙 1 2 3 or 代码 01 02 03, or a database's field names."""
    marks = [text.strip("()（）") for text in texts if text]
    if len(marks) < 4 or len(set(marks)) < len([mark for mark in marks if mark not in "—-/"]):
        return False
    if all(re.fullmatch(r"[A-Za-z_][\w.]*", mark, re.ASCII) for mark in marks):
        return True
    digits = [
        mark for mark in marks if not re.fullmatch("[甲乙丙丁戊己庚辛壬癸—/-]|(指标)?代码|栏[次号]|[序编列]号", mark)
    ]
    numbers = [int(mark) for mark in digits if mark.isdecimal() and len(mark) < 4]
    return len(numbers) == len(digits) and numbers == sorted(numbers) and (len(digits) > 3 or numbers[:1] in ([], [1]))
