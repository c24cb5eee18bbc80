"""The sources' own worked examples."""

import pandas as pd
import pytest

import emissions_batch
from tests.helpers import DATA, codes

EXPECTED = pd.read_csv(DATA / "expected.csv", dtype={"subject": str})


@pytest.fixture(scope="module")
def results():
    return emissions_batch.run([DATA / "stages.csv", *DATA.glob("guangdong-*.csv")])


@pytest.mark.parametrize(("subject", "pollutant", "expected"), EXPECTED.iloc[:, :3].to_numpy().tolist())
def test_worked_example(results, subject, pollutant, expected):
    totals = results.enterprises.query("enterprise_id == @subject and pollutant == @pollutant")
    found = results.estimates.query("region_code == @subject") if subject.isdigit() else totals
    assert found["emitted"].item() == pytest.approx(expected, rel=1e-9, abs=0.005 * subject.isdigit())


def test_the_only_finding_is_the_212_example_lacking_its_drying_stage(results):
    assert codes(results) == ["companion-missing"]


def test_the_estimate_stands_beside_the_survey_and_is_not_added(results):
    assert results.estimates["surveyed"].item() == pytest.approx(12707.5 + 25415 + 18918)
    city = results.regions.query("region_code == '440600' and pollutant == '挥发性有机物'")
    assert city["emitted"].item() == pytest.approx(12707.5 + 25415 + 18918)


def test_the_example_survey_holds_the_cases_and_is_clean(example):
    totals = example.enterprises.set_index(["enterprise_id", "pollutant"])["emitted"]
    for subject, pollutant, expected, _ in EXPECTED.replace("GD1A", "GD1").itertuples(index=False):
        if subject not in ("H212T", "GD1B", "440600"):
            assert totals[subject, pollutant] == pytest.approx(expected)
    assert example.enterprises["enterprise_name"].nunique() == example.enterprises["enterprise_id"].nunique() > 36
    assert example.findings["code"].tolist() == ["companion-missing", "declared-differs", "declared-differs"]
