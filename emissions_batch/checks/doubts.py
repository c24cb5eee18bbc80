"""The open errors and warnings of the forms, each weighed by what it could do to a total."""

import re
from functools import partial
from typing import get_args

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.checks.stakes import expected_totals
from emissions_batch.core.categoricals import fill_blank
from emissions_batch.core.distinct import map_distinct, tabulate_distinct
from emissions_batch.core.findings.codes import Question, codes, plain_message, public_code
from emissions_batch.core.language import Lang
from emissions_batch.core.schemas.base import empty_table, only_columns_of
from emissions_batch.core.schemas.findings import Located, RunFindings
from emissions_batch.core.schemas.lines import STATED, Ledger
from emissions_batch.core.schemas.review import Doubts, Soundness, Stakes
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.periods import Period, parse_period
from emissions_batch.survey.cleaning.periods import PERIOD

_PLACE = ["source_file", "source_sheet", "row", "field", "cell"]
_HEDGED_NUMBER = re.compile(r"(?:大?约为?|大概|估计?|[~～≈])\s*(\d[^~～\-至到]*)|(\d[\d.,]*\D*?)(?:左右|上下)")


def effects_of(findings: DataFrame[Located], stakes: DataFrame[Stakes]) -> pd.DataFrame:
    """For each open `finding` (its index) and each pollutant of its row: the `effect` in kg, and its `share`.

    The effect is positive where the total may be too high. What is at stake depends on the code: see codes.toml.
    """
    found = findings.loc[(findings["severity"] != "notice") & (findings["row"] >= 0), ["row", "code", "suggestion"]]
    found = found.assign(stake=map_distinct(lambda code: codes()[code].stake, found["code"])).reset_index(
        names="finding"
    )
    lines = found.merge(stakes, on="row", validate="many_to_many")
    lines = pd.concat([lines[lines["stake"] != "report"], _whole_reports(lines, stakes)], ignore_index=True)
    by_stake = {
        "held": -lines["likely"].where(lines["held"], 0),
        "distance": lines["counted"] - lines["expected"].mask(lines["counted"] == 0, 0),
        "twice": lines["counted"],
        "treatment": lines["removable"],
        "missing": -lines["likely"],
        "report": -lines["likely"],
        "misdated": -lines["likely"],
    }
    lines["effect"] = np.select([lines["stake"] == stake for stake in by_stake], list(by_stake.values()), 0.0)
    is_redated = (lines["stake"] == "misdated") & (lines["suggestion"] != "")
    meant = tabulate_distinct(parse_period, lines.loc[is_redated, "suggestion"], returns=Period)
    lines.loc[is_redated, PERIOD] = meant.to_numpy()
    effects = (
        lines.dropna(subset="effect").groupby(["finding", "row", "pollutant", *PERIOD], as_index=False)["effect"].sum()
    )
    total = expected_totals(_undated_as_latest(effects, stakes), stakes)["total"]
    return effects.assign(share=effects["effect"] / total.where(total > 0))


def _undated_as_latest(effects: pd.DataFrame, stakes: DataFrame[Stakes]) -> pd.DataFrame:
    """A form without a period is weighed against the latest one. Among the undated alone it could be 100%."""
    if effects.empty:
        return effects
    latest = stakes[PERIOD].drop_duplicates().sort_values(["year", "last_month", "first_month"]).iloc[-1]
    return effects.assign(**{name: effects[name].where(effects["year"] > 0, latest[name]) for name in PERIOD})


def _whole_reports(lines: pd.DataFrame, stakes: DataFrame[Stakes]) -> pd.DataFrame:
    """A missing report is weighed as the whole of the report at which its finding stands."""
    keys = ["site", *PERIOD]
    own = lines.loc[lines["stake"] == "report", ["finding", "row", "code", "suggestion", "stake", *keys]]
    return own.drop_duplicates("finding").merge(stakes.drop(columns="row"), on=keys, validate="many_to_many")


