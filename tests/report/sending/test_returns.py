"""Our own form comes back quiet, whatever a factory ordinarily does to it."""

import openpyxl
import pytest

import emissions_batch
from tests.helpers import PM, VOCS, cutting, emitted, line, loud, material, write_csv

APRIL = {"统计期": "2026-04"}
LINE = APRIL | {"生产线": "水性线", "涂料类型": "水性", "单位": "千克", "治理设施": "活性炭吸附"}
PAINTS = [material("水性底漆", 用量=600, **LINE), material("水性面漆", 用量=400, **LINE)]
GLUE = {"A11": "水性线", "B11": "白乳胶", "C11": "水性", "D11": 150, "F11": "千克"}
SAWING = [cutting(颗粒物治理技术="袋式除尘", 颗粒物设施运行时间=90, 正常生产时间=100, **APRIL)]


@pytest.fixture
def returned(cli, tmp_path):
    """A run on May's form alone, with some cells typed, by address or by the header above the first row."""

    def run(rows, **cells):
        write_csv(tmp_path / "in" / "april.csv", rows)
        cli("template", "--from", "in", "--period", "2026-05", "-o", "out", "--lang", "zh")
        (path,) = (tmp_path / "out").rglob("*.xlsx")
        workbook = openpyxl.load_workbook(path)
        below = {cell.value: cell.offset(1).coordinate for cell in workbook.active[8]}
        for address, value in cells.items():
            workbook.active[below.get(address, address)] = value
        workbook.save(path)
        return emissions_batch.run(path)

    return run


@pytest.mark.parametrize(
    ("cells", "kg"),
    [
        ({"D9": 600, "D10": 400} | GLUE, 1150 * 0.14 * 0.5),
        ({"D9": 600, "D10": 400} | GLUE | {"A11": None}, 1150 * 0.14 * 0.5),
        ({"D9": 600, "D10": 400} | GLUE | {"G11": "无"}, 70 + 21),
        ({"D9": 600, "D10": 400} | GLUE | {"A11": "拼板线"}, 70 + 21),
        ({"B7": "是", "D9": "—", "D10": "—"}, 0),
        ({"D9": 600, "D10": "/"}, 42),
        ({"D9": 600, "D10": 400, "K8": "去年同期", "K9": 870}, 70),
    ],
)
def test_a_form_for_materials(returned, cells, kg):
    results = returned(PAINTS, **cells)
    assert (emitted(results, VOCS), loud(results)) == (pytest.approx(kg), [])
    assert set(results.lines["period"]) == {"2026-05"}


@pytest.mark.parametrize("cells", [{"B7": "是"}, {}])
def test_a_stage_that_is_struck_out_stood_idle(returned, cells):
    strokes = dict.fromkeys(["原料用量", "颗粒物设施运行时间(小时)", "正常生产时间(小时)"], "/")
    results = returned(SAWING, **strokes, **cells)
    assert (line(results, PM)["emitted"], loud(results)) == (0, [])
