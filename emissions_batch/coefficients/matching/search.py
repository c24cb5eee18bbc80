"""Within one industry's table, the one combination that a row's words mean. Nothing is guessed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache, partial
from typing import NamedTuple

from emissions_batch.coefficients.catalog import Blocks, Catalog
from emissions_batch.coefficients.matching.scale import fit
from emissions_batch.coefficients.model import ANY, FIELDS, MEDIA, Combination, Entry, names_in
from emissions_batch.coefficients.rules import Rule, Rules
from emissions_batch.core.findings.codes import Remark
from emissions_batch.core.language import listing
from emissions_batch.core.values.text import alternatives, key, similarity, split, without_footnotes

ANCHORS = ("process", "stage")
"""One of these must agree before any other field may disagree."""


class Use(NamedTuple):
    """A coefficient that a row takes."""

    entry: Entry
    bases: tuple[str, ...]
    """The quantities that may serve as the activity, in order of preference."""
    rule: str = ""
    """The passages of the handbook that led to this entry, if not the table itself."""
    optional: bool = False
    """Applies only where its quantity is filled."""
    scale: float = 1.0
    """What a rule multiplies the coefficient by."""


@dataclass
class Match:
    combination: Combination | None = None
    industry: str = ""
    """The industry whose table was used."""
    uses: list[Use] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    fitting: list[Combination] = field(default_factory=list)
    """Where several combinations fit the words: which."""


def is_among(name: str, text: str, words: Iterable[str], rules: Rules) -> bool:
    """Whether a cell is one of a rule's words, or lists nothing else. In a word, `*` stands for any characters."""
    patterns = [key(word) if "*" in word else rules.stem(name, word) for word in words]

    def is_word(part: str) -> bool:
        stem = rules.stem(name, part)
        return any(stem == p or ("*" in p and (fnmatchcase(stem, p) or fnmatchcase(key(part), p))) for p in patterns)

    parts = alternatives(text)
    is_whole_word = rules.stem(name, text) in patterns
    return is_whole_word or (bool(parts) and all(map(is_word, parts)))


def agrees(name: str, text: str, cell: str, industry: str, rules: Rules) -> bool:
    """Whether a typed name is the table's cell, or some of its alternatives, by spelling or by an alias."""

    def stems(listed: str) -> set[str]:
        return {rules.stem(name, part) for part in names_in(without_footnotes(listed))}

    def is_accepted(typed: str) -> bool:
        return any(found and found <= accepted for found in map(stems, rules.meanings(name, typed, industry)))

    if key(text) == key(cell):
        return True
    accepted = stems(cell)
    return is_accepted(text) or all(map(is_accepted, alternatives(text) or [text]))


