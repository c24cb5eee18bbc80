"""Two forms for one site and the same months: which counts, or do both?

A longer form beside several shorter ones is asked about once, with all of those as one side.
"""

import posixpath
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core import markers
from emissions_batch.core.answers import BOTH, Answers
from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct, tabulate_distinct
from emissions_batch.core.findings.codes import Place, Problem, Question
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.language import Text
from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.summaries import RetiredForms
from emissions_batch.core.schemas.survey import RetiredRows, RivalPairs, Rows
from emissions_batch.core.values.periods import Period
from emissions_batch.survey.cleaning.periods import MONTHS, each_month, lengths, map_periods
from emissions_batch.survey.cleaning.tables import Survey
from emissions_batch.survey.questions.pairs import (
    SHORTER,
    FormAnswers,
    between,
    choosing,
    form_question,
    longer_question,
)

_WHOSE = ["site", "kind", "year"]
_STAGE_WORDS = ["stage", "product", "material", "process", "pollutant"]
_REPORT = [*_WHOSE, "form", *MONTHS]
_AMONG_SHORTER = Text("其中各期的报表，如 {first}", "the shorter ones, such as {first}")


class Rivals(NamedTuple):
    open_pairs: DataFrame[RivalPairs]
    longer_questions: pd.Series
    """For the open pairs in which `form_other` is a longer form beside several: the one question that settles all."""
    forms: pd.Series
    """Numbers each row's form."""
    retired: DataFrame[RetiredRows]
    findings: Findings


class _Verdict(NamedTuple):
    typed: str
    """The two forms, as a question names them."""
    outcome: str
    """own or other for the form that counts; both; or "". Of all the shorter forms at once: shorter, other or all."""
    place: str
    longer: str
    """The name of the other form, if this one is among its shorter forms; else ""."""


def is_version(name: str) -> bool:
    return any(marker.fits(name) for marker in (markers.CORRECTED, markers.OUTDATED, markers.COPY))


def settle_rivals(survey: Survey, answers: Sequence[Answers], absent: pd.Series) -> tuple[Survey, Rivals]:
    """The survey without the rows that an answer retires. Forms that both count become as one sheet.

    `answers` are by book. The rows that are `absent` are no report, and rival nothing.
    """
    rows, part = survey.rows, _parts(survey)
    rows = rows.assign(part=part, form=rows.groupby([rows["source_file"], part], sort=False).ngroup())
    retired = [empty_table(RetiredRows)]
    if not _may_have_rivals(rows):
        return survey, Rivals(*_with_questions(rows[:0]), rows["form"], retired[0], [])
    reported = _with_new_months(rows[(rows["enterprise_id"] != "") & ~rows["row"].isin(absent)])
    standing = reported.assign(spans_several=_spans_several(reported))
    while True:  # once a form is retired, those that it overlapped are set beside each other
        pairs = _overlapping(standing, answers)
        decided = _with_winners(pairs[pairs["outcome"].isin(["own", "other"])])
        losing = pd.concat([_losing_rows(decided, standing), _longer_rows(pairs, standing)]).drop_duplicates("row")
        if losing.empty:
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
    findings += _vacated_months(reported.loc[gone["row"]], standing)
    return survey, Rivals(*_with_questions(pairs[pairs["outcome"] == ""]), rows["form"], gone, findings)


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


def _spans_several(rows: pd.DataFrame) -> pd.Series:
    """Whether other forms have two or more shorter reports within each row's period."""
    reports = rows[_REPORT].drop_duplicates()
    pairs = reports[lengths(reports) > 1].merge(reports, on=_WHOSE, suffixes=("_other", ""), validate="many_to_many")
    longer = [*_WHOSE, *(f"{name}_other" for name in ("form", *MONTHS))]
    counts = pairs[_is_within(pairs) & (pairs["form"] != pairs["form_other"])].groupby(longer).size()
    return (
        rows[_REPORT].join(counts.rename("count").rename_axis(_REPORT), on=_REPORT, validate="many_to_one")["count"] > 1
    )


def _is_within(pairs: pd.DataFrame) -> pd.Series:
    """Whether a period is a part of the `_other` one, and not the whole."""
    before, after = pairs["first_month"] - pairs["first_month_other"], pairs["last_month_other"] - pairs["last_month"]
    return (before >= 0) & (after >= 0) & (before + after > 0)


