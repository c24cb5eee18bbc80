"""Copies of faulty surveys, with the cells coloured and the cure in a comment."""

import hashlib
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from io import BytesIO
from itertools import count
from pathlib import Path, PurePosixPath
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import OverlappingRange

from emissions_batch.core.language import Lang, localise
from emissions_batch.model import Inventory
from emissions_batch.report.naming import file_name, site_paths
from emissions_batch.report.output import Writer
from emissions_batch.report.working import finding_step
from emissions_batch.sheets.files import Source, absolute, display_name, exists, outer_name, real
from emissions_batch.sheets.grid import Grid
from emissions_batch.sheets.locks import patiently
from emissions_batch.sheets.reading.formats import read_source
from emissions_batch.sheets.writing.annotating import Mark, annotated
from emissions_batch.sheets.writing.book import AMBER, RED, write_text


def mark_writers(
    folder: Path, inputs: Sequence[Path], inventory: Inventory, lang: Lang
) -> tuple[dict[Path, Writer], list[Path]]:
    """The copies to write, and those that someone has edited and that therefore stay as they are."""
    faults = inventory.findings.query("about == 'form' and not is_earlier and severity != 'notice' and cell != ''")
    faults = faults[faults["source_file"].isin(inventory.intake.forms)]  # a bad correction is not the factory's fault
    sources = {source.name: source for source in inventory.intake.sources}
    originals, top = {real(source.path) for source in sources.values()}, _common_folder(inputs)
    writers: dict[Path, Writer] = {}
    taken, kept, whose = set[str](), [], _folders_by_site(inventory) if inventory.reported else {}
    for name, found in sorted(faults.groupby("source_file"), key=lambda item: (not item[0].endswith("xlsx"), item[0])):
        source = sources[outer_name(name, sources)]
        own = _copy_name(source, name, top)
        copy = folder / _unused(whose[name] / own.name if name in whose else own, taken)
        if exists(copy) and real(copy) not in originals and not _is_as_written(copy):
            kept.append(copy)
        else:
            writers[copy] = partial(_write_copy, source, name, found, lang)
    return writers, kept


def _folders_by_site(inventory: Inventory) -> dict[str, PurePosixPath]:
    """For each file that is one site's: a folder named after the site, within that of its town."""
    files = inventory.rows[["source_file", "site"]].drop_duplicates().drop_duplicates("source_file", keep=False)
    paths = site_paths(inventory.sites, inventory.area)
    return {file: paths[site] for file, site in files.itertuples(index=False) if site in paths}


def _common_folder(inputs: Sequence[Path]) -> Path | None:
    folders = [absolute(path if path.is_dir() else path.parent) for path in inputs]
    try:
        return Path(os.path.commonpath(folders))
    except ValueError:  # they are on different drives
        return None


def _copy_name(source: Source, name: str, top: Path | None) -> PurePosixPath:
    """The file's path below the inputs. An archive becomes a folder."""
    path = absolute(source.path)
    within = display_name(path.relative_to(top or path.anchor)) + name.removeprefix(source.name)
    *folders, file = (file_name(part) for part in within.split("/") if part)
    suffix = ".xlsm" if file.lower().endswith(".xlsm") else ".xlsx"
    stem = PurePosixPath(file).stem.encode()[:230].decode(errors="ignore")
    return PurePosixPath(*(re.sub(r"(?i)\.zip$", "", part) or "_" for part in folders), stem + suffix)


def _unused(name: PurePosixPath, taken: set[str]) -> PurePosixPath:
    """甲.csv and 甲.xlsx in one folder need two names."""
    names = (name if number == 1 else name.with_stem(f"{name.stem} ({number})") for number in count(1))
    name = next(name for name in names if str(name).lower() not in taken)
    taken.add(str(name).lower())
    return name


def _seal(parts: Iterable[bytes]) -> bytes:
    """Kept in the zip's comment. Whatever saves the copy again drops it, or changes the parts that it is made from."""
    return b"emissions-batch marked copy " + hashlib.sha256(b"".join(parts)).hexdigest().encode()


def _is_as_written(path: Path) -> bool:
    try:
        with patiently(ZipFile, path) as package:
            return bool(package.comment) and package.comment == _seal(map(package.read, package.namelist()))
    except (OSError, BadZipFile):
        return False


def _write_copy(source: Source, name: str, findings: pd.DataFrame, lang: Lang, path: Path) -> None:
    document = next(document for document in read_source(source) if document.name == name)
    marks: dict[str, dict[str, Mark]] = {}
    for (sheet, address), found in findings.groupby(["source_sheet", "cell"]):
        steps = (finding_step(item, lang, is_plain=True) for item in found.itertuples())
        text = "\n".join(f"{localise(step.label, lang)}: {step.working}" for step in steps)
        marks.setdefault(sheet, {})[address] = Mark(RED if (found["severity"] == "error").any() else AMBER, text)
    if document.xlsx:
        parts = annotated(document.xlsx, marks)
    else:
        workbook, titles = _rebuilt(document.grids)
        parts = annotated(workbook, {titles[sheet]: found for sheet, found in marks.items()})
    with ZipFile(path, "w", ZIP_DEFLATED) as package:
        for part, data in parts.items():
            package.writestr(part, data)
        package.comment = _seal(parts.values())


def _rebuilt(grids: list[Grid]) -> tuple[bytes, dict[str, str]]:
    """A workbook with the same cells in the same places, all as text, and the title that each sheet has in it."""
    buffer, titles = BytesIO(), {}
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        plain, struck = (workbook.add_format({"num_format": "@", "font_strikeout": on}) for on in (False, True))
        for grid in grids:
            title = re.sub(r"[\\/*?:\[\]]|^'|'$", "_", grid.name)[:31]
            is_free = title.lower() not in (sheet.name.lower() for sheet in workbook.worksheets())
            sheet = workbook.add_worksheet(title if title and is_free else None)
            titles[grid.name] = sheet.name
            for area in (area for area in grid.merged if area[:2] != area[2:]):
                with suppress(OverlappingRange):  # a web page's spans may overlap
                    sheet.merge_range(*area, "", plain)
            for row, number in enumerate(grid.rows.tolist()):
                for column, text in zip(grid.columns.tolist(), grid.texts(row), strict=True):
                    if text:
                        write_text(sheet, number, column, text, plain)
            for (row, column), text in grid.struck.items():
                write_text(sheet, row, column, text, struck)
            for column in grid.columns.tolist():
                sheet.set_column(column, column, 18)
    return buffer.getvalue(), titles
