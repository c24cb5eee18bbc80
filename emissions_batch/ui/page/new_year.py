"""A new year's folder takes over last year's roster, answers, settings and tables. Its review sheet stays behind.

Last year is a package in the folder, or the folder beside it. Only this reads outside the folder, and only when asked.
"""

import re
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from emissions_batch.core.language import Lang
from emissions_batch.model import Inventory
from emissions_batch.sheets.archives import read_member
from emissions_batch.sheets.files import Source, find_files, size_and_time
from emissions_batch.sheets.locks import patiently
from emissions_batch.survey.books.governing import stored_options
from emissions_batch.survey.books.manifest import RESULTS
from emissions_batch.survey.books.packages import Package
from emissions_batch.survey.books.shelving import BookInPackage, shelve
from emissions_batch.survey.settings import Options, read_settings
from emissions_batch.ui.page.folder import Folder
from emissions_batch.ui.page.keeping import keep_options, keep_tables, kept_options
from emissions_batch.ui.page.kinds import contents_of

_YEAR = re.compile(r"(?<!\d)20\d\d(?!\d)")
_TAKEN_OVER = "taken-over"


class TakenOver(NamedTuple):
    files: list[str]
    history: str
    """The name of the package that came along for the comparisons, if any."""
    is_outdated: bool = False
    """Files of last year's folder have been saved since that package was made."""


def year_of(folder: Folder) -> int:
    """The one that it, or the folder above it, is named after; else 0."""
    return next((int(found[0]) for name in folder.path.parts[:-3:-1] if (found := _YEAR.search(name))), 0)


def last_year(folder: Folder, inventory: Inventory | None) -> BookInPackage | Path | None:
    """None once the folder has a roster or answers of its own, or has taken over. Settings are often made first."""
    if folder.sheets("roster") or folder.sheets("answers") or folder.remembered(_TAKEN_OVER):
        return None
    if inventory:
        books = [book for book in inventory.request.shelf.books if book.is_main]
        if books:
            year = max(year_of(folder), *(outline.year for outline in inventory.outlines))
            period = books[0].package.manifest.hand_in.reported
            is_over = period.year < year or (period.last == 12 and not year_of(folder))
            return books[0] if len(books) == 1 and is_over else None
    if not (year := year_of(folder)):
        return None
    above, name = folder.path.parent, folder.path.name
    if str(year) in name:
        beside = above / name.replace(str(year), str(year - 1))
    else:
        beside = above.with_name(above.name.replace(str(year), str(year - 1))) / name
    return beside if beside.is_dir() else None


def take_over(folder: Folder, last: BookInPackage | Path, lang: Lang) -> TakenOver:
    """Nothing is written until all has been read. A setting that the folder has stays."""
    history: Package | None = None
    is_outdated = False
    if isinstance(last, Path):
        files, shelf = shelve(find_files([last]))
        sheets = contents_of(source for source in files if source.direct).items()
        rows = [row for _, content in sheets for row in content.bureau.get("settings", ())]
        options = read_settings(rows, {row.place.file: last for row in rows})[0]
        history = max(
            shelf.records,
            key=lambda own: (own.manifest.hand_in.reported.serial, own.manifest.hand_in.time),
            default=None,
        )
        saved = (size_and_time(source.path)[1] for source in files if source.path.parent.name != RESULTS)
        is_outdated = history is not None and max(saved, default=0) > size_and_time(history.source.path)[1]
    else:
        sheets = contents_of(map(last.package.member, [*last.packed.sheets, *last.packed.other_sheets])).items()
        options = stored_options(last)
    copies = [
        (own, folder.path) for own, content in sheets if content.roster is not None or "answers" in content.bureau
    ]
    copies += [(table, folder.tables) for table in find_files(options.coefficients or ())]
    read = [(source.path.name, _bytes_of(source), target) for source, target in copies]
    came_along = [(history.source.path.name, _bytes_of(history.source), folder.path)] if history else []

    names = []
    for name, data, target in [*read, *came_along]:
        with folder.received(name, BytesIO(data)) as received:
            names.append(folder.name_of(folder.keep(received, target)[0]))
    options = kept_options(folder).over(options)
    keep_options(folder, {name: getattr(options, name) for name in Options._fields if name != "coefficients"}, lang)
    keep_tables(folder, lang)
    folder.remember(_TAKEN_OVER, "yes")
    settings = [path.name for path in folder.sheets("settings")]
    return TakenOver([*names[: len(read)], *settings], names[-1] if history else "", is_outdated)


def _bytes_of(source: Source) -> bytes:
    return read_member(source.in_package) if source.in_package else patiently(source.path.read_bytes)
