"""Who: which rows are one site, with and without a roster. Each row makes 275 kg."""

from pathlib import Path

import openpyxl
import pytest

import emissions_batch
from tests.helpers import DATA, PM, as_table, codes, cutting, emitted, finding, sheet_rows, write_csv


def site(**more):
    row = {"企业编号": "A", "企业名称": "甲厂", "曾用名": "", "行政区划代码": "440606", "乡镇": "", "行业代码": "2120"}
    return row | {"报送频次": "年"} | more


@pytest.fixture
def batch(tmp_path):
    """A run on one file for each row, and perhaps a roster."""

    def run(*rows, roster=(), answers=()):
        for number, row in enumerate(rows):
            write_csv(tmp_path / "in" / f"form{'abcdef'[number]}.csv", [list(row), list(row.values())])
        for name, table in (("名录", roster), ("对照表", answers)):
            if table:
                write_csv(tmp_path / "in" / f"{name}.csv", [list(table[0]), *(row.values() for row in table)])
        return emissions_batch.run(tmp_path / "in", lang="en")

    return run


def sites_of(results):
    found = results.enterprises.query("pollutant == @PM")
    return found[["enterprise_id", "region_code", "emitted"]].to_numpy().tolist()


def answered(results, choice):
    (asked,) = results.questions.itertuples()
    return [
        {
            "类别": asked.category,
            "适用范围": asked.scope,
            "填报内容": asked.typed,
            "按此核算": choice or asked.suggestion,
        }
    ]


@pytest.mark.parametrize(
    "other", [{"企业编号": ""}, {"企业编号": "", "企业名称": "甲 廠（盖章）"}, {"行政区划代码": ""}]
)
def test_one_enterprise_however_it_is_named(batch, other):
    results = batch(cutting(), cutting(**other))
    assert (sites_of(results), "rows-copied" in codes(results)) == ([["A", "440606", 275]], True)


@pytest.mark.parametrize(
    ("first", "second", "code", "suggestion"),
    [
        ({}, {"企业编号": "B7"}, "enterprise-two-ids", "同一家：A（440606）"),
        ({"企业编号": "A12"}, {"企业编号": "A13"}, "enterprise-two-ids", "同一家：A12（440606）"),
        ({}, {"行政区划代码": "440600"}, "enterprise-two-regions", "同一家：A（440606）"),
        ({}, {"行政区划代码": "440605"}, "enterprise-two-regions", ""),
    ],
)
def test_the_same_or_two(batch, first, second, code, suggestion):
    rows = cutting(**first), cutting(**second)
    results = batch(*rows)
    assert (emitted(results, PM), codes(results), results.questions["suggestion"].tolist()) == (
        550,
        [code],
        [suggestion],
    )
    apart = batch(*rows, answers=answered(results, "not the same"))
    assert (emitted(apart, PM), codes(apart)) == (550, [])
    one = batch(*rows, answers=answered(results, f"同一家：{rows[0]['企业编号']}（440606）"))
    assert (sites_of(one), codes(one)) == ([[rows[0]["企业编号"], "440606", 275]], ["rows-copied"])


def test_a_slip_in_an_id_is_named_as_one(batch):
    results = batch(cutting(企业编号="A12"), cutting(企业编号="A13"))
    assert "one character" in finding(results, "enterprise-two-ids")["message"]


def test_the_roster_fills_what_forms_leave_blank(batch, cli):
    bare = {
        name: value for name, value in cutting(企业名称="老甲厂").items() if "代码" not in name and name != "企业编号"
    }
    results = batch(bare, roster=[site(曾用名="老甲厂、更老的厂", 乡镇="龙江镇")])
    found = results.enterprises.query("pollutant == @PM").iloc[0]
    assert found[["enterprise_id", "enterprise_name", "region_code", "town"]].tolist() == [
        "A",
        "甲厂",
        "440606",
        "龙江镇",
    ]
    assert (found["emitted"], codes(results)) == (275, [])
    assert [cli("explain", name, "in").exit_code for name in ("甲厂", "老甲厂", "更老的厂")] == [0, 0, 0]


