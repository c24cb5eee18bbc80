"""Open a package, and hold each of its files against its SHA-256."""

import hashlib
import json
import re
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from zipfile import BadZipFile, ZipFile, ZipInfo

from emissions_batch.core.findings.codes import Place, Problem, UnreadableError
from emissions_batch.core.language import listing
from emissions_batch.sheets.archives import is_package, named_members, read_member
from emissions_batch.sheets.files import InPackage, Source, is_clutter, real, size_and_time
from emissions_batch.sheets.limits import MIB, enforce
from emissions_batch.sheets.locks import note_unread, read_patiently
from emissions_batch.survey.books.manifest import HASHES, MANIFEST_PATH, PACKAGE_FORMAT, Manifest

if TYPE_CHECKING:
    from pydantic import TypeAdapter

_HASH_LINE = re.compile(r"([0-9a-f]{64})  (.+)")
_ZIP_ERRORS = (BadZipFile, EOFError, NotImplementedError, RuntimeError, ValueError, zlib.error)


class Damage(NamedTuple):
    """Files, by their paths in the package."""

    changed: list[str]
    missing: list[str]
    added: list[str]


@dataclass(frozen=True, eq=False)
class Package:
    source: Source
    manifest: Manifest
    hashes: dict[str, str]

    @property
    def name(self) -> str:
        return self.source.name

    def member(self, path: str) -> Source:
        """One of its files, to be read as if it lay in a folder."""
        found = self.manifest.files[path]
        inside = InPackage(self.source.path, path, self.hashes[path], tuple(found.folders))
        source = Source(self.source.path / path, f"{self.name}/{path}", found.named, found.direct)
        return source._replace(found_in=self.source.found_in, in_package=inside)

    def read(self, path: str) -> bytes:
        return read_member(InPackage(self.source.path, path, self.hashes[path], ()))

    def results(self) -> bytes:
        return next((self.read(path) for path in self.hashes if _is_results(path)), b"")


@cache
def manifest_format() -> "TypeAdapter[Manifest]":
    from pydantic import TypeAdapter  # a run without packages starts sooner without it

    return TypeAdapter(Manifest)


def looks_like_package(path: Path) -> bool:
    """What cannot be opened is left to the readers, which say why."""
    with suppress(OSError, *_ZIP_ERRORS), read_patiently(ZipFile, path) as archive:
        return is_package(archive.namelist())
    return False


def is_in_a_folder(path: Path) -> bool:
    """Whether a package's files lie a level too deep in their zip."""
    with suppress(OSError, *_ZIP_ERRORS), read_patiently(ZipFile, path) as archive:
        names = _members(archive)
        return HASHES not in names and any(name.endswith(f"/{HASHES}") for name in names)
    return False


def open_package(source: Source, in_full: bool) -> Package | Problem:
    """Unless `in_full`, only the manifest is held against its hash."""
    place, path = Place(source.name), real(source.path)
    try:
        return Package(source, *_checked(path, in_full, *size_and_time(path)))
    except UnreadableError as error:
        return Problem(error.code, place, details=error.details)
    except OSError as error:
        note_unread(source.path)
        return Problem("file-inaccessible", place, details={"reason": error.strerror})
    except _ZIP_ERRORS:
        return Problem("package-damaged", place, details={"files": MANIFEST_PATH})


@lru_cache(maxsize=512)
def _checked(path: Path, in_full: bool, size: int, time: int) -> tuple[Manifest, dict[str, str]]:
    """The page asks at every run. The size and the time are only for the cache."""
    with read_patiently(ZipFile, path) as archive:
        members = _members(archive)
        hashes = _hashes(archive, members)
        damage = _damage(archive, hashes, hashes if in_full else [MANIFEST_PATH])
        _refuse("package-damaged/added", damage.added)
        _refuse("package-damaged/missing", damage.missing)
        _refuse("package-damaged", damage.changed)
        manifest = _manifest(archive.read(members[MANIFEST_PATH]))
    _refuse("package-damaged/missing", sorted(manifest.paths - hashes.keys()))
    return manifest, hashes


def damage_to(path: Path) -> Damage:
    """All of it, where `open_package` stops at the first kind. Nothing if its list of hashes cannot be read."""
    with suppress(OSError, UnreadableError, *_ZIP_ERRORS), read_patiently(ZipFile, path) as archive:
        hashes = _hashes(archive, _members(archive))
        return _damage(archive, hashes, hashes)
    return Damage([], [], [])


def stored_results(path: Path) -> bytes:
    """The results workbook, whatever has been done to it. Blank if it cannot be read."""
    with suppress(OSError, *_ZIP_ERRORS), read_patiently(ZipFile, path) as archive:
        return next((archive.read(own) for name, own in _members(archive).items() if _is_results(name)), b"")
    return b""


def _is_results(path: str) -> bool:
    """It is the only xlsx at the top."""
    return "/" not in path and path.endswith(".xlsx") and not is_clutter(path)


def _members(archive: ZipFile) -> dict[str, ZipInfo]:
    return {name: member for name, member in named_members(archive) if not member.is_dir()}


def _damage(archive: ZipFile, hashes: Mapping[str, str], checked: Iterable[str]) -> Damage:
    members = _members(archive)
    twice = [name for name, member in named_members(archive) if members.get(name, member) is not member]
    added = [*(name for name in members if name not in hashes and name != HASHES), *twice]
    return Damage(
        changed=[name for name in checked if name in members and _sha256(archive, members[name]) != hashes[name]],
        missing=[name for name in hashes if name not in members],
        added=[name for name in added if not any(map(is_clutter, name.split("/")))],  # a system may add its own
    )


def _refuse(code: str, names: list[str]) -> None:
    if names:
        raise UnreadableError(code, files=listing(names, 5))


def _hashes(archive: ZipFile, members: dict[str, ZipInfo]) -> dict[str, str]:
    _refuse("package-damaged/missing", [] if HASHES in members else [HASHES])
    _refuse("package-damaged", [] if _sha256(archive, members[HASHES]) else [HASHES])
    lines = [_HASH_LINE.fullmatch(line) for line in archive.read(members[HASHES]).decode(errors="replace").split("\n")]
    _refuse("package-damaged", [] if all(lines[:-1]) else [HASHES])
    hashes = {line[2]: line[1] for line in lines if line}
    _refuse("package-damaged", [] if MANIFEST_PATH in hashes else [HASHES])
    return hashes


def _sha256(archive: ZipFile, member: ZipInfo) -> str:
    """Blank if it cannot be unpacked."""
    enforce("unpacked", member.file_size / MIB)
    with suppress(*_ZIP_ERRORS):
        return hashlib.sha256(archive.read(member)).hexdigest()
    return ""


def _manifest(data: bytes) -> Manifest:
    stored = json.loads(data)
    if isinstance(stored, dict) and isinstance(version := stored.get("format"), int) and version > PACKAGE_FORMAT:
        raise UnreadableError("package-too-new", version=version)
    return manifest_format().validate_json(data)
