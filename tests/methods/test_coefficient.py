"""Units, technologies, k and reuse."""

import math

import pytest

from tests.helpers import COD, PM, SEWAGE, VOCS, codes, cutting, finding, line, printing, spraying, stage, washing
from tests.steps import on_rows

POWER = {"颗粒物设施耗电量(千瓦时)": 600, "颗粒物设施额定功率(千瓦)": 10}
HOURS = {"颗粒物设施运行时间(小时)": 100}
PRODUCTION = {"正常生产时间(小时)": 400}


@pytest.mark.parametrize(
    ("amount", "unit"),
    [
        (1e6, "克"),
        (1000, "公斤"),
        (1000, "KG"),
        (1, "t"),
        (0.0001, "万吨"),
        ("1吨", ""),
        (1, "吨/年"),
        ("0.1万", "千克"),
    ],
)
def test_units_convert_within_a_dimension(on_each, amount, unit):
    results = on_each(lambda amount, unit: [printing(原料用量=amount, 原料单位=unit)])
    assert line(results, VOCS)["generated"] == pytest.approx(563)


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"原料单位": "吨"}, "unit-dimension"),
        ({"原料单位": ""}, "unit-missing"),
        ({"原料单位": "车"}, "unit-unknown"),
        ({"原料单位": "立方米/天"}, "unit-unknown"),
        ({"原料单位": "立方米/年", "统计期": "2026-03"}, "unit-span"),
        ({"原料用量": "1.2万", "原料单位": "万立方米"}, "unit-conflict"),
        ({"原料用量": "5立方米", "原料单位": "万立方米"}, "unit-conflict"),
        ({"原料用量": "/", "产品产量": 5, "产品单位": "立方米"}, "amount-missing"),
        ({"原料用量": -5}, "number-negative"),
        ({"原料用量": "1.20×105"}, "number-unreadable"),
    ],
)
def test_an_unusable_amount_is_an_error_at_its_cell(on_each, cells, code):
    results = on_each(lambda cells: [cutting(**cells)])
    assert results.findings[["severity", "code", "cell"]].to_numpy().tolist() == [["error", code, "J2"]]
    assert results.lines.empty


def test_zero_is_an_amount_and_an_unneeded_bad_cell_is_a_notice():
    results = on_rows(cutting(原料用量=0, 产品产量="若干"))
    assert (line(results, PM)["emitted"], codes(results, "notice"), results.complete) == (0, ["cell-not-needed"], True)


def test_result_units_and_solid_waste(account):
    results = account(stage("2012", "软化", 产品产量=1000, 产品单位="m³"), washing(企业编号="B", 工艺名称="粗分"))
    assert line(results, "工业废水量")[["generated", "unit", "reference_only"]].tolist() == [240, "m3", True]
    assert line(results, "一般工业固体废物")[["removed", "reused", "emitted"]].isna().all()


@pytest.mark.parametrize(
    ("technology", "efficiency", "found"),
    [
        *((word, 0, []) for word in ("/", "无", "直排", "直接排放")),
        ("", 0, ["k-without-technology"]),
        ("UV光解", 0.12, []),
        ("活性炭吸附+低温等离子体", 0.24, []),
        ("活性炭吸附、光催化", 0.24, []),
        ("光解+水喷淋+活性炭吸附", 0.21, ["technology-main"]),
        ("活性炭吸附+活性炭吸附", 0.21, ["technology-main"]),
        ("水喷淋", 0, ["technology-unlisted"]),
        ("吸附", 0, ["technology-unlisted"]),
    ],
)
def test_technologies(on_each, technology, efficiency, found):
    results = on_each(lambda technology: [printing(挥发性有机物治理技术=technology, 挥发性有机物k值=1)])
    assert line(results, VOCS)["emitted"] == pytest.approx(563 * (1 - efficiency))
    assert codes(results) == found


@pytest.mark.parametrize(
    ("technology", "efficiency", "code"),
    [
        ("吸附/蒸汽解吸", 0, "technology-no-efficiency"),
        ("蒸汽解吸", 0, "technology-unlisted"),
        ("活性炭吸附/脱附催化燃烧法", 0.02, "efficiency-doubtful"),
    ],
)
def test_the_flaws_of_the_2120_table(on_each, technology, efficiency, code):
    results = on_each(lambda technology: [spraying(VOCs治理技术=technology, VOCsk值=1)])
    assert line(results, VOCS)["efficiency"] == efficiency
    assert finding(results, code)["severity"] == "warning"


def test_gluing_removes_nothing_and_needs_no_k():
    results = on_rows(spraying(工段名称="胶合", 工艺名称="涂胶", 原料名称="胶粘剂（水性）", VOCs治理技术="光解"))
    assert (line(results, VOCS)["emitted"], codes(results)) == (pytest.approx(52.4), [])


def test_unlisted_treatment_takes_contact_oxidation_for_1941_wastewater_only():
    results = on_rows(washing(废水治理技术="SBR", 废水k值=1, 颗粒物治理技术="旋风除尘", 颗粒物k值=1))
    assert (line(results, COD)["efficiency"], line(results, PM)["efficiency"]) == (0.93, 0)
    assert codes(results) == ["technology-fallback", "technology-unlisted"]
    assert line(on_rows(washing(废水治理技术="未处理", 废水k值=1)), COD)["removed"] == 0


