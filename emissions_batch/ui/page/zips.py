"""A zip that comes again with a few forms changed. Kept whole, it would make a copy of each of the others."""

from pathlib import Path
from typing import NamedTuple

from emissions_batch.sheets.files import are_namesakes
from emissions_batch.sheets.reading.formats import read_file
from emissions_batch.survey.books.packages import looks_like_package
from emissions_batch.ui.page.folder import Folder, is_same_file


class SentAgain(NamedTuple):
    name: str
    """The earlier zip's, without its suffix. It may give the period."""
    changed: dict[str, bytes]
    """By their paths in the zip, the members that are new or differ."""
    unchanged: list[str]


def sent_again(folder: Folder, file: Path, target: Path) -> SentAgain | None:
    """None unless it repeats some of a zip of that name in the `target` folder, and can be read in full."""
    if not _is_zip_of_forms(file):
        return None
    earlier = [
        path
        for path in folder.files_in(target)
        if path.parent == target and are_namesakes(path, file) and _is_zip_of_forms(path)
    ]
    if not earlier or any(is_same_file(file, path) for path in earlier):
        return None
    members, known = _members(file), {member for path in earlier for member in _members(path).items()}
    changed = {name: data for name, data in members.items() if (name, data) not in known}
    if changed == members or not all(members.values()):
        return None
    return SentAgain(earlier[0].stem, changed, [name for name in members if name not in changed])


def _is_zip_of_forms(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and not looks_like_package(path)


def _members(archive: Path) -> dict[str, bytes]:
    """One that cannot be unpacked is empty."""
    return {document.name.removeprefix("/"): document.data for document in read_file(archive, "")}
