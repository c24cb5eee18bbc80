"""Handbook 292: its tables and its rules."""

import pytest

from emissions_batch.coefficients.matching.amounts import terms_of
from emissions_batch.coefficients.matching.tables import match
from emissions_batch.coefficients.model import Combination
from tests.helpers import COD, PM, VOCS, codes, finding, line, stage

WASTE = "一般工业固体废物"
PU, PVC = "|聚氨酯合成革||湿法+干法+后处理", "|PVC人造革||"


@pytest.fixture
def factors(catalog):
    """kg of each pollutant for one of the row's units, and the remarks."""

    def find(industry, words, product="吨", material=""):
        asked = Combination(*words.split("|"), "")
        units = {"product": product, "material": material, "carbon": ""}
        terms, remarks = terms_of(match(catalog, industry, "", asked), asked, units, catalog.rules)
        found = {t.entry.pollutant: t.entry.coefficient.constant * t.scale * t.conversion for t in terms}
        return found, [remark.code for remark in remarks]

    return find


def test_all_42_coefficients_are_shipped(catalog):
    assert sum(entry.industries[0].startswith("292") for entry in catalog.shipped) == 42


@pytest.mark.parametrize(
    ("industry", "words", "units", "expected", "remarks"),
    [
        ("2921", "|||挤出", ["吨"], {VOCS: 2.5, WASTE: 3}, []),
        ("2923", "|||拉丝", ["吨"], {VOCS: 3.76}, []),
        ("2924", "|||模塑发泡", ["吨"], {VOCS: 30}, []),
        ("2926", "|||吸塑", ["吨"], {VOCS: 1.9, WASTE: 2.5}, []),
        ("2929", "|||造粒", ["吨"], {VOCS: 4.6}, []),
        ("2929", "|||浇注", ["吨"], {VOCS: 2.7, WASTE: 2.5}, []),
        ("2924", "|||化学发泡", ["吨"], {VOCS: 1.5, PM: 6}, []),
        ("2924", "||EVA、AC发泡剂|模塑发泡", ["吨"], {VOCS: 1.5, PM: 6}, []),
        ("2928", "|||注塑", ["吨"], {VOCS: 2.7, WASTE: 2.5}, []),
        ("2921", "印刷||溶剂型凹版油墨|", ["", "吨"], {VOCS: 650}, []),
        ("2921", "|||挤出", ["", "千克"], {VOCS: 0.0025}, ["amount-substituted"]),
        ("2927", "|||注塑", ["万个", "吨"], {VOCS: 2.7}, ["amount-substituted"]),
        ("2924", "|||模塑发泡", ["立方米"], {VOCS: 30 * 0.04}, ["amount-converted"]),
        ("2925", PU, ["万米"], {VOCS: 84 * 1.37, COD: 27 * 1.37, "DMF": 34 * 1.37}, ["amount-converted"]),
        ("2925", "|聚氨酯合成革||干法", ["万平方米"], {VOCS: 84 * 0.8, "DMF": 34 * 0.8, COD: 27, WASTE: 16}, []),
        ("2925", PVC, ["万平方米", "吨"], {VOCS: 15.3}, []),
        ("2925", PVC, ["吨", "吨"], {VOCS: 0.59}, ["amount-substituted/coefficient"]),
    ],
)
def test_rules(factors, industry, words, units, expected, remarks):
    found, codes = factors(industry, words, *units)
    assert ({name: found[name] for name in expected}, codes) == (pytest.approx(expected), remarks)


@pytest.mark.parametrize(
    ("industry", "words", "table"),
    [
        ("2921", "胶粘|||", "2437"),
        ("2928", "背胶|||", "2437"),
        ("2929", "切割|||", "34"),
        ("2922", "|||废塑料造粒", "4220"),
        ("2929", "||废PP|造粒", "4220"),
    ],
)
def test_a_table_that_we_lack_is_named(catalog, industry, words, table):
    (remark,) = match(catalog, industry, "", Combination(*words.split("|"), "")).remarks
    assert (remark.code, remark.details["table"]) == ("reference-missing", table)


def test_sheet_is_no_stand_in_for_what_is_cut_from_it(account):
    assert codes(account(stage("2926", "", "吸塑", 原料用量=5, 原料单位="吨"))) == ["amount-missing"]


def test_pvc_paste_is_treated_as_the_table_says(account):
    row = stage("2925", "", "", "PVC浆料", "PVC人造革", 原料用量=100, 原料单位="吨", 治理技术="活性炭吸附", k值=1)
    results = account(row)
    assert line(results, VOCS)["emitted"] == pytest.approx(59 * 0.79)
    assert WASTE in finding(results, "amount-substituted")["message"]


@pytest.mark.parametrize(
    ("industry", "words", "remark"),
    [
        ("2927", "|塑料盆||注塑", "field-disagrees"),
        ("2926", "|塑料周转箱|PP|注塑", "field-disagrees"),
        ("2011", "下料|松木锯材|原木|锯切", "field-disagrees"),
        ("2927", "|塑料薄膜||注塑", "field-disagrees/basis"),
        ("2927", "|塑料桶||注塑", "field-disagrees"),
        ("2927", "|日用塑料制品、塑料盆||注塑", "field-disagrees"),
        ("2927", "|塑料盆、泡沫塑料||注塑", "field-disagrees/basis"),
    ],
)
def test_a_product_is_a_warning_only_if_the_handbook_has_it_for_another_combination(factors, industry, words, remark):
    assert factors(industry, words, "立方米" if industry == "2011" else "吨")[1] == [remark]


@pytest.mark.parametrize(
    ("industry", "words", "units", "pollutant", "coefficient"),
    [
        ("2120", "砂光||竹材|砂光", ["平方米"], PM, 28),
        ("2120", "|||打磨", ["平方米"], PM, 28),
        ("2120", "开料||竹条|", ["", "立方米"], PM, 275),
        ("2120", "涂装||油性漆|喷涂", ["", "千克"], VOCS, 444.5),
        ("2011", "制材|||", ["立方米"], PM, 0.243),
        ("2923", "印刷|塑料印刷品|溶剂型油墨|凹版印刷", ["", "吨"], VOCS, 650),
    ],
)
def test_everyday_words_for_a_stage(factors, industry, words, units, pollutant, coefficient):
    found, remarks = factors(industry, words, *units)
    assert (found[pollutant], remarks) == (pytest.approx(coefficient), [])
