"""From a typed treatment technology to its efficiency."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.model import MEDIA, Entry, Technology
from emissions_batch.coefficients.rules import Rules
from emissions_batch.coefficients.spelling import without_number
from emissions_batch.core.findings.codes import Remark
from emissions_batch.core.language import listing
from emissions_batch.core.values.numbers import show
from emissions_batch.core.values.text import is_blank, key, split

NO_TREATMENT = "直接排放"
JOINERS = "+、,;→┋"


class Treatment(NamedTuple):
    technology: str = ""
    """The table's name for the technology that counts."""
    efficiency: float = 0.0
    cell: str = ""
    in_series: float = math.nan
    """What multiplying the members' efficiencies would give. The handbooks forbid it; an audit looks for it."""
    remarks: tuple[Remark, ...] = ()


class Member(NamedTuple):
    """One technology of a combination."""

    text: str
    stems: frozenset[str]


def is_untreated(text: str, rules: Rules) -> bool:
    return is_blank(text) or NO_TREATMENT in map(key, rules.meanings("technology", without_number(text)))


def stop_word(text: str, rules: Rules) -> str:
    """The word by which a cell says that its facility does not run, or ""."""
    words = () if is_untreated(text, rules) else rules.treatment_words["stopped"]
    return next((word for word in words if word in key(text)), "")


def resolve(text: str, entry: Entry, catalog: Catalog) -> Treatment:
    """A listed technology or combination; else the main member of an unlisted one; else the handbook's fall-back."""
    rules, typed_text = catalog.rules, key(text)
    if is_untreated(text, rules):
        return Treatment()
    if item := next((item for item in entry.technologies if key(item.name) == typed_text), None):
        return _treatment(item, entry, rules, members(text, entry, rules))
    if word := stop_word(text, rules):
        return Treatment(remarks=(Remark("technology-stopped", "technology", {"word": word}),))
    readings = [members(text, entry, rules, joiners) for joiners in ("", JOINERS, JOINERS + "-")]
    for typed in readings:
        if item := _listed_as(typed, entry, rules):
            return _treatment(item, entry, rules, typed)
    return (
        _by_main_member(readings[1] if len(readings[1]) > 1 else readings[2], entry, catalog)
        or _by_fallback(entry, rules)
        or _unlisted(entry)
    )


def members(text: str, entry: Entry, rules: Rules, joiners: str = JOINERS) -> list[Member]:
    """The technologies in a cell. Neighbours are one if that is an alias: 活性炭吸附脱附+催化燃烧."""
    industry, parts = entry.industries[0], split(rules.spelling.plain("technology", text), joiners)
    found = []
    while parts:
        size = next((n for n in (3, 2) if len(rules.meanings("technology", "+".join(parts[:n]), industry)) > 1), 1)
        part, parts = "+".join(parts[:size]), parts[size:]
        meanings = rules.meanings("technology", part, industry)
        if "+" in meanings[-1] and "+" not in part:  # one word for a whole combination
            found += [Member(name, rules.stems("technology", name, industry)) for name in split(meanings[-1], "+")]
        else:
            found.append(Member(part, rules.stems("technology", part, industry)))
    return found


def _left_over(typed: Sequence[Member], parts: Sequence[Member]) -> list[Member] | None:
    """The typed members that remain once each part has found its own; None if one finds none."""
    left = list(typed)
    for part in parts:
        member = next((member for member in left if member.stems & part.stems), None)
        if member is None:
            return None
        left.remove(member)
    return left


def _listed_as(typed: Sequence[Member], entry: Entry, rules: Rules) -> Technology | None:
    """The listed technology with just these members, in any order. Of several, the one that is spelt the same."""
    listed = {item: members(item.name, entry, rules) for item in entry.technologies}
    found = [item for item, parts in listed.items() if _left_over(typed, parts) == []]
    found = [item for item in found if {m.text for m in listed[item]} == {m.text for m in typed}] or found
    return found[0] if len({(item.efficiency, item.slopes) for item in found}) == 1 else None


