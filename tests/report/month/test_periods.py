"""Quarters and years, and who came and went. Each site cuts bamboo, at 0.275 kg per m³; amounts are in m³."""

from pathlib import Path

import openpyxl
import pytest

import emissions_batch
from emissions_batch.core.values.periods import parse_period
from emissions_batch.inventory.turnover import not_yet_due, turnover
from tests.helpers import PM, cutting, rows_of, without_cached_values, write_csv
from tests.report.month.test_report import KG, report_rows

ROSTER = "企业编号|企业名称|行政区划代码|乡镇|报送频次|开始报送|停止报送"
CODE = "91440606MA4W000009"


@pytest.fixture(autouse=True)
def in_a_folder(cli):
    Path("in").mkdir()


def forms(who, amounts, **more):
    rows = [cutting(企业编号=who, 统计期=period, 原料用量=amount, **more) for period, amount in amounts.items()]
    write_csv(Path(f"in/{who}{more.get('行政区划代码', '')}.csv"), rows)


def months(first, last, amount, year=2026):
    return {f"{year}-{month:02}": amount for month in range(first, last + 1)}


def roster(*rows):
    write_csv(Path("in/名录.csv"), rows_of(ROSTER, *rows))


def report(period, lang="zh"):
    results = emissions_batch.run("in", report=period, lang=lang)
    results.write_workbook("results.xlsx")
    return results.report.set_index("pollutant").loc[PM], report_rows()


def tonnes(*amounts):
    return [amount if amount == "—" else pytest.approx(amount * KG / 1000) for amount in amounts]


def changes(period):
    inventory = emissions_batch.run("in", report=period)._inventory
    found = turnover(parse_period(period), inventory.schedule, inventory.sites)
    return sorted(zip(found["site"].map(inventory.sites["enterprise_id"]), found["cause"], strict=True))


def test_a_quarter_of_monthly_quarterly_and_yearly_reporters():
    """A and Q go from 3,000 + 900 to 3,300 + 910. B owes June: its May, moved as A, Q and Y moved."""
    forms("A", months(1, 3, 1000) | months(4, 6, 1100))
    forms("B", months(1, 5, 500))
    forms("Q", {"2026Q1": 900, "2026Q2": 910})
    forms("Y", {"2026": 3650})
    forms("Z", {"2025": 365})
    figures, rows = report("2026Q2")
    amounts = figures[["emitted", "previous_month", "allocated", "estimated_missing"]] / KG
    assert amounts.tolist() == pytest.approx([3300 + 1000 + 910 + 910, 3000 + 1500 + 900 + 900, 910, 500 * 1700 / 1720])
    assert figures["like_for_like"] == pytest.approx(5120 / 4800 - 1)
    assert openpyxl.load_workbook("results.xlsx").sheetnames[0] == "季报"
    assert "应报企业 4 家，已报 3 家，另有 1 家只报了部分月份" in rows[3][0]
    assert "上年同季只有 1 家企业的数据" in rows[3][0]
    assert "1 家年报企业本季尚未到报送期" in rows[3][0]
    assert ["甲厂", PM, *tonnes(3000, 3300, 300), "产量或用量增加"] in rows
    assert not any(word in str(rows) for word in ("本月", "上月", "同月"))


@pytest.mark.parametrize("listed", [[], ["A|A厂|440606||月|2026-03"]])
def test_a_quarter_of_which_only_march_was_given_is_no_base(listed):
    if listed:
        roster(*listed)
    forms("A", months(3, 6, 1000))
    figures, rows = report("2026Q2")
    assert figures.isna()["like_for_like"]
    assert "上季只含3月" in rows[3][0]
    assert "%" not in rows[3][0]
    assert [PM, *tonnes(3000, 1000), *["—"] * 5, *tonnes(4000)] in rows
    assert "年初至今只含3–6月" in str(rows)


def test_a_year_shows_nothing_twice():
    forms("A", {"2025": 1000, "2026": 1200})
    _, rows = report("2026", "en")
    workbook = openpyxl.load_workbook("results.xlsx")
    assert (workbook.sheetnames[0], workbook.worksheets[0]._charts) == ("Annual report", [])
    assert rows[3][0].endswith("0.330 t emitted, up 20.0% on the year before.")
    assert rows[5:7] == [
        ["Pollutant", "This year", "Year before", "Change", "Like for like"],
        [PM, *tonnes(1200, 1000), pytest.approx(0.2), pytest.approx(0.2)],
    ]


