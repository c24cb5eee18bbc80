"""Set the forms for one site and month beside each other, each pair with its answer or its question.

A longer form beside several shorter ones is asked about once, with all of those as one side.
"""

import posixpath
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core import markers
from emissions_batch.core.answers import BOTH, Answers
from emissions_batch.core.distinct import map_distinct, tabulate_distinct
from emissions_batch.core.findings.codes import Place, Question
from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.survey import RivalPairs
from emissions_batch.core.values.periods import Period
from emissions_batch.survey.cleaning.periods import MONTHS, each_month, lengths
from emissions_batch.survey.questions.pairs import (
    SHORTER,
    FormAnswers,
    between,
    choosing,
    form_question,
    longer_question,
)

WHOSE = ["site", "kind", "year"]
REPORT = [*WHOSE, "form", *MONTHS]


class _Verdict(NamedTuple):
    typed: str
    """The two forms, as a question names them."""
    outcome: str
    """own or other for the form that counts; both; or "". Of all the shorter forms at once: shorter, other or all."""
    place: str
    longer: str
    """The name of the other form, if this one is among its shorter forms; else ""."""


def spans_several(rows: pd.DataFrame) -> pd.Series:
    """Whether other forms have two or more shorter reports within each row's period."""
    reports = rows[REPORT].drop_duplicates()
    pairs = reports[lengths(reports) > 1].merge(reports, on=WHOSE, suffixes=("_other", ""), validate="many_to_many")
    longer = [*WHOSE, *(f"{name}_other" for name in ("form", *MONTHS))]
    counts = pairs[_is_within(pairs) & (pairs["form"] != pairs["form_other"])].groupby(longer).size()
    return rows[REPORT].join(counts.rename("count").rename_axis(REPORT), on=REPORT, validate="many_to_one")["count"] > 1


def _is_within(pairs: pd.DataFrame) -> pd.Series:
    """Whether a period is a part of the `_other` one, and not the whole."""
    before, after = pairs["first_month"] - pairs["first_month_other"], pairs["last_month_other"] - pairs["last_month"]
    return (before >= 0) & (after >= 0) & (before + after > 0)


def overlapping_forms(rows: pd.DataFrame, answers: Sequence[Answers]) -> pd.DataFrame:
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
        first = months.groupby([*WHOSE, "month"])[["form", "row", *MONTHS]].transform("first")
        pairs = months.join(first.add_suffix("_other"), validate="one_to_one")
        pairs = pairs[pairs["form"] != pairs["form_other"]].drop_duplicates([*WHOSE, "form", "form_other", "month"])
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

    reports = rows[["row", *REPORT]].drop_duplicates(REPORT)
    reports = reports[reports.groupby(WHOSE)["form"].transform("nunique") > 1]
    months = each_month(reports.sort_values(["first_month", "last_month"], ascending=[True, False], kind="stable"))
    found = [pairs := beside_the_first(months)]
    while (is_undecided := pairs["is_one_of_several"] & pairs["outcome"].isin(["", "all"])).any():
        found.append(pairs := beside_the_first(pairs.loc[is_undecided, months.columns]))
    return pd.concat(found, ignore_index=True)


def _are_named_for_two_media(*places: Place) -> bool:
    names = (_short_names(place)[0] for place in places)
    media = {(markers.GAS_FORM.fits(name), markers.WATER_FORM.fits(name)) for name in names}
    return media == {(True, False), (False, True)}


def with_questions(pairs: pd.DataFrame) -> tuple[DataFrame[RivalPairs], pd.Series]:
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
    keys = [*WHOSE, "form", "form_other", "longer_row"]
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
