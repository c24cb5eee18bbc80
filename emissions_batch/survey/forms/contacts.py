"""Whom to ring about a form: from its columns, or from a label above or below a single enterprise's table."""

import re
from functools import lru_cache

from emissions_batch.core.values.text import is_blank, key
from emissions_batch.sheets.grid import Array, Grid
from emissions_batch.survey.forms.layout import Section
from emissions_batch.survey.forms.model import Block

_LABELS = {
    "contact": "(?:企业|单位|环保)?(?:联系人|负责人|填[表报]人)(?:姓名)?|contact",
    "phone": "(?:联系人?|移动)?(?:电话|手机)(?:号码?)?|联系方式|(?:tele)?phone",
}
_HEADERS = {name: re.compile(f"(?:{label}):?") for name, label in _LABELS.items()}
_INLINE = {
    name: re.compile(rf"(?:^|[\s,，;；])(?:{label})\s*[:：]\s*([^\s,，;；:：]+)(?=$|[\s,，;；])", re.IGNORECASE)
    for name, label in _LABELS.items()
}
_ANY_LABEL = re.compile("联系|电话|手机|负责人|填[表报]人|contact|phone", re.IGNORECASE)
_MOST_TEXTS = 2000
"""A sheet with more different texts is no single enterprise's."""


@lru_cache(maxsize=1024)
def contact_field(header: str) -> str:
    """contact, phone or ""."""
    return next((name for name, pattern in _HEADERS.items() if pattern.fullmatch(key(header))), "")


def contacts_of(block: Block, grid: Grid, section: Section, codes: Array) -> dict[str, list[str]]:
    """`codes` are the grid's, for the block's rows."""
    found: dict[str, list[str]] = {}
    for column, header in enumerate(section.header_texts):
        if (name := contact_field(header)) and codes[:, column].any():
            found.setdefault(name, [grid.values[code] for code in codes[:, column].tolist()])
    is_one = len(grid.values) < _MOST_TEXTS and len(set(block.column("name").tolist())) == 1
    if is_one and any(map(_ANY_LABEL.search, grid.values)):
        for name, text in _labelled(grid, section.header_row).items():
            found.setdefault(name, [text])
    return found


def _labelled(grid: Grid, header_row: int) -> dict[str, str]:
    """A label and its value, in one cell or in two. Of several different ones, none is surely this enterprise's."""
    found: dict[str, dict[str, set[str]]] = {name: {} for name in _LABELS}
    for row in (row for row in range(len(grid.rows)) if row != header_row):
        texts = [text for text in grid.texts(row) if text]
        for text, following in zip(texts, [*texts[1:], ""], strict=False):
            is_value = not (is_blank(following) or _ANY_LABEL.search(following) or re.search("[:：]", following))
            if (name := contact_field(text)) and is_value:
                found[name].setdefault(key(text), set()).add(following)
            for name, pattern in _INLINE.items():
                for match in pattern.finditer(text):
                    found[name].setdefault(key(match[0].removesuffix(match[1])), set()).add(match[1])
    sure = {name: [texts.pop() for texts in by_label.values() if len(texts) == 1] for name, by_label in found.items()}
    return {name: texts[0] for name, texts in sure.items() if texts}
