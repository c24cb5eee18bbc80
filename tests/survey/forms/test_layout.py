"""Surveys as people lay them out. Each must give what the clean table gives."""

import datetime

import openpyxl
import pytest

from tests.helpers import (
    COD,
    PM,
    SEWAGE,
    VOCS,
    codes,
    cutting,
    emitted,
    finding,
    line,
    material,
    rows_of,
    write_csv,
    write_xlsx,
)
from tests.steps import on_file, on_rows

HEADER = [
    "企业编号",
    "企业名称",
    "行政区划代码",
    "行业代码",
    "统计期",
    "工段名称",
    "产品产量",
    "产品单位",
    "原料用量",
    "原料单位",
    "颗粒物治理技术",
    "颗粒物k值",
]
CUT = ["A", "甲厂", "440606", "2120", "2026", "下料", "", "", 1000, "立方米", "袋式除尘", 1]  # 275 kg × 10%
SAND = ["A", "甲厂", "440606", "2120", "2026", "磨光", 2, "万平方米", "", "", "袋式除尘", 0.5]  # 560 kg × 55%
CLEAN = [["A", "440606", "2026", "下料", pytest.approx(27.5)], ["A", "440606", "2026", "磨光", pytest.approx(308)]]
TOTAL = ["合 计", "", "", "", "", "/", 2, "", 1000]
DETAILS = [["企业编号", "A", "", "企业名称：", "甲厂"], ["行政区划代码：440606   行业代码：2120   统计年份：2026"]]


def particulate(results):
    return (
        results.lines.query("pollutant == @PM")[["enterprise_id", "region_code", "period", "stage", "emitted"]]
        .to_numpy()
        .tolist()
    )


LAYOUTS = {
    "titles": [["2026年工业源调查表"], [], ["单位：见各列"], HEADER, CUT, SAND],
    "a date above": [["填报日期", "2027年1月"], HEADER, CUT, SAND],
    "offset": [[], *(["", "", *row] for row in (HEADER, CUT, SAND))],
    "reordered and extra": [
        [extra, *row[::-1]] for extra, row in zip(("序号", 1, 2), (HEADER, CUT, SAND), strict=True)
    ],
    "decorated": [["*企业 编号", "企业\n名称（必填）", *HEADER[2:10], "颗粒物\n治理技术*", "颗粒物Ｋ值"], CUT, SAND],
    "synonyms": [
        ["统一社会信用代码", "填报单位详细名称", "行政区代码", "行业类别代码", "统计年份", "核算环节", *HEADER[6:]],
        CUT,
        SAND,
    ],
    "english": [
        [
            "enterprise_id",
            "Enterprise name",
            "Region code",
            "Industry code",
            "Period",
            "Stage",
            "Product amount",
            "Product unit",
            "Material amount",
            "Material unit",
            "Particulate matter treatment technology",
            "Particulate matter k",
        ],
        CUT,
        SAND,
    ],
    "units in headers": [
        [*HEADER[:6], "产品产量【万平方米】", "原料用量/m³", *HEADER[10:]],
        *(row[:7] + row[8:9] + row[10:] for row in (CUT, SAND)),
    ],
    "unit row": [
        [*HEADER[:7], "原料用量", *HEADER[10:]],
        [*[""] * 6, "万平方米", "（立方米）"],
        *(row[:7] + row[8:9] + row[10:] for row in (CUT, SAND)),
    ],
    "bare unit columns": [[*HEADER[:7], "单位", "原料用量", "计量单位", *HEADER[10:]], CUT, SAND],
    "amount with unit": [
        HEADER,
        [*CUT[:8], "1,000 m³", "", *CUT[10:]],
        [*SAND[:6], "２ 万平方米", "", "—", "无", *SAND[10:]],
    ],
    "two header rows": [[*HEADER[:10], "颗粒物", ""], [*[""] * 10, "治理技术", "k值"], CUT, SAND],
    "bands over the header": [
        ["基本信息", *[""] * 5, "活动水平", "", "", "", "颗粒物治理", ""],
        [*HEADER[:10], "治理技术", "k值"],
        CUT,
        SAND,
    ],
    "numbered columns": [HEADER, ["甲", "乙", *range(1, 11)], CUT, SAND],
    "struck-out rows": [HEADER, CUT, SAND, ["/"] * 12, ["以下空白"]],
    "total and date": [HEADER, CUT, SAND, ["2026年共计（1家）", *TOTAL[1:]], ["", "", "2026年3月5日"]],
    "ditto": [HEADER, CUT, [*["同上"] * 5, *SAND[5:10], "〃", 0.5]],
    "blank enterprise": [HEADER, CUT, [*[""] * 5, *SAND[5:]]],
    "name without id": [HEADER, CUT, ["", *SAND[1:]]],
    "details above": [*DETAILS, HEADER[5:], CUT[5:], SAND[5:]],
    "gaps and repeated header": [HEADER, CUT, [], HEADER, [], SAND],
    "totals and footers": [
        HEADER,
        CUT,
        ["A", "甲厂", "", "", "", "小计", "", "", 1000],
        SAND,
        TOTAL,
        [],
        ["填表人：", "", "审核人：", "", "", "填表日期：2026年3月5日"],
        ["注：本表一式两份"],
        ["1.数据为全年数。"],
    ],
}


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(on_each, layout, write):
    results = on_each(lambda tmp_path, layout, write: write(tmp_path / "survey.xlsx", LAYOUTS[layout]))
    assert particulate(results) == CLEAN
    assert set(codes(results)) <= {"rows-skipped", "rows-inherited"}


