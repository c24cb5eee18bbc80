"""The commands that need only the coefficient tables: template and coefficients."""

import re
import zlib
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import BadZipFile, ZipFile

from emissions_batch.coefficients.catalog import Catalog
from emissions_batch.coefficients.loading import load_catalog
from emissions_batch.core.answers import Answers
from emissions_batch.core.findings.codes import SEVERITIES, InputError
from emissions_batch.core.language import Lang, Text, listing
from emissions_batch.report.bureau import write_sheets
from emissions_batch.report.look_up import HEADERS, entry_row, find_entries, find_rules
from emissions_batch.report.output import check_outputs, workbook_path, write_outputs
from emissions_batch.report.tables import write_tables
from emissions_batch.report.template.example import example_records
from emissions_batch.report.template.roster import write_roster
from emissions_batch.report.template.workbook import write_template
from emissions_batch.sheets.files import Source
from emissions_batch.sheets.locks import patiently
from emissions_batch.sheets.reading.formats import TEMPLATE_MARK
from emissions_batch.survey.reading import read_all
from emissions_batch.survey.settings import settings_revision
from emissions_batch.ui.terminal import COLOURS, WROTE, Terminal

_FILLED = Text(
    "{path} 中可能已有填写的内容，不会被覆盖。请用 -o 换一个文件名。",
    "{path} may have been filled in, and will not be overwritten. Choose another name with -o.",
)
_NO_MATCH = Text("没有同时含有这些词的系数：{words}", "No coefficient has all these words: {words}")
_ONE_KIND = Text(
    "--example 和 --roster 只能选一个：企业名录没有示例。",
    "Give --example or --roster, not both: the roster has no example.",
)
_SETTINGS_ALONE = Text(
    "--settings 不能与 --example 或 --roster 同用。", "--settings goes with neither --example nor --roster."
)
_NO_TABLE = Text("没有行业 {codes} 的系数表。", "There is no table for the industry {codes}.")


def template(
    terminal: Terminal,
    lang: Lang,
    output: Path,
    example: bool,
    roster: bool,
    industries: Sequence[str],
    coefficients: Sequence[Path],
) -> None:
    if example and roster:
        raise InputError(_ONE_KIND)
    catalog = load_catalog(coefficients).require_sound()
    codes = [code for text in industries for code in re.findall(r"\d+", text) or [text]]
    if unknown := [
        c for c in codes if not (catalog.blocks(c) or catalog.rules.referring(c) or c == catalog.rules.guide.industry)
    ]:
        raise InputError(_NO_TABLE.format(codes=listing(unknown)))
    check_outputs([workbook_path(output)], coefficients, vetted=[output])
    is_template = output.exists() and _is_template(output)
    if is_template and (rows := _rows_in(output, catalog)):
        with TemporaryDirectory() as folder:  # only the untouched example may be replaced
            write_template(catalog, lang, example_records(), Path(folder, "example.xlsx"))
            if rows != _rows_in(Path(folder, "example.xlsx"), catalog):
                raise InputError(_FILLED.format(path=output))
    writer = partial(write_template, catalog, lang, example_records() if example else {}, industries=codes)
    write_outputs({output: partial(write_roster, lang) if roster else writer}, vetted=[output] if is_template else [])
    terminal.say(WROTE.format(path=output))


def settings(terminal: Terminal, lang: Lang, output: Path, is_alone: bool) -> None:
    """Whatever the file already sets is kept."""
    if not is_alone:
        raise InputError(_SETTINGS_ALONE)
    write_sheets({workbook_path(output): settings_revision({}, lang)})
    terminal.say(WROTE.format(path=output))


def _is_template(path: Path) -> bool:
    try:
        with patiently(ZipFile, path) as package:
            return TEMPLATE_MARK.encode() in package.read("xl/sharedStrings.xml")
    except (BadZipFile, KeyError, zlib.error):
        return False


def _rows_in(path: Path, catalog: Catalog) -> list[list[str]]:
    source = Source(path, path.name, named=True, direct=True)
    contents = list(read_all([source], catalog.pollutant_names(), Answers(), False, lambda _: None))
    if any(
        content.bureau.get("answers")
        or content.bureau.get("review")
        or content.roster
        or any(p.code != "file-empty" for p in content.problems)
        for content in contents
    ):
        raise InputError(_FILLED.format(path=path))
    sheets = [sheet for content in contents for sheet in content.sheets]
    return [
        [sheet.values[code] for code in row if code]
        for sheet in sheets
        for block in sheet.blocks
        for row in block.codes.tolist()
    ]


def look_up(
    terminal: Terminal, lang: Lang, words: Sequence[str], coefficients: Sequence[Path], output: Path | None
) -> int:
    """With added tables and no words, shows what was understood of those tables, or writes it to `output`."""
    check_outputs([workbook_path(output)] if output else [], coefficients)
    catalog = load_catalog(coefficients)
    entries = catalog.added if coefficients and not words else catalog.entries
    found = find_entries(entries, words, catalog)
    if output and found:
        write_outputs({output: partial(write_tables, found, catalog.problems, {}, lang)})
        terminal.say(WROTE.format(path=output))
    for (_, citation), group in groupby([] if output else found, lambda entry: (entry.industries, entry.citation)):
        terminal.say(citation, "bold")
        terminal.table(HEADERS, (entry_row(entry, catalog, terminal.lang) for entry in group))
        terminal.say()
    rules = find_rules(catalog, words) if not output and (words or not coefficients) else []
    for line in rules:
        terminal.say(line)
    if words and not found and not rules:
        terminal.say(_NO_MATCH.format(words=" ".join(words)))
    for problem in catalog.problems:
        terminal.say(
            f"{SEVERITIES[problem.severity].get(terminal.lang)} {problem.describe(terminal.lang)}",
            COLOURS[problem.severity],
        )
    has_errors = any(problem.severity == "error" for problem in catalog.problems)
    return 0 if not has_errors else 1 if output and found else 2
