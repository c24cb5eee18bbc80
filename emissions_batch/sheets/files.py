"""From the paths that the user gave to the files to read."""

import os
import re
import stat
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text, listing

SET_ASIDE = ".已移出"
"""Where the page puts the files that a clerk takes out. Runs pass over every name that starts with a dot."""
_MISSING = Text("找不到文件或文件夹：{paths}", "No such file or folder: {paths}")
_OF_SYSTEMS = ("thumbs.db", "desktop.ini", "__macosx", "$recycle.bin", "system volume information")
_NUMBERED = re.compile(r" ?\(\d+\)$")
_UNFINISHED = re.compile(r"(?i)\.(te?mp|part|partial|filepart|crswap|(cr|op)?download|(qk)?downloading|(xl)?td)$")
_SAVED_BY_EXCEL = re.compile(r"(?=.*\d[A-F])(?!\d{4}|.*20[1-3]\d)[\dA-F]{8}")
"""Eight random hex digits, as in 8F3A21C0. Not those that could be a date or an id: 20260301, 440606A1, E0000001."""


class InPackage(NamedTuple):
    archive: Path
    member: str
    sha256: str
    folders: tuple[str, ...]
    """The names of its folders that bore on its period when it was packed, the nearest first."""


class Source(NamedTuple):
    path: Path
    name: str
    named: bool
    """The user named this very file, rather than a folder that holds it."""
    direct: bool = False
    """It was named, or lies in a named folder itself, not in a subfolder."""
    depth: int = 0
    """How many of its folders are the named one or lie within it."""
    wanted: frozenset[tuple[str, str, int | None]] = frozenset()
    """Document, sheet and number of the rows that are to be read whatever they look like. None is the whole sheet."""
    texts: Sequence[Sequence[str]] | None = None
    """The cells of a sheet that is in memory, row by row. Its path is then only its name."""
    found_in: tuple[Path, ...] = ()
    """The input folders that hold it."""
    lies_in: Path | None = None
    """The one of them in which it lies directly."""
    in_package: InPackage | None = None
    """Its path is then that of the package, as if that were a folder, and its own within it."""

    @property
    def file(self) -> Path:
        """The one on the disk."""
        return self.in_package.archive if self.in_package else self.path


def find_files(inputs: Sequence[Path | Source]) -> list[Source]:
    """Every file once, in a stable order; and after them the sheets in memory, in the order given."""
    paths = [match for path in inputs if isinstance(path, Path) for match in _expanded(path)]
    if missing := [path for path in paths if not exists(path)]:
        raise InputError(_MISSING.format(paths=listing(map(display_name, missing))))
    found: dict[str, Source] = {}
    for path in paths:
        for file, target in _walk(path, set()) if path.is_dir() else [(path, os.path.realpath(path))]:
            depth = len(file.parts) - len(path.parts)
            source = found.setdefault(target, Source(file, display_name(file), file is path, depth <= 1, depth))
            found[target] = source._replace(
                named=source.named or file is path,
                direct=source.direct or depth <= 1,
                found_in=(*source.found_in, path) if depth else source.found_in,
                lies_in=source.lies_in or (path if depth == 1 else None),
            )
    in_memory = [source for source in inputs if isinstance(source, Source)]
    return sorted(found.values(), key=lambda source: source.name) + in_memory


def outer_name(name: str, sources: Container[str]) -> str:
    """That of the source which a document came from. A member of an archive is named after the archive."""
    return (
        name if name in sources else next(str(outer) for outer in PurePosixPath(name).parents if str(outer) in sources)
    )


def absolute(path: Path) -> Path:
    """Without resolving links."""
    return Path(os.path.normpath(path.absolute()))


def exists(path: Path) -> bool:
    """Unlike Path.exists, this does not raise on a name that is too long or a folder that is closed to us."""
    return os.path.exists(path)  # noqa: PTH110


def total_size(sources: Iterable[Source]) -> int:
    """In bytes. A file that cannot be reached counts for nothing: reading it will say what is wrong."""
    total = 0
    for source in sources:
        with suppress(OSError):
            total += source.file.stat().st_size
    return total


def size_and_time(path: Path) -> tuple[int, int]:
    """In bytes and nanoseconds. Both are 0 if the file is gone or cannot be reached, as by too long a path."""
    try:
        status = path.lstat()
    except OSError:
        return 0, 0
    return status.st_size, status.st_mtime_ns


def real(path: Path) -> Path:
    """Unlike Path.resolve, this does not raise on a loop of links."""
    return Path(os.path.realpath(path))


def names_to_try(path: Path) -> Iterator[Path]:
    """a.xlsx, a (2).xlsx, a (3).xlsx and so on."""
    yield path
    yield from (path.with_stem(f"{path.stem} ({number})") for number in count(2))


def are_namesakes(one: Path, other: Path) -> bool:
    """Apart from their suffixes, and from the number that a browser, a chat program or we give a second file."""
    return _NUMBERED.sub("", one.stem) == _NUMBERED.sub("", other.stem)


def is_clutter(name: str) -> bool:
    """Lock files, hidden files and what operating systems leave in folders."""
    return name not in (".", "..") and (name.startswith(("~$", ".")) or name.lower() in _OF_SYSTEMS)


def is_temporary(name: str) -> bool:
    """What an interrupted save or download leaves. It is asked of files only: a folder may have any such name."""
    return bool(_UNFINISHED.search(name) or _SAVED_BY_EXCEL.fullmatch(name))


def display_name(path: Path) -> str:
    name = path.as_posix()
    try:
        name.encode()
    except UnicodeEncodeError:  # a GBK name on a UTF-8 file system
        return "/".join(
            part if part.isprintable() else os.fsencode(part).decode("gb18030", "replace") for part in name.split("/")
        )
    return name


def _expanded(path: Path) -> Iterable[Path]:
    """Windows shells hand *.xlsx over as it was typed."""
    if exists(path) or not set("*?") & set(path.name):
        return [path]
    matches = (match for match in path.parent.glob(path.name) if not is_clutter(match.name))
    return sorted(match for match in matches if not is_temporary(match.name) or match.is_dir()) or [path]


def _walk(folder: Path, visited: set[Path]) -> Iterator[tuple[Path, str]]:
    """Each file, and where it really is. The page does this for every screen, so only links are resolved."""
    visited.add(really := real(folder))
    try:
        with os.scandir(folder) as listed:
            entries = sorted((entry for entry in listed if not is_clutter(entry.name)), key=lambda entry: entry.name)
    except OSError:
        yield folder, str(really)  # reading it will fail too, and that failure is reported
        return
    prefix = str(really).removesuffix(os.sep) + os.sep
    for entry in entries:
        path = folder / entry.name
        try:
            if getattr(entry.stat(follow_symlinks=False), "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN:
                continue
            mode, is_link = entry.stat().st_mode, entry.is_symlink()
        except OSError:  # too long, or a broken link: that is reported in the same way
            mode, is_link = stat.S_IFREG, True
        if stat.S_ISREG(mode) and not is_temporary(entry.name):
            yield path, os.path.realpath(path) if is_link else prefix + entry.name
        elif stat.S_ISDIR(mode) and real(path) not in visited:
            yield from _walk(path, visited)
