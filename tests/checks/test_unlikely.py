"""Figures that are unlikely and matter, and sound ones that must pass."""

import pytest

import emissions_batch
from tests.helpers import codes, cutting, material, stage, write_csv

FILTER = {"颗粒物治理技术": "袋式除尘"}


def months(who, *amounts, **more):
    return [
        cutting(企业编号=who, 统计期=f"2026-{m}", 原料用量=a, **more) for m, a in enumerate(amounts, 1) if a is not None
    ]


def others(*seasons):
    return [row for n, size in enumerate((400, 950, 600, 1200, 330)) for row in months(n, *(size * s for s in seasons))]


def doubts(results):
    return results.review[["enterprise_id", "period", "codes", "suggestion"]].to_numpy().tolist()


@pytest.mark.parametrize(
    ("amounts", "period", "suggestion"),
    [
        ((750, 800_000, None), "2026-02", "800"),
        ((800_000, 750, None), "2026-01", "800"),
        ((750, 0.8, None), "2026-02", "800"),
        ((750, 7_000_000, 800), "2026-02", "700"),
        ((750, 800, 7800), "2026-03", "780"),
        ((750, 78, 800), "2026-02", "780"),
    ],
)
def test_a_slip_is_told_by_the_sites_other_periods(account, amounts, period, suggestion):
    results = account(*months("X", *amounts), *others(*(1 for amount in amounts if amount)))
    assert doubts(results) == [["X", period, "quantity-unlike-history", suggestion]]


def test_a_slip_that_is_made_every_month_is_told_by_the_peers(account):
    found = doubts(account(*months("X", 700_000, 800_000), *others(1, 1)))
    assert sorted(found) == [["X", f"2026-0{m}", "quantity-unlike-peers", s] for m, s in ((1, "700"), (2, "800"))]


def test_without_peers_the_industry_serves(account):
    rows = [
        stage(code, product=product, process=process, 企业编号=code, 产品产量=60, 产品单位="吨")
        for code, product, process in (
            ("2921", "塑料薄膜", ""),
            ("2926", "塑料包装箱及容器", "注塑"),
            ("2923", "塑料丝、绳及编织品", ""),
        )
    ]
    results = account(
        *rows, stage("2929", product="塑料零件", process="注塑", 企业编号="X", 产品产量=70_000, 产品单位="吨")
    )
    assert doubts(results) == [["X", "2026", "quantity-unlike-peers", "70"]]


def test_everyone_may_fall_in_february_but_not_one_alone(account):
    assert codes(account(*months("X", 800, 80, 800), *others(1, 0.1, 1))) == []
    assert doubts(account(*months("X", 800, 800, 800), *others(1, 0.1, 1)))[0][:2] == ["X", "2026-02"]


@pytest.mark.parametrize(("region", "found"), [("440606", []), ("440605", ["quantity-unlike-history"])])
def test_a_slip_must_matter_to_its_countys_total(account, region, found):
    """45 m³ are 0.3% of the 13,530 that the first county would have, and nine tenths of the other's."""
    rows = [*others(1, 1, 1), *months("Y", 5000, 5000, 5000), *months("Z", 5000, 5000, 5000)]
    assert codes(account(*months("X", 50, 50, 5, 行政区划代码=region), *rows)) == found


@pytest.mark.parametrize(
    "amounts", [(400, 900, 1000), (500, 900, 1200), (100, 200, 400, 800, 1600, 3200), (800, 0, 700, 2000)]
)
def test_growth_and_idleness_are_sound(account, amounts):
    assert codes(account(*months("X", *amounts))) == []


def test_a_rise_after_a_plain_december_is_no_running_total(account):
    rows = months("X", 400, 800, 1200)
    assert codes(account(*rows)) == ["running-totals"]
    assert codes(account(cutting(企业编号="X", 统计期="2025-12", 原料用量=1100), *rows)) == []


def test_of_two_lines_the_larger_is_doubted(account):
    rows = [*months("X", 500, 500, 500, 备注="1号线"), *months("X", 300, 300, 300_000, 备注="2号线")]
    assert account(*rows).review[["source_row", "suggestion"]].to_numpy().tolist() == [[7, "300"]]


def test_a_suggestion_keeps_the_unit_that_stands_in_the_cell(account):
    rows = [
        material("油性漆", 统计期=f"2026-{m}", 用量=amount, 单位="")
        for m, amount in enumerate(("2吨", "2吨", "2100吨"), 1)
    ]
    assert doubts(account(*rows))[0][3] == "2.1吨"


def test_among_many_sites_a_large_newcomer_is_worth_a_call(account):
    rows = [cutting(企业编号=n, 原料用量=500 + 20 * n) for n in range(25)]
    assert doubts(account(*rows, cutting(企业编号="X", 原料用量=8000))) == [
        ["X", "2026", "quantity-unlike-peers", "800"]
    ]
    assert codes(account(*rows[:8], cutting(企业编号="X", 原料用量=8000))) == []


@pytest.mark.parametrize(
    ("cells", "item", "suggestion", "kg"),
    [
        ({"颗粒物k值": 0.09}, "Particulate matter k", "0.9", 275 * 0.9 * 0.91),
        (
            {"颗粒物设施运行时间": 8, "正常生产时间": 2400},
            "Particulate matter Facility hours (h)",
            "",
            275 * 0.9 * (1 - 8 / 2400),
        ),
    ],
)
def test_a_k_near_zero(account, cells, item, suggestion, kg):
    (found,) = account(cutting(**FILTER, **cells)).review.itertuples()
    assert (found.codes, found.item.lower(), found.suggestion) == ("k-near-zero", item.lower(), suggestion)
    assert found.tonnes == pytest.approx(kg / 1000)


