"""The summaries, which are formulas over the ledger.

Rows are summed by whole-number keys, never by ids: SUMIF would compare 18-digit ids as 15-digit numbers. Each
enterprise's lines stand together, and its formulas look at those rows alone, so recalculation grows linearly.
Once lines have been moved, added or deleted, they look at the whole ledger.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.schemas.lines import AMOUNTS
from emissions_batch.core.values.periods import Period
from emissions_batch.core.values.regions import LEVELS, UNKNOWN, parent
from emissions_batch.inventory.so_far import SoFar, so_far
from emissions_batch.inventory.summaries import at_every_level
from emissions_batch.model import Inventory
from emissions_batch.report.evidence import Evidence
from emissions_batch.report.extent import months_line
from emissions_batch.report.labels import NO, WORDS, in_sentences, shown
from emissions_batch.report.results.checks import alert, unchanged
from emissions_batch.report.results.ledger import ledger_tables
from emissions_batch.sheets.grid import Array
from emissions_batch.sheets.writing.book import PALE, RED, Book
from emissions_batch.sheets.writing.table import Table
from emissions_batch.sheets.writing.texts import texts

SORTABLE_LINES = 30_000
"""Up to this size a sorted ledger is searched whole. That time grows with the square: see docs/performance.md."""
SO_FAR = {"generated": "generated_so_far", "emitted": "emitted_so_far"}
"""The hidden columns that hold these amounts up to the end of the period that is handed in."""
KEYS = {
    "enterprises": ["site", "year", "pollutant"],
    "regions": ["level", "region_code", "year", "pollutant"],
    "towns": ["region_code", "town", "year", "pollutant"],
    "totals": ["year", "pollutant"],
}
_ENTERPRISE_NOTE = Text(
    "各量是对台账的公式。“数据完整”为“否”的企业有行因错误未核算，或有行业未覆盖，其数值偏小；"
    "空白表示没有可核算的数据，不是 0。",
    "Formulas over the ledger. An enterprise that is not complete has rows held back or not covered,"
    " so its totals are too low. A blank is not reported, not 0.",
)
_REGION_NOTE = Text(
    "各量是对企业汇总的公式。省、地市、区县三级各自的合计相同，请勿跨级相加。",
    "Formulas over the enterprise totals. Each level adds up to the same total: do not add across levels.",
)
_ONLY = Text("仅含{area}", "{area} only")
_ONLY_NOTE = Text(
    "本表只有{area}的企业；在它以上的各级也只含这些企业，不是那一级的总量。",
    "All these enterprises are in {area}. The levels above it have no others, and so are not those regions' totals.",
)
_TOWN_NOTE = Text(
    "各量是对企业汇总的公式。不知道乡镇的企业计入“未分乡镇”，所以各乡镇相加就是区县的合计。",
    'Formulas over the enterprise totals. The rest of a county is "not assigned", so that its towns add up to it.',
)
_INDUSTRY_NOTE = Text(
    "各量是对台账的公式。借用其他行业系数的工段仍计入本行业。",
    "Formulas over the ledger. A stage that borrows a table stays in its own industry.",
)


class Summaries(NamedTuple):
    ledger: Table
    coefficients: Table
    enterprises: Table
    regions: Table
    industries: Table
    towns: Table | None
    """None if no town is known."""
    first_lines: Array
    """For each row of `enterprises`, where the lines of its site and year start in the ledger; -1 if it has none."""
    so_far: SoFar | None
    """None unless the tables to hand in end before the forms do."""


def row_in_summary(table: pd.DataFrame, summary: pd.DataFrame, keys: list[str]) -> Array:
    """For each row of a table, the position of the summary's row with the same keys; -1 if there is none."""
    return pd.MultiIndex.from_frame(summary[keys]).get_indexer(pd.MultiIndex.from_frame(table[keys]))


