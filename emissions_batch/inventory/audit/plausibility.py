"""Checks on figures that can be computed but are hard to believe. They never hold anything back."""

import re

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.model import covers
from emissions_batch.coefficients.rules import Rule
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.schemas.lines import Ledger, LineStatus, NotAsked
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.ids import has_bad_check_digit, name_key
from emissions_batch.core.values.numbers import show
from emissions_batch.core.values.periods import Period
from emissions_batch.core.values.text import key
from emissions_batch.methods.facilities import field_of
from emissions_batch.survey.cleaning.periods import MONTHS, shares_a_month
from emissions_batch.survey.cleaning.tables import Survey

PEERS, PEER_RATIO, PEER_SCORE = 8, 20, 4.0
"""An outlier needs this many enterprises to compare with, this ratio to their median, and this robust z-score."""
EARLIER_MONTHS, HISTORY_RATIO = 3, 8
RUNNING_SPREAD = 1.75
"""Running totals divided by their month's number stay within this ratio of each other."""
_RUNNING = re.compile("(?<![非是])累计|年初至今")


def check_plausibility(
    survey: Survey,
    standing: DataFrame[Rows],
    lines: DataFrame[LineStatus],
    not_asked: DataFrame[NotAsked],
    ledger: DataFrame[Ledger],
    catalog: Catalog,
) -> Findings:
    """`lines` includes those that were held back: a stage with a faulty cell is not a missing stage."""
    rows = survey.rows
    days = map_distinct(_days_in, rows["year"], rows["first_month"], rows["last_month"], returns=int)
    levels = _daily_levels(ledger, days)
    days = days.mask(rows["to_date"], 31 * rows["last_month"])  # hours are not differenced
    return [
        *(found for rule in catalog.rules.of_kind("companion") for found in _companion(rule, lines, rows, catalog)),
        *_missing_pollutants(lines, not_asked, rows),
        *_too_many_hours(survey.stages, "production_hours", "production_hours", days),
        *_too_many_hours(survey.treatments, "hours", field_of(survey.treatments["group"], "hours"), days),
        *_wrong_credit_codes(standing),
        *_two_names(standing),
        *_unlike_peers(levels),
        *_unlike_history(levels),
        *_running_totals(levels, rows),
    ]


def _days_in(year: int, first: int, last: int) -> int:
    return Period(year, first, last).days or 366


def _companion(rule: Rule, lines: DataFrame[LineStatus], rows: DataFrame[Rows], catalog: Catalog) -> Findings:
    """Spraying needs a drying stage for the same coating, at the same site and time."""
    processes = {*map(key, rule.words), key(rule.subject)}
    concerned = [
        (number, key(entry.combination.material), key(entry.combination.process) == key(rule.subject))
        for number, entry in enumerate(catalog.entries)
        if entry.pollutant == rule.pollutant and covers(rule.industries, entry.industries[0])
        if key(entry.combination.process) in processes
    ]
    types = {"entry": "Int64", "coating": "category", "is_companion": "bool"}
    entries = pd.DataFrame(concerned, columns=list(types)).astype(types)
    found = lines[["row", "entry"]].merge(entries, on="entry", validate="many_to_one")
    found = found.join(rows[["site", "year", *MONTHS]], on="row", validate="many_to_one")
    first, second = found[~found["is_companion"]], found[found["is_companion"]]
    alone = first.loc[~shares_a_month(first, second, ["site", "year", "coating"]), "row"]
    return flag("companion-missing", alone, "process", process=rule.subject, share=show(100 * (rule.figure or 0)))


def _missing_pollutants(
    lines: DataFrame[LineStatus], not_asked: DataFrame[NotAsked], rows: DataFrame[Rows]
) -> Findings:
    """A stage that is reported pollutant by pollutant lacks a row for one of them.

    Any one of a pollutant's alternatives will do, but each of its parts (有组织, 无组织) is needed.
    """
    if not_asked.empty:
        return []

    def needs(table: pd.DataFrame) -> pd.DataFrame:
        found = table[["row", "combination", "pollutant"]].astype({"combination": "str", "pollutant": "str"})
        found["part"] = map_distinct(lambda label: label if "组织" in label else "", table["label"]).astype("str")
        return found.join(rows[["site", "period"]], on="row", validate="many_to_one")

    keys = ["site", "period", "combination", "pollutant", "part"]
    given = needs(lines)[keys]
    given = pd.concat([given, given.assign(part="")]).drop_duplicates()
    lacking = needs(not_asked).drop_duplicates(keys).merge(given, "left_anti", keys, validate="one_to_one")
    lacking["name"] = lacking["part"].mask(lacking["part"] == "", lacking["pollutant"])
    listed = lacking.drop_duplicates(["row", "name"]).groupby("row", as_index=False)["name"].agg("、".join)
    return flag("pollutant-missing", listed["row"], "pollutant", pollutants=listed["name"])


def _too_many_hours(table: pd.DataFrame, column: str, field: str | pd.Series, days: pd.Series) -> Findings:
    hours = (24 * table["row"].map(days)).astype("int64")
    return flag("hours-exceed-period", table.loc[table[column] > hours, "row"], field, hours=hours)


def _wrong_credit_codes(rows: DataFrame[Rows]) -> Findings:
    ids = rows[["row", "enterprise_id"]].drop_duplicates("enterprise_id")
    is_wrong = map_distinct(has_bad_check_digit, ids["enterprise_id"], returns=bool)
    return flag("credit-code-wrong", ids.loc[is_wrong, "row"], "id")


