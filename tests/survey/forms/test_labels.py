"""Labels beside a table. Sawing 1,000 m³ makes 243 kg, and a tonne of solvent coating 650 kg."""

import pytest

import emissions_batch
from tests.helpers import PM, VOCS, answers, codes, cutting, emitted, finding, outcome, rows_of, write_csv, write_sheets
from tests.steps import on_file, on_rows

WHO = "企业名称：甲||行业代码：2011||行政区划代码：440606||统计期：2026-05"
SAWING = ["工段名称|产品产量|产品单位", "下料|1000|立方米"]
PAINTS = ["原辅材料名称|涂料类型|用量|单位", "硝基底漆|油性|700|千克", "香蕉水|油性|300|千克"]


def form(*lines):
    return rows_of(WHO, *lines)


def paint_form(*lines):
    return rows_of(WHO.replace("2011", "2110"), *lines)


@pytest.mark.parametrize(
    ("lines", "kg"),
    [
        (["治理技术：袋式除尘||k值：0.5", *SAWING], 133.65),
        (["颗粒物治理技术：|袋式除尘|运行率(%)：|50", *SAWING], 133.65),
        (["除尘设施|袋式除尘|k值|0.5", *SAWING], 133.65),
        (["环保设施：袋式除尘  设施运行时间：100  正常生产时间：200小时", *SAWING], 133.65),
        ([SAWING[0], "治理技术：袋式除尘|k值：0.5", SAWING[1]], 133.65),
        (["k值：0.5", "工段名称|产品产量|产品单位|治理技术|k值", "下料|1000|立方米|袋式除尘|1"], 24.3),
        (["工段名称：下料", "产品名称|产品产量|产品单位", "锯材|1000|立方米"], 243),
        (["产品产量（立方米）：1000", "工段名称|产品名称|工艺名称", "下料|锯材|锯切"], 243),
        (["产品产量：5000", "主要产品：桌、椅", "治理设施：无", "联系人：某某", "设计产量：9000", *SAWING], 243),
        (["治理设施|袋式除尘|k值|0.5|联系人|某某", *SAWING], 133.65),
        (["治理设施|袋式除尘|设施运行时间|100|生产时间|200小时", *SAWING], 133.65),
        (["1、治理设施：没有的不填。", "2、k值：设施运行时间÷生产时间", *SAWING], 243),
        (["基本信息||产量情况", *SAWING], 243),
    ],
)
def test_a_label_that_we_know_as_a_column_serves_the_rows(on_each, lines, kg):
    results = on_each(lambda lines: form(*lines))
    assert (emitted(results, PM), codes(results)) == (pytest.approx(kg), [])


@pytest.mark.parametrize("label", ["治理设施：|活性炭吸附", "废气治理技术：活性炭吸附", "实测治理效率：50%"])
def test_so_it_does_on_a_table_of_materials(on_each, label):
    assert outcome(on_each(lambda label: paint_form(label, *PAINTS)), VOCS) == (325, [])


def test_a_label_serves_until_the_next_enterprise():
    other = WHO.replace("甲", "乙").replace("2011", "2110")
    third = other.replace("乙", "丙")
    results = on_rows(*paint_form("治理设施：活性炭吸附", *PAINTS, other, *PAINTS, third, "治理设施：水帘", *PAINTS))
    assert results.lines.groupby("enterprise_id")["emitted"].sum().to_dict() == {"甲": 325, "乙": 650, "丙": 552.5}


@pytest.mark.parametrize(
    ("lines", "cell"),
    [
        (["尾气净化方式：活性炭", *PAINTS], "A2"),
        (["k值：|0.5", *PAINTS], "B2"),
        ([*PAINTS, "治理设施：活性炭吸附", "填表人：某某"], "A5"),
    ],
)
def test_a_label_that_could_change_a_number_and_is_not_used_is_a_warning(on_each, lines, cell):
    results = on_each(lambda lines: paint_form(*lines))
    assert (outcome(results, VOCS), finding(results, "column-suspect")["cell"]) == ((650, ["column-suspect"]), cell)


def test_one_amount_does_not_serve_several_months():
    results = on_rows(*form("产品产量：1000立方米", "月份|工段名称|产品名称", "4月|下料|锯材", "5月|下料|锯材"))
    assert (results.lines.empty, codes(results, "warning")) == (True, ["column-suspect"])


