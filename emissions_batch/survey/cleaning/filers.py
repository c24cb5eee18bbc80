"""Which rows are one site. Nothing is merged on likeness: a doubt is a warning and a question.

All of this works on the distinct ways in which rows name their enterprise, and looks others up by id or by name.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from rapidfuzz.distance import Levenshtein

from emissions_batch.core.answers import DISTINCT, Answers
from emissions_batch.core.findings.codes import Remark
from emissions_batch.core.values.ids import has_bad_check_digit, name_key
from emissions_batch.core.values.regions import UNKNOWN, contains, may_be_same
from emissions_batch.core.values.text import key
from emissions_batch.survey.cleaning.short_names import Bearer, like_names, parts_of
from emissions_batch.survey.questions.pairs import NamedSite, choosing, member_from, sides_of, site_question
from emissions_batch.survey.roster.sites import Site

T = TypeVar("T")
_MISTYPED = 2
"""So many characters, as when two are swapped."""


@dataclass
class Filer:
    id: str
    name: str
    region: str
    town: str
    has_region: bool
    """Something stands in the cell, readable or not."""
    listed: int | None = None
    """Its position in the roster."""
    remarks: list[Remark] = field(default_factory=list)

    @property
    def member(self) -> NamedSite:
        return NamedSite(self.id, self.region)


def settle(filers: list[Filer], sites: Sequence[Site], answers: Answers) -> None:
    """Give each filer its site's id, name and region, and its remarks."""
    roster = _Roster(sites)
    _share_ids(filers, sites)
    for filer in filers if sites else ():
        roster.mend_id(filer)
        roster.complete(filer)
    _name_the_rest(filers)
    _share_regions(filers)
    for filer in _merge_as_answered(filers, sites, answers):
        roster.complete(filer)
    apart = {frozenset(sides_of(answer.question)) for answer in answers if answer.meaning == DISTINCT}
    _ask_of_one_name(filers, sites, apart)
    _ask_of_like_names(filers, sites, apart)


def _grouped(items: Iterable[T], keys: Callable[[T], Iterable[str]]) -> dict[str, list[T]]:
    groups = defaultdict(list)
    for item in items:
        for name in filter(None, keys(item)):
            groups[name].append(item)
    return dict(groups)


def _narrowed(items: list[T], *tests: Callable[[T], bool]) -> list[T]:
    """Apply each test that leaves something."""
    for test in tests:
        items = [item for item in items if test(item)] or items
    return items


def _share_ids(filers: list[Filer], sites: Sequence[Site]) -> None:
    """One name with and without an id is one enterprise."""
    known: dict[str, set[NamedSite]] = defaultdict(set)
    for site in (site for site in sites if site.id):
        for name in site.name_keys:
            known[name].add(NamedSite(site.id, site.region))
    on_roster = set(known)
    for filer in filers:
        if filer.id and filer.name and name_key(filer.name) not in on_roster:
            known[name_key(filer.name)].add(filer.member)
    for filer in (filer for filer in filers if not filer.id):
        members = list(known.get(name_key(filer.name), ()))
        ids = {m.id for m in members if may_be_same(m.region, filer.region)} or {member.id for member in members}
        filer.id = ids.pop() if len(ids) == 1 else ""


def _name_the_rest(filers: list[Filer]) -> None:
    """Without an id the name serves, in one of its spellings."""
    for same in _grouped((f for f in filers if not f.id), lambda filer: [name_key(filer.name)]).values():
        spelling = min((filer.name for filer in same), key=lambda name: (len(name), name))
        for filer in same:
            filer.id = spelling


def _share_regions(filers: list[Filer]) -> None:
    """A form that leaves the region blank has that of the enterprise's only site."""
    for same in _grouped(filers, lambda filer: [filer.id]).values():
        known = {filer.region for filer in same} - {UNKNOWN}
        for filer in (f for f in same if len(known) == 1 and f.region == UNKNOWN and not f.has_region):
            (filer.region,) = known
            filer.remarks.append(Remark("region-missing/taken", "region", {"region": filer.region}))


class _Roster:
    def __init__(self, sites: Sequence[Site]) -> None:
        self._sites = sites
        self._by_id = _grouped(range(len(sites)), lambda number: [sites[number].id])
        self._by_name = _grouped(range(len(sites)), lambda number: sites[number].name_keys)

    def mend_id(self, filer: Filer) -> None:
        """A credit code that is mistyped, on the form or on the roster, does not make two sites of one."""
        if not filer.id or filer.id in self._by_id:
            return
        namesakes = {self._sites[number].id: number for number in self._by_name.get(name_key(filer.name), ())}
        if len(namesakes) != 1:
            return
        ((listed, number),) = namesakes.items()
        is_near = Levenshtein.distance(filer.id, listed) <= _MISTYPED
        if is_near and (has_bad_check_digit(filer.id) or has_bad_check_digit(listed)):
            details = {"listed": listed, "place": self._sites[number].place}
            filer.remarks.append(Remark("credit-code-wrong/taken", "id", details))
            filer.id = listed

    def complete(self, filer: Filer) -> None:
        """The roster fills what the form leaves blank or gives too widely. What the form contradicts stays."""
        sites, name = self._sites, name_key(filer.name)
        if not sites or not (filer.id or filer.name):
            return
        found = self._by_id.get(filer.id) or [number for number in self._by_name.get(name, ()) if not sites[number].id]
        here = _narrowed(
            [number for number in found if may_be_same(sites[number].region, filer.region)],
            lambda number: name in sites[number].name_keys,
            lambda number: sites[number].region == filer.region,
            lambda number: bool(filer.town) and key(filer.town) in (key(sites[number].town), sites[number].town_code),
        )
        filer.remarks = [remark for remark in filer.remarks if not remark.code.startswith(("roster", "not-on"))]
        if len(here) != 1:
            code = "roster-ambiguous" if here else "not-on-roster/region" if found else "not-on-roster"
            filer.remarks.append(Remark(code, "id", {"place": sites[(here or found)[0]].place} if found else {}))
            return
        site, filer.listed = sites[here[0]], here[0]
        if site.region != UNKNOWN and not contains(site.region, filer.region):
            filer.region = site.region
        if name and site.name and name not in site.name_keys:
            filer.remarks.append(Remark("roster-differs", "name", {"listed": site.name, "place": site.place}))
        else:
            filer.name = site.name or filer.name


