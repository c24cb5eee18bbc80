"""One history for each cell: of all the entries that hold there, which stands.

An entry that holds nowhere has lapsed, and is a warning at its own cell.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.language import Text
from emissions_batch.survey.forms.columns import unit_field
from emissions_batch.survey.review.entries import OVERWRITTEN, ReviewEntry, covers
from emissions_batch.survey.review.holding import FormsRead, Hold, HoldFinder
from emissions_batch.survey.review.places import FormRows, Target, meaning
from emissions_batch.survey.review.reports import Reports
from emissions_batch.survey.review.sealing import Sealer
from emissions_batch.survey.review.seals import IS_SHARE

STATES = {
    "applied": Text("已采用", "applied"),
    "lapsed": Text("已失效", "lapsed"),
    "waiting": Text("原表不在其中", "form not here"),
    "superseded": Text("已被取代", "superseded"),
    "withdrawn": Text("已撤回", "withdrawn"),
}
_NARROWEST_FIRST = ("share", "cell", "cell above", "sheet", "file")
"""share: one row's part of a merged cell. cell above: the row has its text from the cell that the entry names."""


class EntryUse(NamedTuple):
    entry: ReviewEntry
    target: Target
    reach: str
    """How the entry comes to speak of this target: one of _NARROWEST_FIRST."""
    is_own: bool
    """False in a copy of the form that the entry names."""


class Matches(NamedTuple):
    uses: list[EntryUse]
    """Those that stand: one correction for each cell, one verdict on whether a row counts, and the confirmations."""
    settled: list[tuple[ReviewEntry, Problem]]
    """The findings about files, sheets and headers that a verdict settles."""
    problems: list[Problem]
    holds: dict[ReviewEntry, list[Hold]]
    """Of every entry, whether or not it stands."""
    states: dict[ReviewEntry, str]
    """One of STATES."""
    shares: set[ReviewEntry]
    """The corrections that each give one row's share of a merged cell."""


def match_entries(entries: Sequence[ReviewEntry], sealer: Sealer, read: FormsRead) -> Matches:
    forms, finder = sealer.forms, HoldFinder(sealer, read)
    holds, steps = _find_all([entry for entry in entries if entry.fault in ("", OVERWRITTEN)], finder, forms)
    holds = {entry: holds.get(entry, []) for entry in entries}
    shares = _shares(holds, sealer)

    def uses_of(some: Iterable[ReviewEntry]) -> list[EntryUse]:
        return [use for entry in some for use in _uses(entry, holds[entry], entry in shares, forms)]

    # Corrections of who and when come first, since they decide which forms are copies and rivals of each other.
    naming = (entry for entry in entries if entry.action == "corrected" and entry.tells_forms_apart)
    named, _ = _standing([use for use in uses_of(naming) if not use.entry.is_withdrawn], steps)
    reports = Reports({use.target[:2]: use.entry.change for use in named}, sealer)
    alone = {entry for entry in entries if reports.has_lost_its_rival(entry, holds[entry])}
    holds = {entry: [] if entry in alone else reports.of_one_report(entry, holds[entry]) for entry in entries}

    uses = uses_of(entries)
    live = [use for use in uses if not use.entry.is_withdrawn]
    deciding, conflicts = _standing([use for use in live if use.entry.action != "confirmed"], steps)
    deciding, in_vain = _after_leaving_out(deciding)
    standing = deciding + _confirming(uses, deciding, forms)
    settled = [(e, own) for e in entries if not e.is_withdrawn for hold in holds[e] for own in hold.settled]

    applied = {use.entry for use in standing} | {entry for entry, _ in settled}
    states = _states(holds, applied, live, sealer) | {entry: "lapsed" for entry in alone if not entry.is_withdrawn}
    faults = [
        entry.problem(entry.fault, item=entry.cells["item"], row=entry.cells["row"])
        for entry in entries
        if entry.fault and states[entry] in ("lapsed", "applied")
    ]
    lapsed = (entry for entry in entries if states[entry] == "lapsed" and not entry.fault)
    lapses = [entry.problem("review-lapsed/rival") if entry in alone else finder.why_not(entry) for entry in lapsed]
    return Matches(standing, settled, faults + lapses + conflicts + in_vain, holds, states, shares)


