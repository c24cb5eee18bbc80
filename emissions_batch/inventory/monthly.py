"""The monthly inventory."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.schemas.lines import Ledger
from emissions_batch.core.schemas.summaries import Coverage, Monthly, MonthTable, Trend
from emissions_batch.inventory.summaries import at_every_level, sum_by, with_region_name
from emissions_batch.survey.cleaning.periods import lengths, spread_by_days

MONTHS = [f"month_{number}" for number in range(1, 13)]
_NUMBERS = range(1, 13)
_PLACE = ["level", "region_code", "year"]
_SERIES = ["pollutant", "unit", *_PLACE, "region_name"]
"""One series is one pollutant in one region, over the months of one year."""


def by_month(ledger: DataFrame[Ledger], coverage: DataFrame[Coverage]) -> DataFrame[Monthly]:
    """Longer periods are spread over their months by days. Lines of unknown period belong to no month."""
    keys = ["region_code", "year", "pollutant", "unit", "first_month", "last_month"]
    totals = sum_by(ledger, keys, ["generated", "emitted"])
    spread = spread_by_days(totals, ["generated", "emitted"])
    is_part = spread["share"] < 1
    spread["allocated"] = spread["emitted"].where(is_part | spread["emitted"].isna(), 0)
    spread["allocated_generated"] = spread["generated"].where(is_part, 0)
    amounts = ["generated", "emitted", "allocated", "allocated_generated"]
    table = sum_by(at_every_level(spread), [*_PLACE, "month", "pollutant", "unit"], amounts)
    table = with_region_name(table).merge(coverage, "left", [*_PLACE, "month"], validate="many_to_one")
    table = table.fillna({"due": 0, "filed": 0}).astype({"due": "int64", "filed": "int64", "region_code": "category"})
    return Monthly.validate(table, inplace=True)


def month_table(
    monthly: DataFrame[Monthly], ledger: DataFrame[Ledger], coverage: DataFrame[Coverage]
) -> DataFrame[MonthTable]:
    """Each series has its amounts, the part spread, the changes, and the sites that are due and that have filed."""
    monthly = monthly.assign(series=monthly.groupby(_SERIES, sort=False).ngroup())
    series = monthly.drop_duplicates("series").set_index("series")
    is_waste = monthly["emitted"].isna()  # it has a generated amount only
    amounts = _across(monthly, monthly["emitted"].mask(is_waste, monthly["generated"]))
    spread = _across(monthly, monthly["allocated"].mask(is_waste, monthly["allocated_generated"]))
    before = _month_before(amounts, series[_SERIES])
    to_month = _last_month_reported(series["year"], ledger)

    is_latest = pd.DataFrame({month: to_month == month for month in _NUMBERS})
    latest, previous = (table.where(is_latest).max(axis=1) for table in (amounts, before))
    main = _with_sums(amounts, to_month).assign(
        item=choose_text(series["emitted"].isna(), "generated", "emitted").astype("str"),
        to_month=to_month,
        latest_change=latest / previous.where(previous > 0) - 1,
    )
    counts = series[_PLACE].reset_index().merge(coverage, on=_PLACE, validate="many_to_many")
    items = [
        main,
        _with_sums(spread, to_month).assign(item="allocated"),
        (amounts - before).assign(item="change"),
        *(_across(counts, counts[name]).reindex(series.index).assign(item=name) for name in ("due", "filed")),
    ]
    wide = pd.concat(items).rename(columns=dict(zip(_NUMBERS, MONTHS, strict=True))).reset_index(names="series")
    wide = wide.join(series[_SERIES], on="series", validate="many_to_one")
    wide = wide.sort_values(["pollutant", "year", "series"], kind="stable", ignore_index=True)
    return MonthTable.validate(wide.drop(columns="series"), inplace=True)


def _across(months: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """A row for each `series`, and a column for each `month` from 1 to 12."""
    wide = months.assign(value=values).pivot(index="series", columns="month", values="value")
    return wide.reindex(columns=_NUMBERS).astype("float64")


def _month_before(amounts: pd.DataFrame, series: pd.DataFrame) -> pd.DataFrame:
    """Before January comes December of the same series in the year before."""
    december = series.assign(year=series["year"] + 1, december=amounts[12])
    before = amounts.shift(axis=1)
    before[1] = series.merge(december, "left", _SERIES, validate="one_to_one")["december"].to_numpy()
    return before


def _last_month_reported(years: pd.Series, ledger: DataFrame[Ledger]) -> pd.Series:
    """A year runs to the last month of any report that is shorter than a year."""
    shorter = ledger.loc[lengths(ledger) < 12, ["year", "last_month"]]
    return years.map(shorter.groupby("year")["last_month"].max()).fillna(12).astype("int64")


def _with_sums(months: pd.DataFrame, to_month: pd.Series) -> pd.DataFrame:
    is_to_date = pd.DataFrame({month: month <= to_month for month in _NUMBERS})
    return months.assign(year_to_date=months.where(is_to_date).sum(axis=1, min_count=1), year_total=months.sum(axis=1))


def trend(monthly: DataFrame[Monthly]) -> DataFrame[Trend]:
    is_mass = (monthly["level"] == "province") & (monthly["unit"] == "kg") & monthly["emitted"].notna()
    totals = sum_by(monthly[is_mass], ["year", "pollutant", "month"], ["emitted", "allocated"])
    return Trend.validate(totals.assign(reported=totals["emitted"] - totals["allocated"]), inplace=True)


def over_the_year(months: pd.Series, amounts: pd.Series) -> list[float]:
    """The amounts of January to December, and NaN for a month that has none."""
    return amounts.set_axis(months).reindex(_NUMBERS).tolist()
