"""A missing month is worth the same everywhere. Cutting makes 0.275 kg of particulate per m³."""

import pytest

import emissions_batch
from emissions_batch.core.findings.codes import codes
from tests.helpers import PM, cutting, sheet_rows, write_csv


def overview(results, tmp_path):
    results.write_workbook(tmp_path / "out.xlsx")
    return str(sheet_rows(tmp_path / "out.xlsx", "Overview", 1))


def test_a_missing_month_has_one_weight(account, tmp_path):
    """A falls to a third, so B's 1,000 m³ of February are estimated at 333: 91.67 kg."""
    cut = {("A", "2026-02"): 900, ("A", "2026-03"): 300, ("B", "2026-02"): 1000}
    rows = (cutting(企业编号=who, 统计期=period, 原料用量=amount) for (who, period), amount in cut.items())
    results = account(*rows, month="2026-03")
    report = results.report.set_index("pollutant").loc[PM]
    assert (report["estimated_missing"], report["too_low"]) == (pytest.approx(275 / 3), 0)
    assert results.review["tonnes"].tolist() == [pytest.approx(-0.275 / 3)]
    assert "perhaps lacking: 颗粒物 0.091667 t." in overview(results, tmp_path)


def test_missing_months_add_up_beside_a_doubt_about_the_last_form(account, tmp_path):
    """B's January is 275 kg, and A trebles in February and doubles in March: 825 + 550 kg are lacking."""
    rows = [cutting(统计期=f"2026-0{month}", 原料用量=amount) for month, amount in ((1, 400), (2, 1200), (3, 800))]
    rows += [cutting(企业编号="B", 统计期="2026-01", 颗粒物治理技术="袋式除尘")]
    reports = [account(*rows, month=month).report.set_index("pollutant").loc[PM] for month in ("2026-02", "2026-03")]
    assert [report["estimated_missing"] for report in reports] == pytest.approx([825, 550])
    said = overview(account(*rows), tmp_path)
    assert ("perhaps lacking: 颗粒物 1.375 t." in said, "perhaps too much: 颗粒物" in said) == (True, True)


def test_missing_months_are_a_share_of_those_months_alone(account):
    """B lacks February and April, in each of which A emits as much as B would."""
    rows = [cutting(统计期=f"2026-0{month}") for month in (1, 2, 3, 4)]
    review = account(*rows, *(cutting(企业编号="B", 统计期=f"2026-0{month}") for month in (1, 3))).review
    assert review[["tonnes", "share"]].to_numpy().tolist() == [pytest.approx([-0.55, -1])]


@pytest.mark.parametrize("copies", [2, 3])
def test_forms_in_conflict_are_lacking_once(tmp_path, copies):
    """Each form has two production lines, and the first gives 1,000 + 200 m³: 330 kg."""
    write_csv(tmp_path / "sound.csv", [cutting(企业编号="B", 统计期="2026-02")])
    for copy in range(copies):
        write_csv(
            tmp_path / f"{'abc'[copy]}.csv", [cutting(统计期="2026-02", 原料用量=m3 + copy) for m3 in (1000, 200)]
        )
    results = emissions_batch.run(tmp_path, month="2026-02")
    assert results.report.set_index("pollutant").loc[PM, "too_low"] == pytest.approx(330)
    of_each_form = [-0.275 * (1.2 + 0.002 * copy) for copy in range(copies)]
    assert results.review["tonnes"].sum() == pytest.approx(sum(of_each_form))
    assert results.review["share"].sum() == pytest.approx(sum(of_each_form) / (0.275 + 0.330))


def test_no_code_has_a_stake_that_would_weigh_nothing_by_mistake():
    known = {"held", "distance", "twice", "treatment", "missing", "misdated", "report", "none"}
    assert {code.stake for code in codes().values()} == known
