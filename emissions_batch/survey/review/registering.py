"""What happens to the entries when the review sheet is written: each gets its turn, its seal and its state.

No entry is ever removed. The functions here take and give lines that have all their cells.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from emissions_batch.core.findings.codes import Place, Problem, plain_message
from emissions_batch.core.language import Lang, Text
from emissions_batch.survey.bureau.sheets import REVIEW, BureauRow
from emissions_batch.survey.bureau.workbooks import BureauLine
from emissions_batch.survey.forms.headers import Vocabulary
from emissions_batch.survey.forms.versions import digest
from emissions_batch.survey.review.entries import (
    ReviewEntry,
    as_it_stands,
    covers,
    is_overwritten,
    is_unchanged,
    own_registrations,
    read_entries,
    subject_of,
)
from emissions_batch.survey.review.matching import Matches, match_entries
from emissions_batch.survey.review.naming import Namer
from emissions_batch.survey.review.seals import Registration, read_registration

_IN_THE_SHEET = Text("在表中清空", "emptied in the sheet")
_TYPED_OVER = Text("在表中改写", "typed over in the sheet")
_SAID = {
    "applied": Text("已采用。", "Applied."),
    "superseded": Text("已被后来的一条取代。", "A later entry has taken its place."),
    "withdrawn": Text("已撤回。", "Withdrawn."),
    "waiting": Text(
        "暂未采用：原表已移出，或不在本次的输入之中。", "Not applied for now: its form is set aside, or is no input."
    ),
}
_IN_CONFLICT = Text(
    "未采用：另有一条对同一处另有说法。请撤回其中一条。",
    "Not applied: another entry says otherwise of the same place. Withdraw one.",
)


def with_turns(stored: Sequence[BureauRow], lang: Lang) -> list[BureauLine]:
    """All that was entered or edited in Excel since the last writing is one turn. What was typed over is restored."""
    registrations, lines = own_registrations(stored), []
    turn = _next_turn([row.cells for row in stored])
    for number, row in enumerate(stored, 1):
        cells, before = dict(row.cells), registrations.get(row.place)
        change, is_withdrawn = as_it_stands(cells)
        if change and not (before and (is_unchanged(cells, before) or is_overwritten(cells, before))):
            if before and before.change != change:
                withdrawn = cells["withdrawn"] if before.is_withdrawn else _TYPED_OVER.get(lang)
                record = {"change": before.change, "withdrawn": withdrawn}
                lines.append(BureauLine(cells | record | {"registered": str(before._replace(is_withdrawn=True))}))
                cells |= {"handler": "", "date": ""} if _is_from_the_page(cells) else {}
            if not is_withdrawn:
                cells["withdrawn"] = ""
            elif change != cells["change"]:
                cells |= {"change": change, "withdrawn": cells["withdrawn"] or _IN_THE_SHEET.get(lang)}
            cells["registered"] = str(Registration(turn, number, is_withdrawn, change))
        lines.append(BureauLine(cells, row))
    return lines


def _is_from_the_page(cells: Mapping[str, str]) -> bool:
    """Its date has seconds. That name and date belong to the value that the page wrote."""
    return cells["date"].count(":") == 2


def _next_turn(rows: Sequence[Mapping[str, Any]]) -> int:
    registrations = filter(None, (read_registration(cells.get("registered", "")) for cells in rows))
    return 1 + max((registration.turn for registration in registrations), default=0)


def with_new(lines: Sequence[BureauLine], entries: Sequence[Mapping[str, str]]) -> list[BureauLine]:
    """The entries are one turn, at the end. If the last turn was just these, they have been sent twice."""
    turn = _next_turn([line.cells for line in lines])
    new = [dict.fromkeys(REVIEW.headers, "") | dict(entry) for entry in entries]
    last = [line.cells for line in latest_turn(lines) if not line.cells["withdrawn"]]
    is_again = list(map(said_by, last)) == list(map(said_by, new))
    if is_again and all(own["content"] in ("", other["content"]) for own, other in zip(new, last, strict=True)):
        return list(lines)
    for number, cells in enumerate(new, 1):
        cells["registered"] = str(Registration(turn, number, False, cells["change"]))
    return [*lines, *map(BureauLine, new)]


def latest_turn(lines: Sequence[BureauLine]) -> list[BureauLine]:
    turn = _next_turn([line.cells for line in lines]) - 1
    return [line for line in lines if str(line.cells.get("registered")).startswith(f"#{turn}.")]


def said_by(cells: Mapping[str, Any]) -> tuple[str, ...]:
    """What an entry says, in the form in which it is known again after its row has moved."""
    return *subject_of(cells), cells["change"], cells["reason"]


def handles_of(cells: Mapping[str, Any]) -> list[str]:
    """What the page calls an entry: the name that it is registered as, and one that it has without that."""
    registered = read_registration(cells["registered"])
    names = [registered.name] if registered and is_unchanged(cells, registered) else []
    return [*names, digest([*subject_of(cells), cells["change"]])]


def with_withdrawn(
    lines: Sequence[BureauLine], is_meant: Callable[[Mapping[str, Any]], bool], note: str, lang: Lang
) -> list[BureauLine]:
    """The `note` says when and by whom."""
    turn, found = _next_turn([line.cells for line in lines]), []
    for number, line in enumerate(lines, 1):
        cells: Mapping[str, Any] = line.cells
        change, is_withdrawn = as_it_stands(cells)
        if not is_withdrawn and is_meant(cells):
            registered = str(Registration(turn, number, True, change))
            cells = {**cells, "withdrawn": note, "registered": registered, "cause": _SAID["withdrawn"].get(lang)}
        found.append(line._replace(cells=cells))
    return found


def with_states(
    lines: Sequence[BureauLine], namer: Namer, vocabulary: Vocabulary, faults: Mapping[tuple[str, ...], str], lang: Lang
) -> list[BureauLine]:
    """The entries are held against the run's forms once more, because the sheet may have changed since the run.

    `faults` are the run's findings at the entries, by `said_by`. Only they tell that a value cannot be read.
    """
    rows = [BureauRow(_texts(line), Place("", "", str(number)), number, False) for number, line in enumerate(lines)]
    reviewed = namer.reviewed
    entries = read_entries(rows, namer.reach, reviewed.read.forms, vocabulary)
    matches = match_entries(entries, reviewed.sealer, reviewed.read)
    confirmed, problems = _values_confirmed(matches), {problem.place: problem for problem in matches.problems}
    found = list(lines)
    for entry in entries:
        changes = _sealed_anew(entry, matches, namer) | confirmed.get(entry, {})
        changes["cause"] = said_of(matches.states[entry], problems.get(entry.place), lang)
        if matches.states[entry] == "applied" and entry.place not in problems:
            changes["cause"] = faults.get(said_by(entry.cells), changes["cause"])
        found[entry.row.number] = lines[entry.row.number]._replace(cells=entry.cells | changes)
    return found


def _texts(line: BureauLine) -> dict[str, str]:
    return {name: str(value) for name, value in line.cells.items()}


def said_of(state: str, problem: Problem | None, lang: Lang) -> str:
    """A conflict's own wording names a cell, which moves as the sheet is written."""
    if not problem:
        return _SAID[state].get(lang)
    is_conflict = problem.code == "review-conflict"
    return _IN_CONFLICT.get(lang) if is_conflict else plain_message(problem.code, problem.cause.get(lang), lang)


