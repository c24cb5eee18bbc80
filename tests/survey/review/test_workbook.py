"""The review workbook, as a clerk works it. Cutting makes 0.275 kg of particulate per m³."""

import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import emissions_batch
from tests.helpers import DATA, PM, codes, cutting, emitted, sheet_rows, stage, write_csv, write_xlsx

SHEET = Path("in/核实表.xlsx")


def form(who, month, amount, **more):
    row = cutting(企业编号=who, 统计期=f"2026-{month:02}", 原料用量=amount) | more
    return write_csv(Path(f"in/{month}月/{who}.csv"), [row])


def listed():
    """Without the calls that nobody has written in."""
    rows = sheet_rows(SHEET, "核实表", header_row=1)
    return [row for row in rows if row["改为"] or not str(row["问题"]).startswith("值得一问")]


def fill_in(row, **cells):
    book = openpyxl.load_workbook(SHEET)
    columns = {cell.value: cell.column for cell in book.active[1]}
    for header, value in cells.items():
        book.active.cell(row, columns.setdefault(header, len(columns) + 1), value)
        book.active.cell(1, columns[header], header)
    book.save(SHEET)


@pytest.fixture
def county(cli):
    """Five sites cut 1,000 m³ a month from March to May. In May, A types a million, B hedges and C gives no region."""
    for who in "ABCDE":
        form(who, 3, 1000), form(who, 4, 1000), form(who, 5, 1000)
    form("A", 5, 1_000_000), form("B", 5, "约1000"), form("C", 5, 1000, 行政区划代码="")
    return lambda *more: cli("check", "in", "--review", SHEET, *more)


def test_doubts_are_listed_by_their_effect(county):
    assert county().exit_code == 1
    rows = listed()
    assert [[row[name] for name in ("文件", "行号", "项目", "填报值", "建议")] for row in rows] == [
        ["5月/A.csv", 2, "原料用量", "1000000", "1000"],
        ["5月/B.csv", 2, "原料用量", "约1000", "1000"],
        ["5月/C.csv", 2, "行政区划代码", None, None],
    ]
    assert [rows[0][name] for name in ("企业名称", "统计期", "预期值", "污染物")] == [
        "甲厂",
        "2026-05",
        "1,000 立方米",
        PM,
    ]
    # May should come to 5 × 275 kg. A has 999 times 275 kg too much, and B's 275 kg is lacking.
    assert [row["影响(吨)"] for row in rows] == pytest.approx([274.725, -0.275, 0], rel=1e-3)
    assert [row["影响(%)"] for row in rows] == pytest.approx([19_980, -20, 0], rel=1e-3)
    assert "1,000, as with kilograms" in emissions_batch.run("in", lang="en").review["cause"][0]


def test_entries_apply_and_are_kept(county):
    county()
    fill_in(2, 改为=1000, 原因="电话核实", 经办="某某")
    fill_in(3, 原因="明天再打")
    fill_in(4, 改为="核实无误")
    fill_in(20, 文件="5月/D.csv", 行号=2, 项目="原料用量", 填报值=1000, 改为=2000)
    fill_in(21, 文件="5月/E.csv")
    for _ in range(2):
        county()
        assert [[row[name] for name in ("文件", "改为", "原因", "经办")] for row in listed()] == [
            ["5月/B.csv", None, "明天再打", None],
            ["5月/A.csv", 1000, "电话核实", "某某"],
            ["5月/C.csv", "核实无误", None, None],
            ["5月/D.csv", 2000, None, None],
            ["5月/E.csv", None, None, None],
        ]
    assert [row["问题"] for row in listed()[1:4]] == ["已采用。"] * 3
    results = emissions_batch.run("in")
    assert (emitted(results, PM), codes(results)) == (pytest.approx(15 * 275), ["number-unreadable"])


