"""Declared totals beside ours. A cuts 1,000 m³ (275 kg) in each half of 2026, and B 2,000 m³ in the year."""

import pytest

import emissions_batch
from tests.helpers import PM, codes, cutting, finding, outcome, rows_of, sheet_rows, write_csv

SURVEY = [cutting(统计期="2026年1-6月"), cutting(统计期="2026年7-12月"), cutting(企业编号="B", 原料用量=2000)]


@pytest.fixture
def audited(tmp_path):
    def run(*lines, survey=SURVEY, name="年报.csv"):
        write_csv(tmp_path / "survey.csv", survey)
        write_csv(tmp_path / name, rows_of(*lines))
        return emissions_batch.run(tmp_path, lang="en")

    return run


def verdicts(results):
    return {row.enterprise_id: row.likely_cause or row.agrees for row in results.audit.itertuples()}


@pytest.mark.parametrize(
    "lines",
    [
        ["统计年份|统一社会信用代码|颗粒物排放量（吨）", "2026|A|0.55", "2026|B|0.30", "合计||0.85"],
        ["2026年排放量汇总表", "企业名称|烟粉尘产生量/千克", "甲厂|550", "B厂|300"],
        ["企业编号|年份|颗粒物|", "||产生量（吨）|排放量（吨）", "A|2026|0.55|0.55", "B|2026|0.55|0.30"],
        [
            "企业编号|年份|主要产品名称|产品产量|" + "".join(f"指标{n}项|" for n in range(12)) + "颗粒物排放量（吨）",
            *(f"{who}|2026|竹椅|5|{'1|' * 12}{tonnes}" for who, tonnes in (("A", 0.55), ("B", "0.30"))),
        ],
    ],
)
def test_a_list_is_audited_and_adds_nothing(audited, lines):
    results = audited(*lines)
    assert verdicts(results) == {"A": True, "B": "unexplained"}
    assert outcome(results, PM) == (1100, [])


def test_shorter_periods_slips_and_totals_that_are_not_whole(audited):
    results = audited("企业编号|统计期|颗粒物排放量（千克）", "A|2026年1-6月|275", "B|2026|0.55")
    assert verdicts(results) == {"A": True, "B": "unit"}
    assert verdicts(audited("企业编号|年份|颗粒物排放量（吨）", "A|2026|0.55", survey=SURVEY[:1])) == {"A": "not-whole"}


def test_what_cannot_be_audited_is_said(audited):
    results = audited(
        "企业编号|年份|颗粒物排放量（吨）|二氧化硫排放量（吨）", "A|2026|0.55|2", "B|2026|约1|0", "C|2026|1|"
    )
    assert verdicts(results) == {"A": True}
    assert finding(results, "declared-unreadable")["cell"] == "C3"
    said = results.findings.query("code == 'declared-not-audited'")["message"].tolist()
    assert [": C." in said[0], ": 二氧化硫." in said[1]] == [True, True]
    assert codes(audited("企业编号|颗粒物排放量（吨）", "A|0.55"), "warning") == ["declared-unmatched"]
    assert audited("企业编号|年份|颗粒物排放量（吨）", "C|2026|1").audit.empty


def test_the_workbook_has_them(audited, tmp_path):
    audited("企业编号|颗粒物排放量（吨）", "B|0.30", name="2026年报.csv").write_workbook(tmp_path / "r.xlsx")
    found = sheet_rows(tmp_path / "r.xlsx", "Audit")[0]
    assert (found["Declared"], found["Computed"], found["Ledger No."]) == (300, 550, None)
