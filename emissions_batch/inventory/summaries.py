"""The ledger, and its totals by enterprise, region and industry. Years are never added together."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import VOCS
from emissions_batch.coefficients.model import Entry
from emissions_batch.forms.sites import Site
from emissions_batch.frames import (
    alphabetical,
    constant,
    group_ids,
    is_among,
    labels,
    looked_up,
    mapped,
    numbers,
    stack,
    sums,
    where,
)
from emissions_batch.schemas.base import columns, validated
from emissions_batch.schemas.lines import AMOUNTS, Ledger, Lines
from emissions_batch.schemas.summaries import Enterprises, Industries, Regions, Towns
from emissions_batch.schemas.survey import Rows
from emissions_batch.values import regions
from emissions_batch.values.periods import Period


def make_ledger(
    lines: DataFrame[Lines], counted: pd.Series, rows: DataFrame[Rows], pollutants: Sequence[str]
) -> DataFrame[Ledger]:
    """The counted lines with who, where and when; each enterprise's year together, and pollutants in report order.

    `lines` is emptied column by column, so that the largest table is never in memory twice.
    """
    order = ["site", "year", "first_month", "last_month", "row"]
    in_order = lines.loc[counted, ["row"]].join(rows[order[:-1]], on="row").sort_values(order, kind="stable").index
    positions = lines.index.get_indexer(in_order)
    ledger = pd.DataFrame({name: lines.pop(name).values.take(positions) for name in list(lines)}, copy=False)
    identity = [name for name in columns(Ledger) if name in rows and name not in ledger]
    ledger = pd.concat([ledger, rows.loc[ledger["row"], identity].reset_index(drop=True)], axis=1)
    return ledger.assign(pollutant=ledger["pollutant"].cat.set_categories([*pollutants, ""]))


def sum_by(table: pd.DataFrame, keys: Sequence[str], amounts: Sequence[str] = tuple(AMOUNTS)) -> pd.DataFrame:
    """Totals in which what was never reported stays missing. Nothing may be lost on the way."""
    totals = sums(table, keys, amounts)
    for name in amounts:
        if not math.isclose(*(np.nansum(t[name].to_numpy()) for t in (totals, table)), rel_tol=1e-9, abs_tol=1e-6):
            raise AssertionError(f"{name} is not conserved when summed by {keys}")
    return totals


def by_enterprise(
    ledger: DataFrame[Ledger], held_lines: pd.DataFrame, rows: DataFrame[Rows], held: pd.Series
) -> DataFrame[Enterprises]:
    """An enterprise whose lines were all held back is still listed, with blank amounts."""
    keys = ["site", "year", "pollutant", "unit"]
    gaps = held_lines.join(rows[["site", "year"]], on="row")[keys].astype({"pollutant": ledger["pollutant"].dtype})
    listed = stack([sum_by(ledger, keys), gaps.assign(**dict.fromkeys(AMOUNTS, np.nan))])
    faulty = rows.loc[held & (rows["enterprise_id"] != ""), ["site", "year"]].drop_duplicates()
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
    table = table.join(sites(rows), on="site", validate="many_to_one")
    table["region_name"] = mapped(regions.name, table["region_code"])
    return validated(table[table["enterprise_id"] != ""].reset_index(drop=True), Enterprises)


def sites(rows: DataFrame[Rows]) -> pd.DataFrame:
    """Each site's id, region, town and name. Of several names, the one in its latest period."""
    found = rows[["site", "enterprise_id", "enterprise_name", "region_code", "town", "year", "last_month"]]
    found = found.assign(is_named=rows["enterprise_name"] != "", name=alphabetical(rows["enterprise_name"]))
    latest = found.sort_values(["is_named", "year", "last_month", "name"]).drop_duplicates("site", keep="last")
    return latest.set_index("site")[["enterprise_id", "enterprise_name", "region_code", "town"]]


