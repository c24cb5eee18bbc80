"""Facts that a form states once."""

import pytest

from tests.helpers import PM, VOCS, as_table, codes, cutting, emitted, finding, line, material, rows_of
from tests.steps import on_rows
from tests.survey.forms.test_layout import census_row

PAINT = [["企业名称", "行政区划代码", "统计期", "原辅材料名称", "用量"], ["甲厂", "440606", "2026", "PU面漆", 10]]


@pytest.mark.parametrize(
    "above",
    [
        ["单位：吨"],
        ["调查表", "", "计量单位:吨、万元"],
        ["涂料用量表（单位：t）"],
        ["涂料用量（吨）"],
        ["单位：", "吨"],
    ],
)
def test_a_unit_above_the_table(on_each, above):
    results = on_each(lambda above: [above, *PAINT])
    assert (emitted(results, VOCS), codes(results)) == (6500, [])


def test_each_table_has_its_own_unit_line_and_a_row_its_own_unit():
    second = ["乙厂", *PAINT[1][1:]]
    assert emitted(on_rows(["单位：吨"], *PAINT, [], ["单位：千克"], PAINT[0], second), VOCS) == 6506.5
    assert emitted(on_rows(["单位：吨"], PAINT[0], [*PAINT[1][:4], "10千克"]), VOCS) == 6.5
    assert codes(on_rows(["单位：某某家具厂"], *PAINT)) == ["unit-missing"]
    assert codes(on_rows(["单位：千克"], [*PAINT[0][:4], "用量(吨)"], PAINT[1])) == ["unit-line-differs"]


def test_output_value_in_hundred_millions():
    rows = [["440600", "2026", "涂料类型", "油性", 2], ["440600", "2026", "治理设施", "无", 2]]
    results = on_rows(["单位：亿元"], ["行政区划代码", "统计期", "分类", "名称", "产值"], *rows)
    assert results.estimates["emitted"].item() == pytest.approx(20_000 * 20.917)


def test_a_unit_in_a_parameters_name():
    power = ("额定功率（千瓦）", 10, ""), ("运行时间（小时）", 100, "")
    assert line(on_rows(census_row(PM, "袋式除尘", ("耗电量（万千瓦时）", 0.06, ""), *power)), PM)["k"] == 0.6
    assert codes(on_rows(census_row(PM, "袋式除尘", ("耗电量（万千瓦时）", 600, "度"), *power))) == ["unit-conflict"]


@pytest.mark.parametrize(
    ("meters", "k"),
    [
        ({"耗电量": 600, "额定功率": 10, "运行时间(小时/年)": 100}, None),
        ({"耗电量": 600, "额定功率": 10, "年运行时间": 100}, None),
        ({"运行时间": 100, "年生产时间": 400}, None),
        ({"年耗电量": 600, "额定功率": 10, "运行时间": "100小时/年"}, 0.6),
        ({"年运行时间": 100, "年生产时间(小时)": 400}, 0.25),
        ({"k值": 0.5, "年运行时间": 100, "耗电量": 600}, 0.5),
    ],
)
def test_yearly_meters_on_a_monthly_row_must_all_be_yearly(on_each, meters, k):
    results = on_each(lambda meters: [cutting(统计期="2026-03", 治理技术="袋式除尘", **meters)])
    assert codes(results, "error") == ([] if k else ["unit-span"])
    assert results.lines.query("pollutant == @PM")["k"].tolist() == ([k] if k else [])


def test_a_yearly_amount_on_a_monthly_row():
    assert codes(on_rows([*PAINT[0][:4], "年用量(吨)"], ["甲厂", "440606", "2026-03", "PU面漆", 10])) == ["unit-span"]


def test_details_serve_both_kinds_of_table():
    stages = [row[4:] for row in as_table([cutting()])]
    results = on_rows(
        ["企业名称：甲", "行政区划代码：440606", "统计期：2026"], *stages, [], ["单位：吨"], *(r[3:] for r in PAINT)
    )
    assert (emitted(results, PM), emitted(results, VOCS), codes(results)) == (275, 6500, [])


@pytest.mark.parametrize(
    ("first", "second", "passing"),
    [
        ({"治理设施": "水帘+活性炭"}, {"生产线": ""}, 0.85 * 0.5),
        ({"治理设施": "水帘+活性炭"}, {}, 0.85 * 0.5),
        ({"治理设施": "水帘+活性炭", "不正常运行设施": "活性炭"}, {"治理设施": "水帘+活性炭"}, 0.85),
        ({"治理设施": "水帘+活性炭", "实测治理效率": 80}, {"生产线": ""}, 0.2),
    ],
)
def test_a_lines_first_row_speaks_for_the_line(on_each, first, second, passing):
    results = on_each(lambda first, second: [material("PU底漆", **first), material("天那水", **second)])
    assert (emitted(results, VOCS), codes(results)) == (pytest.approx(1300 * passing), ["rows-inherited"])


@pytest.mark.parametrize("second", [{"生产线": "二线"}, {"企业编号": "B", "生产线": ""}, {"治理设施": "无"}])
def test_it_does_not_speak_for_others(on_each, second):
    results = on_each(lambda second: [material("PU底漆", 治理设施="活性炭"), material("PU面漆", **second)])
    assert emitted(results, VOCS) == 325 + 650


@pytest.mark.parametrize("stated", [{"不正常运行设施": "活性炭"}, {"实测治理效率": 80}])
def test_a_fault_on_a_later_row_alone_is_a_warning(stated):
    results = on_rows(material("PU底漆", 治理设施="活性炭"), material("PU面漆", 治理设施="活性炭", **stated))
    assert finding(results, "facility-blank")[["severity", "cell"]].tolist() == ["warning", "J2"]


@pytest.mark.parametrize(("industry", "found"), [("2120", ["industry-not-furniture"]), ("C2110", []), ("211", [])])
def test_another_industry_on_a_guangdong_sheet(on_each, industry, found):
    results = on_each(lambda industry: [material("PU面漆", 行业代码=industry)])
    assert codes(results) == found


@pytest.mark.parametrize(
    "labels",
    [
        ["企业名称：甲厂", "填报单位：某咨询公司"],
        ["填报单位|某咨询公司|排污单位名称|甲厂"],
        ["填报单位（盖章）：甲厂  2026年4月8日"],
    ],
)
def test_the_enterprise_is_not_its_filer_nor_a_date(on_each, labels):
    results = on_each(lambda labels: [*rows_of(*labels, "单位：吨"), *(row[1:] for row in PAINT)])
    assert results.lines["enterprise_id"].tolist() == ["甲厂"]
