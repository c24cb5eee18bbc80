"""The command that reads results: compare."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from emissions_batch.comparison.results import compare_results
from emissions_batch.comparison.stored import read_results
from emissions_batch.comparison.workbook import cautions_of, changes_table, write_changes
from emissions_batch.core.language import Lang, Text
from emissions_batch.inventory.changes import PARTS
from emissions_batch.report.export import write_csv
from emissions_batch.report.labels import HEADERS, word
from emissions_batch.report.output import Writer, check_outputs, workbook_path, write_outputs
from emissions_batch.sheets.files import display_name
from emissions_batch.ui.terminal import COLOURS, WROTE, Terminal, amount


def compare(terminal: Terminal, lang: Lang, old: Path, new: Path, output: Path, export: Path | None) -> None:
    check_outputs([workbook_path(output), *([export / "changes.csv"] if export else [])], [old, new])
    with terminal.progress(Text("比较", "Comparing")):
        with ThreadPoolExecutor(2) as readers:  # much of the reading releases the GIL
            comparison = compare_results(*readers.map(read_results, (old, new)))
        writers: dict[Path, Writer] = {
            output: partial(write_changes, comparison, display_name(old), display_name(new), lang)
        }
        if export:
            writers[export / "changes.csv"] = partial(write_csv, changes_table(comparison))
        write_outputs(writers, [old, new])
    for total in comparison.totals.itertuples():
        unit = word("unit", total.unit, terminal.lang)
        terminal.say(f"{total.years} {total.pollutant}: {amount(total.old)} → {amount(total.new)} {unit}", "bold")
        for name in (name for name in PARTS if getattr(total, name)):
            terminal.say(f"  {HEADERS[name].get(terminal.lang)}: {amount(getattr(total, name))}")
    for line in cautions_of(comparison):
        terminal.say(line, COLOURS["warning"])
    for path in writers:
        terminal.say(WROTE.format(path=path))
