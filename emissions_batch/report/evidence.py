"""Where a package's workbook finds the cells that it cites, by links that work wherever the package is unpacked."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

import pandas as pd

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import Place
from emissions_batch.core.language import Lang
from emissions_batch.model import Inventory
from emissions_batch.report.naming import file_name
from emissions_batch.report.renaming import Renaming
from emissions_batch.report.tables import write_tables
from emissions_batch.sheets.archives import members_named
from emissions_batch.sheets.files import outer_name
from emissions_batch.sheets.locks import patiently
from emissions_batch.sheets.reading.web_page import is_table_name
from emissions_batch.sheets.writing.links import link_target
from emissions_batch.survey.books.manifest import COPIES

_SPREADSHEETS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".et", ".ods", ".csv")
_DOCUMENTS = (".pdf", ".docx")
_BREAKS_A_LINK = re.compile(r'[#%\[\]<>:"|?*]|[. ]/')
_LONGEST_PATH, _LONGEST_STEM = 120, 50
"""Excel opens no path of over 218 characters, and the folder that the package is unpacked in takes some."""


class Evidence:
    def __init__(self, inventory: Inventory, paths: Mapping[str, str], lang: Lang) -> None:
        """`paths` has, by its name in the run, the place of each file in the package."""
        self.renaming = Renaming(inventory.intake, paths)
        self._cited = inventory.catalog.places | {str(entry.place): entry.place for entry in inventory.intake.review}
        self._opened: dict[str, str] = {}
        """By the name of a file, or of an archive's member: the path that its links open."""
        self._copied: dict[str, dict[str, str]] = defaultdict(dict)
        """By the name of a file: the path of its copy, or of each of its members'."""
        self._laid_out: dict[Place, Place] = {}
        """Where each figure of a PDF or a Word file stands in the workbook that was made of it."""
        self.handbooks: dict[str, bytes] = {}
        """Those workbooks, by their paths."""
        for number, name in enumerate(self._files_cited(inventory), 1):
            outer = outer_name(name, paths)
            if name.lower().endswith(_DOCUMENTS) and any(own.place.file == name for own in inventory.catalog.added):
                self._lay_out(inventory, name, _path_of_copy(number, name, ".xlsx"), lang)
            elif name == outer and _can_be_linked(paths[name]):
                self._opened[name] = paths[name]
            else:
                self._opened[name] = self._copied[outer][name] = _path_of_copy(number, name, _suffix_of(name))

    def _files_cited(self, inventory: Inventory) -> list[str]:
        entries = pd.concat([inventory.corrections, inventory.past_entries]).astype("str")
        cells = [*inventory.ledger["coefficient_cell"].unique(), *entries["entry"]]
        forms = {*inventory.ledger["source_file"].unique(), *entries["source_file"]} & {*inventory.intake.forms}
        return sorted(forms | {self._cited[cell].file for cell in cells if cell in self._cited})

    def _lay_out(self, inventory: Inventory, name: str, path: str, lang: Lang) -> None:
        entries = [entry for entry in inventory.catalog.added if entry.place.file == name]
        with TemporaryDirectory() as folder:
            cells = write_tables(entries, [], {}, lang, workbook := Path(folder, "tables.xlsx"))
            self.handbooks[path] = patiently(workbook.read_bytes)
        self._opened[name] = path
        self._laid_out |= {place: Place(name, *cell) for place, cell in cells.items()}

    def copies_of(self, name: str, data: bytes) -> Iterator[tuple[str, bytes]]:
        """The path and the content of each copy that the links need of this file, or of its members."""
        copies = self._copied.get(name, {})
        if name in copies:
            yield copies[name], data
        elif copies:
            yield from ((copies[member], own) for member, own in members_named(name, data, copies))

    def target(self, file: str, sheet: str, cell: str) -> str:
        """Blank for a file that is not in the package."""
        if file not in self._opened:
            return ""
        _, sheet, cell = self._laid_out.get(Place(file, sheet, cell), (file, sheet, cell))
        is_web_page = is_table_name(sheet) and not file.lower().endswith(".xlsx")  # each program names its sheet anew
        return link_target(self._opened[file], "" if is_web_page else sheet, cell)

    def targets_in_forms(self, rows: pd.DataFrame, cells: pd.Series) -> pd.Series:
        """`rows` have a `source_file` and a `source_sheet`."""
        return map_distinct(self.target, rows["source_file"], rows["source_sheet"], cells)

    def targets_of(self, places: pd.Series) -> pd.Series:
        """Each is a cell of a coefficient table or of a review sheet, as the results cite it."""
        return map_distinct(lambda place: self.target(*self._cited[place]) if place in self._cited else "", places)


def _can_be_linked(path: str) -> bool:
    return path.lower().endswith(_SPREADSHEETS) and len(path) <= _LONGEST_PATH and not _BREAKS_A_LINK.search(path)


def _suffix_of(name: str) -> str:
    """Whatever a factory has called its form, a click must open it in a spreadsheet program, and never run it."""
    return PurePosixPath(name).suffix if name.lower().endswith(_SPREADSHEETS) else ".xls"


def _path_of_copy(number: int, name: str, suffix: str) -> str:
    stem = _BREAKS_A_LINK.sub("_", file_name(PurePosixPath(name).stem))[:_LONGEST_STEM]
    return f"{COPIES}/{number} {stem}{suffix}"
