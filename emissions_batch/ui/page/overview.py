"""A run's sites and files in the shapes that the screens list. They are made once, while the run is waited for."""

from collections.abc import Collection
from typing import NamedTuple

import pandas as pd

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.language import Text
from emissions_batch.inventory.schedule import states_by_month
from emissions_batch.model import Inventory
from emissions_batch.survey.cleaning.periods import spread_by_days
from emissions_batch.survey.intake import FileRead
from emissions_batch.ui.page.keeping import own_books

UNDATED = ("period-missing", "period-unreadable/year", "period-doubted/folder")
STATE_NAMES = {
    "missing": Text("未报", "missing"),
    "misdated": Text("日期存疑", "misdated"),
    "held": Text("暂缓", "held back"),
    "doubt": Text("存疑", "in doubt"),
    "uncovered": Text("未覆盖", "not covered"),
    "idle": Text("停产", "idle"),
    "filed": Text("已报", "filed"),
}


class SiteOverview(NamedTuple):
    sites: pd.DataFrame
    """KnownSites in the order of the grid, each with its `part` of the area."""
    files: pd.DataFrame
    """By file: its `role`, its `rows`, and what is known of them."""
    names: dict[str, str]
    """By the id of each enterprise that has a page."""


def site_overview(inventory: Inventory) -> SiteOverview:
    sites = inventory.sites.assign(part=inventory.area.parts_of(inventory.sites).astype("str"))
    sites = sites.sort_values(["region_code", "part", "name"])
    first = sites.drop_duplicates("enterprise_id")
    return SiteOverview(sites, _files(inventory), dict(zip(first["enterprise_id"], first["name"], strict=True)))


def months_of(inventory: Inventory, sites: pd.Index, pollutant: str) -> pd.DataFrame:
    """Each `site`, `year` and `month` that is filed or due, with its `state` and what was `emitted` of a pollutant."""
    schedule, amounts, keys = inventory.schedule, inventory.history.amounts, ["site", "year", "month"]
    amounts = amounts[amounts["site"].isin(sites) & (amounts["pollutant"] == pollutant)]
    emitted = spread_by_days(amounts, ["emitted"]).groupby(keys)["emitted"].sum(min_count=1)
    return states_by_month(schedule[schedule["site"].isin(sites)]).join(emitted, on=keys, validate="one_to_one")


def _files(inventory: Inventory) -> pd.DataFrame:
    """A package stands for all the files in it."""
    packages = {package.name: package for package in inventory.request.shelf.seen if package.source.direct}

    def listed_as(files: pd.Series) -> pd.Series:
        def name(file: str) -> str:
            return next((package for package in packages if file.startswith(f"{package}/")), file)

        return map_distinct(name, files).astype("str")

    counting = {book.package.name for book in inventory.request.shelf.books}
    read = [file for file in inventory.intake.files if not inventory.intake.is_in_package(file.name)]
    read += [FileRead(name, "", "package" if name in counting else "superseded", 0) for name in packages]
    files = pd.DataFrame(read, columns=list(FileRead._fields)).drop_duplicates("name")
    rows = inventory.rows[["enterprise_id", "enterprise_name", "period"]].astype("str")
    rows["source_file"] = listed_as(inventory.rows["source_file"])
    named = rows[rows["enterprise_id"] != ""].groupby("source_file")
    dated = inventory.rows[inventory.rows["year"] > 0].sort_values(["year", "last_month", "first_month"])
    own = rows.loc[dated.index].groupby("source_file")["period"]
    findings = inventory.findings[inventory.findings["about"] != "missing"]
    counts = findings.groupby([listed_as(findings["source_file"]), "severity"]).size().unstack()
    left_out = inventory.corrections.loc[inventory.corrections["action"] == "left_out", "source_file"]
    files = files.set_index("name").assign(
        enterprise_id=named["enterprise_id"].first(),
        enterprise_name=named["enterprise_name"].first(),
        standing=rows.loc[inventory.prepared.standing["row"], "source_file"].value_counts(),
        enterprises=named["enterprise_id"].nunique(),
        first_period=own.first(),
        last_period=own.last(),
        lost=rows.loc[inventory.prepared.rivals.retired["row"], "source_file"].value_counts(),
        undated=rows.loc[undated_rows(inventory), "source_file"].value_counts(),
        **counts.reindex(columns=["error", "warning"]),
    )
    numbers = ["enterprises", "standing", "lost", "undated", "error", "warning"]
    files[numbers] = files[numbers].fillna(0).astype("int64")
    texts = ["enterprise_id", "enterprise_name", "first_period", "last_period"]
    files[texts] = files[texts].astype("str").fillna("")
    untouched = {own.place.file: own for own in inventory.intake.problems if own.code == "form-not-filled"}
    files = files.assign(has_left_out=files.index.isin(left_out), is_untouched=files.index.isin(list(untouched)))
    whose = {name: (own.enterprise_id, own.value, *[own.details["period"]] * 2) for name, own in untouched.items()}
    files.update(pd.DataFrame.from_dict(whose, "index", "str", texts))
    return files


def undated_rows(inventory: Inventory) -> pd.Series:
    undated = inventory.findings[inventory.findings["code"].isin(UNDATED)]
    return inventory.of_books(undated, own_books(inventory))["row"]


def rows_to_date(inventory: Inventory, files: Collection[str]) -> pd.DataFrame:
    """Of each file, the rows that have no period or got theirs from us; if it has none, all, if they are of one."""
    rows = inventory.rows[inventory.rows["source_file"].isin(files)]
    is_blank = inventory.reviewed.forms.texts("period")[rows.index] == ""
    is_given = is_blank & rows["row"].isin([row for row, field in inventory.reviewed.corrections if field == "period"])
    is_open = rows["row"].isin(undated_rows(inventory)) | is_given
    is_of_one = rows.groupby("source_file")["period"].transform("nunique") == 1
    return rows[is_open | (is_of_one & ~is_open.groupby(rows["source_file"]).transform("any"))]
