"""One month's figures. Each site cuts bamboo, at 0.275 kg per m³; amounts are in m³.

   2025-03  2026-01  2026-02  2026-03
A      800    1,000    1,000    1,200   龙江镇
B    1,700    2,000    2,000    2,100   乐从镇
C      450      520      500       --   龙江镇
"""

from pathlib import Path

import openpyxl
import pytest

import emissions_batch
from tests.helpers import PM, cutting, rows_of, sheet_rows, welding, without_cached_values, write_csv

KG = 0.275
MONTHS = ["2025-03", "2026-01", "2026-02", "2026-03"]
CUT = {"A": [800, 1000, 1000, 1200], "B": [1700, 2000, 2000, 2100], "C": [450, 520, 500]}


def file(who, period, amount, **more):
    row = cutting(企业编号=who, 统计期=period, 原料用量=amount, 乡镇="乐从镇" if who == "B" else "龙江镇") | more
    write_csv(Path(f"in/{period}/{who}.csv"), [row])


@pytest.fixture(autouse=True)
def county(cli):
    for who, amounts in CUT.items():
        for period, amount in zip(MONTHS, amounts, strict=False):
            file(who, period, amount)


def figures(month="2026-03", *names):
    row = emissions_batch.run("in", month=month).report.set_index("pollutant").loc[PM]
    return [row[name] if "like" in name else row[name] / KG for name in names]


def report_rows(path="results.xlsx", columns=9):
    """The filled cells of the first sheet. With `columns=None`, those of every column."""
    sheet = openpyxl.load_workbook(path, data_only=True).worksheets[0]
    rows = ([cell for cell in row[:columns] if cell is not None] for row in sheet.values)
    return [row for row in rows if row]


def test_a_late_form_is_no_reduction():
    names = "emitted", "previous_month", "same_month_last_year", "year_to_date", "like_for_like", "estimated_missing"
    assert figures("2026-03", *names) == pytest.approx([3300, 3500, 2950, 10320, 0.1, 550])


def test_a_held_site_is_estimated_from_its_latest_whole_month():
    file("C", "2026-02", "约500")
    file("C", "2026-03", "约550")
    file("A", "2026-01", 200)  # A and B go from 2,200 in January to 3,300
    assert figures("2026-03", "like_for_like", "estimated_missing") == pytest.approx([0.1, 780])


def test_an_idle_site_is_a_real_reduction():
    file("C", "2026-03", "停产")
    assert figures("2026-03", "like_for_like", "estimated_missing") == pytest.approx([3300 / 3500 - 1, 0])


def test_a_quarter_is_spread_and_then_is_not_yet_due(cli):
    file("Q", "2026Q1", 900)
    assert figures("2026-03", "emitted", "allocated", "year_to_date") == pytest.approx([3610, 310, 11220])
    file("A", "2026-04", 1200)
    assert figures("2026-04", "emitted", "like_for_like", "estimated_missing") == pytest.approx([1200, 0, 2100 + 600])
    cli("run", "in", "--month", "2026-04")
    assert "1 家季报或年报企业本月尚未到报送期" in str(report_rows())


def test_a_spread_quarter_is_no_mover(cli):
    file("Q", "2026Q1", 9000, 企业名称="季报厂")
    cli("run", "in", "--month", "2026-03")
    rows = report_rows()
    start = next(number for number, row in enumerate(rows) if "变化最大" in str(row[0]))
    assert ("季报厂" in str(rows[:start]), "季报厂" in str(rows[start:])) == (True, False)


def test_january_is_due_from_those_who_filed_december():
    for who in CUT:
        file(who, "2026-12", 1000)
    results = emissions_batch.run("in", month="2027-01")
    assert results.findings.iloc[0][["code", "enterprise_id"]].tolist() == ["month-missing", "A"]
    assert figures("2027-01", "previous_month", "estimated_missing") == pytest.approx([3000, 3000])


def test_the_sheet_says_where_when_and_why(cli, resave, tmp_path):
    write_csv(Path("in/设置.csv"), rows_of("设置项|取值", "编制单位|示例分局"))
    file("B", "2026-03", 2100, 颗粒物治理技术="袋式除尘", 颗粒物k值=0.5)
    assert cli("run", "in", "--month", "2026-03").exit_code == 0
    rows = report_rows()
    assert rows[0] == ["广东省佛山市顺德区2026年3月工业污染物排放月报"]
    assert "示例分局" in rows[1][0]
    assert "颗粒物排放 0.648 吨，比上月下降 32.7%（可比口径下降 21.5%）" in rows[3][0]
    assert any("未报 1 家：C厂" in str(row[0]) for row in rows)
    assert ["龙江镇", 2, 1, pytest.approx(0.33), pytest.approx(0.2)] in rows
    assert ["B厂", PM, *map(pytest.approx, (0.55, 0.317625, -0.232375)), "治理效果提高"] in rows

    # With the cached values gone, LibreOffice must come to the same numbers from the ledger.
    (again,) = resave("xlsx", tmp_path / "again", without_cached_values(Path("results.xlsx"), tmp_path / "bare.xlsx"))
    assert [[cell for cell in row if cell != ""] for row in report_rows(again) if any(row)] == [
        [cell if isinstance(cell, str) else pytest.approx(cell) for cell in row] for row in rows if any(row)
    ]


