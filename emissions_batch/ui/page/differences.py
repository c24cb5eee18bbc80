"""The rows of two forms beside each other: paired by their stage, and those that differ first."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from emissions_batch.core.language import Lang, Text
from emissions_batch.model import Inventory
from emissions_batch.survey.forms.columns import unit_field
from emissions_batch.survey.forms.model import AMOUNTS
from emissions_batch.survey.review.items import column_of
from emissions_batch.survey.review.places import meaning

_STAGE = ("stage", "line", "outlet", "pollutant")
_WORDS = (*_STAGE, "product", "material", "process")
_ALWAYS_SHOWN = ("period", "stage", "line", "material")
_DIFFERING_SHOWN, _SAME_SHOWN = 60, 6
_ROW, _ABSENT = Text("行", "Row"), Text("（没有这一行）", "(no such row)")


class ComparedRow(NamedTuple):
    number: int
    """As Excel shows it."""
    period: str
    texts: dict[str, str]
    """By field, as corrected. A figure has the unit that its header gives."""

    def said(self, field: str) -> str:
        """Equal for texts that mean the same."""
        return self.period if field == "period" else meaning(self.texts.get(field, ""))


Pair = tuple[ComparedRow | None, ComparedRow | None]


class SideBySide(NamedTuple):
    headers: list[str]
    sides: tuple[list[list[str]], list[list[str]]]
    """The texts of each form's rows. The two of a pair have the same position."""
    differs: list[list[bool]]
    differing: int
    same: int
    """How many pairs there are of each kind, shown or not."""


def side_by_side(inventory: Inventory, first: Sequence[int], second: Sequence[int], lang: Lang) -> SideBySide:
    """`first` and `second` are the rows of the two forms."""
    headers = _headers(inventory, [*first, *second], lang)
    one, other = ([_form_row(inventory, row) for row in rows] for rows in (first, second))
    pairs = _paired(one, other, list(headers))
    differences = [_fields_that_differ(pair, list(headers)) for pair in pairs]
    differing = [(pair, fields) for pair, fields in zip(pairs, differences, strict=True) if fields]
    same = [(pair, fields) for pair, fields in zip(pairs, differences, strict=True) if not fields]
    shown = [*differing[:_DIFFERING_SHOWN], *same[:_SAME_SHOWN]]

    marked = {field for _, fields in shown for field in fields}
    filled = {field for pair, _ in shown for row in pair if row for field, text in row.texts.items() if text}
    columns = [field for field in _ALWAYS_SHOWN if field in filled]
    columns += [field for field in headers if field in marked and field not in columns]

    def texts(row: ComparedRow | None) -> list[str]:
        if not row:
            return [_ABSENT.get(lang), *[""] * len(columns)]
        return [str(row.number), *(row.texts.get(field, "") for field in columns)]

    return SideBySide(
        headers=[_ROW.get(lang), *(headers[field] for field in columns)],
        sides=([texts(pair[0]) for pair, _ in shown], [texts(pair[1]) for pair, _ in shown]),
        differs=[[None in pair, *(field in fields for field in columns)] for pair, fields in shown],
        differing=len(differing),
        same=len(same),
    )


def _headers(inventory: Inventory, rows: Sequence[int], lang: Lang) -> dict[str, str]:
    """By field. They name no unit, since the two forms may have different ones."""
    forms, headers = inventory.reviewed.forms, dict[str, str]()
    for row in {inventory.reviewed.cells.block[row]: row for row in rows}.values():
        columns = {field: column_of(field, forms.block(row).kind) for field in forms.block(row).fields}
        headers |= {field: own._replace(unit=Text("", "")).title.get(lang) for field, own in columns.items() if own}
    return headers


def _form_row(inventory: Inventory, row: int) -> ComparedRow:
    forms, corrections = inventory.reviewed.forms, inventory.reviewed.corrections
    block, texts = forms.block(row), {}
    for field in block.fields:
        text = forms.text(row, field)
        unit = forms.unit(row, field) if text and unit_field(field) not in block.fields else ""
        texts[field] = entry.change if (entry := corrections.get((row, field))) else f"{text} {unit}".strip()
    return ComparedRow(forms.number(row), inventory.rows["period"].iat[row], texts)


def _paired(first: list[ComparedRow], second: list[ComparedRow], fields: Sequence[str]) -> list[Pair]:
    """Rows that are the same pair first, then those with the same words, then those of the same stage."""
    pairs: list[Pair] = []
    for keys in (["period", *fields], ["period", *_WORDS], ["period", *_STAGE], _WORDS):
        waiting = defaultdict(list)
        for row in second:
            waiting[tuple(map(row.said, keys))].append(row)
        found = [(row, alike.pop(0) if (alike := waiting[tuple(map(row.said, keys))]) else None) for row in first]
        pairs += [(row, other) for row, other in found if other]
        first, second = [row for row, other in found if not other], [row for rows in waiting.values() for row in rows]
    pairs.sort(key=lambda pair: pair[0].number if pair[0] else 0)
    return [*pairs, *((row, None) for row in first), *((None, row) for row in second)]


def _fields_that_differ(pair: Pair, fields: Sequence[str]) -> list[str]:
    """Of a row that only one form has, its amounts."""
    one, other = pair
    if one and other:
        return [field for field in fields if one.said(field) != other.said(field)]
    texts = next(row.texts for row in pair if row)
    return [field for field in AMOUNTS if texts.get(field)] or list(_ALWAYS_SHOWN)
