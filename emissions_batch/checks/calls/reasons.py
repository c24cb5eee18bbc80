"""Why each call is worth making, in words."""

from typing import Any

import pandas as pd

from emissions_batch.checks.signs import in_words
from emissions_batch.checks.stakes import Expected
from emissions_batch.core.language import Text
from emissions_batch.core.values.numbers import about, about_percent, percent
from emissions_batch.survey.preparation import Prepared

_CALL = Text("值得一问：{why}{signs}", "Worth a call: {why}{signs}")
_JUDGES = {
    "own": Text("本企业其他各期", "the site's other periods"),
    "peers": Text("有此工段的企业", "the sites with this stage"),
    "industry": Text("本行业的企业", "the sites of this industry"),
}
_EXPECTED = Text("按{judges}，预期约 {expected}{gap}。", "{judges} lead us to expect about {expected}{gap}.")
_TIMES = Text("，本期是它的 {times} 倍", ", and this is {times} times that")
_MORE = Text("，本期多 {percent}%", ", and this is {percent}% more")
_LESS = Text("，本期少 {percent}%", ", and this is {percent}% less")
_TO_DATE = Text(
    "{why}这一格是累计数；所说的是它比上期增加的 {step}。",
    "{why} The cell is a running total; what is meant is the {step} by which it has grown.",
)
_OUTLET = Text(
    "按这个排放口其他各期，预期排放约 {expected} 千克{gap}。",
    "the outlet's other periods lead us to expect about {expected} kg{gap}.",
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
        "上期这里填的是“{before}”；本期没有了正常运行的治理设施或 k 值，{pollutant}一点也没有去除。",
        'this was "{before}" in the last period. A working facility or its k has gone, and no {pollutant} is removed.',
    ),
    "treatment-changed": Text(
        "上期这里填的是“{before}”；同样的产量或用量，本期排放的{pollutant}因此变了。",
        'this was "{before}" in the last period, so the same amount now emits more or less {pollutant}.',
    ),
}


def with_reasons(calls: pd.DataFrame, expected: Expected, prepared: Prepared) -> pd.DataFrame:
    """The calls with their `codes`, what was `expected`, and their cause in both languages."""
    amounts = expected.amounts[expected.amounts["row"].isin(calls["row"])]
    by_cell = {(amount.row, amount.field): amount for amount in amounts.itertuples()}
    worded = [_worded(call, by_cell.get((call.row, call.field)), expected, prepared) for call in calls.itertuples()]
    return calls.join(
        pd.DataFrame(worded, calls.index, ["codes", "expected", "cause_zh", "cause_en"]), validate="one_to_one"
    )


def _worded(call: Any, amount: Any, expected: Expected, prepared: Prepared) -> tuple[str, str, str, str]:
    """`amount` is its row of ExpectedAmounts, if it is about one."""
    signs, code = amount.signs if amount else "", call.reason
    if call.reason.startswith("treatment"):
        usual = prepared.reviewed.cells[call.field].iat[int(call.row_before)]
        why = _WHY[call.reason].format(pollutant=call.pollutant, before=usual or Text("（空）", "(blank)"))
    elif call.reason in _WHY:
        usual, why = "", _WHY[call.reason].format(pollutant=call.pollutant, percent=percent(abs(call.share)))
    elif amount:
        usual, why = _of_amount(amount, prepared.survey.rows["to_date"].iat[call.row])
        code = "unlike-history" if amount.judged_by == "own" else "unlike-peers"
    else:
        outlet = next(expected.measurements[expected.measurements["row"] == call.row].itertuples())
        usual, code = "", "unlike-history"
        why = _OUTLET.format(expected=about(outlet.expected), gap=_gap(outlet.emitted / outlet.expected))
    return f"{signs} {code}".strip(), usual, *_CALL.format(why=why, signs=in_words(signs))


def _of_amount(amount: Any, is_to_date: bool) -> tuple[str, Text]:
    """What we expect in its cell, and why."""
    usual = about(amount.expected_activity / amount.conversion, amount.quantity_unit)
    gap = _gap(amount.typed / amount.expected_activity)
    why = _EXPECTED.format(judges=_JUDGES[amount.judged_by], expected=usual, gap=gap)
    if is_to_date and amount.first_month > 1:
        return "", _TO_DATE.format(why=why, step=about(amount.quantity, amount.quantity_unit))
    return usual, why


def _gap(times: float) -> Text:
    if times >= 2:
        return _TIMES.format(times=about(times))
    if times == 0 or abs(times - 1) < 0.01:
        return Text("", "")
    return (_MORE if times > 1 else _LESS).format(percent=about_percent(abs(times - 1)))
