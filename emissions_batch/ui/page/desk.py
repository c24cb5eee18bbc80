"""One folder as the page has it open. There are two: the clerk's own, and the example's."""

from dataclasses import dataclass, field
from pathlib import Path

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.loading import load_catalog
from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.periods import Period
from emissions_batch.sheets.files import Source, display_name, real, size_and_time
from emissions_batch.sheets.locks import noting_unread
from emissions_batch.ui.page.folder import Fingerprint, Folder
from emissions_batch.ui.page.keeping import tables_in_force
from emissions_batch.ui.page.running import Runner

OWN, EXAMPLE = "own", "example"


@dataclass
class Desk:
    name: str
    """OWN or EXAMPLE."""
    runner: Runner
    messages: list[tuple[str, Text | str]] = field(default_factory=list)
    """To be shown once, each with its severity."""
    uploaded: set[str] = field(default_factory=set)
    """The files of the last upload, by their names in the folder."""
    verified: list[tuple[str, Text | str]] = field(default_factory=list)
    """What was said of the files that were last verified, each line with its style."""
    handed_in: dict[tuple[Period, Lang], tuple[Path, Fingerprint]] = field(default_factory=dict)
    """The packages that were made here, each with the folder's files just after."""
    _catalog: tuple[object, Catalog] | None = None

    @property
    def folder(self) -> Folder:
        return self.runner.folder

    @property
    def is_example(self) -> bool:
        return self.name == EXAMPLE

    def say(self, text: Text | str, severity: str = "notice") -> None:
        """What a double click says twice is shown once."""
        if (severity, text) not in self.messages:
            self.messages.append((severity, text))

    def tell(self, error: InputError) -> None:
        self.say(Text(error.describe("zh", is_plain=True), error.describe("en", is_plain=True)), "error")

    def take_messages(self) -> list[tuple[str, Text | str]]:
        messages, self.messages = self.messages, []
        return messages

    def tables(self) -> list[Path]:
        """The files of the added tables: those in force, and any that lie unused in the folder for them."""
        return list(dict.fromkeys([*tables_in_force(self.folder), *self.folder.files_in(self.folder.tables)]))

    def catalog(self) -> Catalog:
        """It is kept until a table changes, unless one could not be read."""
        tables = [(path, size_and_time(real(path))) for path in self.tables()]
        if (kept := self._catalog) and kept[0] == tables:
            return kept[1]
        unread: set[Path] = set()
        with noting_unread(unread):
            catalog = load_catalog([Source(path, display_name(path), named=False) for path, _ in tables])
        self._catalog = None if unread else (tables, catalog)
        return catalog
