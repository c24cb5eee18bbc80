"""The first half of a run: check the options, load the tables and read the files."""

import datetime as dt
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, NamedTuple

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.loading import load_catalog
from emissions_batch.core.answers import Answer, Answers
from emissions_batch.core.findings.codes import InputError, Place, Problem, UnreadableError
from emissions_batch.core.language import Text
from emissions_batch.core.values.periods import Period, parse_period
from emissions_batch.sheets.files import Source, find_files, real
from emissions_batch.survey.bureau.doubles import copied_sheets, doubles
from emissions_batch.survey.bureau.sheets import BUREAU_SHEETS, BureauRow
from emissions_batch.survey.declared_totals import DeclaredTotal
from emissions_batch.survey.forms.headers import Vocabulary
from emissions_batch.survey.questions.checking import check_answers
from emissions_batch.survey.questions.sheet import as_answer
from emissions_batch.survey.reading import FileContent, excuse_scans, read_all
from emissions_batch.survey.review.entries import ReviewEntry, covers, read_entries
from emissions_batch.survey.review.forms import FormIndex
from emissions_batch.survey.roster.sites import Site, read_sites
from emissions_batch.survey.settings import Options, read_settings

if TYPE_CHECKING:
    from emissions_batch.survey.cleaning.cells import Cells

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
_NAMED_LIKE_SETTINGS = re.compile("设置|settings", re.IGNORECASE)
_NOTHING = Text("没有找到可核算的调查数据。", "No survey rows were found.")


@dataclass(frozen=True)
class Request:
    """What a run is asked to do."""

    catalog: Catalog
    sources: list[Source]
    options: Options = field(default_factory=Options)
    period: Period | None = None
    reported: Period | None = None
    """The month, quarter or year that is being reported. It changes no emission."""
    finds_month: bool = False
    """Without one, the latest month that has been filed is reported."""
    tables: list[Path] = field(default_factory=list)
    """The files of the added coefficient tables."""
    started: dt.datetime = field(default_factory=lambda: dt.datetime.now().astimezone())
    reader: Callable[..., Iterator[FileContent]] = read_all
    """The page puts a Memory here."""

    @property
    def folders(self) -> dict[str, Path]:
        """Where each file lies, by its name."""
        return {source.name: source.path.parent for source in self.sources}


class FileRead(NamedTuple):
    name: str
    sha256: str
    role: str
    """input, totals, roster, answers, review or settings."""
    rows: int
    """The survey rows or sites in it, or the rows that are filled in."""


@dataclass(frozen=True)
class Intake:
    """What the files hold."""

    request: Request
    """With the options of the settings, where no flag beats them."""
    cells: "Cells"
    problems: list[Problem]
    answers: Answers = field(default_factory=Answers)
    roster: list[Site] = field(default_factory=list)
    totals: list[DeclaredTotal] = field(default_factory=list)
    review: list[ReviewEntry] = field(default_factory=list)
    index: FormIndex = field(default_factory=lambda: FormIndex([], {}))
    checksums: dict[Place, str] = field(default_factory=dict)
    """Those by which format 1 of the review sheet knows a file or a sheet."""
    files: list[FileRead] = field(default_factory=list)
    skipped_rows: int = 0
    protected: list[Path] = field(default_factory=list)
    """Inputs and added tables: no output may replace one."""

    @property
    def forms(self) -> list[str]:
        """The names of the files that are surveys, or were meant to be."""
        return [file.name for file in self.files if file.role == "input"]


def prepare(
    inputs: Sequence[Path | Source], period: str | None, options: Options, reported: Period | None = None
) -> Request:
    """All that is quick, and can stop a run before the long work starts."""
    if options.assume_k is not None and not 0 <= options.assume_k <= 1:
        raise InputError(_BAD_K.format(k=options.assume_k))
    default = period_option(period, "--period")
    options = options._replace(coefficients=tuple(options.coefficients or ()) or None)
    sources, catalog = find_files(inputs), load_catalog(options.coefficients or ()).require_sound()
    return _without_tables(Request(catalog, sources, options, default, reported))


