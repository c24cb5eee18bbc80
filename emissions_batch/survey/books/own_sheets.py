"""Give each book the answers and the roster of the sheets that govern it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from emissions_batch.core.answers import Answer, Answers
from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.values.regions import may_be_same
from emissions_batch.survey.books.governing import AccountBook, Governance, governances_of
from emissions_batch.survey.questions.checking import check_answers
from emissions_batch.survey.questions.sheet import as_answer
from emissions_batch.survey.reading import FileContent
from emissions_batch.survey.roster.sites import Site, read_sites

Contents = Mapping[str, Sequence[FileContent]]


def with_answers_and_rosters(
    books: Sequence[AccountBook], contents: Contents, trial: Sequence[Answer]
) -> tuple[list[AccountBook], list[Problem]]:
    """What is wrong with a book's sheet is judged by that book's tables, and with a common one by those of all."""
    filled, found = {}, {}
    for governance in governances_of(books):
        answers, in_answers = _answers(governance, contents)
        roster, in_roster = _roster(governance, contents)
        filled[governance] = replace(governance, answers=Answers([*trial, *answers]), roster=roster)
        found[governance] = in_answers + in_roster
    problems = [own for book in books[:-1] for own in found[book.governance] if own.place.file in book.sheets]
    in_common = (own for own in found[books[-1].governance] if own.place.file in books[-1].sheets)
    problems += [own for own in in_common if all(own in others for others in found.values())]
    return [replace(book, governance=filled[book.governance]) for book in books], problems


def _answers(governance: Governance, contents: Contents) -> tuple[list[Answer], list[Problem]]:
    rows = [row for name in governance.sheet_files for own in contents[name] for row in own.bureau.get("answers", ())]
    return check_answers(list(map(as_answer, rows)), governance.catalog)


def _roster(governance: Governance, contents: Contents) -> tuple[list[Site], list[Problem]]:
    """A farther roster only adds the sites that the nearer ones lack."""
    sites, problems = list[Site](), []
    for files in governance.sheets:
        rows = [row for name in files for own in contents[name] for row in own.roster or ()]
        listed, in_rows = read_sites(rows, governance.catalog.rules.industries)
        known: dict[str, list[str]] = {}
        for site in sites if listed else ():
            known.setdefault(site.id or site.name, []).append(site.region)
        sites += [
            site
            for site in listed
            if not any(may_be_same(site.region, region) for region in known.get(site.id or site.name, ()))
        ]
        problems += in_rows
    return sites, problems
