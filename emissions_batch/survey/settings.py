"""The settings (设置) that stay with a folder, so that every run on it, from the page or a command, is made alike."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from emissions_batch.core.findings.codes import InputError, Problem, UnreadableError
from emissions_batch.core.language import Lang, Text
from emissions_batch.core.values.numbers import parse_number
from emissions_batch.core.values.text import is_blank, key, split
from emissions_batch.sheets.files import Source, exists
from emissions_batch.survey.bureau.sheets import SETTINGS, BureauRow
from emissions_batch.survey.bureau.workbooks import BureauLine, Look, Revision

ITEMS = {
    "compiler": Text("编制单位", "Compiled by"),
    "assume_k": Text("假定k值", "Assumed k"),
    "own_efficiency": Text("采用自报效率", "Use own efficiencies"),
    "stated_coefficients": Text("采用填报系数", "Use stated coefficients"),
    "measured": Text("采用监测和衡算", "Use monitoring and mass balances"),
    "coefficients": Text("系数表", "Coefficient tables"),
}
SWITCHES = ("own_efficiency", "stated_coefficients", "measured")
"""The items that are yes or no."""
_HELP = {
    "compiler": Text("写在结果的总览和运行记录上。", "It is named on the overview and in the run record."),
    "assume_k": Text(
        "0 到 1。算不出设施运行率 k 时用它；不填则不计去除。",
        "From 0 to 1: the k of facilities with no way to one. If blank, they remove nothing.",
    ),
    "own_efficiency": Text(
        "是或否。企业填了收集效率和处理效率的，是否用它们代替手册的效率。",
        "yes or no: whether an enterprise's own capture and removal efficiencies replace the handbook's.",
    ),
    "stated_coefficients": Text(
        "是或否。没有系数表的行，是否采用行内填报的产污系数和去除效率。",
        "yes or no: whether a row that is in no table takes the coefficient and efficiency that it states.",
    ),
    "measured": Text(
        "是或否。核算方法为监测或物料衡算的行，是否按其结果计入，取代系数法。",
        "yes or no: whether rows that are accounted by monitoring or mass balance count, in place of coefficients.",
    ),
    "coefficients": Text(
        "新增的系数表：本文件旁边的文件或文件夹，几个用分号隔开。",
        "Added tables: a file or folder beside this one, or several with semicolons between.",
    ),
}
SETTING_LOOKS = {"item": Look(24), "value": Look(36), "help": Look(70, is_grey=True)}
_NAMES = {key(word): name for name, wordings in ITEMS.items() for word in wordings}
_YES_OR_NO = {"是": True, "yes": True, "true": True, "否": False, "no": False, "false": False}
_UNUSABLE = Text("设置有误，没有核算：", "The settings cannot be used:")


class Options(NamedTuple):
    """As the flags or the settings give them. None is not given."""

    coefficients: Sequence[Path | Source] | None = None
    assume_k: float | None = None
    own_efficiency: bool | None = None
    stated_coefficients: bool | None = None
    measured: bool | None = None
    compiler: str | None = None

    @property
    def table_paths(self) -> list[Path]:
        """The `coefficients` that are files or folders."""
        return [path for path in self.coefficients or () if isinstance(path, Path)]

    def over(self, others: "Options") -> "Options":
        """These options, and the others where these are not given."""
        return Options._make(other if own is None else own for own, other in zip(self, others, strict=True))


def read_settings(rows: Sequence[BureauRow], folders: Mapping[str, Path]) -> tuple[Options, list[Problem]]:
    """`folders` says where each settings file lies. A bad value stops the run, as it would after a flag."""
    given: dict[str, Any] = {}
    first: dict[str, Problem] = {}
    unknown, bad = [], []
    for row in (row for row in rows if not is_blank(row.cells["value"])):
        item, text = row.cells["item"], row.cells["value"]
        if name := _NAMES.get(key(item)):
            value = _value(name, text, folders[row.place.file])
            twice = Problem("setting-invalid/twice", row.place, text, {"item": item})
            if value is None:
                bad.append(Problem("setting-invalid", row.place, text, {"item": item, "valid": _HELP[name]}))
            elif name not in given:
                given[name], first[name] = value, twice
            elif given[name] != value:  # either may be the wrong one, so both are named
                bad += [own for own in (first[name], twice) if own not in bad]
        elif _YES_OR_NO.get(key(text)) is not False:  # to switch off what we do not have changes nothing
            unknown.append(Problem("setting-unknown", row.place, text, {"item": item}))
    if bad:
        raise InputError(_UNUSABLE, bad)
    return Options(**given), unknown


def _value(name: str, text: str, folder: Path) -> object:
    """None if the text is no valid value."""
    if name in SWITCHES:
        return _YES_OR_NO.get(key(text))
    if name == "coefficients":
        paths = tables_named(text, folder)
        return paths if all(map(exists, paths)) else None
    if name == "assume_k":
        try:
            number = parse_number(text)
        except UnreadableError:
            return None
        k = {"": number.value, "%": number.value / 100}.get(number.unit, -1)
        return k if 0 <= k <= 1 else None
    return text


def tables_named(text: str, folder: Path) -> tuple[Path, ...]:
    return tuple(folder / part.replace("\\", "/") for part in split(text, ";；\n"))


def stored_values(rows: Sequence[BureauRow]) -> dict[str, str]:
    """The text of each known item."""
    return {_NAMES[key(row.cells["item"])]: row.cells["value"] for row in rows if key(row.cells["item"]) in _NAMES}


def settings_revision(values: Mapping[str, str], lang: Lang) -> Revision:
    """Every item, with the given values in place of the stored ones. Rows that we do not know are kept."""

    def lines(stored: Sequence[BureauRow]) -> list[BureauLine]:
        found = []
        for name, item in ITEMS.items():
            cells = {"item": item, "help": _HELP[name], **({"value": values[name]} if name in values else {})}
            rows: Sequence[BureauRow | None] = [row for row in stored if _NAMES.get(key(row.cells["item"])) == name]
            found += [BureauLine(cells, row) for row in rows or [None]]
        return found + [BureauLine({}, row) for row in stored if key(row.cells["item"]) not in _NAMES]

    return Revision(SETTINGS, lang, SETTING_LOOKS, lines)
