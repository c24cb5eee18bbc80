"""The forms of all the sites that are due, each with its place in a folder."""

from pathlib import PurePosixPath
from typing import NamedTuple

from emissions_batch.core.values.periods import Period
from emissions_batch.model import Inventory
from emissions_batch.report.naming import site_paths
from emissions_batch.report.sending.content import last_reports
from emissions_batch.report.sending.due import due_sites
from emissions_batch.report.sending.workbook import SentForm


class Mailing(NamedTuple):
    forms: dict[PurePosixPath, SentForm]
    filed: int
    """The sites that need none, since their report has come."""


def mailing_for(inventory: Inventory, period: Period) -> Mailing:
    """A site's industry is that of its first stage, and else the roster's."""
    (periods, filed), sites, roster = due_sites(inventory, period), inventory.gaps.sites, inventory.intake.roster
    reports, paths = last_reports(inventory, periods.keys(), period), site_paths(sites, inventory.area)
    listed = {site: roster[number].industry for site, number in sites["listed"].dropna().items()}
    typed = inventory.rows.drop_duplicates("site", keep="last").set_index("site")["industry_code"].to_dict()
    forms = {}
    for who in sites.loc[list(periods)].itertuples():
        site, rows = who.Index, reports.get(who.Index, [])
        stated = (str(row.given.get("industry", "")) for row in rows if row.kind == "stage")
        industry = next(
            stated, inventory.catalog.rules.guide.industry if rows else listed.get(site) or typed.get(site, "")
        )
        path = paths[site].with_name(f"{paths[site].name} {periods[site]}.xlsx")
        forms[path] = SentForm(who, industry if industry.isdigit() else "", periods[site], rows)
    return Mailing(forms, filed)
