"""Two forms for one site and the same months: which counts, or do both?"""

import posixpath
import re
from dataclasses import replace
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.answers import BOTH, Answers
from emissions_batch.core.distinct import map_distinct, tabulate_distinct
from emissions_batch.core.findings.codes import Place, Problem, Question
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.schemas.summaries import RetiredForms
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.survey.cleaning.periods import MONTHS, each_month, shares_a_month
from emissions_batch.survey.cleaning.tables import Survey
from emissions_batch.survey.questions.pairs import choosing, form_question

VERSION = re.compile(r"更正|修[改订正]|改正|重报|副本|[新旧原][表版]|^[新旧原]$|[(（][\d新旧原改]+[)）]$")
"""A sheet with such a name is a form of its own. Other sheets of one file are parts of one form."""
_WHOSE = ["site", "kind", "year"]


class Rivals(NamedTuple):
    open_pairs: pd.DataFrame
    """The `row` and `row_other` at which two forms overlap, and their `question`."""
    forms: pd.Series
    """Numbers each row's form."""
    retired: pd.DataFrame
    """Each `row` that an answer retires, with that answer's `place`."""
    findings: Findings


class _Verdict(NamedTuple):
    question: Question
    outcome: str
    """own or other for the form that counts; both; or ""."""
    place: str


def settle_rivals(survey: Survey, answers: Answers) -> tuple[Survey, Rivals]:
    """The survey without the rows that an answer retires. Forms that both count become as one sheet."""
    rows = survey.rows
    part = map_distinct(lambda sheet: sheet if VERSION.search(sheet) else "", rows["source_sheet"])
    rows = rows.assign(part=part, form=rows.groupby([rows["source_file"], part], sort=False).ngroup())
    retired = [pd.DataFrame({"row": pd.Series(dtype="int64"), "place": pd.Series(dtype="str")})]
    standing = rows[rows["enterprise_id"] != ""]
    if rows["form"].nunique() < 2:
        return survey, Rivals(pd.DataFrame(), rows["form"], retired[0], [])
    while True:  # once a form is retired, those that it overlapped are set beside each other
        pairs = _overlapping(standing, answers)
        decided = pairs[pairs["outcome"].isin(["own", "other"])]
        if decided.empty:
            break
        retired.append(_losing_rows(decided, standing))
        standing = standing.drop(retired[-1]["row"])

    gone, joined = pd.concat(retired, ignore_index=True), pairs[pairs["outcome"] == "both"]
    tables = {
        name: _without(getattr(survey, name), gone)
        for name in ("stages", "materials", "treatments", "declarations", "faults")
    }
    survey = replace(survey, rows=survey.rows.assign(sheet=_joined_sheets(rows, joined)), **tables)
    once = gone.join(rows[["form", "site"]], on="row", validate="many_to_one").drop_duplicates(["form", "site"])
    findings = flag("form-retired", once["row"], "id", place=once["place"])
    return survey, Rivals(pairs[pairs["outcome"] == ""], rows["form"], gone, findings)


def retired_forms(rivals: Rivals, rows: DataFrame[Rows]) -> DataFrame[RetiredForms]:
    retired = rivals.retired.join(rows[["source_file", "enterprise_id"]], on="row", validate="many_to_one")
    forms = retired.groupby(["source_file", "enterprise_id", "place"]).size().reset_index(name="rows")
    return RetiredForms.validate(forms, inplace=True)


def still_open(problems: list[Problem], rows: DataFrame[Rows], standing: DataFrame[Rows]) -> list[Problem]:
    """What is wrong with a sheet no longer matters once all its rows are retired."""
    before, now = (
        set(table[["source_file", "source_sheet"]].drop_duplicates().itertuples(index=False, name=None))
        for table in (rows, standing)
    )
    gone = before - now
    return [problem for problem in problems if problem.place[:2] not in gone]


