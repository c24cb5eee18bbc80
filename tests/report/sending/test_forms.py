"""Forms go out filled in, and are read back. Cutting 1,000 m³ gives 275 kg, of which a bag filter leaves a tenth."""

from pathlib import Path

import openpyxl
import pytest

import emissions_batch
from tests.helpers import (
    DATA,
    EXAMPLE,
    PM,
    VOCS,
    answers,
    codes,
    cutting,
    fill_in,
    loud,
    material,
    outcome,
    rows_of,
    sheet_rows,
    stage,
    welding,
    write_csv,
)

MARCH = {"统计期": "2026-03"}
FILTER = {"颗粒物治理技术": "布袋除尘器", "颗粒物k值": 0.9}


@pytest.fixture
def send(cli):
    def run(*rows, period="2026-04"):
        if rows:
            write_csv(Path("in/old.csv"), rows)
        assert cli("template", "--from", "in", "--period", period, "-o", "out").exit_code == 0
        return sorted(Path("out").rglob("*.xlsx"))

    return run


def filled_rows(path, sheet="工段核算"):
    rows = ({name: cell for name, cell in row.items() if cell is not None} for row in sheet_rows(path, sheet, 8))
    return [row for row in rows if row]


def test_a_form_has_the_tables_words_and_only_what_the_site_needs(send):
    own = stage("2011", "", "锯切", 产品产量=1000, 产品单位="m3", 乡镇="龙江镇", 联系电话="0757-1", **MARCH, **FILTER)
    paths = send(own, cutting(企业编号="B", **MARCH))
    assert [str(path) for path in paths] == ["out/B厂 2026-04.xlsx", "out/龙江镇/甲厂 2026-04.xlsx"]
    (row,) = filled_rows(paths[1])
    assert [row[name] for name in ("工段名称", "工艺名称", "产品单位", "颗粒物治理技术")] == [
        "下料",
        "锯切",
        "立方米",
        "袋式除尘",
    ]
    assert not row.keys() & {"产品产量", "颗粒物k值"}

    workbook = openpyxl.load_workbook(paths[1])
    texts = {cell for sheet in workbook for row in sheet.values for cell in row}
    assert {"A", "0757-1", 1000, 0.9} <= texts
    assert not texts & {"B", "B厂", "颗粒物设施耗电量(千瓦时)", "废水回用率(%)"}
    asks = [
        rule for rule in workbook.active.data_validations.dataValidation if rule.type == "decimal" and rule.errorStyle
    ]
    assert [(rule.errorStyle, float(rule.formula1), float(rule.formula2)) for rule in asks] == [("warning", 200, 5000)]


def test_corrections_and_answers_are_applied_but_a_doubt_is_not_hidden(send):
    write_csv(
        Path("in/对照表.csv"),
        [*answers(), ["组合", "2120", "开料 | / | / | 锯", "2120 下料 | 竹、藤制家具 | 竹材、藤条 | 机加工"]],
    )
    entry = {"文件": "old.csv", "行号": 2, "项目": "原料用量", "填报值": "约900", "改为": "900"}
    write_csv(Path("in/核实表.csv"), [entry])
    asked = stage("2120", "开料", "锯", 原料用量="约900", 原料单位="立方米", **MARCH)
    doubted = stage("2452", "印刷", "移印", "塑料件", 企业编号="B", 原料用量=1, 原料单位="吨", **MARCH)
    other, own = send(asked, doubted)
    assert [filled_rows(own)[0][name] for name in ("工段名称", "工艺名称", "上期参考")] == ["下料", "机加工", 900]
    assert filled_rows(other)[0]["原料名称"] == "塑料件"


def test_filled_in_with_the_last_figures_every_form_gives_the_last_emissions(cli):
    """The example's sites, whatever their tables, rules and ways to k."""
    before = emissions_batch.run(EXAMPLE).lines
    assert cli("template", "--from", EXAMPLE, "--period", "2027", "-o", "out").exit_code == 0
    for path in Path("out").rglob("*.xlsx"):
        fill_in(path)
    after = emissions_batch.run("out")
    old, new = (lines.groupby(["enterprise_id", "pollutant"])["generated"].sum() for lines in (before, after.lines))
    yearly = before.loc[before["period"] == "2026", "enterprise_id"].unique()
    assert len(yearly) > 20
    assert new[yearly].to_dict() == pytest.approx(old[yearly].to_dict())
    assert after.lines["emitted"].sum() == pytest.approx(before.query("period == '2026'")["emitted"].sum())
    assert loud(after) == ["companion-missing"]


