"""Doubts about measured figures. By its coefficient, cutting emits 275 kg; its outlet gives 1.2 kg for each mg/m³."""

import pytest

from tests import books
from tests.helpers import PM, WHO, boiler, cutting, finding, loud, outcome, outlet, paint, spraying, write_csv

ENCLOSED = {"颗粒物收集效率": 100}


def tonnes(results):
    """The codes of the open doubts in their order, each with its effect."""
    return [(own.codes, pytest.approx(own.tonnes)) for own in results.review.itertuples()]


def test_figures_far_from_ours_are_doubts_ranked_by_their_tonnes(account):
    concentrations = {"A": 200, "B": 20, "C": 20_000, "D": 2500}
    rows = [cutting(企业编号=who, **ENCLOSED) for who in concentrations]
    rows += [outlet(企业编号=who, 排放浓度=value) for who, value in concentrations.items()]
    doubts = [("measured-unlike", 23.725), ("measured-unlike", 2.725), ("measured-unlike", -0.251)]
    assert tonnes(account(*rows, measured=True)) == doubts
    assert loud(account(*rows)) == []


def test_a_content_far_from_the_tables_is_a_doubt(account):
    row = spraying(污染物指标="VOCs", 核算方法="物料衡算", 含量="3%")
    assert "30 kg" in finding(account(row, measured=True), "measured-unlike")["message"]


def test_one_confirmed_month_settles_an_outlets_distance_from_ours(tmp_path):
    months = ("2026-01", "2026-02")
    write_csv(tmp_path / "form.csv", [cutting(统计期=month, **ENCLOSED) for month in months])
    write_csv(tmp_path / "outlets.csv", [outlet(统计期=month) for month in months])
    assert len(books.run(tmp_path, measured=True).review) == 2
    entry = {"文件": "outlets.csv", "行号": 2, "项目": "排放浓度", "填报值": 15, "改为": "核实无误"}
    write_csv(tmp_path / "核实表.csv", [entry])
    assert loud(books.run(tmp_path, measured=True)) == []


def test_a_month_far_from_its_outlets_others(account):
    """January and March have 31 days, as May has: 360 kg are expected, and 36,000 are given."""
    rows = [boiler(统计期=f"2026-0{month}", 排放浓度=value) for month, value in ((1, 120), (3, 120), (5, 12_000))]
    assert tonnes(account(*rows, measured=True))[0] == ("measured-unlike", 35.64)


def test_more_hours_than_the_period_has(account):
    """7,200 hours give 4,320 kg, and April's 720 would give 432."""
    results = account(boiler(统计期="2026-04", **{"排放时间(小时)": 7200}), measured=True)
    assert tonnes(results) == [("hours-exceed-period", 3.888)]


@pytest.mark.parametrize(
    ("more", "doubt"),
    [({"含量(%)": 138}, ("percent-range", -1.664)), ({"回收量(千克)": 900}, ("recovered-too-much", -0.63232))],
)
def test_an_impossible_balance_is_weighed_by_what_it_could_emit(account, more, doubt):
    """All of its 2,000 kg, or its 760 kg with nothing recovered; and 16.8% of that is removed."""
    assert tonnes(account(paint(**more), measured=True)) == [doubt]


@pytest.mark.parametrize(
    ("row", "doubts"),
    [
        (boiler(排放总量=3e6), []),
        (boiler(排放总量=360), ["measured-unlike"]),
        (WHO | {"污染物": "COD", "核算方法": "监测法", "排放浓度": 45, "排放总量(吨)": 0.09}, ["measured-unlike"]),
        (WHO | {"污染物": "COD", "核算方法": "监测法", "排放浓度": 45, "排放总量(吨)": 2000}, []),
    ],
)
def test_a_volume_that_may_be_the_pollutant(run_each, row, doubts):
    assert loud(run_each(lambda row: [row], measured=True)) == doubts


def test_a_row_without_an_outlet_may_be_another_rows(account):
    assert loud(account(boiler(), boiler(排放口编号="", 核算方法="手工监测"), measured=True)) == ["measured-beside"]


@pytest.mark.parametrize(
    ("absent", "lacking"),
    [(["DA009"], ["DA009 氮氧化物"]), (["DA002"], [f"DA002 {PM}"]), (["DA001", "DA002"], [])],
)
def test_an_outlet_that_a_month_lacks(account, absent, lacking):
    """Without both of its stacks, the stage has its coefficient again."""
    months = ("2026-01", "2026-02", "2026-03")
    outlets = [outlet(排放浓度=100), outlet("DA002", 排放浓度=100), boiler()]
    rows = [cutting(统计期=month, **ENCLOSED) for month in months]
    rows += [
        row | {"统计期": m} for m in months for row in outlets if m != "2026-02" or row["排放口编号"] not in absent
    ]
    found = account(*rows, measured=True).findings.query("severity != 'notice'")
    assert [message.split('"')[1] for message in found["message"]] == lacking


def test_a_missing_outlet_weighs_its_own_tonnes(account):
    months = [f"2026-0{month}" for month in (1, 2, 3)]
    results = account(
        *(cutting(统计期=m) for m in months), *(boiler(统计期=m) for m in months[:2]), measured=True, report="2026-03"
    )
    assert tonnes(results) == [("stage-missing", -0.36)]
    assert results.report.set_index("pollutant").loc[PM, "too_low"] == 0


@pytest.mark.parametrize(
    ("second", "kg", "doubts"),
    [({"排放口编号": "DA002"}, 120, ["outlet-left-out"]), ({"核算方法": "自动监测"}, 120, [])],
)
def test_leaving_out_one_of_a_stages_outlets_is_doubted(tmp_path, second, kg, doubts):
    write_csv(tmp_path / "form.csv", [cutting(**ENCLOSED)])
    write_csv(tmp_path / "outlets.csv", [outlet(排放浓度=100), outlet(排放浓度=50) | second])
    write_csv(tmp_path / "核实表.csv", [{"文件": "outlets.csv", "行号": 3, "项目": "", "填报值": "", "改为": "不计入"}])
    assert outcome(books.run(tmp_path, measured=True), PM) == (kg, doubts)


def test_one_paint_balanced_for_spraying_and_for_drying(account):
    own = {"污染物指标": "VOCs", "核算方法": "物料衡算", "含量": 40}
    results = account(spraying(**own), spraying(**own, 工艺名称="喷漆流平/烘干/晾干"), measured=True)
    assert ("measured-beside", 0.4) in tonnes(results)


@pytest.mark.parametrize(("name", "doubts"), [("顺德区甲竹业有限公司", ["enterprise-like-name"]), ("乙砖厂", [])])
def test_monitoring_under_a_shorter_name_than_the_forms(account, name, doubts):
    rows = cutting(企业编号="", 企业名称="佛山市顺德区甲竹业有限公司"), outlet(企业编号="", 企业名称=name)
    assert loud(account(*rows, measured=True)) == doubts


def test_an_outlet_that_stood_still_while_its_stage_worked(account):
    still = outlet(**{"排放时间(小时)": 0})
    assert loud(account(cutting(颗粒物收集效率=80), still, measured=True)) == ["measured-unlike"]
    assert loud(account(cutting(颗粒物收集效率=80), still, outlet("DA002"), measured=True)) == []


def test_dust_without_a_stage_from_an_outlet_that_also_gives_nox(account):
    rows = outlet(工段名称="", 排放浓度=100), boiler(工段名称="", 排放口编号="DA001")
    assert loud(account(cutting(**ENCLOSED), *rows, measured=True)) == ["measured-unplaced"]