def _find_all(
    entries: Sequence[ReviewEntry], finder: HoldFinder, forms: FormRows
) -> tuple[dict[ReviewEntry, list[Hold]], dict[ReviewEntry, int]]:
    """An entry may quote what another has corrected its cell to. Its step says how many such links lead to it."""
    holds, steps = dict[ReviewEntry, list[Hold]](), dict[ReviewEntry, int]()
    waiting = [entry for entry in entries if entry.action == "corrected"]
    for step in range(len(waiting)):
        found = {entry: own for entry in waiting if (own := finder.holds(entry))}
        if not found:
            break
        for entry, own in found.items():
            finder.note_correction(entry.change, [use.target for use in _uses(entry, own, False, forms)])
        holds, steps = holds | found, steps | dict.fromkeys(found, step)
        waiting = [entry for entry in waiting if entry not in found]
    return holds | {entry: finder.holds(entry) for entry in entries if entry.action != "corrected"}, steps


def _shares(holds: Mapping[ReviewEntry, list[Hold]], sealer: Sealer) -> set[ReviewEntry]:
    """A merged cell is split where it must be, and where a person has at one time given several of its rows a value."""
    shares, by_cell = set(), defaultdict(list)
    for entry, own in holds.items():
        if entry.action != "corrected" or entry.row_number is None or not own:
            continue
        target = own[0].targets[0]
        if (entry.seal and IS_SHARE in entry.seal.marks) or sealer.must_be_split(target):
            shares.add(entry)
        elif not entry.seal and not entry.is_withdrawn:
            by_cell[sealer.forms.sharing(target)[0], target.field].append((target.row, entry))
    return shares | {entry for same in by_cell.values() if len(dict(same)) > 1 for _, entry in same}


def _uses(entry: ReviewEntry, holds: Sequence[Hold], is_share: bool, forms: FormRows) -> Iterable[EntryUse]:
    is_at_home = any(covers(entry.form, hold.form) for hold in holds)
    for hold in holds:
        is_own = not is_at_home or covers(entry.form, hold.form)
        reaches: dict[Target, str] = {}
        for target in hold.targets:
            if entry.row_number is None:
                reaches[target] = "file" if entry.is_of_file else "sheet"
            elif entry.action in ("left_out", "counted"):
                reaches[target] = "cell"
            elif is_share:  # a period that is given to some rows of a list must not pass to the others
                served = [] if target.field == "period" else forms.served_by(target)
                reaches = {target._replace(row=row): "cell above" for row in served} | reaches | {target: "share"}
            else:
                cell = [target._replace(row=row) for row in forms.sharing(target)]
                below = {target._replace(row=row): "cell above" for row in forms.served_by(cell[0])}
                reaches = below | reaches | dict.fromkeys(cell, "cell")
        yield from (EntryUse(entry, target, reach, is_own) for target, reach in reaches.items())


def _standing(uses: Sequence[EntryUse], steps: Mapping[ReviewEntry, int]) -> tuple[list[EntryUse], list[Problem]]:
    """The latest for each cell, and for whether a row counts. If two are as late and disagree, that is a warning."""
    histories = defaultdict(list)
    for use in uses:
        histories[use.target.row, use.target.field if use.entry.action == "corrected" else ""].append(use)
    standing, problems = [], {}
    for history in histories.values():
        *others, last = _latest(history, steps)
        standing.append(last)
        for other in (use.entry for use in others if not _agree(use.entry, last.entry)):
            problems[other] = other.problem("review-conflict", other=last.entry.place, counts=last.entry.change)
    return standing, list(problems.values())


def _latest(history: Sequence[EntryUse], steps: Mapping[ReviewEntry, int]) -> list[EntryUse]:
    """A form's own entries come before those of its copies, and a row's own cell before the one above it.

    Then the later turn counts. Within a turn the later 日期 does, then one that quotes the other, then the narrower.
    """
    if len(history) == 1:
        return list(history)
    has_own_cell = any(use.reach in ("share", "cell") for use in history)
    history = [use for use in history if use.reach != "cell above" or not has_own_cell]
    turn = max((use.is_own, use.entry.turn) for use in history)
    history = [use for use in history if (use.is_own, use.entry.turn) == turn]
    is_dated = all(_date(use.entry) for use in history)

    def rank(use: EntryUse) -> tuple[object, ...]:
        return is_dated and _date(use.entry), steps.get(use.entry, 0), -_NARROWEST_FIRST.index(use.reach)

    highest = max(map(rank, history))
    return [use for use in history if rank(use) == highest]


