"""Findings, first as the steps return them and then with their places."""

from emissions_batch.core.schemas.base import Category, Schema


class Flagged(Schema):
    row: int
    remark: object  # a Remark: the code, the field, and the details of the wording


class Faults(Flagged):
    """Cells that cannot be read. One is an error if some step needs it, and else a notice."""

    field: Category


class Located(Schema):
    severity: Category
    code: Category
    row: int  # negative for a finding about a file, a sheet or a column
    enterprise_id: Category
    source_file: Category
    source_sheet: Category
    cell: Category
    value: Category  # what the cell holds
    cause_zh: Category
    cause_en: Category
    topic: Category  # these three are the question that would settle it, or blank
    scope: Category
    typed: Category
