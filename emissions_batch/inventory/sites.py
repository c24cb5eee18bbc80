"""What each site is called."""

from collections.abc import Sequence

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.categoricals import in_alphabetical_order
from emissions_batch.core.schemas.summaries import Names
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.survey.roster.sites import Site

WHO = ["enterprise_id", "enterprise_name", "region_code", "town"]


def who_by_site(rows: pd.DataFrame) -> pd.DataFrame:
    """Each site's id, region, town and name, with the site as index. Of several names, that of its latest period."""
    found = rows[["site", "year", "last_month", *WHO]].assign(
        is_named=rows["enterprise_name"] != "", enterprise_name=in_alphabetical_order(rows["enterprise_name"])
    )
    latest = found.sort_values(["is_named", "year", "last_month", "enterprise_name"])
    return latest.drop_duplicates("site", keep="last").set_index("site")[WHO]


def all_names(rows: DataFrame[Rows], roster: Sequence[Site]) -> DataFrame[Names]:
    typed = rows[["enterprise_id", "typed_name", "listed"]].drop_duplicates().rename(columns={"typed_name": "name"})
    listed = typed.dropna().drop_duplicates(["enterprise_id", "listed"])
    listed["name"] = [[roster[number].name, *roster[number].former_names] for number in listed["listed"]]
    names = [table[["enterprise_id", "name"]].astype("str") for table in (typed, listed.explode("name"))]
    return Names.validate(pd.concat(names, ignore_index=True), inplace=True)
