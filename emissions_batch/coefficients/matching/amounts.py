"""Which of a row's amounts each matched coefficient multiplies, and how it is converted."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from emissions_batch.coefficients.matching.search import Match, Use, is_among
from emissions_batch.coefficients.model import Combination, Entry, covers, names_in
from emissions_batch.coefficients.rules import Rules
from emissions_batch.core.findings.codes import Remark
from emissions_batch.core.language import listing
from emissions_batch.core.values.numbers import show
from emissions_batch.core.values.text import key
from emissions_batch.core.values.units import Unit, conversion, find_unit

UNREADABLE = "?"
Units = Mapping[str, str]
"""For product, material and carbon: the unit of the row's amount, "" where it is blank, or UNREADABLE."""


class Term(NamedTuple):
    """One coefficient, with the amount that it multiplies."""

    entry: Entry
    basis: str
    conversion: float
    """From the row's unit to the coefficient's. NaN where the amount cannot serve."""
    scale: float
    rule: str
    optional: bool
    stands_for: str = ""
    """The basis that is preferred, where the row does not give it."""


def terms_of(found: Match, asked: Combination, units: Units, rules: Rules) -> tuple[list[Term], list[Remark]]:
    """The terms of a match, and all the remarks on it, now that it is known which amounts are multiplied."""
    uses, remarks = _with_substitute(found, units, rules)
    terms = []
    for use in uses:
        term, remark = _term(use, found.industry, units, rules)
        terms.append(term if uses is found.uses else term._replace(stands_for="product"))
        remarks += [remark] if remark and all((r.code, r.field) != (remark.code, remark.field) for r in remarks) else []
    masses_first = sorted(terms, key=lambda term: term.entry.unit.amount.dimension != "mass")
    multiplied = {term.basis: term.entry.unit.text for term in masses_first[::-1]}
    for remark in found.remarks:
        is_basis = remark.code == "field-disagrees" and remark.field in multiplied and not remark.details["is_everyday"]
        details = {**remark.details, "unit": multiplied.get(remark.field)}
        remarks.append(Remark("field-disagrees/basis", remark.field, details) if is_basis else remark)
    for rule in rules.of_kind("basis", found.industry) if "material" in multiplied and asked.material else ():
        if not is_among("material", asked.material, (*rule.materials, "所有"), rules):
            details = {"expected": rule.subject, "combination": found.combination, "unit": multiplied["material"]}
            remarks.append(Remark("field-disagrees/basis", "material", details))
    return terms, remarks


def _with_substitute(found: Match, units: Units, rules: Rules) -> tuple[list[Use], list[Remark]]:
    """PVC leather that has no area is counted by its paste, for the one pollutant that has such a coefficient."""
    for extra in rules.extras.values():
        is_meant = found.combination and extra.replaces and key(extra.replaces) == key(found.combination.product)
        if is_meant and covers(extra.entry.industries, found.industry) and units[extra.bases[0]]:
            own = found.uses[0]
            if units["product"] != UNREADABLE and math.isnan(_term(own, found.industry, units, rules)[0].conversion):
                left_out = listing(u.entry.pollutant for u in found.uses if u.entry.pollutant != extra.entry.pollutant)
                details = {"unit": extra.entry.unit.text, "left_out": left_out}
                remark = Remark("amount-substituted/coefficient", f"{extra.bases[0]}_amount", details)
                return [Use(extra.entry, extra.bases)], [remark]
    return found.uses, []


def _term(use: Use, industry: str, units: Units, rules: Rules) -> tuple[Term, Remark | None]:
    per, first = use.entry.unit.per, use.bases[0]
    term = Term(use.entry, first, conversion(units[first], per.name), use.scale, use.rule, use.optional)
    if not math.isnan(term.conversion) or units[first] == UNREADABLE:
        return term, None
    if first == "product" and (unit := find_unit(units[first])) and (found := _across(term, unit, industry, rules)):
        return found
    # A product counted in pieces has no known mass, but resin in the wrong unit is simply a mistake.
    second, source = _second_basis(use, industry, rules)
    is_usable = bool(second) and (units[second] == UNREADABLE or not math.isnan(conversion(units[second], per.name)))
    if second and units[second] and (not units[first] or (first == "product" and is_usable)):
        term = term._replace(
            basis=second, conversion=conversion(units[second], per.name), rule=source, stands_for=first
        )
        return term, Remark("amount-substituted", f"{second}_amount") if units[second] != UNREADABLE else None
    return term, None


def _across(term: Term, unit: Unit, industry: str, rules: Rules) -> tuple[Term, Remark] | None:
    for rule in rules.conversions:
        factor = (
            rule.amount * conversion(unit.name, rule.unit.name) * conversion(rule.target.name, term.entry.unit.per.name)
        )
        if covers(rule.industries, industry) and not math.isnan(factor):
            details = {"unit": unit.name, "amount": f"{show(factor)} {term.entry.unit.per.name}", "source": rule.source}
            converted = term._replace(conversion=factor, rule=_cited(term.rule, rule.source))
            return converted, Remark("amount-converted", "product_amount", details)
    return None


def _second_basis(use: Use, industry: str, rules: Rules) -> tuple[str, str]:
    """The amount that may stand in for the first, and the passages that say so."""
    if len(use.bases) > 1:
        return use.bases[1], use.rule
    is_by_mass = use.bases == ("product",) and use.entry.unit.per.dimension == "mass"
    for rule in rules.of_kind("estimate", industry) if is_by_mass else ():
        if names_in(use.entry.combination.material) & set(map(key, rule.materials)):
            return "material", _cited(use.rule, rule.source)
    return "", ""


def _cited(*passages: str) -> str:
    return "；".join(filter(None, passages))
