"""The end of the sample's sheet: how it was drawn, what the checks came to, and room to conclude and sign."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from emissions_batch.core.language import Text
from emissions_batch.inventory.sampling import Sample
from emissions_batch.report.sample.layout import CHECKED, ENTRY, UNSEEN, WIDTHS, at
from emissions_batch.sheets.grid import column_letter
from emissions_batch.sheets.writing.book import Book

_SPANS = [2, 1, 1, 1, 2, 1, 3, 3]
"""Of the sheet's columns, for each of these two tables'."""
_STARTS = [0, *accumulate(_SPANS)]
_DRAWS = [
    Text("抽样", "The draw"),
    Text("本期排放量(吨)", "Emitted (t)"),
    Text("本期行数", "Lines"),
    Text("抽查行数", "Sampled"),
    Text("抽查的量(吨)", "Sampled (t)"),
    Text("占本期排放量", "Share covered"),
    Text("间距(吨)", "Interval (t)"),
    Text("起点(吨)", "Start (t)"),
]
_METHOD = Text(
    "除必查的行以外，各行的排放量按台账的顺序累加，从起点起每隔一个间距抽一行。"
    "起点由全部输入文件的校验值决定，不由人选：{seed}",
    "The lines that are not taken outright are added up in the ledger's order, and one is drawn at the start and at"
    " each interval after it. Nobody chooses the start, which follows from the inputs' hashes: {seed}",
)
_OUTCOME = [
    Text("抽查结果", "The outcome"),
    Text("已查的排放量(吨)", "Checked (t)"),
    Text("已查行数", "Checked"),
    Text("其中有差额", "Differing"),
    Text("无法核实", "No evidence"),
    Text("尚未查完", "Still to check"),
    Text("差额(吨)", "Difference (t)"),
    Text("差额占已查的排放量", "Share of what was checked"),
]
_OUTCOME_NOTE = Text(
    "差额 = 查实的 − 核算的，只是已查各行的合计，不是对总量的推断。",
    "A difference is what was found less what was counted. It is of the checked lines, and no estimate for the total.",
)
_CONCLUSION = Text("审核结论", "Conclusion")
_SIGNATURES = Text(
    "审核单位：＿＿＿＿＿＿＿＿＿＿　　审核人：＿＿＿＿＿＿　　复核人：＿＿＿＿＿＿　　日期：＿＿＿＿年＿＿月＿＿日",
    "Office ____________________     Audited by ____________     Reviewed by ____________     Date ____________",
)


class _Cell(NamedTuple):
    value: float | str
    style: str
    formula: str = ""


def write_closing(book: Book, sheet: Any, row: int, sample: Sample, spans: Mapping[str, tuple[int, int]]) -> int:
    """`spans` has the first and the last row of each pollutant's lines. Returns the row after the signatures."""
    sampled = sample.lines.groupby("pollutant")["emitted"].agg(["size", "sum"])
    _write_row(book, sheet, row, [_Cell(header.get(book.lang), "header") for header in _DRAWS])
    for draw in sample.draws.itertuples():
        count, emitted = sampled.loc[draw.pollutant]
        cells = [_Cell(draw.pollutant, "text"), _Cell(draw.emitted / 1000, "tonnes"), _Cell(draw.lines, "count")]
        cells += [_Cell(count, "count"), _Cell(emitted / 1000, "tonnes"), _Cell(emitted / draw.emitted, "percent")]
        cells += [_Cell(draw.interval / 1000, "exact"), _Cell(draw.start / 1000, "exact")]
        _write_row(book, sheet, row := row + 1, cells)
    book.paragraph(sheet, row + 1, _METHOD.format(seed=sample.seed), WIDTHS)

    _write_row(book, sheet, row := row + 2, [_Cell(header.get(book.lang), "header") for header in _OUTCOME])
    for pollutant, (first, last) in spans.items():
        row += 1
        book.leave_open(sheet, row)
        _write_row(book, sheet, row, [_Cell(pollutant, "text"), *_outcome(book, row, first, last)])
    book.paragraph(sheet, row + 1, _OUTCOME_NOTE, WIDTHS)

    book.put_across(sheet, row + 2, 0, _SPANS[0], _CONCLUSION, "heading")
    book.put_across(sheet, row + 2, _SPANS[0], len(WIDTHS) - _SPANS[0], "", "prose", valign="top", **ENTRY)
    book.set_height(sheet, row + 2, 80)
    book.put_across(sheet, row + 3, 0, len(WIDTHS), _SIGNATURES, "", align="center", valign="bottom")
    book.set_height(sheet, row + 3, 44)
    book.leave_open(sheet, row + 2, row + 3)
    return row + 4


def _outcome(book: Book, row: int, first: int, last: int) -> list[_Cell]:
    """Formulas over one pollutant's rows, with the values that they have while nothing is checked."""
    checked, differences, verdicts = (
        f"{at(name, first)}:{at(name, last)}" for name in (CHECKED, "difference", "verdict")
    )
    tonnes, count, _, unseen, _, difference = (f"{column_letter(start)}{row + 1}" for start in _STARTS[1:7])
    lines = (last - first + 1) // 2
    return [
        _Cell(0, "tonnes", f"SUM({checked})"),
        _Cell(0, "count", f"COUNT({checked})"),
        _Cell(0, "count", f'COUNTIF({differences},">0")+COUNTIF({differences},"<0")'),
        _Cell(0, "count", f'COUNTIF({verdicts},"{UNSEEN.get(book.lang)}")'),
        _Cell(lines, "count", f"{lines}-{count}-{unseen}"),
        _Cell("", "change", f'IF({count}=0,"",SUM({differences}))'),
        _Cell("", "relative", f'IF({tonnes}=0,"",{difference}/{tonnes})'),
    ]


def _write_row(book: Book, sheet: Any, row: int, cells: Sequence[_Cell]) -> None:
    for start, span, cell in zip(_STARTS, _SPANS, cells, strict=False):
        book.put_across(sheet, row, start, span, *cell)
