"""Read material names and treatment facilities the way the Guangdong guide does."""

import math
import re
from functools import partial
from typing import NamedTuple

from emissions_batch.coefficients.matching.technology import JOINERS, is_untreated, stop_word
from emissions_batch.coefficients.rules import Figure, Rules
from emissions_batch.core import markers
from emissions_batch.core.answers import EVERYWHERE, Answers
from emissions_batch.core.findings.codes import Question, Remark
from emissions_batch.core.language import listing
from emissions_batch.core.values.numbers import show
from emissions_batch.core.values.text import is_blank, key, split

_BETWEEN_NAMES = "+、,;/和及"
_HAN = re.compile("[\u4e00-\u9fff]")


class Material(NamedTuple):
    coating: str
    """oil, water, or "" where the name does not tell."""
    auxiliary: bool
    """Thinner, hardener, cleaner or glue."""
    is_shown: bool
    """The name shows that it is a coating or an auxiliary. If not, the other two only tell what it would be."""

    @property
    def shown_coating(self) -> str:
        return self.coating if self.is_shown else ""


class Facilities(NamedTuple):
    efficiency: float
    working: str
    """The efficiency worked out, such as 1 − (1 − 15%) × (1 − 50%)."""
    remarks: tuple[Remark, ...]


def read_material(name: str, rules: Rules) -> Material:
    """A cell that names coatings of both types (PU底漆、UV面漆) has no type."""
    name = re.sub("(?<=[饱调])和", "合", name)  # in 不饱和聚酯漆 and 调和漆 it is no "and"
    parts = [_roles(part, rules) for part in split(key(name), _BETWEEN_NAMES)]
    types = _types([role for roles in parts for role in roles])
    types |= {kind for roles in parts if "coating" in roles for kind in _types(roles)}
    bare = re.sub(r"(?<=.)\(.*?\)", "", key(name))
    if any(_is_aside(note, rules) for note in re.findall(r"(?<=.)\((.*?)\)", key(name))):
        types |= _types(_roles(bare, rules) + [role for roles in parts for role in roles if role == "doubt"])
    # The last noun says what a thing is: 油漆稀释剂 is a thinner, 乳胶漆 a coating.
    nouns = [role for role in _roles(bare, rules) if role.endswith(("coating", "auxiliary"))]
    names = [part for part in split(bare, _BETWEEN_NAMES) if _HAN.search(part) and not markers.HEADING.fits(part)]
    is_shown = all(_shows_itself(part, rules) for part in names or [bare]) and not markers.NO_COATING.fits(bare)
    is_auxiliary = is_shown and any(role.endswith("auxiliary") for role in nouns[-1:])
    return Material(
        types.pop() if len(types) == 1 else "", is_auxiliary, is_shown or _has_type_in_brackets(name, rules)
    )


def _shows_itself(name: str, rules: Rules) -> bool:
    """A name shows what it is if it ends in a noun such as 漆 or 稀释剂, or is made of known words: PU底, 水性胶.

    Qualifiers and product codes may follow the noun, but no other word: 油漆桶 is no paint, and 胶合板 no glue.
    """
    tail = _known_tail(name, rules)
    roles = set(_roles(tail, rules))
    is_short_for_one = "resin" in roles and any(role.startswith("short") for role in roles)  # PE alone is a plastic
    return bool(roles & {"coating", "auxiliary"}) or (
        tail == name and bool(roles & {"oil", "water"} or is_short_for_one)
    )


def _has_type_in_brackets(name: str, rules: Rules) -> bool:
    """Such as 底（水性） or 胶（溶剂型）."""
    return _shows_itself(re.sub("[()]", "", key(name)), rules) and _known_tail(key(name), rules) == key(name)


def _known_tail(name: str, rules: Rules) -> str:
    """The end of a name, after the last Chinese character that is in none of the guide's words."""
    known = {place for word in re.finditer(_words_pattern(rules), name) for place in range(*word.span())}
    unknown = [found.end() for found in _HAN.finditer(name) if found.start() not in known]
    return name[max(unknown, default=0) :]


def is_vague(name: str, rules: Rules) -> bool:
    """Whether another enterprise may mean the other type by the same name: 底漆, 稀释剂, 1号料."""
    material = read_material(name, rules)
    return not material.coating and (material.is_shown or _known_tail(key(name), rules) == key(name))


def _is_aside(note: str, rules: Rules) -> bool:
    """Whether a note in brackets may speak of something else: PU面漆（水性） is water-based, PU面漆（UV底） unclear."""
    parts = re.findall(f"{_words_pattern(rules)}|[^/]", note)
    return any(rules.guide.words.get(part, "qualifier") in ("qualifier", "short coating") for part in parts)


