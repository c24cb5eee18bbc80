"""Who, where and when: the columns that every kind of survey row has."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.rules import Rules
from emissions_batch.core.answers import ASSUMED, EVERYWHERE, Answers, asking
from emissions_batch.core.findings.codes import ANSWERED, Question, Remark, UnreadableError
from emissions_batch.core.findings.flags import Findings, as_table, flag, flag_remarks, require
from emissions_batch.core.frames import (
    alphabetical,
    choose,
    constant,
    firsts,
    group_ids,
    labels,
    mapped,
    objects,
    tabulated,
    where,
)
from emissions_batch.core.schemas.base import validated
from emissions_batch.core.schemas.findings import Faults
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.shortcuts import arrays, is_first, selected, sorted_ids
from emissions_batch.core.values import regions
from emissions_batch.core.values.ids import has_lost_digits, name_key, tidy_id
from emissions_batch.core.values.industries import industries_in
from emissions_batch.core.values.periods import Period
from emissions_batch.core.values.text import is_cell_error
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.cleaning.filers import Filer, settle
from emissions_batch.survey.cleaning.timing import find_periods
from emissions_batch.survey.cleaning.towns import towns_of
from emissions_batch.survey.forms.model import TIMES
from emissions_batch.survey.roster.sites import Site

_USUAL_SITES, _USUAL_SHARE = 5, 0.8
"""A batch belongs to a city that has so many of its sites, and this share of them."""


class _Read(NamedTuple):
    value: str
    remarks: list[Remark]


def identify(
    cells: Cells,
    texts: Mapping[str, pd.Series],
    faults: DataFrame[Faults],
    default: Period | None,
    roster: Sequence[Site],
    guide_industry: str,
    answers: Answers,
) -> tuple[DataFrame[Rows], Findings]:
    """`texts` has the cleaned text columns, and `default` is the period of rows that state none."""
    row, kind = cells.row, pd.Series(cells.of_block([block.kind for block in cells.blocks]))
    name = pd.Series(mapped(lambda value: " ".join(value.split()), texts["name"]))
    who = tabulated(lambda *typed: _Read(*_enterprise(*typed)), _Read, texts["id"], name, kind == "estimate")
    place = tabulated(lambda *typed: _Read(*_region(answers, *typed)), _Read, texts["region"], kind == "estimate")
    time, in_periods = find_periods(cells, texts, default)
    typed = {
        "id": who["value"],
        "name": choose(kind == "estimate", "", name),
        "region": place["value"],
        "town": texts["town"],
    }
    sites, in_sites = _sites(pd.DataFrame(typed).assign(has_region=texts["region"] != ""), roster, answers)

    findings = _layout_findings(cells) + in_periods + in_sites + flag_remarks(row[~cells.is_held], who["remarks"])
    is_own_region = ~where(str.__ne__, sites["region_code"], place["value"])
    findings += flag_remarks(row[~cells.is_held & is_own_region], place["remarks"])
    findings += require(faults, row, "id", "region", *TIMES)[1]
    findings += require(faults, row, "name", where=cells["id"] == "")[1]
    found = as_table(findings)
    held = cells.is_held | row.isin(found["row"][where(lambda remark: remark.severity == "error", found["remark"])])

    listed_industry = mapped(lambda number: "" if pd.isna(number) else roster[number].industry, sites["listed"])
    industry = choose(texts["industry"] == "", listed_industry, texts["industry"])
    files, sheets = (cells.of_block([block.place[part] for block in cells.blocks]) for part in (0, 1))
    columns = dict(
        time.items(),
        **sites,
        row=row,
        kind=kind,
        sheet=group_ids(files, sheets),
        source_file=files,
        source_sheet=sheets,
        source_row=cells.source_row,
        typed_name=name,
        industry_code=choose(kind == "stage", industry, guide_industry),
        remark=cells["remark"],
        working=constant("", len(cells)),
        held=held,
    )
    rows = pd.DataFrame(columns, copy=False)
    rows["town"] = towns_of(rows, texts["town"], texts["region"], roster)
    placed = selected(rows, is_own_region, ["row", "site", "region_code"])
    return validated(rows, Rows), findings + _far_regions(placed, texts["region"][is_own_region], answers)


def _sites(typed: pd.DataFrame, roster: Sequence[Site], answers: Answers) -> tuple[pd.DataFrame, Findings]:
    """The `site`, `enterprise_id`, `enterprise_name`, `region_code` and `listed` of each row."""
    which = group_ids(*arrays(typed, typed.columns))
    distinct = typed.take(firsts(which)).reset_index(names="row")
    names = pd.Series(mapped(name_key, distinct["name"]))
    is_alone = ~distinct["id"].duplicated(keep=False) & ~names.duplicated(keep=False) & (distinct["id"] != "")
    is_open = ~is_alone | bool(roster) | any(answer.question.topic == "enterprise" for answer in answers)
    filers = list(map(Filer, *(distinct[name][is_open].tolist() for name in typed)))
    settle(filers, roster, answers)

    def column(name: str) -> pd.Categorical:
        values = np.array(distinct[name], object)
        values[is_open] = [getattr(filer, name) for filer in filers]
        return labels(values, which)

    listed = pd.Series([filer.listed for filer in filers], distinct.index[is_open], "Int64").reindex(distinct.index)
    sites = pd.DataFrame(
        {"enterprise_id": column("id"), "enterprise_name": column("name"), "region_code": column("region")}
    )
    sites["listed"] = listed.array[which]
    # Numbered by region and id, so that no order of the inputs changes the order of a report.
    in_order = [alphabetical(sites[name]).codes for name in ("region_code", "enterprise_id")]
    sites["site"] = sorted_ids(*in_order, sites["listed"].to_numpy(int, na_value=len(roster)))

    remarks = pd.Series([filer.remarks for filer in filers], distinct.index[is_open], object)
    cited = remarks.map(lambda found: [remark for remark in found if remark.code == ANSWERED])
    findings = flag_remarks(distinct["row"], remarks)  # once for each way of naming a site; an answer is cited on all
    if cited.astype(bool).any():
        findings += flag_remarks(typed.index.to_series(), pd.Series(which).map(cited).dropna())
    return sites, findings


def _layout_findings(cells: Cells) -> Findings:
    """What the reading of the forms found about single rows, and the headers that it took from answers."""
    findings = []
    for start, block in zip(cells.starts, cells.blocks, strict=False):
        for code, field, positions in block.faults:
            findings += flag(code, cells.row.iloc[start + positions], field)
        for question in block.answered:
            findings += flag(ANSWERED, cells.row.iloc[start : start + len(block.rows)], "id", question=question)
    return findings


def industry_codes(typed: pd.Series, field: str, rules: Rules, answers: Answers) -> tuple[pd.Series, Findings]:
    """2120 from C2120 or "2120 竹、藤家具制造". What names no industry stays as typed, and will find no table."""

    def code(value: str) -> _Read:
        codes = industries_in(value, rules.industries)
        question = Question("industry", EVERYWHERE, codes[0] if len(codes) == 1 else value)
        if answer := answers.find(question):
            return _Read(codes[0] if answer.meaning == ASSUMED else str(answer.meaning), [answer.remark(field)])
        if len(codes) > 1:
            return _Read(codes[0], [Remark("industry-several", field, {"used": codes[0]}, question)])
        return _Read(codes[0] if codes else value, [])

    found = tabulated(code, _Read, typed)
    return found["value"], flag_remarks(typed.index.to_series(), found["remarks"])


def _enterprise(typed: str, name: str, is_estimate: bool) -> tuple[str, list[Remark]]:
    """The id, or "" where the name must serve."""
    if is_estimate:
        return "", []
    value = tidy_id(typed)
    if has_lost_digits(value):
        # Different enterprises may now share these digits, so only the name can tell them apart.
        return (
            (f"{value}（{name}）", [Remark("id-digits-lost", "id")]) if name else (value, [Remark("id-unusable", "id")])
        )
    return value, [] if value or name else [Remark("enterprise-missing", "id")]


def _region(answers: Answers, value: str, required: bool) -> tuple[str, list[Remark]]:
    question = Question("region", EVERYWHERE, value)
    answer = answers.find(question)
    code, remarks = _read_region(answer.meaning if answer and isinstance(answer.meaning, str) else value)
    if code == regions.UNKNOWN and required:
        remarks = [Remark("estimate-region", "region")]
    doubts = [remark for remark in remarks if remark.severity != "notice" and value and not is_cell_error(value)]
    if answer:
        return code, [answer.remark("region"), *(remark for remark in remarks if remark.severity == "error")]
    return code, asking(question, remarks, doubts)


def _read_region(value: str) -> tuple[str, list[Remark]]:
    if not value:
        return regions.UNKNOWN, [Remark("region-missing", "region")]
    try:
        code = regions.parse_region(value)
    except UnreadableError as error:
        return regions.UNKNOWN, [] if is_cell_error(value) else [Remark(error.code, "region", error.details)]
    if not regions.is_listed(code):
        finding = "region-unlisted" if regions.is_plausible(code) else "region-unlisted/odd"
        return code, [Remark(finding, "region", {"name": regions.name(code)})]
    if year := regions.retired_in(code):
        return code, [Remark("region-retired", "region", {"name": regions.name(code), "year": year})]
    return code, []


def _far_regions(rows: pd.DataFrame, typed: pd.Series, answers: Answers) -> Findings:
    """A bare 龙江 is a county of Heilongjiang, but hardly so in a batch from Foshan."""
    sites = rows["region_code"][(rows["region_code"] != regions.UNKNOWN) & is_first(rows, ["site"])]
    cities = mapped(lambda code: regions.parent(code, "city"), sites).value_counts().sort_values(ascending=False)
    if cities.empty or cities.iloc[0] < max(_USUAL_SITES, _USUAL_SHARE * len(sites)):
        return []
    usual, ask = cities.index[0], partial(Question, "region", EVERYWHERE)

    def is_far(code: str, value: str) -> bool:
        is_elsewhere = code != regions.UNKNOWN and code[:2] != usual[:2]
        return is_elsewhere and regions.is_shorthand(value) and not answers.find(ask(value))

    far = rows[where(is_far, rows["region_code"], typed)]
    names = {"name": mapped(regions.full_name, far["region_code"]), "usual": regions.full_name(usual)}
    return flag("region-far", far["row"], "region", question=objects(ask, typed[far.index]), **names)
