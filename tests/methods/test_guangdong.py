import pytest

import emissions_batch
from tests.helpers import VOCS, codes, emitted, finding, line, material, outcome, printing, write_csv
from tests.steps import on_rows


@pytest.mark.parametrize(
    ("name", "factor"),
    [("PU面漆", 0.65), ("硝基漆", 0.65), ("水性PU面漆", 0.14), ("UV光固化涂料", 0.14), ("水性乳胶漆", 0.14)],
)
def test_coating_type_is_read_from_the_name(on_each, name, factor):
    results = on_each(lambda name: [material(name)])
    assert line(results, VOCS)[["coefficient", "industry_code", "method"]].tolist() == [
        factor,
        "2110",
        "guangdong",
    ]


def test_auxiliaries_follow_their_own_line():
    rows = [
        material("水性底漆"),
        material("固化剂"),
        material("PE底漆", 生产线="二线"),
        material("白乳胶", 生产线="二线"),
    ]
    assert on_rows(*rows).lines["coefficient"].tolist() == [0.14, 0.14, 0.65, 0.65]


def test_a_blank_facility_on_a_treated_line_warns():
    rows = material("PU底漆", 治理设施="水帘"), material("稀释剂"), material("白乳胶", 治理设施="无")
    assert on_rows(*rows).findings[["code", "cell"]].to_numpy().tolist() == [["facility-blank", "I3"]]


def test_a_stated_type_beats_the_name_and_the_line():
    rows = material("PU面漆", 涂料类型="水性"), material("稀释剂", 涂料类型="油性")
    assert on_rows(*rows).lines["coefficient"].tolist() == [0.14, 0.65]


@pytest.mark.parametrize("names", [["面漆"], ["天那水"], ["PU底漆", "水性面漆", "稀释剂"], ["油性UV漆"], ["PEARL面漆"]])
def test_an_unclear_type_is_an_error(on_each, names):
    results = on_each(lambda names: list(map(material, names)))
    assert codes(results) == ["coating-unclear"]
    assert len(results.lines) == len(names) - 1


@pytest.mark.parametrize(
    ("cells", "efficiency", "found"),
    [
        *(({"治理设施": f"水帘{joiner}活性炭吸附"}, 0.575, []) for joiner in "+-、→┋"),
        ({"治理设施": "水喷淋+催化燃烧", "不正常运行设施": "水帘"}, 0.66, []),
        ({"治理设施": "水帘+活性炭吸附", "实测治理效率(%)": 80}, 0.8, []),
        ({"治理设施": "药液喷淋"}, 0.4, ["facility-range"]),
        ({"治理设施": "UV光解+活性炭吸附"}, 0.5, ["facility-unlisted"]),
        ({"行政区划代码": "330523"}, 0, ["outside-guangdong"]),
    ],
)
def test_facilities(on_each, cells, efficiency, found):
    results = on_each(lambda cells: [material("PU面漆", **cells)])
    assert (line(results, VOCS)["emitted"], codes(results)) == (pytest.approx(650 * (1 - efficiency)), found)


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"治理设施": "水帘", "不正常运行设施": "催化燃烧"}, "facility-not-installed"),
        ({"单位": "升"}, "unit-dimension"),
        ({"用量": ""}, "amount-missing"),
    ],
)
def test_errors(on_each, cells, code):
    results = on_each(lambda cells: [material("PU面漆", **cells)])
    assert (codes(results), len(results.lines)) == ([code], 0)


@pytest.mark.parametrize(("period", "found"), [("2026-03", ["both-methods"]), ("2025", [])])
def test_both_methods_in_one_period(tmp_path, period, found):
    write_csv(tmp_path / "a.csv", [material("PU面漆")])
    write_csv(tmp_path / "b.csv", [printing(统计期=period)])
    assert codes(emissions_batch.run(tmp_path)) == found


def share(category, name, value="", pieces="", **more):
    return {
        "行政区划代码": "440600",
        "统计期": "2026",
        "分类": category,
        "名称": name,
        "产值(万元)": value,
        "产量(件)": pieces,
    } | more


def test_estimate_by_pieces():
    estimate = on_rows(share("治理设施", "水帘", pieces=600), share("治理设施", "无", pieces=400)).estimates
    assert estimate[["generated", "emitted"]].iloc[0].tolist() == pytest.approx([1926, 1926 * (0.6 * 0.85 + 0.4)])