def open_doubts(findings: DataFrame[RunFindings], effects: pd.DataFrame, rows: DataFrame[Rows]) -> DataFrame[Doubts]:
    """One row for each place in a form. Where the effect is not known, errors come before warnings."""
    stands_in_a_form = (findings["about"] == "form") | (findings["row"] >= 0)
    found = findings[(findings["severity"] != "notice") & stands_in_a_form]
    if found.empty:
        return empty_table(Doubts)
    greatest = effects.assign(weight=effects["share"].abs()).sort_values("weight", ascending=False, kind="stable")
    greatest = greatest.drop_duplicates("finding").set_index("finding")[["pollutant", "effect", "share", "weight"]]
    found = found.join(greatest, validate="one_to_one")
    found = found.assign(
        codes=map_distinct(public_code, found["code"]),
        suggestion=map_distinct(_suggestion, found["code"], found["value"], found["suggestion"]),
    )
    found = found.assign(is_bare=found["suggestion"] == "").sort_values(
        ["weight", "severity", "is_bare"], ascending=[False, True, True], kind="stable"
    )
    doubts = _one_for_each_place(found.pipe(_with_cures))
    doubts = doubts.assign(whose=_row_that_names(doubts, rows))
    doubts = doubts.join(rows[["enterprise_name", "period"]], on="whose", validate="many_to_one")
    doubts = doubts.assign(**{name: fill_blank(doubts[name]) for name in ("enterprise_name", "period", "pollutant")})
    return Doubts.validate(only_columns_of(doubts, Doubts).reset_index(drop=True), inplace=True)


def _suggestion(code: str, value: str, given: str) -> str:
    """What the check itself suggests, else the number in 约50, else the verdict that usually fits the code."""
    hedged = _HEDGED_NUMBER.fullmatch(value) if code == "number-unreadable" else None
    return given or (hedged and (hedged[1] or hedged[2]).strip()) or codes()[code].suggests


def _with_cures(found: pd.DataFrame) -> pd.DataFrame:
    """Where there is nothing to suggest, the cause goes on to say what can be done."""

    def worded(lang: Lang, code: str, cause: str, is_bare: bool) -> str:
        return plain_message(code, cause, lang) if is_bare else cause

    zh, en = (
        map_distinct(partial(worded, lang), found["code"], found[f"cause_{lang}"], found["is_bare"])
        for lang in get_args(Lang)
    )
    return found.assign(cause_zh=zh, cause_en=en)


def _row_that_names(doubts: pd.DataFrame, rows: DataFrame[Rows]) -> pd.Series:
    """A doubt about a file or a header is named by the file's first row, if the file is one site's for one period."""
    of_files = rows[rows["source_file"].isin(doubts.loc[doubts["row"] < 0, "source_file"])]
    reports = of_files.drop_duplicates(["source_file", "site", "period"]).drop_duplicates("source_file", keep=False)
    first = doubts["source_file"].astype("str").map(dict(zip(reports["source_file"], reports["row"], strict=True)))
    return doubts["row"].where(doubts["row"] >= 0, first.fillna(-1).astype("int64"))


def _one_for_each_place(found: pd.DataFrame) -> pd.DataFrame:
    """The weightiest finding at each place, with the words of all of them."""
    separators = {"codes": " ", "cause_zh": "\n", "cause_en": "\n"}
    found = found.astype(dict.fromkeys([*separators, "expected", "suggestion", *Question._fields], "str"))
    found["place"] = found.groupby(_PLACE, sort=False).ngroup()
    first = found.drop_duplicates("place").set_index("place")
    shared = found[found["place"].duplicated(keep=False)].groupby("place")
    for name, separator in separators.items():
        first[name] = shared[name].agg(separator.join).astype("str").reindex(first.index).fillna(first[name])
    for name in ("expected", "suggestion", *Question._fields):
        first[name] = found[name].replace("", None).groupby(found["place"]).first().fillna("").astype("str")
    return first.assign(severity=found.sort_values("severity").groupby("place")["severity"].first())


def soundness(effects: pd.DataFrame, ledger: DataFrame[Ledger], changed: pd.Series) -> DataFrame[Soundness]:
    """`changed` are the corrected rows. Several doubts about one row count once in each direction."""
    keys = ["year", "pollutant"]
    rows = effects.assign(too_high=effects["effect"].clip(lower=0), too_low=(-effects["effect"]).clip(lower=0))
    rows = rows.groupby([*keys, "row"], as_index=False)[["too_high", "too_low"]].max()
    parts = [rows.astype({"pollutant": ledger["pollutant"].dtype})]
    for name, is_such in (("corrected", ledger["row"].isin(changed)), ("stated", ledger["method"] == STATED)):
        lines = ledger.loc[is_such & (ledger["unit"] == "kg"), [*keys, "emitted"]]
        parts.append(lines.rename(columns={"emitted": name}))
    amounts = ["stated", "corrected", "too_high", "too_low"]
    sums = pd.concat(parts).groupby(keys, as_index=False)[amounts].sum()
    return Soundness.validate(sums[sums[amounts].any(axis=1)], inplace=True)
