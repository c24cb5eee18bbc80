"""Hold a package's files against their hashes, and its workbook against its forms accounted again."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from emissions_batch.comparison.stored import read_results
from emissions_batch.core.findings.codes import InputError, UnreadableError
from emissions_batch.core.language import Text
from emissions_batch.core.values.numbers import show
from emissions_batch.inventory.records import compared_amount, has_changed
from emissions_batch.model import Inventory
from emissions_batch.pipeline import compute
from emissions_batch.report.labels import WORDS
from emissions_batch.survey.books.packages import Damage, Package
from emissions_batch.survey.intake import read
from emissions_batch.survey.request import prepare
from emissions_batch.survey.settings import Options
from emissions_batch.verification.workbook import check_workbook

_CHANGED = Text("{file} 与上报时不同。", "{file} is not as it was handed in.")
_MISSING = Text("{file} 已不在包里。", "{file} is no longer in the package.")
_ADDED = Text("{file} 是后加的。", "{file} was added.")
_UNREADABLE = Text("包里的结果工作簿无法读取，或其中的数不合算式。", "Its workbook cannot be read, or does not add up.")
_LINE = Text(
    "{line}：结果工作簿里是 {then}，重新核算得 {now} {unit}。",
    "{line}: the workbook has {then}, and its forms now give {now} {unit}.",
)
_KEYS = ["enterprise_id", "region_code", "period", "stage", "pollutant", "unit"]


def damaged_files(damage: Damage) -> Iterator[Text]:
    for wording, files in ((_CHANGED, damage.changed), (_MISSING, damage.missing), (_ADDED, damage.added)):
        yield from (wording.format(file=file) for file in files)


def edited_rows(workbook: bytes) -> list[Text]:
    """Nothing for a workbook that cannot be read: its hash or its ledger tells of that."""
    with suppress(InputError, UnreadableError):
        if check := check_workbook(workbook, ""):
            return check.differences
    return []


def accounted_again(package: Package) -> Iterator[Text]:
    """The totals that differ from the package's record, and the lines that differ from its workbook."""
    inventory = compute(read(prepare([package.source.path], None, Options()), parallel=True))
    differing = inventory.findings[inventory.findings["code"] == "package-differs"]
    yield from (Text(found.cause_zh, found.cause_en) for found in differing.itertuples())
    try:
        stored = read_results(package.source.path).lines
    except InputError:
        yield _UNREADABLE
        return
    yield from _differing_lines(stored, inventory)


def _differing_lines(stored: pd.DataFrame, inventory: Inventory) -> Iterator[Text]:
    sides = {"then": stored, "now": inventory.ledger.assign(amount=compared_amount(inventory.ledger))}
    sides = {side: lines.astype(dict.fromkeys([*_KEYS, "enterprise_name"], "str")) for side, lines in sides.items()}
    both = pd.concat({side: lines.groupby(_KEYS)["amount"].sum() for side, lines in sides.items()}, axis=1)
    names = pd.concat(sides.values()).groupby("enterprise_id")["enterprise_name"].last()
    for line in both[has_changed(both["then"], both["now"])].reset_index().itertuples():
        about = (names[line.enterprise_id], line.enterprise_id, line.period, line.stage, line.pollutant)
        amounts = {"then": show(line.then), "now": show(line.now), "unit": WORDS["unit"][line.unit]}
        yield _LINE.format(line=" ".join(dict.fromkeys(filter(None, about))), **amounts)
