"""Names as the Guangdong guide reads them."""

import pytest

from emissions_batch.coefficients.matching.guide import read_facilities, read_material
from emissions_batch.core.answers import Answers


@pytest.mark.parametrize(
    ("coating", "names"),
    [
        ("oil", "PU抗UV清面漆 耐水性PU漆 防水性聚酯漆 非水性漆 油性塗料"),
        ("water", "水性PU面漆 水性抗UV面漆 UV聚氨酯漆 水性/UV PU面漆（水性） 面漆（水性双组分）"),
        ("oil", "华润PU净味木器漆 粉色PU面漆 PU水晶面漆 防水PU漆 PU银粉漆 溶剂型PU漆"),
        ("", "聚氨酯粉末面漆 聚酯粉末涂料 PU面漆（粉末） 无溶剂聚氨酯漆 PU水漆 聚氨酯乳液漆 聚酯电泳漆"),
        ("", "抗UV面漆 非溶剂型涂料 PU底漆、UV面漆 PU底漆+水性面漆 PU面漆（UV底）"),
    ],
)
def test_the_whole_name_tells_the_type(catalog, coating, names):
    assert [read_material(name, catalog.rules).coating for name in names.split()] == [coating] * len(names.split())


@pytest.mark.parametrize(
    ("installed", "faulty", "efficiency", "codes"),
    [
        *(("活性炭", word, 0.5, []) for word in ("否", "正常", "均正常", "无")),
        ("水帘机–两级活性碳吸附箱", "", 0.575, []),
        ("水帘+活性炭", "活性炭吸附装置", 0.15, []),
        ("水帘+活性炭", "全部", 0, []),
        ("水帘+干式过滤+活性炭+15米排气筒", "", 0.575, []),
        ("未安装", "", 0, []),
        ("活性炭，已停用", "", 0, ["technology-stopped"]),
        ("活性炭", "是", 0.5, ["facility-not-installed"]),
    ],
)
def test_facilities(catalog, installed, faulty, efficiency, codes):
    found = read_facilities(installed, faulty, catalog.rules, Answers())
    assert (found.efficiency, [remark.code for remark in found.remarks]) == (efficiency, codes)


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        (
            "coating",
            "PU底漆 PU面漆-301 PU面漆白色 大宝PU漆A组分 PU白底 UV腻子 水性 水性/UV 底漆（白） 乳胶漆 底（水性）",
        ),
        ("auxiliary", "油漆稀释剂 固化剂B 白乳胶 拼板胶 水性胶 PU胶 胶粘剂（水性）"),
        ("", "胶合板 橡胶 PU塑胶 PE料 PE台面 油漆刷 稀释剂空桶 漆雾凝聚剂 胶带 胶 PU底漆、胶合板"),
    ],
)
def test_what_a_name_shows(catalog, kind, names):
    found = [read_material(name, catalog.rules) for name in names.split()]
    kinds = ["" if not one.is_shown else "auxiliary" if one.auxiliary else "coating" for one in found]
    assert kinds == [kind] * len(found)
