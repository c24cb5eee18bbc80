"""What the review sheet has done, and what is still in doubt. Amounts are in kg."""

import pandera.pandas as pa

from emissions_batch.core.schemas.base import Category, Schema


class Applied(Schema):
    """One entry of a review sheet, at one row that it applies to."""

    row: int  # -1 where it speaks of a file, a sheet or a header with no row that was read
    action: Category = pa.Field(  # the last four are only in the table of the entries that were not applied
        isin=["corrected", "confirmed", "left_out", "counted", "lapsed", "waiting", "superseded", "withdrawn"]
    )
    field: Category  # "" for the row as a whole
    item: Category  # the field, as the entry names it
    typed: Category
    corrected: Category  # the entry's 改为
    reason: Category
    handler: Category
    date: Category
    withdrawn: Category  # when and by whom
    entry: Category  # its cell
    source_file: Category
    source_sheet: Category


class Corrections(Applied):
    """The same, with whose row it is."""

    enterprise_id: Category
    period: Category
    source_row: int  # 0 where there is no row


class Effects(Schema):
    """What one open finding could do to one pollutant's total, in the period that it bears on."""

    finding: int  # its number in RunFindings
    row: int
    is_missing_report: bool
    is_alternative: bool  # to another finding's effect, so that a total lacks only that one
    pollutant: str
    year: int
    first_month: int
    last_month: int
    effect: float  # by how much the total may be too high; negative if too low
    share: float = pa.Field(nullable=True)  # of the expected total of that pollutant and period


class SlippedReports(Schema):
    """Reports with an open doubt so large that no estimate may rest on them."""

    site: int
    year: int
    first_month: int
    last_month: int


class Doubts(Schema):
    """One place in a form with open errors or warnings, greatest effect first; or one that is worth a call."""

    severity: Category  # the gravest; or call
    codes: str  # separated by spaces
    row: int  # -1 for a file, a sheet or a header
    field: Category
    enterprise_id: Category
    enterprise_name: Category
    period: Category
    source_file: Category
    source_sheet: Category
    cell: Category
    value: Category
    expected: str
    suggestion: str  # a valid 改为, a key of the verdicts, or ""
    cause_zh: str
    cause_en: str
    code: Category  # of the weightiest finding, with its case
    topic: str  # these three are a question that would settle it, or blank
    scope: str
    typed: str
    pollutant: Category  # the one whose total it affects most; "" if the effect is not known
    effect: float = pa.Field(nullable=True)  # by how much that total may be too high; negative if too low
    share: float = pa.Field(nullable=True)  # of the expected total of that pollutant and period


class YearlySoundness(Schema):
    """How much of a pollutant's emission in one year rests on stated coefficients or corrections, or is in doubt."""

    year: int
    pollutant: Category
    stated: float = pa.Field(ge=0)
    balance: float = pa.Field(ge=0)  # these three: what is accounted by that method
    manual: float = pa.Field(ge=0)
    automatic: float = pa.Field(ge=0)
    corrected: float = pa.Field(ge=0)
    too_high: float = pa.Field(ge=0)
    too_low: float = pa.Field(ge=0)


class Soundness(YearlySoundness):
    """The same for each period. Here the missing reports are no part of `too_low`, but stand beside it."""

    first_month: int
    last_month: int
    unit: Category
    missing: float = pa.Field(ge=0)
