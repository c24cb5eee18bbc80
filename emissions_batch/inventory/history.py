"""Each site's amounts over time: how those that are whole have moved, and what the others therefore lack."""

from collections.abc import Collection
from functools import cache, partial, reduce

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.lines import Ledger
from emissions_batch.core.schemas.review import SlippedReports
from emissions_batch.core.schemas.schedule import LACKING, Schedule
from emissions_batch.core.schemas.summaries import ReportAmounts, Shortfalls, SiteAmounts
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.method_changes import changed_methods
from emissions_batch.inventory.schedule import states_by_month, states_in
from emissions_batch.inventory.summaries import by_pollutant, sum_by
from emissions_batch.survey.cleaning.periods import PERIOD, each_month, within

_AMOUNTS = ["generated", "emitted"]
_SUBJECT = ["site", "pollutant", "unit"]
_SITE_MONTH = ["site", "year", "month"]


class History:
    """Longer periods count by their days. What is worked out for a period is kept, since many others refer to it."""

    def __init__(
        self, schedule: DataFrame[Schedule], ledger: DataFrame[Ledger], slipped: DataFrame[SlippedReports]
    ) -> None:
        self.schedule, self._slipped = schedule, slipped
        amounts = sum_by(ledger[[*_SUBJECT, *PERIOD, *_AMOUNTS]], [*_SUBJECT, *PERIOD], _AMOUNTS)
        self.amounts = ReportAmounts.validate(amounts, inplace=True)
        self.amounts_in = cache(self._amounts_in)
        self.whole_in = cache(self._whole_in)
        self.changed_methods = cache(partial(changed_methods, ledger))

    def _amounts_in(self, period: Period) -> DataFrame[SiteAmounts]:
        sums = within(self.amounts, period, _AMOUNTS).groupby(_SUBJECT, as_index=False)[_AMOUNTS].sum(min_count=1)
        return SiteAmounts.validate(sums, inplace=True)

    def _whole_in(self, period: Period) -> pd.Index:
        """The sites whose reports have all come and count in full, for every one of its months."""
        if period.length > 1:
            return reduce(pd.Index.intersection, map(self.whole_in, period.each_month()))
        states = states_in(self.schedule, period)
        return states.index[~states.isin(LACKING)]

    def whole_in_both(self, one: Period, other: Period) -> pd.Index:
        return self.whole_in(one).intersection(self.whole_in(other))

    def is_alike(self, table: pd.DataFrame, earlier: Period, later: Period) -> pd.Series:
        """Like for like: whether each row's `site` is whole in both, and has its `pollutant` by the same methods."""
        is_whole = table["site"].isin(self.whole_in_both(earlier, later))
        if (changed := self.changed_methods(earlier, later)).empty:
            return is_whole
        return is_whole & ~pd.MultiIndex.from_frame(table[["site", "pollutant"]]).isin(changed)

    def move(self, earlier: Period, later: Period, without: Collection[int] = ()) -> pd.Series:
        """By pollutant, the later emission over the earlier, like for like, and `without` some sites."""

        def total(period: Period) -> pd.Series:
            amounts = self.amounts_in(period)
            is_compared = self.is_alike(amounts, earlier, later) & ~amounts["site"].isin(without)
            return by_pollutant(amounts[is_compared])["emitted"].sum()

        before, after = total(earlier), total(later)
        return after / before.where(before > 0)

    def shortfalls_of(
        self, reports: DataFrame[Schedule], period: Period | None = None
    ) -> tuple[DataFrame[Shortfalls], int]:
        """What these reports lack in each of their months, or in those of a period; and how many sites have a month
        for which we cannot say.

        This is the one estimate of what is missing, for the report, the overview and the review sheet.
        """
        wanted = each_month(reports)[_SITE_MONTH].drop_duplicates()
        if period:
            wanted = wanted[(wanted["year"] == period.year) & wanted["month"].isin(period.months)]
        months = self._with_base_months(wanted)
        unknown = wanted.merge(months[_SITE_MONTH], "left_anti", _SITE_MONTH, validate="one_to_one")
        return self._shortfalls(months), unknown["site"].nunique()

    def _with_base_months(self, wanted: pd.DataFrame) -> pd.DataFrame:
        """Each `site`, `year` and `month`, with the site's latest whole month before it that has no open slip.

        That is `year_base` and `month_base`. A month that has none is left out.
        """
        months = states_by_month(self.schedule[self.schedule["site"].isin(wanted["site"])])
        is_whole = ~months["state"].isin(LACKING)
        if len(self._slipped):
            slipped = pd.MultiIndex.from_frame(each_month(self._slipped)[_SITE_MONTH])
            is_whole &= ~pd.MultiIndex.from_frame(months[_SITE_MONTH]).isin(slipped)
        bases = months[["year", "month"]].where(is_whole).groupby(months["site"]).ffill().add_suffix("_base")
        months = months.drop(columns="state").join(bases, validate="one_to_one").dropna().astype("int64")
        return wanted.merge(months, on=_SITE_MONTH, validate="one_to_one")

    def _shortfalls(self, months: pd.DataFrame) -> DataFrame[Shortfalls]:
        """The base month, moved as the other sites without an open slip moved, less what is counted."""
        parts = []
        for (year, month, *base), sites in months.groupby(["year", "month", "year_base", "month_base"])["site"]:
            earlier, later = Period.of_month(*base), Period.of_month(year, month)
            before = self.amounts_in(earlier).dropna(subset="emitted")
            before = before[before["site"].isin(sites)]
            slipped = [site for period in (earlier, later) for site in within(self._slipped, period)["site"]]
            moves = self.move(earlier, later, slipped).rename("move")
            move = before.join(moves, on="pollutant", validate="many_to_one")
            expected = before["emitted"] * move["move"].fillna(1)
            now = before[_SUBJECT].merge(self.amounts_in(later), "left", _SUBJECT, validate="one_to_one")
            counted = now["emitted"].fillna(0).to_numpy()
            parts.append(before.assign(year=year, month=month, estimate=(expected - counted).clip(lower=0)))
        if not parts:
            return empty_table(Shortfalls).astype({"pollutant": self.amounts["pollutant"].dtype})
        return Shortfalls.validate(only_columns_of(pd.concat(parts, ignore_index=True), Shortfalls), inplace=True)
