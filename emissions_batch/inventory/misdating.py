"""Forms that are probably for another period than they say: a wrong year, or last month's date left standing."""

from collections import Counter
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.schedule import MisdatedRows
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.periods import Period, parse_period
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.cleaning.periods import PERIOD, lengths, map_periods, period_of
from emissions_batch.survey.cleaning.rivals import Rivals, is_version
from emissions_batch.survey.preparation import Prepared

_FEWEST_SITES, _THIN_SHARE = 3, 0.2
"""A month is thin if it has one report, or at most this share of the busiest month's, which must have so many."""
_LONGEST_STRAY_RUN = 3
"""More reports than this, one after the other, are a site's history."""


class Misdated(NamedTuple):
    strays: DataFrame[MisdatedRows]
    repeats: DataFrame[MisdatedRows]
    presumed_months: set[tuple[int, int, int]]
    """The site, year and month that these are meant for, unless their date is confirmed. Nobody is chased for those."""
    calendar: "Calendar"

    @property
    def first_year(self) -> int:
        """Of those that are well filed. What a few sites send of earlier years makes nothing due from the others."""
        return min(self.calendar.years, default=0)


def find_misdated(prepared: Prepared, standing: DataFrame[Rows]) -> Misdated:
    """`standing` are the rows that are reports."""
    rows, rivals, reviewed = prepared.survey.rows, prepared.rivals, prepared.reviewed
    calendar = Calendar(standing)
    strays, repeats = _stray_rows(standing, calendar), _repeated_dates(rivals, rows, reviewed.cells, calendar)
    presumed = set()
    for suspects in (suspects for suspects in (strays, repeats) if len(suspects)):
        is_confirmed = reviewed.is_confirmed(suspects["row"], pd.Series("period", suspects.index))
        presumed |= _presumed_months(suspects[~is_confirmed], rows)
    return Misdated(strays, repeats, presumed, calendar)


class Calendar:
    """Who has filed for which months, and which months are well filed, that is, not thin."""

    def __init__(self, rows: DataFrame[Rows]) -> None:
        dated = rows.loc[(rows["enterprise_id"] != "") & (rows["year"] > 0), ["site", *PERIOD]]
        self.reports = dated.drop_duplicates()
        filed: Counter[Period] = Counter()
        for period, count in self.reports.value_counts(PERIOD).items():
            filed.update(dict.fromkeys(Period(*map(int, period)).each_month(), count))
        busiest = max(filed.values(), default=0)
        thin = max(1, _THIN_SHARE * busiest) if busiest >= _FEWEST_SITES else 0
        self.well_filed = {month for month, count in filed.items() if count > thin}
        self.years = sorted({month.year for month in self.well_filed})
        """Those with a well filed month."""

    def is_well_filed(self, period: Period) -> bool:
        return not self.well_filed.isdisjoint(period.each_month())

    def periods_of(self, sites: pd.Series) -> dict[int, list[Period]]:
        periods: dict[int, list[Period]] = {}
        for report in self.reports[self.reports["site"].isin(sites)].sort_values(PERIOD).itertuples():
            periods.setdefault(report.site, []).append(period_of(report))
        return periods


def _stray_rows(rows: DataFrame[Rows], calendar: Calendar) -> DataFrame[MisdatedRows]:
    """Their months are thin, and no unbroken run of the site's own reports ties them to the rest."""
    reports = calendar.reports
    is_thin = ~map_periods(calendar.is_well_filed, reports, returns=bool)
    if not is_thin.any():
        return empty_table(MisdatedRows)
    usual_length = lengths(reports).median()
    strays = [
        (site, *period, _meant_by_stray(period, filed, calendar))
        for site, filed in calendar.periods_of(reports.loc[is_thin, "site"]).items()
        for run in _runs(filed)
        if _is_stray(run, calendar, usual_length)
        for period in run
    ]
    if not strays:
        return empty_table(MisdatedRows)
    stray_reports = pd.DataFrame(strays, columns=["site", *PERIOD, "meant"])
    of_sites = rows.loc[rows["site"].isin(stray_reports["site"]), ["row", "site", *PERIOD]]
    stray_rows = of_sites.merge(stray_reports, on=["site", *PERIOD], validate="many_to_one").assign(other=-1)
    return MisdatedRows.validate(only_columns_of(stray_rows, MisdatedRows), inplace=True)


