"""One made-up table, drawn as Word prints it, in the layouts that handbooks have."""

from itertools import accumulate, pairwise

import pytest
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfgen.canvas import Canvas

from emissions_batch.coefficients.loading import load_catalog
from tests.coefficients.reading.test_added_tables import HEADER, TITLE

FONT = "STSong-Light"
K = "k=运行时间/生产时间"
CRUSHING = ["破碎", "示例砖", "页岩", "锤破", "所有规模", "颗粒物", "千克/吨-产品", "0.8", "袋式除尘", "95", K]
WET = [*[""] * 8, "湿式除尘", "60", K]
FIRING = ["焙烧", "示例砖", "页岩", "隧道窑", "所有规模", "二氧化硫", "千克/吨-产品", "3", "双碱法", "80", K]
ROWS = [HEADER, CRUSHING, WET, FIRING]
EXPECTED = [("破碎", 0.8, [("袋式除尘", 0.95), ("湿式除尘", 0.6)]), ("焙烧", 3, [("双碱法", 0.8)])]
EDGES = list(accumulate([45, 50, 50, 50, 50, 55, 60, 80, 60, 95, 90, 110]))
TOP, HEIGHT = 500, 26


def write(canvas, x, y, text, size=9, colour=(0, 0, 0), angle=0, alpha=1):
    canvas.saveState()
    canvas.setFont(FONT, size)
    canvas.setFillColorRGB(*colour, alpha=alpha)
    canvas.translate(x, y)
    canvas.rotate(angle)
    canvas.drawCentredString(0, 0, text)
    canvas.restoreState()


def write_row(canvas, number, row, **style):
    for left, right, text in zip(EDGES, EDGES[1:], row, strict=False):
        fit = (right - left - 11) // 9
        lines = [text] if canvas.stringWidth(text, FONT, 9) <= right - left - 11 else [text[:fit], text[fit:]]
        for n, line in enumerate(lines):
            write(
                canvas, (left + right) / 2, TOP - (number + 0.5) * HEIGHT + 6 * len(lines) - 12 * n - 9, line, **style
            )


def draw(canvas, rows=ROWS, without=(), title=TITLE[0], header_colour=(0, 0, 0)):
    """A blank cell is merged with the one above. The table may be `without` its top, bottom or sides."""
    write(canvas, 420, TOP + 12, title, 10.5)
    for number, row in enumerate(rows):
        write_row(canvas, number, row, colour=(0, 0, 0) if number else header_colour)
        for left, right, text in zip(EDGES, EDGES[1:], row, strict=False):
            if text if number else "top" not in without:
                canvas.rect(left, TOP - number * HEIGHT, right - left, 0.48, stroke=0, fill=1)
        for x in EDGES[1:-1] if "sides" in without else EDGES:
            canvas.rect(x, TOP - (number + 1) * HEIGHT, 0.48, HEIGHT, stroke=0, fill=1)
    if "bottom" not in without:
        canvas.rect(EDGES[0], TOP - len(rows) * HEIGHT, EDGES[-1] - EDGES[0], 0.48, stroke=0, fill=1)


@pytest.fixture
def canvas(tmp_path):
    pdfmetrics.registerFont(UnicodeCIDFont(FONT))
    return Canvas(str(tmp_path / "t.pdf"), pagesize=(842, 595))


@pytest.fixture
def read(canvas, tmp_path):
    def read():
        canvas.save()
        return load_catalog([tmp_path / "t.pdf"])

    return read


def figures(catalog):
    assert catalog.problems == []
    return [
        (entry.combination.stage, entry.coefficient.constant, [item[:2] for item in entry.technologies])
        for entry in catalog.added
    ]


@pytest.mark.parametrize("without", [["top"], ["bottom"], ["sides"], ["top", "bottom"], ["sides", "bottom"]])
@pytest.mark.parametrize("pages", [[ROWS], [ROWS[:2], ROWS[2:]], [ROWS[:2], [WET], [FIRING]]], ids=len)
def test_outer_rules_may_be_missing(canvas, read, without, pages):
    for number, rows in enumerate(pages):
        draw(canvas, rows, without, "" if number else TITLE[0])
        write(canvas, 420, 40, str(number + 1))
        canvas.showPage()
    assert figures(read()) == EXPECTED


@pytest.mark.parametrize(("grey", "text"), [(0.85, 0), (1, 0), (0.2, 1)])
def test_shading_makes_no_cells(canvas, read, grey, text):
    canvas.setFillGray(grey)
    for left, right in pairwise(EDGES):
        canvas.rect(left, TOP - HEIGHT, right - left, HEIGHT, stroke=0, fill=1)
        canvas.rect(left, TOP - 14, right - left, 2.5, stroke=0, fill=1)
        for y in (TOP - 13, TOP - 25):
            canvas.rect(left + 5.4, y, right - left - 10.8, 12, stroke=0, fill=1)
    canvas.setFillGray(0)
    draw(canvas, header_colour=(text,) * 3)
    assert figures(read()) == EXPECTED