def test_the_overview_says_which_way_the_doubts_point(county, cli):
    def overview():
        cli("run", "in", "--lang", "en")
        return " ".join(str(cell) for row in openpyxl.load_workbook("results.xlsx").active.values for cell in row)

    text = overview()
    assert ("too low" in text, "too high" in text, "perhaps too much: 颗粒物 274.725 t" in text) == (False, True, True)
    county()
    fill_in(2, 改为=1000)
    text = overview()
    assert ("too low" in text, "too high" in text, "perhaps lacking: 颗粒物 0.275 t" in text) == (True, False, True)
    assert "rest on corrections in the review sheet: 颗粒物 0.275 t" in text


def test_a_correction_is_on_the_record_everywhere(county, cli):
    county()
    cli("run", "in", "-o", "old.xlsx")
    fill_in(2, 改为=1000, 原因="电话核实")
    cli("run", "in", "--export", "out", "--assume-k", 1)
    words = "原料用量 1000000 → 1000（电话核实；in/核实表.xlsx [核实表] G2）"
    assert set(pd.read_csv("out/lines.csv")["corrections"].dropna()) == {words}
    assert {row["核实表的更正"] for row in sheet_rows("results.xlsx", "核算台账")} == {words, None}
    assert pd.read_csv("out/corrections.csv").iloc[0, :7].tolist() == [
        "A",
        "2026-05",
        "corrected",
        "原料用量",
        1e6,
        1000,
        "电话核实",
    ]
    assert words in cli("explain", "A", "in").output
    assert (SHEET.as_posix(), "核实表", 1) in [
        (r[0], *r[2:]) for r in openpyxl.load_workbook("results.xlsx")["运行记录"].values
    ]

    output = cli("compare", "old.xlsx", "results.xlsx").output
    assert ("甲厂 + 原料用量 1000000 → 1000" in output, "--assume-k" in output) == (True, False)
    changes = emissions_batch.compare("results.xlsx", "old.xlsx").query("corrections != ''")
    assert set(zip(changes["enterprise_id"], changes["corrections"], strict=True)) == {
        ("A", "− 原料用量 1000000 → 1000")
    }


def test_compare_names_an_option_that_explains_a_change(cli):
    write_csv(Path("s.csv"), [cutting(颗粒物治理技术="袋式除尘")])
    cli("run", "s.csv", "-o", "old.xlsx", "--lang", "en")
    cli("run", "s.csv", "--assume-k", 1)
    output = cli("compare", "old.xlsx", "results.xlsx").output
    assert ("--assume-k differs between the two: / → 1." in output, "--own-efficiency" in output) == (True, False)


def test_findings_about_files_and_headers_can_be_settled(cli):
    form("A", 3, 1000, 库存量=5, 颗粒物治理技术="袋式除尘")
    write_csv(
        Path("in/乙.csv"),
        [{name: value for name, value in cutting(企业编号="B", 统计期="2026-03").items() if name != "行业代码"}],
    )
    Path("in/丙.xlsx").write_bytes(b"PK\x03\x04 torn")
    cli("check", "in", "--review", SHEET)
    changes = {("乙.csv", "行业代码"): 2120, ("丙.xlsx", None): "不计入", ("3月/A.csv", None): "核实无误"}
    for number, row in enumerate(listed(), 2):
        fill_in(number, 改为=changes.get((row["文件"], row["项目"])))
    results = emissions_batch.run("in")
    assert (emitted(results, PM), codes(results)) == (550, ["k-missing"])
    Path("in/丙.xlsx").write_bytes(b"PK\x03\x04 torn again")
    assert codes(emissions_batch.run("in")) == ["file-damaged", "k-missing", "review-lapsed"]


def test_confirming_a_damaged_file_leaves_just_its_error(cli):
    form("A", 3, 1000)
    Path("in/丙.xlsx").write_bytes(b"PK\x03\x04 torn")
    cli("check", "in", "--review", SHEET)
    fill_in(2, 改为="核实无误")
    assert codes(emissions_batch.run("in")) == ["file-damaged"]


