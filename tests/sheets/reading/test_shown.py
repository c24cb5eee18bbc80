"""A cell is what it shows, in every format."""

import datetime as dt
import re
import struct
from email.message import EmailMessage
from zipfile import ZipFile

import pytest
import xlsxwriter
from msoffcrypto.format.ooxml import OOXMLFile

from emissions_batch.sheets.reading.formats import read_file
from tests.helpers import DATA, PM, ROOT, as_table, codes, cutting, finding, line, rewrite_zip, write_csv, write_xlsx
from tests.sheets.reading.test_formats import ROWS, SHEET, is_read_whole
from tests.sheets.reading.xlsb import write_xlsb
from tests.steps import on_file


def grids_of(path):
    (document,) = read_file(path, path.name, outputs=True)
    assert not document.problem
    return document.grids


def cells_of(grid):
    places = ((row, column) for row in range(len(grid.rows)) for column in range(len(grid.columns)))
    return {grid.address(*place): grid.values[grid.codes[place]] for place in places if grid.codes[place]}


def page(tmp_path, body, head=""):
    (tmp_path / "s.xls").write_text(f"<html><head>{head}</head><body>{body}</body></html>", "utf-8")
    return tmp_path / "s.xls"


def table(rows):
    return "<table>" + "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) for row in rows) + "</table>"


@pytest.mark.parametrize(
    ("target", "from_1904"), [("", False), ("", True), ("xlsx", True), ("xls", True), ("ods", False), ("html", False)]
)
def test_formats_and_strikethrough_in_each_file_format(tmp_path, resave, target, from_1904):
    path = tmp_path / "s.xlsx"
    with xlsxwriter.Workbook(path, {"date_1904": from_1904}) as book:
        sheet, struck, plain = (
            book.add_worksheet(),
            book.add_format({"font_strikeout": 1}),
            book.add_format({"bold": 1}),
        )
        sheet.set_column(0, 20, 30)
        formatted = [(36.4, '0"万"'), (7, "000"), (dt.date(2026, 1, 1), "yyyy"), (2026.1, "0.00"), (12.5, "[h]:mm")]
        for column, (value, number_format) in enumerate(formatted):
            sheet.write(0, column, value, book.add_format({"num_format": number_format}))
        sheet.write("A2", 300, struck)
        sheet.write("B2", "下料", struck)
        if target == "html":  # LibreOffice's web pages lose rich text
            sheet.write_row("C2", ["360", "袋式"])
        else:
            sheet.write_rich_string("C2", struck, "300", plain, "360")
            sheet.write_rich_string("D2", "旋风", plain, "袋式", struck)  # the first run has the cell's font
    (grid,) = grids_of(resave(target, tmp_path / "saved", path)[0] if target else path)
    shown = {"A1": "36.4万", "B1": "007", "C1": "2026", "D1": "2026.10", "E1": "300:00", "C2": "360", "D2": "袋式"}
    assert (cells_of(grid), grid.struck) == (shown, {(1, 0): "300", (1, 1): "下料"})


def test_strikethrough_in_xlsb_and_xml_2003(tmp_path):
    (binary,) = grids_of(write_xlsb(tmp_path / "s.xlsb", {0: {0: "~下料", 1: "360"}}))
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    (tmp_path / "s.xls").write_text(
        f'<x:Workbook xmlns:x="{space}"><x:Styles><x:Style x:ID="a"><x:Font x:StrikeThrough="1"/></x:Style></x:Styles>'
        '<x:Worksheet x:Name="表"><x:Table><x:Row><x:Cell x:StyleID="a"><x:Data x:Type="String">下料</x:Data></x:Cell>'
        '<x:Cell><x:Data x:Type="String"><S>300</S>360</x:Data></x:Cell></x:Row></x:Table></x:Worksheet></x:Workbook>',
        "utf-8",
    )
    for grid in (binary, *grids_of(tmp_path / "s.xls")):
        assert (cells_of(grid), grid.struck) == ({"B1": "360"}, {(0, 0): "下料"})


def test_formats_reach_the_result(tmp_path):
    def formats(sheet):
        sheet["J2"].number_format, sheet["M2"].number_format = '0.0"万"', "[h]:mm"
        sheet["J3"].number_format = "0\\.0,"

    treated = cutting(原料用量=0.1, 颗粒物治理技术="袋式除尘", 颗粒物设施运行时间=12.5, 正常生产时间=600)
    results = on_file(write_xlsx(tmp_path / "s.xlsx", [treated, cutting(原料用量=400_000)], formats))
    assert line(results, PM)["emitted"] == pytest.approx(275 * (1 - 0.9 * 300 / 600))
    assert finding(results, "cell-two-values")[["severity", "cell"]].tolist() == ["error", "J3"]


