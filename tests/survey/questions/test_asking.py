"""The routine: ask, answer, run."""

import shutil
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest

import emissions_batch
from tests.helpers import (
    COD,
    DATA,
    PM,
    VOCS,
    codes,
    cutting,
    emitted,
    finding,
    line,
    material,
    sheet_rows,
    stage,
    write_csv,
    write_xlsx,
)

HOOVER = {"颗粒物治理技术": "双桶布袋吸尘机", "颗粒物k值": 1}
ANSWERS = [["类别", "适用范围", "填报内容", "按此核算"], ["治理技术", "2120 下料 颗粒物", "双桶布袋吸尘机", "袋式除尘"]]


def answer(path, **own):
    """Copy each suggestion into the answer column, except for the typed words that have their own answer."""
    workbook = openpyxl.load_workbook(path)
    for _, _, typed, suggestion, cell, *_ in workbook.active.iter_rows(min_row=2):
        cell.value = own.get(typed.value) or cell.value or suggestion.value
    workbook.save(path)


@pytest.fixture
def one_round(tmp_path):
    """Run on sheets of rows, answer the questions, and run again."""

    def run(*sheets, own=None, **options):
        for number, rows in enumerate(sheets):
            write_csv(tmp_path / f"{number}.csv", rows)
        emissions_batch.run(tmp_path, **options).write_questions(tmp_path / "对照表.xlsx")
        answer(tmp_path / "对照表.xlsx", **own or {})
        return emissions_batch.run(tmp_path, **options)

    return run


def test_published_calculations_in_their_authors_words(cli):
    Path("in").mkdir()
    shutil.copy(DATA / "plastics-own-words.csv", "in")
    cli("check", "in", "--ask", "in/对照表.xlsx")
    answer("in/对照表.xlsx")
    for folder, flags in (("handbook", ["--assume-k", 1]), ("own", ["--own-efficiency"])):
        assert cli("run", "in", "--strict", "--no-workbook", "--export", folder, *flags).exit_code == 0
    handbook, own = (pd.read_csv(f"{name}/lines.csv").sort_values("source_row") for name in ("handbook", "own"))
    assert handbook["generated"].tolist() == pytest.approx([567, 2705.4, 9200, 589.68])
    assert handbook["emitted"].tolist() == pytest.approx([447.93, 2137.266, 7268, 465.8472])
    assert own["emitted"].tolist() == pytest.approx([184.275, 1826.145, 4370, 439.3116])
    assert own["emitted_stack"].tolist() == pytest.approx([127.575, 879.255, 1610, 144.4716])


def test_the_first_example_of_292(one_round):
    """The handbook prints the total as 7,565.5, a slip."""
    carbon = {"VOCs治理技术": "活性炭吸附", "VOCs设施运行时间": 7200, "正常生产时间": 7200}
    film = stage("2921", "", "配料-混合-挤出", "树脂、助剂", "塑料薄膜", 产品产量=3000, 产品单位="吨", **carbon)
    printed = stage("2921", "印刷", "", "溶剂型油墨", "塑料印刷品", 原料用量=3, 原料单位="吨", **carbon)
    results = one_round([film, printed])
    assert results.lines.query("pollutant == @VOCS")["emitted"].tolist() == pytest.approx([5925, 1540.5])
    assert codes(results) == []


def test_the_second_example_of_292(one_round):
    materials = "聚氨酯浆料，基布，二甲基甲酰胺（DMF），表面处理剂"
    row = stage("2925", "", "湿法-干法-后处理", materials, "PU 合成革", 产品产量=700, 产品单位="万米")
    results = one_round([row | {"VOCs治理技术": "活性炭吸附", "废水治理技术": "厌氧+好氧+物理化学组合工艺", "k值": 1}])
    assert (emitted(results, VOCS), emitted(results, COD)) == pytest.approx((63639.24, 1553.58))
    assert codes(results) == codes(results, "notice")


