"""Matching never guesses."""

import pytest

from tests.helpers import COD, PM, VOCS, codes, cutting, finding, line, printing, spraying, stage, washing
from tests.steps import on_rows


@pytest.mark.parametrize(
    ("row", "pollutant", "coefficient"),
    [
        (spraying(原料名称=" 涂料(溶剂型) "), VOCS, 444.5),
        (spraying(原料名称="水性涂料"), VOCS, 84),
        (spraying(工艺名称="喷漆流平"), VOCS, 190),
        (spraying(工段名称=""), VOCS, 444.5),
        (spraying(工段名称="胶压", 工艺名称="", 原料名称="热熔胶"), VOCS, 1.5),
        (stage("2011", "下料", "切削", "原木", "锯材、木片", 产品产量=1, 产品单位="立方米"), PM, 0.243),
        (washing(工艺名称="初洗", 产品名称=""), COD, 181725),
        (washing(工艺名称="精洗", 原料名称=""), COD, 136423),
        (washing(工艺名称="", 产品名称="半成品羽毛（绒）"), COD, 181725),
        (washing(工艺名称=""), COD, 312598),
        (cutting(行业代码="C2120"), PM, 275),
        (cutting(行业代码="2120 竹、藤家具制造", 规模等级="40万平方米"), PM, 275),
    ],
)
def test_one_combination_agrees(on_each, row, pollutant, coefficient):
    results = on_each(lambda row: [row])
    assert line(results, pollutant)["coefficient"] == coefficient
    assert set(codes(results)) <= {"companion-missing"}


@pytest.mark.parametrize(
    ("row", "code", "mentioned"),
    [
        (spraying(工艺名称="烘干"), "combination-ambiguous", "浸涂流平"),
        (spraying(原料名称=""), "combination-ambiguous", "涂料（水性）"),
        (spraying(工艺名称="喷"), "combination-unknown", "喷漆"),
        (spraying(原料名称="涂料"), "combination-unknown", "涂料（溶剂型）"),
        (spraying(工段名称="下料"), "combination-unknown", "涂饰"),
        (washing(工艺名称="漂洗"), "combination-unknown", "初洗+复洗"),
        (washing(工艺名称="初洗"), "combination-unknown", "半成品羽毛（绒）"),
        (washing(工艺名称="", 工段名称="水洗"), "combination-unknown", "初洗"),
        (stage("2023", "热压", "定型", 产品产量=1, 产品单位="立方米"), "coefficient-absent", "2019"),
        (printing(工段名称="", 工艺名称="", 原料名称=""), "combination-ambiguous", "注塑"),
        (cutting(行业代码="9999"), "industry-unknown", "2120"),
        (cutting(行业代码=""), "industry-missing", "GB/T 4754"),
        (cutting(污染物指标="COD"), "pollutant-not-listed", PM),
    ],
)
def test_anything_else_is_an_error_and_other_rows_go_on(run_each, row, code, mentioned):
    results = run_each(lambda row: [row, printing(企业编号="B")])
    assert mentioned in finding(results, code)["message"]
    assert finding(results, code)["severity"] == "error"
    assert set(results.lines["enterprise_id"]) == {"B"}
    held = results.enterprises.query("enterprise_id == 'A'")
    assert not held["complete"].item()
    assert held["emitted"].isna().all()


def test_a_field_that_could_not_change_the_choice_is_a_notice():
    results = on_rows(cutting(产品名称="藤椅"))
    assert line(results, PM)["emitted"] == pytest.approx(275)
    assert finding(results, "field-disagrees")[["severity", "cell", "value"]].tolist() == ["notice", "G2", "藤椅"]


def test_a_borrowed_table_keeps_the_row_in_its_own_industry():
    found = line(on_rows(cutting(行业代码="2190", 参照行业代码="2120")), PM)
    assert (found["industry_code"], found["coefficient"]) == ("2190", 275)


def test_rough_sorting_has_only_the_general_rows():
    lines = on_rows(washing(工艺名称="粗分")).lines
    assert dict(zip(lines["pollutant"], lines["generated"], strict=True)) == {PM: 12.43, "一般工业固体废物": 618.34}


def test_1942_counts_the_down_used():
    row = stage("1942", 产品产量=900, 产品单位="吨", 原料用量=30, 原料单位="吨")
    assert line(on_rows(row), PM)["generated"] == 30


def test_any_toy_industry_prints_by_the_2452_table():
    results = on_rows(printing(行业代码="2455", 工段名称="丝印", 工艺名称="", 产品名称="布娃娃"))
    assert line(results, VOCS)[["industry_code", "generated"]].tolist() == ["2455", 563]
    assert codes(results) == []


@pytest.mark.parametrize(("resin", "tonnes"), [(100, 100), ("", 80)])
def test_moulding_uses_2927_on_resin_or_else_on_the_parts(resin, tonnes):
    results = on_rows(stage("2451", "注塑", "", "塑胶粒", 原料用量=resin, 原料单位="吨", 产品产量=80, 产品单位="吨"))
    assert line(results, VOCS)["generated"] == pytest.approx(2.7 * tonnes)
    assert line(results, "一般工业固体废物")["generated"] == pytest.approx(3.33 * tonnes)
    assert codes(results) == ([] if resin else ["amount-substituted"])


def test_unreadable_resin_does_not_fall_back_to_the_parts():
    results = on_rows(stage("2451", "注塑", 原料用量="很多", 原料单位="吨", 产品产量=80, 产品单位="吨"))
    assert (len(results.lines), codes(results)) == (0, ["number-unreadable"])


@pytest.mark.parametrize("names", [{"工段名称": "", "工艺名称": "注塑-移印-装配"}, {"工段名称": "注塑"}])
def test_moulding_is_never_taken_for_printing(names):
    assert codes(on_rows(printing(**names))) == ["combination-ambiguous"]


def test_spent_carbon_is_hazardous_waste_for_toys_only():
    carbon = {"活性炭使用量(吨)": 0.4}
    assert line(on_rows(printing(**carbon)), "危险废物")["generated"] == 400
    assert codes(on_rows(cutting(**carbon))) == ["carbon-not-counted"]


@pytest.mark.parametrize(
    ("name", "table"), [("喷漆", "2433"), ("胶粘", "2437"), ("烧制", "3074"), ("木制精加工", "2039")]
)
def test_a_missing_referenced_table_is_named(on_each, name, table):
    results = on_each(lambda name: [printing(工段名称=name, 工艺名称="")])
    assert table in finding(results, "reference-missing")["message"]
