"""The page among files that are held, out of reach, or at a drive's root."""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextvars import Context
from io import BytesIO
from pathlib import Path, PurePosixPath, PureWindowsPath

import pytest

from emissions_batch.survey import reading
from emissions_batch.ui.page import folder as folders
from emissions_batch.ui.page import running
from emissions_batch.ui.page.screens import results
from tests.coefficients.reading.test_added_tables import brick, write_docx
from tests.helpers import cutting, write_csv
from tests.locks import Holder


@pytest.fixture
def holder(monkeypatch):
    return Holder(monkeypatch)


def test_a_moments_hold_stops_no_upload_move_or_download(clerk, holder):
    form = write_csv(clerk.path.parent / "form", [cutting()]).read_bytes()
    with clerk.desk.folder.received("a.csv", BytesIO(form)) as received:
        holder.hold("a.csv", times=3)
        clerk.desk.folder.keep(received, clerk.path)
    for route, said in (("/set-aside", "Set aside: a.csv"), ("/bring-back", "Brought back: a.csv")):
        holder.hold("a.csv", times=3)
        assert said in clerk.post(route, name="a.csv").text
    holder.hold("a.csv", times=3)
    assert clerk.get("/file", name="a.csv").data == form


def test_results_are_saved_whole_or_not_at_all(clerk, holder, monkeypatch):
    def write_and_hold(*arguments):
        write(*arguments)
        holder.hold(arguments[-1].name, times.pop())

    clerk.run(cutting())
    write, times = results.write_results, [3, 99]
    monkeypatch.setattr(results, "write_results", write_and_hold)
    assert (clerk.post("/save").status_code, clerk.files()) == (400, ["survey.csv"])
    holder.held.clear()
    assert clerk.post("/save").data == next((clerk.path / "结果").iterdir()).read_bytes()


def test_a_name_is_not_taken_before_the_file_is_there(clerk, monkeypatch):
    """So a kill at any moment leaves no empty form."""
    seen, rename = [], os.rename
    monkeypatch.setattr(os, "rename", lambda file, target: (seen.append(target.exists()), rename(file, target)))
    clerk.upload("a.csv", b"x")
    assert seen == [False]


def test_an_upload_that_is_refused_is_named_and_the_others_are_stored(clerk, holder):
    holder.hold("a.csv")
    page = clerk.post("/upload", files=[(BytesIO(b"x"), name) for name in ("a.csv", "b.csv", "8F3A21C0.tmp")]).text
    assert ("a.csv&#34; could not be stored" in page, "temporary or hidden" in page) == (True, True)
    assert clerk.files() == ["b.csv"]


def test_uploads_of_one_name_at_once_are_all_kept(clerk):
    def upload(number):
        with clerk.desk.folder.received("a.csv", BytesIO(bytes(number))) as received:
            clerk.desk.folder.keep(received, clerk.path)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(upload, range(16)))
    assert sorted(path.stat().st_size for path in clerk.path.glob("*.csv")) == list(range(16))


def test_uploads_pass_through_a_folder_as_open_as_any(clerk):
    with clerk.desk.folder.temporary() as folder:
        assert folder.stat().st_mode == clerk.path.stat().st_mode


def test_setting_aside_says_how_far_it_came(clerk, holder):
    for name in ("a.csv", "b.csv"):
        write_csv(clerk.path / name, [cutting(企业编号=name)])
    holder.hold("b.csv")
    page = clerk.post("/set-aside", name=["a.csv", "b.csv"]).text
    assert ("Set aside: a.csv." in page, "If it is open in Excel" in page) == (True, True)


def runs_started(clerk):
    """By an open screen that asks for the status ten times, and waits for each run."""
    started = 0
    for _ in range(10):
        before = clerk.desk.runner.unread
        clerk.get("/status")
        while clerk.desk.runner.progress:
            time.sleep(0.02)
        started += clerk.desk.runner.unread is not before
    return started


@pytest.mark.parametrize("name", ["survey.csv", "核实表.xlsx", "设置.xlsx", "砖.xlsx"])
def test_a_held_file_is_told_and_counts_once_it_is_free(clerk, holder, tmp_path, name):
    clerk.upload("砖.docx", write_docx(tmp_path / "t.docx").read_bytes(), "/handbook")
    write_csv(clerk.path / "brick.csv", [brick(企业编号="B")])
    write_csv(clerk.path / "survey.csv", [cutting(统计期="")])
    clerk.post("/run", period="2026-01")
    expected = clerk.desk.runner.latest.inventory.totals
    holder.hold(name)
    clerk.post("/refresh")
    assert runs_started(clerk) == 0
    for screen in ("/", "/files", "/totals", "/look-up", "/settings"):
        page = clerk.get(screen).text
        assert ("Up to date" in page, "cannot be read: 1" in page, f"{name}. If one" in page) == (False, True, True)
    holder.free(name)
    assert runs_started(clerk) == 1
    assert clerk.desk.runner.latest.inventory.totals.equals(expected)
    assert "Up to date" in clerk.get("/").text


