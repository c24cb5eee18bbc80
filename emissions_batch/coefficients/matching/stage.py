"""All that the words of one stage row come to: its coefficients, or the reason and the question why there are none."""

from functools import cache, partial
from typing import NamedTuple

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.matching.amounts import Term, Units, terms_of
from emissions_batch.coefficients.matching.combination_answers import all_options, combination_question, options
from emissions_batch.coefficients.matching.qualifiers import alternatives_among, choice_question, is_named, split_label
from emissions_batch.coefficients.matching.tables import has_table, match
from emissions_batch.coefficients.model import Combination, Entry
from emissions_batch.coefficients.reading.cells import name_of
from emissions_batch.core.answers import ALL, ASSUMED, EVERYWHERE, WAIVED, Answer, Answers, asking
from emissions_batch.core.findings.codes import Question, Remark
from emissions_batch.core.language import listing
from emissions_batch.core.values.text import key

UNMATCHED = ("combination-unknown", "combination-ambiguous")


class Words(NamedTuple):
    industry: str
    borrowed: str
    asked: Combination
    pollutant: str = ""
    stroked: str = ""
    """The fields of the combination that were typed as `/`, with spaces between."""
    condition: str = ""
    """What the parameter cell says in words: 有制酸工艺."""


class Reading(NamedTuple):
    remarks: list[Remark]
    industry: str = ""
    """The industry whose table was used."""
    combination: Combination | None = None
    terms: tuple[Term, ...] = ()
    not_asked: tuple[Term, ...] = ()
    """What the stage emits besides, where the row names one pollutant."""
    waived: bool = False
    """An answer says that the row is not to be accounted."""
    held: tuple[Entry, ...] = ()
    """The entries whose lines an error holds back, while the row's others go on."""
    not_covered: bool = False
    """It is waived, with all its industry, for want of a table."""
    is_stated: bool = False
    """The row's own coefficient counts."""


