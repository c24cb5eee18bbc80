"""Totals that only their arithmetic shows. A tonne of oil-based coating gives 650 kg; cutting 1,000 m³ 275 kg."""

import pytest

from tests.helpers import cutting, material, stage


def doubted(results):
    return results.findings.query("code == 'row-doubted'")["cell"].str[1:].astype(int).tolist()


@pytest.mark.parametrize(
    ("amounts", "rows"),
    [
        ({"PU底漆": 2, "PU面漆": 3, "油性漆": 5}, [4]),
        ({"油性漆": 5, "PU底漆": 2, "PU面漆": 3}, [2]),
        ({"稀释剂": 1.5, "PU底漆": 2, "PU面漆": 4, "油性漆": 6}, [5]),
        ({"PU底漆": 2, "稀释剂": 1, "油性涂料": 3}, [4]),
        ({"PU底漆": 2, "PU面漆": 3, "油性漆": 5, "水性底漆": 4, "水性面漆": 7, "水性漆": 11}, [4, 7]),
        ({"PU底漆": 1.24, "PU面漆": 2.33, "稀释剂": 1.46, "油性漆": 5}, [5]),
        ({"PU底漆": 1.24, "PU面漆": 2.33, "稀释剂": 1.46, "PU色漆": 5.1}, []),
        ({"PU底漆": 2, "PU面漆": 3, "稀释剂": 5}, []),
        ({"PU底漆": 2, "固化剂": 1, "稀释剂": 1}, []),
        ({"PU底漆": 7, "PU面漆": 2, "PU色漆": 3, "硝基漆": 5, "PE漆": 1}, []),
    ],
)
def test_a_material_that_is_the_sum_of_its_neighbours(run_each, amounts, rows):
    results = run_each(lambda amounts: [material(name, 用量=amount) for name, amount in amounts.items()])
    assert doubted(results) == rows


@pytest.mark.parametrize(
    ("third", "rows"),
    [
        (cutting(原料用量=1700), [4]),
        (cutting(原料用量=1700, 备注="3号线"), []),
        (cutting(原料用量=1700, 统计期="2025"), []),
        (stage("2120", "磨光", 产品产量=1700, 产品单位="平方米"), []),
    ],
)
def test_a_stage_sums_only_like_rows_of_its_report(account, third, rows):
    assert doubted(account(cutting(), cutting(原料用量=700), third)) == rows


@pytest.mark.parametrize(("name", "rows"), [("全镇", [4]), ("丙竹业", [])])
def test_a_place_among_enterprises(account, name, rows):
    amounts = {"甲厂": 1000, "乙厂": 2000, name: 3000}
    assert doubted(account(*(cutting(企业编号="", 企业名称=own, 原料用量=a) for own, a in amounts.items()))) == rows
