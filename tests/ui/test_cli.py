import errno
import os
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import emissions_batch
from emissions_batch.report import export
from emissions_batch.sheets.files import Source, total_size
from emissions_batch.survey import intake, reading
from tests.helpers import DATA, EXAMPLE, PM, command, cutting, emitted, spraying, write_csv, write_xlsx

AMOUNTS = "generated removed reused emitted"
PROMISED = {
    "towns": "region_code town year pollutant unit generated removed reused emitted",
    "lines": "enterprise_id enterprise_name region_code industry_code period stage pollutant unit coefficient"
    f" coefficient_unit activity efficiency k reuse_rate {AMOUNTS} method source_file source_sheet source_row",
    "enterprises": f"enterprise_id enterprise_name region_code year pollutant unit {AMOUNTS} complete",
    "regions": f"level region_code region_name year pollutant unit {AMOUNTS}",
    "monthly": "level region_code month pollutant unit generated emitted allocated",
    "estimates": "region_code period generated emitted",
    "audit": "enterprise_id period stage pollutant declared computed agrees likely_cause",
    "findings": "severity code source_file source_sheet cell enterprise_id message",
    "corrections": "enterprise_id period action item typed corrected reason entry source_file source_sheet source_row",
}


def files():
    return {path.as_posix(): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def earlier_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("earlier")
    emissions_batch.run(write_xlsx(folder / "s.xlsx", [spraying()])).write_workbook(folder / "results.xlsx")
    return folder


def test_exports_have_the_promised_columns_and_equal_the_api(cli, example):
    assert cli("run", EXAMPLE, "--export", "out", "--no-workbook").exit_code == 0
    assert set(files()) == {f"out/{name}.csv" for name in PROMISED}
    for name, columns in PROMISED.items():
        exported, table = pd.read_csv(f"out/{name}.csv"), getattr(example, name)
        assert list(exported)[: len(columns.split())] == columns.split()
        assert list(exported) == list(table)
        pd.testing.assert_frame_equal(
            exported[list(table.select_dtypes(float))], table.select_dtypes(float), check_dtype=False, rtol=1e-14
        )


def test_the_command_in_its_own_process_exports_what_the_api_does(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = command("-m", "emissions_batch", "run", EXAMPLE, "--no-workbook", "--export", "command", "--lang", "en")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, b"Wrote command")
    emissions_batch.run(EXAMPLE, lang="en").export("api")
    exported = {path.name: path.read_bytes() for path in Path("command").iterdir()}
    assert exported == {path.name: path.read_bytes() for path in Path("api").iterdir()}
    assert "lines.csv" in exported


def test_the_systems_language_sets_the_terminal_alone(cli, monkeypatch):
    assert "Rows read" in cli("run", DATA / "stages.csv", "--export", "en").output
    assert "总览" in openpyxl.load_workbook("results.xlsx").sheetnames
    monkeypatch.setenv("LC_ALL", "zh_CN.UTF-8")
    assert "已核算" in cli("run", DATA / "stages.csv", "--export", "zh").output
    assert [files()[f"en/{name}.csv"] for name in PROMISED] == [files()[f"zh/{name}.csv"] for name in PROMISED]
    assert "Rows read" in cli("run", DATA / "stages.csv", "--lang", "en").output
    assert "Overview" in openpyxl.load_workbook("results.xlsx").sheetnames


@pytest.mark.parametrize(
    ("row", "flags", "status"),
    [(cutting(), ["--strict"], 0), (spraying(), [], 0), (spraying(), ["--strict"], 1), (cutting(行业代码="9"), [], 1)],
)
def test_exit_status(cli, row, flags, status):
    write_csv(Path("s.csv"), [row])
    assert (cli("check", "s.csv", *flags).exit_code, list(files())) == (status, ["s.csv"])
    assert (cli("run", "s.csv", *flags).exit_code, "results.xlsx" in files()) == (status, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run nowhere.csv", "No such file"),
        ("run notes.txt", "No survey header"),
        ("run results.xlsx -o other.xlsx", "output of this program"),
        ("run s.xlsx --period 2026.1", "ambiguous"),
        ("run s.xlsx --assume-k 1.5", "from 0 to 1"),
        ("template --example --roster", "not both"),
        ("run s.xlsx --coefficients notes.txt", "No coefficient table"),
        ("run s.xlsx -o s.xlsx", "is an input"),
        ("run . -o ./s.xlsx", "will not be overwritten"),
        ("run s.xlsx -o out.csv", ".xlsx"),
        ("run s.xlsx --export notes.txt", "cannot be written"),
        ("check s.xlsx --mark .", "is an input"),
        ("explain 甲场 s.xlsx", "甲厂"),
        ("compare results.xlsx nowhere.xlsx", "nowhere.xlsx"),
        ("compare results.xlsx results.xlsx -o results.xlsx", "is an input"),
    ],
)
def test_a_mistake_is_a_message_and_touches_nothing(cli, earlier_run, arguments, message):
    shutil.copytree(earlier_run, ".", dirs_exist_ok=True)
    Path("notes.txt").write_text("hello")
    before = files()
    done = cli(*arguments.split())
    assert (done.exit_code, files()) == (2, before)
    assert message in done.output


