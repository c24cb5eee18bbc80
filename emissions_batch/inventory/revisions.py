"""What has changed in the months that were handed in, and why. Each is set against the latest record that has it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.schemas.base import as_table_of, only_columns_of
from emissions_batch.core.schemas.records import CAUSES, Reconciliation, RecordedAmounts, RecordedRows, Revisions
from emissions_batch.core.values.periods import Period
from emissions_batch.core.values.regions import may_be_same
from emissions_batch.inventory.records import SITE, EarlierRecord, RunRecord, compared_amount, has_changed, read_record
from emissions_batch.survey.books.outline import Outline
from emissions_batch.survey.cleaning.periods import each_month, lengths, spread_by_days

_SITE_MONTH = [*SITE, "year", "month"]
_SUBJECT = [*_SITE_MONTH, "pollutant", "unit", "amount_kind"]


class RevisionReport(NamedTuple):
    changes: DataFrame[Revisions]
    figures: DataFrame[Reconciliation]
    records: list[EarlierRecord]
    """Those that some month was set against."""
    handed_in: Period | None
    """The months of the reported year that any of them covers."""


def revise(
    records: Sequence[EarlierRecord], now: RunRecord, outlines: Sequence[Outline], reported: Period
) -> RevisionReport | None:
    """`records` are in the order in which they count. None if none of them is about these books."""
    present, claimed = _by_month(now.amounts), pd.DataFrame(columns=_SITE_MONTH)
    marks, parts, used = _marks(now), [], list[EarlierRecord]()
    for record in records:
        then = read_record(record.package, record.path)
        renamed = _renamed(_marks(then), marks)
        months = _as_known_now(_months_covered(record, then, outlines, reported), renamed).drop_duplicates()
        then = RunRecord(_as_known_now(then.amounts, renamed), _as_known_now(then.rows, renamed))
        months = months.merge(claimed.astype(months.dtypes), "left_anti", _SITE_MONTH, validate="one_to_one")
        if len(months):
            beside = _side_by_side(_by_month(then.amounts), present, months)
            parts.append(beside.merge(_causes(then.rows, now.rows), "left", _SITE_MONTH, validate="many_to_one"))
            claimed, used = pd.concat([claimed.astype(months.dtypes), months]), [*used, record]
    if not used:
        return None
    compared = pd.concat(parts, ignore_index=True)
    since = present.merge(claimed, "left_anti", _SITE_MONTH, validate="many_to_one")
    last = claimed.loc[claimed["year"] == reported.year, "month"]
    handed_in = Period(reported.year, 1, int(last.max())) if len(last) else None
    return RevisionReport(_changes(compared), _reconciled(compared, since, reported), used, handed_in)


def _renamed(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The sites that are gone, and whose very rows or name are now one other's, as when the roster gives it an id.

    `old` and `new` are their `_marks`. One that now lies in another county is a revision of both.
    """
    gone = old.merge(new[SITE].drop_duplicates(), "left_anti", SITE, validate="many_to_one")
    pairs = gone.merge(new, on="mark", suffixes=("", "_now"), validate="many_to_many")
    pairs = pairs[map_distinct(may_be_same, pairs["region_code"], pairs["region_code_now"], returns=bool)]
    return pairs.drop(columns="mark").drop_duplicates().drop_duplicates(SITE, keep=False)


def _marks(record: RunRecord) -> pd.DataFrame:
    """Each site with each `mark` that it may be known by."""
    by_row = record.rows.assign(mark=record.rows["typed"].astype("str"))
    marks = pd.concat([by_row, record.amounts.assign(mark=record.amounts["enterprise_name"])])[[*SITE, "mark"]]
    return marks[(marks != "").all(axis=1)].drop_duplicates()


def _as_known_now(table: pd.DataFrame, renamed: pd.DataFrame) -> pd.DataFrame:
    both = table.merge(renamed, "left", SITE, validate="many_to_one")
    return both.assign(**{name: both[f"{name}_now"].fillna(both[name]) for name in SITE})[table.columns]


def _by_month(amounts: DataFrame[RecordedAmounts]) -> pd.DataFrame:
    """Each site's `amount` in each month."""
    kind = np.where(amounts["emitted"].isna(), "generated", "emitted")
    amounts = amounts.assign(amount=compared_amount(amounts), amount_kind=kind)
    months = spread_by_days(amounts, ["amount"]).groupby(_SUBJECT, as_index=False)
    return months.agg({"amount": "sum", "enterprise_name": "last"})


