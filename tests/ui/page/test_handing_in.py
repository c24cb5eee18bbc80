"""Handing in on the page, a city's packages, and a new year."""

import os
import re
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.books import FILTER, NANHAI, form, hand_in, review, roster, settings
from tests.ui.page.clerk import Clerk


def step_four(clerk):
    """Whether it is ticked, and its text."""
    found = re.search(r'<section class="(\w*)">\s*<h2>4\. Hand in.*?</section>', clerk.get("/").text, re.S)
    return found[1] == "done", found[0]


@pytest.fixture
def february(clerk):
    form(clerk.path, "A", "2026-01"), form(clerk.path, "A", "2026-02", 900), roster(clerk.path, "A", "B")
    clerk.post("/refresh")
    return clerk


def test_the_tick_goes_when_the_month_changes_and_comes_back_when_that_is_undone(february):
    february.post("/save")
    assert not step_four(february)[0]
    package = february.post("/hand-in", period="2026-02")
    assert "SHA256SUMS.txt" in ZipFile(BytesIO(package.data)).namelist()
    assert step_four(february)[0]

    late = form(february.path, "B", "2026-02", 2000)
    february.post("/refresh")
    is_ticked, text = step_four(february)
    assert (is_ticked, "颗粒物 +0.550 t" in text) == (False, True)
    late.unlink()
    february.post("/refresh")
    assert step_four(february)[0]


def test_the_results_list_each_package_with_its_total(february):
    february.post("/hand-in", period="2026-02")
    form(february.path, "B", "2026-02", 2000)
    february.post("/refresh")
    february.post("/hand-in", period="2026-02")
    assert re.findall(r"<td>颗粒物 ([\d.]+)", february.get("/results").text) == ["0.798", "0.248"]
    assert step_four(february)[0]


def test_a_quarter_is_offered_with_its_last_month(february):
    assert "period=2026Q1" not in step_four(february)[1]
    form(february.path, "A", "2026-03")
    february.post("/refresh")
    assert "period=2026Q1" in step_four(february)[1]
    package = ZipFile(BytesIO(february.post("/hand-in", period="2026Q1").data))
    assert any("2026Q1" in name for name in package.namelist())


def test_a_city_drops_packages_like_forms_and_cannot_change_them(cli, clerk):
    form("顺德", "A", "2026-02"), form("南海", "A", "2026-02", 100, NANHAI, **FILTER)
    for county in ("顺德", "南海"):
        clerk.upload("上报.zip", hand_in(cli, county, "--report", "2026-02").read_bytes())
    assert (clerk.emitted(), clerk.tasks()) == (pytest.approx(302.5), [])
    assert "佛山市" in clerk.get("/").text
    form("顺德", "A", "2026-02", 2000)
    clerk.upload("上报.zip", hand_in(cli, "顺德", "--report", "2026-02").read_bytes())
    assert clerk.emitted() == pytest.approx(577.5)
    assert clerk.get("/files").text.count("which a later one replaces") == 1


@pytest.mark.parametrize("last_year", ["beside", "dropped"])
def test_a_new_year_takes_over_the_sheets_but_not_the_corrections(cli, last_year):
    form("2025", "A", "2025-12", 5, **FILTER), roster("2025", "A", "B"), settings("2025", 假定k值=1)
    review("2025", "2025-12/A.csv||2|原料用量|5|500")
    package = hand_in(cli, "2025", "--report", "2025-12")
    if last_year == "dropped":
        Path("别处").mkdir()
    clerk = Clerk(Path("2026" if last_year == "beside" else "别处/2026").absolute())
    if last_year == "dropped":
        clerk.upload(package.name, package.read_bytes())
    assert "Take them over" in clerk.get("/").text
    assert "Take them over" not in clerk.post("/take-over").text
    form(clerk.path, "A", "2026-01", **FILTER)
    clerk.post("/refresh")
    report = clerk.desk.runner.latest.report
    figures = report.figures.set_index("pollutant").loc["颗粒物"]
    assert figures[["emitted", "previous_month"]].tolist() == pytest.approx([27.5, 13.75])
    assert len(report.sites("missing")) == 1
    assert not list(clerk.path.glob("核实表*"))


def test_handing_in_twice_makes_one_package(february):
    assert february.post("/hand-in", period="2026-02").data == february.post("/hand-in", period="2026-02").data
    assert len(list((february.path / "结果").iterdir())) == 1


def test_settings_that_were_made_first_stay_and_do_not_end_the_offer(tmp_path):
    settings(tmp_path / "2025", 假定k值=1, 编制单位="旧名")
    clerk = Clerk(tmp_path / "2026")
    assert "Take them over" in clerk.post("/run", compiler="新名").text
    assert "Take them over" not in clerk.post("/take-over").text
    assert "Nothing more was taken over" in clerk.post("/take-over").text
    page = clerk.get("/settings").text
    assert ('value="新名"' in page, 'name="assume_k" value="1' in page) == (True, True)


def test_handing_in_march_is_not_called_handing_in_the_quarter(february):
    form(february.path, "A", "2026-03")
    february.post("/refresh"), february.post("/hand-in", period="2026-03")
    assert "last handed in for 2026-01~2026-03 has" in february.get("/").text


def test_a_late_form_moves_no_new_year_back_and_an_outdated_package_is_said_to_be(cli):
    form("2025", "A", "2025-12"), roster("2025", "A")
    package = hand_in(cli, "2025", "--report", "2025-12")
    late = form("2025", "B", "2025-12")
    os.utime(late, (package.stat().st_mtime + 60,) * 2)
    clerk = Clerk(Path("2026").absolute())
    assert "that package lacks those changes" in clerk.post("/take-over").text
    clerk.drop(late)
    page = clerk.get("/").text
    assert ("January 2026</h1>" in page, "for last year: B.csv" in page) == (True, True)


def test_a_city_opens_on_the_period_that_was_handed_in(cli, clerk):
    for who, month in ("A3", "B3", "A4", "B4"):
        form("顺德", who, f"2026-0{month}")
    clerk.drop(hand_in(cli, "顺德", "--report", "2026Q1"))
    assert "2026Q1</h1>" in clerk.get("/").text


def test_the_first_form_of_january_moves_no_new_year_back(cli):
    for who in "ABCDEF":
        form("2025", who, "2025-12")
    roster("2025", *"ABCDEF"), hand_in(cli, "2025", "--report", "2025-12")
    clerk = Clerk(Path("2026").absolute())
    clerk.post("/take-over")
    form(clerk.path, "A", "2026-01")
    assert "January 2026</h1>" in clerk.post("/refresh").text
