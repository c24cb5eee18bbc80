"""Which table a survey row belongs to: its own, a borrowed one, one that its handbook refers to, or a general one."""

from emissions_batch.coefficients.catalog import Blocks, Catalog
from emissions_batch.coefficients.matching.search import ANCHORS, Match, Search, Use, is_among
from emissions_batch.coefficients.model import ANY, Combination, covers, names_in
from emissions_batch.coefficients.rules import Reference, Rule, Rules
from emissions_batch.core.findings.codes import Remark
from emissions_batch.core.language import listing
from emissions_batch.core.values.text import alternatives, key


def match(catalog: Catalog, industry: str, borrowed: str, asked: Combination, stroked: str = "") -> Match:
    """`borrowed` is the industry whose table an expert chose instead. `stroked` names the fields typed as `/`."""
    found = _in_own_tables(catalog, industry, borrowed, asked, stroked)
    codes, home = {remark.code.partition("/")[0] for remark in found.remarks}, borrowed or industry
    is_unsure = not codes.isdisjoint(("industry-unknown", "combination-unknown", "field-disagrees"))
    for rule in catalog.rules.of_kind("shared", industry) if is_unsure and industry.isdigit() else ():
        if rule.subject != home and (general := _in_general_table(catalog, rule, asked)):
            return general
        if rule.subject != home and found.combination and _anchors_named(rule, asked, catalog.rules):
            return Search(catalog, home, asked).unknown()  # a table for all stages of an industry has no boiler
    return found


def has_table(catalog: Catalog, industry: str) -> bool:
    is_code = industry.isdigit() and len(industry) in (3, 4)
    return is_code and bool(catalog.blocks(industry) or catalog.rules.referring(industry))


def _anchors_named(rule: Rule, asked: Combination, rules: Rules) -> list[str]:
    return [name for name in ANCHORS if is_among(name, getattr(asked, name), rule.words, rules)]


def _in_general_table(catalog: Catalog, rule: Rule, asked: Combination) -> Match | None:
    """The row must name the rule's stage (锅炉) or one of the table's processes. Fuel and process may not disagree."""
    if not catalog.blocks(rule.subject):
        return None
    named = _anchors_named(rule, asked, catalog.rules)
    search = Search(catalog, rule.subject, asked)
    unknown = [name for name in named if all(name in wrong for wrong in search.disagreements.values())]
    if unknown:
        search = Search(catalog, rule.subject, asked._replace(**dict.fromkeys(unknown, "")))
    found = search.recognised(anchored=bool(named)) if named or asked.process else None
    is_sure = (
        found and found.combination and not search.disagreements.get(found.combination, set()) & {"material", "process"}
    )
    if found and is_sure:
        found.uses = [use._replace(rule=rule.source) for use in found.uses]
        return found
    if found and found.fitting:
        return found
    return search.unknown() if named else None


def _in_own_tables(catalog: Catalog, industry: str, borrowed: str, asked: Combination, stroked: str) -> Match:
    home, rules = borrowed or industry, catalog.rules
    if not has_table(catalog, home):
        loaded = listing(sorted({code for entry in catalog.entries for code in entry.industries}), 30)
        return Match(remarks=[Remark("industry-unknown", "borrowed" if borrowed else "industry", {"loaded": loaded})])
    has_stages = all(names_in(combination.stage) for combination in catalog.blocks(home))
    if not (asked.stage or asked.material or asked.process) and has_stages and rules.referring(home):
        # The industry's own table may have one stage, but the stages that it refers to are candidates too.
        return _ambiguous("stage", rules.referring(home))

    references = [item for item in _references(rules, industry, asked) if not borrowed or item.target == borrowed]
    references = references or _references(rules, home, asked)
    search = Search(catalog, home, asked)
    own = (search.recognised(stroked=stroked) or Match()) if references else search.result(stroked=stroked)
    is_added = any(use.entry in catalog.added for use in own.uses[:1]) and not own.remarks
    case = references[0].case if len(references) == 1 else None
    if not references or (is_added and any(names_in(cell) - ANY for cell in own.combination or ())):
        found = own
    elif case is None:
        found = _ambiguous("process", references)
    elif own.combination and asked.process and not has_stages and references[0].target[:3] != home[:3]:
        found = _own_or_referred(catalog, own, references[0], asked)
    else:
        found = _follow(catalog, industry, references[0], asked)
    if found.combination:
        given = {use.entry.pollutant for use in found.uses}
        found.uses += [
            Use(extra.entry, extra.bases, optional=not extra.case)
            for extra in rules.extras.values()
            if extra.case in ("", case) and extra.entry.pollutant not in given and not extra.replaces
            if covers(extra.entry.industries, industry) or covers(extra.entry.industries, home)
        ]
    return found


