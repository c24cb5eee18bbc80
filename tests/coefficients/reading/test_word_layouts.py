"""The ways in which Word stores a sign, and the things that it wraps a table in. Every figure is made up."""

import docx
import pytest
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from emissions_batch.coefficients.loading import load_catalog
from tests.coefficients.reading.test_added_tables import DUST, HEADER, TITLE

UP = '<w:vertAlign w:val="superscript"/>'
SYMBOL = '<w:rFonts w:ascii="Symbol" w:hAnsi="Symbol"/>'


def run(content, font=""):
    return f"<w:r><w:rPr>{font}</w:rPr>{content if content.startswith('<') else f'<w:t>{content}</w:t>'}</w:r>"


def sign(code, font="Symbol"):
    return f'<w:sym w:font="{font}" w:char="{code}"/>'


def equation(kind, **parts):
    inner = "".join(f"<m:{part}><m:r><m:t>{text}</m:t></m:r></m:{part}>" for part, text in parts.items())
    return f"<m:oMath><m:{kind}>{inner}</m:{kind}></m:oMath>"


def paragraph(text):
    return f"<w:p>{text if str(text).startswith('<') else run(str(text))}</w:p>"


def table(*rows):
    def cell(content):
        return f"<w:tc>{content if str(content).startswith(('<w:p>', '<w:tbl>')) else paragraph(content)}</w:tc>"

    return "<w:tbl>" + "".join(f"<w:tr>{''.join(map(cell, row))}</w:tr>" for row in rows) + "</w:tbl>"


def control(content):
    return f"<w:sdt><w:sdtPr/><w:sdtContent>{content}</w:sdtContent></w:sdt>"


def with_cell(column, content):
    return paragraph(TITLE[0]) + table(HEADER, [*DUST[:column], content, *DUST[column + 1 :]])


@pytest.fixture
def read(tmp_path):
    def read(body):
        document = docx.Document()
        document.styles.add_style("Power", WD_STYLE_TYPE.CHARACTER).font.superscript = True
        document.element.body[:0] = list(parse_xml(f"<w:body {nsdecls('w', 'm', 'wp')}>{body}</w:body>"))
        document.save(tmp_path / "t.docx")
        return load_catalog([tmp_path / "t.docx"])

    return read


def figures(catalog):
    assert catalog.problems == []
    return [(entry.industries, entry.coefficient.constant) for entry in catalog.added]


@pytest.mark.parametrize(
    "text",
    [
        run("8.00×10") + run("<w:noBreakHyphen/>", UP) + run("1", UP),
        run("8.00×10") + run("<w:noBreakHyphen/><w:t>1</w:t>", UP),
        run("8.00") + run(sign("F0B4")) + run("10") + run(sign("F02D"), UP) + run("1", UP),
        run("8.00") + run(sign("00D7", "Arial")) + run("10") + run("-1", UP),
        run("8.00\uf0b410") + run("\uf02d\uf031", UP),
        run("8.00´10", SYMBOL) + run("-1", SYMBOL + UP),
        *(run("8.00×10") + run(dash + "1", UP) for dash in "\u00ad\u2011–—－"),
        run("8.00×10") + run("-1", '<w:rStyle w:val="Power"/>'),
        run("8.00×10") + run("-1", '<w:position w:val="6"/>'),
        run("0.8", '<w:position w:val="6"/>'),
        run("8.00×10") + f"<w:del>{run('<w:noBreakHyphen/>', UP)}</w:del><w:ins>{run('-1', UP)}</w:ins>",
        run("1", "<w:vanish/>") + run("0.8"),
        run("1", "<w:dstrike/>") + run("0.8"),
        run("0.8") + run(sign("F081", "Wingdings")),
        run("8×") + equation("sSup", e=10, sup=-1),
        table([0.8, ""]) + paragraph(""),
    ],
)
def test_a_coefficient_is_read_as_shown(read, text):
    assert figures(read(with_cell(7, text))) == [(("9901",), 0.8)]


@pytest.mark.parametrize(
    ("column", "text"),
    [
        (7, run("8.00×10") + run(sign("F02D", "Wingdings"), UP) + run("1", UP)),
        (7, run("8.00×10") + run("<w:softHyphen/>", UP) + run("1", UP)),
        (7, run("1\ue1235")),
        (7, run("1") + run("<w:object/>")),
        (7, run("1") + run("<w:drawing><wp:inline/></w:drawing>")),
        (7, run("<w:t>2</w:t><w:tab/><w:t>5</w:t>")),
        (7, run("<w:t>2</w:t><w:noBreakHyphen/><w:t>5</w:t>")),
        (
            7,
            equation("f", num=1, den=2),
        ),
        (7, table([2], [5]) + paragraph("")),
        (4, run(sign("F0E5")) + run("100吨/天")),
        (8, run("袋式\ue123除尘")),
    ],
)
def test_what_cannot_be_read_sets_its_block_aside(read, column, text):
    (entry,) = read(with_cell(column, text)).added
    assert entry.fault.place.cell == f"{'ABCDEFGHI'[column]}2"


def test_a_scale_in_the_symbol_font(read):
    (entry,) = read(with_cell(4, run(sign("F0B3")) + run("100吨/天"))).added
    assert entry.combination.scale == "≥100吨/天"


HANDBOOK = with_cell(7, 0.8)


@pytest.mark.parametrize(
    "body",
    [
        table(["产污系数", HANDBOOK]),
        table([table([HANDBOOK])]),
        table(
            ["项目名称", "示例"], ["依据", TITLE[0]], ["", table(HEADER, [*DUST[:7], 0.8, *DUST[8:]])], ["结论", "可行"]
        ),
        control(control(HANDBOOK)),
        HANDBOOK.replace("<w:tr>", "<w:customXml><w:tr>").replace("</w:tr>", "</w:tr></w:customXml>"),
        HANDBOOK.replace("<w:tc>", "<w:sdt><w:sdtContent>" * 2 + "<w:tc>").replace(
            "</w:tc>", "</w:tc>" + "</w:sdtContent></w:sdt>" * 2
        ),
        paragraph(run(f"<w:pict><w:txbxContent>{HANDBOOK}</w:txbxContent></w:pict>")),
    ],
    ids=["frame", "two frames", "form", "controls", "custom XML", "cells in controls", "text box"],
)
def test_a_wrapped_table(read, body):
    assert figures(read(body)) == [(("9901",), 0.8)]


def test_each_table_in_a_frame_has_its_own_title(read):
    second = with_cell(7, 3).replace("9901", "9902")
    assert figures(read(table([HANDBOOK + second]))) == [(("9901",), 0.8), (("9902",), 3)]


def test_a_row_typed_below_its_table_is_reported(read):
    catalog = read(HANDBOOK + paragraph("二氧化硫 千克/吨-产品 3 双碱法 80"))
    assert [problem.code for problem in catalog.problems] == ["table-row-unread/loose"]
