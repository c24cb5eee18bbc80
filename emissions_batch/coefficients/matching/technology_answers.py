"""A technology in doubt: the question that it raises, and what its answer does."""

from functools import lru_cache

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.matching.technology import Treatment, is_untreated, members, resolve
from emissions_batch.coefficients.model import Entry, names_in
from emissions_batch.core.answers import ASSUMED, Answer, Answers, asking
from emissions_batch.core.findings.codes import Question, Remark

UNREAD = {"technology-unlisted", "technology-main/unclear", "technology-fallback", "technology-stopped"}
"""The cell's meaning is open."""
DOUBTS = UNREAD | {"technology-no-efficiency"}


def settle(text: str, entry: Entry, catalog: Catalog, answers: Answers) -> Treatment:
    """As `resolve`, with a doubt either answered or made a question."""
    found = resolve(text, entry, catalog)
    doubts = [remark for remark in found.remarks if remark.code in DOUBTS]
    if not doubts:
        return found
    question = Question("technology", _widest_even_scope(entry, catalog), text)
    answer = _find(question, entry, catalog, answers)
    if not answer:
        return found._replace(remarks=tuple(asking(question, found.remarks, doubts)))
    remarks = [answer.remark("technology")]
    if answer.meaning != ASSUMED and is_unread(found):
        found = resolve(answer.meaning, entry, catalog) if isinstance(answer.meaning, str) else Treatment()
        if not found.efficiency and any(remark.code in DOUBTS for remark in found.remarks):
            details = {"answer": answer.meaning, "pollutant": entry.pollutant}
            remarks.append(Remark("answer-removes-nothing", "technology", details))
    return found._replace(remarks=(*remarks, *(remark for remark in found.remarks if remark.code not in DOUBTS)))


def is_unread(found: Treatment) -> bool:
    return any(remark.code in UNREAD for remark in found.remarks)


def scopes(entry: Entry) -> list[str]:
    """The scopes that an entry lies in, widest first: 212 颗粒物, 2120 涂饰 颗粒物, and its combination."""
    code, subject = (
        entry.industries[0] if entry.industries else "",
        "废水" if entry.medium == "water" else entry.pollutant,
    )
    stage = entry.combination.stage if names_in(entry.combination.stage) else ""
    parts = [(code[:3],), (code, stage), (code, str(entry.combination))]
    return [" ".join(filter(None, (*words, subject))) for words in parts]


@lru_cache(maxsize=4096)
def _widest_even_scope(entry: Entry, catalog: Catalog) -> str:
    """Ask as widely as the tables offer the same technologies, so that one answer suits every row."""
    for level, scope in enumerate(scopes(entry)):
        offered: dict[object, set[frozenset[str]]] = {}
        for other in catalog.entries:
            if other.medium == entry.medium and other.technologies and scopes(other)[level] == scope:
                offered.setdefault((other.industries, other.combination), set()).update(_offered(other, catalog))
        if len(set(map(frozenset, offered.values()))) <= 1:
            break
    return scope


def _offered(entry: Entry, catalog: Catalog) -> list[frozenset[str]]:
    rules, industry = catalog.rules, entry.industries[0]
    return [
        frozenset(
            rules.stem("technology", rules.meanings("technology", member.text, industry)[-1])
            for member in members(item.name, entry, rules)
        )
        for item in entry.technologies
        if not is_untreated(item.name, rules)
    ]


def _find(question: Question, entry: Entry, catalog: Catalog, answers: Answers) -> Answer | None:
    """The narrowest answer. One given for a wider scope counts only if this table lists what it names."""
    is_wider = False
    for scope in reversed(scopes(entry)):
        answer = answers.find(question._replace(scope=scope))
        if answer and not (
            is_wider and isinstance(answer.meaning, str) and is_unread(resolve(answer.meaning, entry, catalog))
        ):
            return answer
        is_wider = is_wider or scope == question.scope
    return None
