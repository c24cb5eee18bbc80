import pandas as pd
import pytest

import emissions_batch
from emissions_batch.survey.cleaning.copies import across_sheets
from tests.helpers import PM, cutting, outcome, write_csv, write_sheets


@pytest.mark.parametrize(
    ("first", "second", "fate"),
    [
        ([1, 2], [2, 1], "copied"),
        ([1, 1, 2], [1, 2, 1], "copied"),
        ([1, 1, 2], [1, 2, 2], "conflict"),
        ([1, 2], [1], "conflict"),
        ([1], [1, 1], "conflict"),
    ],
)
def test_a_copy_has_the_same_figures_as_often(first, second, fate):
    sheets = [0] * len(first) + [1] * len(second)
    rows = pd.DataFrame({"sheet": sheets, "source_file": "a.csv", "source_sheet": "", "source_row": 2})
    rows = rows.assign(site=0, year=2026, first_month=1, last_month=12)
    items = pd.DataFrame({"row": rows.index, "subject": 0, "figures": first + second})
    found, _ = across_sheets(items, rows, "id")
    assert found["copied"].tolist() == [fate == "copied" and sheet == 1 for sheet in sheets]
    assert found["conflict"].tolist() == [fate == "conflict"] * len(sheets)


@pytest.mark.parametrize(
    ("east", "west", "cubic_metres", "found"),
    [
        ([1000, "", ""], ["", 2000, 400], 3400, []),
        ([1000, "", ""], [1000, 2000, 400], 3400, []),
        ([1000, "", ""], ["", 2000, ""], 3000, ["amount-missing"]),
        ([1000, 2000, 400], [1000, 2000, 400], 3400, ["rows-copied"]),
        ([1000, "", 400], [900, 2000, ""], 2400, ["forms-overlap", "rows-conflict"]),
    ],
)
def test_copies_of_one_list_that_are_each_partly_filled_are_no_rivals(tmp_path, east, west, cubic_metres, found):
    for name, amounts in (("东镇", east), ("西镇", west)):
        rows = [cutting(企业编号=n, 企业名称=f"厂{n}", 原料用量=amount) for n, amount in enumerate(amounts)]
        write_csv(tmp_path / f"{name}.csv", rows)
    assert outcome(emissions_batch.run(tmp_path), PM) == (pytest.approx(0.275 * cubic_metres), found)


def test_a_blank_stage_that_no_other_form_gives_is_still_an_error(tmp_path):
    write_csv(tmp_path / "a.csv", [cutting()])
    write_csv(tmp_path / "b.csv", [cutting(原料用量=""), cutting(工段名称="磨光", 工艺名称="", 原料用量="")])
    assert "amount-missing" in outcome(emissions_batch.run(tmp_path), PM)[1]


@pytest.mark.parametrize("months", [(5, 6), (9, 10)])
def test_a_workbook_may_keep_last_months_sheet(tmp_path, months):
    sheets = {f"{month}月": [cutting(统计期=f"2026-{month}", 原料用量=200 * month)] for month in months}
    write_sheets(tmp_path / f"{months[0]}月" / "甲.xlsx", **dict(list(sheets.items())[:1]))
    write_sheets(tmp_path / f"{months[1]}月" / "甲.xlsx", **sheets)
    assert outcome(emissions_batch.run(tmp_path), PM) == (pytest.approx(55 * sum(months)), [])
