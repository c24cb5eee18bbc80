"""Resin for the product. A tonne of plastic film makes 2.5 kg of VOCs."""

import pytest

from tests.helpers import VOCS, codes, outcome, printing, stage
from tests.steps import on_rows

FILM = stage("2921", "", "配料-混合-挤出", "树脂", "塑料薄膜")
MADE, USED = {"产品产量": 100, "产品单位": "吨"}, {"原料用量": 6, "原料单位": "吨"}


@pytest.mark.parametrize(
    ("second", "kg", "errors"),
    [
        (stage("2921", material="色母"), 250, []),
        (FILM, 250, ["amount-missing"]),
        (FILM | {"统计期": "2026-03"}, 250, ["amount-missing"]),
        (FILM | {"统计期": "2025"}, 265, []),
        (FILM | {"企业编号": "B"}, 265, []),
    ],
)
def test_resin_stands_in_only_where_the_site_gives_no_product(on_each, second, kg, errors):
    results = on_each(lambda second: [FILM | MADE, second | USED])
    assert (outcome(results, VOCS), "amount-substituted" in codes(results)) == ((kg, errors), kg > 250)


def test_ink_is_no_resin():
    """Moulding makes 2.7 kg a tonne, here by the mass of the parts."""
    assert outcome(on_rows(printing(), stage("2452", "注塑", **MADE)), VOCS) == (563 + 270, [])
