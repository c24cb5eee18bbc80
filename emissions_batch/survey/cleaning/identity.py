"""Who, where and when: the columns that every kind of survey row has."""

import operator
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import pandas as pd
from pandera.typing import DataFrame

from emissions_batch.coefficients.rules import Rules
from emissions_batch.core import markers
from emissions_batch.core.answers import ASSUMED, EVERYWHERE, Answers, asking
from emissions_batch.core.categoricals import choose_text, take_texts
from emissions_batch.core.distinct import map_distinct, tabulate_distinct
from emissions_batch.core.findings.codes import ANSWERED, Question, Remark, UnreadableError
from emissions_batch.core.findings.flags import Findings, as_table, flag, flag_remarks, is_error, require
from emissions_batch.core.schemas.findings import Faults
from emissions_batch.core.schemas.survey import Rows
from emissions_batch.core.values import regions
from emissions_batch.core.values.ids import has_lost_digits, name_key, tidy_id
from emissions_batch.core.values.industries import industries_in
from emissions_batch.core.values.periods import Period
from emissions_batch.core.values.text import is_cell_error
from emissions_batch.survey.cleaning.cells import Cells
from emissions_batch.survey.cleaning.filers import Filer, settle
from emissions_batch.survey.cleaning.rivals import is_version
from emissions_batch.survey.cleaning.short_names import parts_of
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
    row, kind = cells.row, cells.of_block([block.kind for block in cells.blocks])
    name, is_estimate = map_distinct(lambda value: " ".join(value.split()), texts["name"]), kind == "estimate"
    who = tabulate_distinct(_enterprise, texts["id"], name, is_estimate, returns=_Read)
    region = texts["region"]
    if cells.is_used("city") or cells.is_used("province"):
        region = map_distinct(regions.settled_by, region, cells["city"], cells["province"])
    place = tabulate_distinct(partial(_region, answers), region, is_estimate, returns=_Read)
    typed = {
        "id": who["value"],
        "name": choose_text(is_estimate, "", name),
        "region": place["value"],
        "town": texts["town"],
        "has_region": texts["region"] != "",
    }
    sites, in_sites = _sites(pd.DataFrame(typed), roster, answers)
    listed_industry = map_distinct(lambda number: "" if pd.isna(number) else roster[number].industry, sites["listed"])
    industry = choose_text(texts["industry"] == "", listed_industry, texts["industry"])
    time, in_periods = find_periods(cells, {**texts, "industry": industry}, default)

    findings = _layout_findings(cells) + in_periods + in_sites + flag_remarks(row[~cells.is_held], who["remarks"])
    is_own_region = map_distinct(operator.eq, sites["region_code"], place["value"], returns=bool)
    findings += flag_remarks(row[~cells.is_held & is_own_region], place["remarks"])
    findings += require(faults, row, "id", "region", *TIMES)[1]
    findings += require(faults, row, "name", where=cells["id"] == "")[1]
    flagged = as_table(findings)

    rows = pd.concat([time, sites], axis=1).assign(
        row=row,
        kind=kind,
        book=cells.book,
        source_file=cells.of_block([block.place.file for block in cells.blocks]),
        source_sheet=cells.of_block([block.place.sheet for block in cells.blocks]),
        source_row=cells.source_row,
        typed_name=name,
        industry_code=choose_text(kind == "stage", industry, guide_industry),
        remark=cells["remark"],
        day=cells["day"],
        contact=cells.contact("contact"),
        phone=cells.contact("phone"),
        submitted=cells["submitted"],
        workshop=cells.of_block([_workshop(block.place.sheet) for block in cells.blocks]),
        working=pd.Series("", row.index, "category"),
        row_before=-1,
        held=cells.is_held | row.isin(flagged.loc[is_error(flagged), "row"]),
    )
    sheet = choose_text(rows["workshop"] == "", rows["source_sheet"], "\0")  # a file's workshops are as one sheet
    rows["sheet"] = rows.groupby([rows["source_file"], sheet], sort=False).ngroup()
    rows["town"] = towns_of(rows, texts["town"], texts["region"], roster)
    placed = rows.loc[is_own_region, ["row", "site", "region_code"]].assign(typed=region[is_own_region])
    return Rows.validate(rows, inplace=True), findings + _far_regions(placed, answers)


def _workshop(sheet: str) -> str:
    return sheet if markers.WORKSHOP.fits(sheet) and not (is_version(sheet) or markers.SUMMARY.fits(sheet)) else ""


def _sites(typed: pd.DataFrame, roster: Sequence[Site], answers: Answers) -> tuple[pd.DataFrame, Findings]:
    """The `site`, `enterprise_id`, `enterprise_name`, `region_code` and `listed` of each row.

    `typed` has the fields of a Filer. The work is done on its distinct rows: the ways in which forms name a site.
    """
    way = typed.groupby(list(typed), sort=False).ngroup()
    ways = typed[~way.duplicated()].reset_index(names="row")
    settled = _settled(ways.drop(columns="row"), roster, answers)
    # Numbered by region and id, so that no order of the inputs changes the order of a report.
    settled["site"] = settled.groupby(["region_code", "enterprise_id", "listed"], dropna=False).ngroup()
    sites = settled[["site", "listed"]].take(way).set_axis(typed.index)
    for name in ("enterprise_id", "enterprise_name", "region_code"):
        sites[name] = take_texts(settled[name].tolist(), way.to_numpy())

    # A finding stands once for each way of naming a site, but an answer is cited on every row.
    remarks = settled["remarks"].dropna()
    findings = flag_remarks(ways["row"], remarks)
    cited = remarks.map(lambda found: [remark for remark in found if remark.code == ANSWERED])
    if cited.astype(bool).any():
        findings += flag_remarks(typed.index.to_series(), way.map(cited).dropna())
    return sites, findings