def test_guangdong_ledgers_and_stated_coefficients(send):
    days = [material("PU底漆", 日期=f"2026-03-0{day}", 治理设施="水帘柜", **MARCH) for day in (1, 2)]
    write_csv(Path("in/paint.csv"), days)
    welder, painter = send(welding("B", **MARCH))
    assert [(row["涂料类型"], row["上期参考"]) for row in filled_rows(painter, "木质家具VOCs")] == [("油性", 2)]
    for path in (welder, painter):
        fill_in(path)
    results = emissions_batch.run("out", stated_coefficients=True)
    assert (outcome(results, PM), outcome(results, VOCS)) == ((21.6, []), (2000 * 0.65 * 0.85, []))


def test_a_site_with_both_kinds_of_sheet_and_a_yearly_history(send):
    write_csv(Path("in/paint.csv"), [material("PU底漆", 治理设施="水帘柜", 统计期="2025")])
    (form,) = send(cutting(统计期="2025"), period="2026")
    assert "灰字是2025年的数" in openpyxl.load_workbook(form).active["A2"].value
    fill_in(form)
    assert outcome(emissions_batch.run("out"), PM) == (275, [])


def test_an_untouched_form_is_not_filed_and_an_idle_one_is(send):
    write_csv(Path("in/paint.csv"), [material("PU底漆", **MARCH)])
    untouched, idle, both = send(*(cutting(企业编号=who, **MARCH, **FILTER) for who in "ABC"))[::-1]
    fill_in(idle, idle=True, amounts={})
    fill_in(both, idle=True)
    results = emissions_batch.run(["in", "out"], month="2026-04")
    found = results.findings.query("severity != 'notice' and code != 'methods-both'")
    assert sorted(zip(found["code"], found["enterprise_id"], strict=True)) == [
        ("form-not-filled", "A"),
        ("month-missing", "A"),
        ("row-doubted", "B"),
    ]
    assert found.query("code == 'form-not-filled'")["source_file"].item().endswith(untouched.name)


ROSTER = [
    "企业编号|企业名称|行政区划代码|行业代码|报送频次|停止报送",
    "M|月报厂|440606|2120|月",
    "G|家具厂|440606|2110|月",
    "Q|季报厂|440606||季",
    "X|关停厂|440606|2120|月|2026-03",
]


@pytest.mark.parametrize(
    ("period", "names"),
    [
        ("2026-04", ["家具厂 2026-04", "月报厂 2026-04"]),
        ("2026-06", ["季报厂 2026Q2", "家具厂 2026-06", "月报厂 2026-06"]),
        ("2026Q2", ["季报厂 2026Q2"]),
    ],
)
def test_who_is_due_by_a_roster_alone(send, period, names):
    write_csv(Path("in/名录.csv"), rows_of(*ROSTER))
    assert [path.stem for path in send(period=period)] == names


def test_a_new_site_fills_in_a_spare_row(send):
    write_csv(Path("in/名录.csv"), rows_of(*ROSTER))
    idle, new = send()
    fill_in(new, amounts={"工段名称": "下料", "原料用量": 1000, "原料单位": "立方米"})
    fill_in(idle, idle=True, amounts={})
    results = emissions_batch.run(["in", "out"])
    assert outcome(results, PM) == (275, [])
    assert results.lines[["enterprise_id", "period"]].iloc[0].tolist() == ["M", "2026-04"]


def test_nothing_is_overwritten_and_who_has_filed_gets_none(send):
    (path,) = send(cutting(**MARCH), cutting(企业编号="B", 统计期="2026-04"))
    fill_in(path)
    assert send() == [path]
    assert codes(emissions_batch.run(path)) == []


@pytest.mark.parametrize(
    "arguments",
    [["--period", "2026-04", "-o", "out"], ["--from", "in", "-o", "out"], ["--from", "in", "--period", "4月份底"]],
)
def test_the_three_options_go_together(cli, arguments):
    assert cli("template", *arguments).exit_code == 2


def test_a_stored_form_and_stored_monthly_results_of_format_1(tmp_path):
    """February has 1,000 m³ at k = 1, and March 1,200 m³ at k = 0.5: 330 × (1 − 0.9 × 0.5) = 181.5 kg."""
    results = emissions_batch.run(DATA / "format-1" / "sent_form.xlsx")
    assert (outcome(results, PM), set(results.lines["period"])) == ((181.5, []), {"2026-03"})
    results.write_workbook(tmp_path / "now.xlsx")
    changes = emissions_batch.compare(DATA / "format-1" / "results_month.xlsx", tmp_path / "now.xlsx")
    assert changes.set_index("pollutant").loc[PM, ["old", "new"]].tolist() == pytest.approx([27.5 + 181.5, 181.5])


def test_monthly_reporters_get_no_form_for_a_quarter_and_that_is_said(cli):
    write_csv(Path("in/名录.csv"), rows_of(*ROSTER))
    said = cli("template", "--from", "in", "--period", "2026Q2", "-o", "out").output
    assert "2 sites owe shorter periods" in said
