"""The note at the top of a package: what it is, what is still open, and what lies where."""

import datetime as dt

from emissions_batch import __version__
from emissions_batch.core.language import Lang, Text
from emissions_batch.model import Inventory
from emissions_batch.report.month.sentences import headlines, whose_data_is_lacking
from emissions_batch.report.results.overview import caveats, counts_line
from emissions_batch.survey.books.manifest import PACKAGE_FORMAT

_TITLE = Text("{area}{period}上报包", "{area} Package for {period}")
_WRITTEN = Text(
    "{time} 由 emissions-batch {version} 写出，上报包格式 {format}。编制单位：{compiler}。",
    "Written on {time} by emissions-batch {version}, in package format {format}. Compiled by: {compiler}.",
)
_OPEN = Text("【上报时尚未解决的】", "STILL OPEN WHEN IT WAS HANDED IN")
_CONTENTS = Text(
    """【包里有什么】
最上层的 xlsx：结果工作簿。第一张表是要签字的报告，各项问题见“问题汇总”。
    审核人请先把整个包解压到一个文件夹，再打开它的“抽查表”；其中的链接会打开报表和系数表。
原始资料：上报时的报表、企业名录、对照表、核实表、设置和新增的系数表。
系数表：程序自带的，和不在报表文件夹里的。
链接的副本：链接打不开原件时（如压缩包里的报表、PDF 手册），供链接打开的副本。
导出：结果的 CSV 表。
记录：供程序重新核算，以及以后列出往期修订。
SHA256SUMS.txt：每个文件的校验值。

请把这个 zip 原样保存和发送。改动、添加或删除其中任何文件，整个包就不再被采用。""",
    """WHAT IS IN IT
The xlsx at the top: the results. Its first sheet is the report to sign, and Findings by cause has what is open.
    To audit it, unpack the whole package into a folder, and start at Sample. Its links open the forms and the tables.
原始资料: the forms, roster, answers, review sheet, settings and added tables, as they stood.
系数表: the coefficient tables of the program, and those that lay outside the forms' folder.
链接的副本: copies for the links to open, of forms that came in a zip or have awkward names, and of PDF handbooks.
导出: the results as CSV tables.
记录: what the program needs to account for it again, and to state later revisions.
SHA256SUMS.txt: a hash of each file.

Keep and send this zip as it is. If any file in it is changed, added or removed, none of it counts.""",
)


def cover_note(inventory: Inventory, time: dt.datetime, lang: Lang) -> str:
    report = inventory.month_report
    if not report:
        return ""
    title = _TITLE.format(area=inventory.area.name, period=report.month.in_words()).get(lang).strip()
    facts = {"version": __version__, "format": PACKAGE_FORMAT, "compiler": inventory.compiler or "/"}
    still_open = [counts_line(inventory).get(lang), *whose_data_is_lacking(inventory, report, lang)]
    still_open += [line.get(lang) for line in caveats(inventory)]
    paragraphs = [
        [title, _WRITTEN.format(time=f"{time:%Y-%m-%d %H:%M}", **facts).get(lang)],
        headlines(inventory, report, lang),
        [_OPEN.get(lang), *dict.fromkeys(still_open)],
        _CONTENTS.get(lang).split("\n"),
    ]
    return "\r\n\r\n".join("\r\n".join(lines) for lines in paragraphs) + "\r\n"
