"""A run's forms as the review sheet finds them: by their path from its folder, and by their content."""

import os
import posixpath
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from functools import lru_cache
from pathlib import Path

from emissions_batch.core.findings.codes import Place
from emissions_batch.core.values.text import key
from emissions_batch.sheets.files import (
    SET_ASIDE,
    Source,
    absolute,
    display_name,
    exists,
    find_files,
    outer_name,
    size_and_time,
)
from emissions_batch.sheets.reading.cell_text import cell_text
from emissions_batch.sheets.reading.formats import read_file
from emissions_batch.survey.forms.versions import WHOLE_FILE, versions_of


class FormIndex:
    """A review sheet names a form by its path from the sheet's own folder, however a run's inputs are written."""

    def __init__(
        self,
        sources: Sequence[Source],
        versions: Mapping[str, Mapping[str | None, str]],
        batches: Mapping[str, object] = {},
        waiting: Container[Place] = (),
    ) -> None:
        """`versions` has all that was read, by name. `batches` has a value that is equal for the forms of one batch.

        `waiting` are the entries in packages whose forms were set aside, or were no input, when those were written.
        """
        self._batches, self.waiting = batches, waiting
        files = {source.name: _absolute(source.path) for source in sources}
        self._in_memory = {source.name for source in sources if source.texts is not None}
        self._versions, self._absolute = versions, {}
        self._places: dict[tuple[str, bool], list[Place]] = defaultdict(list)
        self._set_aside: dict[Path, set[str]] = {}
        for name, own in versions.items():
            outer = outer_name(name, files)
            self._absolute[name] = files[outer] + name.removeprefix(outer)
            for sheet, version in own.items():
                self._places[version, sheet is WHOLE_FILE].append(Place(name, sheet or ""))
        self._names = {_loosely(path): name for name, path in self._absolute.items()}
        self._names |= {path: name for name, path in self._absolute.items()}

    def written(self, name: str, folder: Path) -> str:
        """A cell loses the spaces at its start, so a name that starts with one gets ./ before it."""
        if name in self._in_memory:
            return name
        try:
            path = Path(os.path.relpath(self._absolute[name], _absolute(folder))).as_posix()
        except ValueError:  # they are on different drives
            return self._absolute[name]
        return path if cell_text(path[0]) else f"./{path}"

    def find(self, written: str, folder: Path) -> str | None:
        if written in self._in_memory:
            return written
        path = posixpath.normpath(_absolute(folder / written.replace("\\", "/")))
        return self._names.get(path) or self._names.get(_loosely(path))

    def version(self, form: Place, is_file: bool) -> str:
        """Blank for what could not be read."""
        own = self._versions.get(form.file, {})
        return own.get(WHOLE_FILE if is_file else form.sheet, "")

    def has_sheet(self, form: Place) -> bool:
        sheets = (sheet for sheet in self._versions.get(form.file, ()) if sheet is not WHOLE_FILE)
        return key(form.sheet) in map(key, sheets)

    def copies(self, version: str, is_file: bool) -> list[Place]:
        """The files, or the sheets, that have this content."""
        return self._places.get((version, is_file), [])

    def are_together(self, file: str, other: str) -> bool:
        """A form is no twin and no rival of one in another book."""
        return self._batches.get(file) == self._batches.get(other)

    def is_set_aside(self, version: str, folder: Path) -> bool:
        """Whether a form with this content may be brought back."""
        if folder not in self._set_aside:
            files = find_files([folder / SET_ASIDE]) if exists(folder / SET_ASIDE) else []
            self._set_aside[folder] = {
                own for file in files for own in _read_versions(file.path, *size_and_time(file.path))
            }
        return version in self._set_aside[folder]


def is_still_there(written: str, folder: Path) -> bool:
    """A file that is no input of this run; or one that is set aside, or whose archive is."""
    file = Path(written.replace("\\", "/"))
    set_aside = (folder / SET_ASIDE / path for path in (file, *file.parents))
    return bool(written) and (exists(folder / file) or any(map(os.path.isfile, set_aside)))


def _absolute(path: Path) -> str:
    return display_name(absolute(path))


def _loosely(path: str) -> str:
    """Without what a cell would lose of each name, and in one case."""
    return "/".join(map(cell_text, path.split("/"))).casefold()


@lru_cache(maxsize=4096)
def _read_versions(path: Path, size: int, time: int) -> frozenset[str]:
    """The page asks at every run. The size and the time are only for the cache."""
    return frozenset(version for document in read_file(path, path.name) for version in versions_of(document).values())
