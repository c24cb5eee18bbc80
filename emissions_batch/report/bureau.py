"""The one way in which the bureau's own workbooks are written, by the commands, the API and the page."""

import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text
from emissions_batch.report.output import Writer, write_outputs
from emissions_batch.sheets.files import real
from emissions_batch.sheets.locks import patiently
from emissions_batch.survey.bureau.workbooks import Revision, read_workbook

_SECONDS_TO_WAIT = 20
_BUSY = Text(
    "另一个窗口正在写入 {path}，这次没有写入。请稍后再试。",
    "Another window is writing {path}, so nothing was written. Try again in a moment.",
)
_SAVED_MEANWHILE = Text(
    "{path} 刚在别处被保存过。为了不丢失那里的修改，这次没有写入，请再试一次。",
    "{path} has just been saved elsewhere. So as to lose nothing of that, it was not written. Try again.",
)


def write_sheets(
    revisions: Mapping[Path, Revision],
    others: Mapping[Path, Writer] = {},
    protected: Iterable[Path] = (),
    vetted: Iterable[Path] = (),
) -> None:
    """Revise these workbooks and write the `others`: all or nothing, as in `write_outputs`.

    A workbook is read only when all the others are ready, and is locked from then until it has been replaced.
    """
    rewritten = set(map(real, revisions))
    protected = [path for path in protected if not rewritten or real(path) not in rewritten]
    with ExitStack() as locks:
        writers = {path: partial(_revise, path, revisions[path], locks) for path in sorted(revisions)}
        write_outputs({**others, **writers}, protected, {*vetted, *revisions})


def _revise(path: Path, revision: Revision, locks: ExitStack, temporary: Path) -> None:
    """Excel knows nothing of our lock, so the file is looked at once more at the end."""
    from emissions_batch.survey.bureau.editing import revised  # openpyxl is slow to import

    try:
        locks.enter_context(FileLock(real(path).with_name(f".{revision.kind.role}.lock"), _SECONDS_TO_WAIT))
    except Timeout:
        raise InputError(_BUSY.format(path=path)) from None
    before = read_workbook(revision.kind, path)
    with temporary.open("wb") as file:
        file.write(revised(revision, before))
        file.flush()
        os.fsync(file.fileno())
    if (patiently(path.read_bytes) if path.is_file() else None) != (before.data if before else None):
        raise InputError(_SAVED_MEANWHILE.format(path=path))
