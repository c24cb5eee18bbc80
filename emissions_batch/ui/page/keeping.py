"""What is chosen on the page is kept in the folder, where the commands find it too, and a restart changes nothing."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from threading import Lock

import pandas as pd

from emissions_batch.core.answers import identity
from emissions_batch.core.findings.codes import InputError, Place, Question
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.numbers import plain
from emissions_batch.model import Inventory
from emissions_batch.report.labels import NO, YES
from emissions_batch.report.output import Writer, write_outputs
from emissions_batch.report.review import review_writer
from emissions_batch.survey.bureau.sheets import ANSWERS, REVIEW, SETTINGS, BureauRow
from emissions_batch.survey.bureau.workbooks import rows_in_file
from emissions_batch.survey.forms.columns import PERIOD
from emissions_batch.survey.questions.sheet import StoredRow
from emissions_batch.survey.questions.workbook import stored_rows, write_questions
from emissions_batch.survey.review.entries import subject_of
from emissions_batch.survey.settings import Options, read_settings, stored_values, write_settings
from emissions_batch.ui.page.folder import Folder

EntryCells = Mapping[str, str]
"""The cells of a review entry. One with a blank `change` withdraws the entry at its place."""
_GIVEN_ON_THE_PAGE = Text("在页面上指定", "Given on the page")
_SAVED_MEANWHILE = Text(
    "{name} 刚在别处被保存过。为了不丢失那里的修改，这次没有写入，请再试一次。",
    "{name} has just been saved elsewhere. So as to lose nothing of that, it was not written. Try again.",
)
_one_at_a_time = Lock()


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

    def edit(stored: list[BureauRow]) -> list[BureauRow]:
        given = {subject_of(cells): cells for cells in (dict.fromkeys(REVIEW.headers, "") | dict(e) for e in entries)}
        extras = {subject_of(row.cells): row.extra for row in stored}
        added = [BureauRow(cells, Place(""), extras.get(at, {})) for at, cells in given.items() if cells["change"]]
        return [*(row for row in stored if subject_of(row.cells) not in given), *added]

    _rewrite(folder, folder.review, lambda: review_writer(inventory, lang, folder.review, edit))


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

    def writer() -> Writer:
        rows, answers = stored_rows(folder.answers), {identity(question): text for question, text in given.items()}
        known = {identity(row.question) for row in rows}
        rows = [row._replace(answer=answers.get(identity(row.question), row.answer)) for row in rows]
        rows += [
            StoredRow(question, text, Place(""), dict.fromkeys(ANSWERS.headers, ""), {})
            for question, text in given.items()
            if identity(question) not in known
        ]
        rows = [row._replace(cells=row.cells | {"answer": row.answer}) for row in rows]
        return partial(write_questions, questions, rows, inventory.request.catalog, lang)

    _rewrite(folder, folder.answers, writer)


def _settings_rows(folder: Folder) -> list[BureauRow]:
    folder.require_inside(folder.settings)
    return rows_in_file(SETTINGS, folder.settings)


def _write_settings(folder: Folder, values: Mapping[str, object], lang: Lang) -> None:
    _rewrite(folder, folder.settings, lambda: partial(write_settings, values, _settings_rows(folder), lang))


def _rewrite(folder: Folder, path: Path, read_and_edit: Callable[[], Writer]) -> None:
    """The file is read anew for each change, and is not replaced if someone saves it before we are done."""

    def version() -> object:
        return path.read_bytes() if path.is_file() else None

    def write(temporary: Path) -> None:
        writer(temporary)
        if version() != before:
            raise InputError(_SAVED_MEANWHILE.format(name=path.name))

    folder.require_inside(path)
    with _one_at_a_time:
        before = version()
        writer = read_and_edit()
        write_outputs({path: write}, vetted=[path])
