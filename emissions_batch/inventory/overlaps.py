"""No double counting: copies, conflicting files, and periods within periods."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.catalog import VOCS
from emissions_batch.coefficients.model import Entry
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.frames import group_ids, where
from emissions_batch.core.schemas.lines import Lines
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.shortcuts import arrays, joined_to, selected
from emissions_batch.inventory.repeats import count_once
from emissions_batch.survey.cleaning.copies import across_sheets
from emissions_batch.survey.cleaning.periods import MONTHS, overlap, shares_a_month
from emissions_batch.survey.cleaning.tables import Survey

_SERIES = ["site", "year", "industry_code", "combination", "pollutant", "label"]
"""The lines of one series are one stage's emission of one pollutant, in the periods of one year."""
_CORRECTION = re.compile("更正|修[改订正]|改正|重报|以此为准")
_CONTENT = ["product", "material", "activity"]
_FIGURES = ["coefficient", "efficiency", "k", "reuse_rate", "held"]


def reconcile(lines: DataFrame[Lines], survey: Survey, entries: Sequence[Entry]) -> tuple[pd.DataFrame, Findings]:
    """For each line, whether it is `copied`, `held` or `counted`. If one line of a row overlaps, all are held."""
    rows = survey.rows
    lines = lines[["row", "method", "entry", "basis", "combination", "pollutant", "label", *_CONTENT, *_FIGURES]]
    lines = joined_to(lines, rows, ["site", "year", "period", "industry_code", *MONTHS])
    lines["series"] = group_ids(*arrays(lines, _SERIES))
    lines["subject"] = group_ids(*arrays(lines, ("series", *MONTHS)))

    repeated = lines[lines["subject"].duplicated(keep=False)]
    repeated = repeated.assign(figures=_figures(repeated))
    repeats, in_sheets = across_sheets(repeated[["row", "subject", "figures"]], rows, "id")
    copied, conflict = (repeats[name].reindex(lines.index, fill_value=False) for name in ("copied", "conflict"))
    once, in_forms = count_once(lines[~copied & ~conflict], survey.stages, rows, entries)
    copied, conflict = (
        copied | lines.index.isin(once.index[once["repeats"]]),
        conflict | lines.index.isin(once.index[once["unclear"]]),
    )
    side_by_side = repeated[~(copied | conflict | lines["held"])[repeated.index]]
    twins = _twins(side_by_side, survey) + _corrected(side_by_side, rows)

    nested, in_periods = _nested_periods(selected(lines, ~copied, ["row", "series", "subject", *MONTHS]), rows)
    overlaps = conflict | lines.index.isin(nested)
    is_voc = (lines["pollutant"] == VOCS) & ~copied & ~overlaps & ~lines["held"]
    both = _both_methods(selected(lines, is_voc, ["row", "method", "site", "year", *MONTHS]))

    held = (lines["held"] | lines["row"].isin(lines["row"][overlaps])) & ~copied
    status = pd.DataFrame({"copied": copied, "held": held, "counted": ~copied & ~held})
    return status, in_sheets + in_forms + twins + in_periods + both


def _figures(lines: pd.DataFrame) -> np.ndarray:
    """Number the distinct figures. The same amount in another unit is the same, to 11 significant digits."""
    mantissa, exponent = np.frexp(lines["activity"].to_numpy())
    return group_ids(mantissa.round(11), exponent, *arrays(lines, _FIGURES))


def _twins(lines: pd.DataFrame, survey: Survey) -> Findings:
    """Like rows on one sheet are two production lines, unless someone pasted one twice."""
    if lines.empty:
        return []
    lines = lines.assign(content=group_ids(*arrays(lines, ("subject", "figures", "product", "material"))))
    contents = lines.pivot(index="row", columns=["pollutant", "label"], values="content")
    found = survey.rows.loc[contents.index, ["row", "sheet", "remark", "source_row"]].reset_index(drop=True)
    found = found.merge(survey.stages[["row", "line", "outlet"]], "left", on="row", validate="one_to_one")
    alike = group_ids(
        *(found[name] for name in ("sheet", "remark", "line", "outlet")), *(contents[name] for name in contents)
    )
    first = found.groupby(alike)[["row", "source_row"]].transform("first")
    return flag("rows-identical", found["row"][found["row"] != first["row"]], "id", other=first["source_row"])


def _corrected(lines: pd.DataFrame, rows: DataFrame[Rows]) -> Findings:
    """A row that calls itself a correction, while the one that it corrects still stands."""
    is_correction = where(_CORRECTION.search, rows["remark"].array[lines["row"]])
    if not is_correction.any():
        return []
    first = lines.groupby("subject")["row"].transform("first")
    found = lines[is_correction & (lines["row"] != first)].drop_duplicates("row")
    return flag("row-corrects", found["row"], "remark", other=describe(first[found.index], rows))


def _nested_periods(lines: pd.DataFrame, rows: DataFrame[Rows]) -> tuple[pd.Index, Findings]:
    """The lines whose period overlaps another of the same series that is no longer."""
    periods = lines.drop_duplicates("subject", keep="last")
    periods = periods.assign(length=periods["last_month"] - periods["first_month"] + 1)
    periods = periods[periods["series"].duplicated(keep=False)]
    if not (periods["length"] > 1).any():
        return pd.Index([]), []
    pairs = periods[periods["length"] > 1].merge(periods, on="series", suffixes=("", "_other"))
    pairs = pairs[
        overlap(pairs) & (pairs["subject"] != pairs["subject_other"]) & (pairs["length_other"] <= pairs["length"])
    ]
    if pairs.empty:
        return pd.Index([]), []
    earliest = pairs.sort_values(["last_month_other", "length_other"]).drop_duplicates("subject")
    nested = lines.join(earliest.set_index("subject")["row_other"], on="subject", how="inner")
    once = nested.drop_duplicates("row")
    details = {"period": once["row_other"].map(rows["period"]), "other": describe(once["row_other"], rows)}
    return nested.index, flag("period-overlap", once["row"], "period", **details)


def _both_methods(vocs: pd.DataFrame) -> Findings:
    by_guide = vocs[vocs["method"] == "guangdong"]
    by_table = vocs[(vocs["method"] != "guangdong") & vocs["site"].isin(by_guide["site"])]
    both = by_guide[shares_a_month(by_guide, by_table, ["site", "year"])]
    return flag("both-methods", both.drop_duplicates(["site", "year", *MONTHS])["row"], "id")
