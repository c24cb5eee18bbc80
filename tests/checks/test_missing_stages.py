"""A stage that one month lacks."""

import pytest

from tests.helpers import codes, cutting, finding, printing, spraying


@pytest.mark.parametrize(("printed", "found"), [((1, 3), True), ((1, 2), True), ((2, 3), False), ((1,), False)])
def test_a_stage_absent_for_one_month(account, printed, found):
    rows = [cutting(统计期=f"2026-0{month}") for month in (1, 2, 3)]
    assert codes(account(*rows, *(printing(统计期=f"2026-0{m}") for m in printed))) == ["stage-missing"] * found


def test_another_coating_is_the_same_stage_and_a_faulty_row_no_gap(account):
    coatings = "涂料（溶剂型）", "涂料（水性）", "涂料（溶剂型）"
    rows = [spraying(统计期=f"2026-0{month}", 原料名称=name) for month, name in enumerate(coatings, 1)]
    assert "stage-missing" not in codes(account(*rows))
    rows = [row(统计期=f"2026-0{month}") for month in (1, 2, 3) for row in (cutting, printing)]
    rows[3] |= {"原料用量": "很多"}
    assert finding(account(*rows), "number-unreadable")["severity"] == "error"
    assert "stage-missing" not in codes(account(*rows))
