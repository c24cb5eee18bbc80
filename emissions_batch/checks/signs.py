"""What a figure looks like, if it is a slip: the year to date, a year's worth, the last figure again, or nothing made.

A sign proves nothing. It raises a figure among the calls, and is named there or in the figure's warning.
"""

import pandas as pd

from emissions_batch.checks.expectation import SERIES
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.language import Text
from emissions_batch.survey.cleaning.periods import PERIOD, lengths

SIGNS = {
    "year-to-date": Text("像是年初至今的累计数。", "It looks like the site's year to date."),
    "whole-year": Text("像是全年 12 个月的数。", "It looks like twelve months' worth."),
    "same-as-last": Text("与上期的数一字不差。", "It equals the last figure to the digit."),
    "zero": Text("在产的企业填了 0。", "A working site gives 0."),
    "stage-alone": Text(
        "只有这个工段变了，本企业的其他工段没有变。", "This stage moved, and the site's others did not."
    ),
}
_MOVED, _STAYED = 1.5, 1.25
"""Times the expected amount, either way."""


def signs_of(figures: pd.DataFrame) -> pd.Series:
    """The keys of SIGNS that fit each figure, separated by spaces.

    The figures are as `expect` gives them, with the `total` of their counting `parts` and an `expected_total`.
    """
    given = figures[figures["parts"] > 0].sort_values([*SERIES, *PERIOD])
    has_history = given["judged_by"] == "own"
    last = given.groupby(SERIES)["total"].shift()
    found = {"zero": (given["total"] == 0) & ((last > 0) | (last.isna() & (given["expected_total"] > 0)))}
    if has_history.any():
        ratio = (given["total"] / given["expected_total"]).where(has_history & (given["total"] > 0))
        found |= {
            "year-to-date": _is_to_date(given) & (ratio >= _MOVED),
            "whole-year": _is_within(ratio * lengths(given) / 12, 1.3) & (lengths(given) <= 3),
            "same-as-last": (given["total"] == last) & (last > 0),
            "stage-alone": _moved_alone(given, ratio),
        }
    names = [name for name in SIGNS if name in found]

    def joined(*fits: bool) -> str:
        return " ".join(name for name, is_fitting in zip(names, fits, strict=True) if is_fitting)

    return map_distinct(joined, *(found[name].reindex(figures.index, fill_value=False) for name in names))


def in_words(signs: str) -> Text:
    """To follow a sentence."""
    texts = [SIGNS[name] for name in signs.split()]
    return Text("".join(text.zh for text in texts), "".join(f" {text.en}" for text in texts))


def _is_within(ratio: pd.Series, times: float) -> pd.Series:
    return ratio.between(1 / times, times)


def _is_to_date(figures: pd.DataFrame) -> pd.Series:
    """It is the sum of the year's earlier figures, with or without about as much as we expect of this period."""
    of_year = figures.groupby([*SERIES, "year"])["total"]
    earlier = of_year.cumsum() - figures["total"]
    rest = (figures["total"] - earlier) / figures["expected_total"]
    return (earlier > 0) & (_is_within(rest, 1.6) | ((rest.abs() < 1e-6) & (of_year.cumcount() > 1)))


def _moved_alone(figures: pd.DataFrame, ratio: pd.Series) -> pd.Series:
    """It is its report's only figure to have moved, and another has stayed."""
    report = [figures[name] for name in ("site", *PERIOD)]
    has_moved = ratio.notna() & ~_is_within(ratio, _MOVED)
    is_alone = has_moved & (has_moved.groupby(report).transform("sum") == 1)
    return is_alone & _is_within(ratio, _STAYED).groupby(report).transform("any")
