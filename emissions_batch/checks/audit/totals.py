"""Each enterprise's declared totals, beside the sums of its ledger lines."""

import math
import re
from collections.abc import Sequence, Set
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.audit.declared import RELATIVE_TOLERANCE, with_verdict
from emissions_batch.checks.audit.slips import CAUSES, KINDS
from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import Place, Problem, UnreadableError
from emissions_batch.core.language import listing
from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.lines import Ledger
from emissions_batch.core.schemas.summaries import Audit, Enterprises, Names
from emissions_batch.core.values import regions
from emissions_batch.core.values.ids import name_key, tidy_id
from emissions_batch.core.values.numbers import parse_number, show
from emissions_batch.core.values.periods import Period
from emissions_batch.core.values.text import key
from emissions_batch.core.values.units import find_unit, result_factor, without_span
from emissions_batch.survey.cleaning.dating import resolve_period
from emissions_batch.survey.cleaning.periods import MONTHS, each_month, lengths
from emissions_batch.survey.declared_totals import DeclaredTotal
from emissions_batch.survey.forms.model import TIMES, Named

_SUBJECT = ["source_file", "source_sheet", "source_row", "pollutant"]


class _DeclaredFigure(NamedTuple):
    number: int
    """Its position among the totals."""
    source_file: str
    source_sheet: str
    source_row: int
    enterprise_id: str
    region: str
    period: str
    year: int
    first_month: int
    last_month: int
    pollutant: str
    unit: str
    kind: str
    declared: float
    tolerance: float


def audit_totals(
    totals: Sequence[DeclaredTotal],
    ledger: DataFrame[Ledger],
    enterprises: DataFrame[Enterprises],
    names: DataFrame[Names],
    default: Period | None,
    catalog: Catalog,
) -> tuple[pd.DataFrame, list[Problem]]:
    """The columns of Audit for each enterprise, period and pollutant that is declared and that we have computed."""
    if not totals:
        return empty_table(Audit), []
    read, problems = _read(totals, names, default, catalog)
    figures = pd.DataFrame(read, columns=list(_DeclaredFigure._fields)).astype(_DeclaredFigure.__annotations__)
    table = figures.drop_duplicates(_SUBJECT).drop(columns=["number", "kind", "declared", "tolerance"])
    for kind in KINDS:
        own = figures[figures["kind"] == kind].drop_duplicates(_SUBJECT).rename(columns={"number": "field"})
        own = own.set_index(_SUBJECT)[["declared", "tolerance", "field"]].add_suffix(f"_{kind}")
        table = table.join(own, on=_SUBJECT, validate="one_to_one")
    table = table.join(_computed(table, ledger, enterprises), how="inner", validate="one_to_one")
    table["declared_emitted"] = table["declared_emitted"].where(table["emitted"].notna())
    table = with_verdict(table.dropna(subset=["declared_generated", "declared_emitted"], how="all"))
    table = table.assign(likely_cause=_causes(table), cause_detail="", stage="", line=pd.NA)

    audited = figures.merge(table[_SUBJECT], on=_SUBJECT, validate="many_to_one")["number"]
    problems += _not_audited(totals, {totals[number].place for number in audited} | {p.place for p in problems})
    for wrong in table[~table["agrees"]].itertuples():
        total, cause = totals[int(float(wrong.field))], CAUSES[wrong.likely_cause]
        details = {"computed": show(float(f"{wrong.computed:.6g}")), "unit": wrong.unit, "cause": cause}
        problems.append(
            Problem("declared-differs", total.place, total.text, details, enterprise_id=wrong.enterprise_id)
        )
    return only_columns_of(table, Audit), problems


def _read(
    totals: Sequence[DeclaredTotal], names: DataFrame[Names], default: Period | None, catalog: Catalog
) -> tuple[list[_DeclaredFigure], list[Problem]]:
    """The figures of the enterprises and pollutants that we have. An id decides; else a name that only one has."""
    ids = {key(own): own for own in names["enterprise_id"]}
    named = names.assign(name=names["name"].map(name_key)).drop_duplicates().drop_duplicates("name", keep=False)
    by_name = dict(zip(named["name"], named["enterprise_id"], strict=True))

    @cache
    def when(named: tuple[Named, ...], *typed: str) -> Period:
        found = resolve_period(dict(zip(TIMES, typed, strict=True)), "", named, False, False, default)
        return Period(found.year, found.first_month, found.last_month)

    figures, problems = [], []
    for number, total in enumerate(totals):
        who, pollutant = total.who, catalog.pollutants.get(_pollutant(total.pollutant, catalog))
        own = ids.get(key(tidy_id(who["id"]))) if who["id"] else None
        own = own or (by_name.get(name_key(who["name"])) if who["name"] else None)
        if not own or not pollutant:
            continue
        period = when(total.named, *(who[name] for name in TIMES))
        declared, step = _amount(total, pollutant.unit)
        if math.isnan(declared) or not period.year:
            code = "declared-unreadable" if period.year else "declared-unmatched/period"
            problems.append(Problem(code, total.place, total.text, enterprise_id=own))
            continue
        whose = (*total.place[:2], total.row, own, _region(who["region"]), str(period), *period)
        tolerance = step / 2 + RELATIVE_TOLERANCE * declared
        figures.append(_DeclaredFigure(number, *whose, pollutant.name, pollutant.unit, total.kind, declared, tolerance))
    return figures, problems


