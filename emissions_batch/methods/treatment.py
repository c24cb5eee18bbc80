"""For each line of the coefficient method: which facility treats it, its efficiency η, and its operating rate k."""

import re
from functools import partial
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.matching.technology import Treatment
from emissions_batch.coefficients.matching.technology_answers import settle
from emissions_batch.coefficients.model import Entry, Technology
from emissions_batch.core.findings.flags import Findings, flag, flag_remarks, require
from emissions_batch.core.frames import filled, mapped, numbers, tabulated, where
from emissions_batch.core.schemas.findings import Faults
from emissions_batch.core.schemas.survey import Treatments
from emissions_batch.core.shortcuts import selected
from emissions_batch.core.values.parameters import parameter_in
from emissions_batch.core.values.text import is_cell_error
from emissions_batch.methods.facilities import assign_facilities, field_of, idle_cells, is_shared_with_gas
from emissions_batch.methods.operating_rate import with_operating_rate
from emissions_batch.methods.setting import Setting
from emissions_batch.survey.forms.columns import TEMPLATE_GROUPS, grouped

_NEEDED = ["row", "entry", "pollutant", "medium", "parameters", "production_hours", "one_pollutant", "quantity"]
_TEXTS = ["technology", "technology_used", "efficiency_cell", "k_method", "technology_note"]
_NUMBERS = ["efficiency", "in_series", "k", "electricity", "power", "hours", "production_hours"]
_FIGURE = re.compile(r"^(?!η =).*(×|乘|倍|折|\d%|系数[为取按]|按.*\d)", re.MULTILINE)
"""A footnote that could change a number."""
_OWN = ["capture", "own_capture", "own_removal"]


def with_treatment(
    lines: pd.DataFrame, treatments: DataFrame[Treatments], faults: DataFrame[Faults], setting: Setting
) -> tuple[pd.DataFrame, Findings]:
    """Nothing treats a waste or a volume: their η is 0."""
    treated = assign_facilities(
        selected(lines, lines["treatable"] & ~lines["set_aside"], _NEEDED), treatments, setting.catalog.rules
    )
    treated["is_own"] = setting.own_efficiency & treated["removal_group"].notna()
    idle = idle_cells(treated, treatments, setting.catalog.rules)
    treated, in_table = with_table_efficiency(treated, faults, setting)
    treated, in_own = with_own_efficiency(treated, faults)
    treated, in_k = with_operating_rate(treated, faults, setting.assume_k)
    findings = idle + in_table + in_own + in_k + _unshared(treated, setting.catalog)

    found = treated[_TEXTS + _NUMBERS + _OWN].reindex(lines.index)
    found = found.assign(efficiency=found["efficiency"].fillna(0), **{name: filled(found[name]) for name in _TEXTS})
    footnote = mapped(lambda *notes: "\n".join(filter(None, notes)), lines["footnote"], found.pop("technology_note"))
    found["footnote"] = footnote
    is_figure = where(lambda text: _FIGURE.search(text), footnote)
    findings += flag("table-footnote", lines["row"][is_figure], "process", note=found["footnote"])
    held = lines["held"] | treated["held"].reindex(lines.index, fill_value=False)
    return lines.assign(**found, held=held), findings


def with_table_efficiency(
    lines: pd.DataFrame, faults: DataFrame[Faults], setting: Setting
) -> tuple[pd.DataFrame, Findings]:
    """η as the line's own table lists it for the typed technology."""
    entries = setting.catalog.entries

    def read(text: str, entry: int) -> Treatment:
        return Treatment() if is_cell_error(text) else settle(text, entries[entry], setting.catalog, setting.answers)

    unclear = is_shared_with_gas(lines, (lines["technology_group"] == "") & lines["treats"])
    counts, row, field = ~unclear & ~lines["is_own"], lines["row"], field_of(lines["technology_group"], "technology")
    found = tabulated(read, Treatment, lines["technology"].where(counts, ""), lines["entry"])
    unreadable, findings = require(faults, row, field, where=counts)
    findings += flag("treatment-unassigned", row[unclear], grouped("", "technology"))
    findings += flag_remarks(row, found["remarks"], field)
    listed = tabulated(partial(_listed, entries), _Listed, lines["entry"], found["technology"])
    open_lines = listed["slopes"].astype(bool)
    added = numbers(_from_parameters, listed["slopes"][open_lines], lines["parameters"][open_lines])
    efficiency = found["efficiency"] + pd.Series(added, lines.index[open_lines]).reindex(lines.index, fill_value=0)
    names = mapped(lambda slopes: "、".join(dict(slopes)), listed["slopes"][efficiency.isna()])
    findings += flag("parameter-missing", row[efficiency.isna()], "parameters", name=names)
    is_beyond = (efficiency < 0) | (efficiency > 1)
    findings += flag("efficiency-out-of-range", row[is_beyond], "parameters", formula=listed["printed"])
    lines = lines.assign(
        technology_used=found["technology"],
        efficiency_cell=found["cell"],
        efficiency=efficiency.mask(is_beyond).fillna(0),
        in_series=found["in_series"],
        held=unclear | unreadable | efficiency.isna() | is_beyond,
        **{name: listed[name] for name in ("k_formula", "k_constant", "k_printed", "technology_note")},
    )
    return lines, findings


