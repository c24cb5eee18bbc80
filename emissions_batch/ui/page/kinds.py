"""What a file is, as far as the page must know before a run: where it belongs, and whose place it takes."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

from emissions_batch.core.answers import Answers
from emissions_batch.sheets.files import Source, is_clutter, is_temporary, size_and_time
from emissions_batch.sheets.reading.formats import read_source
from emissions_batch.survey.books.packages import looks_like_package
from emissions_batch.survey.bureau.doubles import TITLES
from emissions_batch.survey.forms.resemblance import is_named_like_survey
from emissions_batch.survey.intake import FileRead, roles_of
from emissions_batch.survey.own_files import is_output_file
from emissions_batch.survey.reading import FileContent, is_coefficient_table, read_all

DOCUMENTS = (".pdf", ".docx")
_NAMED_LIKE_A_SHEET = re.compile("设置|名录|核实|对照|settings|roster|review|answers", re.IGNORECASE)


def contents_of(sources: Iterable[Source]) -> dict[Source, FileContent]:
    """Of each that is a single file. A zip is not opened."""
    by_name = {source.name: source for source in sources if source.path.suffix.lower() != ".zip"}
    contents = _read(list(by_name.values()))
    return {by_name[content.name]: content for content in contents if content.name in by_name}


def read_loose(paths: Sequence[Path]) -> dict[Path, FileContent]:
    """As if each lay directly in the folder."""
    sources = (Source(path, f"{number}/{path.name}", named=False, direct=True) for number, path in enumerate(paths))
    return {source.path: content for source, content in contents_of(sources).items()}


def read_members(archive: Path) -> list[FileContent]:
    return _read([Source(archive, archive.name, named=False)])


def _read(sources: Sequence[Source]) -> list[FileContent]:
    """Without the folder's tables or answers."""
    return list(read_all(sources, {}, Answers(), True, lambda files: None))


def sheet_roles(content: FileContent | None) -> set[str]:
    """Which of the bureau's sheets it holds: roster, settings, answers or review."""
    return {file.role for file in roles_of(content) if file.role in TITLES} if content else set()


def is_results(path: Path) -> bool:
    """Whether it is one of our outputs, which no run reads as a form. A file that is held just now may be anything."""
    try:
        return not path.is_symlink() and _is_output(path, size_and_time(path))
    except OSError:
        return False


@lru_cache(maxsize=4096)
def _is_output(path: Path, version: tuple[int, int]) -> bool:
    """Every screen asks. The version is only for the cache."""
    return is_output_file(path)


def place_of(path: Path, content: FileContent | None) -> str:
    """The screen that takes it: files, results or tables. Blank if we cannot tell. A zip has no `content`."""
    if not content:
        return "files" if looks_like_package(path) else ""
    if content.is_output:
        return "results"
    if content.sheets or content.totals or sheet_roles(content):
        return "files"
    return "tables" if content.has_tables or (path.suffix.lower() in DOCUMENTS and _is_handbook(path)) else ""


def _is_handbook(path: Path) -> bool:
    """A stamped copy of a form is a PDF too, so a document is looked into unless its name says that."""
    if is_named_like_survey(path.name):
        return False
    documents = read_source(Source(path, path.name, named=True), documents=True)
    return any(is_coefficient_table(grid) for document in documents for grid in document.grids)


class BureauFiles:
    """Which of a folder's files are the bureau's sheets, whatever their names. It must be known while runs fail, too.

    Runs and uploads tell it what they have read. Of the other files it reads those that are named like such a sheet.
    """

    def __init__(self) -> None:
        self._known: dict[Path, tuple[tuple[int, int], set[str]]] = {}
        """Each with the size and the time that it had."""

    def note(self, path: Path, roles: set[str]) -> None:
        self._known[path] = size_and_time(path), roles

    def note_run(self, sources: Iterable[Source], files: Iterable[FileRead]) -> None:
        sheets = [file for file in files if file.role in TITLES]
        for source in sources:
            if roles := {file.role for file in sheets if file.name == source.name}:
                self.note(source.path, roles)

    def in_folder(self, folder: Path) -> dict[Path, set[str]]:
        """Those that lie directly in it, by name."""
        named = [path for path in folder.iterdir() if _NAMED_LIKE_A_SHEET.search(path.name)]
        paths = [path for path in sorted({*named, *self._known}) if _is_plain_file(path)]
        changed = [path for path in paths if path not in self._known or self._known[path][0] != size_and_time(path)]
        for path, content in read_loose(changed).items():
            if content.sha256:  # else it is held just now, and stays what it was
                self.note(path, sheet_roles(content))
        return {path: self._known[path][1] for path in paths if path in self._known and self._known[path][1]}


def _is_plain_file(path: Path) -> bool:
    return not is_clutter(path.name) and not is_temporary(path.name) and path.is_file() and not path.is_symlink()
