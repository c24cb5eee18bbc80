"""The outline of each book, once its forms are cleaned; and the packages that a folder of the same run outdates."""

from pandera.typing import DataFrame

from emissions_batch.core.findings.codes import Place, Problem
from emissions_batch.core.language import Text
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.survey.books.governing import AccountBook
from emissions_batch.survey.books.outline import Outline
from emissions_batch.survey.books.shelving import BookInPackage, Shelf
from emissions_batch.survey.cleaning.periods import PERIOD, each_month
from emissions_batch.survey.intake import Intake

_LOOSE = Text("输入的报表", "the forms that were given")


def outline_of(rows: DataFrame[Rows]) -> Outline:
    """That of the book which has these rows."""
    rows = rows[rows["enterprise_id"] != ""]
    months = each_month(rows.loc[rows["year"] > 0, ["site", *PERIOD]].drop_duplicates())
    counts = months.groupby(["year", "month"])["site"].nunique()
    sites = rows.drop_duplicates("site", keep="last")[["region_code", "enterprise_id", "enterprise_name"]]
    return Outline(
        {f"{year}-{month:02}": int(count) for (year, month), count in counts.items()},
        list(sites.itertuples(index=False, name=None)),
    )


def shelf_without_outdated(standing: DataFrame[Rows], intake: Intake) -> Shelf | None:
    """None if no package is of a book that the run also has as it stands now."""
    shelf, problems = intake.request.shelf, []
    outdated: dict[BookInPackage, tuple[AccountBook, Outline]] = {}
    for number, book in enumerate(intake.books if shelf.books else ()):
        if not book.in_package:
            outline = outline_of(standing[standing["book"] == number])
            outdated |= {own: (book, outline) for own in shelf.books if _outdates(book, outline, own, intake)}
    for own, (book, outline) in outdated.items():
        if (is_fewer := outline.lacks_reports_of(own.packed.outline)) or own.is_main:
            code = "package-superseded/fewer" if is_fewer else "package-superseded"
            problems.append(Problem(code, Place(own.package.name), details={"later": book.name or _LOOSE}))
    return shelf.without(outdated, problems) if outdated else None


def _outdates(book: AccountBook, outline: Outline, earlier: BookInPackage, intake: Intake) -> bool:
    """A few corrected forms are not a package's book. That has half its files unchanged, or all its reports."""
    packed = earlier.packed
    if not outline.continues(packed.outline):
        return False
    hashes = {intake.hashes.get(source.name) for source in book.sources}
    if 2 * sum(earlier.package.hashes[path] in hashes for path in packed.files) >= len(packed.files):
        return True
    return not outline.lacks_reports_of(packed.outline) and bool(book.sheets or not packed.sheets)
