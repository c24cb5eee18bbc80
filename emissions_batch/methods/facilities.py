"""Which of a row's groups of treatment columns serves each of its pollutants."""

from functools import partial

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.matching.technology import is_untreated
from emissions_batch.coefficients.rules import Rules
from emissions_batch.core.categoricals import fill_blank
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import Findings, flag
from emissions_batch.core.schemas.survey import Treatments
from emissions_batch.survey.forms.columns import MEDIUM_GROUPS, grouped

_METERS = ["electricity", "power", "hours"]


def assign_facilities(lines: pd.DataFrame, treatments: DataFrame[Treatments], rules: Rules) -> pd.DataFrame:
    """The lines with their technology, k, meter readings and own efficiencies, and the group that gave each.

    Each comes from the nearest group that is filled: the pollutant's own columns, then those without a prefix, then
    those of its medium. A group that is farther than the technology's may state a rate for that facility, unless it
    names another facility. Its meters are never this facility's, unless they have no prefix and the row has no other.
    """
    treats = _treats(treatments["technology"], rules)
    has_one_facility = treats.groupby(treatments["row"]).transform("sum") == 1
    is_plain = has_one_facility & (treatments["group"] == "") & (treatments["technology"] == "")
    offers = _offers(lines, treatments.assign(treats=treats, is_plain=is_plain))
    named = _nearest(offers, offers["technology"] != "", "technology_group", ["technology", "treats", "distance"])
    offers = offers.join(named.add_prefix("named_"), on="line", validate="many_to_one")

    is_as_near = offers["named_distance"].isna() | (offers["distance"] <= offers["named_distance"])
    is_same_facility = (offers["technology"] == "") | (offers["technology"] == offers["named_technology"])
    may_state = is_as_near | (is_same_facility & offers["named_treats"].eq(True))
    parts = [
        named[["technology_group", "technology"]],
        _nearest(offers, may_state & offers["has_k"], "k_group", ["k"]),
        _nearest(offers, (is_as_near | offers["is_plain"]) & offers["has_meters"], "meter_group", _METERS),
        _nearest(offers, may_state & offers["has_capture"], "capture_group", ["capture"]),
        _nearest(offers, may_state & offers["has_removal"], "removal_group", ["removal"]),
    ]
    lines = pd.concat([lines, *(part.reindex(lines.index) for part in parts)], axis=1)
    technology = fill_blank(lines["technology"])
    return lines.assign(technology=technology, treats=_treats(technology, rules))


def _treats(technology: pd.Series, rules: Rules) -> pd.Series:
    """Whether each cell names a facility, and is not blank or a word such as 直排."""
    return ~map_distinct(partial(is_untreated, rules=rules), technology, returns=bool)


def _offers(lines: pd.DataFrame, treatments: pd.DataFrame) -> pd.DataFrame:
    """Each `line` beside every filled group that could serve it, the nearest first."""
    nearest_first = [
        lines["pollutant"],
        pd.Series("", lines.index, "category"),
        map_distinct(lambda medium: MEDIUM_GROUPS[medium], lines["medium"]),
    ]
    offers = []
    for distance, group in enumerate(nearest_first):
        wanted = lines[["row"]].assign(group=group.cat.set_categories(treatments["group"].cat.categories))
        wanted = wanted.dropna().reset_index(names="line").assign(distance=distance)
        offers.append(wanted.merge(treatments, on=["row", "group"], validate="many_to_one"))
    return pd.concat(offers, ignore_index=True)


def _nearest(offers: pd.DataFrame, eligible: pd.Series, role: str, columns: list[str]) -> pd.DataFrame:
    """By line, the columns of its first eligible offer. `role` is the name that the offer's group gets."""
    first = offers.loc[eligible, ["line", "group", *columns]].drop_duplicates("line")
    return first.set_index("line").rename(columns={"group": role})


def field_of(groups: pd.Series, name: str) -> pd.Series:
    """The survey field of one treatment column, for each line's own group."""
    return groups.cat.rename_categories(partial(grouped, field=name))


def is_shared_with_gas(lines: pd.DataFrame, unprefixed: pd.Series) -> pd.Series:
    """Which lines take the `unprefixed` columns together with another pollutant of their row, one of them a gas.

    One facility may treat all of a stage's wastewater, but two gas pollutants need not share one.
    """
    sharing = lines.loc[unprefixed, ["row", "pollutant"]].assign(is_gas=lines["medium"][unprefixed] == "gas")
    rows = sharing.groupby("row").agg(pollutants=("pollutant", "nunique"), has_gas=("is_gas", "any"))
    return unprefixed & lines["row"].isin(rows.index[(rows["pollutants"] > 1) & rows["has_gas"]])


def unused_technologies(lines: pd.DataFrame, treatments: DataFrame[Treatments], rules: Rules) -> Findings:
    """A pollutant's own columns name a technology, but it treats none of the stage's pollutants."""
    is_whole_stage = treatments["row"].isin(lines.loc[~lines["one_pollutant"], "row"])
    is_named = _treats(treatments["technology"], rules) & (treatments["group"] != "")
    named = treatments.loc[is_named & is_whole_stage, ["row", "group"]]
    used = lines.loc[lines["treats"], ["row", "technology_group"]].set_axis(["row", "group"], axis=1)
    unused = named.merge(used.drop_duplicates(), "left_anti", ["row", "group"], validate="one_to_one")
    return flag("treatment-not-used", unused["row"], field_of(unused["group"], "technology"))


def rates_without_technology(lines: pd.DataFrame, treatments: DataFrame[Treatments]) -> Findings:
    """A group gives k or meter readings and leaves its technology empty, and no line that it serves has one."""
    is_metered = (treatments["group"] != "") & ((treatments["electricity"] > 0) | (treatments["hours"] > 0))
    findings = []
    for role, is_stated in (("k_group", treatments["k"] > 0), ("meter_group", is_metered)):
        blank = treatments.loc[is_stated & treatments["technology_empty"], ["row", "group"]]
        served = lines[lines["row"].isin(blank["row"])]
        has_facility = (served["technology"] != "") | served["is_own"] | (served["efficiency"] > 0)
        served = served.assign(group=served[role], has_facility=has_facility)
        groups = served.groupby(["row", "group"], as_index=False)["has_facility"].any()
        idle = blank.merge(groups[~groups["has_facility"]], on=["row", "group"], validate="one_to_one")
        findings += flag("k-without-technology", idle["row"], field_of(idle["group"], "technology"))
    return findings
