"""The commands that write and check packages: hand-in and verify."""

from dataclasses import replace
from pathlib import Path

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.periods import Period
from emissions_batch.model import Inventory
from emissions_batch.report.output import check_outputs, write_outputs
from emissions_batch.report.packing import package_name, period_to_hand_in, write_package
from emissions_batch.sheets.files import display_name, exists, find_files, names_to_try, outer_name, real
from emissions_batch.survey.books.manifest import RESULTS
from emissions_batch.survey.cleaning.periods import within
from emissions_batch.ui.commands.job import Job
from emissions_batch.ui.commands.surveys import sum_up
from emissions_batch.ui.terminal import COLOURS, Terminal
from emissions_batch.verification import verifying

_NO_PERIOD = Text("请用 --report 给出要上报的月、季或年。", "Give the month, quarter or year after --report.")
_NOT_ZIP = Text("上报包的文件名应以 .zip 结尾：{path}", "A package's name must end in .zip: {path}")
_EXISTS = Text(
    "{path} 已经存在。上报包不会被覆盖，请换一个文件名。",
    "{path} exists, and a package is never replaced. Choose another name.",
)
_WHERE = Text(
    "这一期的报表不在同一个文件夹里。请用 -o 指定上报包的位置。",
    "The period's forms are not in one folder. Say with -o where the package is to go.",
)
_HANDED_IN = Text("已写入上报包 {path}", "Wrote the package {path}")
_NO_RECORD = Text(
    "以后的报告只与输入文件夹的“结果”里的上报包比较。要列出往期修订，请在那里放一份。",
    "Later reports are set only against the packages in an input folder's 结果. For revisions, put a copy there.",
)


def hand_in(job: Job, output: Path | None, strict: bool) -> int:
    """Last year's book goes with it, for the comparisons. An older one would make each year's package larger."""
    if not job.reported:
        raise InputError(_NO_PERIOD)
    if output:
        if output.suffix.lower() != ".zip":
            raise InputError(_NOT_ZIP.format(path=output))
        _require_free(output)
        check_outputs([output], [])
    inventory = replace(job, first_year=job.reported.year - 1).compute()
    period = period_to_hand_in(inventory)
    named = output or _home(inventory, period) / RESULTS / package_name(inventory, job.lang)
    path = output or next(path for path in names_to_try(named) if not exists(path))

    def write(temporary: Path) -> None:
        write_package(inventory, job.lang, temporary)
        _require_free(path)

    with job.terminal.progress(Text("写入上报包", "Writing the package")):
        write_outputs({path: write})
    status = sum_up(job, inventory, strict)
    job.terminal.say(_HANDED_IN.format(path=path))
    folder = real(path).parent
    if (folder.parent if folder.name == RESULTS else folder) not in map(real, job.inputs):
        job.terminal.say(_NO_RECORD)
    return status


def _require_free(path: Path) -> None:
    if exists(path):
        raise InputError(_EXISTS.format(path=path))


def _home(inventory: Inventory, period: Period) -> Path:
    """The input folder that holds the period's forms; or the one in which they lie, if each was named."""
    sources = {source.name: source for source in inventory.intake.sources}
    rows = within(inventory.prepared.standing, period)
    forms = [sources[outer_name(name, sources)] for name in rows["source_file"].unique()]
    folders = [set(form.found_in) for form in forms if form.found_in] or [{form.file.parent} for form in forms]
    if not (common := set.intersection(*folders)):
        raise InputError(_WHERE)
    return max(common, key=lambda folder: len(real(folder).parts))


def verify(terminal: Terminal, lang: Lang, path: Path) -> int:
    find_files([path])  # it says if there is no such file
    with terminal.progress(Text("检验", "Checking")):
        verdict = verifying.verify(path, display_name(path))
    terminal.say(verdict.summary, COLOURS["error"] if verdict.differences else None)
    for difference in verdict.differences:
        terminal.say(f"  {difference.get(terminal.lang)}")
    return int(bool(verdict.differences))
