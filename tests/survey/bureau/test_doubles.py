"""Two of the bureau's files of one kind. Cutting 1,000 m³ makes 275 kg of particulate."""

import pytest

import emissions_batch
from tests.helpers import PM, codes, cutting, emitted, finding, write_csv

REVIEW = [["文件", "行号", "项目", "填报值", "改为"], ["s.csv", 2, "原料用量", 1000, 2000]]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("核实表", REVIEW),
        ("对照表", [["类别", "适用范围", "填报内容", "按此核算"], ["单位", "所有", "方方", "立方米"]]),
        ("设置", [["设置项", "取值"], ["假定k值", 1]]),
        ("企业名录", [["企业编号", "企业名称", "行政区划代码", "报送频次"], ["A", "甲厂", "440606", "年"]]),
    ],
)
def test_a_copy_is_named_unless_both_are_inputs_themselves(tmp_path, name, rows):
    paths = [write_csv(tmp_path / f"{name}{ending}.csv", rows) for ending in ("", " - 副本")]
    form = write_csv(tmp_path / "s.csv", [cutting()])
    assert finding(emissions_batch.run(tmp_path), "bureau-file-twice")["source_file"].endswith("副本.csv")
    assert codes(emissions_batch.run([form, *paths]), "warning") == []


@pytest.mark.parametrize(
    ("other", "kg", "expected"), [("旧.csv", 550, ["bureau-file-twice"]), ("8F3A21C0.tmp", 275, [])]
)
def test_an_entry_that_only_the_copy_has_is_never_silent(tmp_path, other, kg, expected):
    write_csv(tmp_path / "s.csv", [cutting()])
    write_csv(tmp_path / "核实表.csv", REVIEW[:1]), write_csv(tmp_path / other, REVIEW)
    results = emissions_batch.run(tmp_path)
    assert (emitted(results, PM), codes(results)) == (kg, expected)
