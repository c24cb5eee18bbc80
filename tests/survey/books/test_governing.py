"""A folder governs itself."""

import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from tests.books import FILTER, NANHAI, SANSHUI, SHUNDE, figures, form, kg, review, roster, run, settings
from tests.helpers import PM, answers, dump_workbook, finding, loud, rows_of, sheet_rows, welding, write_csv

TABLE = "工段名称|产品名称|原料名称|工艺名称|规模等级|污染物指标|系数单位|产污系数|"
TABLE += "末端治理技术名称|末端治理技术平均去除效率(%)"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(folder, grams):
    """It replaces the shipped 275 g/m³."""
    row = f"下料|竹、藤家具|竹材、藤条|机加工|所有规模|颗粒物|克/立方米-原料|{grams}|袋式除尘|90"
    write_csv(Path(folder, "tables/竹.csv"), rows_of("2120 竹、藤家具制造行业系数表", TABLE, row))


def two_counties():
    """顺德 assumes k = 1 and leaves 27.5 kg. 南海 assumes 0.5 and leaves 275 × 0.55 = 151.25. Both have a site A."""
    form("顺德", "A", "2026-03", **FILTER), settings("顺德", 假定k值=1, 编制单位="顺德分局")
    form("南海", "A", "2026-03", region=NANHAI, **FILTER), settings("南海", 假定k值=0.5, 编制单位="南海分局")


def test_each_county_has_its_own_settings_in_any_order():
    two_counties()
    results = run("顺德", "南海")
    assert (kg(results), loud(results)) == (178.75, [])
    pd.testing.assert_frame_equal(results.lines, run("南海", "顺德").lines)


def test_a_flag_governs_all_and_so_do_sheets_that_are_in_no_book():
    two_counties()
    assert kg(run("顺德", "南海", assume_k=0)) == 550
    common = settings("市", 假定k值=1)
    assert kg(run("顺德", "南海", "市")) == kg(run("顺德", "南海", common)) == 55


def test_an_added_table_stays_in_its_book():
    form("顺德", "A", "2026-03"), table("顺德", 100), settings("顺德", 系数表="tables")
    form("南海", "B", "2026-03", region=NANHAI), table("南海", 200), settings("南海", 系数表="tables")
    form("三水", "C", "2026-03", region=SANSHUI), roster("三水", "C", region=SANSHUI)
    lines = run("顺德", "南海", "三水").lines.query(f"pollutant == {PM!r}")
    assert dict(zip(lines["enterprise_id"], lines["emitted"], strict=True)) == pytest.approx(
        {"A": 100, "B": 200, "C": 275}
    )


def test_one_books_pollutant_in_gas_is_not_added_to_anothers_in_water():
    for folder, region, medium in (("顺德", SHUNDE, "废气"), ("南海", NANHAI, "废水")):
        row = welding(行政区划代码=region, 污染物名称="示例金属", 污染物类别=medium, 治理技术="", 去除效率="", k值="")
        write_csv(Path(folder, "s.csv"), [row]), settings(folder, 采用填报系数="是")
    assert run("顺德", "南海").lines["pollutant"].nunique() == 2


def test_an_answer_on_rival_forms_is_not_for_another_countys_like_names():
    for folder, region in (("顺德", SHUNDE), ("南海", NANHAI)):
        form(folder, "A", "2026-03", region=region), form(folder, "A", "2026-03", 2000, region, name="新")
        settings(folder, 编制单位=folder)
    write_csv(Path("顺德/对照表.csv"), [*answers(), ["报表", "A 2026-03", "A.csv | 新.csv", "以此为准：新.csv"]])
    results = run("顺德", "南海")
    assert (kg(results), list(results.questions["source_file"].str[:2])) == (550, ["南海"])


