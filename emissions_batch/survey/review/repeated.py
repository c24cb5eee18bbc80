"""A new form that repeats a slip which was corrected in an old one. It is asked about again, with the same cure."""

from collections.abc import Iterator

import pandas as pd

from emissions_batch.core.findings.flags import Findings, flag
from emissions_batch.core.values.periods import Period
from emissions_batch.survey.forms.model import AMOUNTS, IDENTIFYING, TIMES
from emissions_batch.survey.review.entries import ReviewEntry
from emissions_batch.survey.review.matching import Matches
from emissions_batch.survey.review.places import Target
from emissions_batch.survey.review.sealing import Sealer
from emissions_batch.survey.review.seals import HAD_RIVAL, Seal


def repeated_slips(matches: Matches, sealer: Sealer) -> Findings:
    """Where several entries were about such a cell, the latest is offered."""
    corrected = {use.target[:2] for use in matches.uses if use.entry.action == "corrected"}
    counted = {use.target.row for use in matches.uses if use.entry.action == "counted"}
    offers = {}
    for entry in sorted(matches.states, key=lambda entry: entry.turn):
        state, holds = matches.states[entry], matches.holds[entry]
        if entry.action in ("corrected", "left_out") and state != "withdrawn" and (state == "applied" or not holds):
            for row, field, _ in _repeats(entry, matches, sealer):
                if (row, field) not in corrected and (entry.action == "corrected" or row not in counted):
                    offers[row, field] = entry
    if not offers:
        return []
    found = pd.DataFrame(
        [
            (row, field or _amount_field(row, sealer), entry.change, entry.action, entry.cells["file"])
            for (row, field), entry in offers.items()
        ],
        columns=["row", "field", "change", "action", "file"],
    )
    suggestion = found["change"].where(found["action"] == "corrected", "left_out")
    details = {"change": found["change"], "file": found["file"], "suggestion": suggestion}
    return flag("review-repeated", found["row"], found["field"], **details)


def _repeats(entry: ReviewEntry, matches: Matches, sealer: Sealer) -> Iterator[Target]:
    """In other forms for the same period. A correction is also looked for in the site's next form."""
    holds, seal, forms = matches.holds[entry], entry.seal, sealer.forms
    if holds and holds[0].targets:
        now = sealer.seal(entry.cells, holds[0].form, holds[0].targets[:1])
        seal = now._replace(marks=seal.marks) if seal else now
    if not seal or not seal.cell or entry.is_whole or (entry.tells_forms_apart and HAD_RIVAL in seal.marks):
        return
    fields = {heading.field for heading in entry.headings.values()}
    if not fields.isdisjoint(TIMES) and not entry.cells["typed"]:
        return  # the next undated form may be for any month
    files = {hold.form.file for hold in holds}
    sheets = {forms.block(target.row).place for hold in holds for target in hold.targets}
    is_of_any_stage = entry.action == "corrected" and not fields.isdisjoint((*AMOUNTS, *IDENTIFYING))
    following = _next_period(seal, sealer) if entry.action == "corrected" else None

    for sheet, period, rows in sealer.reports_of(seal.who):
        is_again = period.overlaps(seal.period) and sheet not in sheets
        if is_again or (period == following and sheet.file not in files):
            for target in filter(None, (forms.target(entry, row) for row in rows)):
                is_alike = sealer.stage(target.row) == seal.stage or (is_again and is_of_any_stage)
                if is_alike and sealer.of_cell(target) == seal.cell:
                    yield target


def _next_period(seal: Seal, sealer: Sealer) -> Period | None:
    periods = (period for _, period, _ in sealer.reports_of(seal.who))
    return min((period for period in periods if seal.period.year and seal.period.ends_before(period)), default=None)


def _amount_field(row: int, sealer: Sealer) -> str:
    return next((field for field in AMOUNTS if sealer.forms.text(row, field)), "id")
