"""The overview lists the sheets."""

import re

import openpyxl
import pytest

from emissions_batch.report.results import glance
from tests.books import form, hand_in, review
from tests.helpers import EXAMPLE, washing


def assert_all_are_listed(path, overview):
    workbook = openpyxl.load_workbook(path)
    listed, colours = {}, []
    for name, _, purpose, *_ in workbook[overview].iter_rows(min_row=7):
        if link := re.fullmatch(r"""=HYPERLINK\("#'(.+)'!A1","\1"\)""", str(name.value)):
            assert purpose.value
            listed[link[1]] = colours[-1]
        elif name.fill.fill_type:
            colours.append(name.fill.fgColor.rgb)
    visible = [sheet for sheet in workbook if sheet.sheet_state == "visible"]
    assert list(listed.items()) == [(sheet.title, sheet.sheet_properties.tabColor.rgb) for sheet in visible]
    assert len(set(colours)) == 4
    return workbook


@pytest.mark.parametrize(("lang", "overview", "hidden"), [("zh", "总览", "图表数据"), ("en", "Overview", "Chart data")])
@pytest.mark.parametrize("period", ["2026-03", "2026Q1", "2026"])
def test_each_visible_sheet_has_a_link_a_line_and_its_groups_colour(cli, lang, overview, hidden, period):
    form("县", "A", "2026-01", 乡镇="大良"), form("县", "B", "2026-01", 颗粒物申报排放量=1)
    hand_in(cli, "县", "--report", "2026-01")
    review("县", "2026-01/A.csv||2|原料用量|1000|900")
    cli("run", "县", *([EXAMPLE] if period == "2026" else []), "--report", period, "--lang", lang)
    assert assert_all_are_listed("results.xlsx", overview)[hidden].sheet_state == "hidden"


def test_a_table_on_several_sheets_is_listed_for_each(account, tmp_path, monkeypatch):
    monkeypatch.setattr(glance, "_MOST_COLUMNS", 4)
    account(washing()).write_workbook(tmp_path / "out.xlsx")
    assert "Enterprises at a glance 2" in assert_all_are_listed(tmp_path / "out.xlsx", "Overview")
