"""A column for each kind of coating: 溶剂型涂料用量, UV涂料用量, 稀释剂用量."""

import re

from emissions_batch.core.values.text import narrow
from emissions_batch.survey.forms.headers import IGNORED, Vocabulary
from emissions_batch.survey.forms.model import AMOUNTS, DESCRIPTIVE
from emissions_batch.survey.forms.sideways.turning import RepeatedColumn, field_of

_MATERIAL = re.compile(
    r"(?!.*(?:[废总合]|其中))(?P<span>[本全当]?[年月季]度?|本期)?"
    r"(?P<material>.*(?:涂料|漆|[稀固清胶].剂|天那水|胶水)|油性|水性|溶剂型|UV|水性/UV)"
    r"(?P<amount>.{0,2}[用耗]量.*|\(.*\)|)",
    re.IGNORECASE,
)


def material_in(header: str, vocabulary: Vocabulary) -> RepeatedColumn | None:
    """The header without its material, and that material. None for one that we know as it is, such as 涂料用量."""
    found = _MATERIAL.fullmatch(narrow(header)) if len(header) < 40 and not field_of(header, vocabulary) else None
    if not found:
        return None
    amount = found["amount"] if "量" in found["amount"] else f"用量{found['amount']}"
    return RepeatedColumn((found["span"] or "") + amount, found["material"])


def by_material(headers: list[tuple[str, str]], vocabulary: Vocabulary) -> list[RepeatedColumn | None] | None:
    """Each column with its material as its group. None if the rows name a material or give an amount themselves."""
    columns: list[RepeatedColumn | None] = []
    for upper, lower in headers:
        column = material_in(lower, vocabulary)
        if column and column.name == "用量" and field_of(upper, vocabulary) in AMOUNTS:
            column = column._replace(name=upper)  # 涂料用量(吨) over 油性 and 水性
        is_total = not column and re.search("[合总小]计|总(?:使?用|消耗)量", lower)
        columns.append(None if is_total else column or RepeatedColumn(lower, ""))
    own, shared = (
        {field_of(c.name, vocabulary) for c in columns if c and bool(c.group) == side} for side in (True, False)
    )
    is_sound = own and own <= set(AMOUNTS) and not shared & {*AMOUNTS, *DESCRIPTIVE, "coating"}
    return columns if is_sound and shared - {"", IGNORED} else None
