"""What is not understood is never passed over, and what is harmless stays quiet."""

import docx
import openpyxl
import pytest

import emissions_batch
from tests.helpers import PM, VOCS, WHO, as_table, codes, cutting, emitted, finding, material, write_csv, write_xlsx
from tests.steps import on_file, on_rows

UNKNOWN_WORDS = [["厂名", "加工环节", "加工量", "计量"], ["乙厂", "下料", 5000, "立方米"]]


def test_an_unknown_column_is_a_warning_and_one_question(tmp_path):
    for number in range(3):
        write_csv(tmp_path / f"{number}.csv", [cutting(企业编号=number, 折算比例=0.5, 旧列="/")])
    results = emissions_batch.run(tmp_path)
    assert codes(results) == codes(results, "warning") == ["column-unread"]
    assert results.questions[["category", "typed", "rows"]].to_numpy().tolist() == [["column", "折算比例", 3]]


@pytest.mark.parametrize(
    "header",
    [
        "序号",
        "联系人",
        "联系电话",
        "手机号",
        "详细地址",
        "邮政编码",
        "经度",
        "法定代表人",
        "填表人",
        "报出日期",
        "审核状态",
        "提交答卷时间",
        "来自IP",
        "行业名称",
        "对应的普查表号",
        "对应的排放口名称/编号",
        "污染物产污系数",
        "污染物去除效率(%)",
        "排污许可证执行报告排放量",
        "生产线",
    ],
)
def test_harmless_columns_are_quiet(on_each, header):
    results = on_each(lambda header: [cutting(**{header: "已审核" if "状态" in header else "某1"})])
    assert codes(results) == []


def test_a_column_without_a_header_is_a_warning_unless_it_numbers_the_rows():
    header, first, second = as_table([cutting(), cutting(企业编号="B")])
    assert codes(on_rows(["", *header], [0, *first], [1, *second])) == []
    assert finding(on_rows(header, [*first, "减半"], second), "column-unread")["severity"] == "warning"


def test_a_review_column_that_rejects_a_row_is_not_harmless():
    assert codes(on_rows(cutting(审核结果="不通过")), "warning") == ["column-suspect"]


@pytest.mark.parametrize(
    "row",
    [
        {"生产工序": "下料", "年产量": 1000, "单位": "立方米", "除尘设施": "袋式除尘", "颗粒物k值": 1},
        {"工序": "下料", "计量单位": "立方米", "产量": 1000, "除尘工艺": "袋式除尘", "除尘设施运行率": 1},
        {"工段": "下料", "单位": "立方米", "产品": "锯材", "实际产量": 1000, "废气处理设施": "袋式除尘", "k": 1},
        {"产污环节": "下料", "单位": "立方米", "产量": 1000, "计量单位": "吨", "用量": 5, "除尘器": "袋式除尘", "k": 1},
    ],
)
def test_usual_headers(on_each, row):
    results = on_each(lambda row: [WHO | {"行业代码": "2011"} | row])
    assert (emitted(results, PM), codes(results)) == (pytest.approx(243 * 0.1), [])


def test_usual_headers_of_a_paint_sheet():
    results = on_rows(WHO | {"所属月份": "3月", "工序": "喷涂", "涂料名称": "PU面漆", "本月用量(吨)": 10})
    assert (emitted(results, VOCS), set(results.lines["period"]), codes(results)) == (6500, {"2026-03"}, [])


@pytest.mark.parametrize(
    ("rows", "severity"),
    [
        (UNKNOWN_WORDS, "error"),
        (list(zip(*UNKNOWN_WORDS, strict=True)), "error"),
        (as_table([cutting(企业编号="B")])[1:], "error"),
        ([["姓名", "电话"], ["某", 123]], "notice"),
        ([["企业名称", "甲厂"], ["员工数量", 50], ["工业总产值(万元)", 500]], "notice"),
        ([["指标", "填写说明"], ["工段名称", "按手册填写"], ["产品产量", "填全年的数"]], "notice"),
    ],
)
def test_a_sheet_or_file_that_looks_like_a_survey_is_an_error(tmp_path, rows, severity):
    workbook = openpyxl.load_workbook(write_xlsx(tmp_path / "s.xlsx", [cutting()]))
    sheet = workbook.create_sheet("二")
    for row in rows:
        sheet.append(row)
    workbook.save(tmp_path / "s.xlsx")
    write_csv(tmp_path / "other.csv", rows)
    results = on_file(tmp_path)
    assert finding(results, "sheet-not-read")["severity"] == severity
    assert (finding(results, "file-not-recognised")["severity"] == "error") == (severity == "error")


