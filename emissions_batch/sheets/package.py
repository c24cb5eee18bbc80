"""The zip container of xlsx and xlsb workbooks."""

import posixpath
from collections.abc import Mapping
from io import BytesIO
from xml.etree import ElementTree
from zipfile import ZipFile


def relationships(package: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """What a part refers to, as id: (kind, name in the package). The package's own part is ""."""
    folder, name = posixpath.split(part)
    names = {member.replace("\\", "/").lower(): member for member in package.namelist()}
    found = {}
    for link in ElementTree.fromstring(package.read(names[posixpath.join(folder, "_rels", name + ".rels").lower()])):
        target = posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/").lower()
        if target in names:
            found[link.attrib["Id"]] = (link.attrib["Type"].rpartition("/")[2], names[target])
    return found


def part_of_kind(links: Mapping[str, tuple[str, str]], kind: str) -> str:
    return next((name for link_kind, name in links.values() if link_kind == kind), "")


def repacked(package: ZipFile, replacements: Mapping[str, bytes]) -> bytes:
    buffer = BytesIO()
    with ZipFile(buffer, "w") as copy:
        for name in package.namelist():
            copy.writestr(name, replacements[name] if name in replacements else package.read(name))
    return buffer.getvalue()
