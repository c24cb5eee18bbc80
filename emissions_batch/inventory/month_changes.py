"""The changes between two ledgers month by month, with late forms and new months told from the rest of coverage."""

from collections.abc import Collection

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.categoricals import choose_text, fill_blank, in_alphabetical_order
from emissions_batch.core.distinct import map_distinct, tabulate_distinct
from emissions_batch.core.schemas.changes import MonthChanges, StoredLines
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.changes import (
    PARTS,
    SUBJECT,
    Comparison,
    period_or_unknown,
    side_by_side,
    sum_changes,
    summed,
    with_parts,
)
from emissions_batch.survey.cleaning.periods import PERIOD, lengths, map_periods, serials, shares_a_month

_BY_REPORT = ["from_late", "from_new_months", "from_other_coverage"]
COVERAGE_PARTS = [*_BY_REPORT[:2], "from_method", _BY_REPORT[2]]
_SITE = ["enterprise_id", "region_code"]


def compare_by_month(
    old: DataFrame[StoredLines], new: DataFrame[StoredLines], reported: Period | None, held: Collection[tuple[str, str]]
) -> Comparison:
    """As `compare_ledgers`. The old results were for the `reported` period, and lacked rows of the `held` sites."""
    lines, same_periods = side_by_side(old, new)
    number = lines.groupby([*_SITE, "period", "is_new"], sort=False).ngroup()
    reports = _dated(
        lines.loc[~number.duplicated(), [*_SITE, "enterprise_name", "period", "years", "is_new", "by_stage"]]
    )
    last = reported.end if reported else _last_month(reports[~reports["is_new"]])
    reports = reports.assign(month=_months(reports), part=_part_of_coverage(reports, reported, last, held))
    lines = with_parts(
        lines.assign(report=number).join(reports[["month", "part"]], on="report", validate="many_to_one")
    )
    rest = lines["from_coverage"] - lines["from_method"]
    lines = lines.assign(**{name: rest.where(lines["part"] == name, 0) for name in _BY_REPORT})
    found = summed(lines, same_periods, _BY_REPORT)

    lines = lines.assign(**{name: in_alphabetical_order(lines[name]) for name in (*_SITE, "years", "month")})
    names = found.enterprises[[*_SITE, "enterprise_name"]].drop_duplicates(_SITE)
    months = sum_changes(lines, ["month", *SUBJECT], _BY_REPORT).merge(names, on=_SITE, validate="many_to_one")
    return found._replace(
        enterprises=_with_changed_months(found.enterprises, months),
        months=MonthChanges.validate(months, inplace=True),
        last_month=last,
        is_last_month_stated=reported is not None,
    )


def _dated(reports: pd.DataFrame) -> pd.DataFrame:
    """Each report's period as columns, and its `start` and `end` as `Period.serial` counts them."""
    reports = reports.reset_index(drop=True)
    periods = tabulate_distinct(period_or_unknown, reports["period"], returns=Period).set_axis(PERIOD, axis=1)
    return reports.join(periods, validate="one_to_one").assign(
        start=map_periods(lambda period: period.start.serial, periods, returns=int),
        end=serials(periods),
    )


def _last_month(reports: pd.DataFrame) -> Period | None:
    """The end of the latest period that is well filed: by two sites, and a quarter as many as any period as long.

    So an early form does not move it. A year says nothing where shorter reports show how much of it has passed.
    """
    reports = reports.assign(length=lengths(reports))[reports["year"] > 0]
    is_shorter = reports["length"] < 12
    reports = reports[is_shorter | ~reports["year"].isin(reports["year"][is_shorter])]
    if reports.empty:
        return None
    sites = reports.groupby(["year", "last_month", "length"]).size()
    is_well_filed = (sites >= min(2, sites.max())) & (4 * sites >= sites.groupby("length").transform("max"))
    year, month, _ = sites.index[is_well_filed].max()
    return Period.of_month(int(year), int(month))


def _part_of_coverage(
    reports: pd.DataFrame, reported: Period | None, last: Period | None, held: Collection[tuple[str, str]]
) -> pd.Series:
    """For each report, the one of _BY_REPORT that takes its unpaired lines.

    A report that takes the place of an old one is neither late nor new: a quarter's for its months', or one whose id or
    region was put right. Nor is one that is compared stage by stage with another period.
    """
    late, new_months, other = _BY_REPORT
    if not last:
        return pd.Series(other, reports.index, "category")
    is_one_sided = ~reports.duplicated([*_SITE, "period"], keep=False)
    gone = reports[is_one_sided & ~reports["is_new"]]
    has_come = is_one_sided & reports["is_new"] & ~reports["by_stage"] & (reports["year"] > 0)
    for name in ("enterprise_id", "enterprise_name"):
        has_come &= ~shares_a_month(reports, gone[gone[name] != ""], [name, "year"])

    starts = reports.loc[~reports["is_new"] & (reports["year"] > 0), "start"]
    first = min([*starts.unique(), (reported or last).start.serial])
    was_held = map_distinct(lambda *site: site in held, *(reports[name] for name in _SITE), returns=bool)
    was_undated = reports["enterprise_id"].isin(gone["enterprise_id"][gone["year"] == 0])
    is_late = has_come & reports["end"].between(first, last.serial) & ~was_held & ~was_undated
    return choose_text(is_late, late, choose_text(has_come & (reports["end"] > last.serial), new_months, other))


def _months(reports: pd.DataFrame) -> pd.Series:
    """A report's period; or, if it is compared stage by stage, its site's on each side: 2026-02 → 2026-03."""

    def span(start: float, end: float) -> str:
        if not start > 0:
            return ""
        first, last = (Period.of_month(int(serial - 1) // 12, int(serial - 1) % 12 + 1) for serial in (start, end))
        return str(first._replace(last=last.last)) if first.year == last.year else f"{first}~{last}"

    def label(*ends: float) -> str:
        return " → ".join(filter(None, (span(*ends[:2]), span(*ends[2:]))))

    if not reports["by_stage"].any():
        return reports["period"]
    is_summed, whose = reports["by_stage"] & (reports["year"] > 0), [reports[name] for name in (*_SITE, "years")]
    ends = (
        reports[name].where(is_summed & (reports["is_new"] == is_new)).groupby(whose).transform(how)
        for is_new in (False, True)
        for name, how in (("start", "min"), ("end", "max"))
    )
    return choose_text(reports["by_stage"], map_distinct(label, *ends), reports["period"])


def _with_changed_months(enterprises: pd.DataFrame, months: pd.DataFrame) -> pd.DataFrame:
    changed = months[months[PARTS].any(axis=1) & (months["month"] != "")]
    listed = (changed["month"].astype(object) + ", ").groupby([changed[name] for name in SUBJECT]).sum()
    listed = listed.astype("str").str.removesuffix(", ").rename("months")
    named = enterprises[SUBJECT].join(listed, on=SUBJECT, validate="one_to_one")["months"]
    return enterprises.assign(months=fill_blank(named.astype("category")))