def test_a_folder_can_be_run_again_with_its_results_in_it(cli):
    write_csv(Path("s.csv"), [cutting()])
    assert [cli("run", ".", "--export", "out", "--strict").exit_code for _ in range(2)] == [0, 0]
    assert cli("run", "*.csv").exit_code == 0


def test_open_results_are_noticed_before_the_work(cli, monkeypatch):
    def locked(path, mode="r", *arguments, _open=Path.open, **options):
        if path.name == "results.xlsx":
            raise PermissionError
        return _open(path, mode, *arguments, **options)

    Path("results.xlsx").touch()
    monkeypatch.setattr(Path, "open", locked)
    monkeypatch.delattr(intake, "read")
    done = cli("run", EXAMPLE)
    assert (done.exit_code, "open in Excel" in done.output) == (2, True)


@pytest.mark.parametrize(
    ("failure", "status"), [(KeyboardInterrupt(), 130), (OSError(errno.ENOSPC, "No space left"), 2)]
)
def test_outputs_appear_whole_or_not_at_all(cli, monkeypatch, failure, status):
    def fail(table, path):
        path.write_text("half")
        raise failure

    cli("run", write_csv(Path("s.csv"), [cutting()]), "--export", "out")
    before = files()
    monkeypatch.setattr(export, "write_csv", fail)
    assert (cli("run", EXAMPLE, "--export", "out").exit_code, files()) == (status, before)


def test_users_text_stays_text_everywhere(cli):
    names = ["=1+1", "+86", "-1", "@SUM(A1)", "http://example.com", "[bold]x[/red]", "{=A1}", "<r>x</r>", "a\x1b[31mb"]
    write_csv(Path("s.csv"), [cutting(企业编号=name, 企业名称=name, 原料名称=name) for name in names])
    output = cli("run", "s.csv", "--export", "out").output + cli("check", "s.csv", "--mark", "marked").output
    output += (
        cli("explain", "=1+1", "s.csv", "-o", "one.xlsx").output + cli("compare", "results.xlsx", "results.xlsx").output
    )
    assert "[bold]x[/red]" in output
    assert "\x1b" not in output
    assert set(pd.read_csv("out/lines.csv")["enterprise_name"]) == {"'" + name for name in names[:4]} | set(names[4:])
    for path in ("results.xlsx", "changes.xlsx", "marked/s.xlsx", "one.xlsx"):
        cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet.iter_rows() for cell in row]
        assert {
            (cell.data_type, cell.hyperlink and cell.hyperlink.target)  # a name may lead to its lines, and no further
            for cell in cells
            if any(name in str(cell.value) for name in ("=1+1", "@SUM", "http"))
        } == {("s", None)}
        assert path == "one.xlsx" or set(names[:-1]) <= {cell.value for cell in cells}


def test_marked_copies_show_the_cure_and_leave_the_originals(cli):
    Path("in").mkdir()
    write_xlsx(Path("in/bad.xlsx"), [cutting(原料用量="很多"), cutting(企业编号="B", 原料名称="钢材")])
    write_csv(Path("in/more/bad.csv"), [cutting(企业编号="C", 统计期="去年")], "gbk")
    write_csv(Path("in/good.csv"), [cutting(企业编号="D")])
    before = files()
    for _ in range(2):
        assert cli("check", "in", "--mark", "in/marked", "--lang", "en").exit_code == 1
    assert {name: data for name, data in files().items() if "marked" not in name} == before
    first, second = (openpyxl.load_workbook(path).active for path in ("in/marked/bad.xlsx", "in/marked/more/bad.xlsx"))
    assert "Type one number" in first["J2"].comment.text
    assert len({first[cell].fill.fgColor.rgb for cell in ("J2", "H3", "J3")}) == 3
    assert (second["D2"].value, "2026Q1" in second["D2"].comment.text) == ("去年", True)


