"""The ledger prints where each amount stands, and marks the figures that are not as typed or not the handbook's."""

import openpyxl
import pytest

from tests.books import FILTER, figures, review, run
from tests.helpers import (
    COD,
    PM,
    VOCS,
    cutting,
    material,
    sheet_rows,
    spraying,
    washing,
    welding,
    write_csv,
    write_sheets,
)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def ledger(**options):
    run("县", **options).write_workbook("out.xlsx")
    return sheet_rows("out.xlsx", "Ledger")


def test_a_line_prints_its_form_and_row(tmp_path):
    write_sheets(tmp_path / "县/3月/甲.xlsx", 工段=[cutting(), washing()], 涂料=[material("油性漆", 企业编号="B")])
    lines = ledger()
    assert {(line["Form"], line["Row"]) for line in lines} == {
        ("甲.xlsx [工段]", 2),
        ("甲.xlsx [工段]", 3),
        ("甲.xlsx [涂料]", 2),
    }
    sheet = openpyxl.load_workbook("out.xlsx")["Ledger"]
    assert sheet[sheet.print_area.split("$")[-2] + "3"].value == "Row"
    assert "Marks" not in lines[0]


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("原料用量|1000|1.228", ["quantity corrected", "quantity corrected"]),
        ("原料单位|千克|吨", ["quantity corrected", "quantity corrected"]),
        ("颗粒物k值|0.08|0.8", ["k corrected", None]),
        ("挥发性有机物治理技术|活性炭吸附|低温等离子体", [None, "η corrected"]),
        ("统计期|2026|2025", ["other correction", "other correction"]),
    ],
)
def test_a_corrected_figure_is_marked_on_the_lines_that_use_it(tmp_path, entry, expected):
    row = spraying(**FILTER, 颗粒物k值=0.08, 挥发性有机物治理技术="活性炭吸附", 挥发性有机物k值=1)
    write_csv(tmp_path / "县/甲.csv", [row, cutting(企业编号="B")])
    review("县", f"甲.csv||2|{entry}")
    marks = {(line["Enterprise ID"], line["Pollutant"]): line["Marks"] for line in ledger()}
    assert [marks["A", PM], marks["A", VOCS], marks["B", PM]] == [*expected, None]


def test_reuse_bears_only_on_the_water(tmp_path):
    """Of the 1 t of feathers' 312.598 kg of COD, half is now reused."""
    write_csv(tmp_path / "县/甲.csv", [washing(统计期="2026-03", **{"废水回用率(%)": 85})])
    review("县", "甲.csv||2|废水回用率(%)|85|50")
    marks = {line["Pollutant"]: line["Marks"] for line in ledger()}
    assert (marks[COD], marks[PM]) == ("reuse corrected", None)
    corrected = run("县", report="2026-03").report.set_index("pollutant")["corrected"]
    assert [corrected[COD], corrected[PM]] == pytest.approx([312.598 / 2, 0])


def test_a_corrected_running_total_bears_on_the_next_month_too(tmp_path):
    for period, amount in {"2026-01": 1000, "2026年1-2月": 2100, "2026年1-3月": 3300}.items():
        write_csv(tmp_path / f"县/{amount}.csv", [cutting(统计期=period, 原料用量=amount)])
    review("县", "2100.csv||2|原料用量|2100|1500")
    lines = [line for line in ledger() if line["Pollutant"] == PM]
    assert [(line["Reported quantity"], line["Marks"]) for line in lines] == [
        (1000, None),
        (500, "quantity corrected"),
        (1800, "quantity corrected"),
    ]
    assert lines[2]["Corrections"].startswith("2026-02 原料用量 2100 → 1500")
    assert figures(run("县", report="2026-03"))["corrected"] == pytest.approx(1800 * 0.275)


def test_the_enterprises_own_figures_are_marked(tmp_path):
    write_csv(tmp_path / "县/甲.csv", [welding()])
    write_csv(tmp_path / "县/乙.csv", [cutting(企业编号="B", 颗粒物收集效率=90, 颗粒物处理效率=95)])
    write_csv(tmp_path / "县/丙.csv", [material("油性漆", 企业编号="C", **{"实测治理效率(%)": 60})])
    lines = ledger(stated_coefficients=True, own_efficiency=True)
    assert {line["Enterprise ID"]: line["Marks"] for line in lines if line["Marks"]} == {
        "A": "coefficient stated, η stated",
        "B": "η stated",
        "C": "η stated",
    }
