"""When: periods in cells and names, months across columns, and year-to-date reports. 1,000 m³ makes 275 kg."""

import pytest

import emissions_batch
from emissions_batch.core.values.period_names import mention_in
from emissions_batch.core.values.periods import parse_period
from tests.helpers import (
    PM,
    VOCS,
    as_table,
    codes,
    cutting,
    emitted,
    finding,
    loud,
    material,
    outcome,
    rows_of,
    write_csv,
    write_xlsx,
)
from tests.steps import on_rows

WHO = ["企业名称", "行政区划代码", "行业代码", "年份", "工段名称", "原料单位"]
CUT = ["甲厂", "440606", "2120", "2026", "下料", "立方米"]


def by_period(results, pollutant=PM):
    return results.lines.query("pollutant == @pollutant").groupby("period")["activity"].sum().to_dict()


@pytest.mark.parametrize(
    ("text", "period"),
    {
        "2026.1-3": "2026Q1",
        "2026/7-12": "2026-07~2026-12",
        "2026-01~03": "2026Q1",
        "2026-1-3月": "2026Q1",
        "2026.1-2026.3": "2026Q1",
        "2026年前三季度": "2026-01~2026-09",
        "截至2026年4月底": "2026-01~2026-04",
        "2026-01-03": "2026-01",
        "2026.1.3": "2026-01",
        "2026年3月1日-3月31日": "2026-03",
        "2026年2月1日至28日": "2026-02",
        "2026.4.1-6.30": "2026Q2",
        "20260301-20260331": "2026-03",
    }.items(),
)
def test_ranges_and_dates(text, period):
    assert str(parse_period(text)) == period


@pytest.mark.parametrize(
    ("name", "period"),
    {
        "2026年3月污染源调查表": (2026, 3, 3),
        "示例甲木业（2026年第一季度）": (2026, 1, 3),
        "甲_202603": (2026, 3, 3),
        "report2026-03": (2026, 3, 3),
        "2026Q2 甲": (2026, 4, 6),
        "二〇二六年十一月": (2026, 11, 11),
        "2026年度调查表(3月)": (2026, 3, 3),
        "三月份": (0, 3, 3),
        "1-3月": (0, 1, 3),
        "2011锯材2026年": (2026, 1, 12),
        "2026年3月报表(2026-04-05)": (2026, 3, 3),
        "甲20260305": None,
        "2026年4月5日": None,
        "系数手册（2021年版）": None,
        "1月和2月": None,
        "G106-1": None,
        "Sheet3": None,
        "00012": None,
        "五月花家具": None,
        "五月花家具3月": (0, 3, 3),
        "天一2月": (0, 2, 2),
        "甲木业三月产量": (0, 3, 3),
        "甲2026年3月更正": (2026, 3, 3),
        "2026年度调查表(3月修改)": (2026, 1, 12),
        "2026年度调查表(3月核对)": (2026, 1, 12),
        "2025年调查表（2026年3月报送）": (2025, 1, 12),
        "截至3月": (0, 1, 3),
        "5月起停产": None,
    }.items(),
)
def test_the_period_in_a_name(name, period):
    assert (found and found.period if (found := mention_in(name)) else None) == period


