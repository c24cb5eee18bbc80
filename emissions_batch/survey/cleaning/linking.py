"""Which sites of different books are one, such as last year's and this year's. Each book has settled its own."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from emissions_batch.core.values.ids import name_key
from emissions_batch.core.values.regions import is_county, may_be_same
from emissions_batch.survey.roster.sites import Site


class _SiteOfBook(NamedTuple):
    book: int
    id: str
    region: str
    town: str
    names: set[str]
    has_id: bool


def link_sites(sites: pd.DataFrame, roster: Sequence[Site]) -> pd.Series:
    """A number for each row, equal for those that are one site. Two of one `book` never are.

    `sites` has an `enterprise_id`, an `enterprise_name`, a `region_code`, a `town`, and where each is `listed`.
    """
    known = [
        _SiteOfBook(
            own.book,
            own.enterprise_id,
            own.region_code,
            own.town,
            {name_key(own.enterprise_name)} - {""} | (set() if pd.isna(own.listed) else roster[own.listed].name_keys),
            has_id=name_key(own.enterprise_id) != name_key(own.enterprise_name),
        )
        for own in sites.itertuples()
    ]
    by_word = defaultdict(list)
    for number, site in enumerate(known):
        for word in {site.id, *site.names}:
            by_word[word].append(number)
    pairs = {
        (one, other)
        for same in by_word.values()
        for one in same
        for other in same
        if known[one].book < known[other].book and _may_be_one(known[one], known[other])
    }
    group = list(range(len(known)))
    members = {number: [number] for number in group}
    for one, other in sorted(pairs, key=lambda pair: (_unlikeness(known[pair[0]], known[pair[1]]), pair)):
        first, second = members[group[one]], members[group[other]]
        if all(
            known[a].book != known[b].book and may_be_same(known[a].region, known[b].region)
            for a in first
            for b in second
        ):
            first += second
            for number in second:
                group[number] = group[one]
    return pd.Series(group, sites.index, "int64")


def _may_be_one(one: _SiteOfBook, other: _SiteOfBook) -> bool:
    """An id may be a serial number, so outside a county the names must agree too."""
    if one.id == other.id and one.region == other.region and (is_county(one.region) or not one.id):
        return True
    ids_agree = one.id == other.id or not (one.has_id and other.has_id)
    names_agree = not one.names.isdisjoint(other.names)
    return ids_agree and names_agree and may_be_same(one.region, other.region)


def _unlikeness(one: _SiteOfBook, other: _SiteOfBook) -> tuple[bool, ...]:
    return one.region != other.region, one.id != other.id, one.names.isdisjoint(other.names), one.town != other.town
