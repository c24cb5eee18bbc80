"""What run, check and explain share: from their options to an inventory.

This module imports no pandas. So a mistake in the options is told at once, and pandas loads while the files are read.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from emissions_batch.core.findings.codes import InputError, Place, Problem
from emissions_batch.core.language import Lang, Text
from emissions_batch.report.output import check_outputs, export_paths, workbook_path
from emissions_batch.sheets.files import display_name, real, total_size
from emissions_batch.survey import intake
from emissions_batch.survey.questions.workbook import stored_rows
from emissions_batch.ui.terminal import Terminal

if TYPE_CHECKING:
    from emissions_batch.inventory.model import Inventory

_QUICKLY_READ = 500_000
"""Bytes. Importing in another thread saves time only if there is more than this to read meanwhile."""
_ASK_IS_OUTPUT = Text("{path} 不能既作对照表又作结果。", "{path} cannot take both the questions and the results.")


@dataclass(frozen=True)
class Job:
    terminal: Terminal
    lang: Lang
    inputs: list[Path]
    coefficients: list[Path]
    period: str | None
    assume_k: float | None
    own_efficiency: bool
    output: Path | None = None
    export: Path | None = None
    mark: Path | None = None
    ask: Path | None = None

    def compute(self) -> "Inventory":
        """Whatever would keep an output from being written is told before the long work."""
        outputs = [workbook_path(self.output)] if self.output else []
        outputs += export_paths(self.export).values() if self.export else []
        request = self._request()
        check_outputs(outputs, [*request.tables, *(source.path for source in request.sources if source.named)])
        unused = self._check_ask(outputs, request)
        reading = self.terminal.progress(Text("读取文件", "Reading"), len(request.sources))
        with reading as advance, ThreadPoolExecutor(1) as background:
            if total_size(request.sources) > _QUICKLY_READ:
                background.submit(import_module, "emissions_batch.ui.commands.surveys")
            read = intake.read(request, parallel=True, advance=advance)
        check_outputs(outputs, read.protected, vetted=outputs)
        with self.terminal.progress(Text("核算", "Accounting")):
            from emissions_batch.pipeline import compute

            return compute(replace(read, problems=read.problems + unused))

    def is_ask(self, path: Path) -> bool:
        return self.ask is not None and real(path) == real(self.ask)

    def _request(self) -> intake.Request:
        """A search of a folder passes over our own marked copies, unless they are asked for."""
        request = intake.prepare(self.inputs, self.coefficients, self.period, self.assume_k, self.own_efficiency)
        copies = real(self.mark) if self.mark else None
        if not copies or any(real(path).is_relative_to(copies) for path in self.inputs):
            return request
        return replace(request, sources=[s for s in request.sources if not real(s.path).is_relative_to(copies)])

    def _check_ask(self, outputs: Sequence[Path], request: intake.Request) -> list[Problem]:
        """Refuse a file that cannot take the questions, and warn of one that has answers but is no input."""
        if not self.ask:
            return []
        if any(map(self.is_ask, outputs)):
            raise InputError(_ASK_IS_OUTPUT.format(path=self.ask))
        check_outputs([workbook_path(self.ask)], request.tables, vetted=[self.ask])
        has_answers = any(row.answer for row in stored_rows(self.ask))
        if has_answers and not any(self.is_ask(source.path) for source in request.sources):
            return [Problem("answers-misplaced", Place(display_name(self.ask)))]
        return []
