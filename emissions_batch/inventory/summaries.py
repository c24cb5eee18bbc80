"""The ledger, and its totals by enterprise, region and industry. Years are never added together."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import VOCS
from emissions_batch.coefficients.model import Entry
from emissions_batch.core.frames import alphabetical, constant, group_ids, labels, mapped, numbers, where
from emissions_batch.core.schemas.base import columns, validated
from emissions_batch.core.schemas.lines import AMOUNTS, Ledger
from emissions_batch.core.schemas.summaries import Enterprises, Industries, Regions, Towns
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.shortcuts import (
    array,
    arrays,
    distinct,
    is_among,
    is_first,
    joined_to,
    looked_up,
    selected,
    stack,
    sums,
)
from emissions_batch.core.values import regions
from emissions_batch.core.values.periods import Period
from emissions_batch.survey.roster.sites import Site

WHO = ["enterprise_id", "enterprise_name", "region_code", "town"]
_COUNTED = ["site", "region_code", "year", "pollutant", "unit", *AMOUNTS, "complete"]


def make_ledger(
    lines: dict[str, pd.Series], counted: pd.Series, rows: DataFrame[Rows], pollutants: Sequence[str]
) -> DataFrame[Ledger]:
    """The counted lines with who, where and when; each enterprise's year together, and pollutants in report order.

    `lines` has the columns of Lines. It is emptied one by one, so that the largest table is never in memory twice.
    """
    order = ["site", "year", "first_month", "last_month", "row"]
    in_order = joined_to(lines["row"][counted].to_frame(), rows, order[:-1]).sort_values(order, kind="stable").index
    positions = counted.index.get_indexer(in_order)
    ledger = {name: lines.pop(name).values[positions] for name in list(lines)}
    identity = [name for name in columns(Ledger) if name in rows and name not in ledger]
    ledger |= {name: array(rows, name)[ledger["row"]] for name in identity}
    return pd.DataFrame(ledger | {"pollutant": ledger["pollutant"].set_categories([*pollutants, ""])}, copy=False)


def sum_by(table: pd.DataFrame, keys: Sequence[str], amounts: Sequence[str] = tuple(AMOUNTS)) -> pd.DataFrame:
    """Totals in which what was never reported stays missing. Nothing may be lost on the way."""
    totals = sums(table, keys, amounts)
    for name in amounts:
        if not math.isclose(*(np.nansum(array(t, name)) for t in (totals, table)), rel_tol=1e-9, abs_tol=1e-6):
            raise AssertionError(f"{name} is not conserved when summed by {keys}")
    return totals


def by_enterprise(
    ledger: DataFrame[Ledger], held_lines: pd.DataFrame, rows: DataFrame[Rows], held: pd.Series
) -> DataFrame[Enterprises]:
    """An enterprise whose lines were all held back is still listed, with blank amounts."""
    keys = ["site", "year", "pollutant", "unit"]
    gaps = joined_to(held_lines, rows, ["site", "year"])[keys]
    gaps["pollutant"] = gaps["pollutant"].astype(ledger["pollutant"].dtype)
    listed = stack([sum_by(ledger, keys), gaps.assign(**dict.fromkeys(AMOUNTS, np.nan))])
    faulty = selected(rows, held & (rows["enterprise_id"] != ""), ["site", "year"]).drop_duplicates()
    absent = faulty[~is_among(faulty, listed, ["site", "year"])]
    blank = {
        "pollutant": constant("", len(absent)).set_categories(ledger["pollutant"].cat.categories),
        "unit": constant("", len(absent)),
    }
    table = sum_by(stack([listed, absent.assign(**blank, **dict.fromkeys(AMOUNTS, np.nan))]), keys)
    # A held row of unknown period could belong to any year.
    table["complete"] = ~is_among(table, faulty, ["site", "year"]) & ~table["site"].isin(
        faulty["site"][faulty["year"] == 0]
    )
    table = joined_to(table, sites(rows), WHO, on="site")
    table["region_name"] = mapped(regions.name, table["region_code"])
    return validated(table[table["enterprise_id"] != ""].reset_index(drop=True), Enterprises)


def sites(rows: DataFrame[Rows]) -> pd.DataFrame:
    """Each site's id, region, town and name. Of several names, the one in its latest period."""
    name = rows["enterprise_name"]
    found = rows[["site", "year", "last_month"]].assign(is_named=name != "", name=alphabetical(name))
    latest = found.sort_values(["is_named", "year", "last_month", "name"])["site"].drop_duplicates(keep="last")
    return selected(rows, rows.index.isin(latest.index), ["site", *WHO]).set_index("site")


def all_names(rows: DataFrame[Rows], roster: Sequence[Site]) -> pd.DataFrame:
    typed = distinct(rows, ["enterprise_id", "typed_name", "listed"]).rename(columns={"typed_name": "name"})
    if not roster:
        return typed[["enterprise_id", "name"]]
    listed = typed.dropna().drop_duplicates(["enterprise_id", "listed"])
    listed["name"] = [[roster[number].name, *roster[number].former_names] for number in listed["listed"]]
    return pd.concat([typed, listed.explode("name")])[["enterprise_id", "name"]]


