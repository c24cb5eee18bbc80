"""The sampled lines as an auditor needs to see them: what was typed, what was made of it, and where the evidence is."""

import math
from typing import Any

import pandas as pd

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.schemas.lines import GUIDE, STATED, amount_field
from emissions_batch.inventory.ledger import efficiency_place
from emissions_batch.inventory.sampling import Sample
from emissions_batch.model import Inventory
from emissions_batch.report.evidence import Evidence
from emissions_batch.report.labels import HEADERS, word
from emissions_batch.report.results.sources import short_forms
from emissions_batch.report.working import k_arithmetic

_REASONS = {
    "corrected": Text("必查：有更正", "taken: corrected"),
    "stated": Text("必查：用了企业自己的数", "taken: its own figures"),
    "large": Text("必查：量大", "taken: large"),
    "drawn": Text("抽中", "drawn"),
}
_SHARE = Text("本期按天计 {share:.1%}", "{share:.1%} of it falls in the period")


def described(inventory: Inventory, sample: Sample, evidence: Evidence, lang: Lang) -> pd.DataFrame:
    """The ledger's columns with `emitted` in the period, some texts, and a target for each link, as `to_form`."""
    ledger, chosen = inventory.ledger, sample.lines.set_index("line")
    lines = ledger.loc[chosen.index].assign(**chosen[["reason", "share", "emitted"]])
    fields, forms = amount_field(lines), inventory.reviewed.forms
    departures = inventory.departures[inventory.departures["line"].isin(lines.index)]
    corrections = departures[departures["kind"] == "corrected"]
    changes = corrections["item"] + " " + corrections["typed"] + " → " + corrections["corrected"]
    entries = corrections.groupby("line")["entry"].first().reindex(lines.index, fill_value="")
    efficiencies = map_distinct(efficiency_place, lines["coefficient_cell"], lines["efficiency_cell"])
    stated = departures[departures["kind"] == "stated"]

    def in_form(field: pd.Series | str) -> pd.Series:
        cells = inventory.reviewed.cells.addresses_of(pd.Series(field, lines.index), lines["row"])
        return evidence.targets_in_forms(lines, cells).astype("str").where(cells != "", "")

    def source_of(figure: str, in_table: pd.Series, field: pd.Series | str) -> pd.Series:
        is_stated = lines.index.isin(stated.loc[stated["figure"] == figure, "line"])
        return evidence.targets_of(in_table).astype("str").mask(is_stated, in_form(field))

    def typed(row: int, field: str) -> str:
        return f"{forms.text(row, field)} {forms.unit(row, field)}".strip()

    return lines.assign(
        who=[_who(line) for line in lines.itertuples()],
        notes=[_notes(line, lang) for line in lines.itertuples()],
        source=short_forms(lines).astype("str") + " " + inventory.reviewed.cells.addresses_of(fields, lines["row"]),
        typed=map_distinct(typed, lines["row"], fields),
        changes=changes.str.strip(" →").groupby(corrections["line"]).agg("\n".join).reindex(lines.index, fill_value=""),
        to_form=in_form(fields),
        to_entry=evidence.targets_of(entries),
        to_coefficient=source_of("coefficient", lines["coefficient_cell"], "coefficient"),
        to_efficiency=source_of("efficiency", efficiencies, map_distinct(_efficiency_field, lines["method"], fields)),
        to_k=in_form(lines["k_field"]),
    )


def _efficiency_field(method: str, amount: str) -> str:
    """An enterprise's own capture and removal have a cell each, so their link leads to the row's amount."""
    return {STATED: "stated_efficiency", GUIDE: "efficiency"}.get(method, amount)


def _who(line: Any) -> str:
    stage = " ".join(filter(None, (line.period, line.stage.strip("/") or line.process, line.label)))
    return f"{line.enterprise_name or line.enterprise_id}\n{stage}"


def _notes(line: Any, lang: Lang) -> str:
    """Why it is in the sample, and whatever stands between its evidence and its figures."""
    has_k = line.efficiency and line.method != GUIDE and line.k_method != "typed"
    notes = [
        _REASONS[line.reason].get(lang),
        _SHARE.format(share=line.share).get(lang) if not math.isclose(line.share, 1) else "",
        f"{HEADERS['working'].get(lang)} {line.working}" if line.working else "",
        " → ".join(dict.fromkeys(filter(None, (line.technology, line.technology_used)))),
        f"k: {k_arithmetic(line)[0] or word('k_method', line.k_method, lang)}" if has_k else "",
        *line.rule.splitlines(),
    ]
    return Text("；", "; ").get(lang).join(filter(None, notes))
