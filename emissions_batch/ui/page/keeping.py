"""What is chosen on the page is kept in the folder, where the commands find it too, and a restart changes nothing."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from emissions_batch.core.findings.codes import Place
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.numbers import plain
from emissions_batch.inventory.model import Inventory
from emissions_batch.report.labels import NO, YES
from emissions_batch.report.output import Writer, write_outputs
from emissions_batch.report.review import review_writer
from emissions_batch.survey.bureau.sheets import REVIEW, SETTINGS, BureauRow
from emissions_batch.survey.bureau.workbooks import rows_in_file
from emissions_batch.survey.forms.columns import PERIOD
from emissions_batch.survey.settings import Options, read_settings, write_settings
from emissions_batch.ui.page.folder import Folder

_GIVEN_ON_THE_PAGE = Text("表中未写，在页面上指定", "Not stated in the form; given on the page")


def kept_options(folder: Folder) -> Options:
    rows = _settings_rows(folder)
    return read_settings(rows, {row.place.file: folder.path for row in rows})[0]


def keep_options(folder: Folder, assume_k: float | None, switches: Mapping[str, bool], lang: Lang) -> None:
    """The settings are written only if they change."""
    kept, values = kept_options(folder), dict[str, object]()
    if assume_k != kept.assume_k:
        values["assume_k"] = "" if assume_k is None else plain(assume_k)
    values |= {name: YES if is_on else NO for name, is_on in switches.items() if is_on != bool(getattr(kept, name))}
    if values:
        _write(folder.settings, partial(write_settings, values, _settings_rows(folder), lang))


def keep_tables(folder: Folder, lang: Lang) -> None:
    """Once the folder of added tables has any, the settings name it."""
    named = kept_options(folder).coefficients or ()
    folder.require_inside(*named)
    if folder.coefficients() and folder.tables not in named:
        paths = [*(path for path in named if not path.is_relative_to(folder.tables)), folder.tables]
        values = {"coefficients": ";".join(map(folder.name_of, paths))}
        _write(folder.settings, partial(write_settings, values, _settings_rows(folder), lang))


def keep_periods(folder: Folder, inventory: Inventory, lang: Lang) -> None:
    """Each form that took its period from the page's box gets it as a review entry.

    A period that stood for the whole folder would move these forms again next month.
    """
    rows = inventory.rows.assign(typed=inventory.reviewed.cells["period"])
    alike = rows.groupby(["source_file", "source_sheet", "typed"])
    rows["is_whole"] = alike["period_is_default"].transform("all") & (alike["period"].transform("nunique") == 1)
    rows = rows[rows["period_is_default"]]
    rows = rows[~rows["is_whole"] | ~rows.duplicated(["source_file", "source_sheet", "typed"])]
    entries = []
    for row in rows.itertuples():
        cells = dict.fromkeys(REVIEW.headers, "") | {
            "file": inventory.intake.paths.written(row.source_file, folder.path),
            "sheet": row.source_sheet,
            "item": PERIOD.header.get(lang),
            "typed": row.typed,
            "change": row.period,
            "reason": _GIVEN_ON_THE_PAGE.get(lang),
        }
        if not row.is_whole:
            cells |= {"row": str(row.source_row), "content": inventory.reviewed.forms.content(row.row)}
        entries.append(BureauRow(cells, Place(""), {}))
    if entries:
        folder.require_inside(folder.review)
        _write(folder.review, review_writer(inventory, lang, folder.review, entries))


def _settings_rows(folder: Folder) -> list[BureauRow]:
    folder.require_inside(folder.settings)
    return rows_in_file(SETTINGS, folder.settings)


def _write(path: Path, writer: Writer) -> None:
    write_outputs({path: writer}, vetted=[path])
