"""Read the ledger back from a results workbook, in either language, and whatever has re-saved it."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from emissions_batch.comparison.excerpts import DistinctCells, top_rows
from emissions_batch.comparison.reasons import OPTIONS
from emissions_batch.comparison.results import Stored
from emissions_batch.core.categoricals import choose_text, concat_keeping_categories, take_texts
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import SEVERITIES, InputError, Place, Problem, UnreadableError
from emissions_batch.core.language import Text
from emissions_batch.core.methods import BALANCE, COEFFICIENT, MONITORING
from emissions_batch.core.schemas.base import only_columns_of
from emissions_batch.core.schemas.changes import StoredLines
from emissions_batch.core.values.numbers import parse_number
from emissions_batch.core.values.periods import Period
from emissions_batch.inventory.changes import period_or_unknown
from emissions_batch.methods.lines import worked_out
from emissions_batch.report.labels import FORMAT_LABEL, FORMAT_VERSION, HEADERS, NO, WORDS, YES
from emissions_batch.report.results.ledger import INPUTS
from emissions_batch.sheets.files import Source, display_name
from emissions_batch.sheets.grid import Grid, column_letter
from emissions_batch.sheets.reading.cell_text import UNCOMPUTED
from emissions_batch.sheets.reading.formats import read_file, read_source
from emissions_batch.sheets.reading.xlsx import Excerpt
from emissions_batch.survey.books.packages import looks_like_package, open_package

_TEXTS = [
    "enterprise_id",
    "enterprise_name",
    "region_code",
    "industry_code",
    "period",
    "stage",
    "pollutant",
    "unit",
    "quantity_unit",
    "basis",
    "combination",
    "technology_used",
]
_NUMBERS = ["quantity", "conversion", "coefficient", "factor", "efficiency", "k", "reuse_rate", "generated", "emitted"]
_OF_MEASURED = ["content", "recovered", "concentration", "flow", "emission_hours", "volume", "monitored"]
_OF_MEASURED += ["replaced_generated", "capture"]
_OPTIONAL = ["used_key", "own_removal", "method", *_OF_MEASURED]
_ENTERPRISES = ["enterprise_id", "region_code", "year", "complete"]
_FINDINGS = ["severity", "source_file", "enterprise_id"]
_CORRECTIONS = ["enterprise_id", "action", "item", "typed", "corrected", "source_sheet", "source_row"]
_FIGURES = ["used", "coefficient", "efficiency", "coefficient_key", "efficiency_key"]
_UNREADABLE = Text("无法读取结果工作簿：", "A results workbook cannot be read:")
_NOT_RESULTS = Text(
    "{file} 不是本程序保存的结果工作簿，或其台账、运行记录已被删改。",
    "{file} is not a results workbook of ours, or has lost its ledger or run record.",
)
_NO_LEDGER = Text(
    "{file} 不是结果工作簿中的“核算台账”表。", "{file} is not the Ledger sheet (核算台账) of a results workbook."
)
_TOO_NEW = Text(
    "{file} 的格式版本为 {version}，请升级 emissions-batch。",
    "{file} has format version {version}; upgrade emissions-batch.",
)
_BAD_CELL = Text(
    "{place}：“{value}”不是数，或与本行的输入不符（公式被覆盖了？）。请恢复该单元格，或重新运行。",
    '{place}: "{value}" is no number, or does not follow from the line\'s inputs (an overwritten formula?).'
    " Restore the cell, or run again.",
)
_OUT_OF_RANGE = Text(
    "{place}：“{value}”超出了范围。效率、k 和回用率应在 0 到 1 之间，其他的数不能为负。",
    '{place}: "{value}" is out of range. Efficiencies, k and reuse rates are from 0 to 1, and no number is negative.',
)


def read_results(path: Path) -> Stored:
    """Those of a workbook, or of the one in a package."""
    if not looks_like_package(path):
        return _read_workbook(path, display_name(path))
    package = open_package(Source(path, display_name(path), named=True, direct=True), in_full=True)
    if isinstance(package, Problem):
        raise InputError(_UNREADABLE, [package])
    with TemporaryDirectory() as folder:
        (workbook := Path(folder, "results.xlsx")).write_bytes(package.results())
        return _read_workbook(workbook, package.name)


def _read_workbook(path: Path, name: str) -> Stored:
    """Edited inputs are honoured."""
    tops = _grids(path, lambda _, file: top_rows(file))
    needed = {grid.name: DistinctCells(letters) for grid in tops if (letters := _needed_columns(grid))}
    grids = _grids(path, lambda sheet, file: needed[sheet].excerpt(file) if sheet in needed else b"")
    grids = [needed[grid.name].restored(grid) for grid in grids if grid.name in needed]
    version, options, reported = _run_record(tops)
    if version.isdigit() and int(version) > FORMAT_VERSION:
        raise InputError(_TOO_NEW.format(file=name, version=version))
    figures = _figures(grids)
    pages = [page for grid in grids if (page := _page(name, grid, figures)) is not None]
    if not version.isdigit() or not pages:
        raise InputError(_NOT_RESULTS.format(file=name))
    listed = [page for grid in grids if (page := _texts(grid, _ENTERPRISES)) is not None]
    incomplete = [page.loc[page["complete"].isin(list(NO)), ["enterprise_id", "region_code"]] for page in listed]
    found = [page for grid in grids if (page := _texts(grid, _FINDINGS)) is not None]
    unread = sum(
        int((page["severity"].isin(list(SEVERITIES["error"])) & (page["enterprise_id"] == "")).sum()) for page in found
    )
    lines = StoredLines.validate(concat_keeping_categories(pages), inplace=True)
    held = {tuple(site) for page in incomplete for site in page.to_numpy()}
    return Stored(lines, held, unread, _corrections(grids), options, reported)


def read_ledger(source: Source) -> Stored:
    """The ledger's sheet alone. It does not say who was held back, nor under which options."""
    documents = list(read_source(source))
    if problems := [document.problem for document in documents if document.problem]:
        raise InputError(_UNREADABLE, problems)
    lines = _page(source.name, documents[0].grids[0], None)
    if lines is None:
        raise InputError(_NO_LEDGER.format(file=source.name))
    return Stored(StoredLines.validate(lines, inplace=True), set(), 0, _corrections([]), {})


