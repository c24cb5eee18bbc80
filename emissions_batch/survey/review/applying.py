"""Apply the review sheet to the cells of a run. The forms themselves are never changed."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import Place, Problem, UnreadableError
from emissions_batch.core.findings.flags import Findings, as_table, with_field
from emissions_batch.core.schemas.base import column_types, empty_table
from emissions_batch.core.schemas.review import Applied
from emissions_batch.core.values.numbers import parse_number
from emissions_batch.core.values.units import find_unit
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.forms.columns import unit_field
from emissions_batch.survey.forms.model import TIMES
from emissions_batch.survey.review.entries import ReviewEntry
from emissions_batch.survey.review.matching import EntryUse, Matches, match_entries
from emissions_batch.survey.review.places import FormRows

IsConfirmed = Callable[[pd.Series, pd.Series], pd.Series]
"""`Reviewed.is_confirmed`, for the steps that need nothing else of it."""
_WHETHER_IT_COUNTS = ("row-total", "row-part", "row-void-unclear", "row-doubted", "cell-struck/row")
"""计入 settles the findings whose codes start with one of these."""
_PERIOD_FROM_ELSEWHERE = ("period-disagrees", "period-from-name")


@dataclass(frozen=True)
class Reviewed:
    cells: Cells
    """With the corrections in them. Rows that are left out are held back, and name no enterprise."""
    forms: FormRows
    matches: Matches
    applied: DataFrame[Applied]
    left_out: pd.Series
    """The numbers of those rows."""
    problems: list[Problem]
    """The reading's, without those that are settled, and with the review sheet's own."""

    def is_confirmed(self, rows: pd.Series, fields: pd.Series) -> pd.Series:
        """Whether each of these cells is confirmed, by itself or with its whole row."""
        if self.applied.empty:
            return pd.Series(False, rows.index)
        confirmed = self.applied.loc[self.applied["action"] == "confirmed", ["row", "field"]]
        cells = set(confirmed.itertuples(index=False, name=None))
        is_named = rows.isin(confirmed["row"])
        found = map_distinct(
            lambda row, field: (row, field) in cells or (row, "") in cells,
            rows[is_named],
            fields[is_named],
            returns=bool,
        )
        return found.reindex(rows.index, fill_value=False)

    def unsettled(self, findings: Findings) -> Findings:
        """Drop what is said of rows that are left out, of confirmed cells, and of the names over a corrected period."""
        if self.applied.empty and self.left_out.empty:
            return findings
        found = with_field(as_table(findings))
        is_warning = map_distinct(lambda remark: remark.severity == "warning", found["remark"], returns=bool)
        is_confirmed = is_warning & self.is_confirmed(found["row"], found["field"])
        dated = self.applied.loc[(self.applied["action"] == "corrected") & (self.applied["field"] == "period"), "row"]
        is_of_name = map_distinct(lambda remark: remark.code in _PERIOD_FROM_ELSEWHERE, found["remark"], returns=bool)
        is_settled = found["row"].isin(self.left_out) | is_confirmed | (is_of_name & found["row"].isin(dated))
        counted = self.applied.loc[self.applied["action"] == "counted", "row"]
        asks_that = map_distinct(lambda r: r.code.startswith(_WHETHER_IT_COUNTS), found["remark"], returns=bool)
        is_settled |= asks_that & found["row"].isin(counted)
        return [found.loc[~is_settled, ["row", "remark"]]]


def apply_review(
    cells: Cells, entries: Sequence[ReviewEntry], problems: Sequence[Problem], versions: Mapping[Place, str]
) -> Reviewed:
    """A corrected cell is then cleaned and checked like any other."""
    forms = FormRows(cells)
    matches = match_entries(entries, forms, problems, versions)
    corrections = [use for use in matches.uses if use.entry.action == "corrected"]
    counted, left_out = ({u.target.row for u in matches.uses if u.entry.action == a} for a in ("counted", "left_out"))
    left_out |= cells.forced_rows() - counted  # they were lifted for an entry that has lapsed
    own_cells = {(use.target.row, use.target.field) for use in corrections if use.reach == "cell"}

    def is_excused(code: str, field: str, row: int) -> bool:
        return row in counted if code.startswith(_WHETHER_IT_COUNTS) else (row, field) in own_cells

    if matches.uses or left_out:
        cells = _with_corrections(cells, corrections).excusing(is_excused).with_own_cells(own_cells)
        cells = cells.leaving_out(sorted(left_out))
    settled = {id(problem) for _, problem in matches.settled}
    remaining = [problem for problem in problems if id(problem) not in settled]
    rows_left_out = pd.Series(sorted(left_out), dtype="int64")
    return Reviewed(cells, forms, matches, _record(matches, forms), rows_left_out, remaining + matches.problems)


def _with_corrections(cells: Cells, corrections: Sequence[EntryUse]) -> Cells:
    """A correction replaces whatever else the form says of the same thing, and would otherwise conflict with it.

    So a period replaces a year and a month in columns of their own, and a unit replaces the one in a header.
    """
    texts: dict[str, dict[int, str]] = defaultdict(dict)
    header_units: dict[str, dict[int, str]] = defaultdict(dict)
    amount_of = {unit_field(field): field for field in cells.fields}
    for entry, (row, field, header_unit), _ in corrections:
        text = texts[field][row] = entry.cells["change"]
        if field == "period":
            for other in TIMES:
                texts[other].setdefault(row, "")
        elif field in amount_of:
            header_units[amount_of[field]][row] = ""
        elif _has_unit(text) or find_unit(header_unit):
            header_units[field][row] = "" if _has_unit(text) else header_unit
            texts[unit_field(field)].setdefault(row, "")
    return cells.with_texts(texts, header_units)


def _has_unit(text: str) -> bool:
    try:
        return find_unit(parse_number(text).unit) is not None
    except UnreadableError:
        return False


def _record(matches: Matches, forms: FormRows) -> DataFrame[Applied]:
    with_rows = {use.entry.place for use in matches.uses}
    without_rows = {entry.place: entry for entry, _ in matches.settled if entry.place not in with_rows}
    places = [(use.entry, use.target.row, use.target.field, forms.block(use.target.row).place) for use in matches.uses]
    places += [(entry, -1, "", entry.form) for entry in without_rows.values()]
    records = [
        {
            "row": row,
            "action": entry.action,
            "field": field,
            "item": entry.cells["item"],
            "typed": entry.cells["typed"],
            "corrected": entry.cells["change"],
            "reason": entry.cells["reason"],
            "entry": str(entry.place),
            "source_file": form.file,
            "source_sheet": form.sheet,
        }
        for entry, row, field, form in places
    ]
    if not records:
        return empty_table(Applied)
    types = column_types(Applied)
    return Applied.validate(pd.DataFrame(records, columns=list(types)).astype(types), inplace=True)
