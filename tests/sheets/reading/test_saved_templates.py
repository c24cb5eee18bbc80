"""Our template as other programs save it. What is left unparsed must hold nothing."""

import re
import shutil
from zipfile import ZipFile

import openpyxl
import pytest

import emissions_batch
from emissions_batch.sheets.reading.formats import read_file
from tests.helpers import PM, ROOT, VOCS, cutting, material, outcome, rewrite_zip, write_xlsx


def typed(path, **sheets):
    workbook = openpyxl.load_workbook(shutil.copy(ROOT / "templates" / "survey_template.xlsx", path))
    for name, row in sheets.items():
        for header in workbook[name][1]:
            header.offset(1).value = row.get(header.value, header.offset(1).value)
    workbook.save(path)
    return path


def sheets_parsed(path):
    return [grid.name for grid in next(read_file(path, path.name)).grids]


def test_only_the_sheets_that_were_typed_in_are_parsed(tmp_path, resave):
    one, both = typed(tmp_path / "a.xlsx", 工段核算=cutting()), tmp_path / "b.xlsx"
    typed(both, 工段核算=cutting(), 木质家具VOCs=material("PU底漆", 治理设施="无"))
    resave("xlsx", tmp_path / "again", one, both)
    for folder in (tmp_path, tmp_path / "again"):
        assert sheets_parsed(folder / "a.xlsx") == ["工段核算"]
        results = emissions_batch.run(folder / "b.xlsx")
        assert (outcome(results, PM), outcome(results, VOCS)) == ((275, []), (650, []))


def test_a_last_row_of_formulas_without_values_is_not_taken_for_blank(tmp_path):
    links = {name: f"={chr(65 + column)}2" for column, name in enumerate(cutting())}
    assert not emissions_batch.run(write_xlsx(tmp_path / "a.xlsx", [cutting(), links])).complete


@pytest.mark.parametrize("quote", ['"', "'"])
def test_a_string_that_comes_after_the_lists_is_found(tmp_path, quote):
    """Excel adds what is typed to the end of the shared strings."""
    path = shutil.copy(ROOT / "templates" / "survey_example.xlsx", tmp_path / "a.xlsx")
    with ZipFile(path) as package:
        count = package.read("xl/sharedStrings.xml").count(b"<si>")

    def edit(name, data):
        if name == "xl/sharedStrings.xml":
            return data.replace(b"</sst>", b"<si><t>LAST</t></si></sst>")
        return re.sub(rb'(<c r="A2"[^>]*) t="s"><v>\d+', f"\\1 t={quote}s{quote}><v>{count}".encode(), data)

    rewrite_zip(path, edit)
    assert "LAST" in next(read_file(path, "a.xlsx")).grids[0].values
