"""The blank roster."""

from pathlib import Path

from emissions_batch.core.language import Lang, Text
from emissions_batch.sheets.reading.formats import TEMPLATE_MARK
from emissions_batch.sheets.writing.book import Book
from emissions_batch.survey.roster.sheet import HEADERS
from emissions_batch.survey.roster.sites import FREQUENCIES

_WIDTHS = {
    "id": 24,
    "name": 36,
    "former": 36,
    "region": 16,
    "town": 16,
    "industry": 12,
    "frequency": 14,
    "opens": 14,
    "closes": 14,
    "contact": 12,
    "phone": 16,
}
_CHECKED_ROWS = 100_000
_STEPS = [
    Text(
        "每个厂区填一行。一家公司有两个厂区的填两行，名称、区划或乡镇中至少有一项不同。",
        "One row for each site. Two sites of one company differ in name, region or town.",
    ),
    Text(
        "企业改名后，把旧名称写在“曾用名”，几个名称用顿号隔开。",
        "When an enterprise is renamed, keep its old names under Former names, with semicolons between.",
    ),
    Text(
        "“报送频次”填月、季或年。到期未报的企业会列入“缺报企业”。",
        "The frequency is 月, 季 or 年 (monthly, quarterly, yearly). Whoever is due and has not filed is listed.",
    ),
    Text(
        "年中投产或关停的，在“开始报送”和“停止报送”填第一个和最后一个应报的统计期，如 2026-03。",
        "For a site that opens or closes, give the first and the last period that is due, such as 2026-03.",
    ),
    Text(
        "调查表中没有填的编号、区划、乡镇和行业，按名录补上。",
        "An id, region, town or industry that a form leaves blank is taken from here.",
    ),
    Text(
        "把本文件直接放在调查表所在的文件夹中（不要放进子文件夹）。",
        "Keep this file directly in the survey folder, not in a subfolder.",
    ),
]


def write_roster(lang: Lang, path: Path) -> None:
    book, title = Book(lang), Text("企业名录", "Roster")
    sheet = book.sheet(title.get(lang))
    for column, width in enumerate(_WIDTHS.values()):
        sheet.set_column(column, column, width, book.style("", num_format="@"))
    book.put_row(sheet, 0, [HEADERS[name] for name in _WIDTHS], "header")
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 2)
    sheet.repeat_rows(0)
    sheet.hide_gridlines(0)
    column = list(_WIDTHS).index("frequency")
    sheet.data_validation(1, column, _CHECKED_ROWS, column, {"validate": "list", "source": list(FREQUENCIES)})
    book.instructions(
        f"{TEMPLATE_MARK} roster 1", Text("企业名录 填写说明", "How to keep the roster"), _STEPS, [50.0, 50.0]
    )
    book.save(path)
