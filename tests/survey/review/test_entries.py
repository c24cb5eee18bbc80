"""What review entries do. Cutting 1,000 m³ makes 275 kg of particulate, of which a bag filter removes 90% × k."""

from zipfile import ZipFile

import pytest

import emissions_batch
from tests.helpers import PM, codes, cutting, emitted, finding, stage, write_csv, write_xlsx

HEADER = ["文件", "工作表", "行号", "项目", "填报值", "改为", "原因"]
FILTER = {"颗粒物治理技术": "袋式除尘", "颗粒物k值": 1}


@pytest.fixture
def reviewed(tmp_path):
    """A run on one form and entries about it, each as row number, item, typed value and change."""

    def run(rows, *entries, edit=None):
        (tmp_path / "3").mkdir(exist_ok=True)
        form = write_xlsx(tmp_path / "3" / "甲.xlsx", rows, edit)
        write_csv(tmp_path / "r.csv", [HEADER, *(["3/甲.xlsx", "Sheet", *entry, "电话核实"] for entry in entries)])
        before, results = form.read_bytes(), emissions_batch.run(tmp_path, lang="en")
        assert form.read_bytes() == before
        return results

    return run


def without(row, *names):
    return {name: value for name, value in row.items() if name not in names}


@pytest.mark.parametrize(
    ("row", "entry", "kg"),
    [
        (cutting(原料用量="约1000"), (2, "原料用量", "约1000", 1000), 275),
        (cutting(原料用量=2000), (2, "Material amount", "2,000.0", 1000), 275),
        (cutting(原料用量=50, 原料单位="车"), (2, "原料用量", 50, "400立方米"), 110),
        (cutting(原料单位="万立方米"), (2, "原料单位", "万立方米", "立方米"), 275),
        (without(cutting(), "原料用量", "原料单位") | {"原料用量(万立方米)": 1000}, (2, "原料单位", "", "立方米"), 275),
        (without(cutting(), "原料用量", "原料单位") | {"原料用量(万立方米)": 1}, (2, "原料用量", 1, 0.1), 275),
        (cutting(颗粒物治理技术="袋式除尘"), (2, "颗粒物k值", "", 1), 27.5),
        (cutting(治理技术="袋式除尘", k值=0.1), (2, "颗粒物k值", 0.1, 1), 27.5),
        (cutting(**FILTER), (2, "颗粒物治理技术", "袋式除尘", "/"), 275),
        (without(cutting(), "行业代码"), ("", "行业代码", "", 2120), 275),
        (cutting(原料用量="#REF!"), (2, "原料用量", "#REF!", 1000), 275),
    ],
)
def test_a_correction_counts_in_silence(reviewed, row, entry, kg):
    results = reviewed([row], entry)
    assert (emitted(results, PM), codes(results, "warning"), results.complete) == (pytest.approx(kg), [], True)


def test_a_unit_in_the_item_is_honoured(reviewed):
    row = cutting(
        颗粒物治理技术="袋式除尘",
        **{"颗粒物设施耗电量(万千瓦时)": 5, "颗粒物设施额定功率": 10, "颗粒物设施运行时间": 100},
    )
    for entry in ((2, "颗粒物设施耗电量(千瓦时)", 5, 500), (2, "颗粒物设施耗电量", 5, 0.05)):
        assert emitted(reviewed([row], entry), PM) == pytest.approx(275 * (1 - 0.9 * 0.5))


def test_a_corrected_value_is_checked_like_a_typed_one(reviewed):
    assert codes(reviewed([cutting(**FILTER)], (2, "颗粒物k值", 1, 85))) == ["k-range"]


def test_a_period_replaces_a_year_and_month_and_the_names_around_it(reviewed):
    rows = [without(cutting(企业编号=who), "统计期") | {"年份": 2025, "月份": 2} for who in "AB"]
    results = reviewed(rows, ("", "统计期", "", "2026-03"))
    assert (set(results.lines["period"]), codes(results)) == ({"2026-03"}, [])


def test_the_narrower_entry_counts(reviewed):
    rows = [cutting(企业编号=who, 统计期="") for who in "AB"]
    results = reviewed(rows, ("", "统计期", "", "2026-03"), (3, "统计期", "", "2026-04"))
    assert results.lines.query("pollutant == @PM")["period"].tolist() == ["2026-03", "2026-04"]