class _Listed(NamedTuple):
    """What a table says of one technology besides its efficiency."""

    slopes: tuple[tuple[str, float], ...]
    printed: str
    k_formula: str
    k_constant: float
    k_printed: str
    technology_note: str


def _listed(entries: list[Entry], number: int, technology: str) -> _Listed:
    entry = entries[number]
    item = next((item for item in entry.technologies if item.name == technology), Technology("", None, ""))
    formula = item.k_formula if item.k_formula.kind else entry.k_formula
    notes = [f"η = {item.printed}"] * bool(item.slopes) + entry.footnotes.get(technology, []) * bool(technology)
    return _Listed(item.slopes, item.printed, formula.kind, formula.value, formula.text, "\n".join(notes))


def _from_parameters(slopes: tuple[tuple[str, float], ...], typed: str) -> float:
    return sum(slope * parameter_in(typed, name, alone=False) for name, slope in slopes)


def with_own_efficiency(lines: pd.DataFrame, faults: DataFrame[Faults]) -> tuple[pd.DataFrame, Findings]:
    """η = capture × removal, where a blank capture is 100%. The table's η already includes average capture."""
    is_own, row, field = lines["is_own"], lines["row"], field_of(lines["removal_group"], "removal")
    capture = lines["capture"].fillna(1).where(lines["removal"].notna())
    unclear = is_shared_with_gas(lines, is_own & (lines["removal_group"] == ""))
    unreadable, findings = require(faults, row, field, field_of(lines["capture_group"], "capture"), where=is_own)
    uncaptured = is_own & lines["capture_group"].isna() & (lines["medium"] == "gas")
    untreated = is_own & (lines["technology"] != "") & ~lines["treats"] & (lines["removal"] > 0)
    findings += flag("treatment-unassigned", row[unclear], field)
    findings += flag("capture-missing", row[uncaptured], field)
    findings += flag("removal-without-facility", row[untreated], field)
    lines = lines.assign(
        efficiency=lines["efficiency"].mask(is_own, capture * lines["removal"]),
        capture=capture.where(is_own),
        own_capture=capture,
        own_removal=lines["removal"],
        held=lines["held"] | unclear | unreadable,
    )
    return lines, findings


def _unshared(lines: pd.DataFrame, catalog: Catalog) -> Findings:
    """DMF has no columns in the template, and is not treated by what stands in the VOCs' columns."""
    is_gas = (lines["medium"] == "gas") & ~lines["is_own"]
    is_bare = is_gas & (lines["technology"] == "") & ~lines["pollutant"].isin(TEMPLATE_GROUPS)
    if not is_bare.any():
        return []
    entries = catalog.entries
    used = lines.loc[is_gas & (lines["efficiency"] > 0), ["row", "technology_group", "technology_used"]]
    pairs = used.merge(lines.loc[is_bare, ["row", "entry", "pollutant"]], on="row", validate="many_to_many")
    is_listed = where(
        lambda entry, name: any(item.name == name for item in entries[entry].technologies),
        pairs["entry"],
        pairs["technology_used"],
    )
    field = field_of(pairs["technology_group"], "technology")
    return flag("treatment-not-shared", pairs["row"][is_listed], field, pollutant=pairs["pollutant"])