def _run_record(tops: Sequence[Grid]) -> tuple[str, dict[str, str], Period | None]:
    """The format's version, the options, and the reported period. Yes and no are always given in English."""
    for grid in (grid for grid in tops if grid.codes.shape[1] > 1):
        facts = dict(grid.texts(row)[:2] for row in range(min(15, len(grid.rows))))
        if version := next((facts[label] for label in FORMAT_LABEL if label in facts), ""):
            in_english = {YES.zh: YES.en, NO.zh: NO.en}
            options = {name: in_english.get(facts[name], facts[name]) for name in OPTIONS if name in facts}
            reported = period_or_unknown(facts.get("--month", ""))
            return version, options, reported if reported.year else None
    return "", {}, None


def _corrections(grids: Sequence[Grid]) -> pd.DataFrame:
    pages = [page.astype("str") for grid in grids if (page := _texts(grid, _CORRECTIONS)) is not None]
    found = pd.concat(pages) if pages else pd.DataFrame(columns=_CORRECTIONS, dtype="str")
    changing = [word for action in ("corrected", "left_out", "counted") for word in WORDS["action"][action]]
    found = found[found["action"].isin(changing)]
    return found.assign(words=(found["item"] + " " + found["typed"] + " → " + found["corrected"]).str.strip())


def _grids(path: Path, excerpt: Excerpt) -> list[Grid]:
    documents = list(read_file(path, display_name(path), outputs=True, excerpt=excerpt))
    if problems := [document.problem for document in documents if document.problem]:
        raise InputError(_UNREADABLE, problems)
    return documents[0].grids if len(documents) == 1 else []


def _needed_columns(grid: Grid) -> list[str]:
    """Their letters; none on a sheet that `compare` does not read."""
    for names in ([*_TEXTS, *_NUMBERS], _ENTERPRISES, _FINDINGS, _CORRECTIONS, _FIGURES):
        if _columns(grid, names):
            found = filter(None, (_columns(grid, names), *(_columns(grid, [name]) for name in _OPTIONAL)))
            return [column_letter(int(grid.columns[column])) for _, columns in found for column in columns.values()]
    return []


def _columns(grid: Grid, names: Sequence[str]) -> tuple[int, dict[str, int]] | None:
    """The header row that has all these columns, and where they are."""
    keys = {header: name for name in names for header in HEADERS[name]}
    for row in range(min(10, len(grid.rows))):
        columns = {keys[text]: column for column, text in enumerate(grid.texts(row)) if text in keys}
        if columns.keys() == set(names):
            return row, columns
    return None


def _texts(grid: Grid, names: Sequence[str]) -> pd.DataFrame | None:
    if not (found := _columns(grid, names)):
        return None
    return pd.DataFrame(
        {name: _cells(grid, slice(found[0] + 1, None), name, column) for name, column in found[1].items()}
    )


