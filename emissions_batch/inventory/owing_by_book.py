"""What is owed where a run has several books. Each roster makes sites due only in the years of its own book."""

from collections.abc import Sequence

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.schemas.schedule import KnownSites, Schedule
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.book_sites import BookSites
from emissions_batch.inventory.filings import Filings
from emissions_batch.inventory.owing import owed_reports

_SITE_YEAR = ["site", "year"]


def owed_by_books(filings: Filings, reported: Period | None) -> DataFrame[Schedule]:
    """Each book says what its sites owe in its years. In any other year a site goes on as if off the roster."""
    if not filings.books:
        return owed_reports(filings, reported)
    *books, loose = filings.books
    others = owed_reports(filings._replace(sites=_under_the_common_roster(filings.sites, loose)), reported)
    parts, settled = [], pd.Series(False, others.index)
    for book in books:
        years = _own_years(book, filings.books, reported)
        own = Filings(book.sites, filings.reports[filings.reports["site"].isin(book.sites.index)], filings.misdated)
        owed = owed_reports(own, reported)
        parts.append(owed[owed["year"].isin(years)])
        settled |= others["site"].isin(book.sites.index) & others["year"].isin(years)
    others = others[~settled & ~_are_of_another_year(others, filings, reported)]
    owed = pd.concat([part.assign(book=number) for number, part in enumerate([*parts, others])], ignore_index=True)
    return owed[owed["book"] == owed.groupby(_SITE_YEAR)["book"].transform("min")].drop(columns="book")


def _own_years(book: BookSites, books: Sequence[BookSites], reported: Period | None) -> set[int]:
    """A late form for December does not make last year this book's. The latest book goes on into a year without any."""
    related = [other for other in books if other is not book and book.is_related_to(other)]
    years = {year for year in book.years if year == book.year or all(other.year != year for other in related)}
    if not reported:
        return years
    is_new = not any(reported.year in other.years for other in books) and not books[-1].roster
    goes_on = is_new and not any(other.year > book.year or not other.year for other in related)
    return years | {reported.year} if goes_on or not book.years else years


def _under_the_common_roster(sites: DataFrame[KnownSites], loose: BookSites) -> DataFrame[KnownSites]:
    """Only the roster that governs all lists anybody. A site that any roster has closed stays closed."""
    listed = loose.sites[loose.sites["listed"].isin(loose.roster)]
    return sites.assign(**{name: listed[name].reindex(sites.index) for name in ("listed", "frequency")})


def _are_of_another_year(owed: DataFrame[Schedule], filings: Filings, reported: Period | None) -> pd.Series:
    """A common roster is the latest year's, as in a new year's folder that has only last year's package so far.

    So a book's site that it leaves off owes nothing of that year, and one that it adds nothing of the books' years.
    """
    *books, loose = filings.books
    latest = max([*filings.reports["year"], reported.year if reported else 0])
    region, listed = (
        owed["site"].map(filings.sites["region_code"]),
        loose.sites[loose.sites["listed"].isin(loose.roster)],
    )
    is_listed = owed["site"].isin(listed.index)
    is_left_off = ~is_listed & owed["site"].isin([site for book in books for site in book.sites.index])
    is_left_off &= region.isin(listed["region_code"]) & (owed["year"] == latest)
    is_added = is_listed & region.isin([region for book in books if book.roster for region in book.regions])
    has_filed = pd.MultiIndex.from_frame(owed[_SITE_YEAR]).isin(pd.MultiIndex.from_frame(filings.reports[_SITE_YEAR]))
    return (is_left_off | (is_added & (owed["year"] < latest))) & ~has_filed
