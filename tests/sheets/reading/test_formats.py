"""Files as people and systems save them, and the traps of the libraries that read them."""

import re
import subprocess
import sys
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import emissions_batch
from emissions_batch.core.findings.codes import codes as finding_codes
from emissions_batch.sheets import limits
from emissions_batch.survey.request import prepare
from emissions_batch.survey.settings import Options
from tests.helpers import (
    COD,
    EXAMPLE,
    PM,
    as_table,
    codes,
    cutting,
    emitted,
    finding,
    line,
    rewrite_zip,
    washing,
    write_csv,
    write_sheets,
    write_xlsx,
)
from tests.sheets.reading.xlsb import write_xlsb
from tests.steps import on_file, read_only

ROWS = [cutting(), cutting(企业编号="B", 企业名称="镕𠮷厂, 二分厂", 原料用量=2000)]
SHEET = "xl/worksheets/sheet1.xml"


def is_read_whole(path):
    """Whether the cells of ROWS have come through, with no error."""
    read = read_only(path)
    fields = ("name", "material_amount", "material_unit", "industry", "stage", "process", "material")
    texts = [[read.cells[field][row] for field in fields] for row in range(len(read.cells))]
    errors = [problem for problem in read.problems if problem.severity == "error"]
    errors += [code for code, _, rows in read.cells.faults if len(rows) and finding_codes()[code].severity == "error"]
    stage = ["立方米", "2120", "下料", "机加工", "竹材、藤条"]
    return not errors and texts == [["甲厂", "1000", *stage], ["镕𠮷厂, 二分厂", "2000", *stage]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gb18030", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("separator", [",", "\t", ";", "|"])
def test_delimited_text_under_any_name(tmp_path, encoding, separator):
    assert is_read_whole(write_csv(tmp_path / "survey.xls", ROWS, encoding, delimiter=separator))


@pytest.mark.parametrize("encoding", ["utf-8", "gb18030"])
def test_html_saved_as_xls(tmp_path, encoding):
    rows = "".join("<tr>" + "".join(f"<td>&nbsp;{cell}<br></td>" for cell in row) for row in as_table(ROWS))
    rows = rows.replace("<td>&nbsp;440606", "<td rowspan=2>440606", 1).replace("<td>&nbsp;440606<br></td>", "")
    (tmp_path / "survey.xls").write_text(f"<html><body><table><tr><td colspan=11>调查表</td>{rows}</table>", encoding)
    assert is_read_whole(tmp_path / "survey.xls")
    assert codes(on_file(tmp_path / "survey.xls")) == []


FORMATS = ["xlsx", "xlsm", "xls", "ods", "html"]


@pytest.mark.parametrize(
    "target", [*FORMATS, "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false,false,false,-1"]
)
def test_the_example_resaved_by_libreoffice(tmp_path, resave, example, target):
    resave(target, tmp_path, EXAMPLE)
    results = emissions_batch.run(tmp_path)
    for table in ("enterprises", "monthly", "estimates"):
        pd.testing.assert_frame_equal(getattr(results, table), getattr(example, table))
    assert codes(results, "error") == []


@pytest.mark.parametrize("target", ["xlsx", "xls", "ods"])
def test_errors_percentages_merges_and_hidden_rows_survive_each_format(tmp_path, resave, target):
    def edit(sheet):
        sheet["L2"].number_format, sheet.row_dimensions[2].hidden = "0.0%", True
        sheet.merge_cells("E2:E3")

    rows = [washing(产品产量="=1+1", **{"废水回用率(%)": 0.005}), washing(企业编号="B", 产品产量="=1/0")]
    results = emissions_batch.run(resave(target, tmp_path / "saved", write_xlsx(tmp_path / "s.xlsx", rows, edit)))
    assert line(results, COD)[["activity", "reuse_rate"]].tolist() == [2, 0.005]
    assert results.findings[["code", "cell"]].to_numpy().tolist() == [["cell-error", "J3"], ["rows-hidden", "A2"]]


def test_xlsb(tmp_path, resave):
    table = as_table([washing(**{"废水回用率(%)": "0.5%"}), washing(企业编号="B", 行业代码="", 产品产量="#REF!")])
    rows = {number: dict(enumerate(row, 1)) for number, row in enumerate(table, 2)}
    path = write_xlsb(tmp_path / "s.xlsb", rows | {1_048_575: {16_383: "x"}}, hidden=[3], merged=[(3, 4, 5, 5)])
    results = on_file(path)
    assert line(results, COD)[["reuse_rate", "source_row"]].tolist() == [0.005, 4]
    assert results.findings[["code", "cell"]].to_numpy().tolist() == [["cell-error", "K5"], ["rows-hidden", "A4"]]
    # A second reader finds the same hidden row and merged cell, so the test's own writer follows the format.
    path = write_xlsb(path, rows, hidden=[3], merged=[(3, 4, 5, 5)])  # the far cell would take it 20 s
    sheet = openpyxl.load_workbook(resave("xlsx", tmp_path, path)[0]).active
    assert (sheet.row_dimensions[4].hidden, str(sheet.merged_cells), sheet["K5"].value) == (True, "F4:F5", "=#REF!")


def test_xml_spreadsheet_2003_saved_as_xls(tmp_path):
    def cell(column, value):
        kind = "String" if isinstance(value, str) else "Number"
        return f'<Cell ss:Index="{column}"><Data ss:Type="{kind}">{value}</Data></Cell>' * (value != "")

    rows = "".join("<Row>" + "".join(cell(*item) for item in enumerate(row, 1)) + "</Row>" for row in as_table(ROWS))
    space = '"urn:schemas-microsoft-com:office:spreadsheet"'
    sheet = f'<Worksheet ss:Name="表"><Table>{rows}</Table></Worksheet>'
    text = f'<?xml version="1.0" encoding="GBK"?><Workbook xmlns={space} xmlns:ss={space}>{sheet}</Workbook>'
    (tmp_path / "survey.xls").write_text(text, "gb18030")
    assert is_read_whole(tmp_path / "survey.xls")


def test_the_example_as_xlsb(tmp_path, example):
    for name in ("工段核算", "木质家具VOCs"):
        rows = openpyxl.load_workbook(EXAMPLE, data_only=True)[name].iter_rows(values_only=True)
        write_xlsb(tmp_path / f"{name}.xlsb", {number: dict(enumerate(row)) for number, row in enumerate(rows)})
    pd.testing.assert_frame_equal(emissions_batch.run(tmp_path).enterprises, example.enterprises)


@pytest.mark.parametrize(
    ("value", "code"), [("#REF!", "cell-error"), ("=500*2", "cell-uncomputed"), (True, "number-unreadable")]
)
def test_cells_that_calamine_misreads_are_errors_at_the_right_address(on_each, value, code):
    def survey(tmp_path, value):
        rows = [[], *(["", *row] for row in as_table([cutting(原料用量=value), cutting(企业编号="B", 原料用量=1)]))]
        return write_xlsx(tmp_path / "s.xlsx", rows)

    results = on_each(survey)
    assert finding(results, code)[["severity", "cell"]].tolist() == ["error", "K3"]
    assert emitted(results, PM) == 0.275


def test_an_error_in_a_technology_cell_is_not_no_treatment(tmp_path):
    results = on_file(write_xlsx(tmp_path / "s.xlsx", [cutting(颗粒物治理技术="#N/A")]))
    assert (codes(results), emitted(results, PM)) == (["cell-error"], 0)


def test_a_placeholder_zero_is_not_a_result(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "s.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(as_table([cutting(原料用量="=500*2")])):
            sheet.write_row(number, 0, row)
    assert codes(on_file(tmp_path / "s.xlsx")) == ["cell-uncomputed"]


def _stray(address, value=1, number_format="General"):
    def edit(sheet):
        sheet[address], sheet[address].number_format = value, number_format

    return edit


@pytest.mark.parametrize(
    "edit", [_stray("XFD1048576"), _stray("XFD2"), _stray("Z1048576"), _stray("Z9", -1e18, "yyyy-mm-dd")]
)
def test_a_far_stray_cell_or_a_panic_does_not_stop_the_file(tmp_path, edit, capfd):
    path = write_xlsx(tmp_path / "s.xlsx", ROWS, edit)
    rewrite_zip(path, lambda name, data: re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1"', data))
    assert is_read_whole(path)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda xml: re.sub(rb"<(/?)(?![?!])", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: re.sub(rb'<c (r="\w+")( t="\w+")', rb"<c\2 \1", xml),
        lambda xml: xml.replace(b"><", b">\n  <"),
        lambda xml: re.sub(rb' r="\w+"', b"", xml),
    ],
)
def test_error_cells_are_found_however_the_xml_is_written(on_each, rewrite):
    def survey(tmp_path, rewrite):
        path = write_xlsx(tmp_path / "s.xlsx", [cutting(产品名称="/", 原料用量="#DIV/0!")])
        rewrite_zip(path, lambda name, data: rewrite(data) if name == SHEET else data)
        return path

    results = on_each(survey)
    assert finding(results, "cell-error")[["cell", "value"]].tolist() == ["J2", "#DIV/0!"]


def test_a_zip_with_gbk_names(tmp_path):
    name, placeholder = "顺德/调查表.xlsx".encode("gbk"), "x" * 16
    with ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.write(write_xlsx(tmp_path / "s.xlsx", ROWS), placeholder)
        archive.writestr("__MACOSX/._s.xlsx", "junk")
    (tmp_path / "all.zip").write_bytes((tmp_path / "all.zip").read_bytes().replace(placeholder.encode(), name))
    results = on_file(tmp_path / "all.zip")
    assert set(results.lines["source_file"]) == {f"{tmp_path.as_posix()}/all.zip/顺德/调查表.xlsx"}
    assert (emitted(results, PM), codes(results)) == (825, [])


def test_a_folder_with_clutter_bad_files_and_our_own_outputs(tmp_path):
    good = write_csv(tmp_path / "a" / "b" / "good.csv", ROWS)
    earlier = emissions_batch.run(good)
    earlier.write_workbook(tmp_path / "results.xlsx")
    earlier.export(tmp_path / "export")
    write_csv(tmp_path / ".hidden" / "copy.csv", ROWS)
    write_csv(tmp_path / "blank.csv", as_table(ROWS)[:1])
    write_csv(tmp_path / "phones.csv", [["姓名", "电话"], ["某", "1"]])
    contents = {
        "~$good.xlsx": b"lock",
        "cut.xlsx": EXAMPLE.read_bytes()[:3000],
        "locked.xlsx": b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le"),
        "photo.png": b"\x89PNG....",
        "empty.xlsx": b"",
        "garbled.csv": good.read_bytes() + b"\xff\xff",
        "quote.csv": good.read_bytes().replace(b"A,", b'"A,'),
    }
    for name, data in contents.items():
        (tmp_path / name).write_bytes(data)
    results = emissions_batch.run(tmp_path)
    assert emitted(results, PM) == 825
    assert {found.source_file.rpartition("/")[2]: found.code for found in results.findings.itertuples()} == {
        "blank.csv": "file-empty",
        "phones.csv": "file-not-recognised",
        "cut.xlsx": "file-damaged",
        "locked.xlsx": "file-encrypted",
        "photo.png": "file-not-read",
        "empty.xlsx": "file-not-spreadsheet",
        "garbled.csv": "file-encoding",
        "quote.csv": "file-quotes",
    }


@pytest.mark.parametrize(
    ("limit", "value"),
    [("file", 0.0001), ("unpacked", 0.001), ("rows", 2), ("columns", 5), ("length", 6), ("members", 2)],
)
def test_each_limit_refuses_the_file(tmp_path, monkeypatch, limit, value):
    from emissions_batch.survey import intake

    prepared = prepare([write_xlsx(tmp_path / "s.xlsx", ROWS)], None, Options())
    monkeypatch.setitem(limits.LIMITS, limit, (value, limits.LIMITS[limit][1]))
    with pytest.raises(emissions_batch.InputError, match=re.escape(limits.LIMITS[limit][1].en)):
        intake.read(prepared)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_oversized_files_are_refused_under_a_memory_cap(tmp_path):
    folder = write_csv(tmp_path / "in" / "good.csv", ROWS).parent
    write_xlsx(folder / "stray.xlsx", [cutting(企业编号="C")], _stray("XFD1048576"))
    with (folder / "huge.csv").open("wb") as file:
        file.truncate(5 * 2**30)
    (folder / "wide.csv").write_text("a," * 10_000_000)
    (folder / "long.csv").write_text("a,b\n" + "x" * 1_000_000)
    (folder / "span.xls").write_text("<table><tr><td rowspan=1000000 colspan=16000>x</td></tr>" + "<tr>" * 100)
    with ZipFile(folder / "packed.zip", "w", ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"," * 100 * 2**20)
    script = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31)); import emissions_batch as e;"
        "r = e.run(sys.argv[1]); print(*r.findings['code'], *r.enterprises['enterprise_id'].unique())"
    )
    done = subprocess.run([sys.executable, "-c", script, folder], capture_output=True, text=True, check=True)
    assert done.stdout.split() == [*["file-too-large"] * 5, "A", "B", "C"]


