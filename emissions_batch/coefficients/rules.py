"""What the coefficient workbook says besides its tables: aliases, references and the other rules of the handbooks."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from emissions_batch.coefficients.model import Entry, Pollutant, covers
from emissions_batch.coefficients.spelling import Spelling
from emissions_batch.core.findings.codes import Place
from emissions_batch.core.language import Text
from emissions_batch.core.values.text import key
from emissions_batch.core.values.units import Unit


class Alias(NamedTuple):
    field: str
    word: str
    term: str
    """The handbook's term, or another alias."""
    industries: tuple[str, ...]
    place: Place


class Reference(NamedTuple):
    """A stage that a handbook sends to another industry's table."""

    industries: tuple[str, ...]
    case: str
    words: tuple[str, ...]
    target: str
    stages: tuple[str, ...]
    bases: tuple[str, ...]
    """The quantities to use instead of the target's own, in order of preference."""
    source: str
    materials: tuple[str, ...] = ()
    """If any, it applies only where the row names one of them. `*` stands for any characters."""


class Extra(NamedTuple):
    """A coefficient from a handbook's text. It applies in a reference's case, or wherever its quantity is filled."""

    case: str
    entry: Entry
    bases: tuple[str, ...]
    replaces: str = ""
    """Or else: the product whose coefficient it stands in for, where that product cannot be measured."""


class Conversion(NamedTuple):
    """A handbook's own way across dimensions: 1 万米 of leather is 1.37 万平方米."""

    industries: tuple[str, ...]
    unit: Unit
    amount: float
    target: Unit
    source: str


class Rule(NamedTuple):
    industries: tuple[str, ...]
    kind: str
    words: tuple[str, ...]
    materials: tuple[str, ...]
    pollutant: str
    subject: str
    figure: float | None
    source: str
    file: str
    note: Text = Text("", "")


class Figure(NamedTuple):
    """A factor or an efficiency of the Guangdong guide."""

    name: str
    value: float
    printed: str
    source: str
    place: Place


@dataclass
class Guide:
    industry: str = ""
    province: str = ""
    factors: dict[tuple[str, str], Figure] = field(default_factory=dict)
    """By what is counted (mass, value or pieces) and coating type (oil, water or any)."""
    facilities: dict[str, Figure] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)


@dataclass
class Rules:
    pollutants: dict[str, Pollutant] = field(default_factory=dict)
    industries: dict[str, str] = field(default_factory=dict)
    aliases: list[Alias] = field(default_factory=list)
    spelling: Spelling = field(default_factory=Spelling)
    treatment_words: dict[str, list[str]] = field(default_factory=lambda: {"auxiliary": [], "stopped": []})
    """Equipment that is no main technology (hoods, prefilters, stacks), and words that say a facility does not run."""
    hints: dict[str, list[str]] = field(default_factory=dict)
    """Words that make a handbook term a good suggestion. They never decide anything."""
    references: dict[tuple[object, ...], Reference] = field(default_factory=dict)
    extras: dict[tuple[object, ...], Extra] = field(default_factory=dict)
    conversions: list[Conversion] = field(default_factory=list)
    others: list[Rule] = field(default_factory=list)
    guide: Guide = field(default_factory=Guide)
    _meanings: dict[tuple[str, str, str], tuple[str, ...]] = field(default_factory=dict)

    def meanings(self, name: str, text: str, industry: str = "") -> tuple[str, ...]:
        """A typed name, followed by the terms that it is an alias of, directly or through other aliases."""
        if (name, text, industry) not in self._meanings:
            found = [text]
            for word in found:
                found += [term for term in self._terms(name, word, industry) if term not in found]
            self._meanings[name, text, industry] = tuple(found)
        return self._meanings[name, text, industry]

    def stem(self, name: str, text: str) -> str:
        return self.spelling.stem("technology" if name == "facility" else name, text)

    def stems(self, name: str, text: str, industry: str = "") -> frozenset[str]:
        """Two names mean the same if they share one of these."""
        return frozenset(self.stem(name, meaning) for meaning in self.meanings(name, text, industry))

    def _terms(self, name: str, text: str, industry: str) -> list[str]:
        """The alias spelt just so; else those with the same stem, unless they differ in meaning (一号箱, 一号塔)."""
        by_word: dict[str, list[str]] = {}
        for alias in self.aliases_by_stem.get((name, self.stem(name, text)), ()):
            if covers(alias.industries, industry):
                by_word.setdefault(key(alias.word), []).append(alias.term)
        if key(text) in by_word:
            return by_word[key(text)]
        return next(iter(by_word.values())) if len(set(map(frozenset, by_word.values()))) == 1 else []

    @cached_property
    def aliases_by_stem(self) -> dict[tuple[str, str], list[Alias]]:
        """Built at the first look-up, which comes after all rule sheets have been read."""
        index: dict[tuple[str, str], list[Alias]] = {}
        for alias in self.aliases:
            index.setdefault((alias.field, self.stem(alias.field, alias.word)), []).append(alias)
        return index

    def referring(self, industry: str) -> list[Reference]:
        return [item for item in self.references.values() if covers(item.industries, industry)]

    def formula_source(self, step: str) -> str:
        """Where a handbook gives the formula for a step of a working, which the rule names as its subject."""
        return next((rule.source for rule in self.of_kind("formula") if rule.subject == step), "")

    def of_kind(self, kind: str, industry: str | None = None) -> Iterator[Rule]:
        return (r for r in self.others if r.kind == kind and (industry is None or covers(r.industries, industry)))
