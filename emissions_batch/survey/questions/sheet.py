"""The rows of an answers sheet as questions with their answers. Whether these are valid is decided elsewhere."""

from typing import NamedTuple

from emissions_batch.core.answers import TOPICS
from emissions_batch.core.findings.codes import Place, Question
from emissions_batch.core.values.text import key
from emissions_batch.survey.bureau.sheets import BureauRow

_TOPICS = {key(word): topic for topic, wordings in TOPICS.items() for word in (topic, *wordings)}


class StoredRow(NamedTuple):
    question: Question
    """Its topic is the cell's own text if that names no topic."""
    answer: str
    place: Place


def as_answer(row: BureauRow) -> StoredRow:
    cells = row.cells
    question = Question(_TOPICS.get(key(cells["topic"]), cells["topic"]), cells["scope"], cells["typed"])
    return StoredRow(question, cells["answer"], row.place)