def overlap_warnings(rivals: Rivals, rows: DataFrame[Rows], copied: pd.Series) -> Findings:
    """None is needed where one form is a plain copy of the other, in the months that they share."""
    pairs = rivals.open_pairs
    if pairs.empty:
        return []
    own = rows.assign(form=rivals.forms, copied=copied)[rows["site"].isin(pairs["site"])]
    own = own.drop(rivals.retired["row"], errors="ignore")
    months = each_month(own[[*_WHOSE, "form", *MONTHS, "copied"]])
    counts = months.groupby([*_WHOSE, "form", "month"], as_index=False).agg(
        rows=("copied", "size"), copies=("copied", "sum")
    )
    found = (
        pairs[[*_WHOSE, "form", "form_other"]]
        .reset_index(names="at")
        .merge(counts, on=[*_WHOSE, "form"], validate="many_to_many")
    )
    found = found.merge(
        counts.rename(columns={"form": "form_other"}),
        on=[*_WHOSE, "form_other", "month"],
        suffixes=("", "_other"),
        validate="many_to_one",
    )
    is_copy = (found["rows"] == found["rows_other"]) & (found[["copies", "copies_other"]].max(axis=1) == found["rows"])
    differing = pairs.loc[found["at"][~is_copy].unique()]
    other = describe(differing["row_other"], rows)
    return flag("forms-overlap", differing["row"], "id", other=other, question=differing["question"])


def _overlapping(rows: pd.DataFrame, answers: Answers) -> pd.DataFrame:
    """Each form beside the first that has the same site and month, so the pairs are no more than the forms."""
    reports = rows[["row", *_WHOSE, "form", *MONTHS]].drop_duplicates([*_WHOSE, "form", *MONTHS])
    reports = reports[reports.groupby(_WHOSE)["form"].transform("nunique") > 1]
    months = each_month(reports.sort_values(["first_month", "last_month"], ascending=[True, False], kind="stable"))
    first = months.groupby([*_WHOSE, "month"])[["form", "row"]].transform("first")
    pairs = months.join(first.add_suffix("_other"))
    pairs = pairs[pairs["form"] != pairs["form_other"]].drop_duplicates([*_WHOSE, "form", "form_other"])

    def verdict(enterprise_id: str, period: str, *places: str) -> _Verdict:
        names = _short_names(Place(*places[:2]), Place(*places[2:]))
        question = form_question(enterprise_id, period, *names)
        if not (answer := answers.find(question)):
            return _Verdict(question, "", "")
        outcome = (
            "both" if answer.meaning == BOTH else "own" if answer.meaning == choosing(question, names[0]) else "other"
        )
        return _Verdict(question, outcome, str(answer.place))

    own, other = (rows.loc[pairs[name]].set_axis(pairs.index) for name in ("row", "row_other"))
    places = (side[name] for side in (own, other) for name in ("source_file", "part"))
    return pairs.join(tabulate_distinct(verdict, own["enterprise_id"], own["period"], *places, returns=_Verdict))


def _short_names(*places: Place) -> list[str]:
    """From the folder that holds both, so that an answer does not depend on how the inputs are named."""
    folder = posixpath.commonprefix([posixpath.dirname(place.file) + "/" for place in places]).rpartition("/")[0]
    return [str(place._replace(file=place.file.removeprefix(folder + "/").replace("|", "_"))) for place in places]


def _losing_rows(pairs: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of each losing form, for that site, in the months that the winning form has."""
    own_wins = pairs["outcome"] == "own"
    sides = pairs[[*_WHOSE, "place"]].assign(
        winner=pairs["form"].where(own_wins, pairs["form_other"]),
        loser=pairs["form_other"].where(own_wins, pairs["form"]),
    )
    reports = rows[["row", *_WHOSE, "form", *MONTHS]]
    losing, winning = (
        sides.reset_index(names="pair").merge(
            reports, left_on=[*_WHOSE, side], right_on=[*_WHOSE, "form"], validate="many_to_many"
        )
        for side in ("loser", "winner")
    )
    return (
        losing.loc[shares_a_month(losing, winning, ["pair"]), ["row", "place"]]
        .drop_duplicates("row")
        .astype({"place": "str"})
    )


def _without(table: pd.DataFrame, gone: pd.DataFrame) -> pd.DataFrame:
    return table[~table["row"].isin(gone["row"])].reset_index(drop=True) if len(gone) else table


def _joined_sheets(rows: pd.DataFrame, pairs: pd.DataFrame) -> pd.Series:
    """Like rows on one sheet are production lines, and so they are on forms that both count."""
    if pairs.empty:
        return rows["sheet"]
    targets = pairs.assign(target=pairs["row_other"].map(rows["sheet"])).drop_duplicates([*_WHOSE, "form"])
    found = rows[[*_WHOSE, "form"]].merge(targets, "left", on=[*_WHOSE, "form"], validate="many_to_one")
    return found["target"].fillna(rows["sheet"]).astype("int64")