@pytest.mark.parametrize(
    ("cell", "title", "sheet", "path", "option", "period", "warnings"),
    [
        ("", "2026年3月调查表", "Sheet", "s", None, "2026-03", []),
        ("", "", "3月", "s", "2026", "2026-03", []),
        ("", "", "Sheet", "2026/3月/s", None, "2026-03", []),
        ("", "", "Sheet", "甲2026年一季度", None, "2026Q1", []),
        ("", "2026年度调查表", "3月", "s", None, "2026-03", []),
        ("", "", "Sheet", "2026/s", "2026-03", "2026-03", []),
        ("", "", "Sheet", "3月/2026年报", None, "2026", []),
        ("2026", "", "3月", "s", None, "2026-03", []),
        ("2026", "", "Sheet", "3月/s", None, "2026", []),
        ("2026-02", "", "Sheet", "3月/s", "2026-03", "2026-02", []),
        ("2026-02", "2026年3月调查表", "Sheet", "s", None, "2026-02", ["period-disagrees"]),
        ("", "2026年3月调查表", "4月", "s", None, "2026-03", ["period-disagrees"]),
        ("", "", "Sheet", "2025年/甲2026年3月", None, "2026-03", ["period-disagrees"]),
        ("", "", "3月", "s", "2026-04", "2026-03", ["period-disagrees"]),
        ("", "", "Sheet", "2120", None, "", ["period-missing"]),
        ("2026年度", "", "Sheet", "甲2026年度调查表(3月修改)", None, "2026", []),
        ("2026", "", "Sheet", "甲3月", None, "2026", ["period-doubted"]),
        ("2026", "", "Sheet", "3月/甲3月", None, "2026-03", []),
        ("2026", "", "Sheet", "2026年3月", None, "2026-03", []),
        ("", "", "Sheet", "2026/甲(3月修改)", None, "2026", ["period-doubted"]),
        ("", "", "Sheet", "2026/1月和2月", None, "2026", ["period-doubted"]),
        ("", "", "Sheet", "2026/3月/2015", None, "2026-03", ["period-disagrees"]),
        ("", "附件2：2026年3月产排污月报表", "Sheet", "2026/s", None, "2026-03", []),
        ("", "产排污月报表：2026年3月", "Sheet", "2026/s", None, "2026-03", []),
        ("", "2026年第一季度调查表\n（请于4月底前报送）", "Sheet", "s", None, "2026Q1", []),
        ("", "本表为3月的数字，请核对。", "Sheet", "2026/s", None, "2026", ["period-doubted"]),
    ],
)
def test_the_nearest_period_wins(on_each, cell, title, sheet, path, option, period, warnings):
    def folder(tmp_path, cell, title, sheet, path):
        file = tmp_path / "in" / f"{path}.xlsx"
        file.parent.mkdir(parents=True)
        write_xlsx(file, [[title], *as_table([cutting(统计期=cell)])], title=sheet)
        return tmp_path / "in"

    results = on_each(folder, period=option)
    assert (set(results.lines["period"]), codes(results, "warning"), results.complete) == ({period}, warnings, True)


def test_a_notice_says_where_it_came_from_and_a_month_needs_its_year(tmp_path):
    path = write_xlsx(tmp_path / "s.xlsx", [cutting(统计期="")], title="3月")
    assert (
        "the sheet's name"
        in finding(emissions_batch.run(path, period="2026", lang="en"), "period-from-name")["message"]
    )
    assert codes(emissions_batch.run(path)) == ["period-unreadable"]


@pytest.mark.parametrize(
    ("cells", "period"),
    [
        ({"年份": 2026, "季度": 2}, "2026Q2"),
        ({"年份": 2026, "季度": "二", "月份": 5}, "2026-05"),
        ({"统计期": "3月", "年度": "2026年"}, "2026-03"),
        ({"年份": 2026, "季度": 1, "月份": 5}, None),
        ({"统计期": "2025-03", "年份": 2026}, None),
    ],
)
def test_a_period_in_several_columns(on_each, cells, period):
    results = on_each(lambda cells: [cutting(**{"统计期": ""} | cells)])
    assert (list(by_period(results)), codes(results)) == (([period], []) if period else ([], ["period-unreadable"]))


def test_a_period_label_serves_until_the_next():
    def form(name, amount):
        return [[f"企业名称：{name}"], ["行业代码", "工段名称", "原料用量(立方米)"], ["2120", "下料", amount]]

    rows = [["统计期：2025"], *form("甲", 1), *form("乙", 2), ["统计期：2026"], *form("甲", 10), *form("乙", 20)]
    assert by_period(on_rows(*rows)) == {"2025": 3, "2026": 30}


def test_a_month_alone_on_its_row_heads_the_rows_below():
    header, row = as_table([cutting(统计期="")])
    assert by_period(on_rows(header, ["2026年1月"], row, ["2026年2月"], row, row)) == {"2026-01": 1000, "2026-02": 2000}


