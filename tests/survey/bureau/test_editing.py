"""The bureau's workbooks are edited in place, by one writer at a time."""

from concurrent.futures import ThreadPoolExecutor
from zipfile import ZipFile

import openpyxl
import PIL.Image
import pytest
import xlsxwriter
from filelock import FileLock
from openpyxl.comments import Comment
from openpyxl.drawing.image import Image
from openpyxl.styles import Font, PatternFill
from openpyxl.worksheet.table import Table

import emissions_batch
from emissions_batch.report import bureau
from emissions_batch.survey.bureau.sheets import ANSWERS, REVIEW, SETTINGS
from emissions_batch.survey.bureau.workbooks import BureauLine, rows_in_file
from emissions_batch.survey.settings import settings_revision
from tests.helpers import PM, cutting, emitted, write_csv

HEADER = ["文件", "行号", "项目", "填报值", "改为"]
YELLOW = PatternFill("solid", "FFFFFF00")


@pytest.fixture
def results(tmp_path):
    """Two doubts, and a technology that is asked about."""
    rows = [cutting(原料用量="约9000"), cutting(企业编号="B", 原料用量="约50")]
    write_csv(tmp_path / "s.csv", [*rows, cutting(企业编号="C", 颗粒物治理技术="魔法", 颗粒物k值=1)])
    return emissions_batch.run(tmp_path)


def by_header(sheet, row):
    return {header.value: cell for header, cell in zip(sheet[1], sheet[row], strict=True)}


def test_what_people_added_moves_with_its_row(results, tmp_path):
    results.write_review(path := tmp_path / "核实表.xlsx")
    workbook = openpyxl.load_workbook(path)
    sheet = workbook.active
    cells, last = by_header(sheet, 2), sheet.max_column
    cells["改为"].value, cells["改为"].comment = 9000, Comment("厂方3月28日确认", "核实")
    cells["企业名称"].fill, cells["原因"].hyperlink = YELLOW, "录音/甲.mp3"
    sheet.cell(1, last + 1, "两倍"), sheet.cell(2, last + 1, "=G2*2")
    sheet.row_dimensions[2].height = 99
    PIL.Image.new("RGB", (4, 4)).save(picture := tmp_path / ".picture.png")
    sheet.add_image(Image(picture), "A20")
    workbook.create_sheet("通话记录")["A1"] = "甲厂，上午"
    workbook.save(path)

    for _ in range(2):
        emissions_batch.run(tmp_path).write_review(path)
        workbook = openpyxl.load_workbook(path)
        cells = by_header(workbook.active, 4)
        assert (cells["改为"].value, cells["改为"].comment.text) == (9000, "厂方3月28日确认")
        assert (cells["企业名称"].fill, cells["原因"].hyperlink.target) == (YELLOW, "录音/甲.mp3")
        assert (cells["两倍"].value, workbook.active.row_dimensions[4].height) == ("=G4*2", 99)
        assert (workbook["通话记录"]["A1"].value, workbook.active["G2"].comment) == ("甲厂，上午", None)
        assert any(name.startswith("xl/media/") for name in ZipFile(path).namelist())


@pytest.mark.parametrize("kind", [REVIEW, ANSWERS, SETTINGS], ids=lambda kind: kind.role)
def test_a_comment_or_a_struck_row_outlives_its_doubt(results, tmp_path, kind):
    def write(run):
        writers = {"review": run.write_review, "answers": run.write_questions}
        writers.get(kind.role, lambda path: bureau.write_sheets({path: settings_revision({}, "zh")}))(path)

    path = tmp_path / "sheet.xlsx"
    write(results)
    workbook = openpyxl.load_workbook(path)
    workbook.active["A2"].comment = Comment("明天再问", "核实")
    workbook.active["A30"], workbook.active["A30"].font = "不用了", Font(strike=True)
    workbook.save(path)
    write(emissions_batch.run(write_csv(tmp_path / "s.csv", [cutting()])))
    column = openpyxl.load_workbook(path).active["A"]
    assert (column[1].comment.text, column[-1].value, column[-1].font.strike) == ("明天再问", "不用了", True)


def test_a_formula_in_our_columns_keeps_its_value(results, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "核实表.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, HEADER), sheet.write_row(1, 0, ["s.csv", 2, "原料用量", "约9000"])
        sheet.write_formula(1, 4, "=9000/9", None, 1000)
    emissions_batch.run(tmp_path).write_review(path)
    assert emitted(emissions_batch.run(tmp_path), PM) == 275 + 275  # A and C
    assert [cell.comment.text for cell in openpyxl.load_workbook(path).active["E"] if cell.comment] == ["=9000/9"]


def test_an_excel_table_grows_with_its_rows(results, tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(HEADER), workbook.active.append(["s.csv", 4, "颗粒物k值", 1, 0.5])
    workbook.active.add_table(Table(displayName="表1", ref="A1:E2"))
    workbook.save(path := tmp_path / "核实表.xlsx")
    results.write_review(path)
    sheet = openpyxl.load_workbook(path).active
    assert (sheet.tables["表1"].ref, sheet.auto_filter.ref) == ("A1:E5", None)


def test_what_cannot_be_kept_is_refused(results, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "核实表.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, HEADER), sheet.insert_textbox(3, 3, "科长已阅")
    before = path.read_bytes()
    with pytest.raises(emissions_batch.InputError, match="text box"):
        results.write_review(path)
    assert path.read_bytes() == before


def adding(item):
    def lines(stored):
        return [*(BureauLine({}, row) for row in stored), BureauLine({"item": item})]

    return settings_revision({}, "zh")._replace(lines=lines)


def test_writers_at_one_time_lose_nothing_of_each_other(tmp_path):
    path, items = tmp_path / "设置.xlsx", [f"={number}" for number in range(8)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda item: bureau.write_sheets({path: adding(item)}), items))
    assert sorted(row.cells["item"] for row in rows_in_file(SETTINGS, path)) == items


def test_what_is_entered_while_the_other_outputs_are_written_is_kept(tmp_path):
    path = tmp_path / "设置.xlsx"

    def slow_output(temporary):
        bureau.write_sheets({path: adding("page")})
        temporary.write_text("results")

    bureau.write_sheets({path: adding("command")}, {tmp_path / "out.csv": slow_output})
    assert [row.cells["item"] for row in rows_in_file(SETTINGS, path)] == ["page", "command"]


def test_a_writer_that_does_not_get_its_turn_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(bureau, "_SECONDS_TO_WAIT", 0)
    with FileLock(tmp_path / ".settings.lock"), pytest.raises(emissions_batch.InputError, match="Another window"):
        bureau.write_sheets({tmp_path / "设置.xlsx": adding("x")}, {tmp_path / "out.csv": lambda path: path.touch()})
    assert list(tmp_path.glob("[!.]*")) == []
