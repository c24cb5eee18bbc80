"""A second roster, settings sheet or handbook. Cutting makes 275 kg, of which a bag filter removes 90% × k."""

from zipfile import ZipFile

import pytest

import emissions_batch
from tests.books import FILTER, form, review, roster, settings
from tests.coefficients.reading.test_added_tables import DUST, HEADER, TITLE, brick, write_docx
from tests.helpers import PM, cutting, emitted, loud, write_csv, write_xlsx


@pytest.mark.parametrize(("write", "name"), [(write_csv, "设置.csv"), (write_xlsx, "本县的选项.xlsx")])
def test_the_folders_own_settings_are_shown_and_changed_whatever_their_name_or_format(clerk, write, name):
    form(clerk.path, "A", "2026-03", **FILTER)
    write(clerk.path / name, [["设置项", "取值"], ["假定k值", 1]])
    clerk.post("/refresh")
    assert 'name="assume_k" value="1' in clerk.get("/settings").text
    clerk.post("/run", assume_k="0.5")
    results = emissions_batch.run(clerk.path)
    assert clerk.emitted() == pytest.approx(151.25) == emitted(results, PM)
    assert "bureau-file-twice" not in loud(results)


@pytest.mark.parametrize("name", ["企业名录.csv", "新的.csv"])
def test_a_second_roster_replaces_the_first_until_that_is_brought_back(clerk, tmp_path, name):
    form(clerk.path, "A", "2026-03"), roster(clerk.path, "A", "B", "C").rename(clerk.path / "原来的.csv")
    assert "1 of 3 filed" in clerk.post("/refresh").text
    new = roster(tmp_path, "A", "D").rename(tmp_path / name)
    assert "the earlier 原来的.csv is replaced" in clerk.drop(new)
    assert "replaced" not in clerk.drop(new)
    assert "1 of 2 filed" in clerk.get("/").text
    clerk.post("/bring-back", name="原来的.csv")
    assert "1 of 3 filed" in clerk.get("/").text


def test_of_several_rosters_only_the_namesake_is_replaced_and_the_page_asks(clerk, tmp_path):
    form(clerk.path, "A", "2026-03")
    east, west = (roster(tmp_path, who).rename(tmp_path / f"{town}.csv") for who, town in ("A东", "B西"))
    assert "Use only 西.csv" in clerk.drop(east, west)
    clerk.drop(roster(tmp_path, "B", "C").replace(west))
    assert "1 of 3 filed" in clerk.get("/").text


def test_a_blank_roster_and_unusable_settings_replace_nothing(clerk, tmp_path):
    form(clerk.path, "A", "2026-03", **FILTER), roster(clerk.path, "A", "B"), settings(clerk.path, 假定k值=1)
    clerk.post("/refresh")
    assert "lists nobody" in clerk.upload("企业名录.xlsx", clerk.get("/roster").data)
    assert "is no valid value" in clerk.drop(settings(tmp_path, 假定k值=85))
    assert (clerk.emitted(), "1 of 2 filed" in clerk.get("/").text) == (pytest.approx(27.5), True)


def test_second_settings_replace_the_first_and_the_added_tables_stay(clerk, tmp_path):
    form(clerk.path, "A", "2026-03", **FILTER), write_csv(clerk.path / "B.csv", [brick(企业编号="B")])
    clerk.post("/run", assume_k="1")
    clerk.drop(write_docx(tmp_path / "砖.docx"), on="/handbook")
    clerk.drop(settings(tmp_path, 假定k值=0.5))
    assert clerk.emitted() == pytest.approx(151.25 + 100 * 0.8 * 0.05)


def test_a_second_review_sheet_takes_no_decision_away_unasked(clerk, tmp_path):
    form(clerk.path, "A", "2026-03"), form(clerk.path, "B", "2026-03")
    review(clerk.path, "2026-03/A.csv||2|原料用量|1000|2000")
    assert "Use only 核实表 (2).csv" in clerk.drop(review(tmp_path, "2026-03/B.csv||2|原料用量|1000|3000"))
    assert clerk.emitted() == 5 * 275


def table(path, coefficient, title=TITLE, *more):
    """`brick` makes 100 t, and its filter removes 95%."""
    return write_xlsx(path, [title, HEADER, [*DUST[:7], coefficient, *DUST[8:]], *more])


