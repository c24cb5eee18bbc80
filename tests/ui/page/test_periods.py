"""The period is the clerk's choice. Each form here makes 0.275 t."""

import datetime as dt
import re
from html import unescape

import pytest

from tests.books import form, roster
from tests.helpers import cutting, write_csv
from tests.ui.page.clerk import HOME, Clerk
from tests.ui.page.test_desk import by_period


def heading(clerk):
    return re.search("<h1>.*?([A-Za-z]* ?20\\d\\d\\w*)</h1>", clerk.get("/").text)[1].strip()


@pytest.fixture
def quarter(clerk):
    """B has not filed February."""
    for who, month in ("A1", "A2", "A3", "B1", "B3"):
        form(clerk.path, who, f"2026-0{month}")
    clerk.post("/refresh")
    return clerk


@pytest.mark.parametrize(
    ("period", "words", "tonnes"),
    [("2026-02", "This month", 0.275), ("2026Q1", "This quarter", 1.375), ("2026", "This year", 1.375)],
)
def test_a_month_a_quarter_or_the_year_is_chosen_and_outlasts_a_restart(quarter, period, words, tonnes):
    page = quarter.post("/month", month=period).text
    assert (f"{tonnes} t emitted" in page, f"period={period}&" in page) == (True, True)
    again = Clerk(quarter.path)
    again.get("/"), again.wait()
    assert (str(again.desk.runner.latest.month), words in again.get("/totals").text) == (period, True)
    again.post("/month", month="latest")
    assert heading(again) == "March 2026"
    assert "is no period" in again.post("/month", month="soon").text


@pytest.mark.parametrize(("sites", "yearly"), [(2, 0), (6, 0), (6, 6)])
def test_one_early_form_does_not_move_it_but_is_mentioned(clerk, sites, yearly):
    for number in range(sites + yearly):
        form(clerk.path, f"E{number}", "2026-03" if number < sites else "2026")
    form(clerk.path, "E0", "2026-04")
    assert "Filed for April 2026 so far: 1" in clerk.post("/refresh").text
    assert heading(clerk) == "March 2026"


@pytest.mark.parametrize("period", ["2026Q1", "2026"])
def test_without_monthly_forms_it_is_the_quarter_or_the_year(clerk, period):
    form(clerk.path, "A", period)
    assert f"Hand in {period}" in clerk.post("/refresh").text
    assert heading(clerk) == period


@pytest.mark.parametrize(("frequency", "due"), [("月", "January 2090"), ("季", "2090Q1"), ("年", "2090")])
def test_a_roster_alone_shows_who_is_due(tmp_path, frequency, due):
    clerk = Clerk(tmp_path / "2090")
    roster(clerk.path, *(f"{who}|示例{who}厂|440606||2120|{frequency}||" for who in "AB"))
    assert ("0 of 2 filed" in clerk.post("/refresh").text, heading(clerk)) == (True, due)
    assert len(re.findall("示例.厂", clerk.get("/grid", state="missing").text)) == 2


def test_in_a_folder_without_a_year_that_is_last_month(clerk):
    roster(clerk.path, "A")
    clerk.post("/refresh")
    assert str(clerk.desk.runner.latest.month) == f"{dt.date.today().replace(day=1) - dt.timedelta(1):%Y-%m}"


def test_the_grid_says_which_period_it_filters_and_a_cell_opens_its_own(quarter):
    assert "missing in March 2026: 0" in quarter.get("/grid", state="missing").text
    assert "missing in some month of 2026Q1: 1" in quarter.get("/grid", state="missing", period="2026Q1").text
    grid = quarter.get("/grid", state="missing", period="2026-02").text
    link = unescape(re.search(r'href="([^"]*)" title="missing"', grid)[1])
    page = quarter.client.get(HOME + link).text
    assert ("It has not filed February 2026" in page, "As submitted" in page) == (True, False)


@pytest.mark.parametrize("stated", ["", "2026-01"])
def test_a_file_is_dated_again_and_again(clerk, stated):
    write_csv(clerk.path / "a.csv", [cutting(统计期=stated), cutting(统计期=stated, 原料用量=2000)])
    clerk.post("/refresh")
    assert "nothing was changed" in clerk.post("/date", period="2026-03").text
    for period in ("2026-03", "2026-04", "2026-03", "2026-01"):
        assert f"count for {period}: 1" in clerk.post("/date", name="a.csv", period=period).text
        assert by_period(clerk) == {period: 825}
    assert "Date it again" in clerk.get("/files").text
    assert "Nothing was changed" in clerk.post("/date", name="a.csv", period="2026年1月").text


def test_dating_moves_no_row_of_a_list_that_states_its_own_period(clerk):
    rows = [cutting(企业编号=who, 统计期=period) for who, period in (("A", "2026-01"), ("B", "2026-02"))]
    (
        write_csv(clerk.path / "whole.csv", rows),
        write_csv(clerk.path / "part.csv", [rows[0] | {"企业编号": "C"}, cutting(企业编号="D", 统计期="")]),
    )
    clerk.post("/refresh")
    for period in ("2026-03", "2026-04"):
        assert "Not dated: whole.csv" in clerk.post("/date", name=["whole.csv", "part.csv"], period=period).text
    assert by_period(clerk) == {"2026-01": 550, "2026-02": 275, "2026-04": 275}


@pytest.mark.parametrize(("frequency", "is_asked"), [("月", True), ("季", True), ("", True), ("年", False)])
def test_a_form_that_only_the_folders_name_dates_is_asked_about_unless_its_site_is_yearly(
    tmp_path, frequency, is_asked
):
    clerk = Clerk(tmp_path / "2026")
    form(clerk.path, "B", "2026-03"), form(clerk.path, "C", "2026-03")
    roster(clerk.path, f"A|甲厂|440606||2120|{frequency}||", "B", "C")
    assert ("state no period" in clerk.drop(write_csv(tmp_path / "a.csv", [cutting(统计期="")]))) == is_asked
    for typed, periods in (("2026", {"2026": 275, "2026-03": 550}), ("3月", {"2026-03": 825})):
        clerk.post("/date", name="a.csv", period=typed)
        assert ("state no period" in clerk.get("/files").text, by_period(clerk)) == (False, periods)


def test_a_month_with_something_held_back_still_shows_what_counts(clerk):
    write_csv(clerk.path / "a.csv", [cutting(统计期="2026-03", 原料用量=amount) for amount in (1000, "约5")])
    clerk.post("/refresh")
    assert ">held back 0.275</a>" in clerk.get("/grid").text
