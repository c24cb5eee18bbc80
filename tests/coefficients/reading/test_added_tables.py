"""Tables that users add. Every figure in them is made up."""

import docx
import openpyxl
import pytest
import xlsxwriter

import emissions_batch
from tests.helpers import (
    COD,
    PM,
    ROOT,
    VOCS,
    codes,
    cutting,
    emitted,
    finding,
    line,
    printing,
    spraying,
    stage,
    write_xlsx,
)
from tests.steps import on_rows

HEADER = [
    "工段名称",
    "产品名称",
    "原料名称",
    "工艺名称",
    "规模等级",
    "污染物指标",
    "系数单位",
    "产污系数",
    "末端治理技术名称",
    "末端治理技术平均去除效率（%）",
    "参考 k 值计算公式*1",
]
K = "k=治理设施运行时间（小时）/正常生产时间（小时）"
DUST = ["破碎", "示例砖", "页岩", "锤破", "所有规模", PM, "千克/吨-产品", 2, "袋式除尘", 95, K]
TITLE = ["9901 示例砖制造行业系数表（虚构）"]
PASTED = [
    TITLE,
    HEADER,
    [
        "破碎",
        "示例砖",
        "页岩、\n煤矸石",
        "锤破①",
        "所有规模",
        "工业\n废气量",
        "标立方米/吨-产品",
        "1.20×10⁵",
        "/",
        "/",
        "/",
    ],
    [*[""] * 5, PM, "千克/吨-产品", "8.00×10 ⁻¹ *1", "袋式\n除尘", "95²", K],
    [*[""] * 8, "湿式除尘", 60],
    ["*1：此表为虚构，仅用于测试；另见 9902 行业。"],
    ["续表 1"],
    HEADER,
    [*[""] * 8, "直排", 0],
    ["焙烧", "", "", "隧道窑", "≥100吨/天", "二氧化硫", "千克/吨-原料", "19S", "双碱法", 80, ""],
    ["", "", "", "", "<100吨/天", "二氧化硫", "", "0.5+21S", "双碱法", 70, ""],
]


def brick(**more):
    return (
        stage("9901", "破碎", "锤破", "页岩", 产品产量=100, 产品单位="吨", 颗粒物治理技术="布袋除尘", 颗粒物k值=1)
        | more
    )


def kiln(**more):
    row = stage("9901", "焙烧", "隧道窑", 原料用量=10, 原料单位="吨", 规模等级="150吨/天", 参数取值="A=20; S=0.8%")
    return row | {"SO2治理技术": "双碱法", "二氧化硫k值": 1} | more


@pytest.fixture
def table(tmp_path):
    return lambda *rows, **options: write_xlsx(tmp_path / "table.xlsx", rows, **options)


def write_docx(path):
    document = docx.Document()
    document.add_paragraph("本手册为虚构。")
    document.add_table(1, 4).rows[0].cells[0].text = "产污系数"
    for title, rows in ((TITLE[0], PASTED[1:5]), ("续表 1", PASTED[7:])):
        document.add_paragraph(title)
        added = document.add_table(len(rows), len(HEADER))
        for cells, row in zip(added.rows, rows, strict=True):
            for cell, value in zip(cells.cells, row, strict=False):
                cell.text = str(value).replace("⁵", "")
                if "⁵" in str(value):
                    cell.paragraphs[0].add_run("5").font.superscript = True
        if title == TITLE[0]:
            for column in range(5):
                added.cell(1, column).merge(added.cell(3, column))
    document.save(path)
    return path


@pytest.mark.parametrize("source", ["sheet", "docx"])
def test_a_pasted_handbook_gives_the_right_emissions(table, tmp_path, source):
    path = table(*PASTED) if source == "sheet" else write_docx(tmp_path / "table.docx")
    results = on_rows(brick(), kiln(), kiln(企业编号="B", 规模等级="＜100吨/天", 参数取值="2"), coefficients=path)
    assert results.lines[["pollutant", "emitted"]].to_numpy().tolist() == [
        [PM, pytest.approx(0.8 * 100 * 0.05)],
        ["工业废气量", 1.2e7],
        ["二氧化硫", pytest.approx(19 * 0.8 * 10 * 0.2)],
        ["二氧化硫", pytest.approx((0.5 + 21 * 2) * 10 * 0.3)],
    ]
    assert line(results, PM)["coefficient_cell"].endswith("table.xlsx [Sheet] H4" if source == "sheet" else "[表2] H3")
    assert codes(results) == []


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"参数取值": ""}, "parameter-missing"),
        ({"参数取值": "S=1+1"}, "parameter-missing"),
        ({"规模等级": ""}, "combination-ambiguous"),
        ({"规模等级": "大型"}, "combination-unknown"),
    ],
)
def test_a_missing_parameter_or_scale_is_an_error(table, change, code):
    assert codes(on_rows(kiln(**change), coefficients=table(*PASTED)), "error") == [code]


