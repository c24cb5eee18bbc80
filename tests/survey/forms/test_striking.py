"""Strikethrough on rows and cells. Cutting 1,000 m³ makes 275 kg."""

import pytest
from openpyxl.styles import Font

from tests.helpers import PM, cutting, emitted, write_xlsx

UNNAMED = dict.fromkeys(("企业编号", "企业名称", "行政区划代码", "统计期", "行业代码"), "")
TREATED = {"颗粒物治理技术": "袋式除尘", "颗粒物k值": 1}


@pytest.mark.parametrize(
    ("second", "struck", "kilograms", "found"),
    [
        (cutting(), "A3:M3", 550, [["notice", "rows-skipped", "A3"]]),
        (cutting(), "F3:K3", 275, [["notice", "rows-skipped", "A3"], ["error", "enterprise-missing", "A4"]]),
        (cutting(**UNNAMED), "A3:M3", 550, [["notice", "rows-skipped", "A3"], ["notice", "rows-inherited", "A4"]]),
        (cutting(企业编号="B"), "A3:B3", 550, [["error", "cell-struck", "A3"], ["error", "cell-struck", "B3"]]),
        (cutting(), "J3:J3", 550, [["error", "amount-missing", "J3"]]),
        (cutting(**TREATED), "L3:M3", 825, [["notice", "cell-struck", "L3"]]),
    ],
)
def test_what_is_struck_does_not_count(on_each, second, struck, kilograms, found):
    def form(tmp_path, second, struck):
        def strike(sheet):
            for cell in sheet[struck][0]:
                cell.font = Font(strike=True)

        # The last row continues the enterprise, unless the struck row named one: that one may be withdrawn whole.
        third = cutting(**UNNAMED) if second["企业编号"] != "A" or struck == "F3:K3" else cutting()
        return write_xlsx(tmp_path / "s.xlsx", [cutting(), second, third], strike)

    results = on_each(form)
    listed = results.findings[["severity", "code", "cell"]].to_numpy().tolist()
    assert emitted(results, PM) == kilograms
    assert [item for item in found if item not in listed] == []
