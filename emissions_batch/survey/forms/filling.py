"""Write out what a form leaves to be understood: dittos, the enterprise of the row above, details above the table."""

import numpy as np

from emissions_batch.core.language import row_numbers
from emissions_batch.core.values.period_names import mention_in
from emissions_batch.core.values.units import find_unit, without_span
from emissions_batch.sheets.grid import Array
from emissions_batch.survey.forms.columns import unit_field
from emissions_batch.survey.forms.details import TITLE, UNITS, Detail
from emissions_batch.survey.forms.marks import DITTO
from emissions_batch.survey.forms.model import AMOUNTS, IDENTIFYING, Block, Named, SheetContent

_DIMENSIONS = {
    **dict.fromkeys(("amount", "carbon_amount", "generated", "emitted"), "mass"),
    **{"value": "money", "pieces": "件", "electricity": "energy", "power": "power"},
    **dict.fromkeys(("hours", "production_hours"), "time"),
}
"""What a field's unit must measure. A product or a material may have any unit but these last four kinds."""


def write_out_dittos(block: Block, marks: Array) -> dict[str, Array]:
    """Returns the row that each row has its text from, for each field with dittos."""
    dittos, sources = marks[block.codes] == DITTO, {}
    for column in np.flatnonzero(dittos.any(axis=0)).tolist():
        name = block.fields[column]
        sources[name] = _last_where(~dittos[:, column])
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
    named = _last_where(np.asarray(own.any(axis=1)))
    # It may also repeat just the name.
    follows = adjacent & (own[:, 0] == 0) & ((own == own[np.roll(named, 1)]) | (own == 0)).all(axis=1)
    changed = np.zeros(len(follows), bool)
    for name in IDENTIFYING:
        if name in block.fields:
            block.note_sources(name, _last_where(~follows | (block.column(name) > 0)))
        changed |= _fill_down(block.column(name), follows)
    _report(content, "rows-inherited", block, identity[0], changed)


def spread_over_lines(block: Block, adjacent: Array, content: SheetContent) -> None:
    """What only the first row of a Guangdong production line states holds for the whole line."""
    if block.kind != "material" or "line" not in block.fields:
        return
    who = np.column_stack([block.column(name) for name in IDENTIFYING if name != "line"])
    same = adjacent & (who == np.roll(who, 1, axis=0)).all(axis=1)
    line, facilities = block.column("line"), block.column("facilities")
    has_no_other = (facilities == 0) | (facilities == facilities[np.roll(_last_where(facilities > 0), 1)])
    changed = _fill_down(line, same & has_no_other)

    continues = same & (line > 0) & (line == np.roll(line, 1))
    first = _last_where(~continues)
    for name in ("facilities", "faulty", "efficiency"):
        column = block.column(name)
        is_stated_again = np.isin(first, first[continues & (column > 0)])
        takes = continues & ~is_stated_again & (column[first] > 0)
        if name != "facilities":
            takes &= facilities == facilities[first]
        column[takes] = column[first[takes]]
        changed |= takes
    _report(content, "rows-inherited/line", block, "line", changed)


def add_details(block: Block, details: dict[str, Detail], content: SheetContent) -> None:
    """Details above the table serve the rows that leave them blank; the id and name only if no row has its own."""
    unnamed = not (block.column("id").any() or block.column("name").any())
    for name, detail in details.items():
        if name == UNITS:
            _add_units(block, detail, content)
        elif name == TITLE:
            block.named = tuple(Named("title", mention) for mention in [mention_in(detail.text)] if mention)
        elif unnamed or name not in ("id", "name"):
            if name not in block.fields:
                block.fields.append(name)
                block.codes = np.column_stack([block.codes, np.zeros(len(block.rows), np.int32)])
            column = block.column(name)
            if not column.any():
                block.cells[name] = detail.cell
            column[column == 0] = len(content.values)
            content.values.append(detail.text)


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


def _last_where(chosen: Array) -> Array:
    """For each row, the nearest chosen one at or above it; the first row if there is none."""
    return np.maximum.accumulate(np.where(chosen, np.arange(len(chosen)), 0))


def _fill_down(column: Array, may_fill: Array) -> Array:
    """Returns which cells changed."""
    source = _last_where(~may_fill | (column > 0))
    changed = column != column[source]
    column[:] = column[source]
    return changed


def _report(content: SheetContent, code: str, block: Block, field: str, changed: Array) -> None:
    if changed.any():
        place = block.place._replace(cell=block.address(field, int(changed.argmax())))
        content.report(code, place, rows=row_numbers(np.unique(block.rows[changed]).tolist()))