def test_merged_cells(tmp_path):
    def merge(sheet):
        for column in "ABCDEFGHIJ":
            sheet.merge_cells(f"{column}1:{column}2")
        for area in ("K1:L1", "A3:A4", "B3:B4", "C3:C4", "D3:D4", "E3:E4", "K3:K4", "A5:F5"):
            sheet.merge_cells(area)

    results = on_file(write_xlsx(tmp_path / "s.xlsx", [*LAYOUTS["two header rows"], TOTAL], merge))
    assert (particulate(results), codes(results)) == (CLEAN, ["rows-skipped"])


def test_an_amount_merged_over_materials_is_not_counted_twice(tmp_path):
    path = write_xlsx(
        tmp_path / "s.xlsx", [material("PU底漆"), material("稀释剂")], lambda sheet: sheet.merge_cells("G2:G3")
    )
    results = on_file(path)
    assert (codes(results), len(results.lines)) == (["amount-merged"], 0)


@pytest.mark.parametrize("header", [[HEADER[5:]], []])
def test_stacked_forms_keep_their_own_enterprises(account, header):
    second = [["企业编号：B"], ["行政区划代码：440605  行业代码：2120"], *header, SAND[5:]]
    assert particulate(account(*DETAILS, HEADER[5:], CUT[5:], [], *second)) == [
        ["B", "440605", *CLEAN[1][2:]],
        CLEAN[0],
    ]


def test_nothing_is_inherited_across_a_gap_or_from_nowhere():
    assert codes(on_rows(HEADER, CUT, [], [*[""] * 5, *SAND[5:]]), "error") == [
        "enterprise-missing",
        "industry-missing",
    ]
    assert "ditto-first" in codes(on_rows(HEADER, ["同上", *CUT[1:]]), "error")
    assert particulate(on_rows(HEADER, CUT, ["", "乙厂", "", *SAND[3:]]))[1][:2] == ["乙厂", "unknown"]


def test_an_enterprise_named_like_a_total_is_data():
    assert emitted(on_rows(cutting(企业名称="合计", 备注="合计")), PM) == 275


def test_a_total_in_an_unread_column_does_not_skip_the_row():
    assert particulate(on_rows([*HEADER, "口径"], [*CUT, "全年合计"], [*SAND, ""])) == CLEAN
    assert particulate(on_rows(["序号", *HEADER], [1, *CUT], [2, *SAND], ["合计", "", *TOTAL[1:]])) == CLEAN


def test_only_a_number_loses_its_trailing_point_zero():
    assert set(on_rows(cutting(企业编号="A1.0"), cutting(企业编号="A1")).lines["enterprise_id"]) == {"A1.0", "A1"}


