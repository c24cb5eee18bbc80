"""The open questions of a run, with those that would follow from our own suggestions, so that one round is enough."""

from collections.abc import Callable, Sequence

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core.answers import Answer, identity
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import Place, Problem, Question
from emissions_batch.core.language import Text
from emissions_batch.core.schemas.findings import Located, OpenQuestions
from emissions_batch.survey.questions.checking import choices_for, meaning_of
from emissions_batch.survey.questions.choices import Batch, Choices

Outcome = tuple[DataFrame[Located], Sequence[Problem]]
"""A run's findings, and among them those about whole columns, which know how many rows they concern."""
_ROUNDS = 4
"""A header can hide an industry, an industry a combination, and that a pollutant and then a technology."""
_HIDING = ("column", "industry", "combination", "pollutant", "coating")


def open_questions(
    outcome: Outcome, try_answers: Callable[[Sequence[Answer]], Outcome], catalog: Catalog, batch: Batch
) -> DataFrame[OpenQuestions]:
    """Each question once, most rows affected first. `try_answers` accounts again with some more answers."""
    rounds = [_distinct(*outcome)]
    choices: dict[Question, Choices] = {}
    trial: list[Answer] = []
    while True:
        new = [question for question in rounds[-1]["question"] if identity(question) not in choices]
        choices |= {identity(q): choices_for(q, catalog, batch) or Choices([]) for q in new}
        hiding = [answer for q in new if q.topic in _HIDING and (answer := _suggested(q, choices[identity(q)]))]
        if not hiding or len(rounds) > _ROUNDS:
            break
        trial += hiding
        rounds.append(_distinct(*try_answers(trial)))

    found = pd.concat(rounds, ignore_index=True)
    found["rows"] = found.groupby("identity")["rows"].transform("max")
    found = found.drop_duplicates("identity").sort_values("rows", ascending=False, kind="stable", ignore_index=True)
    found["choices"] = map_distinct(lambda question: choices[identity(question)], found["question"], returns=object)
    return OpenQuestions.validate(found.drop(columns="identity"), inplace=True)


def _suggested(question: Question, choices: Choices) -> Answer | None:
    if isinstance(choices.suggestion, Text) or not choices.suggestion:
        return None
    meaning = meaning_of(choices.suggestion, choices)
    return Answer(question, meaning, Place("")) if meaning else None


def _distinct(findings: DataFrame[Located], problems: Sequence[Problem]) -> pd.DataFrame:
    """Each `question` with its first place and cause, and the number of its `rows`."""
    asked = findings[findings["topic"] != ""].sort_values("row", kind="stable")
    asked["question"] = map_distinct(Question, asked["topic"], asked["scope"], asked["typed"], returns=object)
    asked["identity"] = map_distinct(_identity, asked["question"]).astype("str")
    # A header's finding stands once for a whole column.
    columns = [(_identity(problem.question), problem.rows) for problem in problems if problem.question]
    in_columns = pd.DataFrame(columns, columns=["identity", "rows"]).groupby("identity")["rows"].sum()
    in_rows = asked.groupby("identity")["row"].nunique()
    first = asked.drop_duplicates("identity")
    rows = first["identity"].map(in_columns).fillna(first["identity"].map(in_rows)).astype("int64")
    texts = first[["identity", "source_file", "source_sheet", "cell", "cause_zh", "cause_en"]].astype("str")
    return texts.assign(question=first["question"], rows=rows)


def _identity(question: Question) -> str:
    """`identity` as one text, for pandas to group by."""
    return "\n".join(identity(question))
