"""Several sheets or forms of one report. Cutting 1,000 m³ makes 275 kg, and a tonne of oil-based coating 650 kg."""

import pytest

import emissions_batch
from tests.helpers import COD, PM, SEWAGE, VOCS, cutting, loud, material, outcome, washing, write_csv, write_sheets
from tests.survey.cleaning.test_filers import answered

PAINTS = [material("PU底漆", 用量=2), material("PU面漆", 用量=3)]


@pytest.mark.parametrize(
    ("name", "row", "kg", "warnings"),
    [
        ("汇总", material("油性涂料", 用量=5), 3250, []),
        ("汇总", material("油性涂料", 用量=6), 7150, ["row-doubted"]),
        ("汇总", material("油性涂料", 用量=5, 治理设施="活性炭", 生产线="全厂"), 4875, ["row-doubted"]),
        ("Sheet2", material("油性涂料", 用量=5), 6500, ["row-doubted"]),
        ("Sheet2", material("油性涂料", 用量=6), 7150, []),
        ("汇总", material("油性涂料", 用量=5, 统计期="2025"), 6500, []),
    ],
)
def test_a_summary_beside_its_details(run_each, name, row, kg, warnings):
    def survey(tmp_path, name, row):
        return write_sheets(tmp_path / "s.xlsx", 明细=PAINTS, **{name: [row]})

    results = run_each(survey)
    assert outcome(results, VOCS) == (kg, warnings)


def test_a_years_summary_beside_its_months(tmp_path):
    months = {f"{month}月": [cutting(统计期=f"2026-{month}")] for month in (1, 2)}
    path = write_sheets(tmp_path / "s.xlsx", 年度汇总=[cutting(原料用量=2000)], **months)
    assert outcome(emissions_batch.run(path), PM) == (550, [])


@pytest.mark.parametrize(("names", "second"), [(("一车间", "二车间"), 600), (("1号线", "2号线"), 1000)])
def test_a_sheet_for_each_workshop(tmp_path, names, second):
    path = write_sheets(tmp_path / "s.xlsx", **{names[0]: [cutting()], names[1]: [cutting(原料用量=second)]})
    assert outcome(emissions_batch.run(path), PM) == (275 + 0.275 * second, [])


def test_each_workshops_thinner_follows_its_own_coating(tmp_path):
    shops = {"一车间": [material("PU底漆"), material("稀释剂")], "二车间": [material("水性底漆"), material("稀释剂")]}
    assert outcome(emissions_batch.run(write_sheets(tmp_path / "s.xlsx", **shops)), VOCS) == (1300 + 280, [])


@pytest.mark.parametrize(("choice", "kg"), [("两份都计入", 440), ("s.xlsx [Sheet2]", 165)])
def test_other_sheets_that_conflict_are_a_question(tmp_path, choice, kg):
    write_sheets(tmp_path / "s.xlsx", Sheet1=[cutting()], Sheet2=[cutting(原料用量=600)])
    write_csv(tmp_path / "q.csv", answered(emissions_batch.run(tmp_path), choice))
    assert outcome(emissions_batch.run(tmp_path), PM) == (kg, [])


def test_only_a_finding_with_a_question_offers_to_ask(tmp_path):
    write_sheets(tmp_path / "s.xlsx", a=[cutting()], b=[cutting(工段名称="", 原料用量=600)])
    results = emissions_batch.run(tmp_path)
    assert (loud(results), len(results.questions)) == (["rows-conflict"], 0)
    assert not results.findings["message"].str.contains("--ask").any()


def test_a_gas_form_and_a_water_form_for_one_stage(tmp_path):
    write_csv(tmp_path / "甲废气.csv", [washing(颗粒物治理技术="袋式除尘", 颗粒物k值=1)])
    write_csv(tmp_path / "甲废水.csv", [washing(废水治理技术=SEWAGE, 废水k值=1)])
    results = emissions_batch.run(tmp_path)
    assert (outcome(results, PM), outcome(results, COD)) == ((0.3729, []), (21.88186, []))

    write_csv(tmp_path / "甲废水.csv", [washing(产品产量=2)])
    assert loud(emissions_batch.run(tmp_path)) == ["forms-overlap", "rows-conflict"]


def test_two_forms_that_share_no_medium(tmp_path):
    write_csv(tmp_path / "a.csv", [washing(污染物指标=PM)])
    write_csv(tmp_path / "b.csv", [washing(污染物指标=name) for name in (COD, "氨氮", "总磷", "总氮")])
    assert outcome(emissions_batch.run(tmp_path), PM) == (12.43, [])


@pytest.mark.parametrize(
    ("times", "cells"),
    [
        (("2026/4/1 9:00:00", "2026/4/1 9:05:00"), ["J2"]),
        (("2026/4/10 9:00:00", "2026/4/9 9:05:00"), ["J3"]),
        (("2026-04-01", "2026-04-01"), ["J2"]),
        (("2026/4/1 9:00:00", "2026/4/1 9:00:00"), []),
    ],
)
def test_a_questionnaire_that_was_sent_twice(run_each, times, cells):
    results = run_each(lambda times: [cutting(提交答卷时间=times[0]), cutting(原料用量=1200, 提交答卷时间=times[1])])
    assert results.findings.query("code == 'row-doubted'")["cell"].tolist() == cells