BLANK = [""] * len(WHO)
ACROSS = {
    "under a band": [[*WHO, "原料用量"], [*BLANK, "1月", "2月", "3月", "合计"], [*CUT, 10, 20, 30, 60]],
    "bare": [[*WHO, "一月", "二月", "三月", "一季度", "4月"], [*CUT, 10, 20, 30, 60]],
    "in each header": [
        [*WHO, "1月原料用量", "原料用量（2月）", "3月份原料用量", "全年原料用量"],
        [*CUT, 10, 20, 30, 60],
    ],
    "over bands": [
        [*WHO, "1月", "", "2月", "", "3月"],
        [*BLANK, *["原料用量", "生产时间"] * 3],
        [*CUT, 10, 100, 20, 100, 30, 100],
    ],
    "to date": [[*WHO, "1月", "1-2月", "1-3月"], [*CUT, 10, 30, 60]],
    "with joined months": [[*WHO, "1月", "2月", "1-2月", "3月", "一季度"], [*CUT, 10, 20, 30, 30, 60]],
    "down the side": [
        ["指标", "1月", "2月", "3月"],
        *([*pair, *[pair[1]] * 2] for pair in zip(WHO, CUT, strict=True)),
        ["原料用量", 10, 20, 30],
    ],
    "beside the total so far": [
        [*WHO, "月份", "原料用量"],
        [*BLANK, "", "本月", "本年累计", "上年同期"],
        *([*CUT, month, 10 * month, total, 5] for month, total in ((1, 10), (2, 30), (3, 60))),
    ],
    "as statistical forms have it": [
        [*WHO[:5], "月份", "原料名称", "计量单位", "本月", "1-本月"],
        *([*CUT[:5], month, "竹材", "立方米", 10 * month, total] for month, total in ((1, 10), (2, 30), (3, 60))),
    ],
    "the month's own sum": [[*WHO, "月份", "本月累计原料用量"], *([*CUT, m, 10 * m] for m in (1, 2, 3))],
    "the total so far alone": [
        [*WHO, "月份", "累计原料用量"],
        *([*CUT, m, total] for m, total in ((1, 10), (2, 30), (3, 60))),
    ],
}


@pytest.mark.parametrize("layout", ACROSS)
def test_months_across_columns_and_totals_so_far(on_each, layout):
    results = on_each(lambda layout: ACROSS[layout])
    assert by_period(results) == {"2026-01": 10, "2026-02": 20, "2026-03": 30}
    assert set(codes(results)) <= {"to-date-differenced"}


def test_a_month_column_has_its_own_cells():
    assert finding(on_rows(ACROSS["bare"][0], [*CUT, 10, "很多"]), "number-unreadable")["cell"] == "H2"


def to_date(*amounts, **more):
    periods = ["2026年1月", *(f"2026年1-{month}月" for month in range(2, 13))]
    return [cutting(统计期=period, 原料用量=amount, **more) for period, amount in zip(periods, amounts, strict=False)]


def test_year_to_date_reports_in_files_of_their_own(tmp_path, cli):
    rows = to_date(1000, 2100, 0.33)
    for number, row in enumerate([*rows[:2], rows[2] | {"原料单位": "万立方米"}]):
        write_csv(tmp_path / f"s{number}.csv", [row])
    results = emissions_batch.run(tmp_path)
    assert by_period(results) == pytest.approx({"2026-01": 1000, "2026-02": 1100, "2026-03": 1200})
    assert codes(results) == ["to-date-differenced"]
    assert "2,100 (2026-01~2026-02) − 1,000 (2026-01) = 1,100 立方米" in cli("explain", "A", ".").output


def test_a_skipped_report_and_paint_to_date(account):
    first, _, third = to_date(1000, 0, 3300)
    assert by_period(account(first, third)) == {"2026-01": 1000, "2026-02~2026-03": 2300}
    paint = material("PU面漆", 统计期="2026-01"), material("PU面漆", 统计期="2026.1-2", 用量=3)
    assert by_period(account(*paint), VOCS) == {"2026-01": 1000, "2026-02": 2000}


@pytest.mark.parametrize(("amounts", "code"), [((1000, 900), "to-date-falls"), (("不详", 900), "to-date-no-base")])
def test_a_total_that_cannot_be_differenced(account, amounts, code):
    results = account(*to_date(*amounts))
    assert (code in codes(results, "error"), "2026-02" in by_period(results)) == (True, False)


def test_a_quarter_beside_january_is_no_running_total(account):
    assert "period-overlap" in codes(account(cutting(统计期="2026-01"), cutting(统计期="2026Q1", 原料用量=3000)))


@pytest.mark.parametrize(
    ("amounts", "remark", "found"),
    [
        ((1000, 1800, 3100, 4000), "", ["running-totals"]),
        ((1000, 1200), "本年累计", ["running-totals"]),
        ((1000, 1100, 1250, 1400, 1500, 1700, 2100), "", []),
        ((1000, 600, 1100), "", []),
    ],
)
def test_running_totals_under_month_labels(account, amounts, remark, found):
    rows = [cutting(统计期=f"2026-{month}月", 原料用量=amount, 备注=remark) for month, amount in enumerate(amounts, 1)]
    assert codes(account(*rows)) == found