def all_names(rows: DataFrame[Rows], roster: Sequence[Site]) -> pd.DataFrame:
    typed = rows[["enterprise_id", "typed_name", "listed"]].drop_duplicates().rename(columns={"typed_name": "name"})
    if not roster:
        return typed[["enterprise_id", "name"]]
    listed = typed.dropna().drop_duplicates(["enterprise_id", "listed"])
    listed["name"] = [[roster[number].name, *roster[number].former_names] for number in listed["listed"]]
    return pd.concat([typed, listed.explode("name")])[["enterprise_id", "name"]]


def at_level(table: pd.DataFrame, level: str) -> pd.DataFrame:
    """The table with each region code replaced by that of its province, city or county."""
    codes = mapped(lambda code: regions.parent(code, level), table["region_code"])
    return table.assign(region_code=alphabetical(codes))


def named(table: pd.DataFrame, level: str) -> pd.DataFrame:
    names = mapped(lambda code: regions.name(code, level), table["region_code"])
    return table.assign(level=constant(level, len(table)), region_name=names)


def by_region(enterprises: DataFrame[Enterprises]) -> DataFrame[Regions]:
    levels = [named(_by_place(at_level(enterprises, level), ["region_code"]), level) for level in regions.LEVELS]
    return validated(stack(levels), Regions)


def by_town(enterprises: DataFrame[Enterprises]) -> DataFrame[Towns]:
    """Each county's towns, and last its rest."""
    totals = _by_place(
        at_level(enterprises, "county").assign(town=alphabetical(enterprises["town"])), ["region_code", "town"]
    )
    totals = totals.assign(is_rest=totals["town"] == "").sort_values(
        ["region_code", "is_rest"], kind="stable", ignore_index=True
    )
    return validated(named(totals, "county").drop(columns=["level", "is_rest"]), Towns)


def _by_place(enterprises: pd.DataFrame, place: list[str]) -> pd.DataFrame:
    table, keys = enterprises.assign(enterprises=enterprises["generated"].notna()), [*place, "year"]
    totals = sum_by(table[table["pollutant"] != ""], [*keys, "pollutant", "unit"], [*AMOUNTS, "enterprises"])
    is_first = ~pd.Series(group_ids(table["site"], table["year"]), table.index).duplicated()
    sites = sums(table.assign(incomplete=is_first & ~table["complete"]), keys, ["incomplete"])
    return totals.assign(incomplete=looked_up(totals, sites, keys)["incomplete"])


def by_industry(ledger: DataFrame[Ledger], names: Mapping[str, str]) -> DataFrame[Industries]:
    keys = ["industry_code", "year", "pollutant", "unit"]
    table = ledger[[*keys, "site", *AMOUNTS]].assign(industry_code=alphabetical(ledger["industry_code"]))
    totals = sum_by(table, keys)
    totals["enterprises"] = table.groupby(keys)["site"].nunique().to_numpy("int64")
    totals["industry_name"] = mapped(lambda code: names.get(code, ""), totals["industry_code"])
    return validated(totals, Industries)


def surveyed_totals(estimates: pd.DataFrame, ledger: DataFrame[Ledger], industry: str) -> pd.DataFrame:
    """Beside each estimate, what the industry's surveyed makers in that region emitted in that period."""
    months = ["year", "first_month", "last_month"]
    makers = ledger.loc[
        (ledger["industry_code"] == industry) & (ledger["pollutant"] == VOCS),
        ["region_code", "site", *months, "emitted"],
    ]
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
    lines["kind"] = group_ids(*(lines[name] for name in names))
    used = lines.drop_duplicates("kind").sort_values(
        ["method", "entry", "coefficient", "efficiency"], ignore_index=True
    )
    used["used"] = used.index + 1
    used["lines"] = used["kind"].map(lines["kind"].value_counts())
    used["combination"] = mapped(
        lambda entry, coating: coating if pd.isna(entry) else str(entries[entry].combination),
        used["entry"],
        used["process"],
    )
    return used, lines["kind"].map(used.set_index("kind")["used"])
