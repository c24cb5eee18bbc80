"""How we know the files that we wrote: no run reads them as surveys, and only they may be replaced."""

from pathlib import Path
from zipfile import BadZipFile, ZipFile

from emissions_batch.core.language import Text
from emissions_batch.sheets.grid import Grid
from emissions_batch.sheets.locks import patiently
from emissions_batch.sheets.reading.formats import has_output_mark, read_file

RECORD_TITLE = Text("emissions-batch 运行记录", "emissions-batch run record")
_EXPORTED = {"emitted", "severity", "likely_cause", "from_activity", "corrected", "handed_in"}


def is_output_sheet(grid: Grid) -> bool:
    """An export, or a results workbook that has lost its document properties."""
    return len(grid.rows) > 0 and _heads_output(set(grid.texts(0)))


def is_output_file(path: Path) -> bool:
    try:
        with patiently(path.open, "rb") as file, ZipFile(file) as package:
            if has_output_mark(package):
                return True
    except BadZipFile:
        with patiently(path.open, "rb") as file:
            first_line = file.readline(4096).decode("utf-8-sig", "replace")
        return _heads_output(set(first_line.strip().replace('"', "").split(",")))
    return any(is_output_sheet(grid) for document in read_file(path, path.name) for grid in document.grids)


def _heads_output(first: set[str]) -> bool:
    is_export = bool(first & _EXPORTED) and not first & {"product_amount", "material_amount"}
    return (is_export and bool(first & {"enterprise_id", "region_code"})) or bool(first & set(RECORD_TITLE))
