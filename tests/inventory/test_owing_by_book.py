"""A roster makes sites due only in its own book's years."""

from pathlib import Path

import pytest

from tests.books import NANHAI, due, figures, form, roster, run, settings
from tests.helpers import dump_workbook, loud


@pytest.fixture(autouse=True)
def _last_year(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for month in ("2025-11", "2025-12"):
        form("2025", "A", month), form("2025", "B", month)
    form("2026", "A", "2026-01")


def test_a_site_that_this_years_roster_leaves_off_has_closed_and_a_new_one_owes_nothing_of_last_year():
    roster("2025", "A", "B"), roster("2026", "A", "C"), form("2026", "C", "2026-01")
    results = run("2025", "2026", report="2026-01")
    assert (due(results, "2025-12"), due(results, "2026-01"), loud(results)) == ((2, 2), (2, 2), [])
    assert figures(results)["estimated_missing"] == 0


def test_this_years_new_site_is_named_though_another_still_owes_december():
    roster("2025", "A", "B"), roster("2026", "A", "B", "C"), Path("2025/2025-12/B.csv").unlink()
    form("2026", "B", "2026-01"), form("2026", "C", "2026-01")
    run("2025", "2026", report="2026-01").write_workbook("results.xlsx")
    assert "1 opened (示例C厂)" in dump_workbook("results.xlsx")


def test_a_site_that_only_gets_another_id_neither_closes_nor_opens():
    roster("2025", "A", "B"), roster("2026", "A", "B2|示例B厂|440606||2120|月||")
    form("2026", "B", "2026-01", 企业编号="B2")
    run("2025", "2026", report="2026-01").write_workbook("results.xlsx")
    assert "Who opened, closed or moved" not in dump_workbook("results.xlsx")


def test_a_listed_site_that_is_silent_this_year_is_estimated_from_last_years_book():
    roster("2025", "A", "B"), roster("2026", "A", "B")
    results = run("2025", "2026", report="2026-01")
    assert (due(results, "2026-01"), figures(results)["estimated_missing"]) == ((2, 1), pytest.approx(275))


@pytest.mark.parametrize("has_settings", [False, True])
def test_without_a_roster_this_year_those_go_on_that_filed_and_have_not_closed(has_settings):
    form("2025", "D", "2025-11"), form("2025", "D", "2025-12")
    roster("2025", "A", "B", "C", "D|示例D厂|440606||2120|月||2025-12")
    if has_settings:
        settings("2026", 编制单位="分局")
    assert due(run("2025", "2026", report="2026-01"), "2026-01") == (2, 1)


@pytest.mark.parametrize("has_roster", [False, True])
def test_a_late_form_for_december_does_not_make_last_year_this_books(has_roster):
    roster("2026", "A", "C"), form("2026", "C", "2026-01"), form("2026", "E", "2025-12")
    if has_roster:
        roster("2025", "A", "B")
    results = run("2025", "2026", report="2025-12")
    assert "C" not in set(results.findings.query("code in ('month-missing', 'report-missing')")["enterprise_id"])


def test_a_county_that_starts_later_owes_nothing_of_the_others_months():
    roster("2026", "A"), form("2026", "A", "2026-02"), form("2026", "A", "2026-03")
    roster("南海", "A", "B", region=NANHAI), form("南海", "A", "2026-03", region=NANHAI)
    results = run("2026", "南海", report="2026-03")
    assert (due(results, "2026-02"), due(results, "2026-03")) == ((1, 1), (3, 2))


def test_a_form_outside_the_book_answers_for_its_site():
    roster("2026", "A", "B")
    results = run("2026", form("来件", "B", "2026-01"), report="2026-01")
    assert (due(results, "2026-01"), loud(results)) == ((2, 2), [])


def test_a_new_years_roster_without_forms_says_who_gets_one(cli, tmp_path):
    roster("2025", "A", "B"), roster("新", "A", "C")
    cli("hand-in", "2025", "--report", "2025-12", "-o", "新/2025.zip")
    cli("template", "--from", "新", "--period", "2026-01", "-o", "发")
    assert sorted(path.name[:4] for path in tmp_path.glob("发/**/*.xlsx")) == ["示例A厂", "示例C厂"]
    assert due(run("新", report="2026-01"), "2025-12") == (2, 2)