def test_who_came_and_went_in_a_quarter(resave, tmp_path):
    """B closes after April, N opens in March, and M moves in May: −6,000 + 2,000 − 200 = −4,200 m³, or 1.155 t."""
    roster(
        "A|A厂|440606|龙江镇|月",
        "B|B厂|440606|龙江镇|月||2026-04",
        "N|N厂|440606|龙江镇|月|2026-03",
        f"{CODE}|旧厂|440606|龙江镇|月||2026-04",
        f"{CODE}|新厂|440605|桂城街道|月|2026-05",
    )
    forms("A", months(1, 3, 1000) | months(4, 6, 1100))
    forms("B", months(1, 4, 3000))
    forms("N", months(3, 6, 1000))
    forms(CODE, months(1, 4, 400), 企业名称="旧厂")
    forms(CODE, months(5, 6, 300), 企业名称="新厂", 行政区划代码="440605")
    figures, rows = report("2026Q2")
    assert figures["like_for_like"] == pytest.approx(0.1)
    assert "关停 1 家（B厂）、新增 1 家（N厂）、搬迁 1 家（新厂），颗粒物因此减少 1.155 吨" in rows[3][0]
    assert ["B厂", "2026-04 后关停", *tonnes(9000, 3000)] in rows
    assert ["新厂", "搬迁：顺德区龙江镇→南海区桂城街道", *tonnes(1200, 1000)] in rows
    assert ["B厂", PM, *tonnes(9000, 3000, -6000), "关停"] in rows
    assert ["N厂", PM, *tonnes(1000, 3000, 2000), "新增"] in rows

    (again,) = resave("xlsx", tmp_path / "again", without_cached_values(Path("results.xlsx"), tmp_path / "bare.xlsx"))
    assert [[cell for cell in row if cell != ""] for row in report_rows(again) if any(row)] == [
        [cell if isinstance(cell, str) else pytest.approx(cell) for cell in row] for row in rows if any(row)
    ]


def test_a_first_year_names_those_that_the_roster_opens_or_closes_within_it():
    roster("A|A厂|440606||月|2026-01", "B|B厂|440606||月||2026-04", "N|N厂|440606||月|2026-11")
    forms("A", months(1, 12, 1000)), forms("B", months(1, 4, 3000)), forms("N", months(11, 12, 100))
    _, rows = report("2026")
    assert "本年内关停 1 家（B厂）、新增 1 家（N厂）。" in rows[3][0]
    assert ["B厂", "2026-04 后关停", *tonnes("—", 12_000)] in rows
    assert "变化最大" not in str(rows)


def test_one_that_came_and_went_within_a_quarter_has_both_dates():
    roster("A|A厂|440606||月", "N|N厂|440606||月|2026-04|2026-05")
    forms("A", months(1, 6, 1000)), forms("N", months(4, 5, 100))
    assert ["N厂", "2026-04 起新增，2026-05 后关停", *tonnes("—", 200)] in report("2026Q2")[1]


def test_a_long_list_is_cut_with_the_sum_of_the_rest():
    roster("A|A厂|440606||月", *(f"C{n}|C{n}厂|440606||月||2026-02" for n in range(1, 9)))
    forms("A", months(2, 3, 1000))
    for n in range(1, 9):
        forms(f"C{n}", {"2026-02": 100 * n})
    _, rows = report("2026-03")
    assert ["其余 3 家", "关停 3", *tonnes(600, "—")] in rows
    assert ["合计", *tonnes(3600, "—")] in rows


def test_a_closure_whose_last_form_is_missing_is_named_but_not_weighed():
    roster("A|A厂|440606||月", "B|B厂|440606||月||2026-02")
    forms("A", months(1, 3, 1000))
    forms("B", months(1, 1, 3000))
    _, rows = report("2026-03")
    assert "关停 1 家（B厂），其中 1 家报表不全，增减量未计" in rows[3][0]
    assert ["B厂", "2026-02 后关停，缺报或暂缓"] in rows


def test_late_held_and_not_yet_due_are_neither_openings_nor_closures():
    forms("A", months(2, 4, 1000))
    forms("late", months(4, 4, 1000))
    forms("missing", months(2, 3, 1000))
    forms("held", months(2, 3, 1000) | {"2026-04": "约1000"})
    forms("Q", {"2026Q1": 900})
    assert [changes(period) for period in ("2026-02", "2026-04", "2026Q1")] == [[], [], []]
    inventory = emissions_batch.run("in", report="2026-05")._inventory
    waiting = not_yet_due(inventory.reported, inventory.schedule, inventory.sites)
    assert inventory.sites.loc[waiting, "enterprise_id"].tolist() == ["Q"]


def test_a_first_form_is_an_opening_only_where_last_years_were_given():
    for who in "AB":
        forms(who, months(11, 12, 1000, 2025) | months(1, 1, 1000))
    forms("N", {"2026-01": 500})
    forms("Y", {"2026": 500})
    forms("elsewhere", {"2026-01": 500}, 行政区划代码="440605")
    assert changes("2026-01") == [("N", "opened")]


def test_a_site_that_is_no_longer_due_has_closed():
    """As when this year's roster drops it."""
    roster("A|A厂|440606||月", "B|B厂|440606||月")
    forms("A", months(11, 12, 1000, 2025) | months(1, 1, 1000))
    forms("B", months(11, 12, 1000, 2025))
    inventory = emissions_batch.run("in", report="2026-01")._inventory
    schedule = inventory.schedule[inventory.schedule["state"] != "missing"]
    found = turnover(inventory.reported, schedule, inventory.sites)
    assert (inventory.sites.loc[found["site"], "name"].tolist(), found["cause"].tolist()) == (["B厂"], ["closed"])