@pytest.mark.parametrize("angle", [90, 180, 270])
def test_a_turned_table_on_a_page_with_an_upright_number(canvas, read, angle):
    canvas.setPageSize((842, 842))
    write(canvas, 421, 20, "12")
    canvas.translate(421, 421)
    canvas.rotate(angle)
    canvas.translate(-421, -421)
    draw(canvas)
    assert figures(read()) == EXPECTED


def test_a_name_that_runs_up_its_cell(canvas, read):
    draw(canvas, [*ROWS[:3], [" ", *FIRING[1:]]])
    write(canvas, 72, TOP - 3.5 * HEIGHT, "焙烧", angle=90)
    assert figures(read()) == EXPECTED


PALE = (0.85, 0.85, 0.85)


@pytest.mark.parametrize(
    "style",
    [
        {"size": 80, "colour": PALE, "angle": 30},
        {"size": 9, "angle": -45, "alpha": 0.2},
        {"size": 60, "colour": PALE},
        {"size": 60, "alpha": 0.1},
        {"size": 40, "colour": PALE, "angle": 90},
        {"size": 9, "colour": PALE},
        {"size": 14, "colour": (1, 0, 0), "alpha": 0.3},
        {"size": 14, "alpha": 0.2},
    ],
    ids=str,
)
def test_a_watermark_is_left_out(canvas, read, style):
    for x, y in [(470, 458), (150, 410), (650, 432), (500, 370), (420, 200)]:
        write(canvas, x, y, "征求意见稿 2021", **style)
    draw(canvas)
    assert figures(read()) == EXPECTED


def test_a_watermark_with_more_characters_than_the_table(canvas, read):
    for y in range(390, 500, 15):
        write(canvas, 420, y, "内部资料 2021 " * 12, colour=PALE)
    draw(canvas)
    assert figures(read()) == EXPECTED


def test_a_frame_around_the_table(canvas, read):
    canvas.grid([5, 20, 38, 802], [370, 530, 560])
    draw(canvas)
    assert figures(read()) == EXPECTED


def test_a_grey_figure_is_no_watermark(canvas, read):
    draw(canvas, [*ROWS[:3], [*FIRING[:7], " ", *FIRING[8:]]])
    write_row(canvas, 3, [*[""] * 7, "3"], colour=(0.6, 0.6, 0.6))
    assert figures(read()) == EXPECTED


@pytest.mark.parametrize(
    ("x", "y", "text"),
    [(470, 458, "7"), (470, 449, "7"), (498, 449, "1234")],
    ids=["overprinted", "stacked", "over the rule"],
)
def test_other_digits_do_not_join_a_coefficient(canvas, read, x, y, text):
    draw(canvas)
    write(canvas, x, y, text)
    assert read().added[0].fault.code == "table-coefficient"


def unread(catalog):
    return [
        (problem.place.sheet, problem.value)
        for problem in catalog.problems
        if problem.code.startswith("table-row-unread")
    ]


@pytest.mark.parametrize("row", [FIRING, WET, [*[""] * 8, "直排", "0"], [*[""] * 7, "1.6"]])
@pytest.mark.parametrize("page", [1, 2])
def test_a_row_outside_the_rules_is_reported_with_its_page(canvas, read, row, page):
    draw(canvas, ROWS[:2])
    if page == 2:
        canvas.showPage()
    write_row(canvas, 2 if page == 1 else 0, row)
    catalog = read()
    assert unread(catalog) == [(f"第{page}页", " ".join(filter(None, row)))]
    assert catalog.added[0].fault.code.startswith("table-row-unread")


def test_a_figure_beside_a_row_sets_that_block_aside(canvas, read):
    draw(canvas)
    write(canvas, 810, TOP - 2.6 * HEIGHT, "65")
    catalog = read()
    assert unread(catalog) == [("第1页", "65")]
    assert [bool(entry.fault) for entry in catalog.added] == [True, False]


def test_technologies_under_a_running_head_are_not_passed_over(canvas, read):
    draw(canvas, ROWS[:2])
    canvas.showPage()
    draw(canvas, [WET], title="示例出版社")
    assert [page for page, _ in unread(read())] == ["第2页"]


def test_page_numbers_footnotes_and_prose_are_no_rows(canvas, read):
    draw(canvas)
    write(canvas, 420, 380, "注：含水率为　　12　　的页岩取　　0.8")
    write(canvas, 420, 366, "2021 年调查了 35 家企业")
    write(canvas, 12, 450, "7")
    write(canvas, 100, 40, "示例出版社")
    write(canvas, 780, 40, "7")
    write(canvas, 470, 25, "2021-06")
    canvas.showPage()
    write(canvas, 150, 500, "5.1　　核算案例")
    write(canvas, 420, 480, "产生量 = 0.8 千克/吨-产品 × 1000 吨 = 800 千克")
    write(canvas, 470, 460, "8")
    assert figures(read()) == EXPECTED


def test_a_table_without_rules_stops_the_run(canvas, read):
    write(canvas, 420, TOP + 12, TITLE[0])
    for number, row in enumerate(ROWS):
        write_row(canvas, number, row)
    assert [problem.code for problem in read().fatal_problems] == ["table-none"]
