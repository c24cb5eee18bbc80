"""Write out what a form leaves to be understood: dittos, the enterprise of the row above, details above the table."""

import re

import numpy as np

from emissions_batch.core import markers
from emissions_batch.core.language import row_numbers
from emissions_batch.core.values.text import is_blank
from emissions_batch.core.values.units import find_unit, without_span
from emissions_batch.sheets.grid import Array
from emissions_batch.survey.forms.columns import unit_field
from emissions_batch.survey.forms.details import TITLE, UNITS, Detail
from emissions_batch.survey.forms.headers import Heading
from emissions_batch.survey.forms.marks import DITTO
from emissions_batch.survey.forms.model import (
    AMOUNTS,
    DESCRIPTIVE,
    IDENTIFYING,
    TIMES,
    Block,
    Named,
    SheetContent,
    last_where,
)

_DIMENSIONS = {
    **dict.fromkeys(("amount", "carbon_amount", "generated", "emitted", "recovered"), "mass"),
    **{"value": "money", "pieces": "件", "electricity": "energy", "power": "power", "volume": "volume"},
    **dict.fromkeys(("hours", "production_hours", "emission_hours"), "time"),
}
"""What a field's unit must measure. A product or a material may have any unit but these last four kinds."""


def write_out_dittos(block: Block, marks: Array) -> dict[str, Array]:
    """Returns the row that each row has its text from, for each field with dittos."""
    dittos, sources = marks[block.codes] == DITTO, {}
    for column in np.flatnonzero(dittos.any(axis=0)).tolist():
        name = block.fields[column]
        sources[name] = last_where(~dittos[:, column])
        block.codes[:, column] = block.codes[sources[name], column]
        block.faults.append(("ditto-first", name, np.flatnonzero(marks[block.codes[:, column]] == DITTO)))
    return sources


def note_dittoed_amounts(block: Block, sources: dict[str, Array]) -> None:
    """Within one enterprise, period and line, 同上 is like a merged cell. Elsewhere it is as much again."""
    for name in sources.keys() & {"product_amount", "material_amount"}:
        who, own = np.column_stack([block.column(field) for field in IDENTIFYING]), np.arange(len(block.rows))
        is_same = (who == who[sources[name]]).all(axis=1)
        block.repeats[name] = block.repeats.get(name, own)[np.where(is_same, sources[name], own)]


def inherit(block: Block, adjacent: Array, content: SheetContent) -> None:
    """A row that names no enterprise continues the one above it, if it is `adjacent` to that row."""
    identity = [name for name in (("region",) if block.kind == "estimate" else ("id", "name")) if name in block.fields]
    own = block.codes[:, [block.fields.index(name) for name in identity]]
    if own.all():
        return
    named = last_where(np.asarray(own.any(axis=1)))
    # It may also repeat just the name.
    follows = adjacent & (own[:, 0] == 0) & ((own == own[np.roll(named, 1)]) | (own == 0)).all(axis=1)
    changed = np.zeros(len(follows), bool)
    for name in IDENTIFYING:
        if name in block.fields:
            block.note_sources(name, last_where(~follows | (block.column(name) > 0)))
        changed |= _fill_down(block.column(name), follows)
    _report(content, "rows-inherited", block, identity[0], changed)


def inherit_times(block: Block, adjacent: Array, content: SheetContent) -> None:
    """A ledger writes each month or day once, on its first row. The rows of that enterprise below it have it too.

    A row that repeats one of that month's stages or materials may as well be the year's, and stays without a month.
    """
    times = [name for name in ("year", "period", "quarter", "month", "day") if name in block.fields]
    times = [name for name in times if block.column(name).any()]
    if all(block.column(name).all() for name in times):
        return
    who = np.column_stack([block.column(name) for name in ("id", "name", "region")])
    words = np.column_stack([block.column(name) for name in (*DESCRIPTIVE, "pollutant", "line", "day")])
    follows, changed = adjacent & (who == np.roll(who, 1, axis=0)).all(axis=1), np.zeros(len(adjacent), bool)
    for name in times:
        column = block.column(name)
        source = last_where(~follows | (column > 0))
        is_first = np.zeros(len(source), bool)
        is_first[np.unique(np.column_stack([source, words]), axis=0, return_index=True)[1]] = True
        takes = (column != column[source]) & (is_first | (name in ("year", "day")))
        block.note_sources(name, np.where(takes, source, np.arange(len(source))))
        column[takes] = column[source[takes]]
        follows, changed = follows & (column == np.roll(column, 1)), changed | takes
    _report(content, "rows-inherited/period", block, times[-1], changed)


