"""Which of a site's lines count, where methods are mixed. By its coefficient, cutting emits 275 × 10% = 27.5 kg."""

import pytest

import emissions_batch
from tests import books
from tests.helpers import (
    COD,
    NOX,
    PM,
    SEWAGE,
    VOCS,
    WHO,
    answers,
    boiler,
    codes,
    cutting,
    emitted,
    finding,
    loud,
    material,
    outcome,
    outlet,
    paint,
    printing,
    spraying,
    washing,
    write_csv,
    write_sheets,
)

TREATED = {"颗粒物治理技术": "袋式除尘", "颗粒物k值": 1}
ENCLOSED = TREATED | {"颗粒物收集效率": 100}
AUTOMATIC = {"核算方法": "自动监测"}


def form(folder, stages, others):
    return write_sheets(folder / "甲厂.xlsx", 工段=stages, 监测=others)


@pytest.mark.parametrize(
    ("outlets", "kg", "generated", "doubts"),
    [
        ([outlet()], 18, 275, []),
        ([outlet(), outlet("DA002", 排放浓度=10)], 30, 275, []),
        ([outlet(工段名称="")], 18, 275, []),
        ([outlet(工段名称="机加工")], 18, 275, []),
        ([outlet(排放浓度=150), outlet("DA002", 排放浓度=100)], 300, 300, []),
        ([outlet(), outlet("da1 主排气筒", 排放浓度=10, **AUTOMATIC)], 12, 275, []),
        ([outlet(), outlet(排放浓度=10, 有效捕集率=74, **AUTOMATIC)], 18, 275, ["monitoring-void"]),
        ([outlet(有效捕集率=60, **AUTOMATIC)], 27.5, 275, ["monitoring-void"]),
        ([outlet(排放浓度="<3")], 27.5, 275, ["number-unreadable"]),
        ([outlet(), outlet(排放浓度=10)], 27.5, 275, ["rows-conflict"]),
        ([outlet(统计期="2026-03")], 27.5, 275, ["measured-unplaced"]),
        ([outlet(工段名称="锅炉")], 45.5, 293, []),
        ([outlet("锅炉烟囱", 工段名称="")], 45.5, 293, []),
        ([outlet(工段名称="", 排放口名称="锅炉废气排放口")], 45.5, 293, []),
        ([outlet(工段名称=""), boiler(排放口编号="DA001")], 45.5, 293, []),
        ([outlet("食堂油烟排放口", 工段名称="")], 45.5, 293, ["measured-beside"]),
        ([outlet("下料排气筒"), outlet("DA001 下料排气筒", 排放浓度=10, **AUTOMATIC)], 12, 275, []),
        ([outlet("东排气筒"), outlet(排放浓度=10, **AUTOMATIC)], 30, 275, ["measured-beside"]),
        ([outlet(), outlet("DA001处理前", 排放浓度=200)], 18, 275, ["outlet-is-inlet"]),
        ([outlet(核算方法="监测数据法", 监测方式="自动", 有效捕集率=40)], 27.5, 275, ["monitoring-void"]),
        ([outlet(工段名称="木工")], 45.5, 293, ["measured-beside"]),
        ([outlet(排放浓度="", **{"排放流量(m³/h)": "", "排放时间(小时)": ""})], 27.5, 275, []),
    ],
)
def test_monitoring_beside_a_stage(run_each, outlets, kg, generated, doubts):
    results = run_each(lambda tmp_path, outlets: form(tmp_path, [cutting(**ENCLOSED)], outlets), measured=True)
    assert [code for code in loud(results) if code != "measured-unlike"] == doubts
    dust = results.lines[results.lines["pollutant"] == PM]
    assert dust[["emitted", "generated"]].sum().tolist() == pytest.approx([kg, generated])


