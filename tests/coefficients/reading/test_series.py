"""Tables in the wordings of the national series. Every figure in them is made up; each row makes 100 t."""

import openpyxl
import pytest

import emissions_batch
from emissions_batch.coefficients.loading import load_catalog
from emissions_batch.coefficients.matching.scale import fit
from emissions_batch.coefficients.reading.k_formulas import read_k_formula
from emissions_batch.coefficients.reading.titles import industries_of
from tests.coefficients.reading.test_added_tables import DUST, HEADER, TITLE, K, brick, changed
from tests.helpers import PM, VOCS, codes, cutting, emitted, finding, line, write_csv, write_xlsx
from tests.steps import on_rows

SO2 = "二氧化硫"


@pytest.fixture
def table(tmp_path):
    return lambda *rows: write_xlsx(tmp_path / "table.xlsx", [TITLE, HEADER, *rows])


def block(pollutant, coefficient, technology="/", efficiency="/", k=K, unit="千克/吨-产品"):
    return [*DUST[:5], pollutant, unit, coefficient, technology, efficiency, k]


def bare(**more):
    return brick(**{"颗粒物治理技术": "", "颗粒物k值": ""} | more)


@pytest.mark.parametrize(
    ("formula", "kind"),
    {
        "K=除尘设施年运行小时数/锅炉年运行小时数": "hours",
        "脱硝设施年实际运行小时数/机组年实际运行小时数": "hours",
        "k=设施运行时间（天/年）/生产天数（天/年）": "hours",
        "k=1-设施故障时间/生产时间": "hours",
        "k=（窑炉运行小时数-处理设施的故障小时数）/窑炉运行小时数": "hours",
        "k=耗电量（千瓦时/年）/运行时间（小时/年）/总功率（千瓦）": "power",
        "k=设备耗电量（千瓦时）/（额定功率（千瓦）*运行时间（小时））": "power",
        "k=设施耗电量/(年生产小时数×额定功率)": "power_by_production",
        "k=1": "constant",
        "k=设施耗电量/设计耗电量": "other",
        "k=生产时间/设施运行时间": "other",
        "k=耗电量/运行时间": "other",
        "k=实际处理量/应处理量": "other",
        "/": "",
    }.items(),
)
def test_k_formulas(formula, kind):
    assert read_k_formula(formula).kind == kind


METERS = {"颗粒物耗电量": 600, "颗粒物额定功率": 10, "颗粒物运行时间": 100, "正常生产时间": 400}


@pytest.mark.parametrize(
    ("technology", "cells", "k", "found"),
    [
        ("甲法", METERS, 0.25, []),
        ("乙法", METERS, 0.6, []),
        ("丙法", METERS, 0.15, []),
        ("丁法", METERS, 0.9, []),
        ("丁法", {"颗粒物k值": 0.5}, 0.5, []),
        ("戊法", METERS, 0.6, ["k-formula-other"]),
        ("戊法", {"颗粒物k值": 0.5}, 0.5, []),
        ("甲法", {"颗粒物故障时间": 40, "正常生产时间": 400}, 0.9, []),
    ],
)
def test_each_technology_has_its_own_formula(on_each, table, technology, cells, k, found):
    formulas = [K, "k=耗电量/(功率×运行时间)", "k=耗电量/(功率×生产时间)", "k=0.9", "k=耗电量/设计耗电量"]
    path = table(
        *(block(PM, 2, f"{name}法", 50, formula) for name, formula in zip("甲乙丙丁戊", formulas, strict=True))
    )
    results = on_each(lambda technology, cells: [bare(颗粒物治理技术=technology, **cells)], coefficients=path)
    assert (line(results, PM)["k"], [code for code in codes(results) if code[:2] == "k-"]) == (pytest.approx(k), found)


@pytest.mark.parametrize(
    ("title", "industries"),
    {
        "07 示例开采业系数表": "07",
        "33-35,431-432 示例行业系数手册": "33 34 35 431 432",
        "33、34 示例行业系数表": "33 34",
        "表 2 4411、4412 示例行业系数表（续 1）": "4411 4412",
        "12 示例": "",
    }.items(),
)
def test_titles(title, industries):
    assert industries_of(title) == tuple(industries.split())


def test_a_division_serves_its_classes_unless_they_have_their_own(tmp_path):
    rows = [["98、99 示例行业系数表"], HEADER, block(PM, 2), ["9902 示例行业系数表"], HEADER, block(PM, 3)]
    results = on_rows(bare(), bare(行业代码="9902"), coefficients=write_xlsx(tmp_path / "t.xlsx", rows))
    assert results.lines["emitted"].tolist() == [200, 300]


