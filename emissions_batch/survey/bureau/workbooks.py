"""What is to be written into one of the bureau's workbooks, and what such a file holds now."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Lang, Text
from emissions_batch.sheets.files import display_name
from emissions_batch.sheets.reading.formats import Document, may_hold_data, read_file
from emissions_batch.survey.bureau.sheets import BureauRow, BureauSheet, read_rows

_NOT_OURS = Text(
    "{path} 不是 xlsx 格式的{title}，不会被覆盖。请先把它移走，或换一个文件名。",
    "{path} is no {role} workbook in xlsx format, and will not be overwritten. Move it, or choose another name.",
)
_HELD = Text("{title}现在无法读取。", "The {role} workbook cannot be read just now.")


class Look(NamedTuple):
    width: float
    number_format: str = "General"
    is_small: bool = False
    is_grey: bool = False


class BureauLine(NamedTuple):
    cells: Mapping[str, object]
    """Those that are to be written, by the keys of the headers. The row's other cells stay as they are."""
    row: BureauRow | None = None
    """The row of the file that this is. None for a new one."""
    choices: Sequence[Text | str] = ()
    """For its drop-down."""


class Revision(NamedTuple):
    """A change to one workbook. report/bureau.py carries it out."""

    kind: BureauSheet
    lang: Lang
    looks: Mapping[str, Look]
    lines: Callable[[Sequence[BureauRow]], list[BureauLine]]
    """From the rows that the file has at that moment, all that it is to have, in order."""
    steps: Sequence[Text] = ()
    """The instructions. Without any, those in the file stay."""
    choices: Sequence[Text] = ()
    """For a drop-down that is the same in every row."""
    frozen: int = 0
    """How many columns stay in view."""


def read_workbook(kind: BureauSheet, path: Path) -> Document | None:
    """None if there is no file yet. One that has no sheet of this kind is refused."""
    if not path.is_file():
        return None
    documents = list(read_file(path, display_name(path)))
    if len(documents) != 1 or not documents[0].xlsx or rows_in(kind, documents[0]) is None:
        problems = [document.problem for document in documents if document.problem]
        is_held = any(problem.code == "file-inaccessible" for problem in problems)
        raise InputError(
            (_HELD if is_held else _NOT_OURS).format(path=path, title=kind.title, role=kind.role), problems
        )
    return documents[0]


def rows_in(kind: BureauSheet, document: Document) -> list[BureauRow] | None:
    """None if it has no sheet of this kind."""
    sheets = [read_rows(kind, document.name, grid) for grid in document.grids if may_hold_data(grid)]
    own = [rows for rows in sheets if rows is not None]
    return [row for rows in own for row in rows] if own else None


def rows_in_file(kind: BureauSheet, path: Path) -> list[BureauRow]:
    document = read_workbook(kind, path)
    return (rows_in(kind, document) or []) if document else []
