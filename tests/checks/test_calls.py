"""The factories that are worth a call. Cutting makes 0.275 kg of particulate per m³, and a bag filter removes 90%."""

import pytest

import emissions_batch
from tests.checks.test_unlikely import months
from tests.helpers import PM, cutting, loud, material, outlet, spraying, write_csv
from tests.survey.review.desk import Desk

FILTER = {"颗粒物治理技术": "袋式除尘", "颗粒物k值": 1}


def county(count=14, periods=3):
    """Sites of 800 m³ and up, whose months differ by a few per cent."""
    wobble = [1, 1.04, 0.98, 1.02][:periods]
    return [row for n in range(count) for row in months(f"S{n}", *(round((800 + 30 * n) * w) for w in wobble))]


def listed(results, *columns):
    return results.calls[list(columns or ("enterprise_id", "codes"))].to_numpy().tolist()


@pytest.mark.parametrize(
    ("amounts", "codes", "said"),
    [
        ((300, 320, 930), "year-to-date unlike-history", "year to date"),
        ((300, 320, 620), "year-to-date unlike-history", "year to date"),
        ((1100, 1150.5, 1150.5), "same-as-last unlike-history", "to the digit"),
        ((300, 320, 0), "zero unlike-history", "gives 0"),
        ((900, 920, 420), "unlike-history", "52% less"),
    ],
)
def test_a_mild_slip_is_no_finding_but_a_call_with_its_reason(account, amounts, codes, said):
    results = account(*county(), *months("X", *amounts))
    (call,) = results.calls.query("enterprise_id == 'X'").itertuples()
    assert (call.codes, call.period, call.item, call.typed) == (codes, "2026-03", "Material amount", str(amounts[-1]))
    assert said in call.cause
    assert results.findings.empty
    assert results.review.empty


def test_a_quarter_may_be_a_years_worth_too(account):
    rows = [cutting(统计期=f"2026Q{n}", 原料用量=amount) for n, amount in ((1, 900), (2, 960), (3, 1000), (4, 4500))]
    assert listed(account(*rows), "period", "codes") == [["2026Q4", "whole-year unlike-history"]]


def test_ten_factories_are_listed_by_how_far_they_could_move_the_total(account):
    results = account(*county(), *months("X", 300, 300 * 1.04, 750), *months("Y", 600, 600 * 1.04, 1500))
    assert results.calls["enterprise_id"].tolist() == ["Y", "X", *(f"S{n}" for n in range(13, 5, -1))]
    assert results.calls["tonnes"][0] == pytest.approx((1500 - 600 * 0.98) * 0.275e-3, rel=0.05)


def test_a_sign_puts_a_figure_before_one_that_is_as_far_out(account):
    rows = [*months("A", 1500, 1560, 1400), *months("B", 1500, 1560, 1560)]
    assert listed(account(*county(), *rows))[0][0] == "B"


def test_a_large_figure_is_listed_until_its_stage_has_been_confirmed_once(tmp_path):
    desk = Desk(tmp_path)
    desk.form("a.csv", *months("X", 3000, 3100, 2950), *county())
    (call, *_) = desk.run().calls.itertuples()
    assert (call.enterprise_id, call.codes, call.tonnes) == ("X", "unconfirmed", pytest.approx(2950 * 0.275e-3))
    assert "它占颗粒物总量的 17.8%" in call.cause  # of 2,950 + 0.98 × 13,930
    desk.add("a.csv", 2, "原料用量", 3000, "核实无误")
    assert "unconfirmed" not in set(desk.run().calls.query("enterprise_id == 'X'")["codes"])


def test_one_stage_that_moved_alone_is_named(account):
    def site(who, *painted):
        return [
            *months(who, 900, 930, 880),
            *(spraying(企业编号=who, 统计期=f"2026-{m}", 原料用量=a) for m, a in enumerate(painted, 1)),
        ]

    assert listed(account(*site("X", 100, 104, 45))) == [["X", "stage-alone unlike-history"]]
    together = [row | {"原料用量": 400} if row["原料用量"] == 880 else row for row in site("X", 100, 104, 45)]
    assert listed(account(*together)) == [["X", "unlike-history"]]


