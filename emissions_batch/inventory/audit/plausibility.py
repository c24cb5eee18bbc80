"""Checks on figures that can be computed but are hard to believe. They never hold anything back."""

import re

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.model import covers
from emissions_batch.coefficients.rules import Rule
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.frames import group_ids, mapped, numbers, where
from emissions_batch.core.schemas.lines import Ledger
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.shortcuts import arrays, is_among, is_first, is_last, joined_to, selected, sums, with_first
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
    lines: pd.DataFrame,
    not_asked: pd.DataFrame,
    ledger: DataFrame[Ledger],
    catalog: Catalog,
) -> Findings:
    """`lines` includes those that were held back: a stage with a faulty cell is not a missing stage."""
    rows = survey.rows
    days = pd.Series(numbers(lambda *period: Period(*period).days or 366, *(rows[n] for n in ("year", *MONTHS))))
    levels = _daily_levels(ledger, days)
    days = days.mask(rows["to_date"], 31 * rows["last_month"])  # hours are not differenced
    return [
        *(found for rule in catalog.rules.of_kind("companion") for found in _companion(rule, lines, rows, catalog)),
        *_missing_pollutants(lines, not_asked, rows),
        *_too_many_hours(survey.stages, "production_hours", "production_hours", days),
        *_too_many_hours(survey.treatments, "hours", field_of(survey.treatments["group"], "hours"), days),
        *_identities(standing),
        *_unlike_peers(levels),
        *_unlike_history(levels),
        *_running_totals(levels, rows),
    ]


def _companion(rule: Rule, lines: pd.DataFrame, rows: DataFrame[Rows], catalog: Catalog) -> Findings:
    """Spraying needs a drying stage for the same coating, at the same site and time."""
    processes = {*map(key, rule.words), key(rule.subject)}
    concerned = [
        (number, key(entry.combination.material), key(entry.combination.process) == key(rule.subject))
        for number, entry in enumerate(catalog.entries)
        if entry.pollutant == rule.pollutant and covers(rule.industries, entry.industries[0])
        if key(entry.combination.process) in processes
    ]
    entries = pd.DataFrame(concerned, columns=["entry", "coating", "is_companion"]).set_index("entry")
    found = selected(lines, lines["entry"].isin(entries.index), ["row", "entry"])
    if found.empty:
        return []
    found = joined_to(joined_to(found, entries, list(entries), on="entry"), rows, ["site", "year", *MONTHS])
    first, second = found[~found["is_companion"]], found[found["is_companion"]]
    alone = first["row"][~shares_a_month(first, second, ["site", "year", "coating"])]
    return flag("companion-missing", alone, "process", process=rule.subject, share=show(100 * (rule.figure or 0)))


def _missing_pollutants(lines: pd.DataFrame, not_asked: pd.DataFrame, rows: DataFrame[Rows]) -> Findings:
    if not_asked.empty:
        return []
    keys = ["site", "period", "combination", "pollutant", "label"]
    expected, given = (table[["row", *keys[2:]]].join(rows[keys[:2]], on="row") for table in (not_asked, lines))
    expected = expected.drop_duplicates(keys)
    # Any one of a pollutant's alternatives will do, but each of its parts is needed.
    is_part = where(lambda label: "组织" in label, expected["label"])
    lacking = expected[~is_among(expected, given, keys[:-1]) | (is_part & ~is_among(expected, given, keys))]
    lacking = lacking.assign(
        pollutant=mapped(lambda name, label: label if "组织" in label else name, lacking["pollutant"], lacking["label"])
    )
    lacking = lacking.astype({"pollutant": "str"}).drop_duplicates(["row", "pollutant"])
    listed = lacking.groupby("row")["pollutant"].agg("、".join).reset_index()
    return flag("pollutant-missing", listed["row"], "pollutant", pollutants=listed["pollutant"])


def _too_many_hours(table: pd.DataFrame, column: str, field: str | pd.Series, days: pd.Series) -> Findings:
    hours = (24 * table["row"].map(days)).astype("int64")
    return flag("hours-exceed-period", table["row"][table[column] > hours], field, hours=hours)


def _identities(rows: DataFrame[Rows]) -> Findings:
    who = ["enterprise_id", "enterprise_name"]
    names = selected(rows, is_first(rows, who), ["row", *who, "listed"])
    ids = names.drop_duplicates("enterprise_id")
    findings = flag("credit-code-wrong", ids["row"][where(has_bad_check_digit, ids["enterprise_id"])], "id")

    # The roster knows its sites' names.
    names = names[names["listed"].isna() & (names["enterprise_name"] != "") & (names["enterprise_id"] != "")]
    names = names[names["enterprise_id"].duplicated(keep=False)]
    if names.empty:
        return findings
    names = names.assign(key=mapped(name_key, names["enterprise_name"])).drop_duplicates(["enterprise_id", "key"])
    first = names.groupby("enterprise_id")["row"].transform("first")[names["enterprise_id"].duplicated()]
    details = {"name": first.map(rows["enterprise_name"]), "other": describe(first, rows)}
    return findings + flag("id-two-names", names["row"][first.index], "name", **details)