def write_out_idleness(block: Block, content: SheetContent) -> None:
    """A row with no amount but 0, whose stage or remark is just 停产, has that as its amount."""
    amounts = [name for name in AMOUNTS if name in block.fields]
    given = block.codes[:, [block.fields.index(name) for name in amounts]]
    zeros = [
        code for code in np.unique(given).tolist() if content.values[code] == "0" or is_blank(content.values[code])
    ]
    has_none = np.isin(given, zeros).all(axis=1)
    for name in (*DESCRIPTIVE, "remark") if has_none.any() else ():
        column = block.column(name)
        idle = [code for code in set(column[has_none].tolist()) if markers.IDLE.fits(content.values[code])]
        is_idle = has_none & np.isin(column, idle)
        for amount in amounts:
            block.column(amount)[is_idle] = column[is_idle]
        column[is_idle & (name != "remark")] = 0


def write_out_standstill(block: Block, content: SheetContent) -> None:
    """Where a form says that the whole site stood idle, its blank amounts are 0, and any other is in doubt."""
    said = [code for code in set(block.column("idle").tolist()) if says_idle(content.values[code])]
    for name in (name for name in AMOUNTS if name in block.fields and said):
        is_idle, column = np.isin(block.column("idle"), said), block.column(name)
        some = [code for code in set(column.tolist()) if re.search("[1-9]", content.values[code])]
        block.faults.append(("row-doubted/idle", name, np.flatnonzero(is_idle & np.isin(column, some))))
        column[is_idle & (column == 0)] = len(content.values)
        content.values.append("停产")


def says_idle(text: str) -> bool:
    return markers.YES.fits(text) or markers.IDLE.fits(text)


def add_statuses(block: Block, content: SheetContent) -> None:
    """A facility's status becomes part of its name, as in 活性炭吸附（停用）, unless it says that the facility runs."""
    facilities = [name for name in block.fields if name.endswith(("technology", "facilities"))]
    for field in (name for name in block.fields if name.endswith("status")):
        group, status = field.rpartition(":")[0], block.column(field)
        for column in (block.column(name) for name in facilities if group in ("", name.rpartition(":")[0])):
            for pair in sorted(set(zip(column.tolist(), status.tolist(), strict=True))):
                facility, state = (content.values[code] for code in pair)
                if not (is_blank(facility) or is_blank(state) or markers.RUNNING.fits(state)):
                    column[(column == pair[0]) & (status == pair[1])] = len(content.values)
                    content.values.append(f"{facility}（{state}）")


def spread_over_lines(block: Block, adjacent: Array, content: SheetContent) -> None:
    """What only the first row of a Guangdong production line states holds for the whole line.

    Where months run across, one row of the sheet has become several. They count as one row here.
    """
    if block.kind != "material" or "line" not in block.fields:
        return
    own = np.arange(len(block.rows))
    is_turned = any(name in block.origins for name in TIMES)
    is_again = is_turned & (block.rows == np.roll(block.rows, 1)) & (own > 0)
    is_again &= block.column("material") == np.roll(block.column("material"), 1)
    who = np.column_stack([block.column(n) for n in IDENTIFYING if n != "line" and not (is_again.any() and n in TIMES)])
    same = adjacent & (who == np.roll(who, 1, axis=0)).all(axis=1)
    line, facilities = block.column("line"), block.column("facilities")
    has_no_other = (facilities == 0) | (facilities == facilities[np.roll(last_where(facilities > 0), 1)])
    if line.any():
        block.note_sources("line", last_where(~(same & has_no_other) | (line > 0)))
    changed = _fill_down(line, same & has_no_other)

    continues = same & (line > 0) & (line == np.roll(line, 1))
    first = last_where(~continues)
    for name in ("facilities", "faulty", "efficiency"):
        column = block.column(name)
        is_stated_again = np.isin(first, first[continues & (column > 0) & ~is_again])
        takes = continues & ~is_stated_again & (column == 0)
        if name in block.origins and is_again.any():  # each month may have its own cell for it
            takes &= not (is_again & (block.origins[name] != np.roll(block.origins[name], 1))).any()
        if name != "facilities":
            takes &= facilities == facilities[first]
        block.note_sources(name, np.where(takes, first, own))  # also of a blank, which a correction may fill
        takes &= column[first] > 0
        column[takes] = column[first[takes]]
        changed |= takes
    _report(content, "rows-inherited/line", block, "line", changed)


