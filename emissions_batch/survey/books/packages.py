"""Open a package, and hold each of its files against its SHA-256."""

import hashlib
import json
import re
import zlib
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING
from zipfile import BadZipFile, ZipFile, ZipInfo

from emissions_batch.core.findings.codes import Place, Problem, UnreadableError
from emissions_batch.core.language import listing
from emissions_batch.sheets.archives import is_package, member_name, read_member
from emissions_batch.sheets.files import InPackage, Source, is_clutter, real, size_and_time
from emissions_batch.sheets.limits import MIB, enforce
from emissions_batch.sheets.locks import note_unread, read_patiently
from emissions_batch.survey.books.manifest import HASHES, MANIFEST_PATH, PACKAGE_FORMAT, Manifest

if TYPE_CHECKING:
    from pydantic import TypeAdapter

_HASH_LINE = re.compile(r"([0-9a-f]{64})  (.+)")
_ZIP_ERRORS = (BadZipFile, EOFError, NotImplementedError, RuntimeError, ValueError, zlib.error)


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
        """The results workbook is the only xlsx at its top."""
        return next((self.read(path) for path in self.hashes if "/" not in path and path.endswith(".xlsx")), b"")


@cache
def manifest_format() -> "TypeAdapter[Manifest]":
    from pydantic import TypeAdapter  # a run without packages starts sooner without it

    return TypeAdapter(Manifest)


def looks_like_package(path: Path) -> bool:
    """What cannot be opened is left to the readers, which say why."""
    with suppress(OSError, *_ZIP_ERRORS), read_patiently(ZipFile, path) as archive:
        return is_package(archive.namelist())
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
        listed = [(member_name(member), member) for member in archive.infolist() if not member.is_dir()]
        members = dict(listed)
        hashes = _hashes(archive, members)
        added = [name for name in members if name not in hashes and name != HASHES]
        added += [name for name, member in listed if member is not members[name]]
        # A system that packs it anew may add files of its own.
        _refuse("package-damaged/added", [name for name in added if not any(map(is_clutter, name.split("/")))])
        _refuse("package-damaged/missing", [name for name in hashes if name not in members])
        _refuse("package-damaged", [] if MANIFEST_PATH in hashes else [HASHES])
        checked = hashes if in_full else [MANIFEST_PATH]
        _refuse("package-damaged", [name for name in checked if _sha256(archive, members[name]) != hashes[name]])
        manifest = _manifest(archive.read(members[MANIFEST_PATH]))
    _refuse("package-damaged/missing", sorted(manifest.paths - hashes.keys()))
    return manifest, hashes


def _refuse(code: str, names: list[str]) -> None:
    if names:
        raise UnreadableError(code, files=listing(names, 5))


def _hashes(archive: ZipFile, members: dict[str, ZipInfo]) -> dict[str, str]:
    _refuse("package-damaged/missing", [] if HASHES in members else [HASHES])
    _refuse("package-damaged", [] if _sha256(archive, members[HASHES]) else [HASHES])
    lines = [_HASH_LINE.fullmatch(line) for line in archive.read(members[HASHES]).decode(errors="replace").split("\n")]
    _refuse("package-damaged", [] if all(lines[:-1]) else [HASHES])
    return {line[2]: line[1] for line in lines if line}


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
