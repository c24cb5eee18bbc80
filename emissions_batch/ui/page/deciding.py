"""Review entries that are made and withdrawn on the page, with who did so and when."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Lang, Text
from emissions_batch.model import Inventory
from emissions_batch.report.review import namer_of, review_revision
from emissions_batch.survey.bureau.sheets import REVIEW, BureauRow
from emissions_batch.survey.bureau.workbooks import BureauLine
from emissions_batch.survey.forms.columns import PERIOD
from emissions_batch.survey.review.places import Target
from emissions_batch.survey.review.registering import (
    handles_of,
    latest_turn,
    said_of,
    with_new,
    with_turns,
    with_withdrawn,
)
from emissions_batch.survey.review.workbook import revision
from emissions_batch.ui.page.folder import Folder, login
from emissions_batch.ui.page.keeping import own_books, revise, sheet_to_write

EntryCells = Mapping[str, str]
_GIVEN_ON_THE_PAGE = Text("在页面上指定", "Given on the page")
_HANDED_IN = Text(
    "这份报表在上报包里，不能在这里改动。请在它原来的文件夹中更正，再重新上报。",
    "This form is in a package, and cannot be changed here. Correct it in its own folder, and hand that in again.",
)
_HAS_LOST = Text(
    "{file} 已被另一份报表取代，不计入，所以没有更正。请更正计入的那一份。",
    "{file} has been replaced by another form, and does not count. Nothing was entered: correct the one that counts.",
)


class Kept(NamedTuple):
    handle: str
    """By which the entry can be withdrawn."""
    why_not: str
    """Blank if it is applied. Its form may have changed since it was shown."""


def handler(folder: Folder) -> str:
    """The name that this computer's user has given, or else their login."""
    return folder.remembered("handler") or login()


def _now() -> str:
    return f"{dt.datetime.now():%Y-%m-%d %H:%M:%S}"


def require_own(inventory: Inventory, file: str) -> None:
    if inventory.intake.is_in_package(file):
        raise InputError(_HANDED_IN)


def require_standing(folder: Folder, inventory: Inventory, entry: EntryCells) -> None:
    """A correction to a form that has lost to its rival would change nothing, and seem to have been made."""
    rows = inventory.rows[inventory.rows["source_file"] == inventory.intake.index.find(entry["file"], folder.path)]
    for name in ("sheet", "row"):
        rows = rows[rows[f"source_{name}"].astype("str") == entry[name]] if entry[name] else rows
    if len(rows) and rows["row"].isin(inventory.prepared.rivals.retired["row"]).all():
        raise InputError(_HAS_LOST.format(file=entry["file"]))


def keep_entries(folder: Folder, inventory: Inventory, entries: Sequence[EntryCells], lang: Lang) -> list[Kept]:
    """They come after all that the sheet holds."""
    for entry in entries:
        require_own(inventory, inventory.intake.index.find(entry["file"], folder.path) or "")
    signature = {"handler": handler(folder), "date": _now()}
    signed, kept = [{**signature, **entry} for entry in entries], list[Kept]()
    adding = review_revision(inventory, lang, folder.path, own_books(inventory), lambda lines: with_new(lines, signed))

    def lines(stored: Sequence[BureauRow]) -> list[BureauLine]:
        found = adding.lines(stored)
        for cells in (line.cells for line in latest_turn(found)):
            is_applied = cells["cause"] == said_of("applied", None, lang)
            kept.append(Kept(handles_of(cells)[0], "" if is_applied else str(cells["cause"])))
        return found

    revise(folder, sheet_to_write(folder, REVIEW, lang), adding._replace(lines=lines))
    return kept


def withdraw_entries(
    folder: Folder,
    inventory: Inventory | None,
    is_meant: Callable[[Mapping[str, Any]], bool],
    lang: Lang,
    file: str = "",
) -> int:
    """Returns how many. It works without a run too. `file` is the review sheet's, where there are several."""
    withdrawn = 0
    if inventory:
        require_own(inventory, folder.prefix + file)

    def edit(lines: Sequence[BureauLine]) -> list[BureauLine]:
        nonlocal withdrawn
        edited = with_withdrawn(lines, is_meant, f"{_now()} {handler(folder)}".strip(), lang)
        withdrawn = sum(before != after for before, after in zip(lines, edited, strict=True))
        return edited

    path = sheet_to_write(folder, REVIEW, lang, file)
    if path.exists():
        plain = revision(lambda stored: edit(with_turns(stored, lang)), None, lang)
        books = own_books(inventory) if inventory else []
        revise(folder, path, review_revision(inventory, lang, folder.path, books, edit) if inventory else plain)
    return withdrawn


def dating_entries(folder: Folder, inventory: Inventory, periods: pd.Series, lang: Lang) -> list[EntryCells]:
    """Entries that give some rows a period. `periods` has the rows as its index.

    One entry serves a sheet, if all its rows with that text get the same. A period that stood for the whole folder
    would move these forms again next month.
    """
    rows = inventory.rows.assign(typed=inventory.reviewed.forms.texts("period"), change=periods.astype("str"))
    keys, namer = ["source_file", "source_sheet", "typed"], namer_of(inventory, folder.path)
    rows = rows[rows["source_file"].isin(rows.loc[periods.index, "source_file"])]
    rows["is_whole"] = rows.fillna({"change": ""}).groupby(keys)["change"].transform("nunique") == 1
    rows = rows[rows["change"].notna()]
    return [
        {
            "enterprise": row.enterprise_name,
            "item": PERIOD.header.get(lang),
            "typed": row.typed,
            "change": row.change,
            "reason": _GIVEN_ON_THE_PAGE.get(lang),
        }
        | (namer.alike(Target(row.row, "period")) if row.is_whole else namer.cell(Target(row.row, "period"), True))
        for row in rows[~rows["is_whole"] | ~rows.duplicated(keys)].itertuples()
    ]