@pytest.mark.parametrize("differs", [{"行政区划代码": "440605"}, {"企业名称": "甲厂二分厂"}, {"乡镇": "乐从镇"}])
def test_the_roster_tells_two_sites_apart(batch, differs):
    results = batch(cutting(乡镇="龙江镇"), cutting(**differs), roster=[site(乡镇="龙江镇"), site(**differs)])
    assert ([amount for *_, amount in sites_of(results)], codes(results)) == ([275, 275], [])


@pytest.mark.parametrize(
    ("row", "roster", "found"),
    [
        (cutting(企业编号="B", 企业名称="乙厂"), [site()], ["not-on-roster", "report-missing"]),
        (cutting(企业编号="B"), [site()], ["enterprise-two-ids", "not-on-roster", "report-missing"]),
        (cutting(企业名称="乙厂"), [site()], ["roster-differs"]),
        (cutting(行政区划代码="440605"), [site()], ["enterprise-two-regions", "not-on-roster", "report-missing"]),
        (cutting(行政区划代码="440600"), [site()], []),
        (cutting(), [site(乡镇="龙江镇"), site(乡镇="乐从镇")], ["report-missing", "roster-ambiguous"]),
        (cutting(), [site(报送频次="不定期")], ["roster-cell"]),
        (cutting(), [site(), site(行业代码="2011")], ["roster-twice"]),
        (cutting(), [site(企业编号="")], []),
    ],
)
def test_forms_that_differ_from_the_roster(batch, row, roster, found):
    results = batch(row, roster=roster)
    assert (emitted(results, PM), codes(results)) == (275, found)


def test_only_the_bureau_keeps_a_roster(tmp_path):
    write_csv(tmp_path / "s.csv", [cutting(行政区划代码="")])
    write_csv(tmp_path / "甲厂" / "名录.csv", [site()])
    assert codes(emissions_batch.run(tmp_path)) == ["region-missing", "roster-misplaced"]


def test_the_blank_roster_can_be_filled_in_and_is_then_kept(cli):
    assert [cli("template", "--roster").exit_code for _ in range(2)] == [0, 0]
    workbook = openpyxl.load_workbook("企业名录.xlsx")
    workbook.active.append(as_table([site()])[1])
    workbook.save("企业名录.xlsx")
    assert cli("template", "--roster").exit_code == 2
    write_csv(Path("s.csv"), [cutting(行政区划代码="")])
    assert cli("run", ".", "--strict").exit_code == 0


def test_towns_add_up_to_their_county(account, tmp_path):
    places = [{"乡镇": "龙江镇", "行政区划代码": "440606105"}, {"乡镇": "龙江"}, {"行政区划代码": "440606105001"}]
    places += [{"行政区划代码": "顺德区乐从镇"}, {"行政区划代码": "440606101000"}, {"行政区划代码": "440606000000"}]
    results = account(*(cutting(企业编号=f"E{number}", **place) for number, place in enumerate(places)))
    expected = {"440606101": 275, "乐从镇": 275, "龙江镇": 825, "not assigned": 275}
    assert results.towns.query("pollutant == @PM").set_index("town")["emitted"].to_dict() == expected
    results.write_workbook(tmp_path / "out.xlsx")
    listed = [row["Emitted"] for row in sheet_rows(tmp_path / "out.xlsx", "Towns") if PM in row["Pollutant"]]
    assert listed == list(expected.values())


@pytest.mark.parametrize(
    ("typed", "code", "found"),
    [
        ("杭州市临平区", "330113", []),
        ("330114", "330114", []),
        ("随州市", "421300", []),
        ("神农架林区", "429021", []),
        ("重庆市江北区", "500105", ["region-retired"]),
        ("宁波江北", "330205", []),
        ("江北区", "unknown", ["region-ambiguous"]),
        ("三元区", "350404", []),
    ],
)
def test_gaps_in_the_table_of_regions(run_each, typed, code, found):
    results = run_each(lambda typed: [cutting(行政区划代码=typed)])
    assert (set(results.lines["region_code"]), codes(results)) == ({code}, found)


