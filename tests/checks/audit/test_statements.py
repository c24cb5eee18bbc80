"""Stated figures beside the table's (275 g/m³, bag filter 90%), and beside each other's."""

import openpyxl
import pytest

import emissions_batch
from tests.helpers import PM, cutting, loud, outcome, stage, welding, write_csv

STATES = {
    "污染物名称": PM,
    "产污系数": 275,
    "系数单位": "克/立方米-原料",
    "治理技术": "袋式除尘",
    "去除效率": 90,
    "k值": 1,
}


@pytest.mark.parametrize(
    ("more", "declared", "cause"),
    [
        ({"产污系数": 300, "申报排放量(千克)": 30}, 30, "stated-coefficient"),
        ({"产污系数": 0.3, "系数单位": "kg/m3"}, 30, "stated-coefficient"),
        ({"产污系数": 300, "系数单位": ""}, 30, "stated-coefficient"),
        ({"产污系数": 275000, "申报排放量(千克)": 27500}, 27500, "stated-coefficient"),
        ({"系数单位": "克/件-产品", "产品产量": 2000, "产品单位": "件"}, 55, "stated-coefficient"),
        ({"产污系数": 300, "去除效率": 80, "申报排放量(千克)": 60}, 60, "stated-coefficient"),
        ({"产污系数": 300, "申报排放量(千克)": 77}, 77, "stated-coefficient"),
        ({"去除效率": 80, "申报排放量(千克)": 55}, 55, "stated-efficiency"),
        ({"去除效率": 99}, 2.75, "stated-efficiency"),
        ({"申报排放量(千克)": 27500}, 27500, "unit"),
    ],
)
def test_a_figure_that_is_not_the_tables_is_named(run_each, more, declared, cause):
    results = run_each(lambda more: [cutting(**STATES | more)])
    assert outcome(results, PM) == (27.5, [])
    found = results.audit[["declared", "agrees", "likely_cause"]].to_numpy().tolist()
    assert found == [[pytest.approx(declared), False, cause]]


def test_the_tables_own_figures_in_another_unit_are_quiet(account):
    results = account(cutting(**STATES | {"产污系数": 0.275, "系数单位": "千克/立方米", "去除效率": 0.9}))
    assert results.audit.empty
    assert results.findings.empty


def test_a_plain_pollutant_unit_is_that_of_the_declared_amount(account):
    results = account(cutting(**STATES, 污染物排放量=0.0275, 污染物计量单位="吨"))
    assert results.audit["agrees"].tolist() == [True]


@pytest.mark.parametrize(
    ("last", "suggestion", "tonnes"),
    [
        ({"产污系数": 0.9}, "9 千克/吨-原料", -0.01944),
        ({"产污系数": 9, "系数单位": "克/吨-原料"}, "9 千克/吨-原料", -0.0215784),
        ({"去除效率": 50}, "95%", 0.0324),
    ],
)
def test_the_odd_one_goes_on_the_review_sheet(account, last, suggestion, tonnes):
    others = welding("A"), welding("B", 产污系数=9000, 系数单位="克/吨-原料"), welding("C"), welding("D", 产污系数=9.01)
    review = account(*others, welding("E", **last), stated_coefficients=True).review
    found = review[["enterprise_id", "codes", "suggestion", "tonnes"]].to_numpy().tolist()
    assert found == [["E", "stated-odd", suggestion, pytest.approx(tonnes, abs=1e-5)]]


def test_one_figure_in_two_units_has_two_votes(account):
    rows = welding("A", 产污系数=90), welding("B"), welding("C", 产污系数=9000, 系数单位="克/吨-原料")
    assert account(*rows, stated_coefficients=True).review["enterprise_id"].tolist() == ["A"]


def test_each_site_has_one_vote_and_a_tie_doubts_all(account):
    months = [welding("A", 统计期=f"2026-0{month}") for month in (1, 2, 3)]
    results = account(*months, welding("B", 统计期="2026Q1", 原料用量=30, 产污系数=8), stated_coefficients=True)
    assert results.findings.query("code == 'stated-odd'")["enterprise_id"].tolist() == ["A", "A", "A", "B"]


def test_the_suggestion_settles_it(tmp_path):
    write_csv(tmp_path / "s.csv", [welding("A"), welding("B"), welding("C", 产污系数=0.9)])
    entry = {"文件": "s.csv", "行号": 4, "项目": "产污系数", "填报值": "0.9", "改为": "9 千克/吨-原料"}
    write_csv(tmp_path / "核实表.csv", [entry])
    assert outcome(emissions_batch.run(tmp_path, stated_coefficients=True), PM) == (64.8, [])


def test_last_years_forms_become_this_years_tables(tmp_path, cli):
    sulphur = {
        "污染物名称": "SO2",
        "产污系数": "16S",
        "参数取值": "S=0.5",
        "治理技术": "S12其他（钠碱法）",
        "去除效率": 50,
    }
    rows = [welding("A"), welding("B"), welding("C", 产污系数=0.9), welding("A", **sulphur), cutting(**STATES)]
    undated = [{name: cell for name, cell in row.items() if name != "统计期"} for row in rows]
    assert cli("coefficients", "--from", write_csv(tmp_path / "old.csv", undated), "-o", "t.xlsx").exit_code == 0

    workbook = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert workbook.sheetnames == ["3311"]
    assert "取自企业报表" in workbook["3311"]["A2"].value
    support, doubt = (workbook["3311"].cell(4, column).value for column in (13, 14))
    assert support == "系数 2/3 家\n效率 3/3 家"
    assert "0.9 千克/吨-原料（1 家）" in doubt

    plain = stage(
        "3311", "焊接", 原料用量=20, 原料单位="吨", 参数取值="S=1", 颗粒物治理技术="烟尘净化器", 颗粒物k值=0.8
    )
    plain |= {"二氧化硫治理技术": "钠碱法", "二氧化硫k值": 1}
    results = emissions_batch.run(write_csv(tmp_path / "new.csv", [plain]), coefficients=tmp_path / "t.xlsx")
    assert results.lines["emitted"].tolist() == pytest.approx([43.2, 160])
    assert loud(results) == []


def test_forms_that_state_nothing_new_give_no_tables(tmp_path, cli):
    assert cli("coefficients", "--from", write_csv(tmp_path / "s.csv", [cutting(**STATES)])).exit_code == 2
    assert not (tmp_path / "tables.xlsx").exists()
