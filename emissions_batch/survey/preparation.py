"""From the cells that were read to the methods' tables: correct, clean, and set aside what does not stand."""

from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.core.findings.flags import Findings
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.survey.batches import clean_batches
from emissions_batch.survey.cleaning.clean import with_named_parameters
from emissions_batch.survey.cleaning.idle import idle_rows, unfilled_rows, with_strokes_as_zeros
from emissions_batch.survey.cleaning.rivals import Rivals, settle_rivals
from emissions_batch.survey.cleaning.tables import Survey
from emissions_batch.survey.cleaning.to_date import into_months
from emissions_batch.survey.intake import Intake
from emissions_batch.survey.review.applying import Reviewed, apply_review
from emissions_batch.survey.review.holding import FormsRead
from emissions_batch.survey.review.repeated import repeated_slips


class Prepared(NamedTuple):
    reviewed: Reviewed
    survey: Survey
    standing: DataFrame[Rows]
    """The rows that are not retired by an answer, left out by the review sheet, or not filled in."""
    rivals: Rivals
    set_aside: pd.Series
    """The numbers of the rows that do not stand."""
    idle: pd.Series
    """Those of the rows that only say that nothing was made."""
    findings: Findings


def correct_and_clean(intake: Intake) -> Prepared:
    cells, in_parameters = with_named_parameters(intake.cells)
    read = FormsRead(intake.index, intake.problems, intake.roster, intake.checksums)
    measuring = [number for number, book in enumerate(intake.books) if book.governance.options.measured]
    reviewed = apply_review(cells, intake.review, read, cells.book.isin(measuring))
    cells = with_strokes_as_zeros(reviewed.cells)
    survey, in_cells = clean_batches(cells, intake)
    unfilled, in_unfilled = unfilled_rows(survey, cells)
    survey, rivals = settle_rivals(survey.without(unfilled), intake.answers, absent=unfilled)
    idle = idle_rows(survey)
    survey, in_months = into_months(survey.without(idle))

    set_aside = pd.concat([rivals.retired["row"], reviewed.left_out, unfilled])
    in_cells += repeated_slips(reviewed.matches, reviewed.sealer)
    in_cells = [flagged[~flagged["row"].isin(set_aside)] for flagged in in_cells if len(flagged)]
    return Prepared(
        reviewed=reviewed,
        survey=survey,
        standing=survey.rows[~survey.rows["row"].isin(set_aside)],
        rivals=rivals,
        set_aside=set_aside,
        idle=idle,
        findings=in_parameters + in_cells + in_unfilled + rivals.findings + in_months,
    )