@pytest.mark.parametrize(
    ("now", "item", "codes", "expected", "kg"),
    [
        ({}, "颗粒物治理技术", "treatment-gone", "袋式除尘", 247.5),
        ({"颗粒物治理技术": "无"}, "颗粒物治理技术", "treatment-gone", "袋式除尘", 247.5),
        (FILTER | {"颗粒物k值": 0.4}, "颗粒物k值", "treatment-changed", "1", 148.5),
    ],
)
def test_a_treatment_that_has_gone_is_a_call(account, now, item, codes, expected, kg):
    results = account(*months("X", 1000, 1040, **FILTER), cutting(企业编号="X", 统计期="2026-03", **now), lang="zh")
    assert listed(results, "item", "codes", "expected", "tonnes") == [[item, codes, expected, pytest.approx(kg / 1000)]]
    assert not loud(results)


def test_a_facility_of_the_guide_that_has_gone_is_a_call(account):
    rows = [
        material("PU底漆", 统计期="2026-01", 治理设施="活性炭吸附"),
        material("PU底漆", 统计期="2026-02", 用量=1.1),
    ]
    assert listed(account(*rows, lang="zh"), "item", "codes") == [["治理设施", "treatment-gone"]]


def test_two_lines_whose_shares_change_keep_their_treatments(account):
    treated, bare = months("X", 900, 500, 备注="一", **FILTER), months("X", 100, 510, 备注="二")
    assert listed(account(*treated, *bare)) == []
    assert listed(account(treated[0], bare[0], bare[1], treated[1])) == []
    assert listed(account(*months("X", 900, 500, 备注="一", **FILTER), *months("X", None, 330, 备注="二"))) == []


def test_of_two_lines_the_one_that_lost_its_facility_is_named(account):
    rows = [
        *months("X", 300, 280, 备注="一"),
        *months("X", 900, 备注="二", **FILTER),
        *months("X", None, 800, 备注="二"),
    ]
    assert listed(account(*rows), "source_row", "codes", "tonnes") == [[5, "treatment-gone", pytest.approx(0.198)]]


def test_a_coating_that_changes_its_type_is_a_call(account):
    rows = [material("底漆", 统计期="2026-03", 涂料类型="油性"), material("底漆", 统计期="2026-04", 涂料类型="水性")]
    assert listed(account(*rows, lang="zh"), "item", "expected", "tonnes") == [
        ["涂料类型", "油性", pytest.approx(-0.51)]
    ]


def test_an_amount_is_weighed_with_the_sites_usual_k(account):
    rows = [*months("X", None, None, 310, **FILTER), *months("X", *[None] * 3, 0, 颗粒物治理技术="袋式除尘")]
    assert listed(account(*rows), "tonnes") == [[pytest.approx(-300 * 0.0275e-3)]]


def test_a_running_total_is_judged_by_its_step(account):
    rows = [cutting(统计期=f"2026年1-{m}月", 原料用量=amount) for m, amount in ((1, 310), (2, 590), (3, 1290))]
    (call,) = account(*rows).calls.itertuples()
    assert (call.typed, call.expected) == ("1290", "")
    assert (
        "expect about 310 立方米, and this is 2.26 times that. The cell is a running total; what is meant is the 700"
        in call.cause
    )


def test_one_early_form_does_not_empty_the_list(account):
    assert set(account(*county(), *months("X", 300, 310, 290, 305)).calls["period"]) == {"2026-03"}


def test_an_idle_site_is_rung_once(tmp_path):
    desk = Desk(tmp_path)
    desk.form(
        "a.csv",
        *months("X", 300, 0),
        *(spraying(企业编号="X", 统计期=f"2026-{m}", 原料用量=a) for m, a in ((1, 9), (2, 0))),
    )
    assert len(desk.run().calls) == 1
    desk.add("a.csv", 3, "原料用量", 0, "核实无误")
    assert desk.run().calls.empty


