"""Regions, periods, double counting and gaps."""

import pytest

import emissions_batch
from tests.helpers import PM, codes, cutting, emitted, finding, printing, sheet_rows, write_csv


@pytest.mark.parametrize(
    ("typed", "units", "found"),
    [
        ("440606", "440000 广东省 440600 佛山市 440606 顺德区", []),
        ("110105", "110000 北京市 110000 北京市 110105 朝阳区", []),
        ("441900003", "440000 广东省 441900 东莞市 441900 东莞市", []),
        ("429004", "420000 湖北省 429004 仙桃市 429004 仙桃市", []),
        ("440600", "440000 广东省 440600 佛山市 440600 佛山市（未分县区）", []),
        ("440183", "440000 广东省 440100 广州市 440183 增城市", ["region-retired"]),
        ("440471", "440000 广东省 440400 珠海市 440471 珠海市（440471）", ["region-unlisted"]),
        ("510630", "510000 四川省 510600 德阳市 510630 德阳市（510630）", ["region-unlisted"]),
        ("", "unknown " * 6, ["region-missing"]),
        ("朝阳区", "unknown " * 6, ["region-ambiguous"]),
        ("999999", "unknown " * 6, ["region-unreadable"]),
    ],
)
def test_every_level_holds_the_row(account, typed, units, found):
    results = account(cutting(行政区划代码=typed))
    levels = results.regions.query("pollutant == @PM")
    assert levels[["region_code", "region_name"]].to_numpy().ravel().tolist() == units.split()
    assert (levels["emitted"].tolist(), codes(results)) == ([275] * 3, found)


def test_sites_and_years_are_kept_apart(account):
    rows = (
        cutting(),
        cutting(行政区划代码="440605"),
        cutting(统计期="2025"),
        cutting(企业编号="", 企业名称="乙厂", 统计期="2025"),
    )
    totals = account(*rows).enterprises.query("pollutant == @PM")
    assert totals[["enterprise_id", "region_code", "year", "emitted"]].to_numpy().tolist() == [
        ["A", "440605", 2026, 275],
        ["A", "440606", 2025, 275],
        ["A", "440606", 2026, 275],
        ["乙厂", "440606", 2025, 275],
    ]


def test_the_default_period_serves_only_rows_without_one(account):
    rows = cutting(统计期=""), cutting(企业编号="B", 统计期="2025")
    assert set(account(*rows, period="2026年3月").lines["period"]) == {"2026-03", "2025"}
    results = account(*rows)
    assert codes(results) == ["period-missing"]
    assert results.enterprises["year"].isna().tolist() == [True, True, False, False]


def test_year_and_month_in_two_columns(account):
    assert set(account(cutting(月份=3), cutting(月份="第二季度")).lines["period"]) == {"2026-03", "2026Q2"}


def test_2026_point_1_is_ambiguous_and_marks_every_year_incomplete(account):
    results = account(cutting(统计期=2026.1), printing())
    assert "October" in finding(results, "period-ambiguous")["message"]
    assert not results.enterprises["complete"].any()


def test_longer_periods_are_spread_by_days(account, tmp_path):
    results = account(
        cutting(统计期="2024"), cutting(企业编号="B", 统计期="2024Q1"), cutting(企业编号="C", 统计期="2024-02")
    )
    months = results.monthly.query("level == 'city' and pollutant == @PM").set_index("month")
    january, spread = 275 * (31 / 366 + 31 / 91), 275 * (29 / 366 + 29 / 91)
    assert months.loc["2024-02", ["emitted", "allocated"]].tolist() == pytest.approx([spread + 275, spread])
    results.write_workbook(tmp_path / "out.xlsx")
    amounts, allocated, changes = sheet_rows(tmp_path / "out.xlsx", "Monthly")[:3]
    assert [amounts["Feb"], allocated["Feb"], changes["Feb"]] == pytest.approx(
        [spread + 275, spread, spread + 275 - january]
    )
    assert [amounts["Year to date"], amounts["Whole year"]] == pytest.approx([275 * (2 + 91 / 366), 825])


@pytest.mark.parametrize("longer", ["2026", "2026Q1"])
def test_the_longer_of_two_overlapping_rows_is_held_back(account, longer):
    results = account(cutting(统计期=longer, 原料用量=9000), cutting(统计期="2026-03"), printing())
    assert finding(results, "period-overlap")[["severity", "cell"]].tolist() == ["error", "D2"]
    assert (emitted(results, PM), emitted(results, "挥发性有机物")) == (275, 563)


def test_a_quarter_and_a_later_month_do_not_overlap(account):
    assert emitted(account(cutting(统计期="2026Q1"), cutting(统计期="2026-04")), PM) == 550


def test_a_copy_counts_once_whatever_its_order_and_units(tmp_path):
    write_csv(tmp_path / "a.csv", [cutting(), cutting(原料用量=2000)])
    write_csv(tmp_path / "b.csv", [cutting(原料用量=0.2, 原料单位="万立方米"), cutting(), cutting(企业编号="B")])
    results = emissions_batch.run([tmp_path, tmp_path / "a.csv"])
    assert (emitted(results, PM), codes(results), results.complete) == (pytest.approx(1100), ["rows-copied"], True)


@pytest.mark.parametrize("change", [{"原料用量": 1200}, {"颗粒物治理技术": "袋式除尘", "颗粒物k值": 1}])
def test_different_figures_in_two_files_hold_back_both(tmp_path, change):
    write_csv(tmp_path / "a.csv", [cutting()])
    write_csv(tmp_path / "b.csv", [cutting(**change)])
    results = emissions_batch.run(tmp_path)
    assert results.lines.empty
    errors = results.findings.query("severity == 'error'")
    assert ["a.csv" in message and "b.csv" in message for message in errors["message"]] == [True, True]


@pytest.mark.parametrize(
    ("change", "total", "found"),
    [({}, 550, ["rows-identical"]), ({"备注": "二线"}, 550, []), ({"原料用量": 2000}, 825, [])],
)
def test_like_rows_on_one_sheet_are_two_production_lines(run_each, change, total, found):
    results = run_each(lambda change: [cutting(), cutting(**change)])
    assert (emitted(results, PM), codes(results)) == (total, found)


def test_a_late_monthly_reporter_is_listed(account, tmp_path):
    periods = {"A": ["2026-03", "2026-04"], "B": ["2026-03"], "C": ["2026"], "D": ["2026Q1", "2026-04"]}
    results = account(*(cutting(企业编号=name, 统计期=period) for name in periods for period in periods[name]))
    assert results.findings[["code", "enterprise_id"]].to_numpy().tolist() == [["month-missing", "B"]]
    results.write_workbook(tmp_path / "out.xlsx")
    assert [row["Missing months"] for row in sheet_rows(tmp_path / "out.xlsx", "Missing reports")] == ["2026-04"]