def test_an_answer_gives_a_label_its_meaning(tmp_path):
    write_csv(tmp_path / "a.csv", paint_form("尾气净化方式：活性炭", *PAINTS))
    write_csv(tmp_path / "b.csv", [*answers(), ["表头", "木质家具VOCs", "尾气净化方式", "治理设施"]])
    assert outcome(emissions_batch.run(tmp_path), VOCS) == (325, [])


COVER = rows_of("2026年5月产排污报表", "企业名称：乙家具", "行政区划代码|440606", "治理设施：水帘")


@pytest.mark.parametrize(
    ("name", "above", "found"),
    [
        ("封面", [], [["乙家具", "2026-05", 552.5]]),
        ("封面", ["企业名称：乙家具||统计期：2026-06"], [["乙家具", "2026-06", 552.5]]),
        ("封面", ["企业名称：丙家具||统计期：2026-06"], [["丙家具", "2026-06", 650]]),
        ("填表说明", [], []),
    ],
)
def test_a_cover_sheet_serves_its_own_enterprises_tables(tmp_path, name, above, found):
    lines = on_file(write_sheets(tmp_path / "a.xlsx", **{name: COVER, "涂料": rows_of(*above, *PAINTS)})).lines
    assert lines.groupby(["enterprise_id", "period"], as_index=False)["emitted"].sum().to_numpy().tolist() == found


PRIMER = ["原辅材料名称|用量|单位", "PU底漆|1|吨"]


@pytest.mark.parametrize(
    ("lines", "kg"),
    [
        (["生产线：一|涂料类型：水性", *PRIMER, "生产线：二", *PRIMER], [140, 650]),
        (["治理设施：活性炭", *PRIMER, "治理设施：|生产线：二", *PRIMER], [325, 650]),
        (["一、底漆车间", "治理设施：活性炭", *PRIMER, "二、面漆车间", *PRIMER], [325, 650]),
        ([PRIMER[0], "一、底漆车间", "治理设施：活性炭", PRIMER[1], "二、面漆车间", PRIMER[1]], [325, 650]),
        (["治理设施：活性炭", "生产线：一", *PRIMER, "生产线：二", *PRIMER], [325, 325]),
        (["治理设施：活性炭", PRIMER[0], "一、底漆车间", PRIMER[1], "二、面漆车间", PRIMER[1]], [325, 325]),
        (["治理设施：活性炭", *PRIMER, *PRIMER], [325, 325]),
    ],
)
def test_a_label_of_one_line_or_heading_ends_at_the_next(lines, kg):
    assert on_rows(*paint_form(*lines)).lines["emitted"].tolist() == kg


@pytest.mark.parametrize(
    ("note", "found"),
    [
        ("备注：活性炭吸附装置本月故障停用", ["column-suspect"]),
        ("以上为1-3月累计数。", ["column-suspect"]),
        ("注：本厂配套布袋除尘器，运行率60%。", ["column-suspect"]),
        ("注：治理设施停用的，请填写不正常运行设施。", []),
        ("备注：设施运行正常，无故障。", []),
    ],
)
def test_a_note_that_would_change_the_figures_is_a_warning(on_each, note, found):
    assert outcome(on_each(lambda note: paint_form(*PAINTS, note)), VOCS) == (650, found)


@pytest.mark.parametrize(("k", "found"), [(1, ["remark-says-stopped"]), (0.8, [])])
def test_so_is_a_remark_that_the_row_does_not_allow_for(run_each, k, found):
    results = run_each(lambda k: [cutting(颗粒物治理技术="袋式除尘", 颗粒物k值=k, 备注="除尘器故障5天")])
    assert codes(results) == found


@pytest.mark.parametrize(("above", "found"), [([], ["sheet-not-read"]), (["治理设施：活性炭"], [])])
def test_and_a_sheet_of_facilities_beside_rows_that_have_none(tmp_path, above, found):
    sheets = {"用量": paint_form(*above, *PAINTS), "设施": rows_of("治理设施名称|安装位置", "活性炭吸附|楼顶")}
    assert codes(on_file(write_sheets(tmp_path / "a.xlsx", **sheets)), "warning") == found
