import openpyxl
import pytest
from hypothesis import given, settings

import emissions_batch
from emissions_batch.inventory.changes import compare_ledgers
from tests.helpers import COD, DATA, PM, VOCS, cutting, emitted, printing, spraying, washing
from tests.test_properties import surveys

PARTS = ["from_activity", "from_coefficient", "from_treatment", "from_reuse", "from_coverage"]
BAG = {"颗粒物治理技术": "袋式除尘", "颗粒物k值": 1}


def ledger(results):
    """As it would be read back from a results workbook."""
    lines = results.lines.dropna(subset="emitted").fillna({"k": 0})
    lines = lines.assign(amount=lines["emitted"], amount_kind="emitted").astype({"amount_kind": "str"})
    return lines.astype(dict.fromkeys(lines.select_dtypes("str"), "category"))


@pytest.fixture
def compare(account, tmp_path):
    def compared(old, new):
        account(*old, lang="zh").write_workbook(tmp_path / "old.xlsx")
        account(*new, lang="en").write_workbook(tmp_path / "new.xlsx")
        return emissions_batch.compare(tmp_path / "old.xlsx", tmp_path / "new.xlsx")

    return compared


@pytest.mark.parametrize(
    ("old", "new", "pollutant", "parts"),
    [
        ([cutting()], [cutting(原料用量=0.1, 原料单位="万立方米")], PM, [0, 0, 0, 0, 0]),
        ([cutting()], [cutting(原料用量=3000)], PM, [550, 0, 0, 0, 0]),
        ([spraying()], [spraying(原料名称="水性漆")], VOCS, [0, 84 - 444.5, 0, 0, 0]),
        ([cutting()], [cutting(**BAG)], PM, [0, 0, -247.5, 0, 0]),
        ([washing()], [washing(**{"废水回用率(%)": 50})], COD, [0, 0, 0, -156.299, 0]),
        ([cutting()], [cutting(原料用量=500, **BAG), cutting()], PM, [0, 0, 0, 0, 13.75]),
        ([cutting()], [cutting(原料用量="?")], PM, [0, 0, 0, 0, -275]),
        # Activity doubles (+275 at the old treatment, +27.5 at the new); treatment passes 10% (−247.5, or −495).
        ([cutting()], [cutting(原料用量=2000, **BAG)], PM, [151.25, 0, -371.25, 0, 0]),
        ([cutting(统计期="2026-01")], [cutting(统计期="2026-02", 原料用量=2000)], PM, [275, 0, 0, 0, 0]),
        ([cutting(统计期="2025")], [cutting(统计期=f"2026Q{q}") for q in (1, 2, 3, 4)], PM, [825, 0, 0, 0, 0]),
        ([cutting(统计期="2026-01")], [cutting(统计期="2026-01"), cutting(统计期="2026-02")], PM, [0, 0, 0, 0, 275]),
        (
            [cutting(统计期="2026-02"), printing()],
            [cutting(统计期="2026-03", 原料用量=2000), printing()],
            PM,
            [275, 0, 0, 0, 0],
        ),
    ],
)
def test_each_cause_lands_in_its_part(on_each, old, new, pollutant, parts):
    changes = compare_ledgers(ledger(on_each(lambda old: old)), ledger(on_each(lambda new: new))).enterprises
    assert changes.loc[changes["pollutant"] == pollutant, PARTS].to_numpy().tolist() == [pytest.approx(parts)]


def test_a_change_survives_the_workbooks(compare):
    changes = compare([cutting()], [cutting(原料用量=2000, **BAG)])
    assert changes.loc[changes["pollutant"] == PM, PARTS].iloc[0].tolist() == pytest.approx([151.25, 0, -371.25, 0, 0])


def test_a_fall_from_rows_held_back_is_named(compare, cli, tmp_path):
    changes = compare([cutting(), cutting(企业编号="B")], [cutting(原料用量="约1000"), cutting(企业编号="B")])
    assert changes.query("pollutant == @PM")["held_back"].tolist() == ["new", ""]
    assert "颗粒物 275 kg) may be no real one" in cli("compare", "old.xlsx", "new.xlsx").output


