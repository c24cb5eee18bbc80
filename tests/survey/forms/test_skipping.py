"""Totals and "of which" rows. A tonne of oil-based coating gives 650 kg; cutting 1,000 m³ gives 275 kg."""

import pytest

from tests.helpers import PM, VOCS, codes, cutting, emitted, material
from tests.steps import on_rows


def numbered(number, row):
    return {"序号": number} | row


@pytest.mark.parametrize(
    "total",
    [
        {"涂料类型": "油性 汇总"},
        {"生产线": "喷涂 汇总", "单位": "吨"},
        {"原辅材料名称": "油性涂料小计", "涂料类型": "油性"},
        {"企业名称": "甲厂 计数"},
        {"序号": "小计", "原辅材料名称": "油性涂料"},
        {"序号": "合计：", "生产线": "喷涂", "原辅材料名称": "油性涂料"},
        {},
    ],
)
def test_a_total_does_not_count(on_each, total):
    def survey(total):
        items = [numbered(1, material("PU底漆", 用量=6)), numbered(2, material("PU面漆", 用量=4))]
        return [*items, total | {"用量": 10}]

    results = on_each(survey)
    assert (emitted(results, VOCS), codes(results)) == (6500, ["rows-skipped"])


def test_a_total_above_its_rows_or_over_like_rows_only():
    rows = [cutting(原料用量=1200), cutting(原料名称="藤条", 原料用量=500), cutting(原料用量=800)]
    items = [numbered(number, row) for number, row in enumerate(rows, 1)]
    for table in (
        [numbered("合计", cutting(原料用量=2500)), *items],
        [*items, numbered("小计", cutting(原料用量=2000))],
    ):
        assert (emitted(on_rows(*table), PM), codes(on_rows(*table))) == (2.5 * 275, ["rows-skipped"])


def test_a_total_that_does_not_add_up_is_held_back():
    results = on_rows(numbered(1, cutting()), numbered("小计", cutting(原料用量=1700)))
    assert (emitted(results, PM), codes(results)) == (275, ["row-total"])


@pytest.mark.parametrize(
    ("rows", "tonnes", "warnings"),
    [
        ({"油性涂料": 10, "其中：PU底漆": 6}, 10, []),
        ({"油性涂料": 10, "其中：PU底漆": 6, "（其中）PU面漆": 3, "PU稀释剂": 5}, 15, []),
        ({"油性涂料": 10, "其中：PU底漆": 6, "PU面漆": 3, "硝基漆": 1}, 10, ["rows-skipped"]),
        ({"油性涂料": 10, "其中：PU底漆": 6, "PU面漆": 3}, 13, ["row-part"]),
        ({"合计": 10, "其中：PU底漆": 6, "其中 PU面漆": 4}, 10, []),
    ],
)
def test_of_which_rows(on_each, rows, tonnes, warnings):
    results = on_each(lambda rows: [material(name, 用量=amount) for name, amount in rows.items()])
    assert (emitted(results, VOCS), codes(results, "warning")) == (650 * tonnes, warnings)
    assert results.complete


@pytest.mark.parametrize(("amount", "total"), [(1500, 1500), (700, 2200)])
def test_a_remark_makes_a_total_only_of_a_sum(amount, total):
    results = on_rows(cutting(), cutting(原料用量=500), cutting(原料用量=amount, 备注="合计"))
    assert emitted(results, PM) == pytest.approx(0.275 * total)


@pytest.mark.parametrize(("header", "word"), [("备注", "作废"), ("备注", "填错，作废"), ("是否作废", "是")])
def test_a_ditto_under_a_void_mark_is_a_doubt(header, word):
    rows = [
        cutting(原料用量=amount, **{header: said}) for amount, said in ((1, word), (2, "同上"), (3, "同上"), (4, ""))
    ]
    found = on_rows(*rows).findings.query("severity == 'warning'")
    assert found[["code", "value"]].to_numpy().tolist() == [["row-void-unclear", "2"], ["row-void-unclear", "3"]]
