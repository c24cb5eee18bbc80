"""The bureau's roster (企业名录) as it stands: one row for each site."""

from typing import NamedTuple

from emissions_batch.core import markers
from emissions_batch.core.findings.codes import Place
from emissions_batch.core.language import Text
from emissions_batch.core.values.text import is_blank, key
from emissions_batch.sheets.grid import Grid
from emissions_batch.survey.forms.contacts import contact_field
from emissions_batch.survey.forms.headers import Vocabulary
from emissions_batch.survey.forms.model import AMOUNTS

HEADERS = {
    "id": Text("企业编号", "Enterprise ID"),
    "name": Text("企业名称", "Enterprise name"),
    "former": Text("曾用名", "Former names"),
    "region": Text("行政区划代码", "Region code"),
    "town": Text("乡镇", "Town"),
    "industry": Text("行业代码", "Industry code"),
    "frequency": Text("报送频次", "Reporting frequency"),
    "opens": Text("开始报送", "First period due"),
    "closes": Text("停止报送", "Last period due"),
    "contact": Text("联系人", "Contact"),
    "phone": Text("联系电话", "Telephone"),
}
_OWN = {
    **dict.fromkeys(("曾用名", "曾用名称", "原名称", "原名", "formernames", "formername"), "former"),
    **dict.fromkeys(("报送频次", "报送频率", "报送周期", "填报频次", "上报频次", "reportingfrequency"), "frequency"),
    **dict.fromkeys(("开始报送", "开始报送期", "开始报送时间", "起报期", "firstperioddue"), "opens"),
    **dict.fromkeys(("停止报送", "停止报送期", "停止报送时间", "止报期", "lastperioddue"), "closes"),
}
_SEARCHED_ROWS = 10


class RosterRow(NamedTuple):
    texts: dict[str, str]
    places: dict[str, Place]
    """Both by the keys of HEADERS."""


def read_roster(file: str, grid: Grid, vocabulary: Vocabulary) -> list[RosterRow] | None:
    """None if the sheet is no roster."""
    if not any(word in value for value in grid.values[:200] for word in ("频", "頻", "周期", "requency")):
        return None
    for top in range(min(len(grid.rows), _SEARCHED_ROWS)):
        known = [(*_field(text, vocabulary), column) for column, text in enumerate(grid.texts(top))]
        columns = {field: column for field, _, column in sorted(known, reverse=True)}
        if "frequency" in columns and columns.keys() & {"id", "name"} and not columns.keys() & set(AMOUNTS):
            return _rows(file, grid, top, {name: columns[name] for name in HEADERS if name in columns})
    return None


def _field(header: str, vocabulary: Vocabulary) -> tuple[str, int]:
    if own := _OWN.get(key(header).strip("*").partition("(")[0]) or contact_field(header):
        return own, 0
    heading = vocabulary.heading("stage", header)
    return (heading.field, heading.rank) if heading else ("", 0)


def _rows(file: str, grid: Grid, top: int, columns: dict[str, int]) -> list[RosterRow]:
    codes, rows = grid.codes.copy(), []
    for area in grid.merged_areas():
        codes[area[0], area[1].start] = codes[area[0].start, area[1].start]
    for row in range(top + 1, len(grid.rows)):
        texts = {name: grid.values[codes[row, column]] for name, column in columns.items()}
        texts = dict.fromkeys(HEADERS, "") | {name: text for name, text in texts.items() if not is_blank(text)}
        if (texts["id"] or texts["name"]) and not _is_no_site(texts, next(filter(None, grid.texts(row)))):
            first = next(iter(columns.values()))
            places = {name: Place(file, grid.name, grid.address(row, columns.get(name, first))) for name in HEADERS}
            rows.append(RosterRow(texts, places))
    return rows


def _is_no_site(texts: dict[str, str], first: str) -> bool:
    """A note, a signature or a total. `first` is the row's first filled cell."""
    who = [first, texts["id"], texts["name"]]
    if sum(map(bool, texts.values())) == 1 and any(mark in "".join(who) for mark in "：:。"):
        return True
    is_signed = markers.SIGNATURE.fits(first) and any(mark in first for mark in "：:")
    is_total = any(markers.TOTAL.fits(text) or markers.COUNT_OF_SITES.fits(text) for text in who)
    return (is_signed or is_total) and texts["frequency"] not in ("月", "季", "年")