def reported_period(report: str | None, month: str | None) -> Period | None:
    """From --report, or from --month, which takes nothing but a month."""
    period, only_month = period_option(report, "--report"), period_option(month, "--month")
    if only_month and only_month.length > 1:
        raise InputError(_NO_MONTH.format(month=month))
    if period and only_month and period != only_month:
        raise InputError(_TWO_REPORTS)
    if period and (period.length not in (1, 3, 12) or period != period.widened_to(period.length)):
        raise InputError(_NO_REPORT.format(period=report))
    return period or only_month


def period_option(text: str | None, flag: str) -> Period | None:
    try:
        return parse_period(text) if text else None
    except UnreadableError as error:
        raise InputError(_BAD_PERIOD, [Problem(error.code, Place(flag), text or "")]) from None


def _without_tables(request: Request) -> Request:
    """A coefficient table that lies among the forms is not read as one of them."""
    tables = [real(source.path) for source in find_files(request.options.coefficients or ())]
    sources = [source for source in request.sources if not tables or real(source.path) not in tables]
    return replace(request, sources=sources, tables=tables)


def read(
    request: Request,
    parallel: bool = False,
    advance: Callable[[int], None] = lambda files: None,
    trial: Sequence[Answer] = (),
    may_be_empty: bool = False,
) -> Intake:
    """`trial` are suggestions to be taken as answers, for a look at the questions that would follow.

    Where it `may_be_empty`, a roster without any survey will do.
    """
    request, contents, in_settings = _read_under_settings(request, parallel, advance)
    catalog, index = request.catalog, FormIndex(request.sources, {own.name: own.versions for own in contents})
    given, in_answers = check_answers([as_answer(row) for row in _bureau_rows(contents, "answers")], catalog)
    answers, vocabulary = Answers([*trial, *given]), Vocabulary(catalog.pollutant_names())
    review = read_entries(_bureau_rows(contents, "review"), request.folders, index, vocabulary)
    live = [entry for entry in review if not entry.is_withdrawn and not entry.fault]
    listed = [row for content in contents for row in content.roster or ()]
    roster, in_roster = read_sites(listed, catalog.rules.industries)
    contents = _read_again(contents, request, answers, live, parallel)
    excuse_scans(contents)
    _settle_missing_columns(contents, live, has_roster=bool(roster))

    sheets = [sheet for content in contents for sheet in content.sheets]
    problems = in_settings + in_answers + in_roster
    files = [file for content in contents for file in _roles_of(content)]
    problems += doubles(((file.name, file.role, file.rows) for file in files), request.sources)
    problems += [problem for content in contents for problem in _problems_of(content)]
    if not any(sheet.blocks for sheet in sheets) and not (may_be_empty and roster):
        raise InputError(_NOTHING, problems)
    from emissions_batch.survey.cleaning.cells import Cells  # only now is pandas needed

    outputs = {content.name for content in contents if content.is_output}
    return Intake(
        request=request,
        cells=Cells(sheets),
        problems=problems,
        answers=answers,
        roster=roster,
        totals=[total for content in contents for total in content.totals],
        review=review,
        index=index,
        checksums={place: checksum for content in contents for place, checksum in _checksums(content).items()},
        files=files,
        skipped_rows=sum(sheet.skipped for sheet in sheets),
        protected=request.tables + [s.path for s in request.sources if s.named or s.name not in outputs],
    )


def _read_under_settings(
    asked: Request, parallel: bool, advance: Callable[[int], None]
) -> tuple[Request, list[FileContent], list[Problem]]:
    """The settings turn up among the files, yet may name tables whose pollutants the reading must know.

    So the files that are named like settings are read first. Only if others name tables is everything read twice.
    """

    def contents_of(sources: Sequence[Source], catalog: Catalog, advance: Callable[[int], None]) -> list[FileContent]:
        return list(asked.reader(sources, catalog.pollutant_names(), Answers(), parallel, advance))

    def settled(request: Request, contents: Sequence[FileContent]) -> tuple[Request, list[Problem]]:
        settings, problems = read_settings(_bureau_rows(contents, "settings"), asked.folders)
        options = asked.options.over(settings)
        if options.coefficients != request.options.coefficients:
            catalog = load_catalog(options.coefficients or ()).require_sound()
            request = _without_tables(replace(request, catalog=catalog, options=options))
        return replace(request, options=options), problems

    likely = [source for source in asked.sources if source.direct and _NAMED_LIKE_SETTINGS.search(source.path.name)]
    first, _ = settled(asked, contents_of(likely, asked.catalog, lambda files: None))
    contents = contents_of(first.sources, first.catalog, advance)
    request, problems = settled(first, contents)
    if request.catalog is not first.catalog:
        contents = contents_of(request.sources, request.catalog, lambda files: None)
    return request, contents, problems


