"""From the rows of answers sheets to the answers that count."""

from collections.abc import Callable, Sequence

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core.answers import ASSUMED, Answer, Meaning, identity
from emissions_batch.core.findings.codes import Problem, Question
from emissions_batch.core.language import Text
from emissions_batch.core.values.text import key
from emissions_batch.core.values.units import is_container
from emissions_batch.survey.questions import choices, handbook_choices, pair_choices
from emissions_batch.survey.questions.choices import Batch, Choices
from emissions_batch.survey.questions.sheet import StoredRow

_CHOICES: dict[str, Callable[[Question, Catalog, Batch], Choices | None]] = {
    "combination": handbook_choices.combination_choices,
    "technology": handbook_choices.technology_choices,
    "pollutant": choices.pollutant_choices,
    "coating": choices.coating_choices,
    "unit": choices.unit_choices,
    "region": choices.region_choices,
    "industry": choices.industry_choices,
    "column": choices.column_choices,
    "enterprise": pair_choices.site_choices,
    "form": pair_choices.form_choices,
}


def choices_for(question: Question, catalog: Catalog, batch: Batch = ()) -> Choices | None:
    """None if this is no question that we could have asked with these tables."""
    is_valid = question.topic in ("combination", "technology", "enterprise", "form") or choices.is_scope_valid(question)
    ask = _CHOICES.get(question.topic)
    return ask(question, catalog, batch) if ask and is_valid and question.typed else None


def meaning_of(text: str, valid: Choices) -> Meaning | None:
    for offered in valid.offered:
        if isinstance(offered, Text) and key(text) in map(key, offered):
            return offered
    offered = next((name for name in valid.offered if isinstance(name, str) and key(name) == key(text)), "")
    return valid.read(offered or text) or offered or None


def check_answers(rows: Sequence[StoredRow], catalog: Catalog) -> tuple[list[Answer], list[Problem]]:
    """Answers that are invalid, that conflict, or that would change a known name do not count."""
    given: dict[Question, list[tuple[Answer, str]]] = {}
    problems = []
    for row in (row for row in rows if row.answer):
        valid = choices_for(row.question, catalog)
        meaning = valid and meaning_of(row.answer, valid)
        if not valid:
            problems.append(Problem("answer-question-unknown", row.place, row.answer))
        elif valid.known and meaning != ASSUMED:
            agreeing = (*ASSUMED, *(valid.known if isinstance(valid.known, Text) else ()))
            if meaning != valid.known and key(row.answer) not in map(key, agreeing):
                details = {"typed": row.question.typed, "known": valid.known}
                problems.append(Problem("answer-overrules", row.place, row.answer, details))
        elif not meaning:
            problems.append(Problem("answer-invalid", row.place, row.answer, {"typed": row.question.typed}))
        else:
            given.setdefault(identity(row.question), []).append((Answer(row.question, meaning, row.place), row.answer))
            if row.question.topic == "unit" and is_container(row.question.typed):
                problems.append(Problem("answer-container", row.place, row.answer, {"typed": row.question.typed}))
    answers = []
    for same in given.values():
        if len({answer.meaning for answer, _ in same}) == 1:
            answers.append(same[0][0])
            continue
        for answer, text in same:
            other = next(other for other, _ in same if other.meaning != answer.meaning)
            rivals = {"typed": answer.question.typed, "other": other.place}
            problems.append(Problem("answer-conflict", answer.place, text, rivals))
    return answers, problems