@settings(max_examples=6)
@given(surveys(), surveys())
def test_the_parts_add_up(compare, account, old, new):
    changes = compare(old, new)
    assert changes[PARTS].sum(axis=1).tolist() == pytest.approx(
        (changes["new"].fillna(0) - changes["old"].fillna(0)).tolist(), abs=1e-3
    )
    assert changes.query("pollutant == @PM")["new"].sum() == pytest.approx(emitted(account(*new), PM))


def test_edited_inputs_count_and_an_overwritten_formula_is_refused(compare, tmp_path):
    compare([cutting(**BAG)], [cutting(**BAG)])
    workbook = openpyxl.load_workbook(tmp_path / "new.xlsx")
    cells = {header.value: cell for header, cell in zip(workbook["Ledger"][3], workbook["Ledger"][4], strict=True)}
    cells["k"].value = 0
    workbook.save(tmp_path / "new.xlsx")
    assert emissions_batch.compare(tmp_path / "old.xlsx", tmp_path / "new.xlsx")[
        "from_treatment"
    ].sum() == pytest.approx(247.5)
    cells["Emitted"].value = 1
    workbook.save(tmp_path / "new.xlsx")
    with pytest.raises(emissions_batch.InputError, match=cells["Emitted"].coordinate):
        emissions_batch.compare(tmp_path / "old.xlsx", tmp_path / "new.xlsx")


def test_other_workbooks_and_later_formats_are_refused(compare, tmp_path):
    compare([printing()], [printing()])
    with pytest.raises(emissions_batch.InputError, match="not a results workbook"):
        emissions_batch.compare(tmp_path / "old.xlsx", tmp_path / "survey.csv")
    workbook = openpyxl.load_workbook(tmp_path / "new.xlsx")
    workbook["Run record"]["B2"] = 2
    workbook.save(tmp_path / "new.xlsx")
    with pytest.raises(emissions_batch.InputError, match="upgrade"):
        emissions_batch.compare(tmp_path / "old.xlsx", tmp_path / "new.xlsx")


@pytest.fixture(scope="module")
def stored_survey_run_now(tmp_path_factory):
    stored, path = DATA / "format-1", tmp_path_factory.mktemp("now") / "now.xlsx"
    results = emissions_batch.run(stored / "survey.xlsx", coefficients=stored / "coefficients.xlsx")
    assert not results.findings["code"].str.match("table-(alias|adds|unused)").any()
    results.write_workbook(path)
    return path


@pytest.mark.parametrize("resaved", [False, True])
@pytest.mark.parametrize("name", ["results_zh.xlsx", "results_en.xlsx"])
def test_files_stored_in_format_1_still_open(tmp_path, resave, stored_survey_run_now, name, resaved):
    stored = DATA / "format-1"
    old = resave("xlsx", tmp_path, stored / name)[0] if resaved else stored / name
    changes = emissions_batch.compare(old, stored_survey_run_now).set_index(["enterprise_id", "pollutant"])
    assert changes["old"][[("H212", PM), ("H194", COD), ("GD2", VOCS)]].tolist() == pytest.approx(
        [16204.032, 4923.4185, 18918]
    )
    assert changes[PARTS].abs().max(axis=None) < 1e-6


@pytest.mark.parametrize(("before", "after"), [("2026-02", "2026-03"), ("2025-12", "2026-01")])
def test_a_late_form_makes_no_revision_of_the_next_month(compare, before, after):
    changes = compare(
        [cutting(统计期=before)], [cutting(统计期=after, 原料用量=1200), cutting(企业编号="B", 统计期=before)]
    )
    found = changes.query("pollutant == @PM")[["from_activity", "from_coverage"]].to_numpy().tolist()
    assert found == [pytest.approx([55, 0]), pytest.approx([0, 275])]