def test_a_k_of_zero_is_believed_unless_the_facility_has_run(account):
    stopped = cutting(**FILTER, 颗粒物k值=0, 统计期="2026-02")
    assert codes(account(stopped)) == []
    assert codes(account(stopped, cutting(**FILTER, 颗粒物k值=0.9, 统计期="2026-01"))) == ["k-near-zero"]


def test_a_slip_in_a_row_that_is_held_back_does_not_swell_the_expected_total(account):
    rows = [*months("X", 1000, 1000, None), *months("X", None, None, 1e6, **FILTER, 颗粒物k值="很高"), *others(1, 1, 1)]
    (found,) = account(*rows).review.itertuples()
    assert (found.tonnes, found.share) == pytest.approx((-0.275, -1000 / 4480))


def test_a_row_without_a_coefficient_is_weighed_by_its_sites_other_rows(account):
    rows = [*months("X", 1000, None, 1000), cutting(企业编号="X", 统计期="2026-02", 工段名称="不详", 工艺名称="不详")]
    found = account(*rows).review.iloc[0]
    assert (found["codes"], found["tonnes"]) == ("combination-unknown", pytest.approx(-0.275 * 28 / 31))


def like_factories(count, slipping, times):
    """Four months each. In April the first few give so many times their amount."""
    sizes = [500 + 90 * n for n in range(count)]
    return [
        row
        for n, size in enumerate(sizes)
        for row in months(f"P{n}", size, size + 10, size + 20, (size + 30) * (times if n < slipping else 1))
    ]


def sawmills(count):
    sawing = {"行业代码": "2011", "原料名称": "", "工艺名称": "锯切", "产品单位": "立方米"}
    return [row | sawing | {"产品产量": row["原料用量"]} for n in range(count) for row in months(n, 40, 41, 42, 43)]


@pytest.mark.parametrize(
    ("count", "slipping", "times", "mills"),
    [
        (5, 3, 12, 15),
        (5, 4, 12, 15),
        (5, 3, 12, 0),
        (4, 2, 10, 0),
        (5, 3, 0.001, 15),
        (20, 12, 12, 0),
        (20, 11, 4.5, 0),
        (20, 17, 12, 0),
        (6, 5, 1000, 15),
        (5, 5, 0.001, 15),
    ],
)
def test_a_slip_that_most_like_factories_share_is_no_season(account, count, slipping, times, mills):
    found = doubts(account(*like_factories(count, slipping, times), *sawmills(mills)))
    assert sorted(own[:2] for own in found) == sorted([f"P{n}", "2026-04"] for n in range(slipping))


@pytest.mark.parametrize(("count", "moving", "times"), [(5, 5, 12), (20, 14, 0.2)])
def test_a_move_of_all_like_factories_or_a_likely_one_of_many_is_their_season(account, count, moving, times):
    assert doubts(account(*like_factories(count, moving, times), *sawmills(25))) == []


def doubted_months(tmp_path, amounts, *entries):
    """Each entry is a month and its 改为."""
    write_csv(tmp_path / "a.csv", months("X", *amounts))
    cell = {"文件": "a.csv", "项目": "原料用量"}
    write_csv(tmp_path / "r.csv", [cell | {"行号": m + 1, "填报值": amounts[m - 1], "改为": to} for m, to in entries])
    return sorted(int(period[-2:]) for period in emissions_batch.run(tmp_path).review["period"])


@pytest.mark.parametrize(
    ("amounts", "confirmed", "doubted"),
    [
        ((2000, 1900, 150, 160, 170), 3, []),
        ((2000, 1900, 150, 160, 170), 4, []),
        ((150, 160, 2000, 1900, 2100, 2050), 3, []),
        ((2000, 1900, 0, 150, 160, 170), 4, []),
        ((1000, 1100, 9500, 1050), 3, []),
        ((1000, 1100, 9500, 1050, 1000, 990), 3, []),
        ((2000, 1900, 150, 160, 170, 16), 3, [6]),
        ((2000, 1900, 150, 160, 170, 1950), 3, []),
        ((1000, 1020, 12_000, 990, 1010, 11_800), 3, [6]),
        ((2000, 19_000, 1900, 150, 160, 170, 155), 4, [2]),
        ((1000, 9500, 1050, 1100), 3, [2]),
        ((150_000, 160_000, 150, 160, 170), 3, [1, 2]),
    ],
)
def test_the_time_before_a_confirmed_change_is_judged_by_itself(tmp_path, amounts, confirmed, doubted):
    assert doubted_months(tmp_path, amounts, (confirmed, "核实无误")) == doubted


def test_of_two_figures_the_one_that_was_not_corrected_is_doubted(tmp_path):
    assert doubted_months(tmp_path, (8000, 8200), (2, 820)) == [1]


@pytest.mark.parametrize(
    ("amounts", "said"),
    [((800, 780, 820, 9700), "twelve months' worth"), ((800, 780, 820, 790, 810, 800, 790, 6400), "year to date")],
)
def test_a_warning_says_what_the_figure_looks_like(account, amounts, said):
    (cause,) = account(*months("X", *amounts)).review["cause"]
    assert said in cause


@pytest.mark.parametrize(("words", "doubted"), [("情况属实", []), ("经核实，无误。", []), ("已核实", [3])])
def test_a_figure_is_confirmed_in_the_clerks_own_words(tmp_path, words, doubted):
    assert doubted_months(tmp_path, (1000, 1100, 9500), (3, words)) == doubted
