"""Runs in the background, one at a time, and what the latest one found."""

import logging
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from threading import Lock, Thread
from typing import NamedTuple
from uuid import uuid4

import pandas as pd

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.month_report import MonthReport
from emissions_batch.inventory.schedule import ToSend
from emissions_batch.model import Inventory
from emissions_batch.pipeline import compute, open_questions
from emissions_batch.report.sheets_by_book import questions_of
from emissions_batch.sheets.locks import is_readable, noting_unread
from emissions_batch.survey import intake
from emissions_batch.survey.memory import Memory
from emissions_batch.survey.request import prepare
from emissions_batch.survey.settings import Options
from emissions_batch.ui.page.deciding import dating_entries, keep_entries
from emissions_batch.ui.page.folder import Fingerprint, Folder
from emissions_batch.ui.page.keeping import named_tables, own_books
from emissions_batch.ui.page.overview import SiteOverview, site_overview
from emissions_batch.ui.page.periods import chosen_period, first_period
from emissions_batch.ui.page.tasks import Task, list_calls, list_tasks, sheet_faults

FAILED = Text(
    "程序出错，没有完成。详情见启动本页面的窗口。",
    "The program failed. The window that started this page has the details.",
)
_CANCELLED = Text("已取消核算。", "The run was cancelled.")
_READING, _ACCOUNTING, _ASKING = (
    Text("读取文件", "Reading"),
    Text("核算", "Accounting"),
    Text("整理问题", "Listing questions"),
)
_RUNS_IN_VAIN = 3
"""No more are started in a row for a file that seems free and then is not."""


class Dating(NamedTuple):
    """The period that the forms which state none are to get, and the language of the entries that give it."""

    period: str
    lang: Lang


@dataclass
class Run:
    folder: Folder
    fingerprint: Fingerprint
    inventory: Inventory
    questions: pd.DataFrame
    overview: SiteOverview
    report: MonthReport | None
    saved: dict[str, Path] = field(default_factory=dict)
    """Its results workbook, by language."""
    settled: set[object] = field(default_factory=set)
    """The tasks that a person has done since. The next run will know of them."""
    tasks: dict[Lang, list[Task]] = field(default_factory=dict)
    calls: dict[Lang, list[Task]] = field(default_factory=dict)
    _to_send: dict[Period, ToSend] = field(default_factory=dict)
    id: str = field(default_factory=lambda: uuid4().hex)

    @property
    def is_stale(self) -> bool:
        return self.fingerprint != self.folder.fingerprint()

    @property
    def month(self) -> Period | None:
        """Or the quarter, or the year. None while no form has a period."""
        return self.inventory.reported

    def prepare_screens(self, lang: Lang) -> None:
        """What would hold up the first screen is worked out while the corner still says that a run is under way."""
        self.open_tasks(lang)
        self.open_calls(lang)
        for period in (self.month, self.month.next) if self.month else ():
            self.to_send(period)

    def to_send(self, period: Period) -> ToSend:
        if period not in self._to_send:
            self._to_send[period] = self.inventory.to_send(period)
        return self._to_send[period]

    @cached_property
    def sheet_faults(self) -> list[pd.DataFrame]:
        return sheet_faults(self.inventory, self.folder.path)

    def count_tasks(self, lang: Lang) -> int:
        """Those of the reported period, with the faults of the bureau's own sheets."""
        return sum(not task.is_earlier for task in self.open_tasks(lang)) + len(self.sheet_faults)

    @property
    def years(self) -> set[int]:
        """Those in which anything is filed, due or reported."""
        return {*self.inventory.schedule["year"].unique().tolist(), *([self.month.year] if self.month else [])}

    def open_tasks(self, lang: Lang) -> list[Task]:
        if lang not in self.tasks:
            self.tasks[lang] = list_tasks(self.inventory, self.questions, self.folder.path, lang)
        return [task for task in self.tasks[lang] if task.key not in self.settled]

    def open_calls(self, lang: Lang) -> list[Task]:
        """Nobody need do these, so they are not counted among the tasks."""
        if lang not in self.calls:
            self.calls[lang] = list_calls(self.inventory, self.folder.path, lang)
        return [task for task in self.calls[lang] if task.key not in self.settled]


class _CancelledError(Exception):
    pass


@dataclass
class Progress:
    step: Text = _READING
    done: int = 0
    total: int = 0
    is_cancelled: bool = False

    def advance(self, files: int = 0, step: Text | None = None) -> None:
        if self.is_cancelled:
            raise _CancelledError
        self.done, self.step = self.done + files, step or self.step


