"""The columns of the sample's sheet, and the auditor's verdicts."""

from typing import Any, NamedTuple

from emissions_batch.core.language import Text
from emissions_batch.report.labels import HEADERS
from emissions_batch.sheets.grid import column_letter


class SampleColumn(NamedTuple):
    header: Text
    width: float


COLUMNS = {
    "line": SampleColumn(Text("台账\n序号", "Line\nNo."), 6.5),
    "who": SampleColumn(Text("企业和工段", "Enterprise and stage"), 21),
    "source": SampleColumn(Text("报表", "Form"), 21),
    "typed": SampleColumn(HEADERS["typed"], 11),
    "changes": SampleColumn(Text("更正", "Corrected"), 12),
    "quantity": SampleColumn(Text("核算用的\n数量", "Quantity\ncounted"), 9),
    "coefficient": SampleColumn(Text("产污\n系数", "Coeffi-\ncient"), 7),
    "units": SampleColumn(HEADERS["unit"], 16),
    "efficiency": SampleColumn(Text("η", "η"), 6),
    "k": SampleColumn(Text("k", "k"), 5.5),
    "reuse_rate": SampleColumn(Text("回用\n率", "Reuse"), 6),
    "emitted": SampleColumn(Text("排放量\n(吨)", "Emitted\n(t)"), 8.5),
    "difference": SampleColumn(Text("差额\n(吨)", "Differ-\nence (t)"), 8.5),
    "verdict": SampleColumn(Text("结论", "Verdict"), 8),
}
WIDTHS = [column.width for column in COLUMNS.values()]
CHECKED = "checked"
"""A hidden column after them has what a line counted for, once it has been checked."""
AGREES, DIFFERS, UNSEEN = Text("相符", "agrees"), Text("不符", "differs"), Text("无法核实", "no evidence")
ENTRY: dict[str, Any] = {"bg_color": "#FFF9DB", "left": 1, "left_color": "#D9D9D9"}
"""The look of a cell that is the auditor's to fill in."""


def position(name: str) -> int:
    return [*COLUMNS, CHECKED].index(name)


def at(name: str, row: int) -> str:
    """The address of a column's cell. Rows count from 0."""
    return f"{column_letter(position(name))}{row + 1}"
