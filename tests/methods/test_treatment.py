"""Whose k counts, and enterprises' own efficiencies. Printing makes 563 kg of VOCs; carbon removes 21%."""

import math

import openpyxl
import pytest

import emissions_batch
from tests.helpers import COD, PM, SEWAGE, VOCS, codes, cutting, line, printing, sheet_rows, spraying, stage, washing
from tests.report.results.test_results import assert_recomputes_to_our_numbers
from tests.steps import on_rows

BAG, TIMED = {"颗粒物治理技术": "袋式除尘"}, {"正常生产时间": 2400}
OWN = {"VOCs治理技术": "活性炭吸附", "VOCs收集效率(%)": 90, "VOCs处理效率(%)": 75}


@pytest.mark.parametrize(
    ("row", "pollutant", "k"),
    [
        (washing(**TIMED, 运行时间=2400, 废水治理技术=SEWAGE, 废水k值=0.5), COD, 0.5),
        (washing(**TIMED, COD设施运行时间=2400, 废水治理技术=SEWAGE, 废水k值=0.5), COD, 0.5),
        (cutting(**BAG | TIMED, 颗粒物设施运行时间=2400, k值=0.5), PM, 0.5),
        (cutting(**BAG | TIMED, 颗粒物设施运行时间=2400, 废气k值=0.5), PM, 0.5),
        (cutting(**BAG, 颗粒物k值=0.7, k值=0.5), PM, 0.7),
        (spraying(**TIMED, 颗粒物治理技术="水帘", 颗粒物设施运行时间=600, 废气治理技术="光解", 废气k值=0.5), PM, 0.25),
    ],
)
def test_a_typed_k_beats_a_computed_one_unless_it_is_another_facilitys(on_each, row, pollutant, k):
    results = on_each(lambda row: [row])
    assert line(results, pollutant)["k"] == k
    assert set(codes(results)) <= {"companion-missing"}


def test_a_k_beside_a_blank_technology_warns():
    cases = [
        {"颗粒物k值": 0.9},
        {"颗粒物设施运行时间": 100},
        {"颗粒物k值": 0},
        {"颗粒物k值": 1, "颗粒物治理技术": "/"},
        {"颗粒物k值": 1, "颗粒物治理技术": "无"},
        {"挥发性有机物k值": 1},
    ]
    results = on_rows(*(cutting(企业编号=number, **cells) for number, cells in enumerate(cases)))
    assert results.findings[["code", "enterprise_id"]].to_numpy().tolist() == [
        ["k-without-technology", "0"],
        ["k-without-technology", "1"],
    ]


def test_dmf_is_treated_only_by_its_own_or_the_gas_columns():
    leather = stage("2925", "", "湿法+干法+后处理", 产品产量=1, 产品单位="万平方米")
    results = on_rows(leather | {"VOCs治理技术": "活性炭吸附", "VOCsk值": 1})
    assert (line(results, "DMF")["emitted"], codes(results)) == (34, ["treatment-not-shared"])
    results = on_rows(leather | {"废气治理技术": "活性炭吸附", "废气k值": 1})
    assert (line(results, "DMF")["emitted"], codes(results)) == (pytest.approx(34 * 0.04), [])


def test_own_figures_change_nothing_by_default():
    results = on_rows(printing(**OWN, VOCsk值=1))
    found = line(results, VOCS)
    assert (found["emitted"], codes(results)) == (pytest.approx(563 * 0.79), [])
    assert found[["capture", "emitted_stack", "emitted_fugitive"]].isna().all()


@pytest.mark.parametrize(
    ("cells", "capture", "removed", "found"),
    [
        ({}, 0.9, 0.675, []),
        ({"VOCsk值": 0.8}, 0.9, 0.54, []),
        (TIMED | {"VOCs设施运行时间": 1200}, 0.9, 0.3375, []),
        ({"VOCs治理技术": "自制设备"}, 0.9, 0.675, []),
        ({"VOCs治理技术": "", "VOCsk值": 1}, 0.9, 0.675, []),
        ({"VOCs收集效率(%)": "", "废气收集效率(%)": 50}, 0.5, 0.375, []),
        ({"VOCs收集效率(%)": ""}, 1, 0.75, ["capture-missing"]),
        ({"VOCs治理技术": "直排"}, 0.9, 0.675, ["removal-without-facility"]),
        ({"VOCs处理效率(%)": ""}, math.nan, 0.21 * 0.5, ["k-assumed"]),
    ],
)
def test_own_efficiency(on_each, cells, capture, removed, found):
    results = on_each(lambda cells: [printing(**OWN | cells)], own_efficiency=True, assume_k=0.5)
    emitted, fugitive = 563 * (1 - removed), 563 * (1 - capture)
    assert line(results, VOCS)[["capture", "emitted", "emitted_fugitive", "emitted_stack"]].tolist() == pytest.approx(
        [capture, emitted, fugitive, emitted - fugitive], nan_ok=True
    )
    assert codes(results) == found


def test_wastewater_needs_no_capture():
    results = on_rows(washing(**{"废水处理效率(%)": 80, "废水回用率(%)": 50}), own_efficiency=True)
    assert (line(results, COD)["emitted"], codes(results)) == (pytest.approx(312.598 * 0.2 * 0.5), [])


def test_own_figures_that_cannot_be_used_hold_the_line_back_only_when_they_count():
    rows = printing(**OWN | {"VOCs收集效率(%)": "≥90", "VOCsk值": 1}), spraying(企业编号="B", **{"处理效率(%)": 80})
    assert codes(on_rows(*rows, own_efficiency=True), "error") == ["number-unreadable", "treatment-unassigned"]
    assert on_rows(*rows).complete


def test_the_audit_explains_a_declared_figure_by_own_efficiencies(account):
    declared = {"all": 563 * 0.325, "stack": 563 * 0.9 * 0.25}
    rows = [printing(企业编号=name, **OWN, **{"VOCs申报排放量(千克)": round(kg, 1)}) for name, kg in declared.items()]
    audit = account(*rows, assume_k=0.5).audit.set_index("enterprise_id").loc[list(declared)]
    assert audit[["likely_cause", "cause_detail"]].to_numpy().tolist() == [
        ["own-efficiency", ""],
        ["own-efficiency", "有组织"],
    ]


def test_the_workbook_and_explain_show_the_split(account, cli, resave, tmp_path):
    path = tmp_path / "out.xlsx"
    account(printing(**OWN), cutting(企业编号="B", **BAG, 颗粒物k值=1), own_efficiency=True).write_workbook(path)
    first = sheet_rows(path, "Ledger")[0]
    assert [first[name] for name in ("Capture", "Of which stack", "Of which fugitive")] == pytest.approx(
        [0.9, 126.675, 56.3]
    )
    assert "1 of the ledger's 4 lines" in openpyxl.load_workbook(path)["Overview"]["A4"].value
    assert_recomputes_to_our_numbers(path, resave, tmp_path)
    assert emissions_batch.compare(path, path)["old"][0] == pytest.approx(182.975)
    assert "563 × (1 − 90%) = 56.3" in cli("explain", "A", "survey.csv", "--own-efficiency").output
