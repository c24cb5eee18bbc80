"""What the eye does not see. A tonne of oil-based coating gives 650 kg, of which carbon removes half."""

import random
import struct
from email.message import EmailMessage

import docx
import pytest
import xlsxwriter

import emissions_batch
from tests.helpers import VOCS, as_table, finding, material, outcome, rewrite_zip, write_csv
from tests.steps import on_file

PAINT = material("PU面漆", 治理设施="活性炭", 实测治理效率="")
"""Its amount is in G2, its facility in I2 and its efficiency in J2."""


def workbook(path, edit, row=PAINT):
    """As Excel saves it: with the formulas calculated."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, cells in enumerate(as_table([row])):
            sheet.write_row(number, 0, cells)
        edit(book, sheet)
    return rewrite_zip(path, lambda name, data: data.replace(b' fullCalcOnLoad="1"', b""))


def hide_column(book, sheet):
    sheet.write("J2", 90)
    sheet.set_column("J:J", None, None, {"hidden": True})


def hide_link(book, sheet):
    sheet.hide_zero()
    for cell in ("J2", "A3", "F3", "G3"):
        sheet.write_formula(cell, "=Z9", None, 0)


def hide_link_by_format(book, sheet):
    sheet.write_formula("J2", "=Z9", book.add_format({"num_format": "0;-0;;@"}), 0)


def hide_typed_zero(book, sheet):
    sheet.hide_zero()
    sheet.write("J2", 0)


def cover(book, sheet):
    sheet.merge_range("I2:J2", "活性炭")
    sheet.write("J2", 80)


CASES = [
    (hide_column, 65, ["column-hidden"]),
    (hide_link, 325, []),
    (hide_link_by_format, 325, []),
    (hide_typed_zero, 650, ["cell-unseen-zero"]),
    (cover, 325, []),
]


@pytest.mark.parametrize("target", ["", "xls"])
def test_hidden_columns_zeros_and_covered_cells(tmp_path, resave, target):
    paths = [workbook(tmp_path / f"{edit.__name__}.xlsx", edit) for edit, _, _ in CASES]
    paths = resave(target, tmp_path / "saved", *paths) if target else paths
    assert [outcome(on_file(path), VOCS) for path in paths] == [case[1:] for case in CASES]


def test_a_hidden_column_in_ods_and_xml(tmp_path, resave):
    (path,) = resave("ods", tmp_path / "saved", workbook(tmp_path / "s.xlsx", hide_column))
    assert finding(on_file(path), "column-hidden")["cell"] == "J2"

    rows = ("".join(f"<Cell><Data>{text}</Data></Cell>" for text in row) for row in as_table([PAINT]))
    table = '<Column Index="7" Hidden="1"/>' + "".join(f"<Row>{row}</Row>" for row in rows)
    opening = '<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">'
    (tmp_path / "s.xls").write_text(f"{opening}<Worksheet><Table>{table}</Table></Worksheet></Workbook>", "utf-8")
    assert finding(on_file(tmp_path / "s.xls"), "column-hidden")["cell"] == "G2"


@pytest.mark.parametrize(
    ("saved", "is_pending", "expected"),
    [
        (0, True, (0, ["cell-uncomputed"])),
        (0, False, (0, ["cell-uncomputed"])),
        (2, True, (650, ["cell-stale"])),
        (2, False, (650, [])),
    ],
)
def test_an_xls_formula_that_asks_to_be_calculated(on_each, saved, is_pending, expected):
    def survey(tmp_path, saved, is_pending):
        def record(kind, body=b""):
            return struct.pack("<HH", kind, len(body)) + body

        def start(kind):
            return record(0x809, struct.pack("<4H2I", 0x600, kind, 0, 1997, 0, 6))

        sheet = start(0x10) + record(0x5E, bytes(2)) * is_pending
        for row, cells in enumerate(as_table([PAINT])):
            for column, text in enumerate(map(str, cells)):
                label = record(0x204, struct.pack("<4HB", row, column, 0, len(text), 1) + text.encode("utf-16-le"))
                formula = record(6, struct.pack("<3HdHIHBH", row, column, 0, saved, 2, 0, 3, 0x1E, 1))
                sheet += formula if (row, column) == (1, 6) else label
        head = start(5) + record(0x85, struct.pack("<IHBB", len(start(5)) + 17, 0, 1, 0) + b"S") + record(10)
        (tmp_path / "s.xls").write_bytes(head + sheet + record(10))
        return tmp_path / "s.xls"

    results = on_each(survey)
    assert outcome(results, VOCS) == expected


def test_a_table_over_whole_rows(tmp_path):
    path = workbook(tmp_path / "s.xlsx", lambda book, sheet: sheet.write_row("K1", [f"列{n}" for n in range(16_374)]))
    assert outcome(on_file(path), VOCS) == (325, [])


def test_a_field_that_starts_with_a_quoted_word(tmp_path):
    path = write_csv(tmp_path / "s.csv", [PAINT | {"备注": "某"}])
    path.write_text(path.read_text("utf-8").replace("某", '"十四五"技改'), "utf-8")
    assert on_file(path).lines["remark"].tolist() == ['"十四五"技改']


def mail(path):
    message = EmailMessage()
    message["Received"], message["From"] = "by example.invalid", "a@example.invalid"
    message.set_content("请查收")
    message.add_attachment(b"PK", "application", "octet-stream", filename="甲.xlsx")
    path.write_bytes(message.as_bytes())


def nested_word_table(path):
    document = docx.Document()
    table = document.add_table(1, 2).cell(0, 1).add_table(2, len(PAINT))
    for cells, row in zip(as_table([PAINT]), table.rows, strict=True):
        for text, cell in zip(cells, row.cells, strict=True):
            cell.text = str(text)
    document.save(path)


def word_xml(path):
    rows = ("".join(f"<w:tc><w:p><w:t>{text}</w:t></w:p></w:tc>" for text in row) for row in as_table([PAINT]))
    table = "".join(f"<w:tr>{row}</w:tr>" for row in rows)
    path.write_text(
        f'<?xml version="1.0"?><w:wordDocument xmlns:w="w"><w:tbl>{table}</w:tbl></w:wordDocument>', "utf-8"
    )


def frameset(path):
    path.write_text('<html><head><meta name="Excel Workbook Frameset"></head><frameset></frameset></html>')


@pytest.mark.parametrize(
    ("name", "write", "words"),
    [
        ("甲.eml", mail, "saved mail"),
        ("甲.docx", nested_word_table, "looks like a survey"),
        ("甲.doc", word_xml, "looks like a survey"),
        ("甲.xls", frameset, "frame of a web page"),
        ("甲.docx", lambda path: path.write_bytes(b"%TSD-Header-###%" + bytes(99)), "encryption"),
        ("甲.xlsx", lambda path: path.write_bytes(random.Random(1).randbytes(9000)), "encryption"),
    ],
)
def test_a_form_that_we_cannot_get_at_is_an_error(run_each, name, write, words):
    def survey(tmp_path, name, write):
        write_csv(tmp_path / "乙.csv", [PAINT])
        write(tmp_path / name)
        return tmp_path

    results = run_each(survey)
    (found,) = results.findings.itertuples()
    assert (found.severity, words in found.message) == ("error", True)


def test_a_frameset_with_its_folder(tmp_path):
    frameset(tmp_path / "甲.xls")
    rows = "".join("<tr>" + "".join(f"<td>{text}</td>" for text in row) for row in as_table([PAINT]))
    (tmp_path / "甲.files").mkdir()
    (tmp_path / "甲.files" / "sheet001.htm").write_text(f"<html><table>{rows}</table></html>", "utf-8")
    assert outcome(emissions_batch.run(tmp_path), VOCS) == (325, [])
