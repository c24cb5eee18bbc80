import re

import pandas as pd

from emissions_batch.core.findings.codes import Remark, codes
from emissions_batch.core.findings.flags import as_table, flag, require, unneeded

ROWS = pd.Series([10, 11, 12], index=[5, 6, 7])
FAULTS = pd.DataFrame(
    {"row": [10, 12, 12], "field": pd.Categorical(["a", "a", "b"]), "remark": [Remark("cell-error", f) for f in "aab"]}
)


def listed(findings):
    return [(row, remark.code, remark.field) for row, remark in as_table(findings).itertuples(index=False)]


def test_a_field_and_a_detail_may_be_columns_of_the_table():
    findings = flag(
        "k-over-one", ROWS[1:], pd.Series(list("xyz"), ROWS.index), k=pd.Series([1.1, 1.2, 1.3], ROWS.index)
    )
    assert listed(findings) == [(11, "k-over-one", "y"), (12, "k-over-one", "z")]
    assert [remark.details for remark in findings[0]["remark"]] == [{"k": 1.2}, {"k": 1.3}]


def test_an_unreadable_cell_is_an_error_only_where_some_step_requires_it():
    unreadable, first = require(FAULTS, ROWS, "a", where=ROWS > 10)
    assert (unreadable.tolist(), listed(first)) == ([False, False, True], [(12, "cell-error", "a")])
    _, second = require(FAULTS, ROWS, pd.Series(["b", "a", "b"], ROWS.index))
    for findings in (first + second, second + first):
        assert listed(unneeded(FAULTS, findings)) == [(10, "cell-not-needed", "a")]


def test_a_factory_or_the_page_is_told_of_no_flag_or_command():
    plain = [
        f"{text} {code.cure.get(lang)}"
        for code in codes().values()
        for lang, text in zip(("zh", "en"), code.cause, strict=True)
    ]
    assert [text for text in plain if re.search("--[a-z]|`|命令(?!行)", text)] == []
