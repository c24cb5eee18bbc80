"""The review sheet's entries as tables: those that were applied, and those that were not."""

from collections.abc import Sequence

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.findings.codes import Place
from emissions_batch.core.schemas.base import column_types, empty_table
from emissions_batch.core.schemas.review import Applied
from emissions_batch.survey.review.entries import ReviewEntry
from emissions_batch.survey.review.matching import Matches
from emissions_batch.survey.review.places import FormRows, Target

_NO_ROW = Target(-1, "")


def applied_entries(matches: Matches, forms: FormRows) -> DataFrame[Applied]:
    """Once for each row that they concern. 填报值 is what the form says, even where a correction was corrected."""
    records = [
        _record(use.entry, use.entry.action, use.target, forms.block(use.target.row).place)
        | ({"typed": forms.text(*use.target[:2])} if use.entry.action == "corrected" else {})
        for use in matches.uses
    ]
    with_rows = {use.entry for use in matches.uses}
    without_rows = {entry: matches.holds[entry][0].form for entry, _ in matches.settled if entry not in with_rows}
    return _table(records + [_record(entry, entry.action, _NO_ROW, form) for entry, form in without_rows.items()])


def past_entries(matches: Matches) -> DataFrame[Applied]:
    """Each of the others once, with its state as its action."""
    records = []
    for entry, state in matches.states.items():
        holds, named = matches.holds[entry], Place(entry.form.file or entry.cells["file"], entry.form.sheet)
        target = next((target for hold in holds for target in hold.targets), _NO_ROW)
        if state != "applied":
            records.append(_record(entry, state, target, holds[0].form if holds else named))
    return _table(records)


def _record(entry: ReviewEntry, action: str, target: Target, form: Place) -> dict[str, object]:
    return {
        "row": target.row,
        "action": action,
        "field": target.field,
        "corrected": entry.change,
        "entry": str(entry.place),
        "source_file": form.file,
        "source_sheet": form.sheet,
    } | {name: entry.cells[name] for name in ("item", "typed", "reason", "handler", "date", "withdrawn")}


def _table(records: Sequence[dict[str, object]]) -> DataFrame[Applied]:
    if not records:
        return empty_table(Applied)
    types = column_types(Applied)
    return Applied.validate(pd.DataFrame(records, columns=list(types)).astype(types), inplace=True)
