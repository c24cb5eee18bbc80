"""Runs in the background, one at a time, and what the latest one found."""

import logging
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Lock, Thread
from typing import NamedTuple
from uuid import uuid4

import pandas as pd

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Lang, Text
from emissions_batch.inventory.model import Inventory
from emissions_batch.pipeline import compute, open_questions
from emissions_batch.survey import intake
from emissions_batch.survey.memory import Memory
from emissions_batch.survey.settings import Options
from emissions_batch.ui.page.folder import Fingerprint, Folder
from emissions_batch.ui.page.keeping import keep_periods, kept_options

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
    saved: dict[str, Path] = field(default_factory=dict)
    """Its results workbook, by language."""
    id: str = field(default_factory=lambda: uuid4().hex)

    @property
    def is_stale(self) -> bool:
        return self.fingerprint != self.folder.fingerprint()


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
    def __init__(self) -> None:
        self.latest: Run | None = None
        self.progress: Progress | None = None
        """None while nothing runs."""
        self.failure: InputError | None = None
        self._memory = Memory()
        self._turn, self._state = Lock(), Lock()

    def start(self, folder: Folder, dating: Dating | None = None) -> None:
        """It takes the place of a run that is under way."""
        self.cancel()
        with self._state:
            self.progress, self.failure = Progress(), None
            Thread(target=self._work, args=(folder, dating, self.progress), daemon=True).start()

    def cancel(self) -> None:
        """The run is forgotten, and stops at its next step."""
        with self._state:
            if self.progress:
                self.progress.is_cancelled = True
                self.progress, self.failure = None, InputError(_CANCELLED)

    def _work(self, folder: Folder, dating: Dating | None, progress: Progress) -> None:
        run, failure = None, None
        try:
            with self._turn:
                run = _run(folder, dating, progress, self._memory)
        except _CancelledError:
            return
        except InputError as error:
            failure = error
        except Exception:
            logging.getLogger(__name__).exception("The run failed")
            failure = InputError(FAILED)
        with self._state:
            if self.progress is progress:
                self.latest, self.failure, self.progress = run, failure, None


def _run(folder: Folder, dating: Dating | None, progress: Progress, memory: Memory) -> Run:
    """What `run FOLDER` computes. Forms that get their period now are then read under their new review entries."""
    fingerprint, inventory = _compute(folder, dating.period if dating else None, progress, memory)
    if dating:
        progress.advance()
        keep_periods(folder, inventory, dating.lang)
        fingerprint, inventory = _compute(folder, None, progress, memory)
    progress.advance(step=_ASKING)
    return Run(folder, fingerprint, inventory, open_questions(inventory))


def _compute(folder: Folder, period: str | None, progress: Progress, memory: Memory) -> tuple[Fingerprint, Inventory]:
    progress.advance(step=_READING)
    fingerprint = folder.fingerprint()
    request = intake.prepare([folder.path], period, Options())
    folder.require_inside(*(source.path for source in request.sources), *kept_options(folder).coefficients or ())
    progress.done, progress.total = 0, len(request.sources)
    read = intake.read(replace(request, reader=memory), parallel=True, advance=progress.advance)
    folder.require_inside(*read.request.tables)
    progress.advance(step=_ACCOUNTING)
    return fingerprint, compute(read)
