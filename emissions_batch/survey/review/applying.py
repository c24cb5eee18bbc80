"""Apply the review sheet to the cells of a run. The forms themselves are never changed."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import Problem, Remark, UnreadableError
from emissions_batch.core.findings.flags import Findings, as_table, with_field
from emissions_batch.core.methods import MONITORING, method_named
from emissions_batch.core.schemas.findings import Located
from emissions_batch.core.schemas.review import Applied
from emissions_batch.core.values.numbers import parse_number
from emissions_batch.core.values.periods import parse_period
from emissions_batch.core.values.text import is_blank
from emissions_batch.core.values.units import find_unit
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.forms.columns import MONITORED, unit_field
from emissions_batch.survey.forms.model import AMOUNTS, TIMES
from emissions_batch.survey.review.entries import ReviewEntry
from emissions_batch.survey.review.holding import FormsRead
from emissions_batch.survey.review.matching import EntryUse, Matches, match_entries
from emissions_batch.survey.review.places import FormRows
from emissions_batch.survey.review.record import applied_entries
from emissions_batch.survey.review.sealing import Sealer

IsConfirmed = Callable[[pd.Series, pd.Series], pd.Series]
"""`Reviewed.is_confirmed`, for the steps that need nothing else of it."""
_WHETHER_IT_COUNTS = ("row-total", "row-part", "row-void-unclear", "row-doubted", "cell-struck/row")
"""计入 settles the findings whose codes start with one of these."""
_BETWEEN_ROWS = ("rows-conflict", "period-overlap", "amount-merged", "amount-repeated", "to-date-", "row-total")
"""These errors stand at a cell, but are not about its value alone."""
_PERIOD_FROM_ELSEWHERE = ("period-disagrees", "period-from-name")
_OF_MONITORING = ("method", "outlet", ":emitted", ":capture", *(column.field for column in MONITORED))


@dataclass(frozen=True)
class Reviewed:
    cells: Cells
    """With the corrections in them. Rows that are left out are held back, and name no enterprise."""
    sealer: Sealer
    read: FormsRead
    matches: Matches
    applied: DataFrame[Applied]
    left_out: pd.Series
    """The numbers of those rows."""
    problems: list[Problem]
    """The reading's, without those that are settled, and with the review sheet's own."""

    @property
    def forms(self) -> FormRows:
        return self.sealer.forms

    @cached_property
    def corrections(self) -> dict[tuple[int, str], ReviewEntry]:
        """The one that stands, by row and field."""
        return {use.target[:2]: use.entry for use in self.matches.uses if use.entry.action == "corrected"}

    def is_confirmed(self, rows: pd.Series, fields: pd.Series) -> pd.Series:
        """Whether each of these cells is confirmed, by itself or with its whole row."""
        return self._has_entry("confirmed", rows, fields)

    def is_corrected(self, rows: pd.Series, fields: pd.Series) -> pd.Series:
        """Whether each of these cells is corrected. An amount also is if its unit is."""
        units = map_distinct(unit_field, fields)
        return self._has_entry("corrected", rows, fields) | self._has_entry("corrected", rows, units)

    def _has_entry(self, action: str, rows: pd.Series, fields: pd.Series) -> pd.Series:
        if self.applied.empty:
            return pd.Series(False, rows.index)
        entries = self.applied.loc[self.applied["action"] == action, ["row", "field"]]
        cells = set(entries.itertuples(index=False, name=None))
        is_named = rows.isin(entries["row"])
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
        is_confirmed &= ~self._has_grown(found[is_confirmed]).reindex(found.index, fill_value=False)
        dated = self.applied.loc[(self.applied["action"] == "corrected") & (self.applied["field"] == "period"), "row"]
        is_of_name = map_distinct(
            lambda remark: remark.code.startswith(_PERIOD_FROM_ELSEWHERE), found["remark"], returns=bool
        )
        is_settled = found["row"].isin(self.left_out) | is_confirmed | (is_of_name & found["row"].isin(dated))
        counted = self.applied.loc[self.applied["action"] == "counted", "row"]
        asks_that = map_distinct(lambda r: r.code.startswith(_WHETHER_IT_COUNTS), found["remark"], returns=bool)
        is_settled |= asks_that & found["row"].isin(counted)
        return [found.loc[~is_settled, ["row", "remark"]]]

    def _has_grown(self, confirmed: pd.DataFrame) -> pd.Series:
        """Confirming that a site owes some months says nothing of the months that it misses after them."""
        seals = defaultdict(list)
        for use in self.matches.uses:
            if use.entry.action == "confirmed" and use.target.field in ("period", ""):
                seals[use.target.row].append(use.entry.seal)

        def has_grown(row: int, remark: Remark) -> bool:
            if remark.code != "month-missing":
                return False
            last = parse_period(last_missing(str(remark.details["months"])))
            return all(
                seal and (not seal.missing or parse_period(seal.missing).ends_before(last.end)) for seal in seals[row]
            )

        return map_distinct(has_grown, confirmed["row"], confirmed["remark"], returns=bool)

    def at_their_entries(self, located: DataFrame[Located]) -> DataFrame[Located]:
        """What is wrong with a corrected value stands at its entry, where it can be mended. The row is still held."""
        errors = located[(located["severity"] == "error") & located["row"].isin(self.applied["row"])]
        blamed = {own.Index: entry.place for own in errors.itertuples() if (entry := self._author_of(own))}
        if not blamed:
            return located
        places = pd.DataFrame(blamed.values(), list(blamed), ["source_file", "source_sheet", "cell"])
        places, is_blamed = places.reindex(located.index), pd.Series(located.index.isin(list(blamed)), located.index)
        moved = {name: choose_text(is_blamed, places[name].astype("category"), located[name]) for name in places}
        return Located.validate(located.assign(**moved), inplace=True)

    def _author_of(self, error: Any) -> ReviewEntry | None:
        """A corrected amount may have brought its unit."""
        if error.code.startswith(_BETWEEN_ROWS):
            return None
        for field in AMOUNTS:
            entry = self.corrections.get((error.row, field))
            if entry and unit_field(field) == error.field and _has_unit(entry.change):
                return self.corrections.get((error.row, error.field), entry)
        return self.corrections.get((error.row, error.field))


def last_missing(months: str) -> str:
    """Of the chase list's `missing_months`."""
    return months.rpartition(", ")[2]


