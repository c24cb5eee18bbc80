"""What is parsed from the package's own data files is kept beside its bytecode, for the next run.

Nothing of a user's is kept here. Where the folder cannot be written, every run parses the files anew.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
_PACKAGE = Path(__file__).parent.parent
FOLDER = _PACKAGE / "__pycache__"


def _code_in(folder: str | Path) -> list[object]:
    """The name, size and time of each module, by which Python too knows stale bytecode."""
    found: list[object] = []
    for item in sorted(os.scandir(folder), key=lambda item: item.name):
        if item.name.endswith(".py"):
            found += [item.name, item.stat().st_size, item.stat().st_mtime_ns]
        elif item.is_dir() and item.name != "__pycache__":
            found += _code_in(item.path)
    return found


_CODE = repr([sys.version, *_code_in(_PACKAGE)]).encode()
"""As it was at the start: the page may go on running through an upgrade."""


def remembered(name: str, parse: Callable[[], T], *sources: Path) -> T:
    """A new copy of `parse()`. The kept one serves only if it is whole, and no source and no module has changed."""
    path = FOLDER / f"{name}.{sys.implementation.cache_tag}.pickle"
    try:
        origin = _origin(sources)
    except OSError:
        return parse()  # it says what is wrong with the file
    with suppress(OSError):
        seal, _, data = path.read_bytes().partition(b"\n")
        if seal == _seal(origin, data):
            return pickle.loads(data)
    parsed = parse()
    with suppress(OSError):
        if _origin(sources) == origin:
            data = pickle.dumps(parsed)
            FOLDER.mkdir(exist_ok=True)
            path.write_bytes(_seal(origin, data) + b"\n" + data)  # a run that reads half of it finds the seal broken
    return parsed


def _origin(sources: tuple[Path, ...]) -> bytes:
    return b"".join(hashlib.sha256(data).digest() for data in (_CODE, *map(Path.read_bytes, sources)))


def _seal(origin: bytes, data: bytes) -> bytes:
    return hashlib.sha256(origin + data).hexdigest().encode()
