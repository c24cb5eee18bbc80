"""All in which the reports of a month, a quarter and a year differ: their words, and what they are compared with."""

from typing import NamedTuple

from emissions_batch.core.language import Text
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.extent import extent_of, few_sites_in
from emissions_batch.model import Inventory
from emissions_batch.report.extent import which_months


class Terms(NamedTuple):
    report: Text
    this: Text
    before: Text
    """These two head columns."""
    the: Text
    the_one_before: Text
    """These stand in sentences."""
    change: Text
    year_before: Text | None
    """None where it is the period before."""
    longer: Text | None
    """The reports that are spread over it; None if there can be none."""

    def fill(self, wording: Text, **values: object) -> Text:
        return wording.format(**self._asdict(), **values)


_ON_BEFORE, _ON_YEAR = Text("环比", "Change"), Text("同比", "Change")
_TERMS = {
    1: Terms(
        report=Text("月报", "Monthly report"),
        this=Text("本月", "This month"),
        before=Text("上月", "Month before"),
        the=Text("本月", "the month"),
        the_one_before=Text("上月", "the month before"),
        change=_ON_BEFORE,
        year_before=Text("上年同月", "A year before"),
        longer=Text("季报或年报", "quarterly or yearly"),
    ),
    3: Terms(
        report=Text("季报", "Quarterly report"),
        this=Text("本季", "This quarter"),
        before=Text("上季", "Quarter before"),
        the=Text("本季", "the quarter"),
        the_one_before=Text("上季", "the quarter before"),
        change=_ON_BEFORE,
        year_before=Text("上年同季", "A year before"),
        longer=Text("年报", "yearly"),
    ),
    12: Terms(
        report=Text("年报", "Annual report"),
        this=Text("本年", "This year"),
        before=Text("上年", "Year before"),
        the=Text("本年", "the year"),
        the_one_before=Text("上年", "the year before"),
        change=_ON_YEAR,
        year_before=None,
        longer=None,
    ),
}
_FEW = Text("{name}只有 {count:,} 家企业的数据", "{name} has figures of only {count:,} of the enterprises")


class Baseline(NamedTuple):
    earlier: Period
    header: Text
    name: Text
    change: Text
    key: str
    """The ledger's, for the sites that are whole in both periods."""
    total: str
    like_for_like: str
    """Columns of the report's figures."""
    gap: Text | None
    """What the earlier period's total lacks, if it is no base for a plain change."""


def terms_of(period: Period) -> Terms:
    return _TERMS[period.length]


def like_for_like(change: Text) -> Text:
    """The header beside that of a plain change."""
    return Text(f"可比{change.zh}", "Like for like")


def comparisons(inventory: Inventory, period: Period) -> list[Baseline]:
    def gap(earlier: Period, name: Text) -> Text | None:
        count = few_sites_in(earlier, period, inventory.schedule, inventory.sites)
        return months_lacking(inventory, earlier, name) or (_FEW.format(name=name, count=count) if count else None)

    terms = terms_of(period)
    earlier, name, columns = period.previous, terms.the_one_before, ("previous_month", "like_for_like")
    found = [Baseline(earlier, terms.before, name, terms.change, "with_month_before", *columns, gap(earlier, name))]
    if header := terms.year_before:
        earlier, name = period.year_before, Text(header.zh, "a year before")
        columns = "same_month_last_year", "like_for_like_last_year"
        found.append(Baseline(earlier, header, name, _ON_YEAR, "with_year_before", *columns, gap(earlier, name)))
    return found


def months_lacking(inventory: Inventory, period: Period, name: Text) -> Text | None:
    """Which months a period has, if it does not have all."""
    extent = extent_of(period, inventory.schedule, inventory.sites)
    return which_months(extent, name) if extent.is_partial else None
