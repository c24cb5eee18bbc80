"""Why each call is worth making, in words."""

from typing import Any

import pandas as pd

from emissions_batch.checks.signs import in_words
from emissions_batch.checks.stakes import Expected
from emissions_batch.core.language import Text
from emissions_batch.core.values.numbers import about, about_percent, about_times
from emissions_batch.survey.cleaning.cells import Cells

_CALL = Text("值得一问：{why}{signs}", "Worth a call: {why}{signs}")
_JUDGES = {
    "own": Text("本企业其他各期", "the site's other periods"),
    "peers": Text("有此工段的企业", "the sites with this stage"),
    "industry": Text("本行业的企业", "the sites of this industry"),
}
_UNLIKE = Text(
    "按{judges}，预期约 {expected}，填报的是它的 {times} 倍。",
    "{judges} lead us to expect about {expected}, and this is {times} times that.",
)
_EXPECTED = Text("按{judges}，预期约 {expected}。", "{judges} lead us to expect about {expected}.")
_OUTLET = Text(
    "按这个排放口其他各期，预期排放约 {expected} 千克，本期是它的 {times} 倍。",
    "the outlet's other periods lead us to expect about {expected} kg, and this gives {times} times that.",
)
_WHY = {
    "unconfirmed": Text(
        "它占{pollutant}总量的 {percent}%，这个工段的数还从未记为核实无误。",
        "it carries {percent}% of the total of {pollutant}, and nobody has ever confirmed it.",
    ),
    "idle": Text(
        "本期报的是停产，上期还在生产。", "the site reports that it stood idle, and it worked in its last period."
    ),
    "treatment-gone": Text(
        "上期这里填的是“{before}”；本期治理设施或 k 值没有了，{pollutant}一点也没有去除。",
        'this was "{before}" in the last period. The facility or its k has gone, and no {pollutant} is removed.',
    ),
    "treatment-changed": Text(
        "上期这里填的是“{before}”；本期{pollutant}的去除比例因此变了。",
        'this was "{before}" in the last period, so another share of {pollutant} is now removed.',
    ),
}


def with_reasons(calls: pd.DataFrame, expected: Expected, cells: Cells) -> pd.DataFrame:
    """The calls with their `codes`, what was `expected`, and their cause in both languages."""
    amounts = expected.amounts[expected.amounts["row"].isin(calls["row"])]
    by_cell = {(amount.row, amount.field): amount for amount in amounts.itertuples()}
    worded = [_worded(call, by_cell.get((call.row, call.field)), expected, cells) for call in calls.itertuples()]
    return calls.join(
        pd.DataFrame(worded, calls.index, ["codes", "expected", "cause_zh", "cause_en"]), validate="one_to_one"
    )


def _worded(call: Any, amount: Any, expected: Expected, cells: Cells) -> tuple[str, str, str, str]:
    """`amount` is its row of ExpectedAmounts, if it is about one."""
    signs, code = amount.signs if amount else "", call.reason
    if call.reason.startswith("treatment"):
        usual = cells[call.field].iat[int(call.row_before)]
        why = _WHY[call.reason].format(pollutant=call.pollutant, before=usual or Text("（空）", "(blank)"))
    elif call.reason in _WHY:
        usual, why = "", _WHY[call.reason].format(pollutant=call.pollutant, percent=about_percent(abs(call.share)))
    elif amount:
        usual = about(amount.expected_activity / amount.conversion, amount.quantity_unit)
        times = amount.typed / amount.expected_activity
        sentence = _EXPECTED if times == 0 or 0.95 < times < 1.05 else _UNLIKE
        why = sentence.format(judges=_JUDGES[amount.judged_by], expected=usual, times=about_times(times or 1))
        code = "unlike-history" if amount.judged_by == "own" else "unlike-peers"
    else:
        outlet = next(expected.measurements[expected.measurements["row"] == call.row].itertuples())
        usual, code = "", "unlike-history"
        why = _OUTLET.format(expected=about(outlet.expected), times=about_times(outlet.emitted / outlet.expected))
    return f"{signs} {code}".strip(), usual, *_CALL.format(why=why, signs=in_words(signs))
