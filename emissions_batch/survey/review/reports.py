"""Whose report a row is, and for when, once the review sheet has corrected that."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.core.values.periods import Period, parse_period
from emissions_batch.survey.review.entries import ReviewEntry, covers
from emissions_batch.survey.review.holding import Hold
from emissions_batch.survey.review.places import meaning
from emissions_batch.survey.review.sealing import Sealer
from emissions_batch.survey.review.seals import HAD_RIVAL


class Reports:
    def __init__(self, corrected: Mapping[tuple[int, str], str], sealer: Sealer) -> None:
        """`corrected` has the texts that stand, by row and field."""
        self._corrected, self._sealer = corrected, sealer

    def of_one_report(self, entry: ReviewEntry, holds: Sequence[Hold]) -> list[Hold]:
        """Without the copies that have been given to another period or enterprise."""
        own = next((hold for hold in holds if hold.targets and covers(entry.form, hold.form)), None)
        if not own:
            return list(holds)
        return [hold for hold in holds if not hold.targets or self._are_one(own.targets[0].row, hold.targets[0].row)]

    def has_lost_its_rival(self, entry: ReviewEntry, holds: Sequence[Hold]) -> bool:
        """What was left out beside another form would be lacking altogether once that form is gone."""
        if entry.action != "left_out" or not entry.seal or HAD_RIVAL not in entry.seal.marks:
            return False
        rows = [hold.targets[0].row for hold in holds if hold.targets]
        return bool(rows) and not any(self._are_one(row, rival) for row in rows for rival in self._sealer.rivals(row))

    def _are_one(self, row: int, other: int) -> bool:
        return self._who(row) == self._who(other) and self._period(row).overlaps(self._period(other))

    def _who(self, row: int) -> str:
        number, name = (self._corrected.get((row, f), self._sealer.forms.text(row, f)) for f in ("id", "name"))
        return meaning(number) or meaning(name)

    def _period(self, row: int) -> Period:
        with suppress(KeyError, UnreadableError):
            return parse_period(self._corrected[row, "period"])
        return self._sealer.period(row)
