"""From the text of a header cell to the field that it names."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from emissions_batch.core.answers import Answers
from emissions_batch.core.findings.codes import Question
from emissions_batch.core.values.text import key
from emissions_batch.core.values.units import find_ratio, find_unit, is_askable, without_span
from emissions_batch.survey.forms import columns as declared
from emissions_batch.survey.forms.columns import Column, grouped, unit_field
from emissions_batch.survey.forms.harmless import is_beside_the_point, is_harmless
from emissions_batch.survey.forms.monitoring_headers import (
    give_way_to_measured,
    in_our_words,
    is_another_figure,
    meant_beside_concentrations,
    meant_by_second_columns,
)

IGNORED = "ignored"
_DECORATION = re.compile(r"[*★※_\"']|\((必填|选填|可选|必填项|optional|required)\)|:$|^\d{1,2}[.、]")
_UNIT_OF = re.compile(r"(.+?)的?(?:计量)?(?:单位|unit)")
_PARAMETER = re.compile(
    r"(?:污染)?(?:治理|处理)?(?:设施)?(?:实际)?(?:运行率?)?参数([一二三123])的?(名称|数值|值|取值|计量单位|单位)"
)
_SPAN = re.compile(r"(?:[全本当每]?(年|季|月)度?(?:实际)?|实际|本期)(?=.*(?:量|时间|小时|产值))")
_WHEN = re.compile(
    r"[-(]?(?:(?P<other>[上去]年同[期月](?:累计)?|[同环]比(?:增长|增减)?|上月)"
    r"|[本当]?[月期]累计|(?P<to_date>(?:1[-—~至]?本月|年初至今|年初至本月|本?年度?|本月止|当年)?累计|1[-—~至]?本月|年初至今)|[本当][月期])\)?"
)
_DUST = re.compile(r"除尘(?:器|设施|设备|装置)?(?:工艺|技术|方式|措施)?(?:名称|类型)?(.*)")
_FACILITY = re.compile("(?:环保|(?:污染)?防治|(?:污染|末端)?治理|处理|净化)(?:设施|设备|装置)|设施")
_MAIN_AMOUNTS = ("product_amount", "material_amount")
_INCIDENTAL = 100
"""The rank from which a header does not help to tell the kind of a sheet."""
_TELLING = {
    "stage": {"stage", "process", "product_amount", "material_amount", "pollutant"},
    "material": {"line", "coating", "faulty", "amount"},
    "estimate": {"category", "value"},
}


class Heading(NamedTuple):
    field: str
    unit: str = ""
    rank: int = 0
    """Of two columns for one field, the lower rank is used."""
    question: Question | None = None
    """Where an answer gave the header its meaning."""
    to_date: bool = False
    """The column is a running total since January."""
    is_presumed: bool = False
    """An answer may give the header another meaning."""


_BESIDE_THE_POINT = Heading(IGNORED, is_presumed=True)


class Vocabulary:
    """The headers of each kind of sheet, given the names of the loaded pollutants."""

    def __init__(self, pollutants: Mapping[str, str]) -> None:
        self._groups = {_plain(name): group for name, group in pollutants.items()}
        self._groups |= {
            "": "",
            "污染物": "",
            "废水": "废水",
            "污水": "废水",
            "wastewater": "废水",
            "废气": "废气",
            "wastegas": "废气",
        }
        self._grouped = _names([*declared.TREATMENT, declared.DOWNTIME, *declared.OWN_EFFICIENCY, *declared.DECLARED])
        self._plain = {kind: _names([*columns, *declared.OPTIONAL]) for kind, columns in declared.KINDS.items()}
        self._plain["stage"] |= _names([declared.POLLUTANT, *declared.MEASURING])
        self._plain["stage"] |= {
            name: heading._replace(rank=_INCIDENTAL + heading.rank) for name, heading in _names(declared.STATED).items()
        }
        self._grouped |= _incidental({"status": declared.STATUSES}, is_presumed=True)
        for kind, names in self._plain.items():
            names |= _incidental(declared.INCIDENTAL[kind]) | _incidental(declared.PRESUMED[kind], is_presumed=True)
        self._numeric = {c.field for columns in declared.KINDS.values() for c in columns if c.type == "number"}
        others = (*declared.TREATMENT, declared.DOWNTIME, *declared.DECLARED, *declared.STATED, *declared.MEASURING)
        self._numeric |= {column.field for column in others if column.type == "number"} | {"content"}
        self.heading = lru_cache(maxsize=8192)(self._heading)
        self.read = lru_cache(maxsize=512)(self._read)

    def _heading(self, kind: str, text: str) -> Heading | None:
        name = _plain(text) if len(text) < 80 else ""
        if not name:
            return None
        if found := self._spanned(kind, name):
            return found
        if kind == "stage" and is_another_figure(name):
            return Heading(IGNORED)
        if kind == "stage" and (ours := in_our_words(name)) != name:
            return self._heading(kind, ours)
        if found := self._timed(kind, name) or self._of_a_facility(kind, name):
            return found
        for pattern in (r"(.+)\((?:单位:?)?([^()]*)\)", r"(.+?)[/,]([^()]+)", r"(.+?)(%)"):
            if (parts := re.fullmatch(pattern, name)) and (found := self._spanned(kind, parts[1])):
                has_unit = is_unit(parts[2])
                if has_unit or pattern.endswith(r"\)"):
                    # On a column of amounts even an unknown unit is kept, and will be refused.
                    is_kept = has_unit or self.is_numeric(found.field) or found.field == "stated_efficiency"
                    unit = parts[2] if is_kept else ""
                    return found._replace(unit=unit if without_span(unit)[1] else unit + found.unit)
        if is_harmless(name):
            return Heading(IGNORED)
        return _BESIDE_THE_POINT if is_beside_the_point(name) else None

    def _of_a_facility(self, kind: str, name: str) -> Heading | None:
        """环保设施运行率 and 废气处理设备名称: a facility has many names, and its figures need none."""
        if not _FACILITY.search(name):
            return None
        attempts = (_FACILITY.sub(usual, name, count=1) for usual in ("治理设施", ""))
        found = (self._heading(kind, attempt) for attempt in attempts if attempt != name)
        fitting = (own for own in found if own and (":" in own.field or own.field in ("facilities", "status")))
        return next((own._replace(is_presumed=True) for own in fitting), None)

    def _timed(self, kind: str, name: str) -> Heading | None:
        """An amount for this month, for the year so far, or for comparison: 产量(本月), 累计产量, 上年同期产量."""
        when = _WHEN.search(name)
        found = self._heading(kind, name.replace(when[0], "", 1)) if when else None
        if not when or not found or not self.is_numeric(found.field):
            return None
        if when["other"]:
            return Heading(IGNORED)
        return found._replace(unit=without_span(found.unit)[0], to_date=True) if when["to_date"] else found

    def _spanned(self, kind: str, name: str) -> Heading | None:
        """年产量 is 产量 with the unit /年, which a monthly row must not have."""
        if found := self._named(kind, name):
            return found
        span = _SPAN.search(name)
        found = self._named(kind, name.replace(span[0], "", 1)) if span else None
        if span and found and self.is_numeric(found.field):
            return found._replace(unit=f"/{span[1]}" if span[1] else "")
        return None

    def _named(self, kind: str, name: str) -> Heading | None:
        if name in self._plain[kind]:
            return self._plain[kind][name]
        if kind == "stage":
            if found := _PARAMETER.fullmatch(name):
                number = declared.PARAMETERS["一二三123".index(found[1]) % 3]
                part = "_name" if found[2] == "名称" else "_unit" if "单位" in found[2] else ""
                return Heading(f"parameter{number}{part}")
            if found := _DUST.fullmatch(name):
                name = "颗粒物" + {"": "治理技术", "效率": "处理效率"}.get(found[1], found[1])
            for end in range(len(name)):
                group = name[:end].rstrip("-:/·")
                if group in self._groups and (heading := self._grouped.get(name[end:])):
                    return heading._replace(field=grouped(self._groups[group], heading.field))
        if (found := _UNIT_OF.fullmatch(name)) and (amount := self._spanned(kind, found[1])):
            return Heading(unit_field(amount.field)) if self.is_numeric(amount.field) else None
        return None

    def is_numeric(self, field: str) -> bool:
        return field.rpartition(":")[2] in self._numeric or field[:-1] == "parameter"

    def _read(
        self, top: tuple[str, ...], bottom: tuple[str, ...] = (), any_kind: bool = False
    ) -> tuple[str, list[Heading | None], int]:
        """The kind of sheet that one header row, or two, belong to; each column's heading; how many are known.

        With `any_kind`, no header need be one that only this kind of sheet has.
        """
        best: tuple[str, list[Heading | None], int] = ("", [], 0)
        for kind in declared.KINDS:
            headings = self._headings(kind, top, bottom or top)
            fields = {heading.field for heading in headings if heading and heading.rank < _INCIDENTAL} - {IGNORED}
            if len(fields) > max(best[2], 1) and (any_kind or fields & _TELLING[kind]):
                best = (kind, headings, len(fields))
        return best

    def _headings(self, kind: str, top: Sequence[str], bottom: Sequence[str]) -> list[Heading | None]:
        headings: list[Heading | None] = []
        spanning = ""
        for upper, lower in zip(top, bottom, strict=True):
            spanning = upper or (spanning if lower else "")  # a merged cell that was saved as CSV
            if upper == lower or not lower:
                attempts = [upper]
            else:
                bare = re.sub("(末端)?(治理|处理)(设施|情况|措施)?$|参数$", "", spanning)
                attempts = [spanning + lower, bare + lower, f"{upper}({lower})" if is_unit(lower) else lower]
            known = filter(None, (self.heading(kind, text) for text in attempts))
            found = min(known, key=lambda heading: heading == _BESIDE_THE_POINT, default=None)
            if (
                found
                and found.field.startswith(":")
                and spanning
                and upper != lower
                and lower
                and _could_name_pollutant(spanning)
            ):
                found = None  # 二氧化碳 over 治理技术 is no column for every pollutant
            headings.append(found)
        texts = [lower or upper for upper, lower in zip(top, bottom, strict=True)]
        headings = _as_in_monitoring(headings, texts)
        return self._with_bare_units(self._with_bare_months(kind, headings, texts), texts)

    def _with_bare_months(
        self, kind: str, headings: list[Heading | None], texts: Sequence[str]
    ) -> list[Heading | None]:
        """产品名称, 计量单位, 本月, 1-本月: the amounts are of the one thing that is named.

        Beside an amount's own column, a bare 本年累计 is only there for comparison.
        """
        fields = {heading.field for heading in headings if heading}
        named = [amount for name, amount in (("product", "产量"), ("material", "原料用量")) if name in fields]
        if fields & {*_MAIN_AMOUNTS, "amount"}:
            bare = (re.sub(r"(?<=.)\(.*\)$", "", _plain(text)) for text in texts)
            is_total = [bool((when := _WHEN.fullmatch(name)) and when["to_date"]) for name in bare]
            return [own or (_BESIDE_THE_POINT if adds else None) for own, adds in zip(headings, is_total, strict=True)]
        if len(named) != 1:
            return headings
        return [
            heading or (self.heading(kind, named[0] + text) if _WHEN.fullmatch(_plain(text)) else None)
            for heading, text in zip(headings, texts, strict=True)
        ]

    def _with_bare_units(self, headings: list[Heading | None], texts: Sequence[str]) -> list[Heading | None]:
        """A bare 单位 serves the amount on its left, else the one on its right, else the only one without a unit."""
        for column, text in enumerate(texts):
            if headings[column] or not is_bare_unit(text):
                continue
            fields = [heading.field if heading else "" for heading in headings]
            amounts = {n: f for n, f in enumerate(fields) if self.is_numeric(f) and unit_field(f) not in fields}
            main = [n for n, field in amounts.items() if field in _MAIN_AMOUNTS]
            beside = [n for n in (column - 1, column + 1) if n in amounts]
            has_own = [n for n in beside if (heading := headings[n]) and without_span(heading.unit)[0]]
            could_be_enterprise = _plain(text) == "单位" and "name" not in fields
            served = [n for n in beside if n not in has_own] or beside or main * (len(main) == 1)
            is_spare = sum(map(is_bare_unit, texts)) > 1 or not served or unit_in(texts[served[0]])
            if column and headings[column - 1] == _BESIDE_THE_POINT and is_spare:
                headings[column] = Heading(IGNORED)  # it is the unit of the stock or the capacity
            elif served and (served[0] == column - 1 or not could_be_enterprise or column > 1):
                headings[column] = Heading(unit_field(amounts[served[0]]))
        return headings

    def answered(
        self, kind: str, headings: Sequence[Heading | None], texts: Sequence[str], answers: Answers
    ) -> list[Heading | None]:
        """The headings, with those filled in that a person has explained. A unit in the typed header still counts."""
        found: list[Heading | None] = []
        for heading, text in zip(headings, texts, strict=True):
            if (not heading or heading.is_presumed) and (answer := answers.find(column_question(kind, text))):
                meant = self.heading(kind, answer.meaning) if isinstance(answer.meaning, str) else Heading(IGNORED)
                heading = meant and meant._replace(unit=unit_in(text) or meant.unit, question=answer.question)
            found.append(heading)
        return self._with_bare_units(found, texts)


def _as_in_monitoring(headings: list[Heading | None], texts: Sequence[str]) -> list[Heading | None]:
    """What some headers mean depends on the others."""
    fields = meant_beside_concentrations([heading.field if heading else "" for heading in headings])
    fields = meant_by_second_columns(fields, [heading.rank if heading else 0 for heading in headings])
    for column in give_way_to_measured(fields, texts):
        fields[column] = IGNORED
    return [heading and heading._replace(field=field) for heading, field in zip(headings, fields, strict=True)]


def is_bare_unit(text: str) -> bool:
    return _plain(text) in ("单位", "计量单位", "unit")


def column_question(kind: str, text: str) -> Question:
    return Question("column", declared.SHEET_NAMES[kind].zh, " ".join(text.split()))


def unit_in(text: str) -> str:
    """The unit at the end of a header, or of a name that serves as one."""
    found = re.search(r"\((?:单位:?)?([^()]+)\)$|/([^()]+)$|(%)$", _plain(text))
    unit = next(filter(None, found.groups())) if found else ""
    return unit if is_unit(unit) or find_ratio(unit) or not is_askable(unit) else ""


def _plain(text: str) -> str:
    return _DECORATION.sub("", key(text))


def is_unit(text: str) -> bool:
    return key(text) == "%" or find_unit(without_span(text)[0]) is not None


def _could_name_pollutant(text: str) -> bool:
    return not re.search("污染|治理|处理|信息|情况|参数|核算|申报", text)


def _incidental(fields: Mapping[str, str], is_presumed: bool = False) -> dict[str, Heading]:
    return {
        _plain(name): Heading(field, rank=rank, is_presumed=is_presumed)
        for field, names in fields.items()
        for rank, name in enumerate(names.split(), _INCIDENTAL)
    }


def _names(columns: Sequence[Column]) -> dict[str, Heading]:
    names: dict[str, Heading] = {}
    for column in columns:
        for rank, name in [(0, column.header.zh), (0, column.header.en), *enumerate(column.synonyms.split(), 1)]:
            names.setdefault(_plain(name), Heading(column.field, rank=rank))
    return names
