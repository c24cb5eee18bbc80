"""Every check. None depends on another; where several speak of one row, their findings stand in this order."""

from emissions_batch.checks.accounts import Accounts, Check, Raised
from emissions_batch.checks.books import borrowed_rules, differing_packages, others_records
from emissions_batch.checks.forms import possible_samples, rival_forms, uncounted_entries
from emissions_batch.checks.measurements import (
    odd_volumes,
    outlets_left_out,
    repeated_balances,
    unfit_stages,
    unlikely_measurements,
    unnamed_outlets,
)
from emissions_batch.checks.missing_stages import missing_stages
from emissions_batch.checks.periods import misdated_forms, missing_reports, yearly_by_folder
from emissions_batch.checks.plausibility import (
    missing_companions,
    missing_pollutants,
    more_than_the_material,
    stopped_by_the_remark,
    too_many_hours,
    two_names,
    wrong_credit_codes,
)
from emissions_batch.checks.running_totals import running_totals
from emissions_batch.checks.statements import odd_statements
from emissions_batch.checks.sums import possible_totals
from emissions_batch.checks.unlikely import odd_operating_rates, unlikely_amounts

CHECKS: list[Check] = [
    rival_forms,
    uncounted_entries,
    missing_companions,
    missing_pollutants,
    too_many_hours,
    stopped_by_the_remark,
    more_than_the_material,
    wrong_credit_codes,
    two_names,
    running_totals,
    possible_totals,
    possible_samples,
    odd_statements,
    unlikely_amounts,
    odd_operating_rates,
    unlikely_measurements,
    odd_volumes,
    unnamed_outlets,
    unfit_stages,
    outlets_left_out,
    repeated_balances,
    misdated_forms,
    yearly_by_folder,
    missing_reports,
    missing_stages,
    borrowed_rules,
    differing_packages,
    others_records,
]


def run_checks(accounts: Accounts) -> Raised:
    return [finding for check in CHECKS for finding in check(accounts)]
