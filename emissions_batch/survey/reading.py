"""Read many files, in several processes where that pays. The workers need neither pandas nor the coefficients."""

import gc
import multiprocessing
import os
import signal
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from pathlib import PurePosixPath

from emissions_batch.coefficients.reading.table_headers import header_of
from emissions_batch.core import markers
from emissions_batch.core.answers import Answers
from emissions_batch.core.findings.codes import Place, Problem
from emissions_batch.core.language import Text
from emissions_batch.core.values.period_names import mention_in
from emissions_batch.core.values.text import key
from emissions_batch.sheets.files import Source
from emissions_batch.sheets.grid import Grid
from emissions_batch.sheets.reading.formats import (
    Document,
    looks_like_spreadsheet,
    may_hold_data,
    read_source,
    word_tables,
)
from emissions_batch.survey.bureau.sheets import BUREAU_SHEETS, BureauRow, read_rows
from emissions_batch.survey.declared_totals import DeclaredTotal, read_totals
from emissions_batch.survey.forms.blocks import PathName, read_sheet
from emissions_batch.survey.forms.covers import Cover, find_cover
from emissions_batch.survey.forms.headers import Vocabulary
from emissions_batch.survey.forms.model import SheetContent
from emissions_batch.survey.forms.resemblance import is_named_like_survey, looks_like_survey, looks_like_treatment
from emissions_batch.survey.forms.versions import versions_of
from emissions_batch.survey.own_files import is_output_sheet
from emissions_batch.survey.roster.sheet import RosterRow, read_roster

_FILES_PER_TASK = 25
_FILES_PER_WORKER = 100
_STOPPED = Text("读取进程意外终止", "the reading process stopped")


@dataclass
class FileContent:
    name: str
    sha256: str = ""
    archive_sha256: str = ""
    sheets: list[SheetContent] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    is_output: bool = False
    bureau: dict[str, list[BureauRow]] = field(default_factory=dict)
    """The rows of the bureau's own sheets, by their role."""
    roster: list[RosterRow] | None = None
    stray_review: list[BureauRow] = field(default_factory=list)
    """The rows of a review sheet that is a file of its own in a subfolder, where it does not count."""
    totals: list[DeclaredTotal] = field(default_factory=list)
    versions: dict[str | None, str] = field(default_factory=dict)
    has_tables: bool = False
    """Some sheet of it is a table of coefficients."""

    @property
    def is_void(self) -> bool:
        """It has rows, but they are withdrawn or not filled in."""
        return any(
            problem.code in ("rows-skipped/void", "form-not-filled")
            for sheet in self.sheets
            for problem in sheet.problems
        )

    @property
    def lacks_treatment(self) -> bool:
        """It has rows, and none of them names a facility."""
        blocks = [block for sheet in self.sheets for block in sheet.blocks]
        named = (
            block.column(own) for block in blocks for own in block.fields if own.endswith(("technology", "facilities"))
        )
        return bool(blocks) and not any(column.any() for column in named)

    @property
    def has_rows(self) -> bool:
        return any(sheet.blocks for sheet in self.sheets)


def read_all(
    sources: Sequence[Source],
    pollutants: Mapping[str, str],
    answers: Answers,
    parallel: bool,
    advance: Callable[[int], None],
) -> Iterator[FileContent]:
    tasks = [sources[start : start + _FILES_PER_TASK] for start in range(0, len(sources), _FILES_PER_TASK)]
    workers = min(os.cpu_count() or 1, len(sources) // _FILES_PER_WORKER, 8) if parallel else 1
    read = partial(_read_task, pollutants, answers)
    results = _in_processes(read, tasks, workers) if workers > 1 else map(read, tasks)
    for task, contents in zip(tasks, results, strict=True):
        advance(len(task))
        yield from contents


def _in_processes(
    read: Callable[[Sequence[Source]], list[FileContent]], tasks: Sequence[Sequence[Source]], workers: int
) -> Iterator[list[FileContent]]:
    done = 0
    while done < len(tasks):
        # Spawn everywhere: it is all that Windows has, so it is what must be tested.
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _set_up_worker, gc.get_threshold())
        try:
            for contents in pool.map(read, tasks[done:]):
                done += 1
                yield contents
        except BrokenProcessPool:  # some file killed its reader: take the first task's files one by one
            if workers == 1:
                problems = [Problem("file-damaged", Place(s.name), details={"reason": _STOPPED}) for s in tasks[done]]
                yield [FileContent(problem.place.file, problems=[problem]) for problem in problems]
            else:
                yield [item for found in _in_processes(read, [[s] for s in tasks[done]], 1) for item in found]
            done += 1
        finally:
            pool.shutdown(cancel_futures=True)