def apply_review(cells: Cells, entries: Sequence[ReviewEntry], read: FormsRead, is_measured: pd.Series) -> Reviewed:
    """A corrected cell is then cleaned and checked like any other. `is_measured`, by row, is that option."""
    sealer = Sealer(FormRows(cells), read.forms)
    matches = match_entries(entries, sealer, read)
    corrections = [use for use in matches.uses if use.entry.action == "corrected"]
    counted, left_out = ({u.target.row for u in matches.uses if u.entry.action == a} for a in ("counted", "left_out"))
    unmonitored = {u.target.row for u in matches.uses if _leaves_out_only_monitoring(u, sealer.forms, is_measured)}
    left_out -= unmonitored
    left_out |= cells.forced_rows() - counted  # they were lifted for an entry that has lapsed
    named = [use for use in corrections if use.reach in ("share", "cell")]
    named_cells = {use.target[:2] for use in named}
    own_cells = {use.target[:2] for use in named if use.reach == "share" or len(sealer.forms.sharing(use.target)) == 1}

    def is_excused(code: str, field: str, row: int) -> bool:
        return row in counted if code.startswith(_WHETHER_IT_COUNTS) else (row, field) in named_cells

    if matches.uses or left_out:
        cells = _with_corrections(cells, corrections).excusing(is_excused).with_own_cells(own_cells)
        cells = cells.with_faults(_lacking_shares(named, sealer.forms)).leaving_out(sorted(left_out))
    if unmonitored:
        blanks = {field: dict.fromkeys(unmonitored, "") for field in ("method", "method_detail", "concentration")}
        cells = cells.with_texts(blanks, {})
    settled = {id(problem) for _, problem in matches.settled}
    problems = [problem for problem in read.problems if id(problem) not in settled] + matches.problems
    rows_left_out = pd.Series(sorted(left_out), dtype="int64")
    return Reviewed(cells, sealer, read, matches, applied_entries(matches, sealer.forms), rows_left_out, problems)


def _leaves_out_only_monitoring(use: EntryUse, forms: FormRows, is_measured: pd.Series) -> bool:
    """A monitored row with an amount of its own is its stage too, and goes back to its coefficient.

    It is left out whole by an entry on any other of its cells, such as that amount.
    """
    row, field = use.target.row, use.target.field
    if use.entry.action != "left_out" or use.entry.row_number is None:
        return False
    is_of_monitoring = field in _OF_MONITORING if field else is_measured[row]
    is_monitored = any(method_named(forms.text(row, name)) in MONITORING for name in ("method", "method_detail"))
    has_amount = not all(is_blank(forms.text(row, name)) for name in ("product_amount", "material_amount"))
    return bool(is_of_monitoring and is_monitored and has_amount)


def _lacking_shares(corrections: Sequence[EntryUse], forms: FormRows) -> list[tuple[str, str, int]]:
    """Once one row of a merged amount has been given its share, no other may take the whole."""
    given = {use.target[:2] for use in corrections}
    split = (use.target for use in corrections if use.reach == "share" and use.target.field in AMOUNTS)
    lacking = {(row, target.field) for target in split for row in forms.sharing(target)} - given
    return [("amount-merged", field, row) for row, field in sorted(lacking)]


def _with_corrections(cells: Cells, corrections: Sequence[EntryUse]) -> Cells:
    """A correction replaces whatever else the form says of the same thing, and would otherwise conflict with it.

    So a period replaces a year and a month in columns of their own, and a unit replaces the one in a header.
    """
    texts: dict[str, dict[int, str]] = defaultdict(dict)
    header_units: dict[str, dict[int, str]] = defaultdict(dict)
    amount_of = {unit_field(field): field for field in cells.fields}
    for entry, (row, field, header_unit), *_ in corrections:
        text = texts[field][row] = entry.change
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