def test_an_idle_month_needs_no_unit_and_no_k():
    for row in (cutting(原料用量=0, 原料单位="", 颗粒物治理技术="袋式除尘"), cutting(原料用量="停产", 原料单位="")):
        assert (by_period(on_rows(row)), codes(on_rows(row))) == ({"2026": 0}, [])
    assert (
        emitted(on_rows(material("PU面漆", 用量=0, 单位="")), VOCS),
        codes(on_rows(material("PU面漆", 用量=0, 单位=""))),
    ) == (0, [])
    assert codes(on_rows(cutting(原料用量=0, 原料单位="", 产品产量=5, 产品单位="吨"))) == ["unit-missing"]


@pytest.mark.parametrize(
    ("lines", "period"),
    [
        (["2026年第一季度调查表", "（请于4月底前报送）"], "2026Q1"),
        (["2026年调查表", "（3月）"], "2026-03"),
        (["2026年调查表", "停产月份|2月"], "2026"),
        (["2026年调查表", "填报日期：2027年1月", "有效期至：|2027年6月"], "2026"),
        (["2026年3月调查表", "填报日期|2026|年|4|月|8|日"], "2026-03"),
        (["调查表", "统计期|2026|年|3|月"], "2026-03"),
        (["调查表", "企业名称|甲厂|2026年3月|单位：立方米"], "2026-03"),
        (["调查表", "填报单位：甲厂        2026年3月"], "2026-03"),
    ],
)
def test_only_the_title_and_a_bare_period_date_a_form(on_each, lines, period):
    results = on_each(lambda lines: [*rows_of(*lines), *as_table([cutting(统计期="")])])
    assert (by_period(results), loud(results)) == ({period: 1000}, [])


@pytest.mark.parametrize("file", ["九月生态竹业有限公司", "九月生态", "九月生态2026年"])
def test_an_enterprises_name_is_no_period(tmp_path, file):
    (tmp_path / "2026").mkdir()
    write_xlsx(tmp_path / "2026" / f"{file}.xlsx", [cutting(统计期="", 企业名称="九月生态竹业有限公司")])
    results = emissions_batch.run(tmp_path)
    assert (by_period(results), loud(results)) == ({"2026": 1000}, [])


@pytest.mark.parametrize("other", [("乙", "2026-03"), ("乙3月", "2026")])
def test_the_forms_beside_it_bear_a_name_out(tmp_path, other):
    write_csv(tmp_path / "甲3月.csv", [cutting()])
    write_csv(tmp_path / f"{other[0]}.csv", [cutting(企业编号="B", 统计期=other[1])])
    results = emissions_batch.run(tmp_path)
    assert (by_period(results), loud(results)) == ({"2026-03": 2000}, [])


def test_a_folder_for_each_industry_is_no_year(tmp_path):
    write_csv(tmp_path / "2026" / "名录.csv", rows_of("企业名称|行政区划代码|行业代码|报送频次", "甲厂|440606|2011|月"))
    write_csv(tmp_path / "2026/3月/2011/甲.csv", rows_of("企业名称|工段名称|产品产量(立方米)", "甲厂|下料|1000"))
    results = emissions_batch.run(tmp_path / "2026")
    assert (by_period(results), loud(results)) == ({"2026-03": 1000}, [])


LEDGER = ["2026年涂料使用台账", "企业名称：甲厂|行政区划代码：440606"]


@pytest.mark.parametrize(
    "rows",
    [
        ["月份|原辅材料名称|用量(千克)", "1月|PU底漆|100", "|PU面漆|200", "2月|PU底漆|50", "|PU面漆|80"],
        ["原辅材料名称|用量(千克)", "1月", "PU底漆|100", "PU面漆|200", "二、2月", "PU底漆|50", "PU面漆|80"],
        [
            "日期|原辅材料名称|用量(千克)|库存",
            "1月5日|PU漆|100|9",
            "1月6日|PU漆|100|8",
            "|PE漆|100",
            "2.1|PU漆|130",
            "2.2",
        ],
        ["月份|原辅材料名称|用量(千克)", "1月|PU漆|300", "2月|PU漆|130", "3月|PU漆", "4月|PU漆|/"],
        ["原辅材料名称|1月|2月|3月|4月", "PU漆|300千克|130千克"],
    ],
)
def test_a_factorys_ledger(run_each, rows):
    results = run_each(lambda rows: rows_of(*LEDGER, *rows))
    assert (by_period(results, VOCS), loud(results)) == ({"2026-01": 300, "2026-02": 130}, [])


