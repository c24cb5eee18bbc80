"""The Python API: the tables of `--export`, as DataFrames."""

from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from emissions_batch import pipeline
from emissions_batch.comparison.results import compare_results
from emissions_batch.comparison.stored import read_ledger, read_results
from emissions_batch.comparison.workbook import changes_table
from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Lang
from emissions_batch.model import Inventory
from emissions_batch.report import export
from emissions_batch.report.bureau import write_sheets
from emissions_batch.report.output import workbook_path, write_outputs
from emissions_batch.report.results.workbook import write_results
from emissions_batch.report.sheets_by_book import question_sheets, review_sheets
from emissions_batch.sheets.files import Source
from emissions_batch.sheets.frames import as_source, labels_by_row
from emissions_batch.survey import intake
from emissions_batch.survey.request import prepare, reported_period
from emissions_batch.survey.review.places import row_of
from emissions_batch.survey.settings import Options

__all__ = ["InputError", "Results", "compare", "run"]
StrPath = str | PathLike[str]
Input: TypeAlias = StrPath | pd.DataFrame


class Results:
    """What `run` returns. Each table is a fresh DataFrame with the columns of the export of the same name.

    If DataFrames were given, a table that names a row or a cell also has `source_index`: its label in that DataFrame.
    """

    def __init__(self, inventory: Inventory, lang: Lang, labels: Mapping[str, Mapping[int, Any]] | None = None) -> None:
        self._inventory, self._lang, self._labels = inventory, lang, labels

    def _table(self, name: str) -> pd.DataFrame:
        return self._with_labels(export.as_plain(export.TABLES[name](self._inventory, self._lang)))

    def _with_labels(self, table: pd.DataFrame) -> pd.DataFrame:
        if not self._labels or "source_file" not in table:
            return table
        rows = table["source_row"] if "source_row" in table else [row_of(cell) or 0 for cell in table["cell"]]
        labels = [self._labels.get(file, {}).get(row) for file, row in zip(table["source_file"], rows, strict=True)]
        return table.assign(source_index=pd.Series(labels, table.index, object))

    @property
    def lines(self) -> pd.DataFrame:
        return self._table("lines")

    @property
    def enterprises(self) -> pd.DataFrame:
        return self._table("enterprises")

    @property
    def regions(self) -> pd.DataFrame:
        return self._table("regions")

    @property
    def towns(self) -> pd.DataFrame:
        return self._table("towns")

    @property
    def monthly(self) -> pd.DataFrame:
        return self._table("monthly")

    @property
    def report(self) -> pd.DataFrame:
        """The figures of the period that is being reported; empty without one."""
        return self._table("report")

    @property
    def revisions(self) -> pd.DataFrame:
        """What has changed in the months that were handed in; empty unless a period is being reported."""
        return self._table("revisions")

    @property
    def estimates(self) -> pd.DataFrame:
        return self._table("estimates")

    @property
    def audit(self) -> pd.DataFrame:
        return self._table("audit")

    @property
    def findings(self) -> pd.DataFrame:
        return self._table("findings")

    @property
    def questions(self) -> pd.DataFrame:
        """What is in doubt and has no answer yet, most rows affected first."""
        return self._with_labels(export.questions_table(self._questions, self._lang))

    @property
    def review(self) -> pd.DataFrame:
        """The open errors and warnings of the forms, by place, greatest effect first."""
        return self._with_labels(export.review_table(self._inventory.doubts, self._inventory, self._lang))

    @property
    def calls(self) -> pd.DataFrame:
        """The factories that are most worth a call, each with one cell and its reason. They are no findings."""
        calls = export.review_table(self._inventory.calls, self._inventory, self._lang)
        return self._with_labels(calls.drop(columns=["suggestion", "severity"]))

    @property
    def corrections(self) -> pd.DataFrame:
        return self._table("corrections")

    @cached_property
    def _questions(self) -> pd.DataFrame:
        return pipeline.open_questions(self._inventory)

    @property
    def complete(self) -> bool:
        """Whether no error held anything back."""
        return not self._inventory.count("error")

    def write_workbook(self, path: StrPath) -> None:
        writer = partial(write_results, self._inventory, self._lang, False)
        write_outputs({workbook_path(Path(path)): writer}, self._inventory.intake.protected)

    def write_questions(self, path: StrPath) -> None:
        """Write the questions as `--ask` does. The answers and remarks that the file already holds are kept."""
        write_sheets(question_sheets(self._inventory, self._questions, workbook_path(Path(path)), self._lang).revisions)

    def write_review(self, path: StrPath) -> None:
        """Write the review sheet as `--review` does. The entries that the file already holds are kept."""
        write_sheets(review_sheets(self._inventory, workbook_path(Path(path)), self._lang).revisions)

    def export(self, folder: StrPath) -> None:
        write_outputs(
            export.export_writers(Path(folder), self._inventory, self._lang), self._inventory.intake.protected
        )


def run(
    inputs: Input | Iterable[Input],
    *,
    coefficients: Input | Iterable[Input] = (),
    period: str | None = None,
    assume_k: float | None = None,
    lang: Lang = "zh",
    own_efficiency: bool | None = None,
    stated_coefficients: bool | None = None,
    month: str | None = None,
    report: str | None = None,
    measured: bool | None = None,
) -> Results:
    """Account for survey files, folders and DataFrames. Nothing is written. Raises InputError if nothing can be done.

    An option that is not given is taken from the folder's settings.
    """
    if lang not in ("zh", "en"):
        raise ValueError(f"lang must be 'zh' or 'en', not {lang!r}")
    surveys, labels = _sources(inputs, "DataFrame")
    tables, labels_in_tables = _sources(coefficients, "coefficients")
    options = Options(tables, assume_k, own_efficiency, stated_coefficients, measured)
    request = prepare(surveys, period, options, reported_period(report, month))
    return Results(pipeline.compute(intake.read(request)), lang, labels | labels_in_tables)


def compare(old: Input, new: Input) -> pd.DataFrame:
    """The table of changes.csv for two results workbooks. A DataFrame stands for one by its ledger sheet."""
    sources, _ = _sources([old, new], "DataFrame")
    stored = (read_results(source) if isinstance(source, Path) else read_ledger(source) for source in sources)
    return export.as_plain(changes_table(compare_results(*stored)))


def _sources(given: Input | Iterable[Input], kind: str) -> tuple[list[Path | Source], dict[str, dict[int, Any]]]:
    """The paths and the DataFrames as inputs, and each DataFrame's labels. They are named <kind 1>, <kind 2>, …"""
    sources: list[Path | Source] = []
    labels: dict[str, dict[int, Any]] = {}
    for item in [given] if isinstance(given, str | PathLike | pd.DataFrame) else given:
        if isinstance(item, pd.DataFrame):
            name = f"<{kind} {len(labels) + 1}>"
            sources.append(as_source(item, name))
            labels[name] = labels_by_row(item)
        else:
            sources.append(Path(item))
    return sources, labels
