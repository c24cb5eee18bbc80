"""What we suggest, and which answers are valid."""

import pytest

from emissions_batch.core.answers import ASSUMED, IGNORE, UNTREATED, WAIVED
from emissions_batch.core.findings.codes import Place, Question
from emissions_batch.core.language import localise
from emissions_batch.survey.questions.checking import check_answers, choices_for, meaning_of
from emissions_batch.survey.questions.sheet import StoredRow

FOSHAN = ["440606", "440606", "440605"]
SUGGESTIONS = [
    ("technology", "201 颗粒物", "双桶布袋吸尘机", "袋式除尘"),
    ("technology", "201 颗粒物", "旋风+双桶布袋吸尘机", "袋式除尘"),
    ("technology", "201 颗粒物", "湿式除尘", ASSUMED),
    ("technology", "201 颗粒物", "袋式除尘，已停用", UNTREATED),
    ("technology", "212 挥发性有机物", "二级活性炭吸附", "其他（抛弃式活性炭吸附）"),
    ("technology", "212 挥发性有机物", "活性炭+催化燃烧", "活性炭吸附/脱附催化燃烧法"),
    ("technology", "292 挥发性有机物", "光氧化+活性炭棉", "光催化+活性炭吸附"),
    ("technology", "292 废水", "A/O生化+混凝沉淀", "厌氧生物处理法+好氧生物处理法+物理化学法"),
    ("technology", "2110", "气旋塔", "水帘/水喷淋"),
    ("combination", "2011", "开料 | 木板 | 松木 | 带锯", "2011 下料 | 锯材、木片、单板 | 原木 | 锯切/切削/旋切"),
    ("combination", "2120", "油漆 | 藤椅 | PU面漆 | 喷面漆", "2120 涂饰 | 竹、藤制家具 | 涂料（溶剂型） | 喷漆"),
    (
        "combination",
        "2120",
        "/ | / | 水性清漆 | 喷漆后晾干",
        "2120 涂饰 | 竹、藤制家具 | 涂料（水性） | 喷漆流平/烘干/晾干",
    ),
    ("combination", "2929", "/ | 塑料零件 | 树脂 | 抽粒", "2929 改性粒料 | 树脂、助剂 | 造粒"),
    ("combination", "2924", "发泡 | 珍珠棉 | LDPE | 物理发泡挤出", "2924 泡沫塑料 | 树脂、助剂 | 挤出发泡"),
    ("combination", "2927", "/ | 托盘 | PET片材 | 吸塑", "2926 塑料包装箱及容器 | 塑料片材 | 吸塑-裁切"),
    ("combination", "2452", "啤机 | 公仔 | ABS | 射出", "2927 注塑 | 日用塑料制品 | 树脂、助剂 | 配料-混合-挤出/注塑"),
    ("combination", "2929", "包装 | 纸箱 | / | 装箱", ""),
    ("combination", "2921", "印刷 | / | 水性油墨 | /", ""),
    ("pollutant", "所有", "木粉尘", "颗粒物"),
    ("pollutant", "所有", "臭气浓度", WAIVED),
    ("coating", "所有", "哑光面漆", "油性"),
    ("coating", "所有", "环保水漆", "水性/UV"),
    ("unit", "所有", "顿", "吨"),
    ("unit", "所有", "万立方m", "万立方米"),
    ("unit", "所有", "桶", ""),
    ("region", "所有", "龙江镇", "440606 广东省佛山市顺德区"),
    ("region", "所有", "南诲区", "440605 广东省佛山市南海区"),
    ("industry", "所有", "2011、2120", "2011"),
    ("industry", "所有", "塑料薄膜", "2921 塑料薄膜制造"),
    ("column", "工段核算", "车间除尘设备", "颗粒物治理技术"),
    ("column", "工段核算", "本期产出（吨）", "产品产量"),
    ("column", "工段核算", "班次", IGNORE),
]


@pytest.mark.parametrize(("topic", "scope", "typed", "suggestion"), SUGGESTIONS)
def test_suggestions_and_that_every_offer_is_valid(catalog, topic, scope, typed, suggestion):
    question = Question(topic, scope, typed)
    offered = choices_for(question, catalog, FOSHAN)
    assert offered.suggestion == suggestion
    later = choices_for(question, catalog)  # a later run may be of another batch
    assert all(meaning_of(localise(choice, lang), later) for choice in offered.offered for lang in ("zh", "en"))


def checked(catalog, *rows):
    stored = [StoredRow(Question(*row[:3]), row[3], Place("q", "", f"E{n}")) for n, row in enumerate(rows, 2)]
    answers, problems = check_answers(stored, catalog)
    return [answer.meaning for answer in answers], [(problem.code, problem.place.cell) for problem in problems]


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (("technology", "201 颗粒物", "吸尘机", "光解"), "answer-invalid"),
        (
            ("combination", "2120", "涂饰 | / | 水性漆 | 烘干", "2120 下料 | 竹、藤制家具 | 竹材、藤条 | 机加工"),
            "answer-invalid",
        ),
        (("combination", "2120", "涂饰 | / | 水性漆 | 烘干", "按程序的假定"), "answer-invalid"),
        (("unit", "所有", "桶", "很多"), "answer-invalid"),
        (("technology", "201 颗粒物", "旋风除尘", "袋式除尘"), "answer-overrules"),
        (("combination", "2011", "下料 | / | / | /", "不核算"), "answer-overrules"),
        (("unit", "所有", "千克", "吨"), "answer-overrules"),
        (("region", "所有", "顺德区", "440605"), "answer-overrules"),
        (("coating", "所有", "PU面漆", "水性/UV"), "answer-overrules"),
        (("pollutant", "所有", "COD", "氨氮"), "answer-overrules"),
        (("column", "工段核算", "产品产量", "忽略此列"), "answer-overrules"),
        (("technology", "999 颗粒物", "吸尘机", "袋式除尘"), "answer-question-unknown"),
        (("其他", "所有", "桶", "吨"), "answer-question-unknown"),
    ],
)
def test_an_answer_that_does_not_count(catalog, row, code):
    assert checked(catalog, row) == ([], [(code, "E2")])


def test_two_answers_count_only_if_they_mean_the_same(catalog):
    question = ("technology", "201 颗粒物", "吸尘机")
    assert checked(catalog, (*question, "袋式除尘"), (*question, "布袋除尘器")) == (["袋式除尘"], [])
    assert checked(catalog, (*question, "袋式除尘"), (*question, "无")) == (
        [],
        [("answer-conflict", "E2"), ("answer-conflict", "E3")],
    )


def test_an_answer_that_a_later_alias_has_made_needless_is_quiet(catalog):
    assert checked(catalog, ("technology", "201 颗粒物", "脉冲布袋", "袋式除尘")) == ([], [])
