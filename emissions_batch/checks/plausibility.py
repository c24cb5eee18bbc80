"""Checks on figures that can be computed but are hard to believe. They never hold anything back."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.accounts import Accounts, Raised
from emissions_batch.checks.amounts import emits_mass
from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.model import covers
from emissions_batch.coefficients.rules import Rule
from emissions_batch.core import markers
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.methods import MEASURED_METHODS, MONITORING, STATED
from emissions_batch.core.schemas.lines import LineStatus
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.ids import has_bad_check_digit, name_key
from emissions_batch.core.values.numbers import show
from emissions_batch.core.values.text import key
from emissions_batch.methods.facilities import field_of
from emissions_batch.methods.lines import kg_per
from emissions_batch.survey.cleaning.periods import MONTHS, map_periods, shares_a_month


def missing_companions(accounts: Accounts) -> Raised:
    catalog = accounts.accounted.catalog
    lines, rules = _reported_lines(accounts), catalog.rules.of_kind("companion")
    return [finding for rule in rules for finding in _companion(rule, lines, accounts.rows, catalog)]


def _reported_lines(accounts: Accounts) -> DataFrame[LineStatus]:
    """With those that are held back: a stage with a faulty cell is not a missing stage."""
    status = accounts.reconciled.status
    return status[~status["copied"]]


def _companion(rule: Rule, lines: DataFrame[LineStatus], rows: DataFrame[Rows], catalog: Catalog) -> Findings:
    """Spraying needs a drying stage for the same coating, at the same site and time."""
    processes = {*map(key, rule.words), key(rule.subject)}
    concerned = [
        (number, key(entry.combination.material), key(entry.combination.process) == key(rule.subject))
        for number, entry in enumerate(catalog.entries)
        if entry.pollutant == rule.pollutant and covers(rule.industries, entry.industries[0])
        if key(entry.combination.process) in processes
    ]
    lines = lines.loc[lines["entry"].isin([number for number, _, _ in concerned])]
    # What is measured is all of the stage's, and needs no companion.
    lines = lines[["row", "entry"]].assign(is_measured=lines["outranked"] | lines["method"].isin(MEASURED_METHODS))
    if lines.empty:
        return []
    types = {"entry": "Int64", "coating": "category", "is_companion": "bool"}
    lines = lines.merge(pd.DataFrame(concerned, columns=list(types)).astype(types), on="entry", validate="many_to_one")
    lines = lines.join(rows[["site", "year", *MONTHS]], on="row", validate="many_to_one")
    first, second = lines[~lines["is_companion"] & ~lines["is_measured"]], lines[lines["is_companion"]]
    alone = first.loc[~shares_a_month(first, second, ["site", "year", "coating"]), "row"]
    return flag("companion-missing", alone, "process", process=rule.subject, share=show(100 * (rule.figure or 0)))


def missing_pollutants(accounts: Accounts) -> Raised:
    """A stage that is reported pollutant by pollutant lacks a row for one of them.

    Any one of a pollutant's alternatives will do, but each of its parts (有组织, 无组织) is needed.
    """
    not_asked = accounts.accounted.not_asked
    if not_asked.empty:
        return []

    def needs(table: pd.DataFrame) -> pd.DataFrame:
        needed = table[["row", "combination", "pollutant"]].astype({"combination": "str", "pollutant": "str"})
        needed["part"] = map_distinct(lambda label: label if "组织" in label else "", table["label"]).astype("str")
        return needed.join(accounts.rows[["site", "period"]], on="row", validate="many_to_one")

    keys = ["site", "period", "combination", "pollutant", "part"]
    reported = _reported_lines(accounts)
    given = needs(reported)[keys]
    given = pd.concat([given, given.assign(part="")]).drop_duplicates()
    lacking = needs(not_asked).drop_duplicates(keys).merge(given, "left_anti", keys, validate="one_to_one")
    is_monitored = reported["counted"] & reported["method"].isin(MONITORING)
    monitored = needs(reported[is_monitored])[["site", "period", "pollutant"]]
    lacking = lacking.merge(monitored.drop_duplicates(), "left_anti", list(monitored), validate="many_to_one")
    lacking["name"] = lacking["part"].mask(lacking["part"] == "", lacking["pollutant"])
    listed = lacking.drop_duplicates(["row", "name"]).groupby("row", as_index=False)["name"].agg("、".join)
    return flag("pollutant-missing", listed["row"], "pollutant", pollutants=listed["name"])


def too_many_hours(accounts: Accounts) -> Raised:
    """A stage or a facility ran for more hours than its period has."""
    rows, stages, treatments = accounts.rows, accounts.survey.stages, accounts.survey.treatments
    if not (stages["production_hours"].any() or treatments["hours"].any()):
        return []
    days = map_periods(lambda period: period.days or 366, rows, returns=int)
    days = days.mask(rows["to_date"], 31 * rows["last_month"])  # hours are not differenced

    def too_many(table: pd.DataFrame, column: str, field: str | pd.Series) -> Findings:
        hours = (24 * table["row"].map(days)).astype("int64")
        return flag("hours-exceed-period", table.loc[table[column] > hours, "row"], field, hours=hours)

    return [
        *too_many(stages, "production_hours", "production_hours"),
        *too_many(treatments, "hours", field_of(treatments["group"], "hours")),
    ]


def more_than_the_material(accounts: Accounts) -> Raised:
    """More pollutant than there was fuel or paint. Only carbon dioxide takes that much from the air."""
    lines = accounts.lines
    is_open = accounts.reconciled.status["counted"] & (lines["basis"] == "material") & emits_mass(lines)
    lines = lines.loc[is_open, ["row", "method", "entry", "pollutant", "quantity", "quantity_unit", "generated"]]
    used = lines["quantity"] * kg_per(lines["quantity_unit"])
    found = lines[(lines["generated"] > used * (1 + 1e-9)) & ~lines["pollutant"].isin(["二氧化碳", "CO2"])]
    entries = accounts.accounted.catalog.entries

    def suspect(method: str, entry: int, has_parameter: bool) -> str:
        if has_parameter and (method == STATED or entries[entry].coefficient.parameter):
            return "parameters"
        return "coefficient" if method == STATED else "material_amount"

    stages = accounts.survey.stages
    has_parameter = found["row"].isin(stages.loc[stages["parameters"] != "", "row"])
    field = map_distinct(suspect, found["method"], found["entry"], has_parameter)
    generated, used = (map_distinct(show, kg.round(3)) for kg in (found["generated"], used[found.index]))
    return flag("more-than-used", found["row"], field, pollutant=found["pollutant"], generated=generated, used=used)


def wrong_credit_codes(accounts: Accounts) -> Raised:
    """One that the roster has is doubted there, where it can be mended for all forms to come."""
    ids = accounts.prepared.standing[["row", "enterprise_id"]].drop_duplicates("enterprise_id")
    ids = ids[~ids["enterprise_id"].isin([site.id for site in accounts.intake.roster])]
    is_wrong = map_distinct(has_bad_check_digit, ids["enterprise_id"], returns=bool)
    return flag("credit-code-wrong", ids.loc[is_wrong, "row"], "id")


def two_names(accounts: Accounts) -> Raised:
    """One id comes with several names. That is no doubt for a site on the roster, which knows its names."""
    rows, who = accounts.prepared.standing, ["enterprise_id", "enterprise_name"]
    names = rows[["row", "book", *who, "listed"]].drop_duplicates(["book", *who])
    if names["enterprise_id"].is_unique:
        return []
    names = names[names["listed"].isna() & (names["enterprise_name"] != "") & (names["enterprise_id"] != "")]
    batches = {book: batch for batch, books in enumerate(accounts.intake.batches.values()) for book in books}
    names, same_id = names.assign(batch=names["book"].map(batches)), ["batch", "enterprise_id"]
    names = names[names.duplicated(same_id, keep=False)]
    names = names.assign(key=map_distinct(name_key, names["enterprise_name"])).drop_duplicates([*same_id, "key"])
    first = names.groupby(same_id)["row"].transform("first")[names.duplicated(same_id)]
    details = {"name": first.map(rows["enterprise_name"]), "other": describe(first, rows)}
    return flag("id-two-names", names.loc[first.index, "row"], "name", **details)


def stopped_by_the_remark(accounts: Accounts) -> Raised:
    """A k under 1, or a facility that is named as faulty, has allowed for it."""
    rows, lines = accounts.rows, accounts.lines
    says_so = map_distinct(markers.FACILITY_STOPPED.fits, rows["remark"], returns=bool)
    if not says_so.any():
        return []
    lines = lines[accounts.reconciled.status["counted"] & lines["row"].map(says_so) & (lines["efficiency"] > 0)]
    always = lines.loc[lines["k"].groupby(lines["row"]).transform("min") == 1, "row"].drop_duplicates()
    materials = accounts.survey.materials
    return flag("remark-says-stopped", always[~always.isin(materials.loc[materials["faulty"] != "", "row"])], "remark")
