"""Pollutants with a qualifier: parts that add up (无组织, 窑炉), and alternatives that need a choice (有制酸工艺)."""

import re
from collections.abc import Iterable, Mapping

from emissions_batch.coefficients.model import Entry
from emissions_batch.core.findings.codes import Question
from emissions_batch.core.values.text import key, split

_AROUND = re.compile(r"([有无]组织)(?:排放)?(?:的)?(.+)|(.+?)([有无]组织)(?:排放)?")
_AFTER = re.compile(r"(.+?)[(,:](.+?)\)?")
_SYMBOL = re.compile(r"[a-z][a-z0-9+-]{0,5}|以.+计")
_CONDITION = re.compile(r"[有无](?!组织)|[非不未]|煤|燃料|法|[<>≤≥]|[大小]于|脱[硫硝]|s[n]?cr|采用|使用")
_SOURCE = re.compile(r"组织|[炉窑机塔罐]|尾气|烟气|废气|废水|排放口|工序|工段|环节|车间|集输|清洗|精整|^工艺$|[烟粉]尘")
_VOLUMES = {
    "gas": ("工业废气量", re.compile("[废烟]气.{0,2}量$")),
    "water": ("工业废水量", re.compile("[废污]水(.{0,2}量)?$")),
}


def split_label(label: str, medium: str, names: Mapping[str, str]) -> tuple[str, str]:
    """The pollutant's name and its qualifier. `names` gives the name of each known key."""
    text = key(label)
    if text in names:
        return names[text], ""
    base, qualifier = text, ""
    if found := _AROUND.fullmatch(text) if "(" not in text else None:
        base, qualifier = found[2] or found[3], found[1] or found[4]
    elif found := _AFTER.fullmatch(text) if not text[0].isdigit() else None:
        base, qualifier = found[1], found[2]
    volume, ending = _VOLUMES.get(medium.lstrip("?"), ("", None))
    if base not in names and ending and ending.search(base):
        return volume, qualifier or ("" if base.endswith("量") else base)
    name = names.get(base) or (label if base == text else base)
    is_synonym = names.get(qualifier) == name or (_SYMBOL.fullmatch(qualifier) and not _CONDITION.search(qualifier))
    return name, "" if is_synonym else qualifier


def is_part(qualifier: str) -> bool:
    """Whether it names where an emission arises. Any other may be a condition, and is not added up unasked."""
    return _SOURCE.search(qualifier) is not None and not _CONDITION.search(qualifier)


def alternatives_among(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    """By pollutant, the entries of which only one can apply."""
    found: dict[str, list[Entry]] = {}
    for entry in entries:
        if not is_part(entry.qualifier):
            found.setdefault(entry.pollutant, []).append(entry)
    return {name: rivals for name, rivals in found.items() if len(rivals) > 1}


def is_named(entry: Entry, condition: str) -> bool:
    return any(key(part) in (entry.qualifier, key(entry.label)) for part in split(condition, ";；"))


def choice_question(industry: str, entry: Entry) -> Question:
    return Question("pollutant", f"{industry} {entry.combination}", entry.pollutant)
