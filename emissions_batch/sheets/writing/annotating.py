"""Colour cells and comment on them in someone else's workbook. Its XML is edited, so all that it has stays."""

import posixpath
from collections.abc import Mapping
from copy import deepcopy
from io import BytesIO
from itertools import count
from typing import Any, NamedTuple
from zipfile import ZipFile

from lxml import etree

from emissions_batch.sheets.grid import column_letter, column_number
from emissions_batch.sheets.package import links_part, part_of_kind, relationships
from emissions_batch.sheets.reading.xlsx import worksheets
from emissions_batch.sheets.writing import notes

_LINKS = "http://schemas.openxmlformats.org/package/2006/relationships"
_TYPES = "application/vnd.openxmlformats-officedocument."
_AFTER_NOTES = (
    *("legacyDrawingHF", "drawingHF", "picture", "oleObjects", "controls", "webPublishItems", "tableParts", "extLst"),
    "AlternateContent",
)
"""The elements of a sheet that must follow its reference to the comments' boxes."""
_PLAIN_STYLES = (
    '<styleSheet xmlns="{}"><fonts><font/></fonts><fills/><borders><border/></borders><cellXfs/></styleSheet>'
)


class Mark(NamedTuple):
    colour: str
    """As #RRGGBB."""
    text: str


def annotated(workbook: bytes, marks: Mapping[str, Mapping[str, Mark]]) -> dict[str, bytes]:
    """The parts of the workbook with the marks, which are given by sheet name and cell address."""
    package = _WorkbookParts(workbook)
    main = part_of_kind(relationships(package.original, ""), "officeDocument")
    links = relationships(package.original, main)
    namespace = etree.QName(package.tree(main)).namespace
    styles = part_of_kind(links, "styles")
    styles = styles or package.add(main, "styles", "spreadsheetml.styles+xml", _PLAIN_STYLES.format(namespace))[1]
    painter = _Painter(package.tree(styles))
    for sheet, part in worksheets(package.tree(main), links):
        if on_sheet := marks.get(sheet.attrib["name"]):
            cells, texts = _SheetCells(package.tree(part)), dict[str, str]()
            for address, mark in on_sheet.items():
                cell = cells.visible(address)
                cell.set("s", painter.painted(int(cell.get("s", 0)), mark.colour))
                texts[cell.get("r")] = "\n".join(filter(None, (texts.get(cell.get("r"), ""), mark.text)))
            _comment(package, part, texts)
    return package.finished()


def _comment(package: "_WorkbookParts", part: str, texts: dict[str, str]) -> None:
    sheet, links = package.tree(part), relationships(package.original, part)
    comments = part_of_kind(links, "comments")
    if not comments:
        empty = notes.NO_COMMENTS.format(etree.QName(sheet).namespace)
        comments = package.add(part, "comments", "spreadsheetml.comments+xml", empty)[1]
    new = notes.add_comments(package.tree(comments), texts)

    reference = sheet.find("{*}legacyDrawing")
    link = "" if reference is None else next(value for name, value in reference.items() if name.endswith("}id"))
    if link in links:
        drawing = links[link][1]
    else:
        link, drawing = package.add(part, "vmlDrawing", "vmlDrawing", notes.NO_BOXES)
        if reference is None:
            reference = notes.child(sheet, "legacyDrawing")
            later = [e for e in sheet.iterchildren("{*}*") if etree.QName(e).localname in _AFTER_NOTES]
            if later := [e for e in later if sheet.index(e) > sheet.index(sheet.find("{*}sheetData"))]:
                later[0].addprevious(reference)
        reference.set(f"{{{package.link_namespace}}}id", link)
    package.parts[drawing] = notes.with_boxes(package.parts[drawing], new, package.unused_shape_block())