@pytest.mark.parametrize(
    ("rows", "sheet", "inside", "outside"),
    [
        ([], "9901", "9901", "9902"),
        ([["表 3 990 示例行业系数表（2021 年版）"]], "Sheet", "9905", "2021"),
        ([["9901、9903 示例行业系数表"]], "9902", "9903", "9902"),
    ],
)
def test_the_industry_comes_from_the_title_or_the_sheet(table, rows, sheet, inside, outside):
    results = on_rows(
        brick(行业代码=inside), brick(行业代码=outside), coefficients=table(*rows, HEADER, DUST, title=sheet)
    )
    assert (results.lines["industry_code"].tolist(), codes(results)) == ([inside], ["industry-unknown"])


def test_categories_name_wastes_and_keep_media_apart(table):
    def row(category, pollutant, value):
        return [*DUST[:5], category, pollutant, "克/吨-产品", value, "/", "/", "/"]

    rows = row("废水", "汞", 10), row("废气", "汞", 20), row("一般工业固废", "/", 30), row("危险废物", "/", 40)
    results = on_rows(
        brick(**{"废水回用率(%)": 50}), coefficients=table(TITLE, [*HEADER[:5], "污染物类别", *HEADER[5:]], *rows)
    )
    assert results.lines.set_index("pollutant")["emitted"].fillna(-1).to_dict() == {
        "汞（废水）": 0.5,
        "汞（废气）": 2,
        "一般工业固体废物": -1,
        "危险废物": -1,
    }


def test_an_unknown_pollutant_takes_the_medium_of_the_volume_above_it(table):
    rows = [*DUST[:5], "工业废水量", "吨/吨-产品", 1, "/", "/"], [*[""] * 5, "总铬", "千克/吨-产品", 1, "/", "/"]
    assert emitted(on_rows(brick(**{"废水回用率(%)": 50}), coefficients=table(TITLE, HEADER, *rows)), "总铬") == 50


def test_rich_text_superscripts_and_flattened_powers(table, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "rich.xlsx") as workbook:
        sheet = workbook.add_worksheet("9901")
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, DUST)
        sheet.write_rich_string("H2", "1.20×10", workbook.add_format({"font_script": 1}), "-2")
    results = on_rows(brick(), coefficients=tmp_path / "rich.xlsx")
    assert (line(results, PM)["coefficient"], codes(results)) == (0.012, [])
    results = on_rows(brick(), coefficients=table(TITLE, HEADER, [*DUST[:7], "1.20×105", *DUST[8:]]))
    assert (line(results, PM)["coefficient"], codes(results, "warning")) == (120000, ["table-power-flattened"])


def test_slipped_cells_and_a_name_cut_by_a_page_break(table):
    path = table(TITLE, HEADER, DUST, ["", "湿式", "", "", 60], HEADER, [*[""] * 8, "除尘"])
    results = on_rows(brick(颗粒物治理技术="湿式除尘"), coefficients=path)
    assert (emitted(results, PM), codes(results)) == (80, ["table-cells-slipped", "table-name-joined"])


def test_an_added_block_corrects_the_doubtful_efficiency(account, table):
    technology = "活性炭吸附/脱附催化燃烧法"
    row = ["涂饰", "竹、藤制家具", "涂料(溶剂型)", "喷漆", "所有规模", "VOCs", "克/公斤-涂料", 444.5, technology, 24, K]
    results = account(spraying(VOCs治理技术=technology, VOCsk值=1), coefficients=table(["2120"], HEADER, row))
    assert (emitted(results, VOCS), emitted(results, PM)) == (pytest.approx(444.5 * 0.76), 208)
    assert codes(results) == ["companion-missing", "table-override"]


def test_a_class_overrides_its_group_for_itself_alone(table):
    row = ["下料", "锯材、木片、单板", "原木", "锯切/切削/旋切", "所有规模", PM, "千克/立方米-产品", 9, "/", "/"]
    rows = [stage(code, "下料", 产品产量=1, 产品单位="立方米") for code in ("2011", "2012")]
    lines = on_rows(*rows, coefficients=table(["2011"], HEADER, row)).lines
    assert lines.query("pollutant == @PM")["coefficient"].tolist() == [9, 0.243]


def test_a_copy_of_the_shipped_workbook_changes_nothing():
    results = on_rows(cutting(), coefficients=ROOT / "coefficient_tables.xlsx")
    assert (emitted(results, PM), codes(results, "notice")) == (275, [])


def test_a_reference_is_followed_once_its_table_is_added(table):
    def row(stage, process, value):
        return [stage, "漆器", "油漆", process, "所有规模", VOCS, "千克/吨-原料", value, "/", "/"]

    path = table(["2433 虚构"], HEADER, row("刷漆/喷漆（涂）", "手工", 500), row("打磨", "机械", 1))
    results = on_rows(
        printing(行业代码="2459", 工段名称="喷漆", 工艺名称="", 产品名称="木马", 原料名称="油漆"), coefficients=path
    )
    assert (emitted(results, VOCS), codes(results)) == (500, [])


