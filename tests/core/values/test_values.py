import pytest
from stdnum.cn import ric

from emissions_batch.core.findings.codes import UnreadableError
from emissions_batch.core.values import regions
from emissions_batch.core.values.numbers import parse_number
from emissions_batch.core.values.periods import parse_period


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("１２．５", 12.5, ""),
        ("1,234,567.5", 1234567.5, ""),
        ("1，200", 1200, ""),
        ("1 200", 1200, ""),
        ("1.2万", 12000, ""),
        ("2.34×10³", 2340, ""),
        ("8.00×10^-3", 0.008, ""),
        ("8×10⁻³", 0.008, ""),
        ("1.2E+05", 120000, ""),
        ("'12", 12, ""),
        ("40 万平方米", 400000, "平方米"),
        ("5m³", 5, "m3"),
        ("85％", 85, "%"),
        (".5", 0.5, ""),
    ],
)
def test_numbers(text, value, unit):
    number = parse_number(text)
    assert (number.value, number.unit) == (value, unit)


@pytest.mark.parametrize(
    "text",
    [
        "1,5",
        "0,125",
        "1.234,5",
        "10-20",
        "10~20",
        "约100",
        "2026-03-01",
        "1.2.3",
        "nan",
        "inf",
        "1e999",
        "12³",
        "TRUE",
        "1 2",
    ],
)
def test_no_definite_number(text):
    with pytest.raises(UnreadableError):
        parse_number(text)


@pytest.mark.parametrize(
    ("expected", "spellings"),
    [
        ("2026", "2026 2026年 2026年度 ２０２６ 二〇二六年 2026年1-12月 2026-01-01至2026-12-31"),
        ("2026Q1", "2026Q1 2026-q1 2026年第一季度 2026年1季度 Q1/2026 2026年1-3月"),
        ("2026-03", "2026-03 2026年3月 2026年三月份 202603 2026/3 2026.3 2026-03-15 2026/3/1 20260301 Mar-26 46082"),
        ("2026-10", "2026.10 2026年十月"),
        ("2026-12", "2026年十二月"),
        ("2026-01~2026-06", "2026年上半年 2026-01~2026-06"),
    ],
)
def test_periods(expected, spellings):
    assert {str(parse_period(text)) for text in spellings.split()} == {expected}


@pytest.mark.parametrize(
    "text", ["2026-13", "2026Q5", "3月", "1905-07-18", "01/02/2026", "2025-2026", "2026-01-15至2026-02-14"]
)
def test_no_definite_period(text):
    with pytest.raises(UnreadableError, match="period-unreadable"):
        parse_period(text)


@pytest.mark.parametrize(
    "text",
    [
        "440606",
        "440606101",
        "440606101000",
        "佛山市顺德区",
        "广东省佛山市顺德区",
        "顺德",
        "440606 顺德区",
        "顺德区龙江镇",
        "顺德龙江镇",
        "順德區",
        "广东省/佛山市/顺德区",
    ],
)
def test_regions(text):
    assert regions.parse_region(text) == "440606"


@pytest.mark.parametrize(
    "text", ["龙江镇", "九江镇", "东城街道", "东区街道", "北京东路街道", "528300", "邮编440600", "顺德区、南海区"]
)
def test_a_town_or_a_postcode_is_no_county(text):
    with pytest.raises(UnreadableError, match="region-unreadable"):
        regions.parse_region(text)


@pytest.mark.parametrize("text", ["440606 南海区", "顺德区龙江镇、南海区九江镇"])
def test_two_places_in_one_cell(text):
    with pytest.raises(UnreadableError, match="region-ambiguous"):
        regions.parse_region(text)


def test_regions_are_those_that_stdnum_gives_for_an_id_card():
    listed = regions._listed()
    assert len(listed) > 3000
    assert (listed["440606"], listed["110103"]) == (("顺德区", ""), ("崇文区", "2010"))
    for code, (name, retired) in listed.items():
        assert retired or ric.get_birth_place(f"{code}20260101")["county"] == name