def _presumed_months(suspects: pd.DataFrame, rows: DataFrame[Rows]) -> set[tuple[int, int, int]]:
    suspects = suspects[suspects["meant"] != ""]
    meant = map(parse_period, suspects["meant"])
    sites = rows["site"].loc[suspects["row"]]
    return {(site, period.year, month) for site, period in zip(sites, meant, strict=True) for month in period.months}


def _runs(periods: list[Period]) -> list[list[Period]]:
    """Periods in order of time, split wherever a month lies between two."""
    runs: list[list[Period]] = []
    for period in periods:
        if not runs or all(earlier.ends_before(period.start.previous) for earlier in runs[-1]):
            runs.append([])
        runs[-1].append(period)
    return runs


def _is_stray(run: list[Period], calendar: Calendar, usual_length: float) -> bool:
    """The first form for a new month is no stray, and neither is last year's yearly form among this year's months."""
    if len(run) > _LONGEST_STRAY_RUN or any(map(calendar.is_well_filed, run)):
        return False
    is_early = run[0].length < 12 and run[0].start.previous in calendar.well_filed
    is_late = run[-1].length > usual_length and run[-1].end.next in calendar.well_filed
    return not is_early and not is_late


def _meant_by_stray(period: Period, filed: list[Period], calendar: Calendar) -> str:
    """The same months in a year that is well filed, or else the next period, if the site lacks them."""
    years = sorted(calendar.years, key=lambda year: abs(year - period.year))
    candidates = [*(period._replace(year=year) for year in years), period.next]
    return next((str(p) for p in candidates if calendar.is_well_filed(p) and not any(map(p.overlaps, filed))), "")


def _repeated_dates(rivals: Rivals, rows: DataFrame[Rows], cells: Cells, calendar: Calendar) -> DataFrame[MisdatedRows]:
    """A site has two forms for one period, and none for a later one that is due: one of the two is probably that."""
    pairs = rivals.open_pairs
    if pairs.empty:
        return empty_table(MisdatedRows)
    pairs = pairs[pairs["row"].map(rows["period"]).eq(pairs["row_other"].map(rows["period"])) & (pairs["year"] > 0)]
    periods, suspects = calendar.periods_of(pairs["site"]), []
    for pair in pairs.itertuples():
        period = period_of(pair)
        sides = [(pair.row, pair.form, pair.row_other), (pair.row_other, pair.form_other, pair.row)]
        if period.length == 12 or any(is_version(cells.blocks[cells.block[row]].place.file) for row, _, _ in sides):
            continue  # a correction is named as one
        guesses = [(side, named) for side in sides for named in _later_periods_named(side[0], period, cells)]
        if not guesses and calendar.is_well_filed(period.next):
            guesses = [(sides[0], period.next)]
        for (_, form, other), meant in guesses[:1]:
            if not any(map(meant.overlaps, periods[pair.site])):
                suspects.append((pair.site, form, *period, str(meant), other))
    types = dict.fromkeys(["site", "form", *PERIOD], "int64") | {"meant": "str", "other": "int64"}
    forms = pd.DataFrame(suspects, columns=list(types)).astype(types).drop_duplicates(["site", "form", *PERIOD])
    rows_by_form = rows[["row", "site", *PERIOD]].assign(form=rivals.forms)
    repeats = rows_by_form.merge(forms, on=["site", "form", *PERIOD], validate="many_to_one")
    return MisdatedRows.validate(only_columns_of(repeats, MisdatedRows), inplace=True)


def _later_periods_named(row: int, period: Period, cells: Cells) -> list[Period]:
    """Those of the same length that a row's title, sheet, file or folder is named after."""
    named = [name.mention.period for name in cells.blocks[cells.block[row]].named]
    named = [other for other in named if other.length == period.length]
    # After December, 1月 is next year's; 12月 is not.
    dated = [other._replace(year=other.year or (period.next if other.first <= 6 else period).year) for other in named]
    return [other for other in dated if other > period]
