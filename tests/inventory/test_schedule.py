"""What is due, and has not come."""

import pytest

import emissions_batch
from emissions_batch.core.values.periods import parse_period
from emissions_batch.inventory.schedule import states_in
from emissions_batch.survey.cleaning.periods import period_of
from tests.helpers import PM, answers, codes, cutting, material, sheet_rows, write_csv
from tests.survey.cleaning.test_filers import site


def county(tmp_path, filed, roster=None, **options):
    write_csv(
        tmp_path / "s.csv", [cutting(企业编号=name, 统计期=period) for name in filed for period in filed[name].split()]
    )
    if roster:
        write_csv(
            tmp_path / "名录.csv", [site(企业编号=name, 报送频次=frequency) for name, frequency in roster.items()]
        )
    return emissions_batch.run(tmp_path, lang="en", **options)


def missing(tmp_path, filed, roster=None):
    results = county(tmp_path, filed, roster)
    results.write_workbook(tmp_path / "out.xlsx")
    rows = sheet_rows(tmp_path / "out.xlsx", "Missing reports") if len(results.findings) else []
    assert set(results.findings["enterprise_id"]) == {row["Enterprise ID"] for row in rows}
    return {row["Enterprise ID"]: row["Missing months"] for row in rows}


@pytest.mark.parametrize(
    ("filed", "roster", "expected"),
    [
        ({"A": "2026Q1 2026Q2", "B": "2026Q1"}, None, {"B": "2026Q2"}),
        ({"A": "2026-01 2026-03"}, None, {"A": "2026-02"}),
        ({"A": "2026-03 2026-04 2026-05", "B": "2026Q1", "C": "2026"}, None, {}),
        ({"A": "2026-01 2026-02"}, {"A": "月", "B": "月", "C": "季", "D": "年"}, {"B": "2026-01, 2026-02"}),
        ({"A": "2026-03"}, {"A": "月", "B": "每月", "C": "季度", "D": "年"}, {"B": "2026-03", "C": "2026Q1"}),
        ({"A": "2026"}, {"A": "年", "B": "年报"}, {"B": "2026"}),
    ],
)
def test_who_is_missing(tmp_path, filed, roster, expected):
    assert missing(tmp_path, filed, roster) == expected


def test_each_month_says_how_many_were_due_and_how_many_filed(tmp_path):
    missing(
        tmp_path, {"A": "2026-01 2026-02", "B": "2026-01", "C": "2026"}, {"A": "月", "B": "月", "C": "年", "D": "月"}
    )
    rows = {row["Item"]: [row["Jan"], row["Feb"], row["Mar"]] for row in sheet_rows(tmp_path / "out.xlsx", "Monthly")}
    assert (rows["enterprises due"], rows["enterprises filed"]) == ([4, 4, 1], [3, 2, 1])
    months = emissions_batch.run(tmp_path).monthly.query(f"level == 'county' and pollutant == '{PM}'")
    assert months[["due", "filed"]].to_numpy().tolist()[:2] == [[4, 3], [4, 2]]


def reports(results, state="missing"):
    """The schedule's reports in one state, as "A 2026-02"."""
    schedule, ids = results._inventory.schedule, results._inventory.sites["enterprise_id"]
    return [f"{ids[row.site]} {period_of(row)}" for row in schedule[schedule["state"] == state].itertuples()]


def sent(results, period):
    periods, ids = results._inventory.to_send(parse_period(period)).periods, results._inventory.sites["enterprise_id"]
    return [f"{ids[site]} {asked}" for site, asked in periods.items()]


