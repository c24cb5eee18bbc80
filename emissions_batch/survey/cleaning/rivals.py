"""Two forms for one site and the same months: which counts, or do both?"""

import posixpath
from dataclasses import replace
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core import markers
from emissions_batch.core.answers import BOTH, Answers
from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct, tabulate_distinct
from emissions_batch.core.findings.codes import Place, Problem, Question
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.summaries import RetiredForms
from emissions_batch.core.schemas.survey import RetiredRows, RivalPairs, Rows
from emissions_batch.core.values.periods import Period
from emissions_batch.survey.cleaning.periods import MONTHS, each_month
from emissions_batch.survey.cleaning.tables import Survey
from emissions_batch.survey.questions.pairs import FormAnswers, between, choosing, form_question

_WHOSE = ["site", "kind", "year"]
_STAGE_WORDS = ["stage", "product", "material", "process", "pollutant"]


class Rivals(NamedTuple):
    open_pairs: DataFrame[RivalPairs]
    forms: pd.Series
    """Numbers each row's form."""
    retired: DataFrame[RetiredRows]
    findings: Findings


class _Verdict(NamedTuple):
    typed: str
    """The two forms, as a question names them."""
    outcome: str
    """own or other for the form that counts; both; or ""."""
    place: str


def is_version(name: str) -> bool:
    return any(marker.fits(name) for marker in (markers.CORRECTED, markers.OUTDATED, markers.COPY))


def settle_rivals(survey: Survey, answers: Answers, absent: pd.Series) -> tuple[Survey, Rivals]:
    """The survey without the rows that an answer retires. Forms that both count become as one sheet.

    The rows that are `absent` are no report, and rival nothing.
    """
    rows, part = survey.rows, _parts(survey)
    rows = rows.assign(part=part, form=rows.groupby([rows["source_file"], part], sort=False).ngroup())
    retired = [empty_table(RetiredRows)]
    if not _may_have_rivals(rows):
        return survey, Rivals(empty_table(RivalPairs), rows["form"], retired[0], [])
    standing = _with_new_months(rows[(rows["enterprise_id"] != "") & ~rows["row"].isin(absent)])
    while True:  # once a form is retired, those that it overlapped are set beside each other
        pairs = _overlapping(standing, answers)
        decided = _with_winners(pairs[pairs["outcome"].isin(["own", "other"])])
        if decided.empty or (losing := _losing_rows(decided, standing)).empty:
            break
        retired.append(losing)
        standing = standing.drop(losing["row"])

    gone = RetiredRows.validate(pd.concat(retired, ignore_index=True), inplace=True)
    sheets = _joined_sheets(standing, pairs[pairs["outcome"] == "both"]).reindex(rows.index).fillna(rows["sheet"])
    survey = replace(survey.without(gone["row"]), rows=survey.rows.assign(sheet=sheets.astype("int64")))
    once = gone.join(rows[["form", "site"]], on="row", validate="many_to_one").drop_duplicates(["form", "site"])
    kept = decided.drop_duplicates("losing_row")
    findings = flag("form-retired", once["row"], "id", place=once["place"])
    findings += flag("forms-overlap/uncovered", kept["losing_row"], "period", place=kept["place"])
    return survey, Rivals(_with_questions(pairs[pairs["outcome"] == ""]), rows["form"], gone, findings)


def _may_have_rivals(rows: pd.DataFrame) -> bool:
    """Whether two forms give some site the same month."""
    reports = rows[[*_WHOSE, "form", *MONTHS]].drop_duplicates()
    reports = reports[reports.duplicated(_WHOSE, keep=False)]
    if reports.empty:
        return False
    return bool(each_month(reports).drop_duplicates([*_WHOSE, "form", "month"]).duplicated([*_WHOSE, "month"]).any())


