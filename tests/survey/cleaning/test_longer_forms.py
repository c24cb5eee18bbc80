"""A longer form beside shorter ones. Cutting makes 0.275 kg of particulate for each m³."""

from pathlib import Path

import pytest

import emissions_batch
from tests.helpers import PM, VOCS, codes, cutting, emitted, finding, printing, washing, write_csv

SHORTER = "其中各期的报表"
YEAR = ("A 2026", f"年报.csv | {SHORTER}")


def forms(folder, **reports):
    for name, (period, amount) in reports.items():
        write_csv(folder / f"{name}.csv", [cutting(统计期=period, 原料用量=amount)])


def run(folder, *answers):
    if answers:
        rows = [{"类别": "报表", "适用范围": scope, "填报内容": typed, "按此核算": a} for scope, typed, a in answers]
        write_csv(folder / "q.csv", rows)
    return emissions_batch.run(folder, lang="en")


def asked(results):
    return sorted(zip(results.questions["scope"], results.questions["typed"], strict=True))


@pytest.fixture
def folder(tmp_path):
    forms(tmp_path, 年报=("2026", 12000), a=("2026-01", 1000), b=("2026-02", 2000))
    return tmp_path


def test_one_question_in_the_same_words(folder, monkeypatch):
    results = run(folder)
    assert (asked(results), results.findings["code"].tolist().count("forms-overlap")) == ([YEAR], 1)
    write_csv(folder / "later" / "c.csv", [cutting(统计期="2026-03")])
    monkeypatch.chdir(folder)
    assert asked(run(Path())) == [YEAR]


def test_the_year_counts_against_later_forms_and_a_last_one(folder):
    forms(folder, c=("2026Q2", 500))
    results = run(folder, (*YEAR, "以此为准：年报.csv"))
    assert (emitted(results, PM), codes(results)) == (3300, ["form-retired"])
    for name in "bc":
        (folder / f"{name}.csv").unlink()
    assert codes(run(folder)) == ["form-retired"]


def test_the_months_count_and_the_rest_of_the_year_is_named(folder):
    forms(folder, c=("2026Q4", 1000))
    results = run(folder, (*YEAR, f"以此为准：{SHORTER}"))
    assert (emitted(results, PM), asked(results), codes(results, "error")) == (1100, [], [])
    at_the_year = results.findings[results.findings["source_file"].str.endswith("年报.csv")]
    assert at_the_year["message"].str.contains("2026-03~2026-09").sum() == 1


def test_both_count_but_two_forms_for_february_are_still_rivals(folder):
    write_csv(folder / "年报.csv", [printing()])
    forms(folder, c=("2026-02", 3000))
    february = ("A 2026-02", "b.csv | c.csv")
    assert asked(run(folder)) == [YEAR, february]
    results = run(folder, (*YEAR, "两份都计入"))
    assert (emitted(results, PM), asked(results)) == (275, [february])
    results = run(folder, (*YEAR, "两份都计入"), (*february, "c.csv"))
    assert (emitted(results, PM), emitted(results, VOCS), asked(results)) == (1100, 563, [])


def test_answers_about_single_months_hold_and_come_first(folder):
    january = ("A 2026-01", "a.csv | 年报.csv")
    assert asked(run(folder, (*january, "年报.csv"))) == [YEAR]
    results = run(folder, (*january, "年报.csv"), ("A 2026-02", "b.csv | 年报.csv", "年报.csv"))
    assert (emitted(results, PM), codes(results)) == (3300, ["form-retired"])
    results = run(folder, (*january, "a.csv"), (*YEAR, "年报.csv"))
    assert emitted(results, PM) == 275
    assert "was not retired" in finding(results, "forms-overlap")["message"]


def test_a_quarter_named_like_the_year_has_its_own_question(folder):
    write_csv(folder / "季" / "年报.csv", [cutting(统计期="2026Q1", 原料用量=4000)])
    quarter = ("A 2026Q1", YEAR[1])
    assert asked(run(folder, (*YEAR, SHORTER))) == [quarter]
    assert emitted(run(folder, (*YEAR, SHORTER), (*quarter, "年报.csv")), PM) == 1100


def test_two_yearly_forms(folder):
    forms(folder, 年报更正=("2026", 8000))
    years = ("A 2026", "年报.csv | 年报更正.csv")
    assert asked(run(folder)) == [YEAR, years]
    assert emitted(run(folder, (*YEAR, "年报.csv"), (*years, "年报更正.csv")), PM) == 2200


def test_lists_are_asked_about_site_by_site(tmp_path):
    write_csv(tmp_path / "年报.csv", [cutting(企业编号=site, 原料用量=8000) for site in "AB"])
    write_csv(tmp_path / "台账.csv", [cutting(企业编号=s, 统计期=f"2026-{m:02}") for s in "AB" for m in range(1, 13)])
    results = run(tmp_path, (*YEAR, SHORTER))
    assert (asked(results), "month-missing" in codes(results)) == ([("B 2026", YEAR[1])], False)
    assert emitted(run(tmp_path, (*YEAR, SHORTER), ("B 2026", YEAR[1], "年报.csv")), PM) == 3300 + 2200


def test_a_water_form_is_not_among_a_gas_form_s_shorter_ones(folder):
    write_csv(folder / "w.csv", [washing(企业编号="A", 统计期="2026-03", 污染物指标="化学需氧量")])
    assert [scope for scope, _ in asked(run(folder))] == ["A 2026-01", "A 2026-02", "A 2026-03"]
