"""The two tables to hand in: enterprises and regions down, pollutants across, in tonnes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from emissions_batch.core.categoricals import concat_keeping_categories, in_alphabetical_order
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.language import Text
from emissions_batch.core.values import regions
from emissions_batch.inventory.summaries import at_every_level, sum_by, with_region_name
from emissions_batch.model import Inventory
from emissions_batch.report.extent import months_line
from emissions_batch.report.labels import HEADERS, NO, TONNES, WORDS, in_sentences, pollutant_label, shown
from emissions_batch.report.results.checks import alert
from emissions_batch.report.results.summaries import KEYS, SO_FAR, Summaries, in_rows_of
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
_UNTIL = Text(
    "本表只计到{month}底，跨过此时的季报、年报按天分摊；各汇总表还含其后的数据。",
    "This table ends with {month}, and takes its share by days of longer reports. The summaries go on past it.",
)
_MORE = Text("{note}污染物较多，分列在 {count} 张表上。", "{note} The pollutants are spread over {count} sheets.")
_MOST_COLUMNS = 18
"""Of amounts, on one sheet. More could not be read on an A3 page."""


class _Supply(NamedTuple):
    """The summary from which some rows take their amounts."""

    serves: pd.Series
    summary: pd.DataFrame
    sheet: Table
    keys: list[str]


def write_enterprises_at_a_glance(book: Book, inventory: Inventory, tables: Summaries) -> None:
    enterprises, keys = (tables.so_far or inventory).enterprises, ["site", "year"]
    names = ["enterprise_id", "enterprise_name", "region_name", "year", "complete"]
    names += ["not_covered"] if (enterprises["not_covered"] != "").any() else []
    first_lines = inventory.enterprises[keys].assign(first_line=tables.first_lines).groupby(keys).max()
    rows = enterprises[[*names, "site"]].drop_duplicates(keys).join(first_lines, on=keys, validate="one_to_one")
    totals = rows.groupby("year", as_index=False)["complete"].all().assign(site=-1, first_line=-1)
    totals = _worded(totals, enterprise_id="", enterprise_name=_TOTAL.get(book.lang), region_name="", not_covered="")
    rows = concat_keeping_categories([rows, totals[rows.columns]])
    title = Text("企业一览", "Enterprises at a glance")
    source = _Supply(rows["site"] >= 0, _summary(inventory, tables, "enterprises"), tables.enterprises, keys)
    for table in _tables(book, inventory, tables, title, _ENTERPRISE_NOTE, rows, names, [source]):
        table.links["enterprise_name"] = tables.ledger.cells("enterprise_name", rows["first_line"].to_numpy())
        table.highlights.append(("", '{enterprise_id}=""', {"bold": True, "bg_color": PALE}))
        table.highlights.insert(0, ("complete", f'{{complete}}="{NO.get(book.lang)}"', {"bg_color": RED}))
        table.write(frozen=2)


def write_regions_at_a_glance(book: Book, inventory: Inventory, tables: Summaries) -> None:
    """From the area's own level down. A county has its towns."""
    counts, area = ["enterprises", "incomplete"], inventory.area
    sites = (tables.so_far or inventory).enterprises.drop_duplicates(["site", "year"])
    sites = sites[["region_code", "town", "year", "complete"]]
    sites = sites.assign(enterprises=1, incomplete=~sites["complete"])
    places = with_region_name(sum_by(at_every_level(sites), ["level", "region_code", "year"], counts))
    is_once = (places["region_code"] != regions.UNKNOWN) | (places["level"] == area.levels[0])
    places = places[is_once & places["level"].isin(area.levels)]
    parts = [_worded(places, town="").assign(path=map_distinct(_path, places["region_code"], places["level"]))]
    if area.part_level == "town" and tables.towns:
        towns = _worded(
            sum_by(sites[sites["region_code"] == area.code], ["region_code", "town", "year"], counts), level="town"
        )
        path = map_distinct(lambda town: f"{_path(area.code, 'county')} {int(not town)}{town}", towns["town"])
        parts.append(towns.assign(region_name=shown(towns, ["town"], book.lang)["town"], path=path))
    rows = concat_keeping_categories([part[list(parts[0])] for part in parts])
    rows = rows.assign(path=in_alphabetical_order(rows["path"])).sort_values(["year", "path"]).drop(columns="path")
    totals = _worded(
        sum_by(sites, ["year"], counts), region_name=_TOTAL.get(book.lang), region_code="", level="", town=""
    )
    rows = concat_keeping_categories([rows, totals])

    sources = [
        _Supply(
            rows["level"].isin(regions.LEVELS),
            _summary(inventory, tables, "regions"),
            tables.regions,
            ["level", "region_code", "year"],
        )
    ]
    if tables.towns and (rows["level"] == "town").any():
        sources.append(
            _Supply(
                rows["level"] == "town",
                _summary(inventory, tables, "towns"),
                tables.towns,
                ["region_code", "town", "year"],
            )
        )
    names = ["region_code", "region_name", "level", "year", "enterprises", "incomplete"]
    level_is = {level: f'{{level}}="{name.get(book.lang)}"' for level, name in WORDS["level"].items()}
    note = in_sentences(_REGION_NOTE, not_covered_line(inventory))
    for table in _tables(book, inventory, tables, Text("地区一览", "Regions at a glance"), note, rows, names, sources):
        table.highlights += [
            ("incomplete", "{incomplete}>0", {"bg_color": RED}),
            ("", f'OR({level_is[area.levels[0]]},{{level}}="")', {"bold": True, "bg_color": "#BDD7EE"}),
            ("region_name", level_is["town" if area.level == "county" else "county"], {"num_format": '"　"@'}),
            ("", level_is["city"], {"bg_color": PALE}),
        ]
        table.write(frozen=2)


