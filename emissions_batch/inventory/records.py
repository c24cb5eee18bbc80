"""The record of a run that a package keeps, and the earlier records that a run is to be set against."""

import datetime as dt
import hashlib
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.schemas.base import as_table_of, column_types
from emissions_batch.core.schemas.lines import Ledger
from emissions_batch.core.schemas.records import RecordedAmounts, RecordedRows
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.periods import Period, parse_period
from emissions_batch.inventory.summaries import sum_by
from emissions_batch.sheets.files import outer_name
from emissions_batch.survey.books.manifest import RECORD_PATH
from emissions_batch.survey.books.outline import Outline
from emissions_batch.survey.books.packages import Package
from emissions_batch.survey.books.shelving import still_needed
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.cleaning.periods import PERIOD
from emissions_batch.survey.intake import Intake
from emissions_batch.survey.outlines import outline_of
from emissions_batch.survey.preparation import Prepared

SITE = ["region_code", "enterprise_id"]
"""How a record knows a site. The numbers of a run mean nothing in the next."""


class RunRecord(NamedTuple):
    amounts: DataFrame[RecordedAmounts]
    rows: DataFrame[RecordedRows]

    def as_json(self) -> bytes:
        tables = {name: table.astype(object).where(table.notna(), None) for name, table in self._asdict().items()}
        return json.dumps({name: table.to_dict("list") for name, table in tables.items()}, ensure_ascii=False).encode()


def read_record(package: Package, path: str = RECORD_PATH) -> RunRecord:
    stored = json.loads(package.read(path))
    amounts, rows = (
        schema.validate(pd.DataFrame(stored[name]).astype(column_types(schema)), inplace=True)
        for name, schema in (("amounts", RecordedAmounts), ("rows", RecordedRows))
    )
    return RunRecord(amounts, rows)


def record_of(ledger: DataFrame[Ledger], prepared: Prepared, is_accounted: pd.Series, intake: Intake) -> RunRecord:
    rows, applied = prepared.survey.rows, prepared.reviewed.applied
    applied = applied[(applied["action"] != "confirmed") & (applied["row"] >= 0)]
    corrections = map_distinct(_digest, applied["action"], applied["field"], applied["corrected"], returns=int)
    rows = rows.assign(
        accounted=is_accounted,
        corrections=corrections.groupby(applied["row"]).sum().reindex(rows.index, fill_value=0),
        **_digests(intake, rows["source_file"]),
    )
    return RunRecord(recorded_amounts(ledger), as_table_of(rows, RecordedRows))


def recorded_amounts(lines: pd.DataFrame) -> DataFrame[RecordedAmounts]:
    """`lines` count, and have their columns of Rows."""
    sums = sum_by(lines, ["book", *SITE, *PERIOD, "pollutant", "unit"], ["generated", "emitted"])
    names = lines.groupby(SITE)["enterprise_name"].last()
    return as_table_of(sums.join(names, on=SITE, validate="many_to_one"), RecordedAmounts)


def compared_amount(amounts: DataFrame[RecordedAmounts]) -> pd.Series:
    """What was emitted. Solid waste has a generated amount only."""
    return amounts["emitted"].fillna(amounts["generated"])


def has_changed(then: pd.Series, now: pd.Series) -> pd.Series:
    """A blank counts as 0. Sums that are taken in another order differ in their last digits."""
    return (now.fillna(0) - then.fillna(0)).abs() > 1e-9 * then.fillna(0)


def _digests(intake: Intake, files: pd.Series) -> dict[str, pd.Series]:
    """A form that states no period is another form in another month's folder. Like rows of a file are counted off."""
    cells = intake.cells
    named = cells.of_block([" ".join(str(name.mention.period) for name in block.named) for block in cells.blocks])
    when = map_distinct(_digest, named, returns=int).where(cells["period"] == "", 0)
    versions = cells.of_block([intake.index.version(block.place, is_file=False) for block in cells.blocks])
    typed = when + _of_fields(cells)
    return {
        "sheet": when + map_distinct(_digest, versions, returns=int),
        "typed": typed + typed.groupby([files, typed]).cumcount(),
    }


def _of_fields(cells: Cells) -> pd.Series:
    """A sum, to which a blank adds nothing: other forms may bring further columns to a later run."""

    def of_cell(field: str, text: str, unit: str) -> int:
        return _digest(field, text, unit) if text else 0

    total = pd.Series(0, cells.row.index)
    for field in cells.fields:
        names = pd.Series(field, total.index, "category")
        total += map_distinct(of_cell, names, cells[field], cells.header_unit(field), returns=int)
    return total


