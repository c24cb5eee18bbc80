import pytest

from emissions_batch.coefficients.loading import load_catalog
from tests.helpers import COD, PM, VOCS, welding


@pytest.mark.parametrize(
    ("pollutant", "spellings"),
    [
        (VOCS, "非甲烷总烃 NMHC 非甲烷總烴 非甲烷总烃（NMHC） VOCs（以非甲烷总烃计） 挥发性有机物①"),
        (PM, "顆粒物 烟（粉）尘 颗粒物（粉尘）"),
        (COD, "CODcr 化学需氧量（CODcr）"),
        ("氨氮", "NH3—N NH₃-N"),
        ("", "臭气浓度 颗粒物（无组织） 颗粒物、VOCs"),
    ],
)
def test_pollutant_names(catalog, pollutant, spellings):
    assert {catalog.pollutant(text) for text in spellings.split()} == {pollutant}


def test_the_shipped_tables_are_read_once_and_no_run_changes_them(account):
    catalog = load_catalog()
    before = len(catalog.entries), list(catalog.pollutants), list(catalog.problems)
    assert len(account(welding(污染物名称="氯化氢", 污染物类别="废气"), stated_coefficients=True).lines) == 1
    assert load_catalog() is catalog
    assert (len(catalog.entries), list(catalog.pollutants), catalog.problems) == before
