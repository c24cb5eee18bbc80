"""The two forms that a question is about, to be shown side by side."""

import datetime as dt
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from emissions_batch.core.findings.codes import Place, Question, UnreadableError
from emissions_batch.core.language import Lang
from emissions_batch.core.values.periods import parse_period
from emissions_batch.survey.cleaning.periods import share_in
from emissions_batch.survey.questions.pairs import choosing, sides_of
from emissions_batch.ui.page.rows import submitted_tables
from emissions_batch.ui.page.running import Run

_ROWS_SHOWN = 12
_ALWAYS_SHOWN = ("period", "stage", "line", "material")


class Rival(NamedTuple):
    side: str
    file: str
    answer: str
    """The one that lets it count."""
    saved: dt.datetime | None
    texts: pd.DataFrame
    """Its rows, under the columns that tell them apart or that differ from the other form's."""
    differs: pd.DataFrame


def rivals_of(run: Run, question: Question, lang: Lang) -> list[Rival]:
    """The rows are compared in their order."""
    sides, tables = rows_of_rivals(run, question), []
    headers: dict[str, str] = {}
    for rows in sides.values():
        own = list(submitted_tables(run.inventory, rows["row"].head(_ROWS_SHOWN).tolist(), run.folder.path, lang))
        headers |= {field: header for table in own for field, header in table.headers.items()}
        cells = [row.cells for table in own for row in table.rows]
        tables.append(
            pd.DataFrame([{name: cell.corrected or cell.typed for name, cell in row.items()} for row in cells])
        )
    first, second = (table.fillna("") for table in tables[0].align(tables[1]))
    differs = first != second
    shown = {field: header for field, header in headers.items() if field in _ALWAYS_SHOWN or differs[field].any()}
    rivals = []
    for (side, rows), texts in zip(sides.items(), (first, second), strict=True):
        file = next(iter(rows["source_file"]), "")
        texts = texts[list(shown)].head(len(rows)).rename(columns=shown)
        rivals.append(Rival(side, file, choosing(question, side), _saved_at(run, file), texts, differs[list(shown)]))
    return rivals


def _saved_at(run: Run, file: str) -> dt.datetime | None:
    """For a member of an archive, the archive's time."""
    times = (time for name, _, time in run.fingerprint if f"{file}/".startswith(f"{name}/"))
    return next((dt.datetime.fromtimestamp(time / 1e9) for time in times), None)


def rows_of_rivals(run: Run, question: Question) -> dict[str, pd.DataFrame]:
    """Each side's rows in the question's months.

    A question names both forms from the folder that holds them, each with its sheet if that is a form of its own.
    """
    enterprise, _, period = question.scope.rpartition(" ")
    rows = run.inventory.rows[run.inventory.rows["enterprise_id"].isin([question.scope, enterprise])]
    with suppress(UnreadableError):
        rows = rows[share_in(rows, parse_period(period)) > 0]
    files, sides = rows["source_file"].astype("str"), sides_of(question)
    sheets = pd.Series([str(Place(*own)) for own in zip(files, rows["source_sheet"], strict=True)], rows.index, "str")
    folders = [{name.removesuffix(side) for name in {*files, *sheets} if name.endswith(f"/{side}")} for side in sides]
    folder = min(set.intersection(*folders), default="") if sides else ""
    return {side: rows[(files == folder + side) | (sheets == folder + side)] for side in sides}
