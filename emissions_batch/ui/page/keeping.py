"""What is chosen on the page is kept in the folder, where the commands find it too, and a restart changes nothing."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from emissions_batch.core.findings.codes import Question
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.numbers import plain
from emissions_batch.model import Inventory
from emissions_batch.report.bureau import write_sheets
from emissions_batch.report.labels import NO, YES
from emissions_batch.report.review import review_revision
from emissions_batch.survey.bureau.sheets import REVIEW, SETTINGS, BureauRow
from emissions_batch.survey.bureau.workbooks import BureauLine, Revision, rows_in_file
from emissions_batch.survey.forms.columns import PERIOD
from emissions_batch.survey.questions.workbook import questions_revision
from emissions_batch.survey.review.entries import subject_of
from emissions_batch.survey.settings import Options, read_settings, settings_revision, stored_values
from emissions_batch.ui.page.folder import Folder

EntryCells = Mapping[str, str]
"""The cells of a review entry. One with a blank `change` withdraws the entry at its place."""
_GIVEN_ON_THE_PAGE = Text("在页面上指定", "Given on the page")


def kept_options(folder: Folder) -> Options:
    rows = _settings_rows(folder)
    return read_settings(rows, {row.place.file: folder.path for row in rows})[0]


def keep_options(folder: Folder, options: Mapping[str, str | float | bool | None], lang: Lang) -> None:
    """Only what changes is written. An option that is off need not be."""
    stored, changed = stored_values(_settings_rows(folder)), {}
    for name, value in options.items():
        if isinstance(value, bool):
            text = (YES if value else NO).get(lang) if value or stored.get(name) else ""
        else:
            text = plain(value) if isinstance(value, float) else value or ""
        if text != stored.get(name, ""):
            changed[name] = text
    if changed:
        _write_settings(folder, changed, lang)


def keep_tables(folder: Folder, lang: Lang) -> None:
    """Once the folder of added tables has any, the settings name it."""
    named = kept_options(folder).table_paths
    folder.require_inside(*named)
    if folder.coefficients() and folder.tables not in named:
        paths = [*(path for path in named if not path.is_relative_to(folder.tables)), folder.tables]
        _write_settings(folder, {"coefficients": ";".join(map(folder.name_of, paths))}, lang)


def keep_entries(folder: Folder, inventory: Inventory, entries: Sequence[EntryCells], lang: Lang) -> None:
    """Each takes the place of an earlier entry about the same cell, and keeps the columns that users added to it."""

    def edit(stored: list[BureauLine]) -> list[BureauLine]:
        given = {subject_of(cells): cells for cells in (dict.fromkeys(REVIEW.headers, "") | dict(e) for e in entries)}
        rows = {subject_of(line.cells): line.row for line in stored}
        added = [BureauLine(cells, rows.get(at)) for at, cells in given.items() if cells["change"]]
        return [*(line for line in stored if subject_of(line.cells) not in given), *added]

    _revise(folder, folder.review, review_revision(inventory, lang, folder.path, edit))


def dating_entries(folder: Folder, inventory: Inventory, periods: pd.Series, lang: Lang) -> list[EntryCells]:
    """Entries that give some rows a period. `periods` has the rows as its index.

    One entry serves a sheet, if all its rows with that text get the same. A period that stood for the whole folder
    would move these forms again next month.
    """
    rows = inventory.rows.assign(typed=inventory.reviewed.forms.texts("period"), change=periods.astype("str"))
    keys = ["source_file", "source_sheet", "typed"]
    rows = rows[rows["source_file"].isin(rows.loc[periods.index, "source_file"])]
    rows["is_whole"] = rows.fillna({"change": ""}).groupby(keys)["change"].transform("nunique") == 1
    rows = rows[rows["change"].notna()]
    return [
        {
            "enterprise": row.enterprise_name,
            "file": inventory.intake.paths.written(row.source_file, folder.path),
            "sheet": row.source_sheet,
            "item": PERIOD.header.get(lang),
            "typed": row.typed,
            "change": row.change,
            "reason": _GIVEN_ON_THE_PAGE.get(lang),
        }
        | ({} if row.is_whole else {"row": str(row.source_row), "content": inventory.reviewed.forms.content(row.row)})
        for row in rows[~rows["is_whole"] | ~rows.duplicated(keys)].itertuples()
    ]


def keep_answers(
    folder: Folder, inventory: Inventory, questions: pd.DataFrame, given: Mapping[Question, str], lang: Lang
) -> None:
    """Whatever else the workbook holds is kept. A blank answer withdraws the earlier one."""
    _revise(folder, folder.answers, questions_revision(questions, inventory.request.catalog, lang, given))


def _settings_rows(folder: Folder) -> list[BureauRow]:
    folder.require_inside(folder.settings)
    return rows_in_file(SETTINGS, folder.settings)


def _write_settings(folder: Folder, values: Mapping[str, str], lang: Lang) -> None:
    _revise(folder, folder.settings, settings_revision(values, lang))


def _revise(folder: Folder, path: Path, revision: Revision) -> None:
    folder.require_inside(path)
    write_sheets({path: revision})
