"""Technologies as people name them. The efficiencies are the handbooks'."""

import pytest

from emissions_batch.coefficients.matching.technology import resolve
from tests.helpers import PM, VOCS

SAWING, PRINTING = ("2011", "锯切/切削/旋切", PM), ("2452", "印花/丝印/移印/烫金", VOCS)
SPRAYING, WASHING = ("2120", "喷漆", VOCS), ("1941", "初洗", "化学需氧量")


@pytest.fixture
def read(catalog):
    def read_cell(where, text):
        industry, process, pollutant = where
        entry = next(block for c, block in catalog.blocks(industry).items() if c.process == process)[pollutant]
        found = resolve(text, entry, catalog)
        return found.efficiency, [remark.code for remark in found.remarks]

    return read_cell


@pytest.mark.parametrize(
    ("where", "efficiency", "spellings"),
    [
        (SAWING, 0.9, "脉冲布袋 脉冲袋式除尘器 布袋收尘器 布袋除尘装置 布袋除尘设施 中央布袋除尘 袋式除尘法"),
        (SAWING, 0.9, "袋式除塵器 袋式除尘① 袋式除尘* 2套布袋除尘器 其他（袋式除尘） 袋式除尘。"),
        (PRINTING, 0.21, "二级活性炭吸附装置 两级活性碳吸附 活性炭吸附箱 活性炭箱 活性炭吸附工艺"),
        (PRINTING, 0.24, "UV光氧+活性炭 光催化—活性炭 光催化–活性炭 光催化－活性炭 光催化->活性炭 等离子和活性炭"),
        (SPRAYING, 0.24, "活性炭吸附脱附+催化燃烧装置 活性炭吸附-脱附-催化燃烧"),
        (SAWING, 0.9, "布袋除尘（2套） 布袋除尘器（TA001） 移动式布袋除尘器 高效布袋除尘器处理后排放"),
        (WASHING, 0.91, "物理处理+接触氧化池+物理处理"),
    ],
)
def test_spellings_of_a_listed_technology_are_quiet(read, where, efficiency, spellings):
    assert {text: read(where, text) for text in spellings.split()} == dict.fromkeys(spellings.split(), (efficiency, []))


@pytest.mark.parametrize(
    ("where", "text", "efficiency", "code"),
    [
        (SAWING, "旋风+脉冲布袋", 0.9, "technology-main"),
        (SAWING, "集气罩+布袋除尘器+15m高排气筒", 0.9, "technology-main"),
        (SPRAYING, "干式过滤+活性炭吸附脱附+催化燃烧", 0.24, "technology-main"),
        (PRINTING, "水喷淋+光催化+活性炭", 0.24, "technology-main"),
        (PRINTING, "光催化+低温等离子体+活性炭吸附", 0.21, "technology-main"),
        (SAWING, "旋风+双桶吸尘机", 0.8, "technology-main/unclear"),
        (SPRAYING, "光解+活性炭吸附", 0.06, "technology-main/unclear"),
        (SAWING, "袋式除尘，已停用", 0, "technology-stopped"),
        (SAWING, "布袋除尘器（故障）", 0, "technology-stopped"),
        (WASHING, "生化池（拟建）", 0, "technology-stopped"),
        (SAWING, "布袋除尘，无", 0.9, "technology-main/unclear"),
        (SAWING, "袋式除尘；备用", 0, "technology-stopped"),
        (SAWING, "除尘器", 0, "technology-unlisted"),
        (SAWING, "集气罩+排气筒", 0, "technology-unlisted"),
        (SPRAYING, "二级活性炭吸附", 0, "technology-unlisted"),
    ],
)
def test_no_part_of_a_cell_is_passed_over(read, where, text, efficiency, code):
    assert read(where, text) == (efficiency, [code])