def _cells(grid: Grid, rows: Any, name: str, column: int) -> pd.Series:
    """Words such as 未知 come back as their codes."""
    ids, used = pd.factorize(grid.codes[rows, column])
    words = WORDS.get(name, {}) if name in (*_TEXTS, "method") else {}
    coded = {text: code for code, texts in words.items() for text in texts}
    return pd.Series(take_texts([coded.get(grid.values[code], grid.values[code]) for code in used], ids))


def _figures(grids: Sequence[Grid]) -> pd.DataFrame | None:
    """The sheet of coefficients by number, for a workbook that was saved without its formulas' values."""
    found = next((page for grid in grids if (page := _texts(grid, _FIGURES)) is not None), None)
    if found is None:
        return None
    found = found.astype(str).drop_duplicates("used").set_index("used")
    for name in ("coefficient", "efficiency"):
        found[name] = found[name].mask(found[name] == UNCOMPUTED, found[f"{name}_key"].map(found[name]))
    return found


def _page(file: str, grid: Grid, figures: pd.DataFrame | None) -> pd.DataFrame | None:
    if not (found := _columns(grid, [*_TEXTS, *_NUMBERS])):
        return None
    header_row, columns = found
    for name in _OPTIONAL:
        columns |= (_columns(grid, [name]) or (0, {}))[1]
    rows = header_row + 1 + np.flatnonzero(grid.codes[header_row + 1 :, columns["pollutant"]])

    @cache
    def cells(name: str) -> pd.Series:
        own = _cells(grid, rows, name, columns[name])
        if figures is None or name not in figures or "used_key" not in columns or UNCOMPUTED not in own.cat.categories:
            return own
        is_listed = (own == UNCOMPUTED) & (
            cells("capture") == "" if name == "efficiency" and "capture" in columns else True
        )
        listed = cells("used_key").astype(str).map(figures[name]).fillna(UNCOMPUTED)
        return listed.where(is_listed, own.astype(str)).astype("category")

    def refuse(name: str, wrong: pd.Series, message: Text = _BAD_CELL) -> None:
        if wrong.any():
            place = Place(file, grid.name, grid.address(rows[wrong.argmax()], columns[name]))
            raise InputError(message.format(place=place, value=cells(name)[wrong.argmax()]))

    table = pd.DataFrame(
        {name: cells(name) for name in _TEXTS}
        | {name: map_distinct(_number, cells(name), returns=float) for name in _NUMBERS}
    )
    table["method"] = cells("method") if "method" in columns else pd.Series(COEFFICIENT, table.index, "category")
    for name in _OF_MEASURED:
        table[name] = map_distinct(_number, cells(name), returns=float) if name in columns else np.nan
    for name, is_needed in _needed_figures(table).items():
        if name in columns:
            refuse(name, table[name].isna() & (is_needed | (cells(name) != "")))
    for name in (name for name in INPUTS if name in columns):
        values = table[name] if name in table else map_distinct(_number, cells(name), returns=float)
        refuse(name, (values < 0) | (values > INPUTS[name]), _OUT_OF_RANGE)
    table = table.fillna({"efficiency": 0, "k": 0, "reuse_rate": 0, "recovered": 0})
    computed = worked_out(table)
    for name in ("generated", "emitted"):
        refuse(name, (table[name] - computed[name]).abs() > 1e-9 * computed["generated"] + 1e-12)
    amount_kind = choose_text(cells("emitted") == "", "generated", "emitted")  # solid waste is only generated
    return only_columns_of(computed.assign(amount=computed["emitted"], amount_kind=amount_kind), StoredLines)


def _needed_figures(lines: pd.DataFrame) -> dict[str, pd.Series | bool]:
    """For each figure that is typed or looked up: which lines cannot do without it."""
    is_monitored, is_balance = lines["method"].isin(MONITORING), lines["method"] == BALANCE
    has_no_result = is_monitored & lines["monitored"].isna()
    return {
        **dict.fromkeys(("quantity", "conversion"), ~is_monitored),
        "coefficient": ~is_monitored & ~is_balance,
        "factor": (~is_monitored & ~is_balance) | has_no_result,
        "content": is_balance,
        "concentration": has_no_result,
        **dict.fromkeys(("flow", "emission_hours"), has_no_result & lines["volume"].isna()),
        **dict.fromkeys(("efficiency", "k", "reuse_rate", "recovered", "replaced_generated"), False),
    }


def _number(text: str) -> float:
    if text.replace(".", "", 1).isdecimal():
        return float(text)
    try:
        number = parse_number(text)
    except UnreadableError:
        return np.nan
    return {"": number.value, "%": number.value / 100}.get(number.unit, np.nan)
