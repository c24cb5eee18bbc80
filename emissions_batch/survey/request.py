"""What a run is asked to do: its files, its flags and its packages. All that can stop it early is found here."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.loading import load_catalog
from emissions_batch.core.findings.codes import InputError, Place, Problem, UnreadableError
from emissions_batch.core.language import Text
from emissions_batch.core.values.periods import Period, parse_period
from emissions_batch.sheets.files import Source, find_files
from emissions_batch.survey.books.shelving import Shelf, shelve
from emissions_batch.survey.reading import FileContent, read_all
from emissions_batch.survey.settings import Options

_BAD_K = Text("--assume-k 应在 0 到 1 之间，而不是 {k}。", "--assume-k must be from 0 to 1, not {k}.")
_BAD_PERIOD = Text("无法使用所给的统计期：", "The period cannot be used:")
_NO_MONTH = Text(
    "--month 应是一个月，如 2026-03，而不是 {month}。季度和年用 --report。",
    "--month must be one month, such as 2026-03, not {month}. For a quarter or a year, use --report.",
)
_NO_REPORT = Text(
    "--report 应是一个月、一个季度或一年，如 2026-03、2026Q1 或 2026，而不是 {period}。",
    "--report must be a month, a quarter or a year, such as 2026-03, 2026Q1 or 2026, not {period}.",
)
_TWO_REPORTS = Text("--report 和 --month 只能给一个。", "Give --report or --month, not both.")


@dataclass(frozen=True)
class Request:
    catalog: Catalog
    """With the tables of the flags. A book may have others."""
    files: list[Source]
    """All but the packages."""
    options: Options = field(default_factory=Options)
    period: Period | None = None
    reported: Period | None = None
    """The month, quarter or year that is being reported. It changes no emission."""
    shelf: Shelf = field(default_factory=Shelf)
    finds_month: bool = False
    """Without a period, the latest that has been filed is reported."""
    started: dt.datetime = field(default_factory=lambda: dt.datetime.now().astimezone())
    reader: Callable[..., Iterator[FileContent]] = read_all
    """The page puts a Memory here."""

    @property
    def sources(self) -> list[Source]:
        """The files, and after them those in the packages that count."""
        packed = {source.name: source for book in self.shelf.books for source in book.sources}
        return [*self.files, *packed.values()]

    @property
    def tables(self) -> list[Path]:
        """The files of the flags' tables."""
        return [source.file for source in find_files(self.options.coefficients or ())]


def prepare(
    inputs: Sequence[Path | Source],
    period: str | None,
    options: Options,
    reported: Period | None = None,
    first_year: int = 0,
) -> Request:
    """All that is quick, and can stop a run before the long work starts. `first_year` is as for `shelve`."""
    if options.assume_k is not None and not 0 <= options.assume_k <= 1:
        raise InputError(_BAD_K.format(k=options.assume_k))
    default = period_option(period, "--period")
    options = options._replace(coefficients=tuple(options.coefficients or ()) or None)
    files, shelf = shelve(find_files(inputs), first_year)
    return Request(load_catalog(options.coefficients or ()).require_sound(), files, options, default, reported, shelf)


def reported_period(report: str | None, month: str | None) -> Period | None:
    """From --report, or from --month, which takes nothing but a month."""
    period, only_month = period_option(report, "--report"), period_option(month, "--month")
    if only_month and only_month.length > 1:
        raise InputError(_NO_MONTH.format(month=month))
    if period and only_month and period != only_month:
        raise InputError(_TWO_REPORTS)
    if period and not period.is_reportable:
        raise InputError(_NO_REPORT.format(period=report))
    return period or only_month


def period_option(text: str | None, flag: str) -> Period | None:
    try:
        return parse_period(text) if text else None
    except UnreadableError as error:
        raise InputError(_BAD_PERIOD, [Problem(error.code, Place(flag), text or "")]) from None
