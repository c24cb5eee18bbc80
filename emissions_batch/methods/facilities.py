"""Which of a row's groups of treatment columns serves each of its pollutants."""

from functools import partial

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.matching.technology import is_untreated
from emissions_batch.coefficients.rules import Rules
from emissions_batch.core.findings.flags import Findings, flag
from emissions_batch.core.frames import constant, filled, mapped, where
from emissions_batch.core.schemas.survey import Treatments
from emissions_batch.core.shortcuts import is_among, looked_up, rows_where, stack
from emissions_batch.survey.forms.columns import MEDIUM_GROUPS, grouped


def assign_facilities(lines: pd.DataFrame, treatments: DataFrame[Treatments], rules: Rules) -> pd.DataFrame:
    """The lines with their technology, k, meter readings and own efficiencies, and the group that gave each.

    A pollutant's own columns come first, then those without a prefix, then those of its medium.
    """
    treats = ~where(partial(is_untreated, rules=rules), treatments["technology"])
    offers = _offers(lines, treatments.assign(treats=treats))
    named = _nearest(offers, offers["technology"] != "", "technology_group", ["technology", "treats", "distance"])
    its_named = named.reindex(offers["line"]).set_index(offers.index)

    # A wider group may state a rate for the facility, unless it names another facility.
    is_as_near = ~(offers["distance"] > its_named["distance"])
    is_same = (offers["technology"] == "") | (offers["technology"] == its_named["technology"])
    may_state = is_as_near | (is_same & its_named["treats"].eq(True))
    parts = [
        named.drop(columns="distance"),
        _nearest(offers, may_state & offers["has_k"], "k_group", ["k"]),
        _nearest(offers, is_as_near & offers["has_meters"], "meter_group", ["electricity", "power", "hours"]),
        _nearest(offers, may_state & offers["has_capture"], "capture_group", ["capture"]),
        _nearest(offers, may_state & offers["has_removal"], "removal_group", ["removal"]),
    ]
    found = pd.concat([lines, *(part.reindex(lines.index) for part in parts)], axis=1)
    return found.assign(technology=filled(found["technology"]), treats=found["treats"].eq(True))


def field_of(groups: pd.Series, name: str) -> pd.Series:
    """The survey field of one treatment column, for each line's own group."""
    return groups.cat.rename_categories(partial(grouped, field=name))


def is_shared_with_gas(lines: pd.DataFrame, unprefixed: pd.Series) -> pd.Series:
    """One facility may treat all of a stage's wastewater, but two gas pollutants need not share one."""
    if not unprefixed.any():
        return unprefixed
    rows = lines.loc[unprefixed, ["row", "pollutant"]].drop_duplicates()["row"]
    gas_rows = lines.loc[unprefixed & (lines["medium"] == "gas"), "row"]
    return unprefixed & lines["row"].isin(gas_rows) & lines["row"].isin(rows[rows.duplicated()])


def idle_cells(lines: pd.DataFrame, treatments: DataFrame[Treatments], rules: Rules) -> Findings:
    """A technology that treats none of a stage's pollutants, and a k that has no technology."""

    def serves(some: pd.DataFrame, chosen: pd.Series, role: str) -> pd.Series:
        if some.empty:
            return pd.Series(False, some.index)
        served = rows_where(chosen & lines["row"].isin(some["row"]), {"row": lines["row"], "group": lines[role]})
        return is_among(some, served, ["row", "group"])

    field, has_prefix = field_of(treatments["group"], "technology"), treatments["group"] != ""
    treats = ~where(partial(is_untreated, rules=rules), treatments["technology"])
    named = treatments[treats & has_prefix & treatments["row"].isin(lines["row"][~lines["one_pollutant"]])]
    findings = flag("treatment-not-used", named["row"][~serves(named, lines["treats"], "technology_group")], field)

    has_facility = (lines["technology"] != "") | lines["is_own"]
    is_metered = has_prefix & ((treatments["electricity"] > 0) | (treatments["hours"] > 0))
    for role, stated in (("k_group", treatments["k"] > 0), ("meter_group", is_metered)):
        blank = treatments[stated & treatments["technology_empty"]]
        is_idle = serves(blank, ~has_facility, role) & ~serves(blank, has_facility, role)
        findings += flag("k-without-technology", blank["row"][is_idle], field)
    return findings


def _offers(lines: pd.DataFrame, treatments: pd.DataFrame) -> pd.DataFrame:
    """Each line beside every filled group that could serve it, the nearest first."""
    groups = (lines["pollutant"].array, constant("", len(lines)), mapped(MEDIUM_GROUPS.__getitem__, lines["medium"]))
    keys = lines[["row"]].reset_index(names="line")
    wanted = stack([keys.assign(group=group, distance=distance) for distance, group in enumerate(groups)])
    wanted = wanted[is_among(wanted, treatments, ["row", "group"])].reset_index(drop=True)
    return pd.concat([wanted, looked_up(wanted, treatments, ["row", "group"])], axis=1)


def _nearest(offers: pd.DataFrame, chosen: pd.Series, group: str, columns: list[str]) -> pd.DataFrame:
    """The first chosen offer for each line."""
    line = offers["line"].to_numpy()
    first = np.flatnonzero(chosen)[~pd.Index(line[chosen]).duplicated()]
    found = {group: offers["group"].values[first]} | {name: offers[name].values[first] for name in columns}
    return pd.DataFrame(found, line[first])