@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
@pytest.mark.parametrize("names", [["木业.csv"], ["木业.csv", "甲厂.csv"]])
def test_one_encoding_serves_all_the_names_in_a_zip(tmp_path, encoding, names):
    """木业 in GBK is valid UTF-8 too."""
    stand_ins = {name.encode(encoding): str(n).encode() * len(name.encode(encoding)) for n, name in enumerate(names)}
    with ZipFile(tmp_path / "all.zip", "w") as archive:
        for stand_in in stand_ins.values():
            archive.write(write_csv(tmp_path / "s.csv", [cutting()]), stand_in.decode())
    data = (tmp_path / "all.zip").read_bytes()
    for name, stand_in in stand_ins.items():
        data = data.replace(stand_in + b"\xe4", name + b"\xe4").replace(stand_in + b"PK", name + b"PK")
    (tmp_path / "all.zip").write_bytes(data)
    assert (
        sorted(file.rpartition("/")[2] for file in on_file(tmp_path / "all.zip").lines["source_file"].unique()) == names
    )


@pytest.mark.parametrize(
    ("name", "within", "severity"),
    [
        ("甲.numbers", "", "error"),
        ("甲.xlsx", "", "error"),
        ("全部.zip", "甲.numbers/", "error"),
        ("甲.pages", "", "notice"),
    ],
)
def test_a_form_saved_by_apple_numbers_is_an_error(tmp_path, name, within, severity):
    write_csv(tmp_path / "a.csv", ROWS)
    with ZipFile(tmp_path / name, "w") as saved:
        saved.writestr(f"{within}Index/Document.iwa", bytes(range(64)))
    assert on_file(tmp_path).findings[["severity", "code"]].to_numpy().tolist() == [[severity, "file-not-read"]]


@pytest.mark.parametrize(
    ("sheets", "severity", "code"),
    [
        ({"a": [["=Z1"], *as_table(ROWS)]}, "warning", "cell-uncomputed"),
        ({"a": [*as_table([cutting()]), [*[""] * 9, "=Z1"]]}, "error", "combination-ambiguous"),
        ({"a": ROWS, "b": [["=Z1"] * 6] * 2}, "error", "sheet-not-read"),
    ],
)
def test_a_formula_that_was_never_calculated_is_not_passed_over(tmp_path, sheets, severity, code):
    assert code in codes(on_file(write_sheets(tmp_path / "s.xlsx", **sheets)), severity)
