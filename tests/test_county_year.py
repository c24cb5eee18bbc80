"""A made-up county through twelve months, kept as docs/monthly.md describes.

All cut bamboo, which makes 0.275 kg of particulate per m³. A bag filter at k = 1 leaves a tenth.

    M1  龙江镇  monthly, 1,000 m³, renamed in July and never giving its id    12,000 m³  3,300 kg
    M2  龙江镇  monthly, 2,000 m³ with a filter; April comes in June,
                and September is corrected to 3,000 m³ in October            25,000 m³    687.5 kg
    Q1  乐从镇  quarterly, 3,000 m³                                          12,000 m³  3,300 kg
    Y1  (none)  yearly                                                        8,000 m³  2,200 kg
"""

import shutil
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest

import emissions_batch
from tests.books import NANHAI, SANSHUI, due, figures, form, hand_in, review, roster, run, settings
from tests.helpers import PM, codes, emitted, fill_in, loud, sheet_rows, write_csv, write_xlsx

ROSTER = [
    ["企业编号", "企业名称", "曾用名", "行政区划代码", "乡镇", "行业代码", "报送频次"],
    ["M1", "示例甲竹业有限公司", "示例甲竹器厂", "440606", "龙江镇", "2120", "月"],
    ["M2", "示例乙藤艺厂", "", "440606", "龙江镇", "2120", "月"],
    ["Q1", "示例丙家具厂", "", "440606", "乐从镇", "2120", "季"],
    ["Y1", "示例丁竹编厂", "", "440606", "", "2120", "年"],
]
FILTER = {"颗粒物治理技术": "袋式除尘", "颗粒物k值": 1}


def file_form(month, name, amount, period="", suffix="", **more):
    """Most forms state no period: their folder does."""
    row = {"企业名称": name, "统计期": period, "工段名称": "下料", "原料用量(立方米)": amount} | more
    write_csv(Path(f"2026/{month}月/{name}{suffix}.csv"), [row])


def receive(month):
    file_form(month, "示例甲竹器厂" if month < 7 else "示例甲竹业有限公司", 1000)
    if month != 4:
        file_form(month, "示例乙藤艺厂", 2000, **FILTER)
    if month == 6:
        file_form(month, "示例乙藤艺厂", 2000, "2026-04", "补报", **FILTER)
    if month == 10:
        file_form(month, "示例乙藤艺厂", 3000, "2026-09", "更正", **FILTER)
    if month % 3 == 0:
        file_form(month, "示例丙家具厂", 3000, f"2026Q{month // 3}")
    if month == 12:
        file_form(month, "示例丁竹编厂", 8000, "2026")


def answer_as_suggested(cli):
    cli("check", "2026", "--ask", "2026/对照表.xlsx")
    answers = openpyxl.load_workbook("2026/对照表.xlsx")
    answers.active["E2"] = answers.active["D2"].value
    answers.save("2026/对照表.xlsx")


def test_twelve_months(cli):
    Path("2026").mkdir()
    write_xlsx(Path("2026/企业名录.xlsx"), ROSTER)
    warnings = {}
    for month in range(1, 13):
        receive(month)
        results = emissions_batch.run("2026")
        warnings[month] = codes(results, "error") + codes(results, "warning")
        if month == 10:
            answer_as_suggested(cli)
    late, corrected = ["month-missing"], ["rows-conflict", "forms-overlap"]
    assert {month: found for month, found in warnings.items() if found} == {4: late, 5: late, 10: corrected}

    assert emitted(results, PM) == pytest.approx(9487.5)
    totals = results.enterprises.query("pollutant == @PM").set_index("enterprise_id")["emitted"].to_dict()
    assert totals == pytest.approx({"M1": 3300, "M2": 687.5, "Q1": 3300, "Y1": 2200})
    towns = results.towns.query("pollutant == @PM").set_index("town")["emitted"].to_dict()
    assert towns == pytest.approx({"龙江镇": 3987.5, "乐从镇": 3300, "not assigned": 2200})
    september = results.monthly.query("level == 'county' and pollutant == @PM and month == '2026-09'").iloc[0]
    assert september["emitted"] == pytest.approx(275 + 82.5 + 825 * 30 / 92 + 2200 * 30 / 365)
    assert (september["due"], september["filed"]) == (4, 4)
    assert cli("run", "2026", "--strict").exit_code == 0


def exported(package, name):
    with ZipFile(package) as archive:
        return pd.read_csv(archive.open(f"导出/{name}.csv")).query("pollutant == '颗粒物'")


REVISED = {
    3: {("Q1", "late"): 825 * 59 / 90},
    6: {("M2", "late"): 55, ("Q1", "late"): 825 * 61 / 91},
    9: {("Q1", "late"): 825 * 62 / 92},
    10: {("M2", "form"): 27.5},
    12: {("Q1", "late"): 825 * 61 / 92, ("Y1", "late"): 2200 * 334 / 365},
}
"""By the month that states them. A quarter's or a year's form comes at its end, and adds to its months before."""


