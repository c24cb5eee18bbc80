"""What is due, and has not come."""

import pytest

import emissions_batch
from tests.helpers import PM, codes, cutting, finding, printing, sheet_rows, spraying, write_csv
from tests.survey.cleaning.test_filers import site


def missing(tmp_path, filed, roster=None):
    write_csv(
        tmp_path / "s.csv", [cutting(企业编号=name, 统计期=period) for name in filed for period in filed[name].split()]
    )
    if roster:
        write_csv(
            tmp_path / "名录.csv", [site(企业编号=name, 报送频次=frequency) for name, frequency in roster.items()]
        )
    results = emissions_batch.run(tmp_path, lang="en")
    results.write_workbook(tmp_path / "out.xlsx")
    rows = sheet_rows(tmp_path / "out.xlsx", "Missing reports") if len(results.findings) else []
    assert set(results.findings["enterprise_id"]) == {row["Enterprise ID"] for row in rows}
    return {row["Enterprise ID"]: row["Missing months"] for row in rows}


@pytest.mark.parametrize(
    ("filed", "roster", "expected"),
    [
        ({"A": "2026Q1 2026Q2", "B": "2026Q1"}, None, {"B": "2026Q2"}),
        ({"A": "2026-01 2026-03"}, None, {"A": "2026-02"}),
        ({"A": "2026-03 2026-04 2026-05", "B": "2026Q1", "C": "2026"}, None, {}),
        ({"A": "2026-01 2026-02"}, {"A": "月", "B": "月", "C": "季", "D": "年"}, {"B": "2026-01, 2026-02"}),
        ({"A": "2026-03"}, {"A": "月", "B": "每月", "C": "季度", "D": "年"}, {"B": "2026-03", "C": "2026Q1"}),
        ({"A": "2026"}, {"A": "年", "B": "年报"}, {"B": "2026"}),
    ],
)
def test_who_is_missing(tmp_path, filed, roster, expected):
    assert missing(tmp_path, filed, roster) == expected


def test_each_month_says_how_many_were_due_and_how_many_filed(tmp_path):
    missing(
        tmp_path, {"A": "2026-01 2026-02", "B": "2026-01", "C": "2026"}, {"A": "月", "B": "月", "C": "年", "D": "月"}
    )
    rows = {row["Item"]: [row["Jan"], row["Feb"], row["Mar"]] for row in sheet_rows(tmp_path / "out.xlsx", "Monthly")}
    assert (rows["enterprises due"], rows["enterprises filed"]) == ([4, 4, 1], [3, 2, 1])
    months = emissions_batch.run(tmp_path).monthly.query(f"level == 'county' and pollutant == '{PM}'")
    assert months[["due", "filed"]].to_numpy().tolist()[:2] == [[4, 3], [4, 2]]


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