def _merge_as_answered(filers: list[Filer], sites: Sequence[Site], answers: Answers) -> list[Filer]:
    """Returns the filers that became another. A short name gives way to that one's."""
    merges = {}
    for answer in (
        answer for answer in answers if answer.question.topic == "enterprise" and answer.meaning != DISTINCT
    ):
        sides = sorted(sides_of(answer.question), key=lambda side: choosing(answer.question, side) == answer.meaning)
        merges[member_from(sides[0])] = member_from(sides[1]), answer
    moved = [filer for filer in filers if filer.member in merges]
    names = {filer.member: filer.name for filer in filers if filer.name} | {_member(site): site.name for site in sites}
    for filer in moved:
        passed = set()
        while filer.member in merges and filer.member not in passed:
            passed.add(filer.member)
            target, answer = merges[filer.member]
            filer.id, filer.region = target or filer.member
            filer.name = names.get(filer.member) or filer.name
            filer.remarks.append(answer.remark("id"))
    return moved


def _member(site: Site) -> NamedSite:
    return NamedSite(site.id or site.name, site.region)


def _ask_of_one_name(filers: list[Filer], sites: Sequence[Site], apart: set[frozenset[str]]) -> None:
    """One name on two sites. Each is asked about beside the first, so the questions are no more than the sites."""
    names = {filer.id: filer.name for filer in filers if filer.name}
    listed = _grouped(sites, lambda site: site.name_keys)
    for name, same in _grouped(filers, lambda filer: [name_key(filer.name or names.get(filer.id, filer.id))]).items():
        settled = {filer.member for filer in same if filer.listed is not None}
        settled = settled or set(map(_member, listed.get(name, ())))
        first = min(settled or {filer.member for filer in same})
        for filer in same:
            is_listed = filer.listed is not None or any(r.code == "roster-ambiguous" for r in filer.remarks)
            if filer.member != first and not is_listed and frozenset(map(str, (first, filer.member))) not in apart:
                question = site_question(filer.name or names.get(filer.id, filer.id), first, filer.member)
                code, field_name = _doubt(filer.member, first)
                filer.remarks.append(Remark(code, field_name, {"name": question.scope, "other": str(first)}, question))


def _ask_of_like_names(filers: list[Filer], sites: Sequence[Site], apart: set[frozenset[str]]) -> None:
    """A short name and a full one. The doubt stands at the site that is not on the roster, or else at the shorter."""
    unlisted = defaultdict(list)
    for filer in (filer for filer in filers if filer.name and filer.listed is None):
        unlisted[filer.member].append(filer)
    names = [(_member(site), name) for site in sites if unlisted for name in sorted(site.name_keys)]
    on_roster, filed = len(names), {filer.listed for filer in filers}
    has_filed = {_member(sites[number]) for number in filed if number is not None} | set(unlisted)
    names += [(member, same[0].name) for member, same in unlisted.items()]
    bearers = [
        Bearer(parts_of(name, own.region), own.region, name_key(own.id) != name_key(name)) for own, name in names
    ]

    asked = set(apart)
    for pair in like_names(bearers):
        own, other = sorted(pair, key=lambda number: (number < on_roster, len(names[number][1]), names[number]))
        (member, name), (other_member, other_name) = names[own], names[other]
        sides = frozenset(map(str, (member, other_member)))
        if own < on_roster or member.id == other_member.id or name_key(name) == name_key(other_name) or sides in asked:
            continue
        asked.add(sides)
        code = "enterprise-like-name" if other_member in has_filed else "enterprise-like-name/listed"
        remark = Remark(code, "name", {"other": other_name}, site_question(name, member, other_member))
        for filer in unlisted[member]:
            filer.remarks.append(remark)


def _doubt(own: NamedSite, other: NamedSite) -> tuple[str, str]:
    if own.id == other.id:
        return "enterprise-two-regions", "region"
    is_one_apart = Levenshtein.distance(own.id, other.id, score_cutoff=1) == 1
    return "enterprise-two-ids/typo" if is_one_apart else "enterprise-two-ids", "id"