def test_each_doubt_is_asked_once_and_a_suggestion_does_not_count(account):
    rows = [cutting(企业编号=n, **HOOVER) for n in range(3)]
    results = account(
        cutting(行政区划代码="龙江镇"), *rows, cutting(企业编号="B", **HOOVER | {"颗粒物治理技术": "双桶 布袋吸尘机"})
    )
    assert results.questions[["category", "typed", "rows", "cell"]].to_numpy().tolist() == [
        ["technology", "双桶布袋吸尘机", 4, "L3"],
        ["region", "龙江镇", 1, "C2"],
    ]
    assert results.questions["choices"][0] == ["袋式除尘", "单筒（多筒并联）旋风", "no treatment", "as you assumed"]
    assert emitted(results, PM) == 5 * 275
    assert "--ask" in finding(results, "technology-unlisted")["message"]


def test_one_round_reaches_the_questions_behind_questions(one_round):
    row = stage("竹藤家具", "锯料", "锯切", 行政区划代码="龙江镇", 投入量=1000, 单位="立方m", 污染物指标="竹粉尘")
    results = one_round([row | {"除尘设施": "双桶布袋吸尘机", "k值": 1, "厂址": "东街"}], own={"龙江镇": "顺德区"})
    assert line(results, PM)[["region_code", "industry_code", "emitted"]].tolist() == ["440606", "2120", 27.5]
    assert (codes(results), len(results.questions)) == ([], 0)


def test_guangdong_answers(one_round):
    cells = {"治理设施": "气旋塔+炭罐", "不正常运行设施": "炭罐"}
    results = one_round([material("哑光面漆", **cells), material("天那水", **cells)], own={"哑光面漆": "水性"})
    assert (emitted(results, VOCS), codes(results)) == (pytest.approx(2 * 140 * 0.85), [])


def test_a_unit_in_an_answered_header_still_counts(one_round):
    row = stage("2120", "下料", **{"本期消耗（万立方米）": 0.1})
    assert emitted(one_round([row]), PM) == pytest.approx(275)


def test_the_fixed_answers(one_round):
    rows = [
        cutting(颗粒物治理技术="旋风+自制设备", 颗粒物k值=1),
        cutting(企业编号="B", 颗粒物治理技术="旋风+土法", 颗粒物k值=1),
        cutting(企业编号="C", 工段名称="包装", 工艺名称="装箱"),
    ]
    own = {"旋风+自制设备": "按程序的假定", "旋风+土法": "no treatment", "包装 | / | 竹材、藤条 | 装箱": "不核算"}
    results = one_round(rows, own=own)
    assert results.lines.query("pollutant == @PM")["emitted"].tolist() == pytest.approx([55, 275])
    assert (codes(results), results.complete) == (["answer-waives-row"], True)
    assert tuple(results._inventory.counts) == (2, 0, 1)


def test_two_industries_in_one_cell_and_a_region_far_from_the_rest(account):
    rows = [cutting(企业编号=n) for n in range(5)]
    results = account(*rows, cutting(行业代码="2120/2011"), cutting(企业编号="B", 行政区划代码="龙江"))
    assert (codes(results, "warning"), emitted(results, PM)) == (["industry-several", "region-far"], 7 * 275)
    assert results.questions["suggestion"].tolist() == ["2120", "440606 广东省佛山市顺德区"]


def test_the_answer_and_its_cell_can_be_traced(cli):
    write_csv(Path("in/s.csv"), [cutting(**HOOVER)])
    write_csv(Path("in/q.csv"), ANSWERS)
    citation = "双桶布袋吸尘机 → 袋式除尘（in/q.csv D2）"
    assert cli("run", "in", "--strict").exit_code == 0
    assert [row["采用的对照表回答"] for row in sheet_rows("results.xlsx", "核算台账")] == [citation, None]
    assert citation in cli("explain", "A", "in").output
    assert [row[2] for row in openpyxl.load_workbook("results.xlsx")["运行记录"].values if row[0] == "in/q.csv"] == [
        "对照表"
    ]


