"""Combinations in people's own words."""

import pytest

from emissions_batch.coefficients.matching.amounts import terms_of
from emissions_batch.coefficients.matching.tables import match
from emissions_batch.coefficients.model import Combination


@pytest.fixture
def read(catalog):
    """The process that `stage|product|material|process` is matched to, and the remarks. Both amounts are in tonnes."""

    def read_words(industry, words):
        asked = Combination(*words.split("|"), "")
        found = match(catalog, industry, "", asked)
        _, remarks = terms_of(found, asked, {"product": "吨", "material": "吨", "carbon": ""}, catalog.rules)
        return found.combination and found.combination.process, [remark.code for remark in remarks]

    return read_words


@pytest.mark.parametrize(
    ("industry", "words", "process"),
    [
        ("1941", "初洗|半成品羽绒|原毛|", "初洗"),
        ("1941", "初洗工序|||初洗", "初洗"),
        ("1941", "|||初洗—复洗", "初洗+复洗"),
        ("1942", "||白鸭绒、羽毛|", "所有"),
        ("2120", "喷漆||水性漆|涂饰", "喷漆"),
        ("2120", "塗飾||塗料（水性）|噴漆工藝①", "喷漆"),
        ("2011", "|||下料", "锯切/切削/旋切"),
        ("2921", "吹膜|塑料薄膜|PE塑胶粒|配料－混合－挤出", "配料-混合-挤出"),
        ("2927", "|日用塑料制品||", "配料-混合-挤出/注塑"),
        ("2929", "注塑||PP粒、色母|注塑成型", "配料-混合-挤出/注塑"),
        ("2452", "注塑||ABS塑胶粒|", "配料-混合-挤出/注塑"),
    ],
)
def test_other_spellings_are_quiet(read, industry, words, process):
    assert read(industry, words) == (process, [])


@pytest.mark.parametrize(
    ("industry", "words", "code"),
    [
        ("2120", "下料|藤椅||", "field-disagrees"),
        ("2924", "发泡||EPS|模塑发泡", "field-disagrees"),
        ("2452", "印刷||塑料件|移印", "field-disagrees/basis"),
        ("2929", "|塑料薄膜||注塑", "field-disagrees/basis"),
        ("1942", "||布料|", "field-disagrees/basis"),
        ("1942", "||羽绒、摇粒绒|", "field-disagrees/basis"),
        ("2011", "下料、干燥|||锯切", "field-disagrees/stages"),
        ("2921", "挤出、印刷|||配料-混合-挤出", "field-disagrees/stages"),
        ("2921", "印刷|||", "field-disagrees/partial"),
        ("2921", "印刷||水性油墨|", "combination-unknown"),
        ("2921", "印刷||溶剂型凹版油墨|丝印", "combination-unknown"),
        ("2921", "印刷|||配料-混合-挤出", "combination-ambiguous"),
        ("1941", "初洗|||复洗", "combination-unknown"),
        ("2011/2120", "下料|||", "industry-unknown"),
    ],
)
def test_what_does_not_fit_is_said(read, industry, words, code):
    assert read(industry, words)[1] == [code]
