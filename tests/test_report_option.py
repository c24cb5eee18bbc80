"""--report names the month, quarter or year being reported."""

import pytest

import emissions_batch
from tests.helpers import PM, cutting, write_csv

MONTHS = [cutting(统计期=f"2026-{month:02}", 原料用量=100 * month) for month in range(1, 7)]


@pytest.mark.parametrize(("period", "cubic_metres"), [("2026-02", 200), ("2026Q2", 1500), ("2026年", 2100)])
def test_any_period_can_be_reported(account, period, cubic_metres):
    report = account(*MONTHS, report=period).report.set_index("pollutant")
    assert report.loc[PM, "emitted"] == pytest.approx(0.275 * cubic_metres)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"report": "2026年2-4月"}, "a month, a quarter or a year"),
        ({"report": "2026H1"}, "a month, a quarter or a year"),
        ({"month": "2026Q1"}, "use --report"),
        ({"month": "2026-01", "report": "2026Q1"}, "not both"),
    ],
)
def test_any_other_is_refused(tmp_path, options, said):
    with pytest.raises(emissions_batch.InputError, match=said):
        emissions_batch.run(write_csv(tmp_path / "s.csv", MONTHS), **options)
