"""The ledger's lines that rest on a draft edition of their handbook."""

import re
from typing import NamedTuple

from pandera.typing import DataFrame

from emissions_batch.coefficients.rules import Rules
from emissions_batch.core.language import Text
from emissions_batch.core.schemas.lines import Ledger

_IS_DRAFT = re.compile("初稿|草案|征求意见|送审稿|报批稿|讨论稿|(?i:draft)")
_EDITION = re.compile("《[^》]*》（[^）]*）")


class DraftUse(NamedTuple):
    lines: int
    industries: list[str]
    editions: list[str]
    cautions: list[Text]
    """What the rules say of the efficiencies that those lines take from a draft."""


def draft_use(ledger: DataFrame[Ledger], rules: Rules) -> DraftUse | None:
    needed = ["citation", "industry_code", "pollutant", "efficiency", "capture"]
    lines = ledger.loc[ledger["citation"].str.contains(_IS_DRAFT), needed]
    if lines.empty:
        return None
    editions = [named[0] if (named := _EDITION.search(text)) else text for text in lines["citation"].unique()]
    treated = lines[(lines["efficiency"] > 0) & lines["capture"].isna()]
    cautions = [
        rule.note
        for rule in rules.of_kind("caution")
        if (treated["citation"].str.contains(rule.source, regex=False) & (treated["pollutant"] == rule.pollutant)).any()
    ]
    return DraftUse(
        len(lines), sorted(set(lines["industry_code"])), list(dict.fromkeys(editions)), list(dict.fromkeys(cautions))
    )
