"""Web pages, which systems export under the name .xls. As in Excel, a page's text and tables make one sheet."""

import email
import re
from collections.abc import Iterator
from itertools import product
from typing import Any

import lxml.html

from emissions_batch.sheets.grid import Area, Grid, from_cells
from emissions_batch.sheets.limits import enforce
from emissions_batch.sheets.reading.cell_text import STRUCK, UNSTRUCK, TextRun, cell_text, from_runs
from emissions_batch.sheets.reading.delimited import find_encoding
from emissions_batch.sheets.reading.number_formats import reconciled

_BLOCKS = {"br", "p", "div", "li", "tr", "td", "th", "caption", "center", "h1", "h2", "h3", "h4", "h5", "h6"}
_NEVER_SHOWN = {"head", "script", "style", "template", "noscript", "comment", "xml"}
_HIDDEN = re.compile("display:none|visibility:hidden|mso-hide:all")
_RULE = re.compile(r"([^{}]+)\{([^{}]*)\}")


def read_single_file_page(data: bytes) -> list[Grid]:
    """MHTML. Excel saves each sheet as a part."""
    grids: list[Grid] = []
    for part in email.message_from_bytes(data.removeprefix(b"\xef\xbb\xbf").lstrip()).walk():
        page = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(page, bytes) and page.strip():
            grids += read_page(page.decode(find_encoding(page)), first=len(grids) + 1)
    return grids


def is_table_name(name: str) -> bool:
    """Whether we gave a sheet this name, as one of a page's tables."""
    return re.fullmatch(r"table \d+", name) is not None


def read_page(text: str, first: int = 1) -> list[Grid]:
    text = re.sub(r"^\s*<\?xml[^>]*>", "", text)
    document = lxml.html.document_fromstring(text, lxml.html.HTMLParser(huge_tree=True))
    page = _WebPage(document)
    page.add(document, TextRun(""))
    page.end_line()
    grids = [sheet.grid() for sheet in page.sheets if sheet.has_table]
    for number, grid in enumerate(grids, first):
        grid.name = f"table {number}"
    return grids


class _PageSheet:
    def __init__(self) -> None:
        self.cells: dict[tuple[int, int], str] = {}
        self.merged: list[Area] = []
        self.hidden_rows: set[int] = set()
        self.has_table = False
        self.row = self._repeats = 0

    def add_row(self, cells: list[tuple[str, int, int]]) -> None:
        """Each cell is its text and the rows and columns that it spans."""
        column = 0
        for text, down, across in cells:
            while (self.row, column) in self.cells:
                column += 1
            if down > 1 or across > 1:
                self._repeats += down * across
                enforce("repeated", self._repeats)
                self.merged.append((self.row, column, self.row + down - 1, column + across - 1))
                covered = product(range(self.row, self.row + down), range(column, column + across))
                self.cells |= dict.fromkeys(covered, "")
            self.cells[self.row, column] = text
        self.row += 1

    def grid(self) -> Grid:
        grid = from_cells(self.cells)
        grid.merged, grid.hidden_rows = self.merged, self.hidden_rows
        return grid


