"""Two forms for one site. Cutting makes 275 kg of particulate, and printing 563 kg of VOCs."""

from pathlib import Path

import openpyxl
import pytest

import emissions_batch
from tests.helpers import PM, VOCS, codes, cutting, emitted, finding, material, outcome, printing, write_csv, write_xlsx
from tests.survey.cleaning.test_filers import answered


def test_which_counts_or_both(tmp_path):
    write_csv(tmp_path / "甲.csv", [cutting(), cutting(企业编号="B", 原料用量=2000), printing(原料用量="很多", 班次=2)])
    write_csv(tmp_path / "甲更正.csv", [printing(行业代码="2451", 原料用量=2)])
    results = emissions_batch.run(tmp_path, lang="en")
    asked = results.questions.query("category == 'form'")
    assert asked[["scope", "typed", "suggestion"]].to_numpy().tolist() == [
        ["A 2026", "甲.csv | 甲更正.csv", "以此为准：甲更正.csv"]
    ]
    assert not results.findings["message"].str.contains("Delete|Remove the").any()

    answer = {"类别": "报表", "适用范围": "A 2026", "填报内容": "甲.csv | 甲更正.csv"}
    write_csv(tmp_path / "q.csv", [answer | {"按此核算": "以此为准：甲更正.csv"}])
    results = emissions_batch.run(tmp_path, lang="en")
    assert (emitted(results, PM), emitted(results, VOCS), results.complete) == (550, 2 * 563, True)
    results.write_workbook(tmp_path / "out.xlsx")
    record = list(openpyxl.load_workbook(tmp_path / "out.xlsx")["Run record"].values)[-1]
    assert (record[0].endswith("甲.csv"), record[2:]) == (True, ("retired", 2))

    write_csv(tmp_path / "q.csv", [answer | {"按此核算": "both count"}])
    assert "forms-overlap" not in codes(emissions_batch.run(tmp_path))


@pytest.mark.parametrize(("choice", "total"), [("b.csv", 550), ("a.csv", 275), ("两份都计入", 825)])
def test_an_answer_settles_conflicting_figures_however_the_folder_is_named(tmp_path, monkeypatch, choice, total):
    write_csv(tmp_path / "a.csv", [cutting()])
    write_csv(tmp_path / "b.csv", [cutting(原料用量=2000)])
    write_csv(tmp_path / "q.csv", answered(emissions_batch.run(tmp_path), choice))
    monkeypatch.chdir(tmp_path)
    results = emissions_batch.run(Path())
    assert (emitted(results, PM), codes(results, "warning"), results.complete) == (total, [], True)


def test_a_correction_retires_only_the_months_that_it_has(tmp_path):
    write_csv(tmp_path / "台账.csv", [cutting(统计期=f"2026-0{month}") for month in (1, 2, 3)])
    write_csv(tmp_path / "更正.csv", [cutting(统计期="2026-02", 原料用量=800)])
    write_csv(tmp_path / "q.csv", answered(emissions_batch.run(tmp_path), ""))
    assert emitted(emissions_batch.run(tmp_path), PM) == pytest.approx(2.8 * 275)


@pytest.mark.parametrize(
    ("first", "second", "found"),
    [
        ([cutting(), printing()], [cutting()], ["forms-overlap", "rows-copied"]),
        ([cutting(), printing()], [printing(), cutting()], ["rows-copied"]),
        ([material("油性涂料")], [material("PU面漆", 统计期="2026-03")], ["forms-overlap"]),
        ([cutting(统计期="2026-01")], [cutting(统计期="2026-02")], []),
        ([cutting()], [material("PU面漆")], []),
    ],
)
def test_when_two_forms_are_a_warning(tmp_path, first, second, found):
    write_csv(tmp_path / "a.csv", first)
    write_csv(tmp_path / "b.csv", second)
    assert codes(emissions_batch.run(tmp_path)) == found


@pytest.mark.parametrize(("title", "found"), [("二车间", []), ("更正", ["forms-overlap"])])
def test_sheets_of_one_file_are_one_form_unless_named_as_versions(tmp_path, title, found):
    workbook = openpyxl.load_workbook(write_xlsx(tmp_path / "s.xlsx", [cutting()]))
    sheet = workbook.create_sheet(title)
    for row in (list(printing()), list(printing().values())):
        sheet.append(row)
    workbook.save(tmp_path / "s.xlsx")
    assert codes(emissions_batch.run(tmp_path)) == found