def test_a_sealed_entry_does_not_follow_its_form_into_another_book(cli):
    """The form names neither its county nor its year, so both rosters and both folders have the very same file."""
    for folder, region in (("2025", SHUNDE), ("2026", NANHAI)):
        write_csv(Path(folder, "3月/A.csv"), rows_of("企业编号|工段名称|原料用量(立方米)", "A|下料|约1000"))
        roster(folder, "A", region=region)
    cli("check", "2025", "--review", "2025/核实表.xlsx")
    sheet = openpyxl.load_workbook("2025/核实表.xlsx")
    sheet.active["G2"] = 1000
    sheet.save("2025/核实表.xlsx")
    results = run("2025", "2026")
    assert (kg(results), finding(results, "number-unreadable")["source_file"]) == (275, "2026/3月/A.csv")


def test_an_entry_about_another_books_form_is_a_warning():
    two_counties(), review("顺德", "../南海/2026-03/A.csv||2|原料用量|1000|0")
    results = run("顺德", "南海")
    assert (kg(results), loud(results)) == (178.75, ["review-invalid"])
    assert "another folder" in finding(results, "review-invalid")["message"]


def test_the_folder_above_a_book_is_an_error_with_a_cure():
    form("市/顺德", "A", "2026-03", 2_000_000), review("市/顺德", "2026-03/A.csv||2|原料用量|2000000|2000")
    results = run("市")
    assert finding(results, "review-misplaced")["severity"] == "error"
    results.write_workbook("results.xlsx")
    assert "the totals below cannot be used" in dump_workbook("results.xlsx")
    results = run("市", "市/顺德")
    assert (kg(results), loud(results)) == (550, [])
    Path("市/顺德/2026-03/A.csv").rename("市/A.csv")
    assert finding(run("市"), "review-misplaced")["severity"] == "warning"  # it fits nothing beside it


def test_a_form_outside_any_book_borrows_and_says_so():
    two_counties()
    late, plain = form("来件", "B", "2026-03", **FILTER), form("来件", "C", "2026-03")
    results = run("顺德", late, plain)
    assert (kg(results), loud(results)) == (27.5 + 27.5 + 275, ["book-borrowed"])
    assert list(results.findings.query("code == 'book-borrowed'")["source_file"]) == ["来件/2026-03/B.csv"]
    results = run("顺德", "南海", late)  # they disagree, so it takes neither
    assert (kg(results), loud(results)) == (178.75 + 275, ["book-borrowed", "k-missing"])


def test_a_borrowed_answer_is_said_too():
    form("顺德", "A", "2026-03"), write_csv(Path("顺德/对照表.csv"), answers("单位|所有|料方|立方米"))
    results = run("顺德", form("来件", "B", "2026-03", 原料单位="料方"))
    assert (kg(results), loud(results)) == (550, ["book-borrowed"])


def test_nothing_counts_twice_across_books():
    two_counties(), shutil.copytree("顺德", "备份")
    assert kg(run("顺德", "备份")) == 27.5
    form("备份", "A", "2026-03", 1200, **FILTER)
    assert not run("顺德", "备份").complete


def test_last_years_book_gives_the_comparisons_and_keeps_its_own_towns():
    form("2025", "A", "2025-12"), roster("2025", f"A|示例A厂|{SHUNDE}|龙江镇|2120|月||")
    form("2026", "A", "2026-01", 1100), roster("2026", f"A|示例A厂|{SHUNDE}|乐从镇|2120|月||")
    results = run("2025", "2026", report="2026-01")
    assert (figures(results)["like_for_like"], loud(results)) == (pytest.approx(0.1), [])
    towns = results.towns.query(f"pollutant == {PM!r}")
    assert dict(zip(towns["year"], towns["town"], strict=True)) == {2025: "龙江镇", 2026: "乐从镇"}


def test_a_site_that_had_only_its_name_last_year_is_the_same_site():
    form("2025", "A", "2025-12", 企业编号=""), settings("2025", 编制单位="分局")
    form("2026", "A", "2026-01", 1100), roster("2026", "A")
    assert figures(run("2025", "2026", report="2026-01"))["like_for_like"] == pytest.approx(0.1)


def test_january_is_doubted_by_last_years_book():
    for month in (10, 11, 12):
        form("2025", "A", f"2025-{month}")
    form("2026", "A", "2026-01", 1_000_000), roster("2025", "A"), roster("2026", "A")
    assert loud(run("2025", "2026")) == ["quantity-unlike-history"]


