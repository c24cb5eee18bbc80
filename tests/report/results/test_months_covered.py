"""A table says which months it holds, and one that is handed in ends with its period. Cutting emits 0.275 kg per m³."""

import openpyxl
import pytest

from emissions_batch.core.values.periods import parse_period
from emissions_batch.report.extent import months_line
from emissions_batch.report.results.workbook import write_results
from tests.helpers import PM, cutting, sheet_rows, without_cached_values

EMITTED = f"{PM}\n排放量(吨)"


def forms(who, *periods, amount=1000, town="龙江镇"):
    return [cutting(企业编号=who, 统计期=period, 原料用量=amount, 乡镇=town) for period in periods]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (forms("A", "2025", "2026-01", "2026-02", "2026-03", "2026-05"), "2026年只含1–3、5月。"),
        (forms("A", "2026-01", "2026-02", "2026-03", "2026Q2", "2026Q3", "2026Q4"), None),
        (
            forms("A", "2026-01", "2026-02") + forms("Y", "2026"),
            "2026年的数据中，按月报送的 1 家只含1–2月，按年报送的 1 家含全年。",
        ),
    ],
)
def test_which_months(account, rows, said):
    line = months_line(account(*rows)._inventory)
    assert (line and line.zh) == said


def test_the_tables_to_hand_in_end_with_the_period(account, resave, tmp_path):
    """To February: A has 2,000 m³, and Y 59 days of 10. A's error, L and 2027 come later."""
    rows = forms("A", "2025-12", "2026-01", "2026-02", "2026-03", "2027-01") + forms("A", "2026-04", amount="约1")
    rows += forms("Y", "2026", amount=3650, town="乐从镇") + forms("L", "2026-03", town="北滘镇")
    results, path = account(*rows, report="2026-02"), tmp_path / "out.xlsx"
    write_results(results._inventory, "zh", False, path, until=parse_period("2026-02"))
    assert results.report.set_index("pollutant").loc[PM, "year_to_date"] == pytest.approx(2590 * 0.275)

    workbook = openpyxl.load_workbook(path)
    for name in ("企业一览", "地区一览"):
        assert "2026年只含1–2月。本表只计到2026年2月底" in workbook[name]["A2"].value
    for name in ("企业汇总", "地区汇总", "乡镇汇总", "行业汇总"):
        assert "按月报送的 2 家只含1–4月" in workbook[name]["A2"].value
    assert workbook["总览"]["A4"].value.startswith("2025年只含12月")

    # With A's January doubled in the ledger, LibreOffice must find 1,000 m³ more.
    ledger = sheet_rows(path, "核算台账")
    line = next(n for n, row in enumerate(ledger, 4) if (row["统计期"], row["污染物"]) == ("2026-01", PM))
    workbook["核算台账"].cell(line, list(ledger[0]).index("填报数量") + 1, 2000)
    workbook.save(tmp_path / "edited.xlsx")
    (again,) = resave("xlsx", tmp_path / "again", without_cached_values(tmp_path / "edited.xlsx", tmp_path / "b.xlsx"))
    for file, own in ((path, 2000), (again, 3000)):
        sites = {(r["企业名称"], r["年份"], r["数据完整"]): r[EMITTED] / 0.000275 for r in sheet_rows(file, "企业一览")}
        assert sites == pytest.approx(
            {("甲厂", "2025", "是"): 1000, ("甲厂", "2026", "是"): own, ("Y厂", "2026", "是"): 590}
            | {("合计", "2025", "是"): 1000, ("合计", "2026", "是"): own + 590}
        )
        places = {r["地区"]: r[EMITTED] / 0.000275 for r in sheet_rows(file, "地区一览") if r["年份"] == "2026"}
        assert places == pytest.approx({"顺德区": own + 590, "龙江镇": own, "乐从镇": 590, "合计": own + 590})


@pytest.mark.parametrize(("until", "sites", "is_cut"), [("2026-03", 1, False), ("2026-01", 0, True)])
def test_nothing_after_the_period_and_nothing_before_it(account, tmp_path, until, sites, is_cut):
    path = tmp_path / "out.xlsx"
    write_results(account(*forms("A", "2026-03"))._inventory, "zh", False, path, until=parse_period(until))
    assert ("截至期末的排放量" in sheet_rows(path, "核算台账")[0]) == is_cut
    assert sum(row["企业编号"] == "A" for row in sheet_rows(path, "企业一览")) == sites