def _sealed_anew(entry: ReviewEntry, matches: Matches, namer: Namer) -> dict[str, str]:
    """With the name and the row that its form now has. One that holds in several copies stays as it is."""
    if len(matches.holds[entry]) != 1:
        return {}
    (form, targets, _), forms = matches.holds[entry][0], namer.reviewed.forms
    cells = entry.cells
    if not covers(entry.form, form) or (entry.form.sheet and not form.sheet):
        cells = cells | {name: namer.place(form)[name] for name in ("file", "sheet")}
    if entry.row_number is not None and targets:
        if targets[0] not in forms.under(entry, form):
            cells = cells | {"row": str(forms.number(targets[0].row))}
        cells = cells | {"cell": forms.address(targets[0]) if targets[0].field else ""}
        cells["enterprise"] = cells["enterprise"] or forms.text(targets[0].row, "name")
    return cells | {"content": namer.content(cells, form, targets, entry.seal, entry in matches.shares)}


def _values_confirmed(matches: Matches) -> dict[ReviewEntry, dict[str, str]]:
    """A confirmation of a corrected cell quotes the correction, so that it ends if that is withdrawn."""
    corrected = {use.target[:2]: use.entry.change for use in matches.uses if use.entry.action == "corrected"}
    values = defaultdict(set)
    for use in (use for use in matches.uses if use.entry.action == "confirmed" and use.reach != "cell above"):
        values[use.entry].add(corrected.get(use.target[:2], ""))
    return {entry: {"typed": min(own)} for entry, own in values.items() if len(own) == 1 and "" not in own}
