"""Where one review entry holds: in the forms that still say what its writer saw, whatever they are now called."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import PurePosixPath
from typing import NamedTuple

from emissions_batch.core.findings.codes import Place, Problem, UnreadableError
from emissions_batch.core.values.ids import name_key
from emissions_batch.core.values.periods import parse_period
from emissions_batch.core.values.text import key
from emissions_batch.survey.review.entries import ReviewEntry, covers
from emissions_batch.survey.review.forms import FormIndex
from emissions_batch.survey.review.places import Target, meaning, row_of
from emissions_batch.survey.review.sealing import Sealer
from emissions_batch.survey.review.seals import HAD_RIVAL, HAD_TWIN, Seal
from emissions_batch.survey.roster.sites import Site


class Hold(NamedTuple):
    """One form in which an entry holds."""

    form: Place
    """Without a sheet, if the entry is about the whole file."""
    targets: list[Target]
    """The cells, or the rows, that it names."""
    settled: list[Problem]
    """The findings about the file, the sheet or a header that it settles."""


class FormsRead(NamedTuple):
    """What the intake knows of the forms, besides their cells."""

    forms: FormIndex
    problems: Sequence[Problem]
    roster: Sequence[Site]
    checksums: Mapping[Place, str]


class HoldFinder:
    def __init__(self, sealer: Sealer, read: FormsRead) -> None:
        self._sealer, self._forms, self._index = sealer, sealer.forms, read.forms
        self._checksums, self._problems = read.checksums, defaultdict(list)
        for problem in read.problems:
            self._problems[problem.place.file].append(problem)
        self._listed_as = {name_key(site.name): {name_key(site.id), *site.name_keys} for site in read.roster}
        self._corrected_to: dict[str, set[tuple[int, str]]] = defaultdict(set)
        self._renamed: set[tuple[int, str]] = set()

    def note_correction(self, text: str, targets: Sequence[Target]) -> None:
        """From now on an entry may quote this text of these cells, as well as what was typed in them."""
        self._corrected_to[meaning(text)] |= {(target.row, target.field) for target in targets}
        self._renamed |= {(target.row, name_key(text)) for target in targets if target.field == "name"}

    def holds(self, entry: ReviewEntry) -> list[Hold]:
        """A sealed entry holds in every copy of its form, and in a changed form while its own rows are the same."""
        if not entry.seal:
            hold = self._in(entry.form, entry) if self._is_as_seen(entry) else None
            return [hold] if hold else []
        holds = [hold for form in self._copies_meant(entry, entry.seal) if (hold := self._in(form, entry))]
        if not any(covers(entry.form, hold.form) for hold in holds):
            holds += self._in_changed_form(entry, entry.seal, may_be_renamed=not holds)
        return holds

    def _copies_meant(self, entry: ReviewEntry, seal: Seal) -> list[Place]:
        """A form that already said just the same was another subject, and so is another sheet of the same workbook.

        Then only names tell them apart. The file's own name serves after all have been moved.
        """
        copies = [form for form in entry.copies if self._may_be_its_sheet(entry, seal, form)]
        if HAD_TWIN not in seal.marks:
            return copies
        name = PurePosixPath(entry.cells["file"].replace("\\", "/")).name
        moved = [form for form in copies if key(PurePosixPath(form.file).name) == key(name)]
        is_moved = len(moved) == 1 and len(copies) > 1 and not entry.form.file and not entry.may_return
        return moved if is_moved else [form for form in copies if form.file == entry.form.file]

    def _may_be_its_sheet(self, entry: ReviewEntry, seal: Seal, form: Place) -> bool:
        """Under another name, only if no sheet has the old name, and no other sheet could be taken for it."""
        if key(form.sheet) == key(entry.form.sheet) or not entry.form.sheet:
            return True
        return HAD_RIVAL not in seal.marks and not self._index.has_sheet(form._replace(sheet=entry.form.sheet))

    def why_not(self, entry: ReviewEntry) -> Problem:
        if not entry.form.file:
            is_moved = entry.seal and any(map(self._forms.tables_in, self._copies_meant(entry, entry.seal)))
            return entry.problem("review-lapsed/period" if is_moved else "review-lapsed/file", file=entry.cells["file"])
        first, quoting = next(self._forms.under(entry, entry.form), None), self._quoting(entry.form, entry)
        if quoting and any(covers(entry.form, form) for form in entry.copies):
            return entry.problem("review-lapsed/period")
        if first and not quoting:
            now = self._forms.text(first.row, first.field) if first.field else self._forms.in_words(first.row)
            return entry.problem("review-lapsed", typed=entry.cells["typed"], now=now)
        is_bare = not entry.seen and not entry.seal
        if not first and is_bare:
            return entry.problem("review-lapsed/place")
        if quoting and is_bare and not any(self._is_row_as_seen(target.row, entry) for target in quoting):
            now = self._forms.text(quoting[0].row, "name")
            return entry.problem("review-lapsed/enterprise", name=entry.cells["enterprise"], now=now)
        if not first or entry.row_number is None:
            return entry.problem("review-lapsed/changed")
        if not entry.seal and any(self._is_row_as_seen(target.row, entry) for target in quoting):
            return entry.problem("review-invalid/several")
        return entry.problem("review-lapsed/shifted", now=self._forms.in_words(quoting[0].row))

    def _in(self, form: Place, entry: ReviewEntry) -> Hold | None:
        """The entry at its own row of this form."""
        form, targets = form._replace(cell=""), self._quoting(form, entry)
        if entry.seal and entry.row_number is None:
            first = self._sealer.period(targets[0].row) if targets else self._sealer.period_of_form(form)
            if not first.overlaps(entry.seal.period) or not all(self._may_date(entry, own) for own in targets[:1]):
                return None
        elif entry.row_number is not None:
            targets = self._the_one_cell(targets, entry)
        settled = [problem for problem in self._problems.get(form.file, ()) if _settles(entry, form, problem)]
        if targets and not entry.is_of_file:
            form = self._forms.block(targets[0].row).place
        elif settled and not entry.is_of_file:
            form = settled[0].place._replace(cell="")
        # A file or sheet that an error keeps from being read has no rows, and that error already says why.
        errors = (problem for problem in self._problems.get(form.file, ()) if problem.severity == "error")
        is_shut = entry.is_whole and any(covers(form, problem.place) for problem in errors)
        return Hold(form, targets, settled) if targets or settled or is_shut else None

    def _quoting(self, form: Place, entry: ReviewEntry) -> list[Target]:
        """The cells at the entry's place that say its 填报值, or that an entry has corrected to that."""
        typed = meaning(entry.cells["typed"])
        corrected = self._corrected_to.get(typed, set())
        if entry.row_number is None and entry.headings:
            as_typed = [
                target._replace(header_unit=heading.unit)
                for table in self._forms.tables_in(form)
                if (heading := entry.headings.get(self._forms.cells.blocks[table].kind))
                for target in self._forms.saying(table, heading.field, entry.cells["typed"])
            ]
            if not corrected or (as_typed and entry.action == "corrected"):
                return as_typed
            others = (
                self._forms.target(entry, row) for row, _ in corrected if covers(form, self._forms.block(row).place)
            )
            return sorted({*as_typed, *(target for target in others if target and target[:2] in corrected)})
        return [target for target in self._forms.under(entry, form) if self._quotes(entry, target)]

    def _quotes(self, entry: ReviewEntry, target: Target) -> bool:
        typed = meaning(entry.cells["typed"])
        if target.field:
            return typed == meaning(self._forms.text(*target[:2])) or target[:2] in self._corrected_to.get(typed, ())
        texts = (meaning(self._forms.text(target.row, field)) for field in self._forms.block(target.row).fields)
        return not typed or entry.row_number is None or typed in texts

    def _the_one_cell(self, targets: list[Target], entry: ReviewEntry) -> list[Target]:
        """One row of a sideways form is several of ours, and an entry must mean just one cell of it."""
        if seal := entry.seal:
            targets = [own for own in targets if self._sealer.period(own.row).overlaps(seal.period)]
            targets = [own for own in targets if self._may_date(entry, own)]
            if len(targets) > 1:
                targets = [own for own in targets if self._sealer.of_row(own) == seal.rows] or targets
        else:
            targets = [own for own in targets if self._is_row_as_seen(own.row, entry)]
        targets = [own for own in targets if self._forms.address(own) == entry.form.cell] or targets
        cells = {(self._forms.block(own.row).place, own.field and self._forms.address(own)) for own in targets}
        return targets if len(cells) == 1 else []

    def _may_date(self, entry: ReviewEntry, target: Target) -> bool:
        """An undated form that was given March is not March's once it lies in April's folder."""
        period = self._sealer.period(target.row)
        if entry.seal and entry.action == "corrected" and target.field == "period" and period != entry.seal.period:
            with suppress(UnreadableError):
                return period[1:] == entry.seal.period[1:] or period.overlaps(parse_period(entry.change))
        return True

    def _in_changed_form(self, entry: ReviewEntry, seal: Seal, may_be_renamed: bool) -> list[Hold]:
        """Under its own name. If that is gone, under any other, provided that there is just one such form."""
        if not seal.rows:
            return []
        form, may_stray = entry.form._replace(cell=""), not entry.tells_forms_apart and HAD_RIVAL not in seal.marks
        if may_stray and not self._index.has_sheet(form):
            form = Place(form.file)
        if entry.row_number is None:
            targets = self._quoting(form, entry)
            if not targets or self._sealer.of_rows(targets) != seal.rows or not self._may_date(entry, targets[0]):
                return []
            form = form if entry.is_of_file else self._forms.block(targets[0].row).place
            return [Hold(form, targets, [])] if self._sealer.period(targets[0].row).overlaps(seal.period) else []
        anywhere = may_stray and may_be_renamed and not form.file and not entry.may_return
        targets = [
            target
            for target in self._sealer.rows_sealed(entry, seal)
            if anywhere or covers(form, self._forms.block(target.row).place)
            if self._quotes(entry, target) and self._may_date(entry, target)
        ]
        return [Hold(self._forms.block(targets[0].row).place, targets, [])] if len(targets) == 1 else []

    def _is_as_seen(self, entry: ReviewEntry) -> bool:
        """For an entry without a seal about a whole sheet or file. One about a row is looked at row by row."""
        if entry.row_number is not None:
            return True
        if entry.seen.startswith("§"):
            checksum = self._checksums.get(entry.form._replace(cell="")) or self._checksums.get(Place(entry.form.file))
            return entry.seen == f"§{checksum}"
        targets = self._quoting(entry.form, entry)
        return not targets or any(self._is_row_as_seen(target.row, entry) for target in targets)

    def _is_row_as_seen(self, row: int, entry: ReviewEntry) -> bool:
        """By the words of its 核对内容. An entry that a person has just added has none, but may name the enterprise."""
        if entry.seen:
            return key(entry.seen) in (key(self._forms.in_words(row, with_units)) for with_units in (True, False))
        return self._is_its_enterprise(row, name_key(entry.cells["enterprise"]))

    def _is_its_enterprise(self, row: int, name: str) -> bool:
        """The name may be a short one, the roster's, a corrected one, or that of another form with the same id."""
        typed = self._forms.text(row, "name")
        if not name or not typed or name in name_key(typed) or (row, name) in self._renamed:
            return True
        rows = self._sealer.rows_of(self._sealer.who(row))
        own = {name_key(self._forms.text(other, field)) for other in rows for field in ("name", "id")} - {""}
        return not own.isdisjoint({name, *self._listed_as.get(name, ())})


def _settles(entry: ReviewEntry, form: Place, problem: Problem) -> bool:
    """No error can be confirmed away: what it holds back is still not counted."""
    can_settle = entry.action == "left_out" or (entry.action == "confirmed" and problem.severity == "warning")
    if not can_settle or entry.headings or not covers(form, problem.place):
        return False
    if entry.row_number is None:
        return True
    is_there = row_of(problem.place.cell) == entry.row_number and entry.form.cell in ("", problem.place.cell)
    return is_there and problem.severity != "error" and key(entry.cells["typed"]) in ("", key(problem.value))
