"""What a user adds either takes effect or is a finding. The added figures are made up."""

import pytest

from emissions_batch.coefficients.loading import load_catalog
from tests.coefficients.reading.test_added_tables import HEADER
from tests.helpers import PM, VOCS, codes, cutting, emitted, stage, write_csv

ALIASES = ["适用行业", "字段", "手册用语", "别名"]


def gluing(product, material, pollutant=VOCS, stage="胶合", title="2120"):
    return [[title], HEADER, [stage, product, material, "涂胶", "所有规模", pollutant, "克/公斤-原料", 500, "/", "/"]]


def test_an_alias_may_point_at_an_everyday_name(account, tmp_path):
    table = write_csv(tmp_path / "t.csv", [ALIASES, ["所有", "治理技术", "布袋除尘", "一号房"]])
    results = account(cutting(颗粒物治理技术="一号房", 颗粒物k值=1), coefficients=table)
    assert (emitted(results, PM), codes(results)) == (pytest.approx(27.5), [])


def test_an_alias_may_lead_to_another_industrys_table(account, tmp_path):
    table = write_csv(tmp_path / "t.csv", [ALIASES, ["2452", "工段名称", "注塑", "啤机"]])
    results = account(stage("2452", "啤机", 原料用量=10, 原料单位="吨"), coefficients=table)
    assert (emitted(results, VOCS), codes(results)) == (pytest.approx(27), [])


def test_only_aliases_without_effect_are_reported(tmp_path):
    rows = [
        ["所有", "治理技术", "大布袋", "甲"],
        ["2011", "治理技术", "袋式除尘", "旋风除尘"],
        ["2011", "工艺名称", "喷漆", "乙"],
        ["所有", "污染物指标", "臭气", "丙"],
        ["所有", "治理设施", "光解", "丁"],
        ["1941", "治理技术", "袋式除尘", "旋风除尘"],
        ["1941", "治理技术", "生物接触氧化法", "二号池"],
        ["所有", "治理技术", "直排", "敞开"],
        ["2120", "原料名称", "水性漆", "清水漆"],
        ["所有", "污染物指标", "VOCs", "漆味"],
        ["所有", "治理设施", "水帘", "水墙"],
    ]
    problems = load_catalog([write_csv(tmp_path / "t.csv", [ALIASES, *rows])]).problems
    assert [(problem.code, problem.place.cell) for problem in problems] == [
        ("table-alias-unused", f"C{row}") for row in range(2, 7)
    ]


@pytest.mark.parametrize(
    ("table", "kg", "found"),
    [
        (gluing("竹藤家具", "溶剂型胶粘剂"), 500, [("notice", "table-override")]),
        (gluing("藤椅", "溶剂型胶"), 417.6, [("warning", "table-adds"), ("notice", "table-unused")]),
        (gluing("竹藤家具", "骨胶"), 417.6, [("notice", "table-adds"), ("notice", "table-unused")]),
        (gluing("竹藤家具", "溶剂型胶", "二氧化硫"), 417.6, [("notice", "table-adds")]),
        (gluing("竹藤家具", "溶剂型胶", title="2210"), 417.6, [("notice", "table-unused")]),
    ],
)
def test_a_correction_replaces_its_row_or_says_that_it_did_not(account, tmp_path, table, kg, found):
    row = stage("2120", "胶合", "涂胶", "胶粘剂（溶剂型）", "竹、藤制家具", 原料用量=1, 原料单位="吨")
    results = account(row, coefficients=write_csv(tmp_path / "t.csv", table))
    assert emitted(results, VOCS) == pytest.approx(kg)
    assert list(results.findings[["severity", "code"]].itertuples(index=False)) == found


@pytest.mark.parametrize("names", ["一号房、二号房", "一号房，二号房", "一号房\n二号房", "一号房；二号房"])
def test_an_alias_cell_may_list_several_names(account, tmp_path, names):
    table = write_csv(tmp_path / "t.csv", [ALIASES, ["所有", "治理技术", "袋式除尘", names]])
    results = account(cutting(颗粒物治理技术="二号房", 颗粒物k值=1), coefficients=table)
    assert (emitted(results, PM), codes(results)) == (pytest.approx(27.5), [])
