"""Which review entries still hold, and for which rows. One that does not hold is a warning at its own cell."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from emissions_batch.core.findings.codes import Place, Problem
from emissions_batch.core.values.text import key
from emissions_batch.survey.review.entries import ReviewEntry
from emissions_batch.survey.review.places import FormRows, Target, row_of, says_the_same

_NARROWEST_FIRST = ("cell", "shared cell", "sheet", "file")
"""Where several entries speak of one cell, the narrowest counts."""


class EntryUse(NamedTuple):
    entry: ReviewEntry
    target: Target
    reach: str
    """How the entry comes to speak of this target: one of _NARROWEST_FIRST."""


class Matches(NamedTuple):
    uses: list[EntryUse]
    """A later correction of one cell corrects the earlier one."""
    settled: list[tuple[ReviewEntry, Problem]]
    """The findings about files, sheets and headers that a verdict settles."""
    problems: list[Problem]


def match_entries(
    entries: Sequence[ReviewEntry], forms: FormRows, problems: Sequence[Problem], versions: Mapping[Place, str]
) -> Matches:
    """Corrections come first, since a figure that is confirmed may be a corrected one."""
    corrections, in_corrections = _match_corrections([e for e in entries if e.action == "corrected"], forms)
    corrected = {(use.target.row, use.target.field): use.entry.cells["change"] for use in corrections}
    by_file = defaultdict(list)
    for problem in problems:
        by_file[problem.place.file].append(problem)

    verdicts, settled, lapsed = [], [], []
    for entry in (entry for entry in entries if entry.action != "corrected"):
        if entry.is_whole and _has_changed(entry, versions):
            lapsed.append(entry.problem("review-lapsed/changed"))
            continue
        uses = _uses(entry, forms, lambda row, field: corrected.get((row, field), forms.text(row, field)))
        as_typed = uses or _uses(entry, forms, forms.text)
        # That the typed figure was right says nothing for the figure that has replaced it.
        verdicts += uses if entry.action == "confirmed" else as_typed
        own = [(entry, problem) for problem in by_file[entry.form.file] if _settles(entry, problem)]
        settled += own
        if not as_typed and not own and not _is_shut(entry, forms, by_file[entry.form.file]):
            lapsed.append(_why_not(entry, forms))
    counting, in_conflict = _without_conflicts([use for use in verdicts if use.entry.action != "confirmed"], _row_of)
    confirming = [use for use in verdicts if use.entry.action == "confirmed"]
    return Matches(corrections + counting + confirming, settled, in_corrections + lapsed + in_conflict)


def _match_corrections(entries: Sequence[ReviewEntry], forms: FormRows) -> tuple[list[EntryUse], list[Problem]]:
    """An entry whose 填报值 is an earlier entry's 改为 corrects that correction."""
    found = [(entry, _uses(entry, forms, forms.text)) for entry in entries]
    uses, problems = _without_conflicts([use for _, own in found for use in own], _cell_of)
    corrected = {_cell_of(use): use.entry.cells["change"] for use in uses}
    for entry in (entry for entry, own in found if not own):
        again = _uses(entry, forms, lambda row, field: corrected.get((row, field), forms.text(row, field)))
        corrected.update({_cell_of(use): entry.cells["change"] for use in again})
        uses += again
        if not again:
            problems.append(_why_not(entry, forms))
    return uses, problems


def _uses(entry: ReviewEntry, forms: FormRows, text_at: Callable[[int, str], str]) -> list[EntryUse]:
    """The targets at the entry's place that say what it quotes. Of several cells in one row it must mean just one."""
    targets = [target for target in forms.under(entry) if _quotes(entry, target, forms, text_at)]
    if entry.row_number is None:
        return [EntryUse(entry, target, "sheet" if entry.form.sheet else "file") for target in targets]
    targets = [target for target in targets if forms.is_as_seen(target.row, entry)]
    targets = [target for target in targets if forms.address(target) == entry.form.cell] or targets
    if len({(forms.block(target.row).place, target.field and forms.address(target)) for target in targets}) > 1:
        return []
    shared = [] if entry.action in ("left_out", "counted") else [o for t in targets for o in forms.served_by(t)]
    return [EntryUse(entry, target, "cell") for target in targets] + [
        EntryUse(entry, target, "shared cell") for target in shared
    ]


