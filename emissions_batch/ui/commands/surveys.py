"""What the commands that take surveys write and print, once their job has read them."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from emissions_batch.checks.consensus import find_consensus
from emissions_batch.core.findings.codes import InputError, public_code
from emissions_batch.core.language import Text
from emissions_batch.inventory.accounting import account
from emissions_batch.inventory.causes import by_cause
from emissions_batch.model import Inventory
from emissions_batch.pipeline import open_questions
from emissions_batch.report import working
from emissions_batch.report.bureau import write_sheets
from emissions_batch.report.calculation import write_calculation
from emissions_batch.report.export import export_writers
from emissions_batch.report.extent import months_line
from emissions_batch.report.labels import HEADERS, pollutant_label, word
from emissions_batch.report.look_up import find_entries
from emissions_batch.report.marks import mark_writers
from emissions_batch.report.month.sentences import headlines
from emissions_batch.report.output import Writer, write_outputs
from emissions_batch.report.results.overview import counts_line, earlier_line, own_efficiency_line
from emissions_batch.report.results.workbook import write_results
from emissions_batch.report.sheets_by_book import question_sheets, review_sheets
from emissions_batch.report.soundness import tonnes_lines
from emissions_batch.report.stated_tables import stated_tables
from emissions_batch.report.tables import write_tables
from emissions_batch.report.working import finding_step
from emissions_batch.survey.bureau.workbooks import Revision
from emissions_batch.survey.cleaning.locating import locate
from emissions_batch.survey.forms.columns import STATED
from emissions_batch.survey.intake import Intake
from emissions_batch.survey.preparation import correct_and_clean
from emissions_batch.ui.commands.job import Job
from emissions_batch.ui.terminal import COLOURS, WROTE, Terminal, amount

_SHOWN_BY_RUN, _SHOWN_BY_CHECK = 20, 200
_ONE = Text("{severity} {place}，{effect} ({code})", "{severity} at {place}; {effect} ({code})")
_MANY = Text(
    "{severity} {count:,} 处，首次在 {place}，{effect} ({code})",
    "{severity} {count:,} times, first at {place}; {effect} ({code})",
)
_EFFECTS = {
    "held": Text("影响数值：未计入", "changes a number: held back"),
    "possible": Text("可能影响数值", "can change a number"),
    "none": Text("不影响数值", "changes no number"),
}
_MORE = Text(
    "……另有 {count:,} 种原因，见 run 的结果中的“问题汇总”或 findings.csv。",
    "… and {count:,} more causes: see Findings by cause in the results of `run`, or findings.csv.",
)
_ASKED = Text(
    "已把 {count:,} 个待回答的问题写入 {path}。请填写“按此核算”列，"
    "把它直接放在调查表的文件夹中（或一并写在命令行上），再运行一次。",
    'Wrote {count:,} open questions to {path}. Fill in "按此核算" (Account as), keep the file directly in'
    " the survey folder (or name it as an input), and run again.",
)
_TO_REVIEW = Text(
    "已把待核实之处按影响大小写入 {path}。请从上往下核实，填写“改为”列，把它直接放在调查表的文件夹中，再运行一次。",
    'Wrote the open doubts to {path}, greatest effect first. Work down it, fill in "改为" (Change to), keep the file'
    " directly in the survey folder, and run again.",
)
_TRY_REVIEW = Text(
    "用 --review 写出核实表，可按影响大小列出这些疑点，逐条核实或更正。",
    "--review FILE lists these doubts by their effect, to be confirmed or corrected.",
)
_NONE_TO_REVIEW = Text("已写入 {path}，没有错误或警告。", "Wrote {path}; nothing is in doubt.")
_TO_CALL = Text(
    "表中另列了 {count} 家值得打电话问一问的企业。它们不是错误或警告，有时间就从上往下问。",
    "Factories worth a call: {count}. They are listed too, but are no errors or warnings. Ring them as time allows.",
)
_MARKED = Text("已在 {path} 写入 {count} 份标注副本", "Wrote {count} marked copies to {path}")
_KEPT = Text(
    "{path} 已有人改过，保持原样。用它替换原表，或把它移走后再标注。",
    "{path} has been edited, and was left as it is. Put it in the original's place, or move it away and mark again.",
)
_NONE_STATED = Text(
    "这些报表没有填报现有系数表之外的系数。每行应有污染物指标、产污系数及其单位。",
    "These forms state no coefficient that the loaded tables lack."
    " A row needs a pollutant, a coefficient and its unit.",
)
_TABLES_WRITTEN = Text(
    "已把 {industries} 个行业的 {count:,} 个系数写入 {path}，其中 {doubts} 处各报表不一致，已标黄。"
    "核对后用 --coefficients 载入。",
    "Wrote {count:,} coefficients of {industries} industries to {path}; the forms disagree on {doubts} figures,"
    " which are marked. Check them, and load the file with --coefficients.",
)
_NONE_ASKED = Text("已写入 {path}，没有待回答的问题。", "Wrote {path}; no question is open.")


def run(job: Job, inventory: Inventory, strict: bool) -> int:
    writers: dict[Path, Writer] = (
        {job.output: partial(write_results, inventory, job.lang, strict)} if job.output else {}
    )
    written = _write(job, inventory, writers | (export_writers(job.export, inventory, job.lang) if job.export else {}))
    lang, pollutants = job.terminal.lang, inventory.catalog.pollutants
    rows = (
        [
            word("year", t.year, lang),
            pollutant_label(t.pollutant, pollutants, lang),
            word("unit", t.unit, lang),
            amount(t.generated),
            amount(t.emitted),
        ]
        for t in inventory.totals.itertuples()
    )
    job.terminal.table(
        [HEADERS[name] for name in ("year", "pollutant", "unit", "generated", "emitted")], rows, numbers_from=3
    )
    for estimate in inventory.estimates.head(5).itertuples():
        line = Text(
            "区域估算（不计入上表）：{region} {period} {kg} 千克",
            "Regional estimate (not in the totals): {region} {period} {kg} kg",
        )
        job.terminal.say(line.format(region=estimate.region_name, period=estimate.period, kg=amount(estimate.emitted)))
    status = sum_up(job, inventory, strict)
    for path in filter(None, (job.output, job.export)):
        job.terminal.say(WROTE.format(path=path))
    for line in written:
        job.terminal.say(line)
    return status


def sum_up(job: Job, inventory: Inventory, strict: bool) -> int:
    """Print the reported period's headlines and what is open, and return the exit status."""
    if inventory.month_report:
        job.terminal.say()
        job.terminal.say("\n".join(headlines(inventory, inventory.month_report, job.terminal.lang)))
    return _report(job, inventory, _SHOWN_BY_RUN, strict)