class _WebPage:
    def __init__(self, document: Any) -> None:
        self.sheets = [_PageSheet()]
        self._line: list[TextRun] = []
        self._rules: dict[str, str] = {}
        for style in document.iter("style"):
            for selectors, rule in _RULE.findall(
                re.sub(r"(?s)<!--|-->|/\*.*?\*/|@media[^{]*\{.*?\}\s*\}", "", style.text or "")
            ):
                for selector in selectors.replace(" ", "").split(","):
                    self._rules[selector.strip()] = self._rules.get(selector.strip(), "") + rule
        # Excel hides the part of a text that does not fit its column.
        self._clips = bool(document.xpath("//meta[starts-with(@content, 'Microsoft Excel')]"))

    def add(self, element: Any, font: TextRun) -> None:
        """Tables that hold tables only arrange the page."""
        if element.tag == "a" and re.fullmatch(r"table\d+", element.get("name", "")):  # LibreOffice's next sheet
            self.end_line()
            self.sheets.append(_PageSheet())
        elif element.tag == "table" and element.find(".//table") is None:
            self.end_line()
            self._add_table(element)
        elif element.find(".//table") is None and element.find(".//a[@name]") is None:
            for run in self._runs(element, font):
                self.end_line() if run.text == "\n" else self._line.append(run)
        else:
            self._line.append(font._replace(text=_spaced(element.text)))
            for child in element:
                if isinstance(child.tag, str):
                    self.add(child, font)
                self._line.append(font._replace(text=_spaced(child.tail)))
            self.end_line()

    def end_line(self) -> None:
        if text := cell_text(from_runs(self._line)):
            self.sheets[-1].add_row([(text, 1, 1)])
        self._line = []

    def _add_table(self, table: Any) -> None:
        sheet, rows = self.sheets[-1], list(table.iter("tr"))
        sheet.has_table = True
        for caption in table.iter("caption"):
            self.add(caption, TextRun(""))
        for number, row in enumerate(rows):
            if any(map(self._is_hidden, (row, *row.iterancestors()))):
                sheet.hidden_rows.add(sheet.row)
            font = self._font(row, TextRun(""))
            sheet.add_row(
                [
                    (self._text(cell, font), min(_span(cell, "rowspan"), len(rows) - number), _span(cell, "colspan"))
                    for cell in row.iter("td", "th")
                    if not self._is_hidden(cell)
                ]
            )

    def _text(self, cell: Any, font: TextRun) -> str:
        text = cell_text(
            re.sub(f"[ {UNSTRUCK}]*\n[ \n{UNSTRUCK}]*", UNSTRUCK + "\n", from_runs(self._runs(cell, font)))
        )
        exact = cell.get("x:num") or cell.get("sdval") or ""  # Excel and LibreOffice keep the unrounded value here
        if not text or not re.fullmatch(r"-?\d+\.?\d*([eE][-+]?\d+)?", exact):
            return text
        return STRUCK * text.startswith(STRUCK) + reconciled(float(exact), text.removeprefix(STRUCK))

    def _runs(self, element: Any, font: TextRun) -> Iterator[TextRun]:
        """The text that is shown, with "\\n" as a run of its own where a line ends."""
        if not isinstance(element.tag, str) or element.tag in _NEVER_SHOWN or self._is_hidden(element):
            return
        font, breaks = self._font(element, font), [TextRun("\n")] if element.tag in _BLOCKS else []
        if element.tag in ("input", "select"):
            is_field = element.tag == "select" or element.type in ("text", "number")
            chosen = element.xpath(".//option[@selected]") or element.xpath(".//option")[:1]
            words = " ".join(option.text_content() for option in chosen) or element.get("value", "")
            yield font._replace(text=words if is_field else "")
            return
        yield from breaks
        yield font._replace(text=_spaced(element.text))
        for child in element:
            yield from self._runs(child, font)
            yield font._replace(text=_spaced(child.tail))
        yield from breaks

    def _font(self, element: Any, outer: TextRun) -> TextRun:
        style = self._style(element)
        struck = outer.struck or element.tag in ("s", "strike", "del") or "line-through" in style
        return TextRun("", struck, outer.raised or element.tag == "sup" or "vertical-align:super" in style)

    def _is_hidden(self, element: Any) -> bool:
        if self._clips and element.tag == "span":
            return False
        return "hidden" in element.attrib or _HIDDEN.search(self._style(element)) is not None

    def _style(self, element: Any) -> str:
        if not element.attrib:
            return ""
        names = [*(f".{name}" for name in element.get("class", "").split()), f"#{element.get('id')}"]
        rules = (self._rules.get(tag + name, "") for name in names for tag in ("", element.tag))
        return "".join(";".join([*rules, element.get("style", "")]).lower().split())


def _spaced(text: str | None) -> str:
    return re.sub(r"\s+", " ", text or "")


def _span(cell: Any, name: str) -> int:
    return max(int(span), 1) if (span := cell.get(name, "")).isdecimal() else 1