def _set_up_worker(*thresholds: int) -> None:
    gc.set_threshold(*thresholds)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle


_vocabularies: dict[frozenset[tuple[str, str]], Vocabulary] = {}


def _read_task(pollutants: Mapping[str, str], answers: Answers, sources: Sequence[Source]) -> list[FileContent]:
    names = frozenset(pollutants.items())
    vocabulary = _vocabularies.get(names) or _vocabularies.setdefault(names, Vocabulary(pollutants))
    return [_content(document, source, vocabulary, answers) for source in sources for document in read_source(source)]


def _content(document: Document, source: Source, vocabulary: Vocabulary, answers: Answers) -> FileContent:
    is_member = document.name != source.name
    named = source.named and not is_member
    content = FileContent(document.name, document.sha256, document.archive_sha256, versions=versions_of(document))
    place = Place(document.name)
    problem = document.problem
    if any(map(is_output_sheet, document.grids)):
        problem = Problem("file-own-output", place)
    if problem:
        content.is_output = problem.code == "file-own-output"
        if content.is_output:
            if not named:  # a run must not differ from the one before just because its results now lie in the folder
                return content
        elif problem.code in ("file-not-spreadsheet", "file-encoding", "file-quotes"):
            is_meant = named or looks_like_spreadsheet(document.name)
            problem = problem if is_meant else _not_read(document)
        content.problems.append(problem)
        return content

    others, stored, rosters = [], {}, {}
    path_names = _path_names(document, source)

    def read_form(grid: Grid, cover: Cover | None = None) -> SheetContent | None:
        return read_sheet(document.name, grid, vocabulary, answers, path_names, _wanted(source, document, grid), cover)

    forms, unread = [], []
    for grid in filter(may_hold_data, document.grids):
        if own := _bureau_sheet(document.name, grid):
            stored[grid.name] = own
        elif (sites := read_roster(document.name, grid, vocabulary)) is not None:
            rosters[grid.name] = sites
        elif is_coefficient_table(grid):
            others.append((grid.name, False))
            content.has_tables = True
        elif totals := read_totals(document.name, grid, vocabulary, path_names):
            content.totals += totals
        elif len(document.grids) > 1 and _is_pivot_table(grid):
            others.append((grid.name, False))
        elif sheet := read_form(grid):
            content.sheets.append(sheet)
            forms.append(grid)
        else:
            unread.append(grid)
    if cover := find_cover(unread, vocabulary) if forms else None:
        content.sheets = [sheet for grid in forms if (sheet := read_form(grid, cover))]
    for grid in unread:
        if looks_like_survey(grid):
            others.append((grid.name, True))
        elif content.lacks_treatment and looks_like_treatment(grid):
            content.problems.append(Problem("sheet-not-read/treatment", place._replace(sheet=grid.name)))
        elif all(sheet.cover != grid.name for sheet in content.sheets):
            others.append((grid.name, False))
    is_bureaus = source.direct and not is_member and not content.has_rows
    if is_bureaus:
        for role, rows in stored.values():
            content.bureau.setdefault(role, []).extend(rows)
        content.roster = [row for rows in rosters.values() for row in rows] if rosters else None
    else:  # no enterprise may slip one of these into its form or its zip
        content.problems += [
            Problem(BUREAU_SHEETS[role].misplaced, place._replace(sheet=name)) for name, (role, _) in stored.items()
        ]
        content.problems += [Problem("roster-misplaced", place._replace(sheet=name)) for name in rosters]
        if not is_member and not content.has_rows:
            content.stray_review = [row for role, rows in stored.values() if role == "review" for row in rows]
    if content.sheets or content.totals or stored or rosters:
        for name, is_like in others:
            code = "sheet-not-read/survey" if is_like else "sheet-not-read"
            content.problems.append(Problem(code, place._replace(sheet=name)))
        if not (content.has_rows or content.totals or stored or rosters or content.is_void):
            content.problems.append(Problem("file-empty", place))
    elif named:
        content.problems.append(Problem("file-no-survey", place))
    elif any(is_like for _, is_like in others):
        content.problems.append(Problem("file-not-recognised/survey", place))
    elif looks_like_spreadsheet(document.name) and not content.has_tables:
        content.problems.append(Problem("file-not-recognised", place))
    elif not content.has_tables and is_named_like_survey(PurePosixPath(document.name).name):
        content.problems.append(Problem("file-not-read/survey", place))
    else:
        content.problems.append(Problem("file-not-read", place))
    return content


