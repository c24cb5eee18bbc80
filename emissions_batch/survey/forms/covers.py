"""A workbook's cover sheet (封面), which says who and when for the tables on its other sheets."""

from collections.abc import Sequence
from typing import NamedTuple

from emissions_batch.core import markers
from emissions_batch.core.values.ids import name_key
from emissions_batch.sheets.grid import Grid
from emissions_batch.survey.forms.details import Detail, details_in, with_details
from emissions_batch.survey.forms.headers import Vocabulary
from emissions_batch.survey.forms.labels import ColumnLabel, labels_in
from emissions_batch.survey.forms.layout import SEARCHED_ROWS, Section


class Cover(NamedTuple):
    sheet: str
    details: dict[str, Detail]
    labels: dict[str, ColumnLabel]
    """Their cells are left blank, since a finding names a cell of its row's own sheet."""


def find_cover(grids: Sequence[Grid], vocabulary: Vocabulary) -> Cover | None:
    """Among the sheets without a table, the only one that names an enterprise. Instructions name none."""
    covers = [_read(grid, vocabulary) for grid in grids if len(grid.rows) <= SEARCHED_ROWS and not _is_help(grid)]
    covers = [cover for cover in covers if cover.details.keys() & {"id", "name"}]
    return covers[0] if len(covers) == 1 else None


def _is_help(grid: Grid) -> bool:
    return any(map(markers.NOT_THE_REPORT.fits, [grid.name, next(filter(None, grid.texts(0)))]))


def _read(grid: Grid, vocabulary: Vocabulary) -> Cover:
    details, labels = dict[str, Detail](), dict[str, ColumnLabel]()
    for row in range(len(grid.rows)):
        details = with_details(details, details_in(grid, row, vocabulary))
        labels |= labels_in(grid, row, vocabulary, needs_colon=False)
    return Cover(
        grid.name,
        {name: detail._replace(cell="") for name, detail in details.items()},
        {name: label._replace(value=label.value._replace(cell=""), row=-1) for name, label in labels.items()},
    )


def put_under(cover: Cover, grid: Grid, section: Section) -> bool:
    """Whether the cover serves the table. One that names another enterprise takes nothing from it."""
    columns = section.columns_by_field()
    for field in ("id", "name"):
        codes = set(grid.codes[section.start : section.stop, columns[field]].tolist()) if field in columns else set()
        own = {grid.values[code] for code in codes - {0}} | (
            {section.details[field].text} if field in section.details else set()
        )
        if own and (field not in cover.details or set(map(name_key, own)) != {name_key(cover.details[field].text)}):
            return False
    section.details, section.labels = with_details(cover.details, section.details), cover.labels | section.labels
    return True