def check(job: Job, inventory: Inventory, strict: bool) -> int:
    writers, kept = mark_writers(job.mark, job.inputs, inventory, job.lang) if job.mark else ({}, [])
    written = _write(job, inventory, writers, vetted=writers)
    status = _report(job, inventory, _SHOWN_BY_CHECK, strict)
    if job.mark:
        job.terminal.say(_MARKED.format(path=job.mark, count=len(writers)))
    for path in kept:
        job.terminal.say(_KEPT.format(path=path), COLOURS["warning"])
    for line in written:
        job.terminal.say(line)
    return status


def explain(job: Job, inventory: Inventory, enterprise: str) -> int:
    shown = working.explain(inventory, enterprise, job.terminal.lang)
    if job.output:
        sheet = working.explain(inventory, enterprise, job.lang)
        _write(job, inventory, {job.output: partial(write_calculation, sheet, job.lang)})
    job.terminal.say(shown.title, "bold")
    for section in shown.sections:
        job.terminal.say()
        job.terminal.say(section.title, "bold")
        for step in section.steps:
            job.terminal.step(*step)
    unread = inventory.findings[(inventory.findings["severity"] == "error") & (inventory.findings["row"] < 0)]
    # A file that could not be read may hold more of this enterprise.
    _print_causes(job.terminal, by_cause(unread), _SHOWN_BY_RUN)
    if job.output:
        job.terminal.say(WROTE.format(path=job.output))
    return int(not shown.complete or bool(len(unread)))