def test_estimate_uses_value_where_both_are_given():
    estimate = on_rows(
        share("涂料类型", "油性", 100, 7), share("治理设施", "自建设施", 100, 7, **{"治理效率(%)": 30})
    ).estimates
    assert estimate["emitted"].item() == pytest.approx(2091.7 * 0.7)


@pytest.mark.parametrize(
    ("second", "code"),
    [
        (share("治理设施", "水帘", 90), "estimate-totals"),
        (share("涂料类型", "水性", 90), "estimate-totals"),
        (share("治理设施", "水帘", pieces=100), "estimate-activity"),
        (share("其他", "水帘", 100), "estimate-category"),
        (share("治理设施", "水帘", "一百"), "number-unreadable"),
    ],
)
def test_a_faulty_estimate_is_held_back_whole(second, code):
    results = on_rows(share("涂料类型", "油性", 100), second)
    assert finding(results, code)["severity"] == "error"
    assert results.estimates.empty


def test_a_copied_estimate_counts_once(tmp_path):
    for name in "ab":
        write_csv(tmp_path / f"{name}.csv", [share("涂料类型", "水性", 100), share("治理设施", "无", 100)])
    results = emissions_batch.run(tmp_path)
    assert (results.estimates["emitted"].item(), codes(results)) == (90, ["rows-copied"])


@pytest.mark.parametrize("name", ["胶合板", "PE包装膜", "塑胶", "油漆桶", "PU海绵", "UV灯管", "PE", "水性漆渣"])
def test_a_name_must_show_that_it_is_a_coating(on_each, name):
    results = on_each(lambda name: [material("PU底漆"), material("稀释剂"), material(name, 用量=100)])
    assert outcome(results, VOCS) == (1300, ["coating-unclear"])


def answer(scope, typed, given):
    return {"类别": "涂料类型", "适用范围": scope, "填报内容": typed, "按此核算": given}


def test_what_is_no_coating_is_one_question_for_all(tmp_path):
    write_csv(tmp_path / "s.csv", [material("PU底漆"), material("胶合板", 单位="张"), material("胶合板", 企业编号="B")])
    (asked,) = emissions_batch.run(tmp_path).questions.query("category == 'coating'").itertuples()
    assert (asked.scope, asked.suggestion, asked.choices[-1]) == ("所有", "", "不核算")
    write_csv(tmp_path / "q.csv", [answer("所有", "胶合板", "不核算")])
    assert outcome(emissions_batch.run(tmp_path), VOCS) == (650, [])


@pytest.mark.parametrize(
    ("answers", "kg", "errors"),
    [({"A": "水性"}, 140, ["coating-unclear"]), ({"所有": "水性"}, 280, []), ({"所有": "水性", "B": "油性"}, 790, [])],
)
def test_a_vague_name_is_asked_of_each_enterprise(tmp_path, answers, kg, errors):
    write_csv(tmp_path / "s.csv", [material("底漆"), material("底漆", 企业编号="B")])
    assert emissions_batch.run(tmp_path).questions["scope"].tolist() == ["A", "B"]
    write_csv(tmp_path / "q.csv", [answer(scope, "底漆", given) for scope, given in answers.items()])
    assert outcome(emissions_batch.run(tmp_path), VOCS) == (kg, errors)


@pytest.mark.parametrize(
    ("status", "kg", "found"), [("正常", 325, []), ("", 325, []), ("停用", 650, ["technology-stopped"])]
)
def test_a_facilitys_status(on_each, status, kg, found):
    results = on_each(lambda status: [material("PU面漆", 治理设施="活性炭", 运行状态=status)])
    assert outcome(results, VOCS) == (kg, found)


@pytest.mark.parametrize(
    ("name", "stated", "kg", "found"),
    [
        ("油性底漆", "水性", 140, ["coating-disagrees"]),
        ("UV面漆", "油性", 650, ["coating-disagrees"]),
        ("PU面漆", "水性", 140, []),
        ("水性胶", "油性", 650, []),
        ("聚氨酯粉末面漆", "", 0, ["coating-unclear"]),
    ],
)
def test_a_name_that_speaks_against_its_type_is_a_doubt(on_each, name, stated, kg, found):
    results = on_each(lambda name, stated: [material(name, 涂料类型=stated)])
    assert (emitted(results, VOCS), codes(results)) == (pytest.approx(kg), found)
