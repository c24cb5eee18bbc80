"""The filled rows of a review sheet, each with the forms that it may speak of."""

import re
import sys
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from emissions_batch.core import markers
from emissions_batch.core.findings.codes import Place, Problem
from emissions_batch.core.language import Text
from emissions_batch.core.values.text import is_blank, key
from emissions_batch.survey.bureau.sheets import BureauRow
from emissions_batch.survey.forms.columns import KINDS
from emissions_batch.survey.forms.headers import IGNORED, Heading, Vocabulary
from emissions_batch.survey.forms.model import IDENTIFYING
from emissions_batch.survey.review.forms import FormIndex, is_still_there
from emissions_batch.survey.review.seals import Registration, Seal, read_content, read_registration

# Users' files hold these words: changing one changes the review format.
VERDICTS = {
    "confirmed": Text("核实无误", "confirmed"),
    "left_out": Text("不计入", "leave out"),
    "counted": Text("计入", "count"),
}
WITHDRAW = Text("撤回", "withdraw")
NEWEST = sys.maxsize
"""The turn of an entry that has been made or edited since we last wrote the sheet."""
OVERWRITTEN = "review-invalid/overwritten"
"""核实无误 was typed over a correction. It may mean either figure, so the correction stands, with this warning."""
_ACTIONS = {key(word): action for action, wordings in VERDICTS.items() for word in wordings}
_SEEMS_A_VERDICT = re.compile("核实|无误|属实|正确|确认|计入|删除|作废|不核算|撤回|撤销")
_NO = ("否", "no", "false", "0")


class SheetReach(NamedTuple):
    """Where a review sheet lies, and the files that it governs."""

    folder: Path
    governed: Container[str]


@dataclass(frozen=True, eq=False)
class ReviewEntry:
    action: str
    """corrected, or one of the VERDICTS."""
    form: Place
    """The file as this run names it, blank if it is no input; and the sheet and the cell if they are given."""
    row_number: int | None
    headings: dict[str, Heading]
    """What its 项目 is on each kind of survey sheet. Empty if it speaks of a row as a whole."""
    row: BureauRow
    change: str
    """Its 改为. If that has been emptied, what it was."""
    turn: int
    is_withdrawn: bool
    seen: str
    """The words of its 核对内容."""
    seal: Seal | None
    copies: Sequence[Place]
    """The sheets, or the files, that have the content which it was sealed to."""
    may_return: bool
    """Its form is set aside, or is no input of this run."""
    governed: Container[str]
    """The files that its sheet governs."""
    fault: str = ""
    """The finding, if it cannot be understood."""

    @property
    def cells(self) -> dict[str, str]:
        return self.row.cells

    @property
    def place(self) -> Place:
        """Its own cell in the review sheet."""
        return self.row.place

    @property
    def possible_forms(self) -> list[Place]:
        """Those that must be read with it in mind."""
        return [form for form in (self.form, *self.copies) if form.file]

    @property
    def is_whole(self) -> bool:
        """Whether it speaks of a whole sheet or file, and of no field."""
        return self.row_number is None and not self.headings

    @property
    def is_of_file(self) -> bool:
        return self.row_number is None and not self.form.sheet

    @property
    def tells_forms_apart(self) -> bool:
        """Of two like forms, this is meant for just one: it drops it, or gives it to another site or period."""
        is_identifying = any(heading.field in IDENTIFYING for heading in self.headings.values())
        return self.action == "left_out" or (self.action == "corrected" and is_identifying)

    def problem(self, code: str, **details: object) -> Problem:
        return Problem(code, self.place, self.change, details)


def covers(form: Place, sheet: Place) -> bool:
    """A form without a sheet is the whole file."""
    return sheet.file == form.file and key(form.sheet) in ("", key(sheet.sheet))


def subject_of(cells: Mapping[str, object]) -> tuple[str, ...]:
    """What a row of the sheet speaks of, in the form in which two rows are compared."""
    return tuple(key(str(cells[name])) for name in ("file", "sheet", "row", "cell", "item", "typed"))


def action_of(change: str) -> str:
    said = key(change).rstrip("。.!")
    return _ACTIONS.get(said, "confirmed" if markers.IT_IS_RIGHT.fits(said) else "corrected")