def tables_from_forms(job: Job, read: Intake, words: Sequence[str]) -> int:
    """A row needs no period or region for this. Returns 1 if a stated coefficient could not be used."""
    prepared = correct_and_clean(read)
    accounted = account(prepared, read)
    survey, catalog = prepared.survey, accounted.catalog
    tables = stated_tables(find_consensus(accounted.lines, survey, catalog), catalog)
    entries = find_entries(tables.entries, words, catalog)
    findings = locate(accounted.findings, read.problems, prepared.reviewed.cells, survey.rows)
    is_about_figures = findings["field"].isin([column.field for column in STATED]) | (findings["row"] < 0)
    findings = findings[is_about_figures & (findings["severity"] == "error")]
    _print_causes(job.terminal, by_cause(findings), _SHOWN_BY_RUN)
    if not entries or not job.output:
        raise InputError(_NONE_STATED)
    writer = partial(write_tables, entries, tables.disagreements, tables.support, job.lang)
    write_outputs({job.output: writer}, read.protected)
    counts = {"industries": len({entry.industries for entry in entries}), "doubts": len(tables.disagreements)}
    job.terminal.say(_TABLES_WRITTEN.format(path=job.output, count=len(entries), **counts))
    return int(bool(len(findings)))


def _write(job: Job, inventory: Inventory, writers: dict[Path, Writer], vetted: Iterable[Path] = ()) -> list[Text]:
    """Write the outputs, and the questions and the review sheet if asked to. Returns what to say of these."""
    said, revisions = list[Text](), dict[Path, Revision]()
    with job.terminal.progress(Text("写入结果", "Writing")):
        if job.ask:
            sheets = question_sheets(inventory, open_questions(inventory), job.ask, job.lang)
            revisions |= sheets.revisions
            said += [(_ASKED if n else _NONE_ASKED).format(count=n, path=path) for path, n in sheets.counts.items()]
        if job.review:
            sheets = review_sheets(inventory, job.review, job.lang)
            revisions |= sheets.revisions
            for path, count in sheets.counts.items():
                said.append((_TO_REVIEW if count else _NONE_TO_REVIEW).format(path=path))
                said += [_TO_CALL.format(count=sheets.calls[path])] if sheets.calls[path] else []
        write_sheets(revisions, writers, inventory.intake.protected, vetted)
    return said


def _report(job: Job, inventory: Inventory, limit: int, strict: bool) -> int:
    """Print the counts and the causes, and return the exit status."""
    terminal = job.terminal

    terminal.say()
    terminal.say(counts_line(inventory), "bold")
    if earlier := earlier_line(inventory):
        terminal.say(earlier)
    if inventory.uses_own_efficiencies:
        terminal.say(own_efficiency_line(inventory))
    for line in filter(None, [*tonnes_lines(inventory), months_line(inventory)]):
        terminal.say(line)
    if not job.review and inventory.yearly_soundness[["too_high", "too_low"]].any(axis=None):
        terminal.say(_TRY_REVIEW)
    _print_causes(terminal, inventory.causes, limit)
    return int(bool(inventory.count("error") or (strict and inventory.count("warning"))))


def _print_causes(terminal: Terminal, causes: pd.DataFrame, limit: int) -> None:

    for found in causes.head(limit).itertuples():
        step = finding_step(found, terminal.lang)
        title = (_MANY if found.count > 1 else _ONE).format(
            severity=step.label,
            count=found.count,
            place=step.source,
            effect=_EFFECTS[found.effect],
            code=public_code(found.code),
        )
        terminal.say(title, COLOURS[found.severity])
        terminal.say(f"  {step.working}")
    if len(causes) > limit:
        terminal.say(_MORE.format(count=len(causes) - limit))
