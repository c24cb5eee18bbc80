"""The overview's list of the sheets, grouped by who needs them. Each group's tabs have its colour."""

import re
from typing import Any, NamedTuple

from emissions_batch.core.language import Lang, Text
from emissions_batch.sheets.writing.book import NAVY, Book, row_height
from emissions_batch.sheets.writing.links import link_target


class Readers(NamedTuple):
    name: Text
    colour: str
    sheets: str
    """A sheet to a line: its two names, and in both languages what it is for."""


_READERS = [
    Readers(
        Text("签字和上报", "To sign and hand in"),
        NAVY,
        """
月报 | Monthly report | 要签字的报告 | The report to sign
季报 | Quarterly report | 要签字的报告 | The report to sign
年报 | Annual report | 要签字的报告 | The report to sign
总览 | Overview | 总量、目录和图 | Totals, this list, and charts
企业一览 | Enterprises at a glance | 每家企业一行，单位为吨 | A row for each enterprise, in tonnes
地区一览 | Regions at a glance | 每个地区一行，单位为吨 | A row for each region, in tonnes
往期修订 | Revisions | 已上报的各月后来有什么变化 | What has changed in the months handed in
""",
    ),
    Readers(
        Text("经办人：还要处理的", "For the clerk: what is still open"),
        "#B45F06",
        """
问题汇总 | Findings by cause | 每种问题一行，附处理办法 | Each kind of problem, and what to do
问题清单 | Findings | 每一处问题的文件和单元格 | The file and cell of each
缺报企业 | Missing reports | 应报而未报的企业 | Who owes which reports
""",
    ),
    Readers(
        Text("编清单和分析", "For inventories and analysis"),
        "#38761D",
        """
企业汇总 | Enterprises | 各企业每年的产生、去除和排放量 | Each enterprise's amounts by year
地区汇总 | Regions | 按区县、地市和省汇总 | The same by county, city and province
乡镇汇总 | Towns | 按乡镇汇总 | The same by town
行业汇总 | Industries | 按行业汇总 | The same by industry
月度清单 | Monthly | 各地区各月的量，应报和已报的企业数 | Each region's months, and who has filed
月度趋势 | Monthly trend | 各月排放量的图 | Charts of the months
区域估算 | Regional estimate | 按产值或产量估算的量，不计入总量 | Estimates from output, beside the totals
减排潜力 | Where to act | 哪些企业还能减排多少 | Who could cut how much
""",
    ),
    Readers(
        Text("审核人：每个数的来历", "For the auditor: where each figure comes from"),
        "#674EA7",
        """
抽查表 | Sample | 抽出的若干行，供对照原始资料核查并签字 | Lines to check against the evidence, and sign
核算台账 | Ledger | 每个工段、每种污染物的计算和出处 | Each line's working and source
核实记录 | Corrections | 对报表的更正，及其原因和经办人 | What was corrected, why and by whom
申报核对 | Audit | 企业申报的量与核算的量是否一致 | Declared figures beside ours
所用系数 | Coefficients used | 每个系数和效率在手册中的位置 | Each coefficient's place in its handbook
合计核对 | Checks | 台账是否被改动，与汇总是否一致 | Whether the ledger is edited, and adds up
运行记录 | Run record | 程序版本、选项和每个文件的校验值 | The version, the options, and each file's hash
""",
    ),
]
_CONTINUATION = re.compile(r"( \d+)?( \(\d+\))?$")
"""What follows the name of a table that takes several sheets."""


def _purposes(readers: Readers, lang: Lang) -> dict[str, Text]:
    rows = (line.split(" | ") for line in readers.sheets.strip().splitlines())
    return {Text(*row[:2]).get(lang): Text(*row[2:]) for row in rows}


def write_contents(book: Book, overview: Any, row: int, widths: list[float]) -> int:
    """Lists the sheets that the book has so far, from this row on. Returns the next free row."""
    book.put(overview, row, 0, Text("各表的用途", "The sheets"), "heading")
    row += 1
    for readers in _READERS:
        purposes = _purposes(readers, book.lang)
        sheets = [sheet for sheet in book.workbook.worksheets() if _CONTINUATION.sub("", sheet.name) in purposes]
        book.put_across(overview, row, 0, len(widths), readers.name, "header", bg_color=readers.colour, align="left")
        row += 1
        for sheet in sheets:
            sheet.set_tab_color(readers.colour)
            purpose = purposes[_CONTINUATION.sub("", sheet.name)].get(book.lang)
            book.put_across(overview, row, 0, 2, "", "prose")
            book.link(overview, row, 0, sheet.name, "prose", link_target("", sheet.name, "A1"))
            book.put_across(overview, row, 2, len(widths) - 2, purpose, "prose")
            book.set_height(overview, row, row_height(purpose, sum(widths[2:])) - 4)
            row += 1
    return row
