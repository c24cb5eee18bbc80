"""What the forms state, as coefficient tables: for each combination, the figures that most enterprises give."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from emissions_batch.checks.consensus import Consensus, coefficient_words, efficiency_words, printed
from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.model import Coefficient, Entry, Technology
from emissions_batch.coefficients.spelling import without_number
from emissions_batch.core.findings.codes import Place, Problem
from emissions_batch.core.language import Text, listing

_SUPPORT = Text("{figure} {agreeing}/{sites} 家", "{figure} {agreeing} of {sites}")
_FIGURE = Text("{words}（{sites} 家）", "{words} ({sites})")


class StatedTables(NamedTuple):
    entries: list[Entry]
    support: dict[Place, Text]
    """For the place of each coefficient and efficiency: how many enterprises state it. The places are made up."""
    disagreements: list[Problem]


def stated_tables(consensus: Consensus, catalog: Catalog) -> StatedTables:
    entries, tables = catalog.entries, StatedTables([], {}, [])
    coefficients = consensus.coefficients.assign(words=coefficient_words(consensus.coefficients))
    efficiencies = consensus.efficiencies.assign(words=efficiency_words(consensus.efficiencies))
    by_subject = {}
    for usual in _usual(coefficients, "c", Text("系数", "coefficient"), tables).itertuples():
        entry = entries[usual.entry]
        scale = "所有规模" if entry.combination.scale == "/" else entry.combination.scale
        by_subject[usual.subject] = replace(
            entry,
            combination=entry.combination._replace(scale=scale),
            coefficient=Coefficient(usual.constant, usual.slope, usual.parameter),
            place=usual.place,
            title=f"{entry.industries[0]} 行业系数表",
            edition=entry.title,
            technologies=[],
            printed={"coefficient": printed(usual.constant, usual.slope, usual.parameter)},
        )
    for usual in _usual(efficiencies, "e", Text("效率", "efficiency"), tables).itertuples():
        technology = Technology(without_number(usual.technology_used), usual.efficiency, usual.place.cell)
        by_subject[usual.subject].technologies.append(technology)
    tables.entries.extend(sorted(by_subject.values(), key=lambda entry: (entry.industries, entry.combination)))
    return tables


def _usual(lines: pd.DataFrame, prefix: str, figure: Text, tables: StatedTables) -> pd.DataFrame:
    """The line with each group's usual figure, and its `place`. What is to be said of that is added to `tables`."""
    usual = lines[lines["is_usual"]]
    usual = usual.assign(place=[Place("", "", f"{prefix}{group}") for group in usual["group"]])
    others: dict[int, list[Text]] = {}
    for (group, words), sites in lines[~lines["agrees"]].groupby(["group", "words"])["site"].nunique().items():
        others.setdefault(group, []).append(_FIGURE.format(words=words, sites=sites))
    for own in usual.itertuples():
        tables.support[own.place] = _SUPPORT.format(figure=figure, agreeing=own.agreeing, sites=own.sites)
        if own.group in others:
            details = {"others": listing(others[own.group])}
            tables.disagreements.append(Problem("stated-odd/table", own.place, own.words, details))
    return usual
