"""The folder that the page works on. Nothing outside it is written, and no file is overwritten or deleted."""

import filecmp
import getpass
import os
import re
import secrets
import shutil
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock
from typing import IO

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text, listing
from emissions_batch.report.output import write_outputs
from emissions_batch.sheets.files import (
    SET_ASIDE,
    Source,
    display_name,
    exists,
    find_files,
    is_clutter,
    is_temporary,
    names_to_try,
    real,
    size_and_time,
)
from emissions_batch.sheets.limits import LIMITS, MIB
from emissions_batch.sheets.locks import patiently
from emissions_batch.survey.books.manifest import RESULTS
from emissions_batch.survey.books.packages import looks_like_package
from emissions_batch.survey.bureau.sheets import BureauSheet
from emissions_batch.survey.forms.versions import digest
from emissions_batch.ui.page.kinds import BureauFiles, is_results

Fingerprint = list[tuple[str, int, int]]
"""The name, size and time of each file."""
TOO_LARGE = Text("文件超过 {limit} MiB，未保存。", "A file is over {limit} MiB, and was not stored.")
_OUTSIDE = Text(
    "这些链接指向文件夹之外，页面不会读写它们。请把文件本身放进来：{paths}",
    "These links lead out of the folder, where the page does not go. Put the files themselves here: {paths}",
)
_BAD_NAME = Text(
    "“{name}”是临时文件或隐藏文件，未保存。", '"{name}" is a temporary or hidden file, and was not stored.'
)
_UNFIT = re.compile(r'[<>:"|?*\x00-\x1f]')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\.|$)")
_FROM_ROOT = re.compile(r"(?<![^\s：；，（(])/(?=[^\s，。）)])")
"""The slash that starts a path, and not that of kg/t, or one that stands for an empty cell."""
_TEMPORARY = re.compile(r"\.emissions-batch[/\\][0-9a-f]{8}[/\\]")
_renaming = Lock()


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = real(path)
        self.prefix = display_name(self.path).removesuffix("/") + "/"
        """How the names of its files start. A drive's root, and a share's, ends in a slash by itself."""
        self.tables = self.path / "系数表"
        self.results = self.path / RESULTS
        self.set_aside = self.path / SET_ASIDE
        self.scratch = self.path / ".emissions-batch"
        """Runs pass over it, as over every name that starts with a dot."""
        self.bureau_files = BureauFiles()

    def require_inside(self, *paths: Path) -> None:
        if outside := [path for path in paths if not real(path).is_relative_to(self.path)]:
            raise InputError(
                _OUTSIDE.format(
                    paths=listing(self.name_of(path) if path.is_relative_to(self.path) else path for path in outside)
                )
            )

    def name_of(self, path: Path) -> str:
        return display_name(path.relative_to(self.path))

    def shorten(self, text: str) -> str:
        """With its files named from the folder down, and itself and an upload by their names alone."""
        if self.prefix == "/":
            return _TEMPORARY.sub("", _FROM_ROOT.sub("", text))
        as_the_system_writes = str(self.path / "_")[:-1]
        text = _TEMPORARY.sub("", text.replace(self.prefix, "").replace(as_the_system_writes, ""))
        return text.replace(self.prefix[:-1], self.path.name) if self.path.name else text

    def inputs(self) -> list[Source]:
        """All that a run reads, wherever it lies. Saved results are left out: they change no run."""
        return [source for source in find_files([self.path]) if not self.is_saved_results(source.path)]

    def is_saved_results(self, path: Path) -> bool:
        return path.parent == self.results and path.suffix.lower() != ".zip" and is_results(path)

    def is_record(self, path: Path) -> bool:
        """Whether it is a package that was handed in."""
        return path.parent == self.results and path.suffix.lower() == ".zip" and looks_like_package(path)

    def fingerprint(self) -> Fingerprint:
        return [(source.name, *size_and_time(source.path)) for source in self.inputs()]

    def usual_path(self, kind: BureauSheet) -> Path:
        return self.path / f"{kind.title.zh}.xlsx"

    def sheets(self, role: str) -> list[Path]:
        """Its rosters, settings, answers or review sheets."""
        return [path for path, roles in self.bureau_files.in_folder(self.path).items() if role in roles]

    def files_in(self, path: Path) -> list[Path]:
        """Those of a folder, or that one file."""
        self.require_inside(path)
        paths = [source.path for source in find_files([path])] if exists(path) else []
        self.require_inside(*paths)
        return paths

    def remembered(self, what: str) -> str:
        """What this computer's user has chosen. The folder may be shared, so each login has its own."""
        with suppress(OSError, UnicodeError):
            return self._memo(what).read_text("utf-8")
        return ""

    def remember(self, what: str, text: str) -> None:
        def write(temporary: Path) -> None:
            temporary.write_text(text, "utf-8")

        self.require_inside(path := self._memo(what))
        write_outputs({path: write}, vetted=[path])

    def _memo(self, what: str) -> Path:
        return self.scratch / f"{what}-{digest([login()])}.txt"

    @contextmanager
    def temporary(self) -> Iterator[Path]:
        """Not tempfile's: on Windows its folders are their owner's alone, and so is a file that is moved out of one."""
        self.require_inside(self.scratch)
        (path := self.scratch / secrets.token_hex(4)).mkdir(parents=True)
        try:
            yield path
        finally:
            with suppress(OSError):
                patiently(shutil.rmtree, path)

    @contextmanager
    def received(self, name: str, stream: IO[bytes]) -> Iterator[Path]:
        """An upload as a temporary file, under a name that any system takes."""
        plain = _plain(re.split(r"[/\\]", name)[-1])
        if not plain or is_clutter(plain) or is_temporary(plain):
            raise InputError(_BAD_NAME.format(name=name))
        with self.temporary() as folder:
            path = folder / _fit(plain)
            with path.open("wb") as file:
                shutil.copyfileobj(stream, file)
            if path.stat().st_size > LIMITS["file"][0] * MIB:
                raise InputError(TOO_LARGE.format(limit=LIMITS["file"][0]))
            yield path

    def subfolder(self, path: str) -> Path | None:
        """Where the files go that a dropped folder has at this path. None if it is hidden.

        One that is named like a folder of ours stays apart from that.
        """
        names = list(filter(None, map(_plain, re.split(r"[/\\]", path))))
        if any(map(is_clutter, names)):
            return None
        if names and self.path / names[0] in (self.results, self.tables):
            names[0] = f"_{names[0]}"
        return self.path.joinpath(*map(_fit, names))

    def find(self, name: str, below: Path) -> Path | None:
        """The file with this path below one of its folders."""
        self.require_inside(below)
        sources = find_files([below]) if below.is_dir() else []
        wanted = f"{display_name(below).removesuffix('/')}/{name}"
        return next((source.path for source in sources if source.name == wanted), None)

    def put_aside(self, file: Path, returns_to: Path | None = None) -> Path:
        return self._move(file, self.set_aside / (returns_to or file).relative_to(self.path))

    def bring_back(self, file: Path) -> Path:
        return self._move(file, self.path / file.relative_to(self.set_aside))

    def _move(self, file: Path, destination: Path) -> Path:
        """No file is replaced."""
        self.require_inside(file.parent, destination.parent)
        destination.parent.mkdir(parents=True, exist_ok=True)
        return next(path for path in names_to_try(destination) if patiently(_rename_if_free, file, path))

    def keep(self, file: Path, folder: Path, reserved: Container[Path] = ()) -> tuple[Path, bool]:
        """Move a file in, under a free name. Says where it is, and False if the very same file was there already."""
        self.require_inside(folder)
        folder.mkdir(parents=True, exist_ok=True)
        for target in names_to_try(folder / file.name):
            if target in reserved and not exists(target):
                continue
            if patiently(_rename_if_free, file, target):
                break
            if is_same_file(file, target):
                return target, False
        return target, True


def login() -> str:
    with suppress(OSError, KeyError):
        return getpass.getuser()
    return ""


def is_same_file(file: Path, other: Path) -> bool:
    return not other.is_symlink() and patiently(filecmp.cmp, file, other, shallow=False)


def _plain(name: str) -> str:
    return _UNFIT.sub("_", name).rstrip(". ")


def _fit(name: str) -> str:
    """Not too long, and not that of a device."""
    stem = Path(name).stem.encode()[:200].decode(errors="ignore")
    return ("_" if _DEVICE.match(name) else "") + stem + Path(name).suffix[:10]


def _rename_if_free(file: Path, target: Path) -> bool:
    """In one step, so that the name never stands for less than the whole file. Windows itself refuses a taken name."""
    with _renaming, suppress(FileExistsError):
        if not os.path.lexists(target):
            file.rename(target)
            return True
    return False