class StageReader:
    def __init__(self, catalog: Catalog, answers: Answers) -> None:
        self._catalog, self._answers, self._names = catalog, answers, catalog.pollutant_names()
        self._match, self._options = cache(partial(match, catalog)), cache(partial(options, catalog))

    def read(self, words: Words, units: Units) -> Reading:
        if not words.industry:
            return Reading([Remark("industry-missing", "industry")])
        found = self._settled(words, units)
        if words.pollutant and found.terms:
            found = self._narrowed(found, words.industry, words.pollutant)
        else:
            found = found._replace(terms=tuple(term for term in found.terms if units[term.basis] or not term.optional))
        return self._without_faults(self._chosen(found, words.condition))

    def _matched(self, industry: str, borrowed: str, asked: Combination, units: Units, stroked: str = "") -> Reading:
        found = self._match(industry, borrowed, asked, stroked)
        terms, remarks = terms_of(found, asked, units, self._catalog.rules)
        return Reading(remarks, found.industry, found.combination, tuple(terms))

    def _chosen(self, found: Reading, condition: str) -> Reading:
        """Of alternatives, the one that the row's parameters name, else the one that an answer does."""
        terms, remarks, held = found.terms, list(found.remarks), found.held
        for pollutant, rivals in alternatives_among(term.entry for term in terms).items():
            question = choice_question(found.industry, rivals[0])
            named = [entry for entry in rivals if is_named(entry, condition)]
            if len(named) != 1 and (answer := self._answers.find(question)):
                named = [entry for entry in rivals if answer.meaning in (entry.label, ALL)]
                remarks.append(answer.remark("process"))
            elif len(named) != 1:
                details = {"pollutant": pollutant, "listed": listing(entry.label for entry in rivals)}
                remarks.append(Remark("pollutant-choice", "process", details, question))
                named, held = rivals[:1], (*held, rivals[0])
            terms = tuple(term for term in terms if term.entry in named or term.entry not in rivals)
        return found._replace(terms=terms, remarks=remarks, held=held)

    def _without_faults(self, found: Reading) -> Reading:
        """A block that is set aside holds its lines back. No shipped figure stands in for it."""
        unplaced = self._catalog.unplaced_fault(found.industry) if found.terms else None
        faults = {
            term.entry: fault
            for term in found.terms
            if (fault := term.entry.fault or (unplaced if term.entry in self._catalog.shipped else None))
        }
        remarks = [
            Remark("table-block-needed", "process", {"place": f.place, "cause": f.cause}) for f in faults.values()
        ]
        return found._replace(remarks=[*found.remarks, *remarks], held=(*found.held, *faults))

    def _settled(self, words: Words, units: Units) -> Reading:
        industry, borrowed, asked = words.industry, words.borrowed, words.asked
        found, home = self._matched(industry, borrowed, asked, units, words.stroked), borrowed or industry
        if [remark.code for remark in found.remarks] == ["industry-unknown"]:
            return self._without_table(found, home, words, units)
        doubts = [r for r in found.remarks if r.code in UNMATCHED or r.code.startswith("field-disagrees")]
        if not doubts:
            return found
        question = combination_question(self._catalog, industry, borrowed, asked)
        answer = self._answers.find(question)
        if not answer:
            return found._replace(
                remarks=asking(question, found.remarks, (r for r in doubts if r.severity != "notice"))
            )
        if answer.meaning == WAIVED:
            return _waived(answer, doubts[0].field)
        if answer.meaning != ASSUMED:
            label = str(answer.meaning)
            option = self._options(industry, borrowed).get(label) or all_options(self._catalog)[label]
            found = self._matched(industry, option.borrowed, option.words, units)
        rest = [remark for remark in found.remarks if not remark.code.startswith("field-disagrees")]
        return found._replace(remarks=[answer.remark("process"), *rest])

    def _without_table(self, found: Reading, home: str, words: Words, units: Units) -> Reading:
        """An answer lends the industry another's table, or says that it is not covered."""
        question = Question("industry", EVERYWHERE, home)
        answer = self._answers.find(question)
        if answer and answer.meaning == WAIVED:
            remark = Remark("industry-not-covered", found.remarks[0].field, {"place": answer.place})
            return Reading([remark], waived=True, not_covered=True)
        if answer and has_table(self._catalog, str(answer.meaning)):
            lent = self._settled(words._replace(borrowed=str(answer.meaning)), units)
            return lent._replace(remarks=[answer.remark("industry"), *lent.remarks])
        return Reading(asking(question, found.remarks, found.remarks))

    def _narrowed(self, found: Reading, industry: str, typed: str) -> Reading:
        """The row accounts for one pollutant alone."""
        known, remarks = self._catalog.pollutant(typed), found.remarks
        question = Question("pollutant", industry if known else EVERYWHERE, known or typed)
        named = self._terms_named(found, known, typed)
        if not named and (answer := self._answers.find(question)):
            if answer.meaning == WAIVED:
                return _waived(answer, "pollutant")
            answered = found._replace(remarks=[*remarks, answer.remark("pollutant")])
            return self._narrowed(answered, industry, str(answer.meaning))
        if len({term.entry.pollutant for term in named}) != 1:
            details = {"listed": listing(term.entry.name for term in found.terms if not term.optional)}
            unsettled = [remark for remark in remarks if remark.question]  # the combination may be what is wrong
            remark = Remark("pollutant-not-listed", "pollutant", details, None if named else question)
            return Reading([*unsettled, remark], found.industry, found.combination)
        rivals = alternatives_among(term.entry for term in found.terms).get(named[0].entry.pollutant, [])
        others = (term for term in found.terms if term not in named and term.entry not in rivals)
        return found._replace(terms=named, not_asked=tuple(others))

    def _terms_named(self, found: Reading, known: str, typed: str) -> tuple[Term, ...]:
        """The entry with just these words; else all the parts, or the alternatives, of the pollutant."""
        text = key(name_of(typed))
        name, qualifier = (known, "") if known else split_label(text, "", self._names)
        same = [
            t for t in found.terms if key(name) in (key(t.entry.pollutant), key(t.entry.pollutant.partition("（")[0]))
        ]
        return (
            tuple(term for term in found.terms if key(term.entry.label) == text)
            or tuple(term for term in same if term.entry.qualifier == qualifier)
            or tuple(term for term in same if not qualifier)
        )


def _waived(answer: Answer, field: str) -> Reading:
    return Reading([Remark("answer-waives-row", field, {"place": answer.place})], waived=True)
