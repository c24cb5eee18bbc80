"""A made-up handbook as PDFs from two producers, and as a Word file."""

import docx
import pytest
from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import PageBreak, Paragraph, SimpleDocTemplate, Table

import emissions_batch
from emissions_batch.coefficients.loading import load_catalog
from tests.coefficients.reading.test_added_tables import HEADER, TITLE, K, brick, write_docx
from tests.helpers import PM, codes, emitted
from tests.steps import on_rows

NAMES = ["破碎", "示例砖", "页岩、煤矸石", "锤破", "所有规模"]


def understood(path):
    catalog = load_catalog([path])
    assert [problem.code for problem in catalog.problems if problem.severity == "error"] == []
    return [(e.industries, str(e.combination), e.name, e.figures) for e in catalog.added], catalog


@pytest.fixture
def handbook(tmp_path):
    pdfmetrics.registerFont(UnicodeCIDFont("STSong-Light"))
    style = ParagraphStyle("text", fontName="STSong-Light", fontSize=10, leading=14, wordWrap="CJK")

    def text(words):
        return Paragraph(str(words), style)

    def table(rows, *spans):
        rules = [("GRID", (0, 0), (-1, -1), 0.5, "black"), *(("SPAN", *span) for span in spans)]
        return Table([[text(cell) for cell in row] for row in rows], [24, *[62] * (len(rows[0]) - 1)], style=rules)

    first = [
        HEADER,
        [*NAMES, "工业废气量", "标立方米/吨-产品", "1.20×10<super>5</super>", "/", "/", "/"],
        [*[""] * 5, PM, "千克/吨-产品", "8.00×1<br/>0<super>-3</super>①", "袋式除尘", 95, K],
        [*[""] * 8, "旋风+湿式", 70, ""],
    ]
    second = [HEADER, [*[""] * 8, "除尘", "", ""], [*[""] * 8, "直排", 0, ""]]
    story = [
        text("本手册为虚构，适用于 9901 行业。2.1 注意事项"),
        table([["序号", "产品名称", "原料名称", "工艺名称", "产污系数", "去除效率"], [1, "砖", "页岩", "锤破", 7, 90]]),
        PageBreak(),
        text(TITLE[0]),
        table(first, *(((column, 1), (column, 3)) for column in range(5)), ((10, 2), (10, 3))),
        text("12"),
        PageBreak(),
        table(second),
        PageBreak(),
        text("① 干法生产的，系数×0.8"),
        PageBreak(),
        PageBreak(),
    ]
    SimpleDocTemplate(str(tmp_path / "handbook.pdf"), pagesize=landscape(A4)).build(story)
    return tmp_path / "handbook.pdf"


def test_a_pdf_from_reportlab(handbook):
    _, catalog = understood(handbook)
    volume, dust = catalog.added
    assert (volume.coefficient.constant, dust.coefficient.constant, list(dust.combination)) == (1.2e5, 0.008, NAMES)
    assert [(item.name, item.efficiency) for item in dust.technologies] == [
        ("袋式除尘", 0.95),
        ("旋风+湿式除尘", 0.7),
        ("直排", 0),
    ]
    assert (dust.place.sheet, dust.footnotes, dust.k_formula.kind) == ("第2页", {"": ["干法生产的，系数×0.8"]}, "hours")
    assert emitted(on_rows(brick(), coefficients=handbook), PM) == pytest.approx(0.8 * 0.05)


def test_a_pdf_from_libreoffice_gives_what_its_word_file_gives(tmp_path, resave):
    word = write_docx(tmp_path / "handbook.docx")
    document = docx.Document(word)
    for table in document.tables:
        table.style = "Table Grid"
    page = document.sections[0]
    page.page_width, page.page_height = page.page_height * 2, page.page_width
    document.save(word)
    (pdf,) = resave("pdf", tmp_path, word)
    assert understood(pdf)[0] == understood(word)[0]
    assert len(understood(pdf)[0]) == 4


def test_a_scan_is_refused(tmp_path):
    canvas = Canvas(str(tmp_path / "scan.pdf"))
    canvas.rect(10, 10, 300, 300, fill=True)
    canvas.save()
    with pytest.raises(emissions_batch.InputError, match="no text layer"):
        on_rows(brick(), coefficients=tmp_path / "scan.pdf")


def test_a_vertical_merge_above_a_horizontal_one(tmp_path):
    document = docx.Document()
    document.add_paragraph(TITLE[0])
    rows = [HEADER, [*NAMES, PM, "千克/吨-产品", 2, "袋式除尘", 95, K], [*[""] * 8, "湿式除尘", 60], ["注：虚构"]]
    table = document.add_table(len(rows), len(HEADER))
    for cells, row in zip(table.rows, rows, strict=True):
        for cell, value in zip(cells.cells, row, strict=False):
            cell.text = str(value)
    for column in range(8):
        table.cell(1, column).merge(table.cell(2, column))
    table.cell(3, 0).merge(table.cell(3, 10))
    document.save(tmp_path / "t.docx")
    results = on_rows(brick(颗粒物治理技术="湿式除尘"), coefficients=tmp_path / "t.docx")
    assert (emitted(results, PM), codes(results)) == (80, [])


def test_coefficients_under_an_unknown_header_are_not_passed_over(tmp_path):
    document = docx.Document(write_docx(tmp_path / "t.docx"))
    document.add_paragraph("续表 2")
    rows = [list("甲乙丙丁戊己庚辛壬癸"), [*NAMES, "氮氧化物", "千克/吨-产品", 2, "/", "/"]]
    for cells, row in zip(document.add_table(2, 10).rows, rows, strict=True):
        for cell, value in zip(cells.cells, row, strict=True):
            cell.text = str(value)
    document.save(tmp_path / "t.docx")
    assert "table-row-unread" in [problem.code for problem in load_catalog([tmp_path / "t.docx"]).problems]
