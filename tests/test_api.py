"""A DataFrame serves wherever a file does. Cutting 1,000 m³ makes 275 kg, of which a bag filter removes 90% × k."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import emissions_batch
from tests.helpers import DATA, PM, answers, codes, cutting, emitted, finding, outcome, rows_of, stage, write_xlsx

FILTER = {"颗粒物治理技术": "袋式除尘", "颗粒物k值": 0.8}
read_excel = partial(pd.read_excel, engine="openpyxl")


def table(header, *rows):
    return pd.DataFrame(rows, columns=header)


def test_a_survey_gives_the_same_as_a_file_and_as_a_dataframe():
    path = DATA / "stages.csv"
    frame = pd.read_csv(path)
    before, from_file, from_frame = frame.copy(), emissions_batch.run(path), emissions_batch.run(frame)
    for name in ("lines", "findings", "audit"):
        expected = getattr(from_file, name).drop(columns="source_file")
        pd.testing.assert_frame_equal(getattr(from_frame, name).drop(columns=["source_file", "source_index"]), expected)
    assert len(from_frame.lines) > 20
    pd.testing.assert_frame_equal(frame, before)


def test_lines_and_findings_lead_back_to_the_rows(tmp_path):
    rows = pd.DataFrame([cutting(), cutting(企业编号="B", 企业名称="乙厂", 原料用量="约5")], index=["x", "y"])
    other = write_xlsx(tmp_path / "s.xlsx", [cutting(企业编号="C")])
    results = emissions_batch.run([rows, other, pd.DataFrame([cutting(企业编号="D", 企业名称="丁厂")], index=[7])])
    lines = results.lines.query("pollutant == @PM")
    assert lines["source_index"].tolist() == ["x", None, 7]
    assert lines[["source_file", "source_row"]].iloc[[0, 2]].to_numpy().tolist() == [
        ["<DataFrame 1>", 2],
        ["<DataFrame 2>", 2],
    ]
    assert finding(results, "number-unreadable")[["cell", "source_index"]].tolist() == ["J3", "y"]
    assert results.review["source_index"].tolist() == ["y"]


def test_values_of_pandas_own_types():
    rows = pd.DataFrame([cutting(**FILTER, 备注=None), cutting(**FILTER, 备注=np.nan)]).assign(
        企业编号=[914406061234567801, 914406061234567802],
        企业名称=pd.Categorical(["甲厂", "乙厂"]),
        行政区划代码=440606.0,
        统计期=[pd.Period("2026-03"), pd.Timestamp("2026-03-31")],
        原料用量=pd.array([1000, 2000], "Int64"),
        颗粒物k值=np.float32(0.8),
        产品产量=pd.array([pd.NA, pd.NA], "Float64"),
    )
    lines = emissions_batch.run(rows.set_index("企业编号")).lines.query("pollutant == @PM")
    assert lines[["enterprise_id", "region_code", "period", "k"]].to_numpy().tolist() == [
        [f"91440606123456780{number}", "440606", "2026-03", 0.8] for number in (1, 2)
    ]
    assert lines["emitted"].tolist() == pytest.approx([77, 154])


def test_what_is_no_amount_or_no_calendar_quarter_is_not_taken_for_one():
    rows = [cutting(原料用量=True), cutting(原料用量=np.inf), cutting(统计期=pd.Period("2026Q1", "Q-MAR"))]
    results = emissions_batch.run(pd.DataFrame(rows))
    assert results.findings.query("code == 'number-unreadable'")["source_index"].tolist() == [0, 1]
    assert set(results.lines["period"]) == {"2025Q2"}


@pytest.mark.parametrize(("header", "label"), [(0, 2), (None, 3)])
def test_a_whole_form_as_pandas_reads_it(tmp_path, header, label):
    form = [
        "2026年3月调查表",
        "企业名称：甲厂|行政区划代码：440606",
        "行业代码|工段名称|原料用量(立方米)",
        "2120|下料|1000",
    ]
    results = emissions_batch.run(read_excel(write_xlsx(tmp_path / "s.xlsx", rows_of(*form)), header=header))
    assert outcome(results, PM) == (275, [])
    assert results.lines[["period", "source_row", "source_index"]].iloc[0].tolist() == ["2026-03", 4, label]


def test_headers_in_two_levels_or_twice(tmp_path):
    who = "企业名称|行政区划代码|行业代码|统计期|工段名称"
    twice = rows_of(f"{who}|产品产量|单位|原料用量|单位", "甲厂|440606|2120|2026|下料|5|吨|1000|立方米")
    assert outcome(emissions_batch.run(read_excel(write_xlsx(tmp_path / "a.xlsx", twice))), PM) == (275, [])
    banded = rows_of(
        f"{who}|原料用量(立方米)|颗粒物|", "||||||治理技术|k值", "甲厂|440606|2120|2026|下料|1000|袋式除尘|1"
    )
    results = emissions_batch.run(read_excel(write_xlsx(tmp_path / "b.xlsx", banded), header=[0, 1]))
    assert (outcome(results, PM), set(results.lines["source_index"])) == ((27.5, []), {0})


def test_the_bureaus_sheets_and_a_coefficient_table():
    """The made-up table has 0.8 kg/t."""
    header = "工段名称|产品名称|原料名称|工艺名称|规模等级|污染物指标|系数单位|产污系数|治理技术|去除效率(%)"
    bricks = rows_of(
        "9901 示例砖制造行业系数表" + "|" * 9,
        header,
        "破碎|示例砖|页岩|锤破|所有规模|颗粒物|千克/吨-产品|0.8|袋式除尘|95",
    )
    survey = pd.DataFrame([stage("9901", "破碎", 产品产量=10, 产品单位="车")])
    roster = table(*rows_of("企业编号|企业名称|报送频次", "A|甲厂|年", "B|乙厂|年"))
    review = table(*rows_of("文件|行号|项目|填报值|改为", "<DataFrame 1>|2|产品单位|车|吨"))
    results = emissions_batch.run([survey, roster, review, table(*answers())], coefficients=pd.DataFrame(bricks))
    assert outcome(results, PM) == (8, ["report-missing"])
    assert finding(results, "report-missing")[["source_file", "source_index"]].tolist() == ["<DataFrame 2>", 1]
    assert results.corrections["source_index"].tolist() == [0]


def test_a_review_sheet_that_is_written_for_a_dataframe_applies_to_it(tmp_path):
    survey, path = pd.DataFrame([cutting(原料用量="约1000")]), tmp_path / "核实表.xlsx"
    emissions_batch.run(survey).write_review(path)
    review = read_excel(path, dtype=str)
    assert review["文件"].tolist() == ["<DataFrame 1>"]
    results = emissions_batch.run([survey, review.assign(改为=review["建议"])])
    assert (emitted(results, PM), codes(results)) == (275, [])


def test_compare_takes_a_ledger_sheet(tmp_path):
    old, new = (emissions_batch.run(pd.DataFrame([cutting(原料用量=amount)])) for amount in (1000, 3000))
    old.write_workbook(tmp_path / "old.xlsx")
    new.write_workbook(tmp_path / "new.xlsx")
    changes = emissions_batch.compare(tmp_path / "old.xlsx", read_excel(tmp_path / "new.xlsx", "核算台账", header=2))
    assert changes.set_index("pollutant").loc[PM, "from_activity"] == pytest.approx(550)
    with pytest.raises(emissions_batch.InputError, match="<DataFrame 1> is not the Ledger"):
        emissions_batch.compare(old.lines, new.lines)


@pytest.mark.parametrize(
    "frame", [pd.DataFrame(), pd.DataFrame({"姓名": ["某"]}), pd.DataFrame({"备注": ["长" * 40_000]})]
)
def test_a_dataframe_that_is_no_survey_is_named(frame):
    with pytest.raises(emissions_batch.InputError, match="<DataFrame 1>"):
        emissions_batch.run(frame)
