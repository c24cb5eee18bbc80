"""The coefficients and efficiencies that rows state, beside those of our tables."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.model import Entry
from emissions_batch.coefficients.reading.cells import basis_of, split_unit
from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct, tabulate_distinct
from emissions_batch.core.findings.flags import Findings, flag
from emissions_batch.core.schemas.lines import Ledger
from emissions_batch.core.values.numbers import show
from emissions_batch.core.values.parameters import parameter_in
from emissions_batch.core.values.units import conversion, result_factor
from emissions_batch.survey.cleaning.tables import Survey

_SAME = 0.001
_OF_STAGE = ["parameters", "product_amount", "product_unit", "material_amount", "material_unit"]


class _Multiplier(NamedTuple):
    """How a stated coefficient becomes an amount of pollutant."""

    basis: str
    """product or material; "" for the line's own activity."""
    factor: float
    """From coefficient × that amount to the line's unit. NaN if the units do not fit."""


def differing_statements(
    survey: Survey, ledger: DataFrame[Ledger], entries: list[Entry]
) -> tuple[pd.DataFrame, Findings]:
    """The ledger's lines whose row states another figure than the table's, and a notice for each figure.

    They have the `generated` and `efficiency` that the row's figures give, and the `cause` and `detail` of an audit.
    """
    lines = ledger[ledger["row"].isin(survey.statements["row"]) & (ledger["method"] == "coefficient")]
    lines = lines.drop_duplicates("row", keep=False)  # a figure for several parts fits no one line
    own = lines[["row"]].join(survey.statements.set_index("row"), on="row", validate="one_to_one")
    own = own.join(survey.stages.set_index("row")[_OF_STAGE], on="row", validate="one_to_one")
    value = map_distinct(partial(parameter_in, alone=True), own["parameters"], own["parameter"], returns=float)
    coefficient = own["constant"] + (own["slope"] * value).where(own["parameter"] != "", 0)
    generated = coefficient * _per_coefficient(lines, own, entries)
    efficiency = own["efficiency"].where(lines["capture"].isna() & (lines["unit"] == "kg") & lines["emitted"].notna())

    def differs(stated: pd.Series, listed: pd.Series) -> pd.Series:
        return stated.notna() & ~np.isclose(stated, listed, rtol=_SAME, atol=0)

    in_coefficient, in_efficiency = differs(generated, lines["generated"]), differs(efficiency, lines["efficiency"])
    listed = map_distinct(_with_unit, lines["coefficient"], lines["coefficient_unit"])
    listed_efficiency = map_distinct(_percent, lines["efficiency"])
    findings = flag("stated-differs", lines.loc[in_coefficient, "row"], "coefficient", listed=listed)
    findings += flag("stated-differs", lines.loc[in_efficiency, "row"], "stated_efficiency", listed=listed_efficiency)

    stated = choose_text(
        in_coefficient, map_distinct(_with_unit, coefficient, own["unit"]), map_distinct(_percent, efficiency)
    )
    found = {
        "generated": generated.where(in_coefficient, lines["generated"]),
        "efficiency": efficiency.where(in_efficiency, lines["efficiency"]),
        "cause": choose_text(in_coefficient, "stated-coefficient", "stated-efficiency").astype("str"),
        "detail": map_distinct("{} ≠ {}".format, stated, choose_text(in_coefficient, listed, listed_efficiency)),
    }
    return pd.DataFrame(found).astype({"detail": "str"})[in_coefficient | in_efficiency], findings


def _per_coefficient(lines: pd.DataFrame, own: pd.DataFrame, entries: list[Entry]) -> pd.Series:
    """What a stated coefficient of 1 would generate. One without a unit is taken to have the table's."""

    def reading(unit: str, number: int, result_unit: str, factor: float, *units: str) -> _Multiplier:
        if not unit:
            return _Multiplier("", factor)
        entry, (amount, per, noun) = entries[number], split_unit(unit)
        basis = basis_of(noun, entry.combination)
        basis = "" if basis == entry.unit.basis else basis
        given = {"": entry.unit.per.name, "product": units[0], "material": units[1]}[basis]
        return _Multiplier(basis, conversion(given, per.name) * (result_factor(amount, result_unit) or math.nan))

    units = own["product_unit"], own["material_unit"]
    found = tabulate_distinct(
        reading, own["unit"], lines["entry"], lines["unit"], lines["factor"], *units, returns=_Multiplier
    )
    amount = lines["activity"]
    for basis in ("product", "material"):
        amount = amount.mask(found["basis"] == basis, own[f"{basis}_amount"])
    return amount * found["factor"]


def _with_unit(coefficient: float, unit: str) -> str:
    return f"{show(coefficient)} {unit}".strip()


def _percent(fraction: float) -> str:
    return f"{show(100 * fraction)}%"
