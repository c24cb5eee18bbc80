"""What the folder has handed in, and whether the figures of a period are still those."""

import math
from typing import NamedTuple

from emissions_batch.core.findings.codes import Problem
from emissions_batch.core.values.periods import Period
from emissions_batch.model import Inventory
from emissions_batch.sheets.files import find_files
from emissions_batch.survey.books.packages import Package, open_package
from emissions_batch.ui.page.folder import Folder


class HandedIn(NamedTuple):
    package: Package
    changes: dict[str, float]
    """By pollutant: by how many kg the period now differs. Changes at two sites may cancel out, and then it is 0."""


def packages_in_results(folder: Folder) -> list[Package | Problem]:
    """The latest first, and before them those that cannot be opened."""
    records = list(filter(folder.is_record, folder.files_in(folder.results)))
    opened = [open_package(source, in_full=False) for source in find_files(records)]
    sound = (own for own in opened if isinstance(own, Package))
    damaged = [own for own in opened if isinstance(own, Problem)]
    return [*damaged, *sorted(sound, key=lambda package: package.manifest.hand_in.time, reverse=True)]


def periods_to_hand_in(inventory: Inventory) -> list[Period]:
    """The reported period, and the quarter and the year that end with it."""
    if not (reported := inventory.reported):
        return []
    periods = (reported.widened_to(length) for length in (1, 3, 12) if length >= reported.length)
    return [period for period in periods if period.last == reported.last]


def handed_in(inventory: Inventory, period: Period) -> HandedIn | None:
    """The latest package for this very period."""
    records = (own for own in inventory.own_records if own.manifest.hand_in.reported == period)
    package = max(records, key=lambda own: own.manifest.hand_in.time, default=None)
    if not package:
        return None
    amounts = inventory.history.amounts_in(period).query("unit == 'kg'").dropna(subset="emitted")
    now, then = amounts.groupby("pollutant")["emitted"].sum().to_dict(), package.manifest.hand_in.emitted_in(period)
    changes = {}
    if inventory.revisions and any(record.package is package for record in inventory.revisions.records):
        revised = inventory.revisions.changes.query("unit == 'kg' and amount_kind == 'emitted'")
        changes = dict.fromkeys(revised.loc[revised["month"].isin(map(str, period.each_month())), "pollutant"], 0.0)
    for pollutant in dict.fromkeys([*now, *then]):
        if not math.isclose(now.get(pollutant, 0), then.get(pollutant, 0), rel_tol=1e-9):
            changes[pollutant] = now.get(pollutant, 0) - then.get(pollutant, 0)
    return HandedIn(package, changes)
