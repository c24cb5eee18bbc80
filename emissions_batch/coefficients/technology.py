"""From a typed treatment technology to its efficiency."""

import math
import re
from typing import NamedTuple

from emissions_batch.coefficients.model import MEDIA, Entry, Technology
from emissions_batch.coefficients.rules import Rules
from emissions_batch.language import listing
from emissions_batch.values.numbers import show
from emissions_batch.values.text import is_blank, key, split

NO_TREATMENT = "直接排放"
JOINERS = "+、,;→"


class Treatment(NamedTuple):
    technology: str = ""
    """The table's name for the technology that counts."""
    efficiency: float = 0.0
    cell: str = ""
    in_series: float = math.nan
    """What multiplying the members' efficiencies would give. The handbooks forbid it; an audit looks for it."""
    remarks: tuple[tuple[str, dict[str, object]], ...] = ()


def is_untreated(text: str, rules: Rules) -> bool:
    return is_blank(text) or NO_TREATMENT in map(key, rules.meanings("technology", text))


def resolve(text: str, entry: Entry, rules: Rules) -> Treatment:
    if is_untreated(text, rules):
        return Treatment()

    def spellings(name: str) -> set[str]:
        meanings = rules.meanings("technology", name, entry.industries[0])
        return {_bare(meaning) for meaning in meanings}

    def members(name: str, joiners: str = JOINERS) -> list[set[str]]:
        return [spellings(part) for part in split(key(name).replace("->", "→"), joiners)]

    listed = [(item, members(item.name)) for item in entry.technologies]
    typed = members(text)
    for attempt in ([spellings(text)], typed, members(text, JOINERS + "-")):
        for item, parts in listed:
            if len(parts) == len(attempt) and _contains(attempt, parts):
                return _listed(item, entry, rules, attempt)
    typed = members(text, JOINERS + "-") if len(typed) == 1 else typed
    present = [(item, len(parts)) for item, parts in listed if item.efficiency is not None and _contains(typed, parts)]
    present = [(item, size) for item, size in present if not is_untreated(item.name, rules)]
    if candidates := [item for item, size in present if size == 1] or [item for item, _ in present]:
        main = max(candidates, key=lambda item: item.efficiency or 0)
        found = _listed(main, entry, rules, typed)
        details: dict[str, object] = {"main": main.name, "efficiency": show(100 * found.efficiency)}
        return found._replace(remarks=(("technology-main", details), *found.remarks))
    for rule in rules.of_kind("fallback", entry.industries[0]):
        for item in entry.technologies:
            if MEDIA.get(rule.pollutant) == entry.medium and key(item.name) == key(rule.subject):
                remark = "technology-fallback", dict[str, object](used=item.name, source=rule.source)
                return _listed(item, entry, rules, [])._replace(remarks=(remark,))
    names = listing(item.name for item in entry.technologies)
    return Treatment(remarks=(("technology-unlisted", {"pollutant": entry.pollutant, "listed": names}),))


def _bare(name: str) -> str:
    """A technology's key. 其他（X） is the census forms' way of writing X."""
    return re.sub(r"^其他\((.+)\)$", r"\1", key(name))


def _contains(typed: list[set[str]], parts: list[set[str]]) -> bool:
    left = list(typed)
    for part in parts:
        member = next((member for member in left if member & part), None)
        if member is None:
            return False
        left.remove(member)
    return True


def _listed(item: Technology, entry: Entry, rules: Rules, members: list[set[str]]) -> Treatment:
    remarks: list[tuple[str, dict[str, object]]] = []
    if item.efficiency is None:
        remarks.append(("technology-no-efficiency", {"pollutant": entry.pollutant}))
    if note := doubt(item, entry, rules):
        remarks.append(("efficiency-doubtful", {"efficiency": show(100 * (item.efficiency or 0)), "note": note}))
    singles = {_bare(other.name): other.efficiency or 0 for other in entry.technologies}
    passing = math.prod(1 - max(singles.get(name, 0) for name in member) for member in members)
    in_series = 1 - passing if len(members) > 1 and passing < 1 else math.nan
    return Treatment(item.name, item.efficiency or 0.0, item.cell, in_series, tuple(remarks))


def doubt(item: Technology, entry: Entry, rules: Rules) -> str:
    """Why the workbook doubts one of its own printed efficiencies, or "" if it does not."""
    combination = entry.combination
    here = (entry.place.file, key(combination.material), entry.pollutant, key(item.name), item.efficiency)
    for rule in rules.of_kind("doubt", entry.industries[0]):
        there = (rule.file, key(rule.material), rule.pollutant, key(rule.subject), rule.figure)
        if here == there and key(combination.process) in map(key, rule.words):
            return rule.source
    return ""