class _WorkbookParts:
    def __init__(self, data: bytes) -> None:
        self.original = ZipFile(BytesIO(data))
        self.parts = {name: self.original.read(name) for name in self.original.namelist() if not name.endswith("/")}
        self._trees: dict[str, Any] = {}
        main = next(link for link in self.tree(links_part("")) if link.get("Type", "").endswith("/officeDocument"))
        self.link_namespace = main.get("Type").rpartition("/")[0]
        """Strict workbooks have another."""

    def tree(self, part: str) -> Any:
        """A part's root element. Changes to it are saved."""
        name = next((name for name in self.parts if _plain(name).lower() == _plain(part).lower()), part)
        if name not in self._trees:
            xml = self.parts.setdefault(name, f'<Relationships xmlns="{_LINKS}"/>'.encode())
            self._trees[name] = etree.fromstring(xml, etree.XMLParser(huge_tree=True, resolve_entities=False))
        return self._trees[name]

    def add(self, owner: str, kind: str, content_type: str, xml: str) -> tuple[str, str]:
        """A new part that belongs to another. Returns the id of the link, and the part's name."""
        taken, links = {_plain(name).lower() for name in self.parts}, self.tree(links_part(owner))
        names = (f"xl/drawings/{kind}{n}.vml" if kind == "vmlDrawing" else f"xl/{kind}{n}.xml" for n in count(1))
        name = next(name for name in names if name.lower() not in taken)
        link = next(f"rId{n}" for n in count(1) if all(item.get("Id") != f"rId{n}" for item in links))
        target = posixpath.relpath(f"/{name}", posixpath.dirname(f"/{_plain(owner)}"))
        notes.child(links, "Relationship", Id=link, Type=f"{self.link_namespace}/{kind}", Target=target)
        notes.child(
            self.tree("[Content_Types].xml"), "Override", PartName=f"/{name}", ContentType=_TYPES + content_type
        )
        self.parts[name] = xml.encode()
        return link, name

    def unused_shape_block(self) -> int:
        drawings = (data for name, data in self.parts.items() if name.lower().endswith(".vml"))
        return max(map(notes.last_shape_block, drawings), default=0) + 1

    def finished(self) -> dict[str, bytes]:
        edited = {
            n: etree.tostring(t, xml_declaration=True, encoding="UTF-8", standalone=True)
            for n, t in self._trees.items()
        }
        return {_plain(name): data for name, data in (self.parts | edited).items()}


class _Painter:
    def __init__(self, styles: Any) -> None:
        self._fills, self._styles = styles.find("{*}fills"), styles.find("{*}cellXfs")
        self._painted: dict[tuple[int, str], str] = {}
        for pattern in ("none", "gray125")[len(self._fills) :]:  # Excel takes the first two fills to be these
            notes.child(notes.child(self._fills, "fill"), "patternFill", patternType=pattern)
        if not len(self._styles):
            notes.child(self._styles, "xf")

    def painted(self, number: int, colour: str) -> str:
        """The number of a style like the given one, but for its fill."""
        if (number, colour) not in self._painted:
            pattern = notes.child(notes.child(self._fills, "fill"), "patternFill", patternType="solid")
            notes.child(pattern, "fgColor", rgb=f"FF{colour[1:]}")
            style = deepcopy(self._styles[number if number < len(self._styles) else 0])
            style.attrib.update({"fillId": str(len(self._fills) - 1), "applyFill": "1"})
            self._styles.append(style)
            for table in (self._fills, self._styles):
                table.set("count", str(len(table)))
            self._painted[number, colour] = str(len(self._styles) - 1)
        return self._painted[number, colour]


class _SheetCells:
    def __init__(self, sheet: Any) -> None:
        self._data, self._rows = sheet.find("{*}sheetData"), {}
        self._columns = sheet.findall("{*}cols/{*}col")
        self._merged = [[notes.place(end) for end in area.get("ref").split(":")] for area in sheet.iter("{*}mergeCell")]
        number = 0
        for row in self._data.iterchildren("{*}row"):  # some writers leave the addresses out
            number = int(row.get("r", number + 1))
            row.set("r", str(number))
            self._rows[number - 1] = row

    def visible(self, address: str) -> Any:
        """The cell's element, or that of the merged cell that covers it. It is added if the file has none."""
        row, column = notes.place(address)
        covering = (a[0] for a in self._merged if a[0][0] <= row <= a[-1][0] and a[0][1] <= column <= a[-1][1])
        row, column = next(covering, (row, column))
        if row not in self._rows:
            self._rows[row] = notes.child(self._data, "row", r=str(row + 1))
            if later := [number for number in self._rows if number > row]:
                self._rows[min(later)].addprevious(self._rows[row])
        line, cells, number = self._rows[row], {}, -1
        line.attrib.pop("spans", None)
        for cell in line.iterchildren("{*}c"):
            number = column_number(cell.get("r").rstrip("0123456789")) if cell.get("r") else number + 1
            cell.set("r", f"{column_letter(number)}{row + 1}")
            cells[number] = cell
        if column not in cells:
            inherited = (c.get("style") for c in self._columns if int(c.get("min")) <= column + 1 <= int(c.get("max")))
            style = line.get("s") or next(inherited, None) or "0"
            cells[column] = notes.child(line, "c", r=f"{column_letter(column)}{row + 1}", s=style)
            line.insert(sum(number < column for number in cells), cells[column])
        return cells[column]


def _plain(name: str) -> str:
    return name.replace("\\", "/").lstrip("/")
