"""The roster's rows as sites."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from emissions_batch.core.findings.codes import Place, Problem, UnreadableError
from emissions_batch.core.values import regions
from emissions_batch.core.values.ids import has_bad_check_digit, has_lost_digits, name_key, tidy_id
from emissions_batch.core.values.industries import industries_in
from emissions_batch.core.values.periods import Period, parse_period
from emissions_batch.core.values.text import key, split
from emissions_batch.survey.roster.sheet import RosterRow

FREQUENCIES = {"月": 1, "季": 3, "年": 12}
_FREQUENCY = re.compile(r"[每按]?(半年|月|季|年)度?(?:报送?|一次)?")
_ENGLISH = {"monthly": 1, "month": 1, "quarterly": 3, "quarter": 3, "yearly": 12, "year": 12, "annual": 12}


class Site(NamedTuple):
    id: str
    """"" if the roster gives none."""
    name: str
    former_names: tuple[str, ...]
    region: str
    town: str
    town_code: str
    industry: str
    months: int
    """How many each of its reports covers. 0 if the roster does not say."""
    opens: Period | None
    closes: Period | None
    """The first and the last period for which it must report."""
    contact: str
    phone: str
    place: Place

    @property
    def name_keys(self) -> set[str]:
        return {name_key(name) for name in (self.name, *self.former_names) if name}


def read_sites(rows: Sequence[RosterRow], industries: Mapping[str, str]) -> tuple[list[Site], list[Problem]]:
    """A cell that cannot be read is a warning, and counts as blank. Of two rows for one site the first counts."""
    sites: dict[tuple[str, ...], Site] = {}
    problems = []
    for row in rows:
        site, unread = _site(row, industries)
        problems += [Problem("roster-cell", row.places[name], row.texts[name]) for name in unread]
        if has_bad_check_digit(site.id):
            details = {"name": site.name}
            problems.append(Problem("credit-code-wrong/listed", site.place, site.id, details, enterprise_id=site.id))
        first = sites.setdefault((site.id, name_key(site.name), site.region, site.town), site)
        if first[:-1] != site[:-1]:
            problems.append(Problem("roster-twice", site.place, site.name or site.id, {"other": first.place}))
    return [site for site in sites.values() if site.id or site.name], problems


def _site(row: RosterRow, industries: Mapping[str, str]) -> tuple[Site, list[str]]:
    texts = row.texts
    try:
        region = regions.parse_region(texts["region"])
    except UnreadableError:
        region = ""
    codes, frequency = industries_in(texts["industry"], industries), _FREQUENCY.fullmatch(key(texts["frequency"]))
    read = {
        "id": "" if has_lost_digits(tidy_id(texts["id"])) else tidy_id(texts["id"]),
        "region": region,
        "industry": codes[0] if len(codes) == 1 else "",
    }
    months = (FREQUENCIES | {"半年": 6})[frequency[1]] if frequency else _ENGLISH.get(key(texts["frequency"]), 0)
    site = Site(
        id=read["id"],
        name=" ".join(texts["name"].split()),
        former_names=tuple(split(texts["former"], "、,，;；/\n")),
        region=region or regions.UNKNOWN,
        town=texts["town"],
        town_code=regions.town_in(texts["region"]),
        industry=read["industry"],
        months=months,
        opens=_period(texts["opens"]),
        closes=_period(texts["closes"]),
        contact=texts["contact"],
        phone=texts["phone"],
        place=row.places["id" if texts["id"] else "name"],
    )
    values = read | {"frequency": months, "opens": site.opens, "closes": site.closes}
    return site, [name for name, value in values.items() if texts[name] and not value]


def _period(text: str) -> Period | None:
    try:
        return parse_period(text) if text else None
    except UnreadableError:
        return None
