"""A list of what each enterprise declared in all for a period, such as its yearly return. It is only audited."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from emissions_batch.core import markers
from emissions_batch.core.findings.codes import Place
from emissions_batch.core.values.period_names import mentions_in
from emissions_batch.core.values.text import is_blank, key
from emissions_batch.sheets.grid import Grid
from emissions_batch.survey.forms.blocks import PathName
from emissions_batch.survey.forms.headers import Vocabulary
from emissions_batch.survey.forms.model import AMOUNTS, TIMES, Named

_SEARCHED_ROWS = 10
_MANY_COLUMNS = 10
"""A yearly return may give products and their amounts too, but then among this many columns that no survey has."""
_AMOUNT = re.compile(r"(?:其中:)?(.+?)-?(?:申报|年|实际)?(产生|排放)总?量(?:\((?:单位:?)?([^()]+)\)|/(.+))?")
_WHO = ("id", "name", "region", *TIMES)
_OF_A_SURVEY = {"stage", "process", "pollutant", "coating"}


class DeclaredTotal(NamedTuple):
    """One cell of the list, as typed."""

    who: dict[str, str]
    """By the fields of _WHO."""
    named: tuple[Named, ...]
    """The periods in the title and in the names of the sheet, the file and its folders."""
    pollutant: str
    kind: str
    """generated or emitted."""
    text: str
    unit: str
    place: Place
    row: int


def read_totals(
    file: str, grid: Grid, vocabulary: Vocabulary, path_names: Sequence[PathName]
) -> list[DeclaredTotal] | None:
    """None if the sheet is no such list. Its header may have two rows: a pollutant over 产生量 and 排放量."""
    rows = grid.codes[: _SEARCHED_ROWS + 1].tolist()
    speaking = {code for code in set().union(*rows) if "排放" in grid.values[code] or "产生" in grid.values[code]}
    for top in range(len(rows) - 1):
        for start in (start for start in (top + 2, top + 1) if not speaking.isdisjoint(rows[start - 1])):
            headers = _joined(grid, top) if start == top + 2 else grid.texts(top)
            columns, amounts = _read_header(tuple(headers), vocabulary)
            if columns:
                titles = [("title", text) for row in range(top) for text in grid.texts(row) if text]
                names = [*titles, ("sheet", grid.name), *path_names]
                named = tuple(Named(source, mention) for source, name in names for mention in mentions_in(name))
                return _totals(Place(file, grid.name), grid, start, columns, amounts, named)
    return None


@lru_cache(maxsize=64)  # copies of one form have the same
def _read_header(
    headers: tuple[str, ...], vocabulary: Vocabulary
) -> tuple[dict[str, int] | None, dict[int, re.Match[str]]]:
    amounts = {column: found for column, text in enumerate(headers) if (found := _AMOUNT.fullmatch(key(text)))}
    return _columns(headers, len(amounts), vocabulary) if amounts else None, amounts


def _joined(grid: Grid, top: int) -> list[str]:
    """Two rows as one header, if the lower has a bare 产生量 or 排放量. An upper cell serves until the next."""
    upper, lower, headers, spanning = grid.texts(top), grid.texts(top + 1), [], ""
    for above, below in zip(upper, lower, strict=True):
        spanning = above or spanning
        headers.append(spanning + below if re.match("(产生|排放)量", key(below)) else below or above)
    return headers if any(re.match("(产生|排放)量", key(below)) for below in lower) and any(upper[1:]) else []


def _columns(headers: Sequence[str], amounts: int, vocabulary: Vocabulary) -> dict[str, int] | None:
    """Where the list says who and when. None if the headers are those of a survey, or name no enterprise."""
    known = [(h.rank, h.field, n) for n, text in enumerate(headers) if (h := vocabulary.heading("stage", text))]
    columns = {field: column for _, field, column in sorted(known, reverse=True)}
    others = sum(map(bool, headers)) - len(known) - amounts
    is_survey = columns.keys() & _OF_A_SURVEY or (columns.keys() & {*AMOUNTS, "product"} and others < _MANY_COLUMNS)
    if is_survey or not columns.keys() & {"id", "name"}:
        return None
    return {field: columns[field] for field in _WHO if field in columns}


def _totals(
    place: Place,
    grid: Grid,
    start: int,
    columns: dict[str, int],
    amounts: dict[int, re.Match[str]],
    named: tuple[Named, ...],
) -> list[DeclaredTotal]:
    totals = []
    for row in range(start, len(grid.rows)):
        texts = grid.texts(row)
        who = dict.fromkeys(_WHO, "") | {name: texts[at] for name, at in columns.items() if not is_blank(texts[at])}
        if (who["id"] or who["name"]) and not markers.TOTAL.fits(who["id"] or who["name"]):
            totals += [
                DeclaredTotal(
                    who=who,
                    named=named,
                    pollutant=header[1],
                    kind="generated" if header[2] == "产生" else "emitted",
                    text=texts[column],
                    unit=header[3] or header[4] or "",
                    place=place._replace(cell=grid.address(row, column)),
                    row=int(grid.rows[row]) + 1,
                )
                for column, header in amounts.items()
                if not is_blank(texts[column])
            ]
    return totals
