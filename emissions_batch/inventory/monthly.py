"""The monthly inventory."""

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.frames import group_ids, numbers
from emissions_batch.core.schemas.base import validated
from emissions_batch.core.schemas.lines import Ledger
from emissions_batch.core.schemas.summaries import Monthly
from emissions_batch.core.shortcuts import arrays, is_first, joined_to, looked_up, selected
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.summaries import at_every_level, named, sum_by
from emissions_batch.survey.cleaning.periods import each_month

MONTHS = [f"month_{number}" for number in range(1, 13)]


def by_month(ledger: DataFrame[Ledger], coverage: pd.DataFrame) -> DataFrame[Monthly]:
    """Longer periods are spread over their months by days. Lines of unknown period belong to no month."""
    keys, span = ["region_code", "year", "pollutant", "unit"], ["first_month", "last_month"]
    totals = sum_by(ledger, [*keys, *span], ["generated", "emitted"])
    spread = each_month(totals[totals["year"] > 0])
    share = numbers(
        lambda year, first, last, month: Period(year, first, last).share_in(Period(year, month, month)),
        *(spread[name] for name in ("year", *span, "month")),
    )
    spread = spread.assign(generated=spread["generated"] * share, emitted=spread["emitted"] * share)
    spread = spread.assign(
        allocated=spread["emitted"] * (share < 1), allocated_generated=spread["generated"] * (share < 1)
    )
    amounts = ["generated", "emitted", "allocated", "allocated_generated"]
    where = ["level", "region_code", "year", "month"]
    table = named(sum_by(at_every_level(spread), [*where, "pollutant", "unit"], amounts))
    counts = looked_up(table, coverage, where)
    return validated(table.join(counts.fillna(0).astype("int64")), Monthly)


def month_table(monthly: DataFrame[Monthly], ledger: DataFrame[Ledger], coverage: pd.DataFrame) -> pd.DataFrame:
    """Region by month. Each region has rows of amounts, the part spread, monthly changes, and sites due and filed."""
    keys = ["pollutant", "unit", "year", "level", "region_code", "region_name"]
    series = group_ids(*arrays(monthly, keys))
    table = selected(monthly, is_first(monthly, keys), [*keys, "emitted"]).reset_index(drop=True)
    is_waste = monthly["emitted"].isna()  # it has a generated amount only
    amounts, spread = (np.full((len(table), 12), np.nan) for _ in range(2))
    amounts[series, monthly["month"] - 1] = monthly["emitted"].mask(is_waste, monthly["generated"])
    spread[series, monthly["month"] - 1] = monthly["allocated"].mask(is_waste, monthly["allocated_generated"])

    december = table[keys].assign(year=table["year"] + 1, before=amounts[:, 11])
    before = np.column_stack([looked_up(table, december, keys)["before"], amounts[:, :11]])
    partial = selected(ledger, ledger["last_month"] - ledger["first_month"] < 11, ["year", "last_month"])
    to_month = table["year"].map(partial.groupby("year")["last_month"].max()).fillna(12).to_numpy(int)
    latest, previous = (values[np.arange(len(table)), to_month - 1] for values in (amounts, before))

    def rows(item: object, values: np.ndarray, summed: bool) -> pd.DataFrame:
        part = pd.DataFrame(values, columns=MONTHS)
        if summed:
            to_date = part.where(np.arange(12) < to_month[:, None]).sum(axis=1, min_count=1)
            part = part.assign(year_to_date=to_date, year_total=part.sum(axis=1))
        return part.assign(item=item)

    main = rows(np.where(table["emitted"].isna(), "generated", "emitted"), amounts, summed=True)
    main = main.assign(to_month=to_month, latest_change=latest / np.where(previous > 0, previous, np.nan) - 1)
    parts = [main, rows("allocated", spread, summed=True), rows("change", amounts - before, summed=False)]
    where = ["level", "region_code", "year"]
    counts = looked_up(each_month(table[where].assign(first_month=1, last_month=12)), coverage, [*where, "month"])
    parts += [rows(name, counts[name].to_numpy(float).reshape(-1, 12), summed=False) for name in ("due", "filed")]
    wide = joined_to(pd.concat(parts).reset_index(names="position"), table, keys, on="position")
    return wide.sort_values(["pollutant", "year", "position"], kind="stable", ignore_index=True)


def trend(monthly: DataFrame[Monthly]) -> pd.DataFrame:
    """The emitted mass of all regions by month, split into what was reported by month and what was spread."""
    keys, amounts = ["year", "pollutant", "month"], ["emitted", "allocated"]
    weighed = (monthly["level"] == "province") & (monthly["unit"] == "kg") & monthly["emitted"].notna()
    totals = sum_by(selected(monthly, weighed, keys + amounts), keys, amounts)
    return totals.assign(reported=totals["emitted"] - totals["allocated"])


def over_the_year(months: pd.Series, amounts: pd.Series) -> list[float]:
    """The amounts of January to December, and NaN for a month that has none."""
    found = dict(zip(months, amounts, strict=True))
    return [found.get(month, np.nan) for month in range(1, 13)]
