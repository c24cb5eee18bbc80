"""The first half of a run: check the options, load the tables and read the files. Needs no pandas."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.loading import load_catalog
from emissions_batch.core.answers import Answer, Answers
from emissions_batch.core.findings.codes import InputError, Place, Problem, UnreadableError
from emissions_batch.core.language import Text
from emissions_batch.core.values.periods import Period, parse_period
from emissions_batch.sheets.files import Source, find_files, real
from emissions_batch.survey.forms.model import SheetContent
from emissions_batch.survey.questions.checking import check_answers
from emissions_batch.survey.reading import FileContent, excuse_scans, read_all
from emissions_batch.survey.roster.sites import Site, read_sites

_BAD_K = Text("--assume-k 应在 0 到 1 之间，而不是 {k}。", "--assume-k must be from 0 to 1, not {k}.")
_BAD_PERIOD = Text("无法使用所给的统计期：", "The period cannot be used:")
_NOTHING = Text("没有找到可核算的调查数据。", "No survey rows were found.")


@dataclass
class Intake:
    catalog: Catalog
    sources: list[Source]
    period: Period | None
    assume_k: float | None
    protected: list[Path]
    """Inputs and added tables: no output may replace one."""
    own_efficiency: bool = False
    sheets: list[SheetContent] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    files: list[tuple[str, str, int]] = field(default_factory=list)
    """Name, SHA-256 and rows read."""
    answers: Answers = field(default_factory=Answers)
    answer_files: list[tuple[str, str, int]] = field(default_factory=list)
    """Name, SHA-256 and the number of answers."""
    roster: list[Site] = field(default_factory=list)
    roster_files: list[tuple[str, str, int]] = field(default_factory=list)
    """Name, SHA-256 and the number of sites."""
    skipped_rows: int = 0
    started: dt.datetime = field(default_factory=lambda: dt.datetime.now().astimezone())
    reader: Callable[..., Iterator[FileContent]] = field(default_factory=lambda: read_all)
    """The page puts a Memory here."""


def prepare(
    inputs: Sequence[Path],
    coefficients: Sequence[Path],
    period: str | None,
    assume_k: float | None,
    own_efficiency: bool = False,
) -> Intake:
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
    return Intake(catalog, sources, default, assume_k, tables, own_efficiency)


def read(
    intake: Intake,
    parallel: bool = False,
    advance: Callable[[int], None] = lambda files: None,
    trial: Sequence[Answer] = (),
) -> Intake:
    """`trial` are suggestions to be taken as answers, for a look at the questions that would follow."""
    names = intake.catalog.pollutant_names()
    contents = list(intake.reader(intake.sources, names, Answers(), parallel, advance))
    excuse_scans(contents)
    answers: list[Answer] = []
    if stored := [row for content in contents for row in content.answers or ()]:
        answers, problems = check_answers(stored, intake.catalog)
        intake.problems += problems
    intake.answers = Answers([*trial, *answers])

    # The answers turn up among the files, so those files whose headers they explain are read once more.
    explained = _explained(contents, intake.answers)
    stale = [source for source in intake.sources if source.name in explained]
    again = {
        content.name: content for content in intake.reader(stale, names, intake.answers, parallel, lambda files: None)
    }
    listed = [row for content in contents for row in content.roster or ()]
    intake.roster, problems = read_sites(listed, intake.catalog.rules.industries)
    intake.problems += problems
    intake.roster_files = [(c.name, c.sha256, len(c.roster)) for c in contents if c.roster is not None]
    outputs = set()
    for content in (again.get(content.name, content) for content in contents):
        intake.sheets += content.sheets
        for sheet in content.sheets:
            sheet.settle_industry(has_roster=bool(intake.roster))
        intake.problems += [*content.problems, *(problem for sheet in content.sheets for problem in sheet.problems)]
        skipped = sum(sheet.skipped for sheet in content.sheets)
        intake.skipped_rows += skipped
        if content.is_output:
            outputs.add(content.name)
        elif content.answers is not None:
            intake.answer_files.append((content.name, content.sha256, sum(bool(row.answer) for row in content.answers)))
        elif content.roster is None:
            rows = sum(len(block.rows) for sheet in content.sheets for block in sheet.blocks)
            intake.files.append((content.name, content.sha256, rows + skipped))
    intake.protected += [source.path for source in intake.sources if source.named or source.name not in outputs]
    if not any(sheet.blocks for sheet in intake.sheets):
        raise InputError(_NOTHING, intake.problems)
    return intake


def _explained(contents: Sequence[FileContent], answers: Answers) -> set[str]:
    """The files with an unread column that has an answer, and the archives that hold them."""
    paths = [
        PurePosixPath(content.name)
        for content in contents
        if any(p.question and answers.find(p.question) for sheet in content.sheets for p in sheet.problems)
    ]
    return {str(outer) for path in paths for outer in (path, *path.parents)}
