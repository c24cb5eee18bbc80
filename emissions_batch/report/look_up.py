"""Finding coefficients by words, and wording them for a person."""

import re
from collections.abc import Sequence

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.matching.technology import doubt
from emissions_batch.coefficients.model import Entry, covers
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.numbers import show
from emissions_batch.core.values.text import key

_SET_ASIDE = Text("（有错，暂不使用）", "(faulty: set aside)")
HEADERS = [
    Text("组合", "Combination"),
    Text("污染物", "Pollutant"),
    Text("产污系数", "Coefficient"),
    Text("治理技术及效率", "Technology and efficiency"),
    Text("位置", "Cell"),
]
_K = {
    "power": Text("k = 耗电量/(功率×时间)", "k = electricity / (power × hours)"),
    "hours": Text("k = 运行时间/生产时间", "k = facility / production hours"),
}


def find_entries(entries: Sequence[Entry], words: Sequence[str], catalog: Catalog) -> list[Entry]:
    """Those that are in force and have all the words."""
    return [
        entry
        for entry in entries
        if all(_mentions(entry, word, catalog) for word in words) and not _is_replaced(entry, catalog)
    ]


def _is_replaced(entry: Entry, catalog: Catalog) -> bool:
    blocks = [catalog.blocks(code).get(entry.combination) for code in entry.industries]
    return entry in catalog.shipped and not any(block and entry in block.values() for block in blocks)


def _mentions(entry: Entry, word: str, catalog: Catalog) -> bool:
    if code := _industry_code(word):
        return covers(entry.industries, code) or any(own.startswith(code) for own in entry.industries)
    if _names_industry(word, entry.industries, catalog):
        return True
    text = key(
        " ".join([entry.title, *entry.combination, entry.pollutant, *(item.name for item in entry.technologies)])
    )
    names = ("pollutant", "technology", "stage", "product", "material", "process")
    meanings = {meaning for name in names for meaning in catalog.rules.meanings(name, word, entry.industries[0])}
    return any(key(meaning) in text for meaning in {*meanings, catalog.pollutant_names().get(key(word), word)})


def _industry_code(word: str) -> str:
    """2011 from C2011 or ２０１１. Blank if the word is no code."""
    found = re.fullmatch(r"(\d+)|[a-t](\d{2,4})", key(word))
    return (found[1] or found[2]) if found else ""


def _names_industry(word: str, industries: tuple[str, ...], catalog: Catalog) -> bool:
    """Whether it is, or is in, the name of a class that these codes cover. 竹藤家具 is in 竹、藤家具制造."""
    wanted = key(word).replace("、", "").removesuffix("行业").removesuffix("业")
    named = (code for code, name in catalog.rules.industries.items() if wanted in key(name).replace("、", ""))
    return len(wanted) > 1 and any(covers(industries, code) for code in named)


def entry_row(entry: Entry, catalog: Catalog, lang: Lang) -> list[object]:
    constant, slope, parameter = entry.coefficient
    value = "+".join(
        filter(None, (show(constant) if constant or not parameter else "", parameter and show(slope) + parameter))
    )
    technologies = [
        f"{item.name} {item.printed if item.efficiency is None or item.slopes else show(100 * item.efficiency) + '%'}"
        + (Text("（存疑）", " (doubtful)").get(lang) if doubt(item, entry, catalog.rules) else "")
        for item in entry.technologies
    ]
    formulas = dict.fromkeys(item.k_formula for item in entry.technologies if item.k_formula.kind)
    technologies += dict.fromkeys(
        _K[formula.kind].get(lang) if formula.kind in _K else formula.text for formula in formulas
    )
    technologies += [note for notes in entry.footnotes.values() for note in notes]
    place = f"{entry.place.sheet} {entry.place.cell}" if entry in catalog.shipped else entry.place
    return [
        entry.combination,
        entry.label if entry.qualifier else entry.pollutant,
        _SET_ASIDE if entry.fault else f"{value.replace(',', '')} {entry.unit.text}",
        "\n".join(technologies),
        place,
    ]


def find_rules(catalog: Catalog, words: Sequence[str]) -> list[str]:
    """The references and the guide's figures that have all the words."""
    guide = catalog.rules.guide
    lines = [
        (r.industries, f"{'、'.join(r.industries)} {r.case} → {r.target} ({r.source})")
        for r in catalog.rules.references.values()
    ]
    lines = list(dict.fromkeys(lines))
    lines += [
        ((guide.industry,), f"{guide.industry} {f.name} {show(f.value)} {f.printed} ({f.source})")
        for f in guide.factors.values()
    ]
    lines += [
        ((guide.industry,), f"{guide.industry} {f.name} {f.printed}% ({f.source})") for f in guide.facilities.values()
    ]

    def mentions(scope: tuple[str, ...], line: str, word: str) -> bool:
        if code := _industry_code(word):
            return covers(scope, code)
        return key(word) in key(line) or _names_industry(word, scope, catalog)

    return [line for scope, line in lines if all(mentions(scope, line, word) for word in words)]
