"""The figures of ledger lines that are not simply the form's amount under the handbook's coefficient and efficiency."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.schemas.base import as_table_of, empty_table
from emissions_batch.core.schemas.lines import MEASURED, STATED, Departures, Ledger, amount_field
from emissions_batch.core.schemas.review import Corrections
from emissions_batch.inventory.corrections import changing
from emissions_batch.survey.forms.columns import unit_field

_OF_K = ("k", "electricity", "power", "hours")
_OF_EFFICIENCY = ("facilities", "faulty", "efficiency", "stated_efficiency")


def departures(ledger: DataFrame[Ledger], corrections: DataFrame[Corrections]) -> DataFrame[Departures]:
    """In the order of the lines. A line's corrections come first, and among them those of its amount."""
    parts = [part for part in (_corrected(ledger, changing(corrections)), _stated(ledger)) if len(part)]
    if not parts:
        return empty_table(Departures)
    return as_table_of(pd.concat(parts).sort_values("line", kind="stable", ignore_index=True), Departures)


def _stated(ledger: DataFrame[Ledger]) -> pd.DataFrame:
    is_stated = ledger["method"] == STATED
    has_own_efficiency = ledger["capture"].notna() | (ledger["technology_used"] == MEASURED)
    lines = {
        "coefficient": ledger.index[is_stated],
        "efficiency": ledger.index[has_own_efficiency | (is_stated & (ledger["efficiency"] > 0))],
    }
    stated = pd.concat(pd.DataFrame({"line": numbers, "figure": figure}) for figure, numbers in lines.items())
    return stated.assign(kind="stated", item="", typed="", corrected="", entry="")


def _corrected(ledger: DataFrame[Ledger], corrections: DataFrame[Corrections]) -> pd.DataFrame:
    if corrections.empty:
        return corrections
    lines = ledger[ledger["row"].isin(corrections["row"])].drop(columns="entry").reset_index(names="line")
    entries = corrections[["row", "field", "item", "typed", "corrected", "entry"]]
    pairs = lines.assign(amount_field=amount_field(lines)).merge(entries, on="row", validate="many_to_many")
    pairs = pairs.assign(
        takes_hours=pairs["production_hours"].notna(),
        takes_own=pairs["capture"].notna(),
        is_water=pairs["medium"] == "water",
        is_its_technology=pairs["technology"].astype("str") == pairs["corrected"].astype("str"),
    )
    about = ["field", "amount_field", "k_field", "takes_hours", "takes_own", "is_water", "is_its_technology"]
    pairs = pairs.assign(kind="corrected", figure=map_distinct(_figure, *(pairs[name] for name in about)))
    pairs = pairs.astype({"figure": "str"})
    return pairs.sort_values("figure", key=lambda figure: figure.map({"quantity": 0, "": 2}).fillna(1), kind="stable")


def _figure(
    field: str, amount: str, k_field: str, takes_hours: bool, takes_own: bool, is_water: bool, is_its_technology: bool
) -> str:
    """The figure of a line that a field of its row gives; blank for none, as for another pollutant's k."""
    group, _, name = field.rpartition(":")
    is_its_facility = bool(k_field) and group == k_field.rpartition(":")[0]
    if field in (amount, unit_field(amount)):
        return "quantity"
    if name in ("coefficient", "coefficient_unit"):
        return "coefficient"
    if (name.removesuffix("_unit") in _OF_K and is_its_facility) or (name == "production_hours" and takes_hours):
        return "k"
    if name in _OF_EFFICIENCY or (name == "technology" and is_its_technology):
        return "efficiency"
    if name in ("capture", "removal") and takes_own:
        return "efficiency"
    return "reuse_rate" if name == "reuse_rate" and is_water else ""
