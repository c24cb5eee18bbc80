"""xlsx and xlsm. calamine reads the bare values, from a package that we put together for it.

That package has no styles and no far cells, so nothing depends on how calamine takes dates, odd styles or part names.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.sheets.grid import Grid, from_corrected_rows
from emissions_batch.sheets.limits import MIB
from emissions_batch.sheets.package import packed, part_names, part_of_kind, relationships
from emissions_batch.sheets.reading.xlsx_scan import Scan, Zeros, is_untouched, scan
from emissions_batch.sheets.reading.xlsx_text import (
    HEAD,
    first_strings,
    is_titled,
    read_styles,
    strings_needed,
    strings_starting,
    with_marked_runs,
)

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_YES, _NO = ("1", "true"), ("0", "false")
Excerpt = Callable[[str, IO[bytes]], bytes]
"""From a sheet's name and its XML, the XML to parse. A sheet that gives none is left out."""


def read_xlsx(
    package: ZipFile, workbook_part: str, skipped_title: str, is_ours: bool, excerpt: Excerpt | None = None
) -> list[Grid]:
    """Sheets whose A1 starts with `skipped_title` may be left out, which saves parsing them.

    They mark a template, whose further sheets are left out too if nobody has typed in them.
    """
    links = relationships(package, workbook_part)
    workbook = _parsed(package.read(workbook_part))
    styles_part, strings_part = part_of_kind(links, "styles"), part_of_kind(links, "sharedStrings")
    styles = read_styles(package.read(styles_part)) if styles_part else ()
    has_struck_font = any(style.struck for style in styles)
    zeros = Zeros.REAL if is_ours else _zeros(package, workbook)
    sheets: list[tuple[Element, Scan]] = []

    def parts() -> Iterator[tuple[str, bytes]]:
        shared = package.read(strings_part) if strings_part else b""
        skipped = strings_starting(shared, skipped_title)
        needed, is_template = 0, False
        for sheet, part in worksheets(workbook, links):
            with package.open(part) as file:
                xml = excerpt(sheet.attrib["name"], file) if excerpt else file.read(HEAD)
                if is_titled(xml, skipped_title, skipped):
                    is_template = True
                    continue
                xml += b"" if excerpt else file.read()
            if is_template and sheets and is_untouched(xml):
                continue
            if xml or not excerpt:
                xml, found = scan(with_marked_runs(xml, has_struck_font), styles, zeros)
                yield f"xl/{len(sheets)}.xml", xml
                sheets.append((sheet, found))
                needed = max(needed, strings_needed(xml) if skipped and len(xml) < MIB else len(shared))
        if shared:
            yield "xl/sharedStrings.xml", with_marked_runs(first_strings(shared, needed), has_struck_font)
        yield from _contents(len(sheets))

    plain, grids = packed(parts()), []
    from_1904 = any(item.get("date1904") in _YES for item in workbook.iterfind("{*}workbookPr"))
    with calamine_errors(), plain:
        book = CalamineWorkbook.from_filelike(plain)
    for number, (sheet, found) in enumerate(sheets):
        with calamine_errors():
            rows = book.get_sheet_by_index(number).to_python(skip_empty_area=False)
        grid = from_corrected_rows(rows, found.corrections, from_1904)
        if found.places:
            grid.rows, grid.columns = found.places[0][grid.rows], found.places[1][grid.columns]
        grid.name, grid.hidden = sheet.attrib["name"], sheet.get("state", "visible") != "visible"
        grid.merged, grid.hidden_rows = found.merged, found.hidden_rows
        grid.hidden_columns, grid.hides_zeros, grid.stale = found.hidden_columns, found.hides_zeros, found.stale
        grids.append(grid)
    return grids


@lru_cache(maxsize=16)  # copies of one form have the same
def _parsed(xml: bytes) -> Element:
    return ElementTree.fromstring(xml)


def worksheets(workbook: Element, links: dict[str, tuple[str, str]]) -> Iterator[tuple[Element, str]]:
    """Each sheet of cells, with the name of its part."""
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        link = next(value for name, value in sheet.attrib.items() if name.endswith("}id"))
        if link and links[link][0] == "worksheet":
            yield sheet, links[link][1]


@contextmanager
def calamine_errors() -> Iterator[None]:
    """Turn calamine's failures into ours. A Rust panic is no Exception."""
    try:
        yield
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:
        raise UnreadableError("file-damaged", reason=str(error)) from error


def _zeros(package: ZipFile, workbook: Element) -> Zeros:
    """Libraries that cannot calculate ask for it to be done on opening, or say nothing of calculation at all."""
    settings = workbook.find("{*}calcPr")
    if settings is None:
        return Zeros.DOUBTFUL
    is_pending = settings.get("fullCalcOnLoad") in _YES or settings.get("calcCompleted") in _NO
    is_pending |= settings.get("calcMode") == "manual" and settings.get("calcOnSave") in _NO
    if not is_pending and settings.get("calcId") != "0":
        return Zeros.REAL
    about = part_names(package).get("docprops/app.xml")
    return Zeros.REAL if about and b"<Application>WPS" in package.read(about) else Zeros.PLACEHOLDERS


def _contents(count: int) -> Iterator[tuple[str, bytes]]:
    def links(targets: list[str], kind: str) -> bytes:
        items = (f'<Relationship Id="r{n}" Type="{_LINKS}/{kind}" Target="{to}"/>' for n, to in enumerate(targets))
        return f"<Relationships>{''.join(items)}</Relationships>".encode()

    sheets = "".join(f'<sheet name="{n}" sheetId="{n + 1}" r:id="r{n}"/>' for n in range(count))
    yield "_rels/.rels", links(["xl/workbook.xml"], "officeDocument")
    yield (
        "xl/workbook.xml",
        f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}"><sheets>{sheets}</sheets></workbook>'.encode(),
    )
    yield "xl/_rels/workbook.xml.rels", links([f"{n}.xml" for n in range(count)], "worksheet")