def test_handing_in_each_month_and_into_the_citys_january(cli):
    Path("2026").mkdir()
    write_xlsx(Path("2026/企业名录.xlsx"), ROSTER)
    so_far, packages = 0, {}
    for month in range(1, 13):
        receive(month)
        if month == 10:
            answer_as_suggested(cli)
        packages[month] = hand_in(cli, "2026", "--report", f"2026-{month:02}")
        quarter = {3: 31 / 90, 6: 30 / 91, 9: 30 / 92, 12: 31 / 92}.get(month, 0) * 825
        emitted_now = 275 + 55 * (month != 4) + quarter + 2200 * 31 / 365 * (month == 12)
        so_far += sum(REVISED.get(month, {}).values()) + emitted_now
        report = exported(packages[month], "report").iloc[0]
        assert (report["emitted"], report["year_to_date"]) == pytest.approx((emitted_now, so_far))
        revised = exported(packages[month], "revisions").groupby(["enterprise_id", "cause"])["change"].sum()
        assert revised.to_dict() == pytest.approx(REVISED.get(month, {}))
    assert so_far == pytest.approx(9487.5)
    assert figures(run(packages[4], report="2026-04"))["emitted"] == pytest.approx(275)

    # In January M1 cuts 1,200 m³ and M2 has closed: 330 kg. 南海 assumes k = 0.5, which leaves 151.25 kg of 275.
    # 三水 has corrected 400,000 m³ to 400: 110 kg. Each has a site M1 of its own.
    roster("2027", "M1|示例甲竹业有限公司|440606|龙江镇|2120|月||"), form("2027", "M1", "2027-01", 1200, 企业名称="")
    shutil.copy(packages[12], "2027")
    form("南海", "M1", "2027-01", region=NANHAI, 颗粒物治理技术="袋式除尘"), settings("南海", 假定k值=0.5)
    form("三水", "M1", "2027-01", 400_000, SANSHUI), review("三水", "2027-01/M1.csv||2|原料用量|400000|400")
    for county in ("2027", "南海", "三水"):
        hand_in(cli, county, "--report", "2027-01", "-o", f"市/{county}.zip")
    january = exported("市/2027.zip", "report").iloc[0]
    assert january[["emitted", "previous_month", "like_for_like", "revised_earlier"]].tolist() == pytest.approx(
        [330, 330 + 825 * 31 / 92 + 2200 * 31 / 365, 0.2, 0]
    )
    city = run("市", report="2027-01")
    by_year = city.regions.query("level == 'city' and pollutant == '颗粒物'").set_index("year")["emitted"]
    assert by_year.to_dict() == pytest.approx({2026: 9487.5, 2027: 591.25})
    assert (figures(city)["emitted"], due(city, "2027-01"), loud(city)) == (pytest.approx(591.25), (3, 3), [])


def test_sending_reviewing_and_reporting_each_month(cli):
    """The same county, on the forms that we send. M1 cuts 100 m³ more each month, and in May is out by 1,000.

    M2 stands idle in February, and returns its April form untouched until May.
    """
    Path("2026").mkdir()
    write_xlsx(Path("2026/企业名录.xlsx"), ROSTER)
    for month in range(1, 13):
        period, own = f"2026-{month:02}", 900 + 100 * month
        assert cli("template", "--from", "2026", "--period", period, "-o", f"2026/{month}月").exit_code == 0
        forms = {path.name[2]: path for path in Path(f"2026/{month}月").rglob("*.xlsx")}
        assert len(forms) == 2 + (month % 3 == 0) + (month == 12)
        amounts = {"甲": own * (1000 if month == 5 else 1), "乙": 2000, "丙": 3000, "丁": 8000}
        for who, path in forms.items():
            typed = {"原料用量": amounts[who]} | ({"颗粒物k值": 1} if who == "乙" else {})
            if sheet_rows(path, "工段核算", 8)[0]["工段名称"] is None:  # its first form
                typed |= {"工段名称": "下料", "原料单位": "立方米"} | (FILTER if who == "乙" else {})
            is_idle = (who, month) == ("乙", 2)
            if (who, month) != ("乙", 4):
                fill_in(path, {} if is_idle else typed, is_idle)
        if month == 5:
            fill_in(next(Path("2026/4月").rglob("示例乙*")), {"原料用量": 2000, "颗粒物k值": 1})
            cli("check", "2026", "--month", period, "--review", "2026/核实表.xlsx")
            sheet = openpyxl.load_workbook("2026/核实表.xlsx")
            sheet.active["G2"] = sheet.active["F2"].value
            sheet.save("2026/核实表.xlsx")

        results = emissions_batch.run("2026", month=period)
        assert loud(results) == (["form-not-filled", "month-missing"] if month == 4 else [])
        quarter = {3: 31 / 90, 6: 30 / 91, 9: 30 / 92, 12: 31 / 92}.get(month, 0) * 825
        expected = 0.275 * own + (55 if month not in (2, 4) else 0) + quarter + (2200 * 31 / 365 if month == 12 else 0)
        report = results.report.set_index("pollutant").loc[PM]
        assert report["emitted"] == pytest.approx(expected)
        assert report["estimated_missing"] == pytest.approx(55 * 1300 / 1200 if month == 4 else 0)
    assert report["year_to_date"] == pytest.approx(0.275 * 18_600 + 11 * 55 + 3300 + 2200)