def _settled(ways: pd.DataFrame, roster: Sequence[Site], answers: Answers) -> pd.DataFrame:
    """Who each way of naming a site means. One whose id and name are like no other stands as it is typed."""
    cores = map_distinct(lambda name, region: parts_of(name, region).core, ways["name"], ways["region"])
    is_alone = ~ways["id"].duplicated(keep=False) & ~cores.duplicated(keep=False)
    is_alone &= ~map_distinct(name_key, ways["name"]).duplicated(keep=False)
    has_guidance = bool(roster) or any(answer.question.topic == "enterprise" for answer in answers)
    is_open = ~is_alone | (has_guidance or (ways["id"] == "").any())
    filers = [Filer(**typed) for typed in ways[is_open].to_dict("records")]
    settle(filers, roster, answers)

    found = pd.DataFrame(map(vars, filers), ways.index[is_open], ["id", "name", "region", "listed", "remarks"])
    names = {"id": "enterprise_id", "name": "enterprise_name", "region": "region_code"}
    settled = ways[list(names)].astype("str")
    settled.update(found[list(names)].astype("str"))
    return settled.rename(columns=names).assign(listed=found["listed"].astype("Int64"), remarks=found["remarks"])


def _layout_findings(cells: Cells) -> Findings:
    """What the reading of the forms found about single rows, and the headers that it took from answers."""
    findings = [found for code, field, rows in cells.faults for found in flag(code, cells.row.iloc[rows], field)]
    for start, block in zip(cells.starts, cells.blocks, strict=False):
        for question in block.answered:
            findings += flag(ANSWERED, cells.row.iloc[start : start + len(block.rows)], "id", question=question)
    return findings


def industry_codes(typed: pd.Series, field: str, rules: Rules, answers: Answers) -> tuple[pd.Series, Findings]:
    """2120 from C2120 or "2120 竹、藤家具制造". What names no industry stays as typed, and will find no table."""

    def code(value: str) -> _Read:
        codes = industries_in(value, rules.industries)
        question = Question("industry", EVERYWHERE, codes[0] if len(codes) == 1 else value)
        is_class = len(codes) == 1 and len(codes[0]) == 4  # an answer may lend it a table, but not rename it
        if not is_class and (answer := answers.find(question)):
            return _Read(codes[0] if answer.meaning == ASSUMED else str(answer.meaning), [answer.remark(field)])
        if len(codes) > 1:
            return _Read(codes[0], [Remark("industry-several", field, {"used": codes[0]}, question)])
        return _Read(codes[0] if codes else value, [])

    found = tabulate_distinct(code, typed, returns=_Read)
    return found["value"], flag_remarks(typed.index.to_series(), found["remarks"])


def _enterprise(typed: str, name: str, is_estimate: bool) -> _Read:
    """The id, or "" where the name must serve."""
    if is_estimate:
        return _Read("", [])
    value = "" if name and markers.NO_ID.fits(typed) else tidy_id(typed)
    if has_lost_digits(value) and name:
        # Different enterprises may now share these digits, so only the name can tell them apart.
        return _Read(f"{value}（{name}）", [Remark("id-digits-lost", "id")])
    if has_lost_digits(value):
        return _Read(value, [Remark("id-unusable", "id")])
    return _Read(value, [] if value or name else [Remark("enterprise-missing", "id")])


def _region(answers: Answers, value: str, required: bool) -> _Read:
    question = Question("region", EVERYWHERE, value)
    answer = answers.find(question)
    code, remarks = _read_region(answer.meaning if answer and isinstance(answer.meaning, str) else value)
    if code == regions.UNKNOWN and required:
        remarks = [Remark("estimate-region", "region")]
    doubts = [remark for remark in remarks if remark.severity != "notice" and value and not is_cell_error(value)]
    if answer:
        return _Read(code, [answer.remark("region"), *(remark for remark in remarks if remark.severity == "error")])
    return _Read(code, asking(question, remarks, doubts))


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


def _far_regions(rows: pd.DataFrame, answers: Answers) -> Findings:
    """A bare 龙江 is a county of Heilongjiang, but hardly so in a batch from Foshan. `typed` is the region's cell."""
    sites = rows[rows["region_code"] != regions.UNKNOWN].drop_duplicates("site")
    cities = map_distinct(lambda code: regions.parent(code, "city"), sites["region_code"]).value_counts()
    if cities.empty or cities.iloc[0] < max(_USUAL_SITES, _USUAL_SHARE * len(sites)):
        return []
    usual, ask = cities.index[0], partial(Question, "region", EVERYWHERE)

    def is_far(code: str, value: str) -> bool:
        is_elsewhere = code != regions.UNKNOWN and code[:2] != usual[:2]
        return is_elsewhere and regions.is_shorthand(value) and not answers.find(ask(value))

    far = rows[map_distinct(is_far, rows["region_code"], rows["typed"], returns=bool)]
    names = {"name": map_distinct(regions.full_name, far["region_code"]), "usual": regions.full_name(usual)}
    return flag("region-far", far["row"], "region", question=map_distinct(ask, far["typed"], returns=object), **names)
