"""The commands that read surveys: run, check and explain."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import pandas as pd

from emissions_batch.core.findings.codes import InputError, Place, Problem, public_code
from emissions_batch.core.language import Lang, Text
from emissions_batch.inventory.causes import by_cause
from emissions_batch.inventory.model import Inventory
from emissions_batch.pipeline import compute, open_questions
from emissions_batch.report import working
from emissions_batch.report.calculation import write_calculation
from emissions_batch.report.export import export_writers
from emissions_batch.report.labels import HEADERS, pollutant_label, word
from emissions_batch.report.marks import mark_writers
from emissions_batch.report.output import Writer, check_outputs, export_paths, workbook_path, write_outputs
from emissions_batch.report.results.overview import counts_line, own_efficiency_line
from emissions_batch.report.results.workbook import write_results
from emissions_batch.report.working import finding_step
from emissions_batch.sheets.files import display_name, real
from emissions_batch.survey import intake
from emissions_batch.survey.questions.workbook import stored_rows, write_questions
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
_MARKED = Text("已在 {path} 写入 {count} 份标注副本", "Wrote {count} marked copies to {path}")
_KEPT = Text(
    "{path} 已有人改过，保持原样。用它替换原表，或把它移走后再标注。",
    "{path} has been edited, and was left as it is. Put it in the original's place, or move it away and mark again.",
)
_NONE_ASKED = Text("已写入 {path}，没有待回答的问题。", "Wrote {path}; no question is open.")
_ASK_IS_OUTPUT = Text("{path} 不能既作对照表又作结果。", "{path} cannot take both the questions and the results.")


@dataclass
class Job:
    terminal: Terminal
    lang: Lang
    inputs: list[Path]
    coefficients: list[Path]
    period: str | None
    assume_k: float | None
    own_efficiency: bool
    ask: Path | None = None
    asked: int = field(default=0, init=False)

    def compute(self, outputs: Iterable[Path], ignored: Path | None = None) -> Inventory:
        """`ignored` is a folder of our own copies, which a search of a folder above it must pass over."""
        outputs = list(outputs)
        request = intake.prepare(self.inputs, self.coefficients, self.period, self.assume_k, self.own_efficiency)
        if ignored and not any(real(path).is_relative_to(real(ignored)) for path in self.inputs):
            sources = [s for s in request.sources if not real(s.path).is_relative_to(real(ignored))]
            request = replace(request, sources=sources)
        check_outputs(outputs, [*request.tables, *(source.path for source in request.sources if source.named)])
        unused = self._check_ask(outputs, request)
        with self.terminal.progress(Text("读取文件", "Reading"), len(request.sources)) as advance:
            read = intake.read(request, parallel=True, advance=advance)
        check_outputs(outputs, read.protected, vetted=outputs)
        with self.terminal.progress(Text("核算", "Accounting")):
            return compute(replace(read, problems=read.problems + unused))

    def write(self, writers: dict[Path, Writer], inventory: Inventory, vetted: Iterable[Path] = ()) -> None:
        """Write the outputs, and the questions if they were asked for."""
        protected = inventory.intake.protected
        with self.terminal.progress(Text("写入结果", "Writing")):
            if self.ask:
                questions = open_questions(inventory)
                self.asked = len(questions)
                ask = partial(write_questions, questions, stored_rows(self.ask), inventory.catalog, self.lang)
                writers = writers | {self.ask: ask}
                protected = [path for path in protected if not self._is_ask(path)]
            write_outputs(writers, protected, {*vetted, *filter(None, [self.ask])})

    def report_questions(self) -> None:
        if self.ask:
            self.terminal.say((_ASKED if self.asked else _NONE_ASKED).format(count=self.asked, path=self.ask))

    def _is_ask(self, path: Path) -> bool:
        return self.ask is not None and real(path) == real(self.ask)

    def _check_ask(self, outputs: list[Path], request: intake.Request) -> list[Problem]:
        """Refuse a file that cannot take the questions, and warn of one that has answers but is no input."""
        if not self.ask:
            return []
        if any(map(self._is_ask, outputs)):
            raise InputError(_ASK_IS_OUTPUT.format(path=self.ask))
        check_outputs([workbook_path(self.ask)], request.tables, vetted=[self.ask])
        has_answers = any(row.answer for row in stored_rows(self.ask))
        if has_answers and not any(self._is_ask(source.path) for source in request.sources):
            return [Problem("answers-misplaced", Place(display_name(self.ask)))]
        return []


def run(job: Job, output: Path | None, export: Path | None, strict: bool) -> int:
    outputs = [workbook_path(output)] if output else []
    inventory = job.compute([*outputs, *(export_paths(export).values() if export else [])])

    writers: dict[Path, Writer] = dict.fromkeys(outputs, partial(write_results, inventory, job.lang, strict))
    job.write(writers | (export_writers(export, inventory, job.lang) if export else {}), inventory)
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
    status = _report(job.terminal, inventory, _SHOWN_BY_RUN, strict)
    for path in filter(None, (output, export)):
        job.terminal.say(WROTE.format(path=path))
    job.report_questions()
    return status


def check(job: Job, mark: Path | None, strict: bool) -> int:
    inventory = job.compute([], ignored=mark)
    writers: dict[Path, Writer] = {}
    kept: list[Path] = []
    if mark:
        writers, kept = mark_writers(mark, job.inputs, inventory, job.lang)
    job.write(writers, inventory, vetted=writers)
    status = _report(job.terminal, inventory, _SHOWN_BY_CHECK, strict)
    if mark:
        job.terminal.say(_MARKED.format(path=mark, count=len(writers)))
    for path in kept:
        job.terminal.say(_KEPT.format(path=path), COLOURS["warning"])
    job.report_questions()
    return status


def explain(job: Job, enterprise: str, output: Path | None) -> int:
    inventory = job.compute([workbook_path(output)] if output else [])

    shown = working.explain(inventory, enterprise, job.terminal.lang)
    if output:
        job.write(
            {output: partial(write_calculation, working.explain(inventory, enterprise, job.lang), job.lang)}, inventory
        )
    job.terminal.say(shown.title, "bold")
    for section in shown.sections:
        job.terminal.say()
        job.terminal.say(section.title, "bold")
        for step in section.steps:
            job.terminal.step(*step)
    unread = inventory.findings[(inventory.findings["severity"] == "error") & (inventory.findings["row"] < 0)]
    # A file that could not be read may hold more of this enterprise.
    _print_causes(job.terminal, by_cause(unread), _SHOWN_BY_RUN)
    if output:
        job.terminal.say(WROTE.format(path=output))
    return int(not shown.complete or bool(len(unread)))


def _report(terminal: Terminal, inventory: Inventory, limit: int, strict: bool) -> int:
    """Print the counts and the causes, and return the exit status."""

    terminal.say()
    terminal.say(counts_line(inventory), "bold")
    if inventory.request.own_efficiency:
        terminal.say(own_efficiency_line(inventory))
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
