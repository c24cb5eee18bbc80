"""How like a handbook term some typed words are. This ranks suggestions, and never decides a number."""

import re
from collections.abc import Iterable

from emissions_batch.coefficients.matching.guide import read_material
from emissions_batch.coefficients.matching.scale import fit
from emissions_batch.coefficients.matching.search import agrees
from emissions_batch.coefficients.model import ANY, Combination, covers, names_in
from emissions_batch.coefficients.rules import Rules
from emissions_batch.core.values.text import key, similarity, split

WEIGHTS = {"process": 4.0, "stage": 3.0, "material": 2.0, "product": 1.5}
SURE = 0.6
"""From here up, the typed words contain the term, one of its aliases or one of its hints."""
_NEGATED = re.compile("(?:不含|不加|[无非未免])(.)")
_OPPOSITES = [("干法", "湿法"), ("干式", "湿式"), ("酸", "碱"), ("冷", "热"), ("高温", "低温"), ("厌氧", "好氧")]
_OPPOSITES += [("连续", "间歇"), ("手工", "自动"), ("原生", "再生")]


def likeness(typed: str, words: Iterable[str]) -> float:
    """From 0 to 1. Containing a word beats resembling one, and containing more beats containing less."""
    typed, words = key(typed), [word for word in map(key, words) if word and not is_opposite(key(typed), word)]
    covered = {i for word in words if (start := typed.find(word)) >= 0 for i in range(start, start + len(word))}
    if covered:
        return SURE + (0.95 - SURE) * len(covered) / len(typed)
    return max((similarity(typed, word) for word in words), default=0) / 100 * (SURE - 0.01)


def words_for(name: str, term: str, industry: str, rules: Rules) -> list[str]:
    """A term, its aliases and its hints."""
    terms = {key(term)} if name == "technology" else {key(term), *names_in(term)}  # 吸附/蒸汽解吸 is one name
    aliases = [
        alias.word
        for alias in rules.aliases
        if alias.field == name and covers(alias.industries, industry) and key(alias.term) in terms
    ]
    stems = [rules.stem(name, word) for word in (*terms, *aliases)]
    return [*stems, *(hint for word in terms for hint in rules.hints.get(word, ()))]


def combination_likeness(asked: Combination, offered: Combination, industry: str, rules: Rules) -> float:
    """Process and stage weigh most. Either may have been typed in the other's column."""

    def field_likeness(name: str, text: str) -> float:
        cell = getattr(offered, name)
        if not text or names_in(cell) in (ANY, frozenset()):
            return 0
        if agrees(name, text, cell, industry, rules):
            return 1
        words = words_for(name, cell, industry, rules)
        return likeness(text, [*words, *(split(key(cell), "-+") if name == "process" else ())])

    score = 0.0
    for name, weight in WEIGHTS.items():
        text = getattr(asked, name)
        crossed = {"stage": "process", "process": "stage"}.get(name)
        score += weight * max(field_likeness(name, text), 0.8 * field_likeness(crossed, text) if crossed else 0)
    coating = read_material(offered.material, rules).coating
    if is_contrary(asked, offered, rules):
        score -= WEIGHTS["material"]
    elif coating:  # with no lead, the solvent-based one, which does not understate
        score += 1 if read_material(asked.material, rules).coating else 0.01 * (coating == "oil")
    return score + (asked.scale != "" and fit(offered.scale, asked.scale) > 0)


def is_contrary(asked: Combination, offered: Combination, rules: Rules) -> bool:
    """Whether a name of one is the opposite of the other's, or only one material is water-based."""
    coatings = {read_material(words.material, rules).coating for words in (asked, offered)}
    return coatings == {"oil", "water"} or any(
        names and all(is_opposite(key(typed), name) for name in names)
        for typed, names in zip(asked, offered.identity, strict=True)
    )


def is_opposite(one: str, other: str) -> bool:
    """Such as 无铅焊料 and 含铅焊料, or 干法 and 湿法. Both are keys."""

    def denies(a: str, b: str) -> bool:
        is_negated = any(thing in b and thing not in _NEGATED.findall(b) for thing in _NEGATED.findall(a))
        return is_negated or any(x in a and x not in b and y in b and y not in a for x, y in _OPPOSITES)

    return denies(one, other) or denies(other, one)