def _daily_levels(ledger: DataFrame[Ledger], days: pd.Series) -> pd.DataFrame:
    """For each row with output: the logarithm of its daily activity, its `kind` of stage, and its amount's field."""
    names = ["row", "site", "year", *MONTHS, "combination", "entry", "basis", "method", "activity"]
    stages = selected(ledger, (ledger["activity"] > 0) & ~ledger["row"].duplicated(), names)
    return stages.assign(
        level=np.log10(stages["activity"] / stages["row"].map(days)),
        kind=group_ids(stages["combination"], stages["entry"], stages["basis"]),
        field=mapped(
            lambda method, basis: "amount" if method == "guangdong" else f"{basis}_amount",
            stages["method"],
            stages["basis"],
        ),
    )


def _unlike_peers(stages: pd.DataFrame) -> Findings:
    sites = stages.groupby(["kind", "site"], as_index=False)["level"].median()  # one peer, however often it reports
    sites["distance"] = (sites["level"] - sites.groupby("kind")["level"].transform("median")).abs()
    kinds = sites.groupby("kind")
    kinds = {"median": kinds["level"].median(), "mad": kinds["distance"].median(), "sites": kinds.size()}
    stages = joined_to(stages, pd.DataFrame(kinds), list(kinds), on="kind")
    gap, peers = stages["level"] - stages["median"], stages["sites"] - 1
    far = (peers >= PEERS) & (gap.abs() >= np.log10(PEER_RATIO)) & (gap.abs() >= PEER_SCORE * 1.4826 * stages["mad"])
    return flag(
        "quantity-unlike-peers", stages["row"][far], stages["field"], ratio=mapped(_ratio, gap[far]), count=peers
    )


def _by_month(stages: pd.DataFrame, amount: str) -> pd.DataFrame:
    """The amount of each site's kind of stage in each month, with the first `row` and its `field`."""
    keys = ["site", "kind", "year", "first_month"]
    return with_first(sums(stages, keys, [amount]), stages, ["row", "field"], keys)


def _unlike_history(stages: pd.DataFrame) -> Findings:
    """Each month against the median of the twelve before it. The ledger is in order of time."""
    monthly = stages[(stages["first_month"] == stages["last_month"]) & (stages["year"] > 0)]
    months = _by_month(monthly.assign(daily=10 ** monthly["level"]), "daily")
    months["level"] = np.log10(months["daily"])
    levels = months["level"].groupby(group_ids(months["site"], months["kind"]))
    months = months[levels.transform("max") - levels.transform("min") >= np.log10(HISTORY_RATIO)]  # the few that vary
    if months.empty:
        return []
    series = months.groupby(["site", "kind"])["level"]
    earlier = pd.concat([series.shift(back) for back in range(1, 13)], axis=1)
    count = earlier.count(axis=1)
    gap = months["level"] - earlier[count >= EARLIER_MONTHS].median(axis=1)
    far = gap.abs() >= np.log10(HISTORY_RATIO)
    return flag(
        "quantity-unlike-history", months["row"][far], months["field"], ratio=mapped(_ratio, gap[far]), count=count
    )


def _running_totals(stages: pd.DataFrame, rows: DataFrame[Rows]) -> Findings:
    """Months whose amounts grow in step with the month's number, or whose remark says that they are totals."""
    monthly = stages[
        (stages["first_month"] == stages["last_month"]) & (stages["year"] > 0) & ~stages["row"].map(rows["to_date"])
    ]
    is_remarked = where(_RUNNING.search, rows["remark"].array[monthly["row"]]) & (monthly["first_month"] > 1)
    keys = ["site", "kind", "year"]
    months = _by_month(monthly, "activity")
    months["average"] = months["activity"] / months["first_month"]
    ids = group_ids(*arrays(months, keys))
    months["grows"] = ~(months["activity"].groupby(ids).diff() < 0)
    series = months.groupby(ids)
    is_steady = series["average"].max() <= RUNNING_SPREAD * series["average"].min()
    has_doubled = series["activity"].max() >= 2 * series["activity"].min()
    is_running = (series.size() >= EARLIER_MONTHS) & series["grows"].all() & is_steady & has_doubled
    found = months[is_running.to_numpy()[ids] & is_last(months, keys)]
    remarked = monthly[is_remarked].drop_duplicates(keys, keep="last")
    return flag("running-totals", found["row"], found["field"]) + flag(
        "running-totals", remarked["row"], remarked["field"]
    )


def _ratio(gap: float) -> str:
    return f"{10**gap:,.0f}" if gap > 0 else f"1/{10**-gap:,.0f}"
