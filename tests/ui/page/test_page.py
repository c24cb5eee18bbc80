"""The page's guards and its less usual paths, through Flask's test client."""

import socket
import subprocess
import sys
from io import BytesIO
from threading import Event
from zipfile import ZipFile

import openpyxl
import pytest
from filelock import FileLock

import emissions_batch
from emissions_batch.sheets.limits import LIMITS
from emissions_batch.survey import reading
from emissions_batch.ui.cli import _mend_quotes
from emissions_batch.ui.page import running
from emissions_batch.ui.page.folder import Folder
from emissions_batch.ui.page.site import create_app
from emissions_batch.ui.page.state import State
from tests.coefficients.reading.test_added_tables import brick, write_docx
from tests.helpers import DATA, PM, cutting, emitted, write_csv, write_xlsx
from tests.ui.page.clerk import HOME

UNKNOWN = {"颗粒物治理技术": "双桶布袋吸尘机", "颗粒物k值": 1}


@pytest.mark.parametrize(
    ("query", "headers"),
    [
        ("", {}),
        ("?key=wrong", {}),
        ("?key=密", {}),
        ("", {"Connection": "Upgrade", "Upgrade": "websocket"}),
        ("?key=secret", {"Host": "example.invalid:8123"}),
        ("?key=secret", {"Origin": "http://example.invalid"}),
        ("?key=secret", {"Origin": "http://127.0.0.1:9999"}),
        ("?key=secret", {"Origin": "null"}),
    ],
)
def test_every_address_needs_the_key_and_our_host_and_origin(clerk, query, headers):
    for rule in clerk.app.url_map.iter_rules():
        method, path = "POST" if "POST" in rule.methods else "GET", rule.rule.replace("<path:filename>", "page.js")
        assert clerk.client.open(HOME + path + query, method=method, headers=headers).status_code == 403, path
    assert clerk.get("/").status_code == 200


def test_an_upload_never_replaces_a_file(clerk):
    clerk.upload("甲.csv", b"first")
    assert "in the folder already" in clerk.upload("甲.csv", b"first")
    assert "stored as 甲 (2).csv" in clerk.upload("甲.csv", b"second")
    assert [(clerk.path / name).read_bytes() for name in clerk.files()] == [b"second", b"first"]


def test_an_upload_stays_in_the_folder_under_a_name_that_a_run_reads(clerk):
    for name in ("../a.csv", "C:/x/b.csv", "nul.csv", "c:d.csv"):
        clerk.upload(name, b"x")
    assert "hidden file" in clerk.upload("~$e.xlsx", b"x")
    assert clerk.files() == sorted(path.name for path in clerk.path.glob("*.csv"))
    assert clerk.files() == ["_nul.csv", "a.csv", "b.csv", "c_d.csv"]


def test_an_upload_obeys_the_size_limit(clerk, monkeypatch):
    monkeypatch.setitem(LIMITS, "file", (1, None))
    assert "over 1 MiB" in clerk.upload("a.csv", bytes(2**20 + 1))
    clerk.app.config["MAX_CONTENT_LENGTH"] = 100
    assert clerk.post("/upload", files=(BytesIO(bytes(200)), "a.csv")).status_code == 413
    assert clerk.files() == []


def test_nothing_outside_the_folder_is_read_or_written(clerk, tmp_path):
    outside = write_csv(tmp_path / "outside.csv", [cutting()])
    assert [clerk.get("/file", name=name).status_code for name in ("../outside.csv", outside)] == [404, 404]
    assert clerk.get("/compare", old=outside, new=outside).status_code == 404
    (clerk.path / "link.csv").symlink_to(outside)
    assert "lead out of the folder" in clerk.post("/run").text
    (clerk.path / "link.csv").unlink()
    clerk.run(cutting())
    (tmp_path / "elsewhere").mkdir()
    (clerk.path / "结果").symlink_to(tmp_path / "elsewhere")
    assert "lead out of the folder" in clerk.post("/save").text
    assert list((tmp_path / "elsewhere").iterdir()) == []


