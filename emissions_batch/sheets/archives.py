"""Zip archives of other files, and among them the packages that `hand-in` writes."""

import hashlib
import re
import zlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from zipfile import BadZipFile, ZipFile, ZipInfo

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text
from emissions_batch.sheets.files import InPackage, real, size_and_time
from emissions_batch.sheets.locks import read_patiently

# Users' packages hold these names: changing one changes the package format.
MANIFEST, RECORD = "emissions-batch.json", "emissions-batch-record.json"
CHANGED_MEANWHILE = Text(
    "{file} 刚被改动或移走了，已停止。请再运行一次。", "Stopped: {file} has just been changed or moved. Run again."
)
_UTF8_NAME = 0x800


def named_members(archive: ZipFile) -> list[tuple[str, ZipInfo]]:
    """Chinese Windows writes the names in GBK, and macOS in UTF-8, neither saying so. One encoding serves them all."""
    members = archive.infolist()
    unmarked = {own: own.orig_filename.encode("cp437") for own in members if not own.flag_bits & _UTF8_NAME}
    encoding = _encoding_of(b"\n".join(unmarked.values()))
    return [
        (unmarked[own].decode(encoding).replace("\\", "/") if own in unmarked else own.filename, own) for own in members
    ]


def _encoding_of(names: bytes) -> str:
    """木业 in GBK is valid UTF-8 too, but is then no Chinese."""
    readings = {}
    for encoding in ("gb18030", "utf-8"):
        with suppress(UnicodeError):
            readings[encoding] = names.decode(encoding)
    return "utf-8" if re.search("[\u3000-\u9fff]", readings.get("utf-8", "")) else next(iter(readings), "cp437")


def members_named(archive_name: str, data: bytes, names: Collection[str]) -> Iterator[tuple[str, bytes]]:
    """Those of these names, from an archive and from the archives in it. A member is named after its archive."""
    above = {name[: found.start()] for name in names for found in re.finditer("/", name)}
    with ZipFile(BytesIO(data)) as archive:
        members = {f"{archive_name}/{name}": member for name, member in named_members(archive)}
        for name, member in members.items():
            if name in names:
                yield name, archive.read(member)
            elif name in above:
                yield from members_named(name, archive.read(member), names)


def is_package(names: Iterable[str]) -> bool:
    """Either file tells, so that a package which has lost one is not taken for a plain zip of forms."""
    return any(name.rpartition("/")[2] in (MANIFEST, RECORD) for name in names)


def read_member(inside: InPackage) -> bytes:
    """The package has been checked, so a failure means that it was replaced or removed since."""
    with suppress(OSError, BadZipFile, KeyError, zlib.error):
        archive, members = _opened(real(inside.archive), *size_and_time(real(inside.archive)))
        data = archive.read(members[inside.member])
        if hashlib.sha256(data).hexdigest() == inside.sha256:
            return data
    raise InputError(CHANGED_MEANWHILE.format(file=inside.archive))


@lru_cache(maxsize=2)
def _opened(path: Path, size: int, time: int) -> tuple[ZipFile, dict[str, ZipInfo]]:
    """In memory, since Windows cannot move a file that is open. The size and the time are only for the cache."""
    archive = ZipFile(BytesIO(read_patiently(Path.read_bytes, path)))
    return archive, dict(named_members(archive))