def _two_names(rows: DataFrame[Rows]) -> Findings:
    """One id comes with several names. That is no doubt for a site on the roster, which knows its names."""
    who = ["enterprise_id", "enterprise_name"]
    names = rows[["row", *who, "listed"]].drop_duplicates(who)
    names = names[names["listed"].isna() & (names["enterprise_name"] != "") & (names["enterprise_id"] != "")]
    names = names[names["enterprise_id"].duplicated(keep=False)]
    names = names.assign(key=map_distinct(name_key, names["enterprise_name"])).drop_duplicates(["enterprise_id", "key"])
    first = names.groupby("enterprise_id")["row"].transform("first")[names["enterprise_id"].duplicated()]
    details = {"name": first.map(rows["enterprise_name"]), "other": describe(first, rows)}
    return flag("id-two-names", names.loc[first.index, "row"], "name", **details)


def _daily_levels(ledger: DataFrame[Ledger], days: pd.Series) -> pd.DataFrame:
    """For each row with output: the logarithm of its daily activity, its `kind` of stage, and its amount's field."""

    def field(method: str, basis: str) -> str:
        return "amount" if method == "guangdong" else f"{basis}_amount"

    names = ["row", "site", "year", *MONTHS, "combination", "entry", "basis", "method", "activity"]
    stages = ledger.loc[(ledger["activity"] > 0) & ~ledger["row"].duplicated(), names]
    return stages.assign(
        level=np.log10(stages["activity"] / stages["row"].map(days)),
        kind=stages.groupby(["combination", "entry", "basis"], sort=False, dropna=False).ngroup(),
        field=map_distinct(field, stages["method"], stages["basis"]),
    )


def _unlike_peers(stages: pd.DataFrame) -> Findings:
    """Each stage against the median of the sites that have its kind. A site is one peer, however often it reports."""
    sites = stages.groupby(["kind", "site"], as_index=False)["level"].median()
    sites["distance"] = (sites["level"] - sites.groupby("kind")["level"].transform("median")).abs()
    kinds = sites.groupby("kind").agg(median=("level", "median"), mad=("distance", "median"), sites=("site", "size"))
    stages = stages.join(kinds, on="kind", validate="many_to_one")
    gap, peers = stages["level"] - stages["median"], stages["sites"] - 1
    far = (peers >= PEERS) & (gap.abs() >= np.log10(PEER_RATIO)) & (gap.abs() >= PEER_SCORE * 1.4826 * stages["mad"])
    ratio = map_distinct(_ratio, gap[far])
    return flag("quantity-unlike-peers", stages.loc[far, "row"], stages["field"], ratio=ratio, count=peers)


def _by_month(stages: pd.DataFrame, amount: str) -> pd.DataFrame:
    """The amount of each site's kind of stage in each month, with the first `row` and its `field`."""
    months = stages.groupby(["site", "kind", "year", "first_month"], as_index=False)
    return months.agg({amount: "sum", "row": "first", "field": "first"})


def _unlike_history(stages: pd.DataFrame) -> Findings:
    """Each month against the median of the twelve before it."""
    monthly = stages[(stages["first_month"] == stages["last_month"]) & (stages["year"] > 0)]
    months = _by_month(monthly.assign(daily=10 ** monthly["level"]), "daily")
    months["level"] = np.log10(months["daily"])
    levels = months.groupby(["site", "kind"])["level"]
    months = months[levels.transform("max") - levels.transform("min") >= np.log10(HISTORY_RATIO)]  # the few that vary
    if months.empty:
        return []
    series = months.groupby(["site", "kind"])["level"]
    earlier = pd.concat([series.shift(back) for back in range(1, 13)], axis=1)
    count = earlier.count(axis=1)
    gap = months["level"] - earlier.median(axis=1).where(count >= EARLIER_MONTHS)
    far = gap.abs() >= np.log10(HISTORY_RATIO)
    ratio = map_distinct(_ratio, gap[far])
    return flag("quantity-unlike-history", months.loc[far, "row"], months["field"], ratio=ratio, count=count)


def _running_totals(stages: pd.DataFrame, rows: DataFrame[Rows]) -> Findings:
    """Months whose amounts grow in step with the month's number, or whose remark says that they are totals."""
    stages = stages.join(rows[["to_date", "remark"]], on="row", validate="many_to_one")
    monthly = stages[(stages["first_month"] == stages["last_month"]) & (stages["year"] > 0) & ~stages["to_date"]]
    keys = ["site", "kind", "year"]
    months = _by_month(monthly, "activity")
    months["average"] = months["activity"] / months["first_month"]
    months["falls"] = months.groupby(keys)["activity"].diff() < 0
    series = months.groupby(keys).agg(
        row=("row", "last"),
        field=("field", "last"),
        count=("row", "size"),
        falls=("falls", "any"),
        least=("activity", "min"),
        most=("activity", "max"),
        least_average=("average", "min"),
        most_average=("average", "max"),
    )
    is_steady = series["most_average"] <= RUNNING_SPREAD * series["least_average"]
    has_doubled = series["most"] >= 2 * series["least"]
    growing = series[(series["count"] >= EARLIER_MONTHS) & ~series["falls"] & is_steady & has_doubled]

    is_remarked = map_distinct(lambda remark: bool(_RUNNING.search(remark)), monthly["remark"], returns=bool)
    remarked = monthly[is_remarked & (monthly["first_month"] > 1)].drop_duplicates(keys, keep="last")
    return [
        *flag("running-totals", growing["row"], growing["field"]),
        *flag("running-totals", remarked["row"], remarked["field"]),
    ]


def _ratio(gap: float) -> str:
    return f"{10**gap:,.0f}" if gap > 0 else f"1/{10**-gap:,.0f}"
