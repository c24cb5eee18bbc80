"""From the rows of a site's last report to those of one sheet, on which the same figures give the same emissions.

The ledger says which lines counted. Each of them gets one row here, and no row repeats another.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from itertools import combinations
from typing import Any, NamedTuple

from emissions_batch.coefficients.model import Combination, Entry
from emissions_batch.survey.forms.columns import grouped, groups_serving


class Part(NamedTuple):
    """What a row gives one of the coefficients that its words take."""

    basis: str
    activity: float

    def is_same(self, other: "Part | None") -> bool:
        return other is not None and self.basis == other.basis and math.isclose(self.activity, other.activity)


class Draft(NamedTuple):
    """A row on its way to the form."""

    source: Any
    """Its row of Rows."""
    given: dict[str, str | float]
    last: dict[str, float]
    subject: Hashable
    """The stage and pollutant, or the line and material, however they were worded."""
    is_held: bool
    """The ledger lacks some or all of it, so it cannot tell what the row speaks for."""
    combination: Combination | None
    parts: dict[Entry, Part]
    own: frozenset[Entry]
    """Those of the parts that it speaks for. The rest counted on another row."""
    metered: dict[str, float]
    """By the field that could state it, each k that was computed."""
    is_split: bool = False
    """It is one pollutant of a row that gave more."""

    @property
    def lacking(self) -> frozenset[Entry]:
        return frozenset(self.parts) - self.own


def arrange(drafts: list[Draft]) -> list[Draft]:
    """The drafts are those of one site and period."""
    drafts = _without_rivals(_with_days_summed(_each_line_once(drafts)))
    stages, materials = ([draft for draft in drafts if draft.source.kind == kind] for kind in ("stage", "material"))
    return _told_apart(stages) + _with_blanks_first(materials)


# A row that counted only in part


def _each_line_once(drafts: list[Draft]) -> list[Draft]:
    """It takes in the rows that counted for the rest, as gas does water. Failing that, each pollutant gets a row."""
    counted = [draft for draft in drafts if not draft.is_held]
    rest = {draft.source.row: _less_what_counted(draft, counted) if draft.is_held else draft for draft in drafts}
    for row in list(rest):
        if row not in rest or not rest[row].lacking:
            continue
        whole, taken = rest[row], list[int]()
        for other in sorted(rest.values(), key=lambda other: _distance(whole, other)):
            if joined := _joined(whole, other):
                whole, taken = joined, [*taken, other.source.row]
        if not whole.lacking:
            rest = {number: draft for number, draft in rest.items() if number not in taken} | {row: whole}
    return [own for draft in rest.values() for own in (_by_pollutant(draft) if draft.lacking else [draft])]


def _less_what_counted(held: Draft, counted: list[Draft]) -> Draft:
    """A gas sheet that is held back does not speak for the water, if that counted on its own sheet."""
    others = [other for other in counted if other.source.sheet != held.source.sheet and other.lacking]
    elsewhere = {entry for other in others for entry in other.own if other.parts[entry].is_same(held.parts.get(entry))}
    return held._replace(own=held.own - elsewhere or held.own)


def _distance(one: Draft, other: Draft) -> tuple[bool, bool]:
    return one.source.day != other.source.day, one.given.get("line") != other.given.get("line")


def _joined(draft: Draft, other: Draft) -> Draft | None:
    """One row for both, if the other gives only what this one lacks, and no cell would have to say two things."""
    if not other.own or not other.own <= draft.lacking:
        return None
    if not all(other.parts[entry].is_same(draft.parts[entry]) for entry in other.own):
        return None
    draft, other = _with_own_treatments(draft), _with_own_treatments(other)
    if _groups(draft) & _serving(other.own) or _groups(other) & _serving(draft.own):
        return None
    needs, other_needs = _needs(draft), _needs(other)
    if any(needs[name] != other_needs[name] for name in needs.keys() & other_needs.keys()):
        return None

    def cells(own: dict[str, Any], others: dict[str, Any]) -> dict[str, Any]:
        added = {name: cell for name, cell in others.items() if ":" in name or name.endswith(("_amount", "_unit"))}
        kept = {name: cell for name, cell in own.items() if name not in other_needs}
        return added | kept | {name: others[name] for name in other_needs if name in others}

    return draft._replace(
        given=cells(draft.given, other.given),
        last=cells(draft.last, other.last),
        is_held=draft.is_held or other.is_held,
        own=draft.own | other.own,
        metered=draft.metered | other.metered,
    )


def _with_own_treatments(draft: Draft) -> Draft:
    """Without the columns that serve none of its own lines. Those of a row for one pollutant take that as a prefix."""
    groups, pollutants = _groups(draft) & _serving(draft.own), {entry.pollutant for entry in draft.own}
    prefix = pollutants.pop() if len(groups) == 1 and "pollutant" in draft.given else None

    def cells(own: dict[str, Any]) -> dict[str, Any]:
        found = {}
        for field, cell in own.items():
            group, colon, name = field.rpartition(":")
            if not colon or group in groups:
                found[grouped(prefix, name) if colon and prefix else field] = cell
        return found

    return draft._replace(given=cells(draft.given), last=cells(draft.last), metered=cells(draft.metered))


def _groups(draft: Draft) -> set[str]:
    return {field.rpartition(":")[0] for field in (*draft.given, *draft.last) if ":" in field}


def _serving(entries: Iterable[Entry]) -> set[str]:
    """The groups of treatment columns that could serve any of the entries."""
    return {group for entry in entries for group in groups_serving(entry.pollutant, entry.medium)}


def _needs(draft: Draft) -> dict[str, str | float | None]:
    """The cells that a row has only once, where its own lines depend on them. None is a blank."""
    needed = {
        "reuse_rate": any(entry.medium == "water" for entry in draft.own),
        "production_hours": any(field.endswith((":hours", ":electricity")) for field in draft.last),
        "parameters": "parameters" in draft.given,
    }
    return {name: draft.given.get(name, draft.last.get(name)) for name in needed if needed[name]}


def _by_pollutant(draft: Draft) -> list[Draft]:
    found = []
    for entry, part in draft.parts.items():
        if entry not in draft.own:
            continue
        pollutant = entry.label if entry.qualifier else entry.pollutant
        unused = [f"{other.basis}_" for other in draft.parts.values() if other.basis != part.basis]
        unused += [grouped(group, "") for group in _groups(draft) - _serving([entry]) if "" not in _groups(draft)]
        given, last, metered = (_without(cells, unused) for cells in (draft.given, draft.last, draft.metered))
        one = draft._replace(subject=(draft.subject, entry), parts={entry: part}, own=frozenset([entry]), is_split=True)
        found.append(one._replace(given=given | {"pollutant": pollutant}, last=last, metered=metered))
    return found


def _without(cells: dict[str, Any], prefixes: list[str]) -> dict[str, Any]:
    return {field: cell for field, cell in cells.items() if not field.startswith(tuple(prefixes))}


# Daily ledgers


def _with_days_summed(drafts: list[Draft]) -> list[Draft]:
    """Like rows are production lines, unless they are days of a ledger."""
    days = defaultdict(list)
    for number, draft in enumerate(drafts):
        has_k = frozenset(field for field, k in draft.last.items() if field.endswith(":k") and not math.isnan(k))
        alike = draft.source.sheet, draft.own, frozenset(draft.given.items()), frozenset(draft.last), has_k
        days[alike if draft.source.day else number].append(draft)
    return [_summed(own) if len(own) > 1 else own[0] for own in days.values()]


def _summed(days: list[Draft]) -> Draft:
    """k is the mean by amount. Where meters gave the days different ones, their sums would not give that mean."""
    first = days[0]
    last = {field: sum(day.last[field] for day in days) for field in first.last}
    amount = next(field for field in last if field.endswith("amount"))
    weights = [day.last[amount] / last[amount] if last[amount] > 0 else 1 / len(days) for day in days]
    for field in dict.fromkeys(name for day in days for name in (*day.last, *day.metered) if name.endswith(":k")):
        rates = [day.metered.get(field, day.last.get(field, 0)) for day in days]
        if field in last or not math.isclose(min(rates), max(rates)):
            last[field] = round(sum(weight * k for weight, k in zip(weights, rates, strict=True)), 12)
    parts = {e: part._replace(activity=sum(day.parts[e].activity for day in days)) for e, part in first.parts.items()}
    return first._replace(last=last, parts=parts, is_held=any(day.is_held for day in days))


# Rows that the ledger has not decided between


def _without_rivals(drafts: list[Draft]) -> list[Draft]:
    """A held row that another sheet gives too is there once, with the facilities that either names."""
    turns = Counter[Hashable]()
    found: dict[Hashable, Draft] = {}
    for number, draft in enumerate(drafts):
        turns[draft.source.sheet, draft.subject] += draft.is_held
        place = (draft.subject, turns[draft.source.sheet, draft.subject]) if draft.is_held else number
        found[place] = _with_facilities_of(found[place], draft) if place in found else draft
    return list(found.values())


def _with_facilities_of(draft: Draft, rival: Draft) -> Draft:
    added = (*(grouped(group, "") for group in _groups(rival) - _groups(draft) - {""}), "reuse_rate")

    def cells(own: dict[str, Any], others: dict[str, Any]) -> dict[str, Any]:
        return {field: cell for field, cell in others.items() if field.startswith(added)} | own

    return draft._replace(given=cells(draft.given, rival.given), last=cells(draft.last, rival.last))


# What a reader of the one sheet would take amiss


def _told_apart(drafts: list[Draft]) -> list[Draft]:
    """A narrower row beside a wider one is read as a part of it, unless their lines or remarks differ."""
    sharing = defaultdict(list)
    for number, draft in enumerate(drafts):
        for entry in () if draft.is_held else draft.own:
            sharing[entry].append(number)
    marked = {
        number
        for entry, numbers in sharing.items()
        for pair in combinations(numbers, 2)
        if _could_be_one(drafts[pair[0]], drafts[pair[1]], entry)
        for number in pair
    }
    remarks = {number: drafts[number].source.remark for number in sorted(marked)}
    if not all(remarks.values()) or len(set(remarks.values())) < len(remarks):
        remarks = {number: f"单独核算{turn}" for turn, number in enumerate(remarks, 1)}
    return [
        draft._replace(given=draft.given | {"remark": remarks[number]}) if number in remarks else draft
        for number, draft in enumerate(drafts)
    ]


def _could_be_one(one: Draft, other: Draft, entry: Entry) -> bool:
    """Where their amounts differ and nothing told them apart, the doubt is left to be raised again."""

    def differ(own: object, others: object) -> bool:
        return bool(own and others and own != others)

    widths = {("pollutant" in draft.given, draft.combination == entry.combination) for draft in (one, other)}
    if len(widths) == 1 or differ(one.given.get("line"), other.given.get("line")):
        return False
    is_same = one.parts[entry].is_same(other.parts[entry])
    return is_same or one.is_split or other.is_split or differ(one.source.remark, other.source.remark)


def _with_blanks_first(drafts: list[Draft]) -> list[Draft]:
    """On a Guangdong sheet, a blank takes the line of the row above, and the facilities of that line's first row."""
    lines = list(dict.fromkeys(["", *(draft.given.get("line", "") for draft in drafts)]))

    def place(draft: Draft) -> tuple[int, ...]:
        filled = (field in draft.given for field in ("facilities", "efficiency", "faulty"))
        return lines.index(draft.given.get("line", "")), *filled

    return sorted(drafts, key=place)