def test_a_name_stored_in_traditional_characters(account):
    assert "加格达奇区" in set(account(cutting(行政区划代码="加格达奇区")).regions["region_name"])


def test_a_format_1_roster_still_applies(tmp_path):
    form = write_csv(tmp_path / "s.csv", [cutting(企业编号="", 企业名称="老甲厂", 行政区划代码="", 行业代码="")])
    results = emissions_batch.run([form, DATA / "format-1" / "roster.xlsx"])
    assert (sites_of(results), codes(results)) == ([["A", "440606", 275]], [])


@pytest.mark.parametrize(
    "cells",
    [
        {"企业编号": "合计", "企业名称": "1"},
        {"企业名称": "龙江镇小计"},
        {"企业名称": "共1家"},
        {"企业编号": "填表人：某某", "企业名称": "日期：2026年4月8日"},
    ],
)
def test_a_roster_may_end_in_a_total_or_a_signature(batch, cells):
    assert codes(batch(cutting(), roster=[site(), dict.fromkeys(site(), "") | cells])) == []


FULL = "佛山市顺德区甲林木业有限公司"


def named(name, number="", **more):
    return cutting(企业编号=number, 企业名称=name, **more)


@pytest.mark.parametrize(
    ("short", "full"),
    [
        *((named(name), named(FULL)) for name in ("甲林木业", "甲林", "顺德甲林木业", "佛山市甲林木业", "甲林木业厂")),
        *((named(name), named("佛山市宏达竹藤制品有限公司")) for name in ("宏达竹藤厂", "顺德宏达竹藤", "宏达公司")),
        (named("宏达家具"), named("佛山市宏达竹藤家具有限公司")),
        (named("甲林木业"), named("龙江甲林木业有限公司", "A")),
        (named("甲林木业"), named("甲林（佛山）木业有限责任公司")),
        (named("甲林木业", "12"), named(FULL, "91440606000000001P")),
        (named("甲林木业", 行政区划代码="440600"), named(FULL)),
    ],
)
def test_a_short_name_is_asked_about_and_never_merged_unasked(batch, short, full):
    two = batch(short, full)
    assert (emitted(two, PM), "enterprise-like-name" in codes(two, "warning")) == (550, True)
    one = batch(short, full, answers=answered(two, two.questions["suggestion"][0]))
    assert one.lines.query("pollutant == @PM")[["enterprise_name", "emitted"]].to_numpy().tolist() == [
        [full["企业名称"], 275]
    ]
    apart = batch(short, full, answers=answered(two, "不是同一家"))
    assert (emitted(apart, PM), codes(apart, "warning")) == (550, [])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (named("甲林木业"), named("甲林木业二厂")),
        (named("木业1"), named("木业12")),
        (named("龙江镇宏发家具厂"), named("乐从镇宏发家具厂")),
        (named("宏发家具厂"), named("金宏发家具厂")),
        (named("甲林木业有限公司"), named("甲林家具有限公司")),
        (named("甲林家具有限公司"), named("甲林红木家具有限公司")),
        (named("甲林", "A"), named(FULL, "B")),
        (named("甲林木业", 行政区划代码="440605"), named(FULL)),
    ],
)
def test_other_names_are_not_asked_about(batch, first, second):
    assert codes(batch(first, second)) == []


@pytest.mark.parametrize("number", ["A1", ""])
def test_a_short_name_is_asked_about_against_the_roster(batch, number):
    roster = [site(企业编号=number, 企业名称=FULL)]
    asked = batch(named("甲林木业"), roster=roster)
    one = batch(named("甲林木业"), roster=roster, answers=answered(asked, asked.questions["suggestion"][0]))
    assert (sites_of(one), codes(one)) == ([[number or FULL, "440606", 275]], [])
