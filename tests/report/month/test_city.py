"""A city's report says what each county handed in, and which have not."""

import shutil
from pathlib import Path

import pdfplumber
import pytest

from tests.books import FILTER, NANHAI, figures, form, hand_in, kg, revisions, run, settings
from tests.helpers import loud, spraying, washing, write_csv
from tests.report.month.test_report import report_rows


@pytest.fixture(autouse=True)
def _february(cli):
    """Both have a site A. 顺德 assumes k = 1, and emits 27.5 kg a month; 南海 assumes 0.5, and emits 151.25."""
    settings("顺德", 假定k值=1, 编制单位="顺德分局"), settings("南海", 假定k值=0.5, 编制单位="南海分局")
    for month in ("2026-01", "2026-02"):
        form("顺德", "A", month, **FILTER), form("南海", "A", month, region=NANHAI, **FILTER)
    for county in ("顺德", "南海"):
        hand_in(cli, county, "--report", "2026-02", "-o", f"市/{county}2.zip")


def report_of(results):
    """Its text, and its rows by their first cell."""
    results.write_workbook("results.xlsx")
    rows = report_rows(columns=None)
    return str(rows), {row[0]: row[1:] for row in reversed(rows)}


def test_it_is_the_sum_of_the_packages_under_the_citys_name():
    results = run("市", report="2026-02")
    text, rows = report_of(results)
    assert (figures(results)["emitted"], kg(results)) == (pytest.approx(178.75), 357.5)
    assert "package-differs" not in loud(results)
    assert "佛山市" in text and "分局" not in text
    assert (rows["顺德区"][1:], rows["南海区"][1:]) == (pytest.approx([0.0275] * 2), pytest.approx([0.15125] * 2))
    assert rows["禅城区"] == rows["三水区"] == rows["高明区"] == ["not handed in", "—", "—"]


def test_a_full_report_is_still_two_pages(cli, resave, tmp_path):
    """It has revisions, twenty sites that have not filed, and each of the city's counties. English takes three."""
    hand_in(cli, "市", "--report", "2026-02")
    write_csv(
        Path("顺德/旧.csv"), [washing(企业编号=n, 企业名称=f"示例{n}羽绒制品厂", 统计期="2026-02") for n in range(20)]
    )
    write_csv(Path("顺德/新.csv"), [spraying(统计期="2026-03", 企业名称=""), washing(统计期="2026-03", 企业名称="")])
    hand_in(cli, "顺德", "--report", "2026-03", "-o", "市/顺德3.zip")
    cli("run", "市", "--report", "2026-03")
    with pdfplumber.open(*resave("pdf", tmp_path, tmp_path / "results.xlsx")) as printed:
        assert "签发" in printed.pages[1].extract_text()


def test_a_county_whose_package_is_last_months_is_named(cli):
    form("顺德", "A", "2026-03", **FILTER)
    hand_in(cli, "顺德", "--report", "2026-03", "-o", "市/顺德3.zip")
    results = run("市", report="2026-03")
    text, rows = report_of(results)
    assert figures(results)[["emitted", "estimated_missing"]].tolist() == pytest.approx([27.5, 151.25])
    assert rows["南海区"] == ["not yet (last: 2026-02)", "—", "—"]
    assert "南海区" in text.partition("these have not")[2].partition(".")[0]


def test_a_city_hands_in_too_and_states_what_a_county_has_revised_since(cli):
    package = shutil.copy(hand_in(cli, "市", "--report", "2026-02"), "省.zip")
    form("顺德", "A", "2026-02", 3000, **FILTER), form("顺德", "A", "2026-03", **FILTER)
    hand_in(cli, "顺德", "--report", "2026-03", "-o", "市/顺德3.zip")
    assert revisions(run("市", report="2026-03")) == [("2026-02", "A", "form", 200)]
    quarter = report_of(run("市", report="2026Q1"))[0]
    assert "handed in for 2026-01~2026-02 has been revised" in quarter  # and not its counties' March
    assert report_of(run("市", report="2026-02"))[1]["顺德区"][1:] == pytest.approx([0.0275, 0.0825])
    assert (kg(run(package)), cli("verify", package).exit_code) == (357.5, 0)


def test_a_citys_flag_governs_all_and_the_difference_is_said():
    results = run("市", report="2026-02", assume_k=1)
    assert (kg(results), "package-differs" in loud(results)) == (110, True)
    assert report_of(results)[1]["南海区"][1:] == pytest.approx([0.15125, 0.0275])
