"""The valid answers to questions about combinations and technologies, which come from the loaded tables."""

from collections.abc import Container

from rapidfuzz import fuzz, process

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.matching.combination_answers import all_options, options, parse_question
from emissions_batch.coefficients.matching.guide import facility_members
from emissions_batch.coefficients.matching.stage import UNMATCHED
from emissions_batch.coefficients.matching.tables import match
from emissions_batch.coefficients.matching.technology import is_untreated, resolve, stop_word
from emissions_batch.coefficients.matching.technology_answers import is_unread, scopes
from emissions_batch.coefficients.model import Combination, Entry
from emissions_batch.coefficients.rules import Figure
from emissions_batch.core.answers import ASSUMED, UNTREATED, WAIVED, Meaning
from emissions_batch.core.findings.codes import Question
from emissions_batch.core.values.text import key, split
from emissions_batch.survey.questions.choices import Batch, Choices
from emissions_batch.survey.questions.likeness import SURE, combination_likeness, is_contrary, likeness, words_for

_SISTER_PENALTY = 1.5
"""Another class's table must fit clearly better than the enterprise's own."""
_LEAST_LIKENESS = 0.3
"""Below this nothing is suggested: 包装 is like no stage."""
_MOST_FROM_ELSEWHERE = 60


def combination_choices(question: Question, catalog: Catalog, batch: Batch) -> Choices | None:
    if not (parsed := parse_question(question)):
        return None
    industry, borrowed, asked = parsed
    found, offered = match(catalog, industry, borrowed, asked), options(catalog, industry, borrowed)
    assumed = [label for label, o in offered.items() if (o.table, o.combination) == (found.industry, found.combination)]

    def read(text: str) -> str | None:
        """Any loaded table's label; or a near table's without its industry code, if only one has those words."""
        labels = [label for label in offered if key(text) in (key(label), key(label.partition(" ")[2]))]
        labels = labels or [label for label in all_options(catalog) if key(label) == key(text) and not found.fitting]
        return labels[0] if len(labels) == 1 else None

    if found.combination and not found.remarks and not any(catalog.rules.of_kind("basis", found.industry)):
        return Choices([*offered, ASSUMED], read=read, known=assumed[0] if assumed else ASSUMED)
    if not found.combination and found.remarks[0].code not in UNMATCHED:
        return None
    if found.fitting:  # every word is known, so the answer must be one of those that fit them
        offered = {label: option for label, option in offered.items() if option.combination in found.fitting}
    scores = {
        label: combination_likeness(asked, option.words, option.table, catalog.rules)
        - _SISTER_PENALTY * (option.borrowed != borrowed)
        + 100 * (label in assumed)
        for label, option in offered.items()
    }
    ranked = sorted(scores, key=lambda label: -scores[label])
    best = ranked[0] if ranked and (found.fitting or scores[ranked[0]] >= _LEAST_LIKENESS) else ""
    if best and is_contrary(asked, offered[best].words, catalog.rules):
        best = ""
    ranked += [] if found.fitting else _alike_elsewhere(asked, offered, catalog)
    if found.combination:
        return Choices([*ranked, ASSUMED, WAIVED], best if assumed else ASSUMED, read)
    return Choices([*ranked, WAIVED], best, read)


def _alike_elsewhere(asked: Combination, offered: Container[str], catalog: Catalog) -> list[str]:
    """The likest combinations of other industries' tables. Borrowing is an expert's choice, so none is suggested."""
    words = {label: str(option.words) for label, option in all_options(catalog).items() if label not in offered}
    return [label for _, _, label in process.extract(str(asked), words, scorer=fuzz.ratio, limit=_MOST_FROM_ELSEWHERE)]


def technology_choices(question: Question, catalog: Catalog, batch: Batch) -> Choices | None:
    if question.scope == catalog.rules.guide.industry:
        return _facility_choices(question.typed, catalog)
    rules = catalog.rules
    entries = [
        entry
        for entry in catalog.entries
        if key(question.scope) in map(key, scopes(entry)) and not catalog.pollutants[entry.pollutant].reference_only
    ]
    if not entries:
        return None

    def read(text: str) -> Meaning | None:
        if is_untreated(text, rules):
            return UNTREATED
        readings = (resolve(text, entry, catalog) for entry in entries)
        return next((found.technology for found in readings if not is_unread(found)), None)

    if not any(is_unread(resolve(question.typed, entry, catalog)) for entry in entries):
        return Choices([ASSUMED], ASSUMED, read, known=read(question.typed))
    ranked, evident = _ranked_technologies(question.typed, entries, catalog)
    suggestion = UNTREATED if stop_word(question.typed, rules) else ranked[0] if evident else ASSUMED
    return Choices([*ranked, UNTREATED, ASSUMED], suggestion, read)


def _ranked_technologies(typed: str, entries: list[Entry], catalog: Catalog) -> tuple[list[str], bool]:
    """Of the technologies whose every member shows in the words, the most efficient is the main one."""
    rules, efficiencies = catalog.rules, dict[str, float]()
    for entry in entries:
        for item in entry.technologies:
            if not is_untreated(item.name, rules):
                efficiencies[item.name] = max(efficiencies.get(item.name, 0), item.efficiency or 0)
    text, industry = rules.spelling.plain("technology", typed), entries[0].industries[0]
    scores = {
        name: min(likeness(text, words_for("technology", part, industry, rules)) for part in split(name, "+"))
        for name in efficiencies
    }
    ranked = sorted(scores, key=lambda name: (-efficiencies[name] - 1 if scores[name] >= SURE else 0, -scores[name]))
    return ranked, bool(ranked) and scores[ranked[0]] >= SURE


def _facility_choices(typed: str, catalog: Catalog) -> Choices:
    rules = catalog.rules

    def read(text: str) -> Meaning | None:
        members = facility_members(text, rules)
        names = [member.name for member in members if isinstance(member, Figure)]
        return None if len(names) < len(members) else "+".join(names) or UNTREATED

    if not stop_word(typed, rules) and (known := read(typed)):
        return Choices([], read=read, known=known)
    text = rules.spelling.plain("technology", typed)
    scores = {name: likeness(text, words_for("facility", name, "", rules)) for name in rules.guide.facilities}
    ranked = sorted(scores, key=lambda name: -scores[name])
    suggestion = UNTREATED if stop_word(typed, rules) else ranked[0] if scores[ranked[0]] >= SURE else ASSUMED
    return Choices([*ranked, UNTREATED, ASSUMED], suggestion, read)
