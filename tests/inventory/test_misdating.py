import pytest

import emissions_batch
from tests.helpers import codes, cutting, loud, write_csv

ROSTER = ["企业编号", "企业名称", "行政区划代码", "报送频次", "开始报送", "停止报送"]


@pytest.fixture
def county(tmp_path):
    """Five sites on the roster, of which E files the given periods and the others January to March."""

    def run(periods, opens="", closes=""):
        for who in "BCDEF":
            for month, period in enumerate(periods if who == "E" else ("2026-01", "2026-02", "2026-03"), 1):
                if period:
                    write_csv(
                        tmp_path / f"{month}月" / f"{who}.csv",
                        [cutting(企业编号=who, 统计期=period, 原料用量=990 + month)],
                    )
        sites = [[who, f"{who}厂", "440606", "月", *((opens, closes) if who == "E" else ("", ""))] for who in "BCDEF"]
        write_csv(tmp_path / "名录.csv", [ROSTER, *sites])
        return emissions_batch.run(tmp_path)

    return run


@pytest.mark.parametrize(
    ("periods", "code", "file", "meant"),
    [
        (("2026-01", "2026-02", "2025-03"), "period-stray", "3月", "2026-03"),
        (("2026-01", "2027-02", "2026-03"), "period-stray", "2月", "2026-02"),
        (("2025-12", "2026-02", "2026-03"), "period-stray", "1月", "2026-01"),
        (("2026-01", "2026-02", "2026-08"), "period-stray", "3月", ""),
        (("2026-01", "2026-02", "2026-02"), "period-repeated", "3月", "2026-03"),
    ],
)
def test_the_misdated_form_is_named_and_nobody_else(county, periods, code, file, meant):
    results = county(periods)
    (found,) = results.review[results.review["codes"].str.contains(code)].itertuples()
    assert (found.source_file.endswith(f"{file}/E.csv"), found.item, found.suggestion) == (True, "统计期", meant)
    assert set(results.findings["enterprise_id"]) == {"E"}


def test_a_site_is_chased_for_the_month_only_once_the_other_date_is_confirmed(county, tmp_path):
    periods = ("2026-01", "2026-02", "2025-03")
    assert codes(county(periods)) == ["period-stray"]
    entry = ["3月/E.csv", 2, "统计期", "2025-03", "核实无误"]
    write_csv(tmp_path / "r.csv", [["文件", "行号", "项目", "填报值", "改为"], entry])
    assert county(periods).findings[["code", "enterprise_id"]].to_numpy().tolist() == [["month-missing", "E"]]


def test_one_sites_earlier_months_are_sound_and_make_nothing_due(county):
    assert codes(county(("2026-01", "2026-02", "2026-03", "2025-12"))) == []


def test_the_first_form_for_a_new_month_is_no_stray(county):
    assert codes(county(("2026-01", "2026-02", "2026-03", "2026-04"))) == ["month-missing"]


@pytest.mark.parametrize(
    ("periods", "opens", "closes", "found"),
    [
        (("", "", "2026-03"), "2026-03", "", []),
        (("", "", "2026-03"), "2026年2月", "", ["month-missing"]),
        (("2026-01", "", ""), "", "2026-01-20", []),
        (("", "", ""), "", "2025", []),
        (("2026-01", "2026-02", "2026-03"), "开春", "", ["roster-cell"]),
    ],
)
def test_a_site_is_due_only_while_it_is_open(county, periods, opens, closes, found):
    assert codes(county(periods, opens, closes)) == found


def test_an_undated_form_is_weighed_against_the_latest_period(account):
    dated = [cutting(企业编号=name, 统计期="2026-03") for name in "ABCD"]
    review = account(*dated, cutting(企业编号="E", 统计期="3月")).review
    assert review["share"].tolist() == [pytest.approx(-1 / 4)]


def test_a_second_december_in_a_folder_named_for_december_is_not_taken_for_next_years(tmp_path):
    for name, amount in (("甲", 1000), ("乙", 1100)):
        write_csv(tmp_path / "12月" / f"{name}.csv", [cutting(统计期="2026-12", 原料用量=amount)])
    assert loud(emissions_batch.run(tmp_path)) == ["forms-overlap", "rows-conflict"]