def test_users_text_stays_text(clerk):
    markup = "<img src=x>{{7*7}}"
    clerk.run(cutting(企业名称=markup, 颗粒物治理技术=markup, 颗粒物k值=1))
    pages = [clerk.get("/questions"), clerk.get("/findings", cause=0), clerk.get("/look-up", words=markup)]
    pages += [clerk.get(screen) for screen in ("/", "/grid", "/queue", "/files", "/totals")]
    for page in [*pages, clerk.get("/enterprise", name="A"), clerk.get("/enterprise", name="img")]:
        assert "&lt;img src=x&gt;{{7*7}}" in page.text
        assert "<img" not in page.text


def test_an_answer_is_checked_kept_and_can_be_withdrawn(clerk):
    clerk.run(cutting(**UNKNOWN))
    form = {"run": clerk.desk.runner.latest.id, "one": 0}
    assert "no valid answer" in clerk.post("/answer", **form, **{"answer-0": "魔法"}).text
    clerk.post("/answer", **form, **{"answer-0": "旋风除尘"})
    assert clerk.emitted() == pytest.approx(275 * 0.2)
    assert "earlier run" in clerk.post("/answer", **form, **{"answer-0": "袋式除尘"}).text
    assert "旋风除尘" in clerk.get("/answered").text
    (answer,) = clerk.desk.runner.latest.inventory.intake.answers[0]
    (clerk.path / "~$对照表.xlsx").touch()
    if sys.platform != "win32":
        assert "is open in Excel or WPS" in clerk.post("/withdraw", **answer.question._asdict()).text
    (clerk.path / "~$对照表.xlsx").unlink()
    clerk.post("/withdraw", **answer.question._asdict())
    assert clerk.emitted() == 275


def test_missing_forms_are_listed_and_a_change_in_the_folder_is_followed(clerk):
    page = clerk.run(
        *(cutting(企业编号=name, 统计期=f"2026-0{month}") for name, month in ("A1", "A2", "A3", "B1", "B3"))
    )
    assert "Not filed (1)" in page
    assert not clerk.get("/status").json["busy"]
    write_csv(clerk.path / "late.csv", [cutting(企业编号="B", 统计期="2026-02")])
    assert "Files have changed" in clerk.post("/save").text
    assert "Not filed (0)" in clerk.get("/totals").text
    assert clerk.emitted() == 6 * 275


def test_a_cancelled_run_leaves_no_figures(clerk, monkeypatch):
    reached, released, compute = Event(), Event(), running.compute
    monkeypatch.setattr(running, "compute", lambda read: (reached.set(), released.wait(), compute(read))[2])
    write_csv(clerk.path / "survey.csv", [cutting()])
    clerk.desk.runner.start()
    assert reached.wait(120)
    assert "Accounting…" in clerk.get("/totals").text
    assert "was cancelled" in clerk.post("/cancel").text
    released.set()
    with clerk.desk.runner._turn:
        assert clerk.desk.runner.latest is None


def test_marked_copies_and_templates_are_fetched_but_not_kept(clerk):
    clerk.run(cutting(原料用量="?"), cutting(企业编号="B"))
    assert ZipFile(BytesIO(clerk.get("/marked").data)).namelist() == ["survey.xlsx"]
    for fetched in (
        clerk.get("/template", industry="2120"),
        clerk.get("/roster"),
        clerk.get("/enterprise", name="B", workbook=1),
    ):
        assert openpyxl.load_workbook(BytesIO(fetched.data)).sheetnames
    assert clerk.files() == ["survey.csv"]


def test_an_added_handbook_counts_in_the_next_run(clerk, tmp_path):
    assert "was not added" in clerk.upload("bad.pdf", b"%PDF-1.4", "/handbook")
    assert "Added 系数表/砖.xlsx" in clerk.upload("砖.docx", write_docx(tmp_path / "t.docx").read_bytes(), "/handbook")
    assert 'value="9901"' in clerk.get("/").text
    clerk.run(brick())
    assert clerk.emitted() == pytest.approx(100 * 0.8 * 0.05)


def test_a_long_table_is_paged(clerk):
    clerk.run(*(cutting(企业编号=f"E{n:03}") for n in range(60)))
    assert [clerk.get("/enterprise", page=number).text.count("name=E0") for number in (1, 2)] == [50, 10]


