"""The tables that programs get, as CSV files or as DataFrames. Their names and columns are a promise."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.codes import message, public_code
from emissions_batch.core.language import Lang, localise
from emissions_batch.core.methods import MEASURED_METHODS
from emissions_batch.core.schemas.base import empty_table
from emissions_batch.core.schemas.lines import AMOUNTS
from emissions_batch.core.schemas.records import Reconciliation, Revisions
from emissions_batch.core.schemas.review import Doubts
from emissions_batch.core.schemas.summaries import MonthFigures
from emissions_batch.model import Inventory
from emissions_batch.report.output import Writer, export_paths
from emissions_batch.report.renaming import Renaming
from emissions_batch.report.review import namer_of
from emissions_batch.survey.forms.columns import carried_to
from emissions_batch.survey.review.listing import review_lines

CORRECTIONS = ["enterprise_id", "period", "action", "item", "typed", "corrected", "reason", "entry"]
CORRECTIONS += ["source_file", "source_sheet", "source_row", "handler", "date"]
_OF_PLACE = [*AMOUNTS, "incomplete", "reference_only", "emitted_stated"]


def _pick(table: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """The named columns; an unknown year is blank, and volumes are labelled as for reference only."""
    if "year" in names:
        table = table.assign(year=table["year"].astype("Int64").replace(0, pd.NA))
    if "reference_only" in names:
        table = table.assign(reference_only=table["unit"].isin(["m3", "Nm3"]))
    return table[names].reset_index(drop=True)


def _lines(inventory: Inventory, lang: Lang) -> pd.DataFrame:
    return _pick(
        inventory.survey.with_carried(inventory.ledger, "export"),
        [
            "enterprise_id",
            "enterprise_name",
            "region_code",
            "industry_code",
            "period",
            "stage",
            "pollutant",
            "unit",
            "coefficient",
            "coefficient_unit",
            "activity",
            "efficiency",
            "k",
            "reuse_rate",
            *AMOUNTS,
            "method",
            "source_file",
            "source_sheet",
            "source_row",
            "product",
            "material",
            "process",
            "technology",
            "k_method",
            "coefficient_cell",
            "reference_only",
            "capture",
            "emitted_stack",
            "emitted_fugitive",
            "answers",
            "working",
            "label",
            "footnote",
            "corrections",
            *("outlet", "concentration", "volume", "monitored", "content", "recovered", "cross_check"),
            *carried_to("export"),
        ],
    )


def _towns(inventory: Inventory, lang: Lang) -> pd.DataFrame:
    table = inventory.towns.assign(town=map_distinct(lambda town: town or "not assigned", inventory.towns["town"]))
    return _pick(table, ["region_code", "town", "year", "pollutant", "unit", *_OF_PLACE])


def _monthly(inventory: Inventory, lang: Lang) -> pd.DataFrame:
    table = inventory.monthly
    table = table.assign(month=map_distinct("{}-{:02}".format, table["year"], table["month"]))
    return _pick(
        table,
        [
            "level",
            "region_code",
            "month",
            "pollutant",
            "unit",
            "generated",
            "emitted",
            "allocated",
            "region_name",
            "reference_only",
            "due",
            "filed",
        ],
    )


def _audit(inventory: Inventory, lang: Lang) -> pd.DataFrame:
    return _pick(
        inventory.audit,
        [
            "enterprise_id",
            "period",
            "stage",
            "pollutant",
            "declared",
            "computed",
            "agrees",
            "likely_cause",
            "cause_detail",
            "amount_kind",
            "unit",
            "tolerance",
            "declared_generated",
            "generated",
            "declared_emitted",
            "emitted",
            "source_file",
            "source_sheet",
            "source_row",
        ],
    )


def _findings(inventory: Inventory, lang: Lang) -> pd.DataFrame:
    found = inventory.findings
    messages = map_distinct(
        lambda code, cause, topic: message(code, cause, lang, bool(topic)),
        found["code"],
        found[f"cause_{lang}"],
        found["topic"],
    )
    return _pick(
        found.assign(message=messages, code=map_distinct(public_code, found["code"])),
        ["severity", "code", "source_file", "source_sheet", "cell", "enterprise_id", "message", "value"],
    )


def _corrections(inventory: Inventory, lang: Lang) -> pd.DataFrame:
    table = inventory.corrections
    return _pick(table.assign(source_row=table["source_row"].astype("Int64").replace(0, pd.NA)), CORRECTIONS)


def _report(inventory: Inventory, lang: Lang) -> pd.DataFrame:
    """Empty unless a period is being reported. Where nothing was handed in, nothing is `revised`, not even 0."""
    report = inventory.month_report
    figures = report.figures if report else empty_table(MonthFigures)
    names = ["pollutant", "unit", "emitted", "previous_month", "same_month_last_year", "year_to_date", "like_for_like"]
    names += ["estimated_missing", "like_for_like_last_year", "generated", "allocated", "stated", "corrected"]
    names += ["too_high", "too_low", "region_code", "month", "reference_only", "revised", "revised_earlier"]
    names += MEASURED_METHODS
    revised = inventory.revisions.figures if inventory.revisions else empty_table(Reconciliation)
    revised = revised.groupby("pollutant")[["revised", "revised_earlier"]].sum()
    figures = figures.astype({"pollutant": "str"}).join(revised, on="pollutant", validate="one_to_one")
    return _pick(figures.assign(region_code=inventory.area.code, month=str(inventory.reported)), names)


def _revisions(inventory: Inventory, lang: Lang) -> pd.DataFrame:
    changes = inventory.revisions.changes if inventory.revisions else empty_table(Revisions)
    names = ["month", "enterprise_id", "pollutant", "handed_in", "now", "cause"]
    return _pick(changes, [*names, "change", "unit", "amount_kind", "enterprise_name", "region_code"])


def review_table(doubts: DataFrame[Doubts], inventory: Inventory, lang: Lang) -> pd.DataFrame:
    """Doubts or calls, as the review sheet lists them."""
    names = {"path": "source_file", "sheet": "source_sheet", "row": "source_row", "enterprise": "enterprise_name"}
    columns = ["path", "sheet", "row", "cell", "item", "typed", "expected", "suggestion", "enterprise_id", "enterprise"]
    columns += ["period", "pollutant", "tonnes", "share", "severity", "codes", "cause"]
    table = pd.DataFrame(review_lines(doubts, namer_of(inventory, Path()), lang), columns=columns).rename(columns=names)
    table = table.astype({"tonnes": "float64", "share": "float64"})
    return table.assign(
        source_row=table["source_row"].replace("", None).astype("float64").astype("Int64"), share=table["share"] / 100
    )


TABLES: dict[str, Callable[[Inventory, Lang], pd.DataFrame]] = {
    "lines": _lines,
    "enterprises": lambda inventory, lang: _pick(
        inventory.enterprises,
        [
            "enterprise_id",
            "enterprise_name",
            "region_code",
            "year",
            "pollutant",
            "unit",
            *AMOUNTS,
            "complete",
            "reference_only",
            "town",
            "emitted_stated",
            "not_covered",
        ],
    ),
    "regions": lambda inventory, lang: _pick(
        inventory.regions,
        ["level", "region_code", "region_name", "year", "pollutant", "unit", *_OF_PLACE],
    ),
    "towns": _towns,
    "monthly": _monthly,
    "estimates": lambda inventory, lang: _pick(
        inventory.estimates, ["region_code", "period", "generated", "emitted", "basis", "activity", "surveyed"]
    ),
    "audit": _audit,
    "findings": _findings,
    "corrections": _corrections,
    "report": _report,
    "revisions": _revisions,
}


def questions_table(questions: pd.DataFrame, lang: Lang) -> pd.DataFrame:
    """Each suggestion and choice is worded as the answers sheet takes it."""
    records = [
        (
            *asked.question,
            localise(asked.choices.suggestion, lang),
            asked.rows,
            asked.source_file,
            asked.source_sheet,
            asked.cell,
            getattr(asked, f"cause_{lang}"),
            [localise(choice, lang) for choice in asked.choices.offered],
        )
        for asked in questions.itertuples()
    ]
    names = [
        "category",
        "scope",
        "typed",
        "suggestion",
        "rows",
        "source_file",
        "source_sheet",
        "cell",
        "reason",
        "choices",
    ]
    return pd.DataFrame(records, columns=names)


def as_plain(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype(dict.fromkeys(table.select_dtypes("category").columns, "str"))


def export_writers(
    folder: Path, inventory: Inventory, lang: Lang, renaming: Renaming | None = None
) -> dict[Path, Writer]:
    """A package's exports have a `renaming` of its files."""

    def write(name: str, path: Path) -> None:
        table = TABLES[name](inventory, lang)
        write_csv(table.assign(**renaming.columns(table)) if renaming else table, path)

    return {path: partial(write, name) for name, path in export_paths(folder, bool(inventory.reported)).items()}


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """UTF-8 with a byte-order mark, without which Excel on a Chinese Windows reads GBK."""
    columns = {name: _column(values) for name, values in table.items()}
    with path.open("wb") as file:
        file.write(("\ufeff" + ",".join(columns) + "\n").encode())
        options = pyarrow.csv.WriteOptions(include_header=False, batch_size=16_384)
        pyarrow.csv.write_csv(pa.table(columns), file, options)


def _column(values: pd.Series) -> pa.Array:
    if pd.api.types.is_numeric_dtype(values):
        return pa.array(values, from_pandas=True)
    texts = values.astype("category").cat
    names = pa.array(texts.categories.astype("str").to_numpy(object), pa.string())
    # A spreadsheet would run these as formulas; the apostrophe keeps them text.
    names = pc.replace_substring_regex(names, r"^([=+\-@\t\r])", r"'\1")
    blank = np.asarray(texts.categories == "")[texts.codes]
    return pa.DictionaryArray.from_arrays(pa.array(texts.codes.to_numpy(), mask=blank), names)