@pytest.mark.parametrize(
    ("region", "title", "part", "levels"),
    [
        ("440606", "广东省佛山市顺德区", "乐从镇", ["区县", "乡镇", "乡镇", None]),
        ("440605", "广东省佛山市", "南海区", ["地市", "区县", "区县", None]),
        ("440106", "广东省", "广州市", ["省", "地市", "区县", "地市", "区县", None]),
        ("330205", "", "浙江省", ["省", "地市", "区县", "省", "地市", "区县", None]),
    ],
)
def test_the_area_is_the_smallest_that_holds_the_sites(cli, region, title, part, levels):
    write_csv(
        Path("s.csv"),
        [
            cutting(统计期="2026-03", 乡镇="龙江镇"),
            cutting(企业编号="B", 统计期="2026-03", 行政区划代码=region, 乡镇="乐从镇"),
        ],
    )
    cli("run", "s.csv", "--month", "2026-03")
    rows = report_rows()
    assert rows[0] == [f"{title}2026年3月工业污染物排放月报"]
    assert [part, 1, 1, pytest.approx(0.275), "—"] in rows
    assert [row["层级"] for row in sheet_rows("results.xlsx", "地区一览")] == levels


def test_a_month_that_nobody_filed_and_one_that_is_none(cli):
    assert cli("run", "in", "--month", "2030-05", "--lang", "en").exit_code == 0
    assert "No emission could be accounted" in report_rows()[3][0]
    assert cli("run", "in", "--month", "2026Q1").exit_code == 2


def test_earlier_doubts_are_counted_but_not_repeated(cli):
    file("A", "2026-01", "约1000")
    file("B", "2026-03", 2100, 颗粒物治理技术="袋式除尘")
    Path("in/2026-01/坏.xlsx").write_bytes(b"PK\x03\x04 broken")
    said = cli("check", "in", "--month", "2026-03", "--mark", "back", "--review", "r.xlsx").output
    assert "2 errors and 0 warnings are still open from earlier months" in said
    assert "约1000" not in said
    assert {row["文件"] for row in sheet_rows("r.xlsx", "核实表", 1)} == {"in/2026-03/B.csv", "in/2026-02/C.csv"}
    assert emissions_batch.run("in", month="2026-03").findings["code"].tolist()[-1] == "number-unreadable"

    (copy,) = Path("back").rglob("*.xlsx")
    assert copy == Path("back/乐从镇/B厂/B.xlsx")
    (comment,) = (cell.comment.text for row in openpyxl.load_workbook(copy).active for cell in row if cell.comment)
    assert "填写 k 值" in comment
    assert "--" not in comment


def test_the_chase_list_is_by_town_with_whom_to_ring(cli):
    roster = [
        "企业编号|企业名称|乡镇|报送频次|联系人|联系电话",
        "A|甲厂||月",
        "B|B厂||月",
        "C|C厂||月|厂长|1",
        "D|丁厂|乐从镇|月|会计|2",
    ]
    write_csv(Path("in/名录.csv"), rows_of(*roster))
    Path("in/2026-02/A.csv").unlink()
    form = [
        "企业名称：C厂|统计期：2026-02|行业代码：2120|行政区划代码：440606",
        "工段名称|原料用量(立方米)",
        "下料|500",
        "填表人：环保员  联系电话：3",
    ]
    write_csv(Path("in/2026-02/C.csv"), rows_of(*form))
    cli("run", "in", "--month", "2026-03")
    rows = [row for row in sheet_rows("results.xlsx", "缺报企业") if row["年份"] == "2026"]
    found = {row["企业编号"]: (row["本月未报"], row["联系人"], row["联系电话"]) for row in rows}
    assert found == {"C": ("是", "环保员", "3"), "D": ("是", "会计", "2"), "A": ("否", None, None)}
    assert rows[-1]["企业编号"] == "A"


def test_compare_pairs_the_months_beside_a_late_form(cli):
    file("C", "2026-03", 600)
    cli("run", "in/2026-02", "-o", "old.xlsx")
    cli("run", "in/2026-03", "in/2026-01/C.csv", "-o", "new.xlsx")
    changes = emissions_batch.compare("old.xlsx", "new.xlsx").query("pollutant == @PM").set_index("enterprise_id")
    assert (changes.loc["C", ["from_activity", "from_coverage"]] / KG).tolist() == pytest.approx([100, 520])


def test_a_report_with_130_pollutants(account):
    """10 t at 9 kg/t, of each."""
    rows = [
        welding(统计期="2026-03", 污染物名称=f"物质{n}号", 污染物类别="废气", 治理技术="", 去除效率="")
        for n in range(130)
    ]
    report = account(*rows, month="2026-03", stated_coefficients=True).report
    assert report["emitted"].tolist() == [90] * 130


def test_findings_say_what_they_are_about():
    """C owes last year's April as well as this March. Only the latter is this month's affair."""
    for who in "AB":
        file(who, "2025-04", 1000)
    file("A", "2026-01", "约1000")
    write_csv(Path("in/设置.csv"), rows_of("设置项|取值", "不知所云|是"))
    findings = emissions_batch.run("in", month="2026-03")._inventory.findings
    assert findings[["code", "about", "is_earlier"]].to_numpy().tolist() == [
        ["setting-unknown", "other", False],
        ["month-missing", "missing", False],
        ["number-unreadable", "form", True],
        ["month-missing", "missing", True],
    ]


@pytest.mark.parametrize(
    "row", [{"原料用量": "不详"}, {"工段名称": "停产", "工艺名称": "", "原料名称": "", "原料用量": 0}]
)
def test_a_month_without_any_line_is_still_reported(cli, row):
    write_csv(Path("s.csv"), [cutting(统计期="2026-03", **row)])
    cli("run", "s.csv", "--month", "2026-03", "--export", "out", "--lang", "en")
    assert "1 of the 1 enterprises" in report_rows()[3][0]
    assert "No emission could be accounted" in report_rows()[3][0]
