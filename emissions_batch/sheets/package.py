"""The zip container of xlsx and xlsb workbooks."""

import posixpath
from collections.abc import Iterable, Mapping
from functools import lru_cache
from io import BytesIO
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from emissions_batch.sheets.limits import MIB


def part_names(package: ZipFile) -> dict[str, str]:
    """Each member under the name by which Excel finds it: case does not count, and a backslash is a slash."""
    return {member.replace("\\", "/").lstrip("/").lower(): member for member in package.namelist()}


def links_part(part: str) -> str:
    folder, name = posixpath.split(part.replace("\\", "/").lstrip("/"))
    return posixpath.join(folder, "_rels", name + ".rels")


def relationships(package: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """What a part refers to, as id: (kind, name in the package). The package's own part is ""."""
    names = part_names(package)
    links = names.get(links_part(part).lower())
    targets = _targets(package.read(links), part) if links else []
    return {link: (kind, names[target]) for link, kind, target in targets if target in names}


@lru_cache(maxsize=16)  # copies of one form have the same
def _targets(xml: bytes, part: str) -> list[tuple[str, str, str]]:
    """The id, the kind and the target of each link."""
    folder, found = posixpath.dirname(part.replace("\\", "/")), []
    for link in ElementTree.fromstring(xml):
        target = posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"].replace("\\", "/")))
        found.append((link.get("Id", ""), link.get("Type", "").rpartition("/")[2], target.lstrip("/").lower()))
    return found


def part_of_kind(links: Mapping[str, tuple[str, str]], kind: str) -> str:
    return next((name for link_kind, name in links.values() if link_kind == kind), "")


def packed(parts: Iterable[tuple[str, bytes]]) -> BytesIO:
    """A package for a library to read at once. Only very large parts are worth compressing."""
    buffer = BytesIO()
    with ZipFile(buffer, "w") as package:
        for name, data in parts:
            package.writestr(name, data, ZIP_DEFLATED if len(data) > 256 * MIB else ZIP_STORED, 1)
    buffer.seek(0)
    return buffer
