"""For a city: what each of its counties handed in for the period, beside what now counts of it."""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.schemas.base import as_table_of
from emissions_batch.core.schemas.lines import Ledger
from emissions_batch.core.schemas.records import CountyHandIns
from emissions_batch.core.values.periods import Period
from emissions_batch.core.values.regions import counties_in
from emissions_batch.survey.books.manifest import HandIn
from emissions_batch.survey.books.outline import Outline
from emissions_batch.survey.books.shelving import Shelf
from emissions_batch.survey.cleaning.periods import within
from emissions_batch.survey.intake import Intake


def hand_ins_of(outline: Outline, shelf: Shelf) -> list[HandIn]:
    """Each time that the book with this outline was handed in, as far as the run's packages tell. The latest last."""
    books = (book for package in shelf.seen for book in package.manifest.books if book.outline.county == outline.county)
    same = (book for book in books if outline.continues(book.outline) or book.outline == outline)
    return sorted({own.time: own for book in same for own in book.hand_ins}.values(), key=lambda own: own.time)


def county_hand_ins(
    city: str, reported: Period, ledger: DataFrame[Ledger], outlines: Sequence[Outline], intake: Intake
) -> DataFrame[CountyHandIns] | None:
    """None unless counties hand in to it. One county with a site across its border is no city."""
    books = _books_by_county(outlines, intake.request.shelf)
    if len(books) < (1 if intake.books[-1].governance.roster else 2):
        return None
    lines = within(ledger[(ledger["unit"] == "kg") & ledger["emitted"].notna()], reported, ["emitted"])

    def county(book: int, region: str) -> str:
        """A book's sites go with it, wherever they lie."""
        return region if intake.books[book].is_loose else outlines[book].county or region

    counties = map_distinct(county, lines["book"], lines["region_code"]).astype("str").rename("region_code")
    now = lines.groupby([counties, lines["pollutant"].astype("str")])["emitted"].sum().rename("now").reset_index()
    states, amounts = [], []
    for code in sorted({*counties_in(city), *books, *now["region_code"]}):
        latest = [_for_period(hand_ins, reported) for hand_ins in books.get(code, ())]
        covering = [own for own in latest if own.covers(reported)]
        shown = max(covering or latest, key=lambda own: own.time, default=None)
        states.append((code, bool(covering), shown.period if shown else "", str(shown.time.date()) if shown else ""))
        amounts += [(code, *item) for own in covering for item in own.emitted_in(reported).items()]
    handed_in = pd.DataFrame(amounts, columns=["region_code", "pollutant", "handed_in"])
    handed_in = handed_in.groupby(["region_code", "pollutant"], as_index=False).sum().astype({"pollutant": "str"})
    figures = now.merge(
        handed_in.astype({"region_code": "str"}), "outer", ["region_code", "pollutant"], validate="one_to_one"
    )
    table = pd.DataFrame(states, columns=["region_code", "has_handed_in", "period", "date"])
    table = table.merge(figures, "left", "region_code", validate="one_to_many").fillna({"pollutant": ""})
    return as_table_of(table, CountyHandIns)


def _books_by_county(outlines: Sequence[Outline], shelf: Shelf) -> dict[str, list[list[HandIn]]]:
    """The hand-ins of each book that has any, and that the run has."""
    packed = [
        book for package in shelf.seen for book in package.manifest.books if book.outline.county and book.hand_ins
    ]
    latest: list[Outline] = []
    for book in sorted(packed, key=lambda book: book.as_of, reverse=True):
        is_here = any(own.continues(book.outline) for own in outlines)
        if is_here and not any(own.continues(book.outline) for own in latest):
            latest.append(book.outline)
    found = defaultdict(list)
    for outline in latest:
        found[outline.county].append(hand_ins_of(outline, shelf))
    return found


def _for_period(hand_ins: Sequence[HandIn], reported: Period) -> HandIn:
    """The latest for this very period, else for one that ends with it, else any that covers it, else the furthest."""

    def rank(own: HandIn) -> tuple[object, ...]:
        ends_with_it, covers = own.reported.serial == reported.serial, own.covers(reported)
        return own.reported == reported, ends_with_it, covers, 0 if covers else own.reported.serial, own.time

    return max(hand_ins, key=rank)