def at_every_level(table: pd.DataFrame) -> pd.DataFrame:
    """The table once for each `level`, with each region code replaced by that of its province, city or county."""
    depth, position = np.indices((len(regions.LEVELS), len(table))).reshape(2, -1)
    tables, level = table.take(position).reset_index(drop=True), labels(regions.LEVELS, depth)
    return tables.assign(level=level, region_code=alphabetical(mapped(regions.parent, tables["region_code"], level)))


def named(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(region_name=mapped(regions.name, table["region_code"], table["level"]))


def by_region(enterprises: DataFrame[Enterprises]) -> DataFrame[Regions]:
    return validated(named(_by_place(at_every_level(enterprises[_COUNTED]), ["level", "region_code"])), Regions)


def by_town(enterprises: DataFrame[Enterprises]) -> DataFrame[Towns]:
    """Each county's towns, and last its rest."""
    places = {name: alphabetical(enterprises[name]) for name in ("region_code", "town")}
    totals = _by_place(enterprises.assign(**places), list(places))
    totals = totals.assign(is_rest=totals["town"] == "", region_name=mapped(regions.name, totals["region_code"]))
    totals = totals.sort_values(["region_code", "is_rest"], kind="stable", ignore_index=True)
    return validated(totals.drop(columns="is_rest"), Towns)


def _by_place(enterprises: pd.DataFrame, place: list[str]) -> pd.DataFrame:
    table, keys = enterprises.assign(enterprises=enterprises["generated"].notna()), [*place, "year"]
    totals = sum_by(table[table["pollutant"] != ""], [*keys, "pollutant", "unit"], [*AMOUNTS, "enterprises"])
    sites = sums(table.assign(incomplete=is_first(table, ["site", *keys]) & ~table["complete"]), keys, ["incomplete"])
    return totals.assign(incomplete=looked_up(totals, sites, keys)["incomplete"])


def by_industry(ledger: DataFrame[Ledger], names: Mapping[str, str]) -> DataFrame[Industries]:
    keys = ["industry_code", "year", "pollutant", "unit"]
    table = ledger[[*keys, "site", *AMOUNTS]].assign(industry_code=alphabetical(ledger["industry_code"]))
    totals = sum_by(table.assign(enterprises=is_first(table, [*keys, "site"])), keys, [*AMOUNTS, "enterprises"])
    totals["industry_name"] = mapped(lambda code: names.get(code, ""), totals["industry_code"])
    return validated(totals, Industries)


def surveyed_totals(estimates: pd.DataFrame, ledger: DataFrame[Ledger], industry: str) -> pd.DataFrame:
    """Beside each estimate, what the industry's surveyed makers in that region emitted in that period."""
    months = ["year", "first_month", "last_month"]
    makers = selected(
        ledger,
        (ledger["industry_code"] == industry) & (ledger["pollutant"] == VOCS),
        ["region_code", "site", *months, "emitted"],
    )
    emitted, counts = [], []
    for code, *period in estimates[["region_code", *months]].itertuples(index=False):
        share = numbers(
            lambda *own, period=period: Period(*own).share_in(Period(*period)), *(makers[name] for name in months)
        )
        inside = where(lambda own, code=code: regions.contains(code, own), makers["region_code"]) & (share > 0)
        emitted.append((makers["emitted"] * share)[inside].sum(min_count=1))
        counts.append(makers["site"][inside].nunique())
    names = labels([regions.full_name(code) for code in estimates["region_code"]], np.arange(len(estimates)))
    return estimates.assign(region_name=names, surveyed=np.array(emitted, float), enterprises=np.array(counts, int))


def coefficients_used(ledger: DataFrame[Ledger], entries: Sequence[Entry]) -> tuple[pd.DataFrame, pd.Series]:
    """Each distinct coefficient with a table's efficiency, numbered from 1; and that number for each line."""
    is_listed = (ledger["technology_used"] != "") & ledger["capture"].isna()
    lines = ledger.assign(efficiency=ledger["efficiency"].where(is_listed))
    names = ["entry", "coefficient_cell", "coefficient", "technology_used", "efficiency"]
    lines["kind"] = group_ids(*arrays(lines, names))
    order = selected(lines, is_first(lines, ["kind"]), ["method", "entry", "coefficient", "efficiency"])
    used = lines.loc[order.sort_values(list(order)).index].reset_index(drop=True)
    used["used"] = used.index + 1
    used["lines"] = used["kind"].map(lines["kind"].value_counts())
    used["combination"] = mapped(
        lambda entry, coating: coating if pd.isna(entry) else str(entries[entry].combination),
        used["entry"],
        used["process"],
    )
    return used, lines["kind"].map(used.set_index("kind")["used"])