def test_a_blank_month_that_is_not_to_come_is_an_error(account):
    months = ["月份|原辅材料名称|用量(千克)", "1月|PU漆|300", "2月|PU漆", "3月|PU漆|200"]
    assert loud(account(*rows_of(*LEDGER, *months))) == ["amount-missing"]


def test_a_row_without_a_month_among_monthly_ones(account):
    rows = ["月份|原辅材料名称|用量(千克)", "1月|PU漆|300", "2月|PU漆|130", "|PU漆|430"]
    assert outcome(account(*rows_of(*LEDGER, *rows)), VOCS) == (279.5, ["period-doubted", "period-overlap"])


def test_one_date_may_be_when_the_form_was_filled_in():
    results = on_rows(["2026年3月调查表"], *as_table([cutting(统计期="", 日期="2026-04-05")]))
    assert (by_period(results), loud(results)) == ({"2026-03": 1000}, [])


@pytest.mark.parametrize(
    "form",
    [
        ["工段名称|原料单位|2025年原料用量|2026年原料用量", "下料|立方米|10|20"],
        ["工段名称|原料单位|原料用量", "||2025年|2026年", "下料|立方米|10|20"],
        ["指标|2025年|2026年", "工段名称|下料|下料", "原料用量(立方米)|10|20"],
    ],
)
def test_a_column_for_each_year(on_each, form):
    results = on_each(lambda form: rows_of("企业名称：甲厂|行政区划代码：440606|行业代码：2120", *form))
    assert (by_period(results), loud(results)) == ({"2025": 10, "2026": 20}, [])


def test_a_quarter_beside_months_that_are_joined():
    assert by_period(on_rows([*WHO, "1-2月", "3月", "一季度"], [*CUT, 150, 120, 270])) == {
        "2026-01~2026-02": 150,
        "2026-03": 120,
    }


def test_months_across_keep_the_lines_facility():
    rows = ["生产线|治理设施|原辅材料名称|单位|1月|2月", "喷涂|活性炭|PU底漆|千克|100|50", "||PU面漆|千克|30|20"]
    assert outcome(on_rows(*rows_of(*LEDGER, *rows)), VOCS) == (65, [])


@pytest.mark.parametrize("idle", [{"原料用量": "停产"}, {"原料用量": 0}, {"工段名称": "停产"}, {"备注": "本月停产"}])
def test_an_idle_month_needs_no_stage(account, idle):
    first, third = (cutting(统计期=f"2026-{month}月") for month in (1, 3))
    second = {name: first[name] for name in ("企业编号", "企业名称", "行政区划代码", "行业代码")} | {
        "统计期": "2026-02"
    }
    assert outcome(account(first, second | idle, third), PM) == (550, [])
    assert account(second | {"工段名称": "", "原料用量": ""} | idle).complete


@pytest.mark.parametrize("remarks", [("1号线", "2号线"), ("", "")])
def test_lines_to_date_pair_by_what_they_are(account, remarks):
    filtered = to_date(1000, 2500, 备注=remarks[0], 治理技术="袋式除尘", k值=1)
    bare = to_date(1200, 2400, 备注=remarks[1])
    assert outcome(account(filtered[0], bare[0], bare[1], filtered[1]), PM) == (2500 * 0.0275 + 2400 * 0.275, [])


def test_like_lines_with_different_rates_cannot_be_told_apart(account):
    one, other = (to_date(1000 + n, 2000 + 2 * n, 治理技术="袋式除尘", k值=k) for n, k in ((0, 1), (50, 0.5)))
    assert loud(account(*one, *other)) == ["to-date-unpaired"]


def test_a_row_to_date_that_is_renamed_or_new(account):
    january, february = material("PU漆", 统计期="2026年1月"), material("PU漆", 统计期="2026年1-2月", 用量=2)
    renamed = february | {"原辅材料名称": "聚氨酯漆"}
    assert loud(account(january, renamed)) == ["to-date-unpaired"]
    assert outcome(account(january, february, renamed), VOCS) == (2600, [])


def test_a_month_beside_a_total_that_holds_it(account):
    assert "period-overlap" in loud(account(*to_date(1000, 2100), cutting(统计期="2026-02", 原料用量=1050)))


def dated(tmp_path, name, *above, **cells):
    """The periods and the doubts of a form that lies in the folder `in`."""
    row = {header: cell for header, cell in cutting().items() if header != "统计期"} | cells
    write_csv(tmp_path / "in" / f"{name}.csv", [*([line] for line in above), *as_table([row])])
    results = emissions_batch.run(tmp_path / "in")
    return *by_period(results), *loud(results)


