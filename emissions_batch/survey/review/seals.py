"""What we write beside an entry: what it was about (核对内容), and its turn among the entries (程序登记).

Users' files hold these, so a change to either changes the review format.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from emissions_batch.core.values.periods import Period
from emissions_batch.core.values.text import key
from emissions_batch.survey.forms.versions import digest

ANY_PERIOD = Period(0, 1, 12)
# A seal's marks. They say how things stood when the entry was first sealed.
HAD_TWIN = "t"
"""Another file had a sheet that said just the same."""
HAD_RIVAL = "r"
"""Another sheet gave that stage for that period."""
HAD_LIKE_ROW = "l"
HAD_NEXT = "n"
"""The site had already filed a later period."""
IS_SHARE = "s"
"""The entry gives its own row's share of a merged cell."""
_SEAL = "§2:"
_REGISTERED = re.compile(r"#(\d+)\.(\d+)(-?) (.*)", re.DOTALL)


class Seal(NamedTuple):
    """What the clerk saw. Most of its parts are digests."""

    place: str
    """The entry's own 文件, 工作表 and 行号. If someone edits those, the seal is no longer that entry's."""
    form: str
    """The version of the sheet, or of the file if the entry names no sheet and no row."""
    period: Period
    """As the form gives it, in its cells or by its title and its names."""
    who: str
    stage: str
    cell: str
    """The cell with its unit, or a unit with its amount. A new form that has the same repeats the slip."""
    rows: str
    """All that the entry's rows say, and the rows that are like them."""
    missing: str
    """The last period that the site then owed, if the warning about that stood at the entry's cell."""
    marks: str

    def after(self, words: str) -> str:
        """The text of 核对内容. The `words` are for people."""
        parts = self._asdict() | {"period": ".".join(map(str, self.period))}
        return f"{words} {_SEAL}{':'.join(parts.values())}".lstrip()


def place_digest(cells: Mapping[str, object]) -> str:
    return digest((key(str(cells[name])) for name in ("file", "sheet", "row")), 6)


def read_content(cells: Mapping[str, str]) -> tuple[str, Seal | None]:
    """The words and the seal. Format 1 has only words, and a row that a person has added has neither."""
    words, has_seal, code = cells["content"].rpartition(_SEAL)
    if has_seal:
        with suppress(ValueError, TypeError):
            place, form, period, *others = code.split(":")
            seal = Seal(place, form, Period(*map(int, period.split("."))), *others)
            return words.strip(), seal if seal.place == place_digest(cells) else None
    return cells["content"], None


class Registration(NamedTuple):
    """An entry as it stood when we last wrote the sheet. If it now says anything else, it has been edited since."""

    turn: int
    """Higher is later. Entries that were made between two writings have the same."""
    number: int
    """Within its turn."""
    is_withdrawn: bool
    change: str

    @property
    def name(self) -> str:
        return f"{self.turn}.{self.number}"

    def __str__(self) -> str:
        return f"#{self.name}{'-' * self.is_withdrawn} {self.change}"


def read_registration(text: str) -> Registration | None:
    found = _REGISTERED.fullmatch(text)
    return Registration(int(found[1]), int(found[2]), bool(found[3]), found[4]) if found else None