class Search:
    def __init__(self, catalog: Catalog, industry: str, asked: Combination, blocks: Blocks | None = None) -> None:
        """`blocks` are the candidates, if not the industry's whole table."""
        self._catalog, self._rules, self._industry = catalog, catalog.rules, industry
        self._all = catalog.blocks(industry)
        self._is_cell = cache(partial(agrees, industry=industry, rules=catalog.rules))  # combinations share cells
        self._variant = next(filter(lambda rule: self._names(rule, asked), self._rules_of("variant")), None)
        if self._variant:  # the dry process alone takes the whole process's combination
            asked = asked._replace(process=self._variant.subject, stage=asked.stage if asked.process else "")
        self._asked = asked
        self.is_partial = any(self._rules_of("partial")) and not any(
            entry in catalog.added for block in self._all.values() for entry in block.values()
        )
        candidates = list(self._all if blocks is None else blocks)
        specific = [combination for combination in candidates if not combination.is_general]
        self.disagreements = {
            combination: {name for name in FIELDS if not self._agrees(name, getattr(asked, name), combination)}
            for combination in specific or candidates
        }

    def result(self, anchored: bool = False, stroked: str = "") -> Match:
        """`anchored`: a reference has already vouched for the stage. `stroked`: the fields that were typed as `/`."""
        return self.recognised(anchored, stroked) or self.unknown()

    def recognised(self, anchored: bool = False, stroked: str = "") -> Match | None:
        """The result, unless the table does not know the words: finding the nearest combinations takes long."""
        asked = self._asked
        if general := next((combination for combination in self._all if combination.is_general), None):
            if asked.is_general and names_in(asked.process) == ANY:
                return self._chosen(general)
            for rule in self._rules_of("general"):
                if self._names(rule, asked):
                    return self._chosen(general, rule=rule.source)
        fitting = self._narrowed([combination for combination, wrong in self.disagreements.items() if not wrong])
        for name in stroked.split():  # / names the combination that has /, where there is one
            fitting = [combination for combination in fitting if not names_in(getattr(combination, name))] or fitting
        fitting = [combination for combination in fitting if self._is_copied(combination, stroked)] or fitting
        if len(fitting) == 1:
            return self._chosen(fitting[0])
        if fitting:
            differing = next(name for name in FIELDS[::-1] if len({getattr(c, name) for c in fitting}) > 1)
            remark = Remark("combination-ambiguous", differing, {"candidates": listing(fitting)})
            return Match(remarks=[remark], fitting=fitting)
        for rule in self._rules_of("absent"):
            for name in ANCHORS[::-1]:
                if is_among(name, getattr(asked, name), rule.words, self._rules):
                    return Match(remarks=[Remark("coefficient-absent", name, {"source": rule.source})])
        tolerable = self._narrowed([c for c in self.disagreements if self._is_tolerable(c, anchored)])
        if (
            len(tolerable) == 1 and not self.is_partial and not self._catalog.unplaced_fault(self._industry)
        ):  # a row that we lack may be the right one
            found = self._chosen(tolerable[0])
            found.remarks += [self._disagreement(n, tolerable[0]) for n in sorted(self.disagreements[tolerable[0]])]
            return found
        return None

    def _is_copied(self, combination: Combination, stroked: str) -> bool:
        """Whether the row has all the table's own words, though another combination lists them too."""
        return all(
            names_in(typed) == names_in(cell) if typed else name in stroked or names_in(cell) <= ANY
            for name, typed, cell in zip(FIELDS, self._asked, combination, strict=True)
        )

    def _rules_of(self, kind: str) -> Iterable[Rule]:
        return self._rules.of_kind(kind, self._industry)

    def _names(self, rule: Rule, asked: Combination) -> bool:
        return is_among("process", asked.process or asked.stage, rule.words, self._rules)

    def _agrees(self, name: str, text: str, combination: Combination) -> bool:
        cell = getattr(combination, name)
        accepted = names_in(cell)
        if not text or accepted == ANY or (name == "scale" and (not accepted or names_in(text) == ANY)):
            return True
        if name == "scale":
            return fit(cell, text) > 0
        if self._is_named(name, text, combination):
            return True
        # A process typed in the stage column, or a stage in the process column.
        is_misplaced = name in ANCHORS and not any(self._is_named(name, text, other) for other in self._all)
        return is_misplaced and any(self._is_named(anchor, text, combination) for anchor in ANCHORS)

    def _is_named(self, name: str, text: str, combination: Combination) -> bool:
        return self._is_cell(name, text, getattr(combination, name))

    def _narrowed(self, fitting: list[Combination]) -> list[Combination]:
        """Of combinations that differ only in spelling, by 所有 or by a shared bound, the one named outright."""
        if self._asked.scale and any(fit(c.scale, self._asked.scale) == 2 for c in fitting):
            fitting = [c for c in fitting if fit(c.scale, self._asked.scale) != 1]
        for name in FIELDS[:-1]:
            typed = key(getattr(self._asked, name))
            if any(typed in names_in(getattr(c, name)) for c in fitting):
                fitting = [c for c in fitting if not self._is_only_like(name, typed, getattr(c, name))]
        return [c for c in fitting if not any(self._specialises(other, c) for other in fitting)]

    def _is_only_like(self, name: str, typed: str, cell: str) -> bool:
        """压制 is only like 压制成型, if the table has both."""
        names = names_in(cell)
        return typed not in names and self._rules.stem(name, typed) in {self._rules.stem(name, n) for n in names}

    def _specialises(self, narrow: Combination, wide: Combination) -> bool:
        differing = [i for i, names in enumerate(narrow.identity) if names != wide.identity[i]]
        named = any(self._asked[i] and FIELDS[i] not in self.disagreements[narrow] for i in differing)
        return named and all(wide.identity[i] == ANY for i in differing)

    def _anchors(self, combination: Combination) -> set[str]:
        """Those of stage and process that the row fills and the combination agrees with."""
        return {name for name in ANCHORS if getattr(self._asked, name)} - self.disagreements[combination]

    def _is_tolerable(self, combination: Combination, anchored: bool) -> bool:
        """Whether the fields that disagree could not have changed the choice, whatever they had said."""
        wrong = self.disagreements[combination]
        if "scale" in wrong or not (anchored or combination.is_general or self._anchors(combination)):
            return False
        for other, its_wrong in self.disagreements.items():
            if other == combination or self._specialises(combination, other) or self._specialises(other, combination):
                continue
            differs_only_there = its_wrong <= wrong
            is_pointed_to = wrong - its_wrong and (wrong & self._anchors(other) or len(its_wrong) <= len(wrong))
            if differs_only_there or is_pointed_to:
                return False
        return True

    def _disagreement(self, name: str, chosen: Combination) -> Remark:
        """A warning if part of the cell names a stage that is then left out: 下料、干燥."""
        details: Mapping[str, object] = {"expected": getattr(chosen, name), "combination": chosen}
        referred = [word for item in self._rules.referring(self._industry) if not item.materials for word in item.words]
        for part in split(key(getattr(self._asked, name)), "/、,;+和及") if name in ANCHORS else ():
            is_other = any(self._agrees(name, part, other) for other in self._all if not other.is_general)
            is_other = is_other or is_among(name, part, referred, self._rules)
            if is_other and not self._agrees(name, part, chosen):
                return Remark("field-disagrees/stages", name, {**details, "part": part})
        return Remark(
            "field-disagrees",
            name,
            {**details, "is_everyday": name == "product" and not self._is_listed_elsewhere(chosen)},
        )

    def _is_listed_elsewhere(self, chosen: Combination) -> bool:
        """Whether the handbook has the row's product for another combination. Its tables share three digits."""
        tables = {
            code for entry in self._catalog.entries for code in entry.industries if code[:3] == self._industry[:3]
        }
        return any(
            agrees("product", part, combination.product, self._industry, self._rules)
            for table in tables
            for combination in self._catalog.blocks(table)
            for part in {self._asked.product, *alternatives(self._asked.product)}
            if not agrees("product", part, chosen.product, self._industry, self._rules)
        )

    def _chosen(self, chosen: Combination, rule: str = "") -> Match:
        """The combination's own entries, and those of wider combinations for the pollutants that it lacks."""
        entries = dict(self._all[chosen])
        for other in sorted(self._all, key=lambda other: other.identity.count(ANY)):
            pairs = zip(chosen.identity, other.identity, strict=True)
            if other.is_general or all(wide in (own, ANY) for own, wide in pairs):
                given = {entry.pollutant for entry in entries.values()}
                entries |= {name: entry for name, entry in self._all[other].items() if entry.pollutant not in given}
        found = Match(chosen, self._industry, [self._use(entry, rule) for entry in entries.values()])
        if self.is_partial and not self._asked.material:
            found.remarks.append(Remark("field-disagrees/partial", "material", {"combination": chosen}))
        return found

    def _use(self, entry: Entry, rule: str) -> Use:
        if self._variant and MEDIA.get(self._variant.pollutant) == entry.medium:
            return Use(entry, (entry.unit.basis,), self._variant.source, scale=self._variant.figure or 0)
        return Use(entry, (entry.unit.basis,), rule)

    def unknown(self) -> Match:
        def distance(combination: Combination) -> float:
            cells = (
                (getattr(self._asked, name), getattr(combination, name)) for name in self.disagreements[combination]
            )
            return sum(2 - similarity(key(text), key(cell)) / 100 for text, cell in cells)

        nearest = sorted(self.disagreements, key=distance)[:3]
        wrong = self.disagreements[nearest[0]] if nearest else {"stage"}
        name = next(name for name in ("process", *FIELDS) if name in wrong or not wrong)
        options = dict.fromkeys([*nearest, *(item.case for item in self._rules.referring(self._industry))])
        return Match(remarks=[Remark("combination-unknown", name, {"asked": self._asked, "nearest": listing(options)})])
