"""The two tables to hand in: enterprises and regions down, pollutants across, in tonnes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from emissions_batch.core.categoricals import concat_keeping_categories, in_alphabetical_order
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.language import Text
from emissions_batch.core.values import regions
from emissions_batch.inventory.model import Inventory
from emissions_batch.inventory.summaries import at_every_level, sum_by, with_region_name
from emissions_batch.report.labels import HEADERS, NO, TONNES, WORDS, pollutant_label, shown
from emissions_batch.report.results.checks import alert
from emissions_batch.report.results.summaries import Summaries
from emissions_batch.report.soundness import not_covered_line
from emissions_batch.sheets.writing.book import PALE, RED, Book, Label
from emissions_batch.sheets.writing.table import Table
from emissions_batch.sheets.writing.texts import texts

_TOTAL = Text("合计", "Total")
_COMMON = Text(
    "单位：吨。空白表示没有数据，不是 0；固体废物只有产生量；不含废气量和废水量。",
    "In tonnes. A blank is not reported, not 0. Solid waste has a generated amount only; volumes are left out.",
)
_ENTERPRISE_NOTE = Text(
    "{common}“数据完整”为“否”的企业有行未能核算，或有行业未覆盖，数值偏小。点击企业名称，转到它在台账（按序号排列时）中的各行。",
    "{common} An enterprise that is not complete has rows held back or not covered, so its figures are too low."
    " A name leads to its lines, while the ledger is in its own order.",
)
_REGION_NOTE = Text(
    "{common}上级已包含其下各级。有不完整企业的地区，数值偏小。",
    "{common} Each region includes those under it. One with incomplete enterprises is too low.",
)
_MORE = Text("{note}污染物较多，分列在 {count} 张表上。", "{note} The pollutants are spread over {count} sheets.")
_MOST_COLUMNS = 18
"""Of amounts, on one sheet. More could not be read on an A3 page."""


def write_enterprises_at_a_glance(book: Book, inventory: Inventory, tables: Summaries) -> None:
    enterprises, keys = inventory.enterprises.assign(first_line=tables.first_lines), ["site", "year"]
    names = ["enterprise_id", "enterprise_name", "region_name", "year", "complete"]
    names += ["not_covered"] if (enterprises["not_covered"] != "").any() else []
    rows = enterprises[[*names, "site"]].assign(first_line=enterprises.groupby(keys)["first_line"].transform("max"))
    rows = rows.drop_duplicates(keys)
    totals = rows.groupby("year", as_index=False)["complete"].all().assign(site=-1, first_line=-1)
    totals = _worded(totals, enterprise_id="", enterprise_name=_TOTAL.get(book.lang), region_name="", not_covered="")
    rows = concat_keeping_categories([rows, totals[rows.columns]])
    title = Text("企业一览", "Enterprises at a glance")
    for table in _tables(book, inventory, tables, title, _ENTERPRISE_NOTE, rows, names, keys):
        table.links["enterprise_name"] = tables.ledger.cells("enterprise_name", rows["first_line"].to_numpy())
        table.highlights.append(("", '{enterprise_id}=""', {"bold": True, "bg_color": PALE}))
        table.highlights.insert(0, ("complete", f'{{complete}}="{NO.get(book.lang)}"', {"bg_color": RED}))
        table.write(frozen=2)


def write_regions_at_a_glance(book: Book, inventory: Inventory, tables: Summaries) -> None:
    enterprises, counts = inventory.enterprises, ["enterprises", "incomplete"]
    sites = enterprises.drop_duplicates(["site", "year"])[["region_code", "year", "complete"]]
    sites = sites.assign(enterprises=1, incomplete=~sites["complete"])
    places = with_region_name(sum_by(at_every_level(sites), ["level", "region_code", "year"], counts))
    places = places[(places["region_code"] != regions.UNKNOWN) | (places["level"] == "province")]
    path = in_alphabetical_order(map_distinct(_path, places["region_code"], places["level"]))
    totals = _worded(sum_by(sites, ["year"], counts), region_name=_TOTAL.get(book.lang), region_code="", level="")
    rows = concat_keeping_categories(
        [places.assign(path=path).sort_values(["year", "path"]).drop(columns="path"), totals]
    )
    names = ["region_code", "region_name", "level", "year", "enterprises", "incomplete"]
    title, level_is = (
        Text("地区一览", "Regions at a glance"),
        {level: f'{{level}}="{name.get(book.lang)}"' for level, name in WORDS["level"].items()},
    )
    note = Text("{note}{lacking}", "{note} {lacking}").format(
        note=_REGION_NOTE, lacking=not_covered_line(inventory) or ""
    )
    for table in _tables(book, inventory, tables, title, note, rows, names, ["level", "region_code", "year"]):
        table.highlights += [
            ("incomplete", "{incomplete}>0", {"bg_color": RED}),
            ("region_name", level_is["county"], {"num_format": '"　"@'}),
            ("", level_is["city"], {"bg_color": PALE}),
            ("", f'OR({level_is["province"]},{{level}}="")', {"bold": True, "bg_color": "#BDD7EE"}),
        ]
        table.write(frozen=2)


def _worded(totals: pd.DataFrame, **words: str) -> pd.DataFrame:
    return totals.assign(**{name: pd.Series(text, totals.index, "category") for name, text in words.items()})


def _path(code: str, level: str) -> str:
    """The codes from the province down, by which a region sorts after its parent."""
    return " ".join(regions.parent(code, above) for above in regions.LEVELS[: regions.LEVELS.index(level) + 1])


def _tables(
    book: Book,
    inventory: Inventory,
    tables: Summaries,
    title: Text,
    note: Text,
    rows: pd.DataFrame,
    names: list[str],
    keys: list[str],
) -> Iterator[Table]:
    """`rows` end with one total for each year. The others take their amounts from the summary that has `keys`."""
    summary, source = (
        (inventory.enterprises, tables.enterprises) if "site" in keys else (inventory.regions, tables.regions)
    )
    is_total = rows.index >= len(rows) - rows["year"].nunique()
    in_summary, in_totals = _positions(rows[keys], summary), _positions(rows[["year"]], inventory.totals)
    groups, note = _column_groups(inventory.totals), note.format(common=_COMMON)
    for number, group in enumerate(groups, 1):
        columns, formulas = shown(rows, names, book.lang), {}
        headers: dict[str, Label] = {}
        for pollutant, name in group:
            own, total = in_summary[pollutant].to_numpy(), in_totals[pollutant].to_numpy()
            key = f"amount_{len(headers)}"
            columns[key] = np.where(is_total, inventory.totals[name].reindex(total), summary[name].reindex(own)) / 1000
            label = pollutant_label(pollutant, inventory.catalog.pollutants, book.lang)
            header = Text("{label}\n{name}({unit})", "{label}\n{name} ({unit})")
            headers[key] = Label(header.format(label=label, name=HEADERS[name], unit=TONNES), "tonnes")
            of_total = tables.enterprises.sum_where("total_key", texts(total + 1), name)
            formulas[key] = ["(", pc.if_else(is_total, of_total, source.value_at(own, name)), ")/1000"]
        name_of_sheet = Text(*(f"{text} {number}" for text in title)) if number > 1 else title
        table = Table(
            book, name_of_sheet, _MORE.format(note=note, count=len(groups)) if groups[1:] else note, columns, headers
        )
        table.formulas, table.footer, table.alert = formulas, int(is_total.sum()), alert(book.lang)
        yield table


def _column_groups(totals: pd.DataFrame) -> list[list[tuple[str, str]]]:
    """The pollutant and amount of each column, sheet by sheet."""
    groups: list[list[tuple[str, str]]] = [[]]
    for pollutant, count in totals[totals["unit"] == "kg"].groupby("pollutant")["emitted"].count().items():
        columns = [(pollutant, "generated"), (pollutant, "emitted")] if count else [(pollutant, "generated")]
        if len(groups[-1]) + len(columns) > _MOST_COLUMNS:
            groups.append([])
        groups[-1] += columns
    return groups


def _positions(keys: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """For each row of `keys`, and with a column for each pollutant, the position of its amounts in a summary, or -1."""
    across = summary.reset_index(names="position").pivot(index=list(keys), columns="pollutant", values="position")
    return keys.join(across, on=list(keys), validate="many_to_one")[across.columns].fillna(-1).astype("int64")
