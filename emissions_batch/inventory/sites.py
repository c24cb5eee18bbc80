"""What each site is called, and what the roster says of it."""

from collections.abc import Callable, Sequence
from operator import attrgetter

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.categoricals import in_alphabetical_order
from emissions_batch.core.schemas.summaries import KnownSites, Names
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.survey.roster.sites import Site

WHO = ["enterprise_id", "enterprise_name", "region_code", "town"]
CONTACT = ["contact", "phone"]


def who_by_site(rows: pd.DataFrame) -> pd.DataFrame:
    """Each site's id, region, town and name, with the site as index. Of several names, that of its latest period."""
    found = rows[["site", "year", "last_month", *WHO]].assign(
        is_named=rows["enterprise_name"] != "", enterprise_name=in_alphabetical_order(rows["enterprise_name"])
    )
    latest = found.sort_values(["is_named", "year", "last_month", "enterprise_name"])
    return latest.drop_duplicates("site", keep="last").set_index("site")[WHO]


def known_sites(rows: pd.DataFrame, roster: Sequence[Site]) -> DataFrame[KnownSites]:
    """The sites of the roster that have filed nothing are numbered after those that have.

    A contact or a telephone is that of the latest form that gives one, and else the roster's.
    """
    filers = who_by_site(rows).assign(listed=rows.groupby("site")["listed"].first())
    filed = set(filers["listed"].dropna())
    silent = pd.DataFrame(
        [(s.id or s.name, s.name, s.region, s.town, number) for number, s in enumerate(roster) if number not in filed],
        columns=[*WHO, "listed"],
    )
    silent.index += max(filers.index, default=0) + 1
    types = dict.fromkeys(WHO, "str") | {"listed": "Int64"}
    known = pd.concat([filers.astype(types), silent.astype(types)])

    def on_roster(value: Callable[[Site], object], dtype: str) -> pd.Series:
        return known["listed"].map({n: found for n, site in enumerate(roster) if (found := value(site))}).astype(dtype)

    for name in CONTACT:
        given = rows[rows[name] != ""].sort_values(["year", "last_month"], kind="stable")
        latest = given.drop_duplicates("site", keep="last").set_index("site")[name].astype("str").reindex(known.index)
        known[name] = latest.fillna(on_roster(attrgetter(name), "str")).fillna("")
    known["length"] = on_roster(attrgetter("months"), "float64")
    known["opens"] = on_roster(lambda site: site.opens and 12 * site.opens.year + site.opens.first, "float64")
    known["closes"] = on_roster(lambda site: site.closes and 12 * site.closes.year + site.closes.last, "float64")
    return KnownSites.validate(known, inplace=True)


def all_names(rows: DataFrame[Rows], roster: Sequence[Site]) -> DataFrame[Names]:
    typed = rows[["enterprise_id", "typed_name", "listed"]].drop_duplicates().rename(columns={"typed_name": "name"})
    listed = typed.dropna().drop_duplicates(["enterprise_id", "listed"])
    listed["name"] = [[roster[number].name, *roster[number].former_names] for number in listed["listed"]]
    names = [table[["enterprise_id", "name"]].astype("str") for table in (typed, listed.explode("name"))]
    return Names.validate(pd.concat(names, ignore_index=True), inplace=True)
