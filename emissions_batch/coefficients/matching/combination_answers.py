"""A combination in doubt: how it is worded as a question, and the answers that it can have."""

import re
from functools import lru_cache
from typing import NamedTuple

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.matching.scale import fit
from emissions_batch.coefficients.matching.tables import match, referred_blocks
from emissions_batch.coefficients.model import ANY, Combination, names_in
from emissions_batch.core.findings.codes import Question
from emissions_batch.core.values.text import is_blank


class Option(NamedTuple):
    """An answer is another wording of the row, which matches without doubt."""

    borrowed: str
    words: Combination
    table: str
    """The industry whose table it leads to."""
    combination: Combination


def combination_question(catalog: Catalog, industry: str, borrowed: str, asked: Combination) -> Question:
    """A capacity stands as its class, so that plants of one class share a question."""
    classes = {c.scale for c in catalog.blocks(borrowed or industry) if names_in(c.scale) - ANY}
    fitting = [label for label in classes if asked.scale and fit(label, asked.scale)]
    scale = [fitting[0] if len(fitting) == 1 else asked.scale] if classes else []
    typed = " | ".join(" ".join(cell.replace("|", "¦").split()) or "/" for cell in (*asked[:4], *scale))
    return Question("combination", f"{industry} 参照 {borrowed}" if borrowed else industry, typed)


def parse_question(question: Question) -> tuple[str, str, Combination] | None:
    """Industry, borrowed industry and words; None if someone has reworded the question past reading."""
    codes, cells = re.findall(r"\d+", question.scope), [cell.strip() for cell in question.typed.split("|")]
    if len(codes) not in (1, 2) or len(cells) not in (4, 5):
        return None
    words = ["" if is_blank(cell) else cell for cell in (*cells, "")]
    return codes[0], "".join(codes[1:]), Combination(*words[:5])


def options(catalog: Catalog, industry: str, borrowed: str) -> dict[str, Option]:
    """By label: the industry's own combinations, those that its handbook refers to, and sister and general tables'."""
    home, rules = borrowed or industry, catalog.rules
    wordings = [(borrowed, _as_typed(combination)) for combination in catalog.blocks(home)]
    for rule in rules.of_kind("general", home):
        wordings.append((borrowed, Combination("", "", "", rule.words[0], "")))
    for rule in rules.of_kind("variant", home):
        wordings += [
            (b, words._replace(process=rule.words[0])) for b, words in wordings if words.process == rule.subject
        ]
    sisters = sorted({code for entry in catalog.entries for code in entry.industries if code[:3] == home[:3]})
    for reference in rules.referring(home):
        if not reference.materials and (reference.target not in sisters or not catalog.blocks(home)):
            blocks = referred_blocks(catalog, reference) or catalog.blocks(reference.target)
            wordings += [(borrowed, _as_typed(c)._replace(stage=reference.words[0])) for c in blocks]
    others = [*sisters, *(rule.subject for rule in rules.of_kind("shared", home))]
    wordings += [(code, _as_typed(c)) for code in others if not home.startswith(code) for c in catalog.blocks(code)]

    found: dict[str, Option] = {}
    for table, words in wordings:
        matched = match(catalog, industry, table, words)
        if matched.combination and not any(remark.severity != "notice" for remark in matched.remarks):
            option = Option(table, words, matched.industry, matched.combination)
            found.setdefault(f"{matched.industry} {words}", option)
    return found


@lru_cache(maxsize=4)
def all_options(catalog: Catalog) -> dict[str, Option]:
    """By label, every combination of every loaded table. There may be thousands, so they are not tried here."""
    tables = sorted({code for entry in catalog.entries for code in entry.industries if len(code) in (3, 4)})
    found = (Option(code, _as_typed(c), code, c) for code in tables for c in catalog.blocks(code) if not c.is_general)
    return {f"{option.table} {option.words}": option for option in found}


def _as_typed(combination: Combination) -> Combination:
    return Combination(*("" if is_blank(cell) else cell for cell in combination))
