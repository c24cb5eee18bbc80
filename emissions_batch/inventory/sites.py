"""What each site is called, and what the roster says of it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.categoricals import in_alphabetical_order
from emissions_batch.core.schemas.schedule import KnownSites
from emissions_batch.core.schemas.summaries import Names
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.survey.roster.sites import Site

WHO = ["enterprise_id", "enterprise_name", "region_code", "town"]
CONTACT = ["contact", "phone"]


def who_by_site(rows: pd.DataFrame) -> pd.DataFrame:
    """Each site's id, region, town and name, with the site as index. Of several names, that of its latest period."""
    named = rows[["site", "year", "last_month", *WHO]].assign(
        is_named=rows["enterprise_name"] != "", enterprise_name=in_alphabetical_order(rows["enterprise_name"])
    )
    latest = named.sort_values(["is_named", "year", "last_month", "enterprise_name"])
    return latest.drop_duplicates("site", keep="last").set_index("site")[WHO]


def known_sites(rows: DataFrame[Rows], roster: Sequence[Site]) -> DataFrame[KnownSites]:
    """`rows` are those that stand. The sites of the roster that have filed nothing are numbered after those that have.

    A contact or a telephone is that of the latest form that gives one, and else the roster's.
    """
    needed = ["row", "site", "year", "last_month", *WHO, *CONTACT, "industry_code", "listed"]
    rows = rows.loc[rows["enterprise_id"] != "", needed]
    last = rows.drop_duplicates("site", keep="last").set_index("site")
    sites = who_by_site(rows).assign(last_row=last["row"], listed=last["listed"], industry=last["industry_code"])
    for name in CONTACT:
        given = rows.loc[rows[name] != "", ["site", "year", "last_month", name]]
        latest = given.sort_values(["year", "last_month"], kind="stable").drop_duplicates("site", keep="last")
        sites[name] = latest.set_index("site")[name]
    sites = sites.astype(dict.fromkeys([*WHO, *CONTACT, "industry"], "str"))
    sites = sites.assign(frequency=np.nan, opens=np.nan, closes=np.nan)
    if roster:
        sites = _with_roster(sites, roster)
    sites = sites.fillna(dict.fromkeys(CONTACT, ""))
    sites["name"] = sites["enterprise_name"].mask(sites["enterprise_name"] == "", sites["enterprise_id"])
    return KnownSites.validate(sites, inplace=True)


def _with_roster(filers: pd.DataFrame, roster: Sequence[Site]) -> pd.DataFrame:
    """The roster fills what the forms leave blank, and adds the sites that have filed nothing."""
    listed = pd.DataFrame(
        {
            "enterprise_id": site.id or site.name,
            "enterprise_name": site.name,
            "region_code": site.region,
            "town": site.town,
            "industry": site.industry,
            "contact": site.contact,
            "phone": site.phone,
            "frequency": site.months or np.nan,
            "opens": site.opens.start.serial if site.opens else np.nan,
            "closes": site.closes.serial if site.closes else np.nan,
        }
        for site in roster
    )
    silent = listed[~listed.index.isin(filers["listed"].dropna())].reset_index(names="listed").assign(last_row=-1)
    silent.index += max(filers.index, default=0) + 1
    on_roster = filers[["listed"]].join(listed, on="listed", validate="many_to_one")
    return pd.concat([filers.fillna(on_roster), silent]).astype(filers.dtypes)


def all_names(rows: DataFrame[Rows], roster: Sequence[Site]) -> DataFrame[Names]:
    typed = rows[["enterprise_id", "typed_name", "listed"]].drop_duplicates().rename(columns={"typed_name": "name"})
    names = typed[["enterprise_id", "name"]].astype("str")
    if len(listed := typed.dropna().drop_duplicates(["enterprise_id", "listed"])):
        listed["name"] = [[roster[number].name, *roster[number].former_names] for number in listed["listed"]]
        names = pd.concat([names, listed.explode("name")[list(names)].astype("str")])
    return Names.validate(names.reset_index(drop=True), inplace=True)
