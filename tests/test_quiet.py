"""Sound input gives the right number and no warning. Cutting 1,000 m³ makes 275 kg of particulate."""

from pathlib import Path

import pytest

import emissions_batch
from tests.helpers import COD, PM, SEWAGE, codes, cutting, emitted, outcome, stage, washing, write_csv, write_xlsx

CONTACT = {"序号": 1, "联系人": "某某", "联系电话": "000", "详细地址": "示例路1号", "法定代表人": "某某"}
SOUND = {
    "a growing monthly reporter beside a yearly one": (
        [*(cutting(统计期=f"2026-{m}", 原料用量=1000 + 50 * m) for m in range(1, 13)), cutting(企业编号="B")],
        275 * 16.9,
    ),
    "contact columns": ([cutting(**CONTACT)], 275),
    "similar names": ([cutting(企业名称="示例市甲竹业"), cutting(企业编号="A2", 企业名称="示例市乙竹业")], 550),
    "two production lines": ([cutting(备注="1号线"), cutting(备注="2号线", 原料用量=2000)], 825),
    "subtotal and signature": ([cutting(), {"企业名称": "小计", "原料用量": 1000}, {"企业编号": "填表人：某某"}], 275),
    "stock, capacity and staff": ([cutting(期末库存=5, 设计产能=9, 产能单位="万件", 职工人数=30, 供应商="某某")], 275),
    "a unit of the capacity's own": ([{"产能": 9, "单位": "万件"} | cutting()], 275),
    "meters beside the one facility": ([cutting(除尘设施="布袋", 耗电量=600, 额定功率=10, 运行时间=100)], 126.5),
    "a city that settles a district": ([cutting(行政区划代码="江北区", 所在市="宁波市")], 275),
    "no id yet": ([cutting(企业编号="暂无", 企业名称=name) for name in ("乙厂", "丙厂")], 550),
    "a facility that runs": ([cutting(颗粒物治理技术="布袋", 颗粒物k值=1, 运行状态="正常")], 27.5),
    "everyday words": ([cutting(产品名称="竹家具", 原料名称="毛竹", 治理技术="脉冲布袋除尘装置", k值=1)], 27.5),
}


@pytest.mark.parametrize("name", SOUND)
def test_sound_rows(account, name):
    rows, kg = SOUND[name]
    results = account(*rows)
    assert (emitted(results, PM), codes(results)) == (pytest.approx(kg), codes(results, "notice"))


def test_a_facility_and_its_k_merged_over_two_stages(tmp_path):
    rows = [cutting(治理技术="袋式除尘", k值=1), stage("2120", "磨光", 产品产量=1000, 产品单位="平方米")]
    path = write_xlsx(tmp_path / "s.xlsx", rows, lambda sheet: [sheet.merge_cells(f"{c}2:{c}3") for c in "ABCDELM"])
    results = emissions_batch.run(path)
    assert (emitted(results, PM), codes(results)) == (pytest.approx(27.5 + 2.8), [])


def test_a_stage_merged_over_its_pollutants(tmp_path):
    rows = [washing(污染物名称=COD, 治理技术=SEWAGE, k值=1), *({"污染物名称": p} for p in ("氨氮", "总磷", "总氮", PM))]
    path = write_xlsx(tmp_path / "s.xlsx", rows, lambda sheet: [sheet.merge_cells(f"{c}2:{c}6") for c in "ABCDEFGHIJK"])
    results = emissions_batch.run(path)
    assert (emitted(results, COD), codes(results)) == (pytest.approx(312.598 * 0.07), [])


def test_reclaimed_water(account):
    assert outcome(account(washing(中水回用率="50%")), COD) == (156.299, [])


@pytest.mark.parametrize(("header", "meaning"), [("日期", "统计期"), ("库存", "统计期"), ("中水回用率", "忽略此列")])
def test_an_answer_beats_what_we_presume_of_a_header(tmp_path, header, meaning):
    is_period = meaning == "统计期"
    write_csv(
        tmp_path / "s.csv", [washing(统计期="" if is_period else "2025", **{header: "2025" if is_period else 50})]
    )
    write_csv(tmp_path / "q.csv", [{"类别": "表头", "适用范围": "工段核算", "填报内容": header, "按此核算": meaning}])
    results = emissions_batch.run(tmp_path)
    assert (outcome(results, COD), set(results.lines["period"])) == ((312.598, []), {"2025"})


def test_a_capacity_is_asked_about_where_no_amount_is_given(account):
    row = {name: value for name, value in cutting(实际产能=1000).items() if not name.startswith("原料")}
    assert account(row).questions["typed"].tolist() == ["实际产能"]


def test_our_own_outputs_in_the_folder(cli):
    write_csv(Path("s.csv"), [cutting()])
    cli("run", ".", "--export", "csv", "--ask", "对照表.xlsx")
    cli("explain", "A", ".", "-o", "过程.xlsx")
    cli("compare", "results.xlsx", "results.xlsx", "--export", "csv")
    results = emissions_batch.run(".")
    assert (emitted(results, PM), codes(results)) == (275, [])
