"""Who should have reported, and has not."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.model import Entry
from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.findings.flags import Findings, flag
from emissions_batch.core.frames import mapped
from emissions_batch.core.schemas.lines import Ledger
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.shortcuts import distinct, is_among, is_last, joined_to, looked_up, records, selected, sums
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.summaries import WHO, at_every_level, sites
from emissions_batch.survey.cleaning.periods import MONTHS, each_month
from emissions_batch.survey.roster.sites import Site

_KEYS = ["site", "year"]


class Gaps(NamedTuple):
    missing: pd.DataFrame
    """One row for each site and year: who it is, its `missing_months`, and whether it `has_filed` anything."""
    coverage: pd.DataFrame
    """For each level, region_code, year and month: how many sites are `due`, and how many have `filed`."""
    problems: list[Problem]


def find_gaps(rows: DataFrame[Rows], roster: Sequence[Site]) -> tuple[Gaps, Findings]:
    """`rows` are those that stand. One that is held back has still been filed."""
    rows = selected(rows, rows["enterprise_id"] != "", ["row", *_KEYS, *MONTHS, *WHO, "listed"])
    reports = selected(rows, (rows["year"] > 0) & is_last(rows, [*_KEYS, *MONTHS]), ["row", *_KEYS, *MONTHS])
    reports["length"] = reports["last_month"] - reports["first_month"] + 1
    filed = distinct(each_month(reports), [*_KEYS, "month"])
    known = _known_sites(rows, roster)

    due = each_month(_due(reports, known))
    absent = due[~is_among(due, filed, [*_KEYS, "month"])]
    periods = distinct(absent, [*_KEYS, *MONTHS]).sort_values([*_KEYS, "first_month"])
    names = pd.Series(
        mapped(lambda *period: str(Period(*period)), *(periods[n] for n in ("year", *MONTHS))), periods.index, "str"
    )
    missing = names.groupby([periods["site"], periods["year"]]).agg(", ".join).reset_index(name="missing_months")
    missing = joined_to(missing, known, [*WHO, "listed"], on="site")
    missing["row"] = looked_up(missing, selected(reports, is_last(reports, _KEYS), ["row", *_KEYS]), _KEYS)["row"]
    missing["has_filed"] = missing["row"].notna()

    late = missing[missing["has_filed"]]
    problems = [
        Problem(
            "report-missing",
            roster[site.listed].place,
            site.enterprise_name or site.enterprise_id,
            {"months": site.missing_months},
            enterprise_id=site.enterprise_id,
        )
        for site in records(missing[~missing["has_filed"]])
    ]
    months = pd.concat([filed.assign(filed=1), absent[[*_KEYS, "month"]].assign(filed=0)])
    gaps = Gaps(missing[[*WHO, "year", "missing_months", "has_filed"]], _coverage(months, known), problems)
    return gaps, flag("month-missing", late["row"].astype("int64"), "period", months=late["missing_months"])


def _known_sites(rows: DataFrame[Rows], roster: Sequence[Site]) -> pd.DataFrame:
    """By site: who it is, where it is `listed`, and the `length` that the roster gives its reports."""
    filers = sites(rows).assign(listed=rows.groupby("site")["listed"].first())
    filed = set(filers["listed"].dropna())
    silent = pd.DataFrame(
        [(s.id or s.name, s.name, s.region, s.town, number) for number, s in enumerate(roster) if number not in filed],
        columns=[*WHO, "listed"],
    )
    silent.index += max(filers.index, default=0) + 1
    known = pd.concat([filers, silent]) if len(silent) else filers
    known = known.astype(dict.fromkeys(WHO, "str") | {"listed": "Int64"})
    return known.assign(length=known["listed"].map({n: site.months for n, site in enumerate(roster) if site.months}))


def _due(reports: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """The periods that each site owes. Off the roster, it reports as often as it has in that year.

    A period is due once it has ended, by the latest month or quarter that anyone filed, and is not before the first.
    A yearly form makes no month due, unless there is nothing else.
    """
    habits = reports.groupby(_KEYS, as_index=False)["length"].min()
    owing = habits[habits["length"].isin([1, 3]) & habits["site"].map(known["length"]).isna()]
    if known["length"].notna().any():
        listed = known["length"].dropna().astype("int64").rename_axis("site").reset_index()
        owing = pd.concat([owing, listed.merge(distinct(reports, ["year"]), how="cross")])

    due = owing.merge(pd.DataFrame({"last_month": range(1, 13)}), how="cross")
    due = due[due["last_month"] % due["length"] == 0]
    due["first_month"] = due["last_month"] - due["length"] + 1
    shorter, monthly = (reports[reports["length"] <= longest].groupby("year") for longest in (11, 1))
    start = due["year"].map(shorter["first_month"].min()).fillna(1)
    end = due["year"].map(shorter["last_month"].max()).fillna(12)
    # One quarterly form in a batch of March's does not bring in January and February.
    start = start.mask(due["length"] == 1, due["year"].map(monthly["first_month"].min()).fillna(start))
    has_yearly = due["year"].isin(reports["year"][reports["length"] == 12])
    return due[due["last_month"].between(start, end) | ((due["length"] == 12) & has_yearly)]


def _coverage(months: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    keys = ["region_code", "year", "month"]
    months = joined_to(months, known["region_code"].astype("category").to_frame(), ["region_code"], on="site")
    counties = sums(months.assign(due=1), keys, ["due", "filed"])
    return sums(at_every_level(counties), ["level", *keys], ["due", "filed"])


def missing_stages(ledger: DataFrame[Ledger], held_rows: DataFrame[Rows], entries: Sequence[Entry]) -> Findings:
    """A stage that a monthly reporter leaves out of one month: between two that have it, or last after two that do.

    A stage is the same with another material. A row that is held back may be the missing one.
    """

    def step(entry: int, line: str) -> str:
        names = () if pd.isna(entry) else (entries[entry].combination.stage, entries[entry].combination.process)
        return " ".join(name for name in names if name.strip("/")) or line

    steps = selected(ledger, ~ledger["row"].duplicated(), ["row", *_KEYS, *MONTHS, "entry", "stage"])
    steps = steps[steps.groupby(_KEYS)["last_month"].transform("nunique") > 2]
    if steps.empty:
        return []
    steps, held = (
        steps.assign(step=mapped(step, steps["entry"], steps["stage"])),
        each_month(held_rows[[*_KEYS, *MONTHS]]),
    )
    monthly = steps[(steps["first_month"] == steps["last_month"]) & (steps["year"] > 0)].assign(
        month=steps["last_month"]
    )
    filed = selected(monthly, is_last(monthly, [*_KEYS, "month"]), ["row", *_KEYS, "month"])
    present = each_month(distinct(steps, [*_KEYS, "step", *MONTHS]))
    months = present.groupby([*_KEYS, "step"])["month"]
    spans = pd.DataFrame({"start": months.min(), "end": months.max()}).reset_index()
    expected = filed.assign(latest=filed.groupby(_KEYS)["month"].transform("max")).merge(spans, on=_KEYS)
    is_between = expected["month"].between(expected["start"], expected["end"])
    is_next = (
        (expected["month"] == expected["latest"])
        & (expected["month"] == expected["end"] + 1)
        & (expected["end"] > expected["start"])
    )
    expected = expected[is_between | is_next]
    gaps = expected[
        ~is_among(expected, present, [*_KEYS, "step", "month"]) & ~is_among(expected, held, [*_KEYS, "month"])
    ]
    return flag("stage-missing", gaps["row"], "period", stage=gaps["step"])
