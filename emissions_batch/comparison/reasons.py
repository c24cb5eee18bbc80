"""What the bureau itself did differently between two results: its corrections, and its options."""

from collections.abc import Mapping

import pandas as pd

from emissions_batch.core.language import Text, listing
from emissions_batch.survey.settings import ITEMS

_PARTS_OF_OPTION = {
    "--assume-k": ["from_treatment"],
    "--own-efficiency": ["from_treatment", "from_coverage"],
    "--stated-coefficients": ["from_coverage"],
    "--measured": ["from_coverage"],
    "--period": ["from_coverage"],
    "--coefficients": ["from_coefficient", "from_treatment", "from_coverage"],
}
"""The parts of a change that each option can cause."""
OPTIONS = tuple(_PARTS_OF_OPTION)
_OPTION = Text("两次的 {option} 不同：{old} → {new}。", "{option} differs between the two: {old} → {new}.")
_DEFAULT_PERIOD = Text("默认统计期", "The default period")
"""The one option that is no setting."""
_CORRECTED = Text(
    "核实表的更正改变了 {count:,} 家企业的数值（+ 为新增，− 为撤销）：{changes}。",
    "Corrections in the review sheet changed {count:,} enterprises (+ is new, − is withdrawn): {changes}.",
)


def differing_corrections(old: pd.DataFrame, new: pd.DataFrame) -> dict[str, str]:
    """By enterprise id, the corrections that only one of two results has. Each table has the `words` of its own."""
    keys = ["enterprise_id", "source_sheet", "source_row", "words"]
    both = pd.concat([old[keys].drop_duplicates().assign(sign="− "), new[keys].drop_duplicates().assign(sign="+ ")])
    changed = both.drop_duplicates(keys, keep=False).drop_duplicates(["enterprise_id", "sign", "words"])
    return (changed["sign"] + changed["words"]).groupby(changed["enterprise_id"].to_numpy()).agg("；".join).to_dict()


def reasons_of(
    enterprises: pd.DataFrame, old_options: Mapping[str, str], new_options: Mapping[str, str], is_plain: bool
) -> list[Text]:
    """Name the corrections and the changed options, each only where there is a change that it could explain.

    If it `is_plain`, an option has its name in the settings, and not its flag.
    """
    reasons = [
        _OPTION.format(
            option=_plain_name(option) if is_plain else option, old=old_options[option], new=new_options[option]
        )
        for option, parts in _PARTS_OF_OPTION.items()
        if option in old_options.keys() & new_options.keys() and old_options[option] != new_options[option]
        if enterprises[parts].any(axis=None)
    ]
    corrected = enterprises[enterprises["corrections"] != ""].drop_duplicates("enterprise_id")
    if len(corrected):
        changes = (f"{own.enterprise_name or own.enterprise_id} {own.corrections}" for own in corrected.itertuples())
        reasons.append(_CORRECTED.format(count=len(corrected), changes=listing(changes, 5)))
    return reasons


def _plain_name(flag: str) -> Text:
    return ITEMS.get(flag.removeprefix("--").replace("-", "_"), _DEFAULT_PERIOD)
