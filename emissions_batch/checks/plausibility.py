"""Checks on figures that can be computed but are hard to believe. They never hold anything back."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.model import covers
from emissions_batch.coefficients.rules import Rule
from emissions_batch.core import markers
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.schemas.lines import LineStatus, NotAsked
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.ids import has_bad_check_digit, name_key
from emissions_batch.core.values.numbers import show
from emissions_batch.core.values.text import key
from emissions_batch.methods.facilities import field_of
from emissions_batch.survey.cleaning.periods import MONTHS, map_periods, shares_a_month
from emissions_batch.survey.cleaning.tables import Survey

RUNNING_SPREAD, RUNNING_SPREAD_OF_THREE = 2.5, 1.5
"""Running totals rise by steps within this ratio of each other. Any three months after New Year may rise as well."""


def check_plausibility(
    survey: Survey,
    standing: DataFrame[Rows],
    lines: DataFrame[LineStatus],
    not_asked: DataFrame[NotAsked],
    stages: pd.DataFrame,
    catalog: Catalog,
) -> Findings:
    """`lines` includes those that were held back: a stage with a faulty cell is not a missing stage.

    `stages` are those of `expected_stages`.
    """
    rows = survey.rows
    days = map_periods(lambda period: period.days or 366, rows, returns=int)
    days = days.mask(rows["to_date"], 31 * rows["last_month"])  # hours are not differenced
    return [
        *(found for rule in catalog.rules.of_kind("companion") for found in _companion(rule, lines, rows, catalog)),
        *_missing_pollutants(lines, not_asked, rows),
        *_too_many_hours(survey.stages, "production_hours", "production_hours", days),
        *_too_many_hours(survey.treatments, "hours", field_of(survey.treatments["group"], "hours"), days),
        *_wrong_credit_codes(standing),
        *_two_names(standing),
        *_running_totals(stages, rows),
    ]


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


def _running_totals(stages: pd.DataFrame, rows: DataFrame[Rows]) -> Findings:
    """Months whose amounts grow by like steps from the start of the year, or whose remark calls them totals."""
    monthly = stages[(stages["first_month"] == stages["last_month"]) & (stages["year"] > 0) & (stages["typed"] > 0)]
    monthly = monthly.join(rows[["to_date", "remark"]], on="row", validate="many_to_one")
    monthly = monthly[~monthly["to_date"]]
    if monthly.empty:
        return []
    keys = ["site", "kind", "year"]
    is_remarked = map_distinct(markers.RUNNING_TOTAL.fits, monthly["remark"], returns=bool)
    remarked = monthly[is_remarked & (monthly["first_month"] > 1)].sort_values("first_month", kind="stable")
    found = pd.concat([_growing_by_like_steps(monthly, keys), remarked.drop_duplicates(keys, keep="last")])
    return flag("running-totals", *(found[name].reset_index(drop=True) for name in ("row", "field")))


def _growing_by_like_steps(monthly: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The last `row` and `field` of each such series.

    If last December was no total of twelve such steps, the site reports plain months, and has only picked up again.
    """
    months = monthly.groupby([*keys, "first_month"], as_index=False).agg(
        {"typed": "sum", "row": "first", "field": "first"}
    )
    before = months.groupby(keys)[["typed", "first_month"]].shift(fill_value=0)
    months["step"] = (months["typed"] - before["typed"]) / (months["first_month"] - before["first_month"])
    series = months.groupby(keys, as_index=False).agg(
        row=("row", "last"),
        field=("field", "last"),
        count=("row", "size"),
        least_step=("step", "min"),
        greatest_step=("step", "max"),
        first=("typed", "first"),
        last=("typed", "last"),
    )
    december = months.loc[months["first_month"] == 12, [*keys, "typed"]].rename(columns={"typed": "december"})
    series = series.merge(december.assign(year=december["year"] + 1), "left", keys, validate="one_to_one")
    spread = pd.Series(RUNNING_SPREAD, series.index).mask(series["count"] == 3, RUNNING_SPREAD_OF_THREE)
    is_steady = series["greatest_step"] <= spread * series["least_step"]
    was_plain = series["december"] < 6 * series["least_step"]
    return series[(series["count"] >= 3) & is_steady & (series["last"] >= 2 * series["first"]) & ~was_plain]