def test_several_sheets_and_hidden_rows_count(tmp_path):
    workbook = openpyxl.load_workbook(write_xlsx(tmp_path / "s.xlsx", [HEADER, CUT]))
    workbook.active.row_dimensions[2].hidden = True
    for title, rows in (("二", [HEADER, SAND]), ("名录", [HEADER[:4], CUT[:4]])):
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook["二"].sheet_state = "hidden"
    workbook.save(tmp_path / "s.xlsx")
    results = on_file(tmp_path / "s.xlsx")
    assert (particulate(results), codes(results, "notice")) == (
        CLEAN,
        ["rows-hidden", "sheet-hidden", "sheet-not-read"],
    )


def test_a_survey_that_lacks_a_needed_column_is_one_error(account):
    results = account(*(row[:3] + row[4:] for row in (HEADER, CUT, SAND)))
    assert results.findings["code"].tolist() == ["column-missing"]
    assert "行业代码" in results.findings["message"].item()
    assert not results.enterprises["complete"].any()


def test_a_column_given_twice_is_an_error_unless_they_agree():
    assert codes(on_rows([*HEADER, "原料用量"], [*CUT, 5])) == ["column-twice"]
    assert codes(on_rows([*HEADER, "原料用量"], [*CUT, 1000])) == []


def test_unknown_columns_are_named():
    results = on_rows(cutting(废水回用比=85, 班次="两班"))
    assert results.findings[["severity", "cell", "value"]].to_numpy().tolist() == [
        ["warning", "L1", "废水回用比"],
        ["warning", "M1", "班次"],
    ]


def test_an_unquoted_thousands_comma_is_caught(tmp_path):
    path = write_csv(tmp_path / "s.csv", [HEADER, [*CUT[:8], 1, "000", *CUT[9:]], SAND])
    results = on_file(path)
    assert "row-too-long" in codes(results, "error")
    assert particulate(results) == CLEAN[1:]


def test_cell_formats_give_dates_percentages_and_leading_zeros(tmp_path):
    def formats(sheet):
        sheet["A2"].number_format, sheet["L2"].number_format = "000000", "0%"

    row = cutting(
        企业编号=123, 统计期=datetime.date(2026, 3, 1), 行业代码="2013", 工段名称="软化", 工艺名称="", 原料名称=""
    )
    results = on_file(
        write_xlsx(tmp_path / "s.xlsx", [row | {"废水回用率(%)": 0.005, "产品产量": 1, "产品单位": "方"}], formats)
    )
    assert line(results, COD)[["enterprise_id", "period", "reuse_rate"]].tolist() == ["000123", "2026-03", 0.005]
    assert codes(results) == []


@pytest.mark.parametrize("stored", [9.13305231234567e17, "9.13305E+17", "913305231234567000"])
def test_ids_that_lost_digits_do_not_merge_enterprises(tmp_path, stored):
    rows = [cutting(企业编号=stored), cutting(企业编号=stored, 企业名称="乙厂"), cutting(企业编号=stored, 企业名称="")]
    results = on_file(write_xlsx(tmp_path / "s.xlsx", rows))
    assert results.lines["enterprise_id"].nunique() == 2
    assert results.findings["code"].tolist()[:3] == ["id-unusable", "id-digits-lost", "id-digits-lost"]


def test_ids_keep_leading_zeros_and_lose_export_wrappers(account):
    rows = [cutting(企业编号=typed, 企业名称="") for typed in ("007", "07", '="0008"', "'0009", "NA", "7.0")]
    assert sorted(set(account(*rows).lines["enterprise_id"])) == ["0008", "0009", "007", "07", "7", "NA"]


def census_row(pollutant, technology, *parameters, **more):
    row = {
        "统一社会信用代码": "A",
        "填报单位详细名称": "甲厂",
        "行政区代码": "440606101000",
        "行业类别代码": "2120",
        "统计年份": 2026,
    }
    row |= {
        "核算环节名称": "涂饰",
        "原料名称": "涂料（溶剂型）",
        "产品名称": "竹、藤制家具",
        "工艺名称": "喷漆",
        "生产规模等级": "所有规模",
    }
    row |= {"产品产量": 5, "产品产量的计量单位": "万平方米", "原料/燃料用量": 1, "原料/燃料用量的计量单位": "吨"}
    row |= {"污染物名称": pollutant, "污染物产污系数中参数取值": "", "污染物处理工艺名称": technology}
    row |= {"污染物产生量": "", "污染物产生量计量单位": "吨", "污染物排放量": "", "污染物排放量计量单位": "吨"}
    for number, parameter in zip("一二三", parameters, strict=False):
        row |= {
            f"污染治理设施实际运行参数{number}{part}": value
            for part, value in zip(("名称", "数值", "计量单位"), parameter, strict=True)
        }
    return row | more


