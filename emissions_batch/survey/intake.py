"""The first half of a run: check the options, load the tables and read the files."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, NamedTuple

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.loading import load_catalog
from emissions_batch.core.answers import Answer, Answers
from emissions_batch.core.findings.codes import InputError, Place, Problem, UnreadableError
from emissions_batch.core.language import Text
from emissions_batch.core.values.periods import Period, parse_period
from emissions_batch.sheets.files import Source, find_files, real
from emissions_batch.survey.questions.checking import check_answers
from emissions_batch.survey.reading import FileContent, excuse_scans, read_all
from emissions_batch.survey.roster.sites import Site, read_sites

if TYPE_CHECKING:
    from emissions_batch.survey.cleaning.cells import Cells

_BAD_K = Text("--assume-k 应在 0 到 1 之间，而不是 {k}。", "--assume-k must be from 0 to 1, not {k}.")
_BAD_PERIOD = Text("无法使用所给的统计期：", "The period cannot be used:")
_NOTHING = Text("没有找到可核算的调查数据。", "No survey rows were found.")


@dataclass(frozen=True)
class Request:
    """What a run is asked to do."""

    catalog: Catalog
    sources: list[Source]
    period: Period | None = None
    assume_k: float | None = None
    own_efficiency: bool = False
    tables: list[Path] = field(default_factory=list)
    """The files of the added coefficient tables."""
    started: dt.datetime = field(default_factory=lambda: dt.datetime.now().astimezone())
    reader: Callable[..., Iterator[FileContent]] = read_all
    """The page puts a Memory here."""


class FileRead(NamedTuple):
    name: str
    sha256: str
    role: str
    """input, answers or roster."""
    rows: int
    """The survey rows, answers or sites in it."""


@dataclass(frozen=True)
class Intake:
    """What the files hold."""

    request: Request
    cells: "Cells"
    problems: list[Problem]
    answers: Answers = field(default_factory=Answers)
    roster: list[Site] = field(default_factory=list)
    files: list[FileRead] = field(default_factory=list)
    skipped_rows: int = 0
    protected: list[Path] = field(default_factory=list)
    """Inputs and added tables: no output may replace one."""


def prepare(
    inputs: Sequence[Path],
    coefficients: Sequence[Path],
    period: str | None,
    assume_k: float | None,
    own_efficiency: bool = False,
) -> Request:
    """All that is quick, and can stop a run before the long work starts."""
    if assume_k is not None and not 0 <= assume_k <= 1:
        raise InputError(_BAD_K.format(k=assume_k))
    try:
        default = parse_period(period) if period else None
    except UnreadableError as error:
        raise InputError(_BAD_PERIOD, [Problem(error.code, Place("--period"), period or "")]) from None
    tables = [real(source.path) for source in find_files(coefficients)]
    sources = [source for source in find_files(inputs) if not tables or real(source.path) not in tables]
    catalog = load_catalog(coefficients).require_sound()
    return Request(catalog, sources, default, assume_k, own_efficiency, tables)


def read(
    request: Request,
    parallel: bool = False,
    advance: Callable[[int], None] = lambda files: None,
    trial: Sequence[Answer] = (),
) -> Intake:
    """`trial` are suggestions to be taken as answers, for a look at the questions that would follow."""
    catalog = request.catalog
    contents = list(request.reader(request.sources, catalog.pollutant_names(), Answers(), parallel, advance))
    excuse_scans(contents)
    given, in_answers = check_answers([row for content in contents for row in content.answers or ()], catalog)
    answers = Answers([*trial, *given])
    listed = [row for content in contents for row in content.roster or ()]
    roster, in_roster = read_sites(listed, catalog.rules.industries)
    contents = _with_answered_headers(contents, request, answers, parallel)

    sheets = [sheet for content in contents for sheet in content.sheets]
    for sheet in sheets:
        sheet.settle_industry(has_roster=bool(roster))
    problems = in_answers + in_roster + [problem for content in contents for problem in _problems_of(content)]
    if not any(sheet.blocks for sheet in sheets):
        raise InputError(_NOTHING, problems)
    from emissions_batch.survey.cleaning.cells import Cells  # only now is pandas needed

    outputs = {content.name for content in contents if content.is_output}
    return Intake(
        request=request,
        cells=Cells(sheets),
        problems=problems,
        answers=answers,
        roster=roster,
        files=[file for content in contents for file in _roles_of(content)],
        skipped_rows=sum(sheet.skipped for sheet in sheets),
        protected=request.tables + [s.path for s in request.sources if s.named or s.name not in outputs],
    )


def _with_answered_headers(
    contents: Sequence[FileContent], request: Request, answers: Answers, parallel: bool
) -> list[FileContent]:
    """The answers turn up among the files, so the files whose headers they explain are read once more."""
    explained = [
        PurePosixPath(content.name)
        for content in contents
        if any(p.question and answers.find(p.question) for sheet in content.sheets for p in sheet.problems)
    ]
    with_archives = {str(outer) for path in explained for outer in (path, *path.parents)}
    stale = [source for source in request.sources if source.name in with_archives]
    read_again = request.reader(stale, request.catalog.pollutant_names(), answers, parallel, lambda files: None)
    again = {content.name: content for content in read_again}
    return [again.get(content.name, content) for content in contents]


def _problems_of(content: FileContent) -> list[Problem]:
    return [*content.problems, *(problem for sheet in content.sheets for problem in sheet.problems)]


def _roles_of(content: FileContent) -> list[FileRead]:
    """One of the bureau's workbooks may have several roles. An earlier output has none."""
    counts = {}
    if content.answers is not None:
        counts["answers"] = sum(bool(row.answer) for row in content.answers)
    if content.roster is not None:
        counts["roster"] = len(content.roster)
    if not counts and not content.is_output:
        counts["input"] = sum(s.skipped + sum(len(block.rows) for block in s.blocks) for s in content.sheets)
    return [FileRead(content.name, content.sha256, role, rows) for role, rows in counts.items()]
