"""What each finding is about: a form or a missing report, and the reported period or an earlier one."""

from collections.abc import Collection
from pathlib import PurePosixPath

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import codes
from emissions_batch.core.schemas.base import empty_table
from emissions_batch.core.schemas.findings import Located, RunFindings
from emissions_batch.core.schemas.schedule import ChaseList
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.period_names import mention_in
from emissions_batch.core.values.periods import Period
from emissions_batch.survey.cleaning.periods import map_periods


def with_subjects(
    findings: DataFrame[Located],
    rows: DataFrame[Rows],
    forms: Collection[str],
    arrears: DataFrame[ChaseList],
    reported: Period | None,
) -> DataFrame[RunFindings]:
    """`forms` are the names of the survey files."""
    if findings.empty:
        return empty_table(RunFindings)
    is_missing = findings["arrear"] >= 0
    is_of_form = findings["source_file"].isin(forms) | (findings["row"] >= 0)
    about = choose_text(is_missing, "missing", choose_text(is_of_form, "form", "other"))
    findings = findings.assign(about=about, is_earlier=False)
    if reported:
        is_owed_now = findings["arrear"].isin(arrears.index[arrears["owes_month"]])
        findings["is_earlier"] = _is_of_an_earlier_form(findings, rows, reported).mask(is_missing, ~is_owed_now)
        findings = findings.sort_values("is_earlier", kind="stable", ignore_index=True)
    return RunFindings.validate(findings, inplace=True)


def _is_of_an_earlier_form(findings: DataFrame[Located], rows: DataFrame[Rows], reported: Period) -> pd.Series:
    """A finding goes by its row. One about a whole file goes by all its rows, or else by its name and folders.

    A doubt about a date is never earlier, since the form may be this period's.
    """
    of_rows = map_periods(lambda period: period.ends_before(reported), rows, returns=bool) & (rows["year"] > 0)
    of_files = of_rows.groupby(rows["source_file"]).all().to_dict()

    def of_file(file: str) -> bool:
        return of_files[file] if file in of_files else _named_period(file, reported).ends_before(reported)

    by_file = map_distinct(of_file, findings["source_file"], returns=bool)
    is_earlier = findings["row"].isin(rows["row"][of_rows]).where(findings["row"] >= 0, by_file)
    return is_earlier & ~map_distinct(lambda code: codes()[code].stake == "misdated", findings["code"], returns=bool)


def _named_period(file: str, reported: Period) -> Period:
    """The nearest month or quarter that a path names, or else the reported period.

    One without a year is in the reported year, unless that puts it more than a month ahead.
    """
    path = PurePosixPath(file)
    mentions = filter(None, map(mention_in, [path.stem, *reversed(path.parts[:-1])]))
    named = next((mention.period for mention in mentions if mention.period.length < 12), reported)
    if named.year:
        return named
    this_year = named._replace(year=reported.year)
    return this_year.year_before if reported.end.next.ends_before(this_year) else this_year
