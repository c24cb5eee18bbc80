"""March's report goes out as April's form, and comes back with the same figures.

Cutting 1,000 m³ makes 275 kg of particulate. Washing 1 t makes 12.43 kg of it, of which a bag filter leaves 3%, and
312.598 kg of COD, of which the sewage plant leaves 7%.
"""

from pathlib import Path

import pytest

import emissions_batch
from tests.helpers import (
    COD,
    PM,
    SEWAGE,
    VOCS,
    answers,
    cutting,
    emitted,
    fill_in,
    loud,
    material,
    stage,
    washing,
    welding,
    write_csv,
    write_sheets,
)
from tests.report.sending.test_forms import filled_rows

BAG = {"颗粒物治理技术": "袋式除尘", "颗粒物k值": 1}
PLANT = {"废水治理技术": SEWAGE, "废水k值": 1}


def write(name, **sheets):
    dated = {title: [row | {"统计期": "2026-03"} for row in rows] for title, rows in sheets.items()}
    write_sheets(Path("in", name), **dated)


def both_count():
    write_csv(Path("in/对照表.csv"), [*answers(), ["报表", "A 2026-03", "a.xlsx | b.xlsx", "两份都计入"]])


@pytest.fixture
def send_back(cli):
    """April's results, and the rows of its form."""

    def run(sheet="工段核算"):
        assert cli("template", "--from", "in", "--period", "2026-04", "-o", "out").exit_code == 0
        (path,) = Path("out").rglob("*.xlsx")
        fill_in(path)
        return emissions_batch.run(path, stated_coefficients=True), filled_rows(path, sheet)

    return run


@pytest.mark.parametrize(
    ("first", "second", "kg"),
    [(cutting(), cutting(原料用量=400), 275 + 110), (welding(), welding(原料用量=5), 21.6 + 10.8)],
)
def test_two_forms_that_both_count_are_two_lines(send_back, first, second, kg):
    write("a.xlsx", Sheet=[first])
    write("b.xlsx", Sheet=[second])
    both_count()
    assert emitted(send_back()[0], PM) == pytest.approx(kg)


@pytest.mark.parametrize(
    ("first", "second", "kg"),
    [(cutting(), cutting(原料名称="竹材", 原料用量=400, **BAG | {"颗粒物k值": 0}), 275), (welding(), welding(), 21.6)],
)
def test_rivals_that_are_not_settled_are_one_line(send_back, first, second, kg):
    write("a.xlsx", Sheet=[first])
    write("b.xlsx", Sheet=[second])
    results, rows = send_back()
    assert (emitted(results, PM), len(rows)) == (pytest.approx(kg), 1)


def test_gas_and_water_sheets_become_one_row(send_back):
    write("a.xlsx", 废气=[washing(**BAG)], 废水=[washing(**PLANT, 废水回用率=50)])
    results, rows = send_back()
    assert (emitted(results, PM), emitted(results, COD)) == pytest.approx((0.3729, 312.598 * 0.07 * 0.5))
    assert (len(rows), loud(results)) == (1, [])


@pytest.mark.parametrize("gas", [BAG | {"产品产量": 2}, BAG | {"颗粒物k值": "不详"}], ids=["conflict", "unreadable"])
def test_a_gas_sheet_that_is_held_back_is_one_row_with_the_water(send_back, gas):
    write("a.xlsx", 废气=[washing(**gas)], 废水=[washing(**PLANT)])
    (row,) = send_back()[1]
    assert (row["颗粒物治理技术"], row["废水治理技术"]) == ("袋式除尘", SEWAGE)


def test_a_row_with_one_pollutant_held_back_stays_whole(send_back):
    write("a.xlsx", Sheet=[washing(**BAG | {"颗粒物k值": "不详"}, **PLANT)])
    results, (row,) = send_back()
    assert (emitted(results, PM), emitted(results, COD)) == pytest.approx((12.43, 312.598 * 0.07))
    assert (row["颗粒物治理技术"], loud(results)) == ("袋式除尘", ["k-missing"])


