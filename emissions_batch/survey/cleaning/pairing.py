"""Which row of an earlier year-to-date report each row continues. Rows pair by what they are, never by their order."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values.text import key
from emissions_batch.survey.cleaning.periods import MONTHS, shares_a_month
from emissions_batch.survey.cleaning.tables import Survey

_STAGE_WORDS = ["industry", "stage", "product", "material", "process", "pollutant", "line", "outlet"]
_SITE_YEAR = ["site", "year"]
_IN_ONE_REPORT = ["subject", "sheet", "last_month"]


def rows_before(survey: Survey) -> tuple[pd.Series, Findings]:
    """For each row that is to be differenced, the row that reaches to the month before it."""
    (stages, in_stages), (materials, in_materials) = (
        _paired(table, survey.rows) for table in (_stages(survey), _materials(survey))
    )
    return pd.concat([stages, materials]), in_stages + in_materials


def _stages(survey: Survey) -> pd.DataFrame:
    """Each `row` with its `size` and `field`, and numbers for its `words`, `treatment`, `rates` and `figures`."""
    stages, treatments = survey.stages, survey.treatments
    treatments = treatments.assign(treatment=map_distinct(key, treatments["technology"]).astype("str"))
    technologies, rates = (
        treatments.pivot(index="row", columns="group", values=values).reindex(stages["row"]).set_axis(stages.index)
        for values in (["treatment"], ["k", "electricity", "hours"])
    )
    return stages[["row"]].assign(
        words=_numbered(stages[_STAGE_WORDS].apply(lambda column: map_distinct(key, column))),
        treatment=_numbered(technologies.fillna("")),
        rates=_numbered(pd.concat([rates, stages["reuse_rate"]], axis=1)),
        figures=_numbered(stages.filter(like="_amount")),
        size=stages["product_amount"].fillna(stages["material_amount"]),
        field=stages["product_amount"].notna().map({True: "product_amount", False: "material_amount"}),
    )


def _materials(survey: Survey) -> pd.DataFrame:
    materials = survey.materials
    return materials[["row"]].assign(
        words=_numbered(materials[["line", "material"]].apply(lambda column: map_distinct(key, column))),
        treatment=_numbered(materials[["coating", "facilities"]]),
        rates=_numbered(materials[["faulty", "efficiency"]]),
        figures=_numbered(materials[["quantity"]]),
        size=materials["quantity"],
        field="amount",
    )


def _numbered(table: pd.DataFrame) -> pd.Series:
    """The same number for rows that are alike."""
    if table.empty:
        return pd.Series(0, table.index)
    return table.groupby([column for _, column in table.items()], dropna=False).ngroup()


def _paired(table: pd.DataFrame, rows: DataFrame[Rows]) -> tuple[pd.Series, Findings]:
    known = rows[[*_SITE_YEAR, *MONTHS, "sheet", "workshop", "remark", "to_date"]]
    table = table.join(known, on="row", validate="one_to_one")
    table["subject"] = table.groupby([*_SITE_YEAR, "workshop", "words"]).ngroup()
    found = _with_series(table[table["first_month"] == 1])

    # Where two files give one report and differ, no later one can be differenced from it.
    reports = found.groupby(["series", "last_month"], as_index=False).agg(
        row=("row", "first"), versions=("figures", "nunique")
    )
    reports["before"] = reports["row"].where(reports["versions"] == 1).groupby(reports["series"]).shift()
    found = found.merge(
        reports[["series", "last_month", "before"]], on=["series", "last_month"], validate="many_to_one"
    )
    paired = found[found["before"].notna() & found.groupby("series")["to_date"].transform("any")]
    paired = paired.astype({"before": "int64"})

    # Months that have a row of their own are no difference. The two rows then overlap, which is an error.
    since = paired.assign(first_month=paired["before"].map(rows["last_month"]) + 1)
    paired = paired[~shares_a_month(since, table[table["first_month"] > 1], ["subject"])]
    alike = paired[paired["is_by_size"]]
    findings = flag("to-date-unpaired/alike", alike["row"], alike["field"]) + _without_a_base(found, rows)
    return paired.set_index("row")["before"], findings


def _with_series(found: pd.DataFrame) -> pd.DataFrame:
    """Like rows of one report are production lines. Remarks tell them apart, else treatment, else size.

    Size is as good as any where the lines have the same rates. Elsewhere the row `is_by_size`, which is a doubt.
    """
    subject = found["subject"]
    lines = found.groupby(_IN_ONE_REPORT)["row"].transform("size").groupby(subject).transform("max")
    has_twins = found.duplicated([*_IN_ONE_REPORT, "remark"]).groupby(subject).transform("any")
    remarks_tell = ~has_twins & (found.groupby("subject")["remark"].transform("nunique") == lines)
    found = found.assign(mark=found["treatment"].mask(remarks_tell, found["remark"].cat.codes).where(lines > 1, 0))
    alike = found.sort_values("size", ascending=False).groupby([*_IN_ONE_REPORT, "mark"])
    found = found.assign(turn=alike.cumcount(), is_by_size=alike["rates"].transform("nunique") > 1)
    return found.assign(series=found.groupby(["subject", "mark", "turn"]).ngroup())


def _without_a_base(found: pd.DataFrame, rows: DataFrame[Rows]) -> Findings:
    """A report has a new row and lacks one of the report before it. The new one may be the old under another name."""
    reports = found.groupby([*_SITE_YEAR, "last_month"], as_index=False).size()
    reports["next"] = reports.groupby(_SITE_YEAR)["last_month"].shift(-1, fill_value=0)
    earlier = found.merge(reports, on=[*_SITE_YEAR, "last_month"], validate="many_to_one")
    expected = earlier[[*_SITE_YEAR, "series"]].assign(last_month=earlier["next"], other=earlier["row"])
    gone = expected.merge(found[["series", "last_month"]].drop_duplicates(), "left_anti", validate="many_to_one")
    keys = [*_SITE_YEAR, "last_month"]
    new = found[found["to_date"] & found["before"].isna()]
    new = new.merge(gone.drop_duplicates(keys)[[*keys, "other"]], on=keys, validate="many_to_one")
    return flag("to-date-unpaired", new["row"], new["field"], other=describe(new["other"], rows))