def _vacated_months(retired: pd.DataFrame, standing: pd.DataFrame) -> Findings:
    """The months that only a retired form gave are in no total, whether or not the schedule has them due."""
    if retired.empty:
        return []
    keys = [*_WHOSE, "month"]
    filed = each_month(standing.loc[standing["site"].isin(retired["site"]), [*_WHOSE, *MONTHS]])[keys].drop_duplicates()
    months = each_month(retired[["row", *_WHOSE, *MONTHS]]).drop_duplicates(keys).sort_values("month")
    vacated = months.merge(filed, "left_anti", keys, validate="one_to_one")
    if vacated.empty:
        return []
    vacated["run"] = vacated["month"] - vacated.groupby(_WHOSE).cumcount()
    runs = vacated.groupby([*_WHOSE, "run"], as_index=False).agg(
        row=("row", "first"), first_month=("month", "min"), last_month=("month", "max")
    )
    runs["months"] = map_periods(str, runs).astype("str")
    sites = runs.groupby(_WHOSE, as_index=False).agg({"row": "first", "months": ", ".join})
    return flag("forms-overlap/vacated", sites["row"], "period", months=sites["months"])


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


def overlap_warnings(
    rivals: Rivals, rows: DataFrame[Rows], copied: pd.Series, held: pd.Series, media: pd.Series
) -> Findings:
    """None is needed where one form is a plain copy of the other, in the months that they share.

    Nor is one where one form is for gas and the other for water. `media` has that for each row of these sites. But a
    form that is `held` back may be so by its rival, and is asked about whatever its medium.
    """
    pairs = rivals.open_pairs
    # An answer for all the shorter forms would also retire one for another medium, so there each has its own question.
    is_mixed = pairs["row_other"].isin(pairs["row_other"][_is_gas_and_water(rivals, rows, media)])
    longer = rivals.longer_questions[~is_mixed].dropna()
    pairs = pairs[~_is_gas_and_water(rivals, rows, choose_text(held[media.index], "", media))]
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
    shorter = differing.join(longer.rename("longer"), how="inner", validate="one_to_one")
    differing, shorter = differing.drop(shorter.index), shorter.drop_duplicates("row_other")
    other = describe(differing["row_other"], rows)
    findings = flag("forms-overlap", differing["row"], "id", other=other, question=differing["question"])
    other = map_distinct(
        lambda first: _AMONG_SHORTER.format(first=first), describe(shorter["row"], rows), returns=object
    )
    return findings + flag("forms-overlap", shorter["row_other"], "id", other=other, question=shorter["longer"])


def _is_gas_and_water(rivals: Rivals, rows: DataFrame[Rows], media: pd.Series) -> pd.Series:
    """For each open pair."""
    forms = (
        rows.loc[media.index, ["site"]]
        .assign(form=rivals.forms[media.index], medium=media.astype("str"))
        .drop_duplicates()
    )
    forms = forms.drop_duplicates(["site", "form"], keep=False).set_index(["site", "form"])
    one, other = (
        rivals.open_pairs.join(forms, on=["site", side], validate="many_to_one")["medium"]
        for side in ("form", "form_other")
    )
    return one.isin(["gas", "water"]) & other.isin(["gas", "water"]) & (one != other)


def _overlapping(rows: pd.DataFrame, answers: Sequence[Answers]) -> pd.DataFrame:
    """For each `month`, each form beside the first that has the same site and month, with the verdict on that month.

    The shorter forms that stand as one side are also set beside each other, unless that side has won or lost.
    """

    @cache
    def given_in(books: tuple[int, ...]) -> FormAnswers:
        """Of a form and its rival in another book, either book may decide."""
        return FormAnswers(Answers(answer for book in books for answer in answers[book]))

    def verdict(
        book: int,
        book_other: int,
        enterprise_id: str,
        year: int,
        month: int,
        first: int,
        last: int,
        is_part: bool,
        *places: str,
    ) -> _Verdict:
        """An answer about just these two forms comes before one about all the shorter forms."""
        own, other, given = Place(*places[:2]), Place(*places[2:]), given_in((book, book_other))
        names = _short_names(own, other)
        if answer := given.find(enterprise_id, between(*names), Period.of_month(year, month)):
            outcomes = {BOTH: "both", choosing(answer.question, names[0]): "own"}
            return _Verdict(between(*names), outcomes.get(answer.meaning, "other"), str(answer.place), "")
        longer = _short_names(other)[0] if is_part and not _are_named_for_two_media(own, other) else ""
        if longer and (answer := given.find_longer(enterprise_id, longer, Period(year, first, last))):
            outcomes = {BOTH: "all", choosing(answer.question, SHORTER): "shorter"}
            return _Verdict(between(*names), outcomes.get(answer.meaning, "other"), str(answer.place), longer)
        return _Verdict(between(*names), "", "", longer)

    def beside_the_first(months: pd.DataFrame) -> pd.DataFrame:
        first = months.groupby([*_WHOSE, "month"])[["form", "row", *MONTHS]].transform("first")
        pairs = months.join(first.add_suffix("_other"), validate="one_to_one")
        pairs = pairs[pairs["form"] != pairs["form_other"]].drop_duplicates([*_WHOSE, "form", "form_other", "month"])
        own, other = (rows.loc[pairs[name]].set_axis(pairs.index) for name in ("row", "row_other"))
        when = (pairs[name] for name in ("year", "month", "first_month_other", "last_month_other"))
        places = (side[name] for side in (own, other) for name in ("source_file", "part"))
        verdicts = tabulate_distinct(
            verdict,
            own["book"],
            other["book"],
            own["enterprise_id"],
            *when,
            _is_within(pairs),
            *places,
            returns=_Verdict,
        )
        return pairs.join(verdicts, validate="one_to_one").assign(
            enterprise_id=own["enterprise_id"], is_one_of_several=(verdicts["longer"] != "") & other["spans_several"]
        )

    reports = rows[["row", *_REPORT]].drop_duplicates(_REPORT)
    reports = reports[reports.groupby(_WHOSE)["form"].transform("nunique") > 1]
    months = each_month(reports.sort_values(["first_month", "last_month"], ascending=[True, False], kind="stable"))
    found = [pairs := beside_the_first(months)]
    while (is_undecided := pairs["is_one_of_several"] & pairs["outcome"].isin(["", "all"])).any():
        found.append(pairs := beside_the_first(pairs.loc[is_undecided, months.columns]))
    return pd.concat(found, ignore_index=True)