def test_one_entry_redates_a_whole_form(cli):
    for who in "ABCD":
        form(who, 3, 1000)
    sanding = stage("2120", "磨光", 产品产量=1000, 产品单位="平方米")
    write_csv(Path("in/3月/E.csv"), [row | {"企业编号": "E", "统计期": "2025-03"} for row in (cutting(), sanding)])
    cli("check", "in", "--review", SHEET)
    (row,) = listed()
    assert (row["行号"], row["建议"], row["影响(吨)"]) == (None, "2026-03", pytest.approx(-0.303))
    fill_in(2, 改为=row["建议"])
    results = emissions_batch.run("in")
    assert (set(results.lines["period"]), codes(results)) == ({"2026-03"}, [])


def test_a_confirmed_rise_is_not_doubted_again(cli):
    for month, amount in enumerate((100, 110, 90, 100, 1000), 1):
        form("A", month, amount)
    cli("check", "in", "--review", SHEET)
    fill_in(2, 改为="核实无误")
    form("A", 6, 1100), form("A", 7, 950)
    assert codes(emissions_batch.run("in")) == []


def test_the_api_writes_it_in_either_language(county):
    emissions_batch.run("in", lang="en").write_review(SHEET)
    book = openpyxl.load_workbook(SHEET)
    book["Review"]["G2"], book["Review"]["G3"] = "leave out", book["Review"]["F3"].value
    book.save(SHEET)
    assert emitted(emissions_batch.run("in"), PM) == pytest.approx(14 * 275)


def test_no_other_file_is_overwritten(county, cli):
    before = write_xlsx(Path("in/x.xlsx"), [cutting(企业编号="X")]).read_bytes()
    assert (cli("check", "in", "--review", "in/x.xlsx").exit_code, Path("in/x.xlsx").read_bytes()) == (2, before)
    assert (county("--ask", SHEET).exit_code, SHEET.exists()) == (2, False)


def test_entries_outside_the_inputs_are_said_not_to_apply(county, cli):
    county()
    fill_in(2, 改为=1000)
    SHEET.rename("away.xlsx")
    assert "review-misplaced" in cli("check", "in", "--review", "away.xlsx").output


def test_a_review_sheet_and_settings_of_format_1_still_apply():
    """A's 275 kg pass a filter at the assumed k of 1, B's 550 kg have no region, and C is left out."""
    results = emissions_batch.run(
        [DATA / "format-1" / name for name in ("reviewed.csv", "review.xlsx", "settings.xlsx")]
    )
    assert (emitted(results, PM), codes(results)) == (pytest.approx(27.5 + 550), ["k-assumed"])
    assert sorted(results.corrections["action"]) == ["confirmed", "corrected", "left_out"]


def test_a_review_sheet_of_format_1_is_brought_to_format_2_with_the_same_effect(tmp_path):
    for name in ("reviewed.csv", "review.xlsx", "settings.xlsx"):
        shutil.copy(DATA / "format-1" / name, tmp_path)
    emissions_batch.run(tmp_path).write_review(tmp_path / "review.xlsx")
    (tmp_path / "reviewed.csv").rename(tmp_path / "renamed.csv")
    results = emissions_batch.run(tmp_path)
    assert (emitted(results, PM), codes(results)) == (pytest.approx(27.5 + 550), ["k-assumed"])


@pytest.mark.parametrize("change", ["none", "names", "rows"])
def test_a_review_sheet_of_format_2_still_applies(tmp_path, change):
    """A is corrected twice, to 800. B is left out, C's 700 stand, and D's 1,000 are dated."""
    shutil.copytree(DATA / "format-2", tmp_path, dirs_exist_ok=True)
    for path in list(tmp_path.glob("*.csv")):
        if change == "names":
            path.rename(path.with_stem(f"new {path.stem}"))
        elif change == "rows":
            path.write_text("\n" + path.read_text("utf-8-sig"), "utf-8")
    results = emissions_batch.run(tmp_path)
    assert (emitted(results, PM), codes(results)) == (pytest.approx(0.275 * (800 + 700 + 1000)), [])
