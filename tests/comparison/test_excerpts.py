"""An excerpt of a sheet reads as the same columns of the whole sheet do."""

import re
from zipfile import ZipFile

import openpyxl
import pytest

from emissions_batch.comparison import excerpts
from emissions_batch.sheets.grid import column_letter
from emissions_batch.sheets.reading.formats import read_file

SHEET = "xl/worksheets/sheet1.xml"
WANTED = ["B", "D", "BB"]


@pytest.fixture
def workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in range(1, 61):
        cells = {"A": row, "B": row % 3 or "甲 <c r=>", "C": "乙", "D": row / 8, "BB": "=A1*2", "BBA": 5, "BC": 7}
        for letter, value in cells.items():
            book.active[f"{letter}{row}"] = value
    book.active["D2"].number_format = "0.0%"
    book.active["B4"], book.active["B5"] = "#REF!", None
    book.active["B5"].number_format = "0.0"
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def wanted_cells(grid):
    found = {
        (column_letter(int(column)), int(row) + 1): text
        for number, row in enumerate(grid.rows)
        for column, text in zip(grid.columns, grid.texts(number), strict=True)
    }
    return {place: text for place, text in found.items() if text and place[0] in WANTED}


def grid_of(path, **options):
    (document,) = read_file(path, path.name, **options)
    return document.grids[0]


def excerpt_of(path):
    cells = excerpts.DistinctCells(WANTED)
    return cells.restored(grid_of(path, excerpt=lambda _, file: cells.excerpt(file)))


@pytest.mark.parametrize("chunk", [7, 150, 2**22])
def test_the_wanted_columns_come_back_wherever_the_chunks_end(workbook, monkeypatch, chunk):
    monkeypatch.setattr(excerpts, "_CHUNK", chunk)
    grid = excerpt_of(workbook)
    found = wanted_cells(grid)
    assert len(grid.columns) == 3
    assert [found["D", 2], found["D", 60], found["B", 3], found["B", 4]] == ["25%", "7.5", "甲 <c r=>", "#REF!"]
    assert found == wanted_cells(grid_of(workbook))


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [(rb'<c r="D40"[^>]*>', b"<c>"), (rb'<c r="(D\d+)" t="n"', rb'<c t="n" r="\1"'), (rb"(</c>|</row>)", rb"\1\n  ")],
)
def test_cells_written_in_another_way_are_not_lost(workbook, tmp_path, pattern, replacement):
    with ZipFile(workbook) as source, ZipFile(tmp_path / "other.xlsx", "w") as target:
        for name in source.namelist():
            data, count = re.subn(pattern, replacement, source.read(name)) if name == SHEET else (source.read(name), 1)
            assert count
            target.writestr(name, data)
    assert wanted_cells(excerpt_of(tmp_path / "other.xlsx")) == wanted_cells(grid_of(workbook))
