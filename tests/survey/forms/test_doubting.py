"""A row must show that it is data. A tonne of oil-based coating gives 650 kg; cutting 1,000 m³ gives 275 kg."""

import pytest
from openpyxl.styles import Font

import emissions_batch
from tests.helpers import (
    PM,
    VOCS,
    as_table,
    codes,
    cutting,
    finding,
    material,
    outcome,
    rows_of,
    write_sheets,
    write_xlsx,
)
from tests.steps import on_file, on_rows

WHO = "企业名称：甲厂|行政区划代码：440606|行业代码：2120|统计期：2026年3月"
CUTTING = ["序号|工段名称|工艺名称|原料用量(立方米)|备注", "1|下料|机加工|1000"]


@pytest.mark.parametrize(
    ("row", "kg", "warnings"),
    [
        *((f"{label}|||2800", 275, []) for label in ("本年累计", "1-3月累计", "上年同期", "去年", "月均", "例1")),
        ("上年同期|下料|机加工|2800", 275, []),
        ("|||2800|上月", 275, []),
        ("2|下料|机加工|2000|示例", 275, []),
        ("|||1000", 275, []),
        ("全厂|||1000", 275, []),
        ("|||2000", 275, ["combination-ambiguous", "row-doubted"]),
        ("参考|下料|机加工|2000", 825, ["row-doubted"]),
        ("2|下料|机加工|2000|上年同期", 825, ["row-doubted"]),
        ("2|上年同期|机加工|2000", 825, ["row-doubted"]),
        ("2|下料|机加工|2000|此行仅供参考，填报时请删除", 825, ["row-doubted"]),
        ("2|下料|机加工|2000|产量低于去年同期", 825, []),
        ("（二）|下料|机加工|2000", 825, []),
    ],
)
def test_one_sign_is_a_doubt_and_two_settle_it(on_each, row, kg, warnings):
    results = on_each(lambda row: rows_of(WHO, *CUTTING, row))
    assert outcome(results, PM) == (kg, warnings)


@pytest.mark.parametrize(("heading", "warnings"), [("附：上年同期情况", ["row-doubted"]), ("二、二车间", [])])
def test_a_heading_speaks_of_the_rows_under_it(heading, warnings):
    assert outcome(on_rows(*rows_of(WHO, *CUTTING, heading, "2|下料|机加工|2000")), PM) == (825, warnings)


@pytest.mark.parametrize(("sheet", "title"), [("参考填法", "调查表"), ("采购", "调查表"), ("Sheet2", "调查表（样表）")])
def test_a_sheet_beside_the_report(run_each, sheet, title):
    def survey(tmp_path, sheet, title):
        other = rows_of(title, WHO.replace("甲", "乙"), *CUTTING)
        return write_sheets(tmp_path / "a.xlsx", **{"Sheet1": rows_of(WHO, *CUTTING), sheet: other})

    results = run_each(survey)
    assert outcome(results, PM) == (550, ["row-doubted"])
    assert finding(results, "row-doubted")["source_sheet"] == sheet


@pytest.mark.parametrize(
    ("row", "kg", "warnings"),
    [
        ("中纤板|油性|1", 1300, ["row-doubted"]),
        ("废稀释剂||1", 650, ["coating-unclear"]),
        ("1号料|油性|1", 1300, []),
        ("不饱和聚酯漆||1", 1300, []),
        ("水性封闭底||1", 790, []),
        ("未生产||0", 650, []),
    ],
)
def test_a_name_beside_a_coating(on_each, row, kg, warnings):
    def survey(row):
        return rows_of(WHO.replace("2120", "2110"), "原辅材料名称|涂料类型|用量(吨)", "PU底漆|油性|1", row)

    results = on_each(survey)
    assert outcome(results, VOCS) == (kg, warnings)


def test_a_running_total_alone_is_data():
    assert outcome(on_rows(*rows_of(WHO, CUTTING[0], "累计|下料|机加工|1000")), PM) == (275, [])