def test_asking_again_adds_questions_and_keeps_what_was_written(cli, resave, tmp_path):
    write_csv(Path("in/1.csv"), [cutting(**HOOVER), cutting(企业编号="B", 行政区划代码="龙江镇")])
    cli("check", "in", "--ask", "in/q.xlsx")
    workbook = openpyxl.load_workbook("in/q.xlsx")
    sheet = workbook.active
    assert [str(rule.sqref) for rule in sheet.data_validations.dataValidation] == ["E2", "E3"]
    sheet["E2"], sheet["H3"], sheet["J1"], sheet["J3"] = "袋式除尘", "=问镇里", "经办", "一科"
    sheet["H3"].data_type = "s"
    workbook.save("q.xlsx")
    resave("xlsx", tmp_path / "in", tmp_path / "q.xlsx")

    write_csv(Path("in/2.csv"), [cutting(企业编号=n, 原料单位="立方m") for n in "CD"])
    assert "2 open questions" in cli("run", "in", "--ask", "in/q.xlsx", "--lang", "en").output
    names = ("As typed", "Account as", "Remark", "经办")
    assert [[row[name] for name in names] for row in sheet_rows("in/q.xlsx", "Answers", 1)] == [
        ["立方m", None, None, None],
        ["龙江镇", None, "=问镇里", "一科"],
        ["双桶布袋吸尘机", "袋式除尘", None, None],
    ]
    assert emitted(emissions_batch.run("in"), PM) == pytest.approx(27.5 + 275)


def test_an_invalid_answer_is_a_finding_at_its_cell_and_the_question_stays(tmp_path):
    write_csv(tmp_path / "s.csv", [cutting(**HOOVER)])
    write_xlsx(tmp_path / "q.xlsx", [ANSWERS[0], [*ANSWERS[1][:3], "光解"]])
    results = emissions_batch.run(tmp_path)
    assert (finding(results, "answer-invalid")["cell"], emitted(results, PM), len(results.questions)) == ("D2", 275, 1)


@pytest.mark.parametrize("where", ["subfolder", "zip", "form"])
def test_no_enterprise_can_slip_answers_in(tmp_path, where):
    form = write_xlsx(tmp_path / "s.xlsx", [cutting(**HOOVER)])
    if where == "subfolder":
        write_csv(tmp_path / "甲厂" / "q.csv", ANSWERS)
    elif where == "zip":
        with ZipFile(tmp_path / "甲厂.zip", "w") as archive:
            archive.writestr("q.csv", "\n".join(map(",".join, ANSWERS)))
    else:
        write_xlsx(form, [cutting(**HOOVER)], lambda s: list(map(s.parent.create_sheet("对照表").append, ANSWERS)))
    results = emissions_batch.run(tmp_path)
    assert (emitted(results, PM), codes(results, "warning")) == (275, ["answers-misplaced", "technology-unlisted"])


def test_answers_that_are_no_input_are_kept_but_not_applied(cli):
    write_csv(Path("s.csv"), [cutting(**HOOVER)])
    write_xlsx(Path("q.xlsx"), ANSWERS)
    assert "answers-misplaced" in cli("check", "s.csv", "--ask", "q.xlsx").output
    assert cli("check", "s.csv", "q.xlsx", "--strict").exit_code == 0


@pytest.mark.parametrize(
    "arguments",
    [
        "check s.xlsx --ask s.xlsx",
        "check s.xlsx --ask other.xlsx",
        "run s.xlsx --ask results.xlsx",
        "run . -o q.xlsx",
        "template -o q.xlsx",
    ],
)
def test_neither_a_survey_nor_answers_are_overwritten(cli, arguments):
    for name, rows in (("s", [cutting(**HOOVER)]), ("other", [cutting(企业编号="B")]), ("q", ANSWERS)):
        write_xlsx(Path(f"{name}.xlsx"), rows)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert cli(*arguments.split()).exit_code == 2
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_format_1_answers_still_apply(tmp_path):
    write_csv(
        tmp_path / "s.csv", [cutting(工段名称="开料", 工艺名称="带锯", 行政区划代码="龙江镇", 厂址="东街", **HOOVER)]
    )
    results = emissions_batch.run([tmp_path, DATA / "format-1" / "answers.xlsx"])
    assert (line(results, PM)[["region_code", "emitted"]].tolist(), codes(results)) == (["440606", 27.5], [])


def test_an_answer_that_agrees_with_a_known_header_is_quiet(tmp_path):
    write_csv(tmp_path / "s.csv", [cutting(除尘设施="袋式除尘", 颗粒物k值=1)])
    answer = {"类别": "表头", "适用范围": "工段核算", "填报内容": "除尘设施", "按此核算": "颗粒物治理技术"}
    write_csv(tmp_path / "q.csv", [answer])
    assert codes(emissions_batch.run(tmp_path)) == []
