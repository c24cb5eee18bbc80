"""Declared against computed, and the plausibility checks."""

from random import Random

import pytest

import emissions_batch
from tests.helpers import COD, PM, SEWAGE, VOCS, codes, cutting, finding, printing, spraying, stage, washing, write_xlsx


def planted(random):
    """Rows with a declared amount worked out here, rightly and with each usual slip."""
    q, other, k = (
        round(random.uniform(50, 500), 1),
        round(random.uniform(600, 900), 1),
        random.choice([0.62, 0.71, 0.83]),
    )
    toys = printing(原料用量=q, 产品产量=other, 产品单位="吨", VOCs治理技术="光解+活性炭吸附", VOCsk值=k)
    right = 563 * q * (1 - 0.21 * k)
    for cause, amount in (
        ("", right),
        ("unit", right * 1000),
        ("unit", right / 10_000),
        ("k-left-out", 563 * q * 0.79),
        ("product-material-swapped", right / q * other),
        ("other-technology", 563 * q * (1 - 0.17 * k)),
        ("efficiencies-in-series", 563 * q * (1 - (1 - 0.79 * 0.88) * k)),
        ("unexplained", right * 0.5),
    ):
        yield cause, toys | {"挥发性有机物申报排放量(千克)": round(amount, 3)}
    down = washing(产品产量=q, 废水治理技术=SEWAGE, 废水k值=k, **{"废水回用率(%)": 80})
    for cause, amount in (("", 312.598 * 0.2), ("reuse-left-out", 312.598), ("sister-coefficient", 181.725 * 0.2)):
        yield cause, down | {"COD申报排放量(吨)": round(amount * q * (1 - 0.93 * k) / 1000, 3)}


def test_planted_slips_are_named_and_right_rows_left_alone(account):
    random = Random(7)
    cases = [case for _ in range(12) for case in planted(random)]
    audit = account(*(row | {"企业编号": number} for number, (_, row) in enumerate(cases))).audit
    assert audit.set_index(audit["enterprise_id"].astype(int))["likely_cause"].sort_index().tolist() == [
        cause for cause, _ in cases
    ]
    assert audit["agrees"].tolist() == [False] * 108 + [True] * 24
    assert (audit["declared"] - audit["computed"]).abs()[:108].is_monotonic_decreasing


@pytest.mark.parametrize(
    ("header", "declared", "agrees"),
    [
        ("千克", 128, True),
        ("千克", 127, True),
        ("千克", 129, False),
        ("千克", "128.0", False),
        ("吨", 0.13, True),
        ("吨", 0, False),
    ],
)
def test_the_tolerance_follows_the_declared_digits(run_each, header, declared, agrees):
    """The 194 example prints 128 for 127.496."""

    def survey(header, declared):
        row = washing(
            产品产量=1500,
            废水治理技术=SEWAGE,
            废水k值=1,
            **{"废水回用率(%)": 85, f"氨氮申报排放量({header})": declared},
        )
        return [row]

    results = run_each(survey)
    assert results.audit["agrees"].item() == agrees


def test_a_wrong_generated_amount_is_shown_when_the_emitted_one_agrees(account):
    audit = account(cutting(污染物指标=PM, **{"申报产生量(千克)": 275000, "申报排放量(千克)": 275})).audit
    assert audit[["amount_kind", "declared", "agrees", "likely_cause"]].to_numpy().tolist() == [
        ["generated", 275000, False, "unit"]
    ]


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"申报排放量(千克)": 5}, "declared-unmatched"),
        ({f"{COD}申报排放量(千克)": 5}, "declared-unmatched"),
        ({f"{VOCS}申报排放量": 5}, "declared-unreadable"),
    ],
)
def test_a_declaration_that_cannot_be_audited_is_not_dropped_silently(run_each, cells, code):
    results = run_each(lambda cells: [spraying(**cells)])
    assert codes(results) == ["companion-missing", code]


@pytest.mark.parametrize(
    ("process", "drying", "share"),
    [
        ("喷漆", {"工艺名称": "喷漆流平"}, None),
        ("喷漆", {"工艺名称": "浸涂流平"}, "30%"),
        ("浸涂", {"工艺名称": "浸涂流平", "原料名称": "水性漆"}, "70%"),
    ],
)
def test_coating_needs_its_own_drying_stage(run_each, process, drying, share):
    results = run_each(lambda process, drying: [spraying(工艺名称=process), spraying(**drying)])
    messages = results.findings["message"]
    assert [share in message for message in messages] == [True] * bool(share)


@pytest.mark.parametrize(
    ("period", "hours", "found"), [("2026-02", 672, []), ("2026-02", 673, ["hours-exceed-period"]), ("2024", 8784, [])]
)
def test_hours_within_the_period(run_each, period, hours, found):
    results = run_each(lambda period, hours: [cutting(统计期=period, **{"正常生产时间(小时)": hours})])
    assert codes(results) == found


@pytest.mark.parametrize(("last", "found"), [("3", []), ("4", ["credit-code-wrong"])])
def test_the_check_digit(account, last, found):
    """GB 32100's own example is 91350100M000100Y43."""
    assert codes(account(cutting(企业编号="91350100m000100Y4" + last))) == found


def test_one_id_with_two_names(account):
    assert codes(account(cutting(企业名称="甲（一）厂"), printing(企业名称="甲(一)厂"))) == []
    assert "甲厂" in finding(account(cutting(), printing(企业名称="乙厂")), "id-two-names")["message"]


@pytest.mark.parametrize(("peers", "found"), [(2, []), (3, ["odd"]), (12, ["odd"])])
def test_an_outlier_needs_enough_peers(account, peers, found):
    rows = [cutting(企业编号=n, 原料用量=300 * (n + 1)) for n in range(peers)]
    assert account(*rows, cutting(企业编号="odd", 原料用量=2e6)).findings["enterprise_id"].tolist() == found


@pytest.mark.parametrize(
    ("amounts", "found"),
    [([10, 12, 9, 1100], ["J5"]), ([10, 12, 9, 0.01], ["J5"]), ([10, 12, 1100], ["J4"]), ([10, 12, 9, 0, 25], [])],
)
def test_a_month_unlike_the_earlier_ones(account, amounts, found):
    rows = [
        stage("2120", "下料", 原料用量=amount, 原料单位="立方米", 统计期=f"2026-{m}")
        for m, amount in enumerate(amounts, 1)
    ]
    assert account(*rows).findings["cell"].tolist() == found


@pytest.mark.parametrize(("declared", "agrees"), [(825, True), (275, False)])
def test_a_declaration_that_is_merged_over_two_lines(tmp_path, declared, agrees):
    rows = [cutting(颗粒物申报排放量=f"{declared}千克"), cutting(原料用量=2000)]
    audit = emissions_batch.run(write_xlsx(tmp_path / "s.xlsx", rows, lambda sheet: sheet.merge_cells("L2:L3"))).audit
    assert (audit["agrees"].tolist(), audit["declared"].sum()) == ([agrees] * 2, pytest.approx(declared))