def complete_added_materials(block: Block, is_added: Array, content: SheetContent) -> None:
    """Our form repeats a line's facilities on every row. An added row has what all the others of its line say."""
    changed, line = np.zeros(len(is_added), bool), block.column("line")
    for row in np.flatnonzero(is_added).tolist() if block.kind == "material" else ():
        others = np.flatnonzero(~is_added & (line == line[row]))
        for name in ("facilities", "faulty", "efficiency"):
            column = block.column(name)
            if len(set(column[others].tolist())) != 1 or column[row] not in (0, column[others[0]]):
                break
            if column[row] != column[others[0]]:
                column[row], changed[row] = column[others[0]], True
                block.note_sources(name, np.where(np.arange(len(line)) == row, others[0], np.arange(len(line))))
    _report(content, "rows-inherited/line", block, "line", changed)


def add_details(block: Block, details: dict[str, Detail], content: SheetContent) -> None:
    """Details above the table serve the rows that leave them blank; the id and name only if no row has its own."""
    unnamed = not (block.column("id").any() or block.column("name").any())
    for name, detail in sorted(details.items(), key=lambda item: item[0] == UNITS):  # they may serve a label's amount
        if name == UNITS:
            _add_units(block, detail, content)
        elif name == TITLE:
            block.named = tuple(Named("title", mention) for mention in detail.mentions)
        elif unnamed or name not in ("id", "name"):
            if name not in block.fields:
                block.fields.append(name)
                block.codes = np.column_stack([block.codes, np.zeros(len(block.rows), np.int32)])
            column = block.column(name)
            if not column.any() and detail.cell:
                block.cells[name] = detail.cell
            if detail.heading:
                _note_label(block, detail.heading, is_alone=not column.any())
            column[column == 0] = len(content.values)
            content.values.append(detail.text)


def _note_label(block: Block, heading: Heading, is_alone: bool) -> None:
    """What a header would tell besides its field. The label `is_alone` if no row has a cell of its own for that."""
    if is_alone:
        block.units[heading.field] = heading.unit
    if heading.question:
        block.answered.append(heading.question)
    if heading.field in ("product_amount", "material_amount"):
        block.repeats[heading.field] = np.zeros(len(block.rows), np.int64)
        block.to_date |= heading.to_date


def _add_units(block: Block, detail: Detail, content: SheetContent) -> None:
    """Each amount takes the one unit of the line that could be its own."""
    units = {text: unit for text in detail.text.split("、") if (unit := find_unit(without_span(text)[0]))}
    contradicted = []
    for field in block.fields:
        dimension = _DIMENSIONS.get(field.rpartition(":")[2])
        if field in ("product_amount", "material_amount"):
            fitting = [
                text for text, unit in units.items() if unit.dimension not in ("money", "energy", "power", "time")
            ]
        else:
            fitting = [text for text, unit in units.items() if unit.dimension == dimension]
        if len(fitting) != 1:
            continue
        block.units_above[field], above = fitting[0], units[fitting[0]]
        own = find_unit(without_span(block.units.get(field, ""))[0])
        if field in AMOUNTS and block.column(field).any() and not block.column(unit_field(field)).any():
            contradicted.append(own is not None and own.dimension == above.dimension and own.size != above.size)
    if contradicted and all(contradicted):
        content.report("unit-line-differs", block.place._replace(cell=detail.cell), detail.text)


def _fill_down(column: Array, may_fill: Array) -> Array:
    """Returns which cells changed."""
    source = last_where(~may_fill | (column > 0))
    changed = column != column[source]
    column[:] = column[source]
    return changed


def _report(content: SheetContent, code: str, block: Block, field: str, changed: Array) -> None:
    if changed.any():
        place = block.place._replace(cell=block.address(field, int(changed.argmax())))
        content.report(code, place, rows=row_numbers(np.unique(block.rows[changed]).tolist()))