def test_form_g106_1(account):
    by_power = ("设备额定功率", 10, "千瓦"), ("运行时间", 100, "小时/年"), ("处理设施耗电量", 0.06, "万千瓦时")
    by_hours = ("正常生产时间", 400, "小时"), ("治理设施运行时间", 100, "小时")
    results = account(
        census_row(PM, "袋式除尘", *by_power, 污染物产生量=0.208, 污染物排放量=0.0957),
        census_row("VOCs", "光解", *by_hours),
    )
    assert results.lines[["pollutant", "k"]].to_numpy().tolist() == [[PM, pytest.approx(0.6)], [VOCS, 0.25]]
    assert results.audit[["declared", "computed", "agrees"]].to_numpy().tolist() == [
        [pytest.approx(95.7), pytest.approx(208 * 0.46), True]
    ]
    assert codes(results) == ["companion-missing"]


def test_form_g106_1_faults_point_at_its_own_cells(account):
    results = account(census_row(PM, "袋式除尘", ("耗电量", "不详", "度"), ("风量", 5, "")))
    assert finding(results, "number-unreadable")["cell"] == "W2"
    assert finding(results, "k-parameter-unused")["value"] == "风量"
    assert VOCS in finding(results, "pollutant-missing")["message"]


def test_form_g106_1_may_name_the_general_rows():
    names = {"行业类别代码": "1941", "核算环节名称": "/", "产品产量的计量单位": "吨"}
    general = dict.fromkeys(("原料名称", "产品名称", "工艺名称"), "所有")
    washed = {"原料名称": "原毛", "产品名称": "成品羽毛（绒）", "工艺名称": "初洗+复洗"}
    results = on_rows(census_row(PM, "", **names | general), census_row("COD", SEWAGE, **names | washed))
    assert results.lines["generated"].tolist() == pytest.approx([5 * 12.43, 5 * 312.598])


@pytest.mark.parametrize(
    ("headers", "end", "found"),
    [
        ("备注", "1,200,", ["row-doubted"]),
        ("备注", "1,200.5", ["row-doubted"]),
        ("正常生产时间", "1,200,", ["row-doubted"]),
        ("正常生产时间,备注", "1,200,240", ["row-doubted"]),
        ("备注", "1200,200,", []),
        ("备注", "100,101车间", []),
        ("正常生产时间", "100,200", []),
    ],
)
def test_a_comma_that_splits_the_amount_on_every_line_is_doubted(tmp_path, headers, end, found):
    text = f"企业名称,行政区划代码,行业代码,统计期,工段名称,产品单位,产品产量,{headers}\n"
    text += f"甲,440606,2011,2026,下料,立方米,{end}\n"
    (tmp_path / "s.csv").write_text(text, encoding="utf-8")
    assert codes(on_file(tmp_path / "s.csv")) == found


@pytest.mark.parametrize(
    "below",
    [
        ["—|—|—|—|—|立方米|—|—"],
        ["计量单位|/|/|/|/|（立方米）|/|%"],
        ["-|-|-|-|-|立方米|-|-", "甲|乙|丙|丁|戊|1|2|3"],
        ["甲|乙|丙|丁|戊|1|2|3", "|||||立方米||无量纲"],
    ],
)
def test_a_row_of_units_may_have_dashes(below):
    header = "企业名称|行政区划代码|行业代码|统计期|工段名称|产品产量|颗粒物治理技术|颗粒物k值"
    results = on_rows(*rows_of(header, *below, "甲木业|440606|2011|2026-05|下料|1000|袋式除尘|100%"))
    assert (emitted(results, PM), codes(results)) == (pytest.approx(24.3), [])