@pytest.mark.parametrize("header", [[HEADER], []])
def test_a_continuation_on_the_next_sheet(table, header):
    workbook = openpyxl.load_workbook(path := table(DUST))
    sheet = workbook.create_sheet("Sheet2")
    for row in (*header, [*[None] * 8, "湿式除尘", 60]):
        sheet.append(row)
    workbook.save(path)
    found = line(on_rows(brick(颗粒物治理技术="湿式除尘"), coefficients=path), PM)
    assert (found["emitted"], found["efficiency_cell"].endswith(f"[Sheet2] J{len(header) + 1}")) == (80, True)


def test_parts_add_into_their_pollutant_and_keep_their_labels(table, account, tmp_path):
    path = table(
        block("工业废气量（窑炉）", 5, unit="标立方米/吨-产品"),
        block("烟尘", 2, "袋式除尘", 95),
        block("颗粒物（无组织）", 0.1),
        block("有组织挥发性有机物", 3),
        block("无组织挥发性有机物", 1),
    )
    results = account(brick(), coefficients=path)
    assert results.enterprises.set_index("pollutant")["emitted"].to_dict() == pytest.approx(
        {PM: 20, VOCS: 400, "工业废气量": 500}
    )
    assert (results.lines.query("pollutant == @PM")["label"].tolist(), codes(results)) == (
        ["烟尘", "颗粒物（无组织）"],
        [],
    )
    results.write_workbook(tmp_path / "out.xlsx")
    assert emissions_batch.compare(tmp_path / "out.xlsx", tmp_path / "out.xlsx")["new"].sum() == pytest.approx(920)
    for asked, amount in ((PM, 200), ("颗粒物(无组织)", 10), ("VOCs", 400)):
        assert on_rows(bare(污染物指标=asked), coefficients=path).lines["emitted"].sum() == pytest.approx(amount)


def test_alternatives_need_a_choice(table, tmp_path):
    path = table(block(PM, 2), block(f"{SO2}（有制酸工艺）", 1), block(f"{SO2}（无制酸工艺）", 9))
    folder = write_csv(tmp_path / "in" / "s.csv", [bare()]).parent
    results = emissions_batch.run(folder, coefficients=path)
    assert (emitted(results, PM), emitted(results, SO2), codes(results, "error")) == (200, 0, ["pollutant-choice"])
    (asked,) = results.questions.itertuples()
    for cells in ({"参数取值": "无制酸工艺"}, {"污染物指标": f"{SO2}(无制酸工艺)"}):
        assert emitted(on_rows(bare(**cells), coefficients=path), SO2) == 900
    for choice, amount in zip(asked.choices, (100, 900, 1000), strict=True):
        write_csv(
            folder / "q.csv", [{"类别": "污染物", "适用范围": asked.scope, "填报内容": asked.typed, "按此核算": choice}]
        )
        results = emissions_batch.run(folder, coefficients=path)
        assert (emitted(results, SO2), codes(results)) == (amount, [])


@pytest.mark.parametrize("typed", ["3、蓄热式热力燃烧法", "蓄热式热力燃烧法", "RTO"])
def test_numbered_technologies(table, typed):
    path = table(block(VOCS, 1, "3、蓄热式热力燃烧法", 80), block(VOCS, 1, "13、无治理", 0))
    assert emitted(on_rows(bare(VOCs治理技术=typed, VOCsk值=1), coefficients=path), VOCS) == pytest.approx(20)


def test_a_stroke_beside_named_stages(table):
    path = table(["/", *block(PM, 2)[1:]], block(PM, 3))
    assert emitted(on_rows(bare(工段名称="/"), coefficients=path), PM) == 200
    assert codes(on_rows(bare(工段名称=""), coefficients=path)) == ["combination-ambiguous"]


@pytest.mark.parametrize(
    ("label", "inside", "outside"),
    [
        ("小于500吨-原料/天", "300吨/天", "300吨/年"),
        ("200~1000吨-示例品/年", "500吨/年", "2000吨/年"),
        ("大于等于0.5万千升/年", "6000千升/年", "0.4万千升/年"),
        ("日加工量3000吨以上（含3000吨）", "3000吨/天", "2999吨/天"),
        ("600吨小于日熔量小于等于900吨", "900吨/天", "600吨/天"),
        ("日熔量大于900吨", "1000吨/日", "1000吨/年"),
        ("(5～30)万吨／日", "10万吨/天", "4万吨/天"),
        ("炭化室4.3-5.5m", "5m", "6米"),
    ],
)
def test_scale_labels(label, inside, outside):
    assert (fit(label, inside), fit(label, outside)) == (2, 0)


