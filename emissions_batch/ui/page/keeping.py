"""What is chosen on the page is kept in the folder, where the commands find it too, and a restart changes nothing."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from emissions_batch.core.findings.codes import InputError, Question
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.numbers import plain
from emissions_batch.core.values.text import is_blank
from emissions_batch.model import Inventory
from emissions_batch.report.bureau import write_sheets
from emissions_batch.report.labels import NO, YES
from emissions_batch.sheets.files import display_name, exists
from emissions_batch.sheets.reading.formats import may_hold_data, read_file
from emissions_batch.survey.bureau.sheets import ANSWERS, SETTINGS, BureauRow, BureauSheet
from emissions_batch.survey.bureau.workbooks import BureauLine, Revision, rows_in, rows_in_file
from emissions_batch.survey.questions.workbook import ANSWER_LOOKS, questions_revision
from emissions_batch.survey.review.workbook import REVIEW_LOOKS
from emissions_batch.survey.settings import (
    SETTING_LOOKS,
    Options,
    read_settings,
    settings_revision,
    stored_values,
    tables_named,
)
from emissions_batch.ui.page.folder import Folder

_LOOKS = {"review": REVIEW_LOOKS, "answers": ANSWER_LOOKS, "settings": SETTING_LOOKS}
_NOT_XLSX = Text(
    "页面只能写入 xlsx 文件。请把 {name} 另存为 xlsx，并移走原来的文件。",
    "The page can write only xlsx files. Save {name} as one, and move the old file away.",
)


def kept_options(folder: Folder) -> Options:
    """Without those that are at fault, so that mending one on the page loses none of the others."""
    options = Options()
    for row in _settings_rows(folder):
        with suppress(InputError):
            options = options.over(read_settings([row], {row.place.file: folder.path})[0])
    return options


def keep_options(folder: Folder, options: Mapping[str, str | float | bool | None], lang: Lang) -> bool:
    """Only what changes is written, and an option that is off need not be. Returns whether anything did change."""
    rows, changed = [stored_values([row]) for row in _settings_rows(folder)], {}
    for name, value in options.items():
        stored = {row[name] for row in rows if name in row} or {""}
        if isinstance(value, bool):
            text = (YES if value else NO).get(lang) if value or any(stored) else ""
        else:
            text = plain(value) if isinstance(value, float) else value or ""
        if stored != {text}:
            changed[name] = text
    if changed:
        _write_settings(folder, changed, lang)
    return bool(changed)


def named_tables(folder: Folder) -> list[Path]:
    """The files and folders of tables that the settings name, whether or not the other settings can be used."""
    text = stored_values(_settings_rows(folder)).get("coefficients", "")
    return [] if is_blank(text) else list(tables_named(text, folder.path))


def keep_tables(folder: Folder, lang: Lang) -> list[Path]:
    """Have the settings name the folder of added tables, once it has any, and none that is gone. Returns those."""
    named = named_tables(folder)
    folder.require_inside(*named)
    paths = list(filter(exists, named))
    if folder.files_in(folder.tables) and folder.tables not in named:
        paths = [*(path for path in paths if not path.is_relative_to(folder.tables)), folder.tables]
    if paths != named:
        _write_settings(folder, {"coefficients": ";".join(map(folder.name_of, paths))}, lang)
    return [path for path in named if not exists(path)]


def tables_in_force(folder: Folder) -> list[Path]:
    """Their files. While the settings cannot be read, no run uses any."""
    try:
        return [file for path in named_tables(folder) for file in folder.files_in(path)]
    except InputError:
        return []


def keep_answers(
    folder: Folder, inventory: Inventory, questions: pd.DataFrame, given: Mapping[Question, str], lang: Lang
) -> None:
    """Whatever else the workbook holds is kept. A blank answer withdraws the earlier one."""
    path = sheet_to_write(folder, ANSWERS, lang)
    revise(folder, path, questions_revision(questions, inventory.intake.catalog, lang, given))


def own_books(inventory: Inventory) -> list[int]:
    """Those whose doubts are settled here. A package's are for whoever handed it in."""
    return [number for number, book in enumerate(inventory.intake.books) if not book.in_package]


def _settings_rows(folder: Folder) -> list[BureauRow]:
    return [row for path in _sheets(folder, SETTINGS) for row in rows_of_sheet(folder, SETTINGS, path)]


def _write_settings(folder: Folder, values: Mapping[str, str], lang: Lang) -> None:
    """Into each file that has settings, or they would contradict each other."""
    for name in [folder.name_of(path) for path in _sheets(folder, SETTINGS)] or [""]:
        revise(folder, sheet_to_write(folder, SETTINGS, lang, name), settings_revision(values, lang))


def revise(folder: Folder, path: Path, revision: Revision) -> None:
    folder.require_inside(path)
    write_sheets({path: revision})


def _sheets(folder: Folder, kind: BureauSheet) -> list[Path]:
    """The one with the usual name comes first. It is among them even while it is held and cannot be read."""
    usual = folder.usual_path(kind)
    return list(dict.fromkeys([*filter(exists, [usual]), *folder.sheets(kind.role)]))


def sheet_of(folder: Folder, kind: BureauSheet, name: str = "") -> Path:
    """The folder's sheet of this kind, whatever its name. Of several, the one with this or the usual name."""
    paths = _sheets(folder, kind)
    return next((path for path in paths if folder.name_of(path) == name), next(iter(paths), folder.usual_path(kind)))


def rows_of_sheet(folder: Folder, kind: BureauSheet, path: Path) -> list[BureauRow]:
    folder.require_inside(path)
    if path.suffix.lower() == ".xlsx":
        return rows_in_file(kind, path)
    return rows_in(kind, next(read_file(path, display_name(path)))) or []


def sheet_to_write(folder: Folder, kind: BureauSheet, lang: Lang, name: str = "") -> Path:
    """Only xlsx can be edited. A sheet in another format is copied into one, and its file is set aside."""
    path, usual = sheet_of(folder, kind, name), folder.usual_path(kind)
    if path.suffix.lower() == ".xlsx":
        return path
    folder.require_inside(path)
    document = next(read_file(path, path.name))
    rows = rows_in(kind, document)
    if rows is None or sum(map(may_hold_data, document.grids)) > 1:
        raise InputError(_NOT_XLSX.format(name=path.name))

    def lines(stored: Sequence[BureauRow]) -> list[BureauLine]:
        return [*(BureauLine({}, row) for row in stored), *(BureauLine(row.cells) for row in rows)]

    revise(folder, usual, Revision(kind, lang, _LOOKS[kind.role], lines))
    folder.put_aside(path)
    return usual