@pytest.mark.parametrize("merge", [True, False])
def test_a_cell_that_serves_two_rows_is_corrected_for_both(reviewed, merge):
    sanding = {"工段名称": "磨光", "产品产量": 1000, "产品单位": "平方米"}
    edit = (lambda sheet: [sheet.merge_cells(f"{c}2:{c}3") for c in "ABCDE"]) if merge else None
    results = reviewed([cutting(统计期="2025-03"), sanding], (2, "统计期", "2025-03", "2026-03"), edit=edit)
    assert (set(results.lines["period"]), results.lines["source_row"].nunique()) == ({"2026-03"}, 2)


def test_a_merged_amount_can_be_split(reviewed):
    rows = [cutting(备注="1号线"), cutting(备注="2号线")]
    entries = (2, "原料用量", 1000, 500), (3, "原料用量", 1000, 500)
    assert emitted(reviewed(rows, *entries, edit=lambda sheet: sheet.merge_cells("J2:J3")), PM) == pytest.approx(275)


def test_one_month_of_a_sideways_form_is_told_by_its_typed_value(reviewed):
    row = without(cutting(), "原料用量") | {"1月": 1000, "2月": 900_000, "3月": 1000}
    assert emitted(reviewed([row], (2, "原料用量", 900_000, 900)), PM) == pytest.approx(2.9 * 275)
    assert "review-invalid" in codes(reviewed([row], (2, "原料用量", 1000, 900)))


def test_a_correction_can_be_corrected(reviewed):
    results = reviewed([cutting(原料用量="约1")], (2, "原料用量", "约1", 100), (2, "原料用量", 100, 1000))
    assert (emitted(results, PM), codes(results)) == (275, [])


@pytest.mark.parametrize(
    ("entries", "code", "said"),
    [
        ([(2, "原料用量", 1_000_000, 500)], "review-lapsed", 'the form now says "1000"'),
        ([(2, "原料用量", "", 500)], "review-lapsed", 'the form now says "1000"'),
        ([(2, "原料用量", 7, "核实无误")], "review-lapsed", 'the form now says "1000"'),
        ([(2, "", "乙厂", "不计入")], "review-lapsed", "甲厂"),
        ([(9, "原料用量", 1000, 500)], "review-lapsed", "no such sheet, row or item"),
        ([(2, "重量", 1000, 500)], "review-invalid", '"重量" is not recognised'),
        ([(2, "", "", 500)], "review-invalid", "not recognised"),
        ([("2-5", "原料用量", 1000, 500)], "review-invalid", "not one number"),
        ([(2, "企业编号", "A", "已核实")], "review-invalid", "none of the three verdicts"),
        ([(2, "原料用量", 1000, 500), (2, "原料用量", 1000, 1000)], "review-conflict", "r.csv F3"),
        ([(2, "", "", "不计入"), (2, "", "", "计入")], "review-conflict", "r.csv F3"),
    ],
)
def test_an_entry_that_does_not_hold_is_a_warning_at_its_cell(reviewed, entries, code, said):
    results = reviewed([cutting()], *entries)
    found = finding(results, code)
    assert (emitted(results, PM), found["severity"], found["cell"]) == (275, "warning", "F2")
    assert (found["source_file"].endswith("r.csv"), said in found["message"]) == (True, True)


def test_a_row_that_is_left_out_bears_on_nothing(reviewed):
    rows = [cutting(), cutting(企业编号="A2", 行业代码="9", 原料用量="很多") | {"企业名称": "甲厂 "}]
    results = reviewed(rows, (3, "", "", "不计入"))
    assert (emitted(results, PM), codes(results), set(results.enterprises["enterprise_id"])) == (275, [], {"A"})
    assert results.corrections[["enterprise_id", "action", "source_row"]].to_numpy().tolist() == [["A2", "left_out", 3]]


def test_the_rows_below_keep_the_enterprise_of_a_row_that_is_left_out(reviewed):
    results = reviewed([cutting(), {"工段名称": "磨光", "产品产量": 1000, "产品单位": "平方米"}], (2, "", "", "不计入"))
    assert (emitted(results, PM), set(results.lines["enterprise_id"])) == (pytest.approx(28), {"A"})