def test_a_monitored_line_has_no_coefficient_and_ours_beside_it(account):
    results = account(cutting(**ENCLOSED), outlet(), outlet("DA002", 排放浓度=10), measured=True)
    dust = results.lines.query("pollutant == @PM")
    assert dust["method"].tolist() == ["manual", "manual"]
    assert dust[["coefficient", "efficiency", "k"]].isna().all(axis=None)
    assert dust[["removed", "cross_check"]].to_numpy().ravel().tolist() == pytest.approx([147, 16.5, 98, 11])
    assert results.complete


@pytest.mark.parametrize(
    ("on_stage", "on_outlet", "fugitive"), [(80, "", 55), ("", 80, 55), (80, 50, 55), ("", "", None)]
)
def test_what_escapes_capture_is_added(account, on_stage, on_outlet, fugitive):
    """275 kg × (1 − 80%) = 55 kg."""
    results = account(cutting(**TREATED, 颗粒物收集效率=on_stage), outlet(收集效率=on_outlet), measured=True)
    assert outcome(results, PM) == ((18 + fugitive, []) if fugitive else (18, ["fugitive-lacking"]))
    assert results.lines["emitted_fugitive"].dropna().tolist() == pytest.approx([fugitive] if fugitive else [])


def test_monitoring_that_names_no_stage_among_several(account):
    stages = cutting(**ENCLOSED), spraying(颗粒物收集效率=100)
    results = account(*stages, outlet(工段名称=""), measured=True)
    assert outcome(results, PM) == (27.5 + 208, ["companion-missing", "measured-unplaced"])
    assert "下料" in finding(results, "measured-unplaced")["message"]
    assert emitted(account(*stages, outlet(工段名称="下料、喷漆"), measured=True), PM) == pytest.approx(18)
    assert emitted(account(*stages, outlet("喷漆废气排放口", 工段名称=""), measured=True), PM) == pytest.approx(45.5)


@pytest.mark.parametrize(("hours", "expected"), [(20, (24, [])), (600, (0, ["rows-conflict"]))])
def test_the_days_of_a_ledger_add_up_and_samples_do_not(account, hours, expected):
    """120 mg/m³ × 5,000 m³/h × 20 h = 12 kg a day."""
    rows = [boiler(统计期="2026-03", 日期=f"2026-03-{day}", **{"排放时间(小时)": hours}) for day in (10, 20)]
    assert outcome(account(*rows, measured=True), NOX) == expected


@pytest.mark.parametrize("stage", ["", "污水处理站"])
def test_an_outfall_stands_for_all_wastewater(account, stage):
    """45 mg/L × 2,000 m³ = 90 kg of COD. Two tonnes washed leave 2 × 8.095 × 7% of ammonia."""
    plant = [washing(废水治理技术=SEWAGE, 废水k值=1, 生产线=name) for name in ("1号线", "2号线")]
    outfall = WHO | {"工段名称": stage, "污染物指标": "COD", "排放浓度": 45, "排放总量": 2000} | AUTOMATIC
    results = account(*plant, outfall, measured=True)
    assert (outcome(results, COD), emitted(results, "氨氮")) == ((90, []), pytest.approx(1.1333))


def test_a_quarters_monitoring_replaces_its_months_and_gives_way_to_automatic_ones(account):
    months = [f"2026-0{month}" for month in (1, 2, 3, 4)]
    stages, manual = [cutting(统计期=month, **ENCLOSED) for month in months], outlet(统计期="2026Q1", 排放浓度=60)
    automatic = [outlet(统计期=month, **AUTOMATIC) for month in months[:3]]
    assert outcome(account(*stages, manual, measured=True), PM) == (72 + 27.5, [])
    assert outcome(account(*stages, manual, *automatic, measured=True), PM) == (54 + 27.5, [])
    assert outcome(account(*stages, manual, *automatic[:2], measured=True), PM) == (36 + 55, ["period-overlap"])


def test_a_row_that_names_its_method_and_its_result_speaks_for_its_own_amount(account):
    own = {"污染物指标": PM, "治理技术": "袋式除尘", "k值": 1, "收集效率": 100}
    rows = (
        cutting(**own, 核算方法="监测数据法", **{"排放量(千克)": 20}),
        cutting(**own, 原料用量=2000, 核算方法="系数法"),
    )
    assert outcome(account(*rows, measured=True), PM) == (20 + 55, [])
    assert outcome(account(*rows), PM) == (27.5 + 55, [])