def _are_named_for_two_media(*places: Place) -> bool:
    names = (_short_names(place)[0] for place in places)
    media = {(markers.GAS_FORM.fits(name), markers.WATER_FORM.fits(name)) for name in names}
    return media == {(True, False), (False, True)}


def _with_questions(pairs: pd.DataFrame) -> tuple[DataFrame[RivalPairs], pd.Series]:
    """One question for each two forms. Its scope is the months that are open, and the answer holds for no others.

    Also returns `Rivals.longer_questions`.
    """

    def question(enterprise_id: str, typed: str, *period: int) -> Question:
        return form_question(enterprise_id, str(Period(*period)), typed)

    def of_longer(enterprise_id: str, name: str, *period: int) -> Question:
        return longer_question(enterprise_id, Period(*period), name)

    if pairs.empty:
        return empty_table(RivalPairs), pd.Series(dtype=object)
    pairs = pairs.assign(longer_row=pairs["row_other"].where(pairs["is_one_of_several"], -1))
    keys = [*_WHOSE, "form", "form_other", "longer_row"]
    months = pairs.groupby(keys)["month"]
    pairs = pairs.assign(first_month=months.transform("min"), last_month=months.transform("max")).drop_duplicates(keys)
    scope = (pairs[name] for name in ("enterprise_id", "typed", "year", *MONTHS))
    pairs = pairs.assign(question=map_distinct(question, *scope, returns=object))
    scope = (pairs[name] for name in ("enterprise_id", "longer", "year", "first_month_other", "last_month_other"))
    longer = map_distinct(of_longer, *scope, returns=object).where(pairs["is_one_of_several"])
    return RivalPairs.validate(only_columns_of(pairs, RivalPairs), inplace=True), longer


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
    if decided.empty:
        return empty_table(RetiredRows)
    months = each_month(rows.loc[rows["site"].isin(decided["site"]), ["row", *_WHOSE, "form", *MONTHS]])
    keys = [*_WHOSE, "form", "month"]
    filed = months[keys].drop_duplicates().rename(columns={"form": "winner"})
    winners = decided[[*_WHOSE, "form", "winner"]].drop_duplicates()
    covered = winners.merge(filed, on=[*_WHOSE, "winner"], validate="many_to_many")[keys].drop_duplicates()
    uncovered = months.merge(covered, "left_anti", keys, validate="many_to_one")
    losing = months.merge(decided.drop_duplicates(keys), on=keys, validate="many_to_one").drop_duplicates("row")
    return losing.loc[~losing["row"].isin(uncovered["row"]), ["row", "place"]].astype({"place": "str"})


def _longer_rows(pairs: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of each longer report that has lost to its shorter forms, whichever months those have."""
    lost = pairs[pairs["outcome"] == "shorter"].drop_duplicates("row_other")
    reports = rows.loc[lost["row_other"], _REPORT].assign(place=lost["place"].astype("str").array)
    return rows[["row", *_REPORT]].merge(reports, on=_REPORT, validate="many_to_one")[["row", "place"]]


def _joined_sheets(rows: pd.DataFrame, pairs: pd.DataFrame) -> pd.Series:
    """Like rows on one sheet are production lines, and so they are on forms that both count. This is by row."""
    keys = [*_WHOSE, "form", "month"]
    months = each_month(rows.loc[rows["site"].isin(pairs["site"]), ["row", *_WHOSE, "form", *MONTHS]])
    found = months.merge(pairs[[*keys, "row_other"]], on=keys, validate="many_to_one").drop_duplicates("row")
    return found.set_index("row")["row_other"].map(rows["sheet"])
