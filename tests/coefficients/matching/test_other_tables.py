"""Stages from other industries' tables, and industries that have none. The added tables are made up."""

import pytest

import emissions_batch
from emissions_batch.survey.questions.likeness import is_opposite
from tests.helpers import PM, answers, cutting, outcome, rows_of, sheet_rows, stage, write_csv
from tests.steps import on_rows

HEADER = "工段名称|产品名称|原料名称|工艺名称|规模等级|污染物指标|系数单位|产污系数"
HEADER += "|末端治理技术名称|末端治理技术平均去除效率(%)"
BOILER = "/|蒸汽/热水/其它|生物质燃料|层燃炉|所有规模|颗粒物|千克/吨-原料|0.6|袋式除尘|99"
TONNES = {"原料用量": 500, "原料单位": "吨"}


@pytest.fixture
def table(tmp_path):
    return lambda code, *rows: write_csv(
        tmp_path / "tables" / f"{code}.csv", rows_of(f"{code} 行业系数表", HEADER, *rows)
    )


@pytest.mark.parametrize(
    ("industry", "words", "kg", "warnings"),
    [
        *(
            (code, ("锅炉", "层燃炉", "生物质燃料", "蒸汽"), 300, [])
            for code in ("2011", "2120", "1941", "1942", "2452", "3031")
        ),
        ("2921", ("生物质锅炉", "", "生物质燃料"), 300, []),
        ("2011", ("", "层燃炉", "生物质燃料"), 300, []),
        ("2011", ("动力", "层燃炉", "生物质燃料"), 300, []),
        ("2011", ("锅炉", "室燃炉", "天然气"), 0, ["combination-unknown"]),
        ("2011", ("锅炉", "", "天然气"), 0, ["combination-unknown"]),
        ("2011", ("包装", "", "生物质燃料"), 0, ["combination-unknown"]),
        ("3031", ("焙烧", "隧道窑", "生物质燃料"), 0, ["industry-unknown"]),
    ],
)
def test_a_boiler_in_any_industry(on_each, table, industry, words, kg, warnings):
    results = on_each(lambda industry, words: [stage(industry, *words, **TONNES)], coefficients=table("4430", BOILER))
    assert outcome(results, PM) == (kg, warnings)
    assert set(results.lines["industry_code"]) <= {industry}


def test_a_table_for_all_stages_takes_no_boiler():
    assert outcome(on_rows(stage("1942", "锅炉", "层燃炉", "生物质燃料", **TONNES)), PM) == (0, ["combination-unknown"])


def test_an_answer_may_name_any_loaded_table(tmp_path, table):
    tables = table("3311", "焊接|/|焊丝|保护焊|所有规模|颗粒物|克/千克-焊料|9|/|/")
    write_csv(tmp_path / "in" / "s.csv", [stage("2120", "焊接", "电焊", "焊丝", **TONNES)])
    asked = emissions_batch.run(tmp_path / "in", coefficients=tables).questions.iloc[0]
    label = "3311 焊接 | 焊丝 | 保护焊"
    assert label in asked["choices"]
    assert asked["suggestion"] != label
    write_csv(tmp_path / "in" / "对照表.csv", [*answers(), ["组合", asked["scope"], asked["typed"], label]])
    assert outcome(emissions_batch.run(tmp_path / "in", coefficients=tables), PM) == (4500, [])


def test_an_industry_without_a_table_is_one_question(tmp_path):
    write_csv(tmp_path / "s.csv", [cutting(行业代码="2130"), cutting(企业编号="B", 行业代码="C2130 金属家具")])
    asked = emissions_batch.run(tmp_path).questions
    assert asked[["category", "typed", "suggestion", "rows"]].to_numpy().tolist() == [["industry", "2130", "", 2]]
    write_csv(tmp_path / "对照表.csv", answers(f"行业|所有|2130|{asked['choices'][0][1]}"))
    results = emissions_batch.run(tmp_path)
    assert outcome(results, PM) == (550, [])
    assert set(results.lines["industry_code"]) == {"2130"}


def test_what_is_not_covered_is_no_error_but_is_said(tmp_path, cli):
    bricks = stage("3031", "焙烧", 产品产量=5, 产品单位="吨")
    write_csv(tmp_path / "in" / "s.csv", [cutting(), bricks, bricks | {"企业编号": "B"}, cutting(企业编号="C")])
    write_csv(tmp_path / "in" / "对照表.csv", answers("行业|所有|3031|不核算"))
    results = emissions_batch.run(tmp_path / "in")
    assert results.complete
    found = results.enterprises.drop_duplicates("enterprise_id")[["complete", "not_covered"]]
    assert found.to_numpy().tolist() == [[False, "3031"], [False, "3031"], [True, ""]]

    done = cli("run", "in", "--lang", "en")
    assert done.exit_code == 0
    assert "industry 3031, at 2 enterprises" in " ".join(done.output.split())
    glance = sheet_rows(tmp_path / "results.xlsx", "Enterprises at a glance")
    assert [row["Industries not covered"] for row in glance] == ["3031", "3031", None, None]
    assert "industry 3031 is not covered" in cli("explain", "B", "in").output


@pytest.mark.parametrize(
    "technology",
    ["P01|袋式除尘", "P01｜袋式除尘", "P01袋式除尘", "P01|袋式除尘P10|喷淋塔/冲击水浴", "P11|旋风除尘,P01|袋式除尘"],
)
def test_the_national_systems_codes(on_each, technology):
    results = on_each(lambda technology: [cutting(颗粒物治理技术=technology, 颗粒物k值=1)])
    assert outcome(results, PM) == (27.5, [])


def test_a_shared_prefix_holds_for_each_name(table):
    rows = (
        f"/|/|{name}|破碎|所有规模|颗粒物|克/吨-原料|{grams}|/|/" for name, grams in (("废PE/PP", 400), ("废PVC", 500))
    )
    results = on_rows(stage("4220", "", "破碎", "废PP", **TONNES), coefficients=table("4220", *rows))
    assert outcome(results, PM) == (200, [])


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ("无铅焊料", "含铅焊料", True),
        ("不含油废料", "含油废料", True),
        ("干法破碎", "湿法破碎", True),
        ("无铅焊料", "无铅锡膏", False),
    ],
)
def test_opposites(one, other, expected):
    assert is_opposite(one, other) == is_opposite(other, one) == expected


@pytest.mark.parametrize("others", [[], ["焊接|/|无铅焊料（锡膏）|回流焊|所有规模|颗粒物|克/千克-焊料|0.4|/|/"]])
def test_no_opposite_is_suggested(account, table, others):
    tables = table("3982", "焊接|/|含铅焊料|回流焊|所有规模|颗粒物|克/千克-焊料|0.3|/|/", *others)
    asked = account(stage("3982", "焊接", "回流焊", "无铅焊料", **TONNES), coefficients=tables).questions
    assert ["含铅" in suggestion for suggestion in asked["suggestion"]] == [False]
