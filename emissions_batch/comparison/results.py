"""Two results workbooks side by side: the changes of their ledgers, with what the bureau did differently."""

from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.comparison.reasons import differing_corrections, reasons_of
from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.schemas.changes import EnterpriseChanges, StoredLines
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.changes import PARTS, Comparison
from emissions_batch.inventory.month_changes import compare_by_month


class Stored(NamedTuple):
    """What a results workbook gives back."""

    lines: DataFrame[StoredLines]
    incomplete: set[tuple[str, str]]
    """The id and region of each enterprise that has rows held back."""
    unread: int
    """Errors that belong to no enterprise, such as a file that could not be read."""
    corrections: pd.DataFrame
    """Those that change a number: enterprise_id, source_sheet, source_row and their `words`."""
    options: dict[str, str]
    reported: Period | None = None
    """The month, quarter or year that its run record names."""


def compare_results(old: Stored, new: Stored, *, is_plain: bool = False) -> Comparison:
    """Each enterprise also says on which side errors `held_back` some of its rows: old, new, both or neither.

    If it `is_plain`, its reasons name no flag.
    """
    found = compare_by_month(old.lines, new.lines, old.reported, old.incomplete)

    def side(*site: str) -> str:
        if site in old.incomplete:
            return "both" if site in new.incomplete else "old"
        return "new" if site in new.incomplete else ""

    table, corrections = found.enterprises, differing_corrections(old.corrections, new.corrections)
    named = map_distinct(lambda enterprise: corrections.get(enterprise, ""), table["enterprise_id"])
    table = table.assign(
        held_back=map_distinct(side, table["enterprise_id"], table["region_code"]),
        corrections=choose_text(table[PARTS].any(axis=1), named, ""),
    )
    return found._replace(
        enterprises=EnterpriseChanges.validate(table, inplace=True),
        unread=(old.unread, new.unread),
        reasons=reasons_of(table, old.options, new.options, is_plain),
    )