def _date(entry: ReviewEntry) -> list[int]:
    numbers = [int(number) for number in re.findall(r"\d+", entry.cells["date"])]
    return numbers if len(numbers) >= 3 and 2000 <= numbers[0] < 2100 else []


def _agree(one: ReviewEntry, other: ReviewEntry) -> bool:
    return one.action == other.action and (one.action != "corrected" or meaning(one.change) == meaning(other.change))


def _after_leaving_out(deciding: Sequence[EntryUse]) -> tuple[list[EntryUse], list[Problem]]:
    """A later value for the very cell that was left out brings its row back. One for another cell is a warning."""
    left_out = {use.target.row: use for use in deciding if use.entry.action == "left_out"}
    later = [
        use
        for use in deciding
        if use.entry.action == "corrected" and use.target.row in left_out
        if use.entry.turn > left_out[use.target.row].entry.turn
    ]
    back = {use.target.row for use in later if use.target.field == left_out[use.target.row].target.field}
    counting = {use.entry for use in deciding if use.target.row in back or use.target.row not in left_out}
    in_vain = dict.fromkeys(use.entry for use in later if use.entry not in counting)
    standing = [use for use in deciding if use.entry.action != "left_out" or use.target.row not in back]
    return standing, [entry.problem("review-not-counted/left-out") for entry in in_vain]


def _confirming(uses: Sequence[EntryUse], deciding: Sequence[EntryUse], forms: FormRows) -> list[EntryUse]:
    """A confirmation is of the value that stood. It ends when that, its unit or its amount is corrected or restored."""
    standing = {use.target[:2]: use.entry for use in deciding if use.entry.action == "corrected"}
    in_row = defaultdict(list)
    for use in (use for use in uses if use.entry.action == "corrected"):
        in_row[use.target.row].append(use)

    def stands(entry: ReviewEntry, row: int, field: str) -> bool:
        changed = {use.target.field for use in in_row[row] if use.entry.turn > entry.turn}
        if not field:
            return not changed
        if any(unit_field(field) == other or unit_field(other) == field for other in changed):
            return False
        correction, quoted, typed = standing.get((row, field)), entry.cells["typed"], forms.text(row, field)
        if meaning(quoted) == meaning(correction.change if correction else typed):
            return True
        is_later = correction and (entry.turn, entry.row.number) > (correction.turn, correction.row.number)
        return bool(is_later) and meaning(quoted) == meaning(typed)

    confirmations = (use for use in uses if use.entry.action == "confirmed" and not use.entry.is_withdrawn)
    return list({use.target[:2]: use for use in confirmations if stands(use.entry, *use.target[:2])}.values())


def _states(
    holds: Mapping[ReviewEntry, list[Hold]], applied: set[ReviewEntry], live: Sequence[EntryUse], sealer: Sealer
) -> dict[ReviewEntry, str]:
    """A lapsed entry needs no more warning once a later one has settled that item of the new form."""
    later = defaultdict(list)
    for use in live if not all(holds.values()) else ():
        later[sealer.who(use.target.row)].append(use)

    def is_settled_anew(entry: ReviewEntry) -> bool:
        seal = entry.seal
        return seal is not None and any(
            use.entry.turn > entry.turn
            and sealer.period(use.target.row).overlaps(seal.period)
            and _is_about_the_same(entry, use)
            and (sealer.stage(use.target.row) == seal.stage or sealer.of_cell(use.target) == seal.cell)
            for use in later.get(seal.who, ())
        )

    def state(entry: ReviewEntry) -> str:
        if entry.is_withdrawn or entry in applied:
            return "withdrawn" if entry.is_withdrawn else "applied"
        if holds[entry]:
            return "superseded" if any(hold.targets for hold in holds[entry]) else "applied"
        if entry.may_return and not entry.fault:
            return "waiting"
        return "superseded" if is_settled_anew(entry) else "lapsed"

    return {entry: state(entry) for entry in holds}


def _is_about_the_same(lapsed: ReviewEntry, later: EntryUse) -> bool:
    if later.entry.action == "left_out" or lapsed.is_whole:
        return later.entry.action == "left_out" or later.entry.is_whole
    if not lapsed.headings:
        return later.entry.action != "corrected"
    return any(heading.field == later.target.field for heading in lapsed.headings.values())