def _words_pattern(rules: Rules) -> str:
    return "|".join(
        f"(?<![a-z]){re.escape(word)}(?![a-z])" if word.isascii() else re.escape(word)
        for word in sorted(rules.guide.words, key=len, reverse=True)
    )


def _roles(text: str, rules: Rules) -> list[str]:
    """What each telling word of a name says. A word after a negation (抗UV, 耐水性) says nothing."""
    words = rules.guide.words
    found = list(re.finditer(_words_pattern(rules), text))
    negated = {word.end() for word in found if words[word[0]] == "negation"}
    return [words[word[0]] for word in found if word.start() not in negated]


def _types(roles: list[str]) -> set[str]:
    """A resin tells the type only where no other word speaks of it: 聚氨酯粉末 is no solvent."""
    return {"oil", "water"}.intersection(roles) or ({"oil"} if "resin" in roles and "doubt" not in roles else set())


def type_spelt_out(name: str, rules: Rules) -> str:
    """That of a coating whose name says 油性, 水性 or UV in so many words. Else blank."""
    material = read_material(name, rules)
    return material.shown_coating if material.coating in _roles(key(name), rules) and not material.auxiliary else ""


def read_facilities(text: str, faulty_text: str, rules: Rules, answers: Answers) -> Facilities:
    ask, word = partial(Question, "technology", rules.guide.industry), stop_word(text, rules)
    if word and not answers.find(ask(text)):
        return Facilities(0.0, "", (Remark("technology-stopped", "facilities", {"word": word}, ask(text)),))
    installed, remarks = _answered([text] if word else facility_members(text, rules), rules, answers)
    faulty, _ = _answered(_faulty(faulty_text, installed, rules), rules, answers)
    if set(faulty) - set(installed):
        remarks.append(Remark("facility-not-installed", "faulty", {"installed": text or "/"}))
    efficiencies = []
    for member in installed:
        if member in faulty:
            faulty.remove(member)
            efficiencies.append(0.0)
        elif isinstance(member, Figure):
            efficiencies.append(member.value)
            if re.search(r"\d[-~～–]", member.printed):
                details = {"name": member.name, "range": member.printed, "used": show(100 * member.value)}
                remarks.append(Remark("facility-range", "facilities", details))
        else:
            listed = listing(rules.guide.facilities)
            remarks.append(Remark("facility-unlisted", "facilities", {"name": member, "listed": listed}, ask(member)))
    working = "1 − " + " × ".join(f"(1 − {show(100 * value)}%)" for value in efficiencies)
    efficiency = round(1 - math.prod(1 - value for value in efficiencies), 12)
    return Facilities(efficiency, working if len(efficiencies) > 1 else "", tuple(remarks))


def coating_question(name: str, scope: str = EVERYWHERE) -> Question:
    return Question("coating", scope, name)


def _answered(members: list[Figure | str], rules: Rules, answers: Answers) -> tuple[list[Figure | str], list[Remark]]:
    """The members, with each unlisted one that has an answer replaced by the facilities that it means, if any."""
    found, remarks = [], []
    for member in members:
        answer = isinstance(member, str) and answers.find(Question("technology", rules.guide.industry, member))
        if not answer:
            found.append(member)
            continue
        found += facility_members(answer.meaning, rules) if isinstance(answer.meaning, str) else []
        remarks.append(answer.remark("facilities"))
    return found, remarks


def _faulty(text: str, installed: list[Figure | str], rules: Rules) -> list[Figure | str]:
    meanings = rules.meanings("faulty", text)
    if any(map(is_blank, meanings)):
        return []
    return list(installed) if "全部" in meanings else facility_members(text, rules)


def facility_members(text: str, rules: Rules) -> list[Figure | str]:
    """The guide's figure for each facility in a cell, or the typed name of one that the guide does not list."""
    known = {
        rules.stem("facility", name): item
        for item in rules.guide.facilities.values()
        for name in (item.name, *item.name.split("/"))
    }
    auxiliary = {rules.stem("facility", word) for word in rules.treatment_words["auxiliary"]}
    members: list[Figure | str] = []
    for part in split(rules.spelling.plain("technology", text), JOINERS + "-"):
        stems = [rules.stem("facility", name) for name in rules.meanings("facility", part, rules.guide.industry)]
        if figure := next((known[stem] for stem in stems if stem in known), None):
            members.append(figure)
        elif not is_untreated(part, rules) and stems[0] not in auxiliary:
            members.append(part)
    return members