def _months_covered(
    record: EarlierRecord, then: RunRecord, outlines: Sequence[Outline], reported: Period
) -> pd.DataFrame:
    """Each site and month that the record speaks of, if only by having nothing.

    A year before the reported one is compared only for the books that this run has too. A book that the record has
    just a few late forms of, for a year before its own, was not handed in with it.
    """
    covered = []
    for year in sorted(
        {record.period.year, *then.amounts["year"][then.amounts["year"].between(1, record.period.year)]}
    ):
        sites = set(record.scope) if year == record.period.year == reported.year else set()
        for number, book in enumerate(outline.in_year(year) for outline in record.outlines):
            same = [own for own in (outline.in_year(year) for outline in outlines) if own.continues(book)]
            same = [own for own in same if year == record.period.year or book.continues(own)]
            if year == reported.year or same:
                counted = then.amounts[(then.amounts["book"] == number) & (then.amounts["year"] == year)]
                sites |= {*counted[SITE].itertuples(index=False, name=None), *(site[:2] for site in book.sites)}
                sites |= {site[:2] for own in same if own.county == book.county for site in own.sites}
        last = record.period.last if year == record.period.year else 12
        covered += [(*site, year, 1, last) for site in sorted(sites)]
    types = dict.fromkeys(SITE, "str") | dict.fromkeys(["year", "first_month", "last_month"], "int64")
    return each_month(pd.DataFrame(covered, columns=list(types)).astype(types))[_SITE_MONTH]


def _side_by_side(then: pd.DataFrame, now: pd.DataFrame, months: pd.DataFrame) -> pd.DataFrame:
    both = then.merge(now, "outer", _SUBJECT, suffixes=("_then", ""), validate="one_to_one")
    both = both.merge(months, on=_SITE_MONTH, validate="many_to_one")
    return both.assign(
        handed_in=both["amount_then"],
        now=both["amount"],
        change=both["amount"].fillna(0) - both["amount_then"].fillna(0),
        has_changed=has_changed(both["amount_then"], both["amount"]),
        enterprise_name=both["enterprise_name"].fillna(both["enterprise_name_then"]),
    )


def _causes(then: DataFrame[RecordedRows], now: DataFrame[RecordedRows]) -> pd.DataFrame:
    """The `cause` that each site's month would have, if its figures differ."""
    rows = pd.concat(
        [_beside(then, now).assign(was_there=True), _beside(now, then).assign(was_there=False)], ignore_index=True
    )
    # A year's row gives way to a month's form that comes later. A total since January bears on the month after it.
    has_other_rows = rows.groupby([*SITE, "year"])["is_other"].transform("any")
    rows["is_other"] |= has_other_rows & rows["has_turned"] & (lengths(rows) > 1)
    following = rows[rows["to_date"] & (rows["last_month"] < 12)].assign(was_there=False)
    following = following.assign(first_month=following["last_month"] + 1, last_month=following["last_month"] + 1)
    months = each_month(pd.concat([rows, following])).groupby(_SITE_MONTH, as_index=False)
    months = months[["was_there", "is_other", "is_corrected"]].any()
    reasons = [months["is_other"] & ~months["was_there"], months["is_other"], months["is_corrected"]]
    return months[_SITE_MONTH].assign(cause=np.select(reasons, CAUSES[:-1], CAUSES[-1]))


def _beside(rows: DataFrame[RecordedRows], others: DataFrame[RecordedRows]) -> pd.DataFrame:
    """Whether each row `is_other` than any on the other side, `is_corrected` otherwise, or `has_turned`.

    One has turned if it counts on one side only. A sheet whose cells are the same is no other, even if a later
    version of ours reads it differently.
    """
    known = others.groupby("typed").agg({"corrections": "max", "accounted": "any"})
    is_known = rows["typed"].isin(known.index)
    return rows.assign(
        is_other=~is_known & ~rows["sheet"].isin(others["sheet"]),
        is_corrected=rows["corrections"] != known["corrections"].reindex(rows["typed"], fill_value=0).to_numpy(),
        has_turned=is_known & (rows["accounted"] != rows["typed"].map(known["accounted"])),
    )


def _changes(compared: pd.DataFrame) -> DataFrame[Revisions]:
    changes = compared[compared["has_changed"]].sort_values(["year", "month", *SITE], kind="stable", ignore_index=True)
    month = map_distinct(lambda *month: str(Period.of_month(*month)), changes["year"], changes["month"])
    return as_table_of(changes.assign(month=month), Revisions)


def _reconciled(compared: pd.DataFrame, since: pd.DataFrame, reported: Period) -> DataFrame[Reconciliation]:
    change, is_this_year = compared["change"].where(compared["has_changed"], 0), compared["year"] == reported.year
    compared = compared.assign(
        handed_in=compared["handed_in"].where(is_this_year),
        revised=change.where(is_this_year),
        revised_earlier=change.mask(is_this_year),
        year_to_date=compared["now"].where(is_this_year),
    )
    since = since[(since["year"] == reported.year) & (since["month"] <= reported.last)]
    parts = pd.concat([compared, since.assign(since=since["amount"], year_to_date=since["amount"])])
    figures = (
        only_columns_of(parts, Reconciliation)
        .groupby(["pollutant", "unit", "amount_kind"], as_index=False, sort=False)
        .sum()
    )
    return as_table_of(figures, Reconciliation)
