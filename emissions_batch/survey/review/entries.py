"""The filled rows of a review sheet, each with the place in a form that it speaks of."""

import os
import posixpath
import re
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from emissions_batch.core.findings.codes import Place, Problem
from emissions_batch.core.language import Text
from emissions_batch.core.values.text import key
from emissions_batch.sheets.files import SET_ASIDE, Source, display_name, exists
from emissions_batch.survey.bureau.sheets import BureauRow
from emissions_batch.survey.forms.columns import KINDS
from emissions_batch.survey.forms.headers import IGNORED, Heading, Vocabulary

# Users' files hold these words: changing one changes the review format.
VERDICTS = {
    "confirmed": Text("核实无误", "confirmed"),
    "left_out": Text("不计入", "leave out"),
    "counted": Text("计入", "count"),
}
_ACTIONS = {key(word): action for action, wordings in VERDICTS.items() for word in wordings}
_SEEMS_A_VERDICT = re.compile("核实|无误|属实|正确|确认|计入|删除|作废|不核算")


class ReviewEntry(NamedTuple):
    action: str
    """corrected, or one of the VERDICTS."""
    form: Place
    """The file as this run names it, and the sheet and the cell if they are given."""
    row_number: int | None
    headings: dict[str, Heading]
    """What its 项目 is on each kind of survey sheet. Empty if it speaks of a row as a whole."""
    cells: dict[str, str]
    place: Place
    """Its own cell in the review sheet."""

    @property
    def is_whole(self) -> bool:
        """Whether it speaks of a whole sheet or file, and of no field."""
        return self.row_number is None and not self.headings

    def covers(self, place: Place) -> bool:
        return place.file == self.form.file and key(self.form.sheet) in ("", key(place.sheet))

    def problem(self, code: str, **details: object) -> Problem:
        return Problem(code, self.place, self.cells["change"], details)


class FormPaths:
    """A review sheet names a form by its path from the sheet's own folder, however a run's inputs are written."""

    def __init__(self, sources: Sequence[Source], documents: Sequence[str]) -> None:
        """`documents` are the names of all that was read. A member of an archive is named after the archive."""
        files = {source.name: _absolute(source.path) for source in sources}
        self._in_memory = {source.name for source in sources if source.texts is not None}
        self._absolute = {}
        for name in documents:
            outer = name if name in files else next(str(p) for p in PurePosixPath(name).parents if str(p) in files)
            self._absolute[name] = files[outer] + name.removeprefix(outer)
        self._names = {path.casefold(): name for name, path in self._absolute.items()}
        self._names |= {path: name for name, path in self._absolute.items()}

    def written(self, name: str, folder: Path) -> str:
        if name in self._in_memory:
            return name
        try:
            return Path(os.path.relpath(self._absolute[name], _absolute(folder))).as_posix()
        except ValueError:  # they are on different drives
            return self._absolute[name]

    def find(self, written: str, folder: Path) -> str | None:
        if written in self._in_memory:
            return written
        path = posixpath.normpath(_absolute(folder / written.replace("\\", "/")))
        return self._names.get(path) or self._names.get(path.casefold())


def _absolute(path: Path) -> str:
    return display_name(Path(os.path.normpath(path.absolute())))


def subject_of(cells: Mapping[str, object]) -> tuple[str, ...]:
    """What a row of the sheet speaks of, in the form in which two rows are compared."""
    return tuple(key(str(cells[name])) for name in ("file", "sheet", "row", "item", "typed"))


def read_entries(
    rows: Sequence[BureauRow], folders: Mapping[str, Path], paths: FormPaths, vocabulary: Vocabulary
) -> tuple[list[ReviewEntry], list[Problem]]:
    """`folders` says where each review file lies. An entry is passed over if its form exists but is no input."""
    entries, problems = [], []
    for row in (row for row in rows if row.cells["change"]):
        cells, folder = row.cells, folders[row.place.file]
        file, number = paths.find(cells["file"], folder), re.fullmatch(r"第?(\d+)行?", key(cells["row"]))
        entry = ReviewEntry(
            action=_ACTIONS.get(key(cells["change"]).rstrip("。."), "corrected"),
            form=Place(file or "", cells["sheet"], cells["cell"].upper()),
            row_number=int(number[1]) if number else None,
            headings=_headings(cells["item"], vocabulary),
            cells=cells,
            place=row.place,
        )
        if fault := _fault(entry):
            problems.append(entry.problem(fault, item=cells["item"], row=cells["row"]))
        elif file:
            entries.append(entry)
        elif not cells["file"] or not _is_still_there(Path(cells["file"].replace("\\", "/")), folder):
            problems.append(entry.problem("review-lapsed/file", file=cells["file"]))
    return entries, problems


def _is_still_there(file: Path, folder: Path) -> bool:
    """A file that is set aside, or whose archive is, may be brought back."""
    return exists(folder / file) or any(os.path.isfile(folder / SET_ASIDE / path) for path in (file, *file.parents))  # noqa: PTH113


def _headings(item: str, vocabulary: Vocabulary) -> dict[str, Heading]:
    found = {kind: vocabulary.heading(kind, item) for kind in KINDS}
    return {kind: heading for kind, heading in found.items() if heading and heading.field != IGNORED}


def _fault(entry: ReviewEntry) -> str:
    if entry.cells["row"] and entry.row_number is None:
        return "review-invalid/row"
    if not entry.headings and (entry.cells["item"] or entry.action == "corrected"):
        return "review-invalid"
    is_remark = any(heading.field == "remark" for heading in entry.headings.values())
    if entry.action == "corrected" and not is_remark and _SEEMS_A_VERDICT.search(entry.cells["change"]):
        return "review-invalid/verdict"  # 已核实 must not become an enterprise's id
    return ""
