"""The open errors and warnings of the forms as one list by place, greatest effect first."""

import re
from functools import partial
from typing import get_args

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.categoricals import fill_blank
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import Question, codes, plain_message, public_code
from emissions_batch.core.language import Lang
from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.findings import RunFindings
from emissions_batch.core.schemas.review import Doubts, Effects
from emissions_batch.core.schemas.survey import Rows

_PLACE = ["source_file", "source_sheet", "row", "field", "cell"]
_HEDGED_NUMBER = re.compile(r"(?:大?约为?|大概|估计?|[~～≈])\s*(\d[^~～\-至到]*)|(\d[\d.,]*\D*?)(?:左右|上下)")


def open_doubts(
    findings: DataFrame[RunFindings], effects: DataFrame[Effects], rows: DataFrame[Rows]
) -> DataFrame[Doubts]:
    """One row for each place in a form. Where the effect is not known, errors come before warnings."""
    stands_in_a_form = (findings["about"] == "form") | (findings["row"] >= 0)
    doubted = findings[(findings["severity"] != "notice") & stands_in_a_form]
    if doubted.empty:
        return empty_table(Doubts)
    greatest = effects.assign(weight=effects["share"].abs()).sort_values("weight", ascending=False, kind="stable")
    greatest = greatest.drop_duplicates("finding").set_index("finding")[["pollutant", "effect", "share", "weight"]]
    doubted = doubted.join(greatest, validate="one_to_one")
    doubted = doubted.assign(
        codes=map_distinct(public_code, doubted["code"]),
        suggestion=map_distinct(_suggestion, doubted["code"], doubted["value"], doubted["suggestion"]),
    )
    doubted = doubted.assign(is_bare=doubted["suggestion"] == "").sort_values(
        ["weight", "severity", "is_bare"], ascending=[False, True, True], kind="stable"
    )
    doubts = _one_for_each_place(doubted.pipe(_with_cures))
    doubts = doubts.assign(whose=_row_that_names(doubts, rows))
    doubts = doubts.join(rows[["enterprise_name", "period"]], on="whose", validate="many_to_one")
    if (is_blank_form := doubts["code"] == "form-not-filled").any():  # it has no row, and its value names it
        doubts["enterprise_name"] = (
            doubts["enterprise_name"].astype("str").mask(is_blank_form, doubts["value"].astype("str"))
        )
    doubts = doubts.assign(
        **{name: fill_blank(doubts[name].astype("category")) for name in ("enterprise_name", "period", "pollutant")}
    )
    return Doubts.validate(only_columns_of(doubts, Doubts).reset_index(drop=True), inplace=True)


def _suggestion(code: str, value: str, given: str) -> str:
    """What the check itself suggests, else the number in 约50, else the verdict that usually fits the code."""
    hedged = _HEDGED_NUMBER.fullmatch(value) if code == "number-unreadable" else None
    return given or (hedged and (hedged[1] or hedged[2]).strip()) or codes()[code].suggests


def _with_cures(doubted: pd.DataFrame) -> pd.DataFrame:
    """Where there is nothing to suggest, the cause goes on to say what can be done."""

    def worded(lang: Lang, code: str, cause: str, is_bare: bool) -> str:
        return plain_message(code, cause, lang) if is_bare else cause

    zh, en = (
        map_distinct(partial(worded, lang), doubted["code"], doubted[f"cause_{lang}"], doubted["is_bare"])
        for lang in get_args(Lang)
    )
    return doubted.assign(cause_zh=zh, cause_en=en)


def _row_that_names(doubts: pd.DataFrame, rows: DataFrame[Rows]) -> pd.Series:
    """A doubt about a file or a header is named by the file's first row, if the file is one site's for one period."""
    of_files = rows[rows["source_file"].isin(doubts.loc[doubts["row"] < 0, "source_file"])]
    reports = of_files.drop_duplicates(["source_file", "site", "period"]).drop_duplicates("source_file", keep=False)
    first = doubts["source_file"].astype("str").map(dict(zip(reports["source_file"], reports["row"], strict=True)))
    return doubts["row"].where(doubts["row"] >= 0, first.fillna(-1).astype("int64"))


def _one_for_each_place(doubted: pd.DataFrame) -> pd.DataFrame:
    """The weightiest finding at each place, with the words of all of them."""
    separators = {"codes": " ", "cause_zh": "\n", "cause_en": "\n"}
    doubted = doubted.astype(dict.fromkeys([*separators, "expected", "suggestion", *Question._fields], "str"))
    doubted["place"] = doubted.groupby(_PLACE, sort=False).ngroup()
    first = doubted.drop_duplicates("place").set_index("place")
    shared = doubted[doubted["place"].duplicated(keep=False)].groupby("place")
    for name, separator in separators.items():
        first[name] = shared[name].agg(separator.join).astype("str").reindex(first.index).fillna(first[name])
    for name in ("expected", "suggestion", *Question._fields):
        first[name] = doubted[name].replace("", None).groupby(doubted["place"]).first().fillna("").astype("str")
    offered = doubted[doubted["code"] == "review-repeated"].drop_duplicates("place").set_index("place")
    first.loc[offered.index, "suggestion"] = offered["suggestion"]  # what the clerk found out beats our guess
    return first.assign(severity=doubted.sort_values("severity").groupby("place")["severity"].first())
