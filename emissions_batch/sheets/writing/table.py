"""A long table on a sheet of its own: titled, filtered, frozen, printable, and continued when a sheet is full."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.text import display_width
from emissions_batch.sheets.grid import Array, column_letter
from emissions_batch.sheets.writing.book import A3, A4, LINK, Book, Label, row_height
from emissions_batch.sheets.writing.bulk import BulkColumn, BulkRows, RowNumber
from emissions_batch.sheets.writing.links import hyperlink
from emissions_batch.sheets.writing.texts import categories_of, joined, or_else, texts

FIRST_ROW = 4
ROWS_PER_SHEET = 1_048_576 - FIRST_ROW + 1
_SPARE_ROWS = 2000
_DECIMALS = {"amount": 4, "tonnes": 5, "signed": 5, "number": 3, "percent": 5, "ratio": 4}
_WIDEST = {"text": 48, "prose": 62, "source": 110, "narrow": 24}
_HIDDEN_WIDTH = 10
_OUT_OF_RANGE = {
    1: Text("请填 0 到 1 之间的数，如 0.85 或 85%。", "Enter a number from 0 to 1, such as 0.85 or 85%."),
    np.inf: Text("请填不小于 0 的数。", "Enter a number that is not negative."),
}


class Table:
    def __init__(
        self, book: Book, name: Text, note: Text, columns: Mapping[str, Any], labels: Mapping[str, Label] | None = None
    ) -> None:
        """`columns` are named by their keys in the book's labels, or in `labels`. Those of style "key" are hidden."""
        self._book, self._title, self._note = book, name, note
        self._labels = {**book.labels, **(labels or {})}
        self._columns = {key: _as_column(values) for key, values in {**columns, **book.reworded(columns)}.items()}
        self._letters = {key: column_letter(number) for number, key in enumerate(columns)}
        self.size = len(next(iter(self._columns.values())))
        self.formulas: dict[str, list[Any]] = {}
        """The pieces of a column's formula. In text, {key} is that column's cell on the same row."""
        self.highlights: list[tuple[str, str, dict[str, Any]]] = []
        """A column (or "" for all), a condition with {key}s, and the format that it gets."""
        self.inputs: Mapping[str, float] = {}
        """The columns that an auditor may change, each with its upper limit."""
        self.links: dict[str, Any] = {}
        """Where each cell of a column leads; None if the column's formula is the link."""
        self.alert = ""
        """A formula for C1, which gives text when something is wrong. The formulas of such a table are watched."""
        self.footer = 0
        """How many of the last rows are totals, which stay out of the filter."""
        self.pages = [
            range(start, min(start + ROWS_PER_SHEET, self.size))
            for start in range(0, max(self.size, 1), ROWS_PER_SHEET)
        ]
        self.names = [name.get(book.lang) + (f" ({number + 1})" if number else "") for number in range(len(self.pages))]

    def __contains__(self, key: str) -> bool:
        return key in self._columns

    def total(self, key: str) -> float:
        return float(np.nansum(self._columns[key]))

    def letter(self, key: str) -> str:
        return self._letters[key]

    def over(self, function: str, key: str, first: Array, last: Array, criterion: Any, summed: str = "") -> Any:
        """For each pair of positions, COUNTIF or SUMIF over just those rows, as an Arrow array of formulas."""
        terms: list[Any] = []
        for name, page in zip(self.names, self.pages, strict=True):
            outside = (last < page.start) | (first >= page.stop)
            top, bottom = (
                texts(np.clip(end, page.start, page.stop - 1) - page.start + FIRST_ROW, outside)
                for end in (first, last)
            )
            ranges = [(f"'{name}'!${self.letter(k)}$", top, f":${self.letter(k)}$", bottom) for k in (key, summed) if k]
            pieces = [*ranges[0], ",", criterion, *((",", *ranges[1]) if summed else ())]
            terms.append(or_else(joined("+" if terms else "", f"{function}(", *pieces, ")"), ""))
        return joined(*terms) if terms[1:] else terms[0]

    def whole(self, formula: str) -> str:
        """The formula, in which {key} is that whole column, added up over the table's sheets."""
        letters = {key: letter for key, letter in self._letters.items() if key in formula}
        return "+".join(
            formula.format(**{key: f"'{name}'!${letter}:${letter}" for key, letter in letters.items()})
            for name in self.names
        )

    def with_spare_rows(self, key: str, page: int) -> str:
        """A column's range on one sheet, from its header to well below its end, so that added rows fall within it."""
        letter, last = self.letter(key), FIRST_ROW - 1 + min(len(self.pages[page]) + _SPARE_ROWS, ROWS_PER_SHEET)
        return f"'{self.names[page]}'!${letter}${FIRST_ROW - 1}:${letter}${last}"

    def sum_where(self, key: str, criterion: Any, summed: str) -> Any:
        """SUMIF over whole columns, so that added rows count."""
        first, *others = self.whole(f"SUMIF({{{key}}},\0,{{{summed}}})").split("\0")
        return joined(first, *(piece for other in others for piece in (criterion, other)))

    def cells(self, key: str, positions: Array) -> Any:
        """The address of a column's cell at each position; null at -1."""
        page, row = np.divmod(np.maximum(positions, 0), ROWS_PER_SHEET)
        columns = [f"'{name}'!${self.letter(key)}$" for name in self.names]
        return joined(
            pa.array(columns).take(page) if columns[1:] else columns[0], texts(row + FIRST_ROW, positions < 0)
        )

    def value_at(self, positions: Array, key: str) -> Any:
        """A formula for a column's number in the row whose key is position + 1, wherever it is sorted to."""
        keys = texts(positions + 1)
        pieces = ["IF(", self.cells("key", positions), "=", keys, ",", self.cells(key, positions), ","]
        return joined(*pieces, self.sum_where("key", keys, key), ")")

    def link_to_numbered(self, position: int) -> str:
        """A formula that shows a row's `number`, which is its position + 1, and leads to wherever it is sorted to."""
        letter, sheet = self.letter("number"), self.names[position // ROWS_PER_SHEET]
        row = f"MATCH({position + 1},'{sheet}'!${letter}:${letter},0)"
        return f"HYPERLINK(\"#'{sheet}'!{letter}\"&IFERROR({row},1),{position + 1})"

    def spelt(self, pieces: list[Any]) -> Any:
        """Each row's formula as text, for a column whose rows have formulas of two shapes."""
        rows = texts(np.arange(self.size) % ROWS_PER_SHEET + FIRST_ROW)
        return joined(*(rows if p is RowNumber else p for p in self._pieces(pieces)))

    def link_to(self, key: str, targets: pd.Series) -> None:
        """Each cell of a column of text leads to its target, which may be in another file. A blank leads nowhere."""
        formulas = map_distinct(hyperlink, targets, pd.Series(self._columns[key], targets.index))
        self.formulas[key] = [pa.array(formulas.astype("str").where(formulas != ""), pa.string())]
        self.links[key] = None

    def write(self, frozen: int = 0, printed_to: str = "") -> None:
        """Add the sheets. `printed_to` is the last column printed."""
        book, keys = self._book, list(self._columns)
        if self.alert:
            totals = (key for key in self.formulas if self._style(key) != "key")
            book.watched += [(self.whole(f"SUM({{{key}}})"), self.total(key)) for key in totals]
        widths = [self._width(key) for key in keys]
        printed = keys.index(printed_to) + 1 if printed_to else sum(self._labels[key].style != "key" for key in keys)
        columns = [
            BulkColumn(
                self._columns[key],
                self._pieces(self.formulas.get(key, [])),
                self.links.get(key),
                self._style(key) == "tonnes",
                self._style(key) == "key",
            )
            for key in keys
        ]
        wrapped = [
            map_distinct(partial(row_height, width=width), pd.Series(self._columns[key]), returns=float)
            for key, width in zip(keys, widths, strict=True)
            if self._style(key) == "prose"
        ]
        heights = np.max(wrapped, axis=0) if wrapped else None
        headers = zip(map(self._header, keys), widths, strict=True)
        stacked = [row_height(header, width + 2) + 12 for header, width in headers if "\n" in header]
        noted = max(2, min(printed, int(np.searchsorted(np.cumsum(widths), 150))))
        for name, page in zip(self.names, self.pages, strict=True):
            paper = A3 if sum(widths[:printed]) > 215 else A4
            sheet = book.sheet(name, widths, paper=paper)
            sheet.hide_gridlines(1)  # shown on screen, where they close the gaps that empty cells leave in the rules
            book.title(sheet, self._title)
            book.paragraph(sheet, 1, self._note, widths[:noted])
            book.put_row(sheet, 2, [self._labels[key].header for key in keys], "header")
            sheet.set_row(2, max([36, *stacked]))
            if self.alert:
                red = {"font_color": "#C00000", "font_size": 10, "text_wrap": True}
                book.put_across(sheet, 0, 2, max(min(printed, noted + 2) - 2, 1), "", "heading", self.alert, **red)
            last = FIRST_ROW - 2 + max(len(page), 1)
            for column, key in enumerate(keys):
                self._set_up(sheet, column, key)
            sheet.freeze_panes(FIRST_ROW - 1, frozen)
            sheet.autofilter(2, 0, last - self.footer * (page.stop == self.size), len(keys) - 1)
            sheet.repeat_rows(2)
            sheet.print_area(0, 0, last, printed - 1)
            for key, condition, look in self.highlights:
                left, right = (keys.index(key), keys.index(key)) if key else (0, printed - 1)
                criteria = condition.format(**{k: f"${self.letter(k)}{FIRST_ROW}" for k in keys})
                rule = {"type": "formula", "criteria": criteria, "format": book.workbook.add_format(look)}
                sheet.conditional_format(FIRST_ROW - 1, left, last, right, rule)
            if len(page):
                book.rows.append(BulkRows(sheet.index, FIRST_ROW, columns, page, heights))

    def _set_up(self, sheet: Any, column: int, key: str) -> None:
        look = {"font_color": "#0000FF"} if key in self.inputs else LINK if key in self.links else {}
        if key in self.formulas and isinstance(self._columns[key], pd.Categorical):
            look = look | {"num_format": "General"}  # in a cell formatted as text, a formula turns to text once touched
        sheet.write_blank(FIRST_ROW - 1, column, None, self._book.style(self._style(key), **look))
        if self._style(key) == "key":
            sheet.set_column(column, column, _HIDDEN_WIDTH, None, {"hidden": True})
        if limit := self.inputs.get(key):
            sheet.data_validation(FIRST_ROW - 1, column, 1_048_575, column, allow_only(limit, self._book.lang))

    def _header(self, key: str) -> str:
        return self._labels[key].header.get(self._book.lang)

    def _style(self, key: str) -> str:
        return self._labels[key].style or ("text" if isinstance(self._columns[key], pd.Categorical) else "amount")

    def _pieces(self, formula: list[Any]) -> list[Any]:
        pieces: list[Any] = []
        for piece in formula:
            if not isinstance(piece, str):
                pieces.append(piece)
                continue
            for position, part in enumerate(re.split(r"\{(\w+)\}", piece)):
                pieces += [self.letter(part), RowNumber] if position % 2 else [part]
        return pieces

    def _width(self, key: str) -> float:
        values, style = self._columns[key], self._style(key)
        if style == "key":
            return _HIDDEN_WIDTH
        header = self._header(key).rpartition("\n")[2]
        needed = (
            max(map(display_width, header.split()))
            if header.isascii()
            else min(display_width(header), display_width(header) / 2 + 4)
        )
        if isinstance(values, pd.Categorical):
            is_used = np.bincount(values.codes, minlength=len(values.categories)) > 0
            lengths = np.asarray(pc.utf8_length(categories_of(values))) * is_used
            longest = values.categories[[own for own in np.argsort(-lengths)[:20] if is_used[own]]]
            content = min(max(map(display_width, longest), default=0) * 1.08 + 1, _WIDEST[style])
        else:
            largest = np.abs(values[np.isfinite(values)]).max(initial=0)
            content = 1.1 * len(f"{largest:,.0f}") + _DECIMALS.get(style, 0)
            content = max(content, 9) if style in ("amount", "signed", "tonnes") else content
        return max(content + 2, needed + 3.5, 7)


def allow_only(limit: float, lang: Lang) -> dict[str, Any]:
    """The validation of a cell that takes the numbers from 0 to the limit."""
    rule = {"validate": "decimal", "error_message": _OUT_OF_RANGE[limit].get(lang)}
    bounds = {"criteria": "between", "minimum": 0, "maximum": limit}
    return rule | ({"criteria": ">=", "value": 0} if limit == np.inf else bounds)


def _as_column(values: Any) -> Any:
    values = getattr(values, "values", values)
    if isinstance(values, pd.Categorical):
        return values
    if isinstance(values, np.ndarray) and values.dtype.kind in "bif":
        return values.astype(float, copy=False)
    series = pd.Series(values)
    return (
        series.to_numpy(float, na_value=np.nan)
        if pd.api.types.is_numeric_dtype(series)
        else map_distinct(str, series).array
    )