def test_an_unknown_table_above_a_known_one():
    assert codes(on_rows(*UNKNOWN_WORDS, [], *as_table([cutting()])), "error") == ["sheet-not-read"]


def test_a_half_known_header_is_held_back_until_its_columns_are_answered(tmp_path):
    write_csv(tmp_path / "s.csv", [WHO | {"行业代码": "2011", "作业": "下料", "加工量(立方米)": 1000}])
    results = emissions_batch.run(tmp_path)
    assert (codes(results, "error"), results.enterprises["complete"].tolist()) == (["column-missing"], [False])
    meanings = {"作业": "工段名称", "加工量(立方米)": "产品产量"}
    answers = [{"类别": "表头", "适用范围": "工段核算", "填报内容": h, "按此核算": to} for h, to in meanings.items()]
    write_csv(tmp_path / "对照表.csv", answers)
    assert emitted(emissions_batch.run(tmp_path), PM) == pytest.approx(243)


def test_archives_word_files_and_scans(tmp_path):
    write_csv(tmp_path / "甲调查表.csv", [cutting()])
    contents = {"a.rar": b"Rar!\x1a\x07\x00", "b.7z": b"7z\xbc\xaf\x27\x1c"}
    contents |= dict.fromkeys(("甲调查表（盖章）.pdf", "乙调查表.pdf", "关于填报调查表的通知.pdf"), b"%PDF-1.4")
    for name, data in contents.items():
        (tmp_path / name).write_bytes(data)
    document = docx.Document()
    for row, texts in zip(document.add_table(2, 4).rows, UNKNOWN_WORDS, strict=True):
        for cell, text in zip(row.cells, texts, strict=True):
            cell.text = str(text)
    document.save(tmp_path / "丙.docx")
    errors = on_file(tmp_path).findings.query("severity == 'error'")
    assert {found.source_file.rpartition("/")[2]: found.code for found in errors.itertuples()} == {
        "a.rar": "file-packed",
        "b.7z": "file-packed",
        "乙调查表.pdf": "file-not-read",
        "丙.docx": "file-not-read",
    }


@pytest.mark.parametrize(
    "row",
    [
        {"审核状态": "审核通过"} | cutting() | {"复核状态": "复核通过"},
        {"填表人": "填表人：某"} | cutting() | {"审核人": "审核人：某"},
        cutting(企业编号="", 企业名称="联系木业"),
    ],
)
def test_a_stage_with_an_amount_is_no_signature(on_each, row):
    results = on_each(lambda row: [row])
    assert emitted(results, PM) == 275


def test_a_reviewed_row_with_a_bad_amount_is_an_error_and_not_skipped():
    assert codes(on_rows({"审核状态": "审核通过"} | cutting(原料用量=""))) == ["amount-missing"]


@pytest.mark.parametrize(
    "second",
    [
        ["代码", *(f"{number:02}" for number in range(1, 11))],
        ["甲", "乙", "丙", "—", "—", *range(3, 9)],
        ["qybh", "qymc", "xzqh", "tjq", "hydm", "gdmc", "cpmc", "ylmc", "gymc", "ylyl", "yldw"],
    ],
)
def test_a_row_of_column_codes(on_each, second):
    def survey(second):
        header, row = as_table([cutting()])
        return [header, second, row]

    results = on_each(survey)
    assert (emitted(results, PM), codes(results)) == (275, [])


def test_a_sample_row_does_not_count():
    results = on_rows({"序号": "示例"} | material("PU面漆"), {"序号": 1} | material("PU底漆"))
    assert (emitted(results, VOCS), codes(results)) == (650, ["rows-skipped"])