def _parts(survey: Survey) -> pd.Series:
    """The sheets of a file are one form. A sheet that is a form of its own has its name here, and any other "".

    It is one if it is named as a version, or if it gives a stage of the file's only other form again.
    """
    rows = survey.rows
    is_apart = map_distinct(is_version, rows["source_sheet"], returns=bool)
    if rows["source_sheet"].nunique() < 2:
        return choose_text(is_apart, rows["source_sheet"], "")
    others = rows[~is_apart & ~map_distinct(markers.SUMMARY.fits, rows["source_sheet"], returns=bool)]
    others = others[others.groupby(["source_file", "kind"])["sheet"].transform("nunique") > 1]
    for table, words in (
        ((survey.stages, _STAGE_WORDS), (survey.materials, ["line", "material"])) if len(others) else ()
    ):
        found = table[["row", *words]].join(
            others[["source_file", "site", "period", "sheet"]], on="row", how="inner", validate="one_to_one"
        )
        first = found.groupby(["source_file", "site", "period", *words])["sheet"].transform("first")
        repeats = found["sheet"].isin(found["sheet"][found["sheet"] != first])
        has_one_other = found["sheet"].mask(repeats).groupby(found["source_file"]).transform("nunique") == 1
        is_apart |= rows["sheet"].isin(found["sheet"][repeats & has_one_other])
    return choose_text(is_apart, rows["source_sheet"], "")


def _with_new_months(rows: pd.DataFrame) -> pd.DataFrame:
    """A year-to-date report is no rival of the one before it. It speaks anew only of the months since that one."""
    if not rows["to_date"].any():
        return rows
    keys = [*_WHOSE, *MONTHS]
    reports = rows[rows["first_month"] == 1].groupby(keys, as_index=False)["to_date"].any()
    before = reports.groupby(_WHOSE)[["last_month", "to_date"]].shift()
    reports["since"] = before["last_month"].where(reports["to_date"] | before["to_date"].eq(True)) + 1
    since = rows[keys].join(reports.set_index(keys)["since"], on=keys, validate="many_to_one")["since"]
    return rows.assign(first_month=since.fillna(rows["first_month"]).astype("int64"))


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


def overlap_warnings(rivals: Rivals, rows: DataFrame[Rows], copied: pd.Series, media: pd.Series) -> Findings:
    """None is needed where one form is a plain copy of the other, in the months that they share.

    Nor is one where one form is for gas and the other for water. `media` has that for each row of these sites.
    """
    pairs = rivals.open_pairs
    forms = (
        rows.loc[media.index, ["site"]]
        .assign(form=rivals.forms[media.index], medium=media.astype("str"))
        .drop_duplicates()
    )
    forms = forms.drop_duplicates(["site", "form"], keep=False).set_index(["site", "form"])
    one, other = (
        pairs.join(forms, on=["site", side], validate="many_to_one")["medium"] for side in ("form", "form_other")
    )
    pairs = pairs[~(one.isin(["gas", "water"]) & other.isin(["gas", "water"]) & (one != other))]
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
    """For each `month`, each form beside the first that has the same site and month, with the verdict on that month."""
    reports = rows[["row", *_WHOSE, "form", *MONTHS]].drop_duplicates([*_WHOSE, "form", *MONTHS])
    reports = reports[reports.groupby(_WHOSE)["form"].transform("nunique") > 1]
    months = each_month(reports.sort_values(["first_month", "last_month"], ascending=[True, False], kind="stable"))
    first = months.groupby([*_WHOSE, "month"])[["form", "row"]].transform("first")
    pairs = months.join(first.add_suffix("_other"), validate="one_to_one")
    pairs = pairs[pairs["form"] != pairs["form_other"]].drop_duplicates([*_WHOSE, "form", "form_other", "month"])
    given = FormAnswers(answers)

    def verdict(enterprise_id: str, year: int, month: int, *places: str) -> _Verdict:
        names = _short_names(Place(*places[:2]), Place(*places[2:]))
        if not (answer := given.find(enterprise_id, between(*names), Period.of_month(year, month))):
            return _Verdict(between(*names), "", "")
        outcomes = {BOTH: "both", choosing(answer.question, names[0]): "own"}
        return _Verdict(between(*names), outcomes.get(answer.meaning, "other"), str(answer.place))

    own, other = (rows.loc[pairs[name]].set_axis(pairs.index) for name in ("row", "row_other"))
    places = (side[name] for side in (own, other) for name in ("source_file", "part"))
    verdicts = tabulate_distinct(
        verdict, own["enterprise_id"], pairs["year"], pairs["month"], *places, returns=_Verdict
    )
    return pairs.join(verdicts, validate="one_to_one").assign(enterprise_id=own["enterprise_id"])


