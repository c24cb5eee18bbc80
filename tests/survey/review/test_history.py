"""Each cell has one history, of which nothing vanishes."""

import openpyxl
import pytest

import emissions_batch
from tests.helpers import finding, sheet_rows, write_csv
from tests.survey.review.desk import march

CELL = ("甲.csv", 2, "原料用量")


@pytest.fixture
def corrected(desk):
    desk.form("甲.csv", march(原料用量=9000))
    desk.enter(*CELL, 9000, 900, 经办人="一号窗口", 日期="2026-04-02")
    return desk


@pytest.mark.parametrize("quoted", [9000, 900])
def test_correcting_again_replaces_and_withdrawing_restores(corrected, quoted):
    corrected.enter(*CELL, quoted, 800)
    assert corrected.outcome() == (800, [])
    corrected.enter(*CELL, 9000, 900)
    assert corrected.outcome() == (900, [])
    corrected.edit(2, 撤回="是"), corrected.review()
    assert corrected.outcome() == (800, [])
    assert corrected.rows("改为", "问题") == [[900, "已被后来的一条取代。"], [800, "已采用。"], [900, "已撤回。"]]


def test_the_row_that_was_edited_last_counts_and_what_it_said_stays(corrected):
    corrected.enter(*CELL, 900, 800)
    corrected.edit(0, 改为=700)
    assert corrected.outcome() == (700, [])
    corrected.review()
    assert corrected.rows("改为", "撤回") == [["900", "在表中改写"], [700, None], [800, None]]
    assert corrected.outcome() == (700, [])


@pytest.mark.parametrize("word", [None, "撤回"])
def test_an_emptied_entry_is_withdrawn_and_a_new_value_in_its_row_counts(corrected, word):
    corrected.edit(0, 改为=word), corrected.review()
    assert (corrected.rows("改为", "撤回"), corrected.outcome()) == ([["900", "在表中清空"]], (9000, []))
    corrected.edit(0, 改为=800), corrected.review()
    assert corrected.outcome() == (800, [])


def test_a_later_entry_for_the_whole_form_beats_an_earlier_one_for_a_row(desk):
    desk.form("甲.csv", march(统计期=""))
    desk.enter("甲.csv", 2, "统计期", None, "2026-02")
    desk.add("甲.csv", None, "统计期", None, "2026-03")
    assert set(desk.run().lines["period"]) == {"2026-03"}


@pytest.mark.parametrize(
    ("dates", "expected"), [(("2026-04-10", "2026/4/9"), (900, [])), ((None, "2026-04-09"), (800, ["review-conflict"]))]
)
def test_entries_made_together_go_by_their_dates(desk, dates, expected):
    desk.form("甲.csv", march(原料用量=9000))
    desk.add(*CELL, 9000, 900, 日期=dates[0]), desk.add(*CELL, 9000, 800, 日期=dates[1])
    assert desk.outcome() == expected
    desk.review()
    assert desk.outcome() == expected


@pytest.fixture
def doubted(desk):
    """Five others cut about 1,000 m³, so 甲's million is doubted, and so is its correction to 900,000."""
    desk.form("乙.csv", *(march(企业编号=who, 企业名称=f"{who}厂") for who in "BCDEF"))
    desk.form("甲.csv", march(原料用量=1_000_000))
    desk.enter(*CELL, 1_000_000, 900_000)
    return desk


@pytest.mark.parametrize("quoted", [1_000_000, 900_000])
def test_confirming_is_of_the_value_that_stands_and_ends_with_it(doubted, quoted):
    (doubt,) = doubted.outcome()[1]
    doubted.enter(*CELL, quoted, "核实无误")
    assert doubted.outcome() == (905_000, [])
    doubted.edit(-2, 撤回="是")
    assert doubted.outcome() == (1_005_000, [doubt])


@pytest.mark.parametrize("item", ["原料用量", None])
def test_a_confirmation_does_not_cover_a_later_correction(doubted, item):
    doubted.enter("甲.csv", 2, item, item and 900_000, "核实无误")
    doubted.enter("甲.csv", 2, "原料单位", "立方米", "万立方米")
    assert len(doubted.outcome()[1]) == 1


def test_confirmed_typed_over_a_correction_restores_nothing(corrected):
    corrected.edit(0, 改为="核实无误")
    for _ in range(2):
        assert corrected.outcome() == (900, ["review-invalid"])
        corrected.review()


@pytest.mark.parametrize(("item", "typed", "change"), [("原料用量", 9000, "一千多"), ("统计期", "2026-03", "上个月")])
def test_a_correction_that_cannot_be_read_is_an_error_at_its_own_cell(desk, cli, item, typed, change):
    desk.form("甲.csv", march(原料用量=9000))
    desk.add("甲.csv", 2, item, typed, change)
    results = desk.run()
    (error,) = results.findings.query("severity == 'error'").itertuples()
    assert (error.source_file.endswith("核实表.xlsx"), error.cell, error.value) == (True, "E2", change)
    assert (results.complete, results.review["source_file"].str.endswith("甲.csv").tolist()) == (False, [True])
    assert "Wrote 0 marked" in cli("check", ".", "--mark", "marked").output


