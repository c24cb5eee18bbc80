"""Faults that show only when the rows of added tables are set side by side."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from emissions_batch.coefficients.model import Entry, Technology, overlap
from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.language import listing
from emissions_batch.core.values.numbers import show
from emissions_batch.core.values.text import key

_SISTERS = 3
"""How many other blocks must agree before one counts as out of step."""


def check_added(added: Sequence[Entry], shipped: Sequence[Entry]) -> list[Problem]:
    """Entries that conflict are set aside, both of them."""
    problems = list(_conflicts(added))
    added = [entry for entry in added if not entry.fault]
    problems += [*_overrides(added, shipped), *_fractions(added)]
    odd: dict[object, Problem] = {}
    for by_stage in (True, False):
        sisters: defaultdict[object, list[Entry]] = defaultdict(list)
        for entry in added:
            sisters[entry.industries, entry.name, by_stage and key(entry.combination.stage)].append(entry)
        for group in sisters.values():
            for problem in (*_odd_efficiencies(group), *_odd_coefficients(group)):
                odd.setdefault(problem.place, problem)
    return [*problems, *odd.values()]


def _conflicts(added: Sequence[Entry]) -> Iterator[Problem]:
    first: dict[object, Entry] = {}
    for entry in added:
        others = {first.setdefault((code, entry.combination.identity, entry.name), entry) for code in entry.industries}
        if other := next((other for other in others if other.figures != entry.figures), None):
            conflict = Problem("table-conflict", entry.place, show(entry.coefficient.constant), {"other": other.place})
            if not entry.fault and not other.fault:
                yield conflict
            entry.fault = entry.fault or other.fault or conflict
            other.fault = other.fault or entry.fault


def _overrides(added: Sequence[Entry], shipped: Sequence[Entry]) -> Iterator[Problem]:
    ours: defaultdict[object, list[Entry]] = defaultdict(list)
    for entry in shipped:
        ours[entry.combination.identity].append(entry)
    given = {(entry.industries, entry.combination.identity, entry.pollutant) for entry in added}
    for entry in added:
        block = [old for old in ours[entry.combination.identity] if overlap(old.industries, entry.industries)]
        kept = [
            old.pollutant for old in block if (entry.industries, old.combination.identity, old.pollutant) not in given
        ]
        for old in block:
            if old.pollutant == entry.pollutant and old.figures != entry.figures:
                details = {"combination": entry.combination, "other": old.place, "kept": listing(kept)}
                yield Problem("table-override", entry.place, entry.pollutant, details)


def _fractions(added: Sequence[Entry]) -> Iterator[Problem]:
    """A table whose efficiencies are all 1% or less was surely typed in fractions."""
    tables: defaultdict[object, list[tuple[Entry, Technology]]] = defaultdict(list)
    for entry in added:
        tables[entry.place[:2], entry.industries] += [(entry, item) for item in entry.technologies if item.efficiency]
    for listed in tables.values():
        if listed and all((item.efficiency or 0) <= 0.01 for _, item in listed):
            entry, item = listed[0]
            yield Problem("table-efficiency-fraction", entry.place_of(item), _percent(item))


def _odd_efficiencies(group: list[Entry]) -> Iterator[Problem]:
    listed: defaultdict[str, list[tuple[Entry, Technology]]] = defaultdict(list)
    for entry in group:
        for item in entry.technologies:
            if item.efficiency is not None and not item.slopes:
                listed[key(item.name)].append((entry, item))
    for uses in listed.values():
        has_two_values = len({item.efficiency for _, item in uses}) == 2
        for entry, item in uses if len(uses) > _SISTERS and has_two_values else ():
            others = {other.efficiency or 0: other for sister, other in uses if sister is not entry}
            usual = max(others)
            if len(others) == 1 and abs((item.efficiency or 0) - usual) > 0.2 * usual:
                details = {"usual": _percent(others[usual]), "count": len(uses) - 1}
                yield Problem("table-out-of-step", entry.place_of(item), _percent(item), details)


def _odd_coefficients(group: list[Entry]) -> Iterator[Problem]:
    for entry in group:
        value = entry.coefficient.constant
        others = [e.coefficient.constant for e in group if e is not entry and e.unit[1:] == entry.unit[1:]]
        if value and len(others) >= _SISTERS:
            low, high = min(others), max(others)
            if high <= 10 * low and not low / 100 < value < high * 100:
                details = {"usual": f"{show(low)}–{show(high)}", "count": len(others)}
                yield Problem("table-out-of-step", entry.place, show(value), details)


def _percent(item: Technology) -> str:
    return show(100 * (item.efficiency or 0))
