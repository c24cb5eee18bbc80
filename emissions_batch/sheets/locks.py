"""On Windows a virus scanner, a backup or Excel may hold any file, most often for a moment only."""

import errno
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from time import monotonic
from typing import ParamSpec, TypeVar

from tenacity import Retrying, retry_if_exception, stop_after_attempt, wait_exponential

P = ParamSpec("P")
T = TypeVar("T")
_USER_MAPPED_FILE = 1224
"""Windows' error for a file that a scanner has mapped into memory. Its other refusals are PermissionErrors."""


def _may_pass(error: BaseException) -> bool:
    is_busy = isinstance(error, OSError) and error.errno == errno.EBUSY
    return is_busy or isinstance(error, PermissionError) or getattr(error, "winerror", 0) == _USER_MAPPED_FILE


_retrying = Retrying(
    retry=retry_if_exception(_may_pass), wait=wait_exponential(0.05, max=0.5), stop=stop_after_attempt(8), reraise=True
)
_in_vain: deque[tuple[Path, float]] = deque(maxlen=5)
"""The last files that could not be read for all our waiting, and when."""
_REMEMBERED_FOR = 60
"""Seconds."""
_unread: ContextVar[set[Path]] = ContextVar("unread")


def patiently(action: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """If the action is refused, it is tried again for about two seconds."""
    return _retrying(action, *args, **kwargs)


def read_patiently(read: Callable[[Path], T], path: Path) -> T:
    """Thousands of files may be closed to us for good. So a minute has five vain waits at most, and one for a file."""
    try:
        return read(path)
    except OSError as error:
        lately = [file for file, time in list(_in_vain) if monotonic() - time < _REMEMBERED_FOR]
        if not _may_pass(error) or path in lately or len(lately) == _in_vain.maxlen:
            raise
    try:
        return patiently(read, path)
    except OSError:
        _in_vain.append((path, monotonic()))
        raise


@contextmanager
def noting_unread(paths: set[Path]) -> Iterator[None]:
    """Add to `paths` each file that this thread fails to read meanwhile, whatever the file was wanted for."""
    token = _unread.set(paths)
    try:
        yield
    finally:
        _unread.reset(token)


def note_unread(path: Path) -> None:
    _unread.get(set()).add(path)


def is_readable(path: Path) -> bool:
    """Right now. It is read to its end, because a lock may cover only a part."""
    try:
        with path.open("rb") as file:
            while file.read(2**20):
                pass
    except OSError:
        return False
    return True
