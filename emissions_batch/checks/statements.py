"""Lines that state another coefficient or efficiency than most enterprises do."""

import pandas as pd

from emissions_batch.checks.accounts import Accounts, Raised
from emissions_batch.checks.consensus import coefficient_words, efficiency_words
from emissions_batch.core.findings.flags import Findings, flag


def odd_statements(accounts: Accounts) -> Raised:
    """Where no figure has the most votes, all are in doubt."""
    if not accounts.expected.consensus:
        return []
    coefficients, efficiencies = accounts.expected.consensus
    return [
        *_odd(coefficients.assign(words=coefficient_words(coefficients)), "coefficient"),
        *_odd(efficiencies.assign(words=efficiency_words(efficiencies)), "stated_efficiency"),
    ]


def _odd(lines: pd.DataFrame, field: str) -> Findings:
    usual = lines["group"].map(lines[lines["is_usual"]].set_index("group")["words"].astype("str"))
    lines = lines.assign(expected=usual)
    odd, tied = lines[~lines["agrees"] & ~lines["is_tied"]], lines[lines["is_tied"]]
    figures = tied.drop_duplicates(["group", "words"]).astype({"words": "str"}).groupby("group")["words"].agg("、".join)
    leads = {"expected_value": odd["expected"], "suggestion": odd["expected"]}
    return [
        *flag("stated-odd", odd["row"], field, agreeing=odd["agreeing"], sites=odd["sites"], **leads),
        *flag("stated-odd/tied", tied["row"], field, figures=tied["group"].map(figures)),
    ]
