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
from emissions_batch.core.values.periods import Period
from emissions_batch.report.output import check_outputs, export_paths, workbook_path
from emissions_batch.sheets.files import display_name, real, total_size
from emissions_batch.survey import intake
from emissions_batch.survey.bureau.sheets import BUREAU_SHEETS
from emissions_batch.survey.bureau.workbooks import rows_in_file
from emissions_batch.survey.request import Request, prepare
from emissions_batch.survey.settings import Options
from emissions_batch.ui.terminal import Terminal

if TYPE_CHECKING:
    from emissions_batch.model import Inventory

_QUICKLY_READ = 500_000
"""Bytes. Importing in another thread saves time only if there is more than this to read meanwhile."""
_TWO_OUTPUTS = Text("{path} 不能既作{title}又作别的输出。", "{path} cannot take both the {role} and another output.")


@dataclass(frozen=True)
class Job:
    terminal: Terminal
    lang: Lang
    inputs: list[Path]
    period: str | None
    options: Options
    reported: Period | None = None
    output: Path | None = None
    export: Path | None = None
    mark: Path | None = None
    ask: Path | None = None
    review: Path | None = None
    may_be_empty: bool = False
    """A roster without any survey will do."""
    first_year: int = 0
    """Older books in packages are passed over."""

    @property
    def rewritten(self) -> dict[str, Path]:
        """The bureau's workbooks that are to be written anew, by their role. They may be inputs too."""
        return {role: path for role, path in (("answers", self.ask), ("review", self.review)) if path}

    def compute(self) -> "Inventory":
        read = self.read()
        with self.terminal.progress(Text("核算", "Accounting")):
            from emissions_batch.pipeline import compute

            return compute(read)

    def read(self) -> intake.Intake:
        """Whatever would keep an output from being written is told before the long work."""
        outputs = [workbook_path(self.output)] if self.output else []
        outputs += export_paths(self.export, bool(self.reported)).values() if self.export else []
        request = self._request()
        check_outputs(outputs, [*request.tables, *(source.file for source in request.sources if source.named)])
        unused = self._check_rewritten(outputs, request)
        reading = self.terminal.progress(Text("读取文件", "Reading"), len(request.sources))
        with reading as advance, ThreadPoolExecutor(1) as background:
            if total_size(request.sources) > _QUICKLY_READ:
                background.submit(import_module, "emissions_batch.ui.commands.surveys")
            read = intake.read(request, parallel=True, advance=advance, may_be_empty=self.may_be_empty)
        check_outputs(outputs, read.protected, vetted=outputs)
        return replace(read, problems=read.problems + unused)

    def _request(self) -> Request:
        """A search of a folder passes over our own marked copies, unless they are asked for."""
        request = prepare(self.inputs, self.period, self.options, self.reported, self.first_year)
        copies = real(self.mark) if self.mark else None
        if not copies or any(real(path).is_relative_to(copies) for path in self.inputs):
            return request
        return replace(request, files=[s for s in request.files if not real(s.path).is_relative_to(copies)])

    def _check_rewritten(self, outputs: Sequence[Path], request: Request) -> list[Problem]:
        """Refuse a file that cannot be rewritten, and warn of one that is filled in but is no input."""
        taken, problems = set(map(real, outputs)), []
        for role, path in self.rewritten.items():
            kind = BUREAU_SHEETS[role]
            if real(path) in taken:
                raise InputError(_TWO_OUTPUTS.format(path=path, title=kind.title, role=role))
            taken.add(real(path))
            check_outputs([workbook_path(path)], request.tables, vetted=[path])
            is_filled_in = any(row.cells[kind.filled_in] for row in rows_in_file(kind, path))
            if is_filled_in and not any(real(source.path) == real(path) for source in request.sources):
                problems.append(Problem(kind.misplaced, Place(display_name(path))))
        return problems
