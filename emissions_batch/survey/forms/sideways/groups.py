"""Groups of columns that repeat along a row: 产量1 and 产量2, months, or coatings. Each becomes a row."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from emissions_batch.core.values.text import is_blank, narrow
from emissions_batch.sheets.grid import Array, Grid
from emissions_batch.survey.forms.details import TITLE, details_in
from emissions_batch.survey.forms.headers import IGNORED, Vocabulary, is_bare_unit, unit_in
from emissions_batch.survey.forms.layout import SEARCHED_ROWS, Section, is_numbering, units_in_row
from emissions_batch.survey.forms.model import AMOUNTS, DESCRIPTIVE
from emissions_batch.survey.forms.sideways.materials import by_material, material_in
from emissions_batch.survey.forms.sideways.months import by_period, month_in
from emissions_batch.survey.forms.sideways.turning import NO_CELL, RepeatedColumn, Turned, Turner, field_of

_MATERIAL = "原辅材料名称"
_NUMERAL = r"(\d\d?|[一二三四五六七八九十])"
_NUMBER = re.compile(rf"[-_.#]?\(?(?<!\d){_NUMERAL}(?!\d)\)?[-_:]?")
_BAND = re.compile(
    rf"(?:工段|工序|(?:核算)?环节|第(?=.{{1,2}}个?[工核环组项])){_NUMERAL}(?:个?(?:工段|工序|(?:核算)?环节|组|项)(?!名称))?[-_:/]?"
)


def from_column_groups(grid: Grid, sections: list[Section], vocabulary: Vocabulary) -> Turned | None:
    last = sections[0].start + 1 if sections else SEARCHED_ROWS
    for row in range(min(last, len(grid.rows))):
        texts = tuple(filter(None, grid.texts(row)))
        is_data = bool(sections) and row >= sections[0].start and any(text.isdecimal() for text in texts)
        if is_data or not _may_have_groups(texts, vocabulary):
            continue
        if {"period", "industry"} <= details_in(grid, row, vocabulary).keys():  # 2026 and 2013 are no two years
            continue
        turner = Turner(grid)
        has_band = row > 0 and grid.rows[row - 1] + 1 == grid.rows[row] and np.count_nonzero(grid.codes[row - 1]) > 1
        has_band = has_band and not details_in(grid, row - 1, vocabulary).keys() - {TITLE}
        headers = _headers(turner, row, bool(has_band))
        units = units_in_row(grid.texts(row + 1)) if row + 1 < len(grid.rows) else {}
        headers = [(upper, f"{lower}({units[n]})" if n in units else lower) for n, (upper, lower) in enumerate(headers)]
        titles = grid.name + "".join(text for above in range(row) for text in grid.texts(above))
        monthly = yearly = None
        if not _is_band(grid, row, vocabulary):
            monthly, yearly = (by_period(headers, titles, vocabulary, years) for years in (False, True))
        materials = by_material(headers, vocabulary) if not _names_materials(sections) else None
        numbered = _grouped([_column(*pair, vocabulary) for pair in headers], vocabulary)
        ways = {"月份": monthly, "年份": yearly, _MATERIAL: materials, "": numbered}
        for group_header, columns in ways.items():
            if not columns:
                continue
            for above in range(row - 1 if has_band else row):
                turner.keep(above)
            return _stacked(turner, row, columns, vocabulary, group_header)
    return None


@lru_cache(maxsize=512)  # the forms of a batch have the same headers
def _may_have_groups(texts: tuple[str, ...], vocabulary: Vocabulary) -> bool:
    periods = ({found[0] for text in texts if (found := month_in(text, years))} for years in (False, True))
    return (
        any(len(found) > 1 for found in periods)
        or len(texts) > len(set(texts)) + 1
        or (len(texts) > 1 and any(material_in(text, vocabulary) for text in texts))
        or sum(_has_number(text, vocabulary) for text in texts) > 1
    )


def _names_materials(sections: list[Section]) -> bool:
    """Then a row of coatings' names is one of data."""
    fields = {heading.field for section in sections[:1] for heading in section.headings if heading}
    return not fields.isdisjoint(("coating", *DESCRIPTIVE))


def _is_band(grid: Grid, row: int, vocabulary: Vocabulary) -> bool:
    """Whether the next row has the headers proper."""
    below = grid.texts(row + 1) if row + 1 < len(grid.rows) else []
    return sum(vocabulary.is_numeric(field_of(text, vocabulary)) for text in below if not text.isascii()) > 1


def _has_number(text: str, vocabulary: Vocabulary) -> bool:
    may_have = len(text) < 40 and not text.isascii() and (_NUMBER.search(plain := narrow(text)) or _BAND.match(plain))
    return bool(may_have and _column("", text, vocabulary).group)


def _headers(turner: Turner, row: int, has_band: bool) -> list[tuple[str, str]]:
    """Each column's header, and the one above it. A merged cell that was saved as CSV is blank after its first."""
    pairs, spanning = [], ""
    for column in range(turner.codes.shape[1]):
        upper, lower = turner.text(row - 1, column) if has_band else "", turner.text(row, column)
        spanning = upper or (spanning if lower else "")
        pairs.append((spanning, lower) if lower and lower != upper else ("", upper))
    return pairs