@pytest.mark.parametrize(
    ("saved_by", "found"), [("a library", ["cell-stale", "cell-uncomputed"]), ("Excel", []), ("WPS", [])]
)
def test_a_zero_beside_computed_formulas(tmp_path, saved_by, found):
    with xlsxwriter.Workbook(tmp_path / "s.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(as_table([cutting(原料用量="=500*2"), cutting(企业编号="B")])):
            sheet.write_row(number, 0, row)
        sheet.write_formula("J3", "=500*2", None, 1000)
    change = {"Excel": (b' fullCalcOnLoad="1"', b""), "WPS": (b"Microsoft Excel", b"WPS Office")}
    rewrite_zip(tmp_path / "s.xlsx", lambda name, data: data.replace(*change.get(saved_by, (b"", b""))))
    assert codes(on_file(tmp_path / "s.xlsx")) == found


@pytest.mark.parametrize("path", sorted([*DATA.rglob("format-1/*.xlsx"), *ROOT.glob("templates/*.xlsx")]), ids=str)
def test_a_far_cell_changes_no_other_cell(tmp_path, path):
    far = b'<row r="999999"><c r="EA999999"><v>1</v></c></row></sheetData>'
    wide = rewrite_zip(path, lambda name, data: data.replace(b"</sheetData>", far), tmp_path / "wide.xlsx")
    others = {grid.name: grid for grid in grids_of(wide)}  # an untouched sheet of a template is parsed only here
    for grid, other in ((grid, others[grid.name]) for grid in grids_of(path)):
        hints = {cell: text for cell, text in cells_of(other).items() if cell[0] == "L" and text == "#UNCOMPUTED!"}
        assert cells_of(grid) | hints | {"EA999999": "1"} == cells_of(other) | {"EA999999": "1"}
        assert (grid.merged, grid.hidden_rows) == (other.merged, other.hidden_rows)


def test_backslashes_in_part_names(tmp_path):
    with ZipFile(write_xlsx(tmp_path / "s.xlsx", ROWS)) as source, ZipFile(tmp_path / "odd.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name.replace("/", "|"), source.read(name))
    data = (tmp_path / "odd.xlsx").read_bytes()
    for name in source.namelist():  # zipfile would not write a backslash on Windows
        data = data.replace(name.replace("/", "|").encode(), name.replace("/", "\\").encode())
    (tmp_path / "odd.xlsx").write_bytes(data)
    assert is_read_whole(tmp_path / "odd.xlsx")


def test_inline_strings_in_an_unusually_written_sheet(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "s.xlsx", {"constant_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(as_table(ROWS)):
            sheet.write_row(number, 0, [cell or "/" for cell in row])
    rewrite_zip(tmp_path / "s.xlsx", lambda name, data: re.sub(rb' r="\w+"', b"", data) if name == SHEET else data)
    assert is_read_whole(tmp_path / "s.xlsx")


def test_write_protection_is_no_password():
    """LibreOffice saved these, with Excel's default password and with another."""
    assert is_read_whole(DATA / "files" / "write-protected.xls")
    assert next(read_file(DATA / "files" / "password.xls", "")).problem.code == "file-encrypted"


def test_an_xlsx_encrypted_with_the_default_password(tmp_path):
    with write_xlsx(tmp_path / "plain.xlsx", ROWS).open("rb") as plain, (tmp_path / "s.xlsx").open("wb") as file:
        OOXMLFile(plain).encrypt("VelvetSweatshop", file)
    assert is_read_whole(tmp_path / "s.xlsx")


def test_an_xls_whose_streams_share_a_sector(tmp_path, resave):
    (path,) = resave(
        "xls", tmp_path, write_xlsx(tmp_path / "s.xlsx", [*ROWS, *[cutting(企业编号="C", 原料用量=0)] * 60])
    )
    data = bytearray(path.read_bytes())
    root, stream = (data.index(name.encode("utf-16-le") + b"\0\0") for name in ("Root Entry", "Workbook"))
    data[root + 116 : root + 124] = data[stream + 116 : stream + 124]  # its first sector and its size
    path.write_bytes(data)
    assert on_file(path).lines.query("pollutant == @PM")["emitted"].sum() == 825


@pytest.mark.parametrize("encoding", ["utf-8", "gb18030"])
def test_a_bare_stream_of_xls_records(tmp_path, encoding):
    data = struct.pack("<6H", 0x809, 8, 0, 0x10, 0, 0)
    for row, values in enumerate(as_table(ROWS)):
        for column, value in enumerate(values):
            if isinstance(value, str):
                text = value.encode(encoding)
                data += struct.pack("<6H", 0x204, 8 + len(text), row, column, 0, len(text)) + text
            else:
                data += struct.pack("<5Hd", 0x203, 14, row, column, 0, value)
    (tmp_path / "s.xls").write_bytes(data + struct.pack("<2H", 0x0A, 0))
    assert is_read_whole(tmp_path / "s.xls")


@pytest.mark.parametrize(
    "cell",
    ["{}\t", "\t{}", '"{}"\t', '\t"{}"', '"{}\t"', '"`{}"', '`"{}"', '"{}_x000D_"', '"\u200c{}\u00ad"', '"{}"\0\0'],
)
def test_exporters_marks_round_values(on_each, cell):
    def survey(tmp_path, cell):
        rows = [
            [cell.format(value).replace(",", "," if '"' in cell else "，") for value in row] for row in as_table(ROWS)
        ]
        (tmp_path / "s.csv").write_text("\r\n".join(map(",".join, rows)), "utf-8")
        return tmp_path / "s.csv"

    results = on_each(survey)
    lines = results.lines.query("pollutant == @PM")
    assert lines[["enterprise_id", "emitted"]].to_numpy().tolist() == [["A", 275], ["B", 550]]


@pytest.mark.parametrize("encoding", ["utf-8", "gb18030", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("count", [1, 4096])
def test_trailing_nuls(tmp_path, encoding, count):
    path = write_csv(tmp_path / "s.csv", ROWS, encoding)
    path.write_bytes(path.read_bytes() + bytes(count))
    assert is_read_whole(path)


def test_a_questionnaires_marks_for_no_answer(tmp_path):
    path = write_csv(tmp_path / "s.csv", [cutting(产品名称="（跳过）", 颗粒物治理技术="(空)", 颗粒物k值="(空)")])
    assert (line(on_file(path), PM)["emitted"], codes(on_file(path))) == (275, [])


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ("1000<br>500", "1000\n500"),
        ("<p>1000</p> <p>500</p>", "1000\n500"),
        ('<span style="DISPLAY: none">0042</span>1000', "1000"),
        ('<i class="key">0042</i>1000<script>f(1)</script><!-- 2 -->', "1000"),
        ("<del>300</del> 360", "360"),
        ('<b class="old">300</b>360', "360"),
        ('<input value="360"><input type="hidden" value="7">', "360"),
        ("<select><option>吨<option selected>千克</select>", "千克"),
    ],
)
def test_what_a_web_page_shows(tmp_path, cell, text):
    head = "<style>.key, .id { display: none } b.old { text-decoration: line-through }</style>"
    assert cells_of(*grids_of(page(tmp_path, table([[cell]]), head))) == {"A1": text}


def test_excel_hides_only_what_does_not_fit(tmp_path):
    body, head = table([["初洗<span style='display:none'>+复洗</span>"]]), "<meta content='Microsoft Excel 15'>"
    assert cells_of(*grids_of(page(tmp_path, body, head))) == {"A1": "初洗+复洗"}


@pytest.mark.parametrize("details", ["<p>统计期：2025</p>", table([["统计期", "2025"]])])
def test_one_table_split_into_several(tmp_path, details):
    header, first, second = (row[:3] + row[4:] for row in as_table(ROWS))
    path = page(tmp_path, table([[details + table([header]) + table([first]) + "<hr>" + table([second])]]))
    assert is_read_whole(path)
    assert (set(on_file(path).lines["period"]), codes(on_file(path))) == ({"2025"}, [])


@pytest.mark.parametrize(("charset", "transfer"), [("utf-8", "quoted-printable"), ("gb18030", "base64")])
def test_a_single_file_web_page(tmp_path, charset, transfer):
    message = EmailMessage()
    message["MIME-Version"] = "1.0"
    for body in ("<html><frameset></frameset></html>", table(as_table(ROWS))):
        message.add_related(body, "html", charset, transfer)
    (tmp_path / "s.xls").write_bytes(message.as_bytes())
    assert is_read_whole(tmp_path / "s.xls")