def _digest(*texts: str) -> int:
    return int.from_bytes(hashlib.sha256("\0".join(texts).encode(errors="replace")).digest()[:5])


class EarlierRecord(NamedTuple):
    package: Package
    path: str
    """Within the package."""
    period: Period
    time: dt.datetime
    outlines: Sequence[Outline]
    """Of the books that it was made of."""
    scope: Sequence[tuple[str, str]]
    """The sites that it answers for, besides those that it has: a late form's is among them."""
    is_own: bool
    """It lies in an input folder, and did not come with another's package."""

    def overlaps(self, other: "EarlierRecord") -> bool:
        sites, others = ({site[:2] for outline in own.outlines for site in outline.sites} for own in (self, other))
        return not sites.isdisjoint(others)


def own_records(intake: Intake, rows: DataFrame[Rows]) -> list[Package]:
    """The run's records, without any that is of other sites than its folder's, such as a neighbouring county's."""
    records = intake.request.shelf.records
    folders = {folder: _outlines_in(folder, intake, rows) for folder in set(map(_folder_of, records)) if folder}
    return [own for own in records if not (at := _folder_of(own)) or own.manifest.outline.is_about(folders[at])]


def _folder_of(record: Package) -> Path | None:
    """The input folder in whose 结果/ it lies."""
    return None if record.source.direct else record.source.path.parent.parent


def _rows_in(folder: Path, intake: Intake, rows: DataFrame[Rows]) -> pd.DataFrame:
    sources = {source.name: source for source in intake.sources}
    inside = [name for name in intake.book_of if folder in sources[outer_name(name, sources)].found_in]
    return rows[rows["source_file"].isin(inside)]


def _outlines_in(folder: Path, intake: Intake, rows: DataFrame[Rows]) -> list[Outline]:
    return [outline_of(own) for _, own in _rows_in(folder, intake, rows).groupby("book")]


def earlier_records(
    own: Sequence[Package], intake: Intake, rows: DataFrame[Rows], reported: Period
) -> list[EarlierRecord]:
    """In the order in which they count: the folders' own first; and the furthest first, as its year to date was signed.

    If the latest of a book ends after the period that is being reported, none of that book's is set against it.
    """
    own = still_needed(own)
    records = [_of_package(package, _scope_of(package, intake, rows), is_own=True) for package in own]
    # In a year in which a city has handed in, what its counties have handed in to it is not what it signed.
    signed = {(_folder_of(package), package.manifest.hand_in.reported.year) for package in own}
    records += [
        record
        for record in _with_packages(intake, reported)
        if signed.isdisjoint((folder, record.period.year) for folder in record.package.source.found_in)
    ]
    counting, too_late = [], list[EarlierRecord]()
    for record in sorted(records, key=lambda record: (record.is_own, record.time), reverse=True):
        if record.period.serial > reported.serial:
            too_late.append(record)
        elif not any(map(record.overlaps, too_late)):
            counting.append(record)
    return sorted(counting, key=lambda record: (record.is_own, record.period.serial), reverse=True)


def _scope_of(record: Package, intake: Intake, rows: DataFrame[Rows]) -> list[tuple[str, str]]:
    folder = _folder_of(record)
    sites = _rows_in(folder, intake, rows) if folder else rows[:0]
    return list(sites[SITE].drop_duplicates().itertuples(index=False, name=None))


def _with_packages(intake: Intake, reported: Period) -> Iterator[EarlierRecord]:
    """A package that is reported for its own period states the revisions that it stated when it was written."""
    for package in dict.fromkeys(book.package for book in intake.request.shelf.books if book.is_main):
        if package.manifest.hand_in.reported != reported:
            yield _of_package(package, [], is_own=False)
            continue
        for own in package.manifest.earlier:
            yield EarlierRecord(package, own.path, parse_period(own.period), own.time, own.outlines, own.scope, False)


def _of_package(package: Package, scope: Sequence[tuple[str, str]], is_own: bool) -> EarlierRecord:
    hand_in, outlines = package.manifest.hand_in, [book.outline for book in package.manifest.books]
    return EarlierRecord(package, RECORD_PATH, hand_in.reported, hand_in.time, outlines, scope, is_own)