@pytest.mark.parametrize(
    ("name", "above", "period"),
    [
        ("2026/25年11月报表", [], "2025-11"),
        ("甲", ["2026年___7___月产排污报表"], "2026-07"),
        ("甲", ["__2026__年第（二）季度产排污报表"], "2026Q2"),
        ("甲", ["统计期：26年_7_月"], "2026-07"),
        ("2026/11月/甲", ["2026年度产排污月报表"], "2026-11"),
        ("2026/11月/甲", ["2026年___月产排污报表"], "2026-11"),
        ("2026/11月/甲", ["产排污月报表", "注：请于每月5日前报送，年报另行通知。"], "2026-11"),
        ("2026/5月/01_月报_甲厂", [], "2026-05"),
        ("2026/2912/3", [], "2026"),
        ("2026/5月/03/甲", [], "2026-05"),
        ("2026/03_甲厂 5月(2)", [], "2026-05"),
        ("2026/附件2-2026年5月报表(6月3日)", [], "2026-05"),
        ("2026/4、5月/甲 5月", [], "2026-05"),
        ("2026/甲", ["2026年度污染物统计表"], "2026"),
    ],
)
def test_a_name_whose_words_of_time_are_all_taken_up_is_quiet(tmp_path, name, above, period):
    assert dated(tmp_path, name, *above) == (period,)


@pytest.mark.parametrize(
    ("name", "above"),
    [
        ("2026年4,5月", []),
        ("2026/4、5月份/甲", []),
        ("2026/5月/甲4月5月", []),
        ("2026/甲四、五月", []),
        ("2026/甲一、二季度", []),
        ("甲2026.4,5", []),
        ("2026/25.11月", []),
        ("2026/5月/25年报表", []),
        ("2026/甲三季报", []),
        ("2026/03/甲", []),
        ("2026/甲林竹业2603", []),
        ("甲", ["2026年3月下半月产排污报表"]),
        ("2026/11月/甲", ["2026年度工业企业污染物统计表"]),
        ("2026/11月/甲厂年报", []),
        ("2026/3月/甲", ["产排污季报表"]),
        ("甲", ["2026年___月产排污报表"]),
    ],
)
def test_figures_or_words_of_time_that_are_left_over_are_a_doubt(tmp_path, name, above):
    assert dated(tmp_path, name, *above)[1:] == ("period-doubted",)


def test_a_cell_settles_what_a_name_leaves_over_and_is_read_whole(tmp_path):
    assert dated(tmp_path, "2026年4,5月", 统计期="2026-05") == ("2026-05",)
    assert dated(tmp_path, "2026年4,5月", 统计期="2026年1,2月") == ("period-unreadable",)


@pytest.mark.parametrize(
    ("name", "title", "found"),
    [
        ("甲 2026-05", "2026年6月产排污报表", ()),
        ("6月/甲 2026-05", "产排污报表", ()),
        ("甲 2026-05", "产排污报表", ("period-disagrees",)),
        ("甲 2026-07", "2026年6月产排污报表", ("period-disagrees",)),
        ("6月/甲", "2026年5月产排污报表", ("period-disagrees",)),
    ],
)
def test_an_old_file_name_yields_to_two_signs(tmp_path, name, title, found):
    assert dated(tmp_path, name, title, 统计期="2026-06") == ("2026-06", *found)


@pytest.mark.parametrize(
    ("name", "title", "months", "stages", "doubted"),
    [
        ("甲", "2026年3月产排污报表", (3, 4, 5), "ABC", ["2026-04", "2026-05"]),
        ("3月/甲", "产排污报表", (3, 4, 5), "ABC", ["2026-04", "2026-05"]),
        ("甲", "2026年3月产排污报表", (1, 2, 3), "AAA", []),
        ("甲3月", "产排污报表", (3, 4, 5), "AAA", []),
        ("甲", "2026年产排污报表", (3, 4, 5), "ABC", []),
    ],
)
def test_a_date_that_was_dragged_down_is_a_doubt(tmp_path, name, title, months, stages, doubted):
    rows = [cutting(统计期=f"2026年{month}月", 生产线=line) for month, line in zip(months, stages, strict=True)]
    write_csv(tmp_path / "in" / f"{name}.csv", [[title], *as_table(rows)])
    found = emissions_batch.run(tmp_path / "in").review.query("codes.str.contains('period-disagrees')")
    assert sorted(found[["period", "suggestion"]].to_numpy().tolist()) == [[period, "2026-03"] for period in doubted]
