"""Match each distinct wording of the surveys once, and lay the matches out as a table to merge with."""

import math
import re
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.matching.amounts import UNREADABLE
from emissions_batch.coefficients.matching.stage import Reading, StageReader, Words
from emissions_batch.coefficients.model import ANY, FIELDS, Combination, Entry, Pollutant, names_in
from emissions_batch.core.findings.flags import Findings, flag_remarks, is_faulty, require
from emissions_batch.core.frames import choose, constant, group_ids, mapped, objects, where
from emissions_batch.core.schemas.base import from_records
from emissions_batch.core.schemas.findings import Faults
from emissions_batch.core.schemas.lines import Uses
from emissions_batch.core.schemas.survey import Stages
from emissions_batch.core.shortcuts import arrays, distinct, records
from emissions_batch.core.values.units import result_factor
from emissions_batch.methods.setting import Setting

BASES = ("product", "material", "carbon")
_WORDS = ["industry", "borrowed", "pollutant", *FIELDS]
_FIGURE = re.compile(r"[A-Za-z]+\s*[=＝:：]\s*[\d.]+%?|^[\d.]+%?$")
_UNITS = [f"{basis}_unit" for basis in BASES]


class Matched(NamedTuple):
    stages: pd.DataFrame
    """The stages whose words can be read, with their `match`, and whether an answer has `waived` them."""
    uses: DataFrame[Uses]


def look_up(stages: DataFrame[Stages], faults: DataFrame[Faults], setting: Setting) -> tuple[Matched, Findings]:
    """The words of a row, and the units of its amounts, decide its coefficients."""
    unreadable, findings = require(faults, stages["row"], *_WORDS)
    stages = stages[~unreadable].reset_index(drop=True)
    for basis in BASES:
        faulty = is_faulty(faults, stages["row"], f"{basis}_amount")
        stages[f"{basis}_unit"] = choose(faulty, UNREADABLE, stages[f"{basis}_unit"])
    if all(names_in(entry.combination.scale) <= ANY for entry in setting.catalog.entries):
        stages["scale"] = constant("", len(stages))  # capacities are all different, and cannot matter here

    stages["condition"] = mapped(lambda text: _FIGURE.sub("", text).strip(" ;；,，"), stages["parameters"])

    keys = [*_WORDS, "stroked", "condition", *_UNITS]
    stages["match"] = group_ids(*arrays(stages, keys))
    reader = StageReader(setting.catalog, setting.answers)
    readings = [
        reader.read(
            Words(
                row.industry,
                row.borrowed,
                Combination(*(getattr(row, name) for name in FIELDS)),
                row.pollutant,
                row.stroked,
                row.condition,
            ),
            {basis: getattr(row, f"{basis}_unit") for basis in BASES},
        )
        for row in records(distinct(stages, keys))
    ]
    stages["waived"] = where(lambda match: readings[match].waived, stages["match"])
    findings += flag_remarks(stages["row"], pd.Series(objects(lambda match: readings[match].remarks, stages["match"])))
    return Matched(stages, _uses(readings, setting.catalog)), findings


def _uses(matches: list[Reading], catalog: Catalog) -> DataFrame[Uses]:
    positions = {entry: number for number, entry in enumerate(catalog.entries)}
    order = list(catalog.pollutants)
    uses = []
    for number, found in enumerate(matches):
        for term in sorted([*found.terms, *found.not_asked], key=lambda term: order.index(term.entry.pollutant)):
            entry, pollutant = term.entry, catalog.pollutants[term.entry.pollutant]
            uses.append(
                {
                    "match": number,
                    "entry": positions[entry],
                    "pollutant": pollutant.name,
                    "label": entry.label if entry.qualifier or re.search("[烟粉]尘", entry.label) else "",
                    "medium": pollutant.medium,
                    "unit": pollutant.unit,
                    "combination": f"{found.industry} {found.combination}",
                    "table_stage": found.combination.stage if found.combination else "",
                    "basis": term.basis,
                    "conversion": math.nan if entry in found.held else term.conversion,
                    "set_aside": entry in found.held,
                    "constant": entry.coefficient.constant * term.scale,
                    "slope": entry.coefficient.slope * term.scale,
                    "parameter": entry.coefficient.parameter,
                    "coefficient_unit": entry.unit.text,
                    "per": entry.unit.per.name,
                    "factor": result_factor(entry.unit.amount, pollutant.unit) or 1,
                    "footnote": "\n".join(entry.footnotes.get("", ())),
                    "citation": entry.citation,
                    "coefficient_cell": str(entry.place),
                    "rule": term.rule,
                    "asked": term in found.terms,
                    "treatable": _is_treatable(entry, pollutant),
                }
            )
    return from_records(uses, Uses)


def _is_treatable(entry: Entry, pollutant: Pollutant) -> bool:
    """Nothing treats a waste; nor a volume or a fugitive part, unless its table lists a way."""
    is_exempt = pollutant.reference_only or "无组织" in entry.qualifier
    return pollutant.medium != "solid" and (not is_exempt or any(item.efficiency for item in entry.technologies))