@pytest.mark.parametrize(
    ("name", "working"),
    [
        (
            "H212",
            ["275 × 120,000 × 0.001 = 33,000", "26,400 / (110 × 300) = 0.8", "11,880 + 292.032 + 4,032 = 16,204.032"],
        ),
        ("羽绒厂(194 手册案例)", ["(468,897 − 436,074.21) × 85% = 27,899.3715", "行业系数手册"]),
        ("GD1", ["1 − (1 − 15%) × (1 − 50%): 57.5%", "12,707.5"]),
        ("440600", ["41,303 / 154,486", "1,269,174.24"]),
    ],
)
def test_explain(cli, name, working):
    printed = cli("explain", name, EXAMPLE, "-o", "working.xlsx").output
    written = " ".join(str(value) for row in openpyxl.load_workbook("working.xlsx").active.values for value in row)
    assert [text in printed and text in written for text in working] == [True] * len(working)


def test_compare_writes_a_chart_and_its_export(cli):
    for name, amount in (("old", 1000), ("new", 3000)):
        cli("run", write_csv(Path("s.csv"), [cutting(原料用量=amount)]), "-o", f"{name}.xlsx")
    assert cli("compare", "old.xlsx", "new.xlsx", "--export", ".").exit_code == 0
    assert pd.read_csv("changes.csv").iloc[0, :9].tolist() == ["A", PM, 275, 825, 550, 0, 0, 0, 0]
    assert openpyxl.load_workbook("changes.xlsx").active._charts


def test_look_up_takes_everyday_words(cli):
    output = cli("coefficients", "2011", "COD").output
    assert ("241 克/立方米-产品" in output, "2019" in output, PM in output) == (True, True, False)
    assert "2% (doubtful)" in cli("coefficients", "喷漆", "溶剂型").output


def test_help_does_not_import_pandas():
    done = command("-X", "importtime", "-m", "emissions_batch", "--help")
    assert (done.returncode, b"typer" in done.stderr, b"pandas" in done.stderr) == (0, True, False)


def test_a_gbk_console(tmp_path):
    path = write_csv(tmp_path / "s.csv", [cutting(产品名称="𠮷椅😀")])
    done = command("-m", "emissions_batch", "run", path, "--no-workbook", PYTHONIOENCODING="gbk")
    assert (done.returncode, done.stderr) == (0, b"")
    assert PM in done.stdout.decode("gbk")


def test_many_files_are_read_by_spawned_processes(cli, monkeypatch):
    monkeypatch.setattr(reading, "_FILES_PER_WORKER", 10)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    for number in range(30):
        write_csv(Path(f"in/{number}.csv"), [cutting(企业编号=number)])
    assert cli("run", "in", "--no-workbook", "--export", "out").exit_code == 0
    assert (
        pd.read_csv("out/lines.csv").query("pollutant == @PM")["emitted"].sum()
        == 30 * 275
        == emitted(emissions_batch.run("in"), PM)
    )


def test_a_long_survey_is_read_while_the_rest_is_imported(tmp_path):
    path = write_csv(tmp_path / "s.csv", [cutting(企业编号=number, 备注="长" * 200) for number in range(1000)])
    assert total_size([Source(path, "s.csv", True), Source(tmp_path / "gone.csv", "gone.csv", False)]) > 500_000
    done = command("-m", "emissions_batch", "run", path, "--no-workbook", "--export", tmp_path / "out")
    assert (done.returncode, done.stderr) == (0, b"")
    assert pd.read_csv(tmp_path / "out/lines.csv").query("pollutant == @PM")["emitted"].sum() == 1000 * 275


def read_or_die(sources):
    if any(source.name == "fatal" for source in sources):
        os._exit(1)
    return [reading.FileContent(source.name) for source in sources]


def test_a_file_that_kills_its_reader_is_one_error():
    tasks = [[reading.Source(Path(), name, False) for name in names] for names in (["a", "fatal", "b"], ["c"])]
    contents = [content for task in reading._in_processes(read_or_die, tasks, 2) for content in task]
    assert [(content.name, len(content.problems)) for content in contents] == [
        ("a", 0),
        ("fatal", 1),
        ("b", 0),
        ("c", 0),
    ]