def test_outlets_that_each_repeat_the_stages_amount_generate_it_once(account):
    rows = [
        cutting(污染物指标=PM, 核算方法="监测法", 收集效率=100, 排放口编号=name, **{"排放量(千克)": 20})
        for name in "12"
    ]
    assert account(*rows, measured=True).lines[["generated", "emitted"]].sum().tolist() == [275, 40]


@pytest.mark.parametrize(
    ("second", "generated", "doubts"),
    [({"备注": "2号线"}, 550, []), ({"核算方法": "系数法", "备注": ""}, 550, ["amount-repeated"])],
)
def test_equal_amounts_for_two_outlets(account, second, generated, doubts):
    own = {"污染物指标": PM, "核算方法": "监测法", "收集效率": 100, "排放量(千克)": 200, "备注": "1号线"}
    results = account(cutting(**own, 排放口编号="DA001"), cutting(**own | second, 排放口编号="DA002"), measured=True)
    assert (results.lines["generated"].sum(), loud(results)) == (generated, doubts)


def balance(material, kg, content):
    row = spraying(原料名称=material, 原料用量=kg, 污染物指标=VOCS)
    return row | {"核算方法": "物料衡算", "含量": content}


DRYING = spraying(工艺名称="喷漆流平/烘干/晾干")
ELSEWHERE = {"工段名称": "三楼", "工艺名称": ""}


@pytest.mark.parametrize(
    ("balances", "kg", "doubts"),
    [
        ([balance("涂料（溶剂型）", 1000, 40)], 400, []),
        ([balance("PU底漆", 600, 40), balance("PU面漆", 400, 50)], 440, []),
        ([balance("涂料（水性）", 1000, 8)], 634.5 + 80, []),
        ([balance("PU底漆", 600, 40)], 634.5 + 240, ["measured-beside"]),
        ([balance("PU漆", 1000, 40) | {"工段名称": "喷漆", "工艺名称": ""}], 400, []),
        ([balance("涂料（溶剂型）", 1000, 40) | ELSEWHERE], 634.5 + 400, ["measured-beside"]),
        ([balance("PU漆", 600, 40) | ELSEWHERE], 634.5 + 240, ["measured-beside"]),
        ([balance("油墨", 1000, 40) | ELSEWHERE], 634.5 + 400, []),
    ],
)
def test_mass_balances_replace_the_stages_that_used_just_their_material(run_each, balances, kg, doubts):
    """By their coefficients, spraying and drying 1,000 kg give 444.5 + 190 kg of VOCs, and 208 kg of particulate."""
    results = run_each(lambda tmp_path, balances: form(tmp_path, [spraying(), DRYING], balances), measured=True)
    assert emitted(results, VOCS) == pytest.approx(kg)
    assert [code for code in loud(results) if code != "pollutant-missing"] == doubts
    assert emitted(results, PM) == 208


WATER = {"原料名称": "涂料（水性）"}


@pytest.mark.parametrize(
    ("second", "balances", "kg", "is_doubted"),
    [
        (WATER, [balance("涂料（水性）", 1000, 8) | {"工艺名称": ""}], 444.5 + 80, False),
        (WATER, [balance("PU漆", 1500, 40), balance("水性漆", 500, 8)], 640, False),
        ({"备注": "二线"}, [balance("PU漆", 1000, 40)], 889 + 400, True),
        ({"备注": "二线"}, [balance("PU漆", 1000, 40), balance("NC漆", 1000, 60)], 1000, False),
    ],
)
def test_a_balance_replaces_no_more_material_than_it_has(run_each, second, balances, kg, is_doubted):
    """The form sprays 1,000 kg of solvent paint, and a second row as much again."""
    results = run_each(
        lambda tmp_path, second, balances: form(tmp_path, [spraying(), spraying(**second)], balances), measured=True
    )
    assert (emitted(results, VOCS), "measured-beside" in loud(results)) == (pytest.approx(kg), is_doubted)


