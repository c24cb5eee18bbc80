"""A run's sites and files in the shapes that the screens list. They are made once, while the run is waited for."""

from typing import NamedTuple

import pandas as pd

from emissions_batch.core.language import Text
from emissions_batch.model import Inventory
from emissions_batch.survey.cleaning.periods import MONTHS, each_month

UNDATED = ("period-missing", "period-unreadable/year")
STATES = {
    "missing": Text("未报", "missing"),
    "held": Text("暂缓", "held back"),
    "doubt": Text("存疑", "in doubt"),
    "uncovered": Text("未覆盖", "not covered"),
    "idle": Text("停产", "idle"),
    "filed": Text("已报", "filed"),
}
"""The first that holds of a site's month is shown."""


class SiteOverview(NamedTuple):
    sites: pd.DataFrame
    """KnownSites, with the `name` to show, the `part` of the area and the `industry`."""
    states: pd.DataFrame
    """The `site`, the month (`at`) and its `state`."""
    files: pd.DataFrame
    """By file: its `role`, its `rows`, and what is known of them."""


def site_overview(inventory: Inventory) -> SiteOverview:
    sites, rows, roster = inventory.gaps.sites, inventory.rows, inventory.intake.roster
    typed = rows.drop_duplicates("site", keep="last").set_index("site")["industry_code"].astype("str")
    listed = sites["listed"].map(dict(enumerate(site.industry for site in roster))).astype("str")
    sites = sites.assign(
        name=sites["enterprise_name"].mask(sites["enterprise_name"] == "", sites["enterprise_id"]),
        part=inventory.area.parts_of(sites).astype("str"),
        industry=typed.reindex(sites.index).fillna(listed).fillna(""),
    )
    return SiteOverview(sites.sort_values(["region_code", "part", "name"]), _states(inventory), _files(inventory))


def _states(inventory: Inventory) -> pd.DataFrame:
    states, findings, amounts = inventory.site_states, inventory.findings, inventory.site_amounts
    site_month = pd.MultiIndex.from_frame(states[["site", "at"]])

    def has_one_of(rows: pd.Series) -> pd.Series:
        months = each_month(inventory.rows.loc[rows[rows >= 0], ["site", "year", *MONTHS]].drop_duplicates())
        own = pd.MultiIndex.from_arrays([months["site"], 12 * months["year"] + months["month"]])
        return pd.Series(site_month.isin(own), states.index)

    is_doubt = (findings["severity"] == "warning") & (findings["code"] != "month-missing")
    active = pd.MultiIndex.from_frame(amounts.loc[amounts["generated"] > 0, ["site", "at"]])
    state = states["state"].case_when(
        [
            (states["state"] != "accounted", states["state"]),
            (has_one_of(findings.loc[is_doubt, "row"]), "doubt"),
            (has_one_of(findings.loc[findings["code"] == "industry-not-covered", "row"]), "uncovered"),
            (pd.Series(~site_month.isin(active), states.index), "idle"),
            (states["state"] == "accounted", "filed"),
        ]
    )
    return states.assign(state=state)


def _files(inventory: Inventory) -> pd.DataFrame:
    files = pd.DataFrame(inventory.intake.files, columns=["name", "sha256", "role", "rows"]).drop_duplicates("name")
    rows = inventory.rows[["source_file", "enterprise_id", "enterprise_name", "period"]].astype("str")
    named = rows[rows["enterprise_id"] != ""].groupby("source_file")
    own = rows[inventory.rows["year"] > 0].groupby("source_file")["period"]
    findings = inventory.findings[inventory.findings["code"] != "month-missing"]
    counts = findings.groupby([findings["source_file"].astype("str"), "severity"]).size().unstack()
    left_out = inventory.corrections.loc[inventory.corrections["action"] == "left_out", "source_file"]
    files = files.set_index("name").assign(
        enterprise_id=named["enterprise_id"].first(),
        enterprise_name=named["enterprise_name"].first(),
        enterprises=named["enterprise_id"].nunique(),
        first_period=own.min(),
        last_period=own.max(),
        undated=rows.loc[undated_rows(inventory), "source_file"].value_counts(),
        **counts.reindex(columns=["error", "warning"]),
    )
    numbers = ["enterprises", "undated", "error", "warning"]
    files[numbers] = files[numbers].fillna(0).astype("int64")
    texts = ["enterprise_id", "enterprise_name", "first_period", "last_period"]
    files[texts] = files[texts].astype("str").fillna("")
    return files.assign(has_left_out=files.index.isin(left_out))


def undated_rows(inventory: Inventory) -> pd.Series:
    return inventory.findings.loc[inventory.findings["code"].isin(UNDATED), "row"]