def _bureau_rows(contents: Sequence[FileContent], role: str) -> list[BureauRow]:
    return [row for content in contents for row in content.bureau.get(role, ())]


def _read_again(
    contents: Sequence[FileContent], request: Request, answers: Answers, review: Sequence[ReviewEntry], parallel: bool
) -> list[FileContent]:
    """Some files are read once more: those with a header that an answer explains, or a row that is to be counted."""
    counting = [entry for entry in review if entry.action == "counted"]
    wanted = {(form.file, form.sheet, entry.row_number) for entry in counting for form in entry.possible_forms}
    names = {file for file, _, _ in wanted} | {
        content.name
        for content in contents
        for sheet in content.sheets
        if any(asked and answers.find(asked) for asked in (*sheet.presumed, *(p.question for p in sheet.problems)))
    }
    with_archives = {str(outer) for path in map(PurePosixPath, names) for outer in (path, *path.parents)}
    stale = [
        source._replace(wanted=frozenset(row for row in wanted if PurePosixPath(row[0]).is_relative_to(source.name)))
        for source in request.sources
        if source.name in with_archives
    ]
    read_again = request.reader(stale, request.catalog.pollutant_names(), answers, parallel, lambda files: None)
    again = {content.name: content for content in read_again}
    return [again.get(content.name, content) for content in contents]


def _settle_missing_columns(contents: Sequence[FileContent], review: Sequence[ReviewEntry], has_roster: bool) -> None:
    corrections: dict[str, list[tuple[Place, ReviewEntry]]] = {}
    for entry in (entry for entry in review if entry.action == "corrected"):
        for form in entry.possible_forms:
            corrections.setdefault(form.file, []).append((form, entry))
    for content in contents:
        for sheet in (sheet for sheet in content.sheets if sheet.blocks):
            own = [entry for form, entry in corrections.get(content.name, ()) if covers(form, sheet.blocks[0].place)]
            supplied = {heading.field for entry in own for heading in entry.headings.values()}
            sheet.settle_missing_columns(supplied | {"industry"} if has_roster else supplied)


def _checksums(content: FileContent) -> dict[Place, str]:
    checksums = {
        sheet.blocks[0].place: zlib.crc32("\0".join(sheet.values).encode(errors="replace"))
        for sheet in content.sheets
        if sheet.blocks
    }
    of_file = f"{sum(checksums.values()):08x}" if checksums else content.sha256[:8]
    return {Place(content.name): of_file} | {place: f"{checksum:08x}" for place, checksum in checksums.items()}


def _problems_of(content: FileContent) -> list[Problem]:
    """A form of several sheets that is not filled in at all is said so once."""
    problems = [*content.problems, *(problem for sheet in content.sheets for problem in sheet.problems)]
    problems += [problem for role, rows in content.bureau.items() for problem in copied_sheets(role, rows)]
    blank = [problem for problem in problems if problem.code == "form-not-filled" and not content.has_rows]
    return [problem for problem in problems if problem not in blank[1:]]


def _roles_of(content: FileContent) -> list[FileRead]:
    """One of the bureau's workbooks may have several roles. An earlier output has none."""
    counts = {
        role: sum(bool(row.cells[BUREAU_SHEETS[role].filled_in]) for row in rows)
        for role, rows in content.bureau.items()
    }
    if content.roster is not None:
        counts["roster"] = len(content.roster)
    if content.totals and not content.sheets:
        counts["totals"] = len({(total.place.sheet, total.row) for total in content.totals})
    if not counts and not content.is_output:
        counts["input"] = sum(s.skipped + sum(len(block.rows) for block in s.blocks) for s in content.sheets)
    return [FileRead(content.name, content.sha256, role, rows) for role, rows in counts.items()]