def test_a_second_start_and_a_busy_port_get_a_plain_message(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = cli("app", "--port", taken.getsockname()[1], "--no-browser")
    assert (result.exit_code, "is in use" in result.output) == (2, True)
    with FileLock(tmp_path / ".emissions-batch" / "lock"):
        result = cli("app", "--no-browser")
    assert (result.exit_code, "running already" in result.output) == (2, True)


def test_options_stay_with_the_folder_and_the_commands_agree(clerk):
    write_csv(clerk.path / "s.csv", [cutting(颗粒物治理技术="袋式除尘")])
    clerk.post("/run", assume_k="0.5")
    assert clerk.emitted() == pytest.approx(151.25) == emitted(emissions_batch.run(clerk.path), PM)
    restarted = create_app(State(Folder(clerk.path), "secret", 8123, "en")).test_client()
    assert 'name="assume_k" value="0.5"' in restarted.get(f"{HOME}/settings?key=secret").text
    clerk.post("/run", assume_k="")
    assert clerk.emitted() == 275


def test_a_period_given_on_the_page_moves_no_earlier_form(clerk):
    write_csv(clerk.path / "dated.csv", [cutting(企业编号="B", 统计期="2026-01"), cutting(企业编号="C", 统计期="")])
    write_csv(clerk.path / "a.csv", [cutting(统计期="")])
    clerk.post("/run", period="2026-01")
    write_csv(clerk.path / "b.csv", [cutting(统计期="", 原料用量=2000)])
    clerk.post("/run", period="2026-02")
    assert not clerk.desk.runner.latest.is_stale
    lines = emissions_batch.run(clerk.path).lines.query("pollutant == @PM")
    assert lines.groupby("period")["emitted"].sum().to_dict() == {"2026-01": 825, "2026-02": 550}


def test_the_page_opens_on_bad_settings_and_follows_none_out_of_the_folder(clerk):
    write_csv(clerk.path / "s.csv", [cutting()])
    write_xlsx(clerk.path / "设置.xlsx", [["设置项", "取值"], ["假定k值", 85]])
    assert "is no valid value" in clerk.get("/").text
    write_xlsx(clerk.path / "设置.xlsx", [["设置项", "取值"], ["系数表", str(DATA / "format-1" / "coefficients.xlsx")]])
    assert ("lead out of the folder" in clerk.post("/run").text, clerk.desk.runner.latest) == (True, None)


def test_the_other_commands_do_not_import_the_page():
    modules = ", ".join(f"emissions_batch.{m}" for m in ("ui.cli", "ui.commands.surveys", "ui.commands.tables", "api"))
    assert (
        subprocess.check_output([sys.executable, "-c", f"import sys, {modules}; print('flask' in sys.modules)"]).strip()
        == b"False"
    )


def test_a_folder_completed_by_powershell():
    assert _mend_quotes(["run", '.\\my forms" -o out.xlsx']) == ["run", ".\\my forms", "-o", "out.xlsx"]
    assert _mend_quotes(["explain", '示例"甲"厂']) == ["explain", '示例"甲"厂']


def test_a_second_run_parses_only_what_has_changed(clerk, monkeypatch):
    parsed, read_source = [], reading.read_source

    def read_and_note(source):
        parsed.append(source.path.name)
        return read_source(source)

    monkeypatch.setattr(reading, "read_source", read_and_note)
    with ZipFile(clerk.path / "forms.zip", "w") as archive:
        archive.write(write_csv(clerk.path.parent / "b.csv", [cutting(企业编号="B")]), "inner/b.csv")
    clerk.run(cutting(原料用量=1000))
    assert (clerk.emitted(), parsed) == (550, ["forms.zip", "survey.csv"])
    clerk.run(cutting(原料用量=3000))
    assert (clerk.emitted(), parsed[2:]) == (1100, ["survey.csv"])


def test_an_answer_on_a_header_reaches_a_file_that_was_parsed_before(clerk):
    clerk.run(cutting(收尘的家伙="袋式除尘", 颗粒物k值=1))
    for answer, expected in (("颗粒物治理技术", 27.5), ("忽略此列", 275)):
        run = clerk.desk.runner.latest
        clerk.post("/answer", run=run.id, one=0, **{"answer-0": answer})
        assert clerk.emitted() == pytest.approx(expected)
        clerk.post("/withdraw", **run.questions["question"][0]._asdict())