def test_an_idle_report_after_a_working_one_is_a_call_but_not_the_next(account):
    def idle(month):
        return cutting(企业编号="X", 统计期=f"2026-{month}", 工段名称="", 工艺名称="", 原料名称="", 原料用量="停产")

    results = account(*months("X", None, 280), idle(3))
    assert listed(results, "codes", "tonnes") == [["idle", pytest.approx(-310 * 0.275e-3)]]
    assert listed(account(*months("X", None, 280), idle(3), idle(4))) == []
    assert listed(account(*months("X", 300, 280, 0, 0))) == []


def test_an_outlet_is_set_against_its_other_periods(account):
    rows = [outlet(统计期=f"2026-{month}", 排放浓度=mg) for month, mg in enumerate((15, 15, 40), 1)]
    results = account(*rows, measured=True)
    assert listed(results, "codes", "pollutant") == [["unlike-history", PM]]
    assert listed(account(*rows, *months("A", 1000, 1010, 1020))) == []


def test_they_are_of_the_reported_period_or_else_the_latest(account):
    rows = [*months("X", 300, 0, 310), *months("Y", 300, 310, 0)]
    assert listed(account(*rows), "enterprise_id", "period") == [["Y", "2026-03"]]
    assert listed(account(*rows, report="2026-02"), "enterprise_id", "period") == [["X", "2026-02"]]
    assert len(account(*rows, report="2026Q1").calls) == 2
    assert account(*rows, report="2026-05").calls.empty


def test_a_cell_with_a_warning_is_not_listed_again(account):
    results = account(*county(), *months("X", 300, 320, 31_000))
    assert results.review["enterprise_id"].tolist() == ["X"]
    assert "X" not in set(results.calls["enterprise_id"])


def test_each_book_has_its_own(tmp_path):
    for name, region in (("甲县", "440606"), ("乙县", "440605")):
        (tmp_path / name).mkdir()
        write_csv(tmp_path / name / "a.csv", [row | {"行政区划代码": region} for row in county()])
        write_csv(tmp_path / name / "设置.csv", [{"设置项": "编制单位", "取值": name}])
    calls = emissions_batch.run([tmp_path / "甲县", tmp_path / "乙县"]).calls
    assert calls["source_file"].value_counts().tolist() == [10, 10]


@pytest.mark.parametrize(("change", "cubic_metres"), [("核实无误", 1561), (310, 941)])
def test_a_call_follows_the_doubts_on_the_sheet_and_is_settled_like_one(tmp_path, change, cubic_metres):
    """√(300/31 × 320/28) × 31 = 326."""
    desk = Desk(tmp_path)
    desk.form("a.csv", *months("X", 300, 320, 930), *months("Y", 5, 6, "约5"))
    desk.review()
    assert desk.rows("填报值", "问题")[1] == [
        "930",
        "值得一问：按本企业其他各期，预期约 326 立方米，本期是它的 2.85 倍。像是年初至今的累计数。",
    ]
    desk.edit(1, 改为=change)
    desk.review()
    assert desk.outcome() == (cubic_metres, ["number-unreadable"])
    assert desk.rows("填报值", "改为") == [["约5", None], ["930", change]]
    desk.edit(1, 撤回="是")
    assert listed(desk.run()) == [["X", "year-to-date unlike-history"]]


def test_calls_change_no_exit_status(cli, tmp_path):
    write_csv(tmp_path / "a.csv", months("X", 300, 320, 0))
    done = cli("check", "a.csv", "--strict", "--review", "r.xlsx")
    assert done.exit_code == 0
    assert "Factories worth a call: 1" in " ".join(done.output.split())


@pytest.mark.parametrize(
    ("second", "codes"), [((2000, 2050, 0), "zero unlike-history"), ((200, 205, 590), "unlike-history")]
)
def test_of_like_rows_the_one_that_moved_is_asked_about(account, second, codes):
    results = account(*months("X", 600, 610, 605, 备注="一"), *months("X", *second, 备注="二"))
    assert (listed(results, "typed", "codes"), loud(results)) == ([[str(second[-1]), codes]], [])