def test_the_results_have_the_whole_history_with_who_and_when(corrected, tmp_path):
    corrected.run().write_workbook(old := tmp_path / ".old.xlsx")
    corrected.enter(*CELL, 9000, 800, 经办人="二号窗口"), corrected.enter(*CELL, 9000, 700, 撤回="是")
    results = corrected.run()
    assert results.corrections[["typed", "corrected", "handler"]].to_numpy().tolist() == [["9000", "800", "二号窗口"]]
    results.write_workbook(new := tmp_path / ".new.xlsx")
    header_row = next(row[0].row for row in openpyxl.load_workbook(new)["核实记录"] if row[0].value == "企业编号")
    assert [
        [row[name] for name in ("处理", "更正为", "经办人", "日期")] for row in sheet_rows(new, "核实记录", header_row)
    ] == [
        ["更正", "800", "二号窗口", None],
        ["已被取代", "900", "一号窗口", "2026-04-02"],
        ["已撤回", "700", None, None],
    ]
    assert not emissions_batch.compare(old, new)["corrections"].str.contains("700").any()


def test_confirming_missing_months_says_nothing_of_later_ones(desk):
    def file(who, *months):
        desk.form(f"{who}.csv", *(march(企业编号=who, 企业名称=who, 统计期=f"2026-0{month}") for month in months))

    file("A", 1, 2), file("B", 1, 2, 3)
    desk.review(), desk.edit(0, 改为="核实无误")
    assert desk.outcome()[1] == []
    desk.review(), file("B", 1, 2, 3, 4)
    assert desk.outcome()[1] == ["month-missing"]


def test_a_resent_form_that_repeats_the_slip_is_asked_about_with_the_same_correction(corrected):
    corrected.form("重发.csv", march(原料用量=9000, 颗粒物治理技术="袋式除尘", 颗粒物k值=1))
    answers = [
        ["类别", "适用范围", "填报内容", "按此核算"],
        ["报表", "A 2026-03", "甲.csv | 重发.csv", "以此为准：重发.csv"],
    ]
    write_csv(corrected.path / "对照表.csv", answers)
    assert corrected.outcome() == (900, ["review-repeated"])
    corrected.review()
    assert corrected.rows("文件", "建议")[0] == ["重发.csv", "900"]
    corrected.edit(0, 改为=900)
    assert corrected.outcome() == (90, [])


@pytest.mark.parametrize(("change", "total"), [(900, 900), ("核实无误", 9000)])
def test_settling_the_new_form_ends_the_warning_about_the_old_entry(corrected, change, total):
    corrected.form("甲.csv", march(原料用量=9000, 产品名称="竹椅"))
    corrected.review()
    assert corrected.outcome()[1] == ["review-lapsed", "review-repeated"]
    corrected.edit(0, 改为=change)
    assert corrected.outcome() == (total, [])


def test_only_the_next_form_is_asked_about_and_only_for_the_same_figure(corrected):
    for month, amount in ((2, 9000), (4, 9000), (5, 9000)):
        corrected.form(f"{month}.csv", march(统计期=f"2026-0{month}", 原料用量=amount))
    assert finding(corrected.run(), "review-repeated")["source_file"].endswith("4.csv")
    assert corrected.run().findings["code"].tolist().count("review-repeated") == 1
    corrected.form("4.csv", march(统计期="2026-04", 原料用量=9001))
    assert "review-repeated" not in corrected.outcome()[1]


@pytest.mark.parametrize(("first", "second"), [("", "A"), ("A", ""), ("A", "A")])
def test_the_next_month_is_asked_about_in_the_same_list_and_with_or_without_an_id(desk, first, second):
    desk.form("甲.csv", march(企业编号=first))
    desk.enter("甲.csv", 2, "原料用量", 1000, 900)
    desk.form(
        "甲.csv", march(企业编号=first), march(企业编号="Z", 企业名称="丁厂"), march(企业编号=second, 统计期="2026-04")
    )
    assert finding(desk.run(), "review-repeated")["cell"] == "J4"


def test_a_month_that_was_there_already_is_not_asked_about(desk):
    desk.form("甲.csv", march()), desk.form("4.csv", march(统计期="2026-04"))
    desk.enter("甲.csv", 2, "原料用量", 1000, 900)
    assert desk.outcome() == (1900, [])


def test_a_row_that_was_typed_twice_is_not_advised_away_in_the_mended_form(desk):
    desk.form("甲.csv", march(), march())
    desk.enter("甲.csv", 3, None, None, "不计入")
    desk.form("甲.csv", march())
    assert desk.outcome() == (1000, ["review-lapsed"])


@pytest.mark.parametrize(("item", "expected"), [("原料用量", (1500, [])), (None, (1000, ["review-not-counted"]))])
def test_a_value_after_leaving_out_counts_or_says_that_it_does_not(desk, item, expected):
    desk.form("甲.csv", march(原料用量="约500"), march(企业编号="B", 企业名称="乙厂"))
    desk.enter("甲.csv", 2, item, item and "约500", "不计入"), desk.enter(*CELL, "约500", 500)
    assert desk.outcome() == expected


def test_the_sheet_says_of_an_unreadable_correction_that_it_is(corrected):
    corrected.edit(0, 改为="一千多"), corrected.review()
    assert "不是一个确定的数" in corrected.rows("问题")[-1][0]


def test_a_backup_of_the_sheet_within_its_workbook_is_named(corrected):
    workbook = openpyxl.load_workbook(corrected.sheet)
    workbook.copy_worksheet(workbook.active).title = "备份"
    workbook.save(corrected.sheet)
    assert finding(corrected.run(), "bureau-file-twice")["source_sheet"] == "备份"