def test_questions_and_doubts_are_written_to_the_book_of_their_form(cli):
    two_counties()
    form("顺德", "B", "2026-03", "约50"), form("南海", "C", "2026-03", "约70", NANHAI)
    form("南海", "D", "2026-03", region=NANHAI, 原料单位="料方")
    cli("check", "顺德", "南海", "--review", "顺德/核实表.xlsx", "--ask", "对照表.xlsx")
    listed = {
        name: [row["文件"] for row in sheet_rows(f"{name}/核实表.xlsx", "核实表", 1)] for name in ("顺德", "南海")
    }
    assert {name: sorted(files) for name, files in listed.items()} == {
        "顺德": ["2026-03/B.csv"],
        "南海": ["2026-03/C.csv", "2026-03/D.csv"],
    }
    assert [row["填报内容"] for row in sheet_rows("南海/对照表.xlsx", "对照表", 1)] == ["料方"]
    assert list(Path().rglob("对照表.xlsx")) == [Path("南海/对照表.xlsx")]


def test_next_months_forms_are_written_under_each_books_own_answers(cli):
    two_counties(), table("南海", 200), settings("南海", 假定k值=0.5, 系数表="tables")
    assert cli("template", "--from", "顺德", "--from", "南海", "--period", "2026-04", "-o", "发").exit_code == 0
    assert [sheet_rows(path, "工段核算", 8)[0]["工段名称"] for path in Path("发").rglob("*.xlsx")] == ["下料"] * 2


BOOKS = st.fixed_dictionaries(
    {
        "k": st.sampled_from(["", 0.5, 1]),
        "grams": st.sampled_from([None, 100, 200]),
        "unit": st.sampled_from([None, "立方米", "万立方米"]),
        "listed": st.sets(st.sampled_from("ABC")),
        "corrected": st.booleans(),
        "forms": st.dictionaries(
            st.tuples(st.sampled_from("ABC"), st.sampled_from(["-01", "-02", "-03", "Q1"])),
            st.fixed_dictionaries(
                {
                    "amount": st.sampled_from([900, 1000, 1100]),
                    "原料单位": st.sampled_from(["立方米", "料方"]),
                    "颗粒物治理技术": st.sampled_from(["", "袋式除尘"]),
                }
            ),
            min_size=1,
            max_size=5,
        ),
    }
)
PLACES = st.tuples(st.sampled_from([SHUNDE, NANHAI, SANSHUI]), st.sampled_from([2025, 2026]))


@hypothesis_settings(max_examples=8)
@given(st.dictionaries(PLACES, BOOKS, min_size=2, max_size=3))
def test_several_books_give_the_sum_of_each_run_alone(tmp_path_factory, books):
    """They share their ids, their names, their files' names and their odd words, and settle each differently."""
    top, folders = tmp_path_factory.mktemp("books"), []
    for (region, year), book in books.items():
        folders.append(folder := top / f"{region}号{year}")
        paths = [
            form(folder, who, f"{year}{when}", region=region, **cells) for (who, when), cells in book["forms"].items()
        ]
        settings(folder, 假定k值=book["k"], 系数表="tables" if book["grams"] else "")
        if book["grams"]:
            table(folder, book["grams"])
        if book["unit"]:
            write_csv(folder / "对照表.csv", answers(f"单位|所有|料方|{book['unit']}"))
        if book["listed"]:
            roster(folder, *sorted(book["listed"]), region=region)
        if book["corrected"]:
            review(folder, f"{paths[0].relative_to(folder).as_posix()}||2|原料用量|1000|500")
    together, alone = run(*folders), list(map(run, folders))
    for name in ("lines", "enterprises", "towns", "corrections"):
        parts = pd.concat(
            [getattr(results, name) for results in alone if len(getattr(results, name))] or [getattr(together, name)]
        )
        rows = (sorted(table.round(6).to_csv(index=False).splitlines()) for table in (getattr(together, name), parts))
        assert next(rows) == next(rows), name
