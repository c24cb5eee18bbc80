"""The sites of a run with several books: as each book knows them, and as one list."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.schemas.schedule import KnownSites
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.periods import Period
from emissions_batch.core.values.regions import UNKNOWN
from emissions_batch.inventory.misdating import Calendar
from emissions_batch.inventory.sites import known_sites
from emissions_batch.survey.cleaning.linking import link_sites
from emissions_batch.survey.intake import Intake
from emissions_batch.survey.outlines import outline_of


class BookSites(NamedTuple):
    sites: DataFrame[KnownSites]
    """Those that have filed in it, and those of its own roster."""
    roster: set[int]
    """The positions of the latter among the rows of all rosters."""
    years: set[int]
    """In which it has reports, from the first that is well filed."""
    year: int
    """That of most of them; 0 if it has none."""

    @property
    def regions(self) -> set[str]:
        return set(self.sites["region_code"])

    def is_related_to(self, other: "BookSites") -> bool:
        """Whether they are of one place, as last year's book and this year's are."""
        return self.sites.index.isin(other.sites.index).any() or bool(self.regions & other.regions - {UNKNOWN})


def sites_by_book(standing: DataFrame[Rows], strays: pd.Series, intake: Intake) -> list[BookSites]:
    positions, found = {site: position for position, site in enumerate(intake.roster)}, []
    for number, book in enumerate(intake.books):
        rows = standing[standing["book"] == number]
        roster = {site for site in book.governance.roster if site.place.file in book.sheets}
        dated = rows[(rows["year"] > 0) & ~rows["row"].isin(strays)]
        first_year = min(Calendar(dated).years, default=0)
        years = {year for year in dated["year"].unique().tolist() if year >= first_year}
        sites = known_sites(rows, intake.roster, roster)
        year = outline_of(dated).year
        if book.in_package and not years:  # it has only the sheets that were common to its package
            year = book.in_package.package.manifest.hand_in.reported.year
            years = {year}
        found.append(BookSites(sites, {positions[site] for site in roster}, years, year))
    return _with_common_numbers(found, intake)


def _with_common_numbers(books: Sequence[BookSites], intake: Intake) -> list[BookSites]:
    """A site that has filed nothing in one book takes the number that it has in another, or else a new one."""
    sites = pd.concat(
        [book.sites.assign(book=n).reset_index(names="site") for n, book in enumerate(books)], ignore_index=True
    )
    filed = sites["site"].where(sites["last_row"] >= 0)
    group = link_sites(sites, intake.roster)
    number = filed.fillna(filed.groupby(group).transform("min"))
    is_taken = number.notna() & filed.isna() & sites.assign(site=number).duplicated(["book", "site"], keep=False)
    new = pd.factorize(group)[0] + max(filed.dropna(), default=0) + 1
    sites["site"] = number.mask(is_taken).fillna(pd.Series(new)).astype("int64")
    by_book = (sites[sites["book"] == n].set_index("site").drop(columns="book") for n in range(len(books)))
    return [book._replace(sites=own) for book, own in zip(books, by_book, strict=True)]


def all_sites(books: Sequence[BookSites]) -> DataFrame[KnownSites]:
    """Each as the latest book knows it. What that leaves open, an earlier one gives.

    A site that a later year's roster for its place leaves off has closed.
    """
    *real, loose = books
    in_order = sorted([loose, *real], key=lambda book: book.year or 9999)
    known = pd.concat([book.sites for book in in_order])
    known = known.assign(last_row=known["last_row"].where(known["last_row"] >= 0)).replace("", None)
    sites = known.groupby(level=0).last().fillna({"last_row": -1})
    sites = sites.fillna(dict.fromkeys(loose.sites.select_dtypes("str"), "")).astype(loose.sites.dtypes)
    due = ["frequency", "opens", "closes"]  # a blank here is the latest roster's word too
    listings = known[known["listed"].notna()]
    sites[due] = listings.loc[~listings.index.duplicated(keep="last"), due].reindex(sites.index)
    for book in (book for book in real if book.year):
        is_known_later = sites.index.isin(
            [site for own in in_order if not 0 < own.year <= book.year for site in own.sites.index]
        )
        rostered = [region for own in real if own.roster and own.year > book.year for region in own.regions]
        is_left_off = sites.index.isin(book.sites.index) & ~is_known_later & sites["region_code"].isin(rostered)
        december = Period(max(book.years), 1, 12).serial
        sites["closes"] = sites["closes"].mask(is_left_off & ~(sites["closes"] < december), december)
    return KnownSites.validate(sites, inplace=True)