@pytest.mark.parametrize("name", ["砖.xlsx", "砖 (1).xlsx", "修订版.xlsx"])
def test_a_mended_handbook_replaces_the_old_one_until_that_is_brought_back(clerk, tmp_path, name):
    write_csv(clerk.path / "a.csv", [brick()])
    clerk.drop(table(tmp_path / "砖.xlsx", 2), on="/handbook")
    mended = table(tmp_path / name, 3)
    assert "the earlier 系数表/砖.xlsx is replaced" in clerk.drop(mended, on="/handbook")
    assert "has been added already" in clerk.drop(mended, on="/handbook")
    assert clerk.emitted() == pytest.approx(15) == emitted(emissions_batch.run(clerk.path), PM)
    clerk.post("/bring-back", name="系数表/砖.xlsx")
    assert clerk.emitted() == pytest.approx(10)


def test_a_namesake_for_another_industry_replaces_nothing_and_a_conflict_is_shown_at_once(clerk, tmp_path):
    write_csv(clerk.path / "a.csv", [brick()])
    clerk.drop(table(tmp_path / "手册.xlsx", 2, TITLE, ["筛分", *DUST[1:]]), on="/handbook")
    clerk.drop(table(tmp_path / "手册.xlsx", 3, ["9902 示例瓦制造行业系数表（虚构）"]), on="/handbook")
    assert clerk.emitted() == pytest.approx(10)
    assert 'class="message error">系数表/' in clerk.drop(table(tmp_path / "另一份.xlsx", 4), on="/handbook")
    clerk.post("/set-aside", name="系数表/另一份.xlsx")
    assert clerk.emitted() == pytest.approx(10)


def test_a_table_that_the_settings_name_is_listed_and_can_be_set_aside_and_brought_back(clerk):
    form(clerk.path, "A", "2026"), write_csv(clerk.path / "b.csv", [brick(企业编号="B")])
    table(clerk.path / "砖.xlsx", 2), settings(clerk.path, 系数表="砖.xlsx")
    assert 'name="name" value="砖.xlsx"' in clerk.get("/look-up").text
    clerk.post("/set-aside", name="砖.xlsx")
    assert clerk.emitted() == 275
    clerk.post("/bring-back", name="系数表/砖.xlsx")
    assert clerk.emitted() == pytest.approx(285)


def test_a_table_that_was_copied_in_by_hand_is_said_to_be_unused(clerk):
    write_csv(clerk.path / "b.csv", [brick()]), (clerk.path / "系数表").mkdir()
    table(clerk.path / "系数表" / "砖.xlsx", 2)
    assert "not used in runs" in clerk.get("/look-up").text
    assert "not used in runs" not in clerk.post("/handbook", enable="").text
    assert clerk.emitted() == pytest.approx(10)


def test_the_added_tables_stay_when_the_settings_are_set_aside(clerk, tmp_path):
    write_csv(clerk.path / "a.csv", [brick()])
    clerk.drop(table(tmp_path / "砖.xlsx", 2), on="/handbook")
    for route in ("/set-aside", "/bring-back"):
        clerk.post(route, name="设置.xlsx")
        assert clerk.emitted() == pytest.approx(10)


def test_settings_may_say_that_there_is_no_table(clerk):
    form(clerk.path, "A", "2026-03"), settings(clerk.path, 系数表="/")
    clerk.post("/run")
    assert clerk.emitted() == 275


@pytest.mark.parametrize("second", ["2026-03.zip", "2026-03 (1).zip"])
def test_of_a_zip_that_comes_again_only_the_changed_forms_are_kept(clerk, tmp_path, second):
    def send(name, **amounts):
        with ZipFile(tmp_path / name, "w") as archive:
            for who, amount in amounts.items():
                undated = write_csv(tmp_path / "t.csv", [cutting(企业编号=who, 统计期="", 原料用量=amount)])
                archive.write(undated, f"镇/{who}.csv")
        return clerk.drop(tmp_path / name)

    send("2026-03.zip", A=1000, B=1100)
    for _ in range(2):
        assert "in the folder already: 镇/B.csv" in send(second, A=1200, B=1100, C=900)
    assert sorted(path.name for path in (clerk.path / "2026-03/镇").iterdir()) == ["A.csv", "C.csv"]
    (task,) = clerk.tasks()
    clerk.post("/settle", **task.asked.question._asdict(), verdict="以此为准：2026-03/镇/A.csv")
    assert (clerk.emitted(), clerk.tasks()) == (pytest.approx(0.275 * (1200 + 1100 + 900)), [])
    send("2026-04.zip", B=1100)
    assert clerk.emitted() == pytest.approx(0.275 * (1200 + 1100 + 900 + 1100))


def test_two_settings_that_disagree_are_both_named(clerk):
    form(clerk.path, "A", "2026-03"), settings(clerk.path, 假定k值=1)
    write_csv(clerk.path / "设置 - 副本.csv", [["设置项", "取值"], ["假定k值", 0.5]])
    page = clerk.post("/refresh").text
    assert ('value="设置.csv"' in page, 'value="设置 - 副本.csv"' in page) == (True, True)