class Runner:
    def __init__(self, folder: Folder, lang: Callable[[], Lang]) -> None:
        """`lang` gives the page's language at the time."""
        self.folder, self._lang = folder, lang
        self.latest: Run | None = None
        self.progress: Progress | None = None
        """None while nothing runs."""
        self.failure: InputError | None = None
        """Why the last run gave no figures. If it was cancelled, those of the one before it are still there."""
        self.tried: Fingerprint | None = None
        """The files as the last run found them. If it failed or was cancelled, the page starts no other by itself."""
        self.unread: list[Path] = []
        """The files that the last run could not read, whether or not it failed for that."""
        self._runs_for: Counter[Path] = Counter()
        self._memory = Memory()
        self._turn, self._state = Lock(), Lock()

    def start(self, dating: Dating | None = None) -> None:
        """It takes the place of a run that is under way."""
        self.cancel()
        with self._state:
            self._runs_for.clear()
            self._begin(dating)

    def start_if_changed(self) -> None:
        """Also in place of a run that is under way, or after one that failed."""
        run = self.latest
        if self.progress or self.failure or not run or run.is_stale:
            self.start()

    def start_if_needed(self) -> None:
        """If the folder has changed, or a held file has come free."""
        run = self.latest
        if not self.progress:
            files = self.folder.fingerprint()
            is_known = files == self.tried or (run and files == run.fingerprint)
            if not is_known and (files or run or self.unread):
                self.start()
        self._start_if_freed()

    def _start_if_freed(self) -> None:
        """Run again if a file that the last run could not read can be read now. Its size and time do not tell."""
        unread = self.unread
        freed = list(filter(is_readable, unread))
        with self._state:
            if self.progress or unread is not self.unread:
                return
            self._runs_for = Counter({path: self._runs_for[path] for path in freed})
            if any(runs < _RUNS_IN_VAIN for runs in self._runs_for.values()):
                self._runs_for.update(freed)
                self._begin(None)

    def _begin(self, dating: Dating | None) -> None:
        self.progress, self.failure, self.unread = Progress(), None, []
        Thread(target=self._work, args=(dating, self.progress), daemon=True).start()

    def account_for(self, period: Period) -> Inventory:
        """At once, as `hand-in` does."""
        with self._turn:
            return _compute(self.folder, None, period, Progress(), self._memory, period.year - 1)

    def cancel(self) -> None:
        """The run is forgotten, and stops at its next step."""
        with self._state:
            if self.progress:
                self.progress.is_cancelled = True
                self.progress, self.failure = None, InputError(_CANCELLED)

    def _work(self, dating: Dating | None, progress: Progress) -> None:
        run, failure = None, None
        unread: set[Path] = set()
        try:
            with self._turn, noting_unread(unread):
                self.tried = fingerprint = self.folder.fingerprint()
                run = _run(self.folder, fingerprint, dating, progress, self._memory)
                progress.advance()
                run.prepare_screens(self._lang())
        except _CancelledError:
            return
        except intake.NoSurveyError as error:
            faults = [problem for problem in error.problems if problem.severity != "notice"]
            failure = InputError(error.text, faults) if faults else None
        except InputError as error:
            failure = error
        except Exception:
            logging.getLogger(__name__).exception("The run failed")
            run, failure = None, InputError(FAILED)
        with self._state:
            if self.progress is progress:
                self.unread, self.latest, self.failure, self.progress = sorted(unread), run, failure, None


def _run(folder: Folder, fingerprint: Fingerprint, dating: Dating | None, progress: Progress, memory: Memory) -> Run:
    """What `run FOLDER` computes. Forms that get their period now are then read under their new review entries."""
    month = chosen_period(folder)
    inventory = _compute(folder, dating.period if dating else None, month, progress, memory)
    if dating:
        progress.advance()
        rows = inventory.rows
        if entries := dating_entries(folder, inventory, rows.loc[rows["period_is_default"], "period"], dating.lang):
            keep_entries(folder, inventory, entries, dating.lang)
        fingerprint = folder.fingerprint()
        inventory = _compute(folder, None, month, progress, memory)
    if not month and (first := first_period(folder, inventory)) and first != inventory.reported:
        inventory = _compute(folder, None, first, progress, memory)
    progress.advance(step=_ASKING)
    questions = questions_of(own_books(inventory), open_questions(inventory))
    return Run(folder, fingerprint, inventory, questions, site_overview(inventory), inventory.month_report)


def _compute(
    folder: Folder, period: str | None, reported: Period | None, progress: Progress, memory: Memory, first_year: int = 0
) -> Inventory:
    progress.advance(step=_READING)
    request = replace(prepare([folder.path], period, Options(), reported, first_year), reader=memory, finds_month=True)
    files = [*request.files, *(package.source for package in request.shelf.seen)]
    folder.require_inside(*(source.path for source in files), *named_tables(folder))
    progress.done, progress.total = 0, len(request.sources)
    read = intake.read(request, parallel=True, advance=progress.advance, may_be_empty=True)
    folder.require_inside(*read.tables)
    folder.bureau_files.note_run(request.files, read.files)
    progress.advance(step=_ACCOUNTING)
    return compute(read)
