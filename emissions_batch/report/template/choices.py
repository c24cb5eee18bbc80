"""What the template's drop-downs offer for each industry and stage, and the hint of which quantity is needed."""

from collections.abc import Iterable, Iterator, Sequence

from emissions_batch.coefficients.catalog import Blocks, Catalog
from emissions_batch.coefficients.matching.tables import referred_blocks
from emissions_batch.coefficients.matching.technology import NO_TREATMENT, is_untreated
from emissions_batch.coefficients.model import ANY, Entry, names_in
from emissions_batch.core.language import Lang, Text
from emissions_batch.survey.forms.columns import MEDIUM_GROUPS, STAGE, TEMPLATE_GROUPS

_AMOUNTS = {column.field.removesuffix("_amount"): column.header for column in STAGE}
_NEEDS = Text("填{what}", "Give {what}")
_NEEDS_TABLE = Text("需添加 {table} 行业的系数表", "Needs the table of industry {table}")
_CHOOSE = Text("请选工段", "Choose the stage")


def entries_of(catalog: Catalog, industries: Sequence[str]) -> list[Entry]:
    """Those that the industries can use, through their references too. All, if no industry is given."""
    targets = [reference.target for code in industries for reference in catalog.rules.referring(code)]
    found = [
        entry for code in (*industries, *targets) for block in catalog.blocks(code).values() for entry in block.values()
    ]
    return found if industries else catalog.entries


def treatment_groups(catalog: Catalog, industries: Sequence[str] = ()) -> dict[str, str]:
    """With their English names: the usual three groups, and the gas pollutants of added tables."""
    entries, added = entries_of(catalog, industries), set(catalog.added)
    made = {name for entry in entries for name in (entry.pollutant, MEDIUM_GROUPS.get(entry.medium))}
    gases = (catalog.pollutants[e.pollutant] for e in entries if e in added and e.medium == "gas" and e.technologies)
    usual = {name: english for name, english in TEMPLATE_GROUPS.items() if name in made}
    return usual | {gas.name: gas.english for gas in gases if not gas.reference_only and gas.name not in usual}


def choices(catalog: Catalog, lang: Lang, industries: Sequence[str] = ()) -> dict[str, list[str]]:
    """Lists by key: `industry`, `stage|2120`, `process|2120|涂饰` and its like for other fields and the hint."""
    scopes = {code for entry in catalog.entries for code in entry.industries if len(code) > 2}
    scopes |= {code for reference in catalog.rules.references.values() for code in reference.industries}
    names = catalog.rules.industries
    offered = {
        code: [known for known in names if known.startswith(code)] or [code] for code in sorted(industries or scopes)
    }
    lists = {
        "industry": sorted({f"{code} {names.get(code, '')}".strip() for codes in offered.values() for code in codes})
    }
    for scope, codes in offered.items():
        # A clerk may type any class of a group whose classes we cannot name.
        for code in (
            codes if codes != [scope] or len(scope) != 3 else [scope, *(f"{scope}{digit}" for digit in range(10))]
        ):
            lists |= _industry_lists(code, catalog, lang)
    return {name: options for name, options in lists.items() if options}


def _industry_lists(code: str, catalog: Catalog, lang: Lang) -> Iterator[tuple[str, list[str]]]:
    blocks = catalog.blocks(code)
    general = {combination: block for combination, block in blocks.items() if combination.is_general}
    stages: dict[str, dict[str, list[str]]] = {}
    for stage in dict.fromkeys(combination.stage for combination in blocks):
        own = {combination: block for combination, block in blocks.items() if combination.stage == stage}
        stages[stage] = _stage_lists(own | general, (), catalog, lang)
        rules = (rule for kind in ("general", "variant") for rule in catalog.rules.of_kind(kind, code))
        stages[stage]["process"] += [rule.words[0] for rule in rules]
    for reference in catalog.rules.referring(code):
        if not reference.materials and reference.words[0] not in stages:
            target = referred_blocks(catalog, reference) or catalog.blocks(reference.target)
            found: dict[str, list[str]] = _stage_lists(target, reference.bases[:1], catalog, lang) | {"product": []}
            stages[reference.words[0]] = (
                found if target else {"hint": [_NEEDS_TABLE.format(table=reference.target).get(lang)]}
            )
    yield f"stage|{code}", list(stages)
    stages[""] = stages.get("/", {"hint": [_CHOOSE.get(lang)]})
    for stage, lists in stages.items():
        yield from ((f"{field}|{code}|{stage}", options) for field, options in lists.items())


def _stage_lists(blocks: Blocks, bases: tuple[str, ...], catalog: Catalog, lang: Lang) -> dict[str, list[str]]:
    lists = {}
    for field in ("product", "material", "process", "scale"):
        cells = _distinct(getattr(combination, field) for combination in blocks)
        lists[field] = [cell for cell in cells if names_in(cell) != ANY] or cells[:1]
    entries = [entry for block in blocks.values() for entry in block.values()]
    for group in _distinct(
        [
            *TEMPLATE_GROUPS,
            *(
                entry.pollutant
                for entry in entries
                if entry.medium == "gas" and entry.technologies and entry not in catalog.shipped
            ),
        ]
    ):
        treated = (entry for entry in entries if group in (entry.pollutant, MEDIUM_GROUPS.get(entry.medium)))
        listed = (
            item.name for entry in treated for item in entry.technologies if not is_untreated(item.name, catalog.rules)
        )
        lists[group] = [*_distinct(listed), NO_TREATMENT]
    needs = _distinct(
        f"{_AMOUNTS[(bases or (entry.unit.basis,))[0]].get(lang)}（{entry.unit.per.name}）" for entry in entries
    )
    needs += _distinct(
        f"{_AMOUNTS['parameters'].get(lang)} {entry.coefficient.parameter}"
        for entry in entries
        if entry.coefficient.parameter
    )
    return lists | {"hint": [_NEEDS.format(what="、".join(needs)).get(lang)]}


def _distinct(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))