def _pollutant(typed: str, catalog: Catalog) -> str:
    """工业废水排放量 declares 工业废水量, and 废水中化学需氧量排放量 the pollutant alone."""
    spellings = typed, f"{typed}量", re.sub("^(工业)?废[气水]中?", "", typed)
    return next(filter(None, map(catalog.pollutant, spellings)), "")


def _region(typed: str) -> str:
    try:
        return regions.parse_region(typed)
    except UnreadableError:
        return ""


def _amount(total: DeclaredTotal, result_unit: str) -> tuple[float, float]:
    """The amount and the size of its last digit, in the result's unit. NaN if they cannot be read."""
    try:
        number = parse_number(total.text)
    except UnreadableError:
        return math.nan, math.nan
    unit = find_unit(without_span(number.unit or total.unit)[0])
    scale = (result_factor(unit, result_unit) if unit and number.value >= 0 else None) or math.nan
    is_bare_zero = number.value == 0 and number.step >= 1  # 0 t must not pass for 499 kg
    return number.value * scale, min(number.step * scale, 1) if is_bare_zero else number.step * scale


def _computed(table: pd.DataFrame, ledger: DataFrame[Ledger], enterprises: DataFrame[Enterprises]) -> pd.DataFrame:
    """Our amounts for each row of the table that has any, and whether they are the whole of its period.

    Where one id has several sites, a region in the list picks its own. Longer periods count by their days.
    """
    keys = ["enterprise_id", "year", "pollutant"]
    lines = ledger.groupby([*keys, "site", "region_code", *MONTHS], as_index=False)[list(KINDS)].sum(min_count=1)
    sites = enterprises.drop_duplicates(["site", "year"])[["site", "year", "enterprise_name", "complete"]]
    lines = lines.astype({"enterprise_id": "str", "pollutant": "str", "region_code": "str"})
    lines = lines.merge(sites, on=["site", "year"], validate="many_to_one")
    wanted = table[[*keys, "region"]].assign(start=table["first_month"], end=table["last_month"])
    pairs = wanted.reset_index(names="at").merge(lines, on=keys, validate="many_to_many")
    is_there = pairs["region"] == pairs["region_code"]
    pairs = pairs[is_there | ~is_there.groupby(pairs["at"]).transform("any")]

    def share(year: int, first: int, last: int, start: int, end: int) -> float:
        return Period(year, first, last).share_in(Period(year, start, end))

    shares = map_distinct(share, *(pairs[name] for name in ("year", *MONTHS, "start", "end")), returns=float)
    pairs = pairs.assign(**{kind: pairs[kind] * shares for kind in KINDS})[shares > 0]
    months = each_month(pairs[["at", "start", "end", *MONTHS]])
    covered = months[months["month"].between(months["start"], months["end"])].groupby("at")["month"].nunique()
    by_row = pairs.groupby("at")
    is_whole = by_row["complete"].all() & (covered == lengths(table)[covered.index])
    return (
        by_row[list(KINDS)]
        .sum(min_count=1)
        .assign(enterprise_name=by_row["enterprise_name"].first(), is_whole=is_whole)
    )


def _causes(table: pd.DataFrame) -> pd.Series:
    is_by_unit = pd.Series(False, table.index)
    for factor in (1e3, 1e4, 1e-3, 1e-4):
        is_by_unit |= np.abs(table["computed"] * factor - table["declared"]) <= table["tolerance"]
    causes = choose_text(table["is_whole"], "unexplained", "not-whole")
    return choose_text(table["agrees"], "", choose_text(is_by_unit & (table["declared"] > 0), "unit", causes))


def _not_audited(totals: Sequence[DeclaredTotal], audited: Set[Place]) -> list[Problem]:
    """Two notices for each list: the enterprises of which nothing was audited, and the other ones' pollutants."""
    cells = pd.DataFrame(
        (t.place._replace(cell=""), t.who["name"] or t.who["id"], t.pollutant, t.place in audited, t.text.strip("0."))
        for t in totals
    ).set_axis(["sheet", "who", "pollutant", "is_audited", "is_some"], axis=1)
    problems = []
    for sheet, own in cells[cells["is_audited"] | (cells["is_some"] != "")].groupby("sheet", sort=False):
        is_known = own.groupby("who")["is_audited"].transform("any")
        lacking = {
            "declared-not-audited/enterprises": own["who"][~is_known],
            "declared-not-audited/pollutants": own["pollutant"][is_known & ~own["is_audited"]],
        }
        problems += [
            Problem(code, Place(*sheet), details={"listed": listing(found.unique())})
            for code, found in lacking.items()
            if len(found)
        ]
    return problems
