"""No command destroys anyone's work."""

import os
import re
import sys
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest
import xlsxwriter

import emissions_batch
from tests.helpers import PM, ROOT, as_table, codes, cutting, emitted, rewrite_zip, write_csv, write_xlsx

FAULTY = cutting(原料用量="很多")


@pytest.mark.parametrize(
    "arguments",
    [
        "run s.csv -o old.xlsx",
        "run s.csv -o notes.xlsx",
        "run s.csv --export .",
        "explain A s.csv -o old.xlsx",
        "template -o notes.xlsx",
        "compare results.xlsx results.xlsx -o old.xlsx",
    ],
)
def test_only_our_own_files_are_replaced(cli, arguments):
    emissions_batch.run(write_csv(Path("s.csv"), [cutting()])).write_workbook("results.xlsx")
    write_xlsx(Path("old.xlsx"), [cutting(统计期="2025")])
    write_xlsx(Path("notes.xlsx"), [["姓名", "电话"]])
    write_csv(Path("enterprises.csv"), [["企业名称", "电话"]])
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = cli(*arguments.split())
    assert (done.exit_code, "will not be overwritten" in done.output) == (2, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_the_api_replaces_an_empty_file_or_resaved_results_but_no_survey(tmp_path):
    results, path = emissions_batch.run(write_csv(tmp_path / "s.csv", [cutting()])), tmp_path / "out.xlsx"
    path.touch()
    results.write_workbook(path)
    rewrite_zip(path, lambda name, data: b"<Properties/>" if "custom" in name else data)
    results.write_workbook(path)
    with pytest.raises(emissions_batch.InputError, match="will not be overwritten"):
        results.write_workbook(write_xlsx(path, [cutting()]))


def test_a_corrected_copy_is_kept_and_an_untouched_one_renewed(cli):
    for name in "ab":
        write_csv(Path(f"in/{name}.csv"), [FAULTY | {"企业编号": name}])
    cli("check", "in", "--mark", "back")
    corrected = openpyxl.load_workbook("back/a.xlsx")
    corrected.active["J2"] = 1000
    corrected.save("back/a.xlsx")
    write_csv(Path("in/b.csv"), [cutting(企业编号="b", 原料用量="不详")])
    assert "a.xlsx has been edited" in cli("check", "in", "--mark", "back").output
    assert [openpyxl.load_workbook(f"back/{name}.xlsx").active["J2"].value for name in "ab"] == [1000, "不详"]


def test_copies_keep_their_subfolders(cli):
    for month in (1, 2):
        write_csv(Path(f"in/{month}月/甲.csv"), [FAULTY | {"统计期": f"2026-0{month}"}])
    with ZipFile("in/2月/镇.zip", "w") as archive:
        archive.writestr("../../乙.csv", Path("in/1月/甲.csv").read_bytes().replace(b"A,", b"B,"))
    cli("check", "in/1月", "in/2月", "--mark", "back")
    names = sorted(path.as_posix() for path in Path().rglob("*.xlsx"))
    assert names == ["back/1月/甲.xlsx", "back/2月/甲.xlsx", "back/2月/镇/_/_/乙.xlsx"]


def test_a_copy_keeps_all_that_the_original_had(cli):
    with xlsxwriter.Workbook("s.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(as_table([FAULTY, cutting(企业编号="B", 原料用量="")])):
            sheet.write_row(number, 0, row)
        sheet.write_rich_string("A6", "填表人：", book.add_format({"underline": 1}), "      ")
        sheet.write_formula("A7", '="注："&"无"', None, "注：无")
        sheet.write_comment("J2", "已电话核实")
        sheet.insert_image("M1", ROOT / "docs" / "images" / "audit.png")
        sheet.insert_textbox("M20", "盖章处")
        sheet.add_sparkline("L2", {"range": "A2:B2"})  # it stands in extLst, as Excel's drop-downs do
    cli("check", "s.xlsx", "--mark", "back", "--lang", "en")
    with ZipFile("s.xlsx") as original, ZipFile("back/s.xlsx") as copy:
        for name in ("xl/sharedStrings.xml", "xl/media/image1.png", "xl/drawings/drawing1.xml"):
            assert copy.read(name) == original.read(name)
        before, after = (
            package.read("xl/worksheets/sheet1.xml").partition(b"</sheetData>")[2] for package in (original, copy)
        )
        assert after == before
    sheet = openpyxl.load_workbook("back/s.xlsx", data_only=True).active
    assert re.fullmatch("已电话核实\nerror: .*Type one number.*", sheet["J2"].comment.text)
    assert ("is blank" in sheet["J3"].comment.text, sheet["J3"].fill.fgColor.rgb) == (
        True,
        sheet["J2"].fill.fgColor.rgb,
    )
    assert sheet["A7"].value == "注：无"
    assert codes(emissions_batch.run("back/s.xlsx")) == codes(emissions_batch.run("s.xlsx"))


def test_libreoffice_shows_the_comments(cli, resave, tmp_path):
    cli("check", write_xlsx(Path("s.xlsx"), [FAULTY]), "--mark", "back", "--lang", "en")
    (saved,) = resave("xlsx", tmp_path / "saved", Path("back/s.xlsx"))
    assert "Type one number" in openpyxl.load_workbook(saved).active["J2"].comment.text


@pytest.mark.skipif(sys.platform != "linux", reason="needs links, and a limit on the length of a path")
def test_a_path_that_cannot_be_read_is_one_finding(cli, tmp_path):
    folder = write_csv(tmp_path / "in" / "good.csv", [cutting()]).parent
    (folder / "loop.xlsx").symlink_to("loop.xlsx")
    os.chdir(folder)
    for _ in range(20):
        Path("d" * 250).mkdir()
        os.chdir("d" * 250)
    os.chdir(tmp_path)
    results = emissions_batch.run(folder)
    assert (emitted(results, PM), results.findings["code"].tolist()) == (275, ["file-inaccessible"] * 2)
    assert cli("check", folder, "--mark", "back").exit_code == 1
    assert [cli("run", *arguments).exit_code for arguments in (["x" * 300], [folder, "-o", "x" * 300 + ".xlsx"])] == [
        2,
        2,
    ]
