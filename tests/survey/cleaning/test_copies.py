import pandas as pd
import pytest

from emissions_batch.survey.cleaning.copies import across_sheets


@pytest.mark.parametrize(
    ("first", "second", "outcome"),
    [
        ([1, 2], [2, 1], "copied"),
        ([1, 1, 2], [1, 2, 1], "copied"),
        ([1, 1, 2], [1, 2, 2], "conflict"),
        ([1, 2], [1], "conflict"),
        ([1], [1, 1], "conflict"),
    ],
)
def test_a_copy_has_the_same_figures_as_often(first, second, outcome):
    sheets = [0] * len(first) + [1] * len(second)
    rows = pd.DataFrame({"sheet": sheets, "source_file": "a.csv", "source_sheet": "", "source_row": 2})
    items = pd.DataFrame({"row": rows.index, "subject": 0, "figures": first + second})
    found, _ = across_sheets(items, rows, "id")
    assert found["copied"].tolist() == [outcome == "copied" and sheet == 1 for sheet in sheets]
    assert found["conflict"].tolist() == [outcome == "conflict"] * len(sheets)