def _summary(inventory: Inventory, tables: Summaries, name: str) -> pd.DataFrame:
    """The amounts to show, by their positions on that summary's sheet."""
    whole = getattr(inventory, name)
    return in_rows_of(whole, getattr(tables.so_far, name), KEYS[name]) if tables.so_far else whole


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
    sources: list[_Supply],
) -> Iterator[Table]:
    """`rows` end with one total for each year. Each of the others is served by one of the sources."""
    is_total = rows.index >= len(rows) - rows["year"].nunique()
    positions = [_positions(rows[source.keys], source.summary) for source in sources]
    totals, until = _summary(inventory, tables, "totals"), tables.so_far.until if tables.so_far else None
    in_totals, groups = _positions(rows[["year"]], totals), _column_groups(totals)
    ending = _UNTIL.format(month=until.end.in_words()) if until else None
    note = in_sentences(months_line(inventory, until), ending, note.format(common=_COMMON))
    for number, group in enumerate(groups, 1):
        columns, formulas = shown(rows, names, book.lang), {}
        headers: dict[str, Label] = {}
        for pollutant, name in group:
            total, key = in_totals[pollutant].to_numpy(), f"amount_{len(headers)}"
            amounts, summed = totals[name].reindex(total).to_numpy(), SO_FAR[name] if until else name
            formula = tables.enterprises.sum_where("total_key", texts(total + 1), summed)
            for source, found in zip(sources, positions, strict=True):
                own, serves = found[pollutant].to_numpy(), source.serves.to_numpy()
                amounts = np.where(serves, source.summary[name].reindex(own), amounts)
                formula = pc.if_else(serves, source.sheet.value_at(own, summed), formula)
            columns[key], formulas[key] = amounts / 1000, ["(", formula, ")/1000"]
            label = pollutant_label(pollutant, inventory.catalog.pollutants, book.lang)
            header = Text("{label}\n{name}({unit})", "{label}\n{name} ({unit})")
            headers[key] = Label(header.format(label=label, name=HEADERS[name], unit=TONNES), "tonnes")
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