def test_the_only_form_counts_once_it_is_free(clerk, holder):
    write_csv(clerk.path / "a.csv", [cutting()])
    holder.hold("a.csv")
    assert (runs_started(clerk), clerk.desk.runner.latest) == (1, None)
    assert "nothing to account yet" not in clerk.get("/totals").text
    holder.free("a.csv")
    assert (runs_started(clerk), clerk.emitted()) == (1, 275)


def test_a_held_file_that_is_deleted_is_forgotten(clerk, holder):
    form = write_csv(clerk.path / "a.csv", [cutting()])
    holder.hold("a.csv")
    clerk.post("/refresh")
    form.unlink()
    assert (runs_started(clerk), "cannot be read" in clerk.get("/").text) == (1, False)


def test_a_held_file_is_known_when_another_process_reads(clerk, holder, monkeypatch):
    read = reading._read_task
    monkeypatch.setattr(reading, "_read_task", lambda *arguments: Context().run(read, *arguments))
    write_csv(clerk.path / "a.csv", [cutting()])
    holder.hold("a.csv")
    assert "cannot be read: 1" in clerk.post("/refresh").text


def test_a_file_that_only_seems_free_starts_no_endless_runs_and_blocks_no_other(clerk, holder, monkeypatch):
    for name in ("a.csv", "b.csv"):
        write_csv(clerk.path / name, [cutting(企业编号=name)])
        holder.hold(name)
    monkeypatch.setattr(running, "is_readable", lambda path: path.name == "a.csv" or path.name not in holder.held)
    clerk.desk.runner.start()
    assert 0 < runs_started(clerk) <= 4
    assert runs_started(clerk) == 0
    holder.free("b.csv")
    assert (runs_started(clerk), clerk.emitted()) == (1, 275)


def test_a_damaged_table_is_not_waited_for(clerk):
    (clerk.path / "系数表").mkdir()
    (clerk.path / "系数表" / "a.xlsx").write_bytes(b"PK\x03\x04")
    clerk.run(cutting())
    assert (clerk.desk.runner.latest, clerk.desk.runner.unread, runs_started(clerk)) == (None, [], 0)


def test_a_table_that_was_held_can_be_looked_up_afterwards(clerk, holder):
    (clerk.path / "系数表").mkdir()
    write_docx(clerk.path / "系数表" / "砖.docx")
    holder.hold("砖.docx")
    assert not clerk.desk.catalog().added
    holder.free("砖.docx")
    assert clerk.desk.catalog().added


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the length of a path")
@pytest.mark.parametrize("below", ["", "结果", "系数表", ".已移出"])
def test_a_path_that_is_too_long_takes_no_screen_down(clerk, monkeypatch, below):
    (clerk.path / below).mkdir(exist_ok=True)
    monkeypatch.chdir(clerk.path / below)
    for _ in range(20):
        Path("f" * 250).touch()
        Path("d" * 250).mkdir()
        os.chdir("d" * 250)
    clerk.run(cutting())
    for screen in ("/", "/status", "/grid", "/queue", "/files", "/totals", "/results", "/look-up", "/settings"):
        assert clerk.get(screen).status_code == 200, screen
    assert runs_started(clerk) == 0


@pytest.mark.parametrize("root", [PurePosixPath("/"), *map(PureWindowsPath, ("D:/", "//server/share", "D:/表"))])
def test_files_are_named_from_a_drives_root_down(clerk, monkeypatch, root):
    monkeypatch.setattr(folders, "real", lambda path: path)
    clerk.desk.runner.folder = folders.Folder(root)
    name = (root / "3月" / "a.csv").as_posix()
    assert clerk.desk.folder.prefix + "3月/a.csv" == name
    short = clerk.desk.folder.shorten
    assert short(f"{name}: 3 kg/t, / or “/”：{name}") == "3月/a.csv: 3 kg/t, / or “/”：3月/a.csv"
    assert not root.name or short(f"（{root.as_posix()}）") == "（表）"
    assert short(f"{root / 'a.csv'} {root / '.emissions-batch' / '0a1b2c3d' / 'b.csv'}") == "a.csv b.csv"
