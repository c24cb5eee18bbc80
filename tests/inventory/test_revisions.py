"""What has changed in the months that were handed in. Changes are in m³ cut, at 0.275 kg each."""

import shutil
from pathlib import Path

import pytest

from tests.books import FILTER, NANHAI, figures, form, hand_in, review, revisions, roster, run, settings
from tests.helpers import loud, sheet_rows
from tests.report.month.test_report import report_rows


@pytest.fixture(autouse=True)
def _january_and_february(cli):
    """B has not filed February."""
    (
        form("县", "A", "2026-01"),
        form("县", "B", "2026-01", 2000),
        form("县", "A", "2026-02", 900),
        roster("县", "A", "B"),
    )


def first_sheet(results):
    results.write_workbook("results.xlsx")
    return report_rows(columns=None)


def test_the_year_to_date_reconciles_on_the_report(cli):
    hand_in(cli, "县", "--report", "2026-02")
    form("县", "B", "2026-02", 1800), form("县", "A", "2026-01", 1200)
    form("县", "A", "2026-03", 1100), form("县", "B", "2026-03", 2000)
    results = run("县", report="2026-03")
    assert revisions(results) == [("2026-01", "A", "form", 200), ("2026-02", "B", "late", 1800)]
    assert figures(results)[["revised", "year_to_date"]].tolist() == pytest.approx([550, 2475])
    rows = first_sheet(results)
    assert ["颗粒物", *map(pytest.approx, (1.0725, 0.55, 0.8525, 2.475))] in rows
    assert "at 2 enterprises: 颗粒物 up 0.550 t" in str(rows)
    january = sheet_rows("results.xlsx", "Revisions")[0]
    assert [january[name] for name in ("Month", "As handed in", "Now")] == ["2026-01", 275, pytest.approx(330)]


def test_each_cause(cli):
    form("县", "C", "2026-01", 100, **FILTER), form("县", "D", "2026-01", 50), form("县", "E", "2026-01", 70)
    hand_in(cli, "县", "--report", "2026-02")
    review("县", "2026-01/A.csv||2|原料用量|1000|1010"), settings("县", 假定k值=1)
    Path("县/2026-01/D.csv").unlink()
    form("县", "E", "2026-01", "很多"), form("县", "F", "2026-02", 5)
    assert revisions(run("县", report="2026-02")) == [
        ("2026-01", "A", "correction", 10),
        ("2026-01", "C", "rules", -90),
        ("2026-01", "D", "form", -50),
        ("2026-01", "E", "form", -70),
        ("2026-02", "F", "late", 5),
    ]


def test_a_correction_that_is_taken_back_is_one_too(cli):
    sheet = review("县", "2026-01/A.csv||2|原料用量|1000|1010")
    hand_in(cli, "县", "--report", "2026-02")
    sheet.unlink()
    assert revisions(run("县", report="2026-02")) == [("2026-01", "A", "correction", -10)]


def test_renaming_and_moving_revises_nothing(cli):
    hand_in(cli, "县", "--report", "2026-02")
    shutil.move("县/2026-01/A.csv", "县/2026-02/一月.csv"), shutil.move("县", "顺德")
    results = run("顺德", report="2026-02")
    assert (revisions(results), figures(results)["revised"]) == ([], 0)
    assert "Nothing that was last handed in" in str(first_sheet(results))


def test_a_site_that_gets_its_id_or_its_county_later_is_not_revised(cli):
    form("县", "C", "2026-01", 100, region="", 企业编号="")
    hand_in(cli, "县", "--report", "2026-02")
    roster("县", "A", "B", "C")
    assert revisions(run("县", report="2026-02")) == []


def test_a_site_that_is_given_another_id_is_not_revised(cli):
    hand_in(cli, "县", "--report", "2026-02")
    form("县", "B", "2026-01", 2000, 企业编号="B2"), roster("县", "A", "B2|示例B厂|440606||2120|月||")
    assert revisions(run("县", report="2026-02")) == []


def test_january_handed_in_again_is_still_a_revision_of_the_year_to_date_that_was_signed(cli):
    hand_in(cli, "县", "--report", "2026-02")
    form("县", "A", "2026-01", 1200), form("县", "A", "2026-03")
    hand_in(cli, "县", "--report", "2026-01")
    assert revisions(run("县", report="2026-03")) == [("2026-01", "A", "form", 200)]


def test_another_countys_package_among_the_records_is_none(cli):
    hand_in(cli, "县", "--report", "2026-02")
    form("南海", "C", "2026-02", region=NANHAI), form("县", "B", "2026-02", 1800)
    hand_in(cli, "南海", "--report", "2026-02", "-o", "县/结果/南海.zip")
    results = run("县", report="2026-02")
    assert (revisions(results), loud(results)) == ([("2026-02", "B", "late", 1800)], ["package-misplaced"])


def test_a_late_quarter_revises_only_its_months_that_were_handed_in(cli):
    hand_in(cli, "县", "--report", "2026-02")
    form("县", "Q", "2026Q1", 900)
    results = run("县", report="2026-03")
    assert revisions(results) == [("2026-01", "Q", "late", 310), ("2026-02", "Q", "late", 280)]


def test_a_revision_is_stated_once_and_a_later_record_is_not_set_against_an_earlier_month(cli):
    hand_in(cli, "县", "--report", "2026-02")
    form("县", "B", "2026-02", 1800), form("县", "A", "2026-03")
    march = hand_in(cli, "县", "--report", "2026-03")
    form("县", "A", "2026-04")
    assert revisions(run("县", report="2026-04")) == revisions(run("县", report="2026-02")) == []
    assert revisions(run(march, report="2026-03")) == [("2026-02", "B", "late", 1800)]


def test_without_a_record_nothing_is_said():
    results = run("县", report="2026-02")
    assert results.report["revised"].isna().all() and results.revisions.empty
    assert "handed in" not in str(first_sheet(results))


def test_a_late_december_is_last_years_revision_and_no_part_of_this_years(cli):
    form("去年", "A", "2025-12"), form("去年", "B", "2025-11"), roster("去年", "A", "B")
    hand_in(cli, "去年", "--report", "2025-12")
    form("去年", "B", "2025-12", 400)
    results = run("去年", "县", report="2026-01")
    assert revisions(results) == [("2025-12", "B", "late", 400)]
    assert figures(results)[["revised", "revised_earlier", "year_to_date"]].tolist() == pytest.approx([0, 110, 825])


def test_another_countys_months_are_not_late(cli):
    hand_in(cli, "县", "--report", "2026-02")
    form("南海", "A", "2026-01", region=NANHAI), roster("南海", "A", region=NANHAI)
    assert revisions(run("县", "南海", report="2026-02")) == []
