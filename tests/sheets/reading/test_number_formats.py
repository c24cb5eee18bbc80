"""What a format shows. The expected texts are Excel's display, without its rounding, separators and currency signs."""

import pytest

from emissions_batch.sheets.reading.cell_text import cell_text
from emissions_batch.sheets.reading.number_formats import Style, as_seen, changes_meaning, reconciled

ACCOUNTING = '_ * #,##0.00_ ;_ * \\-#,##0.00_ ;_ * "-"??_ ;_ @_ '
WAN = '[>=10000]0\\.0,"万";0'


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (36, '0"万"', "36万"),
        (36.4, "0\\万", "36.4万"),
        (36, "#,##0.00万吨", "36万吨"),
        (1500, 'General" 吨"', "1500吨"),
        (1500, 'G/通用格式"吨"', "1500吨"),
        (12, '0.0"m³"', "12m³"),
        ("36", '@"万"', "36万"),
        (364_321, '0\\.0,"万"', "36.4321万"),
        (364_321, '0!.0000"万吨"', "36.4321万吨"),
        (360_000_000, '0"."00,,"亿"', "3.6亿"),
        (360_000, WAN, "36万"),
        (900, WAN, "900"),
        (400_000, "0\\.0,", "40（存储值 400000）"),
        (400_000, '#,##0,"吨"', "400吨（存储值 400000）"),
        (400_000, ";;;", "（存储值 400000）"),
        (0.85, "0.0%", "85%"),
        (85, '0"%"', "85%"),
        (0, "0%", "0%"),
        (7, "000", "007"),
        (7, '"SD-"000', "SD-007"),
        (202603, '0000"年"00"月"', "2026年03月"),
        (202603, "0000-00", "2026-03"),
        (2, '"第"0"季度"', "第2季度"),
        (2026.1, "0.00_ ", "2026.10"),
        (2026.1, "0.0", "2026.1"),
        (1, '[=1]"油性";[=2]"水性"', "油性"),
        (46023, 'yyyy"年"', "2026"),
        (46082, '[$-804]yyyy"年"m"月";@', "2026-03-01"),
        (46082, "[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy", "2026-03-01"),
        (12.5, "[h]:mm", "300:00"),
        (0.5 + 1 / 48, "h:mm", "12:30"),
        (1e18, "yyyy-mm-dd", "#VALUE!"),
        (-5, "0.00_);[Red]\\(0.00\\)", "-5"),
        (0, ACCOUNTING, "0"),
        (1200.5, '"¥"#,##0.00', "1200.5"),
        (0.75, "# ?/?", "0.75"),
        (1200, "0.00E+00", "1200"),
    ],
)
def test_formats(value, number_format, text):
    assert as_seen(value, Style(number_format)) == text
    if value != 2026.1 and text != cell_text(value):
        assert changes_meaning(Style(number_format))


@pytest.mark.parametrize("number_format", ["", "General", "@", "0", "0.00_ ", "#,##0", ACCOUNTING, "0_);[Red]\\(0\\)"])
def test_everyday_formats_need_no_second_look(number_format):
    assert not changes_meaning(Style(number_format))


@pytest.mark.parametrize(
    ("value", "shown", "text"),
    [
        (1200.456, "1,200.46", "1200.456"),
        (36.4, "36万", "36.4万"),
        (364_321, "36.4万", "36.4321万"),
        (400_000, "40.0", "40.0（存储值 400000）"),
        (0.855, "86%", "85.5%"),
        (7, "007", "007"),
        (2026.1, "2026.10", "2026.10"),
        (46023, "2026年", "2026年"),
        (46082, "2026/3/1", "2026/3/1"),
        (12, "12 m3", "12m3"),
        (1200, "###", "1200"),
        (0, " - ", "0"),
    ],
)
def test_a_shown_text_beside_its_value(value, shown, text):
    assert reconciled(value, shown) == text
