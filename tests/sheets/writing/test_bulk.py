"""The fast row writer must write the cells that XlsxWriter would."""

import math
import re
from io import BytesIO
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import xlsxwriter
from hypothesis import example, given, settings
from hypothesis import strategies as st

from emissions_batch.sheets.writing import bulk

AWKWARD = [
    "=1+1",
    "+1",
    "@A1",
    "http://example.com",
    " a ",
    "a\nb",
    "a\r\nb\t",
    "<&>\"'",
    "]]>",
    "_x0041_",
    "_x0041_x0042_",
    "\x00\x1b",
    "\ufffe",
    "𠮷",
    "007",
]
TEXTS = st.lists(
    st.sampled_from(AWKWARD) | st.text(st.characters(exclude_categories=["Cs"]), max_size=5), max_size=3
).map("".join)
NUMBERS = st.floats(allow_infinity=False, min_value=-1e300, max_value=1e300) | st.just(math.nan)


def cells(file):
    """Each cell's style, formula and value, straight from the XML."""
    with ZipFile(file) as package:
        parts = {name: ElementTree.fromstring(package.read(name)) for name in package.namelist()}
    strings = ["".join(item.itertext()) for item in parts["xl/sharedStrings.xml"]]
    found = {"dimension": parts["xl/worksheets/sheet1.xml"].find("{*}dimension").get("ref")}
    for cell in parts["xl/worksheets/sheet1.xml"].findall(".//{*}c"):
        if value := cell.findtext("{*}v"):
            # XlsxWriter keeps 16 digits of a number, where we keep all 17.
            value = strings[int(value)] if cell.get("t") == "s" else float(f"{float(value):.16G}")
            found[cell.get("r")] = (cell.get("s"), cell.findtext("{*}f"), value)
    return found


def workbook(rows):
    buffer = BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet, styles = book.add_worksheet(), [book.add_format({"num_format": code}) for code in ("@", "0.00", "0%")]
        sheet.write_row(0, 0, ["文本", "number", "formula"])
        for row, (text, number, result) in enumerate(rows, 1):
            for column, style in enumerate(styles):
                sheet.write_blank(row, column, None, style)
            if text:
                sheet.write_string(row, 0, text, styles[0])
            if not math.isnan(number):
                sheet.write_number(row, 1, number, styles[1])
            if not math.isnan(result):
                sheet.write_formula(row, 2, f'IF(B{row + 1}<0,"&",1)', styles[2], result)
    return buffer


@settings(max_examples=150)
@given(st.lists(st.tuples(TEXTS, NUMBERS, NUMBERS), min_size=1, max_size=8))
@example([(text, 1.0, 0.0) for text in AWKWARD])
def test_cells_equal_xlsxwriters(tmp_path, monkeypatch, rows):
    monkeypatch.setattr(bulk, "_ROWS_AT_ONCE", 3)
    texts, numbers, results = zip(*rows, strict=True)
    distinct = list(dict.fromkeys(texts))
    columns = [
        bulk.BulkColumn(pd.Categorical.from_codes([distinct.index(text) for text in texts], distinct)),
        bulk.BulkColumn(np.array(numbers)),
        bulk.BulkColumn(np.array(results), ["IF(B", bulk.RowNumber, '<0,"&",1)']),
    ]
    blank = workbook([("", math.nan, math.nan)]).getvalue()
    bulk.write_with_rows(blank, [bulk.BulkRows(0, 2, columns, range(len(rows)))], tmp_path / "bulk.xlsx")
    assert cells(tmp_path / "bulk.xlsx") == cells(workbook(rows))
    with ZipFile(tmp_path / "bulk.xlsx") as package:
        numbers = re.findall(rb'<row r="(\d+)"', package.read("xl/worksheets/sheet1.xml"))
    assert list(map(int, numbers)) == list(range(1, len(rows) + 2))


def test_a_formula_may_give_text(tmp_path):
    texts = pd.Categorical(["甲 & <乙>", "丙", ""])
    columns = [bulk.BulkColumn(texts, [pa.array(['"甲 & <乙>"', None, None])]), *[bulk.BulkColumn(np.ones(3))] * 2]
    blank = workbook([("", math.nan, math.nan)]).getvalue()
    bulk.write_with_rows(blank, [bulk.BulkRows(0, 2, columns, range(3))], tmp_path / "bulk.xlsx")
    formulas, values = (openpyxl.load_workbook(tmp_path / "bulk.xlsx", data_only=only).active for only in (False, True))
    assert [cell.value for cell in formulas["A"][1:]] == ['="甲 & <乙>"', "丙", None]
    assert [cell.value for cell in values["A"][1:]] == ["甲 & <乙>", "丙", None]
