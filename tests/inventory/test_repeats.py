"""Each amount counts once."""

import pytest

import emissions_batch
from tests.helpers import COD, PM, VOCS, codes, cutting, emitted, spraying, stage, washing, write_xlsx

BAG = {"颗粒物治理技术": "袋式除尘", "颗粒物k值": 1}
GENERAL = dict.fromkeys(("产品名称", "原料名称", "工艺名称"), "所有")


def moulding(resin, **more):
    """2.7 kg of VOCs for each tonne of resin."""
    return stage("2452", "注塑", "注塑", resin, 原料用量=100, 原料单位="吨") | more


@pytest.fixture
def merged(tmp_path):
    """A run on two rows whose 原料用量 is one merged cell."""
    return lambda *rows: emissions_batch.run(write_xlsx(tmp_path / "s.xlsx", rows, lambda s: s.merge_cells("J2:J3")))


def test_a_merged_or_dittoed_amount_meets_its_coefficient_once(merged, account):
    for results in (merged(moulding("ABS"), moulding("PP")), account(moulding("ABS"), moulding("PP", 原料用量="同上"))):
        assert (emitted(results, VOCS), codes(results)) == (pytest.approx(270), ["amount-counted-once"])
    assert emitted(account(moulding("ABS"), moulding("PP")), VOCS) == pytest.approx(540)


@pytest.mark.parametrize(
    "rows",
    [
        (cutting(), cutting(**BAG)),
        (spraying(), spraying(原料名称="涂料（水性）")),
        (cutting(统计期="2026-01"), cutting(统计期="2026-02")),
    ],
)
def test_a_merged_amount_is_held_back_where_the_share_matters(merged, rows):
    results = merged(*rows)
    assert (codes(results, "error"), len(results.lines)) == (["amount-merged"], 0)


def test_a_ditto_in_another_month_is_as_much_again(account):
    results = account(cutting(统计期="2026-01"), cutting(统计期="2026-02", 原料用量="同上"))
    assert (emitted(results, PM), codes(results)) == (550, [])


def test_a_merged_amount_may_serve_two_stages(merged, account):
    rows = spraying(), spraying(工艺名称="喷漆烘干")
    assert (emitted(merged(*rows), VOCS), codes(merged(*rows))) == (emitted(account(*rows), VOCS), [])
    assert emitted(merged(*rows), VOCS) > 444.5


@pytest.mark.parametrize(
    ("first", "second", "found"),
    [
        ({"排放口编号": "DA001"}, {"排放口编号": "DA002"}, ["amount-repeated"]),
        ({"备注": "DA001"}, {"备注": "DA002"}, ["amount-repeated"]),
        ({}, BAG, ["amount-repeated"]),
        ({"排放口编号": "DA001"}, {"排放口编号": "DA002", "原料用量": 600}, []),
        ({"生产线": "一线"}, {"生产线": "二线"} | BAG, []),
    ],
)
def test_one_stage_for_each_outlet(run_each, first, second, found):
    results = run_each(lambda first, second: [cutting(**first), cutting(**second)])
    assert codes(results) == codes(results, "warning") == found


def test_a_pollutants_own_row_stands_for_it_within_the_whole_stage(account):
    results = account(washing(), washing(污染物指标=PM, **BAG))
    assert (emitted(results, PM), emitted(results, COD)) == pytest.approx((12.43 * 0.03, 312.598))
    assert codes(results) == ["amount-counted-once"]


def test_the_general_row_beside_the_process_that_includes_it(account):
    results = account(washing(), washing(**GENERAL | BAG))
    assert (emitted(results, PM), codes(results)) == (pytest.approx(12.43 * 0.03), ["amount-counted-once"])


def test_a_part_that_disagrees_with_its_whole_is_loud(account):
    assert codes(account(washing(), washing(**GENERAL, 产品产量=2)), "warning") == ["amount-repeated"]
    assert codes(account(washing(**BAG), washing(污染物指标=PM)), "error") == ["amount-repeated"]
