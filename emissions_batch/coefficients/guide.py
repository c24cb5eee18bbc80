"""Read material names and treatment facilities the way the Guangdong guide does."""

import math
import re
from typing import NamedTuple

from emissions_batch.coefficients.rules import Figure, Rules
from emissions_batch.coefficients.technology import JOINERS, is_untreated
from emissions_batch.language import listing
from emissions_batch.values.numbers import show
from emissions_batch.values.text import key, split


class Material(NamedTuple):
    coating: str
    """oil, water, or "" where the name does not tell."""
    auxiliary: bool
    """Thinner, hardener, cleaner or glue."""


class Facilities(NamedTuple):
    efficiency: float
    working: str
    """The efficiency worked out, such as 1 − (1 − 15%) × (1 − 50%)."""
    remarks: tuple[tuple[str, str, dict[str, object]], ...]
    """Finding code, field and details."""


def read_material(name: str, rules: Rules) -> Material:
    words = rules.guide.words
    pattern = "|".join(
        f"(?<![a-z]){re.escape(word)}(?![a-z])" if word.isascii() else re.escape(word)
        for word in sorted(words, key=len, reverse=True)
    )
    roles = {words[word] for word in re.findall(pattern, key(name))}
    types = roles & {"oil", "water"} or ({"oil"} if "resin" in roles else set())
    # The last noun says what a thing is: 油漆稀释剂 is a thinner, 乳胶漆 a coating.
    nouns = [words[word] for word in re.findall(pattern, re.sub(r"(?<=.)\(.*?\)", "", key(name)))]
    nouns = [role for role in nouns if role in ("coating", "auxiliary")]
    return Material(types.pop() if len(types) == 1 else "", nouns[-1:] == ["auxiliary"])


def read_facilities(text: str, faulty_text: str, rules: Rules) -> Facilities:
    installed, faulty = _members(text, rules), _members(faulty_text, rules)
    if key(faulty_text) in ("全部", "所有", "all"):
        faulty = installed
    remarks: list[tuple[str, str, dict[str, object]]] = []
    if set(faulty) - set(installed):
        remarks.append(("facility-not-installed", "faulty", {"installed": text or "/"}))
    efficiencies, stopped = [], list(faulty)
    for member in installed:
        if member in stopped:
            stopped.remove(member)
            efficiencies.append(0.0)
        elif isinstance(member, Figure):
            efficiencies.append(member.value)
            if re.search(r"\d[-~～–]", member.printed):
                details: dict[str, object] = {"name": member.name, "range": member.printed}
                remarks.append(("facility-range", "facilities", details | {"used": show(100 * member.value)}))
        else:
            remarks.append(
                ("facility-unlisted", "facilities", {"name": member, "listed": listing(rules.guide.facilities)})
            )
    working = "1 − " + " × ".join(f"(1 − {show(100 * value)}%)" for value in efficiencies)
    efficiency = round(1 - math.prod(1 - value for value in efficiencies), 12)
    return Facilities(efficiency, working if len(efficiencies) > 1 else "", tuple(remarks))


def _members(text: str, rules: Rules) -> list[Figure | str]:
    known = {key(name): item for item in rules.guide.facilities.values() for name in (item.name, *item.name.split("/"))}
    members: list[Figure | str] = []
    for part in split(key(text).replace("->", "→"), JOINERS + "-—"):
        if not is_untreated(part, rules):
            meanings = map(key, rules.meanings("facility", part))
            members.append(next((known[name] for name in meanings if name in known), part))
    return members
