"""A survey column is declared once."""

import re
import shutil

import pandas as pd
import pytest

from emissions_batch.methods.lines import with_amounts
from tests.helpers import PM, ROOT, codes, command, cutting, emitted, material, sheet_rows, write_csv
from tests.steps import on_rows, read_only


def test_the_recipe_for_a_column_takes_it_to_the_ledger_and_the_export(tmp_path):
    """The declaration is that of docs/architecture.md, put into a copy of the package."""
    docs = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    declaration = re.search(r"    _column\(\n.*?\n    \),\n", docs, re.DOTALL)[0]
    package = shutil.copytree(ROOT / "emissions_batch", tmp_path / "emissions_batch")
    shutil.copy(ROOT / "coefficient_tables.xlsx", tmp_path)
    columns = package / "survey" / "forms" / "columns.py"
    code = columns.read_text(encoding="utf-8")
    columns.write_text(code.replace("OPTIONAL = [\n", f"OPTIONAL = [\n{declaration}"), encoding="utf-8")

    write_csv(tmp_path / "in" / "a.csv", [cutting(网格编号="G-07")])
    write_csv(
        tmp_path / "in" / "b.csv", [material("PU底漆", 企业编号="B", 网格="=1"), material("PU底漆", 企业编号="C")]
    )
    outputs = "-o", tmp_path / "out.xlsx", "--export", tmp_path / "csv"
    done = command(
        "-P", "-m", "emissions_batch", "run", tmp_path / "in", "--strict", *outputs, PYTHONPATH=str(tmp_path)
    )
    assert done.returncode == 0, done.stdout.decode()
    assert [row["网格编号"] for row in sheet_rows(tmp_path / "out.xlsx", "核算台账")] == ["G-07", "G-07", "=1", None]
    lines = pd.read_csv(tmp_path / "csv" / "lines.csv", keep_default_na=False)
    assert (lines.columns[-1], lines["grid"].tolist()) == ("grid", ["G-07", "G-07", "'=1", ""])


def test_a_misspelt_field_is_no_empty_column(tmp_path):
    cells = read_only(write_csv(tmp_path / "s.csv", [cutting()])).cells
    assert (cells["remark"].tolist(), cells.is_used("颗粒物:power_unit")) == ([""], False)
    for read in (cells.__getitem__, cells.is_used):
        with pytest.raises(KeyError, match="remarks"):
            read("remarks")


def test_a_method_that_misspells_a_column_gets_no_blank_one():
    lines = on_rows(cutting()).lines.assign(held=False).rename(columns={"citation": "cited"})
    with pytest.raises(KeyError, match="citation"):
        with_amounts(lines)


@pytest.mark.parametrize(
    ("technology", "k"),
    [("治理技术", "环保设施运行率"), ("环保设施", "设施运行率"), ("废气处理设备名称", "污染防治设施正常运行率(%)")],
)
def test_a_facility_has_many_names(on_each, technology, k):
    results = on_each(lambda technology, k: [cutting(**{technology: "袋式除尘", k: "80%"})])
    assert (emitted(results, PM), codes(results)) == (pytest.approx(275 * (1 - 0.9 * 0.8)), [])


@pytest.mark.parametrize(
    "header", ["去年同期", "上月", "上期用量", "2025年同期数", "较上月增减", "本年累计(吨)", "计划用量"]
)
def test_a_column_for_comparison_is_passed_over(on_each, header):
    results = on_each(lambda header: [cutting(**{header: 870})])
    assert (emitted(results, PM), codes(results)) == (275, [])