@pytest.mark.parametrize(
    ("rows", "kg"),
    [
        (["PU底漆|油性|2", "PU面漆|油性|3", "油性涂料总用量|油性|5"], 3250),
        (["一、油性涂料||5", "PU底漆|油性|2", "PU面漆|油性|3", "二、水性涂料||4", "水性底漆||4"], 3810),
        (["（一）油性涂料", "PU底漆||2", "水性涂料", "水性底漆||2"], 1580),
        (["一、PU底漆||2", "二、PU面漆||3", "三、PU色漆||5"], 6500),
    ],
)
def test_totals_and_headings_in_other_words(on_each, rows, kg):
    results = on_each(lambda rows: rows_of(WHO.replace("2120", "2110"), "原辅材料名称|涂料类型|用量(吨)", *rows))
    assert outcome(results, VOCS) == (
        kg,
        [],
    )


@pytest.mark.parametrize(
    ("heads", "kg", "warnings"),
    [
        ("本月|1-本月", 275, []),
        ("本月|上年同期", 275, []),
        ("核算环节1|示例", 275, []),
        ("报告期|基期", 275, []),
        ("实际|环评批复", 825, ["row-doubted"]),
        ("本月|参考值", 825, ["row-doubted"]),
        ("核算环节1|核算环节2", 825, []),
    ],
)
def test_the_columns_of_a_sideways_form(on_each, heads, kg, warnings):
    def survey(heads):
        return rows_of(WHO, f"指标名称|计量单位|{heads}", "工艺名称||机加工|机加工", "原料用量|立方米|1000|2000")

    results = on_each(survey)
    assert outcome(results, PM) == (kg, warnings)


def test_a_total_row_under_months_across():
    rows = [
        "2026年原料用量",
        WHO.rpartition("|")[0],
        "工段名称|原料单位|1月|2月",
        "下料|立方米|400|600",
        "|立方米|400|600",
    ]
    assert outcome(on_rows(*rows_of(*rows)), PM) == (275, [])


@pytest.mark.parametrize(
    ("second", "warnings"), [({}, ["row-doubted"]), ({"统计期": "2025"}, []), ({"生产线": "二线"}, [])]
)
def test_a_row_that_leaves_all_to_merged_cells(on_each, second, warnings):
    def survey(tmp_path, second):
        rows = [cutting(生产线="一线"), {"原料用量": 2000, "原料单位": "立方米"} | second]
        return write_xlsx(
            tmp_path / "s.xlsx", rows, lambda sheet: [sheet.merge_cells(f"{c}2:{c}3") for c in "ABCEFGHI"]
        )

    results = on_each(survey)
    assert outcome(results, PM) == (825, warnings)


def test_a_remark_sums_no_other_enterprises():
    rows = [cutting(), cutting(企业编号="B", 原料用量=2000), cutting(企业编号="C", 原料用量=3000, 备注="两条线合计")]
    assert outcome(on_rows(*rows), PM) == (1650, [])


@pytest.mark.parametrize("heading", ["一、龙江镇", "龙江镇（2家）", "竹家具行业", "（该企业5月起停产）"])
def test_headings_and_notes_between_rows(on_each, heading):
    def survey(heading):
        header, first, second = as_table([cutting(), cutting(企业编号="B")])
        return [header, [heading], first, [heading], second]

    results = on_each(survey)
    assert (outcome(results, PM), set(results.lines["period"])) == ((550, []), {"2026"})


def test_a_heading_that_is_merged_across_and_a_name_alone(tmp_path):
    rows = [cutting(), {"企业编号": "第二批"}, cutting(企业编号="B")]
    assert outcome(on_file(write_xlsx(tmp_path / "s.xlsx", rows, lambda sheet: sheet.merge_cells("A3:K3"))), PM) == (
        550,
        [],
    )
    assert not on_rows(cutting(), {"企业名称": "乙厂"}).complete