def test_a_file_of_mass_balances_is_no_rival_of_the_form(tmp_path):
    write_csv(tmp_path / "form.csv", [spraying(), DRYING])
    write_csv(tmp_path / "balances.csv", [balance("PU漆", 1000, 40)])
    assert outcome(books.run(tmp_path, measured=True), VOCS) == (400, [])


def test_a_balance_that_forgets_its_stages_facility_is_doubted(tmp_path):
    stages = [spraying(挥发性有机物治理技术="光解", 挥发性有机物k值=1), DRYING]
    results = emissions_batch.run(form(tmp_path, stages, [balance("PU漆", 1000, 40)]), measured=True)
    assert outcome(results, VOCS) == (400, ["balance-untreated"])


def test_monitoring_outranks_a_mass_balance(account):
    """The balance's 700 kg stay generated, and 10% of them escape."""
    results = account(paint(收集效率=90), outlet(工段名称="喷漆", 污染物指标=VOCS, 排放浓度=100), measured=True)
    assert results.lines[["generated", "emitted", "cross_check"]].to_numpy().tolist() == [
        pytest.approx([700, 190, 582.4])
    ]


def test_a_balance_is_under_the_hoods_of_the_rows_that_it_replaces(tmp_path):
    """A tenth of its 400 kg escapes, beside the stack's 120."""
    stages = [row | {"挥发性有机物收集效率": 90} for row in (spraying(), DRYING)]
    others = [balance("PU漆", 1000, 40), outlet(工段名称="涂饰", 污染物指标=VOCS, 排放浓度=100)]
    assert outcome(emissions_batch.run(form(tmp_path, stages, others), measured=True), VOCS) == (160, [])


def test_a_balance_for_a_row_of_the_guide_is_no_second_method(tmp_path):
    """650 kg by the guide, and 380 × (1 − 21% × 0.8) by the balance."""
    own = paint(行业代码="2110", 工段名称="喷涂", 原料名称="油性底漆", 原料用量=1, **{"回收量(千克)": ""})
    results = emissions_batch.run(form(tmp_path, [material("油性底漆"), material("油性面漆")], [own]), measured=True)
    assert outcome(results, VOCS) == (966.16, [])


def test_a_blank_outlet_of_a_site_that_stood_still_lacks_nothing(account):
    blank = boiler(排放浓度="", **{"排放流量(m³/h)": "", "排放时间(小时)": ""})
    assert [loud(account(cutting(原料用量=m3), blank, measured=True)) for m3 in (0, 10)] == [[], ["monitoring-void"]]


def test_monitoring_replaces_a_production_line_of_the_guide(account, tmp_path):
    write_csv(tmp_path / "in" / "form.csv", [material("油性底漆"), material("水性面漆", 生产线="面漆线")])
    write_csv(tmp_path / "in" / "monitoring.csv", [outlet(工段名称="喷涂", 污染物指标=VOCS, 排放浓度=100, 收集效率=90)])
    assert outcome(emissions_batch.run(tmp_path / "in", measured=True), VOCS) == (120 + 65 + 140, [])


def test_without_the_option_ours_counts_and_nothing_is_held_back(tmp_path):
    others = [outlet(), balance("PU底漆", 600, 40), balance("PU面漆", 400, 50)]
    results = emissions_batch.run(form(tmp_path, [cutting(**TREATED), spraying(), DRYING], others))
    assert (outcome(results, PM), emitted(results, VOCS), results.complete) == ((235.5, []), pytest.approx(634.5), True)
    assert set(results.lines["method"]) == {"coefficient"}


@pytest.mark.parametrize("row", [boiler(), paint()])
def test_without_the_option_or_a_figure_of_ours_it_is_an_error_that_names_the_option(account, row):
    results = account(cutting(**TREATED), row)
    assert "--measured" in finding(results, "measured-not-counted")["message"]
    assert (set(results.lines["method"]), results.complete) == ({"coefficient"}, False)