@pytest.mark.parametrize(
    "second",
    [cutting(原料用量=1000, 备注="作废"), cutting(工段名称="下料", 原料用量=1000, 备注="x") | {"产品名称": "合计"}],
)
def test_a_skipped_row_can_be_counted(reviewed, second):
    assert emitted(reviewed([cutting(), second], (2, "备注", "", "/")), PM) == 275
    assert emitted(reviewed([cutting(), second], (3, "", "", "计入")), PM) == 550
    assert emitted(reviewed([cutting(), second], (3, "", "乙厂", "计入")), PM) == 275


def test_counting_cannot_mend_an_error(reviewed):
    assert codes(reviewed([cutting(原料用量="很多")], (2, "", "", "计入"))) == [
        "number-unreadable",
        "review-not-counted",
    ]


def test_confirming_ends_a_warning_but_no_error(reviewed):
    rows = [cutting(颗粒物治理技术="袋式除尘"), cutting(企业编号="B", 原料用量="很多")]
    results = reviewed(rows, (2, "颗粒物k值", "", "核实无误"), (3, "原料用量", "很多", "核实无误"))
    assert (codes(results), results.complete) == (["number-unreadable"], False)


def test_confirming_one_cell_leaves_the_other_doubts_of_its_row(reviewed):
    row = cutting(颗粒物治理技术="袋式除尘", 行政区划代码="")
    assert codes(reviewed([row], (2, "颗粒物k值", "", "核实无误"))) == ["region-missing"]
    assert codes(reviewed([row], (2, "", "", "confirmed"))) == []


def test_whole_files_are_left_out_be_they_rivals_damaged_or_in_an_archive(tmp_path):
    write_csv(tmp_path / "a.csv", [cutting()])
    with ZipFile(tmp_path / "包.zip", "w") as archive:
        archive.write(write_csv(tmp_path / "old" / "b.csv", [cutting(原料用量=5000)]), "c.csv")
    (tmp_path / "d.xlsx").write_bytes(b"PK\x03\x04 torn")
    files = ("old\\b.csv", "包.zip/c.csv", "./D.xlsx")
    write_csv(tmp_path / "r.csv", [HEADER, *([file, "", "", "", "", "不计入", ""] for file in files)])
    results = emissions_batch.run(tmp_path)
    assert (emitted(results, PM), codes(results)) == (275, [])


def test_an_entry_about_a_form_that_is_gone_warns_but_not_one_about_a_form_that_is_no_input(tmp_path):
    forms = [write_csv(tmp_path / name, [cutting(企业编号=name)]) for name in ("a.csv", "b.csv")]
    entries = write_csv(
        tmp_path / "r.csv", [HEADER, *([f, "", 2, "原料用量", 1000, 1, ""] for f in ("b.csv", "c.csv"))]
    )
    assert emissions_batch.run([forms[0], entries]).findings[["code", "cell"]].to_numpy().tolist() == [
        ["review-lapsed", "F3"]
    ]


@pytest.mark.parametrize(
    ("name", "rows", "code"),
    [
        ("核实表", [HEADER, ["s.csv", "", 2, "", "", "不计入", ""]], "review-misplaced"),
        ("设置", [["设置项", "取值"], ["假定k值", 1]], "settings-misplaced"),
    ],
)
def test_only_the_bureau_corrects_and_sets(tmp_path, name, rows, code):
    write_csv(tmp_path / "甲" / "s.csv", [cutting(颗粒物治理技术="袋式除尘")])
    write_csv(tmp_path / "甲" / f"{name}.csv", rows)
    results = emissions_batch.run(tmp_path)
    assert (emitted(results, PM), codes(results)) == (275, sorted([code, "k-missing"]))


def test_a_drum_is_no_question_and_an_old_answer_about_it_warns(tmp_path):
    write_csv(tmp_path / "s.csv", [stage("2452", "印刷", "移印", "油墨", 原料用量=2, 原料单位="桶")])
    results = emissions_batch.run(tmp_path)
    assert (len(results.questions), results.review[["item", "typed"]].to_numpy().tolist()) == (0, [["原料用量", "2"]])
    write_csv(tmp_path / "q.csv", [["类别", "适用范围", "填报内容", "按此核算"], ["单位", "所有", "桶", "吨"]])
    results = emissions_batch.run(tmp_path)
    assert (emitted(results, "挥发性有机物"), codes(results)) == (pytest.approx(2 * 563), ["answer-container"])
