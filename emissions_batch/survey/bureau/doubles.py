"""Two of the bureau's files of one kind in a folder: a copy, a conflict from syncing, or an old one left behind."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from emissions_batch.core.findings.codes import Place, Problem
from emissions_batch.core.language import Text
from emissions_batch.sheets.files import Source
from emissions_batch.survey.bureau.sheets import BUREAU_SHEETS, BureauRow

TITLES = {role: kind.title for role, kind in BUREAU_SHEETS.items()} | {"roster": Text("企业名录", "Roster")}


def doubles(files: Iterable[tuple[str, str, int]], sources: Sequence[Source]) -> list[Problem]:
    """`files` are each a name, a role and a number of filled rows. All of them count, so the others get a warning.

    The one with the usual name is taken for the real one, and else the one with the shortest. A file that was named
    as an input is meant.
    """
    found_by_search = {source.name: source.path for source in sources if source.direct and not source.named}
    alike = defaultdict(list)
    for name, role, rows in files:
        if role in TITLES and (path := found_by_search.get(name)):
            alike[path.parent, role].append((path.stem not in TITLES[role], len(name), name, rows))
    problems = []
    for (_, role), same in alike.items():
        (*_, first, _), *others = sorted(same)
        details = {"kind": TITLES[role], "other": found_by_search[first].name}
        problems += [Problem("bureau-file-twice", Place(name), details=details) for *_, name, rows in others if rows]
    return problems


def copied_sheets(role: str, rows: Sequence[BureauRow]) -> list[Problem]:
    """Within one file. Sheets that each have rows of their own, such as one for each month, are sound."""
    kind, first, copied = BUREAU_SHEETS[role], dict[tuple[str | None, ...], str](), {}
    for row in (row for row in rows if row.cells[kind.filled_in]):
        subject = tuple(row.cells.get(name) for name in (kind.known_by, "scope", "file", "sheet", "row", "item"))
        if first.setdefault(subject, row.place.sheet) != row.place.sheet:
            copied[row.place._replace(cell="")] = first[subject]
    return [Problem("bureau-file-twice/sheet", place, details={"other": other}) for place, other in copied.items()]