@pytest.mark.parametrize(
    ("parameters", "efficiency", "found"),
    [
        ("Sar=2; Aar=10", 0.3 * 2 + 0.01 * 10 + 98, []),
        ("S=2, A=10", 98.7, []),
        ("Sar=2", None, ["parameter-missing"]),
        ("Sar=9; Aar=10", None, ["efficiency-out-of-range"]),
    ],
)
def test_an_efficiency_with_parameters(on_each, table, parameters, efficiency, found):
    results = on_each(
        lambda parameters: [brick(参数取值=parameters)],
        coefficients=table(block(PM, 2, "袋式除尘", "0.3Sar+0.01Aar+98")),
    )
    assert ((100 * results.lines["efficiency"]).tolist(), codes(results)) == (
        pytest.approx([efficiency] * bool(efficiency) if efficiency else []),
        found,
    )


def test_footnotes_go_with_the_lines_that_use_their_cells(table, account, cli):
    rows = [block(PM, "2①", "袋式除尘", 95), block(PM, "2①", "湿式除尘", "60*2"), block(VOCS, 1)]
    path = table(
        *rows,
        ["① 干法生产的，系数×0.8"],
        ["*2：指两级"],
        ["喷淋。"],
        ["续表 1"],
        HEADER,
        block(f"{SO2}①", 1),
        ["① 以硫计"],
    )
    results = account(brick(), brick(企业编号="B", 颗粒物治理技术="湿式除尘"), coefficients=path)
    dry = "干法生产的，系数×0.8"
    assert results.lines["footnote"].tolist() == [dry, "", "以硫计", f"{dry}\n指两级喷淋。", "", "以硫计"]
    assert (codes(results), dry in cli("explain", "A", "survey.csv", "--coefficients", path).output) == (
        ["table-footnote"],
        True,
    )


@pytest.mark.parametrize(("column", "value"), [(7, "2.7.5"), (9, "九十"), (2, "竹材、藤条（干")])
def test_a_bad_correction_never_falls_back_to_the_shipped_figure(tmp_path, account, column, value):
    row = ["下料", "竹、藤制家具", "竹材、藤条", "机加工", "所有规模", PM, "克/立方米-原料", 300, "袋式除尘", 90, K]
    row[column] = value
    results = account(cutting(), coefficients=write_xlsx(tmp_path / "t.xlsx", [["2120 系数表"], HEADER, row]))
    assert (emitted(results, PM), results.complete) == (0, False)
    assert "t.xlsx" in finding(results, "table-block-needed")["message"]


def test_a_folder_of_tables_says_nothing_of_those_that_a_run_does_not_use(tmp_path, account):
    (tmp_path / "tables").mkdir()
    write_xlsx(tmp_path / "tables" / "9901.xlsx", changed(7, "1.20×105"))
    assert codes(account(cutting(), coefficients=tmp_path / "tables")) == []
    assert codes(account(brick(), coefficients=tmp_path / "tables")) == ["table-power-flattened"]


def test_what_was_understood_can_be_checked_corrected_and_kept(table, cli, tmp_path):
    rows = [block(PM, "1.20×105①", "袋式除尘", "0.3Sar+98"), block(PM, "1.20×105①", "湿式除尘", 60, "k=1")]
    path = table(*rows, block(f"{SO2}（无组织）", "19S"), block(VOCS, "约2"), ["① 干法×0.8"])
    assert cli("coefficients", "--coefficients", path, "-o", "kept.xlsx").exit_code == 1
    workbook = openpyxl.load_workbook("kept.xlsx")
    sheet = workbook.active
    marked = [cell.value for cell in sheet["I"][3:] if cell.fill.fill_type]
    assert (marked, sheet["M4"].value) == ([120000, "约2"], "Sheet")
    sheet["I7"] = 2
    workbook.save("kept.xlsx")
    before, after = load_catalog([path]), load_catalog([tmp_path / "kept.xlsx"])
    assert [(e.name, e.figures, e.footnotes) for e in after.added[:2]] == [
        (e.name, e.figures, e.footnotes) for e in before.added[:2]
    ]
    assert (after.added[2].coefficient.constant, after.problems) == (2, [])
    assert cli("coefficients", "--coefficients", path, "-o", "kept.xlsx").exit_code == 2


def test_a_template_for_some_industries(table, cli):
    path = table(block(SO2, 1, "双碱法", 80))
    assert cli("template", "--industry", "9901", "--coefficients", path).exit_code == 0
    workbook = openpyxl.load_workbook("survey.xlsx")
    assert [name for name in next(workbook["工段核算"].values) if "治理技术" in name] == [f"{SO2}治理技术"]
    assert {row[0].split("|")[1] for row in workbook["Lists"].values if "|" in row[0]} == {"9901"}
    assert cli("template", "--industry", "9901", "-o", "other.xlsx").exit_code == 2