def changed(column, value):
    return [TITLE, HEADER, [*DUST[:column], value, *DUST[column + 1 :]]]


@pytest.mark.parametrize(
    ("rows", "code", "cell"),
    [
        (changed(6, "千克/车-产品"), "table-unit", "G3"),
        (changed(6, "立方米/吨-产品"), "table-unit", "H3"),
        (changed(6, "千克/吨"), "table-basis", "G3"),
        (changed(7, "__import__('os')"), "table-coefficient", "H3"),
        (changed(7, "#REF!"), "table-coefficient", "H3"),
        (changed(7, ""), "table-coefficient", "H3"),
        (changed(8, ""), "table-cell-empty", "I3"),
        (changed(9, 120), "table-efficiency", "J3"),
        (changed(9, ""), "table-efficiency", "J3"),
        (changed(2, "页岩（块"), "table-name-broken", "C3"),
        ([TITLE, HEADER, DUST, changed(7, 3)[2]], "table-conflict", "H4"),
        ([TITLE, HEADER, DUST, changed(9, 90)[2]], "table-conflict", "J4"),
        ([*changed(8, "旋风+袋式除尘"), [*[""] * 8, "袋式除尘"]], "table-efficiency", "J4"),
        ([TITLE, HEADER, DUST, ["焙烧"]], "table-row-unread", "A4"),
    ],
)
def test_a_bad_cell_holds_back_only_the_rows_that_need_it(account, table, cli, rows, code, cell):
    results = account(cutting(), brick(企业编号="B"), coefficients=table(*rows))
    assert (emitted(results, PM), results.complete) == (275, False)
    assert finding(results, "table-set-aside")[["severity", "cell"]].tolist() == ["notice", cell]
    checked = cli("coefficients", "--coefficients", "table.xlsx")
    assert (checked.exit_code, f"({code})" in checked.output) == (2, True)


@pytest.mark.parametrize(
    ("rows", "code", "cell"),
    [
        ([HEADER, DUST], "table-industry", "A1"),
        ([TITLE, HEADER, DUST, ["另一个行业系数表"], HEADER, DUST], "table-industry", "A5"),
        ([TITLE, HEADER[:6] + HEADER[7:]], "table-columns", "A2"),
        ([["随便写的"]], "table-none", "table.xlsx"),
    ],
)
def test_a_table_that_cannot_be_placed_stops_the_run_and_names_the_cell(account, table, cli, rows, code, cell):
    with pytest.raises(emissions_batch.InputError, match=rf"{cell}: .*\({code}\)"):
        account(cutting(), coefficients=table(*rows))
    checked = cli("coefficients", "--coefficients", "table.xlsx")
    assert (checked.exit_code, f"({code})" in checked.output) == (2, True)


@pytest.mark.parametrize(("column", "value", "cell"), [(9, 9.5, "J6"), (7, 2000, "H6")])
def test_a_value_out_of_step_with_its_sisters_warns(table, column, value, cell):
    rows = [changed(3, process)[2] for process in ("锤破", "颚破", "辊破", "球磨")]
    rows[3][column] = value
    assert finding(on_rows(brick(), coefficients=table(TITLE, HEADER, *rows)), "table-out-of-step")["cell"] == cell


def test_efficiencies_as_percent_cells_or_as_fractions(table):
    def as_percent(sheet):
        sheet["J3"].number_format = "0%"

    assert line(on_rows(brick(), coefficients=table(*changed(9, 0.95), edit=as_percent)), PM)["efficiency"] == 0.95
    assert codes(on_rows(brick(), coefficients=table(*changed(9, 0.95)))) == ["table-efficiency-fraction"]


def test_added_rule_sheets_are_read(table):
    path = table(["适用行业", "字段", "手册用语", "别名"], ["2120", "工艺名称", "喷漆", "喷油"])
    assert emitted(on_rows(spraying(工艺名称="喷油"), coefficients=path), PM) == 208


def test_an_added_table_reaches_the_look_up_the_template_and_explain(cli, table, account):
    account(kiln(), coefficients=table(*PASTED))
    shown = cli("coefficients", "--coefficients", "table.xlsx").output
    assert "19S 千克/吨-原料" in shown
    assert COD not in shown
    assert "15.2 × 10 = 152" in cli("explain", "A", "survey.csv", "--coefficients", "table.xlsx").output
    cli("template", "--coefficients", "table.xlsx")
    workbook = openpyxl.load_workbook("survey.xlsx")
    lists = {row[0]: list(filter(None, row[2:])) for row in workbook["Lists"].values}
    assert (lists["stage|9901"], lists["二氧化硫|9901|焙烧"]) == (["破碎", "焙烧"], ["双碱法", "直接排放"])
    assert "二氧化硫治理技术" in next(workbook["工段核算"].values)
