"""Forms that run sideways give what the upright table gives, and findings name the true cells."""

import pytest

from tests.helpers import PM, VOCS, codes, emitted, finding, rows_of, write_csv, write_xlsx
from tests.steps import on_file, on_rows
from tests.survey.forms.test_layout import CLEAN, CUT, DETAILS, HEADER, SAND, particulate

WHO, GROUP = HEADER[:5], HEADER[5:]
ROW = [*CUT, *SAND[5:]]


def down(*columns):
    return [list(row) for row in zip(*columns, strict=True)]


def grouped(name):
    return [*WHO, *(name(header, number) for number in (1, 2) for header in GROUP)]


CODES = [f"{number:02}" for number in range(1, 8)]
UNITS = ["—", "万平方米", "立方米", "—", "—"]
LAYOUTS = {
    "bare": down(HEADER, CUT, SAND),
    "official": [
        ["工业企业污染物产排污系数核算信息"],
        *DETAILS,
        ["指标名称", "代码", "核算环节1", "核算环节2", "核算环节3"],
        ["甲", "乙", 1, 2, 3],
        *down(GROUP, CODES, CUT[5:], SAND[5:]),
        ["单位负责人：某", "", "填表人：某"],
        ["说明：本表由企业填报。"],
    ],
    "identity once": down(HEADER, CUT, [*[""] * 5, *SAND[5:]]),
    "identity as pairs": [*down(WHO, CUT[:5]), *down(range(1, 8), GROUP, CUT[5:], SAND[5:])],
    "units in a column": [
        *DETAILS,
        ["指标", "计量单位", "工段一", "工段二"],
        *down(*([row[n] for n in (5, 6, 8, 10, 11)] if row != UNITS else row for row in (HEADER, UNITS, CUT, SAND))),
    ],
    "stages as heads": [*DETAILS, *down(["项目", *GROUP[1:]], CUT[5:], SAND[5:])],
    "bands": [*DETAILS, *down([*[""] * 5, "颗粒物", ""], [*GROUP[:5], "治理技术", "k值"], CUT[5:], SAND[5:])],
    "one under the other": [*down(HEADER, CUT), *down(GROUP, SAND[5:])],
    "numbered": [grouped(lambda header, number: f"{header}{number}"), ROW],
    "numbered in brackets": [grouped(lambda header, number: f"{header}（{number}）"), ROW],
    "numbered in front": [grouped(lambda header, number: f"工段{'一二'[number - 1]}-{header}"), ROW],
    "as pandas numbers them": [grouped(lambda header, number: header + ".1" * (number - 1)), ROW],
    "repeated": [["调查表"], grouped(lambda header, number: header), ROW],
    "under bands": [[*[""] * 5, "工段1", *[""] * 6, "工段2"], grouped(lambda header, number: header), ROW],
    "with an empty group": [
        [*grouped(lambda header, number: f"{header}{number}"), "工段名称3", "产品产量3"],
        [*ROW, "/", "(空)"],
    ],
}


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(on_each, layout, write):
    results = on_each(lambda tmp_path, layout, write: write(tmp_path / "survey.xlsx", LAYOUTS[layout]))
    assert particulate(results) == CLEAN
    assert set(codes(results)) <= {"rows-inherited"}


def test_findings_name_the_true_cell():
    faulty = [*SAND[:6], "很多", *SAND[7:]]
    assert finding(on_rows(*down(HEADER, CUT, faulty)), "number-unreadable")["cell"] == "C7"
    wide = on_rows(LAYOUTS["numbered"][0], ROW, [*CUT, *faulty[5:]])
    assert finding(wide, "number-unreadable")["cell"] == "N3"
    unknown = on_rows(*down([*HEADER, "折算比例"], [*CUT, 0.5]))
    assert finding(unknown, "column-unread")[["cell", "value"]].tolist() == ["A13", "折算比例"]


def test_forms_one_under_the_other_keep_their_enterprises():
    second = [["企业编号：B"], ["行政区划代码：440605  行业代码：2120"], *down(GROUP, SAND[5:])]
    results = on_rows(*DETAILS, *down(GROUP, CUT[5:]), [], *second)
    assert particulate(results) == [CLEAN[0], ["B", "440605", *CLEAN[1][2:]]]


def test_a_stage_merged_over_its_pollutants_or_with_them_below_it(tmp_path):
    labels = [*WHO, "工艺名称", "原料名称", "原料用量", "原料单位", "污染物名称", "治理技术", "k值"]
    stage, dust, fumes = [*CUT[:5], "喷漆", "涂料（溶剂型）", 1, "吨"], [PM, "袋式除尘", 1], [VOCS, "", ""]

    def merge(sheet):
        for row in range(1, 10):
            sheet.merge_cells(f"B{row}:C{row}")

    across = write_xlsx(tmp_path / "a.xlsx", down(labels, [*stage, *dust], [*[""] * 9, *fumes]), merge)
    below = write_xlsx(tmp_path / "b.xlsx", down([*labels, *labels[9:]], [*stage, *dust, *fumes]))
    for results in map(on_file, (across, below)):
        assert (emitted(results, PM), emitted(results, VOCS), codes(results)) == (pytest.approx(20.8), 444.5, [])


def test_numbered_materials_of_a_paint_sheet():
    header = [*WHO[:3], "统计期", "涂料名称1", "用量1(吨)", "涂料名称2", "用量2(千克)", "治理设施"]
    results = on_rows(header, [*CUT[:3], "2026", "PU面漆", 1, "水性底漆", 500, "活性炭"])
    assert (emitted(results, VOCS), codes(results)) == (pytest.approx((650 + 70) * 0.5), [])


@pytest.mark.parametrize(
    ("lines", "kg"),
    [
        (["溶剂型涂料用量(kg)|UV涂料用量(kg)|治理设施", "1000|0|无", "0|2000|水帘"], {"乙": 650, "丙": 238}),
        (["油性漆(吨)|水性漆(吨)|稀释剂用量(千克)|合计", "1|0|200|1.2", "|2||2"], {"乙": 780, "丙": 280}),
        (["本月油性涂料使用量(吨)|本月水性涂料使用量(吨)", "1|1", "0|0"], {"乙": 790, "丙": 0}),
    ],
)
def test_a_column_for_each_kind_of_coating(on_each, lines, kg):
    def listed(lines):
        who = ["企业名称|行政区划代码|统计期", "乙|440606|2026-05", "丙|440606|2026-05"]
        return rows_of(*map("|".join, zip(who, lines, strict=True)))

    results = on_each(listed)
    assert results.lines.groupby("enterprise_id")["emitted"].sum().to_dict() == pytest.approx(kg)
    assert codes(results) == []


def test_the_kinds_of_coating_may_stand_under_one_header():
    results = on_rows(*rows_of("企业名称|行政区划代码|统计期|涂料用量(吨)|", "|||油性|水性", "乙|440606|2026-05|1|2"))
    assert (results.lines["emitted"].tolist(), codes(results)) == ([650, 280], [])


def test_they_may_have_a_row_of_units():
    results = on_rows(
        *rows_of("企业名称|行政区划代码|统计期|油性涂料用量|水性涂料用量", "—|—|—|吨|千克", "乙|440606|2026|1|500")
    )
    assert (results.lines["emitted"].tolist(), codes(results)) == ([650, 70], [])


def test_a_first_row_that_names_a_coating_and_its_type_is_no_header():
    results = on_rows(*rows_of("企业名称|统计期|原辅材料名称|涂料类型|用量|单位", "乙|2026-05|PU底漆|油性|1.5|吨"))
    assert results.lines["emitted"].tolist() == [975]