def referred_blocks(catalog: Catalog, reference: Reference) -> Blocks:
    """The combinations of the target's table whose stage or process the reference names."""
    words, blocks = set(map(key, (*reference.stages, *reference.words))), catalog.blocks(reference.target)
    return {c: block for c, block in blocks.items() if words & (names_in(c.stage) | names_in(c.process))}


def leads_to(reference: Reference, name: str, text: str, industry: str, rules: Rules) -> bool:
    """Whether a typed stage or process is one of a reference's words, or an alias of one."""
    return any(is_among(name, meaning, reference.words, rules) for meaning in rules.meanings(name, text, industry))


def _ambiguous(name: str, references: list[Reference]) -> Match:
    cases = listing(dict.fromkeys(item.case for item in references))
    return Match(remarks=[Remark("combination-ambiguous", name, {"candidates": cases})])


def _references(rules: Rules, industry: str, asked: Combination) -> list[Reference]:
    """The references that stage and process both allow; all that they name, if they contradict each other."""
    possible = [
        item
        for item in rules.referring(industry)
        if not item.materials
        or any(is_among("material", part, item.materials, rules) for part in alternatives(asked.material))
    ]
    by_stage, by_process = (
        [item for item in possible if leads_to(item, name, getattr(asked, name), industry, rules)]
        for name in ("stage", "process")
    )
    found = [item for item in by_stage if item in by_process] or [*by_stage, *by_process]
    return list({item.case: item for item in found}.values())


def _own_or_referred(catalog: Catalog, own: Match, reference: Reference, asked: Combination) -> Match:
    """A stage 印刷 beside the process of making film could mean either."""
    if reference.materials or is_among("process", asked.process, reference.words, catalog.rules):
        return _follow(catalog, own.industry, reference, asked)
    candidates = listing([own.combination, reference.case])
    return Match(remarks=[Remark("combination-ambiguous", "stage", {"candidates": candidates})])


def _follow(catalog: Catalog, industry: str, reference: Reference, asked: Combination) -> Match:
    blocks = catalog.blocks(reference.target)
    if not blocks:
        details = {"table": reference.target, "case": reference.case, "source": reference.source}
        return Match(remarks=[Remark("reference-missing", "stage" if asked.stage else "process", details)])
    named = referred_blocks(catalog, reference)
    search = Search(catalog, reference.target, asked, named or blocks)
    # The product is the referring industry's, and the words that led here need not be the target's.
    spent = ["product"]
    if named and not search.is_partial:
        spent += [name for name in ANCHORS if leads_to(reference, name, getattr(asked, name), industry, catalog.rules)]
        spent += ["material"] if reference.materials else []
    unknown = [name for name in spent if all(name in wrong for wrong in search.disagreements.values())]
    search = Search(catalog, reference.target, asked._replace(**dict.fromkeys(unknown, "")), named or blocks)
    found = search.result(anchored=bool(named))
    found.uses = [use._replace(bases=reference.bases or use.bases, rule=reference.source) for use in found.uses]
    return found