def test_a_pollutants_own_group_beats_wastewater():
    results = on_rows(washing(废水治理技术=SEWAGE, 废水k值=1, 氨氮治理技术="无", CODk值=0.5))
    assert [line(results, name)["removed"] for name in ("氨氮", COD, "总磷")] == pytest.approx(
        [0, 312.598 * 0.93 * 0.5, 0.622 * 0.92]
    )


def test_columns_without_a_prefix_need_one_pollutant_to_treat():
    assert line(on_rows(cutting(治理技术="袋式除尘", k值=1)), PM)["emitted"] == pytest.approx(27.5)
    assert codes(on_rows(spraying(治理技术="袋式除尘", k值=1)), "error") == ["treatment-unassigned"]


def test_treatment_of_a_pollutant_that_the_stage_lacks_is_noted():
    assert codes(on_rows(cutting(挥发性有机物治理技术="光解"))) == ["treatment-not-used"]


@pytest.mark.parametrize(
    ("row", "cells", "k", "found"),
    [
        (cutting, POWER | HOURS | PRODUCTION | {"颗粒物k值": "90%"}, 0.9, []),
        (cutting, POWER | HOURS | PRODUCTION, 0.6, []),
        (cutting, HOURS | PRODUCTION, 0.25, []),
        (washing, POWER | HOURS | PRODUCTION, 0.25, []),
        (washing, POWER | HOURS, 0.6, []),
        (cutting, POWER | HOURS | {"颗粒物k值": 0}, 0, []),
        (cutting, POWER | {"颗粒物设施运行时间(小时)": 50}, 1, ["k-over-one"]),
        (cutting, POWER, math.nan, ["k-missing"]),
        (cutting, POWER | HOURS | {"颗粒物设施额定功率(千瓦)": 0}, math.nan, ["k-missing"]),
        (cutting, HOURS | {"颗粒物设施耗电量(万千瓦时)": 0.06, "颗粒物设施额定功率(W)": 10000}, 0.6, []),
    ],
)
def test_ways_to_k(on_each, row, cells, k, found):
    results = on_each(lambda row, cells: [row(颗粒物治理技术="布袋除尘", **cells)])
    result = line(results, PM)
    assert result["k"] == pytest.approx(k, nan_ok=True)
    assert result["removed"] == pytest.approx(0 if math.isnan(k) else result["generated"] * result["efficiency"] * k)
    assert codes(results) == found


def test_assumed_k_serves_only_where_there_is_no_other():
    results = on_rows(
        cutting(颗粒物治理技术="袋式除尘"), cutting(企业编号="B", 颗粒物治理技术="袋式除尘", 颗粒物k值=1), assume_k=0.5
    )
    assert results.lines.query("pollutant == @PM")["emitted"].tolist() == pytest.approx([275 * 0.55, 27.5])
    assert codes(results, "warning") == []


@pytest.mark.parametrize(
    ("k", "code"), [(1.2, "k-range"), (85, "k-range"), (-0.1, "number-negative"), ("正常", "number-unreadable")]
)
def test_a_bad_k_holds_back_only_its_own_line(run_each, k, code):
    results = run_each(lambda k: [spraying(挥发性有机物治理技术="光解", 挥发性有机物k值=k)])
    assert finding(results, code)[["severity", "cell"]].tolist() == ["error", "M2"]
    assert results.lines["pollutant"].tolist() == [PM, "工业废气量"]
    assert not results.enterprises["complete"].any()


def test_an_unreadable_input_of_k_does_not_fall_through_to_the_other_formula():
    results = on_rows(
        cutting(颗粒物治理技术="袋式除尘", **POWER | HOURS | PRODUCTION | {"颗粒物设施额定功率(千瓦)": "#REF!"})
    )
    assert (codes(results), results.lines["pollutant"].tolist()) == (["cell-error"], ["工业废气量"])


@pytest.mark.parametrize(
    ("typed", "rate", "found"),
    [
        (85, 0.85, []),
        ("85%", 0.85, []),
        (0.85, 0.85, ["percent-fraction"]),
        (1, 1, ["percent-fraction"]),
        ("0.5%", 0.005, []),
        (0, 0, []),
    ],
)
def test_reuse_applies_to_water_only(on_each, typed, rate, found):
    results = on_each(lambda typed: [washing(**{"废水回用率(%)": typed}, 废水治理技术=SEWAGE, 废水k值=1)])
    assert line(results, COD)["reused"] == pytest.approx(312.598 * 0.07 * rate)
    assert line(results, "工业废水量")["emitted"] == pytest.approx(497 * (1 - rate))
    assert (line(results, PM)["emitted"], codes(results)) == (12.43, found)


def test_reuse_over_100_holds_back_the_water_lines():
    results = on_rows(washing(**{"废水回用率(%)": 120}))
    assert (codes(results), results.lines["pollutant"].tolist()) == (["percent-range"], [PM, "一般工业固体废物"])
