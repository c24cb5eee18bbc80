"""What the estimate for a missing site rests on. Cutting makes 0.275 kg of particulate per m³."""

import pytest

from tests.books import figures, form, review, run


def county(folder, slips):
    """Five sites cut 1,000 m³ a month and 1,100 in April, which F has not filed."""
    for who in "ABCDEF":
        for month in "1234"[: 3 if who == "F" else 4]:
            form(folder, who, f"2026-0{month}", slips.get(who + month, 1100 if month == "4" else 1000))


def estimate(folder):
    return figures(run(folder, report="2026-04"))["estimated_missing"] / 0.275


@pytest.mark.parametrize("slips", [{}, {"A4": 1_100_000}, {"A3": 1_000_000}, {"F3": 1_000_000}, {"A3": 1}])
def test_an_open_slip_does_not_move_it(tmp_path, slips):
    county(tmp_path, slips)
    assert estimate(tmp_path) == pytest.approx(1100)


def test_a_figure_that_is_confirmed_does(tmp_path):
    county(tmp_path, {"F3": 1_000_000})
    review(tmp_path, "2026-03/F.csv||2|原料用量|1000000|核实无误")
    assert estimate(tmp_path) == pytest.approx(1_100_000)
