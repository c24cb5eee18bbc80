"""What is fetched in the example lands among the real downloads, so it is marked, and known when it comes back."""

from pathlib import Path

from emissions_batch.core.language import Lang, Text
from emissions_batch.report.template.example_county import is_of_the_example
from emissions_batch.sheets.files import Source
from emissions_batch.survey.books.packages import Package, open_package
from emissions_batch.survey.reading import FileContent
from emissions_batch.ui.page.kinds import read_members

_MARK = Text("示例 ", "example ")


def marked(name: str, lang: Lang) -> str:
    return name if name.startswith(tuple(_MARK)) else _MARK.get(lang) + name


def is_made_up(path: Path, content: FileContent | None) -> bool:
    """By its name, or else by the sites in it. A zip has no `content`."""
    return path.name.startswith(tuple(_MARK)) or is_of_the_example(_texts(content) if content else _texts_of_zip(path))


def _texts_of_zip(path: Path) -> list[str]:
    """A package lists its sites, so its forms need not be read."""
    package = open_package(Source(path, path.name, named=True), in_full=False)
    if isinstance(package, Package):
        return [own for _, own, _ in package.manifest.outline.sites]
    return [text for member in read_members(path) for text in _texts(member)]


def _texts(content: FileContent) -> list[str]:
    listed = [row.texts["id"] for row in content.roster or ()]
    return listed + [text for sheet in content.sheets for text in sheet.values]