def _quotes(entry: ReviewEntry, target: Target, forms: FormRows, text_at: Callable[[int, str], str]) -> bool:
    typed = entry.cells["typed"]
    if target.field:
        return says_the_same(typed, text_at(target.row, target.field))
    return not typed or entry.row_number is None or forms.says_anywhere(target.row, typed)


def _has_changed(entry: ReviewEntry, versions: Mapping[Place, str]) -> bool:
    return entry.cells["content"] not in ("", version_of(entry.form, versions))


def version_of(form: Place, versions: Mapping[Place, str]) -> str:
    """With a mark before it, so that no spreadsheet takes it for a number."""
    return "§" + (versions.get(form._replace(cell="")) or versions.get(Place(form.file), ""))


def _settles(entry: ReviewEntry, problem: Problem) -> bool:
    """No error can be confirmed away: what it holds back is still not counted."""
    can_settle = entry.action == "left_out" or (entry.action == "confirmed" and problem.severity == "warning")
    if not can_settle or entry.headings or not entry.covers(problem.place):
        return False
    if entry.row_number is None:
        return True
    is_there = row_of(problem.place.cell) == entry.row_number and entry.form.cell in ("", problem.place.cell)
    return is_there and problem.severity != "error" and key(entry.cells["typed"]) in ("", key(problem.value))


def _is_shut(entry: ReviewEntry, forms: FormRows, problems: Sequence[Problem]) -> bool:
    """A file or sheet that an error keeps from being read has no rows, and that error already says why."""
    if not entry.is_whole or entry.headings or forms.under(entry):
        return False
    return any(problem.severity == "error" and entry.covers(problem.place) for problem in problems)


def _why_not(entry: ReviewEntry, forms: FormRows) -> Problem:
    targets = forms.under(entry)
    if not targets:
        return entry.problem("review-lapsed/place")
    quoting = [target for target in targets if _quotes(entry, target, forms, forms.text)]
    if not quoting:
        row, field, _ = targets[0]
        now = forms.text(row, field) if field else forms.content(row)
        return entry.problem("review-lapsed", typed=entry.cells["typed"], now=now)
    if any(forms.is_as_seen(target.row, entry) for target in quoting):
        return entry.problem("review-invalid/several")
    return entry.problem("review-lapsed/shifted", now=forms.content(quoting[0].row))


def _cell_of(use: EntryUse) -> tuple[int, str]:
    return use.target.row, use.target.field


def _row_of(use: EntryUse) -> tuple[int, str]:
    return use.target.row, ""


def _without_conflicts(
    uses: list[EntryUse], subject: Callable[[EntryUse], tuple[int, str]]
) -> tuple[list[EntryUse], list[Problem]]:
    """The narrowest use for each subject. Where two are as narrow and disagree, none counts."""
    rivals = defaultdict(list)
    for use in uses:
        rivals[subject(use)].append(use)
    kept, problems = [], {}
    for same in rivals.values():
        reach = min((use.reach for use in same), key=_NARROWEST_FIRST.index)
        first, *others = (use for use in same if use.reach == reach)
        if other := next((use.entry for use in others if not _agree(use.entry, first.entry)), None):
            problems[first.entry.place] = first.entry.problem("review-conflict", other=other.place)
            problems[other.place] = other.problem("review-conflict", other=first.entry.place)
        else:
            kept.append(first)
    return kept, list(problems.values())


def _agree(one: ReviewEntry, other: ReviewEntry) -> bool:
    if one.action == other.action == "corrected":
        return says_the_same(one.cells["change"], other.cells["change"])
    return one.action == other.action