@pytest.fixture
def county(tmp_path):
    for who in "AB":
        books.form(tmp_path, who, "2026-03", **ENCLOSED)
    rows = [outlet(企业编号=who, 企业名称=f"示例{who}厂", 统计期="2026-03", 行政区划代码="") for who in "AB"]
    write_csv(tmp_path / "监测.csv", rows)
    books.settings(tmp_path, 采用监测和衡算="是")
    return tmp_path


def test_a_file_of_monitoring_is_no_rival_of_the_forms(county):
    assert outcome(books.run(county), PM) == (36, [])


def test_leaving_a_monitoring_row_out_brings_the_coefficient_back(county):
    write_csv(county / "核实表.csv", [{"文件": "监测.csv", "行号": 2, "项目": "", "填报值": "", "改为": "不计入"}])
    assert outcome(books.run(county), PM) == (27.5 + 18, [])


def test_monitoring_that_comes_twice_counts_once_or_not_at_all(county):
    text = (county / "监测.csv").read_text(encoding="utf-8")
    (county / "监测2.csv").write_text(text.replace(",15,", ",16,", 1), encoding="utf-8")
    assert outcome(books.run(county), PM) == (27.5 + 18, ["rows-conflict"])


def test_monitoring_goes_with_the_form_that_an_answer_retires(tmp_path):
    write_sheets(tmp_path / "旧.xlsx", 工段=[cutting(**ENCLOSED)], 监测=[outlet()])
    write_sheets(tmp_path / "新.xlsx", 工段=[cutting(**ENCLOSED, 原料用量=2000)])
    asked = books.run(tmp_path, measured=True).questions.iloc[0]
    choice = next(own for own in asked["choices"] if "新" in own and "旧" not in own)
    write_csv(tmp_path / "对照表.csv", [answers()[0], [asked["category"], asked["scope"], asked["typed"], choice]])
    assert outcome(books.run(tmp_path, measured=True), PM) == (55, [])


def test_monitoring_does_not_file_a_form(county):
    """A has sent no form for April, and C, which is on the roster, none at all. D has only a boiler."""
    books.roster(county, "A", "B", "C", f"D|示例D厂|{books.SHUNDE}||4411|月|2026-04|")
    books.form(county, "B", "2026-04", **ENCLOSED)
    write_csv(county / "锅炉.csv", [boiler(企业编号=who, 企业名称=f"示例{who}厂", 统计期="2026-04") for who in "ACD"])
    results = books.run(county, report="2026-04")
    assert books.due(results, "2026-04") == (4, 2)
    assert emitted(results, NOX) == pytest.approx(3 * 360)
    assert codes(results, "error") == []


def test_a_stage_without_a_table_is_still_one_that_the_form_has(account):
    painting = printing(工段名称="喷漆", 原料名称="油漆", 工艺名称="")
    results = account(printing(), painting, outlet(工段名称="喷漆", 污染物指标=VOCS), measured=True)
    assert loud(results) == ["reference-missing"]


@pytest.mark.parametrize(
    ("item", "typed", "with_option", "without"), [("排放量", 20, 275, 275), ("", "", 275, 0), ("原料用量", 1000, 0, 0)]
)
def test_leaving_out_the_monitoring_of_a_row_that_is_its_stage_too(tmp_path, item, typed, with_option, without):
    write_csv(tmp_path / "普查表.csv", [cutting(污染物指标=PM, 核算方法="监测数据法", **{"排放量(千克)": 20})])
    write_csv(
        tmp_path / "核实表.csv", [{"文件": "普查表.csv", "行号": 2, "项目": item, "填报值": typed, "改为": "不计入"}]
    )
    assert outcome(books.run(tmp_path, measured=True), PM) == (with_option, [])
    assert outcome(books.run(tmp_path), PM) == (without, [])
