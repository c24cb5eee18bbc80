"""A page break can cut a cell in two. Its end then stands in the first row of the next page."""

from collections.abc import Sequence

from emissions_batch.coefficients.model import FIELDS
from emissions_batch.coefficients.reading.cells import name_of
from emissions_batch.coefficients.reading.printed import Footnote, Row, Unread
from emissions_batch.core.findings.codes import Place, Problem

_NAMES = (*FIELDS, "category", "pollutant", "unit")


def mend_page_breaks(
    items: Sequence[Row | Footnote | Unread], problems: list[Problem]
) -> list[Row | Footnote | Unread]:
    """Join each end to its cell. A row that held nothing else is dropped."""
    mended: list[Row | Footnote | Unread] = []
    rows: list[Row] = []
    ends: dict[str, Place] = {}
    for item in items:
        if isinstance(item, Row):
            rows = rows if rows and rows[-1].table == item.table else []
            if item.starts_page and rows:
                ends = {name: item.place(name) for name in _ends_in(item, rows)}
                for name in ends:
                    _join(name, item, rows, problems)
            for name, place in ends.items():  # an end may be merged down its page
                item.cells[name] = "" if item.place(name) == place else item.cells.get(name, "")
            if not any(item.cells.values()):
                continue
            rows.append(item)
        mended.append(item)
    return mended


def _ends_in(row: Row, above: list[Row]) -> list[str]:
    """A new block has a coefficient, a new technology an efficiency, and a new formula starts with k."""
    cells = row.cells
    if cells["coefficient"]:
        return []
    names = list(_NAMES)
    if not cells["efficiency"]:
        names.append("technology")
    formula = _last("k_formula", above)
    is_cut = formula is not None and name_of(formula.cells["k_formula"])[:1] in ("k", "K")
    if is_cut and name_of(cells.get("k_formula", ""))[:1] not in "kK/":
        names.append("k_formula")
    return [name for name in names if cells.get(name)]


def _last(name: str, rows: list[Row]) -> Row | None:
    return next((row for row in reversed(rows) if row.cells.get(name)), None)


def _join(name: str, row: Row, above: list[Row], problems: list[Problem]) -> None:
    start = _last(name, above) or row
    head, end, place = start.cells[name], row.cells[name], start.place(name)
    is_repeated = name_of(head).endswith(name_of(end))
    for other in above if not is_repeated else ():  # a merged cell stands in each of its rows
        if other.cells.get(name) and other.place(name) == place:
            other.cells[name] = head + end
    if not is_repeated and name != "k_formula":
        problems.append(Problem("table-name-joined", row.place(name), name_of(end), {"name": name_of(head + end)}))