@pytest.mark.parametrize(
    ("sheet", "name", "kg", "warnings"),
    [
        ("填写示例", "乙厂", 275, []),
        ("样表", "乙厂", 275, []),
        ("填表说明", "乙厂", 550, ["row-doubted"]),
        ("Sheet2", "XX竹业有限公司", 550, ["row-doubted"]),
        ("Sheet2", "例：乙厂", 550, ["row-doubted"]),
        ("Sheet2", "示例市乙厂", 550, []),
    ],
)
def test_a_sample_beside_the_form(tmp_path, sheet, name, kg, warnings):
    path = write_sheets(tmp_path / "s.xlsx", 调查表=[cutting()], **{sheet: [cutting(企业编号="B", 企业名称=name)]})
    assert outcome(emissions_batch.run(path), PM) == (kg, warnings)


def test_a_form_with_only_its_sample_is_empty(tmp_path):
    write_sheets(tmp_path / "a.xlsx", 调查表=as_table([cutting()])[:1], 示例=[cutting(企业编号="B")])
    write_xlsx(tmp_path / "b.xlsx", [cutting()])
    assert outcome(emissions_batch.run(tmp_path), PM) == (275, ["file-empty"])


def test_a_pivot_table_is_no_survey(tmp_path):
    pivot = rows_of("企业名称|涂料类型|求和项:用量", "甲厂|油性|1")
    results = emissions_batch.run(write_sheets(tmp_path / "s.xlsx", Sheet2=pivot, 调查表=[material("PU面漆")]))
    assert (outcome(results, VOCS), codes(results)) == ((650, []), ["sheet-not-read"])


@pytest.mark.parametrize(
    ("title", "kg", "warnings"),
    [("（涂改作废）", 550, []), ("作废", 275, []), ("3日前的作废", 550, ["row-void-unclear"])],
)
def test_void_beside_a_title(run_each, title, kg, warnings):
    def survey(tmp_path, title):
        write_xlsx(tmp_path / "a.xlsx", [["调查表", title], *as_table([cutting()])])
        write_xlsx(tmp_path / "b.xlsx", [cutting(企业编号="B")])
        return tmp_path

    results = run_each(survey)
    assert outcome(results, PM) == (kg, warnings)


@pytest.mark.parametrize("withdrawn", [{"备注": "作废"}, {"企业名称": "乙厂（作废）"}, {}])
def test_a_ditto_repeats_the_withdrawn_row_above_it(on_each, withdrawn):
    def survey(tmp_path, withdrawn):
        def strike(sheet):
            for cell in () if withdrawn else sheet[3]:
                cell.font = Font(strike=True)

        rows = [cutting(企业编号="", 企业名称=name) for name in ("甲厂", "乙厂", "同上")]
        return write_xlsx(tmp_path / "s.xlsx", [rows[0], rows[1] | withdrawn, rows[2]], strike)

    results = on_each(survey)
    assert results.lines.query("pollutant == @PM")["enterprise_id"].tolist() == ["甲厂", "乙厂"]


@pytest.mark.parametrize(("verdict", "kg"), [("不计入", 275), ("核实无误", 825), ("计入", 825)])
def test_one_entry_settles_a_doubted_row(tmp_path, verdict, kg):
    write_xlsx(tmp_path / "s.xlsx", rows_of(WHO, *CUTTING, "参考|下料|机加工|2000"))
    results = emissions_batch.run(tmp_path)
    assert (finding(results, "row-doubted")["cell"], results.review["suggestion"].tolist()) == ("D4", ["不计入"])
    write_xlsx(tmp_path / "r.xlsx", rows_of("文件|行号|项目|填报值|改为", f"s.xlsx|4|原料用量|2000|{verdict}"))
    assert outcome(emissions_batch.run(tmp_path), PM) == (kg, [])
