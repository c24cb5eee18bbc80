"""The open questions of a run, with those that would follow from our own suggestions, so that one round is enough."""

from dataclasses import replace

import pandas as pd

from emissions_batch.core.answers import Answer, Answers, identity
from emissions_batch.core.findings.codes import Place, Question
from emissions_batch.core.frames import mapped
from emissions_batch.core.language import Text
from emissions_batch.pipeline import Inventory, account
from emissions_batch.survey import intake as reading
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.cleaning.clean import with_named_parameters
from emissions_batch.survey.cleaning.locating import locate
from emissions_batch.survey.intake import Intake
from emissions_batch.survey.questions.checking import choices_for, meaning_of
from emissions_batch.survey.questions.choices import Choices

_ROUNDS = 4
"""A header can hide an industry, an industry a combination, and that a pollutant and then a technology."""
_HIDING = ("column", "industry", "combination", "pollutant", "coating")
_PLACE = ["source_file", "source_sheet", "cell"]


def open_questions(inventory: Inventory) -> pd.DataFrame:
    """One row for each question, most rows affected first, with its first place, its cause and its `choices`."""
    intake, cells = inventory.intake, inventory.cells
    batch = inventory.enterprises.drop_duplicates("site")["region_code"].tolist()
    rounds = [_distinct(inventory.findings, intake)]
    choices: dict[Question, Choices] = {}
    trial: list[Answer] = []
    while True:
        new = [question for question in rounds[-1]["question"] if identity(question) not in choices]
        choices |= {identity(q): choices_for(q, intake.catalog, batch) or Choices([]) for q in new}
        hiding = [answer for q in new if q.topic in _HIDING and (answer := _suggested(q, choices[identity(q)]))]
        if not hiding or len(rounds) > _ROUNDS:
            break
        trial += hiding
        if any(answer.question.topic == "column" for answer in hiding):
            fresh = replace(intake, sheets=[], problems=[], files=[], answer_files=[], protected=[])
            intake = reading.read(fresh, trial=trial)
            cells, _ = with_named_parameters(Cells(intake.sheets))
        accounted, findings = account(cells, intake, Answers([*trial, *intake.answers]))
        rounds.append(_distinct(locate(findings, intake.problems, cells, accounted.survey.rows), intake))

    found = pd.concat(rounds, ignore_index=True)
    found["rows"] = found.groupby("identity")["rows"].transform("max")
    found = found.drop_duplicates("identity").sort_values("rows", ascending=False, kind="stable", ignore_index=True)
    return found.assign(choices=[choices[identity(question)] for question in found["question"]])


def _suggested(question: Question, choices: Choices) -> Answer | None:
    if isinstance(choices.suggestion, Text) or not choices.suggestion:
        return None
    meaning = meaning_of(choices.suggestion, choices)
    return Answer(question, meaning, Place("")) if meaning else None


def _distinct(findings: pd.DataFrame, intake: Intake) -> pd.DataFrame:
    asked = findings[findings["topic"] != ""].sort_values("row", kind="stable")
    asked = asked.assign(identity=mapped(_identity, *(asked[name] for name in Question._fields))).astype(
        {"identity": str}
    )
    # A header's finding stands once for a whole column.
    columns = [(_identity(*problem.question), problem.rows) for problem in intake.problems if problem.question]
    in_columns = pd.DataFrame(columns, columns=["identity", "rows"]).groupby("identity")["rows"].sum()
    rows = asked.groupby("identity")["row"].nunique()
    first = asked.drop_duplicates("identity")
    return (
        first[["identity", *_PLACE, "cause_zh", "cause_en"]]
        .astype("str")
        .assign(
            question=pd.Series(map(Question._make, first[list(Question._fields)].to_numpy()), first.index, object),
            rows=first["identity"].map(in_columns).fillna(first["identity"].map(rows)).astype("int64"),
        )
    )


def _identity(*question: str) -> str:
    """`identity` as one text, for pandas to group by."""
    return "\n".join(identity(Question(*question)))