@pytest.mark.parametrize(
    ("filed", "roster", "month", "expected"),
    [
        # A site goes on as it last reported.
        ({"A": "2026-06 2026-07", "B": "2026-03 2026Q2"}, None, "2026-07", ["A 2026-03", "A 2026-04", "A 2026-05"]),
        ({"A": "2026Q1 2026-04"}, None, "2026-05", ["A 2026-05"]),
        ({"A": "2026-01 2026Q2"}, None, "2026-09", ["A 2026-02", "A 2026-03", "A 2026Q3"]),
        ({"A": "2026-01~2026-02", "B": "2026-03"}, None, "2026-03", ["A 2026-03"]),
        # It goes on into the next year only if it filed in the last quarter.
        ({"A": "2025-06 2026-01", "B": "2025-06"}, None, "2026-01", []),
        ({"A": "2025-12 2026-01", "B": "2025-12", "C": "2025Q4", "D": "2025"}, None, "2026-01", ["B 2026-01"]),
        ({"A": "2026-12", "B": "2025"}, None, "2026-12", ["B 2026"]),
        # Nothing after the reported month is an arrear, whoever has filed it.
        ({"A": "2026-02 2026-03", "B": "2026-02"}, {"A": "月", "B": "月", "C": "季"}, "2026-02", []),
        ({"A": "2026", "B": "2026-03"}, {"A": "年", "B": "月", "C": "年"}, "2026-03", []),
        # What has come of a quarter is not asked for again.
        ({"A": "2026-01"}, {"A": "季"}, "2026-03", ["A 2026-02~2026-03"]),
        # A blank frequency: as its own forms do, else as most listed sites do, else as most forms do.
        ({"A": "2026Q1", "B": "2026-04"}, {"A": "", "B": "月"}, "2026-04", []),
        ({"A": "2026-03"}, {"A": "月", "B": "季", "C": "季", "D": ""}, "2026-03", ["B 2026Q1", "C 2026Q1", "D 2026Q1"]),
        ({"A": "2026Q1", "B": "2026Q1"}, {"D": ""}, "2026-03", ["D 2026Q1"]),
        # Monthly forms follow a yearly survey, but not that of the year before last.
        ({"A": "2025", "B": "2025"}, None, "2026-01", ["A 2026-01", "B 2026-01"]),
        ({"A": "2025 2026-01", "B": "2025"}, None, "2026-01", ["B 2026-01"]),
        ({"A": "2025 2026-01", "B": "2025"}, None, "2026-02", ["A 2026-02", "B 2026-01", "B 2026-02"]),
        ({"A": "2025 2026-01", "B": "2025"}, {"A": "月"}, "2026-01", []),
        ({"A": "2026-01", "B": "2025"}, None, "2026-01", []),
        ({"A": "2024"}, None, "2026-01", []),
        ({"A": "2026Q1 2026Q2"}, None, "2026-07", []),
        # A short gap at the turn of the year is one like any other, but last year's month for comparison opens none.
        ({"A": "2025-11 2025-12 2026-02"}, None, "2026-02", ["A 2026-01"]),
        ({"A": "2025-10 2025-11 2026-01"}, {"A": "月"}, "2026-01", ["A 2025-12"]),
        ({"A": "2025Q2 2025Q3 2026Q1"}, {"A": "季"}, "2026-03", ["A 2025Q4"]),
        ({"A": "2025-10 2026-01~2026-09 2026-10"}, None, "2026-10", []),
        ({"A": "2025-11 2025-12 2026-12"}, None, "2026-12", []),
    ],
)
def test_what_is_due_by_the_period_to_report(tmp_path, filed, roster, month, expected):
    assert reports(county(tmp_path, filed, roster, month=month)) == expected


def test_a_site_owes_nothing_of_a_quarter_after_it_has_closed(tmp_path):
    write_csv(tmp_path / "名录.csv", [site(报送频次="季", 停止报送="2026-04")])
    results = county(tmp_path, {"A": "2026Q1"}, month="2026-06")
    assert reports(results) == ["A 2026-04"]
    assert results.report.set_index("pollutant").loc[PM, "estimated_missing"] == 0


def test_a_report_that_an_answer_waives_is_not_idle(tmp_path):
    write_csv(tmp_path / "s.csv", [material("白乳胶"), material("PU底漆", 企业编号="B", 用量=0)])
    write_csv(tmp_path / "q.csv", answers("涂料类型|所有|白乳胶|不核算"))
    results = emissions_batch.run(tmp_path)
    assert (reports(results, "filed"), reports(results, "idle")) == (["A 2026"], ["B 2026"])


def test_a_blank_frequency_is_quiet_and_makes_a_site_due(tmp_path):
    results = county(tmp_path, {"A": "2026-01"}, {"A": "", "B": "", "C": ""}, month="2026-01")
    assert results.monthly[["due", "filed"]].drop_duplicates().to_numpy().tolist() == [[3, 1]]
    assert codes(results) == ["report-missing"]


def test_a_form_under_a_wrong_date_is_neither_chased_nor_sent_again(tmp_path):
    filed = dict.fromkeys("ABCD", "2026-02 2026-03") | {"E": "2026-02 2025-03"}
    results = county(tmp_path, filed, month="2026-03")
    assert (reports(results), reports(results, "misdated"), sent(results, "2026-03")) == ([], ["E 2026-03"], [])
    assert results.report.set_index("pollutant").loc[PM, "estimated_missing"] == pytest.approx(275)


def test_a_site_has_the_gravest_state_of_its_reports_in_a_quarter_or_a_year(account):
    march = {"A": {}, "B": {"原料用量": "?"}, "C": {"原料用量": 0}, "D": {"颗粒物治理技术": "魔法"}}
    rows = [cutting(企业编号=who, 统计期="2026-02") for who in "ABCDE"]
    rows += [cutting(企业编号=who, 统计期="2026-03", **more) for who, more in march.items()]
    schedule = account(*rows)._inventory.schedule
    states = {period: states_in(schedule, parse_period(period)).tolist() for period in ("2026-03", "2026Q1", "2026")}
    assert states["2026-03"] == ["filed", "held", "idle", "doubt", "missing"]
    assert states["2026Q1"] == states["2026"] == ["filed", "held", "filed", "doubt", "missing"]
    assert states_in(schedule, parse_period("2026Q2")).empty
