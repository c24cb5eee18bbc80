"""For any history of months, quarters and years, the chase list, the forms sent, the grid and the report agree."""

import re
from dataclasses import replace

import openpyxl
import pandas as pd
from hypothesis import example, given, settings
from hypothesis import strategies as st

from emissions_batch import pipeline
from emissions_batch.core.values.periods import Period, parse_period
from emissions_batch.report.month.sentences import headlines
from emissions_batch.report.sending.forms import forms_for
from emissions_batch.sheets.frames import as_source
from emissions_batch.survey import intake
from emissions_batch.survey.request import prepare
from emissions_batch.survey.settings import Options
from emissions_batch.ui.page.overview import months_of
from tests.helpers import PM, cutting, sheet_rows, write_csv
from tests.ui.page.clerk import Clerk

QUARTERS = [Period(year, first, first + 2) for year in (2025, 2026) for first in (1, 4, 7, 10)]
MONTHS = [month for quarter in QUARTERS for month in quarter.each_month()]
YEARS = [Period(year, 1, 12) for year in (2025, 2026)]
SITES = "ABCDEF"


@st.composite
def histories(draw):
    """One site's reports: runs of each length, with gaps, and perhaps the one after the other."""
    periods = []
    for choices in draw(st.lists(st.sampled_from([MONTHS[9:19], MONTHS, QUARTERS, YEARS]), max_size=2)):
        start = draw(st.integers(0, len(choices) - 1))
        run = choices[start : start + draw(st.integers(1, 6))]
        periods += [period for period in run if draw(st.integers(0, 4)) and not any(map(period.overlaps, periods))]
    return periods


counties = st.fixed_dictionaries(dict.fromkeys(SITES, histories())).filter(lambda county: any(county.values()))
listings = st.tuples(st.sampled_from(["月", "季", "年", ""]), *[st.sampled_from(["", "", "", "2026-02", "2026Q2"])] * 2)
rosters = st.none() | st.dictionaries(st.sampled_from(SITES), listings, min_size=1)


def sheets(county, roster):
    """The survey, and the roster if there is one."""
    forms = [cutting(企业编号=who, 企业名称=f"{who}厂", 统计期=str(period)) for who in county for period in county[who]]
    listed = [
        {"企业编号": who, "企业名称": f"{who}厂", "行政区划代码": "440606", "行业代码": "2120"}
        | dict(zip(("报送频次", "开始报送", "停止报送"), listing, strict=True))
        for who, listing in (roster or {}).items()
    ]
    return [forms, listed] if roster else [forms]


def owed(missing_months):
    return [parse_period(name) for name in missing_months.split(", ")]


@settings(max_examples=12)
@given(counties, rosters, st.sampled_from([*MONTHS[11:19], MONTHS[-1], *QUARTERS[4:6], YEARS[1]]))
@example({"A": MONTHS[12:19], "B": [*MONTHS[12:15], QUARTERS[5]]}, None, MONTHS[18])
@example({"A": [MONTHS[5], MONTHS[12]], "B": [MONTHS[5]]}, None, MONTHS[12])
@example({"A": [YEARS[0]], "B": MONTHS[9:12]}, None, QUARTERS[4])
@example({"A": MONTHS[12:15], "B": [MONTHS[13]]}, {"B": ("季", "", "")}, QUARTERS[4])
def test_all_select_the_same_sites(county, roster, period):
    sources = [as_source(pd.DataFrame(rows), f"<{number}>") for number, rows in enumerate(sheets(county, roster))]
    inventory = pipeline.compute(intake.read(replace(prepare(sources, None, Options()), reported=period)))
    ids, report = inventory.sites["enterprise_id"], inventory.month_report

    arrears = [
        (row.enterprise_id, own) for row in inventory.chase_list.itertuples() for own in owed(row.missing_months)
    ]
    assert [own for _, own in arrears if own.end > period.end] == []
    assert [own for who, own in arrears if any(map(own.overlaps, county.get(who, ())))] == []
    chased = {who for who, own in arrears if own.overlaps(period)}
    assert set(inventory.chase_list.query("owes_month")["enterprise_id"]) == chased
    assert set(inventory.findings.query("about == 'missing' and not is_earlier")["enterprise_id"]) == chased

    # The report.
    assert set(ids[report.sites("missing")]) == chased
    filed, due = map(int, re.search(r"(\d+) of the (\d+)", headlines(inventory, report, "en")[0]).groups())
    assert due - filed == len(chased)

    # The grid has each month of every arrear, and no other, as missing.
    cells = months_of(inventory, ids.index, PM).query("state == 'missing'")
    shown = {(ids[cell.site], Period.of_month(cell.year, cell.month)) for cell in cells.itertuples()}
    assert shown == {(who, month) for who, own in arrears for month in own.each_month()}

    # The forms, which are written by a run that reports nothing. Each is for a period on the chase list.
    sending = replace(inventory, reported=None)
    to_send = sending.to_send(period)
    sent = {(form.who.enterprise_id, form.period) for form in forms_for(sending, to_send, period).values()}
    assert sent <= set(arrears)
    unsent = {who for who, own in set(arrears) - sent if own.overlaps(period)}
    assert (set(ids[list(to_send.owing_parts)]), to_send.filed) == (unsent, filed)
    assert not unsent or period.length > 1


@settings(max_examples=1)
@given(counties, rosters, st.sampled_from(MONTHS[12:18]))
@example(
    {"A": MONTHS[12:15], "B": MONTHS[12:14], "C": [QUARTERS[3]], "D": [MONTHS[12]]}, {"D": ("季", "", "")}, MONTHS[14]
)
def test_so_do_the_workbook_the_page_and_the_command(cli, tmp_path_factory, county, roster, month):
    top = tmp_path_factory.mktemp("county")
    clerk = Clerk(top / "in")
    for number, rows in enumerate(sheets(county, roster)):
        write_csv(clerk.path / f"{number}.csv", rows)
    clerk.post("/month", month=str(month))
    in_grid = set(re.findall(r">(\w)厂</a>", clerk.get("/grid", state="missing").text))

    cli("run", clerk.path, "--month", month, "-o", top / "results.xlsx")
    workbook = openpyxl.load_workbook(top / "results.xlsx")
    listed = sheet_rows(top / "results.xlsx", "缺报企业") if "缺报企业" in workbook else []
    chased = {row["企业编号"] for row in listed if row.get("本月未报") == "是"}
    in_report = re.search(r"未报 \d+ 家：(.*?)。", str(list(workbook["月报"].values)))
    cli("template", "--from", clerk.path, "--period", month, "-o", top / "out")
    sent = {path.name[0] for path in (top / "out").rglob("*.xlsx")}
    assert in_grid == chased == sent == set(re.findall(r"(\w)厂", in_report[1] if in_report else ""))
