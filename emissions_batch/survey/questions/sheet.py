"""Read an answers sheet as it stands. Whether its answers are valid is decided elsewhere."""

from typing import NamedTuple

from emissions_batch.core.answers import TOPICS
from emissions_batch.core.findings.codes import Place, Question
from emissions_batch.core.language import Text
from emissions_batch.core.values.text import key
from emissions_batch.sheets.grid import Grid

HEADERS = {
    "topic": Text("类别", "Category"),
    "scope": Text("适用范围", "Scope"),
    "typed": Text("填报内容", "As typed"),
    "suggestion": Text("建议", "Suggestion"),
    "answer": Text("按此核算", "Account as"),
    "rows": Text("涉及行数", "Rows affected"),
    "first": Text("首次出现", "First seen"),
    "remark": Text("备注", "Remark"),
    "reason": Text("为何要问", "Why we ask"),
}
_NAMES = {key(header): name for name, wordings in HEADERS.items() for header in wordings}
_TOPICS = {key(word): topic for topic, wordings in TOPICS.items() for word in (topic, *wordings)}
_SEARCHED_ROWS = 10


class StoredRow(NamedTuple):
    question: Question
    """Its topic is the cell's own text if that names no topic."""
    answer: str
    place: Place
    """The cell of the answer."""
    cells: dict[str, str]
    """The other cells of our own columns."""
    extra: dict[tuple[int, str], str]
    """The cells of columns that the user added, by position and header."""


def read_answers(file: str, grid: Grid) -> list[StoredRow] | None:
    """None if the sheet is no answers sheet."""
    if not any(header in value for value in grid.values[:200] for header in HEADERS["answer"]):
        return None
    for top in range(min(len(grid.rows), _SEARCHED_ROWS)):
        headers = grid.texts(top)
        columns = {_NAMES[key(text)]: n for n, text in reversed(list(enumerate(headers))) if key(text) in _NAMES}
        if {"typed", "answer"} <= columns.keys():
            return [_row(file, grid, row, headers, columns) for row in range(top + 1, len(grid.rows))]
    return None


def _row(file: str, grid: Grid, row: int, headers: list[str], columns: dict[str, int]) -> StoredRow:
    texts = grid.texts(row)
    cells = dict.fromkeys(HEADERS, "") | {name: texts[column] for name, column in columns.items()}
    question = Question(_TOPICS.get(key(cells["topic"]), cells["topic"]), cells["scope"], cells["typed"])
    extra = {(n, header): texts[n] for n, header in enumerate(headers) if n not in columns.values()}
    return StoredRow(
        question, cells["answer"], Place(file, grid.name, grid.address(row, columns["answer"])), cells, extra
    )