@pytest.mark.parametrize(
    ("mark", "total", "warnings"),
    [
        *(({"备注": text}, 550, []) for text in ("作废", "已作废", "此行作废，见下一行", "填错，作废", "（作废）")),
        ({"状态": "作废"}, 550, []),
        ({"是否作废": "是"}, 550, []),
        ({"企业名称": "甲厂（作废）"}, 550, []),
        *(({"备注": text}, 825, []) for text in ("更正，原表作废", "未作废", "边角料作废料外售", "涂改作废")),
        *(({"备注": text}, 825, ["row-void-unclear"]) for text in ("上一行作废", "3日报送的数据作废", "次品，作废")),
    ],
)
def test_void_rows(run_each, mark, total, warnings):
    results = run_each(lambda mark: [cutting(**mark), cutting(原料用量=2000)])
    assert (emitted(results, PM), codes(results, "warning")) == (total, warnings)


@pytest.mark.parametrize("name", ["甲（作废）.csv", "甲_作废.csv", "作废/甲.csv"])
def test_a_void_file_or_folder(run_each, name):
    def survey(tmp_path, name):
        write_csv(tmp_path / name, [cutting()])
        write_csv(tmp_path / "甲.csv", [cutting(原料用量=2000)])
        return tmp_path

    results = run_each(survey)
    assert (emitted(results, PM), codes(results)) == (550, ["rows-skipped"])


def test_a_correction_beside_the_row_that_it_corrects(account):
    assert codes(account(cutting(), cutting(原料用量=1100, 备注="更正"))) == ["row-corrects"]
    assert codes(account(cutting(备注="作废"), cutting(原料用量=1100, 备注="更正"))) == ["rows-skipped"]


def ledgers(folder, **amounts):
    for name, own in amounts.items():
        write_csv(folder / f"{name}.csv", [cutting(统计期=f"2026-0{m}", 原料用量=a) for m, a in enumerate(own, 1)])


@pytest.mark.parametrize(("choice", "january"), [("b.csv", 1100), ("两份都计入", 2100)])
def test_an_answer_holds_for_the_months_that_were_asked(tmp_path, choice, january):
    ledgers(tmp_path, a=[1000], b=[1100])
    write_csv(tmp_path / "q.csv", answered(emissions_batch.run(tmp_path), choice))
    ledgers(tmp_path, a=[1000, 2000, 900], b=[1100, 200, 800])
    results = emissions_batch.run(tmp_path)
    assert (emitted(results, PM), results.questions["scope"].tolist()) == (0.275 * january, ["A 2026-02~2026-03"])
    write_csv(tmp_path / "q2.csv", answered(results, "a.csv"))
    assert emitted(emissions_batch.run(tmp_path), PM) == pytest.approx(0.275 * (january + 2900))


def test_an_answer_removes_no_months_that_the_chosen_form_lacks(tmp_path):
    write_csv(tmp_path / "a.csv", [printing(统计期="2026Q1")])
    write_csv(tmp_path / "b.csv", [cutting(统计期="2026-03")])
    write_csv(tmp_path / "q.csv", answered(emissions_batch.run(tmp_path), "b.csv"))
    results = emissions_batch.run(tmp_path, lang="en")
    assert (outcome(results, VOCS), len(results.questions)) == ((563, ["forms-overlap"]), 0)
    assert "was not retired" in finding(results, "forms-overlap")["message"]


def test_a_corrected_report_to_date(tmp_path):
    for name, period, amount in (("a", "1", 1000), ("b", "1-2", 2500), ("b更正", "1-2", 2100), ("c", "1-3", 3300)):
        write_csv(tmp_path / f"{name}.csv", [cutting(统计期=f"2026年{period}月", 原料用量=amount)])
    write_csv(tmp_path / "q.csv", answered(emissions_batch.run(tmp_path), ""))
    assert outcome(emissions_batch.run(tmp_path), PM) == (907.5, [])
