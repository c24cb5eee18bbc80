"""Each kind of the bureau's sheets, and its rows as they stand. What they mean is decided elsewhere."""

from typing import NamedTuple

from emissions_batch.core.findings.codes import Place
from emissions_batch.core.language import Text
from emissions_batch.core.values.text import key
from emissions_batch.sheets.grid import Grid

_SEARCHED_ROWS = 10


class BureauSheet(NamedTuple):
    role: str
    title: Text
    headers: dict[str, Text]
    """Users' files hold these words: changing one changes the format."""
    known_by: str
    filled_in: str
    """The column in which a person writes. A sheet is of this kind if it has both this and `known_by`."""
    misplaced: str
    """The finding for such a sheet that lies where it does not count."""
    format_version: int = 1


ANSWERS = BureauSheet(
    "answers",
    Text("对照表", "Answers"),
    {
        "topic": Text("类别", "Category"),
        "scope": Text("适用范围", "Scope"),
        "typed": Text("填报内容", "As typed"),
        "suggestion": Text("建议", "Suggestion"),
        "answer": Text("按此核算", "Account as"),
        "rows": Text("涉及行数", "Rows affected"),
        "first": Text("首次出现", "First seen"),
        "remark": Text("备注", "Remark"),
        "reason": Text("为何要问", "Why we ask"),
    },
    known_by="typed",
    filled_in="answer",
    misplaced="answers-misplaced",
)
REVIEW = BureauSheet(
    "review",
    Text("核实表", "Review"),
    {
        "enterprise": Text("企业名称", "Enterprise name"),
        "period": Text("统计期", "Period"),
        "item": Text("项目", "Item"),
        "typed": Text("填报值", "Typed value"),
        "expected": Text("预期值", "Expected value"),
        "suggestion": Text("建议", "Suggestion"),
        "change": Text("改为", "Change to"),
        "reason": Text("原因", "Reason"),
        "pollutant": Text("污染物", "Pollutant"),
        "tonnes": Text("影响(吨)", "Effect (t)"),
        "share": Text("影响(%)", "Effect (%)"),
        "cause": Text("问题", "Doubt"),
        "handler": Text("经办人", "Handled by"),
        "date": Text("日期", "Date"),
        "withdrawn": Text("撤回", "Withdrawn"),
        "file": Text("文件", "File"),
        "sheet": Text("工作表", "Sheet"),
        "row": Text("行号", "Row"),
        "cell": Text("单元格", "Cell"),
        "content": Text("核对内容", "Content as seen"),
        "registered": Text("程序登记", "Registered as"),
    },
    known_by="typed",
    filled_in="change",
    misplaced="review-misplaced",
    format_version=2,
)
SETTINGS = BureauSheet(
    "settings",
    Text("设置", "Settings"),
    {"item": Text("设置项", "Setting"), "value": Text("取值", "Value"), "help": Text("说明", "Meaning")},
    known_by="item",
    filled_in="value",
    misplaced="settings-misplaced",
)
BUREAU_SHEETS = {kind.role: kind for kind in (ANSWERS, REVIEW, SETTINGS)}


class BureauRow(NamedTuple):
    cells: dict[str, str]
    """By the keys of its kind's headers. A column that the sheet lacks is blank."""
    place: Place
    """The cell that is filled in."""
    number: int
    """As Excel shows it."""
    has_notes: bool
    """Someone has written in a column of their own. When the file is edited, a comment counts too."""


class BureauHeader(NamedTuple):
    row: int
    columns: dict[str, int]
    """By the keys of the headers. These are positions in the grid."""


def find_header(kind: BureauSheet, grid: Grid) -> BureauHeader | None:
    """None if the sheet is not of this kind."""
    texts = "\n".join(grid.values[:200])
    if not all(any(header in texts for header in kind.headers[name]) for name in (kind.known_by, kind.filled_in)):
        return None
    names = {key(header): name for name, wordings in kind.headers.items() for header in wordings}
    for top in range(min(len(grid.rows), _SEARCHED_ROWS)):
        columns = {names[key(text)]: n for n, text in reversed(list(enumerate(grid.texts(top)))) if key(text) in names}
        if {kind.known_by, kind.filled_in} <= columns.keys():
            return BureauHeader(top, columns)
    return None


def read_rows(kind: BureauSheet, file: str, grid: Grid) -> list[BureauRow] | None:
    """None if the sheet is not of this kind."""
    header = find_header(kind, grid)
    if not header:
        return None
    return [_row(kind, file, grid, row, header.columns) for row in range(header.row + 1, len(grid.rows))]


def _row(kind: BureauSheet, file: str, grid: Grid, row: int, columns: dict[str, int]) -> BureauRow:
    texts, ours = grid.texts(row), set(columns.values())
    return BureauRow(
        cells=dict.fromkeys(kind.headers, "") | {name: texts[column] for name, column in columns.items()},
        place=Place(file, grid.name, grid.address(row, columns[kind.filled_in])),
        number=int(grid.rows[row]) + 1,
        has_notes=any(text for column, text in enumerate(texts) if column not in ours),
    )
