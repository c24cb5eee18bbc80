"""The sheet of the revisions: each month and enterprise, as handed in and now, and why."""

from emissions_batch.core.distinct import map_distinct
from emissions_batch.core.language import Text, listing
from emissions_batch.core.values import regions
from emissions_batch.model import Inventory
from emissions_batch.report.labels import shown
from emissions_batch.sheets.writing.book import Book
from emissions_batch.sheets.writing.table import Table

REVISIONS = Text("往期修订", "Revisions")
_NOTE = Text(
    "已上报的各月中，现在的数与上报时不同之处。对照的是：{records}。空白表示没有数据；季报、年报按天分摊。"
    "本表是运行时的数值，不随台账的修改重算。",
    "Where a month that was handed in now has other figures. Set against: {records}. A blank is not reported, and"
    " longer periods are spread by days. These are the run's values: they do not follow edits to the ledger.",
)
_RECORD = Text("{date} 上报的{period}", "{period}, handed in on {date}")


def write_revisions(book: Book, inventory: Inventory) -> None:
    if not inventory.revisions or inventory.revisions.changes.empty:
        return
    records = (
        _RECORD.format(date=own.time.date(), period=own.period.in_words()) for own in inventory.revisions.records
    )
    changes = inventory.revisions.changes.rename(columns={"cause": "why"})
    changes = changes.assign(
        region_name=map_distinct(regions.name, changes["region_code"]), is_volume=changes["unit"] != "kg"
    )
    names = ["month", "enterprise_id", "enterprise_name", "region_name", "pollutant", "amount_kind", "unit"]
    columns = shown(
        changes.sort_values("is_volume", kind="stable"), [*names, "handed_in", "now", "change", "why"], book.lang
    )
    table = Table(book, REVISIONS, _NOTE.format(records=listing(dict.fromkeys(records))), columns)
    table.write(frozen=3)
