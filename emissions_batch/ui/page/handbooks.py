"""Added coefficient tables. A mended one takes the place of the one that it mends."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from emissions_batch.coefficients.loading import load_catalog
from emissions_batch.coefficients.model import Entry
from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.language import Lang, Text
from emissions_batch.report.tables import write_tables
from emissions_batch.sheets.files import are_namesakes, display_name
from emissions_batch.ui.page.desk import Desk
from emissions_batch.ui.page.folder import is_same_file
from emissions_batch.ui.page.keeping import keep_tables, tables_in_force
from emissions_batch.ui.page.kinds import DOCUMENTS
from emissions_batch.ui.page.receiving import put_aside_for

_TABLES = Text("系数表", "Coefficient tables")
_ADDED = Text(
    "已添加 {name}：{count} 个系数。请下载它，对照手册核对；有错的，改好后再拖进来。",
    "Added {name}, with {count} coefficients. Fetch it and check it against the handbook. Drop it here again if you"
    " mend it.",
)
_THERE = Text("{name} 已经添加过，内容相同。", "{name} has been added already, and is the same.")
_NO_TABLE = Text("{name} 中没有可用的系数表，未添加。", "{name} holds no table that can be used, and was not added.")
_SHOWN_PROBLEMS = 20


class AddedTable(NamedTuple):
    name: str
    is_in_force: bool
    industries: list[str]
    coefficients: int
    errors: list[Problem]


def added_tables(desk: Desk) -> list[AddedTable]:
    in_force, errors = tables_in_force(desk.folder), [p for p in desk.catalog().problems if p.severity == "error"]
    return [
        AddedTable(
            name=desk.folder.name_of(path),
            is_in_force=path in in_force,
            industries=sorted(_industries(entries)),
            coefficients=len(entries),
            errors=[problem for problem in errors if _is_of(problem.place.file, path)],
        )
        for path, entries in _entries_by_file(desk).items()
    ]


def add_handbook(desk: Desk, path: Path, lang: Lang) -> None:
    """A PDF or a Word file is kept as the workbook that `coefficients -o` makes of it."""
    catalog, is_document = load_catalog([path]), path.suffix.lower() in DOCUMENTS
    for problem in catalog.problems[:_SHOWN_PROBLEMS]:
        desk.say(problem.describe(lang, is_plain=True), problem.severity)
    if catalog.fatal_problems or (is_document and not catalog.added):
        desk.say(_NO_TABLE.format(name=path.name), "error")
        return
    for old, entries in _entries_by_file(desk).items():
        if is_same_file(path, old) or (is_document and _figures(entries) == _figures(catalog.added)):
            keep_tables(desk.folder, lang)
            desk.say(_THERE.format(name=desk.folder.name_of(old)), "warning")
            return
    if is_document:
        write_tables(catalog.added, catalog.problems, {}, lang, path := path.with_suffix(".xlsx"))
    make_room_for_table(desk, path, catalog.added)
    kept, _ = desk.folder.keep(path, desk.folder.tables)
    keep_tables(desk.folder, lang)
    desk.say(_ADDED.format(name=desk.folder.name_of(kept), count=len(catalog.added)))


def make_room_for_table(desk: Desk, path: Path, entries: Sequence[Entry]) -> None:
    """Set aside each table that this one gives again in full, and its namesake, unless that is of other industries."""

    def is_replaced(old: Path, own: Sequence[Entry]) -> bool:
        is_namesake = are_namesakes(old, path)
        if not own or not entries:
            return is_namesake and not own
        is_related = not _industries(own).isdisjoint(_industries(entries))
        return (is_namesake and is_related) or _figures(own).keys() <= _figures(entries).keys()

    put_aside_for(desk, [old for old, own in _entries_by_file(desk).items() if is_replaced(old, own)], _TABLES)


def _entries_by_file(desk: Desk) -> dict[Path, list[Entry]]:
    by_name = defaultdict(list)
    for entry in desk.catalog().added:
        by_name[entry.place.file].append(entry)
    return {path: [own for name in by_name if _is_of(name, path) for own in by_name[name]] for path in desk.tables()}


def _is_of(name: str, path: Path) -> bool:
    """It may be a zip of tables."""
    return f"{name}/".startswith(f"{display_name(path)}/")


def _industries(entries: Iterable[Entry]) -> set[str]:
    return {code for entry in entries for code in entry.industries}


def _figures(entries: Iterable[Entry]) -> dict[object, object]:
    """By what they are for."""
    return {(code, own.combination.identity, own.name): own.figures for own in entries for code in own.industries}