def _column(upper: str, lower: str, vocabulary: Vocabulary) -> RepeatedColumn:
    for text in dict.fromkeys((narrow(upper + lower), narrow(lower))):
        numbered = [*_NUMBER.finditer(text), *filter(None, [_BAND.match(text)])]
        for found in numbered if re.search(r"\(\d\d?\)$", text) or not field_of(text, vocabulary) else ():
            name = text[: found.start()] + text[found.end() :]
            if field_of(name, vocabulary) or is_bare_unit(name):
                return RepeatedColumn(name, found[1])
        if field_of(text, vocabulary):
            return RepeatedColumn(text, "")
    return RepeatedColumn(lower, "")


def _grouped(columns: list[RepeatedColumn], vocabulary: Vocabulary) -> list[RepeatedColumn] | None:
    """Give a group to the repeated headers that have no number. None unless the groups are stages or materials."""
    counts = Counter(column.name for column in columns)
    repeated = [
        n for n, (name, _) in enumerate(columns) if counts[name] > 1 and field_of(name, vocabulary) != IGNORED and name
    ]
    is_numbered, current, found = any(column.group for column in columns), "", []
    for number, (name, group) in enumerate(columns):
        if group:
            current = group
        elif number in repeated:
            current = f"from {number}" if name == columns[repeated[0]].name or not current else current
            group = current
        elif repeated and not is_numbered and repeated[0] < number < repeated[-1]:
            group = current
        found.append(RepeatedColumn(name, group))
    own, shared = ({field_of(c.name, vocabulary) for c in found if bool(c.group) == side} for side in (True, False))
    varies = own & {*DESCRIPTIVE, "pollutant", "period", "month"}
    return found if varies and len(own) > 1 and (own | shared) & set(AMOUNTS) else None


def _stacked(
    turner: Turner, header_row: int, listed: Sequence[RepeatedColumn | None], vocabulary: Vocabulary, group_header: str
) -> Turned:
    """Columns that are None are left out. With a `group_header`, the groups' names get a column."""
    columns = [column or RepeatedColumn("", "") for column in listed]
    groups = list(dict.fromkeys(column.group for column in columns if column.group))
    places: dict[tuple[str, int], dict[str, int]] = {}  # by what a column holds, and which of that kind in its group
    seen: Counter[tuple[str, str]] = Counter()
    for number, (name, group) in ((number, column) for number, column in enumerate(listed) if column):
        content = field_of(name, vocabulary).removeprefix(IGNORED) or name
        seen[content, group] += 1
        places.setdefault((content, seen[content, group]), {})[group] = number

    headers, sources, written = [], [], {}
    cells: list[int] = []
    for place in places.values():
        first, own = next(iter(place.values())), [place.get(group, place.get("", NO_CELL)) for group in groups]
        name, units = columns[first].name, [unit_in(columns[number].name) for number in own]
        has_one_unit = len({unit_in(columns[number].name) for number in place.values()}) == 1
        headers += [name] if has_one_unit else [re.sub(r"[(/].*", "", name), "单位"]
        sources += [own] if has_one_unit else [own, [NO_CELL] * len(groups)]
        cells += [turner.ids[header_row, first]] * (len(headers) - len(cells))
        if not has_one_unit:  # the groups' units move from their headers to a column
            written[len(headers) - 1] = np.array(list(map(turner.code, units)))
    if group_header:
        written[len(headers)] = np.array(list(map(turner.code, groups)))
        firsts = [[column.group for column in columns].index(group) for group in groups]
        headers, sources, cells = (
            [*headers, group_header],
            [*sources, firsts],
            [*cells, turner.ids[header_row, firsts[0]]],
        )
    turner.add_header(headers, cells)

    grid = turner.grid
    rows = np.arange(header_row + 1, len(grid.rows))
    while len(rows) and (is_numbering(grid.texts(rows[0])) or units_in_row(grid.texts(rows[0]))):
        rows = rows[1:]
    rows = rows[~(grid.codes[rows] == grid.codes[header_row]).all(axis=1)]
    says = ~np.fromiter(map(is_blank, grid.values), bool)[grid.codes[rows]]

    def by_group(cells: Array) -> Array:
        return np.column_stack([cells[:, [column.group == own for column in columns]].any(axis=1) for own in groups])

    used = by_group(says)
    if group_header == _MATERIAL:  # a coating that is not used must not make its line a mixed one
        is_some = by_group(says & (np.array(grid.values, object) != "0")[grid.codes[rows]])
        used = np.where(is_some.any(axis=1, keepdims=True), is_some, used)
    used[:, 0] |= ~used.any(axis=1)
    which_row, which_group = np.nonzero(used)
    adjacent = np.diff(grid.rows[rows[which_row]], prepend=0) <= 1
    codes = turner.add_rows(rows[which_row][:, None], np.array(sources).T[which_group], adjacent)
    for column, of_groups in written.items():
        codes[:, column] = of_groups[which_group]
    return turner.turned()
