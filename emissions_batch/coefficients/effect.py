"""Whether what a user adds takes effect: corrections in other spellings do, and what cannot is reported."""

from collections.abc import Iterable, Iterator, Set
from functools import cache

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.matching.guide import facility_members
from emissions_batch.coefficients.matching.search import ANCHORS, agrees
from emissions_batch.coefficients.matching.tables import leads_to
from emissions_batch.coefficients.matching.technology import is_untreated, members, resolve
from emissions_batch.coefficients.model import ANY, FIELDS, Combination, Entry, covers, names_in, overlap
from emissions_batch.coefficients.rules import Alias, Figure, Rules
from emissions_batch.core.findings.codes import Place, Problem
from emissions_batch.core.language import listing


def respell_corrections(catalog: Catalog) -> list[Problem]:
    """Give an added block the shipped combination that it spells otherwise. Report those that replace nothing."""
    problems, reported = [], set()
    overlapping = cache(lambda codes: [other for other in catalog.shipped if overlap(other.industries, codes)])
    for entry in catalog.added:
        shipped = overlapping(entry.industries)
        combinations = list(dict.fromkeys(other.combination for other in shipped))
        same = [c for c in combinations if c.identity == entry.combination.identity]
        if not same:
            same = [c for c in combinations if not _differing(entry, c, catalog.rules, in_full=True)]
            entry.combination = same[0] if len(same) == 1 else entry.combination
        if len(same) == 1:
            known = [other.pollutant for other in shipped if other.combination == same[0]]
            if entry.pollutant not in known:
                details = {"combination": entry.combination, "listed": listing(known)}
                problems.append(Problem("table-adds/pollutant", entry.place, entry.pollutant, details))
        elif combinations and (entry.industries, entry.combination) not in reported:
            reported.add((entry.industries, entry.combination))
            problems.append(_adds(entry, combinations, catalog.rules))
    return problems


def _differing(entry: Entry, shipped: Combination, rules: Rules, in_full: bool = False) -> set[str]:
    """The fields in which an added combination is not the shipped one or, unless `in_full`, a part of it."""

    def is_same(name: str, own: str, cell: str) -> bool:
        if names_in(own) == names_in(cell) or (names_in(own) <= ANY and names_in(cell) <= ANY):
            return True
        if name == "scale" or not agrees(name, own, cell, entry.industries[0], rules):
            return False
        meanings = [m for part in (own, *names_in(own)) for m in rules.meanings(name, part, entry.industries[0])]
        covered = {rules.stem(name, part) for meaning in meanings for part in names_in(meaning)}
        return not in_full or {rules.stem(name, part) for part in names_in(cell)} <= covered

    return {name for name, *cells in zip(FIELDS, entry.combination, shipped, strict=True) if not is_same(name, *cells)}


def _adds(entry: Entry, shipped: list[Combination], rules: Rules) -> Problem:
    """A block that differs from a shipped one only in its product, or lists less, was surely meant to replace it."""
    near = next((c for c in shipped if _differing(entry, c, rules) <= {"product"}), None)
    details = {"near": near or ""}
    return Problem("table-adds/near" if near else "table-adds", entry.place, str(entry.combination), details)


def problems_of_run(files: Set[str], industries: Iterable[str], catalog: Catalog) -> list[Problem]:
    """What a run says of its tables. `files` are those whose entries it has used, and `industries` its rows'.

    A bad cell is an error on the rows that need it, and here only a notice.
    """
    industries = tuple(filter(None, industries))
    scopes = dict.fromkeys((entry.place.file, entry.industries) for entry in catalog.added)
    idle = {file for file, _ in scopes} - files
    silent = idle & catalog.library - {
        file for file, codes in scopes if any(covers(codes, code) for code in industries)
    }
    problems = [
        Problem("table-set-aside", problem.place, problem.value, {"cause": problem.cause})
        if problem.severity == "error"
        else problem
        for problem in catalog.problems
        if problem.place.file not in silent
    ]
    return problems + [Problem("table-unused", Place(file)) for file in sorted(idle - silent)]


def check_aliases(added: list[Alias], catalog: Catalog) -> Iterator[Problem]:
    for alias in added:
        entries = [entry for entry in catalog.entries if overlap(entry.industries, alias.industries)]
        if not _works(alias, entries, catalog):
            yield Problem("table-alias-unused", alias.place, alias.word, {"term": alias.term})


def _works(alias: Alias, entries: list[Entry], catalog: Catalog) -> bool:
    """Whether a survey that used the alias would anywhere get what its term gets."""
    rules = catalog.rules
    if alias.field == "pollutant":
        name = catalog.pollutant(alias.term)
        return name in (rules.pollutants | catalog.pollutants) and catalog.pollutant(alias.word) == name
    if alias.field in ("facility", "faulty"):
        found = facility_members(alias.term, rules)
        is_known = all(isinstance(member, Figure) for member in found) or alias.term == "全部"
        return is_known and (alias.field == "faulty" or facility_members(alias.word, rules) == found)
    if alias.field == "technology":
        return is_untreated(alias.term, rules) or any(_names_technology(alias, entry, catalog) for entry in entries)
    referring = [(item, code) for code in alias.industries or rules.industries for item in rules.referring(code)]
    if alias.field in ANCHORS and any(leads_to(item, alias.field, alias.term, code, rules) for item, code in referring):
        return True
    return any(
        agrees(alias.field, alias.word, getattr(entry.combination, alias.field), industry, rules)
        and agrees(alias.field, alias.term, getattr(entry.combination, alias.field), industry, rules)
        for entry in entries
        for industry in entry.industries
    )


def _names_technology(alias: Alias, entry: Entry, catalog: Catalog) -> bool:
    meant = resolve(alias.term, entry, catalog)
    if meant.technology and not any(remark.code == "technology-fallback" for remark in meant.remarks):
        return resolve(alias.word, entry, catalog).technology == meant.technology
    parts = (member for item in entry.technologies for member in members(item.name, entry, catalog.rules))
    return any(catalog.rules.stems("technology", alias.word, entry.industries[0]) & part.stems for part in parts)