def test_gas_and_water_with_their_own_production_hours_get_a_row_for_each_pollutant(send_back):
    """k is 100 / 200 for the gas, and 100 / 400 for the water."""
    gas = washing(颗粒物治理技术="袋式除尘", 颗粒物设施运行时间=100, 正常生产时间=200)
    write("a.xlsx", 废气=[gas], 废水=[washing(废水治理技术=SEWAGE, 废水设施运行时间=100, 正常生产时间=400)])
    results, _ = send_back()
    expected = 12.43 * (1 - 0.97 * 0.5), 312.598 * (1 - 0.93 * 0.25)
    assert (emitted(results, PM), emitted(results, COD)) == pytest.approx(expected)
    assert loud(results) == []


def test_a_dittoed_amount_counts_once_beside_carbon_of_its_own(send_back):
    """100 t of resin make 270 kg of VOCs, and the carbon is hazardous waste."""
    first = stage("2452", "注塑", "注塑", "ABS", 原料用量=100, 原料单位="吨", 活性炭使用量=30)
    write("a.xlsx", Sheet=[first, first | {"原料名称": "PP", "原料用量": "同上", "活性炭使用量": 7}])
    results, _ = send_back()
    waste = results.lines.query("pollutant == '危险废物'")["generated"].sum()
    assert (emitted(results, VOCS), waste, loud(results)) == (pytest.approx(270), 37, [])


def test_a_pollutants_row_that_a_remark_tells_from_its_stage_still_counts(send_back):
    write("a.xlsx", Sheet=[washing(备注="白班"), washing(污染物指标=PM, 备注="夜班", **BAG)])
    results, rows = send_back()
    assert emitted(results, PM) == pytest.approx(12.43 + 0.3729)
    assert [row["备注"] for row in rows] == ["白班", "夜班"]


def test_a_stage_that_needs_no_words_is_not_taken_for_a_total(send_back):
    """Down makes 1 kg of particulate for each tonne, whatever is done with it."""
    write("a.xlsx", 家具=[cutting()], 羽绒=[stage("1942", 原料用量=1000, 原料单位="吨")])
    assert emitted(send_back()[0], PM) == pytest.approx(275 + 1000)


def test_lines_of_one_name_in_two_workshops_stay_apart(send_back):
    write("a.xlsx", 一车间=[washing(生产线="1号线")], 二车间=[washing(生产线="1号线", 污染物指标=PM, **BAG)])
    results, rows = send_back()
    assert emitted(results, PM) == pytest.approx(12.43 + 0.3729)
    assert [row["生产线"] for row in rows] == ["一车间 1号线", "二车间 1号线"]


@pytest.mark.parametrize(
    "rates",
    [
        [{"颗粒物k值": k} for k in (1, 0.5)],
        [{"颗粒物设施耗电量": kwh, "颗粒物设施额定功率": 10, "颗粒物设施运行时间": 10} for kwh in (100, 50)],
    ],
    ids=["typed", "metered"],
)
def test_the_days_of_a_ledger_weigh_k_by_their_amounts(send_back, rates):
    """300 m³ at k = 1 leave 8.25 kg, and 100 m³ at k = 0.5 leave 15.125."""
    days = [{"日期": "2026-03-01", "原料用量": 300}, {"日期": "2026-03-02", "原料用量": 100}]
    write("a.xlsx", Sheet=[cutting(颗粒物治理技术="袋式除尘", **day, **k) for day, k in zip(days, rates, strict=True)])
    results, (row,) = send_back()
    assert (emitted(results, PM), row["颗粒物k值"]) == (pytest.approx(23.375), 0.875)


@pytest.mark.parametrize(
    ("first", "second", "kg"),
    [
        ({"治理设施": "活性炭"}, {}, 325 + 140),
        ({"治理设施": "活性炭"}, {"生产线": ""}, 325 + 140),
        ({"治理设施": "活性炭", "实测治理效率": 80}, {"治理设施": "活性炭"}, 130 + 70),
    ],
)
def test_a_material_takes_no_facility_from_the_row_above(send_back, first, second, kg):
    """A tonne of oil-based coating makes 650 kg and one of water-based 140. Activated carbon removes half."""
    write("a.xlsx", 底漆=[material("PU底漆", **first)], 面漆=[material("水性面漆", **second)])
    assert emitted(send_back("木质家具VOCs")[0], VOCS) == pytest.approx(kg)
