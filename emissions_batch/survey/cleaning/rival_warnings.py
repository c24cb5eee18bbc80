"""Which of the open pairs of rival forms a person must be asked about."""

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.categoricals import choose_text
from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.findings.flags import Findings, describe, flag
from emissions_batch.core.language import Text
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.survey.cleaning.periods import MONTHS, each_month
from emissions_batch.survey.cleaning.rival_pairs import WHOSE
from emissions_batch.survey.cleaning.rivals import Rivals

_AMONG_SHORTER = Text("其中各期的报表，如 {first}", "the shorter ones, such as {first}")


def overlap_warnings(
    rivals: Rivals, rows: DataFrame[Rows], copied: pd.Series, held: pd.Series, media: pd.Series
) -> Findings:
    """None is needed where one form is a plain copy of the other, in the months that they share.

    Nor is one where one form is for gas and the other for water. `media` has that for each row of these sites. But a
    form that is `held` back may be so by its rival, and is asked about whatever its medium.
    """
    pairs = rivals.open_pairs
    # An answer for all the shorter forms would also retire one for another medium, so there each has its own question.
    is_mixed = pairs["row_other"].isin(pairs["row_other"][_is_gas_and_water(rivals, rows, media)])
    longer = rivals.longer_questions[~is_mixed].dropna()
    pairs = pairs[~_is_gas_and_water(rivals, rows, choose_text(held[media.index], "", media))]
    own = rows.assign(form=rivals.forms, copied=copied)[rows["site"].isin(pairs["site"])]
    own = own.drop(rivals.retired["row"], errors="ignore")
    months = each_month(own[[*WHOSE, "form", *MONTHS, "copied"]])
    counts = months.groupby([*WHOSE, "form", "month"], as_index=False).agg(
        rows=("copied", "size"), copies=("copied", "sum")
    )
    found = (
        pairs[[*WHOSE, "form", "form_other"]]
        .reset_index(names="at")
        .merge(counts, on=[*WHOSE, "form"], validate="many_to_many")
    )
    found = found.merge(
        counts.rename(columns={"form": "form_other"}),
        on=[*WHOSE, "form_other", "month"],
        suffixes=("", "_other"),
        validate="many_to_one",
    )
    is_copy = (found["rows"] == found["rows_other"]) & (found[["copies", "copies_other"]].max(axis=1) == found["rows"])
    differing = pairs.loc[found["at"][~is_copy].unique()]
    shorter = differing.join(longer.rename("longer"), how="inner", validate="one_to_one")
    differing, shorter = differing.drop(shorter.index), shorter.drop_duplicates("row_other")
    other = describe(differing["row_other"], rows)
    findings = flag("forms-overlap", differing["row"], "id", other=other, question=differing["question"])
    other = map_distinct(
        lambda first: _AMONG_SHORTER.format(first=first), describe(shorter["row"], rows), returns=object
    )
    return findings + flag("forms-overlap", shorter["row_other"], "id", other=other, question=shorter["longer"])


def _is_gas_and_water(rivals: Rivals, rows: DataFrame[Rows], media: pd.Series) -> pd.Series:
    """For each open pair."""
    forms = (
        rows.loc[media.index, ["site"]]
        .assign(form=rivals.forms[media.index], medium=media.astype("str"))
        .drop_duplicates()
    )
    forms = forms.drop_duplicates(["site", "form"], keep=False).set_index(["site", "form"])
    one, other = (
        rivals.open_pairs.join(forms, on=["site", side], validate="many_to_one")["medium"]
        for side in ("form", "form_other")
    )
    return one.isin(["gas", "water"]) & other.isin(["gas", "water"]) & (one != other)