def as_it_stands(cells: Mapping[str, str]) -> tuple[str, bool]:
    """A row's 改为, and whether it is withdrawn: in the column for that, or by emptying its 改为.

    A new 改为 in a row that was withdrawn is meant to count.
    """
    registered, change = read_registration(cells["registered"]), cells["change"]
    if not change or key(change) in WITHDRAW:
        return registered.change if registered else "", True
    if registered and registered.is_withdrawn and change != registered.change:
        return change, False
    return change, not is_blank(cells["withdrawn"]) and key(cells["withdrawn"]) not in _NO


def own_registrations(rows: Sequence[BureauRow]) -> dict[Place, Registration]:
    """By the row's place. A row that was copied in Excel has the registration of another, which does not count."""
    found: dict[tuple[str, Registration], BureauRow] = {}
    for row in rows:
        if registered := read_registration(row.cells["registered"]):
            first = found.setdefault((row.place.file, registered), row)
            if not is_unchanged(first.cells, registered) and is_unchanged(row.cells, registered):
                found[row.place.file, registered] = row
    return {row.place: registered for (_, registered), row in found.items()}


def is_unchanged(cells: Mapping[str, str], registered: Registration) -> bool:
    return as_it_stands(cells) == (registered.change, registered.is_withdrawn)


def is_overwritten(cells: Mapping[str, str], registered: Registration) -> bool:
    change, is_withdrawn = as_it_stands(cells)
    actions = action_of(registered.change), action_of(change)
    return actions == ("corrected", "confirmed") and not is_withdrawn and not registered.is_withdrawn


def read_entries(
    rows: Sequence[BureauRow], reach: SheetReach, index: FormIndex, vocabulary: Vocabulary
) -> list[ReviewEntry]:
    """Those of one review file."""
    registrations, filled = own_registrations(rows), (row for row in rows if as_it_stands(row.cells)[0])
    return [_entry(row, registrations.get(row.place), reach, index, vocabulary) for row in filled]


def _entry(
    row: BureauRow, registered: Registration | None, reach: SheetReach, index: FormIndex, vocabulary: Vocabulary
) -> ReviewEntry:
    folder, governed = reach
    cells, (change, is_withdrawn), (seen, seal) = row.cells, as_it_stands(row.cells), read_content(row.cells)
    file, number = index.find(cells["file"], folder), re.fullmatch(r"第?(\d+)行?", key(cells["row"]))
    headings = _headings(cells["item"], vocabulary)
    fault = _fault(cells, change, bool(number), headings)
    if registered and is_overwritten(cells, registered):
        change, fault = registered.change, OVERWRITTEN
    is_as_registered = registered and (change, is_withdrawn) == (registered.change, registered.is_withdrawn)

    copies = index.copies(seal.form, is_file=not number and not cells["sheet"]) if seal else []
    copies = [form for form in copies if form.file in governed]
    may_return = not file and (row.place in index.waiting or is_still_there(cells["file"], folder))
    if file and file not in governed:
        file, fault = None, fault or ("" if copies else "review-invalid/other-book")
    return ReviewEntry(
        action=action_of(change),
        form=Place(file or "", cells["sheet"], cells["cell"].upper()),
        row_number=int(number[1]) if number else None,
        headings=headings,
        row=row,
        change=change,
        turn=registered.turn if registered and is_as_registered else NEWEST,
        is_withdrawn=is_withdrawn,
        seen=seen,
        seal=seal,
        copies=copies,
        may_return=may_return or bool(seal and not copies and index.is_set_aside(seal.form, folder)),
        governed=governed,
        fault=fault,
    )


def _headings(item: str, vocabulary: Vocabulary) -> dict[str, Heading]:
    found = {kind: vocabulary.heading(kind, item) for kind in KINDS}
    return {kind: heading for kind, heading in found.items() if heading and heading.field != IGNORED}


def _fault(cells: Mapping[str, str], change: str, has_number: bool, headings: Mapping[str, Heading]) -> str:
    is_correction = action_of(change) == "corrected"
    if cells["row"] and not has_number:
        return "review-invalid/row"
    if not headings and (cells["item"] or is_correction):
        return "review-invalid"
    is_remark = any(heading.field == "remark" for heading in headings.values())
    if is_correction and not is_remark and _SEEMS_A_VERDICT.search(change):
        return "review-invalid/verdict"  # 已核实 must not become an enterprise's id
    return ""