def in_rows_of(whole: pd.DataFrame, part: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The rows of `part` that have amounts, each under its position in the whole summary."""
    part = part[part["generated"].notna()]
    return part.set_axis(row_in_summary(part, whole, keys))


def _so_far_columns(inventory: Inventory, part: SoFar | None, summary: str) -> dict[str, pd.Series]:
    if not part:
        return {}
    whole = getattr(inventory, summary)
    amounts = in_rows_of(whole, getattr(part, summary), KEYS[summary]).reindex(whole.index)
    return {hidden: amounts[name] for name, hidden in SO_FAR.items()}


def summaries(
    book: Book, inventory: Inventory, more_keys: dict[str, Array], until: Period | None, evidence: Evidence | None
) -> Summaries:
    """`more_keys` are further hidden columns for the ledger."""
    lines, lang, pollutants = inventory.ledger, book.lang, inventory.catalog.pollutants
    enterprises, regions, industries = inventory.enterprises, inventory.regions, inventory.industries

    part = so_far(until, lines, inventory.outcomes, inventory.prepared.standing) if until else None
    amounts, months = [*AMOUNTS, *(SO_FAR.values() if part else ())], months_line(inventory)

    enterprise_of = row_in_summary(lines, enterprises, KEYS["enterprises"])
    industry_of = row_in_summary(lines, industries, ["industry_code", "year", "pollutant"])
    is_sortable = len(lines) <= SORTABLE_LINES
    line_keys = {"key": enterprise_of + 1, "industry_key": industry_of + 1} | more_keys
    if part:
        line_keys["share_so_far"] = part.shares.to_numpy()
        line_keys |= {hidden: (lines[name] * part.shares).to_numpy() for name, hidden in SO_FAR.items()}
    ledger, used = ledger_tables(book, inventory, line_keys, is_sortable, evidence)
    if part:
        ledger.formulas |= {hidden: [f"{{{name}}}*{{share_so_far}}"] for name, hidden in SO_FAR.items()}

    places = at_every_level(enterprises[["region_code", "year", "pollutant"]])
    region_of = dict(zip(LEVELS, np.split(row_in_summary(places, regions, list(places)), len(LEVELS)), strict=True))
    names = [
        "enterprise_id",
        "enterprise_name",
        "region_code",
        "region_name",
        "year",
        "pollutant",
        "unit",
        *AMOUNTS,
        "complete",
    ]
    columns = shown(enterprises, names, lang, pollutants) | {"key": np.arange(len(enterprises)) + 1}
    columns |= {"in_order": np.where(enterprises["generated"].isna(), np.nan, 1)}
    columns |= {f"{level}_key": region_of[level] + 1 for level in LEVELS}
    columns |= {"total_key": row_in_summary(enterprises, inventory.totals, KEYS["totals"]) + 1}
    columns |= _so_far_columns(inventory, part, "enterprises")
    has_towns = (enterprises["town"] != "").any()
    if has_towns:
        town_of = row_in_summary(enterprises, inventory.towns, KEYS["towns"])
        keys = {name: columns.pop(name) for name in list(columns)[len(names) :]}
        columns |= shown(enterprises, ["town"], lang) | keys | {"town_key": town_of + 1}
    by_enterprise = Table(book, Text("企业汇总", "Enterprises"), in_sentences(months, _ENTERPRISE_NOTE), columns)
    block = _stretches(enterprise_of, lines.groupby(["site", "year"]).ngroup().to_numpy(), len(enterprises))
    found = ledger.over("COUNTIF", "key", block.first, block.last, block.keys)
    by_enterprise.formulas = {"in_order": [f"{unchanged(lang)}*(", found, "=", block.counts, ")"]}
    for name in amounts:
        total = ledger.over("SUMIF", "key", block.first, block.last, block.keys, name)
        by_enterprise.formulas[name] = [
            "IF({in_order},",
            total,
            ",",
            ledger.sum_where("key", block.keys, name) if is_sortable else "NA()",
            ")",
        ]
    first_lines = np.where(enterprises["generated"].notna(), block.first, -1)
    if is_sortable:
        by_enterprise.links["enterprise_name"] = ledger.cells("enterprise_name", first_lines)
    by_enterprise.highlights.append(("", f'{{complete}}="{NO.get(lang)}"', {"bg_color": RED}))

    names = ["level", "region_code", "region_name", "year", "pollutant", "unit", *AMOUNTS, "enterprises", "incomplete"]
    columns = shown(regions, names, lang, pollutants) | _scope_column(inventory, lang)
    columns |= {"in_order": np.ones(len(regions))}
    columns |= {"key": regions.index + 1} | _so_far_columns(inventory, part, "regions")
    only = _ONLY_NOTE.format(area=inventory.area.short_name) if "scope" in columns else None
    by_region = Table(book, Text("地区汇总", "Regions"), in_sentences(only, months, _REGION_NOTE), columns)
    parts = [(level, np.flatnonzero(regions["level"] == level), region_of[level]) for level in LEVELS]
    by_region.formulas = _place_formulas(by_enterprise, enterprises, parts, len(regions))
    by_region.highlights.append(("", f'{{level}}="{WORDS["level"]["city"].get(lang)}"', {"bg_color": PALE}))

    columns = shown(
        industries,
        ["industry_code", "industry_name", "year", "pollutant", "unit", *AMOUNTS, "enterprises"],
        lang,
        pollutants,
    )
    columns["key"] = industries.index + 1
    columns["total_key"] = row_in_summary(industries, inventory.totals, KEYS["totals"]) + 1
    by_industry = Table(book, Text("行业汇总", "Industries"), in_sentences(months, _INDUSTRY_NOTE), columns)
    numbers = texts(np.arange(len(industries)) + 1)
    by_industry.formulas = {name: [ledger.sum_where("industry_key", numbers, name)] for name in AMOUNTS}
    by_town = _towns(book, inventory, by_enterprise, town_of, part, months) if has_towns else None
    for table in filter(None, (by_enterprise, by_region, by_industry, by_town)):
        table.alert = alert(lang)
    return Summaries(ledger, used, by_enterprise, by_region, by_industry, by_town, first_lines, part)


def _scope_column(inventory: Inventory, lang: Lang) -> dict[str, pd.Series]:
    """One county's total is not its province's. An area that has no level above it needs no such column."""
    area, regions = inventory.area, inventory.regions
    is_above = ~regions["level"].isin(area.levels) & (regions["region_code"] != UNKNOWN)
    return {"scope": choose_text(is_above, _ONLY.format(area=area.short_name).get(lang), "")} if is_above.any() else {}


def _towns(
    book: Book, inventory: Inventory, by_enterprise: Table, town_of: Array, part: SoFar | None, months: Text | None
) -> Table:
    towns = inventory.towns
    names = ["region_code", "region_name", "town", "year", "pollutant", "unit", *AMOUNTS, "enterprises", "incomplete"]
    columns = shown(towns, names, book.lang, inventory.catalog.pollutants) | {"in_order": np.ones(len(towns))}
    columns["key"] = towns.index + 1
    table = Table(
        book,
        Text("乡镇汇总", "Towns"),
        in_sentences(months, _TOWN_NOTE),
        columns | _so_far_columns(inventory, part, "towns"),
    )
    table.formulas = _place_formulas(
        by_enterprise, inventory.enterprises, [("town", np.arange(len(towns)), town_of)], len(towns)
    )
    return table


def _place_formulas(
    source: Table, enterprises: pd.DataFrame, levels: list[tuple[str, Array, Array]], size: int
) -> dict[str, list[Any]]:
    """A place sums its own stretch of the enterprise sheet, or all of that sheet once someone has sorted it.

    Each level has its name, its rows in the summary, and each enterprise's row there. A town's stretch is its county's.
    """
    amounts = [name for name in (*AMOUNTS, *SO_FAR.values()) if name in source]
    parts: dict[str, list[list[Any]]] = {name: [] for name in ("in_order", *amounts)}
    for level, own, owner in levels:
        stretches = map_distinct(
            partial(parent, level=level if level in LEVELS else "county"), enterprises["region_code"]
        )
        key, block = f"{level}_key", _stretches(owner, stretches.cat.codes.to_numpy(), size)
        first, last, keys = block.first[own], block.last[own], block.keys.take(own)
        parts["in_order"].append([source.over("COUNTIF", key, first, last, keys), block.counts.take(own)])
        for name in amounts:
            parts[name].append([source.over("SUMIF", key, first, last, keys, name), source.sum_where(key, keys, name)])
    joined = {
        name: [pa.concat_arrays(column) for column in zip(*pieces, strict=True)] for name, pieces in parts.items()
    }
    formulas = {name: ["IF({in_order},", joined[name][0], ",", joined[name][1], ")"] for name in amounts}
    return formulas | {"in_order": ["--(", joined["in_order"][0], "=", joined["in_order"][1], ")"]}


class _Stretches(NamedTuple):
    first: Array
    last: Array
    keys: Any
    counts: Any


def _stretches(owner: Array, group: Array, owners: int) -> _Stretches:
    """For each summary row: the stretch of source rows in its group, its key, and how many of them are its own."""
    positions = pd.Series(np.arange(len(group))).groupby(group)
    stretches = np.column_stack([positions.min(), positions.max()])
    ends = np.zeros((owners, 2), int)
    ends[owner[owner >= 0]] = stretches[group[owner >= 0]]
    return _Stretches(
        ends[:, 0], ends[:, 1], texts(np.arange(owners) + 1), texts(np.bincount(owner[owner >= 0], minlength=owners))
    )