def _by_main_member(typed: Sequence[Member], entry: Entry, catalog: Catalog) -> Treatment | None:
    rules = catalog.rules
    listed = {
        item: members(item.name, entry, rules)
        for item in entry.technologies
        if item.efficiency is not None and not is_untreated(item.name, rules)
    }
    present = [item for item, parts in listed.items() if _left_over(typed, parts) is not None]
    if len(typed) < 2 or not present:
        return None
    in_table = [m for m in typed if any(m.stems & part.stems for parts in listed.values() for part in parts)]
    singles = [item for item in present if len(listed[item]) == 1]
    # A listed combination stays what it is behind a prefilter.
    main = _listed_as(in_table, entry, rules) or max(singles or present, key=lambda item: item.efficiency or 0)
    better = [item for item in listed if (item.efficiency or 0) > (main.efficiency or 0)]
    unclear = [m.text for m in typed if m not in in_table and not _is_harmless(m, better, catalog)]
    found = _treatment(main, entry, rules, typed)
    details = {"main": main.name, "efficiency": show(100 * found.efficiency), "unclear": listing(unclear)}
    remark = Remark("technology-main/unclear" if unclear else "technology-main", "technology", details)
    return found._replace(remarks=(remark, *found.remarks))


def _is_harmless(member: Member, better: Sequence[Technology], catalog: Catalog) -> bool:
    """Known equipment that cannot be meant for a better listed technology, as 活性炭吸附 can in 2120."""
    rules = catalog.rules
    stems = member.stems | rules.stems("facility", member.text)
    is_known = bool(stems & catalog.equipment) or (is_untreated(member.text, rules) and not is_blank(member.text))
    return is_known and not any(stem in rules.stem("technology", item.name) for stem in stems for item in better)


def _by_fallback(entry: Entry, rules: Rules) -> Treatment | None:
    for rule in rules.of_kind("fallback", entry.industries[0]):
        for item in entry.technologies:
            if MEDIA.get(rule.pollutant) == entry.medium and key(item.name) == key(rule.subject):
                remark = Remark("technology-fallback", "technology", {"used": item.name, "source": rule.source})
                return _treatment(item, entry, rules, [])._replace(remarks=(remark,))
    return None


def _unlisted(entry: Entry) -> Treatment:
    details = {"pollutant": entry.pollutant, "listed": listing(item.name for item in entry.technologies)}
    return Treatment(remarks=(Remark("technology-unlisted", "technology", details),))


def _treatment(item: Technology, entry: Entry, rules: Rules, typed: Sequence[Member]) -> Treatment:
    remarks = []
    if item.efficiency is None:
        remarks.append(Remark("technology-no-efficiency", "technology", {"pollutant": entry.pollutant}))
    if note := doubt(item, entry, rules):
        details = {"efficiency": show(100 * (item.efficiency or 0)), "note": note}
        remarks.append(Remark("efficiency-doubtful", "technology", details))
    singles = (_listed_as([member], entry, rules) for member in typed)
    passing = math.prod(1 - (single.efficiency or 0) for single in singles if single)
    in_series = 1 - passing if len(typed) > 1 and passing < 1 else math.nan
    cell = str(entry.place_of(item)) if item.page else item.cell
    return Treatment(item.name, item.efficiency or 0.0, cell, in_series, tuple(remarks))


def doubt(item: Technology, entry: Entry, rules: Rules) -> str:
    """Why the workbook doubts one of its own printed efficiencies, or "" if it does not."""
    combination = entry.combination
    here = (entry.place.file, key(combination.material), entry.pollutant, key(item.name), item.efficiency)
    for rule in rules.of_kind("doubt", entry.industries[0]):
        there = (rule.file, key("".join(rule.materials)), rule.pollutant, key(rule.subject), rule.figure)
        if here == there and key(combination.process) in map(key, rule.words):
            return rule.source
    return ""
