"""The two findings sheets of the results: by cause, and then in full."""

import pandas as pd

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import SEVERITIES, Place, cure, public_code
from emissions_batch.core.language import Text
from emissions_batch.model import Inventory
from emissions_batch.report.labels import shown
from emissions_batch.sheets.writing.book import AMBER, RED, Book
from emissions_batch.sheets.writing.table import Table

CAUSES = Text("问题汇总", "Findings by cause")
_CAUSES_NOTE = Text(
    "每种原因一行，严重的、次数多的在前；“问题”是其中第一处的说明。点击“首次出现”，转到列有每一处的“问题清单”。",
    "One row for each cause, the gravest and commonest first, worded as at its first place."
    " First seen leads to Findings, which lists every place.",
)
_FINDINGS_NOTE = Text(
    "错误：所涉及的行暂不核算，企业标为不完整。警告：已按所述的假设核算。提示：仅供知悉。",
    "Error: the lines it touches are held back and the enterprise is incomplete."
    " Warning: computed on the stated assumption. Notice: for information.",
)


def write_findings(book: Book, inventory: Inventory) -> None:
    causes = inventory.causes
    places = map_distinct(
        lambda *parts: str(Place(*parts)), causes["source_file"], causes["source_sheet"], causes["cell"]
    )
    names = ["severity", "count", "effect", "cause", "cure", "first_place", "code"]
    summary = _table(book, CAUSES, _CAUSES_NOTE, causes.assign(first_place=places), names)
    names = ["severity", "source_file", "source_sheet", "cell", "enterprise_id", "value", "cause", "cure", "code"]
    full = _table(book, Text("问题清单", "Findings"), _FINDINGS_NOTE, inventory.findings, names)
    summary.links["first_place"] = full.cells("cause", causes["position"].to_numpy())
    summary.write(frozen=1)
    full.write(frozen=1)


def _table(book: Book, title: Text, note: Text, found: pd.DataFrame, names: list[str]) -> Table:
    lang = book.lang
    found = found.assign(
        cause=found[f"cause_{lang}"],
        cure=map_distinct(lambda code, topic: cure(code, lang, bool(topic)), found["code"], found["topic"]),
        code=map_distinct(public_code, found["code"]),
    )
    table = Table(book, title, note, shown(found, names, lang))
    for severity, colour in (("error", RED), ("warning", AMBER)):
        table.highlights.append(("severity", f'{{severity}}="{SEVERITIES[severity].get(lang)}"', {"bg_color": colour}))
    return table