def _with_questions(pairs: pd.DataFrame) -> DataFrame[RivalPairs]:
    """One question for each two forms. Its scope is the months that are open, and the answer holds for no others."""

    def question(enterprise_id: str, typed: str, *period: int) -> Question:
        return form_question(enterprise_id, str(Period(*period)), typed)

    if pairs.empty:
        return empty_table(RivalPairs)
    months = pairs.groupby([*_WHOSE, "form", "form_other"])["month"]
    pairs = pairs.assign(first_month=months.transform("min"), last_month=months.transform("max"))
    pairs = pairs.drop_duplicates([*_WHOSE, "form", "form_other"])
    scope = (pairs[name] for name in ("enterprise_id", "typed", "year", *MONTHS))
    pairs = pairs.assign(question=map_distinct(question, *scope, returns=object))
    return RivalPairs.validate(only_columns_of(pairs, RivalPairs), inplace=True)


def _short_names(*places: Place) -> list[str]:
    """From the folder that holds both, so that an answer does not depend on how the inputs are named."""
    folder = posixpath.commonprefix([posixpath.dirname(place.file) + "/" for place in places]).rpartition("/")[0]
    return [str(place._replace(file=place.file.removeprefix(folder + "/").replace("|", "_"))) for place in places]


def _with_winners(pairs: pd.DataFrame) -> pd.DataFrame:
    own_wins = pairs["outcome"] == "own"
    return pairs[[*_WHOSE, "month", "place"]].assign(
        winner=pairs["form"].where(own_wins, pairs["form_other"]),
        form=pairs["form_other"].where(own_wins, pairs["form"]),
        losing_row=pairs["row_other"].where(own_wins, pairs["row"]),
    )


def _losing_rows(decided: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of each losing `form` in the months that are decided, unless one has a month that no winner has."""
    months = each_month(rows.loc[rows["site"].isin(decided["site"]), ["row", *_WHOSE, "form", *MONTHS]])
    keys = [*_WHOSE, "form", "month"]
    filed = months[keys].drop_duplicates().rename(columns={"form": "winner"})
    winners = decided[[*_WHOSE, "form", "winner"]].drop_duplicates()
    covered = winners.merge(filed, on=[*_WHOSE, "winner"], validate="many_to_many")[keys].drop_duplicates()
    uncovered = months.merge(covered, "left_anti", keys, validate="many_to_one")
    losing = months.merge(decided.drop_duplicates(keys), on=keys, validate="many_to_one").drop_duplicates("row")
    return losing.loc[~losing["row"].isin(uncovered["row"]), ["row", "place"]].astype({"place": "str"})


def _joined_sheets(rows: pd.DataFrame, pairs: pd.DataFrame) -> pd.Series:
    """Like rows on one sheet are production lines, and so they are on forms that both count. This is by row."""
    keys = [*_WHOSE, "form", "month"]
    months = each_month(rows.loc[rows["site"].isin(pairs["site"]), ["row", *_WHOSE, "form", *MONTHS]])
    found = months.merge(pairs[[*keys, "row_other"]], on=keys, validate="many_to_one").drop_duplicates("row")
    return found.set_index("row")["row_other"].map(rows["sheet"])