def _bureau_sheet(file: str, grid: Grid) -> tuple[str, list[BureauRow]] | None:
    found = ((role, read_rows(kind, file, grid)) for role, kind in BUREAU_SHEETS.items())
    return next(((role, rows) for role, rows in found if rows is not None), None)


def _path_names(document: Document, source: Source) -> list[PathName]:
    """The file's name and its folders'. An archive is one of those."""
    if source.texts is not None:
        return []  # its name is ours, and says nothing
    path = PurePosixPath(document.name)
    in_archive = reversed(path.parts[len(PurePosixPath(source.name).parts) - 1 : -1])
    return [("file", path.stem), *(("folder", name) for name in (*in_archive, *folders_of(source)))]


def folders_of(source: Source) -> list[str]:
    """The names that may give its period, the nearest first. Above the input folder, only while each names one."""
    if source.in_package:
        return list(source.in_package.folders)
    folders = list(reversed(PurePosixPath(source.name).parts[:-1]))
    return [*folders[: source.depth], *takewhile(mention_in, folders[source.depth :])]


def _wanted(source: Source, document: Document, grid: Grid) -> set[int | None]:
    return {row for file, sheet, row in source.wanted if file == document.name and key(sheet) in ("", key(grid.name))}


def _not_read(document: Document) -> Problem:
    """Of a Word file we can see the tables too; of a PDF or a picture only the name."""
    tables = [grid for grid in word_tables(document) if len(grid.rows) and not is_coefficient_table(grid)]
    is_like = any(map(looks_like_survey, tables)) or is_named_like_survey(PurePosixPath(document.name).name)
    return Problem("file-not-read/survey" if is_like else "file-not-read", Place(document.name))


def excuse_scans(contents: Sequence[FileContent]) -> None:
    """甲.pdf beside a 甲.xlsx that was read is its stamped copy. A frameset's sheets may have come in their folder."""
    stems = defaultdict(list)
    for path in (PurePosixPath(content.name) for content in contents if content.has_rows):
        stems[path.parent].append(path.stem)
    for content in contents:
        if content.problems and content.problems[0].code == "file-not-read/survey":
            path = PurePosixPath(content.name)
            if any(
                stem in path.stem and markers.STAMPED.fits(path.stem.replace(stem, "")) for stem in stems[path.parent]
            ):
                content.problems = [Problem("file-not-read", Place(content.name))]
        elif content.problems and content.problems[0].code == "file-not-read/frameset":
            path = PurePosixPath(content.name)
            if any(stems[path.parent / (path.stem + ending)] for ending in (".files", "_files")):
                content.problems = [Problem("file-not-read", Place(content.name))]


def is_coefficient_table(grid: Grid) -> bool:
    if "产污系数" not in grid.values[:200]:
        return False
    rows = [grid.texts(row) for row in range(min(len(grid.rows), 6))]
    return any(header_of(texts) and not any("产量" in text or "用量" in text for text in texts) for texts in rows)


def _is_pivot_table(grid: Grid) -> bool:
    """Excel has made it from another sheet."""
    return any(markers.PIVOT.fits(text) for row in range(min(len(grid.rows), 6)) for text in grid.texts(row) if text)
