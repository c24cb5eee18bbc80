"""Each site's town: from its forms, else from the roster, else from a long region code."""

import re
from collections.abc import Sequence

import pandas as pd

from emissions_batch.core.categoricals import fill_blank
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.values.regions import town_in
from emissions_batch.core.values.text import key
from emissions_batch.survey.roster.sites import Site

_ENDING = re.compile("(?<=..)(街道办事处|街道办|街道|镇|乡)$")


def towns_of(rows: pd.DataFrame, typed: pd.Series, region: pd.Series, roster: Sequence[Site]) -> pd.Series:
    """`rows` have a `site` and are `listed` or not. A site has one town: the last that it named."""

    def of_roster(name: str) -> pd.Series:
        return map_distinct(lambda number: "" if pd.isna(number) else getattr(roster[number], name), rows["listed"])

    sources = {
        "stated": map_distinct(lambda text: town_in(text) or key(text), typed),
        "listed": map_distinct(lambda text: town_in(text) or key(text), of_roster("town")),
        "own_code": map_distinct(town_in, region),
        "listed_code": of_roster("town_code"),
    }
    has_town = pd.DataFrame({name: column != "" for name, column in sources.items()}).any(axis=1)
    if not has_town.any():
        return pd.Series("", rows.index, "category")
    found = rows[["site", "region_code", "year", "last_month"]].assign(**sources)[has_town]
    found = found.sort_values(["year", "last_month"], kind="stable").drop_duplicates(["site", *sources], keep="last")
    found[list(sources)] = found[list(sources)].astype("str").replace("", None)
    sites = found.groupby("site").last()
    sites["code"] = sites["own_code"].fillna(sites["listed_code"])
    sites["town"] = sites["stated"].fillna(sites["listed"]).fillna(sites["code"])

    # 龙江 is 龙江镇, and a code is the town that the sites with both agree on.
    stem = sites["town"].map(lambda town: _ENDING.sub("", town))
    spellings = sites["town"].where(sites["town"] != stem).groupby([sites["region_code"], stem])
    is_short = (sites["town"] == stem) & (spellings.transform("nunique") == 1)
    sites["town"] = sites["town"].mask(is_short, spellings.transform("first"))
    names = sites[~sites["town"].str.isdigit()].groupby("code")["town"].agg(["first", "nunique"])
    sites["town"] = sites["town"].map(names["first"][names["nunique"] == 1]).astype("str").fillna(sites["town"])
    return fill_blank(rows["site"].map(sites["town"]).astype("str").astype("category"))
