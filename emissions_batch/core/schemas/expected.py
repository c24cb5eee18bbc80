"""What we would expect of each amount and each line. Emissions are in kg."""

import pandas as pd
import pandera.pandas as pa

from emissions_batch.core.schemas.base import Category, Schema, amount, rate


class ExpectedAmounts(Schema):
    """One amount of one row that gives an emission, beside what its site's other periods or its peers suggest."""

    row: int
    basis: Category
    field: Category  # the survey's, in which it stands
    site: int
    kind: int  # numbers the kinds of stage, each of which has one coefficient
    year: int
    first_month: int
    last_month: int
    quantity: float = amount()  # as reported
    quantity_unit: Category
    conversion: float = amount()  # from that to its activity
    typed: float = amount()  # its activity; 0 if its line does not count
    expected_activity: float = amount()  # NaN where there is nothing to go by
    judged_by: str = pa.Field(isin=["own", "peers", "industry"])
    count: float = amount()  # of the figures that it is judged by
    is_far: bool  # farther from them than a sound figure is
    is_wide: bool  # as far as a sound figure sometimes is
    distance: float = amount()  # the same in σ
    above_peers: float = pa.Field(nullable=True)  # in σ; negative if below
    signs: Category  # the keys of checks/signs.py, separated by spaces
    answers_for_all: bool  # of its report's like rows, whose sum is what is judged


class ExpectedMeasurements(Schema):
    """One measured line beside its outlet's other periods, and beside our own figure. It has the index of Lines."""

    row: int
    field: Category  # the survey's, of the figure that would be in doubt
    site: int
    kind: int  # numbers each site's outlets and materials, by pollutant
    pollutant: Category
    emitted: float = amount()
    far_from: Category  # own, for its other periods; ours; or ""
    count: float = amount()  # of those periods
    distance: float = amount()  # from them, in σ
    period_hours: float = amount()  # only where its outlet claims more than these
    expected: float = amount()  # these two as in Stakes; NaN where a balance's amount must tell
    likely: float = amount()


class Suspects(Schema):
    """One line whose amount is far or wide of the expected one, or whose k is oddly low."""

    row: int
    basis: Category
    region_code: Category
    year: int
    first_month: int
    last_month: int
    pollutant: Category
    counted: float = pa.Field(ge=0)
    activity: float = amount()
    expected_activity: float = amount()
    is_far: bool
    is_wide: bool
    efficiency: float = rate()
    k: float = rate()
    k_method: Category
    k_field: Category
    expected_k: float = rate()
    k_is_odd: bool
    total: float = amount()  # that is expected of its county, pollutant and period,
    sites: float = amount()  # and how many sites that has


class Stakes(Schema):
    """What one row emits of one pollutant, and what we would have expected."""

    row: int
    site: int
    region_code: Category
    year: int
    first_month: int
    last_month: int
    pollutant: Category
    field: Category  # the survey's, of the figure that it starts from; "" if the row found no coefficient
    counted: float = pa.Field(ge=0)  # what is in the totals: 0 for a line that is held back or copied
    expected: float = amount()  # NaN where there is nothing to go by
    likely: float = amount()  # the typed figure's emission where that is plausible, and else the expected one
    removable: float = pa.Field(ge=0)  # what a facility that now removes nothing could remove at best
    held: bool
    is_alternative: bool  # as in LineStatus


class Votes(Schema):
    """One line that states a figure, beside what most sites state for the same thing. It has the index of Lines."""

    row: int
    site: int
    entry: pd.Int64Dtype
    subject: Category  # an industry's combination and pollutant
    group: int  # numbers the subjects, or for efficiencies each subject's technologies
    coefficient: float = amount()  # these seven are as in Lines and Statements
    coefficient_unit: Category
    constant: float = amount()
    slope: float = amount()
    parameter: Category
    technology_used: Category
    efficiency: float = rate()
    size: float = amount()  # of the coefficient's unit, in base units
    figure: float = amount()  # what is voted on: the coefficient in base units, or the efficiency
    usual: float = amount()  # the figure with most votes; NaN if that is per something else
    agrees: bool
    agreeing: int  # sites of the group,
    sites: int  # and all of them
    is_tied: bool  # another figure has as many votes
    is_usual: bool  # marks one line with the usual figure
