"""Forms that count under another book's rules, and packages that no longer give the figures which they hold."""

import pandas as pd

from emissions_batch.checks.accounts import Accounts, Raised
from emissions_batch.core.answers import ASSUMED, DISTINCT
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import Question
from emissions_batch.core.findings.flags import Findings, flag
from emissions_batch.core.language import Text
from emissions_batch.core.schemas.lines import STATED
from emissions_batch.survey.cleaning.locating import applied_answers
from emissions_batch.survey.settings import ITEMS

_SETTING, _ANSWER = Text("设置“{item}”", 'the setting "{item}"'), Text("对照表", "an answer")


def borrowed_rules(accounts: Accounts) -> Raised:
    """A form outside any book, whose figures a book's setting or answer has changed. It is said once for each file."""
    intake, loose = accounts.intake, accounts.intake.books[-1]
    rows = accounts.prepared.standing[accounts.prepared.standing["book"] == len(intake.books) - 1]
    if len(intake.books) == 1 or rows.empty:
        return []
    lines = accounts.lines[accounts.reconciled.status["counted"] & accounts.lines["row"].isin(rows["row"])]
    entries = accounts.accounted.catalog.entries
    borrowed = [number for number, entry in enumerate(entries) if entry.place.file.startswith(loose.borrowed_tables)]
    rests_on = {
        "assume_k": (lines["k_method"] == "assumed") & (lines["removed"] > 0),
        "own_efficiency": lines["capture"].notna(),
        "stated_coefficients": lines["method"] == STATED,
        "coefficients": lines["entry"].isin(borrowed),
    }
    findings: Findings = []
    for name, lender in loose.borrowed.items():
        first = rows[rows["row"].isin(lines.loc[rests_on[name], "row"])].drop_duplicates("source_file")
        findings += flag("book-borrowed", first["row"], "id", book=lender, what=_SETTING.format(item=ITEMS[name]))
    return findings + _borrowed_answers(accounts, rows)


def _borrowed_answers(accounts: Accounts, rows: pd.DataFrame) -> Findings:
    intake = accounts.intake

    def lender(*question: str) -> str:
        answer = intake.books[-1].governance.answers.find(Question(*question))
        if not answer or answer.meaning in (ASSUMED, DISTINCT):
            return ""
        return intake.books[intake.book_with(answer.place.file)].name

    applied = applied_answers(accounts.accounted.findings)
    applied = applied[applied["row"].isin(rows["row"])].join(rows["source_file"], on="row", validate="many_to_one")
    applied["book"] = map_distinct(lender, *(applied[name] for name in Question._fields))
    first = applied[applied["book"] != ""].drop_duplicates(["source_file", "book"]).reset_index(drop=True)
    return flag("book-borrowed", first["row"], "id", book=first["book"], what=_ANSWER)
